"""`haarwidgets integrate`: one integral, as text, LaTeX or JSON."""

import json
import os
import sys
import warnings
from typing import Any

import sympy

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files import read_matrix
from haarwidgets.inputs.files.cells import cell_value
from haarwidgets.integration import integrate
from haarwidgets.results.printing.text import text as value_text


def integral(text: str, numbers: list[tuple[str, str]], files: list[tuple[str, str]], form: str) -> str:
    """What the command prints for an integrand, with names bound to numbers and to matrix files."""
    given = [name for name, _ in numbers + files]
    if twice := [name for name in given if given.count(name) > 1]:
        raise HaarError(f"{twice[0]} is given twice. Give it once.")
    names: dict[str, Any] = {name: _number(name, value) for name, value in numbers}
    names |= {name: _matrix(path) for name, path in files}
    result = integrate(text, **names)
    if form == "text":
        return str(result)
    if form == "latex":
        return result.latex()
    value = result.value
    fields = {
        "integrand": text,
        "value": (
            [[value_text(entry) for entry in row] for row in value.tolist()]
            if isinstance(value, sympy.MatrixBase)
            else value_text(value)
        ),
        "condition": str(result.condition),
        "symbols": sorted(result.symbols),
        "text": str(result),
        "latex": result.latex(),
    }
    return json.dumps(fields, ensure_ascii=False)


def _matrix(path: str) -> sympy.ImmutableMatrix:
    """The matrix in FILE, or the one called NAME in FILE:NAME. Doubts go to standard error."""
    file, _, variable = path.rpartition(":")
    named = os.path.isfile(os.path.expanduser(file)) and not os.path.exists(path)
    with warnings.catch_warnings(record=True, action="always") as doubts:
        matrix = read_matrix(file, variable) if named else read_matrix(path)
    for doubt in doubts:
        print(f"Warning: {doubt.message}", file=sys.stderr)
    return matrix


def _number(name: str, text: str) -> Any:
    try:
        value = cell_value(text.strip())
    except HaarError as error:
        raise type(error)(f"{name} cannot be {shown(text)}. {error.message}") from None
    return int(value) if value.is_Integer else value

"""The value of a matrix editor: an empty text (symbolic), the name of a preset, or a matrix as text."""

import contextlib
import math
from collections.abc import Callable
from functools import cache
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files import as_comments, matrix_to_csv, parse_with_doubts
from haarwidgets.inputs.matrix_value import Expressions
from haarwidgets.limits import check_limit
from haarwidgets.model.checking.facts import check_value
from haarwidgets.model.kinds import Kind

Shape = tuple[int, int]

_LONGEST_KEPT = 20_000


class Preset(NamedTuple):
    """A matrix for every size: `entry(row, column, size)`, counted from 0."""

    label: str
    entry: Callable[[int, int, int], Any]


def _on_circle(k: int, size: int) -> sp.Expr:
    """A root of unity, of order four at least, rounded so that results stay short fractions."""
    angle, scale = 2 * math.pi * k / max(size, 4), 10 if size <= 16 else 100
    return (round(scale * math.cos(angle)) + sp.I * round(scale * math.sin(angle))) / sp.Integer(scale)


def _swap(row: int, column: int, size: int) -> int:
    side = math.isqrt(size)
    if side * side != size:
        raise HaarError(f"The swap has d² rows, but {size} are needed here. Choose another matrix.")
    return int(divmod(row, side) == divmod(column, side)[::-1])


PRESETS = {
    "triangular": Preset(
        "Complex triangular", lambda r, c, n: _on_circle(r, n) if r == c else int(c == r + 1)
    ),
    "normal": Preset("Complex diagonal", lambda r, c, n: _on_circle(r, n) if r == c else 0),
    "jordan": Preset("Jordan block", lambda r, c, n: int(c == r + 1)),
    "shift": Preset("Cyclic shift", lambda r, c, n: int(r == (c + 1) % n)),
    "diagonal": Preset("Diagonal 1, 2, 3, …", lambda r, c, n: r + 1 if r == c else 0),
    "projector": Preset("Projector |1⟩⟨1|", lambda r, c, n: int(r == c == 0)),
    "hopping": Preset("Hopping on a chain", lambda r, c, n: int(abs(r - c) == 1)),
    "swap": Preset("Swap of two factors", _swap),
    "parity": Preset("Diagonal 1, −1, 1, …", lambda r, c, n: (-1) ** r if r == c else 0),
    "identity": Preset("Identity", lambda r, c, n: int(r == c)),
    "mixed": Preset("Maximally mixed", lambda r, c, n: sp.Rational(int(r == c), n)),
}

TYPICAL = "typical"
"""The preset that depends on the text: a matrix of the declared kind, with the traces that are assumed."""


def is_preset(value: str) -> bool:
    return value in PRESETS or value == TYPICAL


@cache
def presets_for(kind: Kind, vector: bool = False) -> dict[str, str]:
    """The labels of the presets that are of a kind, by their names."""
    labels = {TYPICAL: "A typical one"}
    if vector:
        return labels | {"projector": "First basis vector"}
    for name, preset in PRESETS.items():
        with contextlib.suppress(HaarError):
            value = Expressions.of(np.array(matrix_of(name, (4, 4)), dtype=object))
            check_value(name, value, kind, None if kind.trace is None else sp.S(kind.trace), (0, 0))
            labels[name] = preset.label
    return labels


def matrix_of(value: str, shape: Shape | None = None, name: str = "X") -> sp.ImmutableMatrix | None:
    """The matrix that an editor's value stands for, or None if it is symbolic.

    A preset takes the `shape`, and needs one. A typed matrix has its own, which is not checked here.
    """
    if not value.strip():
        return None
    if value not in PRESETS:
        return parse_with_doubts(value, name).matrix  # The editor shows the doubts.
    if shape is None:
        raise HaarError(f"The preset for {name} needs a size. Choose a number for each size, or type {name}.")
    rows, columns = shape
    # A preset is built entry by entry in SymPy, which is slower than the engines' matrices.
    check_limit("entries", rows * columns, f"The preset for {name} has {{}} entries", "Lower d.", times=0.1)
    return sp.ImmutableMatrix(rows, columns, lambda r, c: PRESETS[value].entry(int(r), int(c), rows))


def as_text(matrix: Any) -> str:
    """An editor's value for a matrix that was given from Python."""
    if matrix is None or isinstance(matrix, str):
        return matrix or ""
    rows = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    if isinstance(rows, list | tuple) and rows and all(isinstance(row, Number | sp.Expr) for row in rows):
        rows = [[entry] for entry in rows]  # A flat list is a column.
    if not isinstance(rows, list | tuple) or not all(isinstance(row, list | tuple) for row in rows):
        raise HaarError(f"{shown(matrix)} is no matrix. Give a list of rows, an array, or a matrix as text.")
    return matrix_to_csv(rows, for_spreadsheet=False)


def text_of_file(data: bytes, name: str) -> str:
    """An uploaded file as an editor's value. Doubts about its reading go with it, as comments.

    A short text that raises none stays as it is, with its decimals.
    """
    matrix, doubts = parse_with_doubts(data, name)
    if not doubts and len(data) <= _LONGEST_KEPT:
        with contextlib.suppress(UnicodeDecodeError, HaarError):
            if parse_with_doubts(text := data.decode("utf-8-sig"), name) == (matrix, []):
                return text.replace("\r\n", "\n")
    return as_comments(doubts) + matrix_to_csv(matrix, for_spreadsheet=False)

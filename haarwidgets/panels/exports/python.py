"""Python that reproduces a result."""

import keyword
from collections.abc import Mapping
from typing import Any

import sympy as sp


def program(call: str) -> str:
    """A script that prints the value of `call`, in which `hw` is haarwidgets and `sp` is SymPy."""
    sympy = "import sympy as sp\n" if "sp." in call else ""
    return f"import haarwidgets as hw\n{sympy}\nresult = {call}\nprint(result)"


def call(function: str, *arguments: Any, names: Mapping[str, Any]) -> str:
    """A call of a function of haarwidgets, with `names` for its keywords."""
    words = [repr(argument) for argument in arguments]
    for name, value in names.items():
        plain = name.isidentifier() and name.isascii() and not keyword.iskeyword(name)
        words.append(f"{name}={_source(value)}" if plain else f"**{{{name!r}: {_source(value)}}}")
    return f"hw.{function}({', '.join(words)})"


def _source(value: Any) -> str:
    if isinstance(value, sp.MatrixBase):
        return "[" + ", ".join("[" + ", ".join(map(_source, row)) + "]" for row in value.tolist()) + "]"
    if not isinstance(value, sp.Expr) or value.is_Integer:
        return repr(value)
    if value.has(sp.Float) and value.is_number:
        return repr(float(value) if value.is_real else complex(value))
    return f"sp.S({str(value)!r})"

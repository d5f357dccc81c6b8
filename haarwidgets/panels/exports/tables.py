"""Tables as CSV that a spreadsheet opens without changing a value."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from functools import cache

import sympy as sp

from haarwidgets.results.printing.text import text

_SAFE_INTEGER = re.compile(r"-?\d{1,15}")
"""A spreadsheet rounds longer ones."""
_FRACTION = re.compile(r"-?\d+(/\d+)?")


def csv_text(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table of computed values. A column of exact (SymPy) numbers is followed by their decimals.

    >>> print(csv_text(["d", "Wg"], [(2, -sp.Rational(1, 8))]), end="")
    d,Wg,Wg (decimal)
    2,((-1/8)),-0.125
    """
    cell, decimal = cache(_cell), cache(_decimal)
    columns: list[list[object]] = []
    for title, *values in zip(head, *rows, strict=True):
        columns.append([title, *(cell(v) if isinstance(v, sp.Basic) else v for v in values)])
        numbers = [decimal(v) if isinstance(v, sp.Basic) else None for v in values]
        imaginary = any(z and z.imag for z in numbers)
        if any(z is not None for z in numbers):
            name = "real part" if imaginary else "decimal"
            columns.append([f"{title} ({name})", *(None if z is None else z.real for z in numbers)])
        if imaginary:
            columns.append([f"{title} (imaginary part)", *(None if z is None else z.imag for z in numbers)])
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(zip(*columns, strict=True))
    return file.getvalue()


def _cell(value: sp.Expr) -> str:
    """A spreadsheet takes 1/3 for a date, (1/3) for a negative number, and -d for a formula."""
    written = text(value) if value.atoms(sp.MatrixExpr) else str(value)
    if value.is_Float or _SAFE_INTEGER.fullmatch(written):
        return written
    if _FRACTION.fullmatch(written):
        return f"(({written}))"
    return f"({written})" if written.startswith(("=", "+", "-", "@")) else written


def _decimal(value: sp.Expr) -> complex | None:
    return complex(value) if value.is_number and not value.atoms(sp.MatrixExpr) else None

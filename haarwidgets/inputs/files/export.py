"""A matrix as CSV that the reader reads back, and that no spreadsheet runs as a formula."""

import csv
import functools
import io
import re
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from haarwidgets.inputs.files.numerals import NUMERAL
from haarwidgets.inputs.files.text.labels import looks_numbered

_FRACTION = re.compile(r"\d+/\d+")


class _Printer(StrPrinter):
    def _print_Float(self, number: sympy.Float) -> str:
        return repr(float(number))

    def _print_Exp1(self, _: sympy.Expr) -> str:
        return "exp(1)"

    def _print_MatrixElement(self, entry: sympy.Expr) -> str:
        """Entries count from 1, as in every result."""
        matrix, row, column = entry.args
        return f"{self.parenthesize(matrix, 1000, strict=True)}[{row + 1},{column + 1}]"


def matrix_to_csv(matrix: Any, for_spreadsheet: bool = True) -> str:
    """The CSV of a SymPy matrix, a NumPy array or nested lists of numbers. Symbols are written as text.

    A spreadsheet would make a date of 1/3, and may take (1/3) as negative, so `for_spreadsheet`
    writes ((1/3)).

    >>> print(matrix_to_csv(sympy.Matrix([[-1, -sympy.S.Half], [1 + 2 * sympy.I, 0.25]])), end="")
    -1,(-1/2)
    1+2*I,0.25
    """
    rows = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    cell = functools.lru_cache(maxsize=None, typed=True)(_cell)
    table = [[cell(entry) for entry in (row if isinstance(row, list | tuple) else [row])] for row in rows]
    if table and table[0] and looks_numbered(table):
        table[0][0] += ".0"
    if for_spreadsheet:
        table = [[f"(({text}))" if _FRACTION.fullmatch(text) else text for text in row] for row in table]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(table)
    return text.getvalue()


def _cell(entry: Any) -> str:
    if isinstance(entry, float | complex):
        entry = sympy.Float(entry.real) + sympy.I * sympy.Float(entry.imag)
    text = _Printer().doprint(entry).strip()
    if getattr(entry, "is_number", False):
        text = text.replace(" ", "")
    # A spreadsheet runs what begins with one of these signs. In brackets it is text, of the same value.
    if text.startswith(("=", "+", "-", "@")) and not re.fullmatch(f"-{NUMERAL}", text):
        return f"({text})"
    return text

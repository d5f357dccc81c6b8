"""An explicit matrix: typeset if it is small, else a heat map with a key; and as a table."""

import math
import textwrap
from collections import Counter
from html import escape
from typing import TYPE_CHECKING

import sympy as sp

from haarwidgets.panels import markup
from haarwidgets.panels.decimals import (
    decimal_parts,
    in_decimals,
)
from haarwidgets.panels.exports.downloads import Files, downloads, figure_files
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.integral.compute.matrix import FactoredMatrix
from haarwidgets.panels.notation import decimal_latex
from haarwidgets.plots.figure import COLOURS
from haarwidgets.plots.heat_map import MOST_IN_KEY, add_key, heat_map, key_colours
from haarwidgets.results.printing.latex import latex, width
from haarwidgets.results.printing.shapes import grouped
from haarwidgets.results.printing.text import text
from haarwidgets.syntax.typeset import brackets

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TYPESET, _WIDEST_TYPESET, _LONGEST_IN_KEY = 16, 110, 90
_WIDEST_ATTACHED, _MOST_FULL_SIZE = 12, 9
_MOST_IN_TABLE, _MOST_LISTED = 81 * 81, 2000


def matrix_html(matrix: FactoredMatrix, left: list[str], right: list[str], decimals: bool = False) -> str:
    """An equation with this matrix for its value, between pieces of LaTeX, and perhaps in `decimals` too."""
    rows, columns = matrix.shape
    if not matrix.entries:
        return markup.formula([*left, rf"= 0_{{{rows} \times {columns}}}", *right])
    if parts := matrix_parts(matrix):
        again = _decimal_parts(matrix) if decimals else []
        equation = markup.formula([*left, *parts, *again, *right])
        return f'<div class="hw-wide">{equation}</div>' if rows > _MOST_FULL_SIZE else equation
    times = "" if matrix.factor == 1 else rf"{_factor_latex(matrix.factor)} \times "
    equation = markup.formula([*left, rf"= {times}\text{{this {rows} × {columns} matrix:}}"])
    return equation + _heat_map_html(matrix, decimals) + (markup.formula(right) if right else "")


def _decimal_parts(matrix: FactoredMatrix) -> list[str]:
    """The pieces of an equation that give the matrix again in decimals; none if it has no fractions."""
    if len(matrix.counts) == 1:  # A multiple of the identity reads best with its factor in front.
        found = in_decimals(matrix.factor)
        rounded = found and matrix._replace(factor=found[1])
    else:
        found = in_decimals(sp.Tuple(*(entry * matrix.factor for entry in matrix.counts)))
        new = dict(zip(matrix.counts, found[1], strict=True)) if found else {}
        entries = {place: new.get(entry) for place, entry in matrix.entries.items()}
        rounded = matrix._replace(factor=sp.S.One, entries=entries, counts=Counter(entries.values()))
    parts = matrix_parts(rounded) if found and rounded else []
    return [found[0] + parts[0].removeprefix("="), *parts[1:]] if found and parts else []


def matrix_parts(matrix: FactoredMatrix) -> list[str]:
    """The right side of an equation in pieces of LaTeX; none if it does not fit a laptop's screen.

    A line may break after a long factor. The stylesheet makes the zeros faint.
    """
    rows, columns = matrix.shape
    if max(matrix.shape) > _MOST_TYPESET:
        return []
    cells = {entry: latex(entry) for entry in matrix.counts}
    grid = [[cells.get(matrix.entries.get((i, j)), "") for j in range(columns)] for i in range(rows)]
    if sum(2 + max(width(row[j]) for row in grid) for j in range(columns)) > _WIDEST_TYPESET:
        return []
    gap = r" \\[0.8ex] " if any(r"\frac" in cell for cell in cells.values()) else r" \\ "
    body = gap.join(" & ".join(cell or "0" for cell in row) for row in grid)
    kind, alignment = ("smallmatrix", "") if rows > _MOST_FULL_SIZE else ("array", f"{{{'c' * columns}}}")
    lead = _factor_latex(matrix.factor)
    array = rf"\left(\begin{{{kind}}}{alignment}{body}\end{{{kind}}}\right)"
    return [f"= {lead}", rf"\cdot {array}"] if width(lead) > _WIDEST_ATTACHED else [f"= {lead}{array}"]


def _figure(matrix: FactoredMatrix) -> "Figure":
    return heat_map(matrix.entries, matrix.shape, matrix.blocks, _keyed(matrix))


def heat_map_files(matrix: FactoredMatrix, title: str) -> Files:
    """The heat map with its key, if the page shows one."""
    if not matrix.entries or matrix_parts(matrix):
        return {}
    figure = _figure(matrix)
    if keyed := _keyed(matrix):
        add_key(figure, [textwrap.fill(text(entry), 50, max_lines=3) for entry in keyed], key_colours(keyed))
    elif not all(entry.is_number for entry in matrix.counts):
        add_key(figure, ["not zero"], COLOURS[:1])
    times = "" if matrix.factor == 1 else f", is {text(matrix.factor)} times this matrix"
    return figure_files("matrix", figure, title + times)


def table_html(matrix: FactoredMatrix) -> str:
    """The table of entries, and under it all that are not zero as CSV."""
    whole = {entry: entry * matrix.factor for entry in matrix.counts}
    rows = [(i + 1, j + 1, whole[entry]) for (i, j), entry in sorted(matrix.entries.items())]
    return _table(matrix) + downloads({"entries.csv": csv_text(["row", "column", "entry"], rows)})


def _table(matrix: FactoredMatrix) -> str:
    """The entries in plain text, which is far quicker to show than LaTeX."""
    cells = {entry: escape(text(entry)).replace("-", "−") for entry in matrix.counts}
    times = markup.note(f"Each entry is to be multiplied by {markup.math(latex(matrix.factor))}.")
    lead = "" if matrix.factor == 1 else times
    (rows, columns), count = matrix.shape, len(matrix.entries)
    if rows * columns > _MOST_IN_TABLE:
        places = sorted(matrix.entries)[:_MOST_LISTED]
        listed = [[str(i + 1), str(j + 1), cells[matrix.entries[i, j]]] for i, j in places]
        part = f"The first {len(listed):,} of the {count:,}" if len(listed) < count else "The"
        lead += markup.note(f"{part} entries that are not zero. The file has them all.")
        return lead + markup.table(["Row", "Column", "Entry"], listed)
    grid = [
        [_label(i, matrix.blocks[0]), *(cells.get(matrix.entries.get((i, j)), "·") for j in range(columns))]
        for i in range(rows)
    ]
    return lead + markup.table(["", *(_label(j, matrix.blocks[1]) for j in range(columns))], grid)


def _factor_latex(factor: sp.Expr) -> str:
    if factor in (1, -1):
        return "-" if factor == -1 else ""
    return brackets(latex(factor)) if len(grouped(factor)) > 1 else latex(factor)


def _keyed(matrix: FactoredMatrix) -> list[sp.Expr]:
    """The distinct entries, in the order of their colours; none if they are too many."""
    return list(matrix.counts) if len(matrix.counts) <= MOST_IN_KEY else []


def _heat_map_html(matrix: FactoredMatrix, decimals: bool) -> str:
    keyed, (rows, columns) = _keyed(matrix), matrix.shape
    lines = [
        f'<span class="hw-swatch" style="background:{colour}"></span>{_key_entry(entry)}'
        f' <span class="hw-note">in {markup.counted(matrix.counts[entry], "place")}</span>'
        for entry, colour in zip(keyed, key_colours(keyed), strict=True)
    ]
    remarks = ["Blank entries are 0."]
    if decimals and (factor := decimal_parts(matrix.factor)):
        remarks.insert(0, f"The factor is {markup.pieces([latex(matrix.factor), *factor])}.")
    if max(map(len, matrix.blocks)) > 1:
        remarks.append("Lines mark the tensor blocks.")
    if not keyed:
        remarks.append(f"There are {len(matrix.counts):,} different values: see the table.")
    key = f"<div>{markup.items(lines, 'hw-key')}{markup.note(' '.join(remarks))}</div>"
    alternative = f"A {rows} by {columns} matrix with {len(matrix.entries):,} entries that are not zero."
    return f'<div class="hw-map">{markup.plot(_figure(matrix), alternative)}{key}</div>'


def _key_entry(entry: sp.Expr) -> str:
    if width(tex := latex(entry)) <= _LONGEST_IN_KEY:
        return markup.math(tex)
    return markup.math(rf"\approx {decimal_latex(entry)}") if entry.is_number else "a long sum: see the table"


def _label(index: int, sizes: list[int]) -> str:
    """A row or column by its index in each tensor factor."""
    return ",".join(str(index // math.prod(sizes[k + 1 :]) % size + 1) for k, size in enumerate(sizes)) or "1"

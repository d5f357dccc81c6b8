"""An explicit matrix: typeset if it is small, else a heat map with a key; and as a table."""

import math
from collections import Counter
from html import escape
from typing import TYPE_CHECKING

import sympy as sp

from haarwidgets.panels import markup
from haarwidgets.panels.notation import decimal_latex
from haarwidgets.plots.heat_map import MOST_IN_KEY, heat_map, key_colours
from haarwidgets.results.printing.latex import divided, latex, width
from haarwidgets.results.printing.shapes import common_factor, grouped
from haarwidgets.results.printing.text import text
from haarwidgets.syntax.typeset import brackets

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TYPESET, _WIDEST_TYPESET, _LONGEST_IN_KEY = 16, 110, 90
_WIDEST_ATTACHED = 12
_MOST_IN_TABLE, _MOST_LISTED = 81 * 81, 2000


class MatrixView:
    """`factors` are the sizes of the tensor factors of the rows and of the columns."""

    def __init__(self, matrix: sp.MatrixBase, factors: tuple[list[int], list[int]]) -> None:
        self.shape, self.factors = matrix.shape, factors
        entries = matrix.todok()
        self.factor = common_factor(entries.values()) if len(matrix) > 1 else sp.S.One
        reduced = {entry: divided(entry, self.factor) for entry in set(entries.values())}
        self.entries = {place: reduced[entry] for place, entry in entries.items()}
        self.counts = Counter(self.entries.values())

    def _lead(self) -> str:
        if self.factor in (1, -1):
            return "-" * (self.factor == -1)
        tex = latex(self.factor)
        return brackets(tex) if len(grouped(self.factor)) > 1 else tex

    def typeset(self) -> list[str]:
        """The right side of an equation in pieces of LaTeX; none if it does not fit a laptop's screen.

        A line may break after a long factor. The stylesheet makes the zeros faint.
        """
        rows, columns = self.shape
        if max(self.shape) > _MOST_TYPESET:
            return []
        cells = {entry: latex(entry) for entry in self.counts}
        grid = [[cells.get(self.entries.get((i, j)), "") for j in range(columns)] for i in range(rows)]
        if sum(2 + max(width(row[j]) for row in grid) for j in range(columns)) > _WIDEST_TYPESET:
            return []
        gap = r" \\[0.8ex] " if any(r"\frac" in cell for cell in cells.values()) else r" \\ "
        body = gap.join(" & ".join(cell or "0" for cell in row) for row in grid)
        kind, alignment = ("smallmatrix", "") if rows > 9 else ("array", f"{{{'c' * columns}}}")
        lead, matrix = self._lead(), rf"\left(\begin{{{kind}}}{alignment}{body}\end{{{kind}}}\right)"
        return [f"= {lead}", rf"\cdot {matrix}"] if width(lead) > _WIDEST_ATTACHED else [f"= {lead}{matrix}"]

    def _keyed(self) -> list[sp.Expr]:
        """The distinct entries, in the order of their colours; none if they are too many."""
        if len(self.counts) > MOST_IN_KEY:
            return []
        real = all(entry.is_number and entry.is_real for entry in self.counts)
        return (
            sorted(self.counts, reverse=True) if real else [entry for entry, _ in self.counts.most_common()]
        )

    def figure(self) -> "Figure":
        return heat_map(self.entries, self.shape, self.factors, self._keyed())

    def mapped(self, left: list[str]) -> str:
        """The equation with a heat map for its matrix."""
        rows, columns = self.shape
        size = rf"\text{{this {rows} × {columns} matrix:}}"
        equation = markup.formula(
            [*left, "= " + (self._lead() + r" \times " if self.factor != 1 else "") + size]
        )
        keyed = self._keyed()
        lines = [
            f'<li><span class="hw-swatch" style="background:{colour}"></span>{_short(entry)}'
            f' <span class="hw-note">in {self.counts[entry]:,} places</span></li>'
            for entry, colour in zip(keyed, key_colours(keyed), strict=True)
        ]
        zeros = f"Blank entries are 0. {'Lines mark the tensor blocks.' * (max(map(len, self.factors)) > 1)}"
        rest = "" if keyed else f" There are {len(self.counts):,} different values: see the table."
        key = f'<div><ul class="hw-key">{"".join(lines)}</ul>{markup.note(zeros + rest)}</div>'
        alternative = f"A {rows} by {columns} matrix with {len(self.entries):,} entries that are not zero."
        return f'{equation}<div class="hw-map">{markup.plot(self.figure(), alternative)}{key}</div>'

    def table(self) -> str:
        """In plain text, which is far quicker to show than LaTeX."""
        cells = {entry: escape(text(entry)).replace("-", "−") for entry in self.counts}
        lead = markup.note(f"Each entry is to be multiplied by {markup.math(latex(self.factor))}.") * (
            self.factor != 1
        )
        rows, columns = self.shape
        if rows * columns > _MOST_IN_TABLE:
            listed = [
                [str(i + 1), str(j + 1), cells[self.entries[i, j]]]
                for i, j in sorted(self.entries)[:_MOST_LISTED]
            ]
            part = (
                f"The first {len(listed):,} of the {len(self.entries):,}"
                if len(listed) < len(self.entries)
                else "The"
            )
            lead += markup.note(f"{part} entries that are not zero. The whole matrix is under “Take away”.")
            return lead + markup.table(["Row", "Column", "Entry"], listed)
        grid = [
            [self._label(i, 0), *(cells.get(self.entries.get((i, j)), "·") for j in range(columns))]
            for i in range(rows)
        ]
        return lead + markup.table(["", *(self._label(j, 1) for j in range(columns))], grid)

    def _label(self, index: int, side: int) -> str:
        """A row or column by its index in each tensor factor."""
        sizes = self.factors[side] or [1]
        return ",".join(str(index // math.prod(sizes[k + 1 :]) % size + 1) for k, size in enumerate(sizes))


def _short(entry: sp.Expr) -> str:
    tex = latex(entry)
    if width(tex) <= _LONGEST_IN_KEY:
        return markup.math(tex)
    return markup.math(rf"\approx {decimal_latex(entry)}") if entry.is_number else "a long sum: see the table"

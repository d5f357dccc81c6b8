"""An average against a size: exact values, the formula, and its expansion."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.plots.figure import COLOURS, INK, add_legend, add_tip, new_axes, tick_text
from haarwidgets.results.printing.text import text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Curve(NamedTuple):
    label: str
    function: sp.Expr
    size: sp.Symbol
    start: int

    def height(self, x: float) -> float:
        """The real part at x."""
        return complex(self.function.xreplace({self.size: sp.Rational(x)})).real


def size_curves(
    size: sp.Symbol,
    values: Mapping[int, sp.Expr],
    formula: sp.Expr | None,
    first: int,
    series: sp.Expr | None,
) -> list[Curve]:
    """The formula from where it holds, and its expansion over all sizes, if they exist."""
    curves = [] if formula is None else [Curve("formula", formula, size, first)]
    if series is not None:
        curves.append(Curve(f"expansion for large {size}", series.removeO(), size, min(values)))
    return curves


def size_figure(
    size: sp.Symbol,
    values: Mapping[int, sp.Expr],
    formula: sp.Expr | None,
    first: int,
    series: sp.Expr | None,
) -> "Figure":
    """`first` is the size from which the formula holds. Of a complex average, the real part is drawn."""
    figure, axes = new_axes(8.0, 3.6, margins=(1.15, 0.6, 0.2, 0.4))
    numbers = np.array([complex(value) for value in values.values()])
    axes.plot(list(values), numbers.real, "o", color=COLOURS[0], zorder=3, label="exact")
    for (k, value), number in zip(values.items(), numbers, strict=True):
        add_tip(axes, k, number.real, f"{size} = {k}:  {text(value)}")
    axes.margins(y=0.12)
    axes.set(ylim=axes.get_ylim(), xlim=(min(values) - 0.5, max(values) + 0.5), xlabel=f"size {size}")
    axes.set_ylabel("average, real part" if numbers.imag.any() else "average")
    for k, curve in enumerate(size_curves(size, values, formula, first, series)):
        points = np.linspace(curve.start, max(values), 60) + 1e-9  # Clear of any pole at a whole size.
        heights = [curve.height(point) for point in points]
        axes.plot(points, heights, ("-", "--")[k], color=COLOURS[k], linewidth=1.4, label=curve.label)
    if min(values) < first:
        axes.axvspan(
            min(values) - 0.5, first - 0.5, color=INK, alpha=0.08, linewidth=0, label="formula does not hold"
        )
    axes.set_xticks(list(values)[:: 1 + len(values) // 17])
    axes.yaxis.set_major_formatter(lambda y, _: tick_text(y))
    add_legend(axes)
    return figure

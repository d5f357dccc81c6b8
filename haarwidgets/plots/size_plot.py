"""An average against a size or an exponent: exact values, and curves such as the formula."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.plots.figure import COLOURS, INK, add_legend, add_tip, new_axes, tick_text
from haarwidgets.results.printing.text import text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STEEP = 10_000
"""Values that span more than this factor get a logarithmic axis."""


class Curve(NamedTuple):
    label: str
    function: sp.Expr
    size: sp.Symbol
    start: int

    def height(self, x: float) -> float:
        """The real part at x."""
        return complex(self.function.xreplace({self.size: sp.Rational(x)})).real


def size_figure(
    size: sp.Symbol, label: str, values: Mapping[int, sp.Expr], curves: Sequence[Curve], first: int
) -> "Figure":
    """`first` is the size from which the formula holds. Of a complex average, the real part is drawn."""
    figure, axes = new_axes(8.0, 3.6, margins=(1.15, 0.6, 0.2, 0.4))
    numbers = np.array([complex(value) for value in values.values()])
    axes.plot(list(values), numbers.real, "o", color=COLOURS[0], zorder=3, label="exact")
    for (k, value), number in zip(values.items(), numbers, strict=True):
        add_tip(axes, k, number.real, f"{size} = {k}:  {text(value)}")
    if numbers.real.min() > 0 and numbers.real.max() > _STEEP * numbers.real.min():
        axes.set_yscale("log")
        axes.minorticks_off()
    else:
        axes.update_datalim([(first, own.height(first)) for own in curves if own.function.is_number])
    axes.margins(y=0.12)
    axes.set(ylim=axes.get_ylim(), xlim=(min(values) - 0.5, max(values) + 0.5), xlabel=label)
    axes.set_ylabel("average, real part" if numbers.imag.any() else "average")
    for k, curve in enumerate(curves):
        points = np.linspace(curve.start, max(values), 60) + 1e-9  # Clear of any pole at a whole size.
        heights = [curve.height(point) for point in points]
        axes.plot(points, heights, ("-", "--", ":")[k], color=COLOURS[k], linewidth=1.4, label=curve.label)
    if min(values) < first:
        axes.axvspan(
            min(values) - 0.5, first - 0.5, color=INK, alpha=0.08, linewidth=0, label="formula does not hold"
        )
    axes.set_xticks(list(values)[:: 1 + len(values) // 17])
    axes.yaxis.set_major_formatter(lambda y, _: tick_text(y))
    add_legend(axes)
    return figure

"""The fold "Plot against d"."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from haarwidgets.panels import markup
from haarwidgets.panels.exports.downloads import Files, figure_files
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.integral.compute.against_size import Axis, Dependence
from haarwidgets.panels.integral.render.take_away import plot_title
from haarwidgets.plots.size_plot import Curve, size_figure
from haarwidgets.results.printing.latex import latex, latex_terms
from haarwidgets.results.printing.text import text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def heading(axes: Sequence[Axis]) -> str | None:
    if not axes:
        return None
    names = " and ".join(axis.name for axis in axes[::-1])
    return f"Plot against {names}" if axes[0].drawn else f"Limit for large {names}"


def dependence_html(data: Dependence) -> str:
    parts = []
    if data.values:
        listed = ", ".join(f"{text(value)} at {k}" for k, value in list(data.values.items())[:6])
        parts.append(markup.plot(_figure(data), f"The exact value against {data.symbol}: {listed}."))
    if data.series is not None:
        first, *rest = latex_terms(data.series, shorten=False)
        parts.append(markup.formula([rf"\text{{For large }} {latex(data.symbol)}\colon\quad {first}", *rest]))
    if data.limit is not None:
        first, *rest = latex_terms(data.limit)
        parts.append(
            markup.formula(
                [rf"\text{{The limit for }} {latex(data.symbol)} \to \infty\colon\quad {first}", *rest]
            )
        )
    if not data.axis.drawn:
        held = "The normalised traces, ntr, are held fixed."
        diverges = "There is no limit while normalised traces are held fixed. Write ntr in place of tr."
        parts.append(markup.note(diverges if data.limit is None else held))
    return "".join(parts)


def dependence_files(data: Dependence) -> Files:
    """The table has the dots, and the height of each curve at them."""
    if not data.values:
        return {}
    curves, name = _curves(data), "values" if data.axis.is_size else "values-by-exponent"
    rows = [
        (k, value, *(curve.height(k) if k >= curve.start else None for curve in curves))
        for k, value in data.values.items()
    ]
    table = csv_text([_kind(data), "value", *(curve.label for curve in curves)], rows)
    return {f"{name}.csv": table} | figure_files(name, _figure(data), plot_title(data.axis.bound))


def _kind(data: Dependence) -> str:
    return "size" if data.axis.is_size else "exponent"


def _curves(data: Dependence) -> list[Curve]:
    """The formula from where it holds, and its expansion and its limit over all sizes, if they exist."""
    symbol, least = data.symbol, min(data.values)
    curves = [] if data.formula is None else [Curve("formula", data.formula, symbol, data.first)]
    if data.series is not None:
        curves.append(Curve(f"expansion for large {symbol}", data.series.removeO(), symbol, least))
    if data.limit is not None and data.limit != data.formula:
        curves.append(Curve("limit", data.limit, symbol, least))
    return curves


def _figure(data: Dependence) -> "Figure":
    held = ", ".join(f"{name} = {text(value)}" for name, value in data.axis.bound.scalars)
    label = f"{_kind(data)} {data.symbol}" + (f", at {held}" if held else "")
    return size_figure(data.symbol, label, data.values, _curves(data), data.first)

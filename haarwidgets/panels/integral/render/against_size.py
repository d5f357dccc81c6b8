"""The fold "Plot against d"."""

from haarwidgets.panels import markup
from haarwidgets.panels.exports.downloads import Files, figure_files
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.integral.compute.against_size import AgainstSize
from haarwidgets.panels.integral.render.take_away import plot_title
from haarwidgets.panels.integral.setting import Bound
from haarwidgets.plots.size_plot import size_curves, size_figure
from haarwidgets.results.printing.latex import latex, latex_terms
from haarwidgets.results.printing.text import text


def against_size_html(data: AgainstSize) -> str:
    listed = ", ".join(f"{text(value)} at {k}" for k, value in list(data.values.items())[:6])
    plot = markup.plot(size_figure(*data), f"The exact value against {data.size}: {listed}.")
    if data.series is None:
        return plot
    first, *rest = latex_terms(data.series, shorten=False)
    return plot + markup.formula([rf"\text{{For large }} {latex(data.size)}\colon\quad {first}", *rest])


def against_size_files(data: AgainstSize, bound: Bound) -> Files:
    """The table has the dots, and the height of each curve at them."""
    curves = size_curves(*data)
    rows = [
        (k, value, *(curve.height(k) if k >= curve.start else None for curve in curves))
        for k, value in data.values.items()
    ]
    table = csv_text(["size", "value", *(curve.label for curve in curves)], rows)
    return {"values.csv": table} | figure_files("values", size_figure(*data), plot_title(bound))

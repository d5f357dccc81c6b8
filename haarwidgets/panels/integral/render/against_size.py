"""The fold "Plot against d"."""

from haarwidgets.panels import markup
from haarwidgets.panels.integral.compute.against_size import AgainstSize
from haarwidgets.plots.size_plot import size_figure
from haarwidgets.results.printing.latex import latex, latex_terms
from haarwidgets.results.printing.text import text


def against_size_html(data: AgainstSize) -> str:
    listed = ", ".join(f"{text(value)} at {k}" for k, value in list(data.values.items())[:6])
    plot = markup.plot(size_figure(*data), f"The exact value against {data.size}: {listed}.")
    if data.series is None:
        return plot
    first, *rest = latex_terms(data.series, shorten=False)
    return plot + markup.formula([rf"\text{{For large }} {latex(data.size)}\colon\quad {first}", *rest])


def against_size_files(data: AgainstSize) -> dict[str, bytes | str]:
    table = markup.csv_text([("size", "value"), *data.values.items()])
    return {"values.csv": table} | markup.figure_files("values", size_figure(*data))

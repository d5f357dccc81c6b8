"""The fold "Plot against d", for a scalar that depends on one size alone."""

import contextlib
from typing import TYPE_CHECKING

import sympy as sp

from haarwidgets.errors import HaarError
from haarwidgets.limits import checkpoint
from haarwidgets.panels import markup
from haarwidgets.panels.integral.setting import Setting, problem_of, result_of
from haarwidgets.plots.size_plot import size_figure
from haarwidgets.results.printing.latex import latex_terms
from haarwidgets.results.printing.shapes import growth
from haarwidgets.results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SPAN, _TERMS = 12, 3


def _freed(setting: Setting) -> Setting:
    return setting._replace(d=None)


def size_of(setting: Setting) -> str | None:
    """The one size that the result depends on once d is set free, if it is a scalar."""
    try:
        problem = problem_of(_freed(setting))
    except HaarError:
        return None
    alone = problem.root.scalar and not problem.matrices and len(problem.scalars) == len(problem.sizes) == 1
    return str(problem.sizes[0]) if alone else None


def _expansion(result: Result, size: sp.Symbol) -> sp.Expr:
    """The first few terms that do not vanish."""
    start = 1 - int(sp.floor(growth(result.value)))
    series = [result.series(order) for order in range(start, start + 2 * _TERMS - 1)]
    return next((s for s in series if len(sp.Add.make_args(s.removeO().expand())) >= _TERMS), series[-1])


def _data(setting: Setting) -> tuple[dict[int, sp.Expr], sp.Expr, "Figure"]:
    result = result_of(_freed(setting))
    (size,) = result.symbols.values()
    first = next((k for k in range(1, 1000) if result.condition.subs(size, k)), 1)
    sizes = range(max(first - _SPAN, 1), first + _SPAN)
    values = {}
    for k in sizes:
        checkpoint("Exact values", k - sizes[0], len(sizes))
        with contextlib.suppress(HaarError):  # The integrand may not exist at a small or an odd size.
            holds = result.condition.subs(size, k)
            values[k] = result.value.subs(size, k) if holds else result.at(**{size.name: k}).value
    series = _expansion(result, size)
    return values, series, size_figure(values, result.value, series.removeO(), size, first)


def plot(setting: Setting) -> str:
    values, series, figure = _data(setting)
    name = size_of(setting) or "d"
    listed = ", ".join(f"{value.evalf(3)} at {k}" for k, value in list(values.items())[:6])
    first, *rest = latex_terms(series)
    lead = rf"\text{{For large }} {latex_terms(sp.Symbol(name))[0]}\colon\quad {first}"
    expansion = markup.formula([lead, *rest]) if series.has(sp.Order) else ""
    return markup.plot(figure, f"The exact value against {name}: {listed}.") + expansion


def files(setting: Setting) -> dict[str, bytes | str]:
    try:
        values, _, figure = _data(setting)
    except HaarError:  # The fold itself says why.
        return {}
    table = markup.csv_text([("size", "value"), *values.items()])
    return {"values.csv": table} | markup.figure_files("values", figure)

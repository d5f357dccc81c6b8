"""The jobs of the Weingarten panel. Each computes the data of one view, and renders it."""

from haarwidgets.combinatorics.partitions import partitions
from haarwidgets.panels.markup import Answer
from haarwidgets.panels.weingarten import compute, render
from haarwidgets.panels.weingarten.render_characters import characters_html
from haarwidgets.panels.weingarten.selection import Selection

_WHOLE_TABLE_UP_TO = 5


def formulas(selection: Selection, d: int | None) -> Answer:
    values = compute.values_at(selection, d)
    html = render.equations_html(selection, compute.values_at(selection, None), None)
    if d is not None:
        html += render.equations_html(selection, values, d)
    return Answer(
        html, {shape: value for (group, shape), value in values.items() if group == selection.group}
    )


def plot(selection: Selection, d_range: tuple[int, ...], scale: str) -> str:
    return render.plot_html(_plot(selection, d_range, scale))


def characters(selection: Selection, d: int | None) -> str:
    types = selection.types()
    if selection.n <= _WHOLE_TABLE_UP_TO:
        types = partitions(selection.n)[::-1]
    return characters_html(selection, types, list(compute.terms(selection.group, selection.n, types)), d)


def take_away(selection: Selection, d: int | None, d_range: tuple[int, ...], scale: str) -> str:
    return render.take_away_html(compute.values_at(selection, d), d, _plot(selection, d_range, scale))


def _plot(selection: Selection, d_range: tuple[int, ...], scale: str) -> render.Plot:
    span = selection.span(d_range)
    return render.Plot(selection, span, scale, compute.curves(selection, span, scale == "scaled"))

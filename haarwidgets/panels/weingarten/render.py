"""How the Weingarten panel shows its data."""

from typing import TYPE_CHECKING, NamedTuple

from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.panels import markup
from haarwidgets.panels.exports import python
from haarwidgets.panels.exports.article import Display
from haarwidgets.panels.exports.downloads import figure_files, take_away
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.notation import decimal_text, equation, partition_latex, partition_text
from haarwidgets.panels.weingarten.compute import Curve, Values
from haarwidgets.panels.weingarten.selection import GROUPS, Selection
from haarwidgets.plots.weingarten import BEYOND, Key, Series, weingarten_figure
from haarwidgets.results.printing.latex import latex
from haarwidgets.syntax.words import SUPERSCRIPTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TIPS = 1000


class Plot(NamedTuple):
    selection: Selection
    span: tuple[int, int]
    scale: str
    curves: list[Curve]


def equations_html(selection: Selection, values: Values, d: int | None) -> str:
    """The values at d, or the factored formulas with their conditions."""
    lines = [equation([_name(selection, *which, d)], value) for which, value in values.items()]
    if d is None:
        bounds = []
        for group in selection.groups():
            bound = markup.math(rf"d \ge {selection.least_size(group)}")
            bound = bound if GROUPS[group].has_size(1) else f"even {bound}"
            bounds.append(f"{bound} ({GROUPS[group].letter})" if selection.overlay else bound)
        lines.append(markup.note("for " + ", ".join(bounds)))
    return f'<div class="hw-equations">{"".join(lines)}</div>'


def plot_html(plot: Plot) -> str:
    """The plot against d, with its caption."""
    selection, (first, last), scale, _ = plot
    names = ", ".join(map(partition_text, selection.types()))
    text = (
        f"The {' and '.join(selection.groups())} Weingarten functions of {names} for d from {first} to "
        f"{last}, on the {scale} scale. Take away has the values as a table."
    )
    drawn = figure(plot)
    caption = "Dots: exact values; point at one to read it. Curves: the formulas, which fail in the shade. "
    if any(line.get_gid() == BEYOND for axes in drawn.axes for line in axes.lines):
        caption += "An arrowhead is a value beyond the scale. "
    if len(drawn.axes) > 1:
        caption += "Each strip has its own scale. "
    if scale == "scaled":
        modulus = " (for Sp, its modulus)" if "symplectic" in selection.groups() else ""
        caption += f"Dotted: their limit, the Möbius function{modulus}."
    return markup.plot(drawn, text) + markup.note(caption)


def take_away_html(values: Values, d: int | None, plot: Plot) -> str:
    """The formulas as LaTeX and Python, the plotted values as CSV, and the plot."""
    selection, equations, calls = plot.selection, [], []
    size = 'sp.Symbol("d")' if d is None else d
    for (group, shape), value in values.items():
        equations.append([_name(selection, group, shape, d), f"= {latex(value)}"])
        if d is None:
            even = "" if GROUPS[group].has_size(1) else r"\text{ even}"
            equations[-1].append(rf"\quad\text{{for }} d \ge {selection.least_size(group)}{even}")
        calls.append(f'    hw.weingarten({shape}, {size}, group="{group}"),\n')
    groups = ", ".join(f"{GROUPS[group].letter}(d)" for group in selection.groups())
    types = ", ".join(map(partition_text, selection.types()))
    title = f"Weingarten functions of {groups}, order n = {selection.n}, cycle types {types}"
    files = {"weingarten.csv": _plotted(plot), **figure_files("weingarten", figure(plot), title)}
    preface = f"Weingarten functions of {groups}, by cycle type (coset type for O and Sp)."
    return take_away(Display(equations), python.program(f"[\n{''.join(calls)}]"), files, preface=preface)


def _plotted(plot: Plot) -> str:
    """The dots as CSV. On the scale for large d, these are not the values of Wg, which follow them."""
    scaled = plot.scale == "scaled"
    head = ["group", "cycle type", "d", *(["d^k Wg", "k", "Wg"] if scaled else ["Wg"])]
    rows = [
        [curve.group, " ".join(map(str, curve.shape)), d, value, curve.power, value / d**curve.power][
            : len(head)
        ]
        for curve in plot.curves
        for d, value in curve.values.items()
    ]
    return csv_text(head, rows)


def figure(plot: Plot) -> "Figure":
    selection = plot.selection
    types, groups, overlay = selection.types(), selection.groups(), selection.overlay
    series, pointable = [], sum(len(curve.values) for curve in plot.curves) <= _MOST_TIPS
    for curve in plot.curves:
        style = _style(groups.index(curve.group), types.index(curve.shape), len(types), overlay)
        tips = {d: _tip(selection, curve, d) for d in curve.values} if pointable else None
        edge = _edge(selection, curve.group)
        series.append(Series(curve.values, curve.formula, edge, *style, curve.limit, tips))
    if overlay and len(types) > 1:
        keys = [Key(f"{GROUPS[group].letter}(d)", k, None, k) for k, group in enumerate(groups)]
        keys += [Key(partition_text(shape), None, k, None) for k, shape in enumerate(types)]
    else:
        labels = [f"{GROUPS[group].letter}(d)" for group in groups] if overlay else map(partition_text, types)
        keys = [Key(label, k, k) for k, label in enumerate(labels)]
    shaded = {}
    for group in groups:
        if _edge(selection, group) > 1:
            whose = "Sp: " if overlay and group == "symplectic" else ""
            shaded[f"{whose}d < {selection.least_size(group)}"] = _edge(selection, group)
    ylabel = r"$d^{\,n+|\sigma|}$ Wg" if plot.scale == "scaled" else "Wg"
    return weingarten_figure(series, keys, plot.span, shaded, ylabel, signed_log=plot.scale == "log")


def _tip(selection: Selection, curve: Curve, d: int) -> str:
    group = "" if selection.groups() == ["unitary"] else f"{GROUPS[curve.group].letter}: "
    scale = f"{d}{str(curve.power).translate(SUPERSCRIPTS)} " if curve.power else ""
    value = curve.values[d]
    decimal = "" if value.is_Integer else f" ≈\N{NO-BREAK SPACE}{decimal_text(value)}"
    return f"{group}{scale}Wg({partition_text(curve.shape)}, {d}) = {str(value).replace('-', '−')}{decimal}"


def _edge(selection: Selection, group: str) -> float:
    """Half way between the first size for which the formulas hold and the one before."""
    return selection.least_size(group) - (0.5 if GROUPS[group].has_size(1) else 1)


def _name(selection: Selection, group: str, shape: Partition, d: int | None) -> str:
    mark = "" if selection.groups() == ["unitary"] else rf"^{{\mathrm{{{GROUPS[group].letter}}}}}"
    return rf"\operatorname{{Wg}}{mark}({partition_latex(shape)}, {d or 'd'})"


def _style(group: int, shape: int, shapes: int, overlay: bool) -> tuple[int, int, int]:
    """Colour, marker and dashes. Whatever differs between two series differs in more than colour."""
    if not overlay:
        return shape, shape, 0
    return (group, shape, group) if shapes > 1 else (group, group, 0)

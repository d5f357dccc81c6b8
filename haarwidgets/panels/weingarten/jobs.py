"""What the worker computes for the Weingarten panel."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy as sp

from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.errors import HaarError, Reading
from haarwidgets.functions import Size, weingarten, weingarten_leading
from haarwidgets.limits import checkpoint
from haarwidgets.panels import markup
from haarwidgets.panels.notation import D, equation, partition_latex, partition_text
from haarwidgets.panels.weingarten.selection import GROUPS, Selection
from haarwidgets.plots.weingarten import Key, Series, weingarten_figure
from haarwidgets.results.printing.latex import latex

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def formulas(selection: Selection, d: int | None) -> markup.Answer:
    """The factored formulas with their conditions, and the exact values at d."""
    types = selection.types()
    if d is not None and d > 0 and not GROUPS[selection.group].has_size(d):
        message = f"The symplectic group needs an even d, the number of rows, not {d}."
        raise HaarError(message, readings=(Reading(f"Use d = {d + 1}", str(d + 1)),))
    lines = [_equations(selection, D, markup.note(_conditions(selection)))]
    if d is not None:
        lines.append(_equations(selection, d))
    result = {shape: weingarten(shape, D if d is None else d, selection.group) for shape in types}
    return markup.Answer("".join(lines), result)


def plot(selection: Selection, d_range: tuple[int, ...], scale: str) -> str:
    """The plot against d, with its caption."""
    first, last = selection.span(d_range)
    names = ", ".join(map(partition_text, selection.types()))
    text = (
        f"The {' and '.join(selection.groups())} Weingarten functions of {names} for d from {first} to "
        f"{last}, on the {scale} scale. Take away has the values as a table."
    )
    caption = "Dots: exact values. Curves: the formulas, which fail in the shade. "
    if scale == "scaled":
        modulus = " (for Sp, its modulus)" * ("symplectic" in selection.groups())
        caption += f"Dotted: their limit, the Möbius function{modulus}."
    return markup.plot(_figure(selection, (first, last), scale), text) + markup.note(caption)


def take_away(selection: Selection, d: int | None, d_range: tuple[int, ...], scale: str) -> str:
    """The formulas as LaTeX and Python, the plotted values as CSV, and the plot."""
    span = selection.span(d_range)
    size = D if d is None else d
    lines, calls = [], []
    for group, shape in _pairs(selection, size):
        condition = rf", \quad d \ge {_least(selection, group)}" if d is None else ""
        lines.append(
            f"{_name(group, shape, size, selection)} &= {latex(weingarten(shape, size, group))}{condition}"
        )
        calls.append(f'hw.weingarten({shape}, d, group="{group}")')
    tex = "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"
    start = 'import sympy as sp\nd = sp.Symbol("d")' if d is None else f"d = {d}"
    python = f"import haarwidgets as hw\n{start}\n[" + ",\n ".join(calls) + "]"
    rows = [
        (group, " ".join(map(str, shape)), k, value, float(value))
        for group, shape in _pairs(selection, D)
        for k, value in _values(group, shape, span).items()
    ]
    table = markup.csv_text([("group", "cycle type", "d", "Wg", "decimal"), *rows])
    files = markup.figure_files("weingarten", _figure(selection, span, scale))
    return markup.take_away(tex, python, {"weingarten.csv": table, **files})


def _pairs(selection: Selection, d: Size) -> Iterator[tuple[str, Partition]]:
    for group in selection.groups():
        if d is D or GROUPS[group].has_size(d):
            yield from ((group, shape) for shape in selection.types())


def _least(selection: Selection, group: str) -> int:
    return GROUPS[group].measure.least_size(selection.n)


def _edge(selection: Selection, group: str) -> float:
    """Half way between the first size for which the formulas hold and the one before."""
    return _least(selection, group) - (0.5 if GROUPS[group].has_size(1) else 1)


def _name(group: str, shape: Partition, d: Size, selection: Selection) -> str:
    mark = "" if selection.groups() == ["unitary"] else rf"^{{\mathrm{{{GROUPS[group].letter}}}}}"
    return rf"\operatorname{{Wg}}{mark}({partition_latex(shape)}, {d})"


def _equations(selection: Selection, d: Size, condition: str = "") -> str:
    equations = (
        equation([_name(group, shape, d, selection)], weingarten(shape, d, group))
        for group, shape in _pairs(selection, d)
    )
    return f'<div class="hw-equations">{"".join(equations)}{condition}</div>'


def _conditions(selection: Selection) -> str:
    bounds = []
    for group in selection.groups():
        bound = "even " * (not GROUPS[group].has_size(1)) + markup.math(rf"d \ge {_least(selection, group)}")
        bounds.append(f"{bound} ({GROUPS[group].letter})" if selection.overlay else bound)
    return "for " + ", ".join(bounds)


def _values(group: str, shape: Partition, span: tuple[int, int]) -> dict[int, sp.Expr]:
    values = {}
    for d in filter(GROUPS[group].has_size, range(span[0], span[1] + 1)):
        checkpoint("Exact values", d - span[0], span[1] - span[0] + 1)
        values[d] = weingarten(shape, d, group)
    return values


def _figure(selection: Selection, span: tuple[int, int], scale: str) -> "Figure":
    types, groups, overlay = selection.types(), selection.groups(), selection.overlay
    series = []
    for group, shape in _pairs(selection, D):
        power, limit = weingarten_leading(shape, group) if scale == "scaled" else (0, None)
        values = {d: value * d**power for d, value in _values(group, shape, span).items()}
        style = _style(groups.index(group), types.index(shape), len(types), overlay)
        formula = weingarten(shape, D, group) * D**power
        series.append(Series(values, formula, _edge(selection, group), *style, limit))
    if overlay and len(types) > 1:
        keys = [Key(f"{GROUPS[group].letter}(d)", k, None, k) for k, group in enumerate(groups)]
        keys += [Key(partition_text(shape), None, k, None) for k, shape in enumerate(types)]
    else:
        labels = [f"{GROUPS[group].letter}(d)" for group in groups] if overlay else map(partition_text, types)
        keys = [Key(label, k, k) for k, label in enumerate(labels)]
    shaded = {}
    for group in groups:
        if _edge(selection, group) > 1:
            whose = "Sp: " * (overlay and group == "symplectic")
            shaded[f"{whose}d < {_least(selection, group)}"] = _edge(selection, group)
    ylabel = r"$d^{\,n+|\sigma|}$ Wg" if scale == "scaled" else "Wg"
    return weingarten_figure(series, keys, span, shaded, ylabel, signed_log=scale == "log")


def _style(group: int, shape: int, shapes: int, overlay: bool) -> tuple[int, int, int]:
    """Colour, marker and dashes. Whatever differs between two series differs in more than colour."""
    if not overlay:
        return shape, shape, 0
    return (group, shape, group) if shapes > 1 else (group, group, 0)

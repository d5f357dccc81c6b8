"""The result: the general formula, what its operators do, and its value for what is given."""

from collections.abc import Iterable

import sympy as sp

from haarwidgets.panels import markup
from haarwidgets.panels.decimals import (
    Decimals,
    decimal_parts,
    typed_latex,
    with_decimals,
)
from haarwidgets.panels.integral.compute.average import Average
from haarwidgets.panels.integral.compute.matrix import FactoredMatrix
from haarwidgets.panels.integral.render.matrix import matrix_html, matrix_parts
from haarwidgets.panels.integral.setting import Bound
from haarwidgets.panels.notation import approximation
from haarwidgets.results.printing.latex import latex, latex_terms, operator_key, width
from haarwidgets.syntax.words import name_latex

_MOST_PIECES, _LONG, _WIDEST_FACTOR = 150, 130, 60
_MOST_KEY_LINES, _MOST_ROWS_SHOWN = 6, 6


def formula_html(average: Average, decimals: Decimals) -> str:
    """If `decimals` were typed, the value is given in decimals too."""
    equation = with_decimals(average.result._equation, average.bound.names, decimals)
    if average.matrix:
        return matrix_html(average.matrix, [equation.average], equation.condition_parts(), bool(decimals))
    parts, cut = _value_parts(average.result.value, _MOST_PIECES, bool(decimals))
    parts = [equation.average, *parts, *equation.condition_parts()]
    content = markup.formula(parts, main=sum(map(width, parts)) < _LONG)
    content = f'<div class="hw-tall" tabindex="0">{content}</div>' if len(parts) > 25 else content
    return content + markup.note("The whole formula is under “Take away”.") if cut else content


def key_html(average: Average) -> str:
    """What the operators in the formula do."""
    lines = [markup.math(line) for line in operator_key(average.result.value)[: 4 * _MOST_KEY_LINES]]
    listed = markup.items(lines, "hw-legend hw-operators")
    if len(lines) <= 2:
        return listed
    state = " open" if len(lines) <= _MOST_KEY_LINES else ""
    return f"<details{state}><summary>What the operators do</summary>{listed}</details>"


def value_html(average: Average, entries: FactoredMatrix | None, decimals: Decimals) -> str:
    """The value for the chosen sizes and matrices, and after it the same in its `entries`."""
    equation = with_decimals(average.result._equation, average.bound.names, decimals)
    given = [*equation.given, *(rf"\text{{this }} {name_latex(name)}" for name, _ in average.bound.matrices)]
    short = equation.average if width(equation.average) < 25 else r"\mathbb{E}[\cdots]"
    left = [r"\text{For } " + r",\ ".join(given) + r"\colon\quad " + short]
    if average.matrix:
        return f'<div class="hw-particular">{matrix_html(average.matrix, left, [], bool(decimals))}</div>'
    parts, cut = _value_parts(average.result.value, _MOST_PIECES // 3, bool(decimals))
    if entries and not cut and width(latex(entries.factor)) <= _WIDEST_FACTOR:
        parts += matrix_parts(entries)
    return f'<div class="hw-particular">{markup.formula([*left, *parts])}</div>'


def notes_html(bound: Bound, unused_presets: list[str], caption: str, decimals: Decimals) -> str:
    """The small given matrices, so that a preset's name needs no explaining, and the example's caption."""
    notes = [f"The preset for {name} is used once its size is a number." for name in unused_presets[:1]]
    lines = (markup.note(markup.verbatim(note)) for note in [*notes, caption] if note)
    return given_html(bound.matrices, decimals) + "".join(lines)


def given_html(
    matrices: Iterable[tuple[str, sp.MatrixBase]], decimals: Decimals, most_rows: int = _MOST_ROWS_SHOWN
) -> str:
    small = [(name, matrix) for name, matrix in matrices if max(matrix.shape) <= most_rows]
    parts = [rf"{name_latex(name)} = {typed_latex(matrix, decimals)}\quad" for name, matrix in small]
    return f'<div class="hw-given">{markup.formula(parts)}</div>' if parts else ""


def _value_parts(value: sp.Expr, most: int, decimals: bool) -> tuple[list[str], bool]:
    """The right side of an equation in at most so many pieces, and whether some had to be left out."""
    first, *rest = latex_terms(value)
    parts = [f"= {first}", *rest]
    if value.is_number and not value.has(sp.Float):
        if sum(map(width, parts)) > _LONG:
            return approximation(value, always=True), True
        if not decimals or not all(part.is_Rational for part in value.as_real_imag()):
            return parts + approximation(value), False
    if decimals and 2 * len(parts) <= most:
        parts += decimal_parts(value)
    return ([*parts[:most], r"+ \cdots"], True) if len(parts) > most else (parts, False)

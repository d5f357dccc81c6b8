"""What the worker computes for the integral panel: the result, its table, and the files to take away."""

import keyword
from typing import Any, NamedTuple

import sympy as sp

from haarwidgets.errors import HaarError, NotPolynomialError, Reading, TooLargeError
from haarwidgets.inputs.files import matrix_to_csv
from haarwidgets.panels import markup
from haarwidgets.panels.integral import against_size, check
from haarwidgets.panels.integral.matrix_view import MatrixView
from haarwidgets.panels.integral.setting import Setting, bind, general_result, problem_of, result_of
from haarwidgets.panels.matrices import as_python
from haarwidgets.panels.notation import approximation
from haarwidgets.results.printing.latex import latex, latex_terms, operator_key, width
from haarwidgets.results.result import Result
from haarwidgets.syntax.words import name_latex

SAMPLE = Reading("Estimate it by sampling", "")

_MOST_PIECES, _LONG, _WIDEST_NUMBER = 150, 130, 60
_MOST_SYMBOLIC_ENTRIES, _MOST_KEY_LINES, _MOST_ROWS_SHOWN = 81, 6, 6


class Offers(NamedTuple):
    """Which folds have something to show."""

    size: str | None
    """The size that the result can be plotted against."""
    table: bool


def integral(setting: Setting) -> markup.Answer:
    """The general formula. It has a view of its own, which a change of size does not typeset again."""
    try:
        result = result_of(setting)
    except (NotPolynomialError, TooLargeError) as error:
        raise _with_offer(error, setting) from None
    numeric = all(size.is_number for size in problem_of(setting).root.shape)
    offers = Offers(against_size.size_of(setting), numeric and result.value.is_Matrix)
    return markup.Answer(_formula(*_headline(setting)), result, offers)


def key(setting: Setting) -> str:
    """What the operators in the formula do."""
    value = _headline(setting)[0].value
    lines = [f"<li>{markup.math(line)}</li>" for line in operator_key(value)[: 4 * _MOST_KEY_LINES]]
    listed = f'<ul class="hw-legend hw-operators">{"".join(lines)}</ul>' * bool(lines)
    if len(lines) <= 2:
        return listed
    state = " open" * (len(lines) <= _MOST_KEY_LINES)
    return f"<details{state}><summary>What the operators do</summary>{listed}</details>"


def particular(setting: Setting, caption: str) -> str:
    """The value for the chosen sizes and matrices, unless it is the headline already; then the notes."""
    names, waiting = bind(setting)
    content = _value(result_of(setting), setting, names) if _headline(setting)[1] != setting else ""
    content += _given_matrices(names)
    if waiting:
        content += markup.note(
            f"The preset for {markup.verbatim(waiting[0])} is used once its size is a number."
        )
    return content + markup.note(markup.verbatim(caption)) * bool(caption)


def _headline(setting: Setting) -> tuple[Result, Setting]:
    """The general result if there is one, with the setting that it is for."""
    general = general_result(setting) if bind(setting).names else None
    return (general, setting.general()) if general else (result_of(setting), setting)


def _with_offer(error: HaarError, setting: Setting) -> HaarError:
    """Where only the exact answer is out of reach, a button leads to sampling."""
    try:
        bind(setting)
    except HaarError:
        return error
    if isinstance(error, NotPolynomialError):
        error.message = error.message.partition(" Estimate it")[0] + " It has no exact answer here."
    error.readings = (SAMPLE,)
    return error


def _formula(result: Result, setting: Setting) -> str:
    value, equation = result.value, result._equation
    if isinstance(value, sp.MatrixBase):
        return _matrix(_view(value, setting), [equation.average], equation.condition_parts())
    parts, cut = _value_parts(value, _MOST_PIECES)
    parts = [equation.average, *parts, *equation.condition_parts()]
    content = markup.formula(parts, sum(map(width, parts)) < _LONG)
    content = f'<div class="hw-tall" tabindex="0">{content}</div>' if len(parts) > 25 else content
    return content + markup.note("The whole formula is under “Take away”.") * cut


def _value_parts(value: sp.Expr, most: int) -> tuple[list[str], bool]:
    """The right side of an equation in at most so many pieces, and whether some had to be left out."""
    first, *rest = latex_terms(value)
    parts = [f"= {first}", *rest]
    if value.is_number and not value.has(sp.Float):
        short = sum(map(width, parts)) <= _LONG
        return parts * short + approximation(value, always=not short), not short
    return parts[:most] + [r"+ \cdots"] * (len(parts) > most), len(parts) > most


def _value(result: Result, setting: Setting, names: dict[str, Any]) -> str:
    """Where matrices are left symbolic, a small result is also written out in their entries."""
    equation = result._equation
    given = [
        *equation.given,
        *(rf"\text{{this }} {name_latex(n)}" for n, v in names.items() if hasattr(v, "shape")),
    ]
    average = equation.average if width(equation.average) < 25 else r"\mathbb{E}[\cdots]"
    left = [r"\text{For } " + r",\ ".join(given) + r"\colon\quad " + average]
    value = result.value
    if isinstance(value, sp.MatrixBase):
        return f'<div class="hw-particular">{_matrix(_view(value, setting), left, [])}</div>'
    parts, cut = _value_parts(value, _MOST_PIECES // 3)
    if not cut:
        parts += _written_out(result, setting)
    return f'<div class="hw-particular">{markup.formula([*left, *parts])}</div>'


def _given_matrices(names: dict[str, Any]) -> str:
    """Small matrices are shown, so that a preset's name needs no explaining."""
    small = {name: m for name, m in names.items() if hasattr(m, "shape") and max(m.shape) <= _MOST_ROWS_SHOWN}
    parts = [rf"{name_latex(name)} = {latex(matrix)}\quad" for name, matrix in small.items()]
    return f'<div class="hw-given">{markup.formula(parts)}</div>' * bool(parts)


def _written_out(result: Result, setting: Setting) -> list[str]:
    if not result.value.is_Matrix:
        return []
    sizes = [sp.Mul(*symbol.shape) for symbol in [result.value, *result.symbols.values()] if symbol.is_Matrix]
    if not all(size.is_number and size <= _MOST_SYMBOLIC_ENTRIES for size in sizes):
        return []
    try:
        view = _view(result.explicit(), setting)
    except HaarError:
        return []
    return view.typeset() if width(latex(view.factor)) <= _WIDEST_NUMBER else []


def _view(matrix: sp.MatrixBase, setting: Setting) -> MatrixView:
    root = problem_of(setting).root
    return MatrixView(matrix, ([*map(int, root.rows)], [*map(int, root.columns)]))


def _matrix(view: MatrixView, left: list[str], right: list[str]) -> str:
    if not view.entries:
        return markup.formula([*left, rf"= 0_{{{view.shape[0]} \times {view.shape[1]}}}", *right])
    if parts := view.typeset():
        equation = markup.formula([*left, *parts, *right])
        return f'<div class="hw-wide">{equation}</div>' if view.shape[0] > 9 else equation
    return view.mapped(left) + (markup.formula(right) if right else "")


def table(setting: Setting) -> str:
    return _view(result_of(setting).explicit(), setting).table()


def take_away(setting: Setting, samples: int | None, plotted: bool) -> str:
    """`samples` and `plotted` say which of the plots are open, and so offered."""
    try:
        result = result_of(setting)
    except HaarError:
        return markup.take_away(files=check.files(setting, samples)) if samples else ""
    files: dict[str, bytes | str] = {}
    if isinstance(result.value, sp.MatrixBase):
        view = _view(result.value, setting)
        files["matrix.csv"] = matrix_to_csv(result.value)
        files |= markup.figure_files("matrix", view.figure()) if view.entries and not view.typeset() else {}
    files |= check.files(setting, samples) if samples else {}
    files |= against_size.files(setting) if plotted else {}
    return markup.take_away(result.latex(), _python(setting), files)


def _python(setting: Setting) -> str:
    keywords = {
        name: as_python(value) if hasattr(value, "shape") else as_python(sp.Matrix([value]))[2:-2]
        for name, value in bind(setting).names.items()
    }
    plain = {
        name: code for name, code in keywords.items() if name.isidentifier() and not keyword.iskeyword(name)
    }
    arguments = [repr(setting.expression), *(f"{name}={code}" for name, code in plain.items())]
    arguments += [f"**{{{name!r}: {code}}}" for name, code in keywords.items() if name not in plain]
    imports = "import haarwidgets as hw\n" + "import sympy as sp\n" * any(
        "sp." in code for code in keywords.values()
    )
    return f"{imports}\nhw.integrate({', '.join(arguments)})"

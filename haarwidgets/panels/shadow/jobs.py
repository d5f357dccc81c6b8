"""What the worker computes for the shadow panel."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.errors import HaarError, Reading
from haarwidgets.functions import checked_size
from haarwidgets.inputs.files import matrix_to_csv
from haarwidgets.limits import check_limit, checkpoint
from haarwidgets.panels import markup
from haarwidgets.panels.keeping import kept
from haarwidgets.panels.matrices import PRESETS, as_python, matrix_of
from haarwidgets.panels.notation import SUPERSCRIPTS, approximation, decimal_text
from haarwidgets.plots.shadow import LEGEND_FROM, shadow_figure, shadow_histogram
from haarwidgets.results.printing.latex import condition_latex, latex, width
from haarwidgets.shadows import (
    STATES,
    is_hermitian,
    numerical_range,
    sampled_moments,
    shadow_moment,
    shadow_points,
    shadow_spread,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from haarwidgets.results.result import Result

MOMENTS = [(total - q, q) for total in range(1, 5) for q in range(total // 2 + 1)]
"""The (p, q) with p + q ≤ 4, but for those that are conjugates of these."""

_SEED = 1
_MOST_DRAWN = 50_000
_LONGEST_NUMBER = 50
_MOST_ROWS_SHOWN = 4
_LARGEST_ENTRY = 1e30
_LONG_FORMULA = 12
_NEEDS_NUMBERS = "Choose a number for the size d to sample the shadow."


class Problem(NamedTuple):
    """The matrix as its editor has it, the size, and the kind of state."""

    matrix: str
    d: int | None
    states: str


def moment_text(p: int, q: int) -> str:
    """E[z^p z̄^q] in plain text."""
    if p == q > 0:
        return f"E[|z|{str(2 * p).translate(SUPERSCRIPTS)}]"
    powers = [base + str(k).translate(SUPERSCRIPTS) * (k != 1) for base, k in (("z", p), ("z̄", q)) if k]
    return f"E[{' '.join(powers) or 1}]"


def moment(problem: Problem, powers: tuple[int, int]) -> markup.Answer:
    """The formula for one moment, and its value for the matrix."""
    names = _bound(problem)
    result, average, content = _formula(powers, problem.states)
    if names:
        result = shadow_moment(*powers, problem.states, **names)
        size = markup.math(f"d = {names['d']}")
        value = markup.pieces([average, *_value_parts(result.value)])
        content += f'<p class="hw-value">For this {markup.math("X")} at {size}: &nbsp;{value}</p>'
    return markup.Answer(content, result)


def matrix(problem: Problem) -> str:
    """X itself if it is small, or else its size."""
    if not (names := _bound(problem)):
        return ""
    X = names["X"]
    if problem.matrix in PRESETS and X.rows <= _MOST_ROWS_SHOWN:
        return markup.formula([f"{{X = {latex(X)}}}"])
    return f'<p class="hw-label"><i>X</i> is {X.rows}×{X.cols}.</p>'


def plot(problem: Problem, samples: int) -> str:
    """The sampled shadow."""
    if not (names := _bound(problem)):
        return markup.note(_NEEDS_NUMBERS)
    return markup.plot(*_figure(problem.states, names, samples), cut=LEGEND_FROM)


def table(problem: Problem, samples: int) -> str:
    """The exact moments beside the sampled ones."""
    if not _bound(problem):
        return markup.note(_NEEDS_NUMBERS)
    moments = _moments(problem, samples)
    rows = []
    for powers, exact, mean, error in moments:
        # As many places as the estimate deserves: two digits of its error.
        places = 1 - math.floor(math.log10(max(error, 1e-10 * abs(mean)) or 1))
        decimals = (decimal_text(number, places) for number in (complex(exact), mean, complex(error)))
        rows.append([moment_text(*powers), markup.math(latex(exact)) * _is_short(exact), *decimals])
    head = ["Moment", "Exact", "As a decimal", "Sampled", "Standard error"]
    listed = [(*powers, exact, mean.real, mean.imag, error) for powers, exact, mean, error in moments]
    text = markup.csv_text([("p", "q", "exact", "sampled re", "sampled im", "standard error"), *listed])
    note = markup.note("Exchanging z and z̄ gives the complex conjugate.")
    return markup.table(head, rows) + note + markup.take_away(files={"moments.csv": text})


def take_away(problem: Problem, powers: tuple[int, int], samples: int) -> str:
    """The formula as LaTeX, the call that computes the moment, the matrix as CSV, and the plot."""
    tex = shadow_moment(*powers, problem.states).latex()
    call = f'hw.shadow_moment({powers[0]}, {powers[1]}, states="{problem.states}"'
    if not (names := _bound(problem)):
        return markup.take_away(tex, f"import haarwidgets as hw\n{call})")
    entries = as_python(names["X"])
    imports = "import haarwidgets as hw\n" + "import sympy as sp\n" * ("sp." in entries)
    python = f"{imports}X = {entries}\n{call}, d={names['d']}, X=X)"
    files = {
        "X.csv": matrix_to_csv(names["X"]),
        **markup.figure_files("shadow", _figure(problem.states, names, samples)[0]),
    }
    return markup.take_away(tex, python, files)


@kept(32)
def _formula(powers: tuple[int, int], states: str) -> tuple["Result", str, str]:
    """The formula, its left side in LaTeX, and its HTML. Kept, since a fourth moment takes seconds."""
    formula = shadow_moment(*powers, states)
    parts = formula.latex_parts()
    content = markup.formula(parts)
    if len(parts) > _LONG_FORMULA:  # Its condition must not be hidden at the end of a box that scrolls.
        condition = condition_latex(formula.condition)
        holds = f"holds for {markup.math(condition)}" if condition else "holds for every size"
        content = f'<div class="hw-scroll" tabindex="0">{content}</div>'
        content += markup.note(f"Scroll the box for the whole formula. It {holds}.")
    return formula, parts[0], content


def _bound(problem: Problem) -> dict[str, Any]:
    """The values of `d` and `X`, or nothing if d is symbolic and no typed matrix decides it."""
    matrix, d, states = problem
    factors = STATES[states].factors
    if d is None and matrix in PRESETS:
        return {}
    rows = None if d is None else (checked_size(d) or 0) ** factors
    X = matrix_of(matrix, (rows, rows) if rows else None)
    if X is None:
        raise HaarError("There is no matrix X. Type one, or choose one from the menu.")
    if X.rows != X.cols:
        raise HaarError(f"X must be square, but it is {X.rows}×{X.cols}.")
    fitting = X.rows if factors == 1 else math.isqrt(X.rows)
    if fitting**factors != X.rows:
        message = f"X is {X.rows}×{X.rows}, but {states} states need a d²×d² matrix: 4×4, 9×9, …"
        raise HaarError(message, readings=(Reading("Use pure states", "pure"),))
    if d not in (None, fitting):
        message = f"X is {X.rows}×{X.rows}, but {states} states at d = {d} need a {rows}×{rows} matrix."
        raise HaarError(message, readings=(Reading(f"Use d = {fitting}", str(fitting)),))
    return {"d": fitting, "X": X}


def _array(X: sp.ImmutableMatrix) -> np.ndarray:
    array = np.zeros(X.shape, complex)
    for place, entry in X.todok().items():
        array[place] = complex(entry)
    largest = abs(array).max()
    if not largest <= _LARGEST_ENTRY or (largest < 1 / _LARGEST_ENTRY and not X.is_zero_matrix):
        raise HaarError("The entries of X are too large or too small to sample. Rescale it.")
    return array


def _figure(states: str, names: dict[str, Any], samples: int) -> tuple["Figure", str]:
    """The figure and its text alternative."""
    check_limit("samples", samples, "{} samples are asked for", "Take fewer.")
    array = _array(names["X"])
    drawn = min(samples, _MOST_DRAWN)
    points = np.concatenate(list(shadow_points(states, drawn, _SEED, d=names["d"], X=array)))
    spread = shadow_spread(states, **names)
    deviation = math.sqrt(max(spread.covariance.trace(), 0))
    facts = f"The exact mean is {decimal_text(spread.mean)} and the standard deviation {deviation:.4g}."
    if is_hermitian(array):
        eigenvalues = np.linalg.eigvalsh(array)
        ends = f"between the eigenvalues {eigenvalues[0]:.4g} and {eigenvalues[-1]:.4g}"
        text = f"Histogram of z for {drawn:,} {states} states, {ends}. {facts}"
        return shadow_histogram(points, eigenvalues, spread), text
    text = f"z in the complex plane for {drawn:,} {states} states, inside the numerical range. {facts}"
    return shadow_figure(points, numerical_range(array), np.linalg.eigvals(array), spread), text


def _moments(problem: Problem, samples: int) -> list[tuple[tuple[int, int], sp.Expr, complex, float]]:
    names = _bound(problem)
    batches = shadow_points(problem.states, samples, _SEED, d=names["d"], X=_array(names["X"]))
    rows: list[tuple[tuple[int, int], sp.Expr, complex, float]] = []
    for powers, (mean, error) in zip(MOMENTS, sampled_moments(batches, MOMENTS), strict=True):
        checkpoint("Exact moments", len(rows), len(MOMENTS))
        rows.append((powers, shadow_moment(*powers, problem.states, **names).value, mean, error))
    return rows


def _is_short(value: sp.Expr) -> bool:
    """Whether a number is exact, and worth printing so."""
    return not value.has(sp.Float) and width(latex(value)) <= _LONGEST_NUMBER


def _value_parts(value: sp.Expr) -> list[str]:
    parts = [f"= {latex(value)}"] * _is_short(value)
    return parts + approximation(value, always=not parts)

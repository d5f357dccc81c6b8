"""Compare an answer with a result: as formulas, and then exactly at many sizes and matrices."""

import random
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.algebra.arrays import to_matrix
from haarwidgets.algebra.ring import Ring
from haarwidgets.engines.assumptions import check_assumptions
from haarwidgets.engines.compute import compute
from haarwidgets.errors import HaarError, TooLargeError
from haarwidgets.inputs.scalars import is_matrix
from haarwidgets.model import tree
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.checking.operations import shape_of
from haarwidgets.model.examples import example_matrices
from haarwidgets.model.problem import Problem, read_problem
from haarwidgets.results.answers.points import points
from haarwidgets.results.answers.reading import TypedAnswer
from haarwidgets.results.answers.verdict import Finding, Verdict
from haarwidgets.results.large_size.series import matrix_terms, stand_ins_for
from haarwidgets.syntax.typeset import typeset

_POINTS_FOR_A_FACTOR = 6
_VAST = 10**8


class _Comparison(NamedTuple):
    values: dict[str, Any]
    given: Any
    expected: Any
    inexact: bool

    def agrees(self, factor: sp.Expr = sp.S.One) -> bool:
        """Whether the answer is `factor` times the result here."""
        given, expected = _coefficients(self.given), _coefficients(self.expected)
        pairs = {(given.get(key, sp.S.Zero), expected.get(key, sp.S.Zero)) for key in given | expected}
        return all(_equal(ours, factor * theirs, self.inexact) for ours, theirs in pairs)

    def factor(self) -> sp.Expr:
        given, expected = _coefficients(self.given), _coefficients(self.expected)
        return next((given.get(key, 0) / value for key, value in expected.items() if value != 0), sp.S.Zero)


def check(problem: Problem, value: Any, condition: sp.Basic, answer: str) -> Verdict:
    """The verdict on an answer to a problem whose result is `value` under `condition`."""
    typed = TypedAnswer(problem, answer)
    latex = typeset(typed.alone.program.integrand)
    is_zero = isinstance(typed.alone.root, tree.Scalar) and typed.alone.root.value == 0
    shapes = f"The average is {shape_of(problem.root)}, and this is {shape_of(typed.alone.root)}."
    try:
        general = typed.at({})
    except HaarError:
        return Verdict(Finding.SHAPE, latex, remark=shapes)
    if general.root.scalar != problem.root.scalar and not is_zero:
        return Verdict(Finding.SHAPE, latex, remark=shapes)
    formula = _formula(general, value)
    if formula is not None and _is_same_formula(formula, value):
        return Verdict(Finding.RIGHT, latex)
    deltas = value - formula if formula is not None and not value.is_Matrix else value
    done: list[_Comparison] = []
    failure = None
    for comparison in _comparisons(problem, typed, condition, deltas):
        done.append(comparison)
        failure = failure or (None if comparison.agrees() else comparison)
        if failure and len(done) >= _POINTS_FOR_A_FACTOR:
            break
    if not done:
        raise HaarError("This answer has no value at any size that was tried. Is a divisor zero?")
    if failure is None:
        return Verdict(Finding.RIGHT, latex)
    constant = not (value.free_symbols or value.is_Matrix)
    finding, size = Finding.WRONG, "d"
    if not constant and (factor := failure.factor()) != 0 and all(own.agrees(factor) for own in done):
        finding = Finding.FACTOR if problem.scalars or problem.matrices else finding
    if finding is Finding.WRONG and (large := _large_size(problem, value, formula, answer)):
        finding, size = Finding.LARGE_SIZE, large
    values = failure.values or {name: own for name, own in problem.keywords.items() if isinstance(own, int)}
    return Verdict(finding, latex, values, failure.given, None if constant else failure.expected, size)


def _value(problem: Problem) -> Any:
    value = compute(problem).value
    return to_matrix(Ring(()), value) if isinstance(value, np.ndarray) else value.xreplace(problem.outward)


def _formula(answer: Problem, result: Any) -> Any:
    """The answer in the symbols of the result; None if it can be worked out only at given sizes."""
    try:
        value = _value(answer)
    except HaarError:
        return None
    theirs = {symbol.name: symbol for symbol in result.atoms(sp.Symbol)}
    return value.xreplace({symbol: theirs.get(symbol.name, symbol) for symbol in value.atoms(sp.Symbol)})


def _is_same_formula(ours: Any, theirs: Any) -> bool:
    ring = Ring(sorted((own for own in theirs.atoms(sp.Symbol) if own.is_integer), key=str))
    given, expected = _coefficients(ours), _coefficients(theirs)
    return not any(ring.from_sympy(given.get(key, 0) - expected.get(key, 0)) for key in given | expected)


def _comparisons(
    problem: Problem, typed: TypedAnswer, condition: sp.Basic, deltas: Any
) -> Iterator[_Comparison]:
    """Both values at each point where both exist. Matrices stay symbols where no example fits them."""
    for seed, point in enumerate(points(problem, condition, deltas)):
        try:
            sized = read_problem(problem.integrand, {**problem.keywords, **point})
            tries = range(3 if sized.matrices and not point else 1)
            for matrices in (example_matrices(sized, 3 * seed + k) for k in tries):
                yield _compared(problem, typed, point | (matrices if _meet(sized, matrices) else {}))
        except HaarError as error:
            if isinstance(error, TooLargeError) and error.limit == "seconds":
                raise


def _meet(problem: Problem, matrices: Mapping[str, Any]) -> bool:
    """Whether matrices are as the text assumes."""
    try:
        if problem.assumptions:
            check_assumptions(read_problem(problem.integrand, {**problem.keywords, **matrices}))
    except HaarError:
        return False
    return True


def _compared(problem: Problem, typed: TypedAnswer, values: Mapping[str, Any]) -> _Comparison:
    ours = typed.at(values)
    theirs = read_problem(problem.integrand, {**problem.keywords, **values})
    ordered = dict(sorted(values.items(), key=lambda item: (is_matrix(item[1]), item[0])))
    return _Comparison(ordered, _value(ours), _value(theirs), ours.inexact or theirs.inexact)


def _coefficients(value: Any) -> dict[object, sp.Expr]:
    """A value as scalars: a matrix by its entries, a formula by the coefficients of its operators."""
    if isinstance(value, sp.MatrixBase):
        return dict(value.todok())
    if not value.is_Matrix:
        return {(): value}
    return {tuple(matrices): coefficient for coefficient, matrices in matrix_terms(value)}


def _equal(ours: sp.Expr, theirs: sp.Expr, inexact: bool) -> bool:
    if ours == theirs or (gap := sp.expand(ours - theirs)) == 0:
        return True
    if not gap.is_number:
        return False
    scale = abs(ours.evalf(15)) + abs(theirs.evalf(15))
    return bool(abs(gap.evalf(50)) <= (1e-9 * (scale + 1e-3) if inexact else 1e-40 * (scale + 1e-40)))


def _large_size(problem: Problem, value: Any, formula: Any, answer: str) -> str | None:
    """The size in which the answer is the leading term of the result, even one that a keyword has fixed."""
    with suppress(HaarError):
        if not problem.sizes and "d" in problem.keywords:
            problem = read_problem(problem.integrand, {**problem.keywords, "d": None})
            value = _value(problem)
            formula = _formula(TypedAnswer(problem, answer).at({}), value)
        for name, (role, _) in problem.meanings.items():
            if formula is not None and role is Role.SIZE and name in problem.scalars:
                ours, theirs = _coefficients(formula), _coefficients(value)
                size = problem.scalars[name].xreplace(problem.outward)
                if formula == 0 and not value.is_Matrix:  # The limit, where no term leads.
                    ours, theirs = {(): sp.S.One}, {(): value + 1}
                if ours.keys() == theirs.keys() and any(
                    all(_tends_to_one(ours[key] / theirs[key], size, growth) for key in ours)
                    for growth in ((size,) if formula == 0 else (sp.S.One, size))
                ):
                    return name
    return None


def _tends_to_one(ratio: sp.Expr, size: sp.Symbol, growth: sp.Expr) -> bool:
    """Whether a ratio is near 1 at a vast size, when traces are of the order `growth`."""
    rng = random.Random(0)
    ratio = ratio.xreplace(
        {
            part: growth * (rng.randint(2, 99) + sp.I * rng.randint(2, 99))
            for part in stand_ins_for(ratio, size)
        }
    )
    in_exponent = any(power.base.is_Integer and power.exp.has(size) for power in ratio.atoms(sp.Pow))
    values = {symbol: sp.Float(rng.randint(2, 9), 50) for symbol in sorted(ratio.free_symbols, key=str)}
    number = ratio.xreplace(values | {size: sp.Float(40 if in_exponent else _VAST, 50)})
    return bool(number.is_number and number.is_finite and abs(number.evalf(15) - 1) < 1e-3)

"""Run the exact engines on a problem, in the order that the plan gives."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.algebra.arrays import to_matrix
from haarwidgets.algebra.floats import in_floats, nearly_equal
from haarwidgets.algebra.guards import digits_in
from haarwidgets.engines import plan
from haarwidgets.engines.assumptions import check_assumptions
from haarwidgets.engines.characters.engine import with_rules_applied
from haarwidgets.engines.diagrams.engine import Diagrams
from haarwidgets.engines.elements import ElementSums
from haarwidgets.engines.entries import Entries
from haarwidgets.engines.fixed_parts import (
    entry_by_entry,
    with_fixed_parts_worked_out,
    with_numeric_sums_written_out,
)
from haarwidgets.engines.scalars import EngineNotApplicable, Scalars
from haarwidgets.engines.stand_ins import Prepared, prepared
from haarwidgets.errors import HaarError, TooLargeError
from haarwidgets.limits import check_limit, deadline
from haarwidgets.model import tree
from haarwidgets.model.problem import Problem, pointing_into
from haarwidgets.model.tree import Node

_NOISE, _TOLERANCE = 1e-14, 1e-10


class Answer(NamedTuple):
    value: sp.Expr | np.ndarray
    """An array only for a matrix of floats, whose SymPy form is costly and may never be wanted."""
    condition: sp.Basic


@deadline()
def compute(problem: Problem) -> Answer:
    """The exact average. If one engine refuses or runs out of its time, the next is tried."""
    with pointing_into(problem.text):
        check_assumptions(problem)
        problem, root, reasons = after_rules(problem)
        if reasons and isinstance(root, tree.Scalar):
            return _answer(Scalars(problem), root.value)
        if _wholly_given(problem):
            way_out = "Leave d symbolic to get a formula, or ask for a trace or an entry."
            check_limit(
                "entries", int(tree.total(root.rows + root.columns)), "The result has {} entries", way_out
            )
        refusals: dict[plan.Engine, Exception] = {}
        for engine, seconds in plan.attempts(problem, root):
            if engine in refusals:
                continue
            try:
                with deadline(seconds):
                    return _ENGINES[engine](problem, root)
            except EngineNotApplicable as refusal:
                refusals[engine] = refusal.with_traceback(None)
            except TooLargeError as refusal:
                if refusal.limit in ("digits", "degree") or (refusal.limit == "seconds" and seconds is None):
                    raise  # The other engine would meet the same numbers, or the same deadline.
                if refusal.limit != "seconds":
                    refusals[engine] = refusal.with_traceback(None)
            except OverflowError:
                raise HaarError(
                    "A value is too large for floats. Scale the matrices down, or give exact ones."
                ) from None
        too_large = (refusal for refusal in refusals.values() if isinstance(refusal, TooLargeError))
        raise next(too_large, HaarError(str(refusals[plan.Engine.ENTRIES])))


def after_rules(problem: Problem) -> Prepared:
    """The polynomial that is left when the character engine has averaged what it can."""
    try:
        plain = prepared(problem)
    except HaarError as error:
        if not (applied := with_rules_applied(problem)).reasons:
            error.readings += tuple(note.remedy for note in problem.notes if note.remedy)
            raise
    else:
        try:
            if not plan.tries_rules(plain.root) or not (applied := with_rules_applied(problem)).reasons:
                return plain
        except TooLargeError:
            return plain
    if isinstance(applied.problem.root, tree.Scalar):
        return Prepared(applied.problem, applied.problem.root, applied.reasons)
    rest = prepared(applied.problem)
    return rest._replace(reasons=applied.reasons + rest.reasons)


def by_entries(problem: Problem, root: Node) -> Answer:
    """The average of a polynomial, monomial by monomial."""
    scalars = Scalars(problem)
    array = entry_by_entry(scalars, tree.Average(root))
    return _answer(scalars, scalars.ring.to_sympy(array[0, 0]) if root.scalar else array)


def by_elements(problem: Problem, root: Node) -> Answer:
    """The average of a polynomial, as a sum over the elements of its finite groups."""
    scalars = Scalars(problem)
    entries = Entries(scalars, ElementSums(scalars, plan.listed_groups(problem, root)))
    array = entries.matrix(with_numeric_sums_written_out(tree.Average(root)))
    return _answer(scalars, scalars.ring.to_sympy(array[0, 0]) if root.scalar else array)


def by_diagrams(problem: Problem, root: Node) -> Answer:
    """The average of a polynomial, diagram by diagram.

    Floats are multiplied as floats, unless a second run with noise shows that digits cancel.
    """
    answer, rounded = _by_diagrams(problem, root, noise=0)
    if rounded and not nearly_equal(answer.value, _by_diagrams(problem, root, _NOISE)[0].value, _TOLERANCE):
        return _by_diagrams(problem, root, noise=None)[0]
    return answer


_ENGINES: dict[plan.Engine, Callable[[Problem, Node], Answer]] = {
    plan.Engine.ENTRIES: by_entries,
    plan.Engine.ELEMENTS: by_elements,
    plan.Engine.DIAGRAMS: by_diagrams,
}


def _by_diagrams(problem: Problem, root: Node, noise: float | None) -> tuple[Answer, bool]:
    """The answer, and whether anything was rounded on the way to it."""
    plan.check_words(root)
    scalars = Scalars(problem)
    diagrams = Diagrams(scalars, problem.assumptions, noise)
    result = diagrams.average(diagrams.expand(with_fixed_parts_worked_out(scalars, root)))
    array = diagrams.explicit(result, root) if _wholly_given(problem) and not root.scalar else None
    answer = _answer(scalars, diagrams.formula(result, root) if array is None else array)
    return answer, diagrams.normaliser.values.rounded


def _wholly_given(problem: Problem) -> bool:
    """Whether the result can be written entry by entry without a symbol for any matrix."""
    return not problem.matrices and bool(tree.total(problem.root.rows + problem.root.columns).is_number)


def _answer(scalars: Scalars, value: sp.Expr | np.ndarray) -> Answer:
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = to_matrix(scalars.ring, value)
    if isinstance(value, np.ndarray):
        if not np.isfinite(value).all():
            raise OverflowError
    elif scalars.inexact:
        value = in_floats(value)
    else:
        entries = value.values() if isinstance(value, sp.MatrixBase) else [value]
        digits = max(map(digits_in, _rationals(entries)), default=0)
        check_limit(
            "digits", digits, "The numbers in the result have {} digits", "Give floats instead.", times=2
        )
    return Answer(value, scalars.conditions.boolean())


def _rationals(values: Iterable[sp.Basic]) -> list[sp.Rational]:
    """As `atoms`, but a part that many terms share is visited once."""
    parts, waiting = set(), list(values)
    while waiting:
        if (part := waiting.pop()) not in parts:
            parts.add(part)
            waiting += part.args
    return [part for part in parts if isinstance(part, sp.Rational)]

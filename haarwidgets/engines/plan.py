"""Choose the exact engine for a problem, and run it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.algebra.arrays import to_matrix
from haarwidgets.algebra.floats import in_floats, nearly_equal
from haarwidgets.algebra.guards import digits_in
from haarwidgets.algebra.ring import Ring
from haarwidgets.engines.diagrams.engine import Diagrams
from haarwidgets.engines.entries import Entries
from haarwidgets.engines.estimates import entry_work
from haarwidgets.engines.scalars import EngineNotApplicable, Scalars
from haarwidgets.errors import HaarError, TooLargeError
from haarwidgets.limits import check_limit
from haarwidgets.model import tree
from haarwidgets.model.polynomial import as_polynomial
from haarwidgets.model.problem import Problem
from haarwidgets.model.tree import Node
from haarwidgets.work import budget, rehearsal, spend, spent

_NOISE, _TOLERANCE = 1e-14, 1e-10
_SECOND_TRY = 0.4
"""The share of exploring that is left after a refusal, so that both engines refuse within a second."""
_LONG_SUM = 7
"""The size past which a product of given matrices is better left to FLINT, which the diagrams use."""
_INSTANT = 10_000
"""Work for which the other engine is not even asked."""


class Answer(NamedTuple):
    value: sp.Expr | np.ndarray
    """An array only for a matrix of floats, whose SymPy form is costly and may never be wanted."""
    condition: sp.Basic


def compute(problem: Problem) -> Answer:
    """The average by the engine that suits it. If that one refuses, the other is tried."""
    root = as_polynomial(problem.root)
    if _wholly_given(problem) and not root.scalar:
        way_out = "Leave d symbolic to get a formula, or ask for a trace or an entry."
        check_limit(
            "entries", int(tree.total(root.rows + root.columns)), "The result has {} entries", way_out
        )
    ring = Ring(problem.sizes)
    with budget(reading=problem.reading), rehearsal():  # What is too large here is so for both engines.
        for node in root.walk():
            if isinstance(node, tree.Scalar):
                ring.from_sympy(node.value)
        problem = replace(problem, reading=problem.reading + spent())
    diagrams = Diagrams(Scalars(problem, ring.copy()))
    engines: list[Callable[[], Answer]] = [
        lambda: by_diagrams(problem, root, diagrams),
        lambda: by_entries(problem, root, ring),
    ]
    refusals: list[Exception] = []
    try:
        order = engines[:: -1 if _entries_first(problem, root, diagrams) else 1]
    except (EngineNotApplicable, TooLargeError) as refusal:
        order, refusals = engines[1:], [refusal.with_traceback(None)]
    for engine in order:
        if any(isinstance(r, TooLargeError) and r.limit in ("digits", "degree") for r in refusals):
            break  # The other engine would meet the same numbers and denominators.
        try:
            share = _SECOND_TRY if any(isinstance(r, TooLargeError) for r in refusals) else 1
            with budget(share, problem.reading):
                return engine()
        except (EngineNotApplicable, TooLargeError) as refusal:
            refusals.append(refusal.with_traceback(None))
        except OverflowError:
            raise HaarError(
                "A value is too large for floats. Scale the matrices down, or give exact ones."
            ) from None
    raise next((r for r in refusals if isinstance(r, TooLargeError)), HaarError(str(refusals[0])))


def by_entries(problem: Problem, root: Node, ring: Ring | None = None) -> Answer:
    if not tree.total(root.rows + root.columns).is_number or (work := entry_work(root)) == math.inf:
        raise EngineNotApplicable("This needs numbers for its sizes.")
    check_limit("entries", int(tree.total(root.rows + root.columns)), "The result has {} entries")
    spend(0, "Expanding the integrand into entries", ahead=work)
    scalars = Scalars(problem, ring)
    array = Entries(scalars).integrate(root)
    return _answer(scalars, scalars.ring.to_sympy(array[0, 0]) if root.scalar else array)


def by_diagrams(problem: Problem, root: Node, diagrams: Diagrams | None = None) -> Answer:
    """Floats are multiplied as floats, unless a second run with noise shows that digits cancel."""
    diagrams = diagrams or Diagrams(Scalars(problem))
    answer = _averaged(problem, root, diagrams)
    if diagrams.settler.values.rounded:
        with budget():
            disturbed = _averaged(problem, root, Diagrams(Scalars(problem), _NOISE))
        if not nearly_equal(answer.value, disturbed.value, _TOLERANCE):
            with budget():
                return _averaged(problem, root, Diagrams(Scalars(problem), noise=None))
    return answer


def _averaged(problem: Problem, root: Node, diagrams: Diagrams) -> Answer:
    integrand = diagrams.expand(root)
    by_entry = not root.scalar and _wholly_given(problem)
    if by_entry:
        terms = {term.open: poly for term, poly in diagrams.live(integrand).items() if term.open is not None}
        diagrams.settler.values.foresee_matrix(
            terms, int(tree.total(root.rows + root.columns)), problem.inexact
        )
    result = diagrams.average(integrand, root.shape if by_entry else None)
    array = diagrams.explicit(result, root.shape) if by_entry else None
    return _answer(diagrams.scalars, diagrams.formula(result, root) if array is None else array)


def _wholly_given(problem: Problem) -> bool:
    """Whether the result can be written entry by entry without a symbol for any matrix."""
    return not problem.matrices and bool(tree.total(problem.root.rows + problem.root.columns).is_number)


def _entries_first(problem: Problem, root: Node, diagrams: Diagrams) -> bool:
    """Numbered entries go by entries, products of symbolic matrices by diagrams, the rest by their cost."""
    symbolic: set[Node] = set(problem.matrices.values())
    multiplied = long = False
    for node in root.walk():
        if not isinstance(node, tree.Block) and symbolic.intersection(node.children):
            symbolic.add(node)
        if isinstance(node, tree.Product | tree.Trace | tree.Apply):
            inner = tree.total(node.children[0].columns)
            multiplied |= node.random
            long |= not node.random and inner.is_number and bool(inner > _LONG_SUM)
    if root in symbolic or any(isinstance(node, tree.Product | tree.Trace) for node in symbolic):
        return False
    work = entry_work(root)
    if work < _INSTANT or (
        work < math.inf and not long and (problem.sizes or (root.scalar and not multiplied))
    ):
        return True
    with budget(reading=problem.reading):
        return work < math.inf and work < diagrams.work(diagrams.live(diagrams.expand(root)))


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
            "digits", digits / 2, "The numbers in the result count as {} digits", "Give floats instead."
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

"""The exact average, in general and for the values that are given."""

from typing import NamedTuple

import sympy as sp

from haarwidgets.engines.compute import compute
from haarwidgets.errors import HaarError
from haarwidgets.limits import deadline
from haarwidgets.panels.caching import cached
from haarwidgets.panels.integral.compute.matrix import FactoredMatrix, factored
from haarwidgets.panels.integral.setting import Bound, problem_of
from haarwidgets.results.result import Result
from haarwidgets.results.steps import Steps

_QUICK_SECONDS = 2
_MOST_SYMBOLIC_ENTRIES = 81


class Average(NamedTuple):
    bound: Bound
    result: Result
    matrix: FactoredMatrix | None
    """The value, if it is an explicit matrix."""


@cached(6)
def average_of(bound: Bound) -> Average:
    problem = problem_of(bound)
    result = Result(problem, compute(problem))
    explicit = isinstance(result.value, sp.MatrixBase)
    return Average(bound, result, factored(result.value, problem.root) if explicit else None)


@cached(4)
def quick_average(bound: Bound) -> Average | None:
    """An average that would be good to show, unless it is refused or takes long."""
    try:
        with deadline(_QUICK_SECONDS):
            return average_of(bound)
    except HaarError:
        return None


def headline(bound: Bound) -> Average:
    """The average with nothing bound if that is quick to find, and else the one that was asked for."""
    return (bound.names and quick_average(Bound(bound.expression))) or average_of(bound)


def steps(bound: Bound) -> Steps:
    """The steps at the chosen sizes, but with the matrices by their names if that is quick."""
    named = bound.matrices and quick_average(bound._replace(matrices=()))
    return (named or average_of(bound)).result.steps


def entries(average: Average) -> FactoredMatrix:
    """A matrix of numeric size entry by entry, with the entries of unbound matrices as symbols."""
    return average.matrix or factored(average.result.explicit(), problem_of(average.bound).root)


def few_entries(average: Average) -> FactoredMatrix | None:
    """`entries`, if the value is a formula for a matrix and all of its matrices are small."""
    value, symbols = average.result.value, average.result.symbols.values()
    sizes = [sp.Mul(*symbol.shape) for symbol in [value, *symbols] if symbol.is_Matrix]
    if not value.is_Matrix or not all(size.is_number and size <= _MOST_SYMBOLIC_ENTRIES for size in sizes):
        return None
    try:
        return entries(average)
    except HaarError:
        return None

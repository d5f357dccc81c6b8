"""A scalar that depends on one size alone, as a function of that size."""

import contextlib
from typing import NamedTuple

import sympy as sp

from haarwidgets.errors import HaarError
from haarwidgets.limits import checkpoint
from haarwidgets.panels.caching import cached
from haarwidgets.panels.integral.compute.average import average_of
from haarwidgets.panels.integral.setting import Setting, bind, problem_of
from haarwidgets.results.printing.shapes import growth
from haarwidgets.results.result import Result

_SPAN, _TERMS = 12, 3


class AgainstSize(NamedTuple):
    size: sp.Symbol
    values: dict[int, sp.Expr]
    formula: sp.Expr | None
    """None if it has a meaning only at whole sizes, as a sum over the entries of a matrix has."""
    first: int
    """The least size for which the formula holds."""
    series: sp.Expr | None
    """None if the formula has no expansion, or is its own."""


def size_of(setting: Setting) -> str | None:
    """The one size that the result depends on once d is set free, if it is a scalar."""
    try:
        problem = problem_of(bind(setting._replace(d=None)))
    except HaarError:
        return None
    alone = problem.root.scalar and not problem.matrices and len(problem.scalars) == len(problem.sizes) == 1
    return str(problem.sizes[0]) if alone else None


@cached(1)
def against_size(setting: Setting) -> AgainstSize:
    """The exact values on both sides of where the formula begins to hold."""
    result = average_of(bind(setting._replace(d=None))).result
    (size,) = result.symbols.values()
    formula = None if result.value.atoms(sp.MatrixExpr) else result.value
    first = next((k for k in range(1, 1000) if result.condition.subs(size, k)), 1)
    sizes = range(max(first - _SPAN, 1), first + _SPAN)
    values = {}
    for k in sizes:
        checkpoint("Exact values", k - sizes[0], len(sizes))
        with contextlib.suppress(HaarError):  # The integrand may not exist at a small or an odd size.
            holds = formula is not None and result.condition.subs(size, k)
            values[k] = result.value.subs(size, k) if holds else result.at(**{size.name: k}).value
    return AgainstSize(size, values, formula, first, None if formula is None else _expansion(result))


def _expansion(result: Result) -> sp.Expr | None:
    """The first few terms that do not vanish."""
    start = 1 - int(sp.floor(growth(result.value)))
    try:
        series = [result.series(order) for order in range(start, start + 2 * _TERMS - 1)]
    except HaarError:
        return None
    chosen = next((s for s in series if len(sp.Add.make_args(s.removeO().expand())) >= _TERMS), series[-1])
    return chosen if chosen.getO() else None

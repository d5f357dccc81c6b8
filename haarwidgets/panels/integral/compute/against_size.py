"""A scalar as a function of its one size, or of an exponent, and its limit for a large size."""

import contextlib
from typing import NamedTuple

import sympy as sp

from haarwidgets.errors import HaarError
from haarwidgets.limits import checkpoint, deadline
from haarwidgets.model.checking.integers import Role
from haarwidgets.panels.caching import cached
from haarwidgets.panels.integral.compute.average import average_of
from haarwidgets.panels.integral.setting import Bound, Setting, bind, problem_of
from haarwidgets.results.printing.shapes import growth
from haarwidgets.results.result import Result

_SPAN, _TERMS = 12, 3
_SECONDS = 5
"""A value that takes longer is left out."""
_USUAL = {Role.SIZE: 5, Role.PARAMETER: 2}
"""The value of a size and of an exponent that has none, while the other varies."""


class Axis(NamedTuple):
    name: str
    bound: Bound
    """With a value for every other scalar."""
    is_size: bool
    drawn: bool
    """False if matrices are unbound, so that there is only a limit to show."""


class Dependence(NamedTuple):
    axis: Axis
    symbol: sp.Symbol
    values: dict[int, sp.Expr]
    formula: sp.Expr | None
    """None if it has a meaning only at whole numbers, as a sum over the entries of a matrix has."""
    first: int
    """The least value for which the formula holds."""
    series: sp.Expr | None
    """None if the formula has no expansion, or is its own."""
    limit: sp.Expr | None


def axes_of(setting: Setting) -> list[Axis]:
    """The size and the exponents that a scalar result can be shown against."""
    try:
        roles = {name: role for name, (role, _) in problem_of(bind(setting)).meanings.items()}
        exponents = _exponents(setting)
        varied = [name for name, role in roles.items() if role is Role.SIZE] + exponents
        axes = [_axis(setting, name, {own: roles[own] for own in varied}) for name in varied]
    except HaarError:
        return []
    found = [axis for axis in axes if axis]
    return [axis for axis in found if not axis.is_size][:1] + [axis for axis in found if axis.is_size][:1]


def _exponents(setting: Setting) -> list[str]:
    with contextlib.suppress(HaarError):
        general = problem_of(Bound(setting.expression))
        whole = (name for name, symbol in general.scalars.items() if symbol.is_integer)
        return [name for name in whole if general.meanings[name].role is Role.PARAMETER]
    return []


def _axis(setting: Setting, name: str, roles: dict[str, Role]) -> Axis | None:
    values = tuple(pair for pair in setting.values if pair[0] != name)
    try:
        bound = bind(setting._replace(d=None if name == "d" else setting.d, values=values))
        unbound = problem_of(bound).scalars
        usual = [(own, _USUAL[role]) for own, role in roles.items() if own in unbound and role != roles[name]]
        problem = problem_of(bound := bound._replace(scalars=(*bound.scalars, *usual)))
    except HaarError:
        return None
    is_size = roles[name] is Role.SIZE
    if not problem.root.scalar or list(problem.scalars) != [name] or (problem.matrices and not is_size):
        return None
    return Axis(name, bound, is_size, not problem.matrices)


@cached(2)
def dependence(axis: Axis) -> Dependence:
    """The exact values on both sides of where the formula begins to hold."""
    try:
        result = average_of(axis.bound).result
    except HaarError:
        if not axis.drawn:
            raise
        symbol = problem_of(axis.bound).scalars[axis.name]
        if not (values := _values(axis, None, range(1, 1 + _SPAN // 2))):
            raise
        return Dependence(axis, symbol, values, None, 1, None, None)
    symbol, limit = result.symbols[axis.name], _limit(result) if axis.is_size else None
    if not axis.drawn:
        return Dependence(axis, symbol, {}, None, 1, None, limit)
    first = next((k for k in range(1, 1000) if result.condition.subs(symbol, k)), 1)
    # Sizes such as 2^n grow too fast for a long span.
    span = _SPAN if symbol in problem_of(axis.bound).sizes or not axis.is_size else _SPAN // 2
    places = range(max(first - span, 1), first + span)
    signs = any(power.base == -1 for power in result.value.atoms(sp.Pow))
    smooth = not (signs or result.value.atoms(sp.MatrixExpr, sp.KroneckerDelta))
    values = _values(axis, result if smooth else None, places)
    formula = result.value if smooth and result.condition.subs(symbol, max(values, default=first)) else None
    if first > 1 and _exponents(Setting(axis.bound.expression)):  # The general formula may hold sooner.
        formula, first = None, 1
    series = _expansion(result) if axis.is_size and formula is not None else None
    return Dependence(axis, symbol, values, formula, first, series, limit)


def _values(axis: Axis, general: Result | None, places: range) -> dict[int, sp.Expr]:
    """By the formula where it holds, and else afresh."""
    values = {}
    for k in places:
        checkpoint("Exact values", k - places[0], len(places))
        if general and general.condition.subs(symbol := general.symbols[axis.name], k):
            values[k] = general.value.subs(symbol, k)
            continue
        with (
            contextlib.suppress(HaarError),
            deadline(_SECONDS),
        ):  # It may not exist at a small or an odd size.
            bound = axis.bound._replace(scalars=(*axis.bound.scalars, (axis.name, k)))
            values[k] = average_of(bound).result.value
    return values


def _limit(result: Result) -> sp.Expr | None:
    try:
        return result.limit()
    except HaarError:
        return None


def _expansion(result: Result) -> sp.Expr | None:
    """The first few terms that do not vanish."""
    start = 1 - int(sp.floor(growth(result.value)))
    try:
        series = [result.series(order) for order in range(start, start + 2 * _TERMS - 1)]
    except HaarError:
        return None
    chosen = next((s for s in series if len(sp.Add.make_args(s.removeO().expand())) >= _TERMS), series[-1])
    return chosen if chosen.getO() else None

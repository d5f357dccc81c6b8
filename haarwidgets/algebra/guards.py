"""Checks that keep SymPy, whose work cannot be counted, from constants on which it would take too long."""

import math
from collections.abc import Iterable
from functools import lru_cache

import sympy as sp

from haarwidgets.base.errors import Span
from haarwidgets.base.limits import check_limit

_FUNCTION, _SUM = 17, 8
"""What a level counts as against the limit on nesting: by default, four functions of sums fit."""


def check_depth(value: sp.Basic, span: Span | None = None) -> None:
    """SymPy seeks a constant's sign or value at every turn, in a time that is exponential in its depth."""
    if not value.is_Atom:
        what = "The functions, roots and sums in this constant count as nested {} deep"
        check_limit("nesting", _depth(value, True), what, "Simplify it, or write a decimal.", span)


@lru_cache(maxsize=1024)
def _depth(value: sp.Basic, outermost: bool = False) -> int:
    if value.is_Atom or not isinstance(value, sp.Expr) or value.is_Matrix:
        return 0
    if value.is_Mul or (value.is_Add and outermost):
        return max(_depth(part, outermost) for part in value.args)
    inner = max(map(_depth, value.args))
    rational = value.is_Add or (value.is_Pow and value.exp.is_Integer)
    if rational and not all(symbol.is_real for symbol in value.free_symbols):
        return inner  # With a complex parameter in it, there is no sign or value to find.
    return inner + (_SUM if value.is_Add else _FUNCTION * any(not part.is_Atom for part in value.args))


def check_sum(terms: Iterable[sp.Expr], span: Span | None = None) -> None:
    """Refuse fractions whose common denominator is too long, before they are added."""
    denominators: dict[sp.Expr, int] = {}
    for summand in (summand for term in terms for summand in sp.Add.make_args(term)):
        coefficient, rest = summand.as_coeff_Mul(rational=True)
        common = denominators[rest] = math.lcm(denominators.get(rest, 1), coefficient.q)
        check_limit("digits", math.log10(common) / 2, "This sum counts as {} digits", "Use decimals.", span)


def is_zero(number: sp.Expr) -> bool:
    """Whether a number cannot be told from zero, without multiplying it out."""
    try:
        return not number.evalf(strict=True)
    except sp.PrecisionExhausted:
        return True

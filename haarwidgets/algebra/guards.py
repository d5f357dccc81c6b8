"""Sizes of constants, and checks that keep SymPy from those on which it would take too long."""

import math
from collections.abc import Iterable
from functools import lru_cache

import sympy as sp

from haarwidgets.algebra.sympy_internals import decimal_exponent
from haarwidgets.errors import Span
from haarwidgets.limits import check_limit

NOT_FINITE = {type(value) for value in (sp.nan, sp.zoo, sp.oo, -sp.oo)}

_SPARE_DIGITS = 200
_VAST = 10**300


def check_nesting(value: sp.Basic, span: Span | None = None) -> None:
    """SymPy seeks a constant's sign or value at every turn, in a time that is exponential in its depth."""
    if not value.is_Atom:
        what = "This constant has functions, roots and sums nested {} deep"
        check_limit("nesting", _depth(value, True), what, "Simplify it, or write a decimal.", span, 1 / 8)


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
    return inner + 1 if value.is_Add or any(not part.is_Atom for part in value.args) else inner


def check_sum(terms: Iterable[sp.Expr], span: Span | None = None) -> None:
    """Refuse fractions whose common denominator is too long, before they are added."""
    denominators: dict[sp.Expr, int] = {}
    for summand in (summand for term in terms for summand in sp.Add.make_args(term)):
        coefficient, rest = summand.as_coeff_Mul(rational=True)
        common = denominators[rest] = math.lcm(denominators.get(rest, 1), coefficient.q)
        check_limit(
            "digits",
            math.log10(common),
            "The common denominator of this sum has {} digits",
            "Use decimals.",
            span,
            2,
        )


def digits_in(value: sp.Basic) -> float:
    """A bound on the digits of any number that expanding `value` gives."""
    if value.is_Rational:
        return math.log10(max(abs(value.p), value.q))
    if (value.is_Atom and not value.is_Float) or isinstance(value, sp.MatrixExpr | sp.Tuple):
        return 0.5 * isinstance(value, sp.NumberSymbol)
    if value.is_Float:
        return abs(decimal_exponent(value)) if value else 0
    return _digits_in_compound(value)


@lru_cache(maxsize=1024)
def _digits_in_compound(value: sp.Basic) -> float:
    if value.is_Pow or isinstance(value, sp.exp):
        base, exponent = (sp.Integer(3), value.exp) if isinstance(value, sp.exp) else value.args
        return magnitude(exponent) * digits_in(base)
    if isinstance(value, sp.Product):
        return digits_in_product(*value.args)
    parts = [digits_in(argument) for argument in value.args]
    return max(parts) + math.log10(len(parts)) if value.is_Add else sum(parts)


def digits_in_product(factor: sp.Expr, *ranges: sp.Tuple) -> float:
    """At least one for each factor. SymPy multiplies them all exactly, even for a float."""
    counts = (high - low for _, low, high in ranges)
    factors = math.prod(magnitude(count) + 1 for count in counts if count.is_Rational)
    return min(factors, _VAST) * (1 + digits_in(factor))


def magnitude(exponent: sp.Expr) -> float:
    """A bound on the absolute value, as a float."""
    if exponent.is_Rational:
        return min(abs(exponent.p), _VAST * exponent.q) / exponent.q
    return 10.0 ** min(digits_in(exponent), 300)


def is_finite(value: sp.Basic) -> bool:
    """Whether no part is infinite or undefined. SymPy's `has` takes longer to start than this to end."""
    return type(value) not in NOT_FINITE and all(map(is_finite, value.args))


def may_divide_by_zero(base: sp.Expr, exponent: sp.Expr) -> bool:
    """Whether a power is a division by something other than a plain number."""
    return not (base.is_Rational and base.p) and bool(exponent.is_negative)


def is_whole_root(value: sp.Expr) -> bool:
    """Whether it is the square root of a whole number above 1."""
    return bool(value.is_Pow and value.exp is sp.S.Half and value.base.is_Integer and value.base.p > 1)


def one_over(value: sp.Expr) -> sp.Expr:
    """1/value. SymPy would seek the sign of a sum, at a cost that doubles with each level of a fraction."""
    return sp.Pow(value, -1, evaluate=False) if value.is_Add and not value.is_number else 1 / value


def is_zero(value: sp.Expr) -> bool:
    """Whether it is a number that vanishes, such as log 6 − log 2 − log 3, which SymPy does not see.

    A number that does not vanish shows the same first digits at two precisions, both far beyond its own.
    """
    if value.is_Atom or not value.is_number:
        return value == 0 or (value.is_Float and not value)
    most = _SPARE_DIGITS + 2 * int(digits_in(value))
    rough, fine = (value.evalf(15 * k, maxn=most * k) for k in (1, 2))
    return bool(abs(rough - fine) >= abs(fine) / 1000)

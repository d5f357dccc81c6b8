"""Rational functions of the sizes."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from haarwidgets.algebra.factoring import HIGHEST_FACTORED, factored
from haarwidgets.algebra.sympy_internals import assembled
from haarwidgets.limits import check_limit, checkpoint

Number = Any
"""An `int`, a FLINT rational or a `Ratio`. They mix freely in arithmetic."""


_SHORT, _SMALL = 4, 200


class Ratio:
    """A quotient of two FLINT polynomials, in lowest terms and with a monic denominator."""

    __slots__ = ("den", "num")

    def __init__(self, num: fmpq_mpoly, den: fmpq_mpoly) -> None:
        self.num, self.den = num, den

    @staticmethod
    def reduced(num: fmpq_mpoly, den: fmpq_mpoly) -> Number:
        """num/den in lowest terms: a plain rational if no size is left in it."""
        if num.is_zero():
            return fmpq(0)
        common = num.gcd(den) * den.leading_coefficient()
        return Ratio._checked(num / common, den / common)

    @staticmethod
    def _checked(num: fmpq_mpoly, den: fmpq_mpoly) -> Number:
        """Refuse a denominator that is too long for FLINT, whose calls cannot be interrupted."""
        checkpoint()
        check_limit(
            "degree", int(den.total_degree()), "A denominator has degree {}", "Give d a number.", times=3
        )
        if len(den) > _SHORT:
            bits = max(den.coefficient(k).height_bits() for k in (len(den) // 2, len(den) - 1))
            what = "Multiplied out, a denominator has numbers of {} digits"
            check_limit("digits", bits * math.log10(2), what, "Use smaller numbers.", times=2)
        return num.leading_coefficient() if num.is_constant() and den.is_one() else Ratio(num, den)

    def __add__(self, other: Number) -> Number:
        if not isinstance(other, Ratio):
            return Ratio(self.num + self.den * other, self.den)
        if self.den == other.den:
            return Ratio.reduced(self.num + other.num, self.den)
        # Only what the denominators share can cancel, and that is quicker to try than all of them.
        shared = self.den.gcd(other.den)
        ours, theirs = self.den / shared, other.den / shared
        den = _product(ours, other.den)
        num = _product(self.num, theirs) + _product(other.num, ours)
        common = num.gcd(shared)
        return Ratio._checked(num / common, den / common)

    def __mul__(self, other: Number) -> Number:
        if isinstance(other, Ratio):
            return Ratio.reduced(_product(self.num, other.num), _product(self.den, other.den))
        return Ratio(self.num * other, self.den) if other else fmpq(0)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Ratio":
        return Ratio(-self.num, self.den)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __truediv__(self, other: Number) -> Number:
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: Number) -> Number:
        lead = self.num.leading_coefficient()
        return Ratio(self.den / lead, self.num / lead) * other

    def __pow__(self, exponent: int) -> Number:
        return Ratio(self.num**exponent, self.den**exponent) if exponent else fmpq(1)

    def terms_of_power(self, exponent: int) -> int:
        """A bound on the terms above or below the line."""
        return max(
            min(
                math.comb(exponent + len(part) - 1, exponent),
                math.prod(int(k) * exponent + 1 for k in part.degrees()),
            )
            for part in (self.num, self.den)
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio) and self.num == other.num and self.den == other.den

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        return f"({self.num})/({self.den})"


def _product(left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    """In many sizes the terms multiply, and FLINT cannot be interrupted."""
    if (terms := len(left) * len(right)) > _SMALL:
        dense = math.prod(int(a + b) + 1 for a, b in zip(left.degrees(), right.degrees(), strict=True))
        check_terms(min(terms, dense))
    return left * right


def check_terms(terms: float) -> None:
    what = "A fraction in the sizes has up to {} terms"
    check_limit("terms", terms, what, "Use fewer sizes, or give them numbers.", times=1 / 10)


def generators(count: int) -> list[Ratio]:
    """`count` independent sizes."""
    context = fmpq_mpoly_ctx.get(("x", count), "deglex")
    return [Ratio(generator, context.constant(1)) for generator in context.gens()]


(SIZE,) = generators(1)
"""The size of a measure while it is symbolic. `substitute` puts the problem's own size in its place."""


def of_size(num: fmpq_poly, den: fmpq_poly) -> Number:
    """The quotient of two univariate polynomials, as a function of `SIZE`."""
    context = SIZE.num.context()
    return Ratio.reduced(
        *(context.from_dict({(k,): c for k, c in enumerate(part.coeffs()) if c}) for part in (num, den))
    )


def substitute(value: Number, size: Number) -> Number:
    """A function of `SIZE` at `size`, which is a polynomial in other sizes."""
    if not isinstance(value, Ratio) or (size.num.context() is SIZE.num.context() and size == SIZE):
        return value
    check_terms((size + 1).terms_of_power(int(max(value.num.total_degree(), value.den.total_degree()))))
    context = size.num.context()
    return Ratio.reduced(value.num.compose(size.num, ctx=context), value.den.compose(size.num, ctx=context))


def at_generic_sizes(value: Number) -> fmpq:
    """The value at sizes that are no fractions of few digits, so that it has no zero there by chance."""
    if not isinstance(value, Ratio):
        return value
    sizes = [fmpq(3**37 + 7**k, 2**53 + k) for k in range(value.num.context().nvars())]
    return value.num(*sizes) / value.den(*sizes)


def common_denominator(values: Iterable[Number]) -> Number:
    """The least polynomial whose product with each of the values is a polynomial."""
    common: Number = fmpq(1)
    for value in values:
        if isinstance(rest := value * common, Ratio):
            common = common * Ratio.reduced(rest.den, rest.den**0)
    return common


def rising(start: Number, count: int, step: int = 1) -> Number:
    """start (start + step) … with `count` factors."""
    product = fmpq(1)
    for k in range(count):
        product = product * (start + k * step)
    return product


def to_sympy(value: Number, symbols: Sequence[sp.Expr] = ()) -> sp.Expr:
    """A number, or a rational function in `symbols`: factored, unless it is a polynomial."""
    if not isinstance(value, Ratio):
        return _rational(fmpq(value))
    if not all(symbol.is_Symbol for symbol in symbols):
        dummies = [sp.Dummy() for _ in symbols]
        return to_sympy(value, dummies).xreplace(dict(zip(dummies, symbols, strict=True)))
    if value.den.is_one():
        return _polynomial(tuple(value.num.terms()), tuple(symbols))
    (above, numerator), (below, denominator) = factored(value.num, HIGHEST_FACTORED), factored(value.den)
    factors = [
        _power(_polynomial(tuple(factor.terms()), tuple(symbols)), sign * int(exponent))
        for sign, part in ((1, numerator), (-1, denominator))
        for factor, exponent in part
    ]
    return assembled(sp.Mul, _rational(above / below), factors)


def _rational(value: fmpq) -> sp.Rational:
    return (
        sp.Rational.from_coprime_ints(int(value.p), int(value.q))
        if value.q != 1
        else sp.Integer(int(value.p))
    )


def _power(base: sp.Expr, exponent: int) -> sp.Expr:
    return base if exponent == 1 else sp.Pow(base, exponent, evaluate=False)


@lru_cache(maxsize=1024)
def _polynomial(terms: tuple[tuple[tuple[int, ...], fmpq], ...], symbols: tuple[sp.Expr, ...]) -> sp.Expr:
    constant, summands = sp.S.Zero, []
    for exponents, coefficient in terms:
        powers = [_power(symbol, int(k)) for symbol, k in zip(symbols, exponents, strict=True) if k]
        if powers:
            summands.append(assembled(sp.Mul, _rational(coefficient), powers))
        else:
            constant = _rational(coefficient)
    return assembled(sp.Add, constant, summands)

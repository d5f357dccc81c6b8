"""Sparse polynomials whose coefficients are rational functions of the sizes."""

import math
from collections.abc import Hashable, Iterable, Iterator
from itertools import accumulate
from operator import mul

from flint import fmpq

from haarwidgets.algebra.ratio import Number, Ratio, check_terms
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint

Monomial = tuple[int, ...]
"""The numbers of its variables, sorted, each as often as it occurs. Variable 0 is the imaginary unit."""


class Poly:
    """A polynomial in numbered variables. FLINT's own would need to know every variable in advance."""

    __slots__ = ("terms",)

    def __init__(self, terms: dict[Monomial, Number]) -> None:
        self.terms = terms

    @staticmethod
    def constant(real: Number, imaginary: Number = 0) -> "Poly":
        parts = (((), real), ((0,), imaginary))
        return Poly({monomial: fmpq(c) if isinstance(c, int) else c for monomial, c in parts if c})

    @staticmethod
    def collect(terms: Iterable[tuple[Monomial, Number]]) -> "Poly":
        total: dict[Monomial, Number] = {}
        for monomial, coefficient in terms:
            earlier = total.get(monomial)
            total[monomial] = coefficient if earlier is None else earlier + coefficient
        return _without_zeros(total)

    @staticmethod
    def sum(summands: Iterable["Poly"]) -> "Poly":
        total = Poly.collect(term for summand in summands for term in summand.terms.items())
        check_limit("terms", len(total.terms), "The expansion has {} terms", LESS_WORK)
        return total

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "Poly") -> "Poly":
        return Poly.sum((self, other)) if self.terms and other.terms else self or other

    def __mul__(self, other: "Poly") -> "Poly":
        if not (self.terms and other.terms):
            return ZERO
        steps = len(self.terms) * len(other.terms)
        if steps > 1:  # A number times a sum needs no new monomials.
            factor, rest = (self, other) if len(self.terms) == 1 else (other, self)
            if len(factor.terms) == 1 and () in factor.terms:
                return rest if factor.terms[()] == 1 else rest.scaled(factor.terms[()])
        total: dict[Monomial, Number] = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                monomial, coefficient = tuple(sorted(left + right)), a * b
                if monomial[:2] == (0, 0):
                    monomial, coefficient = monomial[2:], -coefficient
                earlier = total.get(monomial)
                total[monomial] = coefficient if earlier is None else earlier + coefficient
            if steps > 100:
                checkpoint()
                check_limit("terms", len(total), "The expansion has at least {} terms", LESS_WORK)
        return _without_zeros(total)

    def __pow__(self, exponent: int) -> "Poly":
        if exponent < 3 or not self.terms:
            return math.prod([self] * exponent, start=ONE)
        for coefficient in self.terms.values():
            if isinstance(coefficient, Ratio):
                check_terms(coefficient.terms_of_power(exponent))
            else:
                digits = exponent * _odd_bits(int(coefficient.q)) * math.log10(2)
                check_limit(
                    "digits",
                    digits,
                    "The denominator of this power has {} digits",
                    "Give floats instead.",
                    times=2,
                )
        choices = math.comb(exponent + len(self.terms) - 1, exponent)
        variables, degree = len(set().union(*self.terms)), max(map(len, self.terms)) * exponent
        if choices > exponent * math.comb(degree + variables, degree):
            return math.prod([self] * exponent, start=ONE)
        if all(len(monomial) < 2 and monomial != (0,) for monomial in self.terms):
            check_limit("terms", choices, "This power has {} terms", LESS_WORK)
        check_limit("work", choices, "Multiplying out this power gives {} products", LESS_WORK, times=1 / 3)
        return Poly.collect(self._multinomial(exponent))

    def _multinomial(self, exponent: int) -> Iterator[tuple[Monomial, Number]]:
        """A term of the power for each multiset of terms."""
        partial: list[tuple[Monomial, Number, int]] = [((), fmpq(1), exponent)]
        for place, (factors, coefficient) in enumerate(self.terms.items(), 1):
            powers = list(accumulate([coefficient] * exponent, mul, initial=fmpq(1)))
            earlier, partial = partial, []
            for monomial, weight, left in earlier:
                checkpoint()
                whole = sorted(monomial + factors * left)
                pairs = whole.count(0) // 2
                yield tuple(whole[2 * pairs :]), weight * powers[left] * (-1) ** pairs
                for k in range(left if place < len(self.terms) else 0):
                    partial.append(
                        (monomial + factors * k, weight * math.comb(left, k) * powers[k], left - k)
                    )

    def key(self) -> Hashable:
        """The terms as a key of a dictionary. A FLINT rational is hashed ten times faster by its parts."""
        return frozenset([(m, c.p, c.q) if isinstance(c, fmpq) else (m, c) for m, c in self.terms.items()])

    def scaled(self, factor: Number) -> "Poly":
        return Poly({monomial: c * factor for monomial, c in self.terms.items()}) if factor else ZERO

    def parts(self) -> tuple[Number, Number] | None:
        """The real and imaginary part, if the polynomial holds no variable but the imaginary unit."""
        if all(monomial in ((), (0,)) for monomial in self.terms):
            return self.terms.get((), fmpq(0)), self.terms.get((0,), fmpq(0))
        return None


def _odd_bits(number: int) -> int:
    """The length of a number without its factors 2, which are those of floats that were taken exactly."""
    return number.bit_length() - (number & -number).bit_length()


def _without_zeros(terms: dict[Monomial, Number]) -> Poly:
    """In place, since long monomials are slow to hash."""
    if not all(terms.values()):
        for monomial in [monomial for monomial, coefficient in terms.items() if not coefficient]:
            del terms[monomial]
    return Poly(terms)


ZERO = Poly({})
ONE = Poly.constant(1)

"""Sparse polynomials whose coefficients are rational functions of the sizes."""

import math
from collections.abc import Iterable

from flint import fmpq

from haarwidgets.algebra.ratio import Number, Ratio
from haarwidgets.base.limits import LESS_WORK, check_limit, spend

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
            total[monomial] = total[monomial] + coefficient if monomial in total else coefficient
        return Poly({monomial: c for monomial, c in total.items() if c})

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
        if steps > 16:
            degree = len(next(iter(self.terms))) + len(next(iter(other.terms)))
            spend(steps * (1.5 + degree / 8), "Expanding the integrand")
        total: dict[Monomial, Number] = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                monomial, coefficient = tuple(sorted(left + right)), a * b
                if monomial[:2] == (0, 0):
                    monomial, coefficient = monomial[2:], -coefficient
                total[monomial] = total[monomial] + coefficient if monomial in total else coefficient
            if steps > 1000:
                check_limit("terms", len(total), "The expansion has at least {} terms", LESS_WORK)
        return Poly({monomial: c for monomial, c in total.items() if c})

    def __pow__(self, exponent: int) -> "Poly":
        count = len(self.terms)
        if exponent > 2 and count > 2 and all(len(monomial) == 1 and monomial[0] for monomial in self.terms):
            return self._multinomial(exponent)
        if exponent > 2 and count > 2:
            variables, degree = len(set().union(*self.terms)), max(map(len, self.terms)) * exponent
            terms = min(math.comb(exponent + count - 1, exponent), math.comb(degree + variables, degree))
            check_limit("terms", terms // 30, "This power has at least {} terms", LESS_WORK)
        for coefficient in self.terms.values() if exponent > 2 else ():
            if isinstance(coefficient, Ratio):
                check_limit(
                    "terms",
                    10 * coefficient.terms_of_power(exponent),
                    "This power counts as {} terms",
                    LESS_WORK,
                )
        result = ONE
        for _ in range(exponent):
            result = result * self
        return result

    def _multinomial(self, exponent: int) -> "Poly":
        """A power of a sum of distinct variables, each of its terms formed once."""
        count = math.comb(exponent + len(self.terms) - 1, exponent)
        check_limit("terms", count, "This power has {} terms", LESS_WORK)
        spend(3 * count, "Expanding the integrand")
        done: dict[Monomial, Number] = {}
        partial: list[tuple[Monomial, Number]] = [((), fmpq(1))]
        for place, (variable, coefficient) in enumerate(sorted(self.terms.items()), 1):
            earlier, partial = partial, []
            for monomial, weight in earlier:
                left = exponent - len(monomial)
                done[monomial + variable * left] = weight * coefficient**left
                for k in range(left if place < len(self.terms) else 0):
                    partial.append((monomial + variable * k, weight * math.comb(left, k) * coefficient**k))
        return Poly(done)

    def scaled(self, factor: Number) -> "Poly":
        return Poly({monomial: c * factor for monomial, c in self.terms.items()}) if factor else ZERO

    def parts(self) -> tuple[Number, Number] | None:
        """The real and imaginary part, if the polynomial holds no variable but the imaginary unit."""
        if all(monomial in ((), (0,)) for monomial in self.terms):
            return self.terms.get((), fmpq(0)), self.terms.get((0,), fmpq(0))
        return None


ZERO = Poly({})
ONE = Poly.constant(1)

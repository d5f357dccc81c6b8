"""Sparse polynomials whose coefficients are rational functions of the sizes."""

from collections.abc import Iterable

from flint import fmpq

from haarwidgets.algebra.ratio import Number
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
            spend(2 * steps, "Expanding the integrand")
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
        result = ONE
        for _ in range(exponent):
            result = result * self
        return result

    def scaled(self, factor: Number) -> "Poly":
        return Poly({monomial: c * factor for monomial, c in self.terms.items()}) if factor else ZERO

    def parts(self) -> tuple[Number, Number] | None:
        """The real and imaginary part, if the polynomial holds no variable but the imaginary unit."""
        if all(monomial in ((), (0,)) for monomial in self.terms):
            return self.terms.get((), fmpq(0)), self.terms.get((0,), fmpq(0))
        return None


ZERO = Poly({})
ONE = Poly.constant(1)

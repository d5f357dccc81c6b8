"""The scalars of one problem, and their conversion from and to SymPy."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from itertools import starmap
from typing import Any

import sympy as sp
from flint import fmpq
from sympy.matrices.expressions.matexpr import MatrixElement

from haarwidgets.algebra import ratio
from haarwidgets.algebra.guards import NOT_FINITE, digits_in, is_whole_root, is_zero, magnitude, one_over
from haarwidgets.algebra.poly import ONE, Monomial, Poly
from haarwidgets.algebra.ratio import Number, Ratio
from haarwidgets.algebra.real_symbols import conjugate
from haarwidgets.algebra.sympy_internals import distinct_product, distinct_sum
from haarwidgets.errors import HaarError
from haarwidgets.limits import check_limit, checkpoint

_MOST_ROOTS, _MOST_ROOT_DIGITS = 8, 12
_SHORT_SUM = 64
_PLAIN = (sp.Symbol, MatrixElement, sp.Trace)


class Ring:
    """Polynomials over the rational functions of `sizes`. Whatever is no size becomes a variable."""

    def __init__(self, sizes: Sequence[sp.Symbol]) -> None:
        self.sizes = tuple(sizes)
        self._generators = dict(zip(sizes, ratio.generators(len(sizes)), strict=True))
        self.atoms: list[Any] = [sp.I]
        """What each variable stands for: a SymPy expression, or a key that an engine chose."""
        self.conjugates: dict[int, int] = {}
        """Variables whose product with the given partner is written as a squared modulus."""
        self._converted: dict[sp.Expr, Poly] = {}
        self._numbers: dict[Hashable, int] = {sp.I: 0}

    def number_of(self, atom: Hashable) -> int:
        if atom not in self._numbers:
            self._numbers[atom] = len(self.atoms)
            self.atoms.append(atom)
        return self._numbers[atom]

    def variable(self, atom: Hashable) -> Poly:
        return Poly({(self.number_of(atom),): fmpq(1)})

    def size(self, size: sp.Expr) -> Number:
        """A polynomial in the sizes as a coefficient."""
        return self.from_sympy(size).terms.get((), fmpq(0))

    def from_sympy(self, value: sp.Expr) -> Poly:
        if value.is_Atom:
            return self._convert(value)
        if value not in self._converted:  # A continued fraction meets each of its parts again at each level.
            self._converted[value] = self._convert(value)
        return self._converted[value]

    def _convert(self, value: sp.Expr) -> Poly:
        if value.is_Rational:
            return Poly.constant(fmpq(value.p, value.q))
        if value.is_Float:
            return self.from_sympy(sp.Rational(value))
        if value in self._generators:
            return Poly.constant(self._generators[value])
        if value.is_Add:
            return self._sum(value.args)
        if value.is_Mul:
            return math.prod(map(self.from_sympy, value.args), start=ONE)
        if value.is_Pow and value.exp.is_Rational:
            return self._power(value.base, value.exp)
        if type(value) in NOT_FINITE:
            raise HaarError("The integrand is not finite: it has a division by zero or the log of zero.")
        return self.variable(value)

    def _sum(self, terms: Sequence[sp.Expr]) -> Poly:
        """By halves, so that most additions of fractions are between short ones."""
        if len(terms) <= _SHORT_SUM:
            return Poly.sum(map(self.from_sympy, terms))
        return Poly.sum(map(self._sum, (terms[: len(terms) // 2], terms[len(terms) // 2 :])))

    def _power(self, base: sp.Expr, exponent: sp.Rational) -> Poly:
        whole, rest = divmod(exponent.p, exponent.q)
        check_limit(
            "degree", magnitude(sp.Integer(whole)), "A power has degree {}", "Lower the exponent.", times=2
        )
        root = self.variable(sp.Pow(base, sp.Rational(rest, exponent.q))) if rest else ONE
        if isinstance(base, sp.Abs) and whole > 1:
            square = self.from_sympy(base.args[0]) * self.from_sympy(conjugate(base.args[0]))
            return root * square ** (whole // 2) * self.variable(base) ** (whole % 2)
        if whole == 0:
            return root
        poly = self.from_sympy(base)
        return root * (poly if whole > 0 else self.inverse(poly)) ** abs(whole)

    def inverse(self, poly: Poly) -> Poly:
        """1/poly. What cannot be cleared from below the line becomes a variable."""
        checkpoint()
        poly = self.tidy(poly)
        if self.vanishes(poly):
            raise HaarError("This is a division by zero. Change the divisor or the values that it holds.")
        if parts := poly.parts():
            real, imaginary = parts
            if not imaginary:
                return Poly.constant(1 / real)
            norm = real * real + imaginary * imaginary
            return Poly.constant(real / norm, -imaginary / norm)
        value = self.to_sympy(poly)
        if _has_few_roots(value):
            value = sp.radsimp(1 / value)
            return self.variable(value) if value.as_numer_denom()[1].is_Add else self._reciprocal(value)
        return self._reciprocal(one_over(value))

    def vanishes(self, poly: Poly) -> bool:
        """Whether it is zero, be that only by a relation between numbers, as in a sum of roots of unity."""
        numbers = {k for k in set().union(*poly.terms) if getattr(self.atoms[k], "is_number", False)}
        if numbers <= {0}:
            return not poly
        coefficients: dict[Monomial, dict[Monomial, Number]] = {}
        for monomial, coefficient in poly.terms.items():
            free = tuple(k for k in monomial if k not in numbers)
            number = tuple(k for k in monomial if k in numbers)
            coefficients.setdefault(free, {})[number] = ratio.at_generic_sizes(coefficient)
        return all(is_zero(sp.Add(*starmap(self._term, terms.items()))) for terms in coefficients.values())

    def _reciprocal(self, value: sp.Expr) -> Poly:
        """A product of powers, in which what is left below the line becomes a variable."""
        result = ONE
        for factor in sp.Mul.make_args(value):
            base, exponent = factor.as_base_exp()
            if exponent.is_Integer and exponent < 0 and self.from_sympy(base).parts() is None:
                result *= self.variable(one_over(base)) ** int(-exponent)
            else:
                result *= self.from_sympy(factor)
        return result

    def tidy(self, poly: Poly) -> Poly:
        """Apply the relations between variables, such as √2 √2 = 2 and t · 1/t = 1."""
        related = {k for k in set().union(*poly.terms) if isinstance(self.atoms[k], sp.Pow | sp.exp | sp.Abs)}
        if not related:
            return poly
        summands = []
        for monomial, coefficient in poly.terms.items():
            checkpoint()
            term = Poly({monomial: coefficient})
            if len(monomial) > 1 and related.intersection(monomial):
                known = [k for k in monomial if isinstance(self.atoms[k], sp.Expr)]
                term = Poly({tuple(k for k in monomial if k not in known): coefficient})
                for factor in sp.Mul.make_args(sp.Mul(*(self.atoms[k] for k in known))):
                    below = factor.is_Pow and factor.exp.is_Integer and factor.exp < 0
                    term *= self._reciprocal(factor) if below else self.from_sympy(factor)
            summands.append(term)
        return Poly.sum(summands)

    def _with_fewer_sines(self, poly: Poly) -> Poly:
        """Put 1 − cos² for sin², wherever that leaves fewer terms."""
        for k in [k for k in set().union(*poly.terms) if isinstance(self.atoms[k], sp.sin)]:
            square = self.from_sympy(1 - sp.cos(*self.atoms[k].args) ** 2)
            summands = []
            for monomial, coefficient in poly.terms.items():
                start, pairs = bisect_left(monomial, k), monomial.count(k) // 2
                summands.append(
                    Poly({monomial[:start] + monomial[start + 2 * pairs :]: coefficient}) * square**pairs
                )
            poly = min(poly, Poly.sum(summands), key=lambda own: len(own.terms))
        return poly

    def to_sympy(self, poly: Poly) -> sp.Expr:
        """The polynomial, with terms grouped whose coefficients agree up to a number."""
        groups: dict[Number, list[tuple[Monomial, fmpq]]] = {}
        poly = self._with_fewer_sines(self.tidy(poly))
        for monomial, coefficient in poly.terms.items():
            scale = coefficient.num.leading_coefficient() if isinstance(coefficient, Ratio) else coefficient
            groups.setdefault(coefficient / scale, []).append((monomial, scale))
        plain = all(isinstance(self.atoms[k], _PLAIN) for k in set().union(*poly.terms) - {0})
        add, multiply = (
            (distinct_sum, distinct_product) if plain and not self.conjugates else (sp.Add, sp.Mul)
        )
        summands = []
        for shape, members in groups.items():
            common = _content([scale for _, scale in members]) if isinstance(shape, Ratio) else fmpq(1)
            terms = [self._term(monomial, scale / common, multiply) for monomial, scale in members]
            summands.append(multiply(ratio.to_sympy(shape * common, self.sizes), add(*terms)))
        return sp.Add(*summands)

    def _term(
        self, monomial: Monomial, coefficient: fmpq, multiply: Callable[..., sp.Expr] = sp.Mul
    ) -> sp.Expr:
        checkpoint()
        counts = Counter(monomial)
        factors = [ratio.to_sympy(coefficient)]
        for k in self.conjugates.keys() & counts.keys():
            if pairs := min(counts[k], counts[self.conjugates[k]]):
                counts.subtract({k: pairs, self.conjugates[k]: pairs})
                factors.append(sp.Pow(sp.Abs(self.atoms[k], evaluate=False), 2 * pairs, evaluate=False))
        factors += [self.atoms[k] ** count for k, count in counts.items() if count]
        return multiply(*factors)


def _has_few_roots(value: sp.Expr) -> bool:
    """Whether it is a short sum of square roots of rationals, which SymPy soon clears from a divisor."""
    terms = sp.Add.make_args(value)
    factors = {factor for term in terms for factor in sp.Mul.make_args(term) if not factor.is_Rational}
    return len(terms) <= _MOST_ROOTS and all(
        (factor is sp.I or is_whole_root(factor)) and digits_in(factor) <= _MOST_ROOT_DIGITS
        for factor in factors
    )


def _content(scales: list[fmpq]) -> fmpq:
    """The factor that leaves coprime integers, not all of them negative."""
    content = fmpq(math.gcd(*(int(s.p) for s in scales)), math.lcm(*(int(s.q) for s in scales)))
    return -content if all(scale < 0 for scale in scales) else content

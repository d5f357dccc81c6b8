"""A scalar over one denominator and factored, on FLINT. Traces, entries and functions are the variables."""

import math
from collections import defaultdict
from collections.abc import Iterator

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from haarwidgets.algebra.factoring import factored
from haarwidgets.results.printing.shapes import Product, is_negative, power, terms_of

# FLINT cannot be interrupted, and a formula past these bounds is not read as a whole anyway.
_MOST_TERMS, _MOST_VARIABLES, _HIGHEST_DEGREE, _MOST_BITS = 600, 60, 60, 300

Exponents = tuple[int, ...]


class _TooLong(Exception):
    """The formula is past the bounds, and stays as it is."""


def factorisations(value: sp.Expr) -> Iterator[Product]:
    """Ways to write `value` as a product; none if it is too long."""
    variables = sorted(_variables(value), key=sp.default_sort_key)
    if len(variables) > _MOST_VARIABLES or any(variable.is_Float for variable in variables):
        return
    try:
        polynomials = _Polynomials(variables)
        above, below = polynomials.fraction(value)
        yield polynomials.product(above, below)
        for removed, kept in ((sp.sin, sp.cos), (sp.cos, sp.sin)):
            if squares := [v for v in variables if isinstance(v, removed) and kept(*v.args) in variables]:
                # Division removes the powers of the variables that come first.
                polynomials = _Polynomials([*squares, *(v for v in variables if v not in squares)])
                above, below = polynomials.fraction(value)
                for square in squares:
                    circle = polynomials.fraction(square**2 + kept(*square.args) ** 2 - 1)[0]
                    above, below = above % circle, below % circle
                if not below.is_zero():
                    yield polynomials.product(*_cancelled(above, below))
    except _TooLong:
        return


def _variables(value: sp.Expr) -> set[sp.Expr]:
    if value.is_Add or value.is_Mul:
        return set().union(*map(_variables, value.args))
    if value.is_Pow and value.exp.is_Integer:
        return _variables(value.base)
    return set() if value.is_Rational else {value}


def _bounded(poly: fmpq_mpoly) -> fmpq_mpoly:
    if len(poly) > _MOST_TERMS or poly.total_degree() > _HIGHEST_DEGREE:
        raise _TooLong
    return poly


def _cancelled(above: fmpq_mpoly, below: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    common = _bounded(above).gcd(_bounded(below))
    return above / common, below / common


class _Polynomials:
    """The way from SymPy to polynomials in these variables, and back."""

    def __init__(self, variables: list[sp.Expr]) -> None:
        self.variables = variables
        self.context = fmpq_mpoly_ctx.get(("x", len(variables)), "lex")
        self.generators = dict(zip(variables, self.context.gens(), strict=True))
        self.one = self.context.constant(1)

    def fraction(self, value: sp.Expr) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """The numerator and the denominator, in lowest terms."""
        if value in self.generators:
            return self.generators[value], self.one
        if value.is_Rational:
            if max(abs(value.p), value.q).bit_length() > _MOST_BITS:
                raise _TooLong
            return self.one * fmpq(value.p, value.q), self.one
        if value.is_Pow:
            base = self.fraction(value.base)
            if abs(value.exp) > _HIGHEST_DEGREE:
                raise _TooLong
            parts = [base if value.exp > 0 else base[::-1]] * abs(int(value.exp))
        else:
            parts = [self.fraction(part) for part in value.args]
        above, below = parts[0]
        for top, bottom in parts[1:]:
            if value.is_Add:
                common = below.gcd(bottom)
                above, below = above * (bottom / common) + top * (below / common), below * (bottom / common)
            else:
                above, below = above * top, below * bottom
            _bounded(above), _bounded(below)
        if sp.I in self.generators:
            above %= self.generators[sp.I] ** 2 + 1
        return _cancelled(above, below)

    def product(self, above: fmpq_mpoly, below: fmpq_mpoly) -> Product:
        """The quotient in irreducible factors, each with its leading term positive."""
        sizes = [
            k
            for k, variable in enumerate(self.variables)
            if variable.is_Symbol and (variable.is_integer or below.degrees()[k] > 0)
        ]
        number, powers = sp.S.One, dict[sp.Expr, sp.Expr]()
        for poly, side in ((above, 1), (below, -1)):
            scale, factors = factored(poly) if poly else (fmpq(0), [])
            number *= _rational(scale) ** side
            for factor, exponent in factors:
                written = self._collected(factor, sizes)
                if is_negative(terms_of(written)[0]):
                    written, number = self._collected(-factor, sizes), number * (-1) ** int(exponent)
                powers[written] = powers.get(written, sp.S.Zero) + side * int(exponent)
        return Product(number, powers, [])

    def _collected(self, poly: fmpq_mpoly, sizes: list[int]) -> sp.Expr:
        """A polynomial in which the terms that share a polynomial in the sizes stand together."""
        coefficients: dict[Exponents, dict[Exponents, fmpq]] = defaultdict(dict)
        for exponents, number in poly.terms():
            others = tuple(0 if k in sizes else exponent for k, exponent in enumerate(exponents))
            coefficients[others][tuple(a - b for a, b in zip(exponents, others, strict=True))] = number
        if len(coefficients) == 1:
            return self._expanded(poly)
        groups: dict[tuple[tuple[Exponents, fmpq], ...], dict[Exponents, fmpq]] = defaultdict(dict)
        for others, terms in coefficients.items():
            lead = next(iter(terms.values()))
            groups[tuple((exponents, number / lead) for exponents, number in terms.items())][others] = lead
        summands: list[sp.Expr] = []
        for shape, members in groups.items():
            coefficient, rest = self.context.from_dict(dict(shape)), self.context.from_dict(members)
            content = _content(rest)
            bare = coefficient.is_one() and (abs(content) == 1 or len(rest) == 1)
            if bare or len(coefficient) == len(rest) == 1:
                summands += sp.Add.make_args(self._expanded(coefficient * rest))
                continue
            scale, factors = factored(coefficient)
            parts = [power(self._expanded(factor), sp.Integer(int(k))) for factor, k in factors]
            parts += sp.Mul.make_args(self._expanded(rest / content))
            parts = [part for part in (_rational(scale * content), *parts) if part != 1]
            summands += sp.Add.make_args(sp.Mul(*parts, evaluate=False))
        return sp.Add(*summands) if len(poly) == 2 else sp.Add(*summands, evaluate=False)

    def _expanded(self, poly: fmpq_mpoly) -> sp.Expr:
        terms = []
        for exponents, number in poly.terms():
            powers = (variable ** int(k) for variable, k in zip(self.variables, exponents, strict=True) if k)
            terms.append(sp.Mul(_rational(number), *powers))
        return sp.Add(*terms)


def _content(poly: fmpq_mpoly) -> fmpq:
    """The factor that leaves coprime integers, not all of them negative."""
    numbers = poly.coeffs()
    content = fmpq(math.gcd(*(int(n.p) for n in numbers)), math.lcm(*(int(n.q) for n in numbers)))
    return -content if all(number < 0 for number in numbers) else content


def _rational(value: fmpq) -> sp.Rational:
    return sp.Rational(int(value.p), int(value.q))

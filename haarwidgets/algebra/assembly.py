"""Expressions in which nothing can simplify, built without SymPy's costly search for it."""

import math
from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import fmpz
from sympy.matrices.expressions.matexpr import MatrixElement

_SOON_FACTORED = 10**12
_COMPLEX = {frozenset(), frozenset([sp.I])}
"""The monomials of a + b i, whose powers SymPy works out."""
_ANY_SURD = sp.Dummy()


def assembled(operation: Any, number: sp.Rational, parts: list[sp.Expr]) -> sp.Expr:
    """What `operation(number, *parts)` gives for parts that cannot combine, at a tenth of its cost."""
    parts.sort(key=sp.core.basic._args_sortkey)
    return operation._from_args(parts if number is operation.identity else [number, *parts], True)


def distinct_sum(*terms: sp.Expr) -> sp.Expr:
    """What `sp.Add` gives for unlike terms. Its search for like ones imports SymPy's tensor package."""
    number = sum((term for term in terms if term.is_Rational), sp.S.Zero)
    return assembled(sp.Add, number, [term for term in terms if not term.is_Rational])


def plain_sum(values: Sequence[sp.Expr]) -> sp.Expr | None:
    """The sum, if all terms are fractions, or different monomials and reciprocals of sums."""
    terms = [term for value in values for term in sp.Add.make_args(value)]
    monomials = [_reciprocal_or_monomial(term) for term in terms if not term.is_Rational]
    if None in monomials or len(set(monomials)) < len(monomials):
        return None
    return distinct_sum(*terms)


def plain_product(values: Sequence[sp.Expr]) -> sp.Expr | None:
    """The product, if all factors are fractions, powers of different symbols and plain sums, or one surd."""
    factors = [factor for value in values for factor in sp.Mul.make_args(value)]
    others = [factor for factor in factors if not factor.is_Rational]
    if len(others) == 1 and others[0].is_Add:  # SymPy multiplies a number into a sum.
        return None
    bases = set(map(_base, others))
    if None in bases or len(bases) < len(others):
        return None
    fractions = [factor for factor in factors if factor.is_Rational]
    number = sp.Rational(math.prod(f.p for f in fractions), math.prod(f.q for f in fractions))
    return assembled(sp.Mul, number, others) if number.p else number


def plain_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr | None:
    """The power, if it is a whole one of a plain value, the reciprocal of a sum, or a root that stays one."""
    if exponent is sp.S.Half and base.is_Integer and 1 < base.p < _SOON_FACTORED:
        return sp.Pow(base, exponent, evaluate=False) if fmpz(base.p).moebius_mu() else None
    if not exponent.is_Integer:
        return None
    if base.is_Rational and base.p:
        above, below = (base.p, base.q) if exponent.p > 0 else (base.q, base.p)
        return sp.Rational(above ** abs(exponent.p), below ** abs(exponent.p))
    if exponent is sp.S.NegativeOne and base.is_Add and base.is_commutative and not base.is_number:
        return sp.Pow(base, exponent, evaluate=False)
    if base.is_Pow and base.exp.is_Integer:
        base, exponent = base.base, sp.Integer(base.exp.p * exponent.p)
    if exponent.p not in (0, 1) and base is not sp.I and _base(base) is base:
        return sp.Pow(base, exponent, evaluate=False)
    return None


def plain_function(function: Any, argument: sp.Expr) -> sp.Expr | None:
    """The value, if it is the logarithm of a whole number, or e to a real or imaginary fraction."""
    return function(argument, evaluate=False) if _stays(function, argument) else None


def matrix_entry(matrix: sp.MatrixExpr, i: int | sp.Expr, j: int | sp.Expr) -> sp.Expr:
    """A `MatrixElement`, for indices that are known to fit. SymPy's own check of symbolic sizes is slow."""
    if all(size.is_number for size in matrix.shape):
        return MatrixElement(matrix, i, j)
    return sp.Expr.__new__(MatrixElement, matrix, sp.S(i), sp.S(j))


def is_whole_root(value: sp.Expr) -> bool:
    """Whether it is the square root of a whole number above 1."""
    return bool(value.is_Pow and value.exp is sp.S.Half and value.base.is_Integer and value.base.p > 1)


def _stays(function: Any, argument: sp.Expr) -> bool:
    if function is sp.log:
        return bool(argument.is_Integer and argument.p > 1)
    number, rest = argument.as_coeff_Mul(rational=True)
    return function is sp.exp and (rest is sp.I or (rest is sp.S.One and number not in (0, 1)))


def _is_surd(factor: sp.Expr) -> bool:
    """Whether it is the root of a whole number, or a `plain_function`. Two of them may combine."""
    return is_whole_root(factor) or (type(factor) in (sp.exp, sp.log) and _stays(type(factor), *factor.args))


def _base(factor: sp.Expr) -> sp.Expr | None:
    """i, or the symbol or plain sum that this is a whole power of. All surds count as one base."""
    if _is_surd(factor):
        return _ANY_SURD
    base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
    if base.is_Add:
        monomials = set(map(_monomial, base.args))
        return None if None in monomials or monomials <= _COMPLEX else base
    return base if factor is sp.I or (type(base) is sp.Symbol and base.is_commutative) else None


def _reciprocal_or_monomial(term: sp.Expr) -> frozenset[sp.Expr] | None:
    if term.is_Pow and term.exp is sp.S.NegativeOne and term.base.is_Add and term.is_commutative:
        return frozenset([term])
    return _monomial(term)


def _monomial(term: sp.Expr) -> frozenset[sp.Expr] | None:
    factors = frozenset(factor for factor in sp.Mul.make_args(term) if not factor.is_Rational)
    bases = (factor.base if factor.is_Pow else factor for factor in factors)
    return None if any(base.is_Add for base in bases) or None in map(_base, factors) else factors

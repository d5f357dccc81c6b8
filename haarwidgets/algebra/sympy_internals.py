"""Every private call of SymPy, so that a new version of it can break only this file.

They build an object in the form that SymPy would give, without its search for simplifications. That search
can cost ten times the mathematics.
"""

import math
from functools import cmp_to_key, lru_cache
from typing import Any

import sympy as sp
from mpmath.libmp import prec_to_dps
from sympy.matrices.expressions.matexpr import MatrixElement
from sympy.matrices.repmatrix import RepMatrix
from sympy.polys.matrices import DomainMatrix

_IN_ORDER = cmp_to_key(lru_cache(maxsize=1 << 14)(sp.Basic.compare))
"""The order of the arguments of a sum or a product. The same few factors meet again and again."""


def assembled(operation: type[sp.Add] | type[sp.Mul], number: sp.Number, parts: list[sp.Expr]) -> sp.Expr:
    """What `operation(number, *parts)` gives for parts that cannot combine."""
    parts.sort(key=_IN_ORDER)
    return operation._from_args(parts if number is operation.identity else [number, *parts], True)


def distinct_sum(*terms: sp.Expr) -> sp.Expr:
    """What `sp.Add` gives for unlike terms."""
    number = sum((term for term in terms if term.is_Rational), sp.S.Zero)
    return assembled(sp.Add, number, [term for term in terms if not term.is_Rational])


def distinct_product(*factors: sp.Expr) -> sp.Expr:
    """What `sp.Mul` gives for factors that have no base in common."""
    parts = [part for factor in factors for part in sp.Mul.make_args(factor)]
    others = [part for part in parts if not part.is_Rational]
    if len(others) < 2:
        return sp.Mul(*factors)
    return assembled(sp.Mul, sp.Mul(*(part for part in parts if part.is_Rational)), others)


def matrix_entry(matrix: sp.MatrixExpr, i: int | sp.Expr, j: int | sp.Expr) -> sp.Expr:
    """A `MatrixElement`, for indices that are known to fit."""
    return sp.Expr.__new__(MatrixElement, matrix, sp.S(i), sp.S(j))


def matrix_from(entries: DomainMatrix) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix._fromrep(entries)


def stored_entries(matrix: RepMatrix) -> DomainMatrix:
    """A matrix as SymPy keeps it: fractions are in the types of its ground domain, such as FLINT's."""
    return matrix._rep


def decimal_exponent(value: sp.Float) -> float:
    """log₁₀|value|, also where the value is too large or too small for a Python float."""
    _, mantissa, exponent, _ = value._mpf_
    return math.log10(int(mantissa)) + max(-(10**300), min(exponent, 10**300)) * math.log10(2)


def significant_digits(value: sp.Float) -> int:
    return prec_to_dps(value._prec)


def set_latex_hook(kind: type, method: Any) -> None:
    """Tell SymPy's own LaTeX printer how to print a class of ours."""
    kind._latex = method  # type: ignore[attr-defined]

"""Floats enter an exact calculation as the rationals that they are, and are rounded once, at its end."""

from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq

from haarwidgets.algebra.poly import Poly
from haarwidgets.algebra.sympy_internals import assembled

_ROUND_OFF = 1e-14
_LONG = 10**6


def exact_number(value: complex) -> Poly:
    """The rational number that a float is."""
    if not np.isfinite(value):
        raise OverflowError("not finite")
    return Poly.constant(fmpq(*value.real.as_integer_ratio()), fmpq(*value.imag.as_integer_ratio()))


def to_float(value: complex) -> sp.Expr:
    """A SymPy number, without a real or imaginary part that is mere round-off."""
    real, imaginary = (
        part if abs(part) > _ROUND_OFF * abs(value) else 0.0 for part in (value.real, value.imag)
    )
    if not imaginary:
        return sp.Float(real) if real else sp.S.Zero
    term = assembled(sp.Mul, sp.Float(imaginary), [sp.I])
    return assembled(sp.Add, sp.Float(real), [term]) if real else term


def in_floats(value: sp.Expr) -> sp.Expr:
    """A result with floats for its coefficients. Exponents, sizes and short polynomials stay as they are."""
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(in_floats)
    if isinstance(value, sp.MatAdd | sp.MatMul):
        return value.func(*map(in_floats, value.args))
    if value.is_Matrix:
        return value
    if value.is_Number:
        return sp.Float(value, 15) if value else sp.S.Zero
    if value.is_number:
        real, imaginary = value.evalf(15).as_real_imag()
        return real if abs(imaginary) <= _ROUND_OFF * abs(real) else real + sp.I * imaginary
    if value.is_Add:
        return sp.Add(*map(in_floats, value.args))
    scale, rest = value.as_coeff_Mul()
    factors = []
    for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(rest)):
        if base.is_Add and (largest := max(abs(term.as_coeff_Mul()[0]) for term in base.args)) > _LONG:
            scale, base = scale * largest**exponent, in_floats(base / largest)
        factors.append(base**exponent)
    return sp.Mul(scale.evalf(15), *factors)


def nearly_equal(first: Any, second: Any, tolerance: float) -> bool:
    """Whether the floats of two arrays, numbers or formulas agree within a relative `tolerance`."""
    if isinstance(first, sp.Expr) and first.is_number and second.is_number:
        first, second = np.array([complex(first)]), np.array([complex(second)])
    if isinstance(first, np.ndarray):
        return bool(abs(first - second).max() <= tolerance * abs(first).max())
    ours, theirs = (
        sorted(float(n) for n in sp.preorder_traversal(v) if isinstance(n, sp.Float)) for v in (first, second)
    )
    return len(ours) == len(theirs) and bool(np.allclose(ours, theirs, rtol=tolerance, atol=0))

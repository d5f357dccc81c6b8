"""The values that keywords bind, checked and put in one form."""

import numbers
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import starmap
from typing import Any

import numpy as np
import sympy as sp

from haarwidgets.algebra.guards import digits_in, is_zero
from haarwidgets.algebra.meter import metered
from haarwidgets.algebra.ring import Ring
from haarwidgets.base.errors import HaarError, shown
from haarwidgets.base.limits import check_limit, limits

_FRACTIONS = {int, Fraction, sp.Integer, sp.Rational}


def is_matrix(value: Any) -> bool:
    return isinstance(value, list | tuple | sp.MatrixBase | sp.MatrixExpr) or getattr(value, "ndim", 0) > 0


def as_scalar(value: Any, name: str) -> sp.Expr:
    """A number or a SymPy expression. Texts are refused, since they would have to be evaluated."""
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if isinstance(value, Decimal) and value.is_finite():
        check_limit("digits", abs(value.adjusted()), f"{name} has {{}} digits")
        value = Fraction(value)
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        scalar = value
    elif isinstance(value, numbers.Rational):
        scalar = sp.Rational(int(value.numerator), int(value.denominator))
    elif isinstance(value, numbers.Complex):
        scalar = sp.Float(value.real) + sp.I * sp.Float(value.imag) if value.imag else sp.Float(value.real)
    else:
        raise HaarError(f"{name} must be a number or a SymPy expression, not {shown(value)}.")
    if not scalar.is_Rational and scalar.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise HaarError(f"{name} is not finite. Give it a finite value.")
    check_limit("digits", digits_in(scalar), f"{name} has {{}} digits", "Use a smaller number.")
    return scalar


def as_matrix(value: Any, name: str) -> np.ndarray:
    """A two-dimensional array of complex floats, or of SymPy objects. A flat list is a column."""
    if isinstance(value, sp.MatrixBase | sp.MatrixExpr):
        if not all(sp.S(size).is_Integer for size in value.shape):
            raise HaarError(f"{name} must have a numeric size. Leave it unbound to keep it symbolic.")
        _check_entries(value.shape[0] * value.shape[1], name)
        if not isinstance(value, sp.MatrixBase):  # SymPy builds each entry as an expression.
            count = 100 * value.shape[0] * value.shape[1]
            check_limit("entries", count, f"Written out, {name} counts as {{}} entries", "Give an array.")
        value = (value if isinstance(value, sp.MatrixBase) else value.as_explicit()).tolist()
    if isinstance(value, list | tuple):
        rows = [list(row) if is_matrix(row) else [row] for row in value]
        if len({len(row) for row in rows}) > 1:
            raise HaarError(
                f"The rows of {name} differ in length. Give every row the same number of entries."
            )
        _check_entries(sum(map(len, rows)), name)
        array = np.empty((len(rows), len(rows[0]) if rows else 0), dtype=object)
        for i, j in np.ndindex(array.shape):
            array[i, j] = rows[i][j]
    else:
        array = np.asarray(value)
        array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or not array.size:
        raise HaarError(f"{name} must be a matrix or a vector with at least one entry.")
    _check_entries(array.size, name)
    if array.dtype.kind in "fc":
        if not np.isfinite(array).all():
            raise HaarError(f"{name} has an entry that is not finite. Give it finite values.")
        return array.astype(complex)
    if array.dtype.kind in "iub":
        distinct = np.unique(array)
        return np.frompyfunc(lambda entry: sp.Integer(int(entry)), 1, 1)(distinct)[
            distinct.searchsorted(array)
        ]
    exact = np.frompyfunc(partial(_as_entry, f"Each entry of {name}", 3 * limits.digits), 1, 1)(array)
    return (
        exact.astype(complex) if is_inexact(exact) and all(entry.is_number for entry in exact.flat) else exact
    )


def _as_entry(name: str, short_bits: int, value: Any) -> sp.Expr:
    """As `as_scalar`, and several times faster for the short fractions that fill most matrices."""
    if type(value) in _FRACTIONS:
        p, q = value.numerator, value.denominator
        if p.bit_length() + q.bit_length() < short_bits:
            return value if isinstance(value, sp.Expr) else sp.Rational.from_coprime_ints(p, q)
    return as_scalar(value, name)


def is_inexact(array: np.ndarray) -> bool:
    return array.dtype != object or any(not entry.is_Rational and entry.has(sp.Float) for entry in array.flat)


def is_hermitian(array: np.ndarray) -> bool:
    if array.shape[0] != array.shape[1]:
        return False
    if array.dtype != object:
        return bool(abs(array - array.conj().T).max() <= 1e-12 * abs(array).max())
    return all(starmap(_are_conjugate, set(zip(array.flat, array.T.flat, strict=True))))


def _are_conjugate(entry: sp.Expr, mirrored: sp.Expr) -> bool:
    if entry.is_Rational and mirrored.is_Rational:
        return entry == mirrored
    with metered("Checking that the matrix is Hermitian"):
        difference = entry - sp.conjugate(mirrored)
        if difference.is_number:
            return is_zero(difference)
        # The ring refuses a power that is too large to multiply out, which SymPy would begin.
        return not Ring(()).from_sympy(difference) or sp.expand(difference) == 0


def _check_entries(count: int, name: str) -> None:
    check_limit("entries", count, f"{name} has {{}} entries", "Use a smaller matrix, or leave it symbolic.")

"""Determinants and inverses of matrices of polynomials."""

from collections.abc import Callable
from functools import cache

import numpy as np
import sympy as sp
from flint import fmpq
from sympy.polys.matrices import DomainMatrix

from haarwidgets.algebra.arrays import to_matrix, to_polys
from haarwidgets.algebra.contraction import digits_over_one_denominator
from haarwidgets.algebra.poly import ONE, ZERO, Poly
from haarwidgets.algebra.ring import Ring
from haarwidgets.errors import HaarError, Span
from haarwidgets.limits import check_limit, checkpoint


def determinant(ring: Ring, matrix: np.ndarray, inexact: bool) -> Poly:
    if (numbers := _numbers(ring, matrix, inexact)) is None:
        return _minors(matrix)(tuple(range(len(matrix))), tuple(range(len(matrix))))
    if isinstance(numbers, np.ndarray):
        return to_polys(ring, np.array([np.linalg.det(numbers)]))[0]
    return ring.from_sympy(numbers.domain.to_sympy(numbers.det()))


def inverse(
    ring: Ring,
    matrix: np.ndarray,
    inexact: bool,
    reciprocal: Callable[[Poly], Poly],
    span: Span | None = None,
) -> np.ndarray:
    numbers = _numbers(ring, matrix, inexact)
    singular = HaarError(
        "This matrix has no inverse: that would be a division by zero. Change its value.", span
    )
    if isinstance(numbers, np.ndarray):
        if _is_singular(numbers):
            raise singular
        return to_polys(ring, np.linalg.inv(numbers))
    if ring.vanishes(whole := ring.tidy(determinant(ring, matrix, inexact))):
        raise singular
    if numbers is not None:
        return to_polys(ring, np.array(numbers.inv().to_Matrix().tolist(), dtype=object))
    minor, scale, result = _minors(matrix), reciprocal(whole), np.empty_like(matrix)
    for i, j in np.ndindex(matrix.shape):
        rows, columns = (tuple(k for k in range(len(matrix)) if k != left_out) for left_out in (j, i))
        result[i, j] = (minor(rows, columns) * scale).scaled((-1) ** (i + j))
    return result


def _numbers(ring: Ring, matrix: np.ndarray, inexact: bool) -> np.ndarray | DomainMatrix | None:
    """The matrix in a form fit for elimination, if its entries are rational or float complex numbers."""
    parts = [pair for entry in matrix.flat if (pair := entry.parts())]
    if len(parts) < matrix.size or not all(isinstance(part, fmpq) for pair in parts for part in pair):
        return None
    if inexact:
        return np.array([complex(int(a.p) / int(a.q), int(b.p) / int(b.q)) for a, b in parts]).reshape(
            matrix.shape
        )
    imaginary = any(b for _, b in parts)
    digits = len(matrix) * digits_over_one_denominator(
        [part for pair in parts for part in pair], 2 * len(matrix)
    )
    what = "Elimination in this matrix takes about {} operations on digits"
    check_limit(
        "work",
        len(matrix) ** 3 * digits,
        what,
        "Give floats, or a smaller matrix.",
        times=30 if imaginary else 10_000,
    )
    return to_matrix(ring, matrix).to_DM(sp.QQ_I if imaginary else sp.QQ)


def _is_singular(matrix: np.ndarray) -> bool:
    """Whether floats are singular up to round-off, however their rows and columns are scaled."""
    for axis in (1, 0):
        largest = abs(matrix).max(axis=axis, keepdims=True)
        matrix = matrix / np.where(largest, largest, 1)
    return bool(np.linalg.matrix_rank(matrix) < len(matrix))


def _minors(matrix: np.ndarray) -> Callable[[tuple[int, ...], tuple[int, ...]], Poly]:
    """Laplace's expansion, with each minor computed once."""

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> Poly:
        if not rows:
            return ONE
        if not any(matrix[i, columns[0]] for i in rows):  # This keeps a banded matrix to its band.
            return ZERO
        checkpoint()
        return Poly.sum(
            (matrix[rows[0], j] * minor(rows[1:], columns[:k] + columns[k + 1 :])).scaled((-1) ** k)
            for k, j in enumerate(columns)
            if matrix[rows[0], j]
        )

    return minor

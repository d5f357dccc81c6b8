"""Determinants and inverses of matrices of polynomials."""

from collections.abc import Callable
from functools import cache

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from haarwidgets.algebra.arrays import to_matrix, to_polys
from haarwidgets.algebra.heights import common_form, longest_bits
from haarwidgets.algebra.poly import ONE, Poly
from haarwidgets.algebra.ratio import Ratio
from haarwidgets.algebra.ring import Ring
from haarwidgets.errors import HaarError, Span
from haarwidgets.work import explore, spend

_WHAT = "This determinant or inverse"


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
        if np.linalg.matrix_rank(numbers) < len(numbers):
            raise singular
        return to_polys(ring, np.linalg.inv(numbers))
    if ring.vanishes(whole := ring.tidy(determinant(ring, matrix, inexact))):
        raise singular
    if numbers is not None:
        bits = _bits_of_minors(matrix)
        _announce(len(matrix) ** 3 * bits**1.5 / 35_000, bits)
        return to_polys(ring, np.array(numbers.inv().to_Matrix().tolist(), dtype=object))
    # One entry has a row's share of the determinant's terms, and each of them is written over all.
    spend(0, _WHAT, ahead=ring.writing_work([whole]) * len(whole.terms) / len(matrix) ** 2)
    minor, scale, result = _minors(matrix), reciprocal(whole), np.empty_like(matrix)
    for i, j in np.ndindex(matrix.shape):
        rows, columns = (tuple(k for k in range(len(matrix)) if k != left_out) for left_out in (j, i))
        result[i, j] = (minor(rows, columns) * scale).scaled((-1) ** (i + j))
    return result


def _numbers(ring: Ring, matrix: np.ndarray, inexact: bool) -> np.ndarray | DomainMatrix | None:
    """The matrix in a form fit for elimination, if its entries are rational or float complex numbers."""
    parts = [pair for entry in matrix.flat if (pair := entry.parts())]
    if len(parts) < matrix.size or any(isinstance(part, Ratio) for pair in parts for part in pair):
        return None
    if inexact:
        return np.array([complex(int(a.p) / int(a.q), int(b.p) / int(b.q)) for a, b in parts]).reshape(
            matrix.shape
        )
    imaginary = any(b for _, b in parts)
    bits = _bits_of_minors(matrix)
    _announce(len(matrix) * bits**2 / 400_000 * (len(matrix) if imaginary else 1), bits)
    spend(len(matrix) ** 4 / (1 if imaginary else 200), _WHAT)
    return to_matrix(ring, matrix).to_DM(sp.QQ_I if imaginary else sp.QQ)


def _bits_of_minors(matrix: np.ndarray) -> float:
    """A bound on their length, from three rows."""
    rows = matrix[[0, len(matrix) // 2, -1]]
    numbers = ([part for entry in row for part in entry.parts()] for row in rows)
    return len(matrix) * sum(common_form(row)[1] for row in numbers) / len(rows)


def _announce(steps: float, bits: float) -> None:
    """Numbers that may be too long for a result get little time to show that they are not."""
    (explore if bits > longest_bits() else spend)(steps, _WHAT)


def _minors(matrix: np.ndarray) -> Callable[[tuple[int, ...], tuple[int, ...]], Poly]:
    """Laplace's expansion, with each minor computed once."""
    steps = max(len(entry.terms) for entry in matrix.flat) * len(matrix)

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> Poly:
        if not rows:
            return ONE
        explore(len(columns) * (10 + 3 * steps), _WHAT)
        return Poly.sum(
            (matrix[rows[0], j] * minor(rows[1:], columns[:k] + columns[k + 1 :])).scaled((-1) ** k)
            for k, j in enumerate(columns)
            if matrix[rows[0], j]
        )

    return minor

"""Eigenvalues and functions of small exact matrices, where the eigenvalues need no more than square roots."""

import cmath
from collections import Counter
from collections.abc import Callable

import sympy as sp

from haarwidgets.algebra import spectra
from haarwidgets.errors import HaarError
from haarwidgets.limits import checkpoint

_LARGEST, _LARGEST_WITH_SYMBOLS, _MOST_SYMBOLS = 16, 4, 4


class NoClosedForm(Exception):
    """The eigenvalues cannot be written down in a useful way, or the matrix cannot be diagonalised."""


def _spectrum(matrix: sp.MatrixBase) -> Counter[sp.Expr]:
    """Each eigenvalue with its multiplicity."""
    if matrix.is_upper or matrix.is_lower:
        return Counter(matrix.diagonal())
    unusual = {atom: sp.Dummy() for atom in matrix.atoms(sp.Function)}
    plain = matrix.xreplace(unusual)
    simple = not plain.free_symbols and all(
        entry.is_Rational for part in plain.as_real_imag() for entry in part
    )
    if (
        matrix.rows > (_LARGEST if simple else _LARGEST_WITH_SYMBOLS)
        or len(plain.free_symbols) > _MOST_SYMBOLS
    ):
        raise NoClosedForm
    polynomial, found = plain.charpoly(sp.Dummy()), Counter[sp.Expr]()
    for factor, times in sp.factor_list(polynomial.as_expr().expand(), polynomial.gen)[1]:
        checkpoint()
        if sp.degree(factor, polynomial.gen) > 2:
            raise NoClosedForm
        for root, repeats in sp.roots(factor, polynomial.gen).items():
            found[root.xreplace({dummy: atom for atom, dummy in unusual.items()})] += times * repeats
    return found


def _numbers(values: Counter[sp.Expr]) -> list[sp.Expr]:
    if not all(value.is_number for value in values):
        raise NoClosedForm
    return list(values.elements())


def eigenvalues(matrix: sp.MatrixBase) -> sp.MatrixBase:
    """In the order of `spectra.eigenvalues`."""
    values = _numbers(_spectrum(matrix))
    if all(value.is_real for value in values):
        return sp.Matrix(sorted(values))
    return sp.Matrix(sorted(values, key=lambda value: (cmath.phase(complex(value)), abs(complex(value)))))


def singular_values(matrix: sp.MatrixBase) -> list[sp.Expr]:
    square = matrix.H * matrix if matrix.rows > matrix.cols else matrix * matrix.H
    return [sp.sqrtdenest(sp.sqrt(value)) for value in _numbers(_spectrum(square.expand()))]


def entropy(matrix: sp.MatrixBase) -> sp.Expr:
    values = _spectrum(matrix)
    if (matrix - matrix.H).expand().is_zero_matrix is False or any(value.is_negative for value in values):
        raise spectra.not_positive()
    return -sp.Add(*(times * value * sp.log(value) for value, times in values.items() if value != 0))


def extreme(function: Callable[..., sp.Expr], *values: sp.Expr) -> sp.Expr:
    """`sp.Max` or `sp.Min` of these values."""
    if any(value.is_extended_real is False for value in values):
        raise spectra.not_real()
    return function(*values)


def function_of(matrix: sp.MatrixBase, function: Callable[[sp.Expr], sp.Expr]) -> sp.MatrixBase:
    """Σ f(λ) P_λ, where P_λ is the product of (A − μ)/(λ − μ) over the other eigenvalues μ."""
    if matrix.is_diagonal():
        return sp.diag(*(_finite(function(entry)) for entry in matrix.diagonal()))
    values, identity = list(_spectrum(matrix)), sp.eye(matrix.rows)
    result = sp.zeros(matrix.rows)
    for value in values:
        projector = identity
        for other in values:
            checkpoint()
            if other != value:
                projector = (
                    projector * (matrix - other * identity) * sp.radsimp(1 / (value - other))
                ).expand()
        if not ((matrix - value * identity) * projector).applyfunc(sp.cancel).expand().is_zero_matrix:
            raise NoClosedForm
        result += _finite(function(value)) * projector.applyfunc(sp.cancel)
    return result


def _finite(value: sp.Expr) -> sp.Expr:
    if value.has(sp.zoo, sp.nan):
        raise HaarError("This matrix has the eigenvalue 0, at which the function is not finite.")
    return value

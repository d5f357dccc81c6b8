"""The table of the kinds of fixed matrices: what is known of each, and a typical one."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import sympy as sp


class Fact(Enum):
    """What can be known of a fixed matrix A. The value says so in a message."""

    HERMITIAN = "A is Hermitian, A† = A"
    REAL = "A is real"
    ISOMETRIC = "A†A = I"
    IDEMPOTENT = "A² = A"
    INVOLUTIVE = "A² = I"
    POSITIVE = "A is positive, with no negative eigenvalue"


class Sizes(Enum):
    """What a declaration gives in its brackets. The value says so in a message."""

    SQUARE = "one size"
    RECTANGULAR = "one or two sizes"
    VECTOR = "one size, its length"
    RANKED = "a size and a rank"


Example = Callable[[int, int, int], sp.MatrixBase]
"""Makes a matrix from its rows, its columns and its rank."""


@dataclass(frozen=True, repr=False)
class Kind:
    name: str
    description: str
    sizes: Sizes
    example: Example
    facts: frozenset[Fact] = frozenset()
    trace: int | None = None
    """Its trace, if that is always the same. That of a `RANKED` kind is its rank."""

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Callable[[str], "Kind"], tuple[str]]:
        return _named, (self.name,)


def _general(rows: int, columns: int, rank: int = 0, unit: sp.Expr = sp.I) -> sp.MatrixBase:
    """A square one is a band, whose norm does not grow with its size."""
    if rows == columns:
        return sp.Matrix(rows, rows, lambda i, j: {0: 1 + i % 3, 1: unit, -1: -2}.get(j - i, 0))
    return sp.Matrix(rows, columns, lambda i, j: (i + 2 * j) % 3 + (1 if i == j else unit if i > j else 0))


def _real(rows: int, columns: int, rank: int) -> sp.MatrixBase:
    return _general(rows, columns, unit=sp.S.One)


def _hermitian(rows: int, columns: int, rank: int, step: sp.Expr = 1 + sp.I) -> sp.MatrixBase:
    beside = {1: step, -1: sp.conjugate(step)}
    return sp.Matrix(rows, rows, lambda i, j: 1 + i % 3 if i == j else beside.get(j - i, 0))


def _symmetric(rows: int, columns: int, rank: int) -> sp.MatrixBase:
    return _hermitian(rows, columns, rank, sp.S.One)


def _density(rows: int, columns: int, rank: int) -> sp.MatrixBase:
    """The diagonal outweighs the rest, so it is positive."""
    matrix = _hermitian(rows, rows, rank) + 2 * sp.eye(rows)
    return matrix / matrix.trace()


def _orthogonal(rows: int, columns: int, rank: int) -> sp.MatrixBase:
    """The first columns of the reflection along (1, 2, 1, 2, …), with its rows shifted by one."""
    axis = [1 + k % 2 for k in range(rows)]
    scale = sp.Rational(2, sum(entry**2 for entry in axis))
    return sp.Matrix(
        rows, columns, lambda i, j: int((i + 1) % rows == j) - scale * axis[(i + 1) % rows] * axis[j]
    )


def _isometry(rows: int, columns: int, rank: int) -> sp.MatrixBase:
    real = _orthogonal(rows, columns, rank)
    return sp.Matrix(rows, columns, lambda i, j: sp.I**i * real[i, j])


def _projector(rows: int, columns: int, rank: int) -> sp.MatrixBase:
    isometry = _isometry(rows, rank, rank)
    return isometry * isometry.H


def _pauli(rows: int, columns: int, rank: int) -> sp.MatrixBase:
    """I ⊗ Y."""
    return sp.Matrix(rows, rows, lambda i, j: sp.I * (i - j) if i ^ 1 == j else 0)


_HERMITIAN, _REAL, _ISOMETRIC = (frozenset([fact]) for fact in (Fact.HERMITIAN, Fact.REAL, Fact.ISOMETRIC))

KINDS = {kind.name: kind for kind in [
    Kind("Matrix", "matrix", Sizes.RECTANGULAR, _general),
    Kind("Hermitian", "Hermitian matrix", Sizes.SQUARE, _hermitian, _HERMITIAN),
    Kind("Density", "density matrix", Sizes.SQUARE, _density, _HERMITIAN | {Fact.POSITIVE}, trace=1),
    Kind("Projector", "projector", Sizes.RANKED, _projector, _HERMITIAN | {Fact.IDEMPOTENT}),
    Kind("Pauli", "Pauli operator", Sizes.SQUARE, _pauli, _HERMITIAN | {Fact.INVOLUTIVE}, trace=0),
    Kind("Unitary", "unitary", Sizes.SQUARE, _isometry, _ISOMETRIC),
    Kind("Isometry", "isometry", Sizes.RECTANGULAR, _isometry, _ISOMETRIC),
    Kind("Orthogonal", "orthogonal matrix", Sizes.SQUARE, _orthogonal, _ISOMETRIC | _REAL),
    Kind("RealMatrix", "real matrix", Sizes.RECTANGULAR, _real, _REAL),
    Kind("Symmetric", "real symmetric matrix", Sizes.SQUARE, _symmetric, _HERMITIAN | _REAL),
    Kind("Vector", "vector", Sizes.VECTOR, _general),
    Kind("State", "unit vector", Sizes.VECTOR, _isometry, _ISOMETRIC),
]}  # fmt: skip
MATRIX = KINDS["Matrix"]


def _named(name: str) -> Kind:
    return KINDS[name]

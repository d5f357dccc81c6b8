"""Arrays of polynomials or floats, from and to SymPy matrices."""

from collections.abc import Hashable

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from haarwidgets.algebra.floats import exact_number, to_float
from haarwidgets.algebra.real_symbols import conjugate
from haarwidgets.algebra.ring import Ring
from haarwidgets.algebra.sympy_internals import matrix_from
from haarwidgets.limits import checkpoint

Place = tuple[int, ...]


def to_polys(ring: Ring, array: np.ndarray, conjugated: bool = False) -> np.ndarray:
    """An array of complex floats or SymPy objects, exactly."""
    if array.dtype != object:
        return np.frompyfunc(exact_number, 1, 1)(array.conj() if conjugated else array)
    polys = {entry: ring.from_sympy(conjugate(entry) if conjugated else entry) for entry in set(array.flat)}
    return np.frompyfunc(polys.__getitem__, 1, 1)(array)


def to_matrix(ring: Ring, array: np.ndarray) -> sp.ImmutableMatrix:
    """A SymPy matrix, built from the entries that are not zero. Equal entries are converted once."""
    exact, firsts, alike = array.dtype == object, dict[Hashable, Place](), dict[Place, Place]()
    for place in zip(*(indices.tolist() for indices in array.nonzero()), strict=True):
        checkpoint()
        alike[place] = firsts.setdefault(array[place].key() if exact else array[place], place)
    known = {p: ring.to_sympy(array[p]) if exact else to_float(complex(array[p])) for p in firsts.values()}
    rows: dict[int, dict[int, sp.Expr]] = {}
    for (i, j), first in alike.items():
        if (value := known[first]) is not sp.S.Zero:
            rows.setdefault(i, {})[j] = value
    matrix = DomainMatrix(rows, array.shape, sp.EXRAW)
    if all(value.is_Rational for value in known.values()):  # As SymPy itself stores such a matrix.
        domain = sp.ZZ if all(value.is_Integer for value in known.values()) else sp.QQ
        rows = {i: {j: domain.from_sympy(value) for j, value in row.items()} for i, row in rows.items()}
        matrix = DomainMatrix(rows, array.shape, domain)
    return matrix_from(matrix)


def to_numpy(matrix: sp.MatrixBase) -> np.ndarray:
    """A SymPy matrix of numbers as complex floats."""
    entries = matrix.todok()
    numbers = {entry: complex(entry) for entry in set(entries.values())}
    array = np.zeros(matrix.shape, dtype=complex)
    for place, entry in entries.items():
        array[place] = numbers[entry]
    return array

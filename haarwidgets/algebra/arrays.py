"""Arrays of polynomials or floats, from and to SymPy matrices."""

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from haarwidgets.algebra.floats import exact_number, to_float
from haarwidgets.algebra.poly import Poly
from haarwidgets.algebra.ring import Ring
from haarwidgets.base.limits import LESS_WORK, check_limit


def to_polys(ring: Ring, array: np.ndarray, conjugated: bool = False) -> np.ndarray:
    """An array of complex floats or SymPy objects, exactly."""
    if array.dtype != object:
        return np.frompyfunc(exact_number, 1, 1)(array.conj() if conjugated else array)
    polys = {entry: ring.from_sympy(entry.conjugate() if conjugated else entry) for entry in set(array.flat)}
    return np.frompyfunc(polys.__getitem__, 1, 1)(array)


def to_matrix(ring: Ring, array: np.ndarray) -> sp.ImmutableMatrix:
    """A SymPy matrix, built from the entries that are not zero. Equal entries are converted once."""
    known: dict[object, sp.Expr] = {}
    rows: dict[int, dict[int, sp.Expr]] = {}
    terms = 0
    for i, j in zip(*(places.tolist() for places in array.nonzero()), strict=True):
        entry = array[i, j]
        key = tuple(entry.terms.items()) if isinstance(entry, Poly) else entry
        if key not in known:
            if isinstance(entry, Poly) and len(entry.terms) > 2:
                terms += len(entry.terms)
                check_limit("terms", terms, "The result has at least {} terms", LESS_WORK)
            known[key] = ring.to_sympy(entry) if isinstance(entry, Poly) else to_float(complex(entry))
        if known[key] is not sp.S.Zero:
            rows.setdefault(i, {})[j] = known[key]
    matrix = DomainMatrix(rows, array.shape, sp.EXRAW)
    if all(value.is_Rational for value in known.values()):  # As SymPy itself stores such a matrix.
        domain = sp.ZZ if all(value.is_Integer for value in known.values()) else sp.QQ
        rows = {i: {j: domain.from_sympy(value) for j, value in row.items()} for i, row in rows.items()}
        matrix = DomainMatrix(rows, array.shape, domain)
    return sp.ImmutableMatrix._fromrep(matrix)


def to_numpy(matrix: sp.MatrixBase) -> np.ndarray:
    """A SymPy matrix of numbers as complex floats."""
    entries = matrix.todok()
    numbers = {entry: complex(entry) for entry in set(entries.values())}
    array = np.zeros(matrix.shape, dtype=complex)
    for place, entry in entries.items():
        array[place] = numbers[entry]
    return array

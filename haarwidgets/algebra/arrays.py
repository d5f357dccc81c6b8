"""Arrays of polynomials or floats, from and to SymPy matrices."""

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from haarwidgets.algebra.floats import exact_number, to_float
from haarwidgets.algebra.ring import Ring
from haarwidgets.base.work import spend


def to_polys(ring: Ring, array: np.ndarray, conjugated: bool = False) -> np.ndarray:
    """An array of complex floats or SymPy objects, exactly."""
    if array.dtype != object:
        return np.frompyfunc(exact_number, 1, 1)(array.conj() if conjugated else array)
    polys = {entry: ring.from_sympy(entry.conjugate() if conjugated else entry) for entry in set(array.flat)}
    return np.frompyfunc(polys.__getitem__, 1, 1)(array)


def to_matrix(ring: Ring, array: np.ndarray) -> sp.ImmutableMatrix:
    """A SymPy matrix, built from the entries that are not zero. Equal entries are converted once."""
    places = zip(*(indices.tolist() for indices in array.nonzero()), strict=True)
    keys = {p: tuple(array[p].terms.items()) if array.dtype == object else array[p] for p in places}
    distinct = {key: array[place] for place, key in keys.items()}
    if array.dtype == object:
        spend(0, "Writing the result", ahead=ring.writing_work(distinct.values()))
    convert = ring.to_sympy if array.dtype == object else lambda entry: to_float(complex(entry))
    known = {key: convert(entry) for key, entry in distinct.items()}
    rows: dict[int, dict[int, sp.Expr]] = {}
    for (i, j), key in keys.items():
        if (value := known[key]) is not sp.S.Zero:
            rows.setdefault(i, {})[j] = value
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

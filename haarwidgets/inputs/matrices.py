"""The matrices that keywords bind, checked and sorted by the kind of their entries."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
import sympy as sp
from sympy.matrices.repmatrix import RepMatrix

from haarwidgets.algebra.sympy_internals import stored_entries
from haarwidgets.errors import HaarError
from haarwidgets.inputs.explicit import entries_of
from haarwidgets.inputs.matrix_value import (
    Expressions,
    Floats,
    Fractions,
    MatrixValue,
    rounded,
    without_repeats,
)
from haarwidgets.inputs.scalars import check_digits, in_sympy, is_matrix, is_quantum_object, parts_of
from haarwidgets.limits import check_limit, checkpoint

_FRACTIONS = (int, np.integer, Fraction, sp.Rational)
_MACHINE_NUMBERS = (int, float, complex, np.number, Fraction)
_IN_COMPLEX_NUMBERS = (sp.Number, sp.Add, sp.Mul, type(sp.I))
_ARRAY_ALLOWANCE = 4
"""How many times `limits.entries` an array of machine numbers may have."""


def snapshot(value: Any) -> Any:
    """A copy of a keyword's value, which the caller's later changes to it do not reach."""
    if isinstance(value, list | tuple):
        return list(map(snapshot, value))
    if isinstance(value, sp.Basic):
        return value
    if isinstance(value, sp.MatrixBase | np.ndarray):
        return value.copy()
    return np.array(_dense(value, "A given matrix")) if is_matrix(value) else value


class Matrices:
    """The matrices of one problem. Each is read once."""

    def __init__(self, bound: Mapping[str, Any]) -> None:
        self._bound = bound
        self._known: dict[str, MatrixValue] = {}

    def __getitem__(self, name: str) -> MatrixValue:
        if name not in self._known:
            self._known[name] = given = self._read(self._bound[name], name)
            check_digits(given.digits, f"An entry of {name}")
        return self._known[name]

    def _read(self, value: Any, name: str) -> MatrixValue:
        """Python or NumPy alone handle each entry of the usual matrices, since SymPy is much slower."""
        array = _as_array(value, name)
        if array.dtype.kind in "fc":
            return _floats(array, name)
        if array.dtype.kind in "iub":
            return Fractions(array.astype(np.uint8 if array.dtype == bool else array.dtype))
        array = array.astype(object, copy=False)
        kinds = set(map(type, array.flat))
        if kinds == {int}:
            return Fractions(array.copy())
        if _all_among(kinds, _FRACTIONS) or _holds_domain_fractions(value):
            return Fractions(_integers(array, "numerator"), _integers(array, "denominator"))
        if _all_among(kinds, _MACHINE_NUMBERS):
            return _floats(array, name)
        return _expressions(array, kinds, name)


def _expressions(array: np.ndarray, kinds: set[type], name: str) -> MatrixValue:
    entries, places = without_repeats(array)
    if not _all_among(kinds, sp.Expr) or any(getattr(kind, "is_Matrix", False) for kind in kinds):
        entries = np.frompyfunc(partial(_entry_in_sympy, name=name), 1, 1)(entries)
    parts = parts_of(entries.tolist(), f"An entry of {name}", partial(_check_parts, name=name))
    floats = Floats(array.shape, partial(rounded, entries, places))
    if sp.Float in parts and _all_among(parts, _IN_COMPLEX_NUMBERS):
        return floats
    exact = Expressions(entries, places)
    if sp.Float in parts and exact.numeric:
        check_digits(exact.digits, f"An entry of {name}")
        return floats
    return exact


def _entry_in_sympy(entry: Any, name: str) -> sp.Expr:
    checkpoint()
    return in_sympy(entry, f"Each entry of {name}")


def _as_array(value: Any, name: str) -> np.ndarray:
    """Two-dimensional, with the entries as they were given. A flat list is a column."""
    if isinstance(value, sp.MatrixBase | sp.MatrixExpr):
        array = _from_sympy(value, name)
    elif isinstance(value, list | tuple):
        array = _from_rows(value, name)
    else:
        array = _dense(value, name)
        array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or not array.size:
        raise HaarError(f"{name} must be a matrix or a vector with at least one entry.")
    _check_entries(array.size, name, 1 if array.dtype == object else _ARRAY_ALLOWANCE)
    return array


def _dense(value: Any, name: str) -> np.ndarray:
    """The array of another library's matrix. A sparse one may be huge, so its size is checked first."""
    _check_entries(_declared_entries(value), name, _ARRAY_ALLOWANCE)
    if hasattr(value, "toarray"):  # SciPy
        return value.toarray()
    if not is_quantum_object(value):
        return np.asarray(value)
    try:
        array = value.full() if hasattr(value, "full") else np.asarray(value, dtype=complex)
    except Exception as error:  # Each library has its own, as for a gate with unbound parameters.
        raise HaarError(f"{name} has no matrix of numbers ({error}). Give an array.") from None
    # These libraries hold even a Pauli matrix in complex floats. Whole numbers are exact all the same.
    if np.all(abs(array) < 2**53) and np.array_equal(array, array.round()):
        return _whole(array)
    return array


def _declared_entries(value: Any) -> int:
    if hasattr(value, "shape"):
        return math.prod(map(int, value.shape))
    if not is_quantum_object(value):
        return 0
    # Qiskit gives the two sizes of an operator, one of a state, and only the qubits of a gate.
    dim = getattr(value, "dim", None) or (2**value.num_qubits,) * 2
    return math.prod(dim) if isinstance(dim, tuple) else int(dim)


def _whole(array: np.ndarray) -> np.ndarray:
    """Complex floats without fractional parts, as integers."""
    if not array.imag.any():
        return array.real.astype(np.int64)
    values, places = np.unique(array, return_inverse=True)
    exact = _objects((int(z.real) + sp.I * int(z.imag) for z in values), len(values), 1)
    return exact[places.reshape(array.shape), 0]


def _from_sympy(matrix: sp.MatrixBase | sp.MatrixExpr, name: str) -> np.ndarray:
    if not all(sp.S(size).is_Integer for size in matrix.shape):
        raise HaarError(f"{name} must have a numeric size. Leave it unbound to keep it symbolic.")
    rows, columns = map(int, matrix.shape)
    _check_entries(rows * columns, name)
    if not isinstance(matrix, sp.MatrixBase):
        # SymPy builds each entry as an expression, and cannot be stopped meanwhile.
        what = f"The matrix expression {name} has {{}} entries"
        check_limit("entries", rows * columns, what, "Give an array.", times=0.01)
        return entries_of(matrix)
    entries = stored_entries(matrix).to_list_flat() if isinstance(matrix, RepMatrix) else matrix.flat()
    return _objects(entries, rows, columns)


def _holds_domain_fractions(value: Any) -> bool:
    """SymPy keeps a matrix of fractions in the types of its ground domain, such as FLINT's."""
    return isinstance(value, RepMatrix) and stored_entries(value).domain in (sp.ZZ, sp.QQ)


def _from_rows(rows: Sequence[Any], name: str) -> np.ndarray:
    _check_entries(len(rows), name)
    kinds = set(map(type, rows))
    if all(issubclass(kind, numbers.Number) or getattr(kind, "is_Matrix", None) is False for kind in kinds):
        return _objects(rows, len(rows), 1)
    if not kinds <= {list, tuple}:
        rows = [_as_row(row) for row in rows]
    if len(lengths := set(map(len, rows))) > 1:
        raise HaarError(f"The rows of {name} differ in length. Give every row the same number of entries.")
    _check_entries(len(rows) * (columns := lengths.pop()), name)
    return _objects(chain.from_iterable(rows), len(rows), columns)


def _as_row(row: Any) -> Any:
    if not is_matrix(row):
        return [row]
    return row if hasattr(row, "__len__") else list(row)


def _objects(entries: Iterable[Any], rows: int, columns: int) -> np.ndarray:
    return np.fromiter(entries, object, rows * columns).reshape(rows, columns)


def _all_among(kinds: Iterable[type], classes: Any) -> bool:
    return all(issubclass(kind, classes) for kind in kinds)


def _integers(fractions: np.ndarray, part: str) -> np.ndarray:
    return _objects(map(int, map(attrgetter(part), fractions.flat)), *fractions.shape)


def _floats(array: np.ndarray, name: str) -> Floats:
    try:
        floats = array.astype(complex)
    except OverflowError:
        raise HaarError(f"{name} has floats, and an entry too large for them. Give exact entries.") from None
    if not np.isfinite(floats).all():
        raise HaarError(f"{name} has an entry that is not finite. Give it finite values.")
    return Floats(floats.shape, lambda: floats)


def _check_entries(count: int, name: str, times: int = 1) -> None:
    way_out = "Use a smaller matrix, or leave it symbolic."
    check_limit("entries", count, f"{name} has {{}} entries", way_out, times=times)


def _check_parts(count: int, name: str) -> None:
    """A complex number a + bi has five parts, and a matrix may be full of them."""
    checkpoint()
    what = f"The entries of {name} hold at least {{}} numbers, symbols and operations"
    check_limit("entries", count, what, "Give an array of floats, or leave the matrix symbolic.", times=5)

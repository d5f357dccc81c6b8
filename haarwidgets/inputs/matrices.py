"""The matrices that keywords bind, checked and sorted by the kind of their entries."""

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
from haarwidgets.inputs.scalars import check_digits, in_sympy, is_matrix, parts_of
from haarwidgets.limits import check_limit

_FRACTIONS = (int, np.integer, Fraction, sp.Rational)
_MACHINE_NUMBERS = (int, float, complex, np.number, Fraction)
_IN_COMPLEX_NUMBERS = (sp.Number, sp.Add, sp.Mul, type(sp.I))
_PER_COMPLEX_PART, _PER_PART, _PER_SYMBOL, _PER_CONVERSION = 3, 20, 10, 25
"""What counts against the limit on entries where they are neither all fractions nor all floats."""


class Matrices:
    """The matrices of one problem. Each is read once, and their expressions count together."""

    def __init__(self, bound: Mapping[str, Any]) -> None:
        self._bound = bound
        self._known: dict[str, MatrixValue] = {}
        self._counted = 0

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
        return self._expressions(array, kinds, name)

    def _expressions(self, array: np.ndarray, kinds: set[type], name: str) -> MatrixValue:
        entries, places = without_repeats(array)
        each = f"Each entry of {name}"
        if not _all_among(kinds, sp.Expr) or any(getattr(kind, "is_Matrix", False) for kind in kinds):
            self._count(_PER_CONVERSION * sum(not isinstance(entry, sp.Expr) for entry in entries), name)
            entries = np.frompyfunc(partial(in_sympy, name=each), 1, 1)(entries)
        parts = parts_of(entries.tolist(), f"An entry of {name}", partial(_check_expressions, name=name))
        floats = Floats(array.shape, partial(rounded, entries, places))
        plain = _all_among(parts, _IN_COMPLEX_NUMBERS)
        if plain and sp.Float in parts:
            return floats
        symbols = sum(count for kind, count in parts.items() if issubclass(kind, sp.Symbol | sp.MatrixSymbol))
        self._count((_PER_COMPLEX_PART if plain else _PER_PART) * parts.total() + _PER_SYMBOL * symbols, name)
        exact = Expressions(entries, places)
        if sp.Float in parts and exact.numeric:
            check_digits(exact.digits, f"An entry of {name}")
            return floats
        return exact

    def _count(self, entries: int, name: str) -> None:
        self._counted += entries
        _check_expressions(self._counted, name)


def _as_array(value: Any, name: str) -> np.ndarray:
    """Two-dimensional, with the entries as they were given. A flat list is a column."""
    if isinstance(value, sp.MatrixBase | sp.MatrixExpr):
        array = _from_sympy(value, name)
    elif isinstance(value, list | tuple):
        array = _from_rows(value, name)
    else:
        array = np.asarray(value)
        array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or not array.size:
        raise HaarError(f"{name} must be a matrix or a vector with at least one entry.")
    _check_entries(array.size, name)
    return array


def _from_sympy(matrix: sp.MatrixBase | sp.MatrixExpr, name: str) -> np.ndarray:
    if not all(sp.S(size).is_Integer for size in matrix.shape):
        raise HaarError(f"{name} must have a numeric size. Leave it unbound to keep it symbolic.")
    rows, columns = map(int, matrix.shape)
    _check_entries(rows * columns, name)
    if not isinstance(matrix, sp.MatrixBase):  # SymPy builds each entry as an expression.
        count = 100 * rows * columns
        check_limit("entries", count, f"Written out, {name} counts as {{}} entries", "Give an array.")
        return entries_of(matrix)
    entries = matrix._rep.to_list_flat() if isinstance(matrix, RepMatrix) else matrix.flat()
    return _objects(entries, rows, columns)


def _holds_domain_fractions(value: Any) -> bool:
    """SymPy keeps a matrix of fractions in the types of its ground domain, such as FLINT's."""
    return isinstance(value, RepMatrix) and value._rep.domain in (sp.ZZ, sp.QQ)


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


def _check_entries(count: int, name: str) -> None:
    check_limit("entries", count, f"{name} has {{}} entries", "Use a smaller matrix, or leave it symbolic.")


def _check_expressions(count: float, name: str) -> None:
    what = f"With {name}, the expressions in the given matrices count as {{}} entries"
    check_limit("entries", count, what, "Give an array of floats, or leave the matrix symbolic.")

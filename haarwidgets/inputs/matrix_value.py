"""The entries of a given matrix.

A million SymPy objects take seconds to make or to convert, so each form is made only when it is asked for.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from operator import is_
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq
from sympy.core.evalf import pure_complex

from haarwidgets.algebra.floats import to_float
from haarwidgets.algebra.guards import digits_in, is_zero
from haarwidgets.algebra.real_symbols import conjugate
from haarwidgets.algebra.ring import Ring
from haarwidgets.errors import HaarError
from haarwidgets.limits import checkpoint


class MatrixValue(ABC):
    floats = False
    rational = False
    """Whether every entry is an exact real fraction."""
    numeric = True
    """Whether no entry has a symbol."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape, self.size = shape, math.prod(shape)

    @cached_property
    def array(self) -> np.ndarray:
        """Complex floats if it has `floats`, and else SymPy objects."""
        return self._array()

    @cached_property
    def written_out(self) -> sp.ImmutableMatrix:
        return sp.ImmutableMatrix(np.frompyfunc(to_float, 1, 1)(self.array) if self.floats else self.array)

    def entry(self, i: int, j: int) -> Any:
        return self.array[i, j]

    def in_floats(self) -> np.ndarray:
        """The entries of a `numeric` matrix as complex floats."""
        return self.array

    def in_flint(self) -> np.ndarray:
        """The entries of a `rational` matrix as FLINT's fractions."""
        return np.frompyfunc(lambda entry: fmpq(entry.p, entry.q), 1, 1)(self.array)

    @cached_property
    def digits(self) -> float:
        """The most that an exact entry has."""
        return 0

    def is_hermitian(self) -> bool:
        return self.shape[0] == self.shape[1] and self._equals_adjoint()

    @abstractmethod
    def _array(self) -> np.ndarray: ...

    @abstractmethod
    def _equals_adjoint(self) -> bool: ...


class Floats(MatrixValue):
    floats = True

    def __init__(self, shape: tuple[int, ...], make: Callable[[], np.ndarray]) -> None:
        super().__init__(shape)
        self._make = make

    def _array(self) -> np.ndarray:
        return self._make()

    def _equals_adjoint(self) -> bool:
        return bool(abs(self.array - self.array.conj().T).max() <= 1e-12 * abs(self.array).max())


class Fractions(MatrixValue):
    """Numerators and positive denominators in lowest terms, as arrays of NumPy's or Python's integers."""

    rational = True

    def __init__(self, numerators: np.ndarray, denominators: np.ndarray | int = 1) -> None:
        super().__init__(numerators.shape)
        self._p, self._q = numerators, np.broadcast_to(denominators, self.shape)
        self._largest = max(-int(self._p.min()), int(self._p.max()), int(np.max(denominators)))

    def _array(self) -> np.ndarray:
        known: dict[tuple[int, ...], sp.Expr] = {}

        def fraction(*parts: int) -> sp.Expr:
            if parts not in known:
                known[parts] = sp.Rational.from_coprime_ints(*parts)
            return known[parts]

        return np.frompyfunc(fraction, 2, 1)(self._p, self._q)

    def entry(self, i: int, j: int) -> sp.Expr:
        return sp.Rational.from_coprime_ints(int(self._p[i, j]), int(self._q[i, j]))

    def in_floats(self) -> np.ndarray:
        return _finite(lambda: (self._p / self._q).astype(complex))

    def in_flint(self) -> np.ndarray:
        return np.frompyfunc(fmpq, 2, 1)(self._p, self._q)

    @cached_property
    def digits(self) -> float:
        return math.log10(self._largest)

    def _equals_adjoint(self) -> bool:
        return bool((self._p == self._p.T).all() and (self._q == self._q.T).all())


class Expressions(MatrixValue):
    """SymPy objects. Each is once in `entries`, and `places` has its number there."""

    def __init__(self, entries: np.ndarray, places: np.ndarray) -> None:
        super().__init__(places.shape)
        self.entries, self._places = entries, places
        self.rational = all(entry.is_Rational for entry in entries)
        self.numeric = self.rational or all(entry.is_number for entry in entries)

    @staticmethod
    def of(array: np.ndarray) -> "Expressions":
        return Expressions(*without_repeats(array))

    @cached_property
    def symbols(self) -> set[sp.Basic]:
        return set().union(*(entry.free_symbols for entry in self.entries))

    @cached_property
    def holds_floats(self) -> bool:
        return any(entry.has(sp.Float) for entry in self.entries)

    def mapped(self, function: Callable[[sp.Expr], sp.Expr]) -> "Expressions":
        entries = np.frompyfunc(function, 1, 1)(self.entries)
        return self if all(map(is_, entries, self.entries)) else Expressions(entries, self._places)

    def _array(self) -> np.ndarray:
        return self.entries[self._places]

    def in_floats(self) -> np.ndarray:
        return rounded(self.entries, self._places)

    @cached_property
    def digits(self) -> float:
        return max(map(digits_in, self.entries))

    def _equals_adjoint(self) -> bool:
        mirrored, count = self._places.T, len(self.entries)
        pairs = np.unique(np.minimum(self._places, mirrored) * count + np.maximum(self._places, mirrored))
        return all(map(_are_conjugate, self.entries[pairs // count], self.entries[pairs % count]))


def without_repeats(array: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The different objects in an array, in the order of their first places, and each entry's number."""
    identities = np.fromiter(map(id, array.flat), np.uint64, array.size)
    _, firsts, places = np.unique(identities, return_index=True, return_inverse=True)
    order = firsts.argsort()
    numbers = np.empty_like(order)
    numbers[order] = np.arange(len(order))
    return array.ravel()[firsts[order]], numbers[places].reshape(array.shape)


def rounded(entries: np.ndarray, places: np.ndarray) -> np.ndarray:
    """SymPy numbers as complex floats, at their places."""
    return _finite(lambda: np.fromiter(map(_complex, entries), complex, len(entries)))[places]


def _complex(number: sp.Expr) -> complex:
    """SymPy's own conversion takes twenty times as long for a + bi."""
    parts = pure_complex(number, or_real=True)
    return complex(*map(float, parts)) if parts else complex(number)


def _finite(make: Callable[[], np.ndarray]) -> np.ndarray:
    try:
        if np.isfinite(array := make()).all():
            return array
    except OverflowError:
        pass
    raise HaarError("An entry of a matrix is too large for floats. Scale the matrix down.")


def _are_conjugate(entry: sp.Expr, mirrored: sp.Expr) -> bool:
    checkpoint()
    ours, theirs = (pure_complex(number, or_real=True) for number in (entry, mirrored))
    if ours and theirs and all(part.is_Rational for part in ours + theirs):
        return bool(ours[0] == theirs[0] and ours[1] == -theirs[1])
    if entry.is_Symbol and entry == mirrored and entry.is_real:
        return True
    if any(isinstance(a, sp.conjugate) and a.args == (b,) for a, b in ((entry, mirrored), (mirrored, entry))):
        return True
    difference = entry - conjugate(mirrored)
    if difference.is_number:
        return is_zero(difference)
    # The ring refuses a power that is too large to multiply out, which SymPy would begin.
    return not Ring(()).from_sympy(difference) or sp.expand(difference) == 0

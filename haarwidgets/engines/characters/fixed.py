"""The values that the rules need of the fixed matrices in an integrand."""

from collections.abc import Callable
from functools import cache
from typing import TypeVar

import numpy as np
import sympy as sp
from flint import fmpq

from haarwidgets.algebra.contraction import contract
from haarwidgets.algebra.floats import exact_number
from haarwidgets.algebra.poly import ONE, Poly
from haarwidgets.engines.characters.symmetric import Spectrum
from haarwidgets.engines.characters.words import Word, adjoint, matrix_of
from haarwidgets.engines.diagrams.engine import Diagrams
from haarwidgets.engines.diagrams.normalising import Combination, scalar_in
from haarwidgets.engines.fixed_parts import with_fixed_parts_worked_out
from haarwidgets.engines.scalars import EngineNotApplicable, Scalars
from haarwidgets.model import tree
from haarwidgets.model.conditions import Conditions
from haarwidgets.model.polynomial import as_polynomial
from haarwidgets.model.problem import Problem
from haarwidgets.model.tree import Node

T = TypeVar("T")


class FixedParts:
    def __init__(self, problem: Problem) -> None:
        self.scalars = Scalars(problem)
        self.ring = self.scalars.ring
        self._diagrams = Diagrams(self.scalars, problem.assumptions)
        self.array: Callable[[Word], np.ndarray | None] = cache(self._array)
        self.spectrum: Callable[[Word], Spectrum] = cache(self._spectrum)

    @property
    def conditions(self) -> Conditions:
        return self.scalars.conditions

    def scalar(self, node: Node) -> sp.Expr:
        return node.value if isinstance(node, tree.Scalar) else self.ring.to_sympy(self._poly(node))

    def _poly(self, node: Node) -> Poly:
        return scalar_in(self._expand(node))

    def _expand(self, node: Node) -> Combination:
        if node.indices:
            raise EngineNotApplicable
        return self._diagrams.expand(with_fixed_parts_worked_out(self.scalars, as_polynomial(node)))

    def is_hermitian(self, word: Word) -> bool:
        if word == adjoint(word):
            return True
        if (array := self.array(word)) is None:
            matrix = matrix_of(word)
            difference = tree.Sum((matrix, tree.Kron((tree.Scalar(sp.S.NegativeOne), tree.adjoint(matrix)))))
            return not self._expand(difference)
        other = self.array(adjoint(word))
        assert other is not None
        if array.dtype != object:
            return bool(abs(array - other).max() <= 1e-14 * abs(array).max())
        return all(as_poly(a).key() == as_poly(b).key() for a, b in zip(array.flat, other.flat, strict=True))

    def _array(self, word: Word) -> np.ndarray | None:
        """A given matrix: as floats, as FLINT's rationals or as polynomials, whichever is enough."""
        matrix = matrix_of(word)
        if not tree.total(matrix.rows + matrix.columns).is_number:
            return None
        array = self._diagrams.explicit(self._expand(matrix), matrix)
        if array is None or array.dtype != object:
            return array
        parts = [entry.parts() for entry in array.flat]
        if all(pair and isinstance(pair[0], fmpq) and not pair[1] for pair in parts):
            return np.array([pair[0] for pair in parts if pair], dtype=object).reshape(array.shape)
        return array

    def _spectrum(self, word: Word) -> Spectrum:
        """Floats go by their eigenvalues, taken exactly: the sums that follow would cancel their digits."""
        array = self.array(word)
        if array is None:
            powers = [matrix_of(word)]
            return Spectrum(lambda k: self._poly(tree.Trace(_power(powers, k, tree.Product))))
        if array.dtype == object:
            arrays = [array]
            return Spectrum(lambda k: trace_of(_power(arrays, k, times)))
        solve = np.linalg.eigvalsh if self.is_hermitian(word) else np.linalg.eigvals
        values = [exact_number(complex(value)) for value in solve(array if array.imag.any() else array.real)]
        lists = [values]
        return Spectrum(lambda k: Poly.sum(_power(lists, k, lambda a, b: list(map(Poly.__mul__, a, b)))))


def _power(powers: list[T], k: int, multiply: Callable[[T, T], T]) -> T:
    """The k-th power, from a list of the first ones, which grows."""
    while len(powers) < k:
        powers.append(multiply(powers[-1], powers[0]))
    return powers[k - 1]


def times(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return contract([(left, "ij"), (right, "jk")], "ik")


def trace_of(array: np.ndarray) -> Poly:
    return Poly.sum(map(as_poly, array.diagonal()))


def as_poly(entry: Poly | fmpq | complex) -> Poly:
    if isinstance(entry, Poly):
        return entry
    return ONE.scaled(entry) if isinstance(entry, fmpq) else exact_number(complex(entry))

"""The entry engine: expand into the entries of the random matrices, and integrate monomial by monomial."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product

import numpy as np
import sympy as sp

from haarwidgets.algebra import determinants
from haarwidgets.algebra.floats import exact_number
from haarwidgets.algebra.poly import ONE, ZERO, Poly
from haarwidgets.algebra.real_symbols import conjugate
from haarwidgets.algebra.sympy_internals import matrix_entry
from haarwidgets.engines.functions_of_matrices import applied
from haarwidgets.engines.monomial_sums import Index, MonomialSums
from haarwidgets.engines.scalars import EngineNotApplicable, Scalars
from haarwidgets.errors import HaarError
from haarwidgets.limits import check_limit, checkpoint
from haarwidgets.model import tree
from haarwidgets.model.kinds import Fact
from haarwidgets.model.tree import Node, Space, total


class Entries:
    """Computes only the entries that are asked for, so a numbered entry needs no numeric size.

    Indices count from 0 here. They are integers, or polynomials in one size such as d − 1.
    """

    def __init__(self, scalars: Scalars, sums: MonomialSums | None = None) -> None:
        self.scalars, self.ring = scalars, scalars.ring
        self.sums = sums or MonomialSums(scalars)
        self.entry: Callable[[Node, Index, Index, bool], Poly] = cache(self._entry)
        self._size: Callable[[Space], int] = cache(_numeric)
        self._applied: Callable[[tree.Apply, bool], np.ndarray] = cache(self._of_whole_matrices)
        self._inverse: Callable[[tree.Inverse, bool], np.ndarray] = cache(self._inverted)

    def matrix(self, node: Node, conjugated: bool = False) -> np.ndarray:
        """All entries of a node, as an array of polynomials; 1×1 for a scalar."""
        rows, columns = self._size(node.rows), self._size(node.columns)
        check_limit("entries", rows * columns, "The result has {} entries", "Lower the sizes.")
        array = np.full((rows, columns), ZERO)
        for i in range(rows):
            checkpoint("Rows of the result" if rows > 1 else "", i, rows)
            for j in range(columns):
                array[i, j] = self._entry(node, i, j, conjugated)
        return array

    def _entry(self, node: Node, i: Index, j: Index, conjugated: bool) -> Poly:
        """The entry (i, j) of a node, or of its conjugate."""
        entry = self.entry
        match node:
            case tree.Kron():
                return math.prod(self._factors(node, i, j, conjugated), start=ONE)
            case tree.Product(left, right):
                checkpoint()
                firsts = ((k, entry(left, i, k, conjugated)) for k in range(self._size(left.columns)))
                return Poly.sum(first * entry(right, k, j, conjugated) for k, first in firsts if first)
            case tree.Random():
                return self.sums.variable(node, i, j, conjugated)
            case tree.Conjugate(matrix):
                return entry(matrix, i, j, not conjugated)
            case tree.Transpose(matrix):
                return entry(matrix, j, i, conjugated)
            case tree.Sum(terms):
                return Poly.sum(entry(term, i, j, conjugated) for term in terms)
            case tree.Scalar():
                return self.scalars.constant(node, conjugated)
            case tree.Fixed():
                return self._fixed(node, i, j, conjugated)
            case tree.Literal():
                return entry(node.entries[_whole(i) * self._size(node.columns) + _whole(j)], 0, 0, conjugated)
            case tree.Identity():
                return self._delta(i, j)
            case tree.Selector():
                return self._delta(i, _shifted(j, node.start))
            case tree.Form():
                middle = total(node.rows) / 2 + 1
                return self._delta(_shifted(i, middle), j) + self._delta(i, _shifted(j, middle)).scaled(-1)
            case tree.Wires():
                digits = self._digits(i, node.rows) + self._digits(j, node.columns)
                return ONE if all(digits[a] == digits[b] for a, b in node.pairs) else ZERO
            case tree.Block():
                return entry(
                    node.matrix, _shifted(i, node.first_row), _shifted(j, node.first_column), conjugated
                )
            case tree.Vec(matrix):
                return entry(matrix, *divmod(_whole(i), self._size(matrix.columns)), conjugated)
            case tree.Trace(matrix):
                return Poly.sum(entry(matrix, k, k, conjugated) for k in range(self._size(matrix.rows)))
            case tree.PartialTrace():
                return Poly.sum(
                    entry(node.matrix, *place, conjugated) for place in self._traced_places(node, i, j)
                )
            case tree.PartialTranspose():
                rows, columns = self._digits(i, node.space), self._digits(j, node.space)
                for k in node.transposed:
                    rows[k], columns[k] = columns[k], rows[k]
                return entry(node.matrix, _place(rows, node.space), _place(columns, node.space), conjugated)
            case tree.Power():
                return self.scalars.power(entry(node.base, 0, 0, conjugated), node)
            case tree.Average(matrix):
                return self._average(matrix, i, j, conjugated)
            case tree.Determinant(matrix):
                return determinants.determinant(
                    self.ring, self.matrix(matrix, conjugated), self.scalars.inexact
                )
            case tree.Inverse():
                return self._inverse(node, conjugated)[_whole(i), _whole(j)]
            case tree.Apply() if tree.of_whole_matrices(node):
                return self._applied(node, conjugated)[_whole(i), _whole(j)]
        assert isinstance(node, tree.Norm | tree.GeneralPower | tree.Apply)
        return self.scalars.apply(node, [entry(child, 0, 0, False) for child in node.children], conjugated)

    def _factors(self, node: tree.Kron, i: Index, j: Index, conjugated: bool) -> Sequence[Poly]:
        """The entry of each tensor factor, or just a zero."""
        factors = []
        first = next((place for place, factor in enumerate(node.factors) if not factor.scalar), None)
        for place, factor in reversed(list(enumerate(node.factors))):
            if factor.scalar:
                row = column = 0
            elif place == first:
                row, column = i, j
            else:
                i, row = divmod(_whole(i), self._size(factor.rows))
                j, column = divmod(_whole(j), self._size(factor.columns))
            if not (value := self.entry(factor, row, column, conjugated)):
                return [ZERO]
            factors.append(value)
        return factors

    def _average(self, node: Node, i: Index, j: Index, conjugated: bool) -> Poly:
        """Sums are averaged term by term, and the last product keeps only what can survive."""
        if isinstance(node, tree.Sum):
            return Poly.sum(self._average(term, i, j, conjugated) for term in node.terms)
        factors = (
            self._factors(node, i, j, conjugated)
            if isinstance(node, tree.Kron)
            else [self.entry(node, i, j, conjugated)]
        )
        halves = [ONE, ONE]
        for factor in sorted(factors, key=lambda poly: -len(poly.terms)):
            halves.sort(key=lambda poly: len(poly.terms))
            halves[0] *= factor
        return self.sums.average(*halves)

    def _traced_places(self, node: tree.PartialTrace, i: Index, j: Index) -> list[tuple[int, int]]:
        """The entries of a matrix that add up to the entry (i, j) of its partial trace."""
        kept = tuple(size for k, size in enumerate(node.space) if k not in node.traced)
        pairs = zip(self._digits(i, kept), self._digits(j, kept), strict=True)
        choices = [
            [(a, a) for a in range(self._size((size,)))] if k in node.traced else [next(pairs)]
            for k, size in enumerate(node.space)
        ]
        sides = (zip(*chosen, strict=True) for chosen in product(*choices))
        return [(_place(rows, node.space), _place(columns, node.space)) for rows, columns in sides]

    def _digits(self, index: Index, space: Space) -> list[int]:
        """An index as one for each tensor factor."""
        digits = []
        for size in reversed(space):
            index, digit = divmod(_whole(index), self._size((size,)))
            digits.append(digit)
        return digits[::-1]

    def _fixed(self, node: tree.Fixed, i: Index, j: Index, conjugated: bool) -> Poly:
        facts = node.kind.facts
        if conjugated and facts & {Fact.REAL, Fact.HERMITIAN}:
            return self._fixed(node, i, j, False) if Fact.REAL in facts else self._fixed(node, j, i, False)
        if facts >= {Fact.REAL, Fact.HERMITIAN}:
            i, j = sorted((i, j), key=sp.default_sort_key)
        if node.value is None:
            symbol = matrix_entry(node.symbol, i, j)
            return self.ring.variable(sp.conjugate(symbol) if conjugated else symbol)
        if not (isinstance(i, int) and isinstance(j, int)):
            raise EngineNotApplicable("An entry of a given matrix needs a numeric index.")
        if not (0 <= i < node.value.shape[0] and 0 <= j < node.value.shape[1]):
            raise HaarError("No size puts all these indices inside their matrices. Lower an index.")
        value = node.value.entry(i, j)
        if node.value.floats:
            return exact_number(value.conjugate() if conjugated else value)
        return self.ring.from_sympy(conjugate(value) if conjugated else value)

    def _delta(self, i: Index, j: Index) -> Poly:
        return ONE if self.sums.compare(i, j) == 0 else ZERO

    def _of_whole_matrices(self, node: tree.Apply, conjugated: bool) -> np.ndarray:
        return applied(self.scalars, node, [self.matrix(argument) for argument in node.arguments], conjugated)

    def _inverted(self, node: tree.Inverse, conjugated: bool) -> np.ndarray:
        reciprocal = partial(self.scalars.reciprocal, span=node.span)
        square = self.matrix(node.matrix, conjugated)
        return determinants.inverse(self.ring, square, self.scalars.inexact, reciprocal, node.span)


def _shifted(index: Index, first: sp.Expr | None) -> Index:
    place = index if first is None else index + first - 1
    return int(place) if isinstance(place, sp.Integer) else place


def _place(digits: Sequence[int], space: Space) -> int:
    """The index that has these digits in the tensor factors."""
    place = 0
    for digit, size in zip(digits, space, strict=True):
        place = place * int(size) + digit
    return place


def _whole(index: Index) -> int:
    if not isinstance(index, int):
        raise EngineNotApplicable("An entry of a tensor product needs a numeric index.")
    return index


def _numeric(space: Space) -> int:
    size = total(space)
    if not size.is_number:
        raise EngineNotApplicable(
            f"This needs a numeric size. Give {min(map(str, size.free_symbols))} a number."
        )
    return int(size)

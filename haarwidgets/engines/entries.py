"""The entry engine: expand into the entries of the random matrices, and integrate monomial by monomial."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
import sympy as sp

from haarwidgets.algebra import determinants
from haarwidgets.algebra.assembly import matrix_entry
from haarwidgets.algebra.floats import exact_number
from haarwidgets.algebra.poly import ONE, ZERO, Poly
from haarwidgets.engines.monomial_sums import Index, MonomialSums
from haarwidgets.engines.scalars import EngineNotApplicable, Scalars
from haarwidgets.errors import HaarError
from haarwidgets.model import tree
from haarwidgets.model.tree import Node, Space, total
from haarwidgets.work import explore, once, paced, scrambled, spend

_PER_SYMBOLIC_ENTRY = 30
_BATCH = 2000
_MANY_ROWS, _SAMPLED = 100, 20
_PER_ENTRY, _PER_FACTOR, _PER_AVERAGE = 8, 4, 12


class Entries:
    """Computes only the entries that are asked for, so a numbered entry needs no numeric size.

    Indices count from 0 here. They are integers, or polynomials in one size such as d − 1.
    """

    def __init__(self, scalars: Scalars) -> None:
        self.scalars, self.ring = scalars, scalars.ring
        self.sums = MonomialSums(scalars)
        self.entry: Callable[[Node, Index, Index, bool], Poly] = cache(self._entry)
        self._size: Callable[[Space], int] = cache(_numeric)
        self._inverse: Callable[[Node, bool], np.ndarray] = cache(self._inverted)
        self._shared: set[Node] = set()
        """The scalars that multiply a matrix, and so serve all its entries."""
        self._steps = 0
        """Work that is not yet announced."""

    def integrate(self, root: Node) -> np.ndarray:
        """The average, as an array of polynomials; 1×1 for a scalar."""
        average, rows = tree.Average(root), self._size(root.rows)
        if rows > _MANY_ROWS:
            self._foresee_writing(average, rows)
        return self.matrix(average, False)

    def _foresee_writing(self, node: Node, rows: int) -> None:
        """From some entries of the first row and the last. Equal entries are written once."""
        columns = self._size(node.columns)
        places = [(i, j) for j in scrambled(range(columns))[:_SAMPLED] for i in (0, rows - 1)]
        polys = [self._entry(node, i, j, False) for i, j in places]
        if len({poly.key() for poly in polys}) == len(polys):
            spend(0, "Writing the result", ahead=self.ring.writing_work(polys) * rows * columns / len(polys))

    def matrix(self, node: Node, conjugated: bool) -> np.ndarray:
        array = np.full((self._size(node.rows), self._size(node.columns)), ZERO)
        for i in paced(scrambled(range(len(array))), "Rows of the result" * (len(array) > 1)):
            for j in range(array.shape[1]):
                array[i, j] = self._entry(node, i, j, conjugated)
        return array

    def _entry(self, node: Node, i: Index, j: Index, conjugated: bool) -> Poly:
        self._steps += _PER_ENTRY
        if self._steps >= _PER_ENTRY * _BATCH:
            steps, self._steps = self._steps, 0
            spend(steps, "Expanding the integrand")
        entry, children = self.entry, node.children
        match node:
            case tree.Kron():
                return math.prod(self._factors(node, i, j, conjugated), start=ONE)
            case tree.Product():
                firsts = (
                    (k, entry(children[0], i, k, conjugated)) for k in range(self._size(children[0].columns))
                )
                return Poly.sum(first * entry(children[1], k, j, conjugated) for k, first in firsts if first)
            case tree.Random():
                return self.sums.variable(node, i, j, conjugated)
            case tree.Conjugate():
                return entry(children[0], i, j, not conjugated)
            case tree.Transpose():
                return entry(children[0], j, i, conjugated)
            case tree.Sum():
                return Poly.sum(entry(child, i, j, conjugated) for child in children)
            case tree.Scalar():
                return self.scalars.constant(node, conjugated)
            case tree.Fixed():
                return self._fixed(node, i, j, conjugated)
            case tree.Literal():
                return entry(
                    children[_split(i, 1)[0] * self._size(node.columns) + _split(j, 1)[0]], 0, 0, conjugated
                )
            case tree.Identity():
                return self._delta(i, j)
            case tree.Selector():
                return self._delta(i, _shifted(j, node))
            case tree.Swap():
                half = self._size(node.rows[: len(node.rows) // 2])
                return ONE if _split(i, half) == _split(j, half)[::-1] else ZERO
            case tree.Block():
                return entry(children[0], _shifted(i, node.left), _shifted(j, node.right), conjugated)
            case tree.Vec():
                return entry(children[0], *_split(i, self._size(children[0].columns)), conjugated)
            case tree.Trace():
                return self._trace(node, i, j, conjugated)
            case tree.Power():
                return self.scalars.power(entry(children[0], 0, 0, conjugated), node)
            case tree.Average():
                return self._average(children[0], i, j, conjugated)
            case tree.Apply(function="det"):
                square = self._square(children[0], conjugated)
                return determinants.determinant(self.ring, square, self.scalars.inexact)
            case tree.Apply(function="inv"):
                return self._inverse(node, conjugated)[_split(i, 1)[0], _split(j, 1)[0]]
        assert isinstance(node, tree.Apply)
        return self.scalars.apply(node, [entry(child, 0, 0, False) for child in children], conjugated)

    def _factors(self, node: Node, i: Index, j: Index, conjugated: bool) -> Sequence[Poly]:
        """The entry of each tensor factor, or just a zero."""
        factors = []
        first = next((place for place, child in enumerate(node.children) if not child.scalar), None)
        for place in reversed(range(len(node.children))):
            child = node.children[place]
            if child.scalar:
                row = column = 0
                if first is not None and child not in self._shared:
                    self._shared.add(child)
                    with once():
                        self.entry(child, 0, 0, conjugated)
            elif place == first:
                row, column = i, j
            else:
                (i, row), (j, column) = (
                    _split(i, self._size(child.rows)),
                    _split(j, self._size(child.columns)),
                )
            if not (factor := self.entry(child, row, column, conjugated)):
                return [ZERO]
            factors.append(factor)
            self._steps += _PER_FACTOR
        return factors

    def _average(self, node: Node, i: Index, j: Index, conjugated: bool) -> Poly:
        """Sums are averaged term by term, and the last product keeps only what can survive."""
        if isinstance(node, tree.Sum):
            return Poly.sum(self._average(child, i, j, conjugated) for child in node.children)
        if isinstance(node, tree.Kron):
            factors = self._factors(node, i, j, conjugated)
        else:
            factors = [self.entry(node, i, j, conjugated)]
        halves = [ONE, ONE]
        self._steps += _PER_AVERAGE
        for factor in sorted(factors, key=lambda poly: -len(poly.terms)):
            halves.sort(key=lambda poly: len(poly.terms))
            halves[0] *= factor
        return self.sums.average(*halves)

    def _trace(self, node: tree.Trace, i: Index, j: Index, conjugated: bool) -> Poly:
        traced, after = self._size(node.traced), self._size(node.after)
        (a, b), (c, e) = _split(i, after), _split(j, after)
        places = (((a * traced + k) * after + b, (c * traced + k) * after + e) for k in range(traced))
        return Poly.sum(self.entry(node.children[0], row, column, conjugated) for row, column in places)

    def _fixed(self, node: tree.Fixed, i: Index, j: Index, conjugated: bool) -> Poly:
        if conjugated and node.hermitian:
            return self._fixed(node, j, i, False)
        if node.value is None:
            symbol = matrix_entry(node.symbol, i, j)
            return self.ring.variable(sp.conjugate(symbol) if conjugated else symbol)
        if not (isinstance(i, int) and isinstance(j, int)):
            raise EngineNotApplicable("An entry of a given matrix needs a numeric index.")
        if not (0 <= i < node.value.shape[0] and 0 <= j < node.value.shape[1]):
            raise HaarError("No size puts all these indices inside their matrices. Lower an index.")
        value = node.value.entry(i, j)
        if not (node.value.numeric or value.is_number):
            explore(120 if conjugated else 15, "Expanding the integrand")
        value = value.conjugate() if conjugated else value
        return exact_number(value) if node.value.floats else self.ring.from_sympy(value)

    def _delta(self, i: Index, j: Index) -> Poly:
        return ONE if self.sums.compare(i, j) == 0 else ZERO

    def _inverted(self, node: tree.Apply, conjugated: bool) -> np.ndarray:
        with once():
            square = self._square(node.children[0], conjugated)
            reciprocal = partial(self.scalars.reciprocal, span=node.span)
            return determinants.inverse(self.ring, square, self.scalars.inexact, reciprocal, node.span)

    def _square(self, node: Node, conjugated: bool) -> np.ndarray:
        """The operand of a determinant or inverse. With symbols in it, a large one is not worth building."""
        if self.entry(node, 0, 0, conjugated).parts() is None:
            explore(_PER_SYMBOLIC_ENTRY * self._size(node.rows) ** 2, "This determinant or inverse")
        return self.matrix(node, conjugated)


def _shifted(index: Index, selector: tree.Selector | None) -> Index:
    place = index + selector.start - 1 if selector else index
    return int(place) if isinstance(place, sp.Integer) else place


def _split(index: Index, size: int) -> tuple[int, int]:
    if not isinstance(index, int):
        raise EngineNotApplicable("An entry of a tensor product needs a numeric index.")
    return divmod(index, size)


def _numeric(space: Space) -> int:
    size = total(space)
    if not size.is_number:
        raise EngineNotApplicable(
            f"This needs a numeric size. Give {min(map(str, size.free_symbols))} a number."
        )
    return int(size)

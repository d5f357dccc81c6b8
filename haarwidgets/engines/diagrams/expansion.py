"""From the checked tree to a sum of diagrams."""

import math
from collections.abc import Callable, Sequence
from functools import cache, reduce
from itertools import product
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from haarwidgets.algebra.poly import ONE, Poly
from haarwidgets.engines.diagrams.boxes import (
    Box,
    Delta,
    FixedBox,
    Form,
    IndexBox,
    Open,
    RandomBox,
    Reshape,
    Select,
)
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.engines.diagrams.normalising import Combination, Normaliser, Term, added, constant, scalar_in
from haarwidgets.engines.scalars import EngineNotApplicable
from haarwidgets.limits import LESS_WORK, check_limit
from haarwidgets.measures.measure import COLUMN, ROW
from haarwidgets.model import tree
from haarwidgets.model.kinds import Fact
from haarwidgets.model.tree import Node, Space


class Ends(NamedTuple):
    """The free ports of a matrix in a graph."""

    rows: Sequence[int]
    columns: Sequence[int]


Rewiring = Callable[..., Ends]
"""Given a graph and the `Ends` of each operand, joins some of them and returns those that are left."""


class Expansion:
    def __init__(self, normaliser: Normaliser, average: Callable[[Combination], Combination]) -> None:
        self.normaliser, self.scalars, self.table = normaliser, normaliser.scalars, normaliser.table
        self._average = average
        self.expand: Callable[[Node, bool], Combination] = cache(self._expand)
        self._box: Callable[[Box], Combination] = cache(self._alone)

    def _expand(self, node: Node, conjugated: bool) -> Combination:
        """The diagrams of a node, or of its conjugate."""
        match node:
            case tree.Scalar():
                return constant(self.scalars.constant(node, conjugated))
            case tree.Conjugate():
                return self.expand(node.matrix, not conjugated)
            case tree.Random() if node.measure.derived:
                raise EngineNotApplicable(f"Diagrams need a stand-in for {node.name}.")
            case tree.Apply() if tree.of_whole_matrices(node):
                raise EngineNotApplicable(f"{node.function.name} needs the entries of its matrix.")
            case tree.Random():
                return self._box(
                    RandomBox(node.rows, node.columns, node, conjugated and not node.measure.real)
                )
            case tree.Fixed() if conjugated and Fact.REAL in node.kind.facts:
                return self.expand(node, False)
            case tree.Fixed() if conjugated and Fact.HERMITIAN in node.kind.facts:
                return self._rewired([self.expand(node, False)], _transposed)
            case tree.Fixed():
                return self._box(FixedBox(node.rows, node.columns, node, conjugated))
            case tree.Identity():
                return self._wires(node, [(k, len(node.rows) + k) for k in range(len(node.rows))])
            case tree.Form():
                return self._box(Form(node.rows, node.columns))
            case tree.Wires():
                return self._wires(node, node.pairs)
            case tree.Selector():
                return self._selector(node.rows, node.columns, node.start)
            case tree.Basis():
                return self._box(IndexBox(node.rows, (), node.index))
            case tree.Power() if not (node.random or node.indices):
                return constant(self.scalars.power(self._value(node.base, conjugated), node))
            case tree.Norm() | tree.GeneralPower() | tree.Apply():
                arguments = [self._value(child, False) for child in node.children]
                return constant(self.scalars.apply(node, arguments, conjugated))
        return self._combine(node, [self.expand(child, conjugated) for child in node.children])

    def _combine(self, node: Node, parts: list[Combination]) -> Combination:
        """The diagrams of a node from those of its children."""
        match node:
            case tree.Sum():
                terms = zip(parts, node.terms, strict=True)
                return added(self._reshaped(part, term, node) for part, term in terms)
            case tree.Product():
                return self._rewired(parts, _multiplied)
            case tree.Kron():
                return reduce(self._kron, parts, constant(ONE))
            case tree.Power() if node.exponent > 0:
                return reduce(self._kron, parts * node.exponent)
            case tree.Transpose():
                return self._rewired(parts, _transposed)
            case tree.Vec():
                return self._rewired(parts, lambda graph, ends: Ends([*ends.rows, *ends.columns], ()))
            case tree.Trace():
                return self._rewired(parts, _traced)
            case tree.PartialTrace():
                return self._partial_trace(node, parts[0])
            case tree.PartialTranspose():
                return self._partial_transpose(node, parts[0])
            case tree.Block():
                return self._block(node, parts[0])
            case tree.Literal():
                return added(self._unit(node, place, part) for place, part in enumerate(parts))
            case tree.Determinant():
                return self._determinant(int(node.matrix.shape[0]), parts[0])
            case tree.IndexSum():
                return added(self._summed(node, term, coefficient) for term, coefficient in parts[0].items())
            case tree.Average():
                return self._average(parts[0])
        raise EngineNotApplicable("A sum of quotients needs a numeric size.")

    def _value(self, node: Node, conjugated: bool) -> Poly:
        """The argument of a function, which is no longer random."""
        if node.indices:
            raise EngineNotApplicable("A sum of such functions of its index needs a numeric size.")
        return scalar_in(self.expand(node, conjugated))

    def _alone(self, box: Box) -> Combination:
        graph = Graph(self.table)
        place, ends = graph.add(box), graph.add(Open(box.rows, box.columns))
        for side in (ROW, COLUMN):
            graph.wire(graph.side(place, side), graph.side(ends, side))
        return self.normaliser.normalise(graph, ONE)

    def _wires(self, node: Node, pairs: Sequence[tuple[int, int]]) -> Combination:
        graph = Graph(self.table)
        graph.add(Open(node.rows, node.columns))
        graph.wire(*zip(*pairs, strict=True))
        return self.normaliser.normalise(graph, ONE)

    def _selector(self, rows: Space, columns: Space, start: sp.Expr) -> Combination:
        """A numbered basis vector of several factors is a product of basis vectors."""
        if columns or len(rows) < 2 or not start.is_Integer:
            return self._box(Select(rows, columns, start))
        if rows[-1].is_number:
            outer, inner = divmod(start - 1, rows[-1])
        else:
            self.scalars.conditions.at_least(rows[-1], start)
            outer, inner = sp.S.Zero, start - 1
        return self._kron(self._selector(rows[:-1], (), outer + 1), self._selector(rows[-1:], (), inner + 1))

    def _unit(self, node: tree.Literal, place: int, entry: Combination) -> Combination:
        """One entry of a literal matrix, in its place."""
        i, j = divmod(place, node.shape[1])
        sides = [
            self._selector(space, (), k + sp.S.One) if space else constant(ONE)
            for space, k in ((node.rows, i), (node.columns, j))
        ]
        return self._kron(entry, self._rewired(sides, lambda graph, left, right: Ends(left.rows, right.rows)))

    def _block(self, node: tree.Block, matrix: Combination) -> Combination:
        if node.first_row is not None:
            left = self._rewired([self._selector(node.matrix.rows, node.rows, node.first_row)], _transposed)
            matrix = self._rewired([left, matrix], _multiplied)
        if node.first_column is not None:
            right = self._selector(node.matrix.columns, node.columns, node.first_column)
            matrix = self._rewired([matrix, right], _multiplied)
        return matrix

    def _partial_trace(self, node: tree.PartialTrace, matrix: Combination) -> Combination:
        kept = [k for k in range(len(node.space)) if k not in node.traced]

        def close(graph: Graph, ends: Ends) -> Ends:
            graph.fuse(*([side[k] for k in node.traced] for side in ends))
            return Ends(*([side[k] for k in kept] for side in ends))

        matrix = self._reshaped(matrix, node.matrix, _square(node.space))
        return self._reshaped(self._rewired([matrix], close), _square([node.space[k] for k in kept]), node)

    def _partial_transpose(self, node: tree.PartialTranspose, matrix: Combination) -> Combination:
        def exchange(graph: Graph, ends: Ends) -> Ends:
            pairs = [
                pair[::-1] if k in node.transposed else pair for k, pair in enumerate(zip(*ends, strict=True))
            ]
            return Ends(*zip(*pairs, strict=True))

        matrix = self._reshaped(matrix, node.matrix, _square(node.space))
        return self._reshaped(self._rewired([matrix], exchange), _square(node.space), node)

    def _summed(self, node: tree.IndexSum, term: Term, coefficient: Poly) -> Combination:
        """Σ_b |b⟩ ⊗ … ⊗ |b⟩ is a delta with a leg for each place where b stands."""
        graph = Graph(self.table, *term.pieces)
        places = [p for p in graph.places() if graph.box(p) == IndexBox(node.space, (), node.index)]
        for factor, size in enumerate(node.space):
            if places:
                graph.bridge(Delta((size,) * len(places), ()), [graph.starts[p] + factor for p in places], ())
            else:
                graph.loops.append(size)
        graph.removed.update(places)
        return self.normaliser.normalise(graph, coefficient)

    def _determinant(self, size: int, matrix: Combination) -> Combination:
        """By Newton's identities: k e_k = Σ_j (−1)^(j−1) tr(M^j) e_(k−j), and the determinant is e_size."""
        power, traces, elementary = matrix, list[Combination](), [constant(ONE)]
        for k in range(1, size + 1):
            power = self._rewired([power, matrix], _multiplied) if traces else matrix
            traces.append(self._rewired([power], _traced))
            signs = (constant(Poly.constant(fmpq((-1) ** j, k))) for j in range(k))
            elementary.append(added(map(self._kron, map(self._kron, signs, traces), reversed(elementary))))
        return elementary[-1]

    def _reshaped(self, matrix: Combination, old: Node, new: Node) -> Combination:
        """The same matrix with the tensor factors of `new`."""
        if old.rows != new.rows:
            matrix = self._rewired([self._box(Reshape(new.rows, old.rows)), matrix], _multiplied)
        if old.columns != new.columns:
            matrix = self._rewired([matrix, self._box(Reshape(old.columns, new.columns))], _multiplied)
        return matrix

    def _kron(self, left: Combination, right: Combination) -> Combination:
        if all(term.open is not None for term in (*left, *right)):
            return self._rewired(
                [left, right], lambda graph, a, b: Ends([*a.rows, *b.rows], [*a.columns, *b.columns])
            )
        _check_products(left, right)
        return added(
            {Term(b.open if a.open is None else a.open, tuple(sorted(a.closed + b.closed))): x * y}
            for a, x in left.items()
            for b, y in right.items()
        )

    def _rewired(self, operands: Sequence[Combination], rewire: Rewiring) -> Combination:
        """Apply an operation on free ends to every choice of one term from each operand."""
        _check_products(*operands)
        results = []
        for terms in product(*operands):
            graph, ends = Graph(self.table), []
            for term in terms:
                place = graph.add(Open((), ())) if term.open is None else graph.load(term.open)
                graph.removed.add(place)
                ends.append(Ends(graph.side(place, ROW), graph.side(place, COLUMN)))
            rows, columns = rewire(graph, *ends)
            if rows or columns:
                graph.bridge(Open(graph.sizes(rows), graph.sizes(columns)), rows, columns)
            coefficient = reduce(
                Poly.__mul__, (operand[term] for operand, term in zip(operands, terms, strict=True))
            )
            closed = [piece for term in terms for piece in term.closed]
            results.append(self.normaliser.normalise(graph, coefficient, closed))
        return added(results)


def _check_products(*operands: Combination) -> None:
    products = math.prod(map(len, operands))
    check_limit("terms", products, "Multiplying out the integrand gives {} products", LESS_WORK, times=3)


def _square(space: Sequence[sp.Expr]) -> Node:
    return tree.Identity(tuple(space), tuple(space))


def _multiplied(graph: Graph, left: Ends, right: Ends) -> Ends:
    graph.fuse(left.columns, right.rows)
    return Ends(left.rows, right.columns)


def _transposed(graph: Graph, ends: Ends) -> Ends:
    return Ends(ends.columns, ends.rows)


def _traced(graph: Graph, ends: Ends) -> Ends:
    graph.fuse(ends.rows, ends.columns)
    return Ends((), ())

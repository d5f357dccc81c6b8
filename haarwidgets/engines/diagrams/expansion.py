"""From the checked tree to a sum of diagrams."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce
from itertools import islice

import numpy as np
import sympy as sp
from flint import fmpq

from haarwidgets.algebra.poly import ONE, UNANNOUNCED, ZERO, Poly
from haarwidgets.combinatorics.partitions import roughly_partitions
from haarwidgets.engines.diagrams.network import Box, Graph, InternTable
from haarwidgets.engines.diagrams.settling import Combination, Normaliser, Term
from haarwidgets.engines.entries import Entries
from haarwidgets.engines.estimates import entry_work
from haarwidgets.engines.scalars import Scalars
from haarwidgets.inputs.matrix_value import Expressions
from haarwidgets.measures.measure import COLUMN, ROW
from haarwidgets.model import tree
from haarwidgets.model.polynomial import Extent, extents
from haarwidgets.model.tree import Node, Space
from haarwidgets.work import explore, spend

Ports = Sequence[int]
Rewiring = Callable[..., tuple[Ports, Ports]]
"""Given a graph and the (rows, columns) of each operand's free ends, joins some and returns those left."""

_PER_TERM, _PER_BOX, _PER_WRITTEN_BOX = 70, 2.5, 80
_FEW_FACTORS = 8
_LONG = 500
_WHAT = "Expanding the integrand into diagrams"


class Expansion:
    def __init__(
        self, scalars: Scalars, settler: Normaliser, average: Callable[[Combination], Combination]
    ) -> None:
        self.scalars, self.settler, self._average = scalars, settler, average
        self.catalogue: InternTable = settler.catalogue
        self.expand: Callable[[Node, bool], Combination] = cache(self._expand)
        self._explicit: Callable[[Node], Node] = cache(self._made_explicit)
        self._box: Callable[[Box], Combination] = cache(self._alone)
        self._extents: dict[Node, Extent] = {}
        self._long = False
        """Whether the integrand is so long that writing its own traces could delay a refusal."""

    def _expand(self, node: Node, conjugated: bool) -> Combination:
        match node:
            case tree.Scalar():
                return _constant(self.scalars.constant(node, conjugated))
            case tree.Conjugate():
                return self.expand(node.children[0], not conjugated)
            case tree.Random():
                return self._box(
                    Box("random", node, node.rows, node.columns, conjugated and not node.measure.real)
                )
            case tree.Fixed() if node.hermitian and conjugated:
                return self._rewired([self.expand(node, False)], lambda graph, ends: ends[::-1])
            case tree.Fixed():
                return self._box(Box("fixed", node, node.rows, node.columns, conjugated))
            case tree.Identity() | tree.Swap():
                return self._wires(node.rows, len(node.rows) // 2 * isinstance(node, tree.Swap))
            case tree.Selector():
                return self._selector(node.rows, node.columns, node.start)
            case tree.Apply(function="det" | "inv") | tree.Literal() if not node.random:
                return self.expand(self._explicit(node), conjugated)
            case tree.Apply(function="det"):
                return self._determinant(node.children[0], self.expand(node.children[0], conjugated))
            case tree.Apply():
                arguments = [_value(self.expand(child, False)) for child in node.children]
                return _constant(self.scalars.apply(node, arguments, conjugated))
        if node.length > _LONG and len(node.children) > 1:
            self._long = True
            self._expand_highest(node, conjugated)
        return self._combine(node, [self.expand(child, conjugated) for child in node.children])

    def _expand_highest(self, node: Node, conjugated: bool) -> None:
        """Start with the part of the highest degree, so that a long rest does not delay its refusal."""
        if node not in self._extents:
            self._extents |= extents(node)
        self.expand(max(node.children, key=self._extents.__getitem__), conjugated)

    def _combine(self, node: Node, parts: list[Combination]) -> Combination:
        match node:
            case tree.Sum():
                return added(
                    self._reshaped(part, child, node)
                    for part, child in zip(parts, node.children, strict=True)
                )
            case tree.Product():
                return self._rewired(parts, _multiplied)
            case tree.Kron():
                return self._kron_of_all(parts)
            case tree.Power() if not node.random:
                return _constant(self.scalars.power(_value(parts[0]), node))
            case tree.Power():
                return reduce(self._kron, parts * node.exponent)
            case tree.Transpose():
                return self._rewired(parts, lambda graph, ends: ends[::-1])
            case tree.Vec():
                return self._rewired(parts, lambda graph, ends: ([*ends[0], *ends[1]], ()))
            case tree.Trace():
                return self._trace(node, parts[0])
            case tree.Block():
                return self._block(node, parts[0])
            case tree.Literal():
                return added(self._unit(node, place, part) for place, part in enumerate(parts))
        assert isinstance(node, tree.Average)
        return self._average(parts[0])

    def _alone(self, box: Box) -> Combination:
        graph = Graph(self.catalogue)
        place, ends = graph.add(box), graph.add(Box("open", None, box.rows, box.columns))
        for side in (ROW, COLUMN):
            graph.wire(graph.side(place, side), graph.side(ends, side))
        return self.settler.settle(graph, ONE)

    def _wires(self, space: Space, turn: int) -> Combination:
        graph = Graph(self.catalogue)
        ends = graph.add(Box("open", None, space, space))
        columns = list(graph.side(ends, COLUMN))
        graph.wire(graph.side(ends, ROW), columns[turn:] + columns[:turn])
        return self.settler.settle(graph, ONE)

    def _selector(self, rows: Space, columns: Space, start: sp.Expr) -> Combination:
        """A numbered basis vector of several factors is a product of basis vectors."""
        if columns or len(rows) < 2 or not start.is_Integer:
            return self._box(Box("select", start, rows, columns))
        if rows[-1].is_number:
            outer, inner = divmod(start - 1, rows[-1])
        else:
            self.scalars.conditions.at_least(rows[-1], start)
            outer, inner = sp.S.Zero, start - 1
        return self._kron(self._selector(rows[:-1], (), outer + 1), self._selector(rows[-1:], (), inner + 1))

    def _unit(self, node: Node, place: int, entry: Combination) -> Combination:
        """One entry of a literal matrix, in its place."""
        i, j = divmod(place, node.shape[1])
        sides = [
            self._selector(s, (), k + sp.S.One) if s else _constant(ONE)
            for s, k in ((node.rows, i), (node.columns, j))
        ]
        return self._kron(entry, self._rewired(sides, lambda graph, left, right: (left[0], right[0])))

    def _block(self, node: tree.Block, matrix: Combination) -> Combination:
        if node.left:
            left = self._rewired([self.expand(node.left, False)], lambda graph, ends: ends[::-1])
            matrix = self._rewired([left, matrix], _multiplied)
        return self._rewired([matrix, self.expand(node.right, False)], _multiplied) if node.right else matrix

    def _trace(self, node: tree.Trace, matrix: Combination) -> Combination:
        space, kept = node.before + node.traced + node.after, node.before + node.after
        matrix = self._reshaped(matrix, node.children[0], Node(space, space))
        start, stop = len(node.before), len(node.before + node.traced)

        def close(graph: Graph, ends: tuple[Ports, Ports]) -> tuple[Ports, Ports]:
            rows, columns = ends
            graph.fuse(rows[start:stop], columns[start:stop])
            return [*rows[:start], *rows[stop:]], [*columns[:start], *columns[stop:]]

        return self._reshaped(self._rewired([matrix], close), Node(kept, kept), node)

    def _reshaped(self, matrix: Combination, old: Node, new: Node) -> Combination:
        """The same matrix with the tensor factors of `new`."""
        if old.rows != new.rows:
            matrix = self._rewired(
                [self._box(Box("identity", None, new.rows, old.rows)), matrix], _multiplied
            )
        if old.columns != new.columns:
            matrix = self._rewired(
                [matrix, self._box(Box("identity", None, old.columns, new.columns))], _multiplied
            )
        return matrix

    def _kron_of_all(self, parts: Sequence[Combination]) -> Combination:
        """Many matrices by halves, since each step copies all the boxes of both sides."""
        if len(parts) <= _FEW_FACTORS or any(term.open is None for part in parts for term in islice(part, 1)):
            return reduce(self._kron, parts, _constant(ONE))
        half = len(parts) // 2
        return self._kron(self._kron_of_all(parts[:half]), self._kron_of_all(parts[half:]))

    def _kron(self, left: Combination, right: Combination) -> Combination:
        if all(term.open is not None for term in (*left, *right)):
            return self._rewired([left, right], lambda graph, a, b: ([*a[0], *b[0]], [*a[1], *b[1]]))
        pieces = sum(len(term.closed) for side in (left, right) for term in islice(reversed(side), 1))
        explore((12 + pieces / 3 + _coefficient_steps([left, right])) * len(left) * len(right), _WHAT)
        return added(
            {Term(b.open if a.open is None else a.open, tuple(sorted(a.closed + b.closed))): x * y}
            for a, x in left.items()
            for b, y in right.items()
        )

    def _rewired(self, operands: Sequence[Combination], rewire: Rewiring) -> Combination:
        """Apply an operation on free ends to every choice of one term from each operand."""
        choices: list[tuple[tuple[Term, ...], Poly]] = [((), ONE)]
        boxes = sum(sum(map(self._length, operand)) / len(operand) for operand in operands if operand)
        per_term = _PER_TERM + _PER_BOX * boxes + _coefficient_steps(operands)
        explore(per_term * math.prod(map(len, operands)), _WHAT)
        for operand in operands:
            choices = [((*terms, term), x * y) for terms, x in choices for term, y in operand.items()]
        results, written = [], self.settler.written
        for terms, coefficient in choices:
            graph, ends = Graph(self.catalogue), []
            for term in terms:
                place = graph.add(Box("open", None, (), ())) if term.open is None else graph.load(term.open)
                graph.removed.add(place)
                ends.append((graph.side(place, ROW), graph.side(place, COLUMN)))
            rows, columns = rewire(graph, *ends)
            if rows or columns:
                graph.bridge(Box("open", None, graph.sizes(rows), graph.sizes(columns)), rows, columns)
            results.append(
                self.settler.settle(graph, coefficient, [piece for t in terms for piece in t.closed])
            )
        if self._long and self.settler.written > written:
            explore(_PER_WRITTEN_BOX * (self.settler.written - written), _WHAT)
        return added(results)

    def _length(self, term: Term) -> int:
        """The boxes of its open piece. One with many tensor factors counts as a matrix for each."""
        if term.open is None:
            return 0
        piece = self.catalogue.pieces[term.open]
        return max(len(piece.boxes), len(piece.links) // 2)

    def _determinant(self, node: Node, matrix: Combination) -> Combination:
        """By Newton's identities, from the traces of the powers."""
        explore(0, _WHAT, ahead=50 * roughly_partitions(int(node.shape[0])))
        power, traces, sums = matrix, list[Combination](), [_constant(ONE)]
        for k in range(1, int(node.shape[0]) + 1):
            power = self._rewired([power, matrix], _multiplied) if traces else matrix
            traces.append(self._rewired([power], _closed))
            signs = (_constant(Poly.constant(fmpq((-1) ** j, k))) for j in range(k))
            sums.append(added(map(self._kron, map(self._kron, signs, traces), reversed(sums))))
        return sums[-1]

    def _made_explicit(self, node: Node) -> Node:
        """A fixed determinant, inverse or literal matrix, computed entry by entry."""
        if isinstance(node, tree.Literal):
            polys = np.array([_value(self.expand(child, False)) for child in node.children]).reshape(
                node.shape
            )
        else:
            spend(0, "This determinant or inverse", ahead=entry_work(node))
            polys = Entries(self.scalars).matrix(node, False)
        spend(0, "Writing the result", ahead=3 * self.scalars.ring.writing_work(polys.flat))
        values = np.frompyfunc(self.scalars.ring.to_sympy, 1, 1)(polys)
        return (
            tree.Scalar(values.item())
            if node.scalar
            else tree.Fixed(node.rows, node.columns, "", Expressions.of(values), False)
        )


def _multiplied(graph: Graph, left: tuple[Ports, Ports], right: tuple[Ports, Ports]) -> tuple[Ports, Ports]:
    graph.fuse(left[1], right[0])
    return left[0], right[1]


def _closed(graph: Graph, ends: tuple[Ports, Ports]) -> tuple[Ports, Ports]:
    graph.fuse(*ends)
    return (), ()


def _constant(value: Poly) -> Combination:
    return {Term(None, ()): value} if value else {}


def _value(constant: Combination) -> Poly:
    return constant.get(Term(None, ()), ZERO)


def added(combinations: Iterable[Combination]) -> Combination:
    summands = defaultdict(list)
    for combination in combinations:
        for term, coefficient in combination.items():
            summands[term].append(coefficient)
    return {
        term: poly
        for term, parts in summands.items()
        if (poly := parts[0] if len(parts) == 1 else Poly.sum(parts))
    }


def _coefficient_steps(operands: Sequence[Combination]) -> float:
    """To multiply a coefficient of each. `Poly` does not announce products of few terms itself."""
    middles = [next(islice(operand.values(), len(operand) // 2, None), ZERO) for operand in operands]
    products = min(math.prod(len(poly.terms) for poly in middles), UNANNOUNCED)
    return products * sum(poly.steps() for poly in middles if poly)

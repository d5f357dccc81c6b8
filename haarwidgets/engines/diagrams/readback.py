"""Read a diagram back as products, traces, partial traces and tensor products; or else with indices."""

from collections.abc import Sequence
from enum import Enum
from itertools import permutations
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra import operators as op
from haarwidgets.engines.diagrams.boxes import Box, Delta, FixedBox, Form, Open, Select
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.engines.diagrams.words import Letter, Word, as_letter, traced, turned, written
from haarwidgets.measures.measure import COLUMN, ROW
from haarwidgets.model.kinds import Fact
from haarwidgets.model.tree import total

Wires = tuple[int, ...]


class _Meeting(Enum):
    """How the columns of one tensor meet the rows of another, in the order in which that is tried."""

    WHOLE = "all of them"
    PART = "a run of them"
    PERMUTED = "all, in another order"


class Tensor(NamedTuple):
    word: Word
    rows: Wires
    columns: Wires

    def turned(self) -> "Tensor":
        return Tensor(turned(self.word), self.columns, self.rows)


def _word(box: Box) -> Word:
    match box:
        case FixedBox(matrix=matrix):
            symmetric = matrix.kind.facts >= {Fact.REAL, Fact.HERMITIAN}
            written_out = matrix.symbol if matrix.value is None else matrix.value.written_out
            return (Letter(written_out, False, box.conjugated, Fact.REAL in matrix.kind.facts, symmetric),)
        case Form():
            return (Letter(op.SymplecticForm(total(box.rows))),)
        case Select():
            return (Letter(op.Selection(total(box.rows), box.start, total(box.columns))),)
    return ()


def read_back(graph: Graph) -> sp.Expr:
    """A connected diagram without random boxes: a scalar, or a matrix if it has free ends."""
    return _Reader(graph).read()


class _Reader:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.tensors: list[Tensor] = []
        self.output: Tensor | None = None
        self.same: dict[int, int] = {}
        """For each wire at a delta, the one that stands for all of that delta's."""
        for place in graph.places():
            rows, columns = (
                tuple(min(p, graph.links[p]) for p in graph.side(place, side)) for side in (ROW, COLUMN)
            )
            if isinstance(graph.box(place), Delta):
                self.same |= dict.fromkeys(rows, rows[0])
            elif isinstance(graph.box(place), Open):
                self.output = Tensor((), rows, columns)
            else:
                self.tensors.append(Tensor(_word(graph.box(place)), rows, columns))

    def size(self, wires: Wires) -> sp.Expr:
        return total(self.graph.sizes(wires))

    def read(self) -> sp.Expr:
        everything = self.tensors + ([self.output] if self.output else [])
        factored = any(len(side) > 1 for tensor in everything for side in (tensor.rows, tensor.columns))
        while (factored and (self._trace_out() or self._gather_basis())) or any(
            map(self._multiply, _Meeting)
        ):
            pass
        if self.output:
            laid_out = None if self.same else self._laid_out(self.output)
            return op.MatrixContraction(*self._indexed()) if laid_out is None else laid_out
        if len(self.tensors) > 1 or self.same:
            return op.Contraction(*self._indexed()[:2])
        word, rows, columns = self.tensors[0]
        return traced(word + self._wiring(columns, rows), self.size(rows), cyclic=bool(rows or columns))

    def _wiring(self, rows: Wires, columns: Wires) -> Word:
        """The operator that joins equal wires."""
        if rows == columns and len(set(rows)) == len(rows):
            return ()
        wires = rows + columns
        pairs = [(wires.index(wire), place) for place, wire in enumerate(wires) if wires.index(wire) < place]
        return (Letter(op.Wiring(self.graph.sizes(rows), self.graph.sizes(columns), sorted(pairs))),)

    def _trace_out(self) -> bool:
        """Wires from a tensor's rows to its own columns, if others remain, make a partial trace."""
        for k, (word, rows, columns) in enumerate(self.tensors):
            loops = [wire for wire in rows if wire in columns]
            if not loops or len(rows) != len(columns) or 2 * len(set(rows + columns)) == len(rows + columns):
                continue
            others = iter(wire for wire in columns if wire not in loops)
            aligned = tuple(wire if wire in loops else next(others) for wire in rows)
            if self.graph.sizes(aligned) != self.graph.sizes(rows):
                continue
            letter = as_letter(word + self._wiring(columns, aligned), self.size(rows))
            places = [place for place, wire in enumerate(rows, 1) if wire in loops]
            partial = op.PartialTrace(letter.matrix, self.graph.sizes(rows), places)
            kept = (tuple(wire for wire in side if wire not in loops) for side in (rows, aligned))
            self.tensors[k] = Tensor((letter._replace(matrix=partial),), *kept)
            return True
        return False

    def _gather_basis(self) -> bool:
        """Basis vectors on all the factors of one side are one basis vector."""
        basis = {
            t.rows[0]: t
            for t in self.tensors
            if len(t.word) == len(t.rows) == 1
            and not t.columns
            and isinstance(t.word[0].matrix, op.Selection)
        }
        for tensor in self.tensors + ([self.output] if self.output else []):
            for side in (tensor.rows, tensor.columns):
                if len(side) > 1 and all(wire in basis for wire in side):
                    steps = [
                        (basis[w].word[0].matrix.args[1] - 1) * self.size(side[k + 1 :])
                        for k, w in enumerate(side)
                    ]
                    self.tensors = [t for t in self.tensors if t not in [basis[wire] for wire in side]]
                    self.tensors.append(
                        Tensor((Letter(op.Selection(self.size(side), 1 + sum(steps), 1)),), side, ())
                    )
                    return True
        return False

    def _multiply(self, how: _Meeting) -> bool:
        """Join one tensor's columns to another's rows."""
        for (i, first), (j, second) in permutations(enumerate(self.tensors), 2):
            if set(first.rows + first.columns).isdisjoint(second.rows + second.columns):
                continue
            for left in (first, first.turned()):
                for right in (second, second.turned()):
                    if left.columns and (joined := self._joined(left, right, how)):
                        self.tensors = [t for k, t in enumerate(self.tensors) if k not in (i, j)] + [joined]
                        return True
        return False

    def _joined(self, left: Tensor, right: Tensor, how: _Meeting) -> Tensor | None:
        if how is not _Meeting.PART:
            fits = (
                left.columns == right.rows
                if how is _Meeting.WHOLE
                else sorted(left.columns) == sorted(right.rows)
            )
            between = self._wiring(left.columns, right.rows) if fits else ()
            return Tensor(left.word + between + right.word, left.rows, right.columns) if fits else None
        if (start := _run(left.columns, right.rows)) is None:
            return None
        before, after = right.rows[:start], right.rows[start + len(left.columns) :]
        word = self._kron([Tensor((), before, before), left, Tensor((), after, after)])
        return Tensor(word + right.word, before + left.rows + after, right.columns)

    def _kron(self, factors: Sequence[Tensor]) -> Word:
        factors = [factor for factor in factors if factor.rows or factor.columns]
        if not any(factor.word for factor in factors):
            return ()
        if len(factors) == 1:
            return factors[0].word
        return (
            Letter(op.TensorProduct(*(written(factor.word, self.size(factor.rows)) for factor in factors))),
        )

    def _laid_out(self, output: Tensor) -> sp.MatrixExpr | None:
        """Tensor products on the left and on the right, with bare wires between them."""
        if any(wire not in output.rows + output.columns for t in self.tensors for wire in t.rows + t.columns):
            return None
        left, rows, rest = self._against(output.rows, self.tensors)
        right, columns, rest = self._against(output.columns, rest)
        if rest:
            return None
        return written(left + self._wiring(rows, columns) + turned(right), self.size(output.rows))

    def _against(self, wires: Wires, tensors: Sequence[Tensor]) -> tuple[Word, Wires, list[Tensor]]:
        """The tensors with one side wholly on these free ends, the wires that lead on, and the rest."""
        heads: dict[int, Tensor] = {}
        rest = []
        for tensor in tensors:
            fitting = [t for t in (tensor, tensor.turned()) if t.rows and set(t.rows) <= set(wires)]
            if fitting:
                heads.update(dict.fromkeys(fitting[0].rows, fitting[0]))
            else:
                rest.append(tensor)
        factors: list[Tensor] = []
        for wire in wires:
            if wire not in heads:
                factors.append(Tensor((), (wire,), (wire,)))
            elif heads[wire] not in factors:
                factors.append(heads[wire])
        order = tuple(wire for factor in factors for wire in factor.rows)
        onward = tuple(wire for factor in factors for wire in factor.columns)
        return self._reordering(wires, order) + self._kron(factors), onward, rest

    def _reordering(self, wires: Wires, order: Wires) -> Word:
        """The permutation between two orders of free ends. A bare wire may stand at two of them."""
        if wires == order:
            return ()
        places = [sorted(range(len(side)), key=side.__getitem__) for side in (wires, order)]
        pairs = sorted((a, len(wires) + b) for a, b in zip(*places, strict=True))
        return (Letter(op.Wiring(self.graph.sizes(wires), self.graph.sizes(order), pairs)),)

    def _indexed(self) -> tuple[list[tuple[sp.MatrixExpr, Wires, Wires]], list[sp.Expr], Wires, Wires]:
        """The arguments of a contraction. Each free end gets an index of its own."""
        output, *tensors = map(self._across_deltas, [self.output or Tensor((), (), ()), *self.tensors])
        ends = output.rows + output.columns
        sizes = list(self.graph.sizes(ends))
        numbers = {wire: k for k, wire in enumerate(ends)}
        factors: list[tuple[sp.MatrixExpr, Wires, Wires]] = [
            (sp.Identity(sizes[k]), (k,), (numbers[w],)) for k, w in enumerate(ends) if numbers[w] != k
        ]
        for tensor in tensors:
            if tensor.word and tensor.word[0].transposed and len(tensor.word) == 1:
                tensor = tensor.turned()
            for wire in tensor.rows + tensor.columns:
                if numbers.setdefault(wire, len(sizes)) == len(sizes):
                    sizes.append(self.graph.size(wire))
            rows, columns = (tuple(numbers[wire] for wire in side) for side in tensor[1:])
            factors.append((written(tensor.word, self.size(tensor.rows)), rows, columns))
        return factors, sizes, tuple(range(len(output.rows))), tuple(range(len(output.rows), len(ends)))

    def _across_deltas(self, tensor: Tensor) -> Tensor:
        return Tensor(
            tensor.word, *(tuple(self.same.get(wire, wire) for wire in side) for side in tensor[1:])
        )


def _run(part: Wires, whole: Wires) -> int | None:
    return next((k for k in range(len(whole)) if whole[k : k + len(part)] == part), None)

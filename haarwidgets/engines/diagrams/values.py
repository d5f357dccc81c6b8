"""Evaluate diagrams whose matrices are all given."""

import math
import random
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from flint import fmpq

from haarwidgets.algebra.arrays import to_polys
from haarwidgets.algebra.contraction import contract
from haarwidgets.algebra.floats import exact_number
from haarwidgets.algebra.poly import ZERO, Poly
from haarwidgets.algebra.ring import Ring
from haarwidgets.engines.diagrams.boxes import Box, Delta, FixedBox, Form, Reshape, Select
from haarwidgets.engines.diagrams.network import Graph, InternTable
from haarwidgets.inputs.matrix_value import MatrixValue
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint
from haarwidgets.model.tree import total

_MOST_EXACT_BOXES = 3
"""Beside a symbol, floats are multiplied exactly only in a short product: their digits add up."""


class Values:
    """`noise` is None to take floats as exact rationals; else the relative error put on each float result."""

    def __init__(self, table: InternTable, ring: Ring, noise: float | None) -> None:
        self.table, self.ring, self._noise = table, ring, noise
        self._random = random.Random(0)
        self.rounded = False
        """Whether anything was computed in floating point."""
        self._array: Callable[[Box, type], np.ndarray] = cache(self._make_array)

    def given(self, piece: int) -> bool:
        """Whether every size, index and matrix in a piece has a value."""
        return all(
            total(box.rows + box.columns).is_number
            and (not isinstance(box, FixedBox) or box.matrix.value is not None)
            and (not isinstance(box, Select) or box.start.is_number)
            for box in self.table.contents(piece)
        )

    def scalar(self, piece: int) -> Poly:
        graph, kind = Graph(self.table, piece), self._kind(piece)
        value = self._contracted(graph, graph.places(), kind)[0].item()
        return (
            exact_number(value * self._disturbance())
            if kind is complex
            else value
            if kind is Poly
            else Poly.constant(value)
        )

    def matrix(self, terms: dict[int, Poly], shape: tuple[int, int], inexact: bool) -> np.ndarray:
        """A sum of open pieces. Only the entries that a term's deltas leave are visited."""
        coefficients = {piece: self.ring.to_sympy(poly) for piece, poly in terms.items() if inexact}
        floats = all(c.is_number for c in coefficients.values()) and self._in_floats(list(terms), inexact)
        result = np.zeros(math.prod(shape), dtype=complex) if floats else np.full(math.prod(shape), ZERO)
        for done, piece in enumerate(terms):
            checkpoint("Adding up the matrix", done, len(terms))
            places = np.zeros(1, dtype=int)
            values = np.array(
                [complex(coefficients[piece]) * self._disturbance() if floats else terms[piece]]
            )
            for offsets, part in self._parts(piece, floats, inexact):
                places = np.add.outer(places, offsets).ravel()
                values = (
                    values.repeat(len(offsets)) if part is None else np.multiply.outer(values, part).ravel()
                )
            result[places] += values
        return result.reshape(shape)

    def _parts(self, piece: int, floats: bool, inexact: bool) -> list[tuple[np.ndarray, np.ndarray | None]]:
        """For each bare wire, and for all boxes together: flat offsets, and their values (None for ones)."""
        graph = Graph(self.table, piece)
        sizes = [int(graph.size(port)) for port in range(graph.starts[1])]
        strides = [math.prod(sizes[port + 1 :]) for port in range(len(sizes))]
        parts: list[tuple[np.ndarray, np.ndarray | None]] = []
        if boxes := graph.places()[1:]:
            rounded = not floats and len(boxes) > _MOST_EXACT_BOXES and self._in_floats([piece], inexact)
            array, ports = self._contracted(graph, boxes, complex if floats or rounded else Poly)
            array = to_polys(self.ring, array * self._disturbance()) if rounded else array
            places = array.nonzero()
            parts.append((np.array([strides[port] for port in ports]) @ np.array(places), array[places]))
        wires = [
            (port, other) for port, other in enumerate(graph.links[: len(sizes)]) if port < other < len(sizes)
        ]
        return parts + [(np.arange(sizes[a]) * (strides[a] + strides[b]), None) for a, b in wires]

    def _contracted(self, graph: Graph, places: Sequence[int], kind: type) -> tuple[np.ndarray, list[int]]:
        labels = {
            port: min(port, other) for port, other in enumerate(graph.links) if graph.owners[port] in places
        }
        free = sorted(label for label in labels.values() if graph.owners[label] not in places)
        operands, same = [], dict[int, int]()
        for place in places:
            box, own = graph.box(place), [labels[port] for port in range(*graph.starts[place : place + 2])]
            if isinstance(box, Delta):  # Its wires are one index, but each free end needs its own.
                size, index = box.rows[:1], -1 - place
                same |= {label: index for label in own if label not in free}
                operands.append((self._array(Delta(size, ()), kind), [index]))
                operands += [(self._array(Reshape(size, size), kind), [index, k]) for k in own if k in free]
            else:
                operands.append((self._array(box, kind), own))
        with np.errstate(all="ignore"):
            return contract([(array, [same.get(k, k) for k in own]) for array, own in operands], free), free

    def _in_floats(self, pieces: Sequence[int], inexact: bool) -> bool:
        matrices = self._matrices(*pieces)
        inexact = inexact or any(matrix.floats for matrix in matrices)
        return inexact and self._noise is not None and all(matrix.numeric for matrix in matrices)

    def _matrices(self, *pieces: int) -> set[MatrixValue]:
        boxes = (box for piece in pieces for box in self.table.contents(piece))
        return {box.matrix.value for box in boxes if isinstance(box, FixedBox) and box.matrix.value}

    def _disturbance(self) -> float:
        self.rounded = True
        return 1 + (self._noise or 0) * self._random.uniform(-1, 1)

    def _kind(self, piece: int) -> type:
        """Floats, or else plain rationals, which FLINT multiplies fastest, where they are enough."""
        if self._in_floats([piece], inexact=False):
            return complex
        return fmpq if all(matrix.rational for matrix in self._matrices(piece)) else Poly

    def _make_array(self, box: Box, kind: type) -> np.ndarray:
        """A box with entries of the given kind: `complex`, `fmpq` or `Poly`."""
        if isinstance(box, FixedBox) and (given := box.matrix.value):
            if kind is Poly:
                array = to_polys(self.ring, given.array, box.conjugated)
            else:
                array = given.in_flint() if kind is fmpq else given.in_floats()
                array = array.conj() if kind is complex and box.conjugated else array
        else:
            array = _integers_of(box)
            number = {complex: complex, fmpq: fmpq, Poly: Poly.constant}[kind]
            array = np.array([number(k) for k in (0, 1, -1)])[array]
        return array.reshape([int(size) for size in box.rows + box.columns])


def _integers_of(box: Box) -> np.ndarray:
    """The entries of a box that holds no matrix of the user's. Each is 0, 1 or −1."""
    rows, columns = int(total(box.rows)), int(total(box.columns))
    check_limit("entries", rows * columns, "A step of the calculation has {} entries", LESS_WORK, times=4)
    if isinstance(box, Form):
        return np.eye(rows, k=rows // 2, dtype=int) - np.eye(rows, k=-rows // 2, dtype=int)
    if isinstance(box, Delta):
        return np.ones(rows, dtype=int)
    return np.eye(rows, columns, 1 - int(box.start) if isinstance(box, Select) else 0, dtype=int)

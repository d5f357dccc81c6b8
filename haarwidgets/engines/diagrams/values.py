"""Evaluate diagrams whose matrices are all given."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np
from flint import fmpq

from haarwidgets.algebra.arrays import to_polys
from haarwidgets.algebra.contraction import contract, product_steps
from haarwidgets.algebra.floats import exact_number
from haarwidgets.algebra.poly import ZERO, Poly
from haarwidgets.algebra.ring import Ring
from haarwidgets.engines.diagrams.network import Box, Graph, InternTable
from haarwidgets.limits import LESS_WORK, check_limit
from haarwidgets.model.tree import total
from haarwidgets.work import explore, heaviest_first, once, spend

_WHAT = "Multiplying the fixed matrices"
_PER_SYMBOL, _PER_SUMMAND = 70, 15
_MOST_EXACT_BOXES = 3
"""Beside a symbol, floats are multiplied exactly only in a short product: their digits add up."""


class Values:
    """`noise` is None to take floats as exact rationals; else the relative error put on each float result."""

    def __init__(self, catalogue: InternTable, ring: Ring, noise: float | None) -> None:
        self.catalogue, self.ring, self._noise = catalogue, ring, noise
        self._random = random.Random(0)
        self.rounded = False
        """Whether anything was computed in floating point."""
        self._array: Callable[[Box, type], np.ndarray] = cache(self._make_array)

    def given(self, piece: int) -> bool:
        """Whether every size, index and matrix in a piece has a value."""
        return all(
            total(box.rows + box.columns).is_number
            and (box.kind != "fixed" or box.key.value is not None)
            and (box.kind != "select" or box.key.is_number)
            for box in self.catalogue.contents(piece)
        )

    def foresee_scalars(self, pieces: Iterable[int]) -> None:
        """Announce the least that these closed pieces will cost, without computing any of it."""
        steps = 0.0
        for piece in filter(self.given, pieces):
            steps += _foresee(self.catalogue.contents(piece), self._kind(piece))
        spend(0, _WHAT, ahead=steps)

    def scalar(self, piece: int) -> Poly:
        graph, kind = Graph(self.catalogue, piece), self._kind(piece)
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
        self.foresee_matrix(terms, result.size, inexact)
        for piece in heaviest_first({piece: len(self.catalogue.pieces[piece].boxes) ** 2 for piece in terms}):
            places, values = (
                np.zeros(1, dtype=int),
                np.array([complex(coefficients[piece]) * self._disturbance() if floats else terms[piece]]),
            )
            for offsets, part in self._parts(piece, floats, inexact):
                spend(
                    len(places) * len(offsets) * (0.02 if floats else 0.1 if part is None else 5),
                    "The matrix",
                )
                places = np.add.outer(places, offsets).ravel()
                values = (
                    values.repeat(len(offsets)) if part is None else np.multiply.outer(values, part).ravel()
                )
            spend(len(places) * (0.02 if floats else 5), "The matrix")
            result[places] += values
        return result.reshape(shape)

    def foresee_matrix(self, terms: dict[int, Poly], entries: int, inexact: bool) -> None:
        """Announce the work of writing a sum of open pieces entry by entry. Floats take none."""
        dense = list(filter(self._is_dense, terms))
        monomials = {monomial for piece in dense for monomial in terms[piece].terms}
        if any(map(any, monomials)) or not inexact:
            spend(0, "Writing the result", ahead=entries * sum(15 + 60 * any(m) for m in monomials))
        self._foresee_symbols(dense, entries)

    def _foresee_symbols(self, dense: list[int], entries: int) -> None:
        """Pieces with other symbolic matrices add other terms. Equal entries are written once."""
        kinds = Counter(
            frozenset(matrices.items())
            for piece in dense
            if (matrices := Counter(b.key for b in self.catalogue.contents(piece) if _has_unlike_symbols(b)))
        )
        spend(0, "Adding up the matrix", ahead=entries * kinds.total() * (_PER_SUMMAND + len(kinds) / 2))
        writing = sum(
            min(entries, math.prod(math.comb(m.value.size + k - 1, k) for m, k in kind)) * len(kind)
            for kind in kinds
        )
        spend(0, "Writing the result", ahead=writing * _PER_SYMBOL)

    def _is_dense(self, piece: int) -> bool:
        """Whether every free end of an open piece leads to a given matrix."""
        graph = Graph(self.catalogue, piece)
        return all(graph.box(graph.owners[port]).kind == "fixed" for port in graph.links[: graph.starts[1]])

    def _parts(self, piece: int, floats: bool, inexact: bool) -> list[tuple[np.ndarray, np.ndarray | None]]:
        """For each bare wire, and for all boxes together: flat offsets, and their values (None for ones)."""
        graph = Graph(self.catalogue, piece)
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
        _foresee([graph.box(place) for place in places], kind)
        operands = []
        for place in places:
            ports = range(graph.starts[place], graph.starts[place + 1])
            operands.append((self._array(graph.box(place), kind), [min(p, graph.links[p]) for p in ports]))
        free = sorted(
            label for _, labels in operands for label in labels if graph.owners[label] not in places
        )
        with np.errstate(all="ignore"):
            return contract(operands, free), free

    def _in_floats(self, pieces: Sequence[int], inexact: bool) -> bool:
        fixed = {box for piece in pieces for box in self.catalogue.contents(piece) if box.kind == "fixed"}
        inexact = inexact or any(box.key.value.floats for box in fixed)
        return inexact and self._noise is not None and not any(map(_is_symbolic, fixed))

    def _disturbance(self) -> float:
        self.rounded = True
        return 1 + (self._noise or 0) * self._random.uniform(-1, 1)

    def _kind(self, piece: int) -> type:
        """Floats, or else plain rationals, which FLINT multiplies fastest, where they are enough."""
        if self._in_floats([piece], inexact=False):
            return complex
        fixed = {box for box in self.catalogue.contents(piece) if box.kind == "fixed"}
        return fmpq if all(box.key.value.rational for box in fixed) else Poly

    def _make_array(self, box: Box, kind: type) -> np.ndarray:
        """A box with entries of the given kind: `complex`, `fmpq` or `Poly`."""
        rows, columns = int(total(box.rows)), int(total(box.columns))
        check_limit("entries", rows * columns, "A step of the calculation has {} entries", LESS_WORK)
        with once():
            spend(rows * columns * {complex: 0.02, fmpq: 1, Poly: 1}[kind], _WHAT)
            if _is_symbolic(box):
                explore(rows * columns * (120 if box.conjugated else 15), "Multiplying the symbolic matrices")
        if box.kind == "fixed":
            given = box.key.value
            array = (
                given.in_floats() if kind is complex else given.in_flint() if kind is fmpq else given.array
            )
        elif box.kind == "form":
            array = np.eye(rows, k=rows // 2) - np.eye(rows, k=-rows // 2)
        else:
            array = np.eye(rows, columns, 1 - int(box.key or 1))
        if kind is complex:
            array = array.astype(complex).conj() if box.conjugated else array.astype(complex)
        elif kind is Poly:
            array = to_polys(self.ring, array, box.conjugated)
        elif box.kind != "fixed":
            array = np.frompyfunc(fmpq, 1, 1)(array.astype(int))
        return array.reshape([int(size) for size in box.rows + box.columns])


def _foresee(boxes: Sequence[Box], kind: type) -> float:
    """Announce a contraction by its sizes alone, before any entry is converted, and return its steps."""
    largest = max(map(_entries, boxes))
    steps = (len(boxes) - 1) * product_steps(kind, largest**1.5, 2 * largest)
    spend(0, _WHAT, ahead=steps)
    if len(symbolic := list(filter(_is_symbolic, boxes))) > 2:
        # There is a term for each path of indices, or for each monomial if those are fewer.
        variables = sum(box.key.value.size for box in set(symbolic))
        paths = math.isqrt(math.prod(map(_entries, boxes)))
        terms = min(paths, math.comb(variables + len(symbolic) - 1, len(symbolic)))
        certain = all(map(_is_generic, set(boxes)))  # Else far fewer terms may be left.
        (explore if certain else spend)(0, "Multiplying the symbolic matrices", ahead=terms)
    return steps


def _entries(box: Box) -> int:
    return math.prod(map(int, box.rows + box.columns))


def _is_generic(box: Box) -> bool:
    """Whether each entry is a symbol of its own."""
    return _has_unlike_symbols(box) and all(entry.is_symbol for entry in box.key.value.entries)


def _has_unlike_symbols(box: Box) -> bool:
    return _is_symbolic(box) and len(box.key.value.entries) == box.key.value.size


def _is_symbolic(box: Box) -> bool:
    return box.kind == "fixed" and not box.key.value.numeric

"""Boxes joined by wires, and the canonical form by which equal diagrams are collected."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import accumulate, chain, count, repeat
from typing import NamedTuple

import sympy as sp

from haarwidgets.engines.diagrams.boxes import Box, Open, RandomBox, Reshape
from haarwidgets.measures.measure import COLUMN, ROW
from haarwidgets.model.tree import Random, Space


class Piece(NamedTuple):
    """A connected diagram in canonical form: its boxes by number, and where each port leads."""

    boxes: tuple[int, ...]
    links: tuple[int, ...]


class InternTable:
    """Gives each box and each piece of one calculation a number."""

    def __init__(self) -> None:
        self.boxes: list[Box] = []
        self.arities: list[int] = []
        self.row_ports: list[int] = []
        self.opens: set[int] = set()
        self.pieces: list[Piece] = []
        self.randoms: Callable[[int], tuple[tuple[Random, bool], ...]] = cache(self._randoms)
        """The object of each random box in a piece, and whether it is conjugated."""
        self._box_numbers: dict[Box, int] = {}
        self._piece_numbers: dict[Piece, int] = {}

    def box(self, box: Box) -> int:
        if box not in self._box_numbers:
            self._box_numbers[box] = len(self.boxes)
            self.boxes.append(box)
            self.arities.append(len(box.rows) + len(box.columns))
            self.row_ports.append(len(box.rows))
            if isinstance(box, Open):
                self.opens.add(len(self.boxes) - 1)
        return self._box_numbers[box]

    def piece(self, piece: Piece) -> int:
        number = self._piece_numbers.setdefault(piece, len(self.pieces))
        if number == len(self.pieces):
            self.pieces.append(piece)
        return number

    def _randoms(self, piece: int) -> tuple[tuple[Random, bool], ...]:
        return tuple(
            [(box.variable, box.conjugated) for box in self.contents(piece) if isinstance(box, RandomBox)]
        )

    def contents(self, piece: int) -> list[Box]:
        return [self.boxes[number] for number in self.pieces[piece].boxes]


class Graph:
    """A diagram while it is changed. Boxes are known by their place; a removed one keeps its place."""

    def __init__(self, table: InternTable, *pieces: int) -> None:
        self.table = table
        self.numbers: list[int] = []
        self.starts = [0]
        self.owners: list[int] = []
        self.links: list[int] = []
        self.removed: set[int] = set()
        self.loops: list[sp.Expr] = []
        """The size of each closed wire."""
        for piece in pieces:
            self.load(piece)

    def load(self, piece: int) -> int:
        """Add a piece, and return the place of its first box."""
        boxes, links = self.table.pieces[piece]
        first, shift = len(self.numbers), len(self.links)
        arities = list(map(self.table.arities.__getitem__, boxes))
        self.numbers += boxes
        self.starts[-1:] = accumulate(arities, initial=shift)
        self.owners += chain.from_iterable(map(repeat, count(first), arities))
        self.links += [port + shift for port in links] if shift else links
        return first

    def add(self, box: Box) -> int:
        """Add a box with loose ports."""
        place, arity = len(self.numbers), len(box.rows) + len(box.columns)
        self.numbers.append(self.table.box(box))
        self.owners += [place] * arity
        self.links += [-1] * arity
        self.starts.append(len(self.links))
        return place

    def box(self, place: int) -> Box:
        return self.table.boxes[self.numbers[place]]

    def places(self) -> list[int]:
        return [place for place in range(len(self.numbers)) if place not in self.removed]

    def side(self, place: int, side: int) -> range:
        middle = self.starts[place] + self.table.row_ports[self.numbers[place]]
        return range(self.starts[place], middle) if side == ROW else range(middle, self.starts[place + 1])

    def size(self, port: int) -> sp.Expr:
        box = self.box(self.owners[port])
        return (box.rows + box.columns)[port - self.starts[self.owners[port]]]

    def sizes(self, ports: Iterable[int]) -> Space:
        return tuple(map(self.size, ports))

    def facing(self, place: int, side: int) -> tuple[int, int] | None:
        """The box and side that this side is joined to, wire by wire."""
        if not (ports := self.side(place, side)):
            return None
        others = self.links[ports.start : ports.stop]
        owner = self.owners[others[0]]
        other_side = (
            ROW if others[0] - self.starts[owner] < self.table.row_ports[self.numbers[owner]] else COLUMN
        )
        return (owner, other_side) if others == list(self.side(owner, other_side)) else None

    def wire(self, ours: Iterable[int], theirs: Iterable[int]) -> None:
        """Join loose ports."""
        for a, b in zip(ours, theirs, strict=True):
            self.links[a], self.links[b] = b, a

    def fuse(self, ours: Sequence[int], theirs: Sequence[int]) -> None:
        """Join the wires that end at two lists of ports that are being removed."""
        if (left := self.sizes(ours)) != (right := self.sizes(theirs)):
            self.bridge(Reshape(left, right), ours, theirs)
        else:
            self.fuse_alike(ours, theirs)

    def fuse_alike(self, ours: Sequence[int], theirs: Sequence[int]) -> None:
        links = self.links
        for p, q in zip(ours, theirs, strict=True):
            a, b = links[p], links[q]
            if a == q:
                self.loops.append(self.size(p))
            links[a], links[b] = b, a

    def bridge(self, box: Box, rows: Sequence[int], columns: Sequence[int]) -> int:
        """Add a box whose first ports take over the wires of ports that are being removed."""
        place = self.add(box)
        for port, old in enumerate([*rows, *columns], self.starts[place]):
            self.wire([self.links[old]], [port])
        return place

    def pieces(self) -> list[int]:
        """The connected parts. The one with the free ends starts at its open box."""
        waiting, found = self.places(), []
        while waiting:
            firsts = self._rarest(waiting)  # Mostly those of its own part too, which saves a walk.
            order, piece = self.encode(firsts[0])
            if len(order) < len(waiting):
                firsts, met = self._rarest(order), set(order)
                waiting = [place for place in waiting if place not in met]
            else:
                waiting = []
            found.append(self.table.piece(self._greatest(firsts, order, piece)))
        return found

    def _rarest(self, places: list[int]) -> list[int]:
        """Those from which a walk may start: the open box, or else the boxes of the rarest number."""
        numbers = list(map(self.numbers.__getitem__, places))
        counts = Counter(numbers)
        opens = [(counts[number], number) for number in self.table.opens.intersection(counts)]
        copies, start = min(opens or zip(counts.values(), counts, strict=True))
        if copies == 1:
            return [places[numbers.index(start)]]
        return [place for place, number in zip(places, numbers, strict=True) if number == start]

    def _greatest(self, firsts: list[int], order: list[int], piece: Piece) -> Piece:
        """The greatest code from any of these boxes. One walk, `order`, is at hand.

        The least would do too, but along a chain of like boxes each start tends to give a new least.
        """
        if order[0] != firsts[0]:
            order, piece = self.encode(firsts[0])
        alike = {order[0]}
        for first in firsts[1:]:
            if first in alike:
                continue
            difference, other_order = self._compare(first, piece)
            if difference > 0:
                (order, piece), alike = self.encode(first), {first}
            elif not difference:  # That is a symmetry, which leads to more such boxes without a walk.
                image = dict(zip(order, other_order, strict=True))
                for place in list(alike):
                    while (place := image[place]) not in alike:
                        alike.add(place)
        return piece

    def _compare(self, first: int, piece: Piece) -> tuple[int, list[int]]:
        """Walk as `encode` does, up to the first difference from `piece`, which mostly shows soon."""
        starts, owners, links = self.starts, self.owners, self.links
        shifts, order, difference = {first: -starts[first]}, [first], 0
        ports = links[starts[first] : starts[first + 1]]
        for port, wanted in zip(ports, piece.links, strict=True):
            if (other := owners[port]) not in shifts:
                shifts[other] = len(ports) - starts[other]
                difference = self.numbers[other] - piece.boxes[len(order)]
                ports += links[starts[other] : starts[other + 1]]
                order.append(other)
            if difference := port + shifts[other] - wanted or difference:
                break
        return difference, order

    def encode(self, first: int) -> tuple[list[int], Piece]:
        """Number the boxes as a walk from `first` meets them. Ports are ordered, so it has no choices."""
        starts, owners, links = self.starts, self.owners, self.links
        shifts: list[int | None] = [None] * len(starts)
        shifts[first] = -starts[first]
        order, code = [first], []
        ports = links[starts[first] : starts[first + 1]]
        for port in ports:
            shift = shifts[owners[port]]
            if shift is None:
                other = owners[port]
                shift = shifts[other] = len(ports) - starts[other]
                ports += links[starts[other] : starts[other + 1]]
                order.append(other)
            code.append(port + shift)
        return order, Piece(tuple([self.numbers[place] for place in order]), tuple(code))

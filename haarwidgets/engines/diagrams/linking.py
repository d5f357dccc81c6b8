"""Sum over the linkings of the random boxes of one diagram.

Each random box is cut into its two ends, which stay tied by an extra wire. Linking two ends fuses their
wires, the extra ones too; when an extra wire closes, its length is one part of the partition that decides
the weight. Links are made one at a time and equal diagrams are collected after each, so the (n!)² pairs of
permutations are never listed.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import sympy as sp

from haarwidgets.engines.diagrams.boxes import EndBox, Form, IndexBox, Open, RandomBox, measure_of
from haarwidgets.engines.diagrams.forms import cancel_forms, oriented
from haarwidgets.engines.diagrams.network import Graph, InternTable
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint
from haarwidgets.measures.linkings import End
from haarwidgets.measures.measure import COLUMN, ROW
from haarwidgets.model.tree import Random

_TIE = (sp.S.One,)


@dataclass(frozen=True)
class Loop:
    """A closed wire, which gives its size."""

    size: sp.Expr


@dataclass(frozen=True)
class Closed:
    """A closed piece of fixed boxes, such as a trace."""

    piece: int


@dataclass(frozen=True)
class Part:
    """A part of the partition that decides the weight of one random object."""

    variable: Random
    length: int


@dataclass(frozen=True)
class Link:
    """A link between the sides of two boxes, by their places. It is recorded where linkings are listed."""

    place: int
    side: int
    other_place: int
    other_side: int
    twist: int


Factor = Loop | Closed | Part | Link
Factors = tuple[int, ...]
"""The scalar factors removed from a diagram so far, by their numbers in `Linker.factors`."""
Diagram = tuple[int, ...]
"""The pieces that are not yet scalars: they have an end to link, a free end, or the index of a sum."""
Move = tuple[Diagram, Factors, int]
"""What one link leaves, the factors that it removes, and the signed number of ways to make it."""


class _Pivot(NamedTuple):
    """The end of a piece that is linked next. Among the pieces, the least goes first."""

    rank: tuple[str, int, int]
    place: int


def degrees(table: InternTable, pieces: Sequence[int]) -> dict[Random, tuple[int, int]]:
    """How often each random object occurs, plain and conjugated."""
    counts = Counter([box for piece in pieces for box in table.randoms(piece)])
    return {variable: (counts[variable, False], counts[variable, True]) for variable, _ in counts}


def count_linkings(table: InternTable, pieces: Sequence[int]) -> int:
    return math.prod(measure_of(v).linkings(*degree) for v, degree in degrees(table, pieces).items())


def sum_over_linkings(linker: "Linker", graph: Graph, listed: bool) -> dict[Diagram, dict[Factors, int]]:
    """For each diagram that is left at the end, the signed number of linkings by the factors removed."""
    diagram, factors, links = linker.start(graph, listed)
    diagrams = {diagram: {factors: 1}}
    for link in range(links):
        previous, diagrams = diagrams, defaultdict(lambda: defaultdict(int))
        for done, (diagram, counts) in enumerate(previous.items()):
            checkpoint("Linking the random matrices", 100 * link + 100 * done // len(previous), 100 * links)
            for linked, new_factors, ways in linker.moves(diagram):
                target = diagrams[linked]
                for factors, count in counts.items():
                    target[tuple(sorted(factors + new_factors)) if new_factors else factors] += count * ways
        check_limit("terms", sum(map(len, diagrams.values())), "The sum has {} terms", LESS_WORK, times=12)
    return diagrams


class Linker:
    """Makes single links. What a link does to one or two pieces is worked out once."""

    def __init__(self, table: InternTable) -> None:
        self.table = table
        self.factors: list[Factor] = []
        self._number: Callable[[Factor], int] = cache(self._new_number)
        self._rank: Callable[[int], tuple[str, int, int] | None] = cache(self._rank_of)
        self._fits: Callable[[int, int], bool] = cache(self._can_link)
        self._pivot: Callable[[int], _Pivot | None] = cache(self._choose_pivot)
        self._closed: Callable[[int], int | None] = cache(self._as_factor)
        self._lengthened: Callable[[int, int, int], int] = cache(self._lengthen)
        self._turned: Callable[[int], tuple[int, list[int]]] = cache(
            lambda piece: oriented(Graph(table, piece))
        )
        self._moves_of_pair: Callable[[int, int, int | None], list[Move]] = cache(self._link_pivot)

    def start(self, graph: Graph, listed: bool) -> tuple[Diagram, Factors, int]:
        """A diagram with its random boxes cut, and the number of links to be made."""
        ends = 0
        for place in graph.places():
            if isinstance(box := graph.box(place), RandomBox):
                self._cut(graph, place, box, place if listed else None)
                ends += 1 if measure_of(box.variable).wick else 2
        diagram, factors, _ = self._split_off_factors(graph, [], orient=False)
        return diagram, factors, ends // 2

    def moves(self, diagram: Diagram) -> Iterator[Move]:
        """Each way to link the next end: within its own piece, or with another piece."""
        _, piece, place = min(
            (pivot.rank, piece, pivot.place) for piece in diagram if (pivot := self._pivot(piece))
        )
        rest = list(diagram)
        rest.remove(piece)
        for other, copies in [(None, 1), *Counter(rest).items()]:
            untouched = rest if other is None else rest[: rest.index(other)] + rest[rest.index(other) + 1 :]
            for pieces, factors, ways in self._moves_of_pair(piece, place, other):
                yield tuple(sorted([*untouched, *pieces])), factors, ways * copies

    def _new_number(self, factor: Factor) -> int:
        self.factors.append(factor)
        return len(self.factors) - 1

    def _cut(self, graph: Graph, place: int, box: RandomBox, tag: int | None) -> None:
        ties = []
        for side, space in ((ROW, box.rows), (COLUMN, box.columns)):
            end = EndBox(space, _TIE, box.variable, End(box.conjugated, side), 1, 0, tag)
            ties.append(graph.side(graph.bridge(end, graph.side(place, side), ()), COLUMN))
        graph.wire(*ties)
        graph.removed.add(place)

    def _end(self, number: int) -> EndBox:
        box = self.table.boxes[number]
        assert isinstance(box, EndBox)
        return box

    def _rank_of(self, number: int) -> tuple[str, int, int] | None:
        """One object at a time, rows before columns, and on along the longest wire: that merges most."""
        box = self.table.boxes[number]
        return (box.variable.name, box.end.side, -box.length) if isinstance(box, EndBox) else None

    def _choose_pivot(self, piece: int) -> _Pivot | None:
        boxes = self.table.pieces[piece].boxes
        return min(
            [_Pivot(rank, boxes.index(n)) for n in set(boxes) if (rank := self._rank(n))], default=None
        )

    def _can_link(self, pivot: int, number: int) -> bool:
        ours, theirs = self._end(pivot), self.table.boxes[number]
        return (
            isinstance(theirs, EndBox)
            and theirs.variable is ours.variable
            and measure_of(ours.variable).link(ours.end, theirs.end) is not None
        )

    def _link_pivot(self, piece: int, pivot: int, other: int | None) -> list[Move]:
        """Link the end at `pivot` with each end that fits it, in `other` or else in its own piece."""
        pieces = [piece] if other is None else [piece, other]
        ours, theirs = self.table.pieces[piece].boxes, self.table.pieces[pieces[-1]].boxes
        fitting = {number for number in set(theirs) if self._fits(ours[pivot], number)}
        outcomes: dict[tuple[Diagram, Factors], int] = defaultdict(int)
        for place, number in enumerate(theirs, 0 if other is None else len(ours)):
            if number in fitting and place != pivot:
                diagram, factors, sign = self._join(Graph(self.table, *pieces), pivot, place)
                outcomes[diagram, factors] += sign
        return [(*outcome, ways) for outcome, ways in outcomes.items() if ways]

    def _join(self, graph: Graph, pivot: int, place: int) -> Move:
        """Link two ends and, under Wick's rule, their other ends too. The sign is 0 if nothing is left."""
        end, factors = self._end(graph.numbers[pivot]), list[int]()
        measure = measure_of(end.variable)
        sign, other_ends = self._link(graph, pivot, place, factors)
        if measure.wick:
            sign *= self._link(graph, *other_ends, factors)[0] if other_ends else 0
        orient = measure.twisted and end.tag is None  # Listed linkings are drawn with every J.
        sign *= cancel_forms(graph) if orient else 1
        diagram, removed, turns = self._split_off_factors(graph, factors, orient) if sign else ((), (), 0)
        return diagram, removed, sign * turns

    def _link(self, graph: Graph, a: int, b: int, factors: list[int]) -> tuple[int, tuple[int, int] | None]:
        """Link two ends. Returns a sign, and the two ends of the lengthened extra wire unless it closed."""
        first, second = self._end(graph.numbers[a]), self._end(graph.numbers[b])
        measure = measure_of(first.variable)
        if (twist := measure.link(first.end, second.end)) is None:
            return 0, None
        if first.tag is not None and second.tag is not None:
            factors.append(self._number(Link(first.tag, first.end.side, second.tag, second.end.side, twist)))
        ours, theirs = graph.side(a, ROW), graph.side(b, ROW)
        if twist % 2:
            graph.bridge(Form(first.rows, second.rows), ours, theirs)
        else:
            graph.fuse_alike(ours, theirs)
        graph.removed |= {a, b}
        sign = -1 if twist > 1 else 1
        before, after = graph.links[ours.stop], graph.links[theirs.stop]
        if before == theirs.stop:
            factors.append(self._number(Part(first.variable, first.length // 2)))
            loop_sign = measure.loop_sign(first.length // 2, (twist + second.twist) % 4)
            return 0 if first.length % 2 else sign * loop_sign, None
        graph.wire([before], [after])
        ends = graph.owners[before], graph.owners[after]
        along = -first.twist + twist + second.twist
        for end, turn in zip(ends, (along, -along), strict=True):
            graph.numbers[end] = self._lengthened(graph.numbers[end], first.length + second.length, turn % 4)
        return sign, ends

    def _lengthen(self, number: int, length: int, twist: int) -> int:
        return self.table.box(replace(self._end(number), length=length, twist=twist))

    def _split_off_factors(self, graph: Graph, factors: list[int], orient: bool) -> Move:
        """What is left to link, what has become a scalar, and the sign of turning each J the agreed way."""
        diagram, sign = [], 1
        for piece in graph.pieces():
            if orient:
                turns, [piece] = self._turned(piece)
                sign *= turns
            if (factor := self._closed(piece)) is None:
                diagram.append(piece)
            else:
                factors.append(factor)
        factors += [self._number(Loop(size)) for size in graph.loops]
        return tuple(sorted(diagram)), tuple(sorted(factors)), sign

    def _as_factor(self, piece: int) -> int | None:
        waits = self._pivot(piece) or any(
            isinstance(box, Open | IndexBox) for box in self.table.contents(piece)
        )
        return None if waits else self._number(Closed(piece))

"""Estimate the work of averaging a diagram, from its symmetries.

Taking the random boxes out leaves segments of fixed boxes, whose legs a linking joins in pairs. Outcomes
that differ by an exchange of equal segments are equal, and that decides how many there are. The
constants are fitted to timings: see tests/benchmarks/refusals.py.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

from haarwidgets.combinatorics.partitions import roughly_partitions
from haarwidgets.engines.diagrams.linking import count_linkings, degrees
from haarwidgets.engines.diagrams.network import Graph, InternTable
from haarwidgets.measures.measure import COLUMN, ROW, End, double_factorial
from haarwidgets.model.tree import Random, total

T = TypeVar("T", bound=Hashable)

_PER_STATE, _PER_TERM, _PER_PRODUCT = 400, 120, 250
_PER_NUMERIC_PIECE, _PER_WRITTEN_PIECE = 300, 1500


class _Leg(NamedTuple):
    """Where a wire meets a random box: the object, its end, and the tensor factor."""

    variable: Random
    end: End
    factor: int


class _Segment(NamedTuple):
    shape: Hashable
    legs: tuple[_Leg, ...]


class Work(NamedTuple):
    foreseen: float
    """The steps that are known within a factor of about three. They leave out most of the linking."""
    rough: float
    """With a guess at the linking, which is good enough only to compare diagrams and engines."""


class Forecast:
    """`given` tells whether a piece will be evaluated in numbers, and not written as a formula."""

    def __init__(self, catalogue: InternTable, given: Callable[[int], bool]) -> None:
        self.catalogue = catalogue
        self._given = cache(given)
        self._cut: Callable[[int], tuple[list[_Segment], list[tuple[_Leg, _Leg]]]] = cache(self._segments)

    def work(self, pieces: Sequence[int]) -> Work:
        """Steps to link the random boxes, weigh the outcomes, and write them down."""
        catalogue = self.catalogue
        if not (linkings := count_linkings(catalogue, pieces)):
            return Work(0, 0)
        symmetry = math.prod(
            math.factorial(k) * catalogue.symmetries[piece] ** k for piece, k in Counter(pieces).items()
        )
        orbits = _quotient(linkings, symmetry)
        halves = {variable: sum(degree) / 2 for variable, degree in degrees(catalogue, pieces).items()}
        pairs = sum(halves.values())
        most = orbits + roughly_partitions(pairs)
        groups = self._outcomes(pieces)
        outcomes = min(math.prod(2 * many + few for many, few in groups), most)
        weights = math.prod(
            roughly_partitions(n) for variable, n in halves.items() if not variable.measure.wick
        )
        terms = min(outcomes * weights, 2 * orbits + roughly_partitions(pairs) ** 1.5)
        new_pieces = min(sum(many for many, _ in groups), orbits)
        foreseen = 30 * pairs**2 * roughly_partitions(pairs) + _PER_TERM * terms + _PER_PRODUCT * outcomes
        foreseen += self._per_piece(pieces) * new_pieces
        return Work(foreseen, foreseen + _PER_STATE * orbits ** (0.5 + 0.5 * self._variety(pieces)))

    def _variety(self, pieces: Sequence[int]) -> float:
        """The share of the fixed boxes that differ from one another: repeated ones merge more diagrams."""
        boxes = [box for piece in pieces for box in self.catalogue.contents(piece)]
        others = [box for box in boxes if box.kind not in ("random", "open")]
        free = sum(len(box.rows + box.columns) for box in boxes if box.kind == "open") / 2
        variety = (len(set(others)) + free) / max(len(others) + free, 1)
        seldom_traces = any(len(box.rows + box.columns) > 2 for box in others)
        return max(variety, 0.6) if seldom_traces else variety

    def _per_piece(self, pieces: Sequence[int]) -> float:
        boxes = [box for piece in pieces for box in self.catalogue.contents(piece)]
        fixed = sum(box.kind != "random" for box in boxes)
        if not all(map(self._given, pieces)):
            return _PER_WRITTEN_PIECE + 100 * fixed
        entries = sum(min(int(total(box.rows + box.columns)), 10**30) for box in boxes if box.kind == "open")
        return _PER_NUMERIC_PIECE + 100 * fixed + 3 * math.sqrt(entries)

    def _outcomes(self, pieces: Sequence[int]) -> list[tuple[float, float]]:
        """For each set of segments that can meet: its outcomes without symmetry, and those with."""
        segments = Counter(segment for piece in pieces for segment in self._cut(piece)[0])
        bare = [wire for piece in pieces for wire in self._cut(piece)[1]]
        legs = Counter(leg for segment in segments.elements() for leg in segment.legs)
        kinds = {*legs, *(leg for wire in bare for leg in wire)}
        joins = bare + [(a, b) for a in kinds for b in kinds if _may_link(a, b)]
        # A leg leads to one of the other colour, unless the joins leave only one colour.
        colour = _components(((a, side), (b, not side)) for a, b in joins for side in (False, True))
        family = _components([*joins, *((leg, leg) for leg in legs)])
        group = _components(
            [*joins, *((segment.legs[0], leg) for segment in segments for leg in segment.legs)]
        )
        ways: dict[_Leg, int] = defaultdict(lambda: 1)
        for leg, count in Counter(family[leg] for leg in legs.elements()).items():
            directed = colour.get((leg, False)) != colour.get((leg, True))
            ways[group[leg]] *= math.factorial(count // 2) if directed else double_factorial(count // 2 * 2)
        copies = defaultdict(list)
        for segment, count in segments.items():
            copies[group[segment.legs[0]]].append(count)
        return [
            (
                _quotient(ways[leg], math.prod(map(math.factorial, own))),
                math.prod(map(roughly_partitions, own)),
            )
            for leg, own in copies.items()
        ]

    def _segments(self, piece: int) -> tuple[list[_Segment], list[tuple[_Leg, _Leg]]]:
        """The segments of a piece, and the wires that lead straight from one random box to another."""
        graph = Graph(self.catalogue, piece)
        legs = {
            port: _Leg(box.key, End(box.conjugated, side), factor)
            for place in graph.places()
            if (box := graph.box(place)).kind == "random"
            for side in (ROW, COLUMN)
            for factor, port in enumerate(graph.side(place, side))
        }
        owners, links = graph.owners, graph.links
        fixed = [port for port in range(len(links)) if port not in legs]
        segment_of = _components((owners[p], owners[p if links[p] in legs else links[p]]) for p in fixed)
        wires, ends = defaultdict(list), defaultdict[int, dict[Hashable, _Leg]](dict)
        for port in fixed:
            place, other = segment_of[owners[port]], links[port]
            wires[place].append(
                [(graph.numbers[owners[p]], p - graph.starts[owners[p]]) for p in (port, other)]
            )
            if other in legs:  # The wires of one end stay together, so they are one leg.
                ends[place].setdefault((owners[other], legs[other].end), legs[other])
        segments = [
            _Segment(str(sorted(wires[place])), tuple(sorted(own.values(), key=lambda leg: leg[1:])))
            for place, own in ends.items()
        ]
        return segments, [(leg, legs[links[port]]) for port, leg in legs.items() if links[port] in legs]


def _may_link(a: _Leg, b: _Leg) -> bool:
    return (
        a.variable is b.variable
        and a.factor == b.factor
        and a.variable.measure.link(a.end, b.end) is not None
    )


def _components(edges: Iterable[tuple[T, T]]) -> dict[T, T]:
    """For each point of the edges, one point that stands for all that it is connected to."""
    members: dict[T, list[T]] = {}
    for a, b in edges:
        ours, theirs = sorted((members.setdefault(a, [a]), members.setdefault(b, [b])), key=len)
        if ours is not theirs:
            theirs += ours
            members.update(dict.fromkeys(ours, theirs))
    return {point: others[0] for point, others in members.items()}


def _quotient(count: int, symmetry: int) -> float:
    return math.exp(min(max(math.log(count) - math.log(symmetry), 0), 100))

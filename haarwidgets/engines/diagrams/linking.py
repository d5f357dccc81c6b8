"""Link two ends of the random boxes of a diagram.

Each random box is cut into its two ends, which stay tied by an extra wire. Linking two ends fuses their
wires, the extra ones too; when an extra wire closes, its length is one part of the partition that decides
the weight.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from haarwidgets.engines.diagrams.forms import cancel_forms, oriented
from haarwidgets.engines.diagrams.network import Box, Graph, InternTable
from haarwidgets.measures.measure import COLUMN, ROW, End
from haarwidgets.model.tree import Random
from haarwidgets.work import spend

_TIE = (sp.S.One,)
LINKING = "Summing over the Weingarten pairs"

State = tuple[int, ...]
"""The pieces that still have an end, or are open."""
Pair = tuple[int, int | None]
"""The piece whose turn it is, and the piece that it is linked with unless that is itself."""
Factors = tuple[int, ...]
"""What has come off a diagram so far, by its number in `Linker.gains`."""
Rank = tuple[str, int, int]
"""Of all ends, the one with the least is linked next."""


class EndKey(NamedTuple):
    variable: Random
    end: End
    length: int
    """Random boxes on the extra wire from this end to the next."""
    twist: int
    """The power of J along that wire."""
    tag: int | None
    """The place of the box that it came from, where linkings are listed one by one."""


def degrees(catalogue: InternTable, pieces: Sequence[int]) -> dict[Random, tuple[int, int]]:
    """How often each random object occurs, plain and conjugated."""
    counts = Counter([box for piece in pieces for box in catalogue.randoms(piece)])
    return {variable: (counts[variable, False], counts[variable, True]) for variable, _ in counts}


def count_linkings(catalogue: InternTable, pieces: Sequence[int]) -> int:
    return math.prod(v.measure.linkings(*degree) for v, degree in degrees(catalogue, pieces).items())


class Linker:
    def __init__(self, catalogue: InternTable) -> None:
        self.catalogue = catalogue
        self.gains: list[tuple[Any, ...]] = []
        """("loop", size), ("piece", number), ("part", variable, length), or for a listed linking
        ("link", tag, side, tag, side, twist)."""
        self._gain: Callable[..., int] = cache(self._new_gain)
        self._rank: Callable[[int], Rank | None] = cache(self._rank_of)
        self._fits: Callable[[int, int], bool] = cache(self._can_link)
        self._pivot: Callable[[int], Any] = cache(self._choose_pivot)
        self._lengthened: Callable[[int, int, int], int] = cache(self._lengthen)
        self._turned: Callable[[int], tuple[int, int]] = cache(self._turn)
        self.partners: Callable[[int, int | None], list[int]] = cache(self._fitting_ends)
        self._children: Callable[[int, int | None], list[tuple[State, Factors, int]]] = cache(
            self._link_pivot
        )

    def start(self, graph: Graph, tagged: bool) -> tuple[State, Factors, int]:
        """A diagram with its random boxes cut, and the number of links to be made."""
        randoms = [place for place in graph.places() if graph.box(place).kind == "random"]
        levels = sum(1 if graph.box(place).key.measure.wick else 2 for place in randoms) // 2
        for place in randoms:
            self._cut(graph, place, place if tagged else None)
        return *self._sorted_out(graph, [], tidy=False)[:2], levels

    def _new_gain(self, *gain: Any) -> int:
        self.gains.append(gain)
        return len(self.gains) - 1

    def _cut(self, graph: Graph, place: int, tag: int | None) -> None:
        box, ties = graph.box(place), []
        for side, space in ((ROW, box.rows), (COLUMN, box.columns)):
            key = EndKey(box.key, End(box.conjugated, side), 1, 0, tag)
            ties.append(
                graph.side(graph.bridge(Box("end", key, space, _TIE), graph.side(place, side), ()), COLUMN)
            )
        graph.wire(*ties)
        graph.removed.add(place)

    def _rank_of(self, number: int) -> Rank | None:
        """One object at a time, rows before columns, and on along the longest wire: that merges most."""
        kind, key = self.catalogue.boxes[number][:2]
        return (key.variable.name, key.end.side, -key.length) if kind == "end" else None

    def _choose_pivot(self, piece: int) -> tuple[Rank, int] | None:
        boxes = self.catalogue.pieces[piece].boxes
        return min([(rank, boxes.index(n)) for n in set(boxes) if (rank := self._rank(n))], default=None)

    def variable(self, pair: Pair) -> Random:
        """The random object whose ends are linked in this pair."""
        return self.catalogue.contents(pair[0])[self._pivot(pair[0])[1]].key.variable

    def pairs(self, state: State) -> Iterator[tuple[Pair, list[int], int]]:
        """Where the next link can be made: each pair, the other pieces, and the number of such pairs."""
        _, piece = min((pivot[0], piece) for piece in state if (pivot := self._pivot(piece)))
        rest = list(state)
        rest.remove(piece)
        for other, copies in [(None, 1), *Counter(rest).items()]:
            kept = rest if other is None else rest[: rest.index(other)] + rest[rest.index(other) + 1 :]
            yield (piece, other), kept, copies

    def moves(self, state: State) -> Iterator[tuple[State, Factors, int]]:
        """Each outcome of the next link, with its signed number of ways."""
        for pair, kept, copies in self.pairs(state):
            for pieces, gains, factor in self._children(*pair):
                yield tuple(sorted([*kept, *pieces])), gains, factor * copies

    def _fitting_ends(self, piece: int, other: int | None) -> list[int]:
        """The places of the ends that the pivot of `piece` can be linked with, in the graph of the pair."""
        ours, pivot = self.catalogue.pieces[piece].boxes, self._pivot(piece)[1]
        theirs, shift = (ours, 0) if other is None else (self.catalogue.pieces[other].boxes, len(ours))
        fitting = {number for number in set(theirs) if self._fits(ours[pivot], number)}
        return [place for place, number in enumerate(theirs, shift) if number in fitting and place != pivot]

    def _can_link(self, end: int, number: int) -> bool:
        key, box = self.catalogue.boxes[end].key, self.catalogue.boxes[number]
        return (
            box.kind == "end"
            and box.key.variable is key.variable
            and key.variable.measure.link(key.end, box.key.end) is not None
        )

    def _link_pivot(self, piece: int, other: int | None) -> list[tuple[State, Factors, int]]:
        outcomes: dict[tuple[State, Factors], int] = defaultdict(int)
        for place in self.partners(piece, other):
            pieces, gains, sign = self.join(piece, other, place)
            outcomes[pieces, gains] += sign
        return [(*outcome, count) for outcome, count in outcomes.items() if count]

    def join(self, piece: int, other: int | None, place: int) -> tuple[State, Factors, int]:
        """Link the pivot of `piece` with one of its `partners`. The sign is 0 if nothing is left."""
        graph = Graph(self.catalogue, *([piece] if other is None else [piece, other]))
        pivot, gains = self._pivot(piece)[1], list[int]()
        sign, ends = self._link(graph, pivot, place, gains)
        key = graph.box(pivot).key
        if key.variable.measure.wick:
            sign *= self._link(graph, ends[0], ends[1], gains)[0] if ends else 0
        tidy = key.variable.measure.twisted and key.tag is None  # Listed linkings are drawn with every J.
        sign *= cancel_forms(graph) if tidy else 1
        state, gained, turns = self._sorted_out(graph, gains, tidy) if sign else ((), (), 0)
        spend(60 + len(graph.numbers) + graph.walked * 0.45, LINKING)
        return state, gained, sign * turns

    def _link(self, graph: Graph, a: int, b: int, gains: list[int]) -> tuple[int, Any]:
        """Link two ends. Returns a sign, and the two ends of the lengthened extra wire unless it closed."""
        first, second = graph.box(a).key, graph.box(b).key
        measure = first.variable.measure
        if (twist := measure.link(first.end, second.end)) is None:
            return 0, None
        if first.tag is not None:
            gains.append(self._gain("link", first.tag, first.end.side, second.tag, second.end.side, twist))
        ours, theirs = graph.side(a, ROW), graph.side(b, ROW)
        if twist % 2:
            graph.bridge(Box("form", None, graph.box(a).rows, graph.box(b).rows), ours, theirs)
        else:
            graph.fuse_alike(ours, theirs)
        graph.removed |= {a, b}
        sign = -1 if twist > 1 else 1
        before, after = graph.links[ours.stop], graph.links[theirs.stop]
        if before == theirs.stop:
            gains.append(self._gain("part", first.variable, first.length // 2))
            closes = first.length % 2 == 0
            return closes * sign * measure.loop_sign(first.length // 2, (twist + second.twist) % 4), None
        graph.wire([before], [after])
        ends = graph.owners[before], graph.owners[after]
        along = -first.twist + twist + second.twist
        for end, turn in zip(ends, (along, -along), strict=True):
            graph.numbers[end] = self._lengthened(graph.numbers[end], first.length + second.length, turn % 4)
        return sign, ends

    def _lengthen(self, number: int, length: int, twist: int) -> int:
        box = self.catalogue.boxes[number]
        return self.catalogue.box(box._replace(key=box.key._replace(length=length, twist=twist)))

    def _sorted_out(self, graph: Graph, gains: list[int], tidy: bool) -> tuple[State, Factors, int]:
        """What is left to link, what has come off, and the sign of turning each J the agreed way."""
        state, sign = [], 1
        for piece in graph.pieces():
            if tidy:
                turns, piece = self._turned(piece)
                sign *= turns
            if (
                self._pivot(piece)
                or self.catalogue.boxes[self.catalogue.pieces[piece].boxes[0]].kind == "open"
            ):
                state.append(piece)
            else:
                gains.append(self._gain("piece", piece))
        gains += [self._gain("loop", size) for size in graph.loops]
        return tuple(sorted(state)), tuple(sorted(gains)), sign

    def _turn(self, piece: int) -> tuple[int, int]:
        graph = Graph(self.catalogue, piece)
        sign, [turned] = oriented(graph)
        spend(60 + graph.walked * 0.45, LINKING)
        return sign, turned

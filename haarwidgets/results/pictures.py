"""Diagrams as plain data for drawing, and linkings in words."""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

from haarwidgets.engines.diagrams.boxes import Box, Delta, FixedBox, Form, Open, RandomBox, Select, measure_of
from haarwidgets.engines.diagrams.linking import Closed, Factor, Link, Loop
from haarwidgets.engines.diagrams.network import Graph, InternTable
from haarwidgets.measures.linkings import End
from haarwidgets.measures.measure import COLUMN, ROW
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.results.printing.text import text
from haarwidgets.results.printing.wirings import cycles
from haarwidgets.syntax.words import GREEK_LETTERS

Port = tuple[int, int, int]
"""A box by its place, a side (0 for rows, 1 for columns), and a tensor factor."""


class Figure(NamedTuple):
    """A box of a picture. `kind` is "random", "fixed", or "open" for the free ends."""

    kind: str
    name: str
    conjugated: bool
    legs: tuple[int, int]


class Chain(NamedTuple):
    """Boxes that are wired together: for each, its column and the side that faces left."""

    boxes: dict[int, tuple[int, int]]
    closed: bool


class Picture(NamedTuple):
    boxes: list[Figure]
    chains: list[Chain]
    wires: list[tuple[Port, Port]]
    links: list[tuple[Port, Port, bool]]
    """The wires that replace the random boxes, and whether each carries J."""
    loops: list[str]
    """The size of each closed wire."""


def _figure(box: Box) -> Figure:
    legs = len(box.rows), len(box.columns)
    if isinstance(box, RandomBox | FixedBox):
        kind, name = (
            ("random", box.variable.name) if isinstance(box, RandomBox) else ("fixed", box.matrix.name)
        )
        stem, *index = name.partition("_")
        return Figure(kind, "".join([GREEK_LETTERS.get(stem, stem), *index]) or "[·]", box.conjugated, legs)
    if isinstance(box, Select):
        return Figure("fixed", f"{'S' if box.columns else 'e'}_{text(box.start)}", False, legs)
    return Figure(
        "open" if isinstance(box, Open) else "fixed", {Form: "J", Delta: "δ"}.get(type(box), "I"), False, legs
    )


def _random_box(graph: Graph, place: int) -> RandomBox:
    box = graph.box(place)
    assert isinstance(box, RandomBox)
    return box


def _chains(graph: Graph) -> list[Chain]:
    """In reading order: closed chains, then those at the free ends. Each is followed rightwards first."""
    free = [place for place in graph.places() if isinstance(graph.box(place), Open)]
    seen, chains = set(free), []

    def met(place: int, side: int) -> list[tuple[int, int]]:
        ports = (graph.links[port] for port in graph.side(place, side))
        return [(graph.owners[port], int(port in graph.side(graph.owners[port], COLUMN))) for port in ports]

    reaching = [
        (box, entered ^ side) for place in free for side in (ROW, COLUMN) for box, entered in met(place, side)
    ]
    for k, (first, left) in enumerate(reaching + [(place, ROW) for place in graph.places()]):
        if first in seen:
            continue
        boxes, pending = {first: (0, left)}, deque([(first, 1), (first, -1)])
        while pending:
            box, step = pending.popleft()
            for other, entered in met(box, boxes[box][1] ^ (step > 0)):
                if other not in seen and other not in boxes:
                    boxes[other] = boxes[box][0] + step, entered ^ (step < 0)
                    pending.appendleft((other, step))
                    pending.append((other, -step))
        seen.update(boxes)
        chains.append(Chain(dict(sorted(boxes.items(), key=lambda item: item[1][0])), k >= len(reaching)))
    return sorted(chains, key=lambda chain: not chain.closed)


def picture_of(graph: Graph, factors: Sequence[Factor]) -> Picture:
    """An integrand, with the links among `factors` drawn in."""
    places = graph.places()
    ports = {
        p: (place, side, leg)
        for place in places
        for side in (ROW, COLUMN)
        for leg, p in enumerate(graph.side(place, side))
    }
    wires = [(ports[port], ports[other]) for port, other in enumerate(graph.links) if port < other]
    links = [
        ((link.place, link.side, leg), (link.other_place, link.other_side, leg), link.twist % 2 == 1)
        for link in factors
        if isinstance(link, Link)
        for leg in range(len(graph.side(link.place, link.side)))
    ]
    return Picture([_figure(graph.box(place)) for place in places], _chains(graph), wires, links, [])


def picture_of_outcome(table: InternTable, diagram: Sequence[int], factors: Sequence[Factor]) -> Picture:
    """What is left once the links are pulled straight."""
    graph = Graph(table, *diagram, *(factor.piece for factor in factors if isinstance(factor, Closed)))
    return picture_of(graph, [])._replace(
        loops=[text(factor.size) for factor in factors if isinstance(factor, Loop)]
    )


def closed_loops(picture: Picture) -> list[list[int]]:
    """Each part that reaches no free end, as places in the wires followed by the links.

    They come in the order of their fixed boxes' names, which pulling a picture straight does not change.
    """
    parts: list[tuple[set[Port], list[int]]] = []
    for k, wire in enumerate([*picture.wires, *(link[:2] for link in picture.links)]):
        # A fixed box connects all of its ports. A random one has given way to the links.
        nodes = {port if picture.boxes[port[0]].kind == "random" else (port[0], 0, 0) for port in wire}
        touched = [part for part in parts if part[0] & nodes]
        parts = [part for part in parts if part not in touched]
        parts.append((nodes.union(*(n for n, _ in touched)), [k, *(w for _, ws in touched for w in ws)]))
    loops = []
    for nodes, wires in parts:
        boxes = [picture.boxes[box] for box, _, _ in nodes]
        if all(box.kind != "open" for box in boxes):
            loops.append((sorted(box.name for box in boxes if box.kind == "fixed"), wires))
    return [wires for _, wires in sorted(loops)]


def joins_by_permutations(measure: PairingMeasure) -> bool:
    """Whether a factor joins only conjugated ones, rows to rows and columns to columns."""
    return _keeps_sides(measure) and measure.link(End(False, ROW), End(False, ROW)) is None


def _keeps_sides(measure: PairingMeasure) -> bool:
    return all(measure.link(End(False, ROW), End(conjugated, COLUMN)) is None for conjugated in (False, True))


def describe_links(graph: Graph, factors: Sequence[Factor]) -> str:
    """One term by its permutations σ of the rows and τ of the columns, or by its pairings."""
    by_variable = defaultdict(list)
    for factor in factors:
        if isinstance(factor, Link):
            by_variable[_random_box(graph, factor.place).variable].append(factor)
    parts, order = [], [place for chain in _chains(graph) for place in chain.boxes]
    for variable, links in sorted(by_variable.items(), key=lambda item: item[0].name):
        places = [place for place in order if getattr(graph.box(place), "variable", None) is variable]
        label = f"{_figure(graph.box(places[0])).name}: " if len(by_variable) > 1 else ""
        parts.append(label + _in_words(graph, places, links))
    return "; ".join(parts)


def _in_words(graph: Graph, places: list[int], links: list[Link]) -> str:
    measure = measure_of(_random_box(graph, places[0]).variable)
    joined = [(link.place, link.side, link.other_place, link.other_side) for link in links]
    by_side, permutes = _keeps_sides(measure), joins_by_permutations(measure)
    number = {
        place: 1
        + sum(
            not permutes or _random_box(graph, p).conjugated == _random_box(graph, place).conjugated
            for p in places[:k]
        )
        for k, place in enumerate(places)
    }
    if not by_side:  # A prime marks a column end.
        ends = sorted(
            sorted(f"{number[p]}{'′' * side}" for p, side in ((a, s), (b, t))) for a, s, b, t in joined
        )
        return "".join(f"{{{a} {b}}}" for a, b in ends)
    words = []
    for side, name in [(ROW, "σ"), (COLUMN, "τ")][: 2 - measure.wick]:
        pairs = [
            sorted((a, b), key=lambda p: (permutes and _random_box(graph, p).conjugated, number[p]))
            for a, s, b, _ in joined
            if s == side
        ]
        images = dict(sorted((number[a], number[b]) for a, b in pairs))
        words.append(
            f"{name} = "
            + ((cycles(images) or "id") if permutes else "".join(f"{{{a} {b}}}" for a, b in images.items()))
        )
    return ", ".join(words)

"""Diagrams as plain data for drawing, and linkings in words."""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Any, NamedTuple

from haarwidgets.engines.diagrams.network import Box, Graph, InternTable
from haarwidgets.measures.measure import COLUMN, ROW, End, Measure
from haarwidgets.results.printing.text import text
from haarwidgets.results.printing.wirings import cycles
from haarwidgets.syntax.words import GREEK_LETTERS

Port = tuple[int, int, int]
"""A box by its place, a side (0 for rows, 1 for columns), and a tensor factor."""
Gain = tuple[Any, ...]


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
    if box.kind in ("random", "fixed"):
        name = GREEK_LETTERS.get(box.key.name, box.key.name) or "[·]"
    else:
        name = (
            f"{'S' if box.columns else 'e'}_{text(box.key)}"
            if box.kind == "select"
            else "J"
            if box.kind == "form"
            else "I"
        )
    kind = box.kind if box.kind in ("random", "open") else "fixed"
    return Figure(kind, name, box.conjugated, (len(box.rows), len(box.columns)))


def _chains(graph: Graph) -> list[Chain]:
    """In reading order: closed chains, then those at the free ends. Each is followed rightwards first."""
    free = [place for place in graph.places() if graph.box(place).kind == "open"]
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


def picture_of(graph: Graph, gains: Sequence[Gain]) -> Picture:
    """An integrand, with the links among `gains` drawn in."""
    places = graph.places()
    ports = {
        p: (place, side, leg)
        for place in places
        for side in (ROW, COLUMN)
        for leg, p in enumerate(graph.side(place, side))
    }
    wires = [(ports[port], ports[other]) for port, other in enumerate(graph.links) if port < other]
    links = [
        ((a, side, leg), (b, other, leg), twist % 2 == 1)
        for _, a, side, b, other, twist in (gain for gain in gains if gain[0] == "link")
        for leg in range(len(graph.side(a, side)))
    ]
    return Picture([_figure(graph.box(place)) for place in places], _chains(graph), wires, links, [])


def picture_of_outcome(catalogue: InternTable, state: Sequence[int], gains: Sequence[Gain]) -> Picture:
    """What is left once the links are pulled straight."""
    graph = Graph(catalogue, *state, *(gain[1] for gain in gains if gain[0] == "piece"))
    return picture_of(graph, [])._replace(loops=[text(gain[1]) for gain in gains if gain[0] == "loop"])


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


def joins_by_permutations(measure: Measure) -> bool:
    """Whether a factor joins only conjugated ones, rows to rows and columns to columns."""
    return _keeps_sides(measure) and measure.link(End(False, ROW), End(False, ROW)) is None


def _keeps_sides(measure: Measure) -> bool:
    return all(measure.link(End(False, ROW), End(conjugated, COLUMN)) is None for conjugated in (False, True))


def describe_links(graph: Graph, gains: Sequence[Gain]) -> str:
    """One term by its permutations σ of the rows and τ of the columns, or by its pairings."""
    by_variable = defaultdict(list)
    for gain in gains:
        if gain[0] == "link":
            by_variable[graph.box(gain[1]).key].append(gain[1:5])
    parts, order = [], [place for chain in _chains(graph) for place in chain.boxes]
    for variable, links in sorted(by_variable.items(), key=lambda item: item[0].name):
        places = [place for place in order if graph.box(place).key is variable]
        parts.append(
            f"{_figure(graph.box(places[0])).name}: " * (len(by_variable) > 1)
            + _in_words(graph, places, links)
        )
    return "; ".join(parts)


def _in_words(graph: Graph, places: list[int], links: list[Gain]) -> str:
    measure = graph.box(places[0]).key.measure
    by_side, permutes = _keeps_sides(measure), joins_by_permutations(measure)
    number = {
        place: 1
        + sum(not permutes or graph.box(p).conjugated == graph.box(place).conjugated for p in places[:k])
        for k, place in enumerate(places)
    }
    if not by_side:  # A prime marks a column end.
        ends = sorted(
            sorted(f"{number[p]}{'′' * side}" for p, side in ((a, s), (b, t))) for a, s, b, t in links
        )
        return "".join(f"{{{a} {b}}}" for a, b in ends)
    words = []
    for side, name in [(ROW, "σ"), (COLUMN, "τ")][: 2 - measure.wick]:
        pairs = [
            sorted((a, b), key=lambda p: (permutes and graph.box(p).conjugated, number[p]))
            for a, s, b, _ in links
            if s == side
        ]
        images = dict(sorted((number[a], number[b]) for a, b in pairs))
        words.append(
            f"{name} = "
            + ((cycles(images) or "id") if permutes else "".join(f"{{{a} {b}}}" for a, b in images.items()))
        )
    return ", ".join(words)

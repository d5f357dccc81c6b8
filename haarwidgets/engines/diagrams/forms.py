"""The symplectic form J in a diagram: J J = −I and Jᵀ = −J, by which more diagrams are equal."""

from collections import Counter

from haarwidgets.engines.diagrams.boxes import Form, Open
from haarwidgets.engines.diagrams.network import Graph, Piece
from haarwidgets.measures.measure import COLUMN, ROW


def cancel_forms(graph: Graph) -> int:
    """Apply J J = −I alone, and return the sign."""
    sign, forms = 1, {place for place in graph.places() if isinstance(graph.box(place), Form)}
    for place in sorted(forms):
        neighbours = graph.links[graph.starts[place] : graph.starts[place + 1]]
        for side in (ROW, COLUMN) if any(graph.owners[port] in forms for port in neighbours) else ():
            met = place in forms and graph.facing(place, side)
            if met and met[0] != place and met[0] in forms:
                graph.fuse(graph.side(place, 1 - side), graph.side(met[0], 1 - met[1]))
                graph.removed |= {place, met[0]}
                forms -= {place, met[0]}
                sign *= 1 if side == met[1] else -1
    return sign


def oriented(graph: Graph) -> tuple[int, list[int]]:
    """The pieces with each J turned one agreed way, and the sign of that: 0 if both ways give one diagram."""
    sign, pieces = 1, []
    for piece in graph.pieces():
        if any(isinstance(box, Form) for box in graph.table.contents(piece)):
            own = Graph(graph.table, piece)
            sign *= _orient(own)
            pieces += own.pieces()
        else:
            pieces.append(piece)
    return sign, sorted(pieces)


def _orient(graph: Graph) -> int:
    """Turn the J of a connected diagram as the walk with the least code has them, and return the sign."""
    counts = Counter(graph.numbers)
    ranks = [
        (isinstance(box, Form), not isinstance(box, Open), counts[number], number)
        for number, box in zip(graph.numbers, map(graph.box, graph.places()), strict=True)
    ]
    only_forms = (least := min(ranks))[0]
    sign, found = 1, dict[Piece, tuple[int, list[int]]]()
    for first in (place for place, rank in enumerate(ranks) if rank == least):
        for _ in range(2 if only_forms else 1):
            sign *= _turn(graph, first) if only_forms else 1
            sign *= _enter_by_rows(graph, first)
            if found.setdefault(graph.encode(first)[1], (sign, list(graph.links)))[0] != sign:
                return 0
    sign, graph.links = found[min(found)]
    return sign


def _enter_by_rows(graph: Graph, first: int) -> int:
    """Turn each J that a walk from `first` would enter by a column."""
    sign, order, met = 1, [first], {first}
    for place in order:
        for port in range(graph.starts[place], graph.starts[place + 1]):
            if (other := graph.owners[graph.links[port]]) not in met:
                met.add(other)
                order.append(other)
                if isinstance(graph.box(other), Form) and graph.links[port] in graph.side(other, COLUMN):
                    sign *= _turn(graph, other)
    return sign


def _turn(graph: Graph, place: int) -> int:
    rows, columns = graph.side(place, ROW), graph.side(place, COLUMN)
    swap = dict(zip([*rows, *columns], [*columns, *rows], strict=True))
    others = [graph.links[port] for port in swap]
    graph.wire(swap.values(), [swap.get(other, other) for other in others])
    return -1

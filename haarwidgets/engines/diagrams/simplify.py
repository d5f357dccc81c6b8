"""Local rules that shorten a diagram: U†U = I, J J = −I, and products of basis vectors."""

import sympy as sp

from haarwidgets.engines.diagrams.network import Box, Graph
from haarwidgets.measures.measure import COLUMN, ROW
from haarwidgets.model.conditions import Conditions


def simplify(graph: Graph, conditions: Conditions) -> sp.Expr:
    """Apply the rules until none fits, and return the scalar that they give off."""
    factor, changed = sp.S.One, True
    while changed and factor != 0:
        changed = False
        waiting = graph.places()[::-1]
        while waiting:
            place = waiting.pop()
            if place in graph.removed or not _may_fit(graph, place):
                continue
            neighbours = graph.links[graph.starts[place] : graph.starts[place + 1]]
            if (gain := _rewrite(graph, place, conditions)) is not None:
                factor, changed = factor * gain, True
                if factor == 0:
                    break
                waiting += [graph.owners[port] for port in neighbours]  # So UⁿU†ⁿ takes one pass, not n.
    return factor


def _may_fit(graph: Graph, place: int) -> bool:
    """A quick look at the neighbours of a random box, most of which do not cancel it."""
    box = graph.box(place)
    if box.kind != "random":
        return box.kind not in ("open", "fixed")
    if not box.key.measure.isometric:
        return False
    starts = graph.starts
    for k, port in enumerate(graph.links[starts[place] : starts[place + 1]]):
        other = graph.owners[port]
        if port - starts[other] == k and graph.box(other).key is box.key:
            return True
    return False


def _rewrite(graph: Graph, place: int, conditions: Conditions) -> sp.Expr | None:
    box = graph.box(place)
    if box.kind == "select" and box.key == 1 and box.rows == box.columns:
        graph.fuse(graph.side(place, ROW), graph.side(place, COLUMN))
        graph.removed.add(place)
        return sp.S.One
    for side in (ROW, COLUMN):
        met = graph.facing(place, side)
        if met is None or met[0] == place:
            continue
        other, other_side = met
        partner = graph.box(other)
        ours, theirs = graph.side(place, 1 - side), graph.side(other, 1 - other_side)
        gain = None
        if _cancels(box, side, partner, other_side):
            graph.fuse(ours, theirs)
            gain = sp.S.NegativeOne if box.kind == "form" and side != other_side else sp.S.One
        elif box.kind == "select" and side == ROW:
            gain = _selected(graph, box, ours, partner, other_side, theirs, conditions)
        if gain is not None:
            graph.removed |= {place, other}
            return gain
    return None


def _cancels(box: Box, side: int, partner: Box, other_side: int) -> bool:
    if box.kind != partner.kind or box.key is not partner.key:
        return False
    if box.kind != "random":
        return box.kind in ("identity", "form")
    measure = box.key.measure
    adjoint = side == other_side and (measure.real or box.conjugated != partner.conjugated)
    return measure.isometric and adjoint and (side == ROW or box.rows == box.columns)


def _selected(
    graph: Graph, box: Box, ours: range, partner: Box, other_side: int, theirs: range, conditions: Conditions
) -> sp.Expr | None:
    """A selection whose long side meets an identity or another selection."""
    if partner.kind == "identity" or (partner.kind == "select" and other_side == COLUMN):
        start = box.key if partner.kind == "identity" else box.key + partner.key - 1
        graph.bridge(Box("select", start, graph.sizes(theirs), box.columns), theirs, ours)
        return sp.S.One
    if partner.kind != "select":
        return None
    if (box.key, box.columns) == (partner.key, partner.columns):
        graph.fuse(ours, theirs)
        return sp.S.One
    if not (ours or theirs):
        shift = max(min(key.as_coeff_Add()[0] for key in (box.key, partner.key)), 0)
        return sp.KroneckerDelta(box.key - shift, partner.key - shift)
    pair = (box, partner)
    first = _extreme(conditions, box.key, partner.key, 1)
    stop = _extreme(conditions, box.key + sp.Mul(*box.columns), partner.key + sp.Mul(*partner.columns), -1)
    if first is None or stop is None or (sign := conditions.sign(stop - first - sp.S.Half)) is None:
        return None
    if sign < 0:
        return sp.S.Zero
    overlap = (stop - first,) if ours and theirs else ()
    halves = [
        graph.bridge(Box("select", first - b.key + 1, b.columns, overlap), ports, ())
        for b, ports in zip(pair, (ours, theirs), strict=True)
        if ports
    ]
    if overlap:
        graph.wire(*(graph.side(half, COLUMN) for half in halves))
    return sp.S.One


def _extreme(conditions: Conditions, a: sp.Expr, b: sp.Expr, sign: int) -> sp.Expr | None:
    order = conditions.sign(a - b + sp.S.Half)
    return None if order is None else a if order == sign else b

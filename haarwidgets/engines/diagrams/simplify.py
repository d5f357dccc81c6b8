"""Local rules that shorten a diagram: U†U = I, J J = −I, facts about fixed matrices, deltas and blocks."""

import sympy as sp

from haarwidgets.engines.diagrams.boxes import Box, Delta, FixedBox, Form, RandomBox, Reshape, Select
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.measures.measure import COLUMN, ROW
from haarwidgets.model.conditions import Conditions
from haarwidgets.model.kinds import Fact


def simplify(graph: Graph, conditions: Conditions) -> sp.Expr:
    """Apply the rules until none fits, and return the scalar that they give off."""
    factor, changed = sp.S.One, True
    while changed and factor != 0:
        changed = False
        waiting = graph.places()[::-1]
        while waiting and factor != 0:
            place = waiting.pop()
            if place in graph.removed or not _may_fit(graph, place):
                continue
            neighbours = graph.links[graph.starts[place] : graph.starts[place + 1]]
            if (scalar := _rewrite(graph, place, conditions)) is not None:
                factor, changed = factor * scalar, True
                waiting += [graph.owners[port] for port in neighbours]  # So UⁿU†ⁿ takes one pass, not n.
    return factor


def _may_fit(graph: Graph, place: int) -> bool:
    """A quick look at a box. Most are general fixed matrices, or random ones that no neighbour cancels."""
    box = graph.box(place)
    if isinstance(box, RandomBox):
        starts, ports = graph.starts, graph.links[graph.starts[place] : graph.starts[place + 1]]
        return box.variable.measure.isometric and any(
            port - starts[graph.owners[port]] == k and isinstance(graph.box(graph.owners[port]), RandomBox)
            for k, port in enumerate(ports)
        )
    return (
        bool(box.matrix.kind.facts)
        if isinstance(box, FixedBox)
        else isinstance(box, Select | Reshape | Form | Delta)
    )


def _rewrite(graph: Graph, place: int, conditions: Conditions) -> sp.Expr | None:
    """Apply one rule at a box, and return the scalar that it gives off; None if no rule fits."""
    box = graph.box(place)
    if isinstance(box, Delta):
        return _rewrite_delta(graph, place, box)
    if (
        isinstance(box, Select)
        and box.start == 1
        and box.columns
        and sp.Mul(*box.rows) == sp.Mul(*box.columns)
    ):
        return _bypass(graph, place)
    if (
        isinstance(box, FixedBox)
        and box.matrix.trace is not None
        and graph.facing(place, ROW) == (place, COLUMN)
    ):
        graph.removed.add(place)
        return box.matrix.trace
    for side in (ROW, COLUMN):
        met = graph.facing(place, side)
        if met is None or met[0] == place:
            continue
        other, other_side = met
        partner = graph.box(other)
        if _is_projector_twice(box, side, partner, other_side):
            return _bypass(graph, place)
        ours, theirs = graph.side(place, 1 - side), graph.side(other, 1 - other_side)
        scalar = None
        if _cancels(box, side, partner, other_side):
            graph.fuse(ours, theirs)
            scalar = sp.S.NegativeOne if isinstance(box, Form) and side != other_side else sp.S.One
        elif isinstance(box, Select) and side == ROW:
            scalar = _selected(graph, box, ours, partner, other_side, theirs, conditions)
        if scalar is not None:
            graph.removed |= {place, other}
            return scalar
    return None


def _bypass(graph: Graph, place: int) -> sp.Expr:
    """Put the identity in the place of a box."""
    graph.fuse(graph.side(place, ROW), graph.side(place, COLUMN))
    graph.removed.add(place)
    return sp.S.One


def _is_projector_twice(box: Box, side: int, partner: Box, other_side: int) -> bool:
    return (
        isinstance(box, FixedBox)
        and Fact.IDEMPOTENT in box.matrix.kind.facts
        and partner == box
        and side != other_side
    )


def _cancels(box: Box, side: int, partner: Box, other_side: int) -> bool:
    """Whether two boxes that meet at these sides multiply to the identity, up to a sign."""
    match box, partner:
        case (Reshape(), Reshape()) | (Form(), Form()):
            return True
        case RandomBox(), RandomBox() if box.variable is partner.variable:
            isometric, real = box.variable.measure.isometric, box.variable.measure.real
        case FixedBox(), FixedBox() if box.matrix is partner.matrix:
            facts = box.matrix.kind.facts
            if Fact.INVOLUTIVE in facts:
                return side != other_side
            isometric, real = Fact.ISOMETRIC in facts, Fact.REAL in facts
        case _:
            return False
    adjoint = side == other_side and (real or box.conjugated != partner.conjugated)
    return isometric and adjoint and (side == ROW or box.rows == box.columns)


def _rewrite_delta(graph: Graph, place: int, box: Delta) -> sp.Expr | None:
    """A delta is a wire if it has two legs. It absorbs loops and other deltas, and copies a selection."""
    legs = list(graph.side(place, ROW))
    if len(legs) == 2:
        graph.fuse_alike(legs[:1], legs[1:])
        graph.removed.add(place)
        return sp.S.One
    for leg in legs:
        port = graph.links[leg]
        other, rest = graph.owners[port], [own for own in legs if own not in (leg, port)]
        partner = graph.box(other)
        if isinstance(partner, Delta):
            rest += [own for own in graph.side(other, ROW) if own != port and other != place]
            if rest:
                graph.bridge(Delta(box.rows[:1] * len(rest), ()), rest, ())
            graph.removed |= {place, other}
            return sp.S.One if rest else box.rows[0]
        if isinstance(partner, Select) and len(partner.rows) == 1 and port in graph.side(other, ROW):
            copies = [graph.side(graph.bridge(partner, [own], ()), COLUMN) for own in rest]
            for k, size in enumerate(partner.columns):
                smaller = graph.bridge(Delta((size,) * len(legs), ()), [graph.side(other, COLUMN)[k]], ())
                graph.wire(graph.side(smaller, ROW)[1:], [ports[k] for ports in copies])
            graph.removed |= {place, other}
            return sp.S.One
    return None


def _selected(
    graph: Graph,
    box: Select,
    ours: range,
    partner: Box,
    other_side: int,
    theirs: range,
    conditions: Conditions,
) -> sp.Expr | None:
    """A selection whose long side meets an identity or another selection."""
    if isinstance(partner, Reshape) or (isinstance(partner, Select) and other_side == COLUMN):
        start = box.start + partner.start - 1 if isinstance(partner, Select) else box.start
        graph.bridge(Select(graph.sizes(theirs), box.columns, start), theirs, ours)
        return sp.S.One
    if not isinstance(partner, Select):
        return None
    if (box.start, box.columns) == (partner.start, partner.columns):
        graph.fuse(ours, theirs)
        return sp.S.One
    if not (ours or theirs):
        shift = max(min(start.as_coeff_Add()[0] for start in (box.start, partner.start)), 0)
        return sp.KroneckerDelta(box.start - shift, partner.start - shift)
    for one, other in ((box, partner), (partner, box)):
        if (other.start - one.start - sp.Mul(*one.columns)).is_nonnegative:  # The ranges do not meet.
            return sp.S.Zero
    first = _extreme(conditions, box.start, partner.start, 1)
    stop = _extreme(
        conditions, box.start + sp.Mul(*box.columns), partner.start + sp.Mul(*partner.columns), -1
    )
    if first is None or stop is None or (sign := conditions.sign(stop - first - sp.S.Half)) is None:
        return None
    if sign < 0:
        return sp.S.Zero
    overlap = (stop - first,) if ours and theirs else ()
    halves = [
        graph.bridge(Select(own.columns, overlap, first - own.start + 1), ports, ())
        for own, ports in ((box, ours), (partner, theirs))
        if ports
    ]
    if overlap:
        graph.wire(*(graph.side(half, COLUMN) for half in halves))
    return sp.S.One


def _extreme(conditions: Conditions, a: sp.Expr, b: sp.Expr, sign: int) -> sp.Expr | None:
    """The larger of two indices for a `sign` of 1, and the smaller for −1; None if that is not known."""
    order = conditions.sign(a - b + sp.S.Half)
    return None if order is None else a if order == sign else b

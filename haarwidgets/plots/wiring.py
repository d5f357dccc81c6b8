"""Wiring diagrams as SVG. There are dozens in a table of steps, which would take matplotlib seconds.

Boxes that are wired together stand in columns. Closed groups stand side by side, and to their right,
one above the other, those that reach the free ends.
"""

from collections import deque
from dataclasses import dataclass, field
from html import escape
from itertools import pairwise

from haarwidgets.plots.figure import COLOURS
from haarwidgets.results.pictures import Picture, Port

Point = tuple[float, float]

_BOX, _COLUMN, _LEG, _LANE, _MARGIN, _REACH, _RADIUS = 28, 44, 34, 6, 16, 34, 13


@dataclass
class _Placed:
    column: int
    left: int
    """The side that faces left."""
    x: float = 0
    y: float = 0
    height: float = 0


@dataclass
class _Group:
    boxes: dict[int, _Placed]
    detours: list[tuple[Port, Port]] = field(default_factory=list)
    top: float = 0


def wiring_svg(picture: Picture) -> str:
    return _Drawing(picture).svg()


class _Drawing:
    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        self.other = {a: b for wire in picture.wires for a, b in (wire, wire[::-1])}
        self.free = next((k for k, box in enumerate(picture.boxes) if box.kind == "open"), None)
        self.boxes: dict[int, _Placed] = {}
        self.ends: dict[Port, Point] = {}
        self.groups: list[_Group] = []
        reaching = [self._grow(*self.other[end][:2], end[1]) for end in self._ports(self.free)]
        closed = [self._grow(k, 0, 0) for k in range(len(picture.boxes))]
        x, self.height = 4 + len(picture.loops) * (2 * _RADIUS + 6.0), float(_LEG)
        for group in filter(None, closed):
            width, height = self._place(group, x, 0)
            x, self.height = x + width, max(self.height, height)
        self.width = x if self.free is None else self._place_open([*filter(None, reaching)], x + 4)

    def _ports(self, box: int | None, sides: tuple[int, ...] = (0, 1)) -> list[Port]:
        return (
            []
            if box is None
            else [(box, s, leg) for s in sides for leg in range(self.picture.boxes[box].legs[s])]
        )

    def _grow(self, first: int, side: int, facing: int) -> _Group | None:
        """The group of a box whose `side` faces left (0) or right (1). Chains are followed rightwards first."""
        if first == self.free or first in self.boxes:
            return None
        group = _Group({first: _Placed(0, side ^ facing)})
        pending = deque([(first, 1), (first, -1)])
        while pending:
            box, step = pending.popleft()
            at = group.boxes[box]
            for port in self._ports(box, (at.left ^ (step > 0),)):
                other, entered, _ = self.other[port]
                if other != self.free and other not in group.boxes:
                    group.boxes[other] = _Placed(at.column + step, entered ^ (step < 0))
                    pending.appendleft((other, step))
                    pending.append((other, -step))
        self.boxes |= group.boxes
        self.groups.append(group)
        wires = (
            wire for wire in self.picture.wires if wire[0][0] in group.boxes or wire[1][0] in group.boxes
        )
        group.detours = [wire for wire in wires if not self._direct(group, *wire)]
        return group

    def _heading(self, port: Port) -> int:
        """+1 if a wire leaves this port rightwards, else −1."""
        return (
            (1 if port[1] == 0 else -1)
            if port[0] == self.free
            else -1
            if port[1] == self.boxes[port[0]].left
            else 1
        )

    def _direct(self, group: _Group, a: Port, b: Port) -> bool:
        columns = [placed.column for placed in group.boxes.values()]
        outside = (min(columns) - 1, max(columns) + 1)
        first, second = (outside[p[1]] if p[0] == self.free else group.boxes[p[0]].column for p in (a, b))
        return second - first == (self._heading(a) - self._heading(b)) // 2

    def _place(self, group: _Group, x: float, y: float) -> Point:
        columns = sorted({placed.column for placed in group.boxes.values()})
        stacks = [[k for k, placed in group.boxes.items() if placed.column == column] for column in columns]
        legs = {k: max(*self.picture.boxes[k].legs, 1) for k in group.boxes}
        tallest = max(sum(legs[k] for k in stack) for stack in stacks)
        group.top = y + _LANE * len(group.detours)
        for place, stack in enumerate(stacks):
            top = group.top + (tallest - sum(legs[k] for k in stack)) * _LEG / 2
            for k in stack:
                placed = group.boxes[k]
                placed.x, placed.y, placed.height = x + _MARGIN + place * _COLUMN, top, legs[k] * _LEG
                top += placed.height
        return 2 * _MARGIN + (len(stacks) - 1) * _COLUMN + _BOX, group.top - y + tallest * _LEG

    def _place_open(self, groups: list[_Group], x: float) -> float:
        y, width = 0.0, float(_COLUMN + _BOX)
        for group in groups:
            extent = self._place(group, x, y)
            width, y = max(width, extent[0]), y + extent[1]
        sides = [self._ports(self.free, (side,)) for side in (0, 1)]
        self.height = max(self.height, y, max(map(len, sides)) * (_LEG if groups else 20))
        for side, ports in enumerate(sides):
            levels = [self._point(self.other[port])[1] for port in ports if self.other[port][0] != self.free]
            if len(levels) < len(ports) or any(a >= b for a, b in pairwise(levels)):
                levels = [self.height * (k + 0.5) / len(ports) for k in range(len(ports))]
            self.ends |= {port: (x + side * width, level) for port, level in zip(ports, levels, strict=True)}
        return x + width + 2

    def _point(self, port: Port) -> Point:
        if port[0] == self.free:
            return self.ends[port]
        placed, count = self.boxes[port[0]], self.picture.boxes[port[0]].legs[port[1]]
        return placed.x + _BOX * (self._heading(port) > 0), placed.y + placed.height * (port[2] + 0.5) / count

    def _curve(self, a: Port, b: Port, inwards: bool) -> str:
        (x1, y1), (x2, y2) = self._point(a), self._point(b)
        same = self._heading(a) == self._heading(b)
        reach = min(10 + abs(y2 - y1) / 4, _REACH) if same or inwards else abs(x2 - x1) / 2
        # A link along a row dips below the boxes between its ends.
        dip = min(12 + abs(x2 - x1) / 6, 46) if inwards and abs(x2 - x1) > _BOX > abs(y2 - y1) else 0
        self.height = max(self.height, max(y1, y2) + 0.8 * dip)
        c1, c2 = (x + reach * self._heading(port) * (-1 if inwards else 1) for x, port in ((x1, a), (x2, b)))
        return f"M{x1:g} {y1:g}C{c1:g} {y1 + dip:g} {c2:g} {y2 + dip:g} {x2:g} {y2:g}"

    def _detour(self, a: Port, b: Port, lane: int, top: float) -> str:
        """Out of each port, up, and across above the group."""
        (x1, y1), (x2, y2), level = self._point(a), self._point(b), top - 1 - _LANE * lane
        u1, u2 = (x + self._heading(port) * min(6 + 4 * lane, 14) for x, port in ((x1, a), (x2, b)))
        turn = 4 if u2 > u1 else -4
        return (
            f"M{x1:g} {y1:g}Q{u1:g} {y1:g} {u1:g} {y1 - 5:g}V{level + 4:g}q0 -4 {turn} -4H{u2 - turn:g}"
            f"q{turn} 0 {turn} 4V{y2 - 5:g}Q{u2:g} {y2:g} {x2:g} {y2:g}"
        )

    def _box(self, k: int, placed: _Placed) -> str:
        box = self.picture.boxes[k]
        stem, _, subscript = box.name.partition("_")
        mark = ("†" if box.conjugated else "T") * (placed.left == 1)
        bar = ' text-decoration="overline"' * (box.conjugated and not mark)
        label = f'<tspan font-style="italic"{bar}>{escape(stem)}</tspan>'
        label += f'<tspan dy="3" font-size="10">{escape(subscript)}</tspan>' * bool(subscript)
        label += f'<tspan dy="-5" font-size="10">{mark}</tspan>' * bool(mark)
        gone = box.kind == "random" and bool(self.picture.links)
        fill = (
            "none" if gone else "var(--hw-tint, #dcebf6)" if box.kind == "random" else "var(--hw-paper, #fff)"
        )
        return (
            f'<g opacity="{0.3 if gone else 1}"><rect x="{placed.x:g}" y="{placed.y + 4:g}" width="{_BOX}" '
            f'height="{placed.height - 8:g}" rx="4" fill="{fill}" stroke-width="1"/>'
            f"{_text(placed.x + _BOX / 2, placed.y + placed.height / 2, label)}</g>"
        )

    def svg(self) -> str:
        detours = {
            wire: (lane, group.top) for group in self.groups for lane, wire in enumerate(group.detours)
        }
        wires = (
            self._detour(*w, *detours[w]) if w in detours else self._curve(*w, False)
            for w in self.picture.wires
        )
        parts = [f'<path d="{"".join(wires)}"/>']
        for a, b, twisted in self.picture.links:
            kind = a[1] and b[1]
            dashes = ' stroke-dasharray="5 2.5"' * kind
            parts.append(
                f'<path d="{self._curve(a, b, True)}" stroke="{COLOURS[kind]}" stroke-width="2"{dashes}/>'
            )
            if twisted:
                x, y = self._point(a)
                parts.append(_text(x - 7 * self._heading(a), y - 8, '<tspan font-size="11">J</tspan>'))
        parts += [self._box(k, placed) for k, placed in self.boxes.items()]
        for k, size in enumerate(self.picture.loops):
            x, y = 4 + _RADIUS + k * (2 * _RADIUS + 6), self.height / 2
            label = f'<tspan font-style="italic">{escape(size)}</tspan>'
            parts.append(f'<circle cx="{x}" cy="{y:g}" r="{_RADIUS}"/>{_text(x, y, label)}')
        if not (self.picture.boxes or self.picture.loops):
            parts.append(_text(10, self.height / 2, "1"))
        width, height = max(self.width, 20), self.height + 4
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 -2 {width:g} {height:g}" width="{width:g}" '
            f'fill="none" stroke="currentColor" stroke-width="1.4" font-family="serif" font-size="16">{"".join(parts)}</svg>'
        )


def _text(x: float, y: float, content: str) -> str:
    return f'<text x="{x:g}" y="{y + 5:g}" text-anchor="middle" fill="currentColor" stroke="none">{content}</text>'

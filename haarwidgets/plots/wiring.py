"""Wiring diagrams as SVG. There are dozens in a table of steps, which would take matplotlib seconds.

Boxes that are wired together stand in columns. Closed groups stand side by side, and to their right,
one above the other, those that reach the free ends.
"""

from dataclasses import dataclass, field
from html import escape
from itertools import pairwise

from haarwidgets.plots.figure import COLOURS
from haarwidgets.results.pictures import Picture, Port

Point = tuple[float, float]

_BOX, _COLUMN, _LEG, _LANE, _MARGIN, _REACH, _RADIUS = 28, 50, 34, 6, 16, 34, 13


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
    over: list[tuple[Port, Port]] = field(default_factory=list)
    """The wires that go around the boxes, above them."""
    under: list[tuple[Port, Port]] = field(default_factory=list)
    top: float = 0
    bottom: float = 0


def wiring_svg(picture: Picture) -> str:
    return _Drawing(picture).svg()


class _Drawing:
    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        self.other = {a: b for wire in picture.wires for a, b in (wire, wire[::-1])}
        self.free = next((k for k, box in enumerate(picture.boxes) if box.kind == "open"), None)
        self.groups = [_Group({k: _Placed(*at) for k, at in chain.boxes.items()}) for chain in picture.chains]
        self.boxes = {k: placed for group in self.groups for k, placed in group.boxes.items()}
        self.ends: dict[Port, Point] = {}
        for group in self.groups:
            self._find_detours(group)
        closed = sum(chain.closed for chain in picture.chains)
        x, self.height = 4 + len(picture.loops) * (2 * _RADIUS + 6.0), float(_LEG)
        for group in self.groups[:closed]:
            width, height = self._place(group, x, 0)
            x, self.height = x + width, max(self.height, height)
        self.width = x if self.free is None else self._place_open(self.groups[closed:], x + 4)

    def _find_detours(self, group: _Group) -> None:
        wires = (
            wire for wire in self.picture.wires if wire[0][0] in group.boxes or wire[1][0] in group.boxes
        )
        for wire in sorted(wires, key=lambda wire: self._span(group, *wire)):
            if not self._direct(group, *wire):
                low = any(port[0] != self.free and port[2] > 0 for port in wire)
                (group.under if low else group.over).append(wire)

    def _heading(self, port: Port) -> int:
        """+1 if a wire leaves this port rightwards, else −1."""
        return (
            (1 if port[1] == 0 else -1)
            if port[0] == self.free
            else -1
            if port[1] == self.boxes[port[0]].left
            else 1
        )

    def _columns(self, group: _Group, *ports: Port) -> list[int]:
        columns = [placed.column for placed in group.boxes.values()]
        outside = (min(columns) - 1, max(columns) + 1)
        return [outside[port[1]] if port[0] == self.free else group.boxes[port[0]].column for port in ports]

    def _span(self, group: _Group, a: Port, b: Port) -> int:
        first, second = self._columns(group, a, b)
        return abs(second - first)

    def _direct(self, group: _Group, a: Port, b: Port) -> bool:
        first, second = self._columns(group, a, b)
        return second - first == (self._heading(a) - self._heading(b)) // 2

    def _place(self, group: _Group, x: float, y: float) -> Point:
        columns = sorted({placed.column for placed in group.boxes.values()})
        stacks = [[k for k, placed in group.boxes.items() if placed.column == column] for column in columns]
        legs = {k: max(*self.picture.boxes[k].legs, 1) for k in group.boxes}
        tallest = max(sum(legs[k] for k in stack) for stack in stacks)
        group.top = y + _LANE * len(group.over)
        group.bottom = group.top + tallest * _LEG
        for place, stack in enumerate(stacks):
            top = group.top + (tallest - sum(legs[k] for k in stack)) * _LEG / 2
            for k in stack:
                placed = group.boxes[k]
                placed.x, placed.y, placed.height = x + _MARGIN + place * _COLUMN, top, legs[k] * _LEG
                top += placed.height
        return 2 * _MARGIN + (len(stacks) - 1) * _COLUMN + _BOX, group.bottom + _LANE * len(group.under) - y

    def _place_open(self, groups: list[_Group], x: float) -> float:
        y, width = 0.0, float(_COLUMN + _BOX)
        for group in groups:
            extent = self._place(group, x, y)
            width, y = max(width, extent[0]), y + extent[1]
        sides = [sorted(port for port in self.other if port[:2] == (self.free, side)) for side in (0, 1)]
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

    def _curve(self, a: Port, b: Port, inwards: bool = False) -> str:
        (x1, y1), (x2, y2) = self._point(a), self._point(b)
        turns = self._heading(a) == self._heading(b)
        reach = min(10 + abs(y2 - y1) / 4, _REACH) if turns else abs(x2 - x1) / 2
        reach = -min(5 + abs(y2 - y1) / 8, _BOX * 0.6) if inwards else reach
        c1, c2 = x1 + reach * self._heading(a), x2 + reach * self._heading(b)
        return f"M{x1:g} {y1:g}C{c1:g} {y1:g} {c2:g} {y2:g} {x2:g} {y2:g}"

    def _detour(self, a: Port, b: Port, level: float, stubs: tuple[float, float]) -> str:
        """Out of each port by its stub, up or down to `level`, and across."""
        (x1, y1), (x2, y2) = self._point(a), self._point(b)
        u1, u2 = x1 + self._heading(a) * stubs[0], x2 + self._heading(b) * stubs[1]
        turn, rise = 4 if u2 > u1 else -4, 4 if level > y1 else -4
        return (
            f"M{x1:g} {y1:g}Q{u1:g} {y1:g} {u1:g} {y1 + 2 * rise:g}V{level - rise:g}q0 {rise} {turn} {rise}"
            f"H{u2 - turn:g}q{turn} 0 {turn} {-rise}V{y2 + 2 * rise:g}Q{u2:g} {y2:g} {x2:g} {y2:g}"
        )

    def _wires(self) -> str:
        paths = {}
        for group in self.groups:
            for wires, edge, step in ((group.over, group.top, -_LANE), (group.under, group.bottom, _LANE)):
                for lane, wire in enumerate(wires):
                    stub = min(7 + 4 * lane, 15)
                    paths[wire] = self._detour(*wire, edge + step * (lane + 0.3), (stub, stub))
        return "".join(paths.get(wire) or self._curve(*wire) for wire in self.picture.wires)

    def _links(self) -> list[str]:
        """Within a column, a link is a curve. Any other runs down inside its boxes, and across below them."""
        parts = []
        for a, b, twisted in sorted(self.picture.links, key=lambda link: self._distance(*link[:2])):
            if self.boxes[a[0]].x == self.boxes[b[0]].x:
                path = self._curve(a, b, inwards=True)
            else:
                self.height += _LANE
                path = self._detour(a, b, self.height - 2, (-self._depth(a), -self._depth(b)))
            kind = a[1] and b[1]
            dashes = ' stroke-dasharray="5 2.5"' * kind
            parts.append(f'<path d="{path}" stroke="{COLOURS[kind]}" stroke-width="2"{dashes}/>')
            if twisted:
                x, y = self._point(a)
                parts.append(_text(x - 6 * self._heading(a), y - 9, '<tspan font-size="11">J</tspan>'))
        return parts

    def _depth(self, port: Port) -> float:
        """How far into its box a link goes before it turns down. Higher ones go further."""
        x, y = self._point(port)
        levels = [
            at[1] for link in self.picture.links for end in link[:2] if (at := self._point(end))[0] == x
        ]
        room = _BOX / 2 - 2 if all(self.picture.boxes[port[0]].legs) else _BOX - 4
        return room * sum(level >= y for level in levels) / len(levels)

    def _distance(self, a: Port, b: Port) -> float:
        return abs(self._point(a)[0] - self._point(b)[0])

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
        parts = [f'<path d="{self._wires()}"/>', *(self._box(k, placed) for k, placed in self.boxes.items())]
        parts += self._links()
        for k, size in enumerate(self.picture.loops):
            x, y = 4 + _RADIUS + k * (2 * _RADIUS + 6), self.height / 2
            label = f'<tspan font-style="italic">{escape(size)}</tspan>'
            parts.append(f'<circle cx="{x}" cy="{y:g}" r="{_RADIUS}"/>{_text(x, y, label)}')
        if not (self.picture.boxes or self.picture.loops):
            parts.append(_text(10, self.height / 2, "1"))
        width, height = max(self.width, 20), self.height + 4
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 -2 {width:g} {height:g}" width="{width:g}" '
            f'fill="none" stroke="currentColor" stroke-width="1.4" font-family="serif" font-size="16">'
            f"{''.join(parts)}</svg>"
        )


def _text(x: float, y: float, content: str) -> str:
    look = 'text-anchor="middle" fill="currentColor" stroke="none"'
    return f'<text x="{x:g}" y="{y + 5:g}" {look}>{content}</text>'

"""Where the boxes and wires of a wiring diagram go.

Boxes that are wired together stand in columns. Closed groups stand side by side, and to their right,
one above the other, those that reach the free ends. The links that replace the random boxes run in
channels beside the columns, and in lanes above and below the picture, so that none crosses a label.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from haarwidgets.results.pictures import Chain, Picture, Port

Point = tuple[float, float]
Wire = tuple[Port, Port]

BOX, LEG = 28, 34
_GAP, _MARGIN, _LANE, _CHANNEL, _LINK_LANE, _FAN, _TURN = 20, 16, 6, 7, 11, 34, 4
_UP, _DOWN = -1, 1


@dataclass
class PlacedBox:
    column: int
    left: int
    """The side that faces left."""
    x: float = 0
    """The middle."""
    y: float = 0
    """The top."""
    height: float = 0


@dataclass
class _Group:
    boxes: dict[int, PlacedBox]
    detours: dict[int, list[Wire]] = field(default_factory=lambda: {_UP: [], _DOWN: []})
    """The wires that go around the boxes, the shortest first."""


class Layout:
    """`boxes` has the place of each box, and `wires` and `links` have their SVG paths."""

    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        self.boxes: dict[int, PlacedBox] = {}
        self.wires: dict[Wire, str] = {}
        self.links: dict[Wire, str] = {}
        self._free = next((k for k, box in enumerate(picture.boxes) if box.kind == "open"), None)
        self._lanes: dict[Wire, tuple[float, float]] = {}
        """For each detour, its level and how far from the boxes it turns."""
        groups = [self._group(chain) for chain in picture.chains]
        self._gutter = self._gutter_width(groups)
        """The room for channels on each side of a column."""
        self.width, self.top, self.bottom = 0.0, 0.0, float(LEG)
        closed = sum(chain.closed for chain in picture.chains)
        for group in groups[:closed]:
            width, height = self._place(group, self.width, 0)
            self.width, self.bottom = self.width + width, max(self.bottom, height)
        if self._free is not None:
            self._place_open(groups[closed:])
        for wire in picture.wires:
            if wire not in self.wires:
                self.wires[wire] = self._detour(wire) if wire in self._lanes else self._curve(*wire)
        self.middle = self.bottom / 2
        self._route_links()

    def paths(self) -> list[str]:
        """Those of the picture's wires, then those of its links."""
        return [self.wires[wire] for wire in self.picture.wires] + [
            self.links[a, b] for a, b, _ in self.picture.links
        ]

    def half_width(self, box: int) -> float:
        """From the middle of a box to its ports."""
        return BOX / 2 + (self._gutter if self.picture.boxes[box].kind == "random" else 0)

    def point(self, port: Port) -> Point:
        box, side, leg = port
        placed, count = self.boxes[box], self.picture.boxes[box].legs[side]
        return placed.x + self.heading(port) * self.half_width(box), placed.y + placed.height * (
            leg + 0.5
        ) / count

    def heading(self, port: Port) -> int:
        """+1 if a wire leaves this port rightwards, else −1."""
        if port[0] == self._free:
            return 1 if port[1] == 0 else -1
        return -1 if port[1] == self.boxes[port[0]].left else 1

    def _group(self, chain: Chain) -> _Group:
        group = _Group({k: PlacedBox(*place) for k, place in chain.boxes.items()})
        self.boxes |= group.boxes
        columns = [placed.column for placed in group.boxes.values()]
        outside = min(columns) - 1, max(columns) + 1

        def span(wire: Wire) -> int:
            a, b = (outside[p[1]] if p[0] == self._free else group.boxes[p[0]].column for p in wire)
            return b - a

        wires = [wire for wire in self.picture.wires if any(port[0] in group.boxes for port in wire)]
        for a, b in sorted(wires, key=lambda wire: abs(span(wire))):
            if span((a, b)) != (self.heading(a) - self.heading(b)) // 2:
                low = any(port[0] != self._free and port[2] > 0 for port in (a, b))
                group.detours[_DOWN if low else _UP].append((a, b))
        return group

    def _gutter_width(self, groups: list[_Group]) -> float:
        """Each end of a link has a channel of its own. Groups that stand above one another share columns."""
        ends: Counter[tuple[int, int, int]] = Counter()
        linked = [port for link in self.picture.links for port in link[:2]]
        for number, (group, chain) in enumerate(zip(groups, self.picture.chains, strict=True)):
            first = min(placed.column for placed in group.boxes.values())
            for port in (port for port in linked if port[0] in group.boxes):
                ends[
                    number if chain.closed else -1, group.boxes[port[0]].column - first, self.heading(port)
                ] += 1
        return _CHANNEL * max(ends.values(), default=0)

    def _place(self, group: _Group, x: float, y: float) -> Point:
        """Put a group's upper left corner at (x, y), and return its width and height."""
        columns = sorted({placed.column for placed in group.boxes.values()})
        stacks = [[k for k, placed in group.boxes.items() if placed.column == column] for column in columns]
        legs = {k: max(*self.picture.boxes[k].legs, 1) for k in group.boxes}
        tallest = max(sum(legs[k] for k in stack) for stack in stacks)
        top = y + _LANE * len(group.detours[_UP])
        bottom, column_width = top + tallest * LEG, BOX + 2 * self._gutter
        gap = _GAP - min(self._gutter, _GAP / 2)
        for place, stack in enumerate(stacks):
            level = top + (tallest - sum(legs[k] for k in stack)) * LEG / 2
            for k in stack:
                placed = group.boxes[k]
                placed.x = x + _MARGIN + place * (column_width + gap) + column_width / 2
                placed.y, placed.height = level, legs[k] * LEG
                level += placed.height
        for way, edge in (_UP, top), (_DOWN, bottom):
            for lane, wire in enumerate(group.detours[way]):
                self._lanes[wire] = edge + way * _LANE * (lane + 0.3), min(7 + 4 * lane, _MARGIN - 1)
        width = 2 * _MARGIN + len(stacks) * (column_width + gap) - gap
        return width, bottom + _LANE * len(group.detours[_DOWN]) - y

    def _place_open(self, groups: list[_Group]) -> None:
        """Stack the groups and the wires that pass them. Free ends in another order fan out."""
        wires = [wire for wire in self.picture.wires if self._free in (wire[0][0], wire[1][0])]
        bare = [(a, b) for a, b in wires if a[0] == b[0]]
        rows: list[tuple[list[Wire], _Group | None]] = [([(a, b)], None) for a, b in bare if a[1] != b[1]]
        rows += [([w for w in wires if w[0][0] in g.boxes or w[1][0] in g.boxes], g) for g in groups]
        rows.sort(key=lambda row: min(p[1:] for wire in row[0] for p in wire if p[0] == self._free))
        levels: dict[Wire, float] = {}
        y, width = 0.0, 0.0
        for row, group in rows:
            extent = self._place(group, 0, y) if group else (0, 20)
            for wire in row:
                inner = [self.point(port)[1] for port in wire if port[0] != self._free]
                levels[wire] = self._lanes[wire][0] if wire in self._lanes else inner[0] if inner else y + 10
            width, y = max(width, extent[0]), y + extent[1]
        sides = [
            sorted((p, wire) for wire in wires for p in wire if p[:2] == (self._free, s)) for s in (0, 1)
        ]
        self.bottom = max(self.bottom, y, 20 * max(map(len, sides)))
        ends: dict[Port, float] = {}
        fans = []
        for side in sides:
            own = [levels[wire] for _, wire in side if wire in levels]
            in_order = groups and len(own) == len(side) and all(a < b for a, b in pairwise(own))
            spread = [self.bottom * (k + 0.5) / len(side) for k in range(len(side))]
            ends |= dict(zip((port for port, _ in side), own if in_order else spread, strict=True))
            fans.append(0 if in_order else _FAN)
        start = self.width + 4
        for placed in (placed for group in groups for placed in group.boxes.values()):
            placed.x += start + fans[0]
        self.width = start + fans[0] + width + fans[1]
        outer, edges = (start, self.width), (start + fans[0], self.width - fans[1])
        for wire in wires:
            a, b = sorted(wire, key=lambda port: port[0] != self._free)
            first = outer[a[1]], ends[a]
            path = f"M{first[0]:g} {first[1]:g}"
            if b[0] == self._free and (a[1] == b[1] or not groups):
                path += _bend(first, (outer[b[1]], ends[b]), self.heading(a), self.heading(b))
            else:
                level, way = levels[wire], self.heading(a)
                path += _bend(first, (edges[a[1]], level), way, -way)
                if b[0] == self._free:
                    path += f"H{edges[b[1]]:g}" + _bend(
                        (edges[b[1]], level), (outer[b[1]], ends[b]), way, -way
                    )
                elif wire in self._lanes:
                    path += _rounded([(edges[a[1]], level), *self._to_lane(b, wire)[::-1]])
                else:
                    path += f"H{self.point(b)[0]:g}"
            self.wires[wire] = path

    def _curve(self, a: Port, b: Port) -> str:
        """Between neighbouring columns, or from a column back to it."""
        (x1, y1), (x2, y2) = self.point(a), self.point(b)
        start, end = (self._column_edge(a), y1), (self._column_edge(b), y2)
        return f"M{x1:g} {y1:g}H{start[0]:g}{_bend(start, end, self.heading(a), self.heading(b), 16)}H{x2:g}"

    def _column_edge(self, port: Port) -> float:
        return self.boxes[port[0]].x + self.heading(port) * (BOX / 2 + self._gutter)

    def _to_lane(self, port: Port, wire: Wire) -> list[Point]:
        (level, stub), start = self._lanes[wire], self.point(port)
        x = self._column_edge(port) + self.heading(port) * stub
        return [start, (x, start[1]), (x, level)]

    def _detour(self, wire: Wire) -> str:
        corners = self._to_lane(wire[0], wire) + self._to_lane(wire[1], wire)[::-1]
        return f"M{corners[0][0]:g} {corners[0][1]:g}{_rounded(corners)}"

    def _route_links(self) -> None:
        """Links of two row ends pass below the picture, and others above it.

        Those that run between the same two channels form a bundle. It is parallel for the identity,
        and any other permutation shows as crossings in its middle.
        """
        bundles: dict[tuple[int, float, float], list[Wire]] = defaultdict(list)
        ways = {}
        for a, b, _ in self.picture.links:
            left, right = sorted([self.point(a)[0], self.point(b)[0]])
            ways[a] = ways[b] = _UP if a[1] or b[1] else _DOWN
            bundles[ways[a], left, right].append((a, b))
        channels = self._channels(ways)
        for (way, left, right), links in sorted(bundles.items(), key=lambda item: item[0][2] - item[0][1]):
            if left == right:
                for a, b in links:
                    (x, y1), (_, y2) = self.point(a), self.point(b)
                    turn = max(channels[a], channels[b], key=lambda channel: abs(channel - x))
                    self.links[a, b] = f"M{x:g} {y1:g}" + _rounded([(x, y1), (turn, y1), (turn, y2), (x, y2)])
                continue
            edge = self.top if way == _UP else self.bottom
            levels = [edge + way * _LINK_LANE * (k + 0.6) for k in range(len(links))]
            ends = [sorted(link, key=lambda port: self.point(port)[0]) for link in links]
            lanes: dict[Port, float] = {}
            for side, outwards in (0, -1), (1, 1):  # The channel nearest to the middle gets the nearest lane.
                ports = sorted((pair[side] for pair in ends), key=lambda port: outwards * channels[port])
                lanes |= dict(zip(ports, levels, strict=True))
            start, end = max(channels[a] for a, _ in ends) + _TURN, min(channels[b] for _, b in ends) - _TURN
            slack = max(end - start - 50, 0) / 2
            for link, (a, b) in zip(links, ends, strict=True):
                here, there = (start + slack, lanes[a]), (end - slack, lanes[b])
                (x1, y1), (x2, y2) = self.point(a), self.point(b)
                self.links[link] = (
                    f"M{x1:g} {y1:g}{_rounded([(x1, y1), (channels[a], y1), (channels[a], here[1]), here])}"
                    f"{_bend(here, there, 1, -1)}"
                    f"{_rounded([there, (channels[b], there[1]), (channels[b], y2), (x2, y2)])}"
                )
            self.top, self.bottom = min(self.top, levels[-1] - 4), max(self.bottom, levels[-1] + 4)

    def _channels(self, ways: dict[Port, int]) -> dict[Port, float]:
        """The x at which each end of a link turns. One that has further to go turns further inside."""
        beside: dict[float, list[Port]] = defaultdict(list)
        for port in sorted(ways, key=lambda port: (ways[port], -ways[port] * self.point(port)[1])):
            beside[self.point(port)[0]].append(port)
        return {
            port: x - self.heading(port) * _CHANNEL * (k + 0.8)
            for x, ports in beside.items()
            for k, port in enumerate(ports)
        }


def _bend(a: Point, b: Point, leaves: int, arrives: int, most: float = _FAN) -> str:
    """A curve on from `a`, which leaves `a` and `b` in these horizontal directions."""
    reach = min(10 + abs(b[1] - a[1]) / 4, most) if leaves == arrives else abs(b[0] - a[0]) / 2
    return f"C{a[0] + reach * leaves:g} {a[1]:g} {b[0] + reach * arrives:g} {b[1]:g} {b[0]:g} {b[1]:g}"


def _rounded(corners: list[Point]) -> str:
    """Horizontal and vertical lines on from the first of the `corners`, with the others rounded."""

    def towards(corner: Point, other: Point) -> str:
        dx, dy = (max(-_TURN, min(_TURN, (b - a) / 2)) for a, b in zip(corner, other, strict=True))
        return f"{corner[0] + dx:g} {corner[1] + dy:g}"

    turns = [
        f"L{towards(corner, before)}Q{corner[0]:g} {corner[1]:g} {towards(corner, after)}"
        for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False)
    ]
    return f"{''.join(turns)}L{corners[-1][0]:g} {corners[-1][1]:g}"

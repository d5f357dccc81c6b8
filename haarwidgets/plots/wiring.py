"""Wiring diagrams as SVG. There are dozens in a table of steps, which would take matplotlib seconds."""

from html import escape

from haarwidgets.plots.figure import COLOURS
from haarwidgets.plots.wiring_layout import Layout
from haarwidgets.results.pictures import Picture, closed_loops

_RADIUS, _CIRCLE = 13, 34
_GLOWS = ("#00c48c", "#e86ab5", "#e6c000", "#9a7bff", "#33c3e0", "#ff6b57")


def wiring_svg(picture: Picture, glowing: bool = False) -> str:
    """With `glowing`, each closed loop lies on a band of colour, which the stylesheet may show."""
    layout = Layout(picture)
    circles = [(-_CIRCLE * (len(picture.loops) - k - 0.5), layout.middle) for k in range(len(picture.loops))]
    rings = [f"M{x - _RADIUS:g} {y:g}a{_RADIUS} {_RADIUS} 0 1 1 0 .1z" for x, y in circles]
    paths = layout.paths()
    loops = rings + ["".join(paths[k] for k in loop) for loop in closed_loops(picture)]
    parts = [
        f'<path class="hw-glow" d="{path}" stroke="{_GLOWS[k % len(_GLOWS)]}" stroke-width="7" opacity="0"/>'
        for k, path in enumerate(loops if glowing else [])
    ]
    parts.append(f'<path d="{"".join([*rings, *layout.wires.values()])}"/>')
    parts += [_box(layout, k) for k in layout.boxes]
    for a, b, twisted in picture.links:
        look = f'"{COLOURS[1]}" stroke-dasharray="5 2.5"' if a[1] and b[1] else f'"{COLOURS[0]}"'
        parts.append(f'<path d="{layout.links[a, b]}" stroke={look} stroke-width="2"/>')
        if twisted:
            x, y = layout.point(a)
            parts.append(f'<circle cx="{x:g}" cy="{y:g}" r="3" fill="currentColor" stroke="none"/>')
    parts += [
        _text(*at, _italic(size), min(16, 44 // len(size)))
        for at, size in zip(circles, picture.loops, strict=True)
    ]
    if not (picture.boxes or picture.loops):
        parts.append(_text(10, layout.middle, "1"))
    left = -_CIRCLE * len(circles)
    width, height = max(layout.width - left + 2, 20), layout.bottom - layout.top + 4
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left} {layout.top - 2:g} {width:g} {height:g}" '
        f'width="{width:g}" fill="none" stroke="currentColor" stroke-width="1.4" font-family="serif">'
        f"{''.join(parts)}</svg>"
    )


def _box(layout: Layout, k: int) -> str:
    """A box with its name. A random one that links have replaced is left as a shadow."""
    box, placed, half = layout.picture.boxes[k], layout.boxes[k], layout.half_width(k)
    stem, _, subscript = box.name.partition("_")
    mark = ("†" if box.conjugated else "T") if placed.left == 1 else ""
    label = _italic(stem, ' text-decoration="overline"' if box.conjugated and not mark else "")
    label += f'<tspan dy="3" font-size="10">{escape(subscript)}</tspan>' if subscript else ""
    label += f'<tspan dy="-5" font-size="10">{mark}</tspan>' if mark else ""
    replaced = box.kind == "random" and layout.picture.links
    fill = "var(--hw-tint, #dcebf6)" if box.kind == "random" else "var(--hw-paper, #fff)"
    look = 'fill="currentColor" fill-opacity="0.14" stroke="none"' if replaced else f'fill="{fill}"'
    return (
        f'<g opacity="{0.55 if replaced else 1}"><rect x="{placed.x - half:g}" y="{placed.y + 4:g}" '
        f'width="{2 * half:g}" height="{placed.height - 8:g}" rx="4" stroke-width="1" {look}/>'
        f"{_text(placed.x, placed.y + placed.height / 2, label, min(16, 40 // max(len(stem), 1)))}</g>"
    )


def _italic(text: str, attributes: str = "") -> str:
    return f'<tspan font-style="italic"{attributes}>{escape(text)}</tspan>'


def _text(x: float, y: float, content: str, size: int = 16) -> str:
    look = f'text-anchor="middle" fill="currentColor" stroke="none" font-size="{max(size, 8)}"'
    return f'<text x="{x:g}" y="{y + size / 3:g}" {look}>{content}</text>'

"""The look that all plots share, and their conversion to files.

matplotlib is imported only when a figure is made, so that a kernel that leaves the drawing to its
worker never loads it.
"""

import io
import textwrap
from typing import TYPE_CHECKING, Any

from haarwidgets.syntax.words import SUPERSCRIPTS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK = "#1f2328"
"""Text and lines. In a page it becomes the theme's text colour."""
PAPER = "#fffffe"
"""The background. In a page it becomes the theme's background."""
COLOURS = ("#2b83c6", "#dd6b10", "#009e73", "#cc79a7", "#c9a200", "#8a8f98")
"""After the palette of Okabe and Ito, which the colour-blind can tell apart; legible on white and black."""
MARKERS = ("o", "s", "D", "^", "v", "P")
"""One shape for each colour, so that colour is never the only cue."""
FONT_SIZE = 12

_TIP = "tip"
_TIP_INCHES = 0.1


def new_axes(
    width: float = 8.0,
    height: float = 4.2,
    margins: tuple[float, float, float, float] = (0.85, 0.6, 0.2, 0.4),
) -> tuple["Figure", "Axes"]:
    """A figure with one set of axes. Sizes are in inches; `margins` are left, bottom, right and top.

    Margins are fixed because automatic layout doubles the time of drawing, and makes the axes jump
    while a slider is dragged.
    """
    from matplotlib.figure import Figure

    left, bottom, right, top = margins
    figure = Figure(figsize=(width, height), facecolor=PAPER)
    box = left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height
    return figure, add_axes(figure, box)


def add_axes(figure: "Figure", box: tuple[float, float, float, float]) -> "Axes":
    """Axes in the common look. `box` is their left, bottom, width and height, as shares of the figure."""
    axes = figure.add_axes(box, facecolor="none")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set(color=INK, alpha=0.45)
    axes.tick_params(colors=INK, labelsize=FONT_SIZE - 1, length=3, width=0.5)
    for axis in axes.xaxis, axes.yaxis:
        axis.label.set(color=INK, fontsize=FONT_SIZE)
        axis.get_offset_text().set(color=INK)
    return axes


def add_legend(axes: "Axes", *entries: Any, **options: Any) -> None:
    """A legend in one row above the axes, unless `options` say otherwise."""
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 8, "borderaxespad": 0.1}
    look: dict[str, Any] = {"frameon": False, "fontsize": FONT_SIZE - 1, "labelcolor": INK}
    spacing: dict[str, Any] = {"handlelength": 1.5, "handletextpad": 0.5, "columnspacing": 1.3}
    axes.legend(*entries, **(place | look | spacing | options))


def tick_text(y: float) -> str:
    """A tick's label in plain text, which is drawn far faster than mathtext."""
    if y == 0 or 0.001 <= abs(y) < 1_000_000:
        return f"{y:g}".replace("-", "−")
    digits, exponent = f"{abs(y):.3e}".split("e")
    lead = "" if float(digits) == 1 else f"{float(digits):g}·"
    return f"{'−' if y < 0 else ''}{lead}10{str(int(exponent)).translate(SUPERSCRIPTS)}"


def add_tip(axes: "Axes", x: float, y: float, text: str) -> None:
    """A text that a page shows while one points at this place. A saved file leaves it out."""
    axes.text(x, y, text, visible=False, gid=_TIP)


def tips_of(figure: "Figure") -> list[tuple[float, float, str]]:
    """The tips, by their shares of the width from the left and of the height from the top.

    Those that lie on one another are joined.
    """
    tips: dict[tuple[float, float], list[str]] = {}
    near = _TIP_INCHES / figure.get_figheight()
    for axes in figure.axes:
        for tip in (text for text in axes.texts if text.get_gid() == _TIP):
            x, y = (axes.transData + figure.transFigure.inverted()).transform(tip.get_position())
            place = next((at for at in tips if at[0] == x and abs(at[1] - y) < near), (x, y))
            tips.setdefault(place, []).append(tip.get_text())
    return [(x, 1 - y, "\n".join(lines)) for (x, y), lines in tips.items()]


def add_title(figure: "Figure", title: str) -> None:
    """Plain text above the figure, which shows only in a saved file."""
    lines = textwrap.fill(textwrap.shorten(title, 400), round(11 * figure.get_figwidth()))
    figure.text(0.02, 1.02, lines, va="bottom", color=INK, fontsize=FONT_SIZE - 1, parse_math=False)


def to_file(figure: "Figure", kind: str) -> bytes:
    """The figure as a "png", "svg" or "pdf" file."""
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=200, bbox_inches="tight")
    return file.getvalue()


def to_inline_svg(figure: "Figure") -> str:
    """The figure as an `<svg>` element that takes its ink and paper from the page."""
    import matplotlib

    file = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        unsigned = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        figure.savefig(file, format="svg", dpi=130, metadata=unsigned)
    svg = file.getvalue()
    svg = svg[svg.index("<svg") :].replace("*{stroke-linejoin", ".hw-plot *{stroke-linejoin")
    return svg.replace(INK, "currentColor").replace(PAPER, "var(--hw-paper)")

"""HTML for results, as jobs build it in the worker.

A parameter named `html` (or a cell of a table) is trusted, and one named `text` is escaped here.
What a user typed goes through `verbatim` or a `text` parameter, and never into TeX.
"""

import uuid
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from haarwidgets.errors import HaarError, NotPolynomialError
from haarwidgets.panels.exports.breaking import between_terms
from haarwidgets.panels.mathml import to_mathml
from haarwidgets.plots.figure import tips_of, to_inline_svg

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PHONE_POINTS = 170
_WORTH_BREAKING = range(40, 1000)
"""The lengths of LaTeX that can be too wide, and is no matrix or other giant."""


class Answer(NamedTuple):
    """What a job returns when it has more to hand over than HTML."""

    html: str
    result: Any = None
    """Becomes the panel's `result`, if the job is the main one."""
    details: Any = None
    """Anything else that the panel needs, for example to adapt its controls."""


def math(latex: str) -> str:
    """Mathematics within a line of text. The stylesheet shows the MathML until the host typesets the TeX."""
    tex = rf'<span class="hw-tex">\({escape(latex, quote=False)}\)</span>'
    return f'<span class="hw-math">{tex}{to_mathml(latex)}</span>'


def pieces(parts: Iterable[str]) -> str:
    """Pieces of balanced LaTeX in display style, between which a line may break."""
    return " ".join(_piece(part, continues=k > 0) for k, part in enumerate(parts))


def _piece(latex: str, continues: bool) -> str:
    """One that is too wide for a phone can break between its terms, if it must."""
    is_formula = len(latex) in _WORTH_BREAKING and r"\text" not in latex
    parts = between_terms(latex, _PHONE_POINTS) if is_formula else [latex]
    # The empty group makes TeX space a leading sign as the sum that it continues.
    spaced = ("{}" + p if (k or continues) and p.startswith(("+", "-")) else p for k, p in enumerate(parts))
    html = "".join(math(rf"\displaystyle {part}") for part in spaced)
    return html if len(parts) == 1 else f'<span class="hw-piece">{html}</span>'


def formula(parts: Iterable[str], main: bool = False) -> str:
    """An equation that wraps between its `parts`. The `main` one of a panel is set larger."""
    return f'<div class="hw-formula{" hw-main" if main else ""}" tabindex="0">{pieces(parts)}</div>'


def verbatim(text: str, tag: str = "span") -> str:
    """Text that stays text: neither the browser nor MathJax reads anything into it."""
    return f'<{tag} class="mathjax_ignore tex2jax_ignore">{escape(text)}</{tag}>'


def note(html: str) -> str:
    """A quiet line of explanation."""
    return f'<p class="hw-note">{html}</p>'


def caution(text: str) -> str:
    """A note on what may not be as it was meant. If it is a `Note` with a remedy, that is a button."""
    remedy = getattr(text, "remedy", None)
    button = action_button("reading", remedy.text, verbatim(remedy.meaning)) if remedy else ""
    return f'<p class="hw-caution" role="note">{verbatim(text)}{button}</p>'


def counted(count: int, noun: str) -> str:
    """A number with its noun: 1 term, 2 terms."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def items(lines: Sequence[str], classes: str) -> str:
    """A list of lines of HTML; nothing if there are none."""
    return f'<ul class="{classes}">{"".join(f"<li>{line}</li>" for line in lines)}</ul>' if lines else ""


def table(
    head: Sequence[str], rows: Iterable[Sequence[str]], attributes: Callable[[int], str] | None = None
) -> str:
    """A table of HTML cells, which scrolls if it is too large. The first cell of a row is its heading.

    `attributes` gives those of a row, by its number from 0.
    """
    top = "".join(f'<th scope="col">{cell}</th>' for cell in head)
    body = "".join(
        f'<tr{f" {attributes(k)}" if attributes else ""}><th scope="row">{first}</th>'
        f"{''.join(f'<td>{cell}</td>' for cell in rest)}</tr>"
        for k, (first, *rest) in enumerate(rows)
    )
    content = f"<thead><tr>{top}</tr></thead><tbody>{body}</tbody>"
    return f'<div class="hw-table" tabindex="0"><table>{content}</table></div>'


def plot(figure: "Figure", text: str, cut: float | None = None) -> str:
    """A figure in the colours of the theme, with the `text` that stands for it in a screen reader.

    What lies more than `cut` inches from the left, such as a legend, goes below the rest on a phone.
    """
    svg = to_inline_svg(figure)
    width, height = figure.get_size_inches()
    tips = "".join(
        f'<span class="hw-tip" style="--x:{x:.2%};top:{y:.2%}"><span>{escape(tip)}</span></span>'
        for x, y, tip in tips_of(figure)
    )
    if cut:
        name = f"hw-{uuid.uuid4().hex}"
        drawing = svg[svg.index(">") + 1 : svg.rindex("</svg>")]
        left, right, middle = 72 * cut, 72 * (width - cut), 72 * height / 4
        svg = (
            f'<svg viewBox="0 0 {left:g} {4 * middle:g}" style="flex:{cut:g} 1 0;min-width:min(100%,330px)">'
            f'<g id="{name}">{drawing}</g></svg><svg viewBox="{left:g} {middle:g} {right:g} {2 * middle:g}" '
            f'style="flex:{width - cut:g} 1 0" class="hw-aside"><use href="#{name}"/></svg>'
        )
    return (
        f'<div class="hw-plot mathjax_ignore{"" if cut else " hw-whole"}" role="img" '
        f'aria-label="{escape(text)}" style="max-width:{width * 104:.0f}px">{svg}{tips}</div>'
    )


def refusal(error: HaarError) -> str:
    """An error: the line with the place marked, if it has one, and the message."""
    place = ""
    if excerpt := error.excerpt():
        before, marked, after = map(escape, excerpt)
        place = f"<pre>{before}<mark>{marked or ' '}</mark>{after}</pre>"
    # That message goes on to name the Python call which samples, where a panel has a button.
    message = error.cause if isinstance(error, NotPolynomialError) else error.message
    return f'<div class="hw-refusal" role="alert">{place}{verbatim(message, "p")}</div>'


def copy_button(label: str) -> str:
    """A button that copies the text of the element before it. The panel's bridge handles its clicks."""
    return f'<button type="button" class="hw-button" data-hw-copy>{label}</button>'


def action_button(action: str, text: str, html: str, attributes: str = 'class="hw-button"') -> str:
    """A button whose click hands `text` to the panel: a `reading` to take up, or an `example`'s title."""
    data = f'data-hw-action="{action}" value="{escape(text)}"'
    return f'<button type="button" {attributes} {data}>{html}</button>'

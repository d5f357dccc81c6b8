"""The HTML that offers files to download and texts to copy."""

import base64
from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING

from haarwidgets.panels import markup
from haarwidgets.panels.exports.article import Display, article
from haarwidgets.plots.figure import add_title, to_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Files = dict[str, bytes | str]

_MEDIA = {"csv": "text/csv", "png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
_LONGEST_SHOWN = 20_000


def take_away(
    shown: Display, python: str, files: Files, general: Display | None = None, preface: str = ""
) -> str:
    """The content of a "Take away" fold. `general` is the formula of which `shown` is a special case."""
    parts = {"In general,": general, "In particular,": shown} if general else {"": shown}
    files = {"result.tex": article(parts, preface), "result.py": python + "\n"} | files
    displays = {"LaTeX": shown, "general formula": general}
    texts = {title: d.latex() for title, d in displays.items() if d and not d.listed} | {"Python": python}
    sources = (source(title, text) for title, text in texts.items() if len(text) <= _LONGEST_SHOWN)
    return downloads(files) + "".join(sources)


def downloads(files: Mapping[str, bytes | str]) -> str:
    """A row of buttons that save files, by their names."""
    links = []
    for name, content in files.items():
        data = base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
        address = f"data:{_MEDIA.get(name.rpartition('.')[2], 'text/plain')};base64,{data}"
        links.append(f'<a class="hw-button" download="{escape(name)}" href="{address}">{escape(name)}</a>')
    return f'<div class="hw-downloads">{"".join(links)}</div>'


def figure_files(stem: str, figure: "Figure", title: str) -> Files:
    """A figure as PNG, SVG and PDF, under a `title` that says what the page around it said."""
    add_title(figure, title)
    return {f"{stem}.{kind}": to_file(figure, kind) for kind in ("png", "svg", "pdf")}


def source(title: str, text: str) -> str:
    """A text with a button that copies it."""
    button = markup.copy_button(f"Copy {title}")
    return f'<div class="hw-source"><pre tabindex="0">{escape(text)}</pre>{button}</div>'

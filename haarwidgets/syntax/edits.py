"""Change pieces of a text, for the readings that an error or a note offers."""

from haarwidgets.errors import Span


def cut(text: str, span: Span) -> str:
    return text[span[0] : span[1]]


def edited(text: str, *edits: tuple[Span, str]) -> str:
    """The text with each span replaced. The spans must not overlap."""
    for (start, end), replacement in sorted(set(edits), reverse=True):
        text = text[:start] + replacement + text[end:]
    return text


def bracketed(text: str, span: Span) -> str:
    return edited(text, (span, f"({cut(text, span)})"))

"""Rows of cells that are still text, and how a line is split into them."""

import re
from typing import NamedTuple

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files.numerals import NUMERAL

_BRACKET_OR_GAP = re.compile(r"[(\[{]|[)\]}]|[ \t]+|[,;\n]")
_IMAGINARY_PART = re.compile(rf"\+(?:{NUMERAL})?\*?[ijI]")


class Row(NamedTuple):
    """The cells of one row, and the line of the text that it is on."""

    line: int
    cells: list[str]


def split_outside_brackets(text: str, separators: str) -> list[str]:
    """Split at the separators that no bracket encloses. A run of spaces and tabs counts as one."""
    pieces, start, depth = [], 0, 0
    for match in _BRACKET_OR_GAP.finditer(text):
        mark = match[0][0]
        depth += (mark in "([{") - (mark in ")]}")
        if depth == 0 and mark in separators:
            pieces.append(text[start : match.start()])
            start = match.end()
    return [*pieces, text[start:]]


def split_at_spaces(text: str, line: int) -> list[str]:
    """Split by MATLAB's rule: `1 - 2` is one entry and `1 -2` is two."""
    entries: list[list[str]] = []
    for word in filter(None, split_outside_brackets(text, " \t")):
        last = entries[-1] if entries else None
        if last and (word in ("+", "-") or word[0] in "*/^" or last[-1][-1] in "+-*/^"):
            last.append(word)
        elif last and (
            (_IMAGINARY_PART.fullmatch(word) and last[-1][-1] not in "ijI")
            or (word in ("i", "j", "I") and len(last) > 1 and last[-1][-1].isdigit())
        ):
            raise HaarError(
                f"In line {line}, {shown(' '.join([*last, word]))} may be one entry or two. "
                "Separate the entries with commas."
            )
        else:
            entries.append([word])
    return [" ".join(words) for words in entries]

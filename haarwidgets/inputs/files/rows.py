"""Rows of cells that are still text, and how a line is split into them."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files.numerals import NUMERAL
from haarwidgets.limits import check_limit

_BRACKET_OR_GAP = re.compile(r"[(\[{]|[)\]}]|[ \t]+|[,;\n]")
_IMAGINARY_PART = re.compile(rf"\+(?:{NUMERAL})?\*?(?:im|[ijI])")
_LONE_STAR = re.compile(r"\S {3,}\* {3,}\S")


class Line(NamedTuple):
    """A line that holds something, and its number in the file."""

    number: int
    text: str


class Row(NamedTuple):
    """The cells of one row, and the line of the text that it is on."""

    line: int
    cells: list[str]


@dataclass
class Grid:
    """A matrix as text: its rows, and what stood around them."""

    rows: list[Row]
    factors: list[str] = field(default_factory=list)
    """Formulas by which every entry is multiplied."""
    titles: list[Line] = field(default_factory=list)
    """The lines above it that are left out."""
    doubts: list[str] = field(default_factory=list)
    """What to tell the user, where another reading would be fair too."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[-1].cells) if self.rows else 0


def rows_of_entries(shape: tuple[int, int], entries: list[tuple[int, int, str]]) -> list[Row]:
    """The rows of a sparse matrix, from its cells with their places, counted from 0."""
    height, width = shape
    check_limit("entries", max(height * width, height), "The matrix has {} entries")
    cells = {
        (row, column): cell for row, column, cell in entries if 0 <= row < height and 0 <= column < width
    }
    if len(cells) < len(entries):
        raise HaarError(
            f"An entry is listed twice, or lies outside the {height}×{width} matrix. Mend the list."
        )
    return [Row(0, [cells.get((row, column), "0") for column in range(width)]) for row in range(height)]


def open_brackets(text: str) -> int:
    """How many more brackets a text opens than it closes."""
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))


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
    if "*" in text and _LONE_STAR.search(text):
        raise HaarError(f"Line {line} has a * where MATLAB found no fraction. Print it with format long.")
    entries: list[list[str]] = []
    for word in filter(None, split_outside_brackets(text, " \t")):
        last = entries[-1] if entries else None
        if last and (word in ("+", "-") or word[0] in "*/^" or last[-1][-1] in "+-*/^"):
            last.append(word)
        elif last and (
            (_IMAGINARY_PART.fullmatch(word) and last[-1][-1] not in "ijIm")
            or (word in ("i", "j", "I") and len(last) > 1 and last[-1][-1].isdigit())
        ):
            raise HaarError(
                f"In line {line}, {shown(' '.join([*last, word]))} may be one entry or two. "
                "Separate the entries with commas."
            )
        else:
            entries.append([word])
    return [" ".join(words) for words in entries]

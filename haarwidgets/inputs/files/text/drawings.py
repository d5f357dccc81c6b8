"""Matrices between tall brackets that are drawn line by line, as by SymPy's pprint."""

import re
from itertools import groupby, pairwise

from haarwidgets.errors import HaarError
from haarwidgets.inputs.files.rows import Grid, Line, Row, split_at_spaces
from haarwidgets.inputs.files.text.factors import factors_around, without_name
from haarwidgets.limits import check_limit

_FRAMED = re.compile(r"([^⎡⎢⎣⎛⎜⎝│]*)[⎡⎢⎣⎛⎜⎝│](.*)[⎤⎥⎦⎞⎟⎠│]([^⎤⎥⎦⎞⎟⎠│]*)")
_FRAMED_IN_ASCII = re.compile(r"([^[]*)\[(.*)\]([^]]*)")
_BAR = re.compile("─+")

Block = list[str]
"""Lines of equal length."""


def drawn_grid(lines: list[Line]) -> Grid | None:
    """The cells of a drawn matrix, or None if the text is not one."""
    lines = [line for line in lines if not re.fullmatch(r"\s*[┌└╭╰][ ─]*[┐┘╮╯]\s*", line.text)]
    in_ascii = any(re.fullmatch(r"\s*\[ +\]\s*", line.text) for line in lines[1:])
    matches = [(_FRAMED_IN_ASCII if in_ascii else _FRAMED).fullmatch(line.text) for line in lines]
    framed = [(line.number, match) for line, match in zip(lines, matches, strict=True) if match]
    if not framed:
        return None
    start = next(index for index, match in enumerate(matches) if match)
    if not all(matches[start:]):
        number = lines[matches.index(None, start)].number
        raise HaarError(f"Line {number} is outside the brackets of the matrix. Give one matrix alone.")
    if lines[start].text[framed[0][1].end(1)] in "⎢⎣⎜⎝" or lines[-1].text[framed[-1][1].end(1)] in "⎡⎢⎛⎜":
        raise HaarError("The top or the bottom of the brackets is missing. Copy the whole matrix.")
    left, inside, right = (_block([match[part] for _, match in framed]) for part in (1, 2, 3))
    factors = factors_around(without_name(_in_line(left))[1], _in_line(right))
    return Grid(_rows([number for number, _ in framed], inside), factors, lines[:start])


def _block(lines: list[str]) -> Block:
    width = max(map(len, lines))
    return [line.ljust(width) for line in lines]


def _rows(numbers: list[int], inside: Block) -> list[Row]:
    """SymPy leaves a blank line between rows, and two spaces between columns. People leave less."""
    columns = ["".join(column).strip() for column in zip(*inside, strict=True)]
    if all(line.strip() and "─" not in line for line in inside) and any(
        len(column) > 1 for column in columns
    ):
        return [
            Row(number, split_at_spaces(line, number)) for number, line in zip(numbers, inside, strict=True)
        ]
    outline = "".join("x" if column else " " for column in columns)
    spans = [match.span() for match in re.finditer("x(?: ?x)*", outline)]
    rows = []
    for filled, group in groupby(zip(numbers, inside, strict=True), lambda pair: bool(pair[1].strip())):
        if filled:
            lines = dict(group)
            cells = [_in_line([line[start:end] for line in lines.values()]) for start, end in spans]
            rows.append(Row(min(lines), cells))
    return rows


def _in_line(block: Block, depth: int = 1) -> str:
    """A formula with stacked fractions and raised exponents, on one line."""
    check_limit("nesting", depth, "A formula nests {} deep")
    block = [line for line in block if line.strip()]
    if len(block) < 2:
        return "".join(block).strip()
    base = _baseline(block)
    pieces = []
    for match in re.finditer("─+| +|[^─ ]+", block[base]):
        part = [line[match.start() : match.end()] for line in block]
        above, below = _in_line(part[:base], depth + 1), _in_line(part[base + 1 :], depth + 1)
        if match[0][0] == "─":
            pieces.append(f"(({above})/({below}))")
        elif below or (above and match[0].strip()):
            raise _unreadable()
        else:
            pieces.append(f"^({above})" if above else match[0])
    return "".join(pieces).strip()


def _baseline(block: Block) -> int:
    """The line of the leftmost sign or, if several are there, of the longest fraction bar."""
    left = min(len(line) - len(line.lstrip()) for line in block)
    lengths = {
        index: len(bar[0]) if (bar := _BAR.match(line, left)) else 0
        for index, line in enumerate(block)
        if line[left] != " "
    }
    ranked = sorted(lengths, key=lambda index: -lengths[index])
    if any(lengths[first] == lengths[second] for first, second in pairwise(ranked[:2])):
        raise _unreadable()
    return ranked[0]


def _unreadable() -> HaarError:
    return HaarError("An entry is drawn on several lines, and cannot be read. Paste what print() gives.")

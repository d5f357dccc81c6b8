"""Matrices in brackets, as Python, NumPy, SymPy, Mathematica and MATLAB write them."""

import re

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files.decoding import Line
from haarwidgets.inputs.files.labels import is_prose
from haarwidgets.inputs.files.numerals import NUMERAL
from haarwidgets.inputs.files.rows import Row, split_at_spaces, split_outside_brackets

_OPENING = re.compile(
    r"\s*(?:[\w\[\]]+\s*:?=\s*)?"
    r"(?P<call>(?:\w+\.)?(?:array|asarray|\w*[mM]atrix|tensor)\(\s*)?(?=[\[{]|\(\s*\([^()]*,)"
)
_ENDING = re.compile(r"(?:,\s*dtype\s*=[\w\s.'\"]++)?(?P<call>\))?\s*(?://\s*MatrixForm\s*)?[;,]?")
_PARTNER = {"(": ")", "[": "]", "{": "}"}
_NUMPY_COMPLEX = re.compile(rf"(-?(?<![\d.]){NUMERAL})( *)([-+]{NUMERAL}j)")


def literal_rows(lines: list[Line]) -> list[Row] | None:
    """The rows of a matrix in brackets, or None if the text is not one."""
    for index, line in enumerate(lines):
        text = line.text + (lines[index + 1].text if line.text.endswith("(") and line != lines[-1] else "")
        if _OPENING.match(text) and not (line != lines[-1] and re.match(r"\s*\[[^\W\d]{5}[\w ]*\]", text)):
            return _rows(lines[index:])
        if not is_prose(line.text):
            break
    return None


def _rows(lines: list[Line]) -> list[Row]:
    # Blank lines come back, so that a position in the text gives its line.
    by_number = dict(lines)
    text = "\n".join(by_number.get(number, "") for number in range(1, lines[-1].number + 1))
    opening = _OPENING.match(text)
    assert opening is not None
    groups = _groups(text, opening.end(), len(text))
    start, end = groups[0][0], groups[-1][1]
    ending = _ENDING.fullmatch(rest := text[end:].strip())
    if ending is None or bool(ending["call"]) != bool(opening["call"]):
        cause = f"The matrix is followed by {shown(rest)}" if rest else "A closing bracket is missing"
        raise HaarError(
            f"{cause}. Give one matrix alone, with any factor or transpose worked into its entries."
        )
    if len(groups) == 1:
        inner = _groups(text, start + 1, end - 1)
        if not inner:
            return _flat_rows(text, start, end, is_vector=bool(opening["call"]) or text[start] == "{")
        if rest := text[inner[-1][1] : end - 1].strip(" \t\n,;"):
            raise HaarError(
                f"After row {len(inner)} comes {shown(rest)}, which is no row. Put each row in brackets."
            )
        groups = inner
    rows, line, position = [], 1, 0
    padded = _is_padded_by_numpy(text[start:end])
    for first, last in groups:
        line, position = line + text.count("\n", position, first), first
        body = text[first + 1 : last - 1].replace("\n", " ")
        if padded:
            body = _NUMPY_COMPLEX.sub(r"\1\3", body)
        rows.append(Row(line, _cells(body, line, spaces=text[first] != "{")))
    return rows


def _groups(text: str, start: int, end: int) -> list[tuple[int, int]]:
    """The spans of the bracketed lists that follow one another from `start` on."""
    spans: list[tuple[int, int]] = []
    following = re.compile(r"[\s,;]*(?=[\[{]|\((?:[^()]|\([^()]*\))*?,|\(\s*\([^()]*,)")
    while gap := following.match(text, start, end):
        start = _group_end(text, gap.end())
        spans.append((gap.end(), start))
    return spans


def _group_end(text: str, start: int) -> int:
    expected = []
    for match in re.compile(r"[][(){}]").finditer(text, start):
        if match[0] in _PARTNER:
            expected.append(_PARTNER[match[0]])
        elif match[0] != expected.pop():
            line = text.count("\n", 0, match.start()) + 1
            raise HaarError(
                f"In line {line}, {shown(match[0])} does not match its opening bracket. Check the brackets."
            )
        elif not expected:
            return match.end()
    line = text.count("\n", 0, start) + 1
    raise HaarError(f"The bracket that opens in line {line} is never closed. Add {shown(expected[-1])}.")


def _flat_rows(text: str, start: int, end: int, is_vector: bool) -> list[Row]:
    """One pair of brackets: a vector, which is a column, or MATLAB's rows."""
    line = text.count("\n", 0, start) + 1
    body = text[start + 1 : end - 1]
    if is_vector and ";" not in body:
        return [
            Row(line, [cell]) for cell in _cells(body.replace("\n", " "), line, spaces=text[start] != "{")
        ]
    if _is_padded_by_numpy(body):
        body = _NUMPY_COMPLEX.sub(r"\1\3", body)
    rows = []
    for number, physical in enumerate(re.sub(r"\.\.\. *\n", " ", body).split("\n"), line):
        pieces = split_outside_brackets(physical, ";")
        rows += [Row(number, _cells(piece, number, spaces=True)) for piece in pieces if piece.strip()]
    return rows


def _cells(text: str, line: int, spaces: bool) -> list[str]:
    cells = [cell.strip() for cell in split_outside_brackets(text, ",")]
    if len(cells) == 1 and spaces:
        return split_at_spaces(text, line)
    return cells if cells[-1] else cells[:-1]


def _is_padded_by_numpy(text: str) -> bool:
    """NumPy aligns complex numbers as `1. +2.j 0.5-1.j`: all have both parts, and some have no gap."""
    if "j" not in text:
        return False
    gaps = [match[2] for match in _NUMPY_COMPLEX.finditer(text)]
    return "" in gaps and not _NUMPY_COMPLEX.sub("", text).strip("[], \n")

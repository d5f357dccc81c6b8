"""What programs print that is no plain table: blocks of columns, R's indices, and lists of entries."""

import re
from itertools import pairwise

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files.numerals import NUMERAL
from haarwidgets.inputs.files.rows import Grid, Line, Row, rows_of_entries, split_at_spaces

_COLUMNS = re.compile(r"\s*Columns? (\d{1,9})(?: (?:through|and|to) (\d{1,9}))?:?\s*")
_R_COLUMNS = re.compile(r"(?:\s*\[,\d{1,9}\])+\s*")
_R_ROW = re.compile(r"\s*\[(\d{1,9}),\]")
_R_VECTOR = re.compile(r"\s*\[(\d{1,9})\] +(?=[-\d])")
_ENTRY = re.compile(r"\s*\((\d{1,9}), ?(\d{1,9})\)(?: ->)?\s+([-\d.].*|\([^,]*\))")
_PAIR = re.compile(rf"\( *([-+]?{NUMERAL}), *([-+]?{NUMERAL})\)")
_HEAD = 20  # lines in which the printout may begin


def printed_grid(lines: list[Line], shape: tuple[int, int] | None) -> Grid | None:
    """The cells of such a printout, or None if the text is not one. `shape` is what its header states."""
    for start, line in enumerate(lines[:_HEAD]):
        body = lines[start:]
        heading = _COLUMNS.fullmatch(line.text)
        if heading and (heading[2] or any(_COLUMNS.fullmatch(other.text) for other in body[1:])):
            rows = _matlab_rows(body)
        elif _R_COLUMNS.fullmatch(line.text) or _R_ROW.match(line.text):
            rows = _r_rows(body)
        elif _R_VECTOR.match(line.text):
            rows = _r_vector(body)
        elif _ENTRY.fullmatch(line.text):
            rows = _listed_rows(body, shape, 0 if "Coords" in lines[start - 1].text else 1)
        elif len(_PAIR.findall(line.text)) > 1 and not _PAIR.sub("", line.text).strip() and len(body) > 1:
            rows = [Row(number, split_at_spaces(with_complex_pairs(text), number)) for number, text in body]
        elif line.text.endswith("  \\") and line.text.startswith(" "):
            rows = _pandas_rows(body)
        elif re.fullmatch(r"[-+\d\s.,;eEij]+", line.text) or re.search(r"[\[{]", line.text):
            break
        else:
            continue
        return Grid(rows, titles=lines[:start])
    return None


def with_complex_pairs(text: str) -> str:
    """Octave, Fortran and C++ write 2 + i as (2,1)."""
    return _PAIR.sub(r"\1+\2i", text)


def _side_by_side(blocks: list[list[Row]]) -> list[Row]:
    if not all(blocks) or len(set(map(len, blocks))) > 1:
        raise HaarError(
            "The blocks of columns differ in height. Copy the whole matrix, or save it to a file."
        )
    for block in blocks:
        for above, row in pairwise(block):
            if len(row.cells) != len(above.cells):
                raise HaarError(f"Lines {above.line} and {row.line} differ in length. Give one matrix alone.")
    return [
        Row(parts[0].line, [cell for part in parts for cell in part.cells])
        for parts in zip(*blocks, strict=True)
    ]


def _check_index(stated: str, expected: int, line: Line) -> None:
    if int(stated) != expected:
        raise HaarError(
            f"Line {line.number}, {shown(line.text.strip())}, has the index {stated} where {expected} is "
            "due. Copy one whole matrix, or save it to a file."
        )


def _matlab_rows(lines: list[Line]) -> list[Row]:
    """Blocks under `Columns 1 through 7`."""
    blocks: list[list[Row]] = []
    first = last = 0
    for line in lines:
        if heading := _COLUMNS.fullmatch(line.text):
            _check_index(heading[1], last + 1, line)
            first, last = last, int(heading[2] or heading[1])
            blocks.append([])
            continue
        cells = split_at_spaces(line.text, line.number)
        if len(cells) != last - first:
            raise HaarError(
                f"Line {line.number} has {len(cells)} entries under a heading for {last - first}. "
                "Copy the matrix alone, or save it to a file."
            )
        blocks[-1].append(Row(line.number, cells))
    return _side_by_side(blocks)


def _r_rows(lines: list[Line]) -> list[Row]:
    """Blocks under `[,1] [,2]`, whose rows begin with `[1,]` or a name."""
    blocks: list[list[Row]] = []
    columns = width = 0
    for line in lines:
        index = _R_ROW.match(line.text)
        if _R_COLUMNS.fullmatch(line.text):
            numbers = re.findall(r"\d+", line.text)
            _check_index(numbers[0], columns + 1, line)
            columns, width = int(numbers[-1]), len(numbers)
            blocks.append([])
            continue
        blocks = blocks or [[]]
        if index or not width:
            _check_index(index[1] if index else "0", len(blocks[-1]) + 1, line)
        cells = split_at_spaces(line.text[index.end() :] if index else line.text, line.number)
        if not index and len(cells) == width + 1:
            del cells[0]
        if width and len(cells) != width:
            raise HaarError(
                f"Line {line.number} has {len(cells)} entries under {width} columns. Copy all of it."
            )
        blocks[-1].append(Row(line.number, cells))
    return _side_by_side(blocks)


def _r_vector(lines: list[Line]) -> list[Row]:
    """Each line begins with the index of its first entry. A vector is a column."""
    rows: list[Row] = []
    for line in lines:
        index = _R_VECTOR.match(line.text)
        _check_index(index[1] if index else "0", len(rows) + 1, line)
        cells = split_at_spaces(line.text.partition("]")[2], line.number)
        rows += [Row(line.number, [cell]) for cell in cells]
    return rows


def _pandas_rows(lines: list[Line]) -> list[Row]:
    """Blocks with labels above and to the left. A backslash announces the next."""
    count = 1 + sum(line.text.endswith("\\") for line in lines)
    height = -(-len(lines) // count)
    return _side_by_side(
        [
            [Row(number, split_at_spaces(text, number)[1:]) for number, text in lines[top + 1 : top + height]]
            for top in range(0, len(lines), height)
        ]
    )


def _listed_rows(lines: list[Line], shape: tuple[int, int] | None, first: int) -> list[Row]:
    """A sparse matrix, as `(row, column) entry` on each line, counted from `first`."""
    entries = [_ENTRY.fullmatch(line.text) for line in lines]
    if shape is None or not all(entries):
        raise HaarError(
            "This lists entries of a sparse matrix, but not its size or not all of them. "
            "Print full(A) or A.toarray(), or save it to a file."
        )
    return rows_of_entries(
        shape,
        [(int(entry[1]) - first, int(entry[2]) - first, entry[3].strip()) for entry in entries if entry],
    )

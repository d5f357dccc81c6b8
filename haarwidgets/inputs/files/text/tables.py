"""Matrices as lines of cells, between commas, semicolons, tabs or spaces."""

import csv
import re
from itertools import pairwise

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files.cells import is_formula
from haarwidgets.inputs.files.rows import Grid, Line, Row, split_at_spaces, split_outside_brackets
from haarwidgets.inputs.files.text.labels import without_labels

_DECLARATION = re.compile(r'"?sep=([,;\t|])"?[,; ]*', re.I)
_QUOTED = re.compile(r'"[^"]*"')
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_PAIR = re.compile(r"(?<![\w^])\(-?[\d.]+,[\d.]+\)")
_RULE = re.compile(r"(?=.*[|+])(?=.*---)[-=:|+ ]+")  # below the header of a Markdown table
_SPACED_NUMBER = r" *-?(?:\d+ \d+/\d+|\d{1,3}(?: \d{3})+|[\d/]+) *"
_SPACED_NUMBERS = re.compile(rf"{_SPACED_NUMBER}(?:,{_SPACED_NUMBER})+")
_DECIMAL_POINT = re.compile(r"\.\d")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_TWO_NUMBERS = re.compile(r"\d +-?\d++(?![.\d]*\*?[ijI])")
_SAMPLE = 200  # lines that decide the separator


def table_grid(lines: list[Line], separator: str = "", printed: bool = False) -> Grid:
    """The cells of a table, with decimal points for decimal commas. `printed` is for `without_labels`."""
    lines = [line for line in lines if not _RULE.fullmatch(line.text)]
    if len(lines) > 1 and (declared := _DECLARATION.fullmatch(lines[0].text)):
        lines, separator = lines[1:], declared[1]
    elif not separator:
        if all(re.fullmatch(r"\s*\|[^|]*\|\s*", line.text) for line in lines):
            lines = [Line(number, text.replace("|", " ")) for number, text in lines]
        lines = _split_at_row_ends(lines)
        separator = _separator(lines)
    rows = [row for line in lines if any((row := _row(line, separator)).cells)]
    if not rows:
        return Grid([])
    texts = dict(lines)
    _restore_corner(rows, texts, separator)
    grid = without_labels(rows, printed or lines[0].text.rstrip().endswith("="))
    grid.titles = [Line(number, texts[number]) for number, _ in grid.titles]
    if separator in ", ":
        _refuse_split_numbers(grid.rows, separator)
    if separator == ",":
        grid.doubts += _column_doubts(grid.rows, texts)
    grid.doubts += _block_doubts(grid.rows)
    grid.rows = _with_decimal_points(grid.rows, separator)
    return grid


def _split_at_row_ends(lines: list[Line]) -> list[Line]:
    """MATLAB's rows without the brackets: `1 2; 3 4` on one line, or a semicolon at each line's end."""
    if not any(";" in line.text for line in lines):
        return lines
    if len(lines) > 1 and any(";" in line.text.rstrip(" \t;") for line in lines):
        return lines
    pieces = [Line(line.number, piece) for line in lines for piece in line.text.split(";") if piece.strip()]
    if all(re.fullmatch(r"[^,\s]*\d,\d[^,\s]*", piece.text.strip()) for piece in pieces):
        raise HaarError(
            f"In line {pieces[0].number}, {shown(pieces[0].text)} may be one number with a decimal comma, "
            "or a row of two. Use decimal points, or put the matrix in brackets: [1, 2; 3, 4]."
        )
    if all(re.search(r"[\w)](?:, *| +)-?[\w(.]", piece.text) for piece in pieces):
        return pieces
    return lines


def _separator(lines: list[Line]) -> str:
    # A title's punctuation has no say.
    texts = [line.text for line in lines[-_SAMPLE:] if line is lines[-1] or is_formula(line.text)]
    text = "\n".join(_QUOTED.sub("q", text).strip() for text in texts)
    if ";" in text:
        return ";"
    if re.search(r"[^\s,] *\t\s*?[^\s,]", text.replace("\n", ",")):
        return "\t"
    if "," not in text:
        return "|" if re.search(r"[\w)] *\| *-?\d", text) else " "
    # 1 1/2,0 and 1 250,0 can be split at either sign. Commas keep the numbers whole, to be refused.
    if len({line.count(",") for line in text.split("\n")}) == 1 and all(
        map(_SPACED_NUMBERS.fullmatch, text.split("\n"))
    ):
        return ","
    if re.search(r"\d \d+/\d+,\d", text):
        return ","
    commas_are_decimal = "," not in _DECIMAL_COMMA.sub("", text)
    return " " if commas_are_decimal and is_formula(text) and _TWO_NUMBERS.search(text) else ","


def _row(line: Line, separator: str) -> Row:
    text = line.text
    if separator == " " and '"' not in text:
        cells = split_at_spaces(text, line.number)
    elif '"' not in text:
        cells = (
            split_outside_brackets(text, ",") if separator == "," and "(" in text else text.split(separator)
        )
    else:
        try:
            cells = next(csv.reader([text.strip(" ")], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise HaarError(
                f"Line {line.number} cannot be split into cells: {error}. Check its quotes."
            ) from None
    # Spreadsheets keep a cell as text by a leading apostrophe or as ="…".
    return Row(
        line.number, [re.sub(r"^'(.*?)'?$|^=\"(.*)\"$", r"\1\2", cell.strip()).strip() for cell in cells]
    )


def _restore_corner(rows: list[Row], texts: dict[int, str], separator: str) -> None:
    """A printed DataFrame and R's tables have nothing above the row labels. Put an empty cell there."""
    width = len(rows[-1].cells)
    for row, below in pairwise(rows[:6]):
        if len(row.cells) == width - 1 and len(below.cells) == width and all(row.cells):
            text = texts[row.line]
            indented = separator == " " and text.startswith(" ") and not texts[below.line].startswith(" ")
            quoted = text.startswith('"') and texts[below.line].startswith('"')
            named_by_r = row.cells == [f"V{k}" for k in range(1, width)]
            if indented or (quoted and width > 2) or named_by_r:
                row.cells.insert(0, "")
            return


def _refuse_split_numbers(rows: list[Row], separator: str) -> None:
    """Leading zeros show that a separator may be a decimal comma, or may group thousands."""
    zeros = re.compile(r"0\d" if separator == "," else r"0\d\d(?!\d)")
    for row in rows:
        for before, cell in pairwise(row.cells):
            if zeros.match(cell) and re.fullmatch(r"[-+]?(?:0|[1-9]\d*)", before):
                raise HaarError(
                    f"In line {row.line}, {shown(before + separator + cell)} may be one number or two. "
                    "Use decimal points, and no thousands separators or leading zeros."
                )


def _block_doubts(rows: list[Row]) -> list[str]:
    """Square blocks with a gap between them may be several matrices."""
    width = len(rows[0].cells)
    gaps = [k for k in range(1, len(rows)) if rows[k].line > rows[k - 1].line + 1]
    if width < 2 or not gaps or [*gaps, len(rows)] != list(range(width, len(rows) + 1, width)):
        return []
    return [f"The rows from line {rows[width].line} on are read as part of one matrix with those above."]


def _column_doubts(rows: list[Row], texts: dict[int, str]) -> list[str]:
    """Lines such as 0,25 and -0,5 are more likely one column than 1,2 and 3,4 are."""
    lines = [texts[row.line].strip() for row in rows]
    if not all(re.fullmatch(r"-?\d+,\d+", line) for line in lines):
        return []
    telling = next((line for line in lines if re.fullmatch(r"-0,\d+|0,\d\d+|-?\d,\d{3,}", line)), None)
    if telling is None:
        return []
    return [f"{shown(telling)} is read as two entries. If it is one number, write a decimal point."]


def _with_decimal_points(rows: list[Row], separator: str) -> list[Row]:
    cells = [(row.line, cell) for row in rows for cell in row.cells]
    commas = [(line, cell) for line, cell in cells if _has_decimal_comma(cell)]
    if not commas and separator != ";":
        return rows
    points = [(line, cell) for line, cell in cells if _DECIMAL_POINT.search(cell)]
    if commas and points:
        raise HaarError(
            f"{shown(commas[0][1])} in line {commas[0][0]} has a comma and {shown(points[0][1])} in line "
            f"{points[0][0]} a point, so one may separate thousands. Use one decimal mark and no other."
        )
    # Semicolons go with decimal commas, and other separators with decimal points.
    unusual = points if separator == ";" else commas
    if unusual and all(_GROUPED.fullmatch(cell) for _, cell in unusual):
        line, cell = unusual[0]
        raise HaarError(
            f"In line {line}, {shown(cell)} may have a decimal mark or a thousands separator. "
            f"Write {cell}0 or {re.sub('[.,]', '', cell)}."
        )
    return [
        Row(
            row.line,
            [_DECIMAL_COMMA.sub(".", cell) if _has_decimal_comma(cell) else cell for cell in row.cells],
        )
        for row in rows
    ]


def _has_decimal_comma(cell: str) -> bool:
    if "," not in cell or (_PAIR.search(cell) and not re.search("sqrt|exp|log|cos|sin", cell, re.I)):
        return False
    return bool(_DECIMAL_COMMA.search(cell)) and not re.search("rational|fraction|complex", cell, re.I)

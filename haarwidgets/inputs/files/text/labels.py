"""What surrounds the numbers in a table: titles, column names and row labels."""

import re

from haarwidgets.errors import HaarError
from haarwidgets.inputs.files.cells import WORDS, is_formula
from haarwidgets.inputs.files.rows import Grid, Line, Row

_NO_VALUE = re.compile(
    r"[-+]?(?:nan|inf(?:inity)?|n/?a|null|none|true|false|indeterminate|missing|#[\w/]+[!?]?)"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. ]+\d\d?",  # 1/2 as a date
    re.I,
)
_NAME = re.compile(r"[^\W\d][\w .:']*|\|[\w+-]+[>⟩]|[<⟨][\w+-]+\|")
_LONG_WORD = re.compile(r"(?<![^\W\d_])[^\W\d_]{3,}+(?![(\[])")
_INDEX_NAME = re.compile(r"|unnamed: 0|index|idx|row|id|no\.?", re.I)


def is_prose(text: str) -> bool:
    """Whether a text is a name or holds words, and so is neither a number nor a slip in one."""
    text = text.strip(' \t,;"=')
    if _NO_VALUE.fullmatch(text):
        return False
    if text.lower() == "im" or any(word.lower() not in WORDS for word in _LONG_WORD.findall(text)):
        return True
    return bool(_NAME.fullmatch(text)) and not is_formula(text)


def without_labels(rows: list[Row], printed: bool) -> Grid:
    """The rows of numbers alone. Whatever is not clearly a label stays, to be read or refused.

    In a table that a program `printed` under a name or a size, numbers that count are entries.
    """
    header = None
    last = rows[-1].cells
    start = 0
    while start < len(rows) - 1 and _is_heading(rows[start].cells, last):
        header, start = rows[start], start + 1
    titles = [Line(row.line, " ".join(row.cells)) for row in rows[:start]]
    rows = rows[start:]
    # Margins of empty columns, as in a sheet whose table does not begin at A1.
    left = min(next(k for k, cell in enumerate(row.cells) if cell) for row in rows)
    right = max(max(k for k, cell in enumerate(row.cells) if cell) for row in rows) + 1
    if header and sum(map(bool, header.cells)) > 1 and len(header.cells) == len(last):
        # A column with a name belongs to the table, even if it is empty.
        named = [k for k, cell in enumerate(header.cells) if cell]
        left, right = min(left, named[0]), max(right, named[-1] + 1)
        if named[-1] == right - 2 and _counts(
            [cell for row in rows for cell in row.cells[right - 1 : right]], 0
        ):
            raise HaarError(
                f"The last column has no name in line {header.line} and counts 0, 1, …: it may be entries or "
                "pandas' labels. Remove it, or name it."
            )
    rows = [Row(row.line, row.cells[left:right]) for row in rows]
    names = header.cells[left:right] if header else []
    if _is_numbered_header(rows):
        return Grid([Row(row.line, row.cells[1:]) for row in rows[1:]], titles=titles)
    side = [cell for row in rows for cell in row.cells[:1]] if _has_row_labels(rows, names) else []
    if side:
        rows = [Row(row.line, row.cells[1:]) for row in rows]
    table = [row.cells for row in rows]
    if printed:
        return Grid(rows, titles=titles)
    doubt = _numbered_side(table)
    if side and (names or doubt == "column"):
        doubt = None
    if doubt == "column" or (doubt == "row" and len(names) != right - left):
        raise HaarError(
            f"The first {doubt}, from line {rows[0].line}, counts 0, 1, …: it may be entries or pandas' "
            "labels. Write the file with to_csv(header=False, index=False), or, if they are entries, "
            "write the 0 as 0.0."
        )
    has_header = len(names) == right - left
    doubts = _numbering_doubts(table, has_header, bool(side)) + _symbol_doubts(
        table, names if has_header else [], side
    )
    if header and not side and len(header.cells) == len(table[0]) - 1 and len(table) > 1:
        doubts += _row_name_doubts(table, header)
    return Grid(rows, titles=titles, doubts=doubts)


def looks_numbered(table: list[list[str]]) -> bool:
    """Whether a table without labels would be refused or doubted for numbers that look like labels."""
    return bool(_numbered_side(table) or _numbering_doubts(table, False, False))


def _numbering_doubts(table: list[list[str]], has_header: bool, has_side: bool) -> list[str]:
    """A first row or column that is read as entries, but may be labels. Just 0, 1 is too common to doubt."""
    top, side = table[0], [cell for cells in table for cell in cells[:1]]
    if min(len(top), len(side)) < 2:
        return []
    lines = {"row": top} if not has_header else {}
    lines |= {"column": side} if not has_side else {}
    decimals = any("." in cell for cell in table[-1])
    doubts = [
        f"The first {name} counts {cells[0]}, {cells[1]}, … and is read as entries. If it holds labels, as "
        f"pandas writes them, remove it. If not, write the {cells[0]} as {cells[0]}.0."
        for name, cells in lines.items()
        if (_counts(cells, 0) and (len(cells) > 2 or decimals or has_header))
        or (has_header and _counts(cells, 1) and len(top) == len(side) + 1)
    ]
    if not has_header and top == ["2", "2"] and len(side) == 3:
        doubts.append(
            "The first row, 2, 2, is read as entries. If it gives the size, remove it. If not, write 2.0."
        )
    return doubts


def _row_name_doubts(table: list[list[str]], header: Row) -> list[str]:
    """R writes no name above its row numbers, so without quotes its column names look like a title."""
    if len(header.cells) < 2 or not _counts([cell for cells in table for cell in cells[:1]], 1):
        return []
    return [
        "The first column counts 1, 2, … and is read as entries. If it holds R's row names, remove it. "
        "If not, write the 1 as 1.0."
    ]


def _symbol_doubts(table: list[list[str]], header: list[str], side: list[str]) -> list[str]:
    """Letters that are read as entries, or left out though with them the matrix would be square."""
    if len(set(table[0])) > 1 and set(table[0]) <= set("ijIJ") and len(table) > 1:
        return [
            "The letters in the first row are read as the imaginary unit. If they are labels, remove them."
        ]
    excess = len(table[0]) - len(table)
    name, letters = (
        ("row", header)
        if excess == 1 and not side
        else ("column", side if excess == -1 and not header else [])
    )
    if not letters or any(len(letter) != 1 for letter in letters):
        return []
    return [
        f"The first {name}, {', '.join(letters[:4])}, is taken for labels and left out. "
        "Entries cannot be symbols."
    ]


def _numbered_side(table: list[list[str]]) -> str | None:
    """Which of the first row and column, if either, counts from 0 on the longer side of a table."""
    height, width = len(table), len(table[0])
    if height > width >= 2 and _counts(table[0], 0):
        return "row"
    if width - 1 == height >= 2 and _counts([cell for cells in table for cell in cells[:1]], 0):
        return "column"
    return None


def _counts(cells: list[str], start: int) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def _is_label(cell: str) -> bool:
    return is_prose(cell) and not re.match(r"[-+.]?\d", cell)


def _are_labels(cells: list[str]) -> bool:
    """Labels may include i and j, which alone are numbers."""
    others = [cell for cell in cells if cell not in ("i", "j", "I", "J", "e", "E")]
    enough = len(others) == len(cells) or len(others) >= 2
    return bool(cells) and enough and all(map(_is_label, others))


def _is_heading(cells: list[str], last: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    width = sum(map(bool, last))
    if _are_labels(filled) or (len(filled) == 2 and filled[1] == "=" and _is_label(filled[0])):
        return True
    if not any(map(is_prose, filled)) or any(map(_NO_VALUE.fullmatch, filled)):
        return False
    numbers = sum(map(is_formula, filled))
    if numbers == 0:
        return len(filled) != width or any(len(cell) > 3 and _is_label(cell) for cell in filled)
    # A title with a number in it must not be a row with a slip, nor a short row with its label.
    if _is_label(last[0]) and _is_label(filled[0]) and len(filled) - numbers == 1:
        return False
    words = sum(len(_LONG_WORD.findall(cell)) for cell in filled if not is_formula(cell))
    if len(filled) == width:
        return words >= 3 or (words == 2 and any(" " in cell for cell in filled))
    return words >= 2 or numbers < width


def _is_numbered_header(rows: list[Row]) -> bool:
    """pandas' default labels: a corner, then 0, 1, … along the top."""
    corner, *top = rows[0].cells
    side = [cell for row in rows[1:] for cell in row.cells[:1]]
    if not top or not side or len(top) + len(side) < 3:
        return False
    if not _INDEX_NAME.fullmatch(corner) and not (_is_label(corner) and len(top) == len(side)):
        return False
    # Basis states such as 00, 01, 10, 11 label rows and columns alike.
    if top == side and not corner and len(set(top)) == len(top) >= 4 and re.fullmatch(r"0+", top[0]):
        return True
    return any(_counts(top, start) and (_counts(side, start) or _are_labels(side)) for start in (0, 1))


def _has_row_labels(rows: list[Row], names: list[str]) -> bool:
    side = [cell for row in rows for cell in row.cells[:1]]
    width = len(rows[0].cells)
    if width < 2:
        return False
    if _are_labels(side) and len(set(side)) == len(side):
        return len(rows) > 1 or bool(names)
    return len(names) == width and all(names[1:]) and bool(_INDEX_NAME.fullmatch(names[0]))

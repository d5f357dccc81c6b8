"""Matrices in brackets, as Python, NumPy, SymPy, Mathematica, MATLAB, Julia and R write them."""

import re

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files.cells import WORDS
from haarwidgets.inputs.files.numerals import NUMERAL
from haarwidgets.inputs.files.rows import (
    Grid,
    Line,
    Row,
    open_brackets,
    split_at_spaces,
    split_outside_brackets,
)
from haarwidgets.inputs.files.text.decoding import joined
from haarwidgets.inputs.files.text.factors import CONSTRUCTOR, factors_around, without_name
from haarwidgets.inputs.files.text.labels import is_prose

_ELEMENT_TYPE = r"\b(?:Complex(?:F\d\d|\{[\w{}]+\})|Rational\{\w+\}|Float\d\d|Int\d*|Bool|Any|Real|Number)"
_OPENING = re.compile(rf"{_ELEMENT_TYPE}(?=\[)|(?<![^\W\d])(?<!\\)(?=[\[{{])|(?<!\w)(?=\(\s*\([^()]*,)")
_R_MATRIX = re.compile(r"(?<![\w.])(?:matrix|structure)\(\s*(?:data\s*=\s*)?c(?=\()")
_R_OPTION = re.compile(r"\s*(?:(nrow|ncol|byrow)\s*=\s*)?(?:(\d{1,9})L?|(T|F)(?:RUE|ALSE)?)\s*")
_PARTNER = {"(": ")", "[": "]", "{": "}"}
_NUMPY_COMPLEX = re.compile(rf"(-?(?<![\d.]){NUMERAL})( *)([-+]{NUMERAL}j)")


def literal_grid(lines: list[Line]) -> Grid | None:
    """The cells of a matrix in brackets, or None if the text is not one."""
    for index, line in enumerate(lines):
        opening = _R_MATRIX.search(line.text) or _OPENING.search(line.text)
        if opening and not _is_title(line.text, opening.start(), lines[index + 1 : index + 2]):
            return _grid(lines, index, opening)
        if not is_prose(line.text) and "=" not in line.text and not open_brackets(line.text):
            break
    return None


def _is_title(text: str, bracket: int, below: list[Line]) -> bool:
    """Whether a bracket is only part of a title or of labels, as in `Voltage [mV]` or `Table [1]`."""
    if not below or open_brackets(text):
        return False
    word = re.match(r"[\[{]\s*([^\W\d]+)[\w /%]*[\]}]", text[bracket:])
    if word and word[1].lower() not in WORDS:
        return True
    before = without_name(text[:bracket])[1]
    is_first_row = below[0].text.lstrip().startswith(("[", "{")) and not re.match(r"\[\d+\]", text[bracket:])
    return is_prose(before) and "(" not in before and not is_first_row


def _grid(lines: list[Line], index: int, opening: re.Match[str]) -> Grid:
    first = index
    for above in range(max(0, index - 3), index):  # The formula may open its brackets on an earlier line.
        if open_brackets("".join(line.text for line in lines[above:index])) > 0 and open_brackets(
            lines[above].text
        ):
            first = min(first, above)
    before = " ".join([*(line.text for line in lines[first:index]), lines[index].text[: opening.start()]])
    name, before = without_name(before)
    text = joined([Line(lines[index].number, lines[index].text[opening.end() :]), *lines[index + 1 :]])
    text = re.sub(r"\(\*[^\n]*?\*\)", " ", text)  # Mathematica's comments
    text = re.sub(r"(?<=[\s,])\\\n", "\n", text)  # A backslash continues the line.
    text = re.sub(r"(?<![\w.])(?<!\d )E(?![\w^])", "exp(1)", text)  # In a table, E may be a label.
    if opening.re is _R_MATRIX:
        rows, end = _r_rows(text)
    else:
        groups = _groups(text, 0, len(text)) or [(0, _group_end(text, 0))]
        rows, end = _rows(text, groups, is_call=bool(CONSTRUCTOR.search(before.rstrip("( ")))), groups[-1][1]
    if re.search(r"dtype\s*=[\s\w.'\"]*(?:int|bool)", text[end:]) and re.search(r"\.\d*[1-9]|/", text[:end]):
        raise HaarError("The dtype would round the entries to whole numbers. Leave it out.")
    # With a name of its own, the matrix is a statement that no line above it is a part of.
    titles = [line for line in lines[:first] if not name.endswith("=") or "=" not in line.text]
    return Grid(
        rows,
        factors_around(before, text[end:]),
        [*titles, Line(lines[first].number, name if name.endswith(":") else "")],
    )


def _r_rows(text: str) -> tuple[list[Row], int]:
    """The rows of R's `matrix(c(…), nrow = 2)`, which fills columns first, and where the call ends."""
    start = text.index("(")
    middle = _group_end(text, start)
    end = middle - 1 + _group_end("(" + text[middle:], 0)
    cells = [
        cell.removesuffix("L") for cell in _cells(text[start + 1 : middle - 1].replace("\n", " "), 0, False)
    ]
    arguments = re.sub(r"\.?[dD]im\s*=\s*c\(([^()]*)\)", r"\1", text[middle : end - 1]).split(",")[1:]
    options = {}
    for name, argument in zip(("nrow", "ncol", "byrow", ""), arguments, strict=False):
        option = _R_OPTION.fullmatch(argument)
        if option is None or not name or (option[1] or name) in options:
            raise HaarError(f"{shown(argument.strip())} cannot be read. Paste the matrix as R prints it.")
        options[option[1] or name] = int(option[2]) if option[2] else int(option[3] == "T")
    height = options.get("nrow") or len(cells) // (options.get("ncol") or 1)
    width = options.get("ncol") or len(cells) // max(height, 1)
    if height * width != len(cells):
        raise HaarError(f"{len(cells)} entries do not fill the matrix once. Paste it as R prints it.")
    if options.get("byrow"):
        return [Row(0, cells[row * width : (row + 1) * width]) for row in range(height)], end
    return [Row(0, cells[row::height]) for row in range(height)], end


def _rows(text: str, groups: list[tuple[int, int]], is_call: bool) -> list[Row]:
    start, end = groups[0][0], groups[-1][1]
    if len(groups) == 1:
        inner = _groups(text, start + 1, end - 1)
        if not inner:
            return _flat_rows(text, start, end, is_vector=is_call or text[start] == "{")
        if rest := text[inner[-1][1] : end - 1].strip(" \t\n,;"):
            if rest.startswith("..."):
                raise HaarError("The printout leaves entries out. Save the matrix to a file.")
            raise HaarError(
                f"After row {len(inner)} comes {shown(rest)}, which is no row. Put each row in brackets."
            )
        if "//" in text[start:end]:
            raise HaarError(
                "// makes a fraction in Julia, but rounds down in Python. Write / for a fraction."
            )
        groups = inner
    rows, line, position = [], 1, 0
    padded = _is_padded_by_numpy(text[start:end])
    for first, last in groups:
        line, position = line + text.count("\n", position, first), first
        body = text[first + 1 : last - 1].replace("\\\n", "").replace("\n", " ")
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

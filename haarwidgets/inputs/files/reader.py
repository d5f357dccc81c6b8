"""From a file or a text to a matrix."""

import os
from collections import Counter
from pathlib import Path

import sympy

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files import npy
from haarwidgets.inputs.files.cells import cell_cost, cell_value
from haarwidgets.inputs.files.decoding import content_lines, decode
from haarwidgets.inputs.files.literals import literal_rows
from haarwidgets.inputs.files.rows import Row
from haarwidgets.inputs.files.tables import table_rows
from haarwidgets.limits import check_limit, limits, too_large

_BYTES_PER_ENTRY = 56  # a complex number from numpy.savetxt


def read_matrix(path: str | os.PathLike[str]) -> sympy.ImmutableMatrix:
    """Read a matrix from a file: CSV, plain text, `.npy`, or a Python, Mathematica or MATLAB literal.

    The format is found from the content. Decimals are exact (0.1 is 1/10), unless the file holds
    floats printed in full, which give a matrix of floats. A file that is ambiguous, ragged or too
    large raises a `HaarError` that names the cause and the cell.
    """
    if not isinstance(path, str | os.PathLike):
        raise HaarError(f"read_matrix takes the path of a file, not {shown(path)}.")
    try:
        with open(os.path.expanduser(path), "rb") as file:
            data = file.read(limits.entries * _BYTES_PER_ENTRY + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise HaarError(
            f"The file {shown(os.fspath(path), 200)} cannot be read: {cause}. Check the path."
        ) from None
    return parse_matrix(data, Path(path).name)


def parse_matrix(data: str | bytes, name: str = "") -> sympy.ImmutableMatrix:
    """Read a matrix that was typed, pasted or uploaded. Messages begin with `name`, if there is one.

    >>> parse_matrix("1/2, 0.1\\n-i, sqrt(2)")
    Matrix([
    [1/2,    1/10],
    [ -I, sqrt(2)]])
    """
    try:
        return _matrix(_rows(data))
    except HaarError as error:
        if not name:
            raise
        raise type(error)(f"{name}: {error.message}") from None


def _rows(data: str | bytes) -> list[Row]:
    if len(data) > (most := limits.entries * _BYTES_PER_ENTRY):
        raise too_large(
            "entries", f"The matrix takes over {most:,} bytes, more than the limit on entries allows"
        )
    if not isinstance(data, str):
        data = bytes(data)
        if data.startswith(npy.MAGIC):
            return npy.npy_rows(data)
        data = decode(data)
    if len(data) > limits.entries:
        # Counted roughly first, since splitting this much takes seconds. A tenth is allowed for labels.
        cells = max(data.count(";"), data.count("\t")) or data.count(",") or len(data.split()) // 3
        check_limit("entries", 0.9 * cells, "The matrix has at least {} entries")
    lines = content_lines(data)
    if not lines:
        return []
    rows = literal_rows(lines)
    return table_rows(lines) if rows is None else rows


def _matrix(rows: list[Row]) -> sympy.ImmutableMatrix:
    if not any(row.cells for row in rows):
        raise HaarError("There is no matrix here. Give one row a line, with commas between the entries.")
    check_limit("entries", sum(len(row.cells) for row in rows), "The matrix has {} entries")
    width = _width(rows)
    distinct = {cell for row in rows for cell in row.cells}
    check_limit(
        "work", sum(map(cell_cost, distinct)), "Its formulas take {} steps", "Write them as decimals."
    )
    values = _values(rows, floats=False) or _values(rows, floats=True)
    return sympy.ImmutableMatrix(len(rows), width, [values[cell] for row in rows for cell in row.cells])


def _values(rows: list[Row], floats: bool) -> dict[str, sympy.Expr]:
    """The value of each distinct cell. One float makes all floats, so an exact reading gives up at it."""
    values: dict[str, sympy.Expr] = {}
    for r, row in enumerate(rows, 1):
        for c, cell in enumerate(row.cells, 1):
            if cell not in values:
                values[cell] = _value(cell, floats, r, c, row.line)
                if not floats and values[cell].has(sympy.Float):
                    return {}
    return values


def _width(rows: list[Row]) -> int:
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    for r, row in enumerate(rows, 1):
        if (count := len(row.cells)) != width:
            usual = next(k for k, other in enumerate(rows, 1) if len(other.cells) == width)
            raise HaarError(
                f"Row {r} (line {row.line}) has {count} {'entry' if count == 1 else 'entries'}, "
                f"but row {usual} has {width}: column {min(count, width) + 1} is "
                f"{'missing' if count < width else 'extra'} in {shown(', '.join(row.cells))}. "
                "Give every row the same length, and begin other lines with #."
            )
    return width


def _value(cell: str, floats: bool, row: int, column: int, line: int) -> sympy.Expr:
    try:
        if cell:
            return cell_value(cell, floats)
        refusal, content = HaarError("Write 0 for a zero."), "is empty"
    except HaarError as error:
        refusal, content = error, f"holds {shown(cell)}"
    where = f" (line {line})" if line not in (0, row) else ""
    raise type(refusal)(f"Row {row}, column {column}{where} {content}. {refusal.message}")

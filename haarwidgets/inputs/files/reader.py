"""From a file or a text to a matrix."""

import os
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import sympy

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files import arrays
from haarwidgets.inputs.files.cells import cell_value
from haarwidgets.inputs.files.numerals import as_float, machine_number
from haarwidgets.inputs.files.packing import (
    check_bytes,
    inflated,
    most_bytes,
    opened_archive,
    refusing_damage,
)
from haarwidgets.inputs.files.rows import Grid, Row
from haarwidgets.inputs.files.text import octave
from haarwidgets.inputs.files.text.decoding import decode
from haarwidgets.inputs.files.text.layout import text_grid
from haarwidgets.inputs.files.workbook import workbook_grid
from haarwidgets.limits import check_limit, checkpoint, deadline


class MatrixWarning(UserWarning):
    """A matrix was read in the usual way, but its text has another fair reading."""


class ParsedMatrix(NamedTuple):
    """A matrix, and a sentence or two for each doubt about how it was read."""

    matrix: sympy.ImmutableMatrix
    doubts: list[str]


def read_matrix(path: str | os.PathLike[str], variable: str | None = None) -> sympy.ImmutableMatrix:
    """Read a matrix from a file: a table, what a program printed, LaTeX, or .npy, .npz, .mat, .xlsx or .mtx.

    The format is found from the content. `variable` names the array or sheet, where a file has several.
    Decimals are exact (0.1 is 1/10), unless the file holds floats printed in full, which give a matrix
    of floats. A file that is ambiguous, ragged or too large raises a `HaarError` that names the cause and
    the cell. One with a usual reading and another fair one gives a `UserWarning`.
    """
    if not isinstance(path, str | os.PathLike):
        raise HaarError(f"read_matrix takes the path of a file, not {shown(path)}.")
    data = bytearray()
    try:
        with open(os.path.expanduser(path), "rb") as file:
            while len(data) <= most_bytes() and (piece := file.read(2**20)):
                data += piece
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise HaarError(
            f"The file {shown(os.fspath(path), 200)} cannot be read: {cause}. Check the path."
        ) from None
    return _with_warnings(parse_with_doubts(bytes(data), Path(path).name, variable))


def parse_matrix(data: str | bytes, name: str = "") -> sympy.ImmutableMatrix:
    """Read a matrix that was typed, pasted or uploaded. Messages begin with `name`, if there is one.

    >>> parse_matrix("1/2, 0.1\\n-i, sqrt(2)")
    Matrix([
    [1/2,    1/10],
    [ -I, sqrt(2)]])
    """
    return _with_warnings(parse_with_doubts(data, name))


def parse_with_doubts(data: str | bytes, name: str = "", variable: str | None = None) -> ParsedMatrix:
    """As `parse_matrix`, with the doubts as texts in place of warnings."""
    prefix = f"{name}: " if name else ""
    try:
        with deadline():
            content = _content(data, variable)
            matrix = _from_grid(content) if isinstance(content, Grid) else _from_array(content.numbers)
    except HaarError as error:
        raise _prefixed(prefix, error) from None
    return ParsedMatrix(matrix, [prefix + doubt for doubt in content.doubts])


def doubts_of(text: str) -> list[str]:
    """The doubts about a text, without working out its entries. A text that is refused has none."""
    try:
        return _content(text, None).doubts
    except HaarError:
        return []


def _with_warnings(parsed: ParsedMatrix) -> sympy.ImmutableMatrix:
    for doubt in parsed.doubts:
        warnings.warn(doubt, MatrixWarning, stacklevel=3)
    return parsed.matrix


def _prefixed(prefix: str, error: HaarError) -> HaarError:
    error.message = prefix + error.message
    error.args = (error.message,)
    return error


def _content(data: str | bytes, variable: str | None) -> Grid | arrays.Array:
    """What a file holds, by the format that its first bytes show."""
    check_bytes(len(data), "The matrix takes")
    if not isinstance(data, str):
        data = bytes(data)
        if data.startswith(b"\x1f\x8b"):
            with refusing_damage("gzip file"):
                data = inflated(data)
        if data.startswith(b"PK\x03\x04"):
            return _archive_content(data, variable)
        if data.startswith(b"MATLAB 5.0 MAT") or arrays.is_mat_4(data):
            return arrays.mat_array(data, variable)
        if data.startswith(b"\x93NUMPY"):
            _check_unnamed(variable)
            return arrays.npy_array(data)
        data = decode(data)
    if octave.is_saved(data):
        return octave.saved_grid(data, variable)
    _check_unnamed(variable)
    if data.lstrip("\ufeff \t\r\n")[:14].lower() == "%%matrixmarket":
        return arrays.market_array(data.lstrip("\ufeff"))
    return text_grid(data)


def _check_unnamed(variable: str | None) -> None:
    if variable is not None:
        raise HaarError(f"This kind of file has no named matrices. Leave out {shown(variable)}.")


def _archive_content(data: bytes, variable: str | None) -> Grid | arrays.Array:
    with refusing_damage("zip archive (a workbook or an .npz file)"):
        archive = opened_archive(data)
        if "xl/workbook.xml" in archive.namelist():
            return workbook_grid(data, variable)
        if all(name.endswith(".npy") for name in archive.namelist()):
            return arrays.npz_array(archive, data, variable)
    raise HaarError("The file is a zip archive, but no .xlsx or .npz file. Save the matrix as .xlsx or CSV.")


def _from_array(numbers: np.ndarray) -> sympy.ImmutableMatrix:
    if not np.isfinite(numbers).all():
        row, column = np.argwhere(~np.isfinite(numbers))[0]
        entry = shown(str(numbers[row, column]))
        raise HaarError(f"Row {row + 1}, column {column + 1} holds {entry}. Give it a finite value.")
    distinct, places = np.unique(numbers, return_inverse=True)
    values = _exact_or_floats([partial(machine_number, number) for number in distinct])
    return sympy.ImmutableMatrix(*numbers.shape, [values[place] for place in places.ravel().tolist()])


def _from_grid(grid: Grid) -> sympy.ImmutableMatrix:
    rows = grid.rows
    if not any(row.cells for row in rows):
        raise HaarError("There is no matrix here. Give one row a line, with commas between the entries.")
    check_limit("entries", sum(len(row.cells) for row in rows), "The matrix has {} entries")
    width = _width(rows)
    factor = sympy.Mul(*map(_factor, grid.factors))
    distinct = dict.fromkeys(cell for row in rows for cell in row.cells)
    entries = _exact_or_floats([partial(_entry, cell, factor, rows) for cell in distinct])
    values = dict(zip(distinct, entries, strict=True))
    return sympy.ImmutableMatrix(len(rows), width, [values[cell] for row in rows for cell in row.cells])


def _exact_or_floats(entries: list[Callable[[bool], sympy.Expr]], floats: bool = False) -> list[sympy.Expr]:
    """Each entry is told whether to give a float. One float makes all floats, so exact values end at it."""
    values: list[sympy.Expr] = []
    for entry in entries:
        checkpoint("Reading the matrix", len(values), len(entries))
        values.append(entry(floats))
        if not (floats or values[-1].is_Rational) and values[-1].has(sympy.Float):
            return _exact_or_floats(entries, floats=True)
    return values


def _width(rows: list[Row]) -> int:
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    for r, row in enumerate(rows, 1):
        if (count := len(row.cells)) != width:
            line = f" (line {row.line})" if row.line else ""
            usual = next(k for k, other in enumerate(rows, 1) if len(other.cells) == width)
            raise HaarError(
                f"Row {r}{line} has {count} {'entry' if count == 1 else 'entries'}, "
                f"but row {usual} has {width}: column {min(count, width) + 1} is "
                f"{'missing' if count < width else 'extra'} in {shown(', '.join(row.cells))}. "
                "Give every row the same length, and begin other lines with #."
            )
    return width


def _factor(text: str) -> sympy.Expr:
    try:
        return cell_value(text)
    except HaarError as error:
        raise _prefixed(f"The matrix has the factor {shown(text.removeprefix('1*'))}. ", error) from None


def _entry(cell: str, factor: sympy.Expr, rows: list[Row], floats: bool) -> sympy.Expr:
    try:
        if not cell:
            raise HaarError("Write 0 for a zero.")
        if factor is sympy.S.One:
            return cell_value(cell, floats)
        value = sympy.expand_mul(factor * cell_value(cell), deep=False)
        return as_float(value) if floats else value
    except HaarError as error:
        r, row = next((r, row) for r, row in enumerate(rows, 1) if cell in row.cells)
        line = f" (line {row.line})" if row.line not in (0, r) else ""
        content = f"holds {shown(cell)}" if cell else "is empty"
        raise _prefixed(f"Row {r}, column {row.cells.index(cell) + 1}{line} {content}. ", error) from None

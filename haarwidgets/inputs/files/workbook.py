"""Excel workbooks. A sheet is read like a table with tabs, so it may have titles and labels."""

import datetime
import io
import re
import warnings
from typing import Any

from haarwidgets.errors import HaarError
from haarwidgets.inputs.files.cells import is_formula
from haarwidgets.inputs.files.rows import Grid
from haarwidgets.inputs.files.text.layout import sheet_grid
from haarwidgets.inputs.files.variables import chosen
from haarwidgets.limits import check_limit, checkpoint

_DATES = (datetime.date, datetime.time, datetime.timedelta)


def workbook_grid(data: bytes, sheet: str | None) -> Grid:
    """The cells of the only sheet with numbers, or of the one named."""
    sheets = {
        name: rows
        for name, rows in _sheets(data, sheet, results=False).items()
        if any(map(_has_values, rows))
    }
    name, doubts = chosen({name: _has_numbers(rows) for name, rows in sheets.items()}, sheet)
    written = sheets[name]
    has_formulas = any(_is_excel_formula(value) for row in written for value in row)
    results = _sheets(data, name, results=True)[name] if has_formulas else written
    lines = [
        "\t".join(_text(value, source, r, c) for c, (value, source) in enumerate(zip(*rows, strict=True), 1))
        for r, rows in enumerate(zip(results, written, strict=True), 1)
    ]
    width = max(map(len, written))
    grid = sheet_grid(
        "\n".join(line + "\t" * (width - 1 - line.count("\t")) if line else "" for line in lines)
    )
    grid.doubts += doubts
    return grid


def _sheets(data: bytes, wanted: str | None, results: bool) -> dict[str, list[tuple[Any, ...]]]:
    """The rows of each sheet, or of the `wanted` one, with formulas or with their stored `results`."""
    from openpyxl import load_workbook

    sheets: dict[str, list[tuple[Any, ...]]] = {}
    with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles that it does not know.
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
        for sheet in [sheet for sheet in book.worksheets if sheet.title == wanted] or book.worksheets:
            sheet.reset_dimensions()  # The stated ones may be wrong, and rows past them would be left out.
            rows = sheets[sheet.title] = []
            width = filled = 0
            for row in sheet.iter_rows(values_only=True):
                checkpoint("Reading the workbook")
                rows.append(row)
                width, filled = max(width, len(row)), filled + (1 if row else 0)
                cells = max(width * filled, len(rows))
                check_limit(
                    "entries", cells, "A sheet has at least {} cells", "Save the matrix alone.", times=2
                )
    return sheets


def _has_values(row: tuple[Any, ...]) -> bool:
    return any(value is not None for value in row)


def _has_numbers(rows: list[tuple[Any, ...]]) -> bool:
    values = (value for row in rows for value in row if value is not None)
    return any(not isinstance(value, str) or value.startswith("=") or is_formula(value) for value in values)


def _is_excel_formula(value: Any) -> bool:
    return value.startswith("=") if isinstance(value, str) else hasattr(value, "ref")


def _text(value: Any, source: Any, row: int, column: int) -> str:
    if value is None and source is not None:
        from openpyxl.utils import get_column_letter

        raise HaarError(
            f"Cell {get_column_letter(column)}{row} holds a formula without a stored result. "
            "Open the workbook in a spreadsheet program, and save it again."
        )
    if isinstance(value, _DATES):
        return f"{value:%Y-%m-%d}" if isinstance(value, datetime.date) else str(value)
    return "" if value is None else re.sub(r'[\t\r\n"]', " ", str(value))

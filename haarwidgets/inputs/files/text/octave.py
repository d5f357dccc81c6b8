"""The text files of Octave's `save`, in which comments say what the numbers mean."""

import re

from haarwidgets.errors import HaarError
from haarwidgets.inputs.files.rows import Grid, Row, rows_of_entries
from haarwidgets.inputs.files.text.printouts import with_complex_pairs
from haarwidgets.inputs.files.variables import chosen

_NAME = re.compile(r"^[#%] name: *(\S+)\s*\n(?=[#%] type: )", re.M)
_FIELD = re.compile(r"^[#%] (\w+): *(.*?)\s*$", re.M)
_KIND = re.compile(r"(?:global |float |complex |bool |u?int\d+ |(sparse |diagonal ))*(?:matrix|scalar|bool)")


def is_saved(text: str) -> bool:
    return bool(
        re.search(r"^[#%] type: (?:[\w ]*(?:matrix|range)\s*$|.*\n[#%] \w+: \d)", text, re.M)
        or _NAME.search(text)
    )


def saved_grid(text: str, variable: str | None) -> Grid:
    """The cells of the file's only matrix, or of the one named `variable`."""
    _, *pieces = _NAME.split(text)
    sections = dict(zip(pieces[::2], pieces[1::2], strict=True)) or {"": text}
    if len(sections) < len(pieces) // 2 or re.search("^[#%] type: .*(?:struct|cell)", text, re.M):
        raise HaarError("The file holds a struct, a cell array or a name twice. Save the matrix alone.")
    name, doubts = chosen({name: _is_matrix(section) for name, section in sections.items()}, variable)
    try:
        return Grid(_rows(sections[name]), doubts=doubts)
    except HaarError:
        raise
    except (KeyError, IndexError, ValueError):
        raise HaarError(
            "The numbers do not fit the size that Octave's header states. Save it again."
        ) from None


def _is_matrix(section: str) -> bool:
    return bool(re.search("matrix|range", dict(_FIELD.findall(section)).get("type", "")))


def _rows(section: str) -> list[Row]:
    fields = dict(_FIELD.findall(section))
    kind = _KIND.fullmatch(fields["type"])
    if kind is None:
        raise HaarError(
            f"Octave saved this as a {fields['type'][:40]}, not by its entries. Save full(A + 0)."
        )
    table = [
        with_complex_pairs(line).split() for line in section.splitlines() if line.strip()[:1] not in "#%"
    ]
    if "ndims" in fields:  # The sizes, and then the entries column by column.
        if len(table[0]) != 2:
            raise HaarError(f"The array has {len(table[0])} axes, and a matrix has two. Reshape it first.")
        height, width = map(int, table[0])
        cells = [cell for line in table[1:] for cell in line]
        _check_count(len(cells), height * width)
        return [Row(0, cells[row::height]) for row in range(height if width else 0)]
    if not fields["type"].endswith("matrix"):
        return [Row(0, cells) for cells in table]
    shape = int(fields["rows"]), int(fields["columns"])
    if kind[1] == "diagonal ":
        _check_count(len(table), min(shape))
        return rows_of_entries(shape, [(k, k, cell) for k, (cell,) in enumerate(table)])
    if kind[1] == "sparse ":
        _check_count(len(table), int(fields["nnz"]))
        return rows_of_entries(shape, [(int(row) - 1, int(column) - 1, cell) for row, column, cell in table])
    _check_count(len(table), shape[0])
    _check_count(sum(map(len, table)), shape[0] * shape[1])
    return [Row(0, cells) for cells in table]


def _check_count(found: int, stated: int) -> None:
    if found != stated:
        raise ValueError

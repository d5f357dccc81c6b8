"""Finds the matrix in a text, and accounts for all that surrounds it."""

from haarwidgets.errors import HaarError
from haarwidgets.inputs.files.rows import Grid, Line
from haarwidgets.inputs.files.text.decoding import content_lines
from haarwidgets.inputs.files.text.drawings import drawn_grid
from haarwidgets.inputs.files.text.factors import without_factor_lines
from haarwidgets.inputs.files.text.latex import latex_grid
from haarwidgets.inputs.files.text.literals import literal_grid
from haarwidgets.inputs.files.text.printouts import printed_grid
from haarwidgets.inputs.files.text.sessions import without_header, without_prompts
from haarwidgets.inputs.files.text.tables import table_grid
from haarwidgets.inputs.files.text.titles import comment_doubts, title_doubts
from haarwidgets.limits import check_limit, limits


def text_grid(text: str) -> Grid:
    """The cells of the matrix in a text."""
    if len(text) > limits.entries:
        # Counted roughly first, since splitting this much takes seconds. A tenth is allowed for labels.
        cells = max(text.count(";"), text.count("\t")) or text.count(",") or len(text.split()) // 3
        check_limit("entries", 0.9 * cells, "The matrix has at least {} entries")
    lines, comments = content_lines(text)
    lines, shape = without_header(without_prompts(lines))
    grid = _with_surroundings(lines, comments, shape)
    if shape and shape != grid.shape and all(len(row.cells) == grid.shape[1] for row in grid.rows):
        raise HaarError(
            f"The text announces a {shape[0]}×{shape[1]} matrix, and holds a {grid.shape[0]}×{grid.shape[1]} "
            "one. Copy all of it, or save it to a file."
        )
    return grid


def sheet_grid(text: str) -> Grid:
    """The cells of the matrix in a sheet, given as lines with tabs."""
    return _with_surroundings(*content_lines(text), separator="\t")


def _with_surroundings(
    lines: list[Line], comments: list[Line], shape: tuple[int, int] | None = None, separator: str = ""
) -> Grid:
    lines, factors, titles = without_factor_lines(lines)
    if not lines:
        return Grid([])
    grid = None
    if not separator:
        grid = latex_grid(lines) or drawn_grid(lines) or printed_grid(lines, shape) or literal_grid(lines)
    grid = grid or table_grid(lines, separator, printed=bool(shape or factors))
    grid.factors += factors
    grid.doubts += title_doubts(titles + grid.titles, grid.shape) + comment_doubts(comments)
    return grid

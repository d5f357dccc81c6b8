"""The one reader of users' matrices, typed, pasted or in a file, and the export that it reads back."""

from haarwidgets.inputs.files.export import matrix_to_csv
from haarwidgets.inputs.files.reader import (
    MatrixWarning,
    doubts_of,
    parse_matrix,
    parse_with_doubts,
    read_matrix,
)
from haarwidgets.inputs.files.text.titles import as_comments, kept_doubts

__all__ = [
    "MatrixWarning",
    "as_comments",
    "doubts_of",
    "kept_doubts",
    "matrix_to_csv",
    "parse_matrix",
    "parse_with_doubts",
    "read_matrix",
]

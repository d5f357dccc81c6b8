"""The one reader of users' matrices, typed, pasted or in a file, and the export that it reads back."""

from haarwidgets.inputs.files.export import matrix_to_csv
from haarwidgets.inputs.files.reader import parse_matrix, read_matrix

__all__ = ["matrix_to_csv", "parse_matrix", "read_matrix"]

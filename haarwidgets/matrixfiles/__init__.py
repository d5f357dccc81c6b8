"""The one reader of users' matrices, typed, pasted or in a file, and the export that it reads back."""

from haarwidgets.matrixfiles.export import matrix_to_csv
from haarwidgets.matrixfiles.reader import parse_matrix, read_matrix

__all__ = ["matrix_to_csv", "parse_matrix", "read_matrix"]

"""Doubts about a matrix show in the editor of a panel."""

import numpy as np
import pandas as pd

from haarwidgets.panels.matrices import matrix_of, text_of_file
from haarwidgets.panels.parts.matrix_editor import MatrixEditor

NUMBERED = pd.DataFrame(np.ones((2, 3), int)).to_csv(index=False)


def notes(widget):
    own = [widget.value] if "⚠" in str(getattr(widget, "value", "")) else []
    return own + [note for child in getattr(widget, "children", ()) for note in notes(child)]


def test_a_doubt_shows_for_a_typed_text_and_for_an_upload_until_it_is_settled():
    editor = MatrixEditor("X")
    for text in (NUMBERED, text_of_file(NUMBERED.encode(), "<b>.csv")):
        editor.value = text
        (note,) = notes(editor)
        assert "first row counts 0, 1" in note and "<b>" not in note
        assert matrix_of(text).shape == (3, 3)
    editor.value = NUMBERED.replace("0", "0.0")
    assert notes(editor) == []


def test_a_doubt_shows_for_an_upload_that_is_too_large_to_edit():
    editor = MatrixEditor("X")
    editor.value = text_of_file(
        pd.DataFrame(np.eye(399, 400, dtype=int)).to_csv(index=False).encode(), "X.csv"
    )
    assert "too large to edit" in notes(editor)[0] and "first row counts 0, 1" in notes(editor)[0]

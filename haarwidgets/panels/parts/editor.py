"""The editor for texts in the expression language."""

from collections.abc import Sequence
from typing import Any

import anywidget
import traitlets

from haarwidgets.errors import HaarError
from haarwidgets.panels.parts.basics import Flag
from haarwidgets.panels.parts.script import script
from haarwidgets.panels.parts.vocabulary import PALETTE, Key, words


class Editor(anywidget.AnyWidget):
    """A textarea that completes words and underlines errors, with a palette under it. `bind` its `value`.

    `description` is its name for a screen reader. A panel passes the error of its main job to `underline`.
    """

    _esm = script("editor.js")

    value = traitlets.Unicode().tag(sync=True)
    selection = traitlets.Any(
        None, help="The start and end of the selection, or None if no caret was placed in this text."
    ).tag(sync=True)
    step = traitlets.Int(help="Counts the edits that are no plain typing, such as pasting.").tag(sync=True)
    fault = traitlets.Any(None, help="A text, and the span to underline.").tag(sync=True)
    description = traitlets.Unicode().tag(sync=True)
    placeholder = traitlets.Unicode().tag(sync=True)
    palette: Any = traitlets.List().tag(sync=True)
    words: Any = traitlets.List().tag(sync=True)

    def __init__(self, description: str, placeholder: str = "", palette: Sequence[Key] = PALETTE) -> None:
        self._browser_is_editing = Flag()
        super().__init__(
            description=description,
            placeholder=placeholder,
            palette=[key._asdict() for key in palette],
            words=[word._asdict() for word in words()],
            _dom_classes=("hw-editor",),
        )

    def underline(self, error: HaarError | None) -> None:
        """Mark the place of an error, if that is in this editor's text; or else mark nothing."""
        placed = error and error.span and error.text == self.value
        self.fault = {"text": error.text, "span": error.span} if error and placed else None

    def set_state(self, sync_data: dict[str, Any]) -> None:
        with self._browser_is_editing:
            super().set_state(sync_data)

    @traitlets.validate("value")
    def _drop_caret_of_old_text(self, proposal: Any) -> str:
        if not self._browser_is_editing and proposal.value != self.value:
            self.selection = None
        return proposal.value

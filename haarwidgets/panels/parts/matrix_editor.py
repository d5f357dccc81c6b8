"""The control for a fixed matrix."""

import contextlib
import html
from functools import partial
from typing import Any

import ipywidgets as w

from haarwidgets.errors import HaarError
from haarwidgets.inputs.files import doubts_of
from haarwidgets.panels.matrices import PRESETS, Shape, as_text, matrix_of, text_of_file
from haarwidgets.panels.parts.basics import group, show, ui_lock
from haarwidgets.panels.parts.views import ErrorView
from haarwidgets.panels.traits import MatrixText
from haarwidgets.worker import Job, workers

_OWN = "own"
_MOST_PREFILLED = 400
_LONGEST_CHECKED = 200_000  # Characters. Looking for doubts in more would hold up the page.
_EXAMPLE = "1, 2i\n0, 1/2\n"


class MatrixEditor(w.Box):
    """A menu of presets, and a box to type, paste or upload a matrix.

    `value` is "" (symbolic), a preset's name or a matrix as text; a job reads it with
    `matrices.matrix_of`. Keep `shape` up to date where it is known: typing then starts from the
    preset at that shape. `label` is trusted HTML.
    """

    value = MatrixText("")

    def __init__(self, label: str, symbolic: bool = True, hermitian: bool = False) -> None:
        options = [(p.label, name) for name, p in PRESETS.items() if p.hermitian or not hermitian]
        options = [*[("Symbolic", "")] * symbolic, *options, ("Type, paste or upload…", _OWN)]
        self._menu = w.Dropdown(options=options, description=label, description_allow_html=True)
        self._text = w.Textarea(rows=5, placeholder=_EXAMPLE, description="One row on each line")
        self._upload = w.FileUpload(
            description="Upload a file", tooltip="CSV, text, .xlsx, .npy, .npz, .mat or .mtx, up to 5 MB"
        )
        self._refusal = ErrorView()
        self._doubts = w.HTML()
        self._own = group([self._text, self._doubts, self._upload, self._refusal], "hw-column", "hw-own")
        self._showing = False
        self._reading: Job | None = None
        self.shape: Shape | None = None
        super().__init__([self._menu, self._own], _dom_classes=("hw-column", "hw-matrix"))
        self._show()
        self.observe(self._show, "value")
        self._menu.observe(self._chosen, "value")
        self._text.observe(self._typed, "value")
        self._upload.observe(self._uploaded, "value")

    @property
    def busy(self) -> bool:
        """Whether an uploaded file is being read."""
        return self._reading is not None

    def _chosen(self, change: Any) -> None:
        if self._showing:
            return
        show(self._own, change.new == _OWN)
        if change.new != _OWN:
            self.value = change.new or ""
        else:
            self.value = self._text.value or self._written_out(change.old)

    def _written_out(self, preset: str) -> str:
        if self.shape and 0 < self.shape[0] * self.shape[1] <= _MOST_PREFILLED:
            with contextlib.suppress(HaarError):
                return as_text(matrix_of(preset or "identity", self.shape))
        return _EXAMPLE

    def _typed(self, change: Any) -> None:
        if not self._showing:
            self.value = change.new

    def _show(self, _: Any = None) -> None:
        with ui_lock:
            self._forget_upload()
            # While the box is open and holds the value, it stays open, even if it has just been emptied.
            typing = self._menu.value == _OWN and self._text.value == self.value
            listed = self.value != _OWN and self.value in dict(self._menu.options).values()
            own = typing or not listed
            self._showing = True
            try:
                self._menu.value = _OWN if own else self.value
                if own:
                    self._text.value = self.value
                self._show_doubts(self.value if own else "")
                show(self._own, own)
            finally:
                self._showing = False

    def _show_doubts(self, text: str) -> None:
        doubts = doubts_of(text) if len(text) <= _LONGEST_CHECKED else []
        self._doubts.value = "".join(
            f'<p class="hw-note" role="status">⚠ {html.escape(doubt)}</p>' for doubt in doubts
        )
        show(self._doubts, bool(doubts))

    def _uploaded(self, change: Any) -> None:
        if not change.new:
            return
        file = change.new[0]
        self._upload.value = ()  # Frees the file, and lets the same one be chosen again.

        def done(outcome: str | HaarError) -> None:
            with ui_lock:
                if job.cancelled:
                    return
                if not isinstance(outcome, HaarError):
                    self.value = outcome
                self._forget_upload()
                self._refusal.fill(outcome if isinstance(outcome, HaarError) else None)

        with ui_lock:
            self._forget_upload()
            job = Job(partial(text_of_file, bytes(file.content), str(file.name)[:100]), done, urgent=True)
            self._reading = workers.submit(job)
            self._upload.add_class("hw-reading-file")

    def _forget_upload(self) -> None:
        if self._reading:
            self._reading.cancel()
        self._reading = None
        self._upload.remove_class("hw-reading-file")
        self._refusal.fill(None)
        ui_lock.notify_all()

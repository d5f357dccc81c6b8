"""The control for a fixed matrix."""

import contextlib
from collections.abc import Mapping
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from haarwidgets.errors import HaarError
from haarwidgets.inputs.files import doubts_of, kept_doubts
from haarwidgets.panels.matrices import PRESETS, Shape, as_text, matrix_of, text_of_file
from haarwidgets.panels.parts.basics import Flag, group, html, show, ui_lock
from haarwidgets.panels.parts.upload import Upload
from haarwidgets.panels.parts.views import ErrorView
from haarwidgets.panels.traits import MatrixText
from haarwidgets.worker import Job, workers

_OWN = "own"
_LABELS = {name: preset.label for name, preset in PRESETS.items()}
_MOST_PREFILLED = 400
_LONGEST_EDITED = 200_000  # A textarea with much more than this makes the whole page slow.
_PLACEHOLDER = "For example:\n1, 2i\n0, 1/2"


class MatrixEditor(w.Box):
    """A menu of presets, and a box to type, paste or upload a matrix.

    `value` is "" (symbolic), a preset's name or a matrix as text; a job reads it with
    `matrices.matrix_of`. Keep `shape` up to date where it is known: typing then starts from the
    preset at that shape, and otherwise from an empty box. `label` is trusted HTML.
    """

    value = MatrixText("")

    def __init__(self, label: str, symbolic: bool = True) -> None:
        self._symbolic = symbolic
        self._presets: Mapping[str, str] = _LABELS
        self._menu = w.Dropdown(description=label, description_allow_html=True)
        self._text = w.Textarea(rows=5, placeholder=_PLACEHOLDER, description="One row on each line")
        self._remark = html("", "hw-label", "hw-hidden")
        self._upload = Upload(self._uploaded, "CSV, text, .xlsx, .npy, .npz, .mat or .mtx")
        self._refusal = ErrorView()
        self._own = group([self._text, self._remark, self._upload, self._refusal], "hw-column", "hw-own")
        self._showing = Flag()
        self._draft = ""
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

    def offer(self, presets: Mapping[str, str]) -> None:
        """List only these presets, with their labels. One that is chosen stays in the list."""
        if presets != self._presets:
            self._presets = presets
            self._show()

    def _options(self) -> tuple[tuple[str, str], ...]:
        chosen = {self.value: _LABELS[self.value]} if self.value in _LABELS else {}
        labels = dict.fromkeys([""] * self._symbolic, "Symbolic") | dict(self._presets)
        labels |= {name: label for name, label in chosen.items() if name not in labels}
        return *((label, name) for name, label in labels.items()), ("Type, paste or upload…", _OWN)

    def _chosen(self, change: Any) -> None:
        if self._showing:
            return
        show(self._own, change.new == _OWN)
        if change.new != _OWN:
            self.value = change.new or ""
        elif self._draft:
            self.value = self._draft
        elif sample := self._written_out(change.old):
            self.value, self._draft = sample, ""  # Nobody's work yet, and of no use at another size.
        else:
            self._fill_box("")
            self._say(*(["The preset holds until you enter a matrix."] if self.value else []))

    def _written_out(self, preset: str) -> str:
        if self.shape and 0 < self.shape[0] * self.shape[1] <= _MOST_PREFILLED:
            with contextlib.suppress(HaarError):
                return as_text(matrix_of(preset if preset in PRESETS else self._plainest, self.shape))
        return ""

    @property
    def _plainest(self) -> str:
        """A preset of the right kind, for typing to start from."""
        return next((name for name in ("identity", "projector", "parity") if name in self._presets), "")

    def _typed(self, change: Any) -> None:
        if not self._showing:
            self.value = change.new

    def _show(self, _: Any = None) -> None:
        with ui_lock:
            self._forget_upload()
            # While the box is open and holds the value, it stays open, even if it has just been emptied.
            typing = self._menu.value == _OWN and self._text.value == self.value
            options = self._options()
            listed = self.value != _OWN and self.value in dict(options).values()
            own = typing or not listed
            with self._showing:
                if self._menu.options != options:
                    self._menu.options = options
                self._menu.value = _OWN if own else self.value
            show(self._own, own)
            if own:
                self._draft = self.value
                self._show_text(typing)

    def _show_text(self, typing: bool) -> None:
        """Put the value in the box, with any doubt about how it is read."""
        if len(self.value) <= _LONGEST_EDITED:
            self._fill_box(self.value)
            self._say(*(f"⚠ {doubt}" for doubt in doubts_of(self.value)))
        elif typing:
            self._say()
        else:
            self._fill_box("")
            doubts = (f"⚠ {doubt}" for doubt in kept_doubts(self.value))
            self._say("Your matrix is in use. It is too large to edit here.", *doubts)

    def _fill_box(self, text: str) -> None:
        with self._showing:
            self._text.value = text

    def _say(self, *texts: str) -> None:
        self._remark.value = "".join(f'<p role="status">{escape(text)}</p>' for text in texts)
        show(self._remark, bool(texts))

    def _uploaded(self, name: str, content: bytes) -> None:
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
            job = Job(partial(text_of_file, content, name), done, urgent=True)
            self._reading = workers.submit(job)
            self._upload.reading = True

    def _forget_upload(self) -> None:
        if self._reading:
            self._reading.cancel()
        self._reading = None
        self._upload.reading = False
        self._refusal.fill(None)
        ui_lock.notify_all()

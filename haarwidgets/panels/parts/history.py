"""Undo and redo for the whole state of a panel."""

import contextlib
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import ipywidgets as w

from haarwidgets.panels.parts.basics import Flag, button, ui_lock
from haarwidgets.panels.parts.editor import Editor

if TYPE_CHECKING:
    from haarwidgets.panels.base import Panel

_MOST_STEPS = 200
_PAUSE_SECONDS = 1.5
_LONGEST_TYPED = 12

State = dict[str, Any]


class History(w.Box):
    """The buttons Undo and Redo. Ctrl+Z and Ctrl+Y press them, from anywhere in the panel.

    Every change of state is a step, whatever made it. Only small changes of one setting that follow each
    other without a pause, as in typing or dragging, are joined. The panel's `editor` tells which of its
    changes are typing.
    """

    def __init__(self, panel: "Panel", editor: Editor | None = None) -> None:
        self._panel, self._editor = panel, editor
        self._states = [self._state()]
        self._place = 0
        self._run: tuple[str, int] | None = None  # What is being typed or dragged.
        self._last_change = 0.0
        self._paused = Flag()
        self._undo = button("Undo", lambda: self._go(-1), "hw-quiet", "hw-undo", tooltip="Undo (Ctrl+Z)")
        self._redo = button("Redo", lambda: self._go(+1), "hw-quiet", "hw-redo", tooltip="Redo (Ctrl+Y)")
        super().__init__([self._undo, self._redo], _dom_classes=("hw-row", "hw-history"))
        self._show()
        panel.observe(self._record, panel.trait_names(state=True))

    @property
    def is_at_start(self) -> bool:
        """Whether there is nothing to undo."""
        return self._place == 0

    def restart(self) -> None:
        """Make the present state the first, as when a link has just opened."""
        self._states, self._place, self._run = [self._state()], 0, None
        self._show()

    @contextlib.contextmanager
    def step(self) -> Iterator[None]:
        """What changes within this block is one step, and is joined to no other."""
        with ui_lock:
            with self._paused:
                yield
            self._run = None
            self._record()
            self._run = None

    def _state(self) -> State:
        """A trait that is tagged `view=True` says what is looked at, and is no work to undo."""
        return self._panel.trait_values(state=True, view=None)

    def _record(self, _: Any = None) -> None:
        with ui_lock:
            old, new = self._states[self._place], self._state()
            if self._paused or new == old:
                return
            setting = _slightly_changed(old, new)
            run = (setting, self._editor.step if self._editor else 0) if setting else None
            joined = run and run == self._run and time.monotonic() - self._last_change < _PAUSE_SECONDS
            self._states = [*self._states[: self._place if joined else self._place + 1], new][-_MOST_STEPS:]
            self._place = len(self._states) - 1
            self._run, self._last_change = run, time.monotonic()
            self._show()

    def _go(self, direction: int) -> None:
        with ui_lock, self._paused:
            if 0 <= self._place + direction < len(self._states):
                self._place += direction
                self._run = None
                self._panel._set_state(self._states[self._place])
                self._show()

    def _show(self) -> None:
        self._undo.disabled = self.is_at_start
        self._redo.disabled = self._place == len(self._states) - 1


def _shared_length(first: str, second: str) -> int:
    differences = (place for place, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differences, min(len(first), len(second)))


def _slightly_changed(old: State, new: State) -> str | None:
    """The name of the one setting that differs, unless it is a text that differs by more than a few keys."""
    names = [name for name in old.keys() | new.keys() if old.get(name) != new.get(name)]
    if len(names) != 1:
        return None
    before, after = old.get(names[0], ""), new.get(names[0], "")
    if isinstance(before, dict) and isinstance(after, dict):
        item = _slightly_changed(before, after)
        return item and f"{names[0]}.{item}"
    if isinstance(before, str) and isinstance(after, str):
        start = _shared_length(before, after)
        end = _shared_length(before[start:][::-1], after[start:][::-1])
        if max(len(before), len(after)) - start - end > _LONGEST_TYPED:
            return None
    return names[0]

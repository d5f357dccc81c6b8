"""The places where the outcome of a job appears."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as w
from traitlets import dlink

from haarwidgets.errors import HaarError
from haarwidgets.panels import markup
from haarwidgets.panels.parts.basics import button, group, html, set_class, show

_MOST_READINGS = 6


class View(w.Box):
    """Shows the HTML of one job (formulas, a plot, a table), and fades it as soon as it is out of date.

    Unless a view is `independent`, its job runs after the panel's main job, and it is emptied if that
    fails. Its job runs only while it is `wanted`. A `quiet` view leaves it to the main one to show refusals.
    The job of an `urgent` view goes ahead of the others, as the main one does.
    """

    def __init__(
        self, *classes: str, independent: bool = False, quiet: bool = False, urgent: bool = False
    ) -> None:
        # The classes are on a box around the HTML, which is typeset anew whenever any of its traits changes.
        self._content = html(math=True)
        super().__init__([self._content], _dom_classes=("hw-view", "hw-empty", *classes))
        self.independent, self.quiet, self.urgent = independent, quiet, urgent

    @property
    def wanted(self) -> bool:
        """Whether anyone can see this view."""
        return True

    @property
    def html(self) -> str:
        """What the view shows."""
        return self._content.value

    def fade(self) -> None:
        """Mark what is shown as out of date."""
        self.add_class("hw-stale")

    def fill(self, content: str) -> None:
        """Show current content."""
        with self.hold_sync():
            self.remove_class("hw-stale")
            set_class(self, "hw-empty", not content)
        # Last, because the browser hears nothing while it typesets, and would draw the new formula faded.
        self._content.value = content


class Fold(View):
    """Detail behind a heading. Its job runs only while it is open.

    Widgets in `above` come before the job's HTML. A fold that has no job simply holds them.
    """

    def __init__(self, title: str, *above: w.Widget, independent: bool = False) -> None:
        super().__init__("hw-fold", independent=independent)
        self.toggle = w.ToggleButton(description=title, _dom_classes=("hw-fold-title",))
        self._heading = html("", "hw-fold-heading")
        self._body = group([self._heading, *above, self._content], "hw-column", "hw-fold-body", "hw-hidden")
        self.children = [self.toggle, self._body]
        self.toggle.observe(self._toggled, "value")
        dlink((self.toggle, "description"), (self._heading, "value"), _as_heading)

    @property
    def wanted(self) -> bool:
        return self.toggle.value

    def _toggled(self, change: Any) -> None:
        show(self._body, change.new)
        set_class(self, "hw-open", change.new)


def _as_heading(title: str) -> str:
    """The stylesheet draws it, so that a search of the page finds a fold's title once."""
    return f'<p data-title="{escape(title)}"></p>'


class ErrorView(w.Box):
    """Shows a refusal, with its readings as buttons. `choose` gets the text of the one that is clicked."""

    def __init__(self, choose: Callable[[str], None] | None = None) -> None:
        self._message = html()
        self._readings = group([], "hw-row")
        self._buttons: list[w.Button] = []  # Reused, so that errors leave no widgets behind.
        self._texts: list[str] = []
        self._choose = choose
        super().__init__([self._message, self._readings], _dom_classes=("hw-error", "hw-column", "hw-hidden"))

    def fade(self) -> None:
        """Mark the refusal as out of date. Its readings no longer apply."""
        self._texts = []
        self.add_class("hw-stale")

    def fill(self, error: HaarError | None) -> None:
        """Show an error, or nothing."""
        readings = error.readings[:_MOST_READINGS] if error and self._choose else ()
        self._texts = [reading.text for reading in readings]
        while len(self._buttons) < len(readings):
            self._buttons.append(self._new_button(len(self._buttons)))
        for index, widget in enumerate(self._buttons):
            show(widget, index < len(readings))
        for widget, (meaning, text) in zip(self._buttons, readings, strict=False):
            last = text.rpartition("\n")[2]
            widget.description = f"{meaning}:  {last}" if len(last) <= 60 and last not in meaning else meaning
            widget.tooltip = text[:500]
        self._readings.children = tuple(self._buttons)
        show(self._readings, bool(readings))
        self._message.value = markup.refusal(error) if error else ""
        with self.hold_sync():
            self.remove_class("hw-stale")
            show(self, error is not None)

    def _new_button(self, index: int) -> w.Button:
        def choose() -> None:
            if self._choose and index < len(self._texts):
                self._choose(self._texts[index])

        return button("", choose, "hw-reading")


class Status(w.Box):
    """Says that work is under way, and offers to stop it; or offers to run again what was cut short."""

    def __init__(self, stop: Callable[[], None], again: Callable[[], None]) -> None:
        self._text = html()
        self._stop, self._again = button("Stop", stop), button("Run again", again)
        super().__init__([self._text, self._stop, self._again], _dom_classes=("hw-status", "hw-hidden"))

    def busy(self, stage: str = "Computing", done: int = 0, total: int = 0) -> None:
        """Show a progress bar. It has no scale unless the `total` is known."""
        scale = f' value="{done}" max="{total}"' if total else ""
        label = escape(stage[:1].upper() + stage[1:])
        self._text.value = f'<label role="status">{label} <progress{scale}></progress></label>'
        self._set("hw-busy")

    def rest(self, interrupted: bool) -> None:
        """Show nothing, or the button to run again."""
        self._text.value = ""
        self._set("hw-interrupted" if interrupted else "hw-hidden")

    def _set(self, state: str) -> None:
        show(self._stop, state == "hw-busy")
        show(self._again, state == "hw-interrupted")
        self._dom_classes = ("hw-status", state)

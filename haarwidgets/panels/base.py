"""What all panels have in common."""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import ipywidgets as w
import traitlets

from haarwidgets.errors import HaarError, shown
from haarwidgets.panels import links
from haarwidgets.panels.address import address
from haarwidgets.panels.markup import Answer
from haarwidgets.panels.parts import Editor, ErrorView, Fold, History, MatrixEditor, View, group, html
from haarwidgets.panels.parts.basics import descendants, dispose, stylesheet, ui_lock
from haarwidgets.panels.parts.bridge import Bridge
from haarwidgets.panels.parts.size_control import NumberControl
from haarwidgets.panels.runner import Calls, Outcome, Runner
from haarwidgets.panels.unattended import finish_panels_with_their_cells
from haarwidgets.panels.warming import warm_up
from haarwidgets.worker import workers


class Body(NamedTuple):
    """The widgets of a panel, by where they go. `self._error_view` must be among them."""

    stage: Sequence[w.Widget]
    """The results."""
    side: Sequence[w.Widget] = ()
    """Controls in a narrow column beside the stage; on a phone, below it."""
    top: Sequence[w.Widget] = ()
    """Controls across the whole width, above both."""
    folds: Sequence[Fold] = ()
    """Detail under the stage. Their headings share one row."""
    below: Sequence[w.Widget] = ()
    """Across the whole width, under everything."""


class Panel(w.VBox):
    """A box that shows the results for its state, as a worker computes them.

    A subclass declares its state as traits tagged `state=True`, which a link and the page's address hold.
    It makes its widgets in `_build` and says in `_calls` what each view is to show.
    """

    _tab: str
    """The panel's name in a link."""
    _title: ClassVar[str]
    _intro: ClassVar[str]
    """A line or two on the mathematics, as HTML."""

    _runner: Runner | None = None
    _bridge: Bridge | None = None

    result = traitlets.Any(
        None, read_only=True, help="The result for the current state; None until it is there."
    )
    error = traitlets.Unicode("", read_only=True, help="Why something is not shown; empty if all is well.")

    def __init__(self, *, _lazy: bool = False, **state: Any) -> None:
        if unknown := [name for name in state if not self.has_trait(name)]:
            known = ", ".join(self.trait_names(state=True))
            raise TypeError(f"{type(self).__name__} has no setting {unknown[0]!r}. It has: {known}.")
        super().__init__(_dom_classes=("hw", "hw-panel", f"hw-{self._tab}"), _view_count=0, **state)
        with ui_lock:
            address.add(self)
        if not _lazy:  # In a hidden tab, a panel has no widgets and computes nothing.
            self._ensure_built()

    def __repr__(self) -> str:
        state = ", ".join(f"{name}={shown(value, 80)}" for name, value in self._state().items())
        return f"{type(self).__name__}({state})"

    def wait(self, timeout: float | None = None) -> None:
        """Return once the panel shows its current state. Raises `TimeoutError` after `timeout` seconds."""
        if workers.is_calling_back():
            raise RuntimeError("An observer of a panel's result or error cannot wait for a panel.")
        with ui_lock:
            self._ensure_built()
            self._refresh()
            if not ui_lock.wait_for(self._is_idle, timeout):
                raise TimeoutError(f"{type(self).__name__} is still computing after {timeout} s.")

    def close(self) -> None:
        """Stop the panel's jobs, and free its widgets."""
        with ui_lock:
            address.remove(self)
            if runner := self._runner:
                self._runner = None
                runner.clear()
                dispose(*self.children)
                self.layout.close()
                ui_lock.notify_all()
        super().close()

    def _build(self) -> Body:
        """Make the widgets, and `bind` the controls to the state. Called once, when first needed."""
        raise NotImplementedError

    def _calls(self) -> Calls:
        """For each view, the `partial` that returns its HTML or an `Answer`; the main view first.

        Called after every change of state, and whenever a fold opens. Only calls that differ from
        the last ones are run. It may raise a `HaarError`, which is then shown. Call `_refresh` if
        anything changes that it depends on and that is not state.
        """
        raise NotImplementedError

    def _arrived(self, view: View, outcome: Outcome) -> None:
        """Adapt the controls to what a job gave, or to its refusal."""

    def _choose_reading(self, text: str) -> None:
        """Take up the text of the reading that was clicked, in the error view or in a note."""

    def _choose_example(self, title: str) -> None:
        """Take up the example whose card was clicked."""

    def _state(self) -> dict[str, Any]:
        return self.trait_values(state=True)

    def _set_state(self, state: dict[str, Any]) -> None:
        """Change several traits as one. The controls then show the state, in place of any typo."""
        with ui_lock:
            with self.hold_trait_notifications():
                for name, value in state.items():
                    setattr(self, name, value)
            for part in descendants(self):
                if isinstance(part, NumberControl):
                    part.show_value()

    def _restart_history(self) -> None:
        for part in descendants(self):
            if isinstance(part, History):
                part.restart()

    def _show_link(self) -> None:
        if self._bridge:
            self._bridge.tab = self._tab
            self._bridge.query = links.write_query(self._tab, self._state())

    def _reveal(self, notice: str, scroll: bool) -> None:
        """Bring the panel into view, as the target of the link that opened its page."""
        if self._bridge:
            self._bridge.notice = notice
            self._bridge.send({"reveal": scroll})

    def _ensure_built(self) -> None:
        with ui_lock:
            if self._runner or self.comm is None:
                return
            warm_up()
            finish_panels_with_their_cells()
            runner = Runner(self._notified)
            self._error_view = ErrorView(self._choose_reading)
            actions = {"reading": self._choose_reading, "example": self._choose_example}
            self._bridge = Bridge(self, lambda bridge: address.show(self, bridge), actions)
            body = self._build()
            folds = group(body.folds, "hw-folds")
            stage = [runner.status, *body.stage, folds]
            places = {"top": body.top, "side": body.side, "stage": stage, "below": body.below}
            boxes = [group(parts, "hw-column", f"hw-{place}") for place, parts in places.items() if parts]
            head = group([html(self._intro, "hw-intro", math=True), self._bridge], "hw-head")
            self.children = [stylesheet(), head, group(boxes, "hw-body")]
            for fold in descendants(self):
                if isinstance(fold, Fold):
                    fold.toggle.observe(self._refresh, "value")
            self._runner = runner
            self.observe(self._refresh, self.trait_names(state=True))
            self._refresh()

    def _refresh(self, _: Any = None) -> None:
        with ui_lock:
            if not self._runner:
                return
            try:
                calls = self._calls()
            except HaarError as error:
                self._runner.refuse(error)
            else:
                self._runner.update(calls)
            self._show_link()
            self._publish()

    def _notified(self, view: View, outcome: Outcome | None) -> None:
        if self._runner and view is self._runner.main:
            if outcome is None:
                self._error_view.fade()
            else:
                error = outcome if isinstance(outcome, HaarError) else None
                self._error_view.fill(error)
                for part in descendants(self):
                    if isinstance(part, Editor):
                        part.underline(error)
        if outcome is not None:
            self._arrived(view, outcome)
            self._publish()

    def _publish(self) -> None:
        if runner := self._runner:
            self.set_trait("error", next(map(str, runner.errors()), ""))
            outcome = runner.outcome(runner.main)
            self.set_trait("result", outcome.result if isinstance(outcome, Answer) else None)

    def _is_idle(self) -> bool:
        reading = any(isinstance(part, MatrixEditor) and part.busy for part in descendants(self))
        return not (reading or (self._runner and self._runner.busy))

    @traitlets.observe("_view_count")
    def _displayed(self, change: Any) -> None:
        # A page that is still loading misses what is sent meanwhile. Once it is up, it says so here.
        if (change.new or 0) > (change.old or 0):
            with ui_lock:
                for part in descendants(self):
                    part.send_state([key for key in ("_dom_classes", "children") if key in part.keys])
                    if isinstance(part, w.HTML | w.HTMLMath):
                        part.send_state("value")

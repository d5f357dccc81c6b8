"""The widgets of the integral panel."""

import contextlib
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets as w
import traitlets

from haarwidgets.errors import HaarError, NotPolynomialError
from haarwidgets.model.rewriting import with_ensemble
from haarwidgets.panels.base import Body, Panel
from haarwidgets.panels.galleries import entries_of
from haarwidgets.panels.integral import jobs
from haarwidgets.panels.integral.builder import builder
from haarwidgets.panels.integral.compute.reading import Needs
from haarwidgets.panels.integral.draft import Text
from haarwidgets.panels.integral.folds import Folds
from haarwidgets.panels.integral.gallery import GALLERY
from haarwidgets.panels.integral.inputs import Inputs
from haarwidgets.panels.integral.setting import Setting
from haarwidgets.panels.markup import Answer
from haarwidgets.panels.parts import (
    Cards,
    Editor,
    Flag,
    History,
    SizeControl,
    View,
    bind,
    group,
    set_class,
    show,
)
from haarwidgets.panels.parts.basics import ui_lock
from haarwidgets.panels.runner import Calls, Outcome
from haarwidgets.panels.traits import Matrices, Values, Whole

_OWN = "Your own"
_LARGEST_SLID, _LARGEST_SLID_WHILE_SAMPLING = 8, 40


class IntegralPanel(Panel):
    """Builds and integrates `expression`, a text in the expression language.

    `d=None` is symbolic. `values` binds other sizes, indices and parameters, and `matrices` binds fixed
    matrices, each to a preset's name, a text, nested lists or an array. Names that the text does not
    use are ignored. `gallery` replaces the examples: by title, a text or a dict of such settings.
    `folds` lists those that are open, as in "steps,distribution".
    """

    _tab = "integral"
    _title = "Integrals"
    _intro = (
        "The exact average of a matrix expression. Unless declared otherwise, <i>U</i>, <i>V</i> and "
        "<i>W</i> are Haar-random unitaries, and other capitals are fixed matrices."
    )

    expression = traitlets.Unicode(next(iter(GALLERY.values())).expression).tag(state=True)
    d = Whole(None, allow_none=True).tag(state=True)
    values = Values().tag(state=True)
    matrices = Matrices().tag(state=True)
    samples = Whole(20_000).tag(state=True)
    folds = traitlets.Unicode().tag(state=True, view=True)

    def __init__(
        self, expression: str | None = None, *, gallery: Mapping[str, Any] | None = None, **state: Any
    ) -> None:
        self._gallery = entries_of(gallery, GALLERY, "example")
        self._invites = expression is None or gallery is not None  # Who brings a text needs no cards.
        if expression is not None:
            state["expression"] = expression
        elif gallery:
            state = self._example(next(iter(self._gallery))) | state
        super().__init__(**state)

    def _example(self, title: str) -> dict[str, Any]:
        example = self._gallery[title]
        named = {"values": dict(example.values), "matrices": dict(example.matrices)}
        return {"expression": example.expression, "d": example.d} | named

    def _build(self) -> Body:
        self._showing = Flag()
        self._editor = Editor("Integrand", "For example: abs(tr(U))^4")
        bind(self, "expression", self._editor)
        self._examples = w.Dropdown(options=[*self._gallery, _OWN], description="Examples")
        self._examples.observe(self._example_chosen, "value")
        show(self._examples, bool(self._gallery))
        self._cards = Cards(self._gallery if self._invites else {})
        self._ensemble = w.Dropdown(description="Ensemble")
        self._ensemble.observe(self._ensemble_chosen, "value")
        self._size = SizeControl.of(self, "d", "Size <i>d</i>")
        self._inputs = Inputs(self)
        self._history = History(self, self._editor)
        buttons = builder(self._edit)
        by_clicks = w.ToggleButton(description="Build by clicks", _dom_classes=("hw-fold-title",))
        by_clicks.observe(lambda change: show(buttons, change.new), "value")
        tools = group([by_clicks, self._history], "hw-row", "hw-tools")
        self._formula, self._key = View(), View("hw-follows")
        self._particular = View("hw-follows", urgent=True)
        self._legend = View("hw-reading-view", independent=True, quiet=True)
        self._notes = View("hw-notes", independent=True, quiet=True)
        self._folds = Folds(self)
        entry = group([self._editor, tools, buttons, self._error_view], "hw-column", "hw-entry")
        return Body(
            stage=[entry, self._formula, self._key, self._particular, self._notes, self._legend],
            side=[self._examples, self._size, self._inputs, self._ensemble],
            folds=list(self._folds.by_name.values()),
            below=[self._cards],
        )

    def _calls(self) -> Calls:
        setting = Setting(self.expression, self.d, tuple(self.values.items()), tuple(self.matrices.items()))
        titles = [title for title, example in self._gallery.items() if example.expression == self.expression]
        title = self._examples.value if self._examples.value in titles else next(iter(titles), "")
        with self._showing:
            self._examples.value = title or _OWN
        self._cards.mark(title if self._invites else "")
        for control in self._size, self._inputs:
            control.reach(_LARGEST_SLID_WHILE_SAMPLING if self._folds.distribution.wanted else _LARGEST_SLID)
        return {
            self._formula: partial(jobs.integral, setting),
            self._particular: partial(
                jobs.particular, setting, self._gallery[title].caption if title else ""
            ),
            self._key: partial(jobs.key, setting),
            self._legend: partial(jobs.reading, setting._replace(matrices=())),
            self._notes: partial(jobs.notes, setting),
            **self._folds.calls(
                setting, lambda view: self._runner and self._runner.outcome(view), self._formula
            ),
        }

    def _arrived(self, view: View, outcome: Outcome) -> None:
        details = outcome.details if isinstance(outcome, Answer) else None
        if view is self._formula:
            set_class(self, "hw-refused", details is None)
        elif isinstance(details, Needs):
            self._inputs.provide(details)
            show(self._size, "d" in details.scalars)
            show(self._ensemble, len(details.ensembles) > 1)
            with self._showing:
                if self._ensemble.options != tuple(details.ensembles):
                    self._ensemble.options = tuple(details.ensembles)
                self._ensemble.value = details.ensemble if details.ensemble in details.ensembles else None
        if details is not None or isinstance(outcome, NotPolynomialError):
            self._folds.offer(details)  # They say which folds are of use, or are the data for a fold's files.
            self._refresh()

    def _replace(self, state: dict[str, Any]) -> None:
        """Change the state by a click, which is one step of the history."""
        with self._history.step():
            self._set_state(state)

    def _example_chosen(self, change: Any) -> None:
        with ui_lock:
            if not self._showing:
                self._choose_example(change.new)

    def _choose_example(self, title: str) -> None:
        if title in self._gallery:
            with self._showing:
                self._examples.value = title  # Several examples may share a text.
            self._replace(self._example(title))
            self._refresh()

    def _ensemble_chosen(self, change: Any) -> None:
        # A text that cannot be read stays as it is, under its error.
        with ui_lock, contextlib.suppress(HaarError):
            if not self._showing and change.new is not None:
                self._replace({"expression": with_ensemble(self.expression, change.new)})

    def _choose_reading(self, text: str) -> None:
        with ui_lock:
            if text == jobs.SAMPLE.text:
                self._folds.check.toggle.value = True
            else:
                self._replace({"expression": text})

    def _edit(self, change: Callable[[Text], Text]) -> None:
        """Apply a button of the builder to the text."""
        with ui_lock, self._editor.hold_sync():
            selection = self._editor.selection and tuple(self._editor.selection)
            value = getattr(self.result, "value", None)
            untouched = self._history.is_at_start and not selection
            opening = self.expression == IntegralPanel.expression.default_value
            edited = change(
                Text(
                    self.expression,
                    selection,
                    value is not None and not value.is_Matrix,
                    untouched and opening,
                )
            )
            self._replace({"expression": edited.text})
            self._editor.selection = edited.selection

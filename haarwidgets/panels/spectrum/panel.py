"""The widgets of the spectrum panel."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets as w
import traitlets

from haarwidgets.panels.base import Body, Panel
from haarwidgets.panels.galleries import entries_of
from haarwidgets.panels.integral.compute.reading import Needs
from haarwidgets.panels.integral.inputs import Inputs
from haarwidgets.panels.integral.jobs import notes, reading
from haarwidgets.panels.integral.setting import Setting
from haarwidgets.panels.markup import Answer
from haarwidgets.panels.parts import (
    Cards,
    Editor,
    Fold,
    History,
    SizeControl,
    View,
    bind,
    choice,
    group,
    show,
)
from haarwidgets.panels.runner import Calls, Outcome
from haarwidgets.panels.spectrum import jobs
from haarwidgets.panels.spectrum.gallery import GALLERY
from haarwidgets.panels.traits import Matrices, Values, Whole

_SLIDER_END = 200


class SpectrumPanel(Panel):
    """Samples the eigenvalues of `expression`, a square matrix. `result` has them, one row a draw.

    `d`, `values`, `matrices` and `gallery` are as in `IntegralPanel`; a size that is left open is chosen.
    `samples` is the number of draws, or None for as many as make a smooth picture.
    `view` is "eigenvalues" or "spacings".
    """

    _tab = "spectrum"
    _title = "Spectra"
    _intro = (
        "The eigenvalues of a random matrix, from many draws. Their density depends on the matrix, "
        "but their spacings mostly on its symmetry alone."
    )

    expression = traitlets.Unicode(next(iter(GALLERY.values())).expression).tag(state=True)
    d = Whole(100, allow_none=True).tag(state=True)
    values = Values().tag(state=True)
    matrices = Matrices().tag(state=True)
    samples = Whole(None, allow_none=True).tag(state=True)
    view = traitlets.Enum(["eigenvalues", "spacings"], "eigenvalues").tag(state=True)

    def __init__(
        self,
        expression: str | None = None,
        *,
        gallery: Mapping[str, Any] | Sequence[str] | None = None,
        **state: Any,
    ) -> None:
        self._gallery = entries_of(gallery, GALLERY, "example")
        if expression is not None:
            state = {"expression": expression, "d": None} | state
        elif gallery:
            state = self._example(next(iter(self._gallery))) | state
        super().__init__(**state)

    def _example(self, title: str) -> dict[str, Any]:
        example = self._gallery[title]
        named = {"values": dict(example.values), "matrices": dict(example.matrices)}
        return {"expression": example.expression, "d": example.d, "view": example.view} | named

    def _build(self) -> Body:
        self._chosen = ""
        editor = Editor("Matrix", "For example: U + U†")
        bind(self, "expression", editor)
        view = choice("Show", {"Eigenvalues": "eigenvalues", "Spacings": "spacings"})
        bind(self, "view", view)
        self._size = SizeControl("Size <i>d</i>", _SLIDER_END, symbolic=False)
        bind(self, "d", self._size)
        self._inputs = Inputs(self, most=2 * _SLIDER_END)
        self._history = History(self, editor)
        self._cards = Cards(self._gallery, averaged=False)
        self._picture, self._moments = View("hw-figure"), View()
        self._legend = View("hw-reading-view", independent=True, quiet=True)
        self._notes = View(independent=True, quiet=True)
        self._take_away = Fold("Take away")
        entry = group([editor, self._history, self._error_view], "hw-column", "hw-entry")
        return Body(
            stage=[entry, self._notes, group([self._picture, self._moments], "hw-beside"), self._legend],
            side=[view, self._size, self._inputs, self._draws_menu()],
            folds=[self._take_away],
            below=[self._cards],
        )

    def _draws_menu(self) -> w.Dropdown:
        """A menu cannot hold None, so 0 stands for it. A number that the menu lacks leaves it blank."""
        counts = {"Enough for a picture": 0} | {f"{10**k:,}": 10**k for k in range(6)}
        menu = w.Dropdown(options=counts, description="Draws")

        def to_menu(samples: int | None) -> int | None:
            return 0 if samples is None else samples if samples and samples in counts.values() else None

        def from_menu(count: int | None) -> int | None:
            return self.samples if count is None else count or None

        traitlets.link((self, "samples"), (menu, "value"), (to_menu, from_menu))
        return menu

    def _calls(self) -> Calls:
        setting = Setting(self.expression, self.d, tuple(self.values.items()), tuple(self.matrices.items()))
        titles = [title for title, example in self._gallery.items() if example.expression == self.expression]
        title = self._chosen if self._chosen in titles else next(iter(titles), "")
        self._cards.mark(title)
        look = jobs.Look(self.view)
        if example := self._gallery.get(title):
            caption = example.caption if self.view == example.view else ""
            look = jobs.Look(self.view, example.law, example.spacing, caption)
        return {
            self._picture: partial(jobs.picture, setting, self.samples, look),
            self._legend: partial(reading, setting._replace(matrices=()), "Random"),
            self._notes: partial(notes, setting),
            self._moments: partial(jobs.moments, setting, self.samples),
            self._take_away: partial(jobs.take_away, setting, self.samples, look),
        }

    def _arrived(self, view: View, outcome: Outcome) -> None:
        if isinstance(outcome, Answer) and isinstance(outcome.details, Needs):
            self._inputs.provide(outcome.details)
            show(self._size, "d" in outcome.details.scalars)

    def _choose_example(self, title: str) -> None:
        if title in self._gallery:
            self._chosen = title  # Several examples may share a text.
            with self._history.step():
                self._set_state(self._example(title))
            self._refresh()

    def _choose_reading(self, text: str) -> None:
        with self._history.step():
            self._set_state({"expression": text})

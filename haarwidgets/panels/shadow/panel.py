"""The widgets of the shadow panel."""

from functools import partial
from typing import Any

import ipywidgets as w
import traitlets

from haarwidgets.errors import HaarError
from haarwidgets.panels.base import Body, Panel
from haarwidgets.panels.parts import Fold, MatrixEditor, SizeControl, View, bind, choice, samples_menu
from haarwidgets.panels.runner import Calls, Outcome
from haarwidgets.panels.shadow import jobs
from haarwidgets.panels.shadow.compute import MOMENTS, PURE_MOMENTS, ShadowSetting
from haarwidgets.panels.shadow.render import moment_text
from haarwidgets.panels.traits import MatrixText, Whole, Wholes
from haarwidgets.shadows import STATES

_STATES = {"Pure": "pure", "Real": "real", "Product": "product", "Entangled": "entangled"}
_TIPS = [
    "Uniform unit vectors; X is d×d",
    "Uniform real unit vectors; X is d×d",
    "Products of two unit vectors; X is d²×d²",
    "Maximally entangled states; X is d²×d²",
]


class ShadowPanel(Panel):
    """The numerical shadow of `matrix`: the distribution of z = ⟨ψ|X|ψ⟩ over random `states`.

    `matrix` is the name of a preset, a matrix as text, nested lists or an array. `result` is the
    `Result` for E[z^p z̄^q], where `moment` is (p, q). With `d=None`, a typed matrix decides the size,
    and a preset leaves only the formula.
    """

    _tab = "shadow"
    _title = "Shadows"
    _intro = (
        "The numerical shadow of a matrix <i>X</i> is the distribution of <i>z</i> = ⟨ψ|<i>X</i>|ψ⟩ over "
        "random states ψ.<br>Its moments are Haar integrals, so they are known exactly."
    )

    matrix = MatrixText("triangular").tag(state=True)
    d = Whole(2, allow_none=True).tag(state=True)
    states = traitlets.Enum(list(STATES), "entangled").tag(state=True)
    moment = Wholes((1, 1), length=2).tag(state=True)
    samples = Whole(20_000).tag(state=True)

    def _build(self) -> Body:
        self._formula, self._plot = View(), View("hw-figure")
        self._matrix = View()
        self._editor = MatrixEditor("Matrix <i>X</i>", symbolic=False)
        states = choice("States", _STATES)
        states.tooltips = _TIPS
        states.observe(self._states_chosen, "value")
        self._moments = moment = w.Dropdown(options=self._moment_options(), description="Moment")
        self.observe(self._offer_moments, "states")
        for name, control in ("matrix", self._editor), ("states", states), ("moment", moment):
            bind(self, name, control)
        self._to_fit: ShadowSetting | None = None
        self.observe(self._ask_for_fit, "states")
        size = SizeControl.of(self, "d", "Size <i>d</i>", most=6)
        self._table = Fold("Exact and sampled moments", samples_menu(self))
        self._take_away = Fold("Take away")
        return Body(
            stage=[self._error_view, self._plot, self._formula],
            side=[states, size, moment, self._editor, self._matrix],
            folds=[self._table, self._take_away],
        )

    def _calls(self) -> Calls:
        rows = (self.d or 2) ** STATES[self.states].factors
        self._editor.shape = rows, rows
        p, q = self.moment
        setting = ShadowSetting(self.matrix, self.d, self.states)
        return {
            self._formula: partial(jobs.moment, setting, (p, q)),
            self._matrix: partial(jobs.matrix, setting),
            self._plot: partial(jobs.plot, setting, self.samples),
            self._table: partial(
                jobs.table, setting, self.samples, max(p + q, 4) if self.states == "pure" else 4
            ),
            self._take_away: partial(jobs.take_away, setting, (p, q), self.samples),
        }

    def _moment_options(self) -> list[tuple[str, tuple[int, int]]]:
        moments = PURE_MOMENTS if self.states == "pure" else MOMENTS
        return [(moment_text(*powers), powers) for powers in moments]

    def _offer_moments(self, _: Any) -> None:
        """A menu that gets new entries jumps to the first, which must not change the moment."""
        if len(options := self._moment_options()) != len(self._moments.options):
            with self.hold_trait_notifications():
                moment, self._moments.options = self.moment, options
                self.moment = moment
            self._moments.value = moment if moment in dict(options).values() else self._moments.value

    def _states_chosen(self, change: Any) -> None:
        """A click on other states leaves a high moment, which is quick only for pure ones."""
        if self.states == "pure" and change.new != "pure" and sum(self.moment) > sum(MOMENTS[-1]):
            self.moment = (1, 1)

    def _ask_for_fit(self, _: Any) -> None:
        self._to_fit = ShadowSetting(self.matrix, self.d, self.states)

    def _arrived(self, view: View, outcome: Outcome) -> None:
        """When the kind of state changes under one's own matrix, d takes the one value that fits."""
        if view is self._formula:
            asked, self._to_fit = self._to_fit == ShadowSetting(self.matrix, self.d, self.states), None
            readings = outcome.readings if asked and isinstance(outcome, HaarError) else ()
            if len(readings) == 1 and readings[0].text.isdecimal():
                self._error_view.fill(None)
                self._choose_reading(readings[0].text)

    def _choose_reading(self, text: str) -> None:
        self._set_state({"states": text} if text in STATES else {"d": int(text)})

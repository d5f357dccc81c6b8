"""The widgets of the Weingarten panel."""

import contextlib
from functools import partial
from typing import Any

import ipywidgets as w
import traitlets

from haarwidgets.combinatorics.partitions import Partition, partitions
from haarwidgets.errors import HaarError
from haarwidgets.panels.base import Body, Panel
from haarwidgets.panels.notation import partition_text
from haarwidgets.panels.parts import (
    Flag,
    Fold,
    RangeControl,
    SizeControl,
    View,
    bind,
    choice,
    dispose,
    group,
    html,
)
from haarwidgets.panels.runner import Calls
from haarwidgets.panels.traits import Partitions, Whole, Wholes
from haarwidgets.panels.weingarten import jobs
from haarwidgets.panels.weingarten.selection import GROUPS, MOST_TYPES, Selection

_MOST_CHIPS = 77
"""The cycle types of n = 12. Past that, the others are chosen from Python or in a link."""


class WeingartenPanel(Panel):
    """The Weingarten functions of order `n`: their formulas, and their exact values plotted against d.

    `result` maps each cycle type that is shown to its value for `group` at `d`, or to its formula if
    `d` is None. An empty `cycle_types` or `d_range` leaves the choice to the panel.
    """

    _tab = "weingarten"
    _title = "Weingarten"
    _intro = (
        "Every moment of degree <i>n</i> is a sum of Weingarten functions Wg(σ, <i>d</i>).<br>They depend "
        "only on the cycle type of σ, and for large enough <i>d</i> they are rational functions of <i>d</i>."
    )

    n = Whole(3).tag(state=True)
    cycle_types = Partitions().tag(state=True)
    group = traitlets.Enum(list(GROUPS), "unitary").tag(state=True)
    overlay = traitlets.Bool(False).tag(state=True)
    d = Whole(None, allow_none=True).tag(state=True)
    d_range = Wholes().tag(state=True)
    scale = traitlets.Enum(["linear", "log", "scaled"], "linear").tag(state=True)

    def _build(self) -> Body:
        self._showing = Flag()
        self._formulas, self._plot = View(), View("hw-figure")
        self._characters = Fold("Characters and Young diagrams")
        self._take_away = Fold("Take away")
        groups = choice("Group", {f"{known.letter}(d)": name for name, known in GROUPS.items()})
        overlay = w.Checkbox(description="Overlay all three", indent=False)
        scales = choice("Scale", {"Linear": "linear", "Signed log": "log", "Large d": "scaled"})
        scales.tooltips = ["", "", "Multiplied by d^(n+|σ|)"]
        for name, control in ("group", groups), ("overlay", overlay), ("scale", scales):
            bind(self, name, control)
        self._range = RangeControl("Range of <i>d</i>", "follow n")
        bind(self, "d_range", self._range)
        self._range.remove_class("hw-field-d_range")  # Each of its boxes holds only half of that field.
        self._chips: list[w.ToggleButton] = []
        self._offered: list[Partition] = []
        self._chip_box = group([], "hw-chips")
        self.observe(self._drop_foreign_types, "n")
        return Body(
            stage=[self._error_view, self._plot, self._formulas],
            side=[
                group([groups, overlay], "hw-column", "hw-tight"),
                SizeControl.of(self, "n", "Order <i>n</i>", most=12),
                group([html("Cycle types", "hw-label"), self._chip_box], "hw-column", "hw-tight"),
                scales,
                self._range,
                Fold("Values at one size", SizeControl.of(self, "d", "Size <i>d</i>", most=12)),
            ],
            folds=[self._characters, self._take_away],
        )

    def _calls(self) -> Calls:
        selection = self._selection()
        with self._showing, contextlib.suppress(HaarError):  # The jobs report it.
            self._show_chips(selection.types())
            self._range.automatic = selection.span(())
        return {
            self._formulas: partial(jobs.formulas, selection, self.d),
            self._plot: partial(jobs.plot, selection, self.d_range, self.scale),
            self._characters: partial(jobs.characters, selection, self.d),
            self._take_away: partial(jobs.take_away, selection, self.d, self.d_range, self.scale),
        }

    def _choose_reading(self, text: str) -> None:
        self.d = int(text)

    def _selection(self) -> Selection:
        return Selection(self.n, self.cycle_types, self.group, self.overlay)

    def _drop_foreign_types(self, change: Any) -> None:
        if all(sum(shape) == change.old for shape in self.cycle_types):
            self.cycle_types = ()

    def _show_chips(self, chosen: tuple[Partition, ...]) -> None:
        offered = partitions(self.n)[::-1][:_MOST_CHIPS]
        self._offered = [*offered, *(shape for shape in chosen if shape not in offered)]
        while len(self._chips) < len(self._offered):
            self._chips.append(w.ToggleButton())
            self._chips[-1].observe(self._chip_clicked, "value")
        for chip, shape in zip(self._chips, self._offered, strict=False):
            with chip.hold_sync():
                chip.description, chip.value = partition_text(shape), shape in chosen
        self._chips, spare = self._chips[: len(self._offered)], self._chips[len(self._offered) :]
        self._chip_box.children = tuple(self._chips)
        dispose(*spare)

    def _chip_clicked(self, change: Any) -> None:
        if self._showing or change.owner not in self._chips:
            return
        clicked = self._offered[self._chips.index(change.owner)]
        with contextlib.suppress(HaarError):
            others = [shape for shape in self._selection().types() if shape != clicked]
            # The last type stays, and one too many takes the place of the oldest.
            self.cycle_types = ([*others, clicked] if change.new or not others else others)[-MOST_TYPES:]
        self._refresh()

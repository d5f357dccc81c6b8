"""The control for a size."""

import re
from typing import Any

import ipywidgets as w
import traitlets

from haarwidgets.errors import shown
from haarwidgets.panels.parts.basics import bind, set_class, show


class SizeControl(w.Box):
    """A slider up to `most` and a box for any number. With `symbolic`, a button sets `value` to None.

    `label` is trusted HTML. The value is not checked here: a visitor can send any number.
    """

    value = traitlets.Int(None, allow_none=True)

    def __init__(self, label: str, most: int = 8, symbolic: bool = True, least: int = 1) -> None:
        self._slider = w.IntSlider(min(least + 2, most), min=least, max=most, readout=False)
        self._number = w.Text(description=label, description_allow_html=True, continuous_update=False)
        self._number.placeholder = "any" if symbolic else ""
        self._symbolic = w.ToggleButton(description="symbolic", tooltip="Give a formula for every size")
        self._showing, self._may_be_symbolic = False, symbolic
        show(self._symbolic, symbolic)
        super().__init__([self._number, self._slider, self._symbolic], _dom_classes=("hw-size",))
        self._show()
        self.observe(self._show, "value")
        self._slider.observe(self._changed, "value")
        self._number.observe(self._typed, "value")
        self._symbolic.observe(self._toggled, "value")

    @classmethod
    def of(cls, owner: traitlets.HasTraits, name: str, label: str, most: int = 8) -> "SizeControl":
        """A control that is tied to a trait, and can be symbolic if the trait can be None."""
        control = cls(label, most, symbolic=owner.traits()[name].allow_none)
        bind(owner, name, control)
        return control

    def _changed(self, change: Any) -> None:
        if not self._showing:
            self.value = change.new

    def _typed(self, change: Any) -> None:
        """What is no whole number is put back to the value in force."""
        if not self._showing:
            if re.fullmatch(r"-?[0-9]{1,18}", text := change.new.strip()):
                self.value = int(text)
            elif not text and self._may_be_symbolic:
                self.value = None
            self._show()

    def _toggled(self, change: Any) -> None:
        if not self._showing and self._may_be_symbolic:
            self.value = None if change.new else self._slider.value

    def _show(self, _: Any = None) -> None:
        self._showing = True
        try:
            self._symbolic.value = self.value is None
            set_class(self, "hw-symbolic", self.value is None)
            self._number.value = "" if self.value is None else shown(self.value)
            if self.value is not None:
                self._slider.value = max(self._slider.min, min(self.value, self._slider.max))
        finally:
            self._showing = False

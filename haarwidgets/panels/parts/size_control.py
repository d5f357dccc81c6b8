"""The control for a size."""

from typing import Any

import ipywidgets as w
import traitlets

from haarwidgets.panels.parts.basics import bind, set_class, show

_LARGEST_IN_A_BROWSER = 2**53


class SizeControl(w.Box):
    """A slider up to `most` and a box for any number. With `symbolic`, a button sets `value` to None.

    `label` is trusted HTML. The value is not checked here: a visitor can send any number.
    """

    value = traitlets.Int(None, allow_none=True)

    def __init__(self, label: str, most: int = 8, symbolic: bool = True, least: int = 1) -> None:
        self._slider = w.IntSlider(min(least + 2, most), min=least, max=most, readout=False)
        self._number = w.IntText(self._slider.value, description=label, description_allow_html=True)
        self._symbolic = w.ToggleButton(description="symbolic", tooltip="Give a formula for every size")
        self._showing, self._may_be_symbolic = False, symbolic
        show(self._symbolic, symbolic)
        super().__init__([self._number, self._slider, self._symbolic], _dom_classes=("hw-size",))
        self._show()
        self.observe(self._show, "value")
        self._slider.observe(self._changed, "value")
        self._number.observe(self._changed, "value")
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

    def _toggled(self, change: Any) -> None:
        if not self._showing and self._may_be_symbolic:
            self.value = None if change.new else self._number.value

    def _show(self, _: Any = None) -> None:
        self._showing = True
        try:
            self._symbolic.value = self.value is None
            set_class(self, "hw-symbolic", self.value is None)
            if self.value is not None:
                self._slider.value = self._number.value = max(
                    -_LARGEST_IN_A_BROWSER, min(self.value, _LARGEST_IN_A_BROWSER)
                )
        finally:
            self._showing = False

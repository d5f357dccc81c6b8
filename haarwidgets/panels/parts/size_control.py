"""The controls for a size, and for a range of sizes."""

import re
from html import escape
from typing import Any

import ipywidgets as w
import traitlets

from haarwidgets.errors import shown
from haarwidgets.panels.parts.basics import Flag, bind, html, set_class, show


def _whole(text: str) -> int | None:
    return int(text) if re.fullmatch(r"-?[0-9]{1,18}", text.strip()) else None


class NumberControl(w.Box):
    """A control whose boxes take whole numbers. Any other text stays in its box, with a complaint."""

    def __init__(self, children: list[w.Widget], *classes: str) -> None:
        self._complaint = html("", "hw-complaint", "hw-hidden")
        self._showing = Flag()
        super().__init__([*children, self._complaint], _dom_classes=("hw-size", *classes))
        self.show_value()
        self.observe(self.show_value, "value")

    def show_value(self, _: Any = None) -> None:
        """Show the value in force, in place of any typo."""
        with self._showing:
            self._fill()
            self._complain("")

    def _fill(self) -> None:
        raise NotImplementedError

    def _complain(self, text: str) -> None:
        self._complaint.value = f'<span role="alert">{escape(text)}</span>' if text else ""
        show(self._complaint, bool(text))
        set_class(self, "hw-invalid", bool(text))


class SizeControl(NumberControl):
    """A slider up to `most` and a box for any number. With `symbolic`, a button sets `value` to None.

    `label` is trusted HTML. The value is not checked here: a visitor can send any number.
    """

    value = traitlets.Int(None, allow_none=True)

    def __init__(self, label: str, most: int = 8, symbolic: bool = True, least: int = 1) -> None:
        self._slider = w.IntSlider(min(least + 2, most), min=least, max=most, readout=False)
        self._number = w.Text(description=label, description_allow_html=True, continuous_update=False)
        self._number.placeholder = "any" if symbolic else ""
        self._symbolic = w.ToggleButton(description="symbolic", tooltip="Give a formula for every size")
        self._may_be_symbolic = symbolic
        show(self._symbolic, symbolic)
        super().__init__([self._number, self._slider, self._symbolic])
        self._slider.observe(self._slid, "value")
        self._number.observe(self._typed, "value")
        self._symbolic.observe(self._toggled, "value")

    @classmethod
    def of(cls, owner: traitlets.HasTraits, name: str, label: str, most: int = 8) -> "SizeControl":
        """A control that is tied to a trait, and can be symbolic if the trait can be None."""
        control = cls(label, most, symbolic=owner.traits()[name].allow_none)
        bind(owner, name, control)
        return control

    def reach(self, most: int) -> None:
        """Let the slider go up to another size. The value stays as it is."""
        if most != self._slider.max:
            with self._showing:
                self._slider.max = most
            self.show_value()

    def show_text(self, text: str) -> None:
        """Show a size that is kept as text, and so need not be a number."""
        self.value = _whole(text)
        if text and self.value is None:
            with self._showing:
                self._number.value, self._symbolic.value = text, False

    def _slid(self, change: Any) -> None:
        if not self._showing:
            self.value = change.new

    def _typed(self, change: Any) -> None:
        if self._showing:
            return
        text = change.new.strip()
        if _whole(text) is not None or (not text and self._may_be_symbolic):
            self.value = _whole(text)
            self.show_value()
        else:
            still = "symbolic" if self.value is None else shown(self.value)
            self._complain(f"{shown(text)} is not a whole number, so this is still {still}.")

    def _toggled(self, change: Any) -> None:
        if not self._showing and self._may_be_symbolic:
            self.value = None if change.new else self._slider.value

    def _fill(self) -> None:
        self._symbolic.value = self.value is None
        set_class(self, "hw-symbolic", self.value is None)
        self._number.value = "" if self.value is None else shown(self.value)
        if self.value is not None:
            self._slider.value = max(self._slider.min, min(self.value, self._slider.max))


class RangeControl(NumberControl):
    """Boxes for a first and a last size. While `value` is empty, they show `automatic`.

    `label` is trusted HTML, and `follow` the text of the button that empties `value`.
    """

    value = traitlets.Tuple()
    automatic = traitlets.Tuple()

    def __init__(self, label: str, follow: str) -> None:
        self._boxes = [
            w.Text(description=text, description_allow_html=True, continuous_update=False)
            for text in (label, "to")
        ]
        self._follow = w.ToggleButton(description=follow, tooltip="Leave the range to the panel")
        super().__init__([self._boxes[0], self._boxes[1].add_class("hw-range-end"), self._follow], "hw-range")
        self.observe(self.show_value, "automatic")
        for box in self._boxes:
            box.observe(self._typed, "value")
        self._follow.observe(self._toggled, "value")

    def _typed(self, _: Any) -> None:
        if self._showing:
            return
        if typos := [box.value for box in self._boxes if _whole(box.value) is None]:
            self._complain(f"{shown(typos[0])} is not a whole number, so the range is as it was.")
        else:
            self.value = tuple(_whole(box.value) for box in self._boxes)
            self.show_value()

    def _toggled(self, change: Any) -> None:
        if not self._showing:
            self.value = () if change.new else self.automatic

    def _fill(self) -> None:
        ends = self.value or self.automatic
        for box, end in zip(self._boxes, (0, -1), strict=True):
            box.value = shown(ends[end]) if ends else ""
        self._follow.value = not self.value

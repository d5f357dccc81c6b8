"""The buttons that build an integrand."""

from collections.abc import Callable
from functools import partial

import ipywidgets as w

from haarwidgets.panels.integral.draft import FACTORS, PRODUCT, TENSOR, WRAPPERS, Text
from haarwidgets.panels.parts import button, group, html


def builder(edit: Callable[[Callable[[Text], Text]], None]) -> w.Box:
    """A box of buttons. Each calls `edit` with the change that it makes to the editor's text."""
    join = w.ToggleButtons(options=[("⊗", TENSOR), ("product", PRODUCT)], description="Join the next by")

    def add(factor: str) -> None:
        edit(lambda text: text.with_factor(factor, join.value))

    def labelled(label: str, buttons: list[w.Button]) -> w.Box:
        return group([html(label, "hw-label"), group(buttons, "hw-chips")], "hw-column", "hw-tight")

    factors = [button(factor, partial(add, factor)) for factor in FACTORS]
    wrappers = [
        button(name, partial(edit, partial(Text.wrapped, wrap=wrap)), tooltip=tip)
        for name, (wrap, tip) in WRAPPERS.items()
    ]
    fresh = button("Start again", partial(edit, lambda _: Text("")), "hw-quiet")
    parts = [labelled("Add a factor", factors), join, labelled("Wrap it in", wrappers), fresh]
    return group(parts, "hw-row", "hw-builder", "hw-hidden")

"""Stock widgets with the classes of the stylesheet, and the means to tie them to state."""

import threading
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from importlib.resources import files
from typing import Any

import ipywidgets as w
import traitlets

ui_lock = threading.Condition(threading.RLock())
"""Guards the widgets and state of all panels, and is notified when a job ends.

Cells, the callbacks of controls and the callbacks of jobs run on three threads.
There is one lock for all panels because linked panels change each other.
"""


class Flag:
    """True within its `with` blocks, which may nest. By it an observer tells our changes from the user's."""

    def __init__(self) -> None:
        self._depth = 0

    def __enter__(self) -> None:
        self._depth += 1

    def __exit__(self, *_: object) -> None:
        self._depth -= 1

    def __bool__(self) -> bool:
        return self._depth > 0


def group(children: Iterable[w.Widget], *classes: str) -> w.Box:
    """A box that the stylesheet lays out. Useful classes are `hw-row`, `hw-column` and `hw-chips`."""
    return w.Box(list(children), _dom_classes=classes or ("hw-column",))


def html(value: str = "", *classes: str, math: bool = False) -> w.HTML:
    """Trusted HTML. With `math`, what `markup.math` marks in it is typeset."""
    return (w.HTMLMath if math else w.HTML)(value, _dom_classes=("hw-text", *classes))


def button(text: str, action: Callable[[], Any], *classes: str, tooltip: str | None = None) -> w.Button:
    """A button. The class `hw-quiet` makes it look like a link."""
    widget = w.Button(description=text, tooltip=tooltip, _dom_classes=classes)
    widget.on_click(lambda _: action())
    return widget


def choice(label: str, options: dict[str, Any]) -> w.ToggleButtons:
    """A few alternatives side by side. `options` maps their labels to their values."""
    return w.ToggleButtons(description=label, options=list(options.items()))


def samples_menu(owner: traitlets.HasTraits) -> w.Dropdown:
    """A menu for the trait `samples` of `owner`."""
    menu = w.Dropdown(options=[(f"{2 * 10**k:,}", 2 * 10**k) for k in range(2, 7)], description="Samples")
    bind(owner, "samples", menu.add_class("hw-inline"))
    return menu


def set_class(widget: w.DOMWidget, name: str, wanted: bool) -> None:
    """Give a widget a class, or take it away."""
    (widget.add_class if wanted else widget.remove_class)(name)


def show(widget: w.DOMWidget, visible: bool) -> None:
    """Show or hide a widget."""
    set_class(widget, "hw-hidden", not visible)


def mark_field(control: w.DOMWidget, field: str) -> None:
    """Tell the browser which field of a link is typed in a control, such as `d` or `matrices.X`.

    A link or a reload then has what is in the text box, even before the kernel does.
    """
    control.add_class(f"hw-field-{field}")


def bind(owner: traitlets.HasTraits, name: str, control: w.Widget) -> None:
    """Keep the trait `name` of `owner` and the `value` of `control` equal.

    Unlike `traitlets.link`, a control that cannot hold a value (a slider past its end, a menu
    without that entry) does not change the owner's.
    """
    echoing = Flag()

    def to_control(_: Any = None) -> None:
        with ui_lock, echoing:
            try:
                control.value = getattr(owner, name)
            except (traitlets.TraitError, TypeError):  # The second is what a menu raises for a tuple.
                control.value = None

    def to_owner(change: Any) -> None:
        with ui_lock:
            if not echoing:
                setattr(owner, name, change.new)

    to_control()
    mark_field(control, name)
    owner.observe(to_control, name)
    control.observe(to_owner, "value")


def descendants(widget: w.Widget) -> Iterator[w.Widget]:
    """The widgets within a box, at any depth."""
    for child in getattr(widget, "children", ()):
        yield child
        yield from descendants(child)


def dispose(*widgets: w.Widget) -> None:
    """Close widgets with all that they hold. A widget that is merely dropped is never freed."""
    for widget in widgets:
        for part in [*descendants(widget), widget]:
            for helper in getattr(part, "layout", None), getattr(part, "style", None):
                if helper is not None:
                    helper.close()
            part.close()


def stylesheet() -> w.HTML:
    """An invisible widget that brings the stylesheet into the page."""
    return html(f"<style>{_css()}</style>", "hw-hidden")


@cache
def _css() -> str:
    sheets = [
        own for own in files("haarwidgets.panels").joinpath("styles").iterdir() if own.name.endswith(".css")
    ]
    sheets.sort(key=lambda sheet: (sheet.name != "common.css", sheet.name))
    return "".join(sheet.read_text(encoding="utf-8") for sheet in sheets)

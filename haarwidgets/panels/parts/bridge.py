"""The browser side of a panel or an explorer."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

from haarwidgets.panels.address import address
from haarwidgets.panels.parts.basics import ui_lock
from haarwidgets.panels.parts.script import script


class Bridge(anywidget.AnyWidget):
    """Shows "Copy link", keeps the page's address, and repairs its box's widgets after a lost connection.

    It also serves the copy buttons in the box's HTML, and the keys for undo and redo. `used` is called
    after each action of a visitor in the box, and one of the `actions` after a click on a
    `markup.action_button`.
    """

    _esm = script("bridge.js")

    owner = traitlets.Unicode(help="The model id of the box.").tag(sync=True)
    tab = traitlets.Unicode(help="The panel's name in a link.").tag(sync=True)
    query = traitlets.Unicode(
        None, allow_none=True, help="The query of the link; empty if it is too long, and None for no button."
    ).tag(sync=True)
    notice = traitlets.Unicode(help="A warning about the link that opened the page.").tag(sync=True)

    def __init__(
        self, box: w.Box, used: Callable[["Bridge"], None], actions: Mapping[str, Callable[[str], None]] = {}
    ) -> None:
        super().__init__(owner=box.model_id, _dom_classes=("hw-bridge",))
        self._box, self._used, self._actions = box, used, actions
        self.on_msg(self._received)

    def _received(self, _: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        with ui_lock:
            match message:
                case {"ping": ping}:
                    self.send({"pong": ping})
                case {"used": _}:
                    self._used(self)
                case {"action": str(action), "text": str(text)} if action in self._actions:
                    self._actions[action](text)
                case {"piece": {"digest": str(digest), "start": int(start)}}:
                    address.receive(digest, start, bytes(buffers[0]))
                case {"open": {"query": str(query), "typed": dict(typed)}}:
                    address.open(self, query, typed)
                case {"resend": _}:
                    for part in _own_parts(self._box):
                        part.send_state([key for key in part.keys if key not in ("_esm", "_view_count")])
                    address.resend(self)


def _own_parts(box: w.Widget) -> Iterator[w.Widget]:
    """A box and the widgets within it, short of the content of any panel, which has its own bridge."""
    yield box
    for child in getattr(box, "children", ()):
        yield from [child] if "hw-panel" in child._dom_classes else _own_parts(child)

"""The button that uploads a file."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from haarwidgets.panels.parts.script import script


class Upload(anywidget.AnyWidget):
    """Calls `receive` with a file's name and content. The browser itself refuses a file that is too large.

    It must, since Jupyter's server closes the connection on a message of more than 10 MiB.
    """

    _esm = script("upload.js")

    description = traitlets.Unicode("Upload a file").tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    most_bytes = traitlets.Int(10_000_000).tag(sync=True)
    reading = traitlets.Bool(False).tag(sync=True)

    def __init__(self, receive: Callable[[str, bytes], None], kinds: str) -> None:
        super().__init__(_dom_classes=("hw-upload",))
        self.hint = f"{kinds}, up to {self.most_bytes // 10**6} MB"
        self.receive = receive
        self.on_msg(self._received)

    def _received(self, _: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        self.receive(str(message["name"])[:100], bytes(buffers[0]))
        self.send({"received": True})

import base64
import contextlib
import html
import io
import re

import ipywidgets as w
import pytest

from haarwidgets.panels.parts.basics import descendants
from haarwidgets.panels.parts.bridge import Bridge


class User:
    """Works a panel through its widgets, as the browser does."""

    def __init__(self, panel):
        self.panel = panel
        panel.wait(60)

    def control(self, label, kind=w.Widget):
        (found,) = (
            widget
            for widget in descendants(self.panel)
            if isinstance(widget, kind) and re.sub("<.*?>", "", getattr(widget, "description", "")) == label
        )
        return found

    def set(self, label, value):
        control = self.control(label)
        control.value = str(value) if isinstance(control, w.Text) else value
        self.panel.wait(60)

    def click(self, label):
        button = self.control(label, w.Button | w.ToggleButton)
        if isinstance(button, w.Button):
            button.click()
        else:
            button.value = not button.value
        self.panel.wait(60)

    def press(self, label):
        """Click the button in the HTML that starts with this text, such as a card."""
        page = "".join(self._texts())
        buttons = re.findall(r'data-hw-action="(\w+)" value="([^"]*)">(.*?)</button>', page, re.DOTALL)
        (message,) = (
            {"action": action, "text": html.unescape(text)}
            for action, text, content in buttons
            if html.unescape(re.search(r">([^<]+)", content)[1]) == label
        )
        self.panel._bridge._handle_custom_msg(message, [])
        self.panel.wait(60)

    def _texts(self):
        return [part.value for part in descendants(self.panel) if isinstance(part, w.HTML | w.HTMLMath)]

    @property
    def html(self):
        """All but the styles and the cards."""
        return "".join(t for t in self._texts() if not t.startswith(("<style>", '<div class="hw-cards">')))

    @property
    def query(self):
        return next(part.query for part in descendants(self.panel) if isinstance(part, Bridge) and part.query)

    def download(self, name):
        return base64.b64decode(re.search(f'download="{name}" href="data:[^,]*,(.*?)"', self.html)[1])

    def source(self, language):
        return html.unescape(
            re.search(f'<pre tabindex="0">([^<]*)</pre><button[^>]*>Copy {language}', self.html)[1]
        )

    def run_python(self):
        """The `result` of the Python that is offered, which must print it."""
        names, printed = {}, io.StringIO()
        with contextlib.redirect_stdout(printed):
            exec(self.source("Python"), names)
        assert printed.getvalue() == f"{names['result']}\n"
        return names["result"]


@pytest.fixture
def use():
    """`use(panel)` waits for a panel, gives its `User`, and closes it after the test."""
    users = []

    def start(panel):
        users.append(User(panel))
        return users[-1]

    yield start
    for user in users:
        user.panel.close()

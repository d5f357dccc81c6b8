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

    @property
    def html(self):
        texts = (part for part in descendants(self.panel) if isinstance(part, w.HTML | w.HTMLMath))
        return "".join(part.value for part in texts if not part.value.startswith("<style>"))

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

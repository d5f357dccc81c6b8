"""Real servers and a real Chromium, shared by the browser tests."""

import functools
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

if not hasattr(psutil.Process, "net_connections"):  # Its name before psutil 6.
    psutil.Process.net_connections = psutil.Process.connections

PATIENCE = int(os.environ.get("PATIENCE", 120))
"""Seconds until a test gives up on what should happen. Only a failing test waits that long."""

QUIET_CHROMIUM = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


class Server:
    """A command that serves something, and what it has printed."""

    def __init__(self, command, folder, environment=()):
        self.folder = Path(folder)
        self.output = ""
        self.process = subprocess.Popen(
            command,
            cwd=folder,
            env=os.environ | dict(environment),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                self.output += line

    def printed(self, pattern):
        """Wait until the output matches, and return the match."""
        deadline = time.monotonic() + PATIENCE
        while not (match := re.search(pattern, self.output)):
            assert self._reader.is_alive() and time.monotonic() < deadline, f"No {pattern}:\n{self.output}"
            time.sleep(0.05)
        return match

    @property
    def url(self):
        """The first address that it printed, with the token if there is one."""
        url = self.printed(r"http://(?:127\.0\.0\.1|localhost):[1-9]\S*")[0]
        # JupyterLab prints its address a moment before it listens.
        while not any(
            c.status == psutil.CONN_LISTEN for c in psutil.Process(self.process.pid).net_connections()
        ):
            assert self.process.poll() is None, self.output
            time.sleep(0.05)
        return url

    def kernels(self):
        """The processes of its kernels, by id."""
        found = {}
        for child in psutil.Process(self.process.pid).children():
            try:
                if match := re.search(r"kernel-([\w-]+)\.json", " ".join(child.cmdline())):
                    found[match[1]] = child
            except psutil.NoSuchProcess:
                continue
        return found

    def stop(self, how=signal.SIGTERM):
        """Stop it, and return its exit status."""
        self.process.send_signal(how)
        try:
            self.process.wait(PATIENCE)
        finally:
            self.process.kill()
        self._reader.join(5)
        return self.process.returncode


@pytest.fixture(scope="session")
def browser():
    """Chromium; or, with FIREFOX set to its path, a stock Firefox, driven by WebDriver BiDi."""
    expect.set_options(timeout=PATIENCE * 500)
    if path := os.environ.get("FIREFOX"):
        with sync_playwright() as playwright:
            yield playwright.firefox.launch(channel="moz-firefox", executable_path=path)
        return
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if path is None:
        reason = "Browser tests need Chromium: put chromium on PATH, or its path in CHROMIUM."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_CHROMIUM)


@pytest.fixture(scope="session")
def start_server(browser, tmp_path_factory):
    """Starts a command in an empty folder. Whatever still runs at the end of the session is stopped."""
    servers = []

    def start(*command, **environment):
        servers.append(Server(command, tmp_path_factory.mktemp("server"), environment))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture(scope="session")
def start_dashboard(start_server):
    """Starts the `haarwidgets` command on a free port, with further options."""

    def start(*options, **environment):
        command = (sys.executable, "-m", "haarwidgets", *options, "--no-browser", "--port=0")
        return start_server(*command, **environment)

    return start


@pytest.fixture(scope="session")
def dashboard(start_dashboard):
    """The dashboard, at `dashboard.url`."""
    return start_dashboard("--preheat=1")


@pytest.fixture(scope="session")
def lab(start_dashboard, tmp_path_factory):
    """JupyterLab from `haarwidgets lab`, with the course in `lab.folder`."""
    home = tmp_path_factory.mktemp("jupyter")
    config = {
        "LabApp": {
            "expose_app_in_browser": True,
            "news_url": None,
            "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
            "extension_manager": "readonly",
        }
    }
    (home / "jupyter_server_config.json").write_text(json.dumps(config))
    settings = home / "lab/user-settings/@jupyterlab"
    for name, values in {
        "apputils-extension/notification": {"fetchNews": "false"},
        "notebook-extension/tracker": {"windowingMode": "none"},
    }.items():
        (path := settings / f"{name}.jupyterlab-settings").parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    return start_dashboard("lab", ".", **dict.fromkeys(folders, str(home)))


def _pages(browser):
    contexts = []

    def new_page(width=1280, height=800, **options):
        contexts.append(browser.new_context(viewport={"width": width, "height": height}, **options))
        contexts[-1].set_default_timeout(PATIENCE * 500)
        if browser.browser_type.name == "chromium":
            contexts[-1].grant_permissions(["clipboard-read", "clipboard-write"])
        return contexts[-1].new_page()

    yield new_page
    for context in contexts:
        for page in context.pages:
            page.goto("about:blank")  # Leaving a page ends its kernel, and closing a context does not.
        context.close()


@pytest.fixture
def new_page(browser):
    """Opens blank pages, each as another visitor, and closes them after the test."""
    yield from _pages(browser)


@pytest.fixture(scope="module")
def new_module_page(browser):
    """As `new_page`, for a page that the tests of a module share."""
    yield from _pages(browser)


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture(scope="session")
def open_dashboard(dashboard):
    """`open_dashboard(page, expression="tr(U)", d=3)` opens that link, and waits until the page is drawn."""

    def open_link(page, **fields):
        page.goto(dashboard.url + ("?" + urlencode(fields) if fields else ""))
        expect(page.locator("#hw-loading")).to_have_count(0)
        assert not page.get_by_text("error when executing cell").count(), dashboard.output
        return page

    return open_link


@pytest.fixture(scope="session")
def run_in_lab(lab):
    """`run_in_lab(page, *cells)` runs code in a new notebook; with `name=`, it runs that notebook."""

    def run(page, *cells, name=None, url=None):
        if name is None:
            import nbformat

            name = f"test-{len(list(lab.folder.glob('test-*')))}.ipynb"
            kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
            notebook = nbformat.v4.new_notebook(metadata={"kernelspec": kernel})
            notebook.cells = [nbformat.v4.new_code_cell(cell) for cell in cells]
            nbformat.write(notebook, lab.folder / name)
        address = urlsplit(url or lab.url)
        page.goto(f"http://{address.netloc}/lab/tree/{name}?{address.query}&reset")
        page.wait_for_function(
            """name => {
                const notebook = window.jupyterapp?.shell.currentWidget;
                return notebook?.context?.path === name
                    && notebook.sessionContext.kernelDisplayStatus === 'idle';
            }""",
            arg=name,
        )
        page.evaluate("jupyterapp.shell.collapseLeft()")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
        return page

    return run


@pytest.fixture(scope="session")
def integral_panels(browser, open_dashboard, request):
    """Gives the one integral panel that all tests share in "voila", or in "lab": a new page takes seconds."""
    pages = _pages(browser)
    new_page = next(pages)

    @functools.cache
    def panel_in(host):
        page = new_page()
        if host == "voila":
            open_dashboard(page)
        else:
            request.getfixturevalue("run_in_lab")(page, "import haarwidgets as hw\nhw.IntegralPanel()")
        expect(page.locator(".hw-main mjx-container").first).to_be_visible()
        return page.locator(".hw-integral")

    yield panel_in
    next(pages, None)


@pytest.fixture
def panel(request, integral_panels):
    """The integral panel of the host that is its parameter. Leave it with d symbolic and no fold open."""
    return integral_panels(request.param)


@pytest.fixture(scope="session")
def assert_clean():
    """Asserts that a page shows no TeX error, no raw TeX, no broken widget and no traceback."""

    def check(page):
        # Typesetting follows the text by a moment, so raw TeX is a fault only if it stays.
        for formulas in page.locator(".widget-htmlmath-content:visible").element_handles():
            page.wait_for_function(r"box => !box.isConnected || !/\\[(\[]/.test(box.innerText)", arg=formulas)
        faults = "mjx-merror, mjx-mtext[style*=red], [data-mime-type='application/vnd.jupyter.stderr']"
        assert page.locator(faults).all_text_contents() == []
        text = page.locator("body").inner_text()
        for sign in (
            "Traceback",
            "error when executing",
            "Error displaying widget",
            "to show javascript error",
        ):
            assert sign not in text

    return check

"""The dashboard's server, as visitors and a lecturer meet it."""

import signal
import socket
import sys
from urllib.parse import urlsplit

import nbformat
import psutil
import pytest
from playwright.sync_api import expect

from haarwidgets.app.address import DEFAULT_PORT

GREETING = """import os
import ipywidgets
ipywidgets.Label("Hello " + os.environ["QUERY_STRING"])"""


@pytest.fixture(scope="module")
def small_notebook(tmp_path_factory):
    """A user's own dashboard, which starts faster than ours, beside a file that must stay private."""
    folder = tmp_path_factory.mktemp("own")
    (folder / "private.png").write_text("private")
    nbformat.write(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(GREETING)]), folder / "own.ipynb"
    )
    return f"--notebook={folder / 'own.ipynb'}"


@pytest.fixture(scope="module")
def guarded(start_dashboard, small_notebook):
    server = start_dashboard(small_notebook, "--max-visitors=1", "--preheat=0", HAARWIDGETS_TOKEN="sesame")
    yield server
    server.stop()


def kernel_of(page, server):
    return server.kernels()[page.evaluate("JSON.parse(window['jupyter-config-data'].textContent).kernelId")]


def eventually(page, outcome):
    """Wait until `outcome()` is true, but not until an abandoned kernel would be culled anyway."""
    for _ in range(600):
        if value := outcome():
            return value
        page.wait_for_timeout(100)
    pytest.fail("What the test waits for did not happen.")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_ends(page, *processes):
    assert processes
    eventually(page, lambda: all(map(has_ended, processes)))


def test_a_visit_from_loading_to_closing(dashboard, new_page, assert_clean):
    page, hosts, refused = new_page(), set(), []
    page.on("request", lambda request: hosts.add(urlsplit(request.url).netloc))
    page.on("console", lambda line: "Content Security Policy" in line.text and refused.append(line.text))
    html = page.goto(dashboard.url + "?expression=abs(tr(U))%5E8&d=3").text()
    assert html.index('id="hw-loading"') < html.index('kernelId":')
    expect(page.locator("textarea:visible").first).to_have_value("abs(tr(U))^8")
    expect(page.locator("mjx-container", has_text="23").first).to_be_visible()
    expect(page.locator("#hw-loading")).to_have_count(0)
    expect(page).to_have_title("haarwidgets: integrals over random matrices")
    expect(page.get_by_text("How to write an integral")).to_be_visible()
    assert_clean(page)
    assert hosts - {""} == {urlsplit(dashboard.url).netloc}
    assert refused == []
    inline = page.evaluate("""() => [...document.querySelectorAll('*')].filter(
        (part) => part.matches('script:not([src], [type*=json])')
            || part.getAttributeNames().some((name) => name.startsWith('on'))
        ).map((part) => part.outerHTML)""")
    assert inline == []

    kernel = kernel_of(page, dashboard)
    workers = kernel.children(recursive=True)
    assert workers
    page.close()
    assert_ends(new_page(), kernel, *workers)


def test_it_listens_on_loopback_and_answers_no_other_name(dashboard, page):
    assert dashboard.url.startswith("http://127.0.0.1:")
    assert "token" not in dashboard.url
    connections = psutil.Process(dashboard.process.pid).net_connections()
    assert {c.laddr.ip for c in connections if c.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    assert page.request.get(dashboard.url, headers={"Host": "elsewhere.example"}).status == 403


@pytest.mark.parametrize(
    "path",
    [
        "private.png",
        "voila/files/private.png",
        "files/private.png",
        "own.ipynb",
        "api/contents",
        "voila/tree",
    ],
)
def test_no_file_is_served(guarded, page, path):
    reply = page.request.get(guarded.url.replace("/?", f"/{path}?"))
    assert reply.status == 404
    assert "There is no such page" in reply.text()


def test_token_then_visitor_cap(guarded, new_page):
    assert guarded.url.endswith("/?token=sesame")
    first, second = new_page(), new_page()
    assert first.goto(guarded.url.replace("sesame", "guess&note=%22%3E%3Cb%3E")).status == 403
    expect(first.get_by_text("That token is not the right one")).to_be_visible()
    assert guarded.kernels() == {}
    first.get_by_label("Token").fill("sesame")
    first.keyboard.press("Enter")
    # The link survives the form, and the token does not reach the kernel.
    expect(first.locator(".widget-label")).to_have_text("Hello note=%22%3E%3Cb%3E")

    assert second.goto(guarded.url).status == 503
    expect(second.get_by_role("heading")).to_have_text("Sorry, the dashboard is full")
    kernel = kernel_of(first, guarded)
    assert list(guarded.kernels().values()) == [kernel]
    first.close()
    assert_ends(second, kernel)
    second.reload()
    expect(second.locator(".widget-label")).to_have_text("Hello")

    kernel_of(second, guarded).kill()
    expect(second.get_by_role("alert")).to_contain_text("no longer updates", use_inner_text=True)
    expect(second.get_by_role("alert")).to_be_visible()


@pytest.mark.slow
def test_next_port_culling_and_ctrl_c(start_server, small_notebook, page):
    with socket.socket() as blocker:
        try:
            blocker.bind(("127.0.0.1", DEFAULT_PORT))
            blocker.listen()
        except OSError:
            pass  # Something else keeps it busy.
        options = ("--no-browser", "--preheat=1", "--idle-seconds=1")
        server = start_server(sys.executable, "-m", "haarwidgets", small_notebook, *options)
        assert urlsplit(server.url).port > DEFAULT_PORT

    server.printed("Ready for visitors")
    (spare,) = server.kernels().values()
    # A visitor that takes the spare kernel and never connects to it.
    assert page.request.get(server.url).ok
    assert_ends(page, spare)

    kernels = eventually(page, server.kernels)
    assert server.stop(signal.SIGINT) == 0
    assert_ends(page, *kernels.values())
    assert server.output.endswith("Stopped.\n")
    assert "Traceback" not in server.output


@pytest.mark.slow
def test_ctrl_c_while_a_cell_runs(start_dashboard, tmp_path, page):
    cell = nbformat.v4.new_code_cell("import time; open('running', 'w').close(); time.sleep(600)")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "slow.ipynb")
    server = start_dashboard(f"--notebook={tmp_path / 'slow.ipynb'}", "--preheat=1")
    eventually(page, (tmp_path / "running").exists)
    kernels = server.kernels().values()
    assert server.stop(signal.SIGINT) == 0
    assert_ends(page, *kernels)
    assert "Traceback" not in server.output


@pytest.mark.slow
def test_only_the_terminal_gets_the_traceback_of_a_failed_cell(start_dashboard, tmp_path, page):
    nbformat.write(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1 / 0")]), tmp_path / "bad.ipynb"
    )
    server = start_dashboard(f"--notebook={tmp_path / 'bad.ipynb'}", "--preheat=0")
    html = page.request.get(server.url).text()
    assert "The terminal that runs haarwidgets has the details" in html
    assert "division by zero" not in html
    server.printed("division by zero")


@pytest.mark.slow
def test_an_open_page_that_is_left_alone_is_closed_and_says_so(start_dashboard, small_notebook, page):
    server = start_dashboard(small_notebook, "--idle-seconds=10")
    page.goto(server.url)
    expect(page.locator(".widget-label")).to_have_text("Hello")
    kernel = kernel_of(page, server)
    expect(page.get_by_role("alert")).to_be_visible()
    assert_ends(page, kernel)


@pytest.mark.slow
def test_an_edited_notebook_is_served_in_its_new_version_only(start_dashboard, tmp_path, page):
    def save(code):
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), path)

    path = tmp_path / "own.ipynb"
    save("print('the first version')")
    server = start_dashboard(f"--notebook={path}", "--preheat=1")
    server.printed("Ready for visitors")
    save("import sys; shown = print('a warning', file=sys.stderr)")
    page.goto(server.url)
    expect(page.get_by_text("This notebook ran, but shows nothing")).to_be_in_viewport()
    expect(page.locator("#hw-loading")).to_be_hidden()
    server.printed("own.ipynb: This notebook ran, but shows nothing")

    save("print('the third version')")
    page.reload()
    expect(page.get_by_text("the third version")).to_be_visible()
    assert "shows nothing" not in page.content()

    path.write_text("{")
    page.reload()
    expect(page.get_by_text("could not be prepared")).to_be_visible()
    server.stop()

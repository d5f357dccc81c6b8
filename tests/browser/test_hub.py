"""The configuration in docs/, on a real JupyterHub on loopback. Needs the `hub` extra."""

import os
import socket
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

CONFIG = Path(__file__).parents[2] / "docs" / "jupyterhub_config.py"


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{probe.getsockname()[1]}"


@pytest.fixture
def hub(start_server, tmp_path):
    pytest.importorskip("jupyterhub", reason='This test needs JupyterHub: pip install ".[hub]".')
    url = free_address() + "/course/"
    # Only the accounts and the addresses differ from a real class.
    server = start_server(
        *(sys.executable, "-m", "jupyterhub", f"--config={CONFIG}"),
        "--JupyterHub.authenticator_class=dummy",
        "--JupyterHub.spawner_class=simple",
        f"--SimpleLocalProcessSpawner.home_dir_template={tmp_path}/{{username}}",
        f"--JupyterHub.bind_url={url}",
        f"--JupyterHub.hub_bind_url={free_address()}",
        f"--ConfigurableHTTPProxy.api_url={free_address()}",
        PATH=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
    )
    server.printed("JupyterHub is now running")
    yield url
    server.stop()
    print(server.output)


def log_in(page, url, name):
    page.goto(url)
    page.locator("#username_input").fill(name)
    page.locator("#password_input").fill("any")
    page.keyboard.press("Enter")


def test_students_land_on_the_dashboard_and_share_links(hub, new_page, assert_clean):
    first, second = new_page(), new_page()
    log_in(first, hub, "student1")
    expect(first.locator("mjx-container").first).to_be_visible()
    assert first.url.startswith(f"{hub}user/student1/")
    first.locator("textarea:visible").first.fill("abs(tr(U))^10")
    expect(first.locator("mjx-container", has_text="120").first).to_be_visible()
    assert_clean(first)
    first.get_by_role("button", name="Copy link").first.click()
    link = first.evaluate("navigator.clipboard.readText()")
    assert link.startswith(f"{hub}hub/user-redirect/?")

    log_in(second, link, "student2")
    expect(second.locator("textarea:visible").first).to_have_value("abs(tr(U))^10")
    expect(second.locator("mjx-container", has_text="120").first).to_be_visible()
    assert second.url.startswith(f"{hub}user/student2/")

    kernel = first.evaluate("JSON.parse(window['jupyter-config-data'].textContent).kernelId")
    alive = f"{hub}user/student1/alive/{kernel}"
    assert second.request.get(alive).json() == {"alive": True}
    first.close()
    assert second.goto(f"{hub}user/student1/").status in (403, 404)
    assert second.request.get(alive).json() == {"alive": False}

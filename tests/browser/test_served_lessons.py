"""Each lesson works as a page without its code."""

import re
import socket
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

LESSONS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))


def assert_shows_a_lesson(page, assert_clean):
    expect(page.locator("#rendered_cells h1").first).to_be_visible()
    expect(page.locator(".jp-RenderedMarkdown mjx-container").first).to_be_visible()
    expect(page.locator(".jupyter-widgets").first).to_be_visible()
    assert_clean(page)


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_served_by_the_command(lesson, start_dashboard, new_page, assert_clean):
    server = start_dashboard(f"--notebook={lesson}", "--preheat=0")
    page = new_page(width=390)
    page.goto(server.url)
    expect(page.locator("#hw-loading")).to_have_count(0)
    page.keyboard.press("PageDown")
    page.wait_for_function("scrollY > 0")
    expect(page.locator(".hw-exercise .hw-formula").first).to_be_visible()
    expect(page.locator(".hw-busy")).to_have_count(0)
    assert_shows_a_lesson(page, assert_clean)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) >= 3
    assert server.stop() == 0
    assert "Error" not in server.output


def test_a_served_sheet_keeps_its_answers(start_dashboard, page):
    server = start_dashboard(f"--notebook={LESSONS[2]}", "--preheat=0")
    page.goto(server.url)
    page.get_by_label("Your answer", exact=True).fill("2/(d (d^2 - 1) (d^2 - 4))")
    page.get_by_role("button", name="Next exercise").click()
    expect(page.get_by_role("heading", name="2. A transposition")).to_be_visible()
    page.wait_for_url(re.compile("exercise=A%20transposition"))
    page.reload()
    expect(page.get_by_text("1 of 3 solved")).to_be_visible()
    expect(page.get_by_role("heading", name="2. A transposition")).to_be_in_viewport()
    server.stop()


def test_served_by_plain_voila(start_server, page, assert_clean):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = start_server(sys.executable, "-m", "voila", LESSONS[1], "--no-browser", f"--port={port}")
    page.route("https://**", lambda route: route.abort())  # Voila's own template asks a CDN for icons.
    page.goto(server.url)
    assert_shows_a_lesson(page, assert_clean)
    server.stop()

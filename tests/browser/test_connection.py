"""A connection that is lost and comes back, in Voila and in JupyterLab."""

import pytest
from actions import click, copied, editor, enter, expect_fraction, open_tab, upload
from playwright.sync_api import expect
from relay import Relay


@pytest.fixture(params=["voila", pytest.param("lab", marks=pytest.mark.slow)])
def relay(request, page):
    """The relay through which `page` shows an explorer."""
    if request.param == "voila":
        relay = Relay(request.getfixturevalue("dashboard").url)
        page.goto(relay.url)
    else:
        relay = Relay(request.getfixturevalue("lab").url)
        request.getfixturevalue("run_in_lab")(page, "import haarwidgets as hw\nhw.Explorer()", url=relay.url)
    expect_fraction(page.locator(".hw-integral"), "tr(X)", "d2")
    yield relay
    page.goto("about:blank")
    page.wait_for_timeout(200)  # The page's last request ends its kernel.
    relay.close()


def expect_faded(panel, faded=True):
    expect(panel.locator(".hw-stage > .hw-view:not(.hw-empty)").first).to_have_css(
        "opacity", "0.25" if faded else "1"
    )


def test_messages_that_are_swallowed_are_sent_again(page, relay):
    panel = page.locator(".hw-integral")
    relay.go_silent()
    editor(panel).fill("abs(U[1,1])")
    page.keyboard.type("^4")
    enter(panel, "Size d", "3")
    expect_faded(panel)
    expect(page.get_by_text("What you enter is kept").locator("visible=true")).to_have_count(1)
    assert relay.swallowed
    relay.restore()
    expect_fraction(panel, "1", "6")
    expect_faded(panel, False)
    expect(editor(panel)).to_have_value("abs(U[1,1])^4")
    expect(page.get_by_text("What you enter is kept").locator("visible=true")).to_have_count(0)
    editor(panel).fill("abs(U[1,1])^2")
    enter(panel, "Size d", "7")
    expect_fraction(panel, "1", "7")


@pytest.mark.slow
def test_typing_goes_on_through_a_cut_and_its_end(page, relay):
    panel = page.locator(".hw-integral")
    editor(panel).fill("abs(U[1,1])^4 (0")
    relay.cut()
    expect_faded(panel)
    page.keyboard.type("+1" * 5)
    relay.restore()
    count = 5
    while page.locator("[data-hw-offline]").count() or count % 5:
        page.keyboard.type("+1", delay=40)
        count += 1
    page.keyboard.type(")")
    expect_fraction(panel, str(2 * count), "d(d+1)")
    expect(editor(panel)).to_have_value(f"abs(U[1,1])^4 (0{'+1' * count})")


@pytest.mark.slow
def test_an_upload_a_button_and_a_tab_survive_a_drop(page, relay):
    panel = open_tab(page, "Shadows")
    panel.get_by_label("Matrix X").select_option("Type, paste or upload…")
    expect(panel.get_by_label("One row on each line")).not_to_be_empty()
    relay.go_silent()
    click(panel, "Pure")
    upload(panel, "x.csv", b"0,1,0,0\n0,0,0,0\n0,0,0,0\n0,0,0,0")
    expect_faded(panel)
    open_tab(page, "Monomials")
    relay.restore()
    expect_fraction(page.locator(".hw-monomial"), "1", "60")
    expect_fraction(open_tab(page, "Shadows"), "1", "20")


@pytest.mark.slow
@pytest.mark.parametrize("relay", ["voila"], indirect=True)
def test_what_the_kernel_never_got_is_in_the_link_and_survives_a_reload(page, relay):
    panel = page.locator(".hw-integral")
    relay.cut()
    editor(panel).fill("abs(U[1,1])^6")
    assert "expression=abs(U%5B1%2C1%5D)%5E6" in copied(panel, "Copy link")
    expect(page.get_by_text("The server cannot be reached")).to_be_visible()
    kernel = page.evaluate("JSON.parse(window['jupyter-config-data'].textContent).kernelId")
    # The server would end the kernel by itself, after two minutes.
    assert page.request.post(f"{relay.server_url}voila/api/shutdown/{kernel}").ok
    with page.expect_navigation():
        relay.restore()
    expect_fraction(panel, "6", "d(d+1)(d+2)")

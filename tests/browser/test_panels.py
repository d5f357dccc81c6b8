"""The monomial, Weingarten and shadow panels, used by clicks and keys in Voila and in JupyterLab."""

import re

import pytest
from actions import click, copied, download, enter, expect_fraction, open_tab, upload
from playwright.sync_api import expect


@pytest.fixture(scope="module", params=["voila", pytest.param("lab", marks=pytest.mark.slow)])
def explorer(request, new_module_page, open_dashboard):
    page = new_module_page()
    if request.param == "voila":
        return open_dashboard(page, tab="monomial")
    cell = "from haarwidgets.panels import Explorer\nExplorer.from_query('tab=monomial')"
    return request.getfixturevalue("run_in_lab")(page, cell)


def test_monomials_by_clicks_and_by_typing(explorer, assert_clean):
    panel = open_tab(explorer, "Monomials")
    expect_fraction(panel, "1", "60")
    click(panel, "Clear", "u₁₁", "u₁₁", "ū₁₁")
    expect(panel).to_contain_text("Why it vanishes")
    click(panel, "ū₁₁")
    expect_fraction(panel, "2", "d(d+1)")
    click(panel, "Type the indices", "The Collins–Śniady sum")
    for label, text in {"Rows of U (I)": "1 2", "Rows of Ū (I′)": "2, 1"}.items():
        enter(panel, label, text)
    enter(panel, "Size d", "9")
    expect_fraction(panel, "1", "90")
    expect(panel.get_by_role("table")).to_contain_text("Wg at d = 9")
    assert_clean(explorer)
    enter(panel, "Rows of U (I)", r"<img/src=x>\(x\)$y$")
    expect(panel.get_by_role("alert")).to_contain_text("'<img/src=x>\\\\' is not a whole number")
    expect(panel.locator(".hw-stage mjx-container, img")).to_have_count(0)


def test_weingarten_functions_by_clicks(explorer, assert_clean):
    panel = open_tab(explorer, "Weingarten")
    expect_fraction(panel, "d2−2", "d(d2−1)(d2−4)")
    click(panel, "Values at one size")
    enter(panel, "Size d", "2")
    expect_fraction(panel, "17", "144")
    click(panel, "O(d)", "Signed log", "Characters and Young diagrams", "Take away")
    enter(panel, "Order n", "2")
    expect_fraction(panel, "d+1", "d(d−1)(d+2)")
    expect(
        panel.get_by_role("img", name=re.compile(r"orthogonal .* \(1,1\), \(2\) .* log scale"))
    ).to_be_visible()
    expect(panel.locator(".hw-young")).to_have_count(2)
    expect(panel.locator(".hw-stale")).to_have_count(0)
    assert b"orthogonal,1 1,2,((3/8))," in download(panel, "weingarten.csv")
    assert 'hw.weingarten((2,), 2, group="orthogonal")' in copied(panel, "Copy Python")
    assert_clean(explorer)


def test_shadows_of_typed_and_uploaded_matrices(explorer, assert_clean):
    panel = open_tab(explorer, "Shadows")
    expect_fraction(panel, "d(|trX|2+‖X‖2HS)−‖tr1(X)‖2HS−‖tr2(X)‖2HS", "d3(d2−1)")
    click(panel, "Pure")
    panel.get_by_label("Matrix X").select_option("Type, paste or upload…")
    expect(panel.get_by_label("One row on each line")).not_to_be_empty()
    panel.get_by_label("One row on each line").fill("0 i\n0 0")
    expect_fraction(panel, "1", "6")
    upload(panel, "huge.csv", b"0," * 6_000_000)
    expect(panel.get_by_role("alert")).to_contain_text("huge.csv has 12 MB, and the limit is 10 MB")
    upload(panel, "x.csv", "0,5;0;0\r\n0;0;0\r\n0;0;0\r\n".encode("utf-16"))
    click(panel, "Use d = 3", "Exact and sampled moments", "Take away")
    expect_fraction(panel, "1", "24")
    expect(panel.get_by_role("img", name="Histogram of z")).to_be_visible()
    expect(panel.get_by_role("row")).to_have_count(9)
    assert download(panel, "shadow.png").startswith(b"\x89PNG")
    assert_clean(explorer)
    # A notebook cannot open a link, and so offers none.
    expect(panel.get_by_role("button", name="Copy link")).to_have_count(0 if "/lab/" in explorer.url else 1)


def test_a_long_job_is_stopped_and_the_keyboard_carries_on(explorer):
    panel = open_tab(explorer, "Shadows")
    panel.get_by_label("Matrix X").select_option("Jordan block")
    click(panel, "Entangled")
    enter(panel, "Size d", "6")
    if not (samples := panel.get_by_label("Samples")).is_visible():
        click(panel, "Exact and sampled moments")
    samples.select_option("2,000,000")
    expect(panel.locator("progress[max]")).to_be_visible()
    click(panel, "Stop")
    expect(panel.get_by_role("alert").first).to_have_text("Stopped.")
    samples.select_option("200")
    panel.get_by_role("button", name="Pure").press("Enter")
    panel.get_by_role("slider").press("ArrowLeft")
    expect_fraction(panel, "2", "15")
    explorer.locator(".hw-explorer").get_by_role("tab", name="Shadows").focus()
    explorer.keyboard.press("ArrowLeft")
    explorer.keyboard.press("Enter")
    expect(explorer.locator(".hw-weingarten")).to_be_visible()

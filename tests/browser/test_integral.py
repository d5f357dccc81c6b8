"""The integral panel, used by clicks and keys in Voila and in JupyterLab."""

import pytest
from actions import click, download, enter, expect_fraction
from playwright.sync_api import expect

from haarwidgets.panels.integral.gallery import GALLERY


@pytest.fixture(scope="module", params=["voila", "lab"])
def panel(request, new_module_page, open_dashboard):
    page = new_module_page()
    if request.param == "voila":
        open_dashboard(page)
    else:
        request.getfixturevalue("run_in_lab")(page, "import haarwidgets as hw\nhw.IntegralPanel()")
    return page.locator(".hw-integral")


def editor(panel):
    return panel.get_by_label("Integrand", exact=True)


def test_every_example_typesets(panel, assert_clean):
    expect_fraction(panel, "tr(X)", "d2")
    for title, example in GALLERY.items():
        panel.get_by_label("Examples").select_option(label=title)
        expect(editor(panel)).to_have_value(example.expression)
        expect(panel).to_contain_text(
            "has no exact answer" if title == "Not a polynomial" else example.caption
        )
        expect(panel.locator(".hw-stage .hw-formula mjx-container:visible").first).to_be_visible()
        assert_clean(panel.page)
    click(panel, "Estimate it by sampling")
    expect(panel.get_by_role("img", name="The running mean")).to_be_visible()
    click(panel, "Check by sampling")


def test_building_by_clicks(panel, assert_clean):
    click(panel, "Build by clicks", "U", "U", "Ū", "Ū", "Take away")
    expect(editor(panel)).to_have_value("U⊗U⊗Ū⊗Ū")
    enter(panel, "Size d", "2")
    expect_fraction(panel, "1", "6")
    expect(panel.locator(".hw-particular mjx-mtr")).to_have_count(16)
    expect(panel.locator(".hw-stale")).to_have_count(0)
    assert download(panel, "matrix.csv").startswith(b"1/3,0,0,0,0,1/6")
    click(panel, "Take away", "Start again", "U", "V", "orbit of X", "Build by clicks", "Show the steps")
    expect(editor(panel)).to_have_value("(U⊗V) X (U⊗V)†")
    expect_fraction(panel, "tr(X)", "4")
    expect(panel.get_by_role("img", name="The term U: σ = id, τ = id")).to_be_visible()
    assert_clean(panel.page)
    click(panel, "Show the steps", "symbolic")


def test_typing_with_the_palette_and_mending_an_ambiguity(panel, assert_clean):
    editor(panel).fill("")
    click(panel, "Trace")
    panel.page.keyboard.type("U A U* B")
    expect(editor(panel)).to_have_value("tr(U A U* B)")
    expect(panel.get_by_role("alert")).to_contain_text("can mean three things")
    expect(panel.locator(".hw-stage mjx-container:visible")).to_have_count(0)
    panel.get_by_role("button", name="the adjoint: tr(U A U' B)").click()
    expect_fraction(panel, "tr(A)tr(B)", "d")
    panel.get_by_label("Ensemble").select_option(label="COE")
    expect(editor(panel)).to_have_value("U ~ COE(d); tr(U A U' B)")
    expect(panel).to_contain_text("COE matrix")
    assert_clean(panel.page)


def test_a_long_job_can_be_stopped(panel):
    editor(panel).fill("U ~ Unitary(d);\ntr((U A U' B)^9)")
    expect(panel.get_by_role("button", name="Stop")).to_be_visible()
    entry, status = (panel.locator(part).bounding_box() for part in (".hw-entry", ".hw-status"))
    assert status["y"] >= entry["y"] + entry["height"] - 1
    click(panel, "Stop")
    expect(panel.get_by_role("alert")).to_contain_text("Stopped")
    editor(panel).fill("abs(U[1,1])^4")
    expect_fraction(panel, "2", "d(d+1)")


def test_a_plain_link_opens_its_problem_and_its_text_stays_text(page, open_dashboard, assert_clean):
    open_dashboard(page, expression=r"abs(U[1,1] U[2,2])^2  # <img src=x> \(\href{x}{y}\)", d=3)
    expect_fraction(page.locator(".hw-integral"), "1", "8")
    expect(page.locator(".hw-integral img, .hw-integral a")).to_have_count(0)
    assert_clean(page)

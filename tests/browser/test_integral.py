"""The integral panel, used by clicks and keys in Voila and in JupyterLab."""

import pytest
from actions import click, download, editor, enter, expect_fraction
from playwright.sync_api import expect

from haarwidgets.inputs.files import parse_matrix
from haarwidgets.panels.integral.gallery import GALLERY


@pytest.fixture(scope="module", params=["voila", "lab"])
def panel(request, new_module_page, open_dashboard):
    page = new_module_page()
    if request.param == "voila":
        open_dashboard(page)
    else:
        request.getfixturevalue("run_in_lab")(page, "import haarwidgets as hw\nhw.IntegralPanel()")
    return page.locator(".hw-integral")


def test_every_example_typesets(panel, assert_clean):
    expect_fraction(panel, "tr(X)", "d2")
    for title, example in GALLERY.items():
        panel.get_by_label("Examples").select_option(label=title)
        expect(editor(panel)).to_have_value(example.expression)
        expect(panel).to_contain_text(
            "Estimate it by sampling" if title == "Not a polynomial" else example.caption
        )
        expect(panel.locator(".hw-stage .hw-formula mjx-container:visible").first).to_be_visible()
        assert_clean(panel.page)
    click(panel, "Estimate it by sampling")
    expect(panel.get_by_role("img", name="The running mean")).to_be_visible()
    click(panel, "Check by sampling")


def test_building_by_clicks(panel, assert_clean):
    click(panel, "Build by clicks", "Start again", "U", "U", "Ū", "Ū", "Take away")
    expect(editor(panel)).to_have_value("U⊗U⊗Ū⊗Ū")
    enter(panel, "Size d", "2")
    expect_fraction(panel, "1", "6")
    expect(panel.locator(".hw-particular mjx-mtr")).to_have_count(16)
    expect(panel.locator(".hw-stale")).to_have_count(0)
    assert list(parse_matrix(download(panel, "matrix.csv"))[0, :6] * 6) == [2, 0, 0, 0, 0, 1]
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


def test_completion_signs_and_the_place_of_an_error(panel):
    keys = panel.page.keyboard
    editor(panel).fill("")
    keys.type("G ~ orth")
    expect(panel.get_by_role("listbox")).to_contain_text("Haar orthogonal matrix")
    keys.press("Tab")
    keys.type("d")
    keys.press("End")
    for text in "; total = G \\otimes", " V^\\dag", "; ptr":
        keys.type(text)
        keys.press("Tab")
    keys.type("tot")
    expect(panel.get_by_role("option", name="total")).to_contain_text("total = G ⊗ V†")
    keys.press("Tab")
    expect(editor(panel)).to_have_value("G ~ Orthogonal(d); total = G ⊗ V†; ptr(total)")
    editor(panel).fill("# 𝔘\nU X U*")  # That letter is one character in Python, and two in the browser.
    expect(panel.locator(".hw-mirror u")).to_have_text("*")
    keys.press("Backspace")
    expect(panel.locator(".hw-mirror u")).to_have_count(0)
    keys.press("Tab")
    expect(editor(panel)).not_to_be_focused()


def test_the_palette_and_the_builder_work_at_the_caret_and_share_a_history_with_typing(panel):
    keys = panel.page.keyboard
    click(panel, "Build by clicks")
    editor(panel).fill("tr(U)")
    keys.press("ArrowLeft")
    click(panel, "V")
    expect(editor(panel)).to_have_value("tr(U⊗V)")
    click(panel, "Adjoint")
    keys.type(" X")
    texts = ["tr(U)", "tr(U⊗V)", "tr(U⊗V†)", "tr(U⊗V† X)"]
    for text in reversed(texts[:-1]):
        keys.press("Control+z")
        expect(editor(panel)).to_have_value(text)
    click(panel, "Redo", "Redo")
    keys.press("Control+Shift+z")
    expect(editor(panel)).to_have_value(texts[-1])
    click(panel, "Build by clicks")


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

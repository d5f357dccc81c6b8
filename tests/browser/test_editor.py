"""The editor and its history, used by clicks and keys in Voila and in JupyterLab."""

import pytest
from actions import click, editor, enter, expect_fraction
from playwright.sync_api import expect

pytestmark = pytest.mark.parametrize("panel", ["voila", "lab"], indirect=True)


def test_typing_with_the_palette_and_mending_an_ambiguity(panel, assert_clean):
    editor(panel).fill("")
    click(panel, "Trace")
    panel.page.keyboard.type("U A U* B")
    expect(editor(panel)).to_have_value("tr(U A U* B)")
    expect(panel.get_by_role("alert")).to_contain_text("can mean three things")
    expect(panel.locator(".hw-stage mjx-container:visible")).to_have_count(0)
    panel.get_by_role("button", name="the adjoint: tr(U A U' B)").click()
    expect_fraction(panel, "tr(A)tr(B)", "d")
    panel.get_by_label("Ensemble", exact=True).select_option("COE")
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
    editor(panel).fill("# 𝔘")  # That letter is one character in Python, and two in the browser.
    keys.type("\nU X U*")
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


def test_a_factor_is_added_after_the_ensemble_has_changed(panel):
    click(panel, "Build by clicks", "Start again", "U", "U")
    expect(panel.get_by_label("Ensemble", exact=True)).to_have_value("Unitary")
    panel.get_by_label("Ensemble", exact=True).select_option("Orthogonal")
    click(panel, "U", "Build by clicks")
    expect(editor(panel)).to_have_value("U ~ Orthogonal(d); U⊗U⊗U")


def test_undo_loses_neither_a_matrix_nor_what_was_typed_after_a_reading(panel):
    box = panel.get_by_label("One row on each line")
    editor(panel).fill("(U Y U')[1,1]")
    panel.get_by_label("Matrix Y").select_option("Type, paste or upload…")
    enter(panel, "Size d", "2")
    box.fill("1 2")
    box.press_sequentially("\n3 4")
    expect_fraction(panel, "5", "2")
    panel.get_by_label("Examples").select_option("Local orbit: mean")
    expect_fraction(panel, "tr(X)", "d2")
    click(panel, "Undo")
    expect(box).to_have_value("1 2\n3 4")
    expect(panel.get_by_label("Size d", exact=True)).to_have_value("2")
    editor(panel).fill("U X U*")
    panel.get_by_role("button", name="the adjoint").click()
    expect(editor(panel)).to_have_value("U X U'")
    editor(panel).press("End")
    panel.page.keyboard.type(" + X")
    click(panel, "Undo")
    expect(editor(panel)).to_have_value("U X U'")
    click(panel, "Redo")
    expect(editor(panel)).to_have_value("U X U' + X")
    click(panel, "symbolic")

"""The integral panel, used by clicks and keys in Voila and in JupyterLab."""

import pytest
from actions import click, download, editor, enter, expect_fraction
from playwright.sync_api import expect

from haarwidgets.inputs.files import parse_matrix
from haarwidgets.panels.integral.gallery import GALLERY

pytestmark = pytest.mark.parametrize(
    "panel", ["voila", pytest.param("lab", marks=pytest.mark.slow)], indirect=True
)


@pytest.mark.slow
def test_every_example_typesets(panel, assert_clean):
    for title, example in GALLERY.items():
        panel.get_by_label("Examples").select_option(title)
        expect(editor(panel)).to_have_value(example.expression)
        expect(panel).to_contain_text(
            "Estimate it by sampling" if title == "Not a polynomial" else example.caption
        )
        expect(panel.locator(".hw-stage .hw-formula mjx-container:visible").first).to_be_visible()
        assert_clean(panel.page)


def test_cards_are_typeset_and_two_clicks_choose_one(panel, assert_clean):
    for topic in dict.fromkeys(example.topic for example in GALLERY.values()):
        click(panel, topic)
        title = next(title for title, example in GALLERY.items() if example.topic == topic)
        expect(
            panel.get_by_role("button", name=title, exact=True).locator("mjx-container").first
        ).to_be_visible()
        assert_clean(panel.page)
    click(panel, "Quantum information", "Out-of-time-order correlator")
    expect_fraction(panel, "1", "d2−1")


def test_what_is_no_polynomial_is_sampled_on_a_click(panel):
    editor(panel).fill("abs(tr(U))")
    click(panel, "Estimate it by sampling")
    expect(panel.get_by_role("img", name="The running mean")).to_be_visible()
    click(panel, "Check by sampling")


def test_a_distribution_fills_in_and_follows_the_slider(panel, assert_clean):
    editor(panel).fill("abs(U[1,1])^2")
    click(panel, "Distribution")
    expect(panel.get_by_role("img", name="The histogram of 20,000 samples")).to_be_visible()
    click(panel, "Draw again, slowly")
    expect(panel.get_by_text("of 20,000 samples…")).to_be_visible()
    enter(panel, "Size d", "9")
    panel.get_by_role("slider").press("ArrowRight")
    expect(panel.get_by_role("row", name="Mean").locator("mjx-frac")).to_be_visible()
    expect_fraction(panel.locator(".hw-folds"), "1", "10")
    expect(panel.get_by_role("img", name="The histogram")).to_contain_text("d = 3")
    assert_clean(panel.page)
    click(panel, "Distribution", "symbolic")


def test_ensembles_are_compared_in_one_click_and_chosen_in_another(panel, assert_clean):
    editor(panel).fill("abs(U[1,1])^4")
    click(panel, "Compare ensembles")
    expect_fraction(panel, "3", "d(d+2)")
    expect(panel.locator(".hw-ensemble", has_text="Clifford")).to_contain_text("same as Unitary")
    assert_clean(panel.page)
    click(panel, "Orthogonal", "Compare ensembles")
    expect(editor(panel)).to_have_value("U ~ Orthogonal(d); abs(U[1,1])^4")


def test_a_kind_is_chosen_and_a_note_is_taken_up(panel):
    editor(panel).fill("tr(U rho U' sigma_z)^2")
    panel.get_by_label("Kind of ρ").select_option("Density")
    expect(editor(panel)).to_have_value("rho : Density(d); tr(U rho U' sigma_z)^2")
    expect(panel.locator(".hw-notes.hw-stale")).to_have_count(0)
    click(panel, "Use pauli(Z)")
    panel.get_by_label("Matrix ρ").select_option("Projector |1⟩⟨1|")
    expect_fraction(panel, "1", "3")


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


def test_a_long_job_can_be_stopped(panel):
    editor(panel).fill("U ~ Orthogonal(d);\ntr((U A U' B)^7)")
    expect(panel.get_by_role("button", name="Stop")).to_be_visible()
    entry, status = (panel.locator(part).bounding_box() for part in (".hw-entry", ".hw-status"))
    assert status["y"] >= entry["y"] + entry["height"] - 1
    click(panel, "Stop")
    expect(panel.get_by_role("alert")).to_contain_text("Stopped")
    editor(panel).fill("abs(U[1,1])^4")
    expect_fraction(panel, "2", "d(d+1)")

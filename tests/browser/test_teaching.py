"""The tabs for spectra and exercises, used by clicks and typing."""

from actions import click, enter
from playwright.sync_api import expect


def test_a_spectrum_has_its_law_until_the_text_is_edited(open_dashboard, page, assert_clean):
    open_dashboard(page).get_by_role("tab", name="Spectra").click()
    panel = page.locator(".hw-spectrum")
    expect(panel.get_by_role("img", name="under the curve of the semicircle")).to_be_visible()
    expect(panel.get_by_role("columnheader", name="exact")).to_be_visible()

    enter(panel, "Size d", "8")
    panel.get_by_label("Draws").select_option("100")
    expect(panel.get_by_text("100 draws of 8 eigenvalues, all real")).to_be_visible()
    panel.get_by_label("Matrix", exact=True).press("End")
    page.keyboard.type(" + U")
    expect(panel.get_by_role("img", name="The eigenvalues as points, in the complex plane")).to_be_visible()
    expect(panel.get_by_role("img", name="under the curve")).to_have_count(0)

    click(panel, "Level repulsion")
    panel.get_by_role("button", name="β = 4").click()
    expect(panel.get_by_text("Equal eigenvalues count as one")).to_be_visible()
    page.wait_for_url("**/*view=spacings*")
    page.reload()
    expect(panel.get_by_role("img", name="Histogram of the spacings")).to_be_visible()
    assert_clean(page)


def test_a_student_answers_gets_help_and_keeps_the_progress(open_dashboard, page, assert_clean):
    open_dashboard(page).get_by_role("tab", name="Exercises").click()
    panel = page.locator(".hw-exercise")
    answer = panel.get_by_label("Your answer", exact=True)
    expect(panel.get_by_role("heading", name="1. One entry")).to_be_visible()
    expect(panel.get_by_role("button", name="Show the steps")).to_be_hidden()
    answer.press_sequentially("1/d")
    click(panel, "Next exercise")
    expect(panel.get_by_role("heading", name="2. A phase to spare")).to_be_visible()
    expect(answer).to_have_value("")
    expect(answer).to_be_focused()

    click(panel, "A fourth power")
    expect(panel.get_by_role("heading", name="7. A fourth power")).to_be_visible()
    answer.press_sequentially("2/d^2")
    expect(panel.get_by_text("That is right only for large d.")).to_be_visible()
    click(panel, "Hint", "Sampled value")
    expect(panel.get_by_text("has the density")).to_be_visible()
    expect(panel.get_by_text("mean of 100,000 samples")).to_be_visible()
    answer.fill("2/(d^2 + d)")
    expect(panel.get_by_text("2 of 20 solved")).to_be_visible()

    page.reload()
    expect(panel.get_by_text("2 of 20 solved")).to_be_visible()
    expect(answer).to_have_value("2/(d^2 + d)")
    expect(page.get_by_text("Part of this link was left out")).to_have_count(0)
    assert_clean(page)

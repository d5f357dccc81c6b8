"""A lesson, as a student meets it in JupyterLab."""

from playwright.sync_api import expect


def test_a_lesson_runs_typesets_and_unfolds_a_solution(run_in_lab, page, assert_clean):
    run_in_lab(page, name="01-haar-measure.ipynb")
    expect(page.locator(".jp-OutputArea").get_by_text("corrected_qr:")).to_be_visible()
    panel = page.locator(".hw-panel")
    panel.scroll_into_view_if_needed()
    expect(panel.locator("mjx-container").first).to_be_visible()

    wrong, live = (page.get_by_alt_text("Histogram of eigenvalue angles").nth(k) for k in (0, 1))
    uneven = wrong.get_attribute("alt")
    expect(live).not_to_have_attribute("alt", uneven)
    page.get_by_label("Correct the phases").uncheck()
    expect(live).to_have_attribute("alt", uneven)

    solution = page.locator(".jp-RenderedMarkdown details").first
    expect(solution.locator("pre")).to_be_hidden()
    solution.get_by_text("Solution").click()
    expect(solution.locator("pre")).to_contain_text("assert")
    expect(solution.locator("mjx-container").first).to_be_visible()

    assert [text for text in page.locator(".jp-RenderedMarkdown").all_inner_texts() if "$" in text] == []
    assert_clean(page)

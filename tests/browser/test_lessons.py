"""A lesson, as a student meets it in JupyterLab."""

from playwright.sync_api import expect


def test_a_lesson_runs_typesets_and_unfolds_a_solution(run_in_lab, page, assert_clean):
    run_in_lab(page, name="01-haar-measure.ipynb")
    expect(page.locator(".jp-OutputArea").get_by_text("corrected_qr:")).to_be_visible()
    expect(page.locator(".hw-spectrum").get_by_role("img", name="Histogram of the angle")).to_be_visible()
    sheet = page.locator(".hw-exercise")
    sheet.get_by_label("Your answer", exact=True).fill("0")
    expect(sheet.get_by_text("That is right.")).to_be_visible()

    solution = page.locator(".jp-RenderedMarkdown details").first
    expect(solution.locator("pre")).to_be_hidden()
    solution.get_by_text("Solution").click()
    expect(solution.locator("pre")).to_contain_text("assert")
    expect(solution.locator("mjx-container").first).to_be_visible()

    assert [text for text in page.locator(".jp-RenderedMarkdown").all_inner_texts() if "$" in text] == []
    assert_clean(page)

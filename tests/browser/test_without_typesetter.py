"""A host that typesets nothing in widgets, as VS Code is: JupyterLab with its MathJax switched off."""

from playwright.sync_api import expect

WITHOUT_MATHJAX = """
const parse = JSON.parse;
JSON.parse = (...text) => {
    const value = parse(...text);
    value?.disabledExtensions?.push('@jupyterlab/mathjax-extension');
    return value;
};
"""


def test_formulas_are_drawn_by_the_browser(page, run_in_lab, assert_clean):
    page.add_init_script(WITHOUT_MATHJAX)
    run_in_lab(page, "import haarwidgets as hw\nhw.IntegralPanel('abs(U[1,1])^4', d=3)")
    fraction = page.locator(".hw-particular math mfrac").first
    expect(fraction).to_be_visible()
    above, below = (part.bounding_box() for part in fraction.locator("> *").all())
    assert fraction.text_content() == "16" and above["y"] < below["y"]
    assert page.locator("mjx-container").count() == 0
    assert_clean(page)

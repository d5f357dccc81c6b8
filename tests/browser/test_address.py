"""Links, and the address from which a reload, Back or a bookmark bring the work back."""

import random
import re
import socket
import sys

import nbformat
import pytest
from actions import copied, editor, enter, expect_fraction, open_tab, upload
from playwright.sync_api import expect


def test_a_copied_link_has_what_was_just_typed_and_opens_on_a_phone(
    page, new_page, open_dashboard, assert_clean
):
    open_dashboard(page, tab="monomial", I="1", J="1", I2="1", J2="1", d="two", token="secret")
    expect(page.get_by_role("alert")).to_contain_text("'two' is not a value for d")
    panel = page.locator(".hw-monomial")
    enter(panel, "Size d", "2.5")
    expect(panel.get_by_role("alert")).to_contain_text("'2.5' is not a whole number, so this is still 4")
    panel.get_by_label("Size d", exact=True).fill("7")
    link = copied(panel, "Copy link")
    assert "d=7" in link and "secret" not in link
    phone = new_page(400, 800)
    phone.goto(link + ".")
    expect_fraction(phone.locator(".hw-monomial"), "1", "7")
    assert phone.locator(".hw-explorer").evaluate("box => box.scrollWidth <= innerWidth")
    assert_clean(phone)


def test_a_plain_link_opens_its_problem_and_its_text_stays_text(page, open_dashboard, assert_clean):
    open_dashboard(page, expression=r"abs(U[1,1] U[2,2])^2  # <img src=x> \(\href{x}{y}\)", d=3)
    expect_fraction(page.locator(".hw-integral"), "1", "8")
    expect(page.locator(".hw-integral img, .hw-integral a")).to_have_count(0)
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    expect(page.locator(".hw-math > math:visible")).to_have_count(0)  # It is drawn once, by the host.
    assert_clean(page)


def large_matrix(rows):
    """A matrix with trace 1 that no compression fits into an address."""
    numbers = random.Random(1)
    entries = [
        [numbers.randrange(10**6) if i != j else int(i == 0) for j in range(rows)] for i in range(rows)
    ]
    return "\n".join(",".join(map(str, row)) for row in entries).encode()


def work_in_two_tabs(page, rows):
    panel = page.locator(".hw-integral")
    editor(panel).fill("(U X U')[1,1]")
    expect_fraction(panel, "tr(X)", "d")
    panel.get_by_label("Matrix X").select_option("Type, paste or upload…")
    upload(panel, "x.csv", large_matrix(rows))
    expect_fraction(panel, "1", str(rows))
    enter(open_tab(page, "Monomials"), "Size d", "3")
    expect(page).to_have_url(re.compile(r"tab=monomial.*&d=3.*@integral:matrices\.X="))


def expect_that_work(page, rows):
    expect_fraction(page.locator(".hw-monomial"), "1", "24")
    expect(page.locator(".hw-monomial")).to_be_visible()
    expect_fraction(open_tab(page, "Integrals"), "1", str(rows))
    expect(page).to_have_url(re.compile(r"tab=integral"))
    open_tab(page, "Monomials")
    expect(page).to_have_url(re.compile(r"tab=monomial"))


def test_a_reload_brings_back_all_tabs_and_an_upload(page, open_dashboard):
    work_in_two_tabs(open_dashboard(page, theme="dark"), 50)
    page.reload()
    expect_that_work(page, 50)
    assert "theme=dark" in page.url


@pytest.mark.slow
def test_back_and_a_bookmark_do_so_too_and_another_browser_says_what_it_lacks(page, new_page, open_dashboard):
    work_in_two_tabs(open_dashboard(page), 150)
    bookmark = page.url
    page.goto(bookmark.partition("?")[0] + "elsewhere")
    page.go_back()
    expect_that_work(page, 150)
    page.goto("about:blank")
    again = page.context.new_page()
    again.goto(bookmark)
    expect_that_work(again, 150)
    other = new_page()
    other.goto(bookmark)
    expect(other.get_by_role("alert")).to_contain_text("'matrices.X' was too large for the address")
    expect(editor(open_tab(other, "Integrals"))).to_have_value("(U X U')[1,1]")


@pytest.mark.slow
@pytest.mark.parametrize("server", ["ours", "plain Voila"])
def test_links_and_reload_on_a_lecturer_s_own_page(server, start_server, tmp_path, page, new_page):
    cells = ["import haarwidgets as hw\nhw.MonomialPanel(d=3)", "hw.IntegralPanel()", "hw.MonomialPanel()"]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = nbformat.v4.new_notebook(metadata={"kernelspec": kernel})
    notebook.cells = list(map(nbformat.v4.new_code_cell, cells))
    nbformat.write(notebook, path := tmp_path / "own.ipynb")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        options = "--no-browser", f"--port={probe.getsockname()[1]}"
    command = ("haarwidgets", f"--notebook={path}", "--preheat=0") if server == "ours" else ("voila", path)
    served = start_server(sys.executable, "-m", *command, *options)
    other = new_page()
    for visitor in page, other:
        visitor.route("https://**", lambda route: route.abort())  # Voila's own template asks a CDN for icons.
    page.goto(served.url + "?week=3")
    first, second = (page.locator(".hw-monomial").nth(k) for k in (0, 1))
    expect(page.get_by_role("button", name="Copy link")).to_have_count(3)
    editor(page).fill("abs(U[1,1])^4")
    enter(second, "Size d", "5")
    expect_fraction(second, "1", "120")
    other.goto(copied(second, "Copy link"))
    expect_fraction(other.locator(".hw-monomial").nth(1), "1", "120")
    expect(other.locator(".hw-monomial").nth(1)).to_be_in_viewport()
    page.reload()
    expect_fraction(second, "1", "120")
    expect_fraction(first, "1", "24")
    expect(editor(page)).to_have_value("abs(U[1,1])^4")
    assert "week=3" in page.url
    served.stop()

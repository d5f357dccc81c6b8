"""What shows while one points at a term or a dot."""

from playwright.sync_api import expect


def test_a_term_lights_up_its_loops_and_its_place_in_the_sum(page, open_dashboard):
    open_dashboard(page, expression="(U⊗U) X (U⊗U)†")
    page.get_by_role("button", name="Show the steps").click()
    rows, places = page.locator("tr.hw-term"), page.locator(".hw-sum .hw-term")

    def expect_lit(number):
        for k in range(4):
            expect(rows.nth(k).locator(".hw-glow").first).to_have_css(
                "opacity", "0.6" if k == number else "0"
            )
            expect(places.nth(k)).to_have_css("--hw-lit", "1" if k == number else "")

    rows.nth(1).hover()
    expect_lit(1)
    places.nth(3).hover()
    expect_lit(3)
    page.mouse.move(0, 0)
    rows.nth(1).focus()
    page.keyboard.press("Tab")
    expect_lit(2)


def test_a_dot_gives_its_exact_value(page, open_dashboard):
    open_dashboard(page, tab="weingarten", cycle_types="1,1,1")
    value = page.get_by_text("Wg((1,1,1), 2) = 17/144")
    dots = page.locator(".hw-plot:visible g[clip-path] > use")
    expect(dots).to_have_count(8)
    expect(value).to_be_hidden()
    dots.nth(1).hover(force=True)
    expect(value).to_be_visible()

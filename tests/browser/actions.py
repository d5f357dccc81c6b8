"""What a user does to a panel in the browser, and what they read there."""

from playwright.sync_api import expect


def editor(panel):
    return panel.get_by_label("Integrand", exact=True)


def open_tab(page, title):
    page.locator(".hw-explorer").get_by_role("tab", name=title).click()
    return page.locator(f".hw-panel.hw-{title.lower().rstrip('s')}")


def upload(panel, name, content):
    with panel.page.expect_file_chooser() as chooser:
        panel.get_by_role("button", name="Upload a file").click()
    chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def click(panel, *names):
    for name in names:
        panel.get_by_role("button", name=name, exact=True).click()


def enter(panel, label, text):
    box = panel.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")


def expect_fraction(panel, above, below):
    """Waits for a typeset, current fraction, as MathJax drew it, with its factors in any order."""
    panel.page.wait_for_function(
        """([panel, wanted]) => {
            const read = (part) => [...part.querySelectorAll('mjx-c[class*=mjx-c]')]
                .map((c) => String.fromCodePoint(parseInt(c.className.match(/mjx-c(\\w+)/)[1], 16)))
                .join('').normalize('NFKC').replace(/[\\s\\u2061-\\u2064]/g, '').replaceAll('∥', '‖');
            const factors = (text) => text.split(/[()]+/).sort().join();
            return [...panel.querySelectorAll('.hw-view:not(.hw-stale) mjx-frac')].some(
                (fraction) => ['mjx-num', 'mjx-den'].every(
                    (side, k) => factors(read(fraction.querySelector(side))) === factors(wanted[k])));
        }""",
        arg=[panel.element_handle(), [above, below]],
    )


def download(panel, name):
    with panel.page.expect_download() as started:
        panel.get_by_role("link", name=name).click()
    return started.value.path().read_bytes()


def copied(panel, label):
    click(panel, label)
    expect(panel.get_by_role("button", name="Copied")).to_be_visible()
    return panel.page.evaluate("navigator.clipboard.readText()")

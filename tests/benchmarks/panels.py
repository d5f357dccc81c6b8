"""Times the panels in Chromium, and watches the memory of the dashboard's kernel and worker.

    python tests/benchmarks/panels.py [--edits 500]

A time runs in the page, from a control's change to the first frame with the new formula typeset or the
new plot drawn. Each example is met for the first time. Memory is the sum of the resident set sizes.
"""

import argparse
import compileall
import re
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from haarwidgets.panels.integral.gallery import GALLERY

STOPWATCH = """async ([control, value, wanted]) => {
    const panel = control.closest('.hw-panel'), old = new Set(panel.querySelectorAll(wanted));
    const start = performance.now();
    control.value = value;
    for (const kind of ['input', 'change']) control.dispatchEvent(new Event(kind, {bubbles: true}));
    const ready = (part) => !old.has(part) && !part.closest('.hw-stale') && part.offsetParent
        && ![...part.querySelectorAll('.hw-math')].some((math) => !math.querySelector('mjx-container'));
    while (![...panel.querySelectorAll(wanted)].some(ready)) {
        if (performance.now() - start > 20000) throw new Error(`Nothing new for ${value}`);
        await new Promise(requestAnimationFrame);
    }
    return (performance.now() - start) / 1000;
}"""
FORMULA = ".hw-entry + .hw-view .widget-htmlmath-content > div"
VALUE = ".hw-particular"
PLOT = ".hw-plot"


def timed(page, label, value, wanted, pause=400):
    control = page.locator(".hw-panel:visible").get_by_label(label, exact=True).locator("visible=true")
    seconds = page.evaluate(STOPWATCH, [control.element_handle(), value, wanted])
    page.wait_for_timeout(pause)
    return seconds


def megabytes(server):
    return (
        sum(child.memory_info().rss for child in psutil.Process(server.pid).children(recursive=True)) / 2**20
    )


def summary(times):
    slowest = sorted(times, key=times.get)[:-4:-1]
    listed = ", ".join(f"{name} {times[name]:.2f} s" for name in slowest)
    return f"median {statistics.median(times.values()):.2f} s; slowest: {listed}"


def measure(page, server, edits):
    page.wait_for_selector(".hw-formula mjx-container")
    page.wait_for_timeout(5000)  # The worker loads matplotlib while the first result is read.
    first, *others, _ = GALLERY
    print(
        "Examples:", summary({title: timed(page, "Examples", title, FORMULA) for title in [*others, first]})
    )
    print(f"U⊗U⊗Ū⊗Ū again, to its 16×16 matrix: {timed(page, 'Examples', 'U⊗U⊗Ū⊗Ū', VALUE):.2f} s")
    timed(page, "Examples", first, FORMULA)
    print("Sizes:", summary({f"d = {d}": timed(page, "Size d", d, VALUE) for d in "23456"}))
    page.get_by_role("button", name="Check by sampling").click()
    page.wait_for_selector(PLOT)
    print(
        "Sampling plots:",
        summary({t: timed(page, "Examples", t, f".hw-fold {PLOT}") for t in [*others, first]}),
    )
    page.get_by_role("button", name="Check by sampling").click()
    for tab, label, values in (("Weingarten", "Order n", "456789"), ("Shadows", "Size d", "3456")):
        page.get_by_role("tab", name=tab).click()
        page.wait_for_selector(f"{PLOT}:visible")
        page.wait_for_timeout(1000)
        print(f"{tab} plots:", summary({f"{label} = {v}": timed(page, label, v, PLOT) for v in values}))
    print(f"Memory after the gallery and all plots: {megabytes(server):.0f} MB")
    page.get_by_role("tab", name="Integrals").click()
    for edit in range(1, edits + 1):
        timed(page, "Integrand", f"{edit} tr((U A{edit} U' B)^{1 + edit % 3})", FORMULA, pause=0)
        if edit % 100 == 0:
            print(f"Memory after {edit} edits: {megabytes(server):.0f} MB")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edits", type=int, default=500)
    command = [sys.executable, "-m", "haarwidgets", "--no-browser", "--port=0", "--preheat=0"]
    edits = parser.parse_args().edits
    # As an install does. Under PYTHONDONTWRITEBYTECODE, each process would compile a checkout anew.
    compileall.compile_dir(Path(__file__).parents[2] / "haarwidgets", quiet=1)
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            address = next(match[0] for line in server.stdout if (match := re.search(r"http://\S+", line)))
            flags = ["--disable-gpu", "--disable-background-networking"]
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
            page = browser.new_page(viewport={"width": 1280, "height": 800})
            page.goto(address)
            measure(page, server, edits)
        finally:
            server.terminate()


if __name__ == "__main__":
    main()

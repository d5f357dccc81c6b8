"""The page's address, with a stand-in for the browser."""

import random

import pytest
import traitlets

import haarwidgets as hw
from haarwidgets.panels import links
from haarwidgets.panels.address import Address


class Browser:
    """Opens a new page with `build()` on an address, and keeps the address and the values that it is sent."""

    def __init__(self, monkeypatch):
        self.query, self.stored, self.boxes, self._monkeypatch = "", {}, [], monkeypatch

    def load(self, build, typed=None):
        self.close()
        self.address = Address()
        for module in "base", "explorer":
            self._monkeypatch.setattr(f"haarwidgets.panels.{module}.address", self.address)
        self.boxes = build()
        for digest, content in self.stored.items():
            for start in range(0, len(content), 1000):
                self.address.receive(digest, start, content[start : start + 1000])
        self.address.open(self, self.query, typed or {})
        return self.boxes

    def send(self, message, buffers):
        self.query = message["address"]["query"]
        self.stored |= zip(message["address"]["digests"], buffers, strict=True)

    def close(self):
        for box in self.boxes:
            box.close()


@pytest.fixture
def browser(monkeypatch):
    yield (browser := Browser(monkeypatch))
    browser.close()


def page():
    return [hw.MonomialPanel(d=3), hw.Explorer()]


def states(boxes):
    return [panel.trait_values(state=True) for panel in (boxes[0], *boxes[1].panels)]


@pytest.mark.parametrize("length", [10, 10_000, 200_000])
def test_every_panel_of_a_page_comes_back(browser, length):
    single, explorer = boxes = browser.load(page)
    browser.address.show(explorer.panels[2], browser)
    single.d = 9
    explorer.panels[0].expression = "tr(U)  # a:b & c=ü"
    explorer.panels[3].matrix = random.Random(1).randbytes(length).hex()
    explorer.panels[2].n = 2
    before = states(boxes)
    assert len(browser.query) < 6000 and browser.query.startswith(("tab=weingarten", "z="))
    boxes = browser.load(page)
    assert states(boxes) == before
    assert boxes[1].selected_index == 2


def test_a_value_that_the_browser_lacks_is_named(browser):
    browser.query = "tab=shadow&d=3&@shadow:matrix=0123&v=1"
    _, explorer = browser.load(page)
    assert "'matrix' was too large for the address" in explorer.error and explorer.panels[3].d == 3


def test_what_was_typed_last_goes_on_top_of_the_address(browser):
    browser.query = "expression=tr(U)&d=2&values.k=1"
    single, explorer = browser.load(page, {"integral": {"values.t": "5"}, "monomial2": {"I": "3 3"}})
    assert (explorer.panels[0].d, explorer.panels[0].values) == (2, {"k": "1", "t": "5"})
    assert (single.d, single.I) == (3, (3, 3))


class Varied(traitlets.HasTraits):
    solved = traitlets.Set(traitlets.Unicode()).tag(state=True)
    titles = traitlets.List(traitlets.Unicode()).tag(state=True)
    names = traitlets.Tuple().tag(state=True)
    tries = traitlets.Dict(value_trait=traitlets.Int()).tag(state=True)
    beta = traitlets.Enum([1, 2, 4], 1).tag(state=True)
    width = traitlets.Float().tag(state=True)
    title = traitlets.Unicode(None, allow_none=True).tag(state=True)


def test_other_kinds_of_trait_survive_a_link():
    state = {"solved": {"a, b", "ü"}, "titles": ["x;y"], "names": ("p", "q"), "tries": {"No. 1: U": 2}}
    state |= {"beta": 4, "width": 0.1, "title": None}
    fields = links.by_tab(links.read_query(links.write_query("any", state)), "any")
    assert links.read_state(fields["any"], Varied()) == (state, [])


@pytest.mark.parametrize("end", ["&v=1.", "&v=1).", "&v=1,", "."])
def test_a_link_opens_with_the_end_of_its_sentence(end):
    assert links.read_query(f"https://example.org/?tab=monomial&d=3{end}") == {"tab": "monomial", "d": "3"}

"""The examples in the manual and in the docstrings run, and the manual's links lead somewhere."""

import dataclasses
import doctest
import importlib
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import ipywidgets
import pytest

import haarwidgets as hw

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "haarwidgets").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]
FENCED = re.compile(r"^(`{3,})(\w*)\n(.*?)^\1$", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples_of(page):
    """The examples in a page's `pycon` blocks, numbered by the page's lines."""
    text, examples = text_of(page), []
    for block in FENCED.finditer(text):
        if block[2] == "pycon":
            examples += doctest.DocTestParser().get_examples(
                "\n" * text.count("\n", 0, block.start(3)) + block[3]
            )
    return examples


def assert_passes(tests):
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS), []
    for test in tests:
        runner.run(test, out=report.append, clear_globs=False)
    assert runner.tries
    if runner.failures:
        pytest.fail("".join(report), pytrace=False)


def anchors(page):
    """The names that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def names(tmp_path, monkeypatch):
    """A namespace for examples, which may write files, change limits and open panels."""
    monkeypatch.chdir(tmp_path)
    for name, value in dataclasses.asdict(hw.limits).items():
        monkeypatch.setattr(hw.limits, name, value)
    namespace = {}
    yield namespace
    for value in namespace.values():
        if isinstance(value, ipywidgets.Widget):
            value.close()


@pytest.mark.parametrize("page", list(filter(examples_of, PAGES)), ids=lambda page: page.name)
def test_the_examples_of_a_page(page, names):
    test = doctest.DocTest(examples_of(page), {}, page.name, str(page), 0, None)
    test.globs = names
    assert_passes([test])


@pytest.mark.parametrize("module", MODULES)
def test_the_examples_of_a_module(module, names):
    assert_passes(doctest.DocTestFinder().find(importlib.import_module(module), extraglobs=names))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_example_stands_outside_a_pycon_block(page):
    assert len(re.findall(r"^ *>>> ", text_of(page), re.MULTILINE)) == len(examples_of(page))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", text_of(page)))
    broken = []
    for link in re.findall(r"(?:\]\(|(?:src|href)=\")([^\s)\"]+)", prose):
        address = urlsplit(link)
        target = page.parent / unquote(address.path) if address.path else page
        found = target.exists() and (not address.fragment or unquote(address.fragment) in anchors(target))
        if not (address.scheme or found):
            broken.append(link)
    assert broken == []


def test_the_manual_names_everything_public():
    manual = "\n".join(map(text_of, PAGES))
    assert [name for name in hw.__all__ if not re.search(rf"(`|hw\.|## ){name}\b", manual)] == []

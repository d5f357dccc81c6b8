"""Tabs, and the links that open them."""

import base64
import random
import zlib

import pytest
import sympy as sp
import traitlets

from haarwidgets.panels import Explorer, MonomialPanel, ShadowPanel, WeingartenPanel, links


def shown(explorer):
    return explorer.panels[explorer.selected_index]


def test_hidden_tabs_compute_nothing_until_they_are_shown(use):
    explorer = use(Explorer.from_query("tab=monomial")).panel
    assert [panel for panel in explorer.panels if panel.children] == [shown(explorer)]
    explorer._tabs.selected_index = 2
    explorer.wait()
    assert list(explorer.result) == [(1, 1, 1), (2, 1), (3,)]


@pytest.mark.parametrize(
    ("kind", "state"),
    [
        (MonomialPanel, {"I": (), "J": (), "I2": (3,), "J2": (12,), "d": None}),
        (
            WeingartenPanel,
            {"n": 4, "cycle_types": ((2, 2), (4,)), "overlay": True, "d_range": (2, 9), "d": 6},
        ),
        (ShadowPanel, {"matrix": "# a & b=%\n1+i, −2\n1/3, sqrt(2)", "states": "real", "moment": (2, 0)}),
    ],
)
def test_a_link_restores_the_tab_and_its_state(use, kind, state):
    explorer = use(
        Explorer.from_query(f"https://example.org/user/a/?{use(kind(**state)).query}&token=abc")
    ).panel
    assert explorer.error == ""
    assert type(shown(explorer)) is kind
    assert shown(explorer).trait_values(state=True).items() >= state.items()


# Links of format 1 are out in the world: these must open for ever.
@pytest.mark.parametrize(
    ("query", "result"),
    [
        ("tab=monomial&I=1,2&J=1,2&I2=1,2&J2=1,2&d=3&v=1", sp.Rational(1, 8)),
        ("z=eJwrSUyyzc3Py8_NTMxR87Q1VPMCYk8jEANEpNiaAgC_VAmn&v=1", sp.Rational(1, 5)),
        (
            "tab=weingarten&cycle_types=1,1,1&d=2&d_range=&group=unitary&n=3&overlay=false&scale=log&v=1",
            {(1, 1, 1): sp.Rational(17, 144)},
        ),
    ],
)
def test_links_of_the_first_format_open(use, query, result):
    explorer = use(Explorer.from_query(query)).panel
    assert (explorer.error, explorer.result) == ("", result)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("tab=<script>", "no tab '<script>'"),
        ("tab=monomial&v=2", "newer release"),
        ("tab=monomial&d=three", "'three' is not a value for d"),
        ("tab=monomial&d=" + "9" * 5000, "is not a value for d"),
        ("tab=monomial&d.x=1", "no setting 'd.x'"),
        ("tab=monomial&layout=1", "no setting 'layout'"),
        ("tab=weingarten&group=spin&overlay=2", "'spin' is not a value for group. '2' is not"),
        ("tab=shadow&moment=1", "not a value for moment"),
        ("tab=shadow&matrix=%E2%88", "garbled"),
        ("z=eJwrSUyyzc3Py8_NTMxR", "cut short"),
        ("z=é", "garbled"),
        ("z=" + base64.urlsafe_b64encode(zlib.compress(b"a" * 10**7)).decode(), "garbled"),
    ],
    ids=lambda value: value[:30],
)
def test_a_damaged_link_gives_a_message_and_a_usable_page(use, query, words):
    user = use(Explorer.from_query(query))
    assert words in user.panel.error
    assert "<script>" not in user.html
    assert user.panel.result is not None


def test_a_lecturer_s_own_panels_have_links_of_their_own(use, monkeypatch):
    first, second = MonomialPanel(), MonomialPanel(d=7)
    use(Explorer(first, second, titles=["Small", "Large"]))
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    monkeypatch.setenv("QUERY_STRING", use(second).query)
    explorer = use(Explorer(MonomialPanel(), MonomialPanel())).panel
    assert (explorer.selected_index, [panel.d for panel in explorer.panels]) == (1, [4, 7])


def test_anything_but_panels_is_refused():
    with pytest.raises(TypeError, match="each as an argument"):
        Explorer([1, 2])


class Texts(traitlets.HasTraits):
    expression = traitlets.Unicode().tag(state=True)
    matrices = traitlets.Dict({"A": "identity"}).tag(state=True)


@pytest.mark.parametrize("matrices", [{}, {"X": "1 2\n3 4", "B_2": ""}, {"X": "1, 0, 0, 0\n" * 2000}])
def test_texts_and_dictionaries_survive_a_link(matrices):
    state = {"expression": "U ⊗ Ū + '<b>' # 100% & more", "matrices": matrices}
    query = links.write_query("any", state)
    fields = links.read_query(query)
    assert len(query) < 500
    assert fields.pop("tab") == "any"
    assert links.read_state(fields, Texts()) == (state, [])


def test_what_no_server_would_accept_is_not_offered_as_a_link():
    assert links.write_query("shadow", {"matrix": random.Random(1).randbytes(30_000).hex()}) == ""

import ipywidgets as w
import pytest
import sympy as sp

from haarwidgets.panels import MonomialPanel

d = sp.Symbol("d")


def test_clicks_add_and_remove_factors(use):
    user = use(MonomialPanel(d=None))
    user.click("Clear")
    assert user.panel.result == 1
    for entry in "u₂₁", "u₂₁", "ū₂₁":
        user.click(entry)
    assert user.panel.result == 0
    assert "Why it vanishes" in user.html
    user.click("ū₂₁")
    assert user.panel.result == 2 / (d * (d + 1))
    assert r"|u_{21}|^{4}" in user.html
    assert user.control("Rows of U (I)").value == "2, 2"
    user.control("", w.ToggleButtons).label = "Remove"
    for entry in "u₂₁²", "ū₂₁²", "u₁₁":
        user.click(entry)
    assert (user.panel.I, user.panel.J2, user.panel.result) == ((2,), (1,), 1 / d)


# The values are in the section on special cases of the paper by Puchała and Miszczak, or follow from it.
@pytest.mark.parametrize(
    ("example", "size", "value", "rule"),
    [
        ("One entry", 3, "1/3", "first two moments"),
        ("Two diagonal entries", 3, "1/8", "first two moments"),
        ("One row", 3, "1/1680", "one row or column"),
        ("A permutation pattern", 3, "97/6720", "permutation pattern"),
        ("A cycle", 4, "11/340200", "cycle"),
        ("No special case", 6, "-1/16200", "general method"),
    ],
)
def test_examples_name_their_rule(use, example, size, value, rule):
    user = use(MonomialPanel(d=size))
    user.set("Example", example)
    assert user.panel.result == sp.Rational(value)
    assert f"Rule: {rule}." in user.html
    assert sp.latex(sp.N(user.panel.result, 4)) + r"\)" in user.html


def test_the_sum_adds_up_to_the_value_below_the_degree_too(use):
    user = use(MonomialPanel(I=[1, 1, 2], J=[1, 2, 2], I2=[1, 1, 2], J2=[1, 2, 2], d=2))
    user.click("The Collins–Śniady sum")
    user.click("Take away")
    assert "Wg at d = 2" in user.html
    rows = [line.split(",") for line in user.download("weingarten-sum.csv").decode().splitlines()[1:]]
    assert sum(int(pairs) * sp.S(wg) for _, pairs, wg, _ in rows) == user.panel.result == sp.Rational(1, 12)


@pytest.mark.parametrize("size", [None, 5])
def test_the_python_reproduces_the_result(use, size):
    user = use(MonomialPanel(d=size))
    user.click("Take away")
    assert user.run_python() == user.panel.result
    assert user.source("LaTeX").startswith(r"\mathbb{E}\big[u_{11} u_{22} \bar{u}_{12} \bar{u}_{21}\big] =")


def test_a_typo_stays_in_its_box_and_hides_the_old_result(use):
    user = use(MonomialPanel())
    user.set("Rows of U (I)", "1, <x>")
    assert "Rows of U: '<x>' is not a whole number" in user.panel.error
    assert (user.panel.result, user.control("Rows of U (I)").value) == (None, "1, <x>")
    assert "<x>" not in user.html
    user.set("Rows of U (I)", "1 2")
    assert (user.panel.result, user.panel.error) == (sp.Rational(-1, 60), "")
    user.set("Rows of U (I)", "x")
    user.click("Clear")
    assert (user.panel.result, user.panel.error) == (1, "")


def test_too_small_a_size_offers_the_right_one(use):
    user = use(MonomialPanel(d=1))
    assert "no index 2 at d = 1" in user.panel.error
    user.click("Use d = 2")
    assert user.panel.result == sp.Rational(-1, 6)


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"I": [1, 2, 3]}, "I has 3 indices and J has 2"),
        ({"I": [0, 1]}, "count from 1"),
        ({"d": -3}, "positive integer"),
        ({"d": 10**5000}, "limit"),
        (dict.fromkeys(["I", "J", "I2", "J2"], (1,) * 500), "limit"),
    ],
)
def test_bad_state_gives_a_message(use, state, words):
    panel = use(MonomialPanel(**state)).panel
    assert words in panel.error
    assert panel.result is None

import itertools
import math
import re

import numpy as np
import pytest
import sympy as sp

from haarwidgets.combinatorics.partitions import partitions
from haarwidgets.functions import weingarten
from haarwidgets.panels import WeingartenPanel
from haarwidgets.panels.notation import equation
from haarwidgets.panels.weingarten import jobs, render
from haarwidgets.panels.weingarten.compute import terms
from haarwidgets.panels.weingarten.selection import GROUPS, Selection
from haarwidgets.plots.weingarten import broken_curve

d = sp.Symbol("d")


def test_values_at_a_small_size_are_not_those_of_the_formula(use):
    user = use(WeingartenPanel())
    assert sp.cancel(user.panel.result[1, 1, 1] - (d**2 - 2) / (d * (d**2 - 1) * (d**2 - 4))) == 0
    user.set("Size d", 2)
    assert user.panel.result[1, 1, 1] == sp.Rational(17, 144)


def test_cycle_types_are_chosen_by_clicks_and_follow_n(use):
    user = use(WeingartenPanel(n=4))
    user.click("(2,2)")
    user.click("(4)")
    assert list(user.panel.result) == [(1, 1, 1, 1), (2, 1, 1), (2, 2)]
    user.set("Order n", 12)
    assert (user.panel.error, list(user.panel.result)[-1]) == ("", (12,))


def test_the_last_cycle_type_stays(use):
    user = use(WeingartenPanel(cycle_types=[(1, 2)]))
    user.click("(2,1)")
    assert user.control("(2,1)").value
    assert list(user.panel.result) == [(2, 1)]


def test_groups_are_switched_and_overlaid(use):
    user = use(WeingartenPanel(n=2, d=3))
    user.set("Group", "orthogonal")
    assert user.panel.result[2,] == sp.Rational(-1, 30)
    user.set("Group", "symplectic")
    assert "needs an even d" in user.panel.error
    user.click("Use d = 4")
    user.set("Overlay all three", True)
    assert set(re.findall(r"\\operatorname\{Wg\}\^\{\\mathrm\{(\w+)", user.html)) == {"U", "O", "Sp"}


def test_everything_can_be_taken_away(use):
    user = use(WeingartenPanel(d_range=(2, 3)))
    user.click("Take away")
    assert user.run_python() == list(user.panel.result.values())
    assert "unitary,1 1 1,2,((17/144)),0.118" in user.download("weingarten.csv").decode()
    assert user.download("weingarten.png").startswith(b"\x89PNG")
    assert user.download("weingarten.pdf").startswith(b"%PDF")
    assert b"currentColor" not in user.download("weingarten.svg")
    user.click("Characters and Young diagrams")
    assert (
        user.download("characters.csv").decode().splitlines()[2]
        == "2 1,((1/3)),0.3333333333333333,2,2.0,0,0.0,-1,-1.0"
    )


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"n": 0}, "at least 1"),
        ({"n": 10**9}, "limit"),
        ({"n": 20, "group": "orthogonal"}, "limit"),
        ({"cycle_types": [(2, 2)]}, "no cycle type for n = 3"),
        ({"cycle_types": [(4, -1)]}, "no cycle type for n = 3"),
        ({"n": 6, "cycle_types": partitions(6)}, "At most 6"),
        ({"d_range": (5, 2)}, "range of d"),
        ({"d_range": (1, 10**9)}, "range of d"),
        ({"d": 0}, "positive integer"),
    ],
)
def test_bad_state_gives_a_message(use, state, words):
    assert words in use(WeingartenPanel(**state)).panel.error


@pytest.mark.parametrize("group", GROUPS)
@pytest.mark.parametrize("size", [2, 4, 10])
def test_the_table_of_characters_sums_to_the_weingarten_function(group, size):
    listed = [term for term in terms(group, 4, partitions(4)) if -size not in term.contents]
    for k, shape in enumerate(partitions(4)):
        total = sum(t.coefficient * t.characters[k] / math.prod(size + c for c in t.contents) for t in listed)
        assert total == weingarten(shape, size, group)


@pytest.mark.parametrize("group", GROUPS)
@pytest.mark.parametrize("shape", [(1,) * 7, (2, 1, 1, 1, 1, 1), (4, 2, 1), (8,)])
def test_a_wrapped_fraction_says_what_the_formula_says(group, shape):
    value = weingarten(shape, d, group)
    sign, *halves = re.search(
        r"= (-?)(?:\{\})?\\\)</span><div class=.hw-fraction.><div>(.*)</div><div>(.*?)</div>",
        re.sub(r"<math>.*?</math></span>", "", equation([], value)),
    ).groups()
    above, below = (
        sp.parse_expr(
            re.sub(r"<.*?>|\\[()]|\\displaystyle|\\left|\\right|\\,|[{}]", "", half), transformations="all"
        )
        for half in halves
    )
    assert sp.cancel((-1 if sign else 1) * above / below - value) == 0


def test_curves_break_at_their_poles():
    x, y = broken_curve(weingarten((2, 1), d), 0.5, 6)
    assert list(x[np.isnan(y)]) == [1, 2, 6]
    x, y = x[~np.isnan(y)], y[~np.isnan(y)]
    np.testing.assert_allclose(y, -1 / ((x - 1) * (x + 1) * (x - 2) * (x + 2)))


@pytest.mark.parametrize("group", GROUPS)
def test_dots_leave_the_curve_only_in_the_shade(group):
    axes = render.figure(jobs._plot(Selection(3, ((1, 1, 1),), group, False), (1, 9), "linear")).axes[0]
    (band,) = axes.patches
    formula = weingarten((1, 1, 1), d, group)
    dots = next(line for line in axes.lines if line.get_marker() == "o")
    for size, height in dots.get_xydata():
        on_curve = abs(complex(formula.subs(d, int(size))) - height) < 1e-12
        assert on_curve == (size > band.get_x() + band.get_width())


@pytest.mark.parametrize("overlay", [False, True])
def test_at_order_twelve_every_function_fills_its_scale_and_no_dot_is_hidden(overlay):
    selection = Selection(12, (), "unitary", overlay)
    plot = jobs._plot(selection, (), "linear")
    strips = render.figure(plot).axes
    for curve in plot.curves:
        first = float(curve.values[selection.least_size(curve.group)])
        (axes,) = (
            a for a in strips if any(first in line.get_ydata() for line in a.lines if line.get_ls() == "None")
        )
        assert abs(first) > np.ptp(axes.get_ylim()) / 25
    for axes in strips:
        sizes = [line.get_ms() for line in axes.lines if line.get_ls() == "None" and not line.get_gid()]
        assert all(under > over + 2 for under, over in itertools.pairwise(sizes))


def test_a_dot_has_its_exact_value():
    assert "Wg((1,1,1), 2) = 17/144" in jobs.plot(Selection(3, (), "unitary", False), (), "linear")
    assert "3³ Wg((2), 3) = −9/8" in jobs.plot(Selection(2, (), "unitary", False), (), "scaled")


def test_scaled_values_tend_to_the_moebius_function():
    axes = render.figure(jobs._plot(Selection(3, (), "unitary", False), (400, 402), "scaled")).axes[0]
    ends = [line.get_ydata()[-1] for line in axes.lines if len(line.get_ydata()) == 3]
    np.testing.assert_allclose(ends, [1, -1, 2], rtol=1e-3)


@pytest.mark.parametrize("scale", ["linear", "log", "scaled"])
@pytest.mark.parametrize("span", [(), (1, 1), (3, 30)])
def test_plots_follow_the_theme_and_have_a_text_alternative(scale, span):
    plot = jobs.plot(Selection(4, ((4,), (2, 2)), "unitary", True), span, scale)
    assert 'aria-label="The unitary and orthogonal and symplectic Weingarten functions of (4), (2,2)' in plot
    assert "currentColor" in plot
    assert "#000000" not in plot

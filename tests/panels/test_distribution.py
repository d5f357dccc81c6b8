"""The folds "Distribution" and "Compare ensembles"."""

import csv
import io
import re
import threading

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.panels.integral import jobs
from haarwidgets.panels.integral.compute import check
from haarwidgets.panels.integral.compute.distribution import Draw, distributions
from haarwidgets.panels.integral.compute.ensembles import columns, family_of
from haarwidgets.panels.integral.render.distribution import distribution_files
from haarwidgets.panels.integral.setting import Setting
from haarwidgets.plots.distribution import bars


def drawn(text, d=None, samples=20_000, **others):
    return list(distributions(Draw(Setting(text, d, **others), samples)))[-1]


def rows_of(table):
    return np.array(list(csv.reader(io.StringIO(table)))[1:], float)


def test_the_histogram_fills_in_and_is_the_beta_density(use):
    user = use(panel := hw.IntegralPanel("abs(U[1,1])^2", d=3))
    frames = []
    user.panel._folds.distribution._content.observe(lambda change: frames.append(change.new), "value")
    user.click("Distribution")
    counts = [int(re.search(r"histogram of ([\d,]+)", frame)[1].replace(",", "")) for frame in frames]
    assert len(counts) > 2 and counts == sorted(counts) and counts[-1] == 20_000
    assert r"\frac{1}{3}" in frames[-1] and r"\frac{\sqrt{2}}{6}" in frames[-1]
    user.click("Take away")
    low, high, density = rows_of(user.download("distribution.csv").decode()).T
    assert density == pytest.approx(2 - low - high, abs=0.3)
    panel.samples = 21
    panel.wait(60)
    first = user.download("distribution.csv")
    user.click("Draw again, slowly")
    assert user.download("distribution.csv") != first


def test_a_link_opens_the_folds_and_undo_leaves_them(use):
    user = use(panel := hw.IntegralPanel("abs(U[1,1])", samples=200))
    user.click("Distribution")
    assert panel.folds == "distribution" and user.control("Undo").disabled
    assert "histogram of 200 samples" in use(hw.Explorer.from_query(user.query)).html


@pytest.mark.parametrize(
    "text",
    ["tr(U) + tr(U)^2/2 + i", r"\int dU\, <psi|U X U'|psi>", "E[tr(U^2)]", "abs(tr(U))^2 - E[abs(tr(U))^2]"],
)
def test_the_exact_moments_are_those_of_the_samples(text):
    found = drawn(text)
    centred = found.values - found.values.mean()
    sampled = found.values.mean(), np.mean(abs(centred) ** 2), np.mean(centred**2)
    assert [complex(value) for value in found.exact] == pytest.approx(sampled, abs=0.15)
    assert found.exact.variance > 0.3
    assert found.course[-1] == pytest.approx((20_000, sampled[0], centred.std() / 20_000**0.5), rel=1e-3)


def test_a_variance_shows_the_distribution_of_its_argument():
    found = drawn("Var[abs(U[1,1])^2]", 3, 200)
    assert found.of_variance and found.exact[:2] == (sp.Rational(1, 3), sp.Rational(1, 18))


@pytest.mark.parametrize("text", ["U X U'", "3", "E[tr(U)]^2", "V ~ Unitary(d); E_U[abs(U[1,1] V[1,1])^2]"])
def test_what_is_no_random_number_is_offered_no_distribution(text):
    assert not jobs.reading(Setting(text)).details.distributed


def test_a_large_size_is_narrower_than_the_small_one_behind_it():
    found = drawn("<psi|X|psi>", 30, 2000)
    assert found.comparison.sizes == {"d": "3"} and found.values.std() < found.comparison.values.std() / 2
    assert drawn("<psi|X|psi>", 4, 200, matrices=(("X", "1 0 0 0\n" * 4),)).comparison is None


def test_single_values_have_probabilities():
    table = distribution_files(drawn("O ~ Orthogonal(d); det(O)", samples=2000))["distribution.csv"]
    assert rows_of(table) == pytest.approx(np.array([[-1, 0.5], [1, 0.5]]), abs=0.05)
    constant = drawn("tr(U U') - d", samples=200)
    assert [part.tolist() for part in bars(constant.values, constant.for_scale)] == [[0], [0], [1]]


def test_a_heavy_tail_is_cut_and_said_to_be():
    setting = Setting("1/abs(tr(U))^4")
    html = jobs.distribution(Draw(setting, 2000)).html
    assert "of the values lie beyond" in html and "its mean may not exist" in html
    assert "its mean may not exist" in jobs.check(setting, 2000).html


def test_the_check_shows_its_running_mean_on_the_way(monkeypatch):
    monkeypatch.setattr(check, "_FRAME_SECONDS", 0)
    shown = []
    final = check.check(Setting("U X U'", 2, matrices=(("X", "diagonal"),)), 100, shown.append)
    assert shown[-1].course == final.course[:-1] and shown[-1].exact == 1.5


def test_stopping_keeps_the_picture_so_far(use):
    user = use(panel := hw.IntegralPanel("abs(tr(U^3))", d=20, samples=2_000_000))
    drawn = threading.Event()
    panel._folds.distribution._content.observe(lambda _: drawn.set(), "value")
    panel.folds = "distribution"
    assert drawn.wait(60)
    user.click("Stop")
    assert "of 2,000,000 samples…" in user.html and "Stopped." in user.html


def test_ensembles_stand_side_by_side_and_one_can_be_chosen(use):
    user = use(panel := hw.IntegralPanel("abs(tr(U))^4"))
    user.click("Compare ensembles")
    table = user.download("ensembles.csv").decode()
    assert "Unitary,d = 4,2," in table and "Orthogonal,d = 4,3," in table and "Symplectic,d = 2,2," in table
    user.press("Orthogonal")
    assert panel.expression == "U ~ Orthogonal(d); abs(tr(U))^4" and panel.result.value == 3


def test_the_comparison_stays_where_one_ensemble_has_no_formula(use):
    user = use(panel := hw.IntegralPanel("abs(tr(U))^8", folds="ensembles"))
    user.press("Clifford")
    assert panel.result is None
    user.press("Unitary")
    assert panel.result.value == 24


def test_an_ensemble_that_has_no_such_size_says_so():
    found = {column.ensemble: column for column in columns(Setting("abs(U[1,1])^2", 3))}
    assert "even size" in found["Symplectic"].average.message and found["Orthogonal"].same_as == "Unitary"


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("M ~ GOE(d); M^2", ["GUE", "GOE"]),
        ("S ~ CSE(d); S", ["Unitary", "COE"]),
        ("psi", ["State", "RealState"]),
        ("X", []),
    ],
)
def test_an_ensemble_is_compared_with_its_own_family(text, start):
    assert family_of(text)[:2] == start


def test_the_clifford_group_is_a_design_of_degree_three_and_no_more():
    third, fourth = ({c.ensemble: c for c in columns(Setting(f"abs(tr(U))^{k}", 2))} for k in (6, 8))
    assert third["Clifford"].same_as == "Unitary" and fourth["Clifford"].same_as is None
    assert [fourth[name].average.result.value for name in ("Unitary", "SU", "Clifford")] == [14, 14, 15]

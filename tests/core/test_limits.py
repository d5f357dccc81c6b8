"""What passes a cap or is hopeless is refused at once, all else has a deadline; limits can be raised."""

import dataclasses
import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw

LONG_FRACTIONS = [[Fraction(1, 10**90 + 20 * i + j) for j in range(20)] for i in range(20)]


@pytest.mark.parametrize(
    ("text", "names", "limit"),
    [
        ("U + " * 6000 + "U", {}, "text"),
        ("(" * 101 + "U" + ")" * 101, {}, "nesting"),
        ("U" + "'" * 5000, {}, "nesting"),
        ("-" * 5000 + "U", {}, "nesting"),
        ("; ".join(["A0 = U", *(f"A{k + 1} = A{k} + A{k}" for k in range(60)), "A60"]), {}, "terms"),
        ("; ".join(["a0 = t", *(f"a{k + 1} = a{k} (a{k} + 1)" for k in range(60)), "a60"]), {}, "text"),
        ("1e999999999", {}, "digits"),
        ("exp(exp(exp(100)))", {}, "digits"),
        ("(10^1000 U[1,1])^100", {}, "digits"),
        ("sqrt(10^1999 + 1)", {}, "digits"),
        ("tr(U)", {"d": 10**9}, "size"),
        ("abs(U[1,1])^1000000000", {}, "degree"),
        (" + ".join(f"1/(d+{k})" for k in range(1, 620)), {}, "degree"),
        ("X^90000", {}, "degree"),
        ("((U^⊗100)^⊗100)^⊗100", {}, "degree"),
        ("M ~ Orthogonal(d); M[1,1]^20 M[2,2]^20", {}, "order"),
        ("(a + b + c + f + g + h)^100", {}, "terms"),
        ("tr(" + " ".join(f"U A{k} U' B{k}" for k in range(9)) + ")", {}, "work"),
        ("(psi psi')^⊗12", {}, "work"),
        ("(A + B + C)^40", {}, "work"),
        ("M ~ GUE(d); tr(M^100)", {}, "work"),
        ("det(X)", {"d": 1000}, "work"),
        ("eye(10^5)", {}, "entries"),
        ("t^(10^400)", {}, "degree"),
        ("2^(1/10^400)", {}, "digits"),
        ("sqrt(1 + " * 12 + "2" + ")" * 12, {}, "nesting"),
        (" + ".join(f"1/(10^90+{k})" for k in range(100)), {}, "digits"),
        (" + ".join(f"A/(10^900+{k})" for k in range(100)), {}, "digits"),
        (" + ".join(f"1/(10^30 d+{k})" for k in range(500)), {}, "digits"),
        ("norm(A)^2", {"A": LONG_FRACTIONS}, "digits"),
        ("(tr(A) + d)^9", {"A": LONG_FRACTIONS}, "digits"),
        ("tr(U X)", {"X": sp.MatrixSymbol("Y", 1000, 1000)}, "entries"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals_name_the_limit_and_how_to_raise_it(text, names, limit):
    with pytest.raises(hw.TooLargeError, match=rf"limit.*haarwidgets\.limits\.{limit}\.$"):
        hw.integrate(text, **names)


def test_brackets_nest_a_hundred_deep():
    assert hw.integrate("(1 + 2 " * 98 + "abs(U[1,1])^2" + ")'" * 98, d=1).value == 2**99 - 1
    assert hw.integrate("conj(I " * 100 + "U' U" + ")" * 100, d=1).value.tolist() == [[1]]


def test_large_input_is_refused_before_it_is_copied_or_expanded():
    for call in (
        lambda: hw.cycle_type(range(10**10)),
        lambda: hw.integrate("tr(U X)", X=np.broadcast_to(1.0, (10**5, 10**5))),
        lambda: hw.integrate("ket(k)", d=10**6).explicit(),
        lambda: hw.integrate("X - X", d=10**6).to_numpy(),
    ):
        with pytest.raises(hw.TooLargeError, match="past the limit"):
            call()


def test_too_many_draws_are_refused_before_the_first():
    reports = []
    with (
        pytest.raises(hw.TooLargeError, match="These samples have 100,000,000 entries"),
        hw.progress(lambda *report: reports.append(report)),
    ):
        hw.draw("U - E[U]", d=100, samples=10_000)
    assert not reports


def test_a_refusal_states_the_real_amount_and_the_real_bound():
    with pytest.raises(hw.TooLargeError, match="degree 601, past the limit of 600"):
        hw.integrate(" + ".join(f"1/(d+{k})" for k in range(1, 602)))
    with pytest.raises(hw.TooLargeError, match="The integrand has degree 2,000, past the limit of 200"):
        hw.integrate("(U A U')^1000")


def test_a_deep_continued_fraction():
    result = hw.integrate("1/(1 + " * 25 + "t" + ")" * 25)
    assert result.value.subs("t", 1) == result.at(t=1).value == sp.fibonacci(26) / sp.fibonacci(27)


def test_sums_of_fractions_below_the_limit_are_exact(monkeypatch):
    monkeypatch.setattr(hw.limits, "text", 20_000)
    result = hw.integrate(" + ".join(f"abs(U[1,1])^2/{k}" for k in range(1, 700)), d=2)
    assert result.value == sp.harmonic(699) / 2
    hilbert = sp.Matrix(30, 30, lambda i, j: sp.Rational(1, i + j + 1))
    assert sum(hw.integrate("inv(A)", A=hilbert).value) == 30**2


def test_a_long_sum_of_fractions_in_d_keeps_every_term_and_every_pole():
    result = hw.integrate(" + ".join(f"1/(d - {k})" for k in range(2, 150)) + " + tr(U)")
    (d,) = result.condition.free_symbols
    assert result.value.subs(d, 150) == sp.harmonic(148)
    assert [k for k in range(1, 155) if result.condition.subs(d, k)] == [1, *range(150, 155)]


def test_indices_counted_from_the_end_demand_a_size():
    result = hw.integrate(" + ".join(f"abs(U[d - {k}, 1])^2" for k in range(300)))
    assert (str(result.value), str(result.condition)) == ("300/d", "d >= 300")


@pytest.mark.parametrize("name", [field.name for field in dataclasses.fields(hw.limits)])
def test_every_limit_may_be_infinite(name, monkeypatch):
    monkeypatch.setattr(hw.limits, name, math.inf)
    assert hw.integrate("tr((U A U')^2) + det(A)/sqrt(4)", A=[[1, 2], [3, 4]]).value == 28
    assert hw.weingarten_table(2, 3, "orthogonal")[2,] == sp.Rational(-1, 30)
    assert hw.cycle_type([2, 1]) == (2,) and hw.character((2, 1), (3,)) == -1
    assert hw.sample("tr(U U')", d=2, samples=10).mean == pytest.approx(2)


LONG = "M ~ Ginibre(d); tr((M^2 M'^2)^9)"


def test_a_python_call_gets_ten_times_the_seconds_of_a_panel(monkeypatch):
    monkeypatch.setattr(hw.limits, "seconds", 0.02)
    with pytest.raises(hw.TooLargeError, match=r"time limit of 0\.2 s.*limits\.seconds"):
        hw.integrate(LONG)


def test_a_call_is_stopped_when_its_memory_has_grown_too_much(monkeypatch):
    monkeypatch.setattr(hw.limits, "megabytes", 0)
    with pytest.raises(hw.TooLargeError, match=r"had taken \d+ MB.*limits\.megabytes"):
        hw.integrate(LONG)


def test_a_long_call_shows_its_progress_in_a_terminal_unasked(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True, raising=False)
    monkeypatch.setattr(hw.limits, "seconds", 0.25)
    hw.integrate("abs(tr(U))^2")
    assert capsys.readouterr().err == ""
    with pytest.raises(hw.TooLargeError):
        hw.integrate(LONG)
    assert "Linking the random matrices: " in capsys.readouterr().err


def test_a_long_product_leaves_the_recursion_limit_as_it_was():
    before = sys.getrecursionlimit()
    result = hw.integrate("tr(" + "A B " * 400 + ")", A=[[0, 1], [1, 0]], B=[[1, 0], [0, 1]])
    assert (result.value, sys.getrecursionlimit()) == (2, before)


def test_sums_of_words_that_no_estimate_foresees():
    """The first counts closed walks on a tree of degree 4 when d is large."""
    walks = hw.integrate("tr((U+U'+V+V')^8)")
    (d,) = walks.symbols.values()
    assert sp.limit(walks.value / d, d, sp.oo) == 2092
    assert hw.integrate("M~GUE(d); tr((M+A)^12)").at(A=[[0]]).value == 10395


def test_a_determinant_in_a_parameter_is_the_characteristic_polynomial():
    X, t = sp.Matrix(12, 12, lambda i, j: (i * i + 3 * j + i * j * j) % 7 - 3), sp.Symbol("t")
    assert sp.expand(hw.integrate("det(X + t I)", X=X).value - (-X).charpoly(t).as_expr()) == 0


def test_long_sums_of_constants():
    roots = hw.integrate("+".join(f"exp(2 pi i {k}/257)" for k in range(257))).value
    assert abs(complex(roots)) < 1e-12
    assert hw.integrate("+".join(f"1/(sqrt({k}) + sqrt({k + 1}))" for k in range(1, 25))).value == 4


def test_the_expectation_of_a_large_array():
    assert hw.integrate("<psi|A|psi>", A=np.diag(np.arange(2048.0))).value == pytest.approx(1023.5)


def test_a_matrix_of_floats_with_a_wide_range_has_an_inverse():
    assert hw.integrate("tr(inv(A))", A=np.diag([1e8, 1e-8])).value == pytest.approx(1e8)
    with pytest.raises(hw.HaarError, match="division by zero"):
        hw.integrate("tr(inv(A))", A=[[1e8, 2e8], [1e-8, 2e-8]])


def test_a_limit_can_be_raised(monkeypatch):
    with pytest.raises(hw.TooLargeError, match="degree 202"):
        hw.integrate("abs(U[1,1])^202", d=2)
    monkeypatch.setattr(hw.limits, "degree", 202)
    assert 1 / hw.integrate("abs(U[1,1])^202", d=2).value == 102


def test_a_long_call_reports_progress_and_stops_on_ctrl_c():
    reports = []

    def listener(*report):
        reports.append(report)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), hw.progress(listener):
        hw.integrate("tr((U A U' B)^7 U B U' A)")
    assert len(reports) == 1


def test_progress_is_printed_by_default(capsys):
    with hw.progress():
        hw.sample("tr(U)", d=2, samples=100)
    assert "Sampling: 0 of 100" in capsys.readouterr().err


def test_the_import_leaves_the_random_numbers_for_later():
    code = "import sys, numpy; before = {*sys.modules}; import haarwidgets; "
    code += "print({'numpy.random', 'html'} & {*sys.modules} - before)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_core_loads_neither_widgets_nor_plots():
    code = "import sys, haarwidgets as hw; hw.integrate('U').latex(); "
    code += "print({'ipywidgets', 'matplotlib'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"

"""What is too large is refused before the work, and every limit can be raised."""

import _thread
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.algebra.meter import metered
from haarwidgets.work import budget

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
        ("tr((U A U' B)^12)", {}, "work"),
        ("tr((U A U' B)^12)", {"A": np.eye(9), "B": np.eye(9)}, "work"),
        ("(A + B + C)^40", {}, "work"),
        ("M ~ GUE(d); tr(M^100)", {}, "work"),
        ("abs(det(U))^2", {"d": 30}, "work"),
        ("det(X)", {"d": 1000}, "work"),
        ("eye(10^5)", {}, "entries"),
        ("t^(10^400)", {}, "degree"),
        ("2^(1/10^400)", {}, "digits"),
        ("sqrt(1 + " * 12 + "2" + ")" * 12, {}, "nesting"),
        (" + ".join(f"1/(10^90+{k})" for k in range(100)), {}, "digits"),
        (" + ".join(f"A/(10^900+{k})" for k in range(100)), {}, "digits"),
        (" + ".join(f"1/(10^30 d+{k})" for k in range(500)), {}, "digits"),
        (" + ".join(f"U[(d+{k})/2, 1]" for k in range(500)), {}, "work"),
        ("norm(A)^2", {"A": LONG_FRACTIONS}, "digits"),
        ("(tr(A) + d)^9", {"A": LONG_FRACTIONS}, "digits"),
        ("det(A)", {"A": LONG_FRACTIONS}, "work"),
        ("tr(U X)", {"X": sp.MatrixSymbol("Y", 1000, 1000)}, "entries"),
        ("W ~ Unitary(d+m+k+j); tr((W A W' B)^10)", {}, "terms"),
        ("W ~ Unitary(d+m+k); tr((W A W' B)^10)", {}, "work"),
        (" + ".join(f"E[tr((U A U' B)^7)]/{k}" for k in range(1, 300)), {}, "work"),
        (" + ".join(f"tr(A{k}^⊗100)" for k in range(500)), {}, "work"),
        ("inv(t I + " * 6 + "A" + ")" * 6, {"A": [[1, 2, 3], [4, 5, 7], [2, 1, 1]]}, "work"),
        ("inv(X)^30", {"d": 5}, "work"),
        ("tr(Y A^3)", {"A": np.eye(1000)}, "work"),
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
        lambda: hw.integrate("tr(A^30)", d=4).explicit(),
        lambda: hw.integrate("ket(k)", d=10**6).explicit(),
        lambda: hw.integrate("X - X", d=10**6).to_numpy(),
    ):
        with pytest.raises(hw.TooLargeError, match="past the limit"):
            call()


def test_too_many_draws_are_refused_before_the_first():
    reports = []
    with (
        pytest.raises(hw.TooLargeError, match="These samples count as 5,000,000 entries"),
        hw.progress(lambda *report: reports.append(report)),
    ):
        hw.draw("U - E[U]", d=100, samples=10_000)
    assert not reports


def test_an_amount_just_past_a_limit_is_not_rounded_down_to_it():
    with pytest.raises(hw.TooLargeError, match="degree 201, past the limit of 200"):
        hw.integrate(" + ".join(f"1/(d+{k})" for k in range(1, 602)))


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


def test_sympy_is_stopped_by_a_count_of_its_calls():
    with pytest.raises(hw.TooLargeError, match=r"^Expanding counts as"), budget(), metered("Expanding"):
        sp.expand(sp.prod(1 + x for x in sp.symbols("meter:13")))
    assert sys.gettrace() is None


def test_a_limit_can_be_raised(monkeypatch):
    with pytest.raises(hw.TooLargeError, match="degree 202"):
        hw.integrate("abs(U[1,1])^202", d=2)
    monkeypatch.setattr(hw.limits, "degree", 202)
    assert 1 / hw.integrate("abs(U[1,1])^202", d=2).value == 102


def test_a_long_call_reports_progress_and_stops_on_ctrl_c():
    reports = []

    def listener(*report):
        reports.append(report)
        _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt), hw.progress(listener):
        hw.integrate("tr((U A U' B)^8)")
    assert reports == [("Linking the random matrices", 0, 1600)]


def test_progress_is_printed_by_default(capsys):
    with hw.progress():
        hw.sample("tr(U)", d=2, samples=100)
    assert "Sampling: 0 of 100" in capsys.readouterr().err


def test_the_import_leaves_the_parser_and_the_random_numbers_for_later():
    code = "import sys, numpy; before = {*sys.modules}; import haarwidgets; "
    code += "print({'lark', 'numpy.random', 'html'} & {*sys.modules} - before)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_core_loads_neither_widgets_nor_plots():
    code = "import sys, haarwidgets as hw; hw.integrate('U').latex(); "
    code += "print({'ipywidgets', 'matplotlib'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"

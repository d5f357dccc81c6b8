"""The rules of the character engine: against the other engines at a low degree, and against sampling."""

import math

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.engines.characters.engine import with_rules_applied
from haarwidgets.engines.compute import by_diagrams, by_entries, compute
from haarwidgets.engines.stand_ins import prepared
from haarwidgets.model.problem import read_problem

A = [[1, 2, 0], [3, 4, sp.I], [0, 1, 5]]
B = [[2, 0, 1], [1, 1, 0], [0, 3, 1]]
H = [[1, 1 + sp.I, 0], [1 - sp.I, 0, 2], [0, 2, -1]]


def by_rule_and_without(text, **names):
    problem = read_problem(text, names)
    applied = with_rules_applied(problem)
    assert applied.reasons
    assert not applied.problem.root.random
    plain = prepared(problem)
    other = by_entries if "det" in text else by_diagrams
    return compute(applied.problem).value, other(plain.problem, plain.root).value


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("tr((U A U' B)^3)", {}),
        ("tr((B U' A U)^2) tr(A U B U')", {}),
        ("tr((U A U' B)^2) tr(B.T conj(U) A.T U.T)", {"d": 2}),
        ("(tr(2 U A C U' B) - tr(A C) tr(B))^3", {}),
        ("tr((conj(U) A U.T B)^4)", {"A": A, "B": B}),
        ("abs(tr(U A U' B))^4", {"A": H, "B": [[1, 0, 0], [0, 2, 0], [0, 0, 2]]}),
        ("P : Projector(d, k); R : Density(d); tr((U P U' R)^3)", {}),
        ("assume tr(A) = 0; tr((U A U' B)^3)", {}),
        ("U ~ SU(3); tr((U A U' B)^3)", {"A": A, "B": B}),
        ("<psi|A|psi>^4", {}),
        ("conj(<psi|A|psi>)^3", {"A": A}),
        ("z = <psi|A|psi>; z^3 conj(z)^2", {"A": A}),
        ("abs(tr(A psi psi'))^4", {"A": [[1, sp.Symbol("t")], [0, sp.sqrt(2)]]}),
        ("abs((U' B U)[2,2])^4", {"B": B}),
        ("S ~ Symplectic(4); (S A S')[1,1]^3", {"A": np.arange(16).reshape(4, 4)}),
        ("abs(U[1,1])^4 abs(U[1,3])^2", {}),
        ("abs(U[2,1])^2 abs(U.T[1,3])^4", {"d": 3}),
        ("O ~ Orthogonal(d); O[1,1]^4 O[2,1]^2 + O[1,1]^3", {}),
        ("v, w : Vector(3); abs(v' U w)^4", {"v": [1, 2, sp.I], "w": [0, 1, 1]}),
        ("abs(<psi|V|phi>)^4", {}),
        ("V ~ Isometry(d, 2); abs(V[1,1] V[1,2])^2", {}),
        *((f"O ~ Orthogonal({n}); tr(O)^4 tr(O^2)", {}) for n in (1, 2, 3, 4, 5, 20)),
        *((f"O ~ SO({n}); tr(O)^2 tr(O^3) + tr(O)^4", {}) for n in (2, 3, 4)),
        *((f"S ~ Symplectic({n}); abs(tr(S))^2 tr(S^2)^2", {}) for n in (2, 4, 12)),
        ("abs(det(t I - U))^2", {"d": 3}),
        ("det(I + 2 U - U'^2) det(x I - U) det(U')", {"d": 2}),
        ("det(I - U)^2 conj(det(I - U))", {"d": 2}),
        ("abs(det(i I + conj(U)))^4", {"d": 2}),
        ("U ~ SU(2); det(t I - U)^2 det(I + U')", {}),
        *(
            (f"O ~ {group}({n}); det(t I - O) det(2 I + O.T)", {})
            for group in ("Orthogonal", "SO")
            for n in (2, 3)
        ),
        ("O ~ Orthogonal(4); det(t I - O)", {}),
        ("S ~ Symplectic(2); det(t I - S)^2 det(I + S')", {}),
    ],
)
def test_a_rule_agrees_with_the_other_engines(text, names):
    ours, theirs = by_rule_and_without(text, **names)
    gap = (ours - theirs).xreplace({trace: sp.Dummy() for trace in (ours - theirs).atoms(sp.Trace)})
    assert sp.cancel(gap.subs(sp.Symbol("t"), sp.Rational(2, 3) + sp.I).expand()) == 0


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("abs(U[1,1])^3 sqrt(abs(U[2,1]))", {"d": 4}),
        ("O ~ Orthogonal(5); abs(O[1,1] O[1,2]) O[1,3]^2", {}),
        ("O ~ SO(3); v : Vector(3); abs((O v)[1])", {"v": [1, 2, 2]}),
        ("sum(j, abs(psi[j]))", {"d": 4}),
        ("sum(j, B[j,j] E[abs(U[j,j])] <j|U' B U|j>^5)", {"B": np.diag([1, 2, 3])}),
        ("Var[abs(<psi|phi>)]", {"d": 3}),
        ("abs(U[1,1])^s", {"d": 3, "s": 0.7}),
        ("abs(det(2 I + 2 i U))", {"d": 3}),
        ("exp(tr(U A U' B)/8)", {"A": A, "B": B}),
        ("exp(i re(tr(U A U' B)))", {"A": H, "B": np.diag([1, 1, 0])}),
        ("exp(-tr(U A U' B))", {"A": np.diag([0.5, 0.5, 0.5 + 1e-13, 0]), "B": np.diag([1.0, 2, 2, 2])}),
        ("exp(tr(U A U' B)/2)", {"A": [[1, 1], [0, 1]], "B": [[0, 1], [1, 1]]}),
        ("exp((U A U')[1,1])", {"A": np.diag([0, 1, 2])}),
        ("exp(<psi|A|psi>)", {"A": np.diag([0, 1, 1])}),
    ],
)
def test_beyond_polynomials_against_sampling(text, names):
    estimate = hw.sample(text, samples=20_000, seed=1, **names)
    exact = complex(hw.integrate(text, **names).value)
    assert abs(estimate.mean - exact) < 5 * estimate.stderr < abs(exact) / 5


@pytest.mark.parametrize(
    "text",
    [
        "abs(U[1,1]) abs(U[2,2])",
        "abs(U[1,1]) abs(tr(U))^2",
        "abs(U[1,1] + U[1,2] V[1,1])",
        "sqrt(U[1,1])",
        "sum(j, abs((A psi)[j]))",
        "sum(j, k, abs(psi[j] psi[k]))",
        "1/abs(U[1,1])^2",
        "abs((U A U')[1,1])",
        "O ~ Orthogonal(d); v : Vector(d); abs(v' O v)",
        "S ~ COE(d); abs(S[1,1])",
        "exp(tr(U A U' B))",
        "exp(tr(U) tr(U'))",
    ],
)
def test_what_no_rule_covers_is_left_to_sampling(text):
    with pytest.raises(hw.HaarError, match=r"not a polynomial.*sampling"):
        hw.integrate(text)


@pytest.mark.parametrize(
    "text",
    [
        "abs(U[1,1])^(2k) abs(U[1,2])^(2l)",
        "U[1,1]^k conj(U[1,1])^l",
        "O ~ Orthogonal(d); O[1,1]^(k + l)",
        "tr(U^k) conj(tr(U^l))",
        "abs(tr(U^k) tr(U^(2k)))^2 + l",
        "abs(det(I - U))^(2k) + l",
        "abs(tr(U' V))^(2k) + l",
        "abs(tr(U))^(2k) tr(U^2)^l tr(U^-2)^l",
    ],
)
def test_a_general_exponent_gives_the_value_at_each_one(text):
    general = hw.integrate(text, d=3)
    holds = 0
    for k, other in [(1, 1), (1, 2), (2, 2), (4, 4)]:
        values = {general.symbols["k"]: k, general.symbols["l"]: other}
        if general.condition.subs(values):
            holds += 1
            assert general.value.subs(values) == general.at(k=k, l=other).value
    assert holds


def test_the_second_moment_of_a_characteristic_polynomial_for_any_size():
    general = hw.integrate("det(x - U) det(2 - y U')")
    values = {"d": 4, "x": sp.I, "y": 3}
    formula = general.value.subs({general.symbols[name]: value for name, value in values.items()})
    assert sp.expand_complex(formula) == general.at(**values).value


def test_an_exponent_that_is_declared_real_has_a_condition():
    result = hw.integrate("s : Real; abs(U[1,1])^s")
    assert result.condition == (result.symbols["s"] > -2)


def test_floats_lose_no_digits_at_a_high_degree():
    a, b = np.array(B) / 4, np.array([[1, 2, 0], [3, 4, 1], [0, 1, -5]]) / 8
    for text in ("tr((U A U' B)^24)", "abs(<psi|A B|psi>)^16"):
        exact = hw.integrate(text, A=sp.Matrix(B) / 4, B=sp.Matrix(b).applyfunc(sp.Rational)).value
        assert float(hw.integrate(text, A=a, B=b).value) == pytest.approx(float(exact), rel=1e-9)


def test_known_values_at_a_high_degree():
    assert hw.integrate("abs(det(I - U))^4", d=50).value == 51 * 52**2 * 53 // 12
    assert hw.integrate("S ~ Symplectic(2); tr(S)^40").value == sp.catalan(20)
    assert hw.integrate("O ~ SO(2); tr(O)^40").value == math.comb(40, 20)
    t = sp.Symbol("t")
    assert hw.integrate("det(I - t U) det(I - U')", d=30).value == sum(t**k for k in range(31))


def test_the_steps_name_the_rule():
    assert "Beta integral" in str(hw.integrate("abs(U[1,1])").steps)
    assert "s_λ(A) s_λ(B)" in str(hw.integrate("tr((U A U' B)^30)", A=B, B=B).steps)
    mixed = hw.integrate("abs(U[1,1]) V X V'").steps
    assert "Beta integral" in mixed.summary
    assert mixed.summands


@pytest.mark.parametrize(
    "text",
    [
        "exp(t re(U[1,1]))",
        "log(2 + t abs(tr(U))^2) cos(t)",
        "abs(1 + t tr(U))^3",
        "tr(inv(I - t U B U' B))",
        "det(B + t U B U')",
        "tr([[1, t], [t^2, cos(t)]] V [[exp(t), 0], [0, 1]] V')",
    ],
)
def test_taylor_comes_near_the_function(text):
    names = {"t": 0.01} | ({"B": B} if "B" in text else {"d": 2})
    draws = [hw.draw(own, samples=5, seed=1, **names) for own in (text, f"taylor({text}, t, 6)")]
    assert draws[1] == pytest.approx(draws[0], abs=1e-6)
    estimate = hw.sample(text, samples=4000, seed=1, **names)
    exact = float(hw.integrate(f"taylor({text}, t, 3)", **names).value)
    assert abs(estimate.mean - exact) < 5 * estimate.stderr + 1e-3


def test_taylor_of_the_generating_function_gives_the_cumulants():
    series = hw.integrate("taylor(log(E[exp(t <psi|B|psi>)]), t, 4)", B=H)
    for k in range(1, 5):
        coefficient = series.value.expand().coeff(series.symbols["t"], k)
        assert coefficient * math.factorial(k) == hw.integrate(f"cumulant(<psi|B|psi>, {k})", B=H).value


def test_a_series_is_printed_by_rising_powers():
    assert "= 1 + t^2/4 + t^4/32, for d ≥ 2" in str(hw.integrate("taylor(exp(t re(tr(U))), t, 4)"))


def test_taylor_puts_a_keyword_in_afterwards():
    text = "z = t re(tr(U)); taylor(exp(z), t, 2) + t"
    assert hw.integrate(text, t=2).value == 4
    assert hw.integrate(text).at(t=2).value == 4
    assert hw.integrate("taylor(exp(t tr(A U A U')), t, 1)", A=[[sp.Symbol("t"), 0], [0, 1]], t=2).value == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("taylor(tr(U)/t, t, 2)", "No expansion"),
        ("taylor(abs(t tr(U)), t, 2)", "No expansion"),
        ("taylor(tr(U), d, 2)", "expands in a parameter"),
        ("taylor(exp(t), t, n)", "Give n a value"),
        ("tr(A U^k)", "Give k a value"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(hw.HaarError, match=message):
        hw.integrate(text)

"""The series and the limit of a formula for a large size."""

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.results.large_size.limit import limit
from haarwidgets.results.large_size.series import expansion
from haarwidgets.results.printing.text import text


@pytest.mark.parametrize(
    "integrand",
    [
        "log(d + tr(A))",
        "A : Matrix(2); abs(U[1,1])^2 tr(A [[d, 1], [0, 1]])",
        "A : Matrix(2); abs(U[1,1])^2 A [[d, 1], [0, 1]]",
    ],
)
def test_what_holds_a_matrix_and_the_size_is_not_held_fixed(integrand):
    with pytest.raises(hw.HaarError, match=r"No expansion in powers of d|changes with d"):
        hw.integrate(integrand).series(1)


@pytest.mark.parametrize(
    "integrand",
    [
        "abs(U[1,1])^2 abs(tr(A + I))",
        "abs(U[1,1])^2 norm(A + I)",
        "exp(tr(A)/d) abs(U[1,1])^2",
        "d^2 (log(1 + tr(A)/d) - tr(A)/d)",
        "1/(sqrt(d) + tr(A))",
        "(1 + tr(A)/d)^d",
        "1/(sqrt(d^2 + tr(A)) - d)",
    ],
)
def test_a_function_of_a_matrix_and_the_size_is_expanded(integrand):
    result = hw.integrate(integrand)
    matrix = {result.symbols["A"]: sp.ImmutableMatrix([[1, sp.I], [2, sp.I / 2]])}
    series = sp.Add(*(term for term in result.series(3).args if not term.is_Order))
    rest = (result.value - series).xreplace(matrix).doit().subs(result.symbols["d"], 10**6)
    assert abs(rest.evalf(60)) < 50 * 10.0**-18


def test_the_series_of_a_quotient_of_gamma_functions():
    d = sp.Symbol("d", integer=True, positive=True)
    quotient = sp.gamma(d / 2) / sp.gamma(d / 2 + sp.S.Half)
    rest = quotient - expansion(quotient, d, 4).removeO()
    assert 0 < abs(rest.subs(d, 1000).evalf(40)) < 1000.0**-4


def test_a_divisor_with_a_trace_is_expanded():
    result = hw.integrate("d^2 abs(U[1,1])^2/tr(A + I)")
    a, d = sp.Trace(result.symbols["A"]), result.symbols["d"]
    assert set(result.series(3).args) == {1, -a / d, a**2 / d**2, sp.Order(d**-3, (d, sp.oo))}


def test_an_explicit_matrix_beside_a_symbolic_one_is_expanded():
    result = hw.integrate("A : Matrix(2); abs(U[1,1])^2 (A + [[d, 1], [0, 1]])")
    assert result.series(1) == sp.ImmutableMatrix([[1, 0], [0, 0]])


@pytest.mark.parametrize(
    ("integrand", "expected"),
    [
        ("tr(A U B U' A U B U')/d", "ntr(A)^2 ntr(B^2) + ntr(A^2) ntr(B)^2 - ntr(A)^2 ntr(B)^2"),
        ("M ~ GUE(d); tr(M^8)/d^5", "14"),
        ("abs(tr(U))^4", "2"),
        ("abs(U[1,1])^2", "0"),
        ("abs(tr(A U))^2", "ntr(A A')"),
        ("abs(<psi|A|psi>)^2", "|ntr(A)|^2"),
        ("abs(U[1,1])^2 abs(tr(A + I))", "|1 + ntr(A)|"),
        ("norm(A + I)/sqrt(d)", "sqrt(1 + ntr(A) + conj(ntr(A)) + ntr(A A'))"),
        ("exp(tr(A)/d) A[1,2]", "exp(ntr(A)) A[1,2]"),
        ("v : Vector(d); d abs(v' psi)^2", "norm(v)^2"),
        ("A : Matrix(d, 2); norm(A)^2 + tr(A A' A A')", "tr(A A' A A') + norm(A)^2"),
        ("U A U' B", "ntr(A) B"),
        ("U A U' B U A U'", "ntr(B) (ntr(A^2) - ntr(A)^2) eye(d) + ntr(A)^2 B"),
        ("(U⊗V) X (U⊗V)'", "ntr(X) eye(d^2)"),
        ("(U⊗I) X (U⊗I)'", "1/d · (eye(d) ⊗ ptr(X, 1))"),
        ("U⊗Ū", "1/d · cup(d) cap(d)"),
        ("U⊗U'", "0 · eye(d^2)"),
        ("(U⊗U) X (U⊗U)'", "ntr(X) eye(d^2) + ntr(X swap(d)) swap(d)"),
        ("(vec(U)' X vec(U)/d)^3", "ntr(X)^3"),
        ("Y = (U⊗I) X (U⊗I)'; tr(E[Y]^2)/d^2", "tr(ptr(X, 1)^2)/d^3"),
        ("d abs(U[1,1])^2 [[1, 1/d], [2, d/(d + 1)]]", "[[1, 0], [2, 1]]"),
        ("(1 + 1/d)^d", "exp(1)"),
    ],
)
def test_limits(integrand, expected):
    assert text(hw.integrate(integrand).limit()) == expected


def test_the_limit_is_what_large_matrices_approach():
    result = hw.integrate("tr((A U B U')^3 A')/d + abs(<psi|A|psi>)^2")
    A, B = sp.ImmutableMatrix([[1, sp.I], [0, 2]]), sp.ImmutableMatrix([[1, 2], [1, -3]])
    found = result.limit().subs({result.symbols["A"]: A, result.symbols["B"]: B}).doit()
    large = {name: np.kron(np.eye(100), np.array(m, dtype=complex)) for name, m in (("A", A), ("B", B))}
    assert complex(result.at(**large).value) == pytest.approx(complex(found), rel=1e-3)


def test_a_limit_prints_its_normalised_traces():
    found = hw.integrate("tr(U A U' B)^2/d^2").limit()
    assert str(found) == "ntr(A)**2*ntr(B)**2"
    assert sp.latex(found).count(r"\operatorname{ntr}") == 2


def test_other_sizes_stay():
    purity = hw.integrate("psi ~ State(m*n); tr(ptr(psi psi', 2)^2)")
    assert purity.limit("n") == 1 / purity.symbols["m"]
    with pytest.raises(hw.HaarError, match='Choose one with size="m"'):
        purity.limit()


@pytest.mark.parametrize(
    ("integrand", "growth"),
    [("tr(U A U' B)", "d"), ("M ~ GUE(d); tr(M^4)", r"d\^3"), ("sqrt(d)", r"sqrt\(d\)"), ("d U A U'", "d")],
)
def test_a_divergence_names_its_power(integrand, growth):
    with pytest.raises(hw.HaarError, match=f"diverges: it grows as {growth}[,.]"):
        hw.integrate(integrand).limit()


def test_a_size_that_the_condition_bounds_cannot_grow():
    with pytest.raises(hw.HaarError, match="holds only for k ≤ d"):
        hw.integrate("norm(U[1:k, 1:k])^2").limit("k")


def test_limits_of_gamma_functions_and_minima():
    d, k = sp.symbols("d k", integer=True, positive=True)
    moment = sp.gamma(k + 1) * sp.gamma(d) / sp.gamma(d + k)
    assert limit(moment, d, {}) == 0
    assert limit(d**k * moment, d, {}) == sp.gamma(k + 1)
    assert limit(d**k / sp.binomial(d + k - 1, k), d, {}) == sp.gamma(k + 1)
    assert limit(sp.sqrt(d) * moment.subs(k, sp.S.Half), d, {}) == sp.sqrt(sp.pi) / 2
    assert limit(sp.Min(k, d), d, {}) == k
    with pytest.raises(hw.HaarError, match=r"goes as d\^\(2 - k\)"):
        limit(d**2 * moment, d, {})


def test_a_size_that_is_a_power_grows_as_a_whole():
    qubits = "U ~ Unitary(2^n); "
    assert text(hw.integrate(qubits + "abs(tr(A U))^2").limit()) == "ntr(A A')"
    result = hw.integrate(qubits + "abs(U[1,1])^4")
    n = result.symbols["n"]
    assert set(result.series(3).args) == {2 / 2 ** (2 * n), sp.Order(2 ** (-3 * n), (n, sp.oo))}
    with pytest.raises(hw.HaarError, match="in more ways than by the size 2"):
        hw.integrate(qubits + "n abs(tr(A U))^2").limit()


def test_a_density_matrix_keeps_its_trace():
    assert text(hw.integrate("rho : Density(d); O : Hermitian(d); tr(U rho U' O)^2").limit()) == "ntr(O)^2"

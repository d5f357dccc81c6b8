"""Traces of powers and determinants of random matrices, against known results and the entry engine."""

import itertools
import math
import random

import numpy as np
import pytest
import sympy as sp
from integrands import MATRIX_MEASURES
from test_engines_agree import by_engine

import haarwidgets as hw
from haarwidgets.engines.compute import by_diagrams, by_entries


def weyl_integral(plain, conjugated, d):
    """Weyl's formula, on a grid of eigenvalues that is fine enough to be exact."""
    count = sum(plain) + d
    z = np.exp(2j * np.pi * np.array(list(itertools.combinations(range(count), d))) / count)
    density = math.prod(abs(z[:, j] - z[:, k]) ** 2 for j, k in itertools.combinations(range(d), 2))
    traces = math.prod((z**k).sum(axis=1) for k in [*plain, *(-k for k in conjugated)])
    return (traces * density).sum() / count**d


def composition(rng, n):
    cuts = [0, *sorted(rng.sample(range(1, n), rng.randint(0, min(n - 1, 6)))), n]
    return [b - a for a, b in itertools.pairwise(cuts)]


@pytest.mark.parametrize("seed", range(25))
def test_products_of_traces_follow_weyls_formula(seed):
    rng = random.Random(seed)
    n, d = rng.randint(2, 14), rng.randint(1, 5)
    plain, conjugated = composition(rng, n), composition(rng, n)
    forms = ["tr(U'^{})", "conj(tr(U^{}))", "tr(conj(U)^{})", "tr(inv(U)^{})"]
    text = " ".join([*(f"tr(U^{k})" for k in plain), *(rng.choice(forms).format(k) for k in conjugated)])
    assert float(hw.integrate(text, d=d).value) == pytest.approx(
        weyl_integral(plain, conjugated, d), abs=1e-6
    )


def test_the_form_factor_rises_until_it_reaches_d():
    assert [hw.integrate("abs(tr(U^k))^2", k=k, d=12).value for k in (5, 12, 13, 100)] == [5, 12, 12, 12]
    assert str(hw.integrate("abs(tr(U^40))^2")).endswith("= 40, for d ≥ 40, where U ~ Unitary(d)")


def test_moments_of_the_trace_at_d_two_are_catalan_numbers():
    assert hw.integrate("abs(tr(U))^200", d=2).value == sp.catalan(100)


@pytest.mark.parametrize(
    "text",
    [
        "abs(tr(U^2) tr(V))^2 V[1,2] conj(V[1,2])",
        "abs(tr(U))^4 V A V'",
        "abs(tr(U))^2 U A U'",
        "abs(tr(U U.T))^2 + tr(U conj(U)) abs(tr(U))^2",
        "abs(tr(U V) tr(U))^2",
        "abs(tr(U^2) + 2 tr(V^2) + i tr(U)^2)^2 tr(A)",
        "U ~ Unitary(d*d); abs(tr(U^2))^2 + abs(tr(ptr(U, 1) ptr(U, 2)))^2",
        "M ~ Isometry(d, d); abs(tr(M^3))^2",
    ],
)
def test_traces_beside_other_factors(text):
    values = {"d": 2} | ({"A": [[1, 2], [sp.I, 5]]} if "A" in text else {})
    assert by_engine(by_diagrams, text, values) == by_engine(by_entries, text, values)


@pytest.mark.parametrize("measure", [name for name in MATRIX_MEASURES if name not in ("Pauli", "Uniform")])
@pytest.mark.parametrize(
    "body", ["abs(det(M + A))^2", "det(M A conj(M) - 2 eye(d)) A", "conj(det((M ⊗ A)[2:4, 1:3])) tr(M)^3"]
)
def test_determinants_by_traces_and_by_entries(measure, body):
    text, values = f"M ~ {measure}(d); {body}", {"d": 2, "A": [[1, 2], [sp.I, 5]]}
    assert by_engine(by_diagrams, text, values) == by_engine(by_entries, text, values)


@pytest.mark.parametrize(("d", "k"), [(2, 3), (4, 2), (9, 1)])
def test_moments_of_the_characteristic_polynomial(d, k):
    """Keating and Snaith, "Random matrix theory and ζ(1/2 + it)"."""
    expected = sp.prod(sp.factorial(j) * sp.factorial(j + 2 * k) / sp.factorial(j + k) ** 2 for j in range(d))
    assert hw.integrate(f"abs(det(I - U))^{2 * k}", d=d).value == expected


def test_determinants_at_sizes_past_the_entry_engine():
    assert hw.integrate("abs(det(U))^2", d=10).value == 1
    assert hw.integrate("M ~ Ginibre(d); abs(det(M))^2", d=7).value == sp.factorial(7)
    hermite = hw.integrate("M ~ GUE(d); det(t I - M)", d=8)
    assert sp.expand(hermite.value - sp.hermite_prob(8, hermite.symbols["t"])) == 0


def test_a_minor_of_a_rotated_matrix_has_a_formula():
    X = sp.Matrix([[1, 2, 0], [3, 5, 1], [7, 0, 2]])
    formula = hw.integrate("det((U X U')[1:2, 1:2])")
    value = formula.value.subs({formula.symbols["X"]: X.as_immutable(), formula.symbols["d"]: 3}).doit()
    assert value == sum(X.minor(k, k) for k in range(3)) / 3


def test_determinants_and_inverses_of_large_given_matrices():
    X = np.random.default_rng(0).integers(-5, 6, (40, 40))
    for matrix in X, X + 0.5j:
        assert complex(hw.integrate("det(X)", X=matrix).value) == pytest.approx(np.linalg.det(matrix))
        assert np.allclose(hw.integrate("inv(X)", X=matrix).to_numpy(), np.linalg.inv(matrix))

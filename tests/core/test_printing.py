"""Results are printed as a textbook prints them."""

import random

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.results.printing.latex import latex
from haarwidgets.results.printing.shorten import shortened
from haarwidgets.results.printing.text import text


def right_side(result):
    return str(result).splitlines()[0].partition(" = ")[2].partition(", for ")[0].partition(", where ")[0]


@pytest.mark.parametrize(
    ("integrand", "printed"),
    [
        ("(psi psi')^⊗2", "1/(d (d + 1)) · (eye(d^2) + swap(d))"),
        ("(psi psi')^⊗4", "psym(d^4)/binomial(d + 3, 4)"),
        ("X (psi psi')^⊗3", "X psym(d^3)/binomial(d + 2, 3)"),
        ("tr(X (psi psi')^⊗3)", "tr(X psym(d^3))/binomial(d + 2, 3)"),
        ("G ~ Ginibre(d, 1); (G G')^⊗3", "6 psym(d^3)"),
        (
            "H : Hermitian(d); O : Hermitian(d); R : Hermitian(d); abs(tr((H U R U' - U R U' H) V O V'))^2",
            "2 (d tr(H^2) - tr(H)^2) (d tr(O^2) - tr(O)^2) (d tr(R^2) - tr(R)^2)/(d^2 (d^2 - 1)^2)",
        ),
        (
            "U ~ Unitary(a*b); R : Hermitian(a*b); tr(ptr(U R U', 2)^2)",
            "(a (b^2 - 1) tr(R)^2 + b (a^2 - 1) tr(R^2))/(a^2 b^2 - 1)",
        ),
        ("(s + t)^3 abs(U[1,1])^2", "(s + t)^3/d"),
        ("(1 - t) tr(A) abs(U[1,1])^2", "(1 - t) tr(A)/d"),
        ("1 + tr(A) abs(U[1,1])^2", "1 + tr(A)/d"),
        ("(U A U' S)[1:2, 1:3]", "tr(A)/d · S[1:2, 1:3]"),
        ("abs(abs(t) + tr(A))", "abs(tr(A) + |t|)"),
    ],
)
def test_textbook_forms(integrand, printed):
    right = right_side(hw.integrate(integrand))
    assert right == printed


def test_a_sum_that_lacks_a_permutation_is_not_named():
    assert "psym" not in str(hw.integrate("(psi psi')^⊗3 + (swap(d) ⊗ eye(d))"))


def test_real_phases_become_cosines():
    theta, t = sp.Symbol("theta", real=True), sp.Symbol("t")
    wave = sp.exp(sp.I * theta)
    assert text(2 + wave + 1 / wave) == "2 (1 + cos(theta))"
    assert text(t * wave**2 - t / wave**2) == "2 i t sin(2 theta)"
    assert text(3 * sp.cos(theta) ** 2 + sp.sin(theta) ** 2) in ("1 + 2 cos(theta)^2", "3 - 2 sin(theta)^2")
    assert latex(sp.cos(theta) ** 2) == r"\cos^{2} \theta"
    assert "cos" not in text(sp.exp(sp.I * t) + sp.exp(-sp.I * t))


@pytest.mark.parametrize("seed", range(60))
def test_shortening_keeps_the_value(seed):
    rng = random.Random(seed)
    d, t, x = sp.Symbol("d", integer=True, positive=True), sp.Symbol("t"), sp.Symbol("x", real=True)
    leaves = [d, d, d - 1, d + 1, t, t.conjugate(), sp.Abs(t), sp.I, sp.sqrt(d), sp.cos(x), sp.sin(x)]
    leaves += [sp.exp(sp.I * x), sp.exp(-sp.I * x), sp.Rational(-2, 3), sp.S(2), sp.S(-1), sp.Float(0.25)]
    leaves = [*rng.sample(leaves, 4), d]

    def formula(depth):
        if not depth:
            return rng.choice(leaves)
        first, second, third = formula(depth - 1), formula(depth - 1), formula(0)
        return rng.choice(
            [first + second, first * second - third, first * third + second * third, first / (third + 7)]
        )

    value, point = formula(3), {d: 5, t: 0.3 + 0.7 * sp.I, x: 0.9}
    assert complex(shortened(value).subs(point)) == pytest.approx(complex(value.subs(point)), abs=1e-9)


def test_an_entry_of_a_product_keeps_its_brackets():
    assert hw.integrate("S ~ Symplectic(d); (S A S B1)[1,2]").latex_parts()[1] == (
        r"= - \frac{(\mathsf{J}^{\mathsf{T}}\,A^{\mathsf{T}}\,\mathsf{J}\,B_{1})_{12}}{d}"
    )
    assert r"(B_{1})_{12}" in hw.integrate("B1[1,2]").latex_parts()[1]


@pytest.mark.parametrize(
    ("integrand", "printed"),
    [
        ("(U S U')[1:2, 1:3]", r"(I_{3})_{1{:}2,\,{:}}"),
        ("(U A U' S)[1:2, 1:3]", r"S_{1{:}2,\,1{:}3}"),
        ("F (U⊗U')", r"F\,\mathrm{swap}"),
        ("S ~ Symplectic(d); S J S", r"\mathrm{jform}\,J^{\mathsf{T}}"),
        ("e_1 ket(1) exp(1)", r"\mathrm{e}\,e_{1}\,\mathbf{e}_{1}"),
        ("I : Matrix(d); U I U' + I", r"\mathbf{1}_{d}"),
        ("delta U[j,1] conj(U[k,1])", r"\delta\,\boldsymbol{\delta}_{jk}"),
    ],
)
def test_a_named_operator_does_not_look_like_a_name_of_the_users(integrand, printed):
    assert printed in " ".join(hw.integrate(integrand).latex_parts()[1:])


def test_a_large_matrix_is_abbreviated():
    printed = str(hw.integrate("U X U'", X=2 * np.eye(200, dtype=int)))
    assert "= [[2, 0, 0, ..., 0, 0, 0], [0, 2, 0, ..., 0, 0, 0], [0, 0, 2, ..., 0, 0, 0], ..., [0," in printed
    assert len(printed) < 300

"""Spellings, precedence, sizes, and what is refused."""

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.model.rewriting import ensembles_for, with_ensemble

A = sp.Matrix([[1, 2 + sp.I], [3, 5]])
B = sp.Matrix([[0, 1], [sp.I, 4]])
kron = sp.kronecker_product


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A B'", A * B.H),
        ("AB†", A * B.H),
        ("A @ B.H · A \\cdot B^\\dagger", A * B.H * A * B.H),
        ("A^T B.T Bᵀ", A.T * B.T * B.T),
        ("Ā \\overline{B} B̄", A.C * B.C * B.C),
        ("A B ⊗ B + A ⊗ A", kron(A * B, B) + kron(A, A)),
        ("2 A⊗B", 2 * kron(A, B)),
        ("-A^2' − B²", -(A**2).H - B**2),
        ("A^{\\otimes 2\\dagger} (B^{-1†} ⊗ B^{2†})", kron(A.H * B.inv().H, A.H * (B**2).H)),
        ("\\mathbb{E}(A) 𝔼\\left(B\\right)", A * B),
        ("inv(2 A B' ⊗ A^2)", kron(2 * A * B.H, A**2).inv()),
        ("A^-1 inv(B) det(A)", A.inv() * B.inv() * A.det()),
        ("A^{\\otimes 2} (B ⊗ I)", kron(A * B, A)),
        ("ptr(A ⊗ B, 1) + ptr(A ⊗ B, 2)", A.trace() * B + B.trace() * A),
        ("swap(2) (A ⊗ B) swap(2)", kron(B, A)),
        ("vec(A)[2] + B_{21} + (A B)[1,2]", A[0, 1] + B[1, 0] + (A * B)[0, 1]),
        ("(A ⊗ B)[2:3, 1:2]", kron(A, B)[1:3, :2]),
        ("A ket(2) + B[:, 1]", A[:, 1] + B[:, 0]),
        ("A ket(1)' B ket(2)", A * B[0, 1]),
        ("v = A[:, 2]; <v|A + B|v>^2", (A[:, 1].H * (A + B) * A[:, 1])[0] ** 2),
        ("v = A[:, 1]; w = B[:, 1]; |v><w| + |w><v|", A[:, 0] * B[:, 0].H + B[:, 0] * A[:, 0].H),
        ("v = A[:, 1]\nw = B[:, 2]  # a comment\n|⟨v|w⟩|²", sp.Integer(169)),
        ("norm(A)^2 + \\operatorname{tr}\\left(B\\right) + Tr[B]", sp.Integer(48)),
        ("re(tr(A B)) + 2i im(A[1,2]) + \\frac{1}{2} 2^3^2", sp.re((A * B).trace()) + 2 * sp.I + 256),
        (
            "[[tr(A), 0.1], [1e-3, pi]] diag(1, 2) + 0 B",
            sp.Matrix([[6, sp.S(1) / 5], [sp.S(1) / 1000, 2 * sp.pi]]),
        ),
    ],
)
def test_operations_are_sympys(text, expected):
    difference = sp.expand(hw.integrate(text, A=A, B=B).value - expected)
    assert difference == expected * 0


@pytest.mark.parametrize(
    ("text", "names", "shapes"),
    [
        ("(U⊗V) X", {"d": 3}, {"X": (9, 9)}),
        ("(X⊗I)(U⊗V⊗W)", {"d": 2}, {"X": (4, 4)}),
        ("(A⊗B)(U⊗eye(5))", {"d": 2}, {"A": (2, 2), "B": (5, 5)}),
        ("P ~ Isometry(5, 2); P X P' Y", {}, {"X": (2, 2), "Y": (5, 5)}),
        ("U ptr(X, 2) U'", {"d": 3}, {"X": (9, 9)}),
        ("Q ~ Unitary(4); Q (U⊗V) X U[1,1]", {}, {"X": (4, 4)}),
        ("(U⊗A) X", {"d": 2, "X": np.eye(6)}, {"A": (3, 3)}),
        ("d = 2*3; ptr(psi psi', 1) X", {}, {"X": (3, 3)}),
    ],
)
def test_matrices_are_sized_by_their_place(text, names, shapes):
    assert {name: symbol.shape for name, symbol in hw.integrate(text, **names).symbols.items()} == shapes


def test_factors_that_differ_in_order_are_reshaped_and_not_swapped():
    text = "U ~ Unitary(m); V ~ Unitary(n); X : Matrix(n*m); (U⊗eye(n)) X (U⊗eye(n))' V[1,1] conj(V[1,1])"
    X = sp.ImmutableMatrix(6, 6, lambda i, j: (3 * i + j * j) % 7)
    general = hw.integrate(text)
    bound = {general.symbols[name]: value for name, value in {"m": 2, "n": 3, "X": X}.items()}
    expected = kron(sp.eye(2), X[:3, :3] + X[3:, 3:]) / 6
    assert general.value.subs(bound).doit().as_explicit() == expected == general.at(m=2, n=3, X=X).value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("abs(U[1,1]) abs(U[1,1])", "1/d"),
        ("(abs(U[1,1])/2)^2", "1/(4*d)"),
        ("sqrt(abs(U[1,1]))^4", "1/d"),
        ("norm(U[1:2, 1])^2", "2/d"),
        ("tr((U V)^-1 U V)", "d"),
        ("psi = vec(U)/sqrt(d); psi' psi", "1"),
    ],
)
def test_polynomials_in_disguise(text, value):
    assert str(hw.integrate(text).value) == value


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("U X U^*", ["U X U'", "U X conj(U)"]),
        ("U X U*", ["U X U'", "U X conj(U)"]),
        ("(U⊗V) X (U⊗V)*", ["(U⊗V) X (U⊗V)'", "(U⊗V) X conj((U⊗V))"]),
        ("z = tr(U); z* z", ["z = tr(U); z' z", "z = tr(U); conj(z) z", "z = tr(U); z · z"]),
        ("U*AU", ["U' AU", "conj(U) AU", "U · AU"]),
        (
            "u11 conj(u11)",
            ["U[1,1] conj(U[1,1])", "u11 ~ Unitary(d); u11 conj(u11)", "u11 : Unitary(d); u11 conj(u11)"],
        ),
        ("V_2 V_2'", ["V_2 ~ Unitary(d); V_2 V_2'", "V_2 : Unitary(d); V_2 V_2'"]),
        ("U⊗V X", ["(U⊗V) X", "U⊗(V X)"]),
        ("X U⊗V⊗W", ["X (U⊗V⊗W)", "(X U)⊗V⊗W"]),
        ("U^2_{11}", ["U_{11}^2", "(U^2)_{11}"]),
        ("tr(E(U U'))", ["tr(𝔼(U U'))", "tr(E · (U U'))"]),
        ("1/2d", ["1/(2d)", "1/2 · d"]),
        ("1/2i", ["1/(2i)", "1/2 · i"]),
        ("tr(U) + I", ["tr(U) · I + I", "tr(U) + i", "tr(U) + 1"]),
        ("U + i", ["U + i · I", "U + I"]),
    ],
)
def test_ambiguous_texts_offer_readings_that_work(text, readings):
    with pytest.raises(hw.HaarError) as caught:
        hw.integrate(text)
    assert [reading.text for reading in caught.value.readings] == readings
    for reading in readings:
        assert reading in str(caught.value)
        assert str(hw.integrate(reading)).startswith("E[")


@pytest.mark.parametrize(
    ("text", "names", "place", "message"),
    [
        ("tr(U))", {}, ")", "closes nothing"),
        ("tr(U]", {}, "]", "does not match"),
        ("|U[1,1]^2", {}, "|", "never closed"),
        ("||U[1,1]| - 1|", {}, "|", "Bars do not nest"),
        ("U +", {}, "+", "ends too early"),
        ("U × V", {}, "×", "not part of the language"),
        ("[1 2; 3 4]", {}, "[", r"Write a matrix as \[\[1, 2\]"),
        ("[[1 2], [3 4]]", {}, "2", "Separate the entries"),
        ("[[1, 2], [3]]", {}, "[3]", "same length"),
        ("tr(U)\n+ tr(V)", {}, "tr(U)", "Only the last statement"),
        ("X = U X; X", {}, "X", "defined by itself"),
        ("a = 1; a = 2; a", {}, "a = 2", "given twice"),
        ("Q ~ Unitary(d)", {}, "Q ~ Unitary(d)", "must be the integrand"),
        ("Q ~ Unitry(d); Q", {}, "Unitry(d)", "is none of Unitary"),
        ("Q ~ Symplectic(3); Q", {}, "Q ~ Symplectic(3)", "even size"),
        ("P ~ Isometry(2, 3); P", {}, "P ~ Isometry(2, 3)", "no more columns than rows"),
        ("abs(U)^2", {}, "abs(U)", "needs a scalar.*norm"),
        ("psi phi", {}, "psi phi", "column of length d by a column"),
        ("U + U⊗U", {}, "U + U⊗U", r"d×d matrix and a d\^2×d\^2"),
        ("(U⊗I) V", {"d": 2}, "(U⊗I) V", "4×4 matrix by a 2×2"),
        ("O ~ Orthogonal(d); q[1,1]^2", {}, "q[1,1]", "A scalar has no entries"),
        ("U^{k†}", {"k": 2}, "k†", "on the exponent or on the power"),
        ("2 𝔼", {}, "𝔼", "in brackets"),
        ("A : Matrix(2*3); B : Matrix(3*2); ptr(A - B, 1)", {}, "ptr(A - B, 1)", r"2\*3 and 3\*2"),
        ("U/X", {}, "X", "divides by a d×d matrix"),
        ("tr(U)/(d - 2)", {"d": 2}, "(d - 2)", "division by zero"),
        ("ptr(U, 1)", {}, "ptr(U, 1)", "needs 2 tensor factors"),
        ("det(U + A)", {}, "det(U + A)", "Give d a number"),
        ("U^k", {}, "U^k", "Give k a value"),
        ("exp(tr(U))", {}, "exp(tr(U))", "not a polynomial.*sampling"),
        ("inv(U + V)", {"d": 2}, "inv(U + V)", "not a polynomial"),
        ("U[1.5, 1]", {}, "1.5", "whole number"),
        ("U[i,j]", {"i": 3, "j": 1, "d": 2}, "i", "no index 3"),
        ("U_{123}", {}, "U_{123}", "Separate the indices"),
        ("X : Hermitian(2); X", {"X": [[0, 1], [0, 0]]}, "X : Hermitian(2)", "its value is not"),
        ("U X", {"X": [[1, 2], [3]]}, "X", "differ in length"),
        ("U X", {"X": [["1", "os"]]}, "X", "must be a number"),
        ("U X", {"X": np.array([[np.nan]])}, "X", "not finite"),
        ("U X", {"X": np.eye(3), "d": 2}, "X", "X is 3×3, but its place needs 2 rows"),
    ],
)
def test_errors_point_at_the_place(text, names, place, message):
    with pytest.raises(hw.HaarError, match=message) as caught:
        hw.integrate(text, **names)
    assert caught.value.excerpt()[1] == place


def test_names_that_print_alike_are_refused():
    with pytest.raises(hw.HaarError, match="A1 and A_1 would be printed alike"):
        hw.integrate("A1 U A_1 U'")


def test_an_error_shows_the_line_and_a_caret():
    with pytest.raises(hw.HaarError) as caught:
        hw.integrate("z = 1\ntr(U A U* B)")
    assert str(caught.value).splitlines()[:2] == ["tr(U A U* B)", "        ^"]


@pytest.mark.parametrize(
    ("text", "measure", "changed"),
    [
        ("(U⊗V) X", "COE", "U ~ COE(d); V ~ COE(d); (U⊗V) X"),
        ("abs(u[1,1])^2", "GUE", "U ~ GUE(d); abs(u[1,1])^2"),
        ("U ~ GUE(d);  tr(U psi psi')", "Unitary", "tr(U psi psi')"),
        ("G ~ Ginibre(m, n); G", "Isometry", "G ~ Isometry(m, n); G"),
        ("psi' X psi", "RealState", "psi ~ RealState(d); psi' X psi"),
    ],
)
def test_another_ensemble_is_written_into_the_text(text, measure, changed):
    assert measure in ensembles_for(text)[0]
    assert with_ensemble(text, measure) == changed
    assert ensembles_for(changed)[1] == measure

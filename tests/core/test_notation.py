"""Formulas as people paste them work as they are, or are refused with a reading that does."""

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw

TWIRL = "U X U'"
SECOND = "(U⊗U) X (U⊗U)'"


def value(text):
    return str(hw.integrate(text).value)


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        (r"\int_{U(d)} U^{\otimes 2} X (U^\dagger)^{\otimes 2} \, dU", SECOND),
        (r"$$\int_{\mathbb{U}(d)} (U \otimes U) X (U \otimes U)^{\dagger} \mathrm{d}\mu_H(U).$$", SECOND),
        (r"\mathbb{E}_{U \sim \mu_H}\left[ U^{\otimes 2} X U^{\dagger \otimes 2} \right]", SECOND),
        (r"\mathop{\mathbb{E}}\limits_{U\sim\mu_H}[U X U^{\dagger}]", TWIRL),
        (r"\underset{U \sim \mathrm{Haar}}{\mathbb{E}} [U X U^\dagger]", TWIRL),
        (r"\mathbb{E}_{U \leftarrow \mathrm{Haar}} [U X U^H]", TWIRL),
        (r"\int_{U \in U(d)} U X U^{-1} dU", TWIRL),
        (r"\int [dU] \, U X U^\dagger", TWIRL),
        (r"\int U X U^\dagger \dd{\mu}(U)", TWIRL),
        ("∫ dU U X U^dagger", TWIRL),
        ("e : Vector(d); e^T U X U' e", "e : Vector(d); e.T U X U' e"),
        ("S ~ Symplectic(d); S.T jform(d) S inv(jform(d))", "eye(d)"),
        ("S ~ Symplectic(d); jform(d)[1, d/2 + 1] abs(S[1,1])^2", "1/d"),
        ("psi ~ State(2*n); n2 abs(psi[1])^2", "n2/2/n"),
        ("U * X * U.dag()", TWIRL),
        (r"\mathbb{E}_{|\psi\rangle \sim \text{Haar}} |\psi\rangle\langle\psi|^{\otimes 2}", "(psi psi')^⊗2"),
        (r"\int_{\mathbb{CP}^{d-1}} \ket{\psi}\bra{\psi} \, d\psi", "psi psi'"),
        (r"\int \expval{A}{\psi} \mel{\psi}{B}{\psi} d\psi", "(psi' A psi) (psi' B psi)"),
        (r"\int \psi_i \psi_j^* d\psi", "psi[i] conj(psi[j])"),
        (r"\int U_{i_{1}j_{1}} \bar U_{i_2 j_2} dU", "U[i_1,j_1] conj(U[i_2,j_2])"),
        (r"\int_{U(d)} u_{11} \bar{u}_{11} \, du", "1/d"),
        (r"\int_{O_n} O_{11}^4 \, dO", "O ~ Orthogonal(n); O[1,1]^4"),
        (r"\int_{S^{n-1}} x_1^4 \, d\sigma(x)", "O ~ Orthogonal(n); O[1,1]^4"),
        (r"\int_{SO(3)} R_{ij} R_{kl} \, dR", "δ(i,k) δ(j,l)/3"),
        (r"\mathbb{E}_{H \sim \mathrm{GUE}(N)} \operatorname{tr} H^4", "M ~ GUE(N); tr(M^4)"),
        (r"\mathbb{E}_{P \sim S_n} \operatorname{tr}(P)^2", "2"),
        (r"\int\int |\mathrm{Tr}(U^\dagger V)|^{2t} \,dU\,dV", "abs(tr(U))^(2t)"),
        (r"\int dU \det(1 - U) \det(1 - U^\dagger)", "d + 1"),
        (r"\int_{U(d)} \operatorname{Tr}^2(U) {\rm tr}^2(U^\dagger) dU", "2"),
        (r"\int dU \Re\,\mathrm{tr} U \, \Re\,\mathrm{tr} U", "1/2"),
        (r"\int dU\, \big\| [U A U^\dagger, B] \big\|_F^2", "norm(U A U' B - B U A U')^2"),
        (r"\int_{U(d)} \prod_{i=1}^{2} |U_{ii}|^2 dU", "abs(U[1,1] U[2,2])^2"),
        (r"\sum_{i,j} \int |U_{ij}|^4 dU", "d^2 abs(U[1,1])^4"),
        (r"\sum_{i \neq j} |\psi_i|^2 |\psi_j|^2", "(d - 1)/(d + 1)"),
        (r"\int dU\, \lvert\langle i \rvert U \lvert j \rangle\rvert^2", "1/d"),
        (r"\int dU \, U V U^\dagger V^\dagger", "V : Unitary(d); U V U' V'"),
        (r"\mathbb{E}_U[\mathrm{tr}(U^\dagger A U B)]^2", "(tr(A) tr(B)/d)^2"),
        ("<0|<1| (U⊗U) X (U⊗U)' |0>|1>", f"<01|{SECOND}|01>"),
        ("sum(b, <b|U X U'|b> |b><b|)", TWIRL),
        ("S ~ COE(n); norm(S[:m, m+1:])^2", "S ~ COE(n); m (n - m) abs(S[1,2])^2"),
    ],
)
def test_a_pasted_formula(pasted, plain):
    ours, theirs = value(pasted), value(plain)
    assert ours == theirs or sp.cancel(sp.S(ours) - sp.S(theirs)) == 0


@pytest.mark.parametrize(
    ("pasted", "message", "plain"),
    [
        (r"U X U^\dagger \, d\mu(U)", "differential with no integral", TWIRL),
        (r"\int U X U^\dagger dU = \frac{\mathrm{tr} X}{d} I", "one side of an equation", TWIRL),
        (r"\int_{G} g X g^{-1} \, dg", "Name a group", TWIRL),
        (r"\langle |\mathrm{tr} U|^2 \rangle", "angle bracket", "1"),
        ("E abs(U[1,1])^2", "an average or a matrix", "1/d"),
        (
            "P : Projector(2 n, n); tr(U P U' P)",
            "Make the sizes agree",
            "U ~ Unitary(2 n); n^2 abs(U[1,1])^2",
        ),
        ("trX abs(U[1,1])^2", "not known", "tr(X)/d"),
        ("tr(U Id U')", "not known", "d"),
        ("tr U U'", "first factor, or of the whole product", "d"),
        ("tr(SWAP (U ⊗ U'))", "hold its size", "d"),
        ("tr(P(1 2 3) (psi psi')^⊗3)", "permutation of tensor factors", "1"),
        (r"\int dU \, U_{ij} U_{kl}^\dagger", "entry of the adjoint", "U[i,j] conj(U[l,k])"),
        (r"\int dU \, U_{ab} U^\dagger_{cd}", "d is the size", "U[a,b] conj(U[l,c])"),
        (
            r"\int_{O(n)} (x^T Q x)^2 \, dQ",
            "x is taken for a number",
            "Q ~ Orthogonal(n); x : Vector(n); (x.T Q x)^2",
        ),
        (r"\mathbb{E}_U \text{Tr}_B (U X U^\dagger)", "2 tensor factors", "U ~ Unitary(a*b); ptr(U X U', 2)"),
    ],
)
def test_a_refusal_has_the_reading_that_was_meant(pasted, message, plain):
    with pytest.raises(hw.HaarError, match=message) as caught:
        hw.integrate(pasted)
    assert value(caught.value.readings[0].text) == value(plain)


@pytest.mark.parametrize(
    ("text", "note", "remedy"),
    [
        ("<psi|sigma_z|psi>^2", "general matrix", "1/3"),
        ("tr(CNOT (U⊗U'))", "the product C N O T", None),
        ("e^(i pi) abs(U[1,1])^2", "general parameter", "-1/d"),
        ("Gamma(3) abs(U[1,1])^2", "gamma function", "2/d"),
        ("S ~ CSE(4); norm(S[1:2, 3:4])^2", "splits those pairs", None),
        ("tr(A B)", "Nothing in the text is random", None),
    ],
)
def test_notes(text, note, remedy):
    (found,) = hw.integrate(text).notes
    assert note in found
    assert remedy is None or value(found.remedy.text) == remedy


@pytest.mark.parametrize(
    "text", [TWIRL, "d U X U'", "U E U'", "SU A", "Z = U F U'; tr(Z rho)", "S ~ CSE(4); S[1,2]"]
)
def test_an_ordinary_text_has_no_note(text):
    assert hw.integrate(text).notes == ()


@pytest.mark.parametrize(
    ("declaration", "given", "fact"),
    [
        ("Density(2)", [[1, 0], [0, 1]], "trace"),
        ("Density(2)", [[2, 0], [0, -1]], "negative eigenvalue"),
        ("Unitary(2)", [[1, 1], [0, 1]], "†"),
        ("Projector(2, 1)", [[2, 0], [0, -1]], "²"),
        ("Pauli(2)", [[1, 0], [0, 1]], "trace"),
        ("Symmetric(2)", [[0, 1j], [-1j, 0]], "real"),
        ("Hermitian(2); assume tr(X) = 0", [[1, 0], [0, 0]], r"assumes tr\(X\) = 0"),
    ],
)
def test_a_value_that_breaks_a_fact_is_refused(declaration, given, fact):
    with pytest.raises(hw.HaarError, match=fact):
        hw.integrate(f"X : {declaration}; U X U'", X=given)


def test_floats_meet_a_fact_within_round_off():
    gate = hw.draw("U", d=3, samples=1, seed=1)[0]
    assert hw.integrate("G : Unitary(d); <psi|G' G|psi>", G=gate).value == pytest.approx(1)


def test_symbolic_indices_into_given_matrices():
    given = [[1, 2], [3, 4]]
    result = hw.integrate("(U A U' B)[i,j]", A=given, B=given)
    assert result.value.subs({result.symbols["i"]: 2, result.symbols["j"]: 1}).doit() == sp.Rational(15, 2)


def test_a_bound_matrix_is_copied():
    for matrix in (sp.SparseMatrix([[1, 0], [0, 3]]), np.diag([1, 3])):
        result = hw.integrate("t <psi|X|psi>", X=matrix)
        matrix[0, 0] = 100
        assert result.at(t=1).value == 2


def test_a_measure_keeps_its_arguments():
    class Scaled(hw.Ginibre):
        def __init__(self, rows, columns=None, scale=1):
            super().__init__(rows, columns)
            self.scale = scale

        def draw(self, *arguments):
            return self.scale * super().draw(*arguments)

    estimate = hw.sample("abs(G[1,1])^2", G=Scaled(2, scale=3), samples=2000, seed=1)
    assert estimate.mean == pytest.approx(9, rel=0.1)

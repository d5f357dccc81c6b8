"""How results print, and what can be done with them."""

import os
import pickle
import shutil
import subprocess

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.panels.integral.gallery import GALLERY
from haarwidgets.results.printing.latex import latex

SHADOW = "z = vec(U)' X vec(U) / d; "


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("abs(tr(U))^8", "24, for d ≥ 4"),
        ("(U⊗V) X (U⊗V)†", "tr(X)/d^2 · eye(d^2)"),
        (
            "U⊗U⊗Ū⊗Ū",
            "1/(d^2 - 1) · (cup(d^4, (1 3)(2 4)) cap(d^4, (1 3)(2 4)) "
            "+ cup(d^4, (1 4)(2 3)) cap(d^4, (1 4)(2 3)) - 1/d · (cup(d^4, (1 3)(2 4)) cap(d^4, (1 4)(2 3)) "
            "+ cup(d^4, (1 4)(2 3)) cap(d^4, (1 3)(2 4)))), for d ≥ 2",
        ),
        (
            "(U⊗U) X (U⊗U)†",
            "1/(d (d^2 - 1)) · ((d tr(X) - tr(X swap(d))) eye(d^2) + (d tr(X swap(d)) - tr(X)) swap(d)), "
            "for d ≥ 2",
        ),
        (
            SHADOW + "abs(z)^2",
            "(d (|tr(X)|^2 + norm(X)^2) - norm(ptr(X, 1))^2 - norm(ptr(X, 2))^2)/(d^3 (d^2 - 1)), for d ≥ 2",
        ),
        ("psi ~ State(m*n); tr(ptr(psi psi', 2)^2)", "(m + n)/(m n + 1)"),
        ("U[i,j] conj(U[k,l])", "δ(i,k) δ(j,l)/d"),
        (
            "U[a,b] U[c,e] conj(U[i,j] U[k,l])",
            "(d (δ(a,i) δ(b,j) δ(c,k) δ(e,l) + δ(a,k) δ(b,l) δ(c,i) δ(e,j)) "
            "- δ(a,i) δ(b,l) δ(c,k) δ(e,j) - δ(a,k) δ(b,j) δ(c,i) δ(e,l))/(d (d^2 - 1)), for d ≥ 2",
        ),
        ("X : Hermitian(d); abs(<psi|X|psi>)^2", "(tr(X)^2 + tr(X^2))/(d (d + 1))"),
        ("(U⊗I) X (U⊗I)'", "1/d · (eye(d) ⊗ ptr(X, 1))"),
        ("abs(U[1,1])^8 abs(U[1,3])^2", "24/(d (d + 1) (d + 2) (d + 3) (d + 4)), for d ≥ 3"),
        ("abs(U[1,1])^2/(d - 1)", "1/(d (d - 1)), for d ≥ 2"),
        ("M ~ Symplectic(d); tr(M)^4", "3, for d ≥ 4, d even"),
        ("P ~ Isometry(n, k); P P'", "k/n · eye(n), for k ≤ n"),
        ("log(d - 1)", "log(d - 1), for d ≥ 2"),
        ("abs(U[7 - d, 1])^2", "1/d, for 7 - d ≥ 1, d ≥ 4"),
        ("M ~ GUE(d); tr(M^8)", "14 d^5 + 70 d^3 + 21 d"),
    ],
)
def test_plain_text(text, printed):
    assert str(hw.integrate(text)).splitlines()[0].partition("] = ")[2].partition(", where")[0] == printed


def test_latex():
    assert hw.integrate("(U⊗V) X (U⊗V)†").latex() == (
        r"\mathbb{E}\!\left[(U \otimes V)\, X\, (U \otimes V)^{\dagger}\right] "
        r"= \frac{\operatorname{tr}(X)}{d^{2}}\,I_{d^{2}} \quad\text{where } U, V \sim \mathrm{Unitary}(d)"
    )
    assert hw.integrate(SHADOW + "abs(z)^2").latex_parts()[1:3] == [
        r"= \frac{d(\lvert \operatorname{tr} X\rvert^{2} + \lVert X\rVert_{\mathrm{HS}}^{2}) "
        r"- \lVert \operatorname{tr}_{1}(X)\rVert_{\mathrm{HS}}^{2} "
        r"- \lVert \operatorname{tr}_{2}(X)\rVert_{\mathrm{HS}}^{2}}{d^{3}(d^{2} - 1)}",
        r"\quad\text{for } d \geq 2",
    ]
    assert r"\frac{1}{2}\begin{pmatrix}1 & 0 & 0 & 1" in hw.integrate("U⊗Ū", d=2).latex()
    assert r"\frac{X_{12}}{d}" in hw.integrate("X[1,2] abs(U[1,1])^2").latex()
    assert r"\mathsf{F}\colon\ |a,b\rangle \mapsto |b,a\rangle" in hw.integrate("U⊗U'")._repr_latex_()


def test_latex_of_constants_floats_and_measures_given_by_keyword():
    assert hw.integrate("i abs(U[1,1])^2 + pi exp(1)").latex_parts()[1:3] == [r"= e\,\pi", r"+ \frac{i}{d}"]
    assert latex(sp.N(sp.Rational(1, 16200), 4)) == r"6.173 \cdot 10^{-5}"
    result = hw.integrate("tr(M^2)", M=hw.Symplectic(6))
    assert str(result) == "E[tr(M^2)] = -1, where M ~ Symplectic(6)"
    assert result.latex().endswith(r"M \sim \mathrm{Symplectic}(6)")
    assert sp.latex(hw.integrate("U⊗U'").value) == r"\frac{1}{d} {\mathsf{F}}"


def test_the_covariance_has_four_terms_and_third_moments_need_indices():
    assert len(hw.integrate("Z = (U⊗V) X (U⊗V)†; Z ⊗ conj(Z)").value.args) == 4
    assert r"\sum_{a b c e f g} X_{" in hw.integrate(SHADOW + "z^3").latex()


def test_copied_latex_compiles(tmp_path):
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This test needs pdflatex.")
    texts = [
        *[example.expression for example in GALLERY.values()][:-1],
        SHADOW + "z^3",
        "tr((U A U' B)^4)",
        "M ~ CSE(d); (M X M')[1:2, 1:2] theta_1 abs(<ψ|φ>)^2 sqrt(2) exp(t)",
        "big_name = |psi><psi|; v : Vector(d); (big_name v)[i]^1 1e-3 norm(X_1) X_1[1,2] ket(1)' v",
        "(U⊗U⊗Ū) (U'⊗V⊗V') ⊗ swap(d)^T",
    ]
    results = [
        *map(hw.integrate, texts),
        hw.integrate("U⊗U⊗Ū⊗Ū", d=2),
        hw.integrate("U X U'", X=np.eye(2) * 1e-9j),
    ]
    body = "".join(f"\\[{result.latex()}\\]\n{result._repr_latex_()}\n\n" for result in results)
    document = (
        f"\\documentclass{{article}}\\usepackage{{amsmath,amssymb}}\\begin{{document}}{body}\\end{{document}}"
    )
    (tmp_path / "all.tex").write_text(document, encoding="ascii")
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout[-800:]


@pytest.mark.parametrize(
    "text", ["abs(U[1,1] U[2,2])^4", "M ~ GOE(d); tr(M^4)/(d + 1)", "sqrt(d) abs(U[1,1])^4"]
)
def test_series_is_sympys(text):
    result = hw.integrate(text)
    assert result.series(6) == sp.series(result.value, result.symbols["d"], sp.oo, 6)


def test_series_holds_traces_and_other_sizes_fixed():
    twirl = hw.integrate("U A U' B U A U'")
    A, B, d = twirl.symbols.values()
    leading = sp.Trace(A**2) * sp.Trace(B) / d**2 * sp.Identity(d) + sp.Trace(A) ** 2 / d**2 * B
    assert twirl.series(3).doit() == leading.doit()
    purity = hw.integrate("psi ~ State(m*n); tr(ptr(psi psi', 2)^2)")
    assert purity.series(1, size="n").removeO() == 1 / purity.symbols["m"]
    with pytest.raises(hw.HaarError, match='Choose one with size="m"'):
        purity.series(2)


def test_a_formula_may_mix_given_and_symbolic_matrices():
    M, X = sp.ImmutableMatrix([[1, 2 * sp.I], [3, 4 - sp.I]]), sp.ImmutableMatrix([[sp.I, 1], [2, 5 + sp.I]])
    result = hw.integrate("norm(U (M + X))^2", M=M)
    assert result.value.subs(result.symbols["X"], X).doit().expand() == ((M + X) * (M + X).H).trace().expand()


def test_explicit_entries():
    result = hw.integrate("(U⊗I) X (U⊗I)'", d=2)
    X = result.symbols["X"]
    assert result.explicit()[0, 1] == (X[0, 1] + X[2, 3]) / 2 == result.value.as_explicit()[0, 1].expand()
    with pytest.raises(hw.HaarError, match=r"\.at\(d=2\)"):
        hw.integrate("U X U'").explicit()
    with pytest.raises(hw.HaarError, match="Bind X first"):
        result.to_numpy()


@pytest.mark.parametrize("column", [1, 2])
def test_explicit_entries_with_a_symbolic_index(column):
    text = "M ~ GSE(2); w : Vector(2); sum(b, <b|A|b> |b><b|) (M B M)[:, j] (w' M A M w)"
    result = hw.integrate(text)
    general = result.explicit().subs(result.symbols["j"], column).doit()
    assert (general - hw.integrate(text, j=column).explicit()).expand().is_zero_matrix


def test_exact_input_gives_exact_output_and_floats_give_floats():
    assert hw.integrate("tr(U X U')^2 0.1", X=np.diag([1, 2])).value == sp.Rational(9, 10)
    assert hw.integrate("abs(U[1,1])^2 t", d=3, t=0.3).value == pytest.approx(0.1)
    assert hw.integrate("U X U'", X=[[1.0, 0], [0, 2]]).value[0, 0].is_Float
    assert str(hw.integrate("abs(U[1,1])^2 t", t=0.25).value) == "0.25/d"


@pytest.mark.parametrize("kind", [float, int])
def test_large_matrices_follow_the_formula(kind):
    A, B = np.random.default_rng(0).integers(-3, 4, (2, 60, 60)).astype(kind)
    a, b, a2, b2, d = (int(x) for x in (A.trace(), B.trace(), (A @ A).trace(), (B @ B).trace(), 60))
    expected = sp.Rational(d * (a * a * b2 + a2 * b * b) - a * a * b * b - a2 * b2, d * (d * d - 1))
    value = hw.integrate("tr((U A U' B)^2)", A=A, B=B).value
    assert value == (expected if kind is int else pytest.approx(float(expected)))
    assert np.allclose(hw.integrate("U A U' B", A=A, B=B).to_numpy(), a / d * B)


@pytest.mark.parametrize("diagonal", [[10001.0, 10000, 10000], [100.1, 100.2, 100.4], [0.251, 0.25, 0.249]])
@pytest.mark.parametrize(
    "text", ["z = <psi|X|psi>; (z - E[z])^6", "t norm(U X U' - X)^2", "E[U X U' X X U X U'] - X^4"]
)
def test_digits_that_cancel_in_floats_are_not_lost(text, diagonal):
    floats, exact = (
        hw.integrate(text, X=X).value for X in (np.diag(diagonal), sp.diag(*map(sp.Rational, diagonal)))
    )
    floats, exact = (np.array(value.subs("t", 1), dtype=float) for value in (floats, exact))
    assert abs(floats - exact).max() <= 1e-9 * abs(exact).max()


def test_a_condition_leaves_out_sizes_at_which_a_divisor_vanishes():
    skewness = hw.integrate("z = abs(U[1,1])^2; E[(z - E[z])^3] / E[(z - E[z])^2]^(3/2)")
    assert skewness.condition == (skewness.symbols["d"] >= 2)


@pytest.mark.parametrize(
    ("divisor", "excluded"),
    [
        ("d - sqrt(2)", []),
        ("d sqrt(i)", []),
        ("d + i d + 1", []),
        ("pi d - 2 pi", [2]),
        ("d^2 - 4 d + 3", [1, 3]),
        ("d^2 + sqrt(2) d - 1 - sqrt(2)", [1]),
    ],
)
def test_divisors_with_irrational_coefficients(divisor, excluded):
    result = hw.integrate(f"1/({divisor})")
    assert [k for k in range(1, 6) if not result.condition.subs(result.symbols["d"], k)] == excluded


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("swap(d + 1/2)", "must be a positive integer"),
        ("[[1, 2], [3, 4]][1:k, 1:k][1, 3]", "No size puts"),
        ("A : Matrix(d, 2); A[3, d] abs(U[3,3])^2", "The text needs d ≤ 2, but the formula needs d ≥ 3"),
        (
            "A : Matrix(d, 3); A[1, d+1] abs(tr(B U))^6",
            "The text needs d . 1 ≤ 3, but the formula needs d ≥ 3",
        ),
    ],
)
def test_texts_that_no_size_fits(text, message):
    with pytest.raises(hw.HaarError, match=message):
        hw.integrate(text)


def test_a_result_keeps_its_own_copy_and_can_be_pickled():
    X = np.eye(2, dtype=int)
    result = pickle.loads(pickle.dumps(hw.integrate("t (U⊗U') tr(X)", X=X)))
    X[0, 0] = 5
    assert result.at(t=1, d=2).value[0, 0] == 1


def test_steps_list_the_pairs_and_then_count_them():
    (summand,) = hw.integrate("tr((U A U' B)^2)").steps.summands
    assert [group.pairs for group in summand.groups][:2] == [["σ = id, τ = id"], ["σ = (1 2), τ = (1 2)"]]
    assert str(summand.groups[0].contribution) == "Trace(B**2)*Trace(A)**2"
    (summand,) = hw.integrate("abs(tr(U))^8").steps.summands
    assert {group.types["U"]: group.count for group in summand.groups} == {
        shape: 24 * hw.class_size(shape) for shape in hw.weingarten_table(4, 4)
    }
    tangle = hw.integrate(GALLERY["Three-tangle"].expression).steps
    assert "expanded into entries" in tangle.summary and "E[|psi[" in str(tangle)

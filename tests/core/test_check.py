"""`Result.check` accepts any equal form of the answer, and says where a wrong one fails."""

import pytest

import haarwidgets as hw

FOURTH = "abs(U[1,1])^4"


@pytest.mark.parametrize(
    ("integrand", "answer"),
    [
        (FOURTH, "2/(d (d + 1))"),
        (FOURTH, r"\frac{2}{d} - \frac{2}{d+1}"),
        (FOURTH, "1/binom(d + 1, 2)"),
        (FOURTH, "2 (d - 1)!/(d + 1)!"),
        (FOURTH, "a = d + 1; 2 (d - 2)/(d a (d - 2))"),
        ("abs(tr(U))^8", "4!"),
        ("U", "0"),
        (FOURTH, "E[abs(U[1,1])^4] = 2 ÷ (d^2 + d)"),
        ("psi ~ State(m*n); tr(ptr(psi psi', 2)^2)", "(mn^2 + m^2n)/(mn (mn + 1))"),
        ("U X U'", "tr(X) I/d"),
        ("U X U'", "ntr(X) eye(d)"),
        ("(psi psi')^⊗2", "(I + swap(d))/(d^2 + d)"),
        ("(psi psi')^⊗2", "psym(d^2)/binom(d + 1, 2)"),
        ("rho : Density(d); U rho U'", "I/d"),
        ("O : Hermitian(d); assume tr(O) = 0; <psi|O|psi>^2", "tr(O O')/(d^2 + d)"),
        ("assume tr(A B) = 0; <psi|A|psi> <psi|B|psi>", "tr(A) tr(B) (1/d - 1/(d + 1))"),
        ("U[i,j] conj(U[k,l])", r"\delta_{ik} \delta_{jl}/d"),
        ("psi ~ State(2^n); abs(psi[1])^2", "2^(-n)"),
        ("psi ~ State(m*n); tr(ptr(psi psi', 2)^2)", "(1/m + 1/n)/(1 + 1/(m n))"),
        ("(U⊗I) X (U⊗I)'", "(I ⊗ ptr(X, 1))/d"),
        (r"\int dU U V U^\dagger", "tr(V) I/d"),
        ("p : Probability; sqrt(1 - p) abs(U[1,1])^2", "sqrt((1 - p)/d^2)"),
    ],
)
def test_equal_forms_are_right(integrand, answer):
    verdict = hw.integrate(integrand).check(answer)
    assert verdict
    assert str(verdict) == "That is right."


@pytest.mark.parametrize(
    ("integrand", "answer", "said"),
    [
        (FOURTH, "2/d^2", "only for large d. At d = 2, it gives 1/2, and the average is 1/3."),
        (FOURTH, "1/(d (d + 1))", "constant factor. At d = 2"),
        (FOURTH, "1/d", "not right. At d = 2"),
        (FOURTH, "2/(d (d + 1)) + (d - 2) (d - 3) (d - 4) (d - 5) (d - 6)/d^3", "At d = 7"),
        ("abs(tr(U))^8", "23", "At d = 4, it gives 23, and the average does not."),
        ("<psi|A|psi>", "tr(A†)/d", "not right"),
        ("M, N ~ GUE(d); ntr(M N M N)/d^2", "0", "only for large d"),
        ("U X U'", "X", "not right. At d = 2, X = [["),
        ("U X U'", "tr(X)/d", "The average is a d×d matrix, and this is a scalar."),
        ("U X U'", "swap(d)", "wrong shape"),
        ("(psi psi')^⊗2", "(I + swap(d))/d^2", "only for large d"),
        ("tr(U A U' B)", "tr(A)^2/d", "A = [["),
        ("<psi|A|psi>^2", "(tr(A)^2 + tr(A A'))/(d (d + 1))", "A = [["),
        ("U[i,j] conj(U[k,l])", "δ(i,l) δ(j,k)/d", "not right"),
        ("psi ~ State(m*n); tr(ptr(psi psi', 2)^2)", "2 m/(m^2 + 1)", "n = "),
        ("assume tr(A B) = 0; <psi|A|psi> <psi|B|psi>", "tr(A)^2/(d (d + 1))", "not right. At d = 2"),
    ],
)
def test_a_wrong_answer_is_told_where_it_fails(integrand, answer, said):
    verdict = hw.integrate(integrand).check(answer)
    assert not verdict
    assert said in str(verdict)


def test_the_counterexample_is_one():
    text = "P : Projector(d, k); rho : Density(d); tr(U P U' rho)^2"
    verdict = hw.integrate(text).check("k (k + 1)/(d (d + 1))")
    assert hw.integrate(text, **verdict.values).value == verdict.expected != verdict.given


def test_bound_names_keep_their_values():
    assert hw.integrate("U X U'", X=[[1, 2], [3, 4]]).check("tr(X) I/d")
    assert hw.integrate("U X U'", X=[[0.1, 2], [3, 0.2]]).check("0.15 I")
    assert "only for large d" in str(hw.integrate("abs(tr(U))^8", d=2).check("24"))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("U X U'", "U is random"),
        ("E[V X V']", "V is random"),
        ("tr(Y) I/d", "The problem has no Y. Its names are X, d."),
        ("", "no answer yet"),
        ("tr(X) +", r"^tr\(X\) \+\n +\^\nThe statement ends too early"),
        (2, "An answer is a text"),
    ],
)
def test_what_is_no_answer(answer, message):
    with pytest.raises(hw.HaarError, match=message):
        hw.integrate("U X U'").check(answer)

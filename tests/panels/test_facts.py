"""Declared facts in the integral panel: the menus of kinds, typical matrices, and notes."""

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.model.kinds import KINDS
from haarwidgets.panels.integral import jobs
from haarwidgets.panels.integral.compute.stand_ins import completed
from haarwidgets.panels.integral.setting import Setting, bind


def test_a_kind_writes_the_declaration_and_takes_a_preset_along(use):
    user = use(panel := hw.IntegralPanel(text := "(U⊗V) X (U⊗V)†", matrices={"X": "jordan"}, d=2))
    user.set("Kind of X", "Density")
    assert panel.expression == f"X : Density(d*d); {text}" and panel.result.value == sp.eye(4) / 4
    assert [name for _, name in user.control("Matrix X").options] == [
        "",
        "typical",
        "projector",
        "mixed",
        "own",
    ]
    user.set("Kind of X", "Projector")
    user.set("Size k", 3)
    assert panel.expression == f"X : Projector(d*d, k); {text}" and panel.result.value == 3 * sp.eye(4) / 4
    user.set("Kind of X", "Matrix")
    assert panel.expression == text
    for _ in range(4):
        user.click("Undo")
    assert (panel.expression, panel.matrices) == (text, {"X": "jordan"})


def test_a_typed_matrix_stays_and_is_told_what_it_breaks(use):
    user = use(panel := hw.IntegralPanel("U X U'", matrices={"X": "1 2\n3 4"}))
    user.set("Kind of X", "Hermitian")
    assert "X† = X" in panel.error and panel.matrices == {"X": "1 2\n3 4"}
    assert user.control("Kind of X").value == "Hermitian"


@pytest.mark.parametrize(
    ("text", "name", "kind", "declared"),
    [
        ("t conj(t) tr(U U')", "t", "Real", "t : Real; t conj(t) tr(U U')"),
        ("t : Probability; t U", "t", "Complex", "t U"),
        ("v : Vector(d); U v v' U'", "v", "State", "v : State(d); U v v' U'"),
        ("A, B : Pauli(d); U A U' B", "A", "Unitary", "A : Unitary(d); B : Pauli(d); U A U' B"),
        ("U ~ Unitary(2^n); U X U'", "X", "Pauli", "X : Pauli(2^n); U ~ Unitary(2^n); U X U'"),
        ("V : Unitary(d); U V U'", "V", "Matrix", "V : Matrix(d); U V U'"),  # Undeclared, V would be random.
        ("A : Hermitian(n); tr(A) U", "A", "Matrix", "A : Matrix(n); tr(A) U"),
    ],
)
def test_only_the_kind_changes(use, text, name, kind, declared):
    user = use(panel := hw.IntegralPanel(text))
    user.set(f"Kind of {name}", kind)
    assert (panel.expression, panel.error) == (declared, "")


@pytest.mark.parametrize("kind", KINDS)
def test_typical_matrices_are_of_their_kind_and_differ(kind):
    sizes = "d, 2" if kind == "Projector" else "d"
    text = f"A, B, C : {kind}({sizes}); norm(U A + B + C)^2"
    matrices = bind(Setting(text, 4, matrices=tuple((name, "typical") for name in "ABC"))).names
    hw.integrate(text, **matrices)  # This checks the facts.
    assert len({matrices[name] for name in "ABC"}) == 3


@pytest.mark.parametrize(
    ("statements", "traces"),
    [
        ("A : Hermitian(d); assume tr(A) = 0", {1: 0}),
        ("A : Hermitian(d); assume tr(A) = 1; assume tr(A^2) = d", {1: 1, 2: 3}),
        ("A : Density(d); assume tr(A^2) = 1", {1: 1, 2: 1}),
        ("A : Density(d); assume tr(A A) = 1/2", {1: 1, 2: 0.5}),
        ("A : Density(d); assume tr(A^2) = p", {1: 1}),
        ("A, B : Pauli(2^n); U ~ Unitary(2^n); assume tr(A B) = 0", {1: 0, 2: 4}),
        ("A : Projector(d, k)", {1: 2, 2: 2}),
    ],
)
def test_the_check_keeps_to_what_is_assumed(statements, traces):
    setting = Setting(f"{statements}; tr(U A U' B)^2")
    matrix = np.array(completed(setting).bound.names["A"], complex)
    assert {k: np.trace(np.linalg.matrix_power(matrix, k)) for k in traces} == pytest.approx(traces)
    assert jobs.check(setting, 2000).details.errors_off < 4


def test_the_check_says_why_it_has_no_matrix():
    with pytest.raises(hw.HaarError, match=r"No typical value of A .* tr\(A\^3\) = 7\. Enter matrices"):
        jobs.check(Setting("assume tr(A^3) = 7; tr(U A U')"), 200)


def test_a_note_with_a_remedy_is_a_button(use):
    user = use(panel := hw.IntegralPanel("tr(U sigma_z U' sigma_z)^2", d=2))
    assert "sigma_z is read as a general matrix" in user.html
    user.press("Use pauli(Z)")
    assert panel.result.value == sp.Rational(4, 3) and "hw-caution" not in user.html

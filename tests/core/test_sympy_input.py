"""SymPy expressions as integrands."""

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw

d, t, a, b, c = sp.symbols("d t a b c")
i, j = sp.symbols("i j", integer=True)
U, V, X = (sp.MatrixSymbol(name, d, d) for name in "UVX")
psi, Y = sp.MatrixSymbol("psi", d, 1), sp.MatrixSymbol("Y", d**2, d**2)
local = sp.KroneckerProduct(U, V)
Q = sp.MatrixSymbol("Q", 2, 2)


@pytest.mark.parametrize(
    ("integrand", "expected"),
    [
        (sp.sin(t) * abs(U[0, 0]) ** 2 + 3, sp.sin(t) / d + 3),
        (U * X * U.adjoint(), sp.Trace(X) / d * sp.Identity(d)),
        (local * Y * local.adjoint(), sp.Trace(Y) / d**2 * sp.Identity(d**2)),
        (U * X * U.conjugate(), X.T / d),
        (sp.Trace(U * V * U.inverse() * V.adjoint()), 1 / d),
        ((U * X * U.adjoint())[0, 0], sp.Trace(X) / d),
        (psi.adjoint() * X * psi, sp.Trace(X) / d),
        (sp.Sum(abs(U[i, 0]) ** 2, (i, 0, d - 1)), 1),
        (U[i, j] * sp.conjugate(U[0, j]), sp.KroneckerDelta(0, i) / d),
        (sp.Matrix([[abs(U[0, 1]) ** 2, U[0, 0]]]), sp.Matrix([[1 / d, 0]])),
        (U[:2, :2] * U[:2, :2].adjoint(), 2 / d * sp.eye(2)),
    ],
)
def test_the_callers_symbols_are_kept(integrand, expected):
    assert hw.integrate(integrand).value == expected


def test_keywords_bind_sizes_indices_matrices_and_measures():
    result = hw.integrate(t * U[i, j] * sp.conjugate(U[0, 0]))
    assert result.symbols == {"d": d, "i": i, "j": j, "t": t}
    assert result.at(i=0, j=0, d=4, t=2).value == sp.S.Half
    assert hw.integrate(abs(sp.Trace(U)) ** 4).condition == (d >= 2)
    assert hw.integrate(U * X * U.adjoint(), X=np.diag([1, 3])).value == 2 * sp.eye(2)
    assert hw.integrate(Q[0, 0] ** 4, Q=hw.Orthogonal(2)).value == sp.Rational(3, 8)
    assert abs(hw.sample(sp.cos(sp.arg(U[0, 0])) ** 2, d=2, seed=0).mean - 0.5) < 0.02


def test_an_entry_named_d_is_not_the_size():
    assert hw.integrate("U X U'", X=sp.Matrix([[a, b], [c, d]]), d=2).value == (a + d) / 2 * sp.eye(2)


@pytest.mark.parametrize(
    ("integrand", "names", "message"),
    [
        (abs(U[0, 0] + U[1, 1]), {}, "not a polynomial"),
        (Q[0, 0], {"Q": hw.Unitary(3)}, "Q is 2×2, but its keyword gives 3×3"),
        (U[0, 0] + sp.MatrixSymbol("U", 2, 2)[0, 0], {}, "different shapes are named U"),
        (U[i, 0], {"i": -1}, "from 0 up"),
        (sp.Integral(t * U[0, 0], t), {}, "Integral is not understood"),
        (object(), {}, "a text or a SymPy expression"),
    ],
)
def test_refusals(integrand, names, message):
    with pytest.raises(hw.HaarError, match=message):
        hw.integrate(integrand, **names)


def test_a_deep_expression_is_read_up_to_the_limit_on_nesting():
    unitary = sp.MatrixSymbol("U", 2, 2)
    tower = [sp.Abs(unitary[0, 0]) ** 2]
    for _ in range(1100):
        tower.append(sp.Add(tower[-1], 1, evaluate=False))
    assert hw.integrate(tower[300]).value == 300 + sp.S.Half
    with pytest.raises(hw.TooLargeError, match="Operations nest 1,001 deep, past the limit of 1,000"):
        hw.integrate(tower[-1])


def test_shared_parts_count_as_often_as_they_are_used():
    doubled = sp.MatrixSymbol("U", 2, 2)
    for _ in range(40):
        doubled = sp.Basic.__new__(sp.MatAdd, doubled, doubled)
    with pytest.raises(hw.TooLargeError, match=r"The expression has at least .* parts"):
        hw.integrate(doubled)

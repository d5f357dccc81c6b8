"""Given matrices: how they are read, and how they enter a formula that has symbols too."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.algebra.arrays import to_matrix, to_polys
from haarwidgets.algebra.contraction import contract
from haarwidgets.algebra.ring import Ring


@pytest.mark.parametrize(
    "given",
    [
        [[1, 2], [3, 5]],
        [[0.5, 1j], [0.25, -1.0]],
        [[sp.sqrt(2), sp.I], [1, 0]],
        [[sp.Symbol("s"), 1], [2, 3]],
    ],
    ids=["integers", "floats", "roots", "symbols"],
)
def test_given_matrices_are_multiplied_beside_an_unbound_one(given):
    result, other = hw.integrate("Y A^5 A' A.T", A=given), sp.Matrix([[2, 1], [7, 3]])
    a = sp.Matrix(given)
    difference = result.value.xreplace({result.symbols["Y"]: other}).doit() - other * a**5 * a.H * a.T
    assert abs(np.array(difference.subs("s", 1 + 2 * sp.I), complex)).max() < 1e-12


def test_a_long_product_of_floats_beside_a_parameter():
    a = np.random.default_rng(1).normal(size=(3, 3)) + 1j * np.eye(3)
    value, power = hw.integrate("t A^6 + U A U' A^5", A=a).value, np.linalg.matrix_power(a, 5)
    assert np.allclose(np.array(value.subs("t", 2), complex), 2 * a @ power + np.trace(a) / 3 * power)


@pytest.mark.parametrize("seed", range(6))
def test_a_long_word_agrees_with_multiplying_from_left_to_right(seed):
    rng = np.random.default_rng(seed)
    a, b = (sp.Matrix(rng.integers(-3, 4, (8, 8))) for _ in range(2))
    letters = {"A": a, "A.T": a.T, "B": b, "B.T": b.T, "A^4": a**4}
    word = ["A", "B", *rng.choice(list(letters), 11)]
    product, text = sp.prod(letters[letter] for letter in word), " ".join(word)
    assert hw.integrate(text, A=a, B=b).value == product
    assert hw.integrate(f"tr({text})", A=a, B=b).value == product.trace()
    assert hw.integrate(f"({text})[2,3]", A=a, B=b).value == product[1, 2]
    assert hw.integrate(f"Y {text}", A=a, B=b).value.args[1] == product


_HALVES = [[Fraction(1, 2), -3], [Fraction(7, 4), 2]]
_FORMS = {
    "fractions": _HALVES,
    "tuples": tuple(map(tuple, _HALVES)),
    "objects": np.array(_HALVES, dtype=object),
    "sympy": sp.Matrix(_HALVES),
    "sparse": sp.SparseMatrix(_HALVES),
    "sympy rows": [sp.Matrix([row]) for row in _HALVES],
    "sympy entries": sp.Matrix(_HALVES).tolist(),
    "decimals": [[Decimal("0.5"), np.int8(-3)], [Decimal("1.75"), sp.Integer(2)]],
    "expression": sp.MatMul(sp.ImmutableMatrix(_HALVES), sp.Identity(2)),
}
_ROUNDED_FORMS = {
    "floats": [[0.5, -3], [Fraction(7, 4), 2]],
    "float rows": list(np.array(_HALVES, dtype=np.float32)),
    "sympy floats": sp.Matrix(_HALVES).evalf(),
    "mixed": [[0.5 + 0j, sp.Integer(-3)], [sp.Float(1.75), Decimal(2)]],
}


@pytest.mark.parametrize("form", [*_FORMS, *_ROUNDED_FORMS])
def test_every_form_of_a_matrix_gives_the_same_values(form):
    given, a = (_FORMS | _ROUNDED_FORMS)[form], sp.Matrix(_HALVES)
    expected = {"A[2,1]": a[1, 0], "tr(A^9 A')": (a**9 * a.T).trace(), "(U A U')[1,1]": a.trace() / 2}
    for text, exact in expected.items():
        value = hw.integrate(text, A=given).value
        assert value.is_Rational == (form in _FORMS)
        assert float(value) == pytest.approx(float(exact), rel=1e-14)
    assert (hw.draw("A", A=given, samples=1)[0] == np.array(a, float)).all()


@pytest.mark.parametrize("kind", [bool, np.int8, np.uint64, np.int64])
def test_the_extreme_integers_of_an_array_stay_exact(kind):
    low, high = (0, 1) if kind is bool else (np.iinfo(kind).min, np.iinfo(kind).max)
    given, a = np.array([[low, high], [high, 1]], dtype=kind), sp.Matrix([[low, high], [high, 1]])
    for form in given, [list(row) for row in given]:
        assert hw.integrate("A: Hermitian(2); tr(A^12)", A=form).value == (a**12).trace()
        assert hw.integrate("A", A=form).value == a


_X, _Z = sp.Symbol("x", real=True), sp.Symbol("z")


@pytest.mark.parametrize(
    ("upper", "lower", "hermitian"),
    [
        (Fraction(1, 2), Fraction(1, 2), True),
        (Fraction(1, 2), Fraction(1, 3), False),
        (1 + 2 * sp.I, 1 - 2 * sp.I, True),
        (1 + 2 * sp.I, 1 + 2 * sp.I, False),
        (sp.I, -sp.I, True),
        (sp.I, sp.I, False),
        (0.5 + sp.I, 0.5 - sp.I, True),
        (1 + 2j, -1 - 2j, False),
        (_X, _X, True),
        (_Z, _Z, False),
        (_Z, _Z.conjugate(), True),
        (_Z.conjugate(), _Z.conjugate(), False),
        (_X, _Z.conjugate(), False),
        (sp.sqrt(2) + sp.I * _X, sp.sqrt(2) - sp.I * _X, True),
    ],
)
def test_a_hermitian_declaration_is_checked_for_each_kind_of_entry(upper, lower, hermitian):
    text, given = "A: Hermitian(2); (U A U')[1,1]", [[1, upper], [lower, 3]]
    if hermitian:
        assert float(hw.integrate(text, A=given).value) == pytest.approx(2)
    else:
        with pytest.raises(hw.HaarError, match="declared Hermitian, but its value is not"):
            hw.integrate(text, A=given)


def _doubled(levels):
    value = _Z
    for k in range(levels):
        value = value * (value + 1) + k
    return value


def _tower(levels):
    value = _Z
    for _ in range(levels):
        value = sp.Function("f")(value)
    return value


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: [[0] * 1000] * 10**6, "A has 1,000,000,000 entries"),
        (lambda: [[10**2500]], "An entry of A has 2,500 digits"),
        (lambda: [[Fraction(1, 10**2500)]], "An entry of A has 2,500 digits"),
        (lambda: [[10**2500 * sp.I]], "An entry of A has 2,500 digits"),
        (lambda: [[_tower(120)]], "An entry of A nests at least 101 deep"),
        (lambda: [[_doubled(22)]], "hold at least .* operations.* array of floats"),
    ],
)
def test_a_matrix_that_is_too_large_to_read_is_refused(make, message):
    with pytest.raises(hw.TooLargeError, match=message):
        hw.integrate("A", A=make())


@pytest.mark.parametrize(
    ("value", "message"),
    [(_tower(120), "t nests at least 101 deep"), (_doubled(16), "t has 32,765 parts")],
    ids=["deep", "long"],
)
def test_a_parameter_that_is_too_large_to_read_is_refused(value, message):
    with pytest.raises(hw.TooLargeError, match=message):
        hw.integrate("t abs(U[1,1])^2", t=value)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([[10**400, 0.5]], "A has floats, and an entry too large for them"),
        ([[sp.Float("1e400"), 1]], "too large for floats"),
        ([[float("nan"), 1]], "A has an entry that is not finite"),
        ([[sp.oo * _Z, 1]], "An entry of A is not finite"),
        ([[_Z, "1"]], "Each entry of A must be a number or a SymPy expression"),
        ([[sp.eye(2).as_immutable(), 1]], "Each entry of A must be a number or a SymPy expression"),
        ([[[1], [2]]], "Each entry of A must be a number or a SymPy expression"),
        ([], "A must be a matrix or a vector with at least one entry"),
    ],
)
def test_a_faulty_entry_is_named(given, message):
    with pytest.raises(hw.HaarError, match=message):
        hw.integrate("A", A=given)


def test_sampling_says_when_an_exact_entry_does_not_fit_a_float():
    with pytest.raises(hw.HaarError, match="too large for floats"):
        hw.sample("tr(U A)", A=[[10**400]])


@pytest.mark.parametrize(
    "units",
    [
        [sp.I],
        [sp.sqrt(2), sp.I * sp.sqrt(3)],
        [sp.Symbol("t"), sp.I * sp.Symbol("t") ** 2, sp.pi],
        [sp.S.Zero],
    ],
    ids=str,
)
def test_products_of_matrices_with_few_monomials_agree_with_sympy(units):
    random = np.random.default_rng(5)

    def drawn(rows, columns):
        layers = (sp.Matrix(random.integers(-3, 4, (rows, columns))) / 3 for _ in units)
        return sum((unit * layer for unit, layer in zip(units, layers, strict=True)), sp.zeros(rows, columns))

    A, B = drawn(6, 7), drawn(7, 6) + drawn(7, 6) * units[0] + sp.ones(7, 6)
    ring = Ring(())
    left, right = (to_polys(ring, np.array(matrix)) for matrix in (A, B))
    value = to_matrix(ring, contract([(left, "ij"), (right, "jk")], "ik"))
    assert (value - A * B).expand() == sp.zeros(6)


def test_a_large_matrix_with_a_root_is_multiplied_exactly():
    whole = np.arange(3600).reshape(60, 60) % 7
    given = sp.Matrix(whole) * sp.sqrt(2) + sp.eye(60)
    value = hw.integrate("tr((U A U')^3)", A=given).value
    first, second, third = (int(np.trace(np.linalg.matrix_power(whole, k))) for k in (1, 2, 3))
    assert sp.expand(value) == 60 + 6 * second + sp.sqrt(2) * (3 * first + 2 * third)

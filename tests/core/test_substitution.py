"""Keywords that bind the symbols of a caller's SymPy expressions."""

import pytest
import sympy as sp

import haarwidgets as hw

s, t = sp.symbols("s t")
U, A = sp.MatrixSymbol("U", 2, 2), sp.MatrixSymbol("A", 2, 2)
ONE_ON_AVERAGE = 2 * sp.Abs(U[0, 0]) ** 2

PLACES = {
    "coefficient": lambda value, **names: hw.integrate(value * ONE_ON_AVERAGE, **names),
    "parameter": lambda value, **names: hw.integrate("2 c abs(U[1,1])^2", c=value, d=2, **names),
    "entry": lambda value, **names: hw.integrate("tr(U A U')", A=[[value, 0], [0, 0]], **names),
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    ("value", "number"),
    [
        ((t + 1) ** 3 / (t - 1) + s * t, sp.Rational(2, 7)),
        (sp.sqrt(t) * sp.exp(sp.I * sp.pi * t), 8),
        (sp.factorial(t) + sp.fibonacci(t) + sp.legendre(t, s), 6),
        (sp.binomial(t, 2) + sp.binomial(t, t - 3), 10**6),
        ((-1) ** t, 10**9 + 1),
        (sp.Piecewise((1 / t, t > 0), (5, True)), 0),
    ],
)
def test_a_value_is_put_in_as_sympy_would(place, value, number):
    assert sp.expand(PLACES[place](value, t=number).value - value.subs(t, number)) == 0


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    ("value", "number"),
    [
        (t ** (10**9), 3),
        (t**t**t, 30),
        ((2 * s) ** t, 10**9),
        (sp.exp(t * sp.log(3)), 10**9),
        (sp.exp(sp.exp(sp.exp(t))), 1000.0),
        (sp.factorial(t), 10**8),
        (sp.binomial(2 * t, t), 10**7),
        (sp.bell(t), 5000),
        (sp.legendre(t, s), 10**5),
        (sp.harmonic(t, t), 700),
        (sp.Product(s, (s, 1, t)), 10**9),
    ],
)
def test_a_vast_value_is_refused_before_it_is_worked_out(place, value, number):
    with pytest.raises(hw.TooLargeError, match=r"digits, past the limit of 10,000"):
        PLACES[place](value, t=number)


def test_a_vast_size_term_or_function_is_refused():
    with pytest.raises(hw.TooLargeError, match=r"a number of .* digits"):
        hw.integrate("abs(U[1,1])^2", d=t**t**t, t=10**6)
    with pytest.raises(hw.TooLargeError, match=r"a number of .* digits"):
        hw.integrate(sp.Sum((s + 2) ** (10**9) * U[s, 0], (s, 0, 1)))
    with pytest.raises(hw.TooLargeError, match=r"a number of .* digits"):
        hw.integrate(sp.factorial(sp.Trace(A)) * ONE_ON_AVERAGE, A=[[10**8, 0], [0, 1]])


@pytest.mark.parametrize("call", [hw.integrate, hw.sample])
def test_a_pole_names_the_value_that_meets_it(call):
    with pytest.raises(hw.HaarError, match="With t = 0, 1/t is not finite"):
        call("tr(U A U')", A=[[1 / t, 0], [0, 1]], t=0)


def test_a_value_that_sympy_rejects_is_a_clear_error():
    with pytest.raises(hw.HaarError, match=r"SymPy's StrictGreaterThan does not take \[I, 0\]"):
        hw.integrate(sp.Piecewise((t, t > 0), (0, True)) * ONE_ON_AVERAGE, t=sp.I)


def test_the_index_of_a_sum_is_not_the_parameter_of_the_same_name():
    value = sp.Sum(s**2, (s, 1, t)) + s
    assert hw.integrate(value * ONE_ON_AVERAGE, t=3, s=2).value.doit() == 1 + 4 + 9 + 2


@pytest.mark.parametrize(
    "make",
    [
        lambda B: B**4,
        lambda B: B**-1,
        lambda B: sp.MatPow(B, 0),
        lambda B: (B + sp.Identity(3)) ** -1,
        lambda B: sp.I * B.T * B**-1 + sp.OneMatrix(3, 3),
        lambda B: sp.Transpose(B * B.T * B),
        lambda B: sp.HadamardProduct(B * B, B.T),
        lambda B: sp.DiagMatrix(B * B[:, 0]),
        lambda B: sp.MatrixSlice(B * B, (1, 3), (0, 2)),
    ],
)
def test_a_matrix_expression_is_written_out(make):
    B = sp.MatrixSymbol("B", 3, 3)
    numbers = sp.ImmutableMatrix([[2, 1, 0], [1, 3, 5], [7, 0, 1]])
    value = hw.integrate("A", A=make(B)).value.xreplace({B[k]: numbers[k] for k in range(9)})
    assert value.expand() == make(B).subs(B, numbers).as_explicit().doit().expand()


def test_floats_in_a_matrix_expression_stay_floats():
    value = hw.integrate("A", A=sp.MatPow(sp.ImmutableMatrix([[0.1, 0], [t, 4]]), -1)).value
    assert value.atoms(sp.Float)
    assert (value.subs(t, 2) - sp.Matrix([[10, 0], [-5, 0.25]])).norm() < 1e-12


def test_a_singular_matrix_expression_is_a_clear_error():
    with pytest.raises(hw.HaarError, match="This matrix has no inverse"):
        hw.integrate("A", A=sp.Inverse(sp.FunctionMatrix(3, 3, sp.Lambda((s, t), s + t))))


@pytest.mark.parametrize("make", [lambda F: F, lambda F: 2 * F, lambda F: F * F.T + F, lambda F: F**-1])
def test_a_matrix_of_a_function_is_written_out(make):
    matrix = sp.FunctionMatrix(3, 3, sp.Lambda((s, t), 1 / (s + 2 * t + 1)))
    assert hw.integrate("abs(U[1,1])^2 A", A=make(matrix), d=3).value == make(matrix.as_explicit()) / 3


def test_a_product_is_sized_by_its_factors():
    assert hw.integrate("c abs(U[1,1])^2", c=sp.Product(s, (s, 1, 5)), d=2).value.doit() == 60
    with pytest.raises(hw.TooLargeError, match="has 1,000,000,000 digits"):
        hw.integrate("abs(U[1,1])^2 / c", c=sp.Product(s, (s, 1, 10**9)), d=2)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (sp.MatPow(A, 10**9), "A power of a matrix has 1,000,000,000 factors"),
        (sp.MatPow(sp.OneMatrix(2, 2) * 10**900, 900), "This power has up to 810,000 digits"),
        (sp.MatrixSymbol("B", 12, 12) ** -1, "terms, past the limit"),
        (sp.FunctionMatrix(2, 2, sp.Lambda((s, t), (s + 2) ** (10**9))), "a number of .* digits"),
    ],
)
def test_a_long_matrix_expression_is_refused(matrix, message):
    with pytest.raises(hw.TooLargeError, match=message):
        hw.integrate("tr(U A U')", A=matrix)


def test_the_terms_of_nested_sums_count_together():
    with pytest.raises(hw.TooLargeError, match="has 100,000,000 terms"):
        hw.integrate(sp.Sum(s * t * ONE_ON_AVERAGE, (t, 1, 10_000), (s, 1, 10_000)))


def test_the_diagonal_of_a_product():
    twirled = hw.integrate(sp.DiagonalMatrix(U * A * U.adjoint()), A=[[1, 2], [3, 5]])
    assert twirled.value == 3 * sp.eye(2)


def test_a_sum_that_leaves_the_matrix_is_a_clear_error():
    with pytest.raises(hw.HaarError, match=r"MatrixElement does not take \[U, 2, 0\]"):
        hw.integrate(sp.Sum(U[s, 0], (s, 0, 2)))


def test_a_long_sum():
    row = sp.MatrixSymbol("U", 1000, 1000)
    assert hw.integrate(sp.Sum(sp.Abs(row[0, s]) ** 4, (s, 0, 999))).value == sp.Rational(2, 1001)

"""Given matrices inside a formula that has symbols too."""

import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw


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

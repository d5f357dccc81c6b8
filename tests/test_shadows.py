import numpy as np
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.shadows import (
    STATES,
    is_hermitian,
    numerical_range,
    sampled_moments,
    shadow_moment,
    shadow_points,
    shadow_spread,
)


def matrix(size):
    real, imaginary = np.random.default_rng(size).integers(-3, 4, (2, size, size))
    return sp.Matrix(real) + sp.I * sp.Matrix(imaginary)


def norm_squared(array):
    return (abs(array) ** 2).sum()


@pytest.mark.parametrize("d", [2, 3])
def test_the_first_two_moments_of_puchala_and_miszczak(d):
    X = matrix(d * d)
    array = np.array(X, complex)
    partial = [np.trace(array.reshape(d, d, d, d), axis1=k, axis2=k + 2) for k in (0, 1)]
    second = (abs(array.trace()) ** 2 + norm_squared(array) - sum(map(norm_squared, partial)) / d) / (
        d**4 - d**2
    )
    assert sp.expand(shadow_moment(1, 0, X=X).value - X.trace() / d**2) == 0
    assert float(shadow_moment(1, 1, X=X).value) == pytest.approx(second)
    formula = shadow_moment(1, 1)
    value = formula.value.subs({formula.symbols["d"]: d, formula.symbols["X"]: X.as_immutable()}).doit()
    assert complex(value) == pytest.approx(second)


@pytest.mark.parametrize("states", STATES)
def test_in_one_dimension_the_shadow_is_a_point(states):
    assert sp.expand(shadow_moment(2, 1, states, X=[[1 + sp.I]]).value) == 2 + 2 * sp.I
    assert shadow_moment(0, 0, states).value == 1


@pytest.mark.parametrize(("states", "value"), [("pure", "1/3"), ("real", "3/8")])
def test_a_projector_has_the_moments_of_a_beta_distribution(states, value):
    assert shadow_moment(2, 0, states, X=[[1, 0], [0, 0]]).value == sp.Rational(value)


@pytest.mark.parametrize("states", STATES)
def test_moments_and_spread_agree_with_sampling(states):
    X = matrix(4)
    points = np.concatenate(list(shadow_points(states, 40_000, seed=1, X=X)))
    powers = [(0, 1), (1, 1), (1, 2), (2, 2)]
    for (p, q), (mean, error) in zip(powers, sampled_moments(iter([points]), powers), strict=True):
        assert abs(complex(shadow_moment(p, q, states, X=X).value) - mean) < 4.5 * error
    spread = shadow_spread(states, X=X)
    assert spread.mean == pytest.approx(points.mean(), abs=0.05)
    np.testing.assert_allclose(spread.covariance, np.cov(points.real, points.imag), atol=0.08)


def test_batches_do_not_change_the_estimates():
    z = 1e6 + np.random.default_rng(1).normal(size=1000) * (1 + 1j)
    ((mean, error),) = sampled_moments(iter([z[:10], z[10:]]), [(1, 0)])
    assert (mean, error) == pytest.approx((z.mean(), z.std(ddof=1) / np.sqrt(1000)))


def test_the_numerical_range_of_a_jordan_block_is_a_disc():
    np.testing.assert_allclose(abs(numerical_range(np.eye(4, k=1))), np.cos(np.pi / 5))


def test_the_numerical_range_of_a_normal_matrix_has_its_eigenvalues_as_corners():
    assert set(numerical_range(np.diag([2, 1j, -1 - 1j, 0])).round(9)) == {2, 1j, -1 - 1j}


def test_hermitian_is_judged_relative_to_the_entries():
    assert is_hermitian(np.array([[1, 1j], [-1j, 0]]))
    assert not is_hermitian(1e-20 * np.eye(2, k=1))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((1, 1, "mixed"), "states must be"),
        ((-1, 0), "from 0 up"),
        (("1; U", 0), "from 0 up"),
        ((10**9, 0), "limit"),
    ],
)
def test_bad_arguments_are_refused(arguments, words):
    with pytest.raises(hw.HaarError, match=words):
        shadow_moment(*arguments)

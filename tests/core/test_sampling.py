"""The samplers and the statistics."""

import tracemalloc

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import haarwidgets as hw


def transposed(m):
    return m.swapaxes(1, 2)


def unitary(m):
    return np.allclose(transposed(m).conj() @ m, np.eye(m.shape[2]))


def form(m):
    return np.kron([[0, 1], [-1, 0]], np.eye(m.shape[1] // 2))


PROPERTIES = {
    hw.Unitary: unitary,
    hw.State: unitary,
    hw.RealState: lambda m: unitary(m) and np.isrealobj(m),
    hw.Orthogonal: lambda m: unitary(m) and np.isrealobj(m) and np.ptp(np.linalg.det(m)) > 1,
    hw.Symplectic: lambda m: unitary(m) and np.allclose(transposed(m) @ form(m) @ m, form(m)),
    hw.COE: lambda m: unitary(m) and np.allclose(m, transposed(m)),
    hw.CSE: lambda m: unitary(m) and np.allclose(m, form(m) @ transposed(m) @ form(m).T),
    hw.GUE: lambda m: np.allclose(m, transposed(m).conj()) and np.iscomplexobj(m),
    hw.GOE: lambda m: np.allclose(m, transposed(m)) and np.isrealobj(m),
    hw.Ginibre: lambda m: abs(np.mean(abs(m) ** 2) - 1) < 0.1 and abs(np.mean(m**2)) < 0.1,
    hw.RealGinibre: lambda m: abs(np.mean(m**2) - 1) < 0.1 and np.isrealobj(m),
}


@pytest.mark.parametrize("size", [4, 12])
@pytest.mark.parametrize("measure", PROPERTIES)
def test_samples_have_their_defining_property(measure, size):
    assert PROPERTIES[measure](hw.draw("M", M=measure(size), samples=200, seed=0))


@pytest.mark.parametrize("size", [3, 12])
def test_unitaries_are_distributed_as_scipys(size):
    ours = np.angle(np.linalg.eigvals(hw.draw("U", d=size, samples=500, seed=1))).ravel()
    theirs = np.angle(np.linalg.eigvals(stats.unitary_group.rvs(size, size=500, random_state=1))).ravel()
    assert stats.ks_2samp(ours, theirs).pvalue > 0.01


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("abs(U[1,1])", 8 / 15),  # |u|² has the density 2(1 − x) at d = 3.
        ("log(abs(U[1,1])^2)", -1.5),
        ("exp(abs(psi[1])^2)", 2 * (np.e - 2)),
        ("abs(det(U)) + norm(U) + tr(inv(2 U) U)", 1 + 3**0.5 + 1.5),
        ("sqrt(-abs(U[1,1])^2)", 8j / 15),
        ("re(U[1,1])^2 + im(U[1,1])^2", 1 / 3),
        ("E[abs(tr(U))^4] - E[abs(tr(U))^2]^2", 1),
        ("abs(E[tr(U)])^2", 0),
    ],
)
def test_means_lie_within_their_standard_errors(text, exact):
    estimate = hw.sample(text, d=3, samples=20_000, seed=2)
    assert abs(estimate.mean - exact) <= 4 * estimate.stderr + 1e-12
    assert estimate.stderr < 0.1


def test_the_standard_error_is_that_of_the_samples():
    values = hw.draw("10^6 + tr(U)", d=2, samples=5000, seed=3)
    estimate = hw.sample("10^6 + tr(U)", d=2, samples=5000, seed=3)
    assert estimate.mean == pytest.approx(values.mean(), abs=1e-6)
    assert estimate.stderr == pytest.approx(values.std(ddof=1) / np.sqrt(5000))


def test_more_samples_take_no_more_memory():
    peaks = []
    for samples in (50_000, 500_000):
        tracemalloc.start()
        hw.sample("abs(tr(U))^2", d=3, samples=samples, seed=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize(
    ("text", "names", "message"),
    [
        ("tr(U X)", {}, "Give one for X, d"),
        ("tr(U X)", {"X": sp.eye(2) * sp.Symbol("a")}, "Give one for a"),
        ("tr(U)", {"d": 2, "samples": 1}, "samples must be an integer from 2 up"),
        ("tr(U)", {"d": 2, "samples": 10**12}, "limits.samples"),
        ("tr(U)", {"d": 500, "samples": 10**6}, "limits.sampling_work"),
        ("tr(U^⊗20)", {"d": 2}, "limits.entries"),
        ("tr(U)", {"d": 2, "seed": -1}, "The seed must be"),
        ("1/(0 tr(U))", {"d": 2}, "not finite"),
    ],
)
def test_refusals(text, names, message):
    with pytest.raises(hw.HaarError, match=message):
        hw.sample(text, **names)


@pytest.mark.parametrize("power", [200, -200])
def test_the_standard_error_of_huge_and_tiny_values(power):
    plain = hw.sample("abs(tr(U))^2", d=3, seed=1)
    scaled = hw.sample(f"10^({power}) abs(tr(U))^2", d=3, seed=1)
    assert scaled.mean / 10.0**power == pytest.approx(plain.mean)
    assert scaled.stderr / 10.0**power == pytest.approx(plain.stderr)


def test_each_entry_of_a_matrix_has_its_own_standard_error():
    given = np.array([[1, 2j, 0], [0, 1e-8, 3]])
    text, names = "U ⊗ A ⊗ U[:, 1]", {"d": 2, "A": given, "samples": 9000, "seed": 4}
    unitaries = hw.draw("U", d=2, samples=9000, seed=4)
    values = np.array([np.kron(np.kron(u, given), u[:, :1]) for u in unitaries])
    estimate = hw.sample(text, **names)
    np.testing.assert_allclose(estimate.mean, values.mean(axis=0), rtol=1e-8)
    np.testing.assert_allclose(estimate.stderr, values.std(axis=0, ddof=1) / np.sqrt(9000), rtol=1e-8)

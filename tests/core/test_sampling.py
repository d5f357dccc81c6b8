"""The samplers and the statistics."""

import tracemalloc

import numpy as np
import pytest
import sympy as sp
from scipy import linalg, stats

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
    hw.GSE: lambda m: np.allclose(m, transposed(m).conj()) and np.allclose(m, form(m) @ m.conj() @ form(m).T),
    hw.SU: lambda m: unitary(m) and np.allclose(np.linalg.det(m), 1) and np.iscomplexobj(m),
    hw.SO: lambda m: unitary(m) and np.allclose(np.linalg.det(m), 1) and np.isrealobj(m),
    hw.Permutation: lambda m: unitary(m) and set(m.flat) == {0, 1},
    hw.Phases: lambda m: unitary(m) and np.allclose(abs(m), np.eye(m.shape[1])),
    hw.Density: lambda m: np.allclose(np.einsum("nkk->n", m), 1) and np.linalg.eigvalsh(m).min() > 0,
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


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("psi ~ State(2*2); entropy(ptr(|psi><psi|, 2))", 1 / 3),  # Page's formula.
        ("rho ~ Density(2, 4); entropy(rho)", 107 / 210),
        ("psi ~ State(4*2); rho = ptr(|psi><psi|, 2); -tr(rho log(rho))", 107 / 210),
        ("G ~ Orthogonal(3); tr(exp(G))", 3.54308063),
        ("psi, phi ~ State(3); trnorm(|psi><psi| - |phi><phi|)", 8 / 5),
        ("psi, phi ~ State(3); opnorm(|psi><psi| - |phi><phi|)", 4 / 5),
        ("H ~ GUE(2); max(eig(H))", 2 / np.pi**0.5),
        ("H ~ GUE(1); abs(tr(exp(-2 i H)))^2", 1),
        ("rho ~ Density(2); min(eig(rho))", 1 / 8),
        ("psi ~ State(3); max(abs(psi))^2", 11 / 18),
        ("U ~ Unitary(3); max(abs(eig(U))) + tr(sqrt(U)^2 U')", 4),
        ("M ~ Wishart(2, 6); tr(inv(M))", 1 / 2),
    ],
)
def test_functions_of_matrices_have_their_known_means(text, exact):
    estimate = hw.sample(text, samples=5000, seed=1)
    assert abs(estimate.mean - exact) <= 4 * estimate.stderr + 1e-12
    assert estimate.notes == ()


@pytest.mark.parametrize(
    "given", [[[2, 1], [1, 2]], [[1, 2], [3, 4]], [[0, -1], [1, 0]], [[2, sp.I], [0, 3]]]
)
@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("exp(A)", linalg.expm),
        ("log(A)", linalg.logm),
        ("conj(sqrt(A))", lambda a: linalg.sqrtm(a).conj()),
        ("A^(1/3)", lambda a: linalg.fractional_matrix_power(a, 1 / 3)),
        ("opnorm(A) + 10 trnorm(A)", lambda a: linalg.norm(a, 2) + 10 * linalg.norm(a, "nuc")),
        ("max(abs(eig(A)))", lambda a: abs(linalg.eigvals(a)).max()),
    ],
)
def test_functions_of_given_matrices_are_scipys(text, reference, given):
    floats = np.array(given, dtype=complex)
    for value in (hw.integrate(text, A=given), hw.integrate(text, A=floats)):
        np.testing.assert_allclose(value.to_numpy(), reference(floats), atol=1e-12)
    np.testing.assert_allclose(hw.sample(text, A=given, samples=2).mean, reference(floats), atol=1e-12)
    assert not hw.integrate(text, A=given).value.has(sp.Float)


def test_eigenvalues_ascend_or_go_round_the_circle():
    assert (np.diff(hw.draw("H ~ GOE(4); eig(H)", samples=50, seed=0), axis=1) > 0).all()
    assert (np.diff(hw.draw("arg(eig(U))", d=4, samples=50, seed=0), axis=1) > 0).all()
    assert list(hw.integrate("eig(A)", A=[[0, -1], [1, 0]]).value) == [-sp.I, sp.I]


def test_functions_of_a_random_matrix_have_exact_expansions():
    result = hw.integrate("M ~ GUE(d); taylor(tr(exp(t M) + sqrt(I + t M)), t, 2)", d=4, t=1)
    assert result.value == 4 + 16 // 2 + 4 - 16 // 8


def test_a_function_of_an_average_is_exact():
    assert hw.integrate("entropy(E[psi psi'])", d=3).value == sp.log(3)


@pytest.mark.parametrize(
    ("call", "text", "message"),
    [
        (hw.integrate, "tr(exp(U))", "exp of something random .* sampling"),
        (hw.integrate, "max(eig(U + U'))", "max of something random .* sampling"),
        (hw.integrate, "exp(X) U U'", "Give X a value"),
        (hw.integrate, "U[1,1] eig([[1, 2, 3], [3, 4, 1], [0, 1, 7]])", "no short exact form"),
        (hw.integrate, "U[1,1] max(i, 2)", "Only real numbers"),
        (hw.sample, "tr(log(psi psi'))", "eigenvalue 0 has no logarithm"),
        (hw.sample, "entropy(U)", "needs a Hermitian matrix"),
        (hw.sample, "max(eig(U))", "Only real numbers"),
        (hw.sample, "sqrt(U[1,1] [[0, 1], [0, 0]])", "can be diagonalised"),
        (hw.sample, "exp(psi)", "needs a scalar"),
    ],
)
def test_functions_of_matrices_refuse(call, text, message):
    with pytest.raises(hw.HaarError, match=message):
        call(text, d=2)


def test_only_the_columns_in_use_are_drawn():
    tracemalloc.start()
    estimate = hw.sample(
        "abs(U[1,1])^4 + abs(<5|U' U|7>)^2 + abs(<1|U|2><3|U'|4>)^4", d=1000, samples=1000, seed=0
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert abs(estimate.mean - 2 / (1000 * 1001)) < 4 * estimate.stderr
    assert peak < 50e6


@pytest.mark.parametrize("measure", ["Unitary", "SU", "SO", "Permutation", "Ginibre", "Clifford", "Phases"])
@pytest.mark.parametrize(
    "text",
    [
        "M[1,4] M[2,2] conj(M[2,4] M[1,2]) + abs(M[2,2])^2",
        "norm(M[3,:])^2 abs(M[3,2])^2 + M[3,1] M[3,4]",
        "(M' diag(1, 2, 0, 5) M)[2:3, 2:3]",
        "M[1,1] M[2,2] M[3,3] M[4,4]",
        "<01|M|10><10|M'|01> M|11><10|M' + M|10><10|M'",
    ],
)
def test_drawing_fewer_columns_keeps_the_mean(measure, text):
    estimate = hw.sample(f"M ~ {measure}(4); {text}", samples=4000, seed=0)
    exact = hw.integrate(f"M ~ {measure}(4); {text}").to_numpy()
    assert (abs(estimate.mean - exact) <= 5 * estimate.stderr + 1e-12).all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("O ~ Orthogonal(2); 1/(1 - O[1,1]^2)", "mean may not exist"),
        ("psi ~ State(3); 5 + 1/abs(psi[1])^2", "mean may not exist"),
        ("G ~ RealGinibre(2); inv(G)", "mean may not exist"),
        ("G ~ RealGinibre(1); Var[1/G[1,1]]", "mean may not exist"),
        ("psi ~ State(20); (20 abs(psi[1])^2)^30", "standard error is unreliable"),
        ("U ~ Unitary(4); abs(tr(U))^6", None),
        ("U ~ Unitary(3); log(abs(det(I - U)))", None),
        ("U ~ Unitary(3); abs(det(U)) - 1", None),
        ("P ~ Pauli(4); abs(tr(P))", None),
    ],
)
def test_a_note_where_a_few_samples_dominate(text, note, seed):
    estimate = hw.sample(text, seed=seed)
    assert [note in own for own in estimate.notes] == ([True] if note else [])
    assert all(own in repr(estimate) for own in estimate.notes)


def test_an_estimate_names_what_was_drawn_and_has_the_notes_of_its_text():
    estimate = hw.sample("O ~ SO(2); e^2 tr(O U)", samples=10, e=1)
    assert estimate.random == {"O": hw.SO(2), "U": hw.Unitary(2)}
    assert "Nothing in the text is random" in hw.sample("tr(X)", X=[[1]], samples=10).notes[0]


def test_inner_averages_are_unbiased_or_say_so():
    squared = hw.sample("V ~ Unitary(2); E_U[abs(tr(U V))]^2", d=2, samples=3000, seed=0)
    assert abs(squared.mean - (8 / (3 * np.pi)) ** 2) < 3 * squared.stderr
    assert squared.notes == ()
    assert "biases" in hw.sample("V ~ Unitary(2); log(E_U[abs(tr(U V))])", d=2, samples=10).notes[0]


def test_draws_of_an_inner_average_are_near_its_value():
    assert hw.draw("V ~ Unitary(2); E_U[abs(tr(U V))^2]", d=2, samples=200, seed=0).std() < 0.2

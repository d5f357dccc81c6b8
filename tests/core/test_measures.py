"""The measures beyond the Haar and Gaussian ones, against sums over whole groups and known values."""

import itertools
import math
import pickle
import random
from collections import Counter
from functools import reduce

import haarpy
import numpy as np
import pytest
import sympy as sp
from scipy import stats

import haarwidgets as hw
from haarwidgets.model.rewriting import ensembles_for, with_ensemble

A = np.array([[1, 2j, 0, -1], [3, 1, 1 - 1j, 0], [0, 2, -1, 1j], [1, 0, 4, 2]])
B = np.array([[2, 0, 1, 1], [1j, -1, 0, 2], [1, 1, 3, 0], [0, -2, 1j, 1]])
SINGLE = [np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])]


def exactly(matrix):
    return sp.Matrix(matrix).applyfunc(sp.nsimplify)


def permutations(n):
    return np.array([np.eye(n)[list(order)] for order in itertools.permutations(range(n))])


def phases(n):
    """Fifth roots of unity have the moments of a uniform phase up to degree 4."""
    return np.array([np.diag(z) for z in itertools.product(np.exp(2j * np.pi * np.arange(5) / 5), repeat=n)])


def paulis(n):
    return np.array([reduce(np.kron, own) for own in itertools.product(SINGLE, repeat=n.bit_length() - 1)])


def cliffords(n):
    """The closure under the rotations by a quarter turn around all Pauli strings."""
    turns = (np.eye(n) + 1j * paulis(n)[1:]) / np.sqrt(2)
    found, newest = {}, np.eye(n)[None]
    while len(newest):
        products = (turns[:, None] @ newest).reshape(-1, n, n)
        flat = products.reshape(-1, n * n)
        pivots = flat[np.arange(len(flat)), (abs(flat) > 0.1).argmax(axis=1)]
        keys = (flat / pivots[:, None]).view(float).round().astype(np.int8)
        fresh = {key.tobytes(): k for k, key in enumerate(keys) if key.tobytes() not in found}
        found |= {key: products[k] for key, k in fresh.items()}
        newest = products[list(fresh.values())]
    return np.array(list(found.values()))


def trace(matrices):
    return np.einsum("nkk->n", matrices)


def adjoint(matrices):
    return matrices.conj().swapaxes(1, 2)


BODIES = {
    "abs(tr(M A))^4 + tr(B)": lambda m, a, b: abs(trace(m @ a)) ** 4 + b.trace(),
    "tr((M A M' B)^4)": lambda m, a, b: trace(np.linalg.matrix_power(m @ a @ adjoint(m) @ b, 4)),
    "M A M.T B conj(M) M'": lambda m, a, b: m @ a @ m.swapaxes(1, 2) @ b @ m.conj() @ adjoint(m),
    "abs(M[1,1] + (A M B)[2,1])^8": lambda m, a, b: abs(m[:, 0, 0] + (a @ m @ b)[:, 1, 0]) ** 8,
    "abs(tr(M^2))^2 tr(M A M' B)": lambda m, a, b: abs(trace(m @ m)) ** 2 * trace(m @ a @ adjoint(m) @ b),
    "det(M A M' - B)": lambda m, a, b: np.linalg.det(m @ a @ adjoint(m) - b),
}


@pytest.fixture(
    scope="module",
    params=[
        (hw.Permutation(2), permutations),
        (hw.Permutation(4), permutations),
        (hw.Phases(3), phases),
        (hw.Pauli(2), paulis),
        (hw.Pauli(4), paulis),
        (hw.Clifford(2), cliffords),
        (hw.Clifford(4), cliffords),
    ],
    ids=lambda pair: repr(pair[0]),
)
def group(request):
    measure, elements = request.param
    return measure, elements(int(measure.rows[0]))


@pytest.mark.parametrize("body", BODIES)
def test_an_average_is_the_mean_over_the_group(group, body):
    measure, elements = group
    a, b = (matrix[: len(elements[0]), : len(elements[0])] for matrix in (A, B))
    result = hw.integrate(body, M=measure, A=exactly(a), B=exactly(b))
    np.testing.assert_allclose(result.to_numpy(), BODIES[body](elements, a, b).mean(axis=0), atol=1e-8)


@pytest.mark.parametrize("seed", range(10))
def test_clifford_monomials_beside_a_symbolic_size(seed):
    """A symbolic size keeps the group from being listed, so this goes monomial by monomial."""
    rng = random.Random(seed)
    cells = [(rng.randint(1, 2), rng.randint(1, 2)) for _ in range(8)]
    text = " ".join(f"conj(C[{i},{j}])" if k % 2 else f"C[{i},{j}]" for k, (i, j) in enumerate(cells))
    result = hw.integrate(f"C ~ Clifford(2); d {text}")
    entries = [cliffords(2)[:, i - 1, j - 1] for i, j in cells]
    expected = math.prod(entry.conj() if k % 2 else entry for k, entry in enumerate(entries)).mean()
    assert complex(result.value / result.symbols["d"]) == pytest.approx(expected)


@pytest.mark.parametrize("size", [2, 4, 8])
def test_drawn_cliffords_take_pauli_strings_to_pauli_strings(size):
    drawn, strings = hw.draw("C", C=hw.Clifford(size), samples=300, seed=0), paulis(size)
    for k, string in enumerate(strings[1:6], 1):
        overlaps = np.einsum("nij,kji->nk", drawn @ string @ adjoint(drawn), strings) / size
        assert np.allclose(np.sort(abs(overlaps), axis=1)[:, -2:], [0, 1]), k
        assert len(set(abs(overlaps).argmax(axis=1))) > 0.9 * (size**2 - 1)


def test_all_two_qubit_cliffords_are_drawn_equally_often():
    drawn = hw.draw("C", C=hw.Clifford(4), samples=50_000, seed=0).reshape(-1, 16)
    pivots = drawn[np.arange(len(drawn)), (abs(drawn) > 0.1).argmax(axis=1)]
    counts = Counter(key.tobytes() for key in (drawn / pivots[:, None]).view(float).round().astype(np.int8))
    assert stats.chisquare([*counts.values(), *[0] * (11_520 - len(counts))]).pvalue > 0.001


def test_drawn_stabiliser_states_have_their_fourth_moment():
    """Kueng and Gross: it is 30/((n + 1)(n + 2)(n + 4) n), where Haar's has 24 and n + 3."""
    estimate = hw.sample("C ~ Clifford(8); abs(C[1,1])^8", samples=100_000, seed=0)
    assert abs(estimate.mean - 30 / (8 * 9 * 10 * 12)) < 4 * estimate.stderr < 0.0008


@pytest.mark.parametrize("seed", range(25))
def test_permutation_moments_are_haarpys(seed):
    rng = random.Random(seed)
    rows = [rng.randrange(4) for _ in range(rng.randint(1, 5))]
    images = rng.sample(range(4), 4)
    columns = [images[row] if rng.random() < 0.9 else rng.randrange(4) for row in rows]
    text = "P ~ Permutation(n); " + " ".join(
        f"P[{i + 1},{j + 1}]" for i, j in zip(rows, columns, strict=True)
    )
    formula = hw.integrate(text)
    theirs = haarpy.haar_integral_permutation(tuple(rows), tuple(columns), formula.symbols["n"])
    assert sp.cancel(formula.value - theirs) == 0
    assert formula.at(n=4).value == haarpy.haar_integral_permutation(tuple(rows), tuple(columns), 4)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("U ~ SU(2); tr(U)^20", sp.catalan(10)),
        ("U ~ SU(3); tr(U)^12", 462),  # The standard tableaux of a 3×4 rectangle.
        ("U ~ SU(3); conj(tr(U))^6", 5),
        ("U ~ SU(1); U[1,1]^5 + conj(U[1,1])", 2),
        ("U ~ SU(n); det(U)", 1),
        ("U ~ SU(3); U[1,2] U[2,1] U[3,3]", sp.Rational(-1, 6)),
        ("U ~ SU(2); Var[tr(U)^2]", 1),
        ("R ~ SO(3); tr(R)^10", 603),  # A Riordan number.
        ("R ~ SO(2); tr(R)^12", math.comb(12, 6)),
        ("R ~ SO(2); R[1,2] R[2,1]", sp.Rational(-1, 2)),
        ("R ~ SO(1); R[1,1]", 1),
        ("R ~ SO(5); det(I - R)", 0),
        ("P ~ Permutation(n); tr(P)^10", sp.bell(10)),
        ("P ~ Permutation(n); Var[tr(P^6)]", sp.divisor_sigma(6)),
        ("P ~ Permutation(3); tr(P)^6", (3**6 + 3) / sp.S(6)),
        ("P ~ Permutation(6); det(2 I - P)", 32),
        ("D ~ Phases(3); abs(tr(D))^8", 639),  # A moment of the walk with three steps.
        ("D ~ Phases(4); abs(tr(D))^6", 256),
        ("M ~ Wishart(3, 5); det(M)", 60),
        ("M ~ GSE(2); det(M)", 1),
        ("M ~ Wishart(1, 1); Var[tr(M)^3]", 720 - 36),
        ("U ~ Unitary(2); tr(U exp(diag(0, log(2))) U')^9 abs(tr(U))^10", 3**9 * 42),
        ("C ~ Clifford(2); abs(tr(C))^8 abs(tr(U))^4", 30),
        ("P ~ Pauli(8); abs(<psi|P|psi>)^4", sp.Rational(1, 64) + sp.Rational(63 * 3, 64 * 9 * 11)),
        ("rho ~ Density(2); det(rho)", sp.Rational(1, 10)),
        ("rho ~ Density(n, 1); tr(rho^3)", 1),
        ("P ~ Pauli(1024); abs(tr(P))^4", 1024**2),
        ("C ~ Clifford(4); abs(tr(C))^12", 2295),
        ("C ~ Clifford(2^5); abs(tr(C))^6", 6),
        ("C ~ Clifford(8); tr((C pauli(XYZ) C')^6)", 8),
        ("G ~ Uniform(I, pauli(Z), pauli(Z)); abs(tr(G))", sp.Rational(2, 3)),
        ("G ~ Uniform(pauli(XZ), eye(4)); Var[tr(ptr(G, 1))]", 4),
        ("G, H ~ Uniform(pauli(X), pauli(Z)); tr(E_G[G H G H])^2", 0),
        ("v ~ Uniform(|0>, hadamard |0>); abs(<0|v>)^2", sp.Rational(3, 4)),
        (r"\int_{SO(3)} tr(g)^3 dg", 1),
        (r"E_{C \sim Clifford(2)}[abs(tr(C))^8]", 15),
    ],
)
def test_known_values(text, expected):
    assert hw.integrate(text).value == expected


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("U ~ SU(n); tr(U)^3 conj(tr(U))", "= 0, for n ≥ 3, where U ~ SU(n)"),
        ("U ~ SU(n); abs(U[1,1])^2 U[1,1]^9", "= 0, for n ≥ 2, where U ~ SU(n)"),
        ("R ~ SO(n); tr(R)^4", "= 3, for n ≥ 5, where R ~ SO(n)"),
        ("C ~ Clifford(2); abs(tr(C))^2", "; C acts on 1 qubit"),
        ("C ~ Clifford(2^k); abs(tr(C))^2", "= 1, where C ~ Clifford(2^k); C acts on k qubits"),
        ("P ~ Pauli(n); abs(tr(P))^4", "n a power of 2, where P ~ Pauli(n); P acts on log₂(n) qubits"),
        ("D ~ Phases(n); D X D'", "= sum(i1, <i1|X|i1> |i1><i1|), where D ~ Phases(n)"),
    ],
)
def test_a_formula_says_where_it_holds(text, ending):
    assert str(hw.integrate(text)).endswith(ending)


def test_a_formula_on_qubits_holds_only_at_powers_of_two():
    result = hw.integrate("C ~ Clifford(n); abs(tr(C))^6")
    assert [n for n in range(1, 20) if result.condition.subs(result.symbols["n"], n)] == [4, 8, 16]


def test_measures_as_keywords():
    n, m = sp.symbols("n m")
    result = hw.integrate("tr(M^2)", M=hw.Wishart(n, m))
    assert sp.expand(result.value - n * m * (n + m)) == 0
    assert result.random == {"M": hw.Wishart(n, m)} != {"M": hw.Wishart(n, n)}
    assert hw.sample("tr(M)", M=hw.Wishart(2, 50), seed=0).mean == pytest.approx(100, rel=0.01)
    choice = hw.Uniform(np.eye(2), [[0, 1], [1, 0]])
    result = pickle.loads(pickle.dumps(hw.integrate("G X G'", G=choice)))
    assert result.random == {"G": choice}
    assert result.at(X=[[1, 2], [4, 3]]).to_numpy().tolist() == [[2, 3], [3, 2]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("U ~ SU(2); tr(U)^2", "det(U)^(−k)"),
        ("rho ~ Density(n, m); tr(rho^2)", "rho is a partial trace of the Haar unit vector psi"),
        ("G : Matrix(n); M ~ Wishart(n); tr(M G)", "M is G_1 G_1† for a Ginibre matrix"),
        ("P ~ Permutation(n); tr(P)^2", "same entry"),
        ("C ~ Clifford(8); abs(tr(C))^4", "Up to degree 3"),
        ("C ~ Clifford(4); abs(tr(C pauli(XI) C' cnot))^6", "a sum over 11,520 matrices"),
        ("G ~ Uniform(A, B); G", "mean over its 2 values"),
    ],
)
def test_the_steps_name_the_method(text, words):
    assert words in hw.integrate(text).steps.summary


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("C ~ Clifford(8); abs(tr(C))^8", "only for one or two qubits.* sampling"),
        ("C ~ Clifford(n); abs(C[1,1])^8", "only for one or two qubits.* sampling"),
        ("C ~ Clifford(3); C", r"(?s)2 for one qubit.*3 qubits:  C ~ Clifford\(2\^3\)"),
        ("P ~ Pauli(3^n); P", "2 for one qubit"),
        ("M ~ GSE(3); M", "needs an even size"),
        ("V ~ RealIsometry(2, 3); V", "no more columns than rows"),
        ("U ~ SU(2, 2); U", "SU takes one size"),
        ("G ~ Uniform(0, 1); G", "not numbers"),
        ("G ~ Uniform(U, I); G", "not random ones"),
        ("G ~ Uniform(eye(2), eye(3)); G", "differ in size"),
        ("G ~ Uniform; G", "needs the matrices"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(hw.HaarError, match=message):
        hw.integrate(text)


@pytest.mark.parametrize(
    "start", ["tr(U A U' B)", "M ~ Wishart(d, 3); tr(M A)", "G ~ Uniform(A, B); tr(G A)"]
)
def test_every_ensemble_on_offer_can_be_chosen(start):
    offered, _ = ensembles_for(start)
    assert {"SU", "SO", "Clifford", "Permutation", "GSE", "Density", "Uniform"} <= set(offered)
    for name in offered:
        [measure] = hw.integrate(with_ensemble(start, name)).random.values()
        assert type(measure).__name__ == name

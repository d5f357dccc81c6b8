"""The shortcuts that collect equal diagrams, against plain search and known moments."""

import random
from functools import cache

import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.engines.diagrams.boxes import Select
from haarwidgets.engines.diagrams.network import Graph, InternTable
from haarwidgets.model.problem import read_problem

d = sp.Symbol("d")


def ring(table, word):
    graph = Graph(table)
    for letter in word:
        graph.add(Select((d,), (d,), sp.Symbol(letter)))
    graph.wire(range(1, 2 * len(word), 2), [*range(2, 2 * len(word), 2), 0])
    [piece] = graph.pieces()
    return piece


@pytest.mark.parametrize("seed", range(30))
def test_a_ring_has_one_form_for_all_its_rotations(seed):
    rng, table = random.Random(seed), InternTable()
    word = rng.choices("AAB", k=rng.choice([1, 2, 5, 14, 30])) * rng.choice([1, 2, 6, 12])
    rotations = [word[k:] + word[:k] for k in range(len(word))]
    [piece] = {ring(table, rotation) for rotation in rng.choices(rotations, k=8)}
    other = rng.sample(word, len(word))
    assert (ring(table, other) == piece) == (other in rotations)


def test_a_long_trace_of_the_gue_follows_the_recursion_of_harer_and_zagier():
    @cache
    def moment(k):
        if k < 2:
            return d ** (k + 1)
        earlier = (4 * k - 2) * d * moment(k - 1) + (k - 1) * (2 * k - 1) * (2 * k - 3) * moment(k - 2)
        return sp.expand(earlier / (k + 1))

    result = hw.integrate("M ~ GUE(d); tr(M^32)")
    assert sp.expand(result.value.subs(result.symbols["d"], d)) == moment(16)


@pytest.mark.parametrize(
    ("body", "value"), [("tr(M^8)", -1), ("tr(M^3)^2", 3), ("tr(M^4)^2", 5), ("tr(M^2)^3", -7)]
)
def test_symplectic_traces_have_the_moments_of_gaussians(body, value):
    """For large d, tr(M^k) has variance k, and mean −1 if k is even."""
    assert hw.integrate(f"M ~ Symplectic(d); {body}").value == value


def test_definitions_that_double_share_their_conjugates():
    text = "x0 = tr(U) + i; " + "".join(f"x{k + 1} = x{k} conj(x{k}); " for k in range(12))
    assert len(list(read_problem(text + "x12", {}).root.walk())) < 200
    assert hw.integrate(text[: text.index("x4 =")] + "x3", d=1).value == 70  # The mean of |u + i|^8.


def test_many_tensor_factors_keep_their_order():
    A, B = sp.Matrix([[1, 2], [3, 5]]), sp.Matrix([[0, 1], [7, 2]])
    names = "ABBABAABB"
    text = f"tr(({'⊗'.join(names)}) ((B⊗B⊗A)⊗(A⊗B⊗A)⊗(B⊗B⊗A))') abs(tr(U))^2"
    pairs = zip(names, reversed(names), strict=True)
    factors = {"A": A, "B": B}
    expected = sp.prod((factors[x] * factors[y].T).trace() for x, y in pairs)
    assert hw.integrate(text, A=A, B=B).value == expected


def test_wires_that_part_ways_on_one_side_only():
    text = "psi ~ State(d*d); v : Vector(d^2); a : Vector(d); b : Vector(d); (psi' v) ((a⊗b)' psi)"
    assert 4 * hw.integrate(text).at(v=[1, 2, 3, 4], a=[1, 0], b=[0, 1]).value == 2

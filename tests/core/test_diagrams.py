"""The shortcuts that collect equal diagrams, against plain search and known moments."""

import random
from functools import cache

import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.engines.diagrams.network import Box, Graph, InternTable

d = sp.Symbol("d")


def ring(catalogue, word):
    graph = Graph(catalogue)
    for letter in word:
        graph.add(Box("fixed", letter, (d,), (d,)))
    graph.wire(range(1, 2 * len(word), 2), [*range(2, 2 * len(word), 2), 0])
    [piece] = graph.pieces()
    return piece


@pytest.mark.parametrize("seed", range(30))
def test_a_ring_has_one_form_and_as_many_symmetries_as_equal_rotations(seed):
    rng, catalogue = random.Random(seed), InternTable()
    word = rng.choices("AAB", k=rng.choice([1, 2, 5, 14, 30])) * rng.choice([1, 2, 6, 12])
    rotations = [word[k:] + word[:k] for k in range(len(word))]
    [piece] = {ring(catalogue, rotation) for rotation in rng.choices(rotations, k=8)}
    assert catalogue.symmetries[piece] == rotations.count(word)
    other = rng.sample(word, len(word))
    assert (ring(catalogue, other) == piece) == (other in rotations)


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

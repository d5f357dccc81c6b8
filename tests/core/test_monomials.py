"""Monomial integrals, against the plain Collins–Śniady sum and against haarpy."""

import itertools
import random
from collections import Counter

import haarpy
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.monomials import explain_monomial

d = sp.Symbol("d")


def collins_sniady(I, J, I2, J2, size):
    """The double sum over permutations, term by term: its value, and its terms by cycle type."""
    n = len(I)
    sigmas, taus = (
        [p for p in itertools.permutations(range(n)) if all(ours[k] == theirs[p[k]] for k in range(n))]
        for ours, theirs in ((I, I2), (J, J2))
    )
    types = Counter(
        hw.cycle_type([tau[sigma.index(k)] for k in range(n)]) for sigma in sigmas for tau in taus
    )
    return sum(count * hw.weingarten(shape, size) for shape, count in types.items()), types


def balanced(rng, degree, largest):
    I, J = ([rng.randint(1, largest) for _ in range(degree)] for _ in range(2))
    return I, J, rng.sample(I, degree), rng.sample(J, degree)


@pytest.mark.parametrize(
    ("rule", "indices"),
    [
        ("first two moments", ("2", "3", "2", "3")),
        ("first two moments", ("12", "12", "12", "21")),
        ("first two moments", ("11", "11", "11", "11")),
        ("one row or column", ("11111", "11223", "11111", "32211")),
        ("one row or column", ("1122", "3333", "1122", "3333")),
        ("permutation pattern", ("11223", "22331", "11223", "22331")),
        ("cycle", ("112233", "112233", "112233", "223311")),
        ("cycle", ("123", "231", "123", "123")),
        ("general method", ("123", "112", "123", "112")),  # Distinct rows, but a column repeats.
        ("general method", ("1234", "1234", "1234", "2143")),  # Two cycles.
        ("general method", ("11122", "22111", "11122", "21121")),
        ("general method", ("1234551", "1234512", "1234551", "2345112")),  # Wide enough to count the pairs.
        ("vanishes", ("12", "11", "11", "11")),
    ],
)
def test_each_rule_gives_the_plain_sum(rule, indices):
    indices = [[int(digit) for digit in word] for word in indices]
    largest = max(map(max, indices))
    for size in (d, max(largest, 2), largest + 2):
        value, types = collins_sniady(*indices, size)
        report = explain_monomial(*indices, size)
        assert report.rule == rule
        assert sp.cancel(report.value - value) == 0
        assert {shape: count for shape, count, _ in report.classes} == types


@pytest.mark.parametrize("seed", range(40))
def test_a_formula_is_the_plain_sum_from_the_largest_index_on(seed):
    rng = random.Random(seed)
    indices = balanced(rng, rng.randint(1, 5), rng.randint(1, 4))
    formula, largest = hw.integrate_indices(*indices, d), max(map(max, indices))
    for size in (largest, largest + 1):
        assert (
            formula.subs(d, size) == hw.integrate_indices(*indices, size) == collins_sniady(*indices, size)[0]
        )


def test_high_degrees_in_few_columns_need_no_weingarten_function():
    # At d = 2, |u₂₂| = |u₁₁|, and |u₁₁|² is uniform on [0, 1].
    assert hw.integrate("abs(U[1,1] U[2,2])^60", d=2).value == sp.Rational(1, 61)


def product(entries, conjugated=()):
    return " ".join([f"M[{i},{j}]" for i, j in entries] + [f"conj(M[{i},{j}])" for i, j in conjugated])


def from_zero(*sequences):
    return tuple(tuple(index - 1 for index in sequence) for sequence in sequences)


@pytest.mark.parametrize("seed", range(8))
def test_unitary_and_orthogonal_monomials_agree_with_haarpy(seed):
    rng = random.Random(seed)
    I, J, I2, J2 = balanced(rng, 3, 3)
    assert (
        sp.cancel(
            hw.integrate_indices(I, J, I2, J2, d)
            - haarpy.haar_integral_unitary(from_zero(I, J), from_zero(I2, J2), d)
        )
        == 0
    )
    ours = hw.integrate(product(zip(I + I2, J + J2, strict=True)), M=hw.Orthogonal(d)).value
    assert ours == hw.integrate_indices(I, J, I2, J2, d, "orthogonal")
    assert ours != 0 and sp.cancel(ours - haarpy.haar_integral_orthogonal(from_zero(I + I2, J + J2), d)) == 0


@pytest.mark.parametrize("seed", range(8))
def test_symplectic_and_circular_monomials_agree_with_haarpy(seed):
    rng = random.Random(seed)
    half = 3
    rows, columns = ([rng.randint(1, 2) for _ in range(2)] for _ in range(2))
    rows, columns = (rng.sample(side + [k + half for k in side], 4) for side in (rows, columns))
    ours = hw.integrate(product(zip(rows, columns, strict=True)), M=hw.Symplectic(2 * half)).value
    assert ours == haarpy.haar_integral_symplectic(from_zero(rows, columns), half)
    text = product([rows[:2], rows[2:]], [(others := rng.sample(rows, 4))[:2], others[2:]])
    assert (
        sp.cancel(
            hw.integrate(text, M=hw.COE(d)).value
            - haarpy.haar_integral_circular_orthogonal(from_zero(rows, others), d)
        )
        == 0
    )
    assert hw.integrate(text, M=hw.CSE(2 * half)).value == haarpy.haar_integral_circular_symplectic(
        from_zero(rows, others), half
    )

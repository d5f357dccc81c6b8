"""The plain functions, against their definitions, the paper and haarpy."""

import itertools
import math

import haarpy
import pytest
import sympy as sp
from sympy.combinatorics import Permutation

import haarwidgets as hw
from haarwidgets.combinatorics.partitions import partitions
from haarwidgets.functions import weingarten_leading

d = sp.Symbol("d")


@pytest.mark.parametrize("n", range(1, 8))
def test_characters_are_orthonormal(n):
    for first, second in itertools.combinations_with_replacement(partitions(n), 2):
        total = sum(
            hw.class_size(mu) * hw.character(first, mu) * hw.character(second, mu) for mu in partitions(n)
        )
        assert total == math.factorial(n) * (first == second)


def test_characters_agree_with_haarpy():
    for shape, cycles in itertools.product(partitions(6), repeat=2):
        assert hw.character(shape, cycles) == haarpy.murn_naka_rule(shape, cycles)
    assert hw.character((3, 2, 1)) == haarpy.irrep_dimension((3, 2, 1))


def test_schur_polynomials_follow_weyls_formula():
    for shape in partitions(5):
        rows = [*shape, *[0] * (6 - len(shape))]
        weyl = sp.prod(
            sp.Rational(rows[i] - rows[j] + j - i, j - i) for i, j in itertools.combinations(range(6), 2)
        )
        assert hw.schur_at_one(shape, 6) == weyl == hw.schur_at_one(shape, d).subs(d, 6)
    assert hw.schur_at_one((1, 1, 1), 2) == 0


@pytest.mark.parametrize(("n", "size"), [(3, 1), (3, 2), (3, 3), (4, 2), (4, 3), (4, 5)])
def test_weingarten_matrix_is_the_pseudo_inverse_of_the_gram_matrix(n, size):
    group = [Permutation(images) for images in itertools.permutations(range(n))]
    table = hw.weingarten_table(n, size)
    gram = sp.Matrix([[size ** (s * ~t).cycles for t in group] for s in group])
    weights = sp.Matrix([[table[hw.cycle_type(s * ~t)] for t in group] for s in group])
    assert gram * weights * gram == gram
    assert weights * gram * weights == weights


def test_small_sizes_are_computed_and_not_substituted():
    assert hw.weingarten((1, 1, 1), 2) == sp.Rational(17, 144)
    assert hw.weingarten((1, 2, 1), 2) == sp.Rational(1, 180)
    assert hw.weingarten((2, 1, 1), d).subs(d, 2) == sp.Rational(1, 30)


@pytest.mark.parametrize("shape", [*partitions(3), *partitions(4)])
def test_weingarten_functions_agree_with_haarpy(shape):
    assert sp.cancel(hw.weingarten(shape, d) - haarpy.weingarten_unitary(shape, d)) == 0
    if sum(shape) < 4:
        assert sp.cancel(hw.weingarten(shape, d, "orthogonal") - haarpy.weingarten_orthogonal(shape, d)) == 0
        symplectic = haarpy.weingarten_symplectic(haarpy.coset_type_representative(shape), d / 2)
        assert sp.cancel(hw.weingarten(shape, d, group="symplectic") - symplectic) == 0


@pytest.mark.parametrize("group", ["unitary", "orthogonal", "symplectic"])
def test_tables_are_in_sympys_own_factored_form_and_tend_to_their_limit(group):
    for shape, value in hw.weingarten_table(4, d, group).items():
        assert value == sp.factor(value)
        power, limit = weingarten_leading(shape, group)
        assert sp.limit(value * d**power, d, sp.oo) == limit
        assert value.subs(d, 10) == hw.weingarten(shape, 10, group)


def test_a_size_may_be_an_expression():
    assert sp.cancel(hw.weingarten((2,), 2 * d) + 1 / (2 * d * (4 * d**2 - 1))) == 0


def test_the_small_helpers():
    assert hw.cycle_type([1, 0, 3, 4, 2]) == hw.cycle_type([2, 1, 4, 5, 3]) == (3, 2)
    assert hw.cycle_type(Permutation(3)(0, 1)) == (2, 1, 1)
    assert hw.conjugate_partition([4, 2, 1]) == (3, 2, 1, 1)
    assert hw.binary_partition((3, 1)) == (1, 0, 1, 1, 0)
    assert sum(map(hw.class_size, partitions(6))) == 720
    assert hw.multinomial_beta([sp.S.Half, sp.S.Half]) == sp.pi
    assert hw.weingarten((), d) == hw.integrate_indices([], [], [], [], 2) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hw.weingarten((2,), 0), "d must be a positive integer"),
        (lambda: hw.weingarten((2,), "d"), "d must be a positive integer"),
        (lambda: hw.weingarten((2, -1), 3), "integers from 0 up"),
        (lambda: hw.weingarten((2,), 3, "symplectic"), "needs an even d"),
        (lambda: hw.weingarten((2,), 3, "special"), "The group must be"),
        (lambda: hw.weingarten((1,) * 30, d), "order 30, past the limit of 24"),
        (lambda: hw.weingarten_table(13, d, "orthogonal"), "order 13, past the limit of 12"),
        (lambda: hw.weingarten_table(10**9, d), "past the limit"),
        (lambda: hw.character((1, 2)), "descending order"),
        (lambda: hw.character((2, 1), (2,)), "sums to 3 and the cycle type to 2"),
        (lambda: hw.cycle_type([1, 1, 2]), "is no permutation"),
        (lambda: hw.multinomial_beta([1, 0]), "positive numbers"),
        (lambda: hw.integrate_indices([0], [1], [1], [1], 2), "count from 1"),
        (lambda: hw.integrate_indices([3], [1], [3], [1], 2), "no index 3 at d = 2"),
        (lambda: hw.integrate_indices([1, 1], [1], [1], [1], 2), "I has 2 indices and J has 1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(hw.HaarError, match=message):
        call()


def test_an_endless_list_is_refused_by_multinomial_beta():
    with pytest.raises(hw.TooLargeError, match="The list has 300,001 items or more"):
        hw.multinomial_beta(iter(lambda: 1, 0))

"""Our arithmetic on FLINT, against SymPy's."""

import random

import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.algebra.guards import is_zero
from haarwidgets.algebra.ring import Ring
from haarwidgets.algebra.sympy_internals import matrix_entry

m, n = sp.symbols("m n", positive=True, integer=True)
a, b = sp.symbols("a b")


@pytest.mark.parametrize("seed", range(12))
def test_powers_of_sums(seed):
    rng, ring = random.Random(seed), Ring([m])
    terms = rng.sample([1, sp.I, a, b, a * b, sp.I * a, a**2, m * b**2, sp.I * b / m], rng.randint(1, 4))
    base, exponent = sum(rng.choice([-2, 1, 3]) * term for term in terms) + sp.S.Zero, rng.randint(0, 7)
    assert sp.expand(ring.to_sympy(ring.from_sympy(base) ** exponent) - base**exponent) == 0


@pytest.mark.parametrize("seed", range(12))
def test_sums_of_fractions_are_in_lowest_terms(seed):
    rng, ring = random.Random(seed), Ring([m, n])
    factors = [m, m + 1, 2 * m - 3, n, m * n + 1]
    first, second = (
        sp.prod(rng.choices(factors, k=2)) / sp.prod(rng.choices(factors, k=3)) for _ in range(2)
    )
    total = ring.size(first) + ring.size(second)
    assert total == ring.size(sp.cancel(first + second))
    assert total - ring.size(first) == ring.size(second)
    assert total - total == 0


def test_a_high_moment_in_two_sizes_is_factored():
    """At m = 1 its numerator splits into linear factors, which is the hard case for FLINT."""
    formula = hw.integrate("psi ~ State(m*n); tr(ptr(psi psi', 2)^2)^9")
    assert formula.value.subs({m: 2, n: 3}) == formula.at(m=2, n=3).value
    assert m + n in sp.Mul.make_args(formula.value)


def test_a_numerator_of_high_degree_is_right_without_being_factored():
    result = hw.integrate(" + ".join(f"1/(d + {k})" for k in range(1, 151)))
    assert result.value.subs(result.symbols["d"], 1) == sp.harmonic(151) - 1


@pytest.mark.parametrize("seed", range(12))
def test_a_polynomial_comes_back_as_sympy_itself_would_build_it(seed):
    rng, ring, x = random.Random(seed), Ring([m]), sp.MatrixSymbol("X", 2, 2)
    factors = [1, 1, sp.I, a, b, x[0, 1], x[1, 1], sp.Rational(-2, 3)]
    polynomial = sp.Add(*(sp.prod(rng.choices(factors, k=2)) for _ in range(rng.randint(1, 9))))
    assert sp.srepr(ring.to_sympy(ring.from_sympy(polynomial))) == sp.srepr(polynomial)
    assert ring.to_sympy(ring.from_sympy(polynomial)).args == polynomial.args


@pytest.mark.parametrize(
    "terms, zero",
    [
        ([1, sp.sqrt(2)], False),
        ([sp.I, -1], False),
        ([sp.sqrt(2), -sp.Rational(sp.floor(sp.sqrt(2) * 10**30), 10**30)], False),
        ([sp.sqrt(2) / 10**400, sp.Rational(1, 10**400)], False),
        ([sp.sqrt(8, evaluate=False), -2 * sp.sqrt(2)], True),
        ([sp.sqrt(-1, evaluate=False), -sp.I], True),
    ],
)
def test_sums_of_roots_are_told_from_zero(terms, zero):
    assert is_zero(sp.Add(*terms, evaluate=False)) == zero


def test_matrix_entries_are_those_of_sympy():
    d = sp.Symbol("d", integer=True, positive=True)
    for shape, index in [((d, d), (0, 7)), ((d**2, 2), (d - 1, 1)), ((3, 3), (2, 0))]:
        matrix = sp.MatrixSymbol("A", *shape)
        assert sp.srepr(matrix_entry(matrix, *index)) == sp.srepr(matrix[index])

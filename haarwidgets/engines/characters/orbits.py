"""Polynomials in the traces of the powers of U A U† B, by Schur functions."""

import math
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from haarwidgets.algebra.poly import Poly
from haarwidgets.algebra.ratio import Number, common_denominator
from haarwidgets.combinatorics.characters import characters_by_shape
from haarwidgets.combinatorics.partitions import Partition, cells, count_partitions, hook_product, joined
from haarwidgets.engines.characters.fixed import FixedParts
from haarwidgets.engines.characters.monomials import Loop, Monomial
from haarwidgets.engines.characters.words import Letter, Word, adjoint, flipped, is_fixed, rotations
from haarwidgets.limits import LESS_WORK, check_limit
from haarwidgets.measures.special import SU
from haarwidgets.measures.unitary import State, Unitary
from haarwidgets.model import tree


class Orbit(NamedTuple):
    """U A U† B. U may be conjugated throughout, which changes no average."""

    unitary: Letter
    a: Word
    b: Word

    def is_real(self, fixed: FixedParts) -> bool:
        """Whether its traces are."""
        return fixed.is_hermitian(self.a) and fixed.is_hermitian(self.b)


def orbit_in(word: Word) -> tuple[Orbit, int] | None:
    """The orbit and the k of a word that is (U A U† B)^k under a trace. ψψ† is U e₁e₁† U†."""
    if len(word) > 2 and (state := _state_in(word)):
        return state, 1
    spellings = (*rotations(word), *rotations(flipped(word, True, False)))
    for own in sorted(spellings, key=lambda own: own[0].conjugated):
        node = own[0].node
        if not (isinstance(node, tree.Random) and type(node.measure) in (Unitary, SU)) or own[0].transposed:
            continue
        places = [k for k, letter in enumerate(own) if letter.node.random] + [len(own)]
        if len(places) < 3 or own[0].power != 1:
            return None
        a, b, period = own[1 : places[1]], own[places[1] + 1 : places[2]], own[: places[2]]
        if a and b and period == (own[0], *a, *adjoint(own[:1]), *b) and own == period * (len(places) // 2):
            return Orbit(own[0], a, b), len(places) // 2
    return None


def _state_in(word: Word) -> Orbit | None:
    for ket, bra, *rest in rotations(word):
        if isinstance(ket.node, tree.Random) and type(ket.node.measure) is State and not ket.transposed:
            first = (Letter(tree.Selector(ket.node.rows, (), sp.S.One)),)
            if (bra,) == adjoint((ket,)) and is_fixed(tuple(rest)):
                return Orbit(ket, first + adjoint(first), tuple(rest))
    return None


def of_traces(fixed: FixedParts, monomial: Monomial) -> Poly | None:
    """E Π tr((U A U† B)^μᵢ) = Σ_λ χ^λ(μ) s_λ(A) s_λ(B)/s_λ(1), over the λ with at most d rows."""
    orbits, powers = set(), list[int]()
    for factor in monomial:
        found = orbit_in(factor.atom.word) if isinstance(factor.atom, Loop) and factor.whole else None
        if not found or (factor.conjugated and not found[0].is_real(fixed)):
            return None
        orbits.add(found[0])
        powers += [found[1]] * int(factor.plain + factor.conjugated)
    if len(orbits) != 1:
        return None
    (orbit,), n = orbits, sum(powers)
    check_limit("degree", 2 * n, "The integrand has degree {}", LESS_WORK)
    size = orbit.unitary.node.shape[0]
    rows = min(int(size), n) if size.is_number else n
    a, b, d = fixed.spectrum(orbit.a), fixed.spectrum(orbit.b), fixed.ring.size(size)
    count = count_partitions(n) ** (a.is_general() + b.is_general())
    check_limit("terms", count, "The result has {} terms", LESS_WORK, times=1 / 10)
    shapes = min(count_partitions(n, rows), (n * rows) ** len(powers))
    check_limit("terms", shapes, "This average is a sum over {} Young diagrams", LESS_WORK)
    fixed.conditions.at_least(size, rows)
    characters = characters_by_shape(joined(*powers), rows)
    weights = {shape: character / _schur_at_one(shape, d) for shape, character in characters.items()}
    # Over one denominator, the many additions are those of polynomials.
    below = common_denominator(weights.values())
    terms = (a.schur(shape).scaled(weight * below) * b.schur(shape) for shape, weight in weights.items())
    return Poly.sum(terms).scaled(1 / below)


def _schur_at_one(shape: Partition, d: Number) -> Number:
    return math.prod((d + (column - row) for row, column in cells(shape)), start=fmpq(1, hook_product(shape)))

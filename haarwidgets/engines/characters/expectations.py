"""Moments of ⟨ψ|X|ψ⟩ over unit vectors: those of the numerical shadow."""

import math

import numpy as np
from flint import fmpq

from haarwidgets.algebra.poly import ONE, Poly
from haarwidgets.algebra.ratio import rising
from haarwidgets.combinatorics.partitions import count_partitions
from haarwidgets.engines.characters.fixed import FixedParts, times, trace_of
from haarwidgets.engines.characters.moduli import field_of
from haarwidgets.engines.characters.monomials import Loop, Monomial
from haarwidgets.engines.characters.words import Word, adjoint, is_fixed, keeps_length, matrix_of, rotations
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint
from haarwidgets.model import tree


def _operator_in(word: Word) -> tuple[tree.Random, Word] | None:
    """The X of a word that is ψ†Xψ under a trace, with ψ a random unit vector or U times a fixed one."""
    for own in rotations(word):
        for length in (1, 2):
            ket, operator = own[len(own) - length :], own[length : len(own) - length]
            node = ket[0].node
            if not (isinstance(node, tree.Random) and operator and own[:length] == adjoint(ket)):
                continue
            unit = all(keeps_length(letter) and letter.power == 1 for letter in ket)
            if unit and not matrix_of(ket).columns and is_fixed(ket[1:] + operator):
                return node, operator
    return None


def of_expectation(fixed: FixedParts, monomial: Monomial) -> Poly | None:
    """E z^p z̄^q = p! q!/(d)_(p+q) times the coefficient of s^p t^q in 1/det(1 − sX − tX†)."""
    factor = monomial[0]
    if not (len(monomial) == 1 and isinstance(factor.atom, Loop) and factor.whole):
        return None
    if not (found := _operator_in(factor.atom.word)) or field_of(fixed, found[0]) != 2:
        return None
    (variable, operator), p, q = found, int(factor.plain), int(factor.conjugated)
    check_limit("degree", 2 * (p + q), "The integrand has degree {}", LESS_WORK)
    if not (p and q) or fixed.is_hermitian(operator):
        spectrum = fixed.spectrum(operator if p else adjoint(operator))
        if spectrum.is_general():
            check_limit("terms", count_partitions(p + q), "The result has {} terms", LESS_WORK, times=1 / 10)
        total = spectrum.complete(p + q).scaled(math.factorial(p + q))
    else:
        matrix, dagger = fixed.array(operator), fixed.array(adjoint(operator))
        if matrix is None or dagger is None:
            return None
        total = _coefficient(matrix, dagger, p, q).scaled(math.factorial(p) * math.factorial(q))
    return total.scaled(1 / rising(fixed.ring.size(variable.shape[0]), p + q))


def _coefficient(matrix: np.ndarray, dagger: np.ndarray, p: int, q: int) -> Poly:
    """Newton's identity n hₙ = Σₖ tr(M^k) hₙ₋ₖ for M = sX + tX†, coefficient by coefficient."""
    powers = {(1, 0): matrix, (0, 1): dagger}
    traces, h = dict[tuple[int, int], Poly](), {(0, 0): ONE}
    for a, b in list(np.ndindex(p + 1, q + 1))[1:]:
        checkpoint("Moments", len(h), (p + 1) * (q + 1))
        if a + b > 1:
            parts = [times(powers[a - 1, b], matrix)] if a else []
            parts += [times(powers[a, b - 1], dagger)] if b else []
            powers[a, b] = sum(parts[1:], parts[0])
            powers.pop((a - 1, b), None)
        traces[a, b] = trace_of(powers[a, b])
        terms = (trace * h[a - j, b - k] for (j, k), trace in traces.items() if j <= a and k <= b)
        h[a, b] = Poly.sum(terms).scaled(fmpq(1, a + b))
    return h[p, q]

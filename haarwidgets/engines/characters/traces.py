"""Traces of powers of one random matrix, with no fixed matrix between them."""

from collections import defaultdict
from itertools import combinations

import sympy as sp
from flint import fmpq

from haarwidgets.algebra.poly import ONE, ZERO, Poly
from haarwidgets.engines.characters.fixed import FixedParts
from haarwidgets.engines.characters.monomials import Loop, Monomial
from haarwidgets.engines.characters.weyl import Component, components
from haarwidgets.engines.characters.words import Word, keeps_length
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint
from haarwidgets.measures.unitary import Unitary
from haarwidgets.model import tree


def power_in(word: Word) -> tuple[tree.Random, sp.Expr] | None:
    """The M and the k of a word that is M^k, or the transpose of that. k is negative for M†."""
    node = word[0].node
    if not isinstance(node, tree.Random) or any(letter.node is not node for letter in word):
        return None
    signs = [-1 if (letter.transposed if node.measure.real else letter.conjugated) else 1 for letter in word]
    if len({letter.transposed != letter.conjugated for letter in word}) > 1 and not node.measure.real:
        return None
    return node, sp.Add(*(sign * letter.power for sign, letter in zip(signs, word, strict=True)))


def _powers(monomial: Monomial) -> tuple[tree.Random, dict[sp.Expr, sp.Expr]] | None:
    """How often each tr(M^k) occurs, by its k, for a unitary M. A conjugate has −k."""
    variables, counts = set(), defaultdict[sp.Expr, sp.Expr](lambda: sp.S.Zero)
    for atom, plain, conjugated in monomial:
        whole = all(count.is_integer and count.is_nonnegative for count in (plain, conjugated))
        if not (isinstance(atom, Loop) and whole):
            return None
        if not (found := power_in(atom.word) or (len(monomial) == 1 and _one_haar_factor(atom.word))):
            return None
        variables.add(found[0])
        counts[found[1]] += plain
        counts[-found[1]] += conjugated
    return (variables.pop(), {k: n for k, n in counts.items() if n != 0}) if len(variables) == 1 else None


def _one_haar_factor(word: Word) -> tuple[tree.Random, sp.Expr] | None:
    """A product of unitaries in which a Haar unitary occurs once is distributed as that one."""
    if not all(keeps_length(letter) and keeps_length(letter, acting_right=False) for letter in word):
        return None
    for node, _, _, power in word:
        once = isinstance(node, tree.Random) and [letter.node for letter in word].count(node) == 1
        if once and isinstance(node, tree.Random) and type(node.measure) is Unitary and power == 1:
            return node, sp.S.One
    return None


def of_symbolic_powers(fixed: FixedParts, monomial: Monomial) -> Poly | None:
    """E tr(U^k) conj(tr(U^l)) = δ(k, l) min(k, d). Longer products are those of independent Gaussians."""
    if not (found := _powers(monomial)) or type(found[0].measure) is not Unitary:
        return None
    d, counts = found[0].shape[0], found[1]
    plain, conjugated = ({s * k: n for k, n in counts.items() if (s * k).is_positive} for s in (1, -1))
    if not sp.Tuple(*counts.items()).free_symbols or len(plain) + len(conjugated) < len(counts):
        return None
    if (turns := sp.expand(sp.Add(*(k * n for k, n in counts.items())))).is_nonzero:
        return ZERO
    if [*plain.values()] == [*conjugated.values()] == [1]:
        (k,), (other,) = plain, conjugated
        return fixed.ring.from_sympy(sp.KroneckerDelta(k, other) * sp.Min(k, d))
    different = all((a - b).is_nonzero for a, b in combinations(plain | conjugated, 2))
    degree = sp.Add(*(k * n for k, n in plain.items()))
    if not (different and turns == 0 and fixed.conditions.demand(sp.Le(degree, d))):
        return None
    moments = (k**n * sp.factorial(n) * sp.KroneckerDelta(n, conjugated.get(k, 0)) for k, n in plain.items())
    return fixed.ring.from_sympy(sp.Mul(*moments))


def of_real_traces(fixed: FixedParts, monomial: Monomial) -> Poly | None:
    """A product of traces on O(n), SO(n) or Sp(n), against Weyl's density."""
    if not (found := _powers(monomial)) or not all(
        k.is_Integer and k and n.is_Integer for k, n in found[1].items()
    ):
        return None
    parts = components(found[0])
    powers = sorted((abs(int(k)) for k, n in found[1].items() for _ in range(n)), reverse=True)
    check_limit("degree", sum(powers), "The integrand has degree {}", LESS_WORK)
    return ONE.scaled(fmpq(sum(_returns(part, powers) for part in parts), len(parts))) if parts else None


def _returns(component: Component, powers: list[int]) -> int:
    """The signed number of ways in which the lowest modes, moved by each trace in turn, come back."""
    left = sum(powers)
    lowest = tuple(component.modes[-left - 1 :])  # Those further down cannot move.
    floor = lowest[0] if lowest and len(lowest) < len(component.modes) else 0
    states = {lowest: 1}
    for k in powers:
        left -= k
        earlier, states = states, defaultdict(int)
        check_limit("terms", len(earlier), "This average is a sum over {} Young diagrams", LESS_WORK)
        for modes, count in earlier.items():
            checkpoint()
            states[modes] += count * sum(value**k for value in component.fixed)
            for place, mode in enumerate(modes):
                others = modes[:place] + modes[place + 1 :]
                for moved, sign in map(component.folded, (mode + 2 * k, mode - 2 * k)):
                    if sign and moved >= floor and moved not in others:
                        new_place = sum(other < moved for other in others)
                        new = (*others[:new_place], moved, *others[new_place:])
                        states[new] += count * sign * (-1) ** abs(new_place - place)
        states = {own: count for own, count in states.items() if count and sum(own) - sum(lowest) <= 2 * left}
    return states.get(lowest, 0)

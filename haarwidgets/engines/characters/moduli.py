"""Any powers of the moduli of entries in one row, column or state: Dirichlet's Beta integral."""

from collections.abc import Sequence

import mpmath
import sympy as sp

from haarwidgets.algebra.poly import ZERO, Poly
from haarwidgets.engines.characters.fixed import FixedParts
from haarwidgets.engines.characters.monomials import Loop, Monomial
from haarwidgets.engines.characters.words import (
    Letter,
    Word,
    adjoint,
    flipped,
    is_fixed,
    is_real,
    keeps_length,
    matrix_of,
    rotations,
)
from haarwidgets.limits import LESS_WORK, check_limit
from haarwidgets.measures.orthogonal import Orthogonal, RealIsometry, RealState
from haarwidgets.measures.special import SO, SU, Special
from haarwidgets.measures.symplectic import Symplectic
from haarwidgets.measures.unitary import Isometry, State, Unitary
from haarwidgets.model import tree

_FIELDS = dict.fromkeys([Orthogonal, RealIsometry, RealState, SO], 1)
_FIELDS |= dict.fromkeys([Unitary, Isometry, State, SU, Symplectic], 2)
"""The measures that turn a unit vector into a uniform one, with β: 1 on the real sphere, 2 on the complex."""


def field_of(fixed: FixedParts, variable: tree.Random) -> int | None:
    if isinstance(variable.measure, Special) and not fixed.conditions.at_least(variable.shape[0], 2):
        return None
    return _FIELDS.get(type(variable.measure))


def of_moduli(fixed: FixedParts, monomial: Monomial) -> Poly | None:
    words = [factor.atom.word for factor in monomial if isinstance(factor.atom, Loop)]
    if len(words) < len(monomial):
        return None
    found = _amplitude(fixed, words[0]) if len(words) == 1 else _entries_in_line(words)
    if not found or not (beta := field_of(fixed, found[0])):
        return None
    variable, squared_length = found
    exponents, turns = ([f.plain + sign * f.conjugated for f in monomial] for sign in (1, -1))
    if not all(k.is_integer for k in turns) or any(
        f.plain != f.conjugated and (f.plain.is_negative or f.conjugated.is_negative) for f in monomial
    ):
        return None
    if not all(fixed.conditions.demand(a > -beta) for a in exponents):
        return None
    degree = sum(abs(a) for a in exponents if a.is_number)
    check_limit("degree", float(degree), "The integrand has degree {}", LESS_WORK)
    phases = sp.Mul(*(_phase(f.plain, f.conjugated, beta) for f in monomial))
    if phases == 0:
        return ZERO
    lengths = squared_length ** (exponents[0] / 2)
    return fixed.ring.from_sympy(phases * lengths * beta_integral(exponents, variable.shape[0], beta))


def beta_integral(exponents: Sequence[sp.Expr], d: sp.Expr, beta: int) -> sp.Expr:
    """E Π|xᵢ|^aᵢ = Γ(βd/2)/Γ((βd + Σaᵢ)/2) · Π Γ((β + aᵢ)/2)/Γ(β/2) on the unit sphere."""
    half, total = sp.Rational(beta, 2), sp.Add(*exponents) / 2
    above = sp.Mul(*(gamma_ratio(half, a / 2) for a in exponents))
    whole = beta == 2 and total.is_integer and total.is_nonnegative and not total.is_number
    if whole and (len(exponents) == 1 or d.is_number):
        return above / sp.factorial(total) / sp.binomial(d + total - 1, total)
    return above / gamma_ratio(half * d, total)


def gamma_ratio(x: sp.Expr, step: sp.Expr) -> sp.Expr:
    """Γ(x + step)/Γ(x), as a product or with factorials where it can be."""
    if step.is_Integer:
        return sp.Mul(*(x + k for k in range(step))) / sp.Mul(*(x - k for k in range(1, 1 - step)))
    if x.is_number and step.is_Float:
        return sp.Float(mpmath.rf(float(x), float(step)))
    if x.is_number:
        digits = float(x * sp.log(x + 1, 10))
        check_limit("digits", digits, "This gamma function has {} digits", "Leave d symbolic.", times=20)
    if (x + step).is_integer and x.is_integer:
        return sp.factorial(x + step - 1) / sp.factorial(x - 1)
    return sp.gamma(x + step) / sp.gamma(x)


def _phase(p: sp.Expr, q: sp.Expr, beta: int) -> sp.Expr:
    """E u^p ū^q for a uniform sign u, or a uniform phase."""
    return (1 + sp.S.NegativeOne ** (p - q)) / 2 if beta == 1 else sp.KroneckerDelta(p, q)


def _amplitude(fixed: FixedParts, word: Word) -> tuple[tree.Random, sp.Expr] | None:
    """⟨v|U|w⟩ is distributed as |v| |w| times one entry of U: that U, and (|v| |w|)²."""
    for own in (*rotations(word), *rotations(flipped(word, True, False))):
        for k, letter in enumerate(own if not own[0].matrix().rows else ()):
            node, left, right = letter.node, own[:k], own[k + 1 :]
            others = [other.node for other in left + right]
            if not isinstance(node, tree.Random) or any(node.name in other.random for other in others):
                continue
            real_enough = not node.measure.real or all(map(is_real, others))
            lengths = [_squared_length(fixed, side) for side in (adjoint(left), right)]
            if type(node.measure) in _FIELDS and letter.power == 1 and real_enough and None not in lengths:
                return node, sp.Mul(*lengths)
    return None


def _squared_length(fixed: FixedParts, vector: Word) -> sp.Expr | None:
    """None if it is random."""
    while vector and keeps_length(vector[0]):
        vector = vector[1:]
    if not is_fixed(vector):
        return None
    return fixed.scalar(tree.trace(matrix_of(adjoint(vector) + vector))) if vector else sp.S.One


def _entries_in_line(words: Sequence[Word]) -> tuple[tree.Random, sp.Expr] | None:
    """The object of which these words are different numbered entries, in one row or one column."""
    places = [place for word in words if (place := _entry(word))]
    if len(places) < len(words) or len({(letter.node, letter.conjugated) for letter, _, _ in places}) > 1:
        return None
    _, rows, columns = zip(*places, strict=True)
    for shared, running in ((rows, columns), (columns, rows)):
        if len(set(shared)) == 1 and len(set(running)) == len(words) and all(k.is_Integer for k in running):
            node = places[0][0].node
            return (node, sp.S.One) if isinstance(node, tree.Random) else None
    return None


def _entry(word: Word) -> tuple[Letter, sp.Expr, sp.Expr] | None:
    random = [letter for letter in word if letter.node.random]
    if len(random) != 1 or random[0].power != 1:
        return None
    letter, *others = word[word.index(random[0]) :] + word[: word.index(random[0])]
    starts = {
        o.transposed: o.node.start for o in others if isinstance(o.node, tree.Selector) and not o.node.columns
    }
    if len(starts) != len(others) or len(others) != 1 + bool(letter.node.columns):
        return None
    row, column = starts.get(True, sp.S.One), starts.get(False, sp.S.One)
    return (letter, column, row) if letter.transposed else (letter, row, column)

"""How a formula is arranged for print, in LaTeX and in plain text alike."""

import math
from collections.abc import Iterable
from functools import cmp_to_key, lru_cache
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra.operators import Network

_MOST_ENTRIES_COMPARED = 60
_INDEX_LETTERS = "abcefghpqrsuvwxyz"


class Fraction(NamedTuple):
    """One term: its sign, the factors above and below the line, and the matrices that follow it."""

    negative: bool
    above: list[sp.Expr]
    below: list[sp.Expr]
    matrices: list[sp.Expr]


@lru_cache(maxsize=4096)
def growth(value: sp.Expr) -> sp.Expr:
    """The degree in plain symbols, with traces and matrices held fixed."""
    if isinstance(value, sp.Add):
        return max(map(growth, value.args))
    if isinstance(value, sp.Mul):
        return sum(map(growth, value.args))
    if isinstance(value, sp.Pow) and value.exp.is_Rational:
        return growth(value.base) * value.exp
    return sp.S(int(isinstance(value, sp.Symbol)))


_spelled = lru_cache(maxsize=4096)(str)
_by_spelling = cmp_to_key(lambda a, b: (_spelled(a) > _spelled(b)) - (_spelled(a) < _spelled(b)))
"""For sums, which are spelled only to break a tie: spelling each of n nested ones costs n³ in all."""


@lru_cache(maxsize=4096)
def _rank(factor: sp.Expr) -> tuple[int, object]:
    base = factor.as_base_exp()[0]
    inner = base.args[0] if isinstance(base, sp.conjugate | sp.Abs) else base
    plain = not base.has(sp.MatrixExpr, sp.Function)
    group = 0 if base.is_Rational else 1 if base.is_number else 2 + base.is_Add if plain else 4 + base.is_Add
    if isinstance(inner, sp.Trace):
        return group, (0, str(inner), base is not inner)
    if plain and base.is_Add:
        offset = base.as_coeff_Add()[0]
        return group, (2, len(base.args), -growth(base), abs(offset), offset, _by_spelling(base))
    if base.is_Add and not base.is_number:
        return group, (1, _by_spelling(base))
    return group, (1, str(inner), base is not inner)


def terms_of(value: sp.Expr) -> list[sp.Expr]:
    """The summands, the leading ones for large sizes first."""
    if not isinstance(value, sp.Add):
        return [value]
    if value.is_number:
        return sorted(value.args, key=lambda term: (term.has(sp.I), not term.is_Rational, str(term)))

    def key(term: sp.Expr) -> tuple[object, ...]:
        factors = term.args if isinstance(term, sp.Mul) else (term,)
        matrices = [(not isinstance(f, sp.Identity), str(f)) for f in factors if f.is_Matrix]
        scalars = sorted((_rank(f), -growth(f)) for f in factors if not (f.is_Matrix or f.is_Rational))
        return isinstance(term, sp.Order), -growth(term), _negative(term), matrices, scalars

    return sorted(value.args, key=key)


def _negative(term: sp.Expr) -> bool:
    first = term.args[0] if isinstance(term, sp.Mul) else term
    return _negative(first) if isinstance(first, sp.Mul) else bool(first.is_Number and first.is_negative)


def grouped(value: sp.Expr) -> list[sp.Expr]:
    """`terms_of`, with scalar terms under one fraction where their numeric coefficients are equal."""
    terms = terms_of(value)
    if value.is_Matrix or value.is_number:
        return terms
    groups: dict[object, list[sp.Expr]] = {}
    for term in terms:
        coefficient, rest = term.as_coeff_Mul()
        shared = coefficient.is_Rational and coefficient.q > 1 and rest.has(sp.MatrixExpr, sp.KroneckerDelta)
        groups.setdefault(coefficient if shared and not growth(rest) else (term,), []).append(term)
    return [
        group[0] if len(group) == 1 else sp.Mul(key, sp.Add(*(term / key for term in group)), evaluate=False)
        for key, group in groups.items()
    ]


def as_fraction(term: sp.Expr) -> Fraction:
    """Also writes (d − k)(d + k) as d² − k², and z z̄ as |z|²."""
    parts = term.args if isinstance(term, sp.Mul) else (term,)
    number, powers = sp.S.One, dict[sp.Expr, sp.Expr]()
    for factor in (f for part in parts if not part.is_Matrix for f in sp.Mul.make_args(part)):
        base, exponent = factor.args if factor.is_Pow and factor.exp.is_Rational else (factor, sp.S.One)
        if factor.is_Number:
            number *= factor
        else:
            powers[base] = powers.get(base, 0) + exponent
    for base in list(powers):
        partner, merged, times = _partner(base)
        if partner in powers and powers[base] * powers[partner] > 0 and powers[base].is_Integer:
            shared = min(powers[base], powers[partner], key=abs)
            powers[base], powers[partner] = powers[base] - shared, powers[partner] - shared
            powers[merged] = powers.get(merged, 0) + times * shared
    top, bottom = abs(number).as_numer_denom()
    above, below = (
        [count] * (not (count - 1).is_zero)
        + sorted(
            (
                b if sign * k == 1 else sp.Pow(b, sign * k, evaluate=False)
                for b, k in powers.items()
                if sign * k > 0
            ),
            key=_rank,
        )
        for count, sign in ((top, 1), (bottom, -1))
    )
    return Fraction(bool(number < 0), above, below, [part for part in parts if part.is_Matrix])


def _partner(base: sp.Expr) -> tuple[sp.Expr | None, sp.Expr, int]:
    """The factor that `base` merges with, into which base, and to which power."""
    if isinstance(base, sp.conjugate):
        return base.args[0], sp.Abs(base.args[0], evaluate=False), 2
    if (
        base.is_Add
        and len(base.args) == 2
        and base.args[0].is_Integer
        and base.args[0] < 0
        and growth(base) > 0
    ):
        offset, rest = base.args
        if rest.as_coeff_Mul()[1].is_Symbol:
            return rest - offset, rest**2 - offset**2, 1
    return None, base, 1


def clauses(condition: sp.Basic) -> list[sp.Basic]:
    """The parts of a condition, bounds before divisibility; none if it always holds."""
    parts = sp.And.make_args(condition) if condition is not sp.true else ()
    return sorted(parts, key=lambda part: (isinstance(part, sp.Eq), str(part)))


def common_factor(entries: Iterable[sp.Expr]) -> sp.Expr:
    """A factor worth pulling out of a matrix with these entries."""
    distinct = set(entries) - {sp.S.Zero}
    if len(distinct) == 1:
        return distinct.pop()
    if not distinct or any(entry.has(sp.Float) for entry in distinct):
        return sp.S.One
    contents = [entry.as_content_primitive()[0] for entry in distinct]
    denominator = math.lcm(*(content.q for content in contents))
    if denominator > 100 * max(content.q for content in contents):
        return sp.S.One
    factor = sp.Rational(math.gcd(*(content.p for content in contents)), denominator)
    powers: dict[sp.Expr, sp.Expr] = {}
    for entry in (
        distinct if len(distinct) <= _MOST_ENTRIES_COMPARED and not any(e.is_Add for e in distinct) else ()
    ):
        for base, exponent in entry.as_powers_dict().items():
            if base.free_symbols and exponent.is_negative:
                powers[base] = min(exponent, powers.get(base, 0))
    return sp.Mul(factor, *(base**exponent for base, exponent in powers.items()))


def index_names(network: Network, taken: Iterable[str]) -> list[str]:
    """A name for each index of a contraction: i and j for the output, other letters for the summed ones."""
    letters = [letter for letter in _INDEX_LETTERS if letter not in set(taken)]
    names = {k: f"i{n}" for n, k in enumerate(network.rows, 1)} | {
        k: f"j{n}" for n, k in enumerate(network.columns, 1)
    }
    summed = [k for k in range(len(network.sizes)) if k not in names]
    names |= {k: letters[n] if len(summed) <= len(letters) else f"a{n + 1}" for n, k in enumerate(summed)}
    return [names[k] for k in range(len(network.sizes))]

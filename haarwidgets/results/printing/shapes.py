"""How a formula is arranged for print, in LaTeX and in plain text alike."""

import math
from collections.abc import Collection, Iterable, Iterator
from functools import cmp_to_key, lru_cache
from itertools import count
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra.operators import Network, Selection, Wiring
from haarwidgets.results.printing.wirings import cycles, links_of
from haarwidgets.syntax.words import split_name

_MOST_ENTRIES_COMPARED = 60
_INDEX_LETTERS = "abcefghpqrsuvwxyz"


class Product(NamedTuple):
    """One term: a number, the exponent of each other scalar factor, and the matrices in their order."""

    number: sp.Expr
    powers: dict[sp.Expr, sp.Expr]
    matrices: list[sp.Expr]


class Block(NamedTuple):
    """Some rows and columns of a matrix. None stands for all."""

    matrix: sp.MatrixExpr
    rows: Selection | None
    columns: Selection | None


class InPowers(sp.Add):
    """A series, whose terms keep their order."""


class Fraction(NamedTuple):
    """One term: its sign, the factors above and below the line, and the matrices that follow it."""

    negative: bool
    above: list[sp.Expr]
    below: list[sp.Expr]
    matrices: list[sp.Expr | Block]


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
        matrices = [_matrix_rank(f) for f in factors if f.is_Matrix]
        scalars = sorted((_rank(f), -growth(f)) for f in factors if not (f.is_Matrix or f.is_Rational))
        return isinstance(term, sp.Order), -growth(term), is_negative(term), matrices, scalars

    return sorted(value.args, key=key)


def _matrix_rank(matrix: sp.MatrixExpr) -> tuple[int, str]:
    """The identity first, then permutations by how many factors they move."""
    if isinstance(matrix, sp.MatAdd):
        return min(_matrix_rank(f) for term in matrix.args for f in product_of(term).matrices)
    if isinstance(matrix, Wiring):
        cups, caps, through, _, _ = links_of(matrix)
        moved = sum(column != row for column, row in through.items())
        return 1 + 4 * (len(cups) + len(caps)) + moved, f"{cups}{caps}{cycles(through)}"
    return (0, "") if isinstance(matrix, sp.Identity) else (1, _spelled(matrix))


def is_negative(term: sp.Expr) -> bool:
    """Whether a term is written with a minus sign."""
    first = term.args[0] if isinstance(term, sp.Mul) else term
    return is_negative(first) if isinstance(first, sp.Mul) else bool(first.is_Number and first.is_negative)


def grouped(value: sp.Expr) -> list[sp.Expr]:
    """`terms_of`, with scalar terms under one fraction where their numeric coefficients are equal."""
    if isinstance(value, InPowers):
        return list(value.args)
    terms = terms_of(value)
    if len(terms) == 2 and is_negative(terms[0]) and not is_negative(terms[1]) and not value.is_number:
        terms = terms if value.has(sp.Order) else terms[::-1]  # 1 − t reads better than −t + 1.
    if value.is_Matrix or value.is_number:
        return terms
    groups: dict[object, list[sp.Expr]] = {}
    for place, term in enumerate(terms):
        coefficient, rest = term.as_coeff_Mul()
        shared = coefficient.is_Rational and coefficient.q > 1 and rest.has(sp.MatrixExpr, sp.KroneckerDelta)
        groups.setdefault(coefficient if shared and not growth(rest) else (place,), []).append(term)
    return [
        group[0] if len(group) == 1 else sp.Mul(key, sp.Add(*(term / key for term in group)), evaluate=False)
        for key, group in groups.items()
    ]


def product_of(term: sp.Expr) -> Product:
    """A term taken apart, however its products are nested."""
    number, powers, matrices = sp.S.One, dict[sp.Expr, sp.Expr](), []
    waiting = [(term, sp.S.One)]
    while waiting:
        factor, exponent = waiting.pop()
        if isinstance(factor, sp.Mul) and exponent.is_Integer:
            waiting += [(part, exponent) for part in reversed(factor.args)]
        elif factor.is_Matrix:
            matrices.append(factor)
        elif factor.is_Number and exponent.is_Integer:
            number *= factor**exponent
        elif factor.is_Pow and factor.exp.is_Rational and exponent.is_Integer:
            waiting.append((factor.base, factor.exp * exponent))
        elif factor.is_Pow and not factor.exp.is_number and is_negative(factor.exp):
            waiting.append((factor.base**-factor.exp, -exponent))
        else:
            powers[factor] = powers.get(factor, 0) + exponent
    return Product(number, {base: exponent for base, exponent in powers.items() if exponent}, matrices)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """The power as it stands, which SymPy would multiply out or take time to leave alone."""
    return base if exponent == 1 else sp.Pow(base, exponent, evaluate=False)


def as_fraction(term: sp.Expr) -> Fraction:
    """A term arranged about its fraction line, with (a − b)(a + b) as a² − b², and z z̄ as |z|²."""
    number, powers, matrices = product_of(term)
    for base in list(powers) if len(powers) > 1 else ():
        partner = _partner(base)
        if partner in powers and powers[base] * powers[partner] > 0 and powers[base].is_Integer:
            shared = min(powers[base], powers[partner], key=abs)
            powers[base], powers[partner] = powers[base] - shared, powers[partner] - shared
            merged, times = _merged(base)
            powers[merged] = powers.get(merged, 0) + times * shared
    above, below = (
        ([] if (digits - 1).is_zero else [digits])
        + sorted((power(base, sign * k) for base, k in powers.items() if sign * k > 0), key=_rank)
        for digits, sign in zip(abs(number).as_numer_denom(), (1, -1), strict=True)
    )
    return Fraction(bool(number < 0), above, below, _with_blocks(matrices))


@lru_cache(maxsize=4096)
def _partner(base: sp.Expr) -> sp.Expr | None:
    """z for z̄, and a + b for a − b."""
    if isinstance(base, sp.conjugate):
        return base.args[0]
    if not (base.is_Add and len(base.args) == 2 and base.free_symbols) or base.has(sp.I, sp.Float):
        return None
    if any(factor.is_Add for term in base.args for factor in product_of(term).powers):
        return None
    positive, negative = sorted(base.args, key=is_negative)
    return positive - negative if is_negative(negative) and not is_negative(positive) else None


@lru_cache(maxsize=4096)
def _merged(base: sp.Expr) -> tuple[sp.Expr, int]:
    """The product of `base` and its partner, as a base and an exponent."""
    if isinstance(base, sp.conjugate):
        return sp.Abs(base.args[0], evaluate=False), 2
    positive, negative = sorted(base.args, key=is_negative)
    return positive**2 - negative**2, 1


def _with_blocks(matrices: list[sp.Expr]) -> list[sp.Expr | Block]:
    """A product in which columns of the identity have become blocks of the matrices beside them."""
    factors: list[sp.Expr | Block] = []
    for matrix in matrices:
        last = factors[-1] if factors else None
        if isinstance(last, sp.Transpose) and _selects_block(last.arg):
            factors[-1] = (
                Block(sp.Identity(matrix.rows), last.arg, matrix)
                if _selects_block(matrix)
                else Block(matrix, last.arg, None)
            )
        elif _selects_block(matrix) and isinstance(last, Block) and last.columns is None:
            factors[-1] = last._replace(columns=matrix)
        elif _selects_block(matrix) and isinstance(last, sp.MatrixExpr) and last.rows != 1:
            factors[-1] = Block(last, None, matrix)
        else:
            factors.append(matrix)
    return factors


def _selects_block(matrix: sp.Expr) -> bool:
    return isinstance(matrix, Selection) and matrix.cols != 1


def is_over_rank(fraction: Fraction) -> bool:
    """Whether it is a projector over a binomial, which then stands above the line."""
    return bool(fraction.matrices) and not fraction.above and [*map(type, fraction.below)] == [sp.binomial]


def is_inner_product(matrix: sp.MatrixExpr) -> bool:
    """Whether it is a row times a column, perhaps with matrices between them."""
    return isinstance(matrix, sp.MatMul) and matrix.shape == (1, 1) and matrix.args[0].shape != (1, 1)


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


def index_names(network: Network, taken: Collection[str]) -> list[str]:
    """A name for each index of a contraction: i and j for the output, other letters for the summed ones."""
    stems = {split_name(name)[0] for name in taken}

    def numbered(stem: str) -> Iterator[str]:
        return (name for n in count(1) if not {name := f"{stem}{n}", f"{stem}_{n}"} & set(taken))

    names = dict(zip(network.columns, numbered("j"), strict=False))
    names |= dict(zip(network.rows, numbered("i"), strict=False))
    summed = [k for k in range(len(network.sizes)) if k not in names]
    letters = [letter for letter in _INDEX_LETTERS if letter not in stems]
    names |= dict(zip(summed, letters if len(summed) <= len(letters) else numbered("a"), strict=False))
    return [names[k] for k in range(len(network.sizes))]

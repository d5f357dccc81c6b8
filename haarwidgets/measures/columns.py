"""The general method for unitary monomials: integrate out one column at a time.

After Gorin and López, J. Math. Phys. 49, 013503. Given c other columns U_j, a column v is a uniform unit
vector in their complement, so with p factors of v and of v̄

    E[(x·v)^p (y·v̄)^p] = p! (x·y − Σ_j (x·U_j)(y·Ū_j))^p / ((d − c)(d − c + 1)…(d − c + p − 1)).

Reading off a coefficient in x and y hands each factor of v either to a delta or to another column.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, product
from operator import add, mul
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from haarwidgets.algebra.ratio import Number, of_size
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint

Column = tuple[int, ...]
"""For each row, the exponent of U times `_BASE`, plus the exponent of Ū."""
Pattern = tuple[Column, ...]

_BASE = 1 << 20


def integrate_by_columns(
    plain: Counter[tuple[int, int]], conjugated: Counter[tuple[int, int]], d: int | None
) -> Number:
    """The integral of a monomial in which every row and column has equal degree in U and Ū.

    It must span two rows and two columns at least.
    """
    rows, columns = (sorted({cell[side] for cell in plain}) for side in (0, 1))
    pattern = tuple(tuple(plain[i, j] * _BASE + conjugated[i, j] for i in rows) for j in columns)
    choices = [_ordered(pattern), _ordered(tuple(zip(*pattern, strict=True)))]
    return _integral(min(choices, key=lambda choice: (len(choice), _ways(choice), choice)), d)


def _degree(column: Column) -> int:
    return sum(column) // _BASE


def _ordered(pattern: Pattern) -> Pattern:
    """Sort rows and columns, so that most equal integrals look equal. The lightest column comes first."""
    for _ in range(2):
        columns = sorted(pattern, key=lambda column: (sum(column), sorted(column), column))
        pattern = tuple(zip(*sorted(filter(any, zip(*columns, strict=True))), strict=True))
    return pattern


def _ways(pattern: Pattern) -> int:
    """Roughly how many terms the first column gives."""
    others = len(pattern) - 1
    ways = math.prod(math.comb(k + others, others) for cell in pattern[0] for k in divmod(cell, _BASE))
    return ways // math.comb(_degree(pattern[0]) + others, others) + 1


@lru_cache(maxsize=4096)
def _integral(pattern: Pattern, d: int | None) -> Number:
    """Integer weights are carried along, apart by the degrees met so far, which fix the denominator."""
    level: dict[Pattern, dict[tuple[int, ...], int]] = {pattern: {(): 1}}
    for count in range(len(pattern), 2, -1):
        check_limit(
            "work", sum(map(_ways, level)), "A column of this monomial gives about {} terms", LESS_WORK
        )
        earlier, level = level, defaultdict(lambda: defaultdict(int))
        for done, ((first, *others), weights) in enumerate(earlier.items()):
            checkpoint(f"Integrating column {count}", done, len(earlier))
            histories = [((*degrees, _degree(first)), weight) for degrees, weight in weights.items()]
            for extra, factor in _handovers(first, count - 1):
                checkpoint()
                rest = level[
                    _ordered(tuple([tuple(map(add, *pair)) for pair in zip(others, extra, strict=True)]))
                ]
                for degrees, weight in histories:
                    rest[degrees] += weight * factor
    size = fmpz(d) if d else fmpz_poly([0, 1])
    totals: dict[tuple[int, ...], Any] = defaultdict(int)
    for (first, last), weights in level.items():
        checkpoint()
        value = _two_columns(first, last, size)
        for degrees, weight in weights.items():
            totals[(*degrees, _degree(first), _degree(first) + _degree(last))] += value * weight
    return _sum_of_fractions(totals, size)


def _sum_of_fractions(numerators: dict[tuple[int, ...], Any], size: Any) -> Number:
    """Under each numerator stands a rising factorial for each column, whose lengths are its key."""
    longest = [max(lengths) for lengths in zip(*numerators, strict=True)]
    tails = []
    for before, length in enumerate(reversed(longest)):
        factors = (size - before + k for k in reversed(range(length)))
        tails.append(list(accumulate(factors, mul, initial=size**0))[::-1])
    tails.reverse()
    above = sum(
        math.prod((tail[k] for tail, k in zip(tails, lengths, strict=True)), start=numerator)
        for lengths, numerator in numerators.items()
    )
    below = math.prod(tail[0] for tail in tails)
    return of_size(fmpq_poly(above), fmpq_poly(below)) if isinstance(size, fmpz_poly) else fmpq(above, below)


def _handovers(column: Column, count: int) -> Iterator[tuple[Pattern, int]]:
    """Each way to hand a column's factors to `count` others: the exponents they gain, and its weight."""
    plain, conjugated = zip(*(divmod(cell, _BASE) for cell in column), strict=True)
    for deltas in product(*(range(min(a, b) + 1) for a, b in zip(plain, conjugated, strict=True))):
        kept = list(zip(plain, conjugated, deltas, strict=True))
        weight = math.prod(math.comb(a, k) * math.perm(b, k) for a, b, k in kept)
        theirs = _spreads(tuple(b - k for _, b, k in kept), count)
        for loads, ours in _spreads(tuple(a - k for a, _, k in kept), count).items():
            common = weight * (-1) ** sum(loads) * math.prod(map(math.factorial, loads))
            for (above, ways), (below, more) in product(ours, theirs[loads]):
                extra = tuple(
                    tuple([a * _BASE + b for a, b in zip(x, y, strict=True)])
                    for x, y in zip(above, below, strict=True)
                )
                yield extra, common * ways * more


@lru_cache(maxsize=256)
def _spreads(exponents: tuple[int, ...], count: int) -> dict[tuple[int, ...], list[tuple[Pattern, int]]]:
    """The ways to spread each row's factors over `count` columns, by how many each column gets."""
    spreads = defaultdict(list)
    for rows in product(*(_compositions(exponent, count) for exponent in exponents)):
        ways = math.prod(map(math.factorial, exponents)) // math.prod(
            math.factorial(k) for r in rows for k in r
        )
        columns = tuple(zip(*rows, strict=True))
        spreads[tuple(map(sum, columns))].append((columns, ways))
    return spreads


def _compositions(total: int, count: int) -> list[tuple[int, ...]]:
    if count == 1:
        return [(total,)]
    return [(first, *rest) for first in range(total + 1) for rest in _compositions(total - first, count - 1)]


def _two_columns(first: Column, last: Column, size: Any) -> Any:
    """The numerator of the last two steps: rows interact only through the number of factors handed over."""
    by_deltas = fmpz_poly([1])
    for cell, other in zip(first, last, strict=True):
        by_deltas *= _row(cell, other // _BASE)
    p, q = _degree(first), _degree(last)
    numerator = size * 0
    # Horner's rule, over the denominator of the term with no delta.
    for k, count in reversed(list(enumerate(by_deltas.coeffs()))):
        numerator = numerator * (size + (p + q - k - 1)) + (-1) ** (p - k) * math.factorial(p - k) * count
    return numerator


@lru_cache(maxsize=1024)
def _row(cell: int, others: int) -> fmpz_poly:
    a, b = divmod(cell, _BASE)
    deltas = range(min(a, b) + 1)
    return fmpz_poly([math.comb(a, k) * math.perm(b, k) * math.factorial(others + a - k) for k in deltas])

"""The unitary and orthogonal Weingarten functions, from which every measure takes its weights.

Both are sums over the partitions λ of n: a coefficient, times a character of λ, over a product of one
linear factor d + content for each cell. A λ whose product vanishes at a given d is left out, which
makes the value exact for small d too. `d=None` asks for the rational function.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import or_

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_mat

from haarwidgets.algebra.ratio import SIZE, Number, of_size, substitute
from haarwidgets.combinatorics.characters import character_column
from haarwidgets.combinatorics.partitions import Partition, cells, dimension, partitions
from haarwidgets.combinatorics.zonal import zonal_column
from haarwidgets.limits import checkpoint, limits, too_large


@dataclass(frozen=True)
class Family:
    """Permutations (alpha = 1) or pairings (alpha = 2), with their characters."""

    alpha: int
    column: Callable[[Partition], Sequence[Number]]
    """The character of each λ on one type, in the order of `partitions`."""

    def contents(self, shape: Partition) -> list[int]:
        return [self.alpha * column - row for row, column in cells(shape)]

    def coefficient(self, shape: Partition) -> fmpq:
        n = sum(shape)
        count = math.factorial(n) if self.alpha == 1 else math.prod(range(1, 2 * n, 2))
        return fmpq(dimension(tuple(self.alpha * part for part in shape)), count)

    def check_order(self, n: int) -> None:
        if n * self.alpha > limits.order:
            highest = int(limits.order / self.alpha)
            cause = f"This needs Weingarten functions of order {n}, past the limit of {highest}"
            raise too_large("order", cause, "Lower the degree, or estimate the integral with sample().")

    def weingarten(self, shape: Partition, d: int | None, scale: int = 1, shift: int = 0) -> Number:
        """Wg(shape, scale·d + shift)."""
        self.check_order(sum(shape))
        if d is not None:
            return _weingarten(self, shape, scale * d + shift)
        value = _weingarten(self, shape, None)
        return value if (scale, shift) == (1, 0) else substitute(value, SIZE * scale + shift)

    def weighted_sum(self, counts: Mapping[Partition, int], d: int | None) -> Number:
        """The sum of count · Wg(shape, d), for shapes of one order. It cancels fractions only once."""
        n = sum(next(iter(counts)))
        self.check_order(n)
        columns = fmpq_mat([list(self.column(shape)) for shape in counts])
        return _from_characters(self, fmpq_mat([list(counts.values())]) * columns, n, d)


PERMUTATIONS = Family(1, character_column)
PAIRINGS = Family(2, zonal_column)


@lru_cache(maxsize=4096)
def _weingarten(family: Family, shape: Partition, d: int | None) -> Number:
    return _from_characters(family, fmpq_mat([list(family.column(shape))]), sum(shape), d)


def _from_characters(family: Family, row: fmpq_mat, n: int, d: int | None) -> Number:
    checkpoint()
    numerators, scale, denominator = _over_one_denominator(family, n, d)
    characters, more = row.numer_denom()
    numerator = fmpq_poly((characters * numerators).entries(), scale * more)
    return numerator[0] if d is not None else of_size(numerator, denominator)


@lru_cache(maxsize=64)
def _over_one_denominator(family: Family, n: int, d: int | None) -> tuple[fmpz_mat, fmpz, fmpq_poly]:
    """One row for each λ: its term without the character, as a number or as a numerator's coefficients.

    The rows are integers, to be divided by the number and the polynomial that follow them.
    """
    shapes = partitions(n)
    if d is not None:
        products = [math.prod(d + content for content in family.contents(shape)) for shape in shapes]
        terms = [
            [family.coefficient(shape) / p if p else 0] for shape, p in zip(shapes, products, strict=True)
        ]
        return *fmpq_mat(terms).numer_denom(), fmpq_poly([1])
    contents = [Counter(family.contents(shape)) for shape in shapes]
    common = reduce(or_, contents)
    rows = [
        (_product(common - own) * family.coefficient(shape)).coeffs()
        for shape, own in zip(shapes, contents, strict=True)
    ]
    return *fmpq_mat(rows).numer_denom(), _product(common)


def _product(contents: Counter[int]) -> fmpq_poly:
    return math.prod((fmpq_poly([c, 1]) ** count for c, count in contents.items()), start=fmpq_poly([1]))

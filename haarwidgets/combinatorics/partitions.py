"""Integer partitions and their Young diagrams."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

Partition = tuple[int, ...]
"""Positive integers in descending order."""


@lru_cache(maxsize=1024)
def partitions(n: int, largest: int | None = None) -> tuple[Partition, ...]:
    """The partitions of n with no part above `largest`, from (n,) down to (1, …, 1)."""
    if n == 0:
        return ((),)
    top = n if largest is None else min(n, largest)
    return tuple((part, *rest) for part in range(top, 0, -1) for rest in partitions(n - part, part))


def count_partitions(n: int, rows: int | None = None) -> int:
    """The number of partitions of n, or of those with at most so many rows."""
    counts = [1] + [0] * n
    for part in range(1, min(rows or n, n) + 1):
        for total in range(part, n + 1):
            counts[total] += counts[total - part]
    return counts[n]


def double_factorial(count: int) -> int:
    """The number of pairings of `count` things: (count − 1)!!, or 0 if it is odd."""
    return 0 if count % 2 else math.prod(range(1, count, 2))


def joined(*parts: int) -> Partition:
    return tuple(sorted(parts, reverse=True))


def conjugate(partition: Partition) -> Partition:
    return tuple(sum(part > column for part in partition) for column in range(max(partition, default=0)))


def cells(partition: Partition) -> list[tuple[int, int]]:
    """The row and column of each cell, from 0."""
    return [(row, column) for row, part in enumerate(partition) for column in range(part)]


def hook_product(partition: Partition) -> int:
    heights = conjugate(partition)
    return math.prod(partition[row] - column + heights[column] - row - 1 for row, column in cells(partition))


def dimension(partition: Partition) -> int:
    """The dimension of the irreducible representation of the symmetric group: the hook length formula."""
    return math.factorial(sum(partition)) // hook_product(partition)


def centraliser_size(partition: Partition) -> int:
    return math.prod(part**count * math.factorial(count) for part, count in Counter(partition).items())


def class_size(partition: Partition) -> int:
    """The number of permutations with this cycle type."""
    return math.factorial(sum(partition)) // centraliser_size(partition)


def binary_form(partition: Partition) -> tuple[int, ...]:
    """The diagram's rim from its bottom left corner: 1 for a step right, 0 for a step up."""
    steps: list[int] = []
    for below, part in zip((0, *reversed(partition)), reversed(partition), strict=False):
        steps += [1] * (part - below) + [0]
    return tuple(steps)


def moebius(partition: Partition) -> int:
    """The Möbius function of non-crossing partitions: a product of signed Catalan numbers."""
    return math.prod((-1) ** (part - 1) * math.comb(2 * part - 2, part - 1) // part for part in partition)


def cycle_type(images: Sequence[int]) -> Partition:
    """The cycle type of the permutation k → images[k] of 0, …, n − 1."""
    unseen, lengths = set(images), []
    while unseen:
        point, length = images[unseen.pop()], 1
        while point in unseen:
            unseen.remove(point)
            point, length = images[point], length + 1
        lengths.append(length)
    return joined(*lengths)

"""Averages of products of tr(U^k) and their conjugates over U(d), by characters.

By the Frobenius formula, Π tr(U^μ_i) is the sum of χ^λ(μ) s_λ(U) over the λ with at most d rows, and
these Schur functions are orthonormal.
"""

from functools import lru_cache

from flint import fmpq

from haarwidgets.combinatorics.characters import characters_within
from haarwidgets.combinatorics.partitions import Partition, centraliser_size
from haarwidgets.work import spend


def average_of_traces(plain: Partition, conjugated: Partition, d: int | None) -> fmpq:
    """The parts are the powers k, with equal sums. For a symbolic d, the value is right from that sum on."""
    if d is None or d >= sum(plain):  # No λ is left out, and the columns of a character table are orthogonal.
        return fmpq(centraliser_size(plain) * (plain == conjugated))
    ours, theirs = _characters(plain, d), _characters(conjugated, d)
    spend(len(ours) / 4, "Summing over the characters")
    return fmpq(sum(value * theirs.get(shape, 0) for shape, value in ours.items()))


@lru_cache(maxsize=128)
def _characters(powers: Partition, d: int) -> dict[int, int]:
    shapes = [1] + [0] * sum(powers)
    for row in range(1, d + 1):
        for n in range(row, len(shapes)):
            shapes[n] += shapes[n - row]
    reached = (min(shapes[sum(powers[:k])], d**k) for k in range(len(powers) + 1))
    spend(d * (len(shapes) / 8 + sum(reached) / 2), "Summing over the characters")
    return characters_within(powers, d)

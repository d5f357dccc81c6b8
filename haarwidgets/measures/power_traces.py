"""Averages of products of tr(U^k) and their conjugates over U(d), by characters.

By the Frobenius formula, Π tr(U^μ_i) is the sum of χ^λ(μ) s_λ(U) over the λ with at most d rows, and
these Schur functions are orthonormal.
"""

from functools import lru_cache

from flint import fmpq

from haarwidgets.combinatorics.characters import characters_within
from haarwidgets.combinatorics.partitions import Partition, centraliser_size, count_partitions
from haarwidgets.limits import LESS_WORK, check_limit


def average_of_traces(plain: Partition, conjugated: Partition, d: int | None) -> fmpq:
    """The parts are the powers k, with equal sums. For a symbolic d, the value is right from that sum on."""
    if d is None or d >= sum(plain):  # No λ is left out, and the columns of a character table are orthogonal.
        return fmpq(centraliser_size(plain) * (plain == conjugated))
    ours, theirs = _characters(plain, d), _characters(conjugated, d)
    return fmpq(sum(value * theirs.get(shape, 0) for shape, value in ours.items()))


@lru_cache(maxsize=128)
def _characters(powers: Partition, d: int) -> dict[int, int]:
    what = "This average is a sum over {} Young diagrams"
    check_limit("work", min(count_partitions(sum(powers), d), d ** len(powers)), what, LESS_WORK)
    return characters_within(powers, d)

"""Characters of the symmetric group, by the Murnaghan–Nakayama rule.

A partition is held as a bit mask of beads: row k of ℓ sits at its length + ℓ − 1 − k. Removing a rim
hook of length r moves one bead down by r, and its sign counts the beads jumped over.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from haarwidgets.combinatorics.partitions import Partition, dimension, partitions
from haarwidgets.limits import check_limit, checkpoint


def character(partition: Partition, cycle_type: Partition) -> int:
    """χ^partition on the class `cycle_type`."""
    shapes = {_beads(partition): 1}
    cycles = [length for length in cycle_type if length > 1]
    for length in cycles:
        check_limit(
            "terms", len(shapes), "This character is a sum over {} diagrams", "Choose a smaller one.", times=2
        )
        smaller: dict[int, int] = defaultdict(int)
        for beads, count in shapes.items():
            checkpoint()
            for rest, sign in _rim_hooks(beads, length):
                smaller[rest] += sign * count
        shapes = smaller
    return sum(count * dimension(_partition(beads)) for beads, count in shapes.items())


@lru_cache(maxsize=2048)
def character_column(cycle_type: Partition) -> tuple[int, ...]:
    """Every irreducible character on one class, in the order of `partitions`."""
    if not cycle_type:
        return (1,)
    rest = character_column(cycle_type[1:])
    return tuple(
        sum([sign * rest[place] for place, sign in hooks])
        for hooks in _removals(sum(cycle_type), cycle_type[0])
    )


def characters_within(cycle_type: Partition, rows: int) -> dict[int, int]:
    """The characters on one class, for partitions with at most so many rows, each held as `rows` beads."""
    shapes = {(1 << rows) - 1: 1}
    for length in cycle_type:
        larger: dict[int, int] = defaultdict(int)
        for beads, count in shapes.items():
            checkpoint()
            targets = (beads << length) & ~beads
            while targets:
                target = targets & -targets
                targets ^= target
                rest = beads ^ (target >> length)
                jumped = (rest & (target - (target >> length))).bit_count()
                larger[rest | target] += -count if jumped % 2 else count
        shapes = {beads: count for beads, count in larger.items() if count}
    return shapes


def characters_by_shape(cycle_type: Partition, rows: int) -> dict[Partition, int]:
    """Those of them that are not 0, by their partitions."""
    found = characters_within(cycle_type, rows)
    return {tuple(filter(None, _partition(beads))): value for beads, value in found.items()}


@lru_cache(maxsize=512)
def _removals(n: int, length: int) -> list[list[tuple[int, int]]]:
    """For each partition of n, the places of the partitions that a rim hook leaves, with the signs."""
    places = {_beads(partition): place for place, partition in enumerate(partitions(n - length))}
    return [[(places[rest], sign) for rest, sign in _rim_hooks(_beads(p), length)] for p in partitions(n)]


def _rim_hooks(beads: int, length: int) -> Iterator[tuple[int, int]]:
    targets = (beads >> length) & ~beads
    while targets:
        target = targets & -targets
        targets ^= target
        jumped = (beads & ((target << length) - target)).bit_count()
        rest = beads ^ target ^ (target << length)
        while rest & 1:  # Beads at the bottom are empty rows.
            rest >>= 1
        yield rest, -1 if jumped % 2 else 1


def _beads(partition: Partition) -> int:
    return sum(1 << (part + k) for k, part in enumerate(reversed(partition)))


def _partition(beads: int) -> Partition:
    places = [place for place in range(beads.bit_length()) if beads >> place & 1]
    return tuple(place - k for k, place in enumerate(places))[::-1]

"""Count the linkings of a product of entries, without listing them."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from haarwidgets.combinatorics.partitions import Partition, joined
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint
from haarwidgets.measures.measure import COLUMN, ROW, Entry, Exponents

if TYPE_CHECKING:
    from haarwidgets.measures.pairing import PairingMeasure


class End(NamedTuple):
    """The row or the column of a random factor."""

    conjugated: bool
    side: int


Counts = dict[Partition, int]
_Port = tuple[End, int]


def linkings_by_type(measure: PairingMeasure, exponents: Exponents) -> Counts:
    """The signed number of linkings that the indices allow, by the partition of their loops."""
    if not measure.wick:
        steps = counting_steps(measure, exponents)
        check_limit(
            "work", steps, "Counting the linkings of this monomial takes up to {} steps", LESS_WORK, times=100
        )
    total: Counts = {(): 1}
    for part in _connected_parts(measure, exponents):
        merged: Counts = defaultdict(int)
        for loops, count in _count_connected(measure, part).items():
            for others, factor in total.items():
                merged[joined(*loops, *others)] += count * factor
        total = merged
    return {loops: count for loops, count in total.items() if count}


def counting_steps(measure: PairingMeasure, exponents: Exponents) -> int:
    """A bound on the steps of `linkings_by_type`: by the multisets of factors, or by the linkings."""
    work = 0
    for part in _connected_parts(measure, exponents):
        ports = [(port, k) for entry, k in part.items() for port in _ports(entry)]
        degree = sum(part.values())
        # An end with m possible partners has (m + 1)/2 left on average, and half of the ends choose.
        partners = [
            (1 + sum(m for other, m in ports if _link(measure, port, other))) ** k for port, k in ports
        ]
        work += (
            min(math.prod(k + 1 for k in part.values()), math.isqrt(math.prod(partners)) >> degree) * degree
        )
    return work


def _ports(entry: Entry) -> tuple[_Port, _Port]:
    return (End(entry.conjugated, ROW), entry.row), (End(entry.conjugated, COLUMN), entry.column)


def _link(measure: PairingMeasure, first: _Port, second: _Port) -> tuple[int, int] | None:
    """The twist of the link between two indices and its value, if that is not zero."""
    twist = measure.link(first[0], second[0])
    if twist is None or first[1] ^ (twist % 2) != second[1]:
        return None
    return twist, (-1) ** (twist // 2 + first[1] * twist)


def _connected_parts(measure: PairingMeasure, exponents: Exponents) -> list[dict[Entry, int]]:
    def touch(a: Entry, b: Entry) -> bool:
        links = [_link(measure, p, q) for p in _ports(a) for q in _ports(b)]
        return bool((links[0] and links[3]) or (links[1] and links[2])) if measure.wick else any(links)

    parts: list[dict[Entry, int]] = []
    for entry, exponent in exponents.items():
        touching = [part for part in parts if any(touch(entry, other) for other in part)]
        parts = [part for part in parts if part not in touching]
        parts.append({entry: exponent} | {other: k for part in touching for other, k in part.items()})
    return parts


def _count_connected(measure: PairingMeasure, exponents: Exponents) -> Counts:
    """Follow one loop at a time, remembering the counts for each multiset of factors that is left."""
    ports = [port for entry in exponents for port in _ports(entry)]  # Port p belongs to factor p // 2.
    links = [
        {q: link for q, other in enumerate(ports) if (link := _link(measure, port, other))} for port in ports
    ]

    def without(left: tuple[int, ...], factor: int) -> tuple[int, ...]:
        return (*left[:factor], left[factor] - 1, *left[factor + 1 :])

    @cache
    def loops_of(left: tuple[int, ...]) -> Counts:
        first = next((factor for factor, count in enumerate(left) if count), None)
        if first is None:
            return {(): 1}
        counts: Counts = defaultdict(int)
        for (length, twist, loops), count in closings(
            without(left, first), 2 * first, 2 * first + 1, True
        ).items():
            if length % 2:
                part = (length + 1) // 2
                counts[joined(part, *loops)] += count * measure.loop_sign(part, twist)
        return counts

    @cache
    def closings(
        left: tuple[int, ...], start: int, at: int, go_on: bool
    ) -> dict[tuple[int, int, Partition], int]:
        """The ways from port `at` back to `start`: factors passed, twist gathered, and the other loops."""
        checkpoint()
        counts: dict[tuple[int, int, Partition], int] = defaultdict(int)
        for port, (twist, sign) in links[at].items():
            if port == start:
                for loops, count in loops_of(left).items():
                    counts[0, twist, loops] += sign * count
            if go_on and (choices := left[port // 2]):
                onward = closings(without(left, port // 2), start, port ^ 1, not measure.wick)
                for (length, rest, loops), count in onward.items():
                    counts[length + 1, (twist + rest) % 4, loops] += sign * choices * count
        return counts

    return loops_of(tuple(exponents.values()))

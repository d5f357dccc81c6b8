"""Estimate the work of linking a diagram from a few linkings made at random.

The work depends on how many different diagrams occur on the way, and no formula gives that. But how
often two random walks meet in one diagram tells it, as birthdays in a room tell the length of a year.
"""

import random
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cache

from haarwidgets.base.work import spend, spent
from haarwidgets.engines.diagrams.linking import LINKING, Linker, State

_WALKS = 200
_UNEVENNESS = 4
"""Walks favour some diagrams, so they meet more often than if all were alike. This makes up for it."""


def probe(linker: Linker, states: Sequence[State], levels: int) -> None:
    """Announce the work of making `levels` more links in all these states."""

    @cache
    def join(piece: int, other: int | None, place: int) -> tuple[State, int, float]:
        before = spent()
        pieces, _, sign = linker.join(piece, other, place)
        return pieces, sign, spent() - before

    chance = random.Random(0)
    walks = chance.choices(states, k=_WALKS)
    width, ahead = float(len(states)), 0.0
    for _ in range(levels):
        spend(10 * len(walks), LINKING)
        options = [
            [(pair, place, kept) for pair, kept, _ in linker.pairs(state) for place in linker.partners(*pair)]
            for state in walks
        ]
        if not (chosen := [chance.choice(own) for own in options if own]):
            return
        branching = sum(map(len, options)) / len(options)
        pairs = [pair for pair, _, _ in chosen]
        costs = {pair: len(linker.partners(*pair)) * join(*pair, place)[2] for pair, place, _ in chosen}
        ahead += min(_kinds(pairs), 4 * width) * sum(costs.values()) / len(costs) + 12 * width * branching
        spend(0, LINKING, ahead=_UNEVENNESS * ahead)
        outcomes = ((join(*pair, place), kept) for pair, place, kept in chosen)
        walks = [tuple(sorted([*kept, *pieces])) for (pieces, sign, _), kept in outcomes if sign]
        width = min(_kinds(walks), width * branching)


def _kinds(sample: Iterable[Hashable]) -> float:
    """How many different values there are, from those met once and those met again: Chao's estimator."""
    counts = Counter(sample)
    met = Counter(counts.values())
    return len(counts) + met[1] * (met[1] - 1) / (1 + 2 * met[2] + 6 * met[3])

"""Estimate the work of linking a diagram from a few linkings made at random.

The work depends on how many different diagrams occur on the way, and no formula gives that. But how
often two random walks meet in one diagram tells it, as birthdays in a room tell the length of a year.
"""

import random
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cache

from haarwidgets.base.work import spend, spent
from haarwidgets.engines.diagrams.linking import LINKING, Gains, Linker, State

Outcome = tuple[State, Gains]

_WALKS = 200
_UNEVENNESS = 4
"""Walks favour some diagrams, so they meet more often than if all were alike. This makes up for it."""


def probe(linker: Linker, states: Sequence[State], levels: int) -> list[Outcome]:
    """Announce the work of making `levels` more links in all these states. Returns where the walks end."""

    @cache
    def join(piece: int, other: int | None, place: int) -> tuple[State, Gains, int, float]:
        before = spent()
        return *linker.join(piece, other, place), spent() - before

    chance = random.Random(0)
    walks: list[Outcome] = [(state, ()) for state in chance.choices(states, k=_WALKS)]
    width, ahead = float(len(states)), 0.0
    for _ in range(levels):
        spend(10 * len(walks), LINKING)
        options = [
            [
                (pair, place, kept, gains)
                for pair, kept, _ in linker.pairs(state)
                for place in linker.partners(*pair)
            ]
            for state, gains in walks
        ]
        if not (chosen := [chance.choice(own) for own in options if own]):
            return []
        branching = sum(map(len, options)) / len(options)
        pairs = [pair for pair, *_ in chosen]
        costs = {pair: len(linker.partners(*pair)) * join(*pair, place)[-1] for pair, place, *_ in chosen}
        ahead += min(kinds(pairs), 4 * width) * sum(costs.values()) / len(costs) + 12 * width * branching
        spend(0, LINKING, ahead=_UNEVENNESS * ahead)
        walks = []
        for pair, place, kept, gains in chosen:
            pieces, more, sign, _ = join(*pair, place)
            if sign:
                walks.append((tuple(sorted([*kept, *pieces])), gains + more))
        width = min(kinds(state for state, _ in walks), width * branching)
    return walks


def kinds(sample: Iterable[Hashable]) -> float:
    """How many different values there are, from those met once and those met again: Chao's estimator."""
    counts = Counter(sample)
    met = Counter(counts.values())
    return len(counts) + met[1] * (met[1] - 1) / (1 + 2 * met[2] + 6 * met[3])

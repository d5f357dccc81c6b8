"""Estimate the work of linking a diagram from a few linkings made at random.

The work depends on how many different diagrams occur on the way, and no formula gives that. But how
often two random walks meet in one diagram tells it, as birthdays in a room tell the length of a year.
"""

import random
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache

from haarwidgets.engines.diagrams.linking import LINKING, Factors, Linker, Pair, State
from haarwidgets.work import spend, spent

Outcome = tuple[State, Factors]
_Move = tuple[Pair, int, list[int]]
"""A pair of pieces, the end that the pivot is linked with, and the other pieces."""

_WALKS = 200
_UNEVENNESS, _GAUSSIAN_UNEVENNESS = 2.8, 4.2
"""Walks favour some diagrams, so they meet more often than if all were alike. These make up for it."""


class Probe:
    def __init__(self, linker: Linker) -> None:
        self.linker = linker
        self._chance = random.Random(0)
        self._join: Callable[[Pair, int], tuple[State, Factors, int, float]] = cache(self._counted_join)

    def announce(self, states: Sequence[State], levels: int) -> float:
        """Announce the work of making `levels` more links in all these states, and return it.

        Walks that meet go on as one, and others fork in their place, so that rare diagrams are seen too.
        """
        chance = self._chance
        walks = chance.sample(states, min(_WALKS, len(states)))
        width, ahead = float(len(states)), 0.0
        for _ in range(levels):
            options = [self._moves(state) for state in dict.fromkeys(walks)]
            if not (live := [own for own in options if own]):
                break
            chosen = [chance.choice(own) for own in live + chance.choices(live, k=_WALKS - len(live))]
            branching = sum(map(len, options)) / len(options)
            costs = {
                pair: len(self.linker.partners(*pair)) * self._join(pair, end)[-1] for pair, end, _ in chosen
            }
            pairs = min(kinds(pair for pair, _, _ in chosen), 4 * width)
            gaussian = self.linker.variable(next(iter(costs))).measure.wick
            unevenness = _GAUSSIAN_UNEVENNESS if gaussian else _UNEVENNESS
            ahead += unevenness * (pairs * sum(costs.values()) / len(costs) + 12 * width * branching)
            spend(0, LINKING, ahead=ahead)
            walks = [outcome[0] for move in chosen if (outcome := self._made(move))]
            seen = kinds(walks)  # The seldomer walks meet, the more diagrams they miss.
            width = min(seen * max(seen / _WALKS, 1) ** 0.5, width * branching)
        return ahead

    def outcomes(self, states: Sequence[State], levels: int, count: int = _WALKS) -> list[Outcome]:
        """Where independent walks end, and what comes off on their way."""
        walks: list[Outcome] = [(state, ()) for state in self._chance.choices(states, k=count)]
        for _ in range(levels):
            earlier, walks = walks, []
            for state, gains in earlier:
                if (moves := self._moves(state)) and (outcome := self._made(self._chance.choice(moves))):
                    walks.append((outcome[0], gains + outcome[1]))
        return walks

    def _moves(self, state: State) -> list[_Move]:
        spend(10, LINKING)
        linker = self.linker
        return [(pair, end, kept) for pair, kept, _ in linker.pairs(state) for end in linker.partners(*pair)]

    def _made(self, move: _Move) -> Outcome | None:
        pair, end, kept = move
        pieces, gains, sign, _ = self._join(pair, end)
        return (tuple(sorted([*kept, *pieces])), gains) if sign else None

    def _counted_join(self, pair: Pair, end: int) -> tuple[State, Factors, int, float]:
        before = spent()
        return *self.linker.join(*pair, end), spent() - before


def kinds(sample: Iterable[Hashable]) -> float:
    """How many different values there are, from those met once and those met again: Chao's estimator."""
    counts = Counter(sample)
    met = Counter(counts.values())
    return len(counts) + met[1] * (met[1] - 1) / (1 + 2 * met[2] + 6 * met[3])

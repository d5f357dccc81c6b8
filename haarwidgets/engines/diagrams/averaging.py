"""Average one diagram: sum over the linkings of the ends of its random boxes.

Links are made one at a time and equal diagrams are collected after each, so the (n!)² pairs of
permutations are never listed.
"""

from collections import defaultdict
from collections.abc import Callable

from haarwidgets.base.limits import LESS_WORK, check_limit
from haarwidgets.base.progress import report
from haarwidgets.base.work import spend, spent
from haarwidgets.engines.diagrams.linking import LINKING, Gains, Linker, State
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.engines.diagrams.probing import Outcome, probe

_UNPROBED = 120_000
"""The steps after which the rest is estimated. Most diagrams are done by then."""
_PER_TERM = 9
"""Outcomes that count as one term. This only bounds the memory: the estimates refuse long before."""


def average(
    linker: Linker, graph: Graph, tagged: bool, foresee: Callable[[list[Outcome]], None]
) -> dict[State, dict[Gains, int]]:
    """For the open piece that is left (if any), the signed number of linkings by what came off.

    If that is much work, `foresee` is first shown a random sample of the outcomes.
    """
    state, gains, levels = linker.start(graph, tagged)
    states = {state: {gains: 1}}
    start, probed = spent(), False
    for level in range(levels):
        earlier, states = states, defaultdict(lambda: defaultdict(int))
        for done, (state, counts) in enumerate(earlier.items()):
            report("Linking the random matrices", 100 * level + 100 * done // len(earlier), 100 * levels)
            if not probed and spent() - start > _UNPROBED:
                foresee(probe(linker, list(earlier), levels - level))
                probed = True
            moves = list(linker.moves(state))
            spend(len(moves) * (10 + len(counts)), LINKING)
            for following, more, factor in moves:
                target = states[following]
                for gains, count in counts.items():
                    target[tuple(sorted(gains + more)) if more else gains] += count * factor
        check_limit(
            "terms", sum(map(len, states.values())) / _PER_TERM, "The sum counts as {} terms", LESS_WORK
        )
    return states

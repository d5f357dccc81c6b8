"""Average one diagram: sum over the linkings of the ends of its random boxes.

Links are made one at a time and equal diagrams are collected after each, so the (n!)² pairs of
permutations are never listed.
"""

from collections import defaultdict
from collections.abc import Callable

from haarwidgets.engines.diagrams.linking import LINKING, Factors, Linker, State
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.engines.diagrams.probing import Outcome, Probe
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint
from haarwidgets.work import estimating, guess, margin, spend, spent

_UNPROBED = 120_000
"""The steps after which the rest is estimated. Most diagrams are done by then."""
_UNREHEARSED = 500_000
"""Linking that is over so soon that a refusal after it is still in time."""
_PER_OUTCOME = 400
_GLANCED = 15

Foresight = Callable[[list[Outcome]], None]


def average(
    linker: Linker, graph: Graph, tagged: bool, glance: Foresight | None, rehearse: Foresight
) -> dict[State, dict[Factors, int]]:
    """For the open piece that is left (if any), the signed number of linkings by what came off.

    If that is not done at once, `glance` is shown a few outcomes at random. If it is much work, `rehearse`
    is then shown a sample.
    """
    state, gains, levels = linker.start(graph, tagged)
    states = {state: {gains: 1}}
    start, probed, outcomes = spent(), False, 1
    for level in range(levels):
        earlier, states = states, defaultdict(lambda: defaultdict(int))
        for done, (state, counts) in enumerate(earlier.items()):
            checkpoint("Linking the random matrices", 100 * level + 100 * done // len(earlier), 100 * levels)
            if not probed and spent() - start > _UNPROBED:
                with estimating():
                    if glance:
                        glance(Probe(linker).outcomes(list(earlier), levels - level, _GLANCED))
                    probe, probed = Probe(linker), True
                    if probe.announce(list(earlier), levels - level) > _UNREHEARSED:
                        rehearse(probe.outcomes(list(earlier), levels - level))
            moves = list(linker.moves(state))
            spend(len(moves) * (10 + len(counts)), LINKING)
            for following, more, factor in moves:
                target = states[following]
                for gains, count in counts.items():
                    target[tuple(sorted(gains + more)) if more else gains] += count * factor
        before, outcomes = outcomes, sum(map(len, states.values()))
        check_limit("terms", outcomes / 3 / margin(), "The sum counts as {} terms", LESS_WORK)
        if outcomes > max(10 * len(states), 5000):  # Few diagrams, which the probe sees, but many outcomes.
            guess(_PER_OUTCOME * outcomes * (outcomes / before) ** ((levels - level - 1) / 2), LINKING)
    return states

"""Average over permutations and phases, by summing over which of their boxes are the same entry.

Each box in turn either joins an entry that was met before, or is a new entry. Different entries have no
index in common. That demand is then dropped for one end at a time: the sum over an index that differs from
the others is its free sum, less the terms in which it equals one of them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from haarwidgets.algebra.ratio import Number
from haarwidgets.engines.diagrams.boxes import Delta, Distinct, RandomBox
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.engines.diagrams.normalising import Combination, Normaliser, Term, added
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint
from haarwidgets.measures.coincidences import CoincidenceMeasure
from haarwidgets.measures.measure import COLUMN, ROW
from haarwidgets.model.tree import Random, total

Outcomes = Iterator[tuple[Graph, int]]
"""What one step makes of a diagram, with signs. There are none if the step finds nothing to do."""


class Coincidences:
    """The average over one random object."""

    def __init__(self, normaliser: Normaliser, variable: Random) -> None:
        assert isinstance(variable.measure, CoincidenceMeasure)
        self.normaliser, self.table, self.scalars = normaliser, normaliser.table, normaliser.scalars
        self.variable, self.measure = variable, variable.measure

    def average(self, integrand: Combination) -> Combination:
        weighted = []
        for weight, part in self.by_entries(integrand).values():
            weighted.append({term: coefficient.scaled(weight) for term, coefficient in part.items()})
        return added(weighted)

    def by_entries(self, integrand: Combination) -> dict[int, tuple[Number, Combination]]:
        """For each number of different entries: its weight, and the sum that the weight multiplies."""
        size, weights, parts = self.scalars.size_of(self.variable), {}, defaultdict[int, Combination](dict)
        for term, coefficient in self._repeated(self._sorted_in, integrand).items():
            charges = [box.charge for box in self._boxes(term) if isinstance(box, Distinct)]
            if weight := self.measure.weight(charges, size):
                weights[len(charges)] = self.scalars.for_size(weight, self.variable)
                parts[len(charges)][term] = coefficient
        if size is None:
            least = self.measure.least_size(max(parts, default=1))
            self.scalars.conditions.at_least(total(self.variable.rows), least)
        freed = partial(self._repeated, self._freed)
        return {count: (weights[count], freed(parts[count])) for count in sorted(parts)}

    def _boxes(self, term: Term) -> list[object]:
        return [box for piece in term.pieces for box in self.table.contents(piece)]

    def _repeated(self, step: Callable[[Term], Outcomes], diagrams: Combination) -> Combination:
        """Take a step until it finds nothing to do, and collect equal diagrams after each."""
        finished = []
        while diagrams:
            results = []
            for term, coefficient in diagrams.items():
                checkpoint("Sorting equal indices")
                outcomes = [
                    self.normaliser.normalise(graph, coefficient.scaled(sign)) for graph, sign in step(term)
                ]
                results += outcomes
                finished += [] if outcomes else [{term: coefficient}]
            diagrams = {term: c for term, c in added(results).items() if not self._clashes(term)}
            check_limit("terms", len(diagrams), "The sum has {} terms", LESS_WORK)
        return added(finished)

    def _clashes(self, term: Term) -> bool:
        """Whether wires and deltas equate two indices that must differ, which makes the term 0."""
        graph, indices = Graph(self.table, *term.pieces), []

        def index(port: int) -> int:
            other = graph.links[port]
            at_delta = isinstance(graph.box(graph.owners[other]), Delta)
            return graph.starts[graph.owners[other]] if at_delta else min(port, other)

        for place in graph.places():
            for side in (ROW, COLUMN) if isinstance(graph.box(place), Distinct) else ():
                if ports := graph.side(place, side):
                    indices.append((side, *map(index, ports)))
        return len(set(indices)) < len(indices)

    def _sorted_in(self, term: Term) -> Outcomes:
        """One random box as a new entry, and as each of the entries met before."""
        graph = Graph(self.table, *term.pieces)
        boxes = {place: graph.box(place) for place in graph.places()}
        own = {
            p: box for p, box in boxes.items() if isinstance(box, RandomBox) and box.variable is self.variable
        }
        if not own:
            return
        place, box = next(iter(own.items()))
        charge = 0 if self.measure.real else -1 if box.conjugated else 1
        entries = {p: other for p, other in boxes.items() if isinstance(other, Distinct)}
        for other in [None, *entries]:
            graph = Graph(self.table, *term.pieces)
            ports = _ports(graph, place)
            if self.measure.diagonal:
                ports = _identify(graph, list(graph.side(place, ROW)), list(graph.side(place, COLUMN)))
            if other is None:
                graph.bridge(
                    Distinct(box.rows, () if self.measure.diagonal else box.columns, charge), ports, ()
                )
            else:
                graph.numbers[other] = self.table.box(
                    replace(entries[other], charge=entries[other].charge + charge)
                )
                _identify(graph, _ports(graph, other), ports)
            graph.removed.add(place)
            yield graph, 1

    def _freed(self, term: Term) -> Outcomes:
        """One end summed freely, and set equal to each other end on its side."""
        graph = Graph(self.table, *term.pieces)
        entries = [place for place in graph.places() if isinstance(graph.box(place), Distinct)]
        if not entries:
            return
        side = ROW if any(graph.side(place, ROW) for place in entries) else COLUMN
        place, *others = [place for place in entries if graph.side(place, side)]
        for other in [None, *others]:
            graph = Graph(self.table, *term.pieces)
            ports = list(graph.side(place, side))
            if other is None:
                for port in ports:
                    graph.bridge(Delta((graph.size(port),), ()), [port], ())
            else:
                _identify(graph, list(graph.side(other, side)), ports)
            if side == ROW and (columns := graph.side(place, COLUMN)):
                graph.bridge(Distinct((), graph.sizes(columns), 0), (), columns)
            graph.removed.add(place)
            yield graph, 1 if other is None else -1


def _ports(graph: Graph, place: int) -> list[int]:
    return list(range(graph.starts[place], graph.starts[place + 1]))


def _identify(graph: Graph, kept: list[int], dropped: list[int]) -> list[int]:
    """Set the indices at two lists of ports equal. Both wires then lead by a delta to the kept port."""
    for ours, theirs in zip(kept, dropped, strict=True):
        delta = graph.bridge(Delta((graph.size(ours),) * 3, ()), [ours, theirs], ())
        graph.wire([graph.starts[delta] + 2], [ours])
    return kept

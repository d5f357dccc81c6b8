"""Random objects that occur only as tr(M^k), which a measure may average without any linking."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from haarwidgets.combinatorics.partitions import Partition, joined
from haarwidgets.engines.diagrams.boxes import RandomBox, measure_of
from haarwidgets.engines.diagrams.network import Graph, InternTable
from haarwidgets.engines.diagrams.normalising import Term
from haarwidgets.measures.measure import COLUMN, ROW
from haarwidgets.model.tree import Random


class Traces(NamedTuple):
    """The powers under the traces of one random object, and under those of its conjugate."""

    variable: Random
    plain: Partition
    conjugated: Partition


class TraceFinder:
    def __init__(self, table: InternTable) -> None:
        self.table = table
        self._is_trace: Callable[[int], bool] = cache(self._is_power_trace)

    def split(self, term: Term) -> tuple[list[Traces], Term]:
        """The traces that are independent of the rest of a term, and that rest."""
        randoms = self.table.randoms
        others = [piece for piece in term.pieces if not self._is_trace(piece)]
        bound = {variable for piece in others for variable, _ in randoms(piece)}
        powers: dict[Random, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        rest = []
        for piece in term.closed:
            if self._is_trace(piece) and randoms(piece)[0][0] not in bound:
                variable, conjugated = randoms(piece)[0]
                powers[variable][conjugated].append(len(randoms(piece)))
            else:
                rest.append(piece)
        found = [Traces(v, joined(*plain), joined(*conjugated)) for v, (plain, conjugated) in powers.items()]
        return found, Term(term.open, tuple(rest))

    def _is_power_trace(self, piece: int) -> bool:
        graph = Graph(self.table, piece)
        box = graph.box(0)
        if (
            not isinstance(box, RandomBox)
            or measure_of(box.variable).traces is None
            or len(set(graph.numbers)) > 1
        ):
            return False
        return all((met := graph.facing(place, COLUMN)) and met[1] == ROW for place in graph.places())

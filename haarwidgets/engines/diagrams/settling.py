"""Turn a graph into a term: simplify it, and move whatever is closed and not random into the coefficient."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra.poly import Poly
from haarwidgets.engines.diagrams.forms import oriented
from haarwidgets.engines.diagrams.network import Graph, InternTable
from haarwidgets.engines.diagrams.readback import read_back
from haarwidgets.engines.diagrams.simplify import simplify
from haarwidgets.engines.diagrams.values import Values
from haarwidgets.engines.scalars import Scalars
from haarwidgets.work import spend


class Term(NamedTuple):
    open: int | None
    """The piece with the free ends; None for a scalar."""
    closed: tuple[int, ...]
    """The closed pieces that hold a random box."""


Combination = dict[Term, Poly]


class Normaliser:
    def __init__(self, scalars: Scalars, noise: float | None) -> None:
        self.scalars, self.ring = scalars, scalars.ring
        self.catalogue = InternTable()
        self.values = Values(self.catalogue, self.ring, noise)
        self.written = 0
        """The boxes of all the closed pieces that have been written as formulas."""
        self._scalar: Callable[[int], Poly] = cache(self._closed_value)

    def settle(self, graph: Graph, coefficient: Poly, closed: Sequence[int] = ()) -> Combination:
        factor = simplify(graph, self.scalars.conditions)
        sign, pieces = oriented(graph) if factor != 0 else (0, [])
        if factor != 1 or graph.loops:
            coefficient *= math.prod(
                map(self.ring.from_sympy, graph.loops), start=self.ring.from_sympy(factor)
            )
        free, randoms = None, list(closed)
        for piece in pieces:
            kinds = [box.kind for box in self.catalogue.contents(piece)]
            if kinds[0] == "open":
                free = piece
            elif "random" in kinds:
                randoms.append(piece)
            else:
                coefficient *= self._scalar(piece)
        coefficient = coefficient if sign == 1 else coefficient.scaled(sign)
        return {Term(free, tuple(sorted(randoms))): coefficient} if coefficient else {}

    def _closed_value(self, piece: int) -> Poly:
        if self.values.given(piece):
            return self.values.scalar(piece)
        self.written += (boxes := len(self.catalogue.pieces[piece].boxes))
        spend(200 * min(boxes, 5), "Writing the formula")
        value = read_back(Graph(self.catalogue, piece))
        if isinstance(value, sp.conjugate) and isinstance(value.args[0], sp.Trace):
            self.ring.conjugates[self.ring.number_of(value.args[0])] = self.ring.number_of(value)
        return self.ring.from_sympy(value)

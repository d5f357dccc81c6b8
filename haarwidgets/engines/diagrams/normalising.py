"""Turn a graph into a term: simplify it, and move whatever is closed and fixed into the coefficient."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra.poly import ZERO, Poly
from haarwidgets.engines.diagrams.boxes import Distinct, IndexBox, Open, RandomBox
from haarwidgets.engines.diagrams.forms import oriented
from haarwidgets.engines.diagrams.network import Graph, InternTable
from haarwidgets.engines.diagrams.readback import read_back
from haarwidgets.engines.diagrams.simplify import simplify
from haarwidgets.engines.diagrams.values import Values
from haarwidgets.engines.scalars import Scalars
from haarwidgets.limits import checkpoint


class Term(NamedTuple):
    open: int | None
    """The piece with the free ends; None for a scalar."""
    closed: tuple[int, ...]
    """The closed pieces that hold a random box, or the index of a sum."""

    @property
    def pieces(self) -> tuple[int, ...]:
        return self.closed if self.open is None else (self.open, *self.closed)


Combination = dict[Term, Poly]
"""A sum of diagrams, with their coefficients."""


def constant(value: Poly) -> Combination:
    return {Term(None, ()): value} if value else {}


def scalar_in(combination: Combination) -> Poly:
    """The value of a combination that has no diagram left."""
    return combination.get(Term(None, ()), ZERO)


def added(combinations: Iterable[Combination]) -> Combination:
    summands = defaultdict(list)
    for combination in combinations:
        checkpoint()
        for term, coefficient in combination.items():
            summands[term].append(coefficient)
    sums = {term: parts[0] if len(parts) == 1 else Poly.sum(parts) for term, parts in summands.items()}
    return {term: poly for term, poly in sums.items() if poly}


class Normaliser:
    def __init__(self, scalars: Scalars, noise: float | None) -> None:
        self.scalars, self.ring = scalars, scalars.ring
        self.table = InternTable()
        self.values = Values(self.table, self.ring, noise)
        self._known_traces: dict[tuple[int, ...], Poly] = {}
        self._scalar: Callable[[int], Poly] = cache(self._closed_value)

    def assume(self, trace: Poly, value: Poly) -> None:
        """From now on, put `value` in the place of a trace that is a multiple of one variable."""
        for monomial, coefficient in trace.terms.items():
            if len(trace.terms) == len(monomial) == 1 and monomial != (0,):
                self._known_traces[monomial] = value.scaled(1 / coefficient)

    def normalise(self, graph: Graph, coefficient: Poly, closed: Sequence[int] = ()) -> Combination:
        """`coefficient` times the graph times the `closed` pieces, as one term or none."""
        checkpoint()
        factor = simplify(graph, self.scalars.conditions)
        sign, pieces = oriented(graph) if factor != 0 else (0, [])
        if factor != 1 or graph.loops:
            coefficient *= math.prod(
                map(self.ring.from_sympy, graph.loops), start=self.ring.from_sympy(factor)
            )
        free, waiting = None, list(closed)
        for piece in pieces:
            boxes = self.table.contents(piece)
            if isinstance(boxes[0], Open):
                free = piece
            elif any(isinstance(box, RandomBox | IndexBox | Distinct) for box in boxes):
                waiting.append(piece)
            else:
                coefficient *= self._as_assumed(self._scalar(piece))
        coefficient = coefficient if sign == 1 else coefficient.scaled(sign)
        return {Term(free, tuple(sorted(waiting))): coefficient} if coefficient else {}

    def _as_assumed(self, value: Poly) -> Poly:
        for monomial, coefficient in value.terms.items() if len(value.terms) == 1 else ():
            if monomial in self._known_traces:
                return self._known_traces[monomial].scaled(coefficient)
        return value

    def _closed_value(self, piece: int) -> Poly:
        if self.values.given(piece):
            return self.values.scalar(piece)
        value = read_back(Graph(self.table, piece))
        if isinstance(value, sp.conjugate) and isinstance(value.args[0], sp.Trace):
            self.ring.conjugates[self.ring.number_of(value.args[0])] = self.ring.number_of(value)
        return self.ring.from_sympy(value)

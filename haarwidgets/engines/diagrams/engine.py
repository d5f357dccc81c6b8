"""The diagram engine: expand, average each diagram, and weigh the outcome."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache

import numpy as np
import sympy as sp
from flint import fmpq

from haarwidgets.algebra.poly import ONE, Poly
from haarwidgets.algebra.ratio import Number
from haarwidgets.base.limits import spend
from haarwidgets.combinatorics.partitions import Partition, joined
from haarwidgets.engines.diagrams.averaging import Averager, Gains, State, count_linkings, degrees, estimate
from haarwidgets.engines.diagrams.expansion import Expansion, added
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.engines.diagrams.readback import read_back
from haarwidgets.engines.diagrams.settling import Combination, Settler, Term
from haarwidgets.engines.estimates import expansion_work
from haarwidgets.engines.scalars import Scalars
from haarwidgets.language.tree import Node, Random, total

Types = tuple[tuple[Random, Partition], ...]
"""For each random object, the partition that decides its weight."""


def pieces_of(term: Term) -> tuple[int, ...]:
    return term.closed if term.open is None else (term.open, *term.closed)


class Diagrams:
    def __init__(self, scalars: Scalars, noise: float | None = 0) -> None:
        """`noise` says how matrices of floats are multiplied: see `Values`."""
        self.scalars, self.ring = scalars, scalars.ring
        self.settler = Settler(scalars, noise)
        self.catalogue = self.settler.catalogue
        self.averager = Averager(self.catalogue)
        self._expansion = Expansion(scalars, self.settler, self.average)
        self.weight: Callable[[Types], Number] = cache(self._weight)
        self._factor: Callable[[int], Poly] = cache(self._gained)
        self._settled: Callable[[State], Combination] = cache(self._settle)

    def expand(self, root: Node) -> Combination:
        spend(0, "Expanding the integrand into diagrams", ahead=expansion_work(root))
        return self._expansion.expand(root, False)

    def work(self, integrand: Combination) -> float:
        return sum(estimate(self.catalogue, pieces_of(term)) for term in integrand)

    def average(self, integrand: Combination) -> Combination:
        spend(0, "Summing over the Weingarten pairs", ahead=self.work(integrand))
        results = []
        for term, coefficient in integrand.items():
            for state, counts in self.linked(term).items():
                results.append(self.times(state, self._weighed(counts) * coefficient))
        return added(results)

    def linked(self, term: Term, tagged: bool = False) -> dict[State, dict[Gains, int]]:
        """The outcome of all linkings of one diagram, before their weights."""
        pieces = pieces_of(term)
        if not count_linkings(self.catalogue, pieces):
            return {}
        for variable, degree in degrees(self.catalogue, pieces).items():
            pairs = sum(degree) // 2
            self.weight(((variable, (1,) * pairs),))  # Refuses a high order before the linking.
            if self.scalars.size_of(variable) is None:
                self.scalars.conditions.at_least(total(variable.rows), variable.measure.least_size(pairs))
        return self.averager.average(Graph(self.catalogue, *pieces), tagged)

    def times(self, state: State, factor: Poly) -> Combination:
        return {term: coefficient * factor for term, coefficient in self._settled(state).items()}

    def split(self, gains: Gains) -> tuple[Types, Gains]:
        """What decides the weight, and the loops and closed pieces."""
        parts, rest = defaultdict(list), []
        for number in gains:
            kind, *details = self.averager.gains[number]
            if kind == "part":
                parts[details[0]].append(details[1])
            elif kind != "link":
                rest.append(number)
        types = sorted(
            ((variable, joined(*lengths)) for variable, lengths in parts.items()), key=lambda t: t[0].name
        )
        return tuple(types), tuple(rest)

    def product(self, gains: Gains) -> Poly:
        return math.prod(map(self._factor, gains), start=ONE)

    def _weighed(self, counts: dict[Gains, int]) -> Poly:
        spend(40 * len(counts), "Adding up the weights")
        weights: dict[Gains, Number] = defaultdict(fmpq)
        for gains, count in counts.items():
            types, rest = self.split(gains)
            weights[rest] = weights[rest] + self.weight(types) * count
        return Poly.sum(self.product(rest).scaled(weight) for rest, weight in weights.items() if weight)

    def _weight(self, types: Types) -> Number:
        weights = (
            self.scalars.for_size(v.measure.weight(loops, self.scalars.size_of(v)), v) for v, loops in types
        )
        return math.prod(weights, start=fmpq(1))

    def _gained(self, number: int) -> Poly:
        kind, detail = self.averager.gains[number]
        return self.ring.from_sympy(detail) if kind == "loop" else Poly.sum(self._settled((detail,)).values())

    def _settle(self, state: State) -> Combination:
        return self.settler.settle(Graph(self.catalogue, *state), ONE)

    def explicit(self, result: Combination, shape: tuple[sp.Expr, sp.Expr]) -> np.ndarray | None:
        """A matrix entry by entry, if all its sizes and matrices are given."""
        terms = {term.open: coefficient for term, coefficient in result.items() if term.open is not None}
        if not all(map(self.settler.values.given, terms)):
            return None
        return self.settler.values.matrix(terms, (int(shape[0]), int(shape[1])), self.scalars.inexact)

    def formula(self, result: Combination, node: Node) -> sp.Expr:
        """A combination without random boxes, in SymPy."""
        spend(
            200 * sum(len(poly.terms) for poly in result.values()) + 1000 * len(result), "Writing the formula"
        )
        if node.scalar:
            return self.ring.to_sympy(Poly.sum(result.values()))
        by_operator = defaultdict(list)
        for term, coefficient in result.items():
            by_operator[read_back(Graph(self.catalogue, *pieces_of(term)))].append(coefficient)
        coefficients = {
            operator: self.ring.to_sympy(Poly.sum(polys)) for operator, polys in by_operator.items()
        }
        terms = [
            _scaled(coefficient, operator)
            for operator, coefficient in coefficients.items()
            if coefficient != 0
        ]
        return sp.MatAdd(*terms) if len(terms) > 1 else terms[0] if terms else sp.ZeroMatrix(*node.shape)


def _scaled(coefficient: sp.Expr, operator: sp.MatrixExpr) -> sp.MatrixExpr:
    factors = operator.args if isinstance(operator, sp.MatMul) else (operator,)
    return operator if coefficient == 1 else sp.MatMul(coefficient, *factors)

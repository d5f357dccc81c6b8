"""The diagram engine: expand the integrand, sum over the linkings of each diagram, and weigh the outcomes."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import sympy as sp
from flint import fmpq

from haarwidgets.algebra.poly import ONE, Poly
from haarwidgets.algebra.ratio import Number
from haarwidgets.combinatorics.partitions import Partition, joined
from haarwidgets.engines import plan
from haarwidgets.engines.diagrams.boxes import measure_of
from haarwidgets.engines.diagrams.coincidences import Coincidences
from haarwidgets.engines.diagrams.expansion import Expansion
from haarwidgets.engines.diagrams.linking import (
    Closed,
    Diagram,
    Factors,
    Linker,
    Loop,
    Part,
    count_linkings,
    degrees,
    sum_over_linkings,
)
from haarwidgets.engines.diagrams.listing import with_elements_listed
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.engines.diagrams.normalising import Combination, Normaliser, Term, added, scalar_in
from haarwidgets.engines.diagrams.readback import read_back
from haarwidgets.engines.diagrams.traces import TraceFinder, Traces
from haarwidgets.engines.scalars import EngineNotApplicable, Scalars
from haarwidgets.limits import checkpoint
from haarwidgets.measures.coincidences import CoincidenceMeasure
from haarwidgets.model.problem import Assumption
from haarwidgets.model.tree import Node, Random, total

Types = tuple[tuple[Random, Partition], ...]
"""For each random object, the partition that decides its weight."""


class Diagrams:
    def __init__(
        self, scalars: Scalars, assumptions: Sequence[Assumption] = (), noise: float | None = 0
    ) -> None:
        """`noise` says how matrices of floats are multiplied: see `Values`."""
        self.scalars, self.ring = scalars, scalars.ring
        self.normaliser = Normaliser(scalars, noise)
        self.table = self.normaliser.table
        self.linker = Linker(self.table)
        self.weight: Callable[[Types], Number] = cache(self._weight)
        self._traces = TraceFinder(self.table)
        self._value: Callable[[int], Poly] = cache(self._value_of_factor)
        self._normal: Callable[[Diagram], Combination] = cache(self._normalised)
        for assumption in assumptions:
            expand = Expansion(self.normaliser, self.average).expand
            for conjugated in (False, True):
                sides = (scalar_in(expand(side, conjugated)) for side in (assumption.trace, assumption.value))
                self.normaliser.assume(*sides)

    def expand(self, root: Node) -> Combination:
        """The integrand as a sum of diagrams."""
        return Expansion(self.normaliser, self.average).expand(root, False)

    def average(self, integrand: Combination) -> Combination:
        """The average of a sum of diagrams: one without random boxes."""
        for coincidences in self.coincidences(integrand):
            integrand = coincidences.average(integrand)
        coefficients = defaultdict(list)
        for term, coefficient in self.nonvanishing(integrand).items():
            checkpoint()
            traces, rest = self._traces.split(term)
            coefficients[rest].append(
                coefficient.scaled(math.prod(map(self._of_traces, traces), start=fmpq(1)))
            )
        integrand = added(
            with_elements_listed(self.normaliser, term, Poly.sum(summands))
            for term, summands in coefficients.items()
        )
        for term in integrand:
            self.admit(term)
        results = []
        for term, coefficient in integrand.items():
            for diagram, counts in self.linked(term).items():
                results.append(self.times(diagram, self._weighed(counts) * coefficient))
        return added(results)

    def coincidences(self, integrand: Combination) -> list[Coincidences]:
        """The averages over the permutations and phases in an integrand, which come before any linking."""
        variables = dict.fromkeys(v for term in integrand for v in degrees(self.table, term.pieces))
        return [
            Coincidences(self.normaliser, v) for v in variables if isinstance(v.measure, CoincidenceMeasure)
        ]

    def nonvanishing(self, integrand: Combination) -> Combination:
        """The terms whose random factors can be paired up."""
        return {term: c for term, c in integrand.items() if count_linkings(self.table, term.pieces)}

    def linked(self, term: Term, listed: bool = False) -> dict[Diagram, dict[Factors, int]]:
        """The outcome of all linkings of one diagram, before their weights."""
        return sum_over_linkings(self.linker, Graph(self.table, *term.pieces), listed)

    def admit(self, term: Term) -> None:
        """Refuse a diagram that is hopeless, and demand the sizes for which its weights are right."""
        checkpoint()
        for variable, degree in degrees(self.table, term.pieces).items():
            measure, pairs = measure_of(variable), sum(degree) // 2
            measure.check_exact(pairs, self.scalars.size_of(variable))
            if pairs > measure.highest_order:
                raise EngineNotApplicable(f"At this degree, {variable.name} is unlike a Haar unitary.")
            measure.check_order(pairs)
            self._demand_size(variable, pairs)
        plan.check_linkings(self.table, term.pieces)

    def _of_traces(self, traces: Traces) -> Number:
        variable, plain, conjugated = traces
        average = measure_of(variable).traces
        assert average
        self._demand_size(variable, sum(plain))
        return self.scalars.for_size(average(plain, conjugated, self.scalars.size_of(variable)), variable)

    def _demand_size(self, variable: Random, pairs: int) -> None:
        if self.scalars.size_of(variable) is None:
            self.scalars.conditions.at_least(total(variable.rows), measure_of(variable).least_size(pairs))

    def _weighed(self, counts: dict[Factors, int]) -> Poly:
        """The Weingarten sum: each linking's weight, times its loops and traces."""
        weights: dict[Factors, Number] = defaultdict(fmpq)
        for factors, count in counts.items():
            checkpoint()
            types, rest = self.split(factors)
            weights[rest] = weights[rest] + self.weight(types) * count
        return Poly.sum(self.product(rest).scaled(weight) for rest, weight in weights.items() if weight)

    def split(self, factors: Factors) -> tuple[Types, Factors]:
        """What decides the weight, and the loops and closed pieces."""
        parts, rest = defaultdict(list), []
        for number in factors:
            factor = self.linker.factors[number]
            if isinstance(factor, Part):
                parts[factor.variable].append(factor.length)
            elif isinstance(factor, Loop | Closed):
                rest.append(number)
        variables = sorted(parts, key=lambda variable: variable.name)
        return tuple((variable, joined(*parts[variable])) for variable in variables), tuple(rest)

    def _weight(self, types: Types) -> Number:
        weights = (
            self.scalars.for_size(
                measure_of(variable).weight(loops, self.scalars.size_of(variable)), variable
            )
            for variable, loops in types
        )
        return math.prod(weights, start=fmpq(1))

    def product(self, factors: Factors) -> Poly:
        """The value of some loops and closed pieces."""
        checkpoint()
        return math.prod(map(self._value, factors), start=ONE)

    def _value_of_factor(self, number: int) -> Poly:
        factor = self.linker.factors[number]
        if isinstance(factor, Closed):
            return scalar_in(self._normal((factor.piece,)))
        assert isinstance(factor, Loop)
        return self.ring.from_sympy(factor.size)

    def times(self, diagram: Diagram, scalar: Poly) -> Combination:
        return {term: coefficient * scalar for term, coefficient in self._normal(diagram).items()}

    def _normalised(self, diagram: Diagram) -> Combination:
        return self.normaliser.normalise(Graph(self.table, *diagram), ONE)

    def explicit(self, result: Combination, node: Node) -> np.ndarray | None:
        """A matrix entry by entry, if all its sizes and matrices are given."""
        terms = {term.open: coefficient for term, coefficient in result.items() if term.open is not None}
        if not all(map(self.normaliser.values.given, terms)):
            return None
        return self.normaliser.values.matrix(
            terms, (int(node.shape[0]), int(node.shape[1])), self.scalars.inexact
        )

    def formula(self, result: Combination, node: Node) -> sp.Expr:
        """A combination without random boxes, in SymPy."""
        if node.scalar:
            return self.ring.to_sympy(Poly.sum(result.values()))
        by_operator = defaultdict(list)
        for done, (term, coefficient) in enumerate(result.items()):
            checkpoint("Writing the formula", done, len(result))
            by_operator[read_back(Graph(self.table, *term.pieces))].append(coefficient)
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

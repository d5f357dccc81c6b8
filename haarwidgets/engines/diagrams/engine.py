"""The diagram engine: expand, average each diagram, and weigh the outcome."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from itertools import chain

import numpy as np
import sympy as sp
from flint import fmpq

from haarwidgets.algebra.heights import has_long_denominator
from haarwidgets.algebra.poly import ONE, Poly
from haarwidgets.algebra.ratio import Number, Ratio, check_terms
from haarwidgets.combinatorics.partitions import Partition, joined, roughly_partitions
from haarwidgets.engines.diagrams import averaging
from haarwidgets.engines.diagrams.expansion import Expansion, added
from haarwidgets.engines.diagrams.forecast import Forecast, Work
from haarwidgets.engines.diagrams.linking import LINKING, Factors, Linker, State, count_linkings, degrees
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.engines.diagrams.probing import Outcome, kinds
from haarwidgets.engines.diagrams.readback import read_back
from haarwidgets.engines.diagrams.settling import Combination, Normaliser, Term
from haarwidgets.engines.diagrams.traces import TraceFinder, Traces
from haarwidgets.engines.scalars import Scalars
from haarwidgets.model.polynomial import extents
from haarwidgets.model.tree import Average, Node, Random, total
from haarwidgets.work import (
    explore,
    guess,
    heaviest_first,
    paced,
    rehearsal,
    sample_of,
    scrambled,
    spend,
)

Types = tuple[tuple[Random, Partition], ...]
"""For each random object, the partition that decides its weight."""
Shape = tuple[sp.Expr, sp.Expr]

_EVALUATING = "Multiplying the matrices in every Weingarten term"
_FEW_AVERAGES = 8
_SUMMED = 30
_DEGREE_PER_PAIR = 3
"""Roughly what a pair of random factors adds to the common denominator of the weights."""
_PER_PRODUCT = 2500
"""Steps for each product of traces that a sample suggests: if hardly two are alike, that is too many."""


def pieces_of(term: Term) -> tuple[int, ...]:
    return term.closed if term.open is None else (term.open, *term.closed)


class Diagrams:
    def __init__(self, scalars: Scalars, noise: float | None = 0) -> None:
        """`noise` says how matrices of floats are multiplied: see `Values`."""
        self.scalars, self.ring = scalars, scalars.ring
        self.settler = Normaliser(scalars, noise)
        self.catalogue = self.settler.catalogue
        self.linker = Linker(self.catalogue)
        self.forecast = Forecast(self.catalogue, self.settler.values.given)
        self._split: Callable[[Term], tuple[list[Traces], Term]] = cache(TraceFinder(self.catalogue).split)
        self._work: Callable[[Term], Work] = cache(self._term_work)
        self._expansion = Expansion(scalars, self.settler, self.average)
        self.weight: Callable[[Types], Number] = cache(self._weight)
        self._factor: Callable[[int], Poly] = cache(self._gained)
        self._settled: Callable[[State], Combination] = cache(self._settle)

    def expand(self, root: Node) -> Combination:
        if len(averages := [node for node in root.walk() if isinstance(node, Average)]) > _FEW_AVERAGES:
            below = extents(root)
            for node in heaviest_first({node: below[node].degree ** 2 for node in averages}):
                self._expansion.expand(node, False)
        return self._expansion.expand(root, False)

    def work(self, integrand: Combination) -> float:
        """A guess at the steps to average `live` terms, and to write the result."""
        return sum(self._work(rest).rough for rest in {self._split(term)[1] for term in integrand})

    def live(self, integrand: Combination) -> Combination:
        """The terms whose random factors can be paired up."""
        explore(sum(10 + len(term.closed) for term in integrand), LINKING)
        return {t: c for t, c in integrand.items() if count_linkings(self.catalogue, pieces_of(t))}

    def _term_work(self, term: Term) -> Work:
        explore(60 + 15 * sum(len(self.catalogue.pieces[p].boxes) for p in pieces_of(term)), LINKING)
        return self.forecast.work(pieces_of(term))

    def average(self, integrand: Combination, shape: Shape | None = None) -> Combination:
        """`shape` is given if the result is to be written entry by entry."""
        integrand = self.live(integrand)
        works = {rest: self._work(rest) for _, rest in map(self._split, integrand)}
        spend(0, LINKING, ahead=sum(work.foreseen for work in works.values()))
        factors = defaultdict(list)
        for term in paced(scrambled(integrand)):
            traces, rest = self._split(term)
            factors[rest].append(integrand[term].scaled(math.prod(map(self._traced, traces), start=fmpq(1))))
        results = []
        for rest in heaviest_first({rest: work.rough for rest, work in works.items()}):
            factor = Poly.sum(factors[rest])
            outcomes = self.linked(rest, shape=shape)
            self._evaluate_pieces({gains for counts in outcomes.values() for gains in counts})
            for state, counts in outcomes.items():
                results.append(self.times(state, self._weighed(counts) * factor))
        return added(results)

    def _evaluate_pieces(self, outcomes: set[Factors]) -> None:
        """All in one loop, so that the first tells what the others will cost."""
        numbers = sorted(set().union(*outcomes))
        for number in heaviest_first({n: boxes for n in numbers if (boxes := self._boxes_in(n))}):
            self._factor(number)

    def _boxes_in(self, number: int) -> int:
        """The size of a gain that is a closed piece, and otherwise 0."""
        gain = self.linker.gains[number]
        return len(self.catalogue.pieces[gain[1]].boxes) if gain[0] == "piece" else 0

    def _traced(self, traces: Traces) -> Number:
        variable, plain, conjugated = traces
        assert variable.measure.traces
        self._demand_size(variable, sum(plain))
        return variable.measure.traces(plain, conjugated, self.scalars.size_of(variable))

    def _demand_size(self, variable: Random, pairs: int) -> None:
        if self.scalars.size_of(variable) is None:
            self.scalars.conditions.at_least(total(variable.rows), variable.measure.least_size(pairs))

    def linked(
        self, term: Term, tagged: bool = False, shape: Shape | None = None
    ) -> dict[State, dict[Factors, int]]:
        """The outcome of all linkings of one diagram, before their weights."""
        pieces = pieces_of(term)
        if not count_linkings(self.catalogue, pieces):
            return {}
        for variable, degree in degrees(self.catalogue, pieces).items():
            pairs = sum(degree) // 2
            variable.measure.check_order(pairs)
            self._foresee_weights(variable, pairs)
            self._demand_size(variable, pairs)
        graph = Graph(self.catalogue, *pieces)
        given = any(
            box.kind == "fixed" and box.key.value is not None for box in map(graph.box, graph.places())
        )
        glance = self._glance if given else None
        return averaging.average(self.linker, graph, tagged, glance, partial(self._rehearse, shape))

    def _foresee_weights(self, variable: Random, pairs: int) -> None:
        """In a sum of sizes, such as d + m, Weingarten functions are long when multiplied out."""
        size = self.ring.size(total(variable.rows))
        if (
            isinstance(size, Ratio)
            and sum(map(any, size.num.monoms())) > 1
            and variable.measure.least_size(pairs) > 1
        ):
            check_terms(terms := (size + 1).terms_of_power(_DEGREE_PER_PAIR * pairs))
            guess(12 * terms * roughly_partitions(pairs) ** 2, "Adding up the weights")

    def _glance(self, sample: list[Outcome]) -> None:
        """Refuse given matrices that are too large by their sizes alone, before the linking is probed."""
        numbers = filter(self._boxes_in, chain.from_iterable(gains for _, gains in sample))
        self.settler.values.foresee_scalars({self.linker.gains[number][1] for number in numbers})

    def _rehearse(self, shape: Shape | None, sample: list[Outcome]) -> None:
        """Evaluate one typical outcome, so that costly matrices are refused before the linking."""
        if not sample:
            return
        outcomes = [(state, tuple(sorted(filter(self._boxes_in, gains)))) for state, gains in sample]
        spend(0, LINKING, ahead=_PER_PRODUCT * kinds(own for _, own in outcomes))
        state, pieces = outcomes[0]
        sizes = {n: self._boxes_in(n) for _, own in outcomes for n in own}
        with rehearsal():
            with sample_of(kinds(state for state, _ in outcomes), _EVALUATING):
                array = self.explicit(self._settled(state), shape) if shape else None
            if pieces:
                largest = max(reversed(pieces), key=sizes.__getitem__)
                share = sum(sizes.values()) / len(sizes) / sizes[largest]
                with sample_of(share * kinds(n for _, own in outcomes for n in own), _EVALUATING):
                    self._factor(largest)
            for number in pieces:
                self._factor(number)
            with sample_of(kinds(outcomes), _EVALUATING):
                factor = self.product(pieces)
            if array is not None and array.dtype == object and len(entries := array[array.nonzero()]):
                writing = self.ring.writing_work([entries[0] * factor]) * len(entries)
                spend(0, "Writing the result", ahead=writing)
            if sizes:  # The longest product may be too large on its own.
                self._factor(max(sizes, key=sizes.__getitem__))
            if any(map(has_long_denominator, factor.terms.values())):  # And so may the sum.
                Poly.sum(self.product(own) for _, own in outcomes[:_SUMMED])

    def times(self, state: State, factor: Poly) -> Combination:
        return {term: coefficient * factor for term, coefficient in self._settled(state).items()}

    def split(self, gains: Factors) -> tuple[Types, Factors]:
        """What decides the weight, and the loops and closed pieces."""
        parts, rest = defaultdict(list), []
        for number in gains:
            kind, *details = self.linker.gains[number]
            if kind == "part":
                parts[details[0]].append(details[1])
            elif kind != "link":
                rest.append(number)
        types = sorted(
            ((variable, joined(*lengths)) for variable, lengths in parts.items()), key=lambda t: t[0].name
        )
        return tuple(types), tuple(rest)

    def product(self, gains: Factors) -> Poly:
        return math.prod(map(self._factor, gains), start=ONE)

    def _weighed(self, counts: dict[Factors, int]) -> Poly:
        spend(40 * len(counts), "Adding up the weights")
        weights: dict[Factors, Number] = defaultdict(fmpq)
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
        kind, detail = self.linker.gains[number]
        return self.ring.from_sympy(detail) if kind == "loop" else Poly.sum(self._settled((detail,)).values())

    def _settle(self, state: State) -> Combination:
        return self.settler.settle(Graph(self.catalogue, *state), ONE)

    def explicit(self, result: Combination, shape: Shape) -> np.ndarray | None:
        """A matrix entry by entry, if all its sizes and matrices are given."""
        terms = {term.open: coefficient for term, coefficient in result.items() if term.open is not None}
        if not all(map(self.settler.values.given, terms)):
            return None
        return self.settler.values.matrix(terms, (int(shape[0]), int(shape[1])), self.scalars.inexact)

    def formula(self, result: Combination, node: Node) -> sp.Expr:
        """A combination without random boxes, in SymPy."""
        if node.scalar:
            return self.ring.to_sympy(Poly.sum(result.values()))
        spend(1000 * len(result), "Writing the formula")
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

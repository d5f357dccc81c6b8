"""Derive the steps of a calculation."""

from collections import Counter, defaultdict
from typing import Any

import sympy as sp

from haarwidgets.algebra import ratio
from haarwidgets.algebra.poly import Poly
from haarwidgets.engines.diagrams.engine import Diagrams, Types, pieces_of
from haarwidgets.engines.diagrams.expansion import added
from haarwidgets.engines.diagrams.linking import Factors, count_linkings, degrees
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.engines.diagrams.settling import Combination, Term
from haarwidgets.engines.entries import Entries
from haarwidgets.engines.estimates import entry_work
from haarwidgets.engines.scalars import EngineNotApplicable, Scalars
from haarwidgets.errors import TooLargeError
from haarwidgets.limits import limits
from haarwidgets.model.polynomial import as_polynomial
from haarwidgets.model.problem import Problem
from haarwidgets.model.tree import Average, Node, Random
from haarwidgets.results.pictures import describe_links, picture_of, picture_of_outcome
from haarwidgets.results.steps import Group, Steps, Summand, method_in_words
from haarwidgets.work import budget

_MOST_DIAGRAMS, _MOST_LISTED, _HIGHEST_DRAWN, _MOST_MONOMIALS = 12, 1300, 3, 30


def explain(problem: Problem, value: sp.Expr) -> Steps:
    root = as_polynomial(problem.root)
    if not any(node.random for node in root.walk()):
        return Steps("Nothing in the integrand is random, so it is its own average.", [], [], value)
    for method in (_by_weingarten_sums, _by_monomials):
        try:
            with budget():
                if steps := method(problem, root, value):
                    return steps
        except (EngineNotApplicable, TooLargeError):
            continue
    return Steps("There are too many Weingarten terms to list them.", [], [], value)


def _by_weingarten_sums(problem: Problem, root: Node, value: sp.Expr) -> Steps | None:
    diagrams = Diagrams(Scalars(problem))
    integrand = diagrams.expand(root.children[0] if isinstance(root, Average) else root)
    live = diagrams.live(integrand)
    if (
        len(live) > _MOST_DIAGRAMS
        or sum(diagrams.forecast.work(pieces_of(t)).rough for t in live) > limits.work / 5
    ):
        return None
    random = {node.name: node.measure for node in root.walk() if isinstance(node, Random)}
    summary = method_in_words(list(random.values()))
    if vanishing := len(integrand) - len(live):
        summary += f" Of its {len(integrand)} products, {vanishing} cannot be paired up, and give 0."
    summands = [_summand(diagrams, root, term, factor) for term, factor in live.items()]
    return Steps(
        summary if live else "The random factors cannot be paired up, so the average is 0.",
        summands,
        [],
        value,
    )


def _summand(diagrams: Diagrams, root: Node, term: Term, factor: Poly) -> Summand:
    catalogue, ring = diagrams.catalogue, diagrams.ring
    terms = count_linkings(catalogue, pieces_of(term))
    highest = max(map(sum, degrees(catalogue, pieces_of(term)).values()), default=0)
    listed = terms <= _MOST_LISTED and highest <= 2 * _HIGHEST_DRAWN
    graph = Graph(catalogue, *pieces_of(term))
    members: dict[tuple[Types, Any], list[tuple[Any, Any, int, Combination]]] = defaultdict(list)
    for state, counts in diagrams.linked(term, tagged=listed).items():
        for gains, count in counts.items():
            types, rest = diagrams.split(gains)
            outcome = diagrams.times(state, diagrams.product(rest).scaled(count))
            outcome = {key: poly for key, poly in outcome.items() if poly}
            members[types, (state, rest, count) if listed and outcome else bool(outcome)].append(
                (state, gains, count, outcome)
            )
    groups = []
    for (types, _), alike in members.items():
        alike.sort(key=lambda member: listed and _in_words(diagrams, graph, member[1]).replace("id", " "))
        links = [[diagrams.linker.gains[number] for number in gains] for _, gains, _, _ in alike]
        signed = any(variable.measure.twisted for variable, _ in types)
        drawn = listed and alike[0][3]
        groups.append(
            Group(
                {variable.name: shape for variable, shape in types},
                len(alike) if listed else None if signed else sum(count for _, _, count, _ in alike),
                ratio.to_sympy(diagrams.weight(types), ring.sizes),
                diagrams.formula(added(outcome for *_, outcome in alike), root),
                [describe_links(graph, gains) for gains in links] if listed else [],
                (picture_of(graph, links[0]), picture_of_outcome(catalogue, alike[0][0], links[0]))
                if drawn
                else None,
            )
        )
    groups.sort(
        key=lambda group: (
            group.contribution in (0, sp.ZeroMatrix(*root.shape)),
            list(group.types.values()),
            [pair.replace("id", " ") for pair in group.pairs],
        )
    )
    return Summand(
        ring.to_sympy(factor), terms, groups, picture_of(graph, []) if highest <= 4 * _HIGHEST_DRAWN else None
    )


def _in_words(diagrams: Diagrams, graph: Graph, gains: Factors) -> str:
    return describe_links(graph, [diagrams.linker.gains[number] for number in gains])


def _by_monomials(problem: Problem, root: Node, value: sp.Expr) -> Steps | None:
    if entry_work(root) > limits.work:
        return None
    entries = Entries(Scalars(problem))
    entries.integrate(root)
    sums = entries.sums
    monomials = []
    for monomial, integral in list(sums.integrals.items())[:_MOST_MONOMIALS]:
        factors = []
        for number, count in Counter(monomial).items():
            node, entry = sums.entries[number]
            element = sp.MatrixSymbol(node.name, *node.shape)[sums.indices[number]]
            factors.append((sp.conjugate(element) if entry.conjugated else element) ** count)
        monomials.append((sp.Mul(*factors), ratio.to_sympy(integral, entries.ring.sizes)))
    count = len(sums.integrals)
    summary = (
        "The integrand is expanded into entries. Monomials that a phase on a row or a column would change "
        f"vanish at once. That leaves {count:,}, each integrated by a closed form or a recursion"
    )
    return Steps(
        summary + (f"; the first {_MOST_MONOMIALS} follow." if count > _MOST_MONOMIALS else "."),
        [],
        monomials,
        value,
    )

"""Derive the steps of a calculation."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra import ratio
from haarwidgets.algebra.poly import Poly
from haarwidgets.engines import plan
from haarwidgets.engines.compute import after_rules
from haarwidgets.engines.diagrams.coincidences import Coincidences
from haarwidgets.engines.diagrams.engine import Diagrams, Types
from haarwidgets.engines.diagrams.linking import Diagram, Factor, count_linkings, degrees
from haarwidgets.engines.diagrams.network import Graph
from haarwidgets.engines.diagrams.normalising import Combination, Term, added
from haarwidgets.engines.entries import Entries
from haarwidgets.engines.fixed_parts import with_fixed_parts_worked_out, with_numeric_sums_written_out
from haarwidgets.engines.scalars import EngineNotApplicable, Scalars
from haarwidgets.errors import TooLargeError
from haarwidgets.limits import deadline
from haarwidgets.measures.finite import FiniteGroup
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.model.problem import Problem
from haarwidgets.model.tree import Average, Node, Random
from haarwidgets.results.pictures import describe_links, picture_of, picture_of_outcome
from haarwidgets.results.steps import Group, Steps, Summand, method_in_words

_MOST_DIAGRAMS, _MOST_LISTED, _HIGHEST_DRAWN, _MOST_MONOMIALS = 12, 1300, 3, 30
_SECONDS = 10
"""The time that each way to list the steps gets. Less will do where a sum over a group explains it too."""


class _Outcome(NamedTuple):
    """What some linkings leave: a diagram and scalar factors, in so many ways, and their value together."""

    diagram: Diagram
    factors: list[Factor]
    ways: int
    value: Combination


def explain(problem: Problem, value: sp.Expr) -> Steps:
    """The Weingarten sums behind a value or, if they are too long, the integrals of its monomials."""
    problem, root, reasons = after_rules(problem)
    if not any(node.random for node in root.walk()):
        nothing = "Nothing in the integrand is random, so it is its own average."
        return Steps(" ".join(reasons) or nothing, [], [], value)
    steps = _by_first_method(problem, root, value)
    return replace(steps, summary=" ".join([*reasons, steps.summary]))


def _by_first_method(problem: Problem, root: Node, value: sp.Expr) -> Steps:
    listed = plan.listed_groups(problem, root)
    for method in (_by_weingarten_sums, _by_monomials):
        try:
            with deadline(_SECONDS / 20 if listed else _SECONDS):
                if steps := method(problem, root, value):
                    return steps
        except (EngineNotApplicable, TooLargeError):
            continue
    sums = [
        f"The average over {node.name} is a sum over {node.measure.count(int(node.shape[0])):,} matrices."
        for node in listed or problem.random.values()
        if isinstance(node.measure, FiniteGroup)
        and (listed or (node.measure.on_qubits and node.shape[0] in (2, 4)))
    ]
    return Steps(" ".join(sums) or "There are too many Weingarten terms to list them.", [], [], value)


def _by_weingarten_sums(problem: Problem, root: Node, value: sp.Expr) -> Steps | None:
    diagrams = Diagrams(Scalars(problem), problem.assumptions)
    root = with_fixed_parts_worked_out(diagrams.scalars, root)
    integrand = diagrams.expand(root.matrix if isinstance(root, Average) else root)
    random = [
        node.measure
        for node in {node.name: node for node in root.walk() if isinstance(node, Random)}.values()
    ]
    linked = [measure for measure in random if isinstance(measure, PairingMeasure)]
    sentences, coincidences = [], diagrams.coincidences(integrand)
    for own in coincidences:
        sentences.append(
            f"The factors of {own.variable.name} are sorted by which are the same entry. {own.measure.rule}"
        )
        if own is coincidences[-1] and not linked:
            sentences.append("A term's type has a 1 for each different entry.")
            return Steps(" ".join(sentences), [_by_entries_met(diagrams, root, own, integrand)], [], value)
        integrand = own.average(integrand)
    sentences += [
        f"Up to degree {measure.highest_order}, the {type(measure).__name__} group has Haar's averages."
        for measure in linked
        if measure.on_qubits
    ]
    paired = diagrams.nonvanishing(integrand)
    if len(paired) > _MOST_DIAGRAMS:
        return None
    for term in paired:
        diagrams.admit(term)
    summary = " ".join([*dict.fromkeys(sentences), method_in_words(linked)])
    if vanishing := len(integrand) - len(paired):
        summary += f" Of its {len(integrand)} products, {vanishing} cannot be paired up, and give 0."
    summands = [_summand(diagrams, root, term, factor) for term, factor in paired.items()]
    return Steps(
        summary if paired else "The random factors cannot be paired up, so the average is 0.",
        summands,
        [],
        value,
    )


def _by_entries_met(diagrams: Diagrams, root: Node, own: Coincidences, integrand: Combination) -> Summand:
    """A group for each number of different entries of a permutation or of phases."""
    groups = [
        Group(
            {own.variable.name: (1,) * count},
            None,
            ratio.to_sympy(weight, diagrams.ring.sizes),
            diagrams.formula(part, root),
            [],
            None,
        )
        for count, (weight, part) in own.by_entries(integrand).items()
    ]
    return Summand(sp.S.One, None, groups, None)


def _summand(diagrams: Diagrams, root: Node, term: Term, factor: Poly) -> Summand:
    table, ring = diagrams.table, diagrams.ring
    terms = count_linkings(table, term.pieces)
    highest = max(map(sum, degrees(table, term.pieces).values()), default=0)
    listed = terms <= _MOST_LISTED and highest <= 2 * _HIGHEST_DRAWN
    graph = Graph(table, *term.pieces)
    members: dict[tuple[Types, object], list[_Outcome]] = defaultdict(list)
    for diagram, counts in diagrams.linked(term, listed).items():
        for numbers, count in counts.items():
            types, rest = diagrams.split(numbers)
            value = added([diagrams.times(diagram, diagrams.product(rest).scaled(count))])
            outcome = _Outcome(diagram, [diagrams.linker.factors[number] for number in numbers], count, value)
            members[types, (diagram, rest, count) if listed and value else bool(value)].append(outcome)
    groups = []
    for (types, _), alike in members.items():
        alike.sort(key=lambda outcome: describe_links(graph, outcome.factors).replace("id", " "))
        first, signed = alike[0], any(variable.measure.twisted for variable, _ in types)
        pictures = None
        if listed and first.value:
            pictures = (
                picture_of(graph, first.factors),
                picture_of_outcome(table, first.diagram, first.factors),
            )
        groups.append(
            Group(
                {variable.name: shape for variable, shape in types},
                len(alike) if listed else None if signed else sum(outcome.ways for outcome in alike),
                ratio.to_sympy(diagrams.weight(types), ring.sizes),
                diagrams.formula(added(outcome.value for outcome in alike), root),
                [describe_links(graph, outcome.factors) for outcome in alike] if listed else [],
                pictures,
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


def _by_monomials(problem: Problem, root: Node, value: sp.Expr) -> Steps | None:
    entries = Entries(Scalars(problem))
    entries.matrix(Average(with_numeric_sums_written_out(root)))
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
    finite = any(isinstance(node.measure, FiniteGroup) for node, _ in sums.entries.values())
    summary = "The integrand is expanded into entries. " + (
        f"That gives {count:,} monomials, each averaged over the elements of the group"
        if finite
        else "Monomials that a phase on a row or a column would change vanish at once. "
        f"That leaves {count:,}, each integrated by a closed form or a recursion"
    )
    return Steps(
        summary + (f"; the first {_MOST_MONOMIALS} follow." if count > _MOST_MONOMIALS else "."),
        [],
        monomials,
        value,
    )

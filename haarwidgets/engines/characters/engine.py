"""Put its value in the place of each part of an integrand that a rule covers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

import sympy as sp

from haarwidgets.algebra.poly import ONE, Poly
from haarwidgets.engines.characters import determinants, expectations, exponential, moduli, orbits, traces
from haarwidgets.engines.characters.fixed import FixedParts
from haarwidgets.engines.characters.monomials import Determinant, Factor, Monomial, Polar
from haarwidgets.engines.scalars import EngineNotApplicable
from haarwidgets.model import tree
from haarwidgets.model.problem import Problem
from haarwidgets.model.tree import Node

T = TypeVar("T")


class Rule(NamedTuple):
    average: Callable[[FixedParts, Monomial], Poly | None]
    """None if the monomial is not of its family."""
    reason: str


RULES = [
    Rule(
        moduli.of_moduli,
        "This is the Beta integral. A row, a column or a state is uniform on the unit sphere, so the squared "
        "moduli of its entries have a Dirichlet law, and their phases are uniform and independent.",
    ),
    Rule(
        expectations.of_expectation,
        "This is a moment of z = ⟨ψ|X|ψ⟩. The average of ψψ† on n factors is a multiple of the symmetric "
        "projector, so E z^p z̄^q is p! q!/(d (d + 1) … (d + p + q − 1)) times the coefficient of s^p t^q in "
        "1/det(1 − sX − tX†).",
    ),
    Rule(
        orbits.of_traces,
        "This is a character expansion. A product of traces of powers is Σ χ^λ s_λ over the Young diagrams λ "
        "with at most d rows, and by Schur's lemma E s_λ(U A U† B) = s_λ(A) s_λ(B)/s_λ(I).",
    ),
    Rule(
        exponential.of_exponential,
        "This is the Harish-Chandra–Itzykson–Zuber integral. The expansion of exp(t tr(U A U† B)) in "
        "characters sums to det(exp(t aᵢ bⱼ)) over the Vandermonde determinants of the eigenvalues.",
    ),
    Rule(
        traces.of_symbolic_powers,
        "This is the theorem of Diaconis and Shahshahani. tr(U^k) is a signed sum of the characters of the "
        "hooks with k cells. Those are orthonormal, and min(k, d) of them have at most d rows.",
    ),
    Rule(
        traces.of_real_traces,
        "This is Weyl's integration formula. The integrand depends only on the eigenvalues, so its average "
        "is the constant term of its product with their density.",
    ),
    Rule(
        determinants.of_determinants,
        "This is Heine's identity. The integrand is Π f(z) over the eigenvalues, so by Weyl's formula its "
        "average is a determinant of the Fourier coefficients of f. For powers of |det(I − U)| that is the "
        "product of Keating and Snaith.",
    ),
]


class Applied(NamedTuple):
    problem: Problem
    """What is left to average, with the conditions of the rules."""
    reasons: list[str]
    """Why each rule holds. It is empty if none applies."""


def with_rules_applied(problem: Problem) -> Applied:
    engine = _Engine(problem)

    def inner(node: Node) -> Node:
        if not isinstance(node, tree.Average) or node.random:
            return node
        rest = engine.averaged(node.matrix)
        return node if rest is node.matrix else tree.Average(rest) if rest.random else rest

    root = engine.averaged(tree.rebuilt(problem.root, inner))
    if not engine.used:
        return Applied(problem, [])
    scalars = engine.fixed.scalars
    problem = replace(problem, root=root, conditions=scalars.conditions, inexact=scalars.inexact)
    return Applied(problem, [rule.reason for rule in RULES if rule in engine.used])


class _Engine:
    def __init__(self, problem: Problem) -> None:
        self.fixed = FixedParts(problem)
        self.used: set[Rule] = set()

    def averaged(self, node: Node) -> Node:
        """A node with the same average. Terms go one by one, and so do independent factors."""
        if isinstance(node, tree.Sum | tree.IndexSum) and node.random:
            return node.with_children(self.averaged)
        factors, values = list(_factors(node)), []
        for group in _independent(factors, lambda factor: factor.random):
            if all(own.scalar and own.random for own in group) and (value := self._value(group)) is not None:
                factors = [own for own in factors if own not in group]
                values.append(tree.Scalar(value))
        parts = (*values, *factors)
        return node if not values else parts[0] if len(parts) == 1 else tree.Kron(parts)

    def _value(self, factors: list[Node]) -> sp.Expr | None:
        """The average of a product, if rules cover all its monomials. If not, they leave no condition."""
        fixed, used, terms = self.fixed, set(), []
        before = fixed.conditions.copy()
        try:
            for monomial, coefficient in Polar(fixed).monomials(tree.Kron(tuple(factors))).items():
                term = ONE
                for group in _independent(monomial, _random_in):
                    value, rule = self._by_first_rule(tuple(group))
                    term *= value
                    used.add(rule)
                terms.append(term * fixed.ring.from_sympy(coefficient))
        except EngineNotApplicable:
            fixed.scalars.conditions = before
            return None
        self.used |= used
        return fixed.ring.to_sympy(Poly.sum(terms))

    def _by_first_rule(self, monomial: Monomial) -> tuple[Poly, Rule]:
        for rule in RULES:
            if (value := rule.average(self.fixed, monomial)) is not None:
                return value, rule
        raise EngineNotApplicable


def _factors(node: Node) -> Iterator[Node]:
    if isinstance(node, tree.Kron) and node.random:
        for factor in node.factors:
            yield from _factors(factor)
    else:
        yield node


def _random_in(factor: Factor) -> frozenset[str]:
    if isinstance(factor.atom, Determinant):
        return factor.atom.matrix.random
    return frozenset().union(*(letter.node.random for letter in factor.atom.word))


def _independent(factors: Iterable[T], names: Callable[[T], frozenset[str]]) -> list[list[T]]:
    """The factors in groups that share no random object."""
    groups: dict[frozenset[str], list[T]] = {}
    for factor in factors:
        met = [own for own in groups if own & names(factor)]
        members = [other for own in met for other in groups.pop(own)]
        groups[names(factor).union(*met)] = [*members, factor]
    return list(groups.values())

"""Put simpler random objects in the place of those whose measure is defined by another."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, reduce
from itertools import count
from typing import NamedTuple

import sympy as sp

from haarwidgets.limits import checkpoint
from haarwidgets.measures.gaussian import Ginibre
from haarwidgets.measures.special import Special
from haarwidgets.measures.unitary import State
from haarwidgets.measures.wishart import Density, Gram
from haarwidgets.model import tree
from haarwidgets.model.columns import columns_used
from haarwidgets.model.polynomial import as_polynomial
from haarwidgets.model.problem import Problem
from haarwidgets.model.tree import Node, Random, total

Degrees = set[tuple[int, int]]
"""For each term, how often a random object occurs, and how often its conjugate."""


class Prepared(NamedTuple):
    problem: Problem
    """With the conditions under which the stand-ins serve."""
    root: Node
    reasons: list[str]
    """A sentence for each stand-in."""


def prepared(problem: Problem) -> Prepared:
    """The integrand as a polynomial in objects whose moments the engines know."""
    if not any(node.measure.derived for node in problem.random.values()):
        return Prepared(problem, as_polynomial(problem.root), [])
    own = _StandIns(problem)
    root = as_polynomial(_in_each_average(tree.rebuilt(problem.root, _determinant_of_one), own.each_choice))
    own.names |= {node.name for node in root.walk() if isinstance(node, Random)}
    root = _in_each_average(tree.rebuilt(root, own.factored), own.in_larger_group)
    return Prepared(replace(problem, conditions=own.conditions), root, list(dict.fromkeys(own.reasons)))


def _determinant_of_one(node: Node) -> Node:
    special = isinstance(node, tree.Determinant) and isinstance(
        getattr(node.matrix, "measure", None), Special
    )
    return tree.Scalar(sp.S.One) if special else node


def _in_each_average(root: Node, change: Callable[[Node, Random], Node]) -> Node:
    """Change the operand of each average, and the whole, for each object that is averaged over there."""

    def changed(operand: Node, names: frozenset[str]) -> Node:
        objects = [node for node in operand.walk() if isinstance(node, Random) and node.name in names]
        return reduce(change, objects, operand)

    def inner(node: Node) -> Node:
        if not isinstance(node, tree.Average):
            return node
        return node.with_children(lambda operand: changed(operand, operand.random - node.random))

    return changed(tree.rebuilt(root, inner), root.random)


def _put(root: Node, old: Random, new: Node) -> Node:
    """The tree with `new` for `old`, except inside an average over `old`."""

    @cache
    def put(node: Node) -> Node:
        checkpoint()
        return new if node is old else node.with_children(put) if old.name in node.random else node

    return put(root)


def _fitted(matrix: Node, place: Node) -> Node:
    """The matrix with the tensor factors of its place."""
    if (matrix.rows, matrix.columns) == (place.rows, place.columns):
        return matrix
    firsts = (sp.S.One if side else None for side in (place.rows, place.columns))
    return tree.Block(place.rows, place.columns, matrix, *firsts)


class _StandIns:
    def __init__(self, problem: Problem) -> None:
        self.conditions = problem.conditions.copy()
        self.reasons: list[str] = []
        self.names = set(problem.meanings)

    def each_choice(self, operand: Node, variable: Random) -> Node:
        if not isinstance(variable, tree.Choice):
            return operand
        number = len(variable.choices)
        self.reasons.append(f"The average over {variable.name} is the mean over its {number} values.")
        terms = tuple(_put(operand, variable, _fitted(choice, variable)) for choice in variable.choices)
        return tree.mean(terms)

    def factored(self, node: Node) -> Node:
        if isinstance(node, tree.Average):  # By now it is over everything, whatever that is called.
            return tree.Average(node.matrix)
        if not (isinstance(node, Random) and isinstance(node.measure, Gram)):
            return node
        rows, inner = node.measure.sizes
        if isinstance(node.measure, Density):
            state = Random(rows + inner, (), self._new_name("psi"), State(rows + inner))
            self.reasons.append(f"{node.name} is a partial trace of the Haar unit vector {state.name}.")
            traced = tuple(range(len(rows), len(state.rows)))
            return tree.PartialTrace(rows, rows, tree.Product(state, tree.adjoint(state)), state.rows, traced)
        factor = Random(rows, inner, self._new_name("G"), Ginibre(rows, inner))
        self.reasons.append(
            f"{node.name} is {factor.name} {factor.name}† for a Ginibre matrix {factor.name}."
        )
        return tree.Product(factor, tree.adjoint(factor))

    def _new_name(self, stem: str) -> str:
        name = next(name for k in count() if (name := f"{stem}_{k}" if k else stem) not in self.names)
        self.names.add(name)
        return name

    def in_larger_group(self, operand: Node, variable: Random) -> Node:
        if not isinstance(measure := variable.measure, Special):
            return operand
        size, degrees = total(variable.rows), _degrees(operand, variable)
        # While one column is not looked at, it can take up the determinant.
        used = columns_used(operand).get(variable)
        order = min(max(measure.order(*pair) for pair in degrees), len(used) if used else math.inf)
        larger = replace(variable, measure=measure.larger(variable.rows))
        operand = _put(operand, variable, larger)
        self.reasons.append(measure.rule.format(name=variable.name))
        if self.conditions.at_least(size, int(order) + 1):
            when = f"for n > {order}" if order else "at any size"
            self.reasons.append(f"Here the determinant of {variable.name} plays no part {when}.")
            return operand
        determinant = tree.Determinant(larger)
        bases = {True: determinant if measure.real else tree.Conjugate(determinant), False: determinant}
        powers = {k for pair in degrees for k in measure.powers(*pair, int(size))} or {0}
        terms = [
            tree.Kron((operand, tree.Power(bases[k > 0], abs(k)))) if k else operand for k in sorted(powers)
        ]
        return tree.Sum(tuple(terms))


def _degrees(root: Node, variable: Random) -> Degrees:
    def times(left: Degrees, right: Degrees) -> Degrees:
        checkpoint()
        return {(p + r, q + s) for p, q in left for r, s in right}

    found: dict[Node, Degrees] = {}
    for node in root.walk():
        below = [found[child] for child in node.children]
        match node:
            case _ if variable.name not in node.random:
                found[node] = {(0, 0)}
            case Random():
                found[node] = {(1, 0)}
            case tree.Conjugate():
                found[node] = {(q, p) for p, q in below[0]}
            case tree.Product() | tree.Kron():
                found[node] = reduce(times, below)
            case tree.Power():
                found[node] = reduce(times, below * node.exponent)
            case tree.Determinant():
                found[node] = reduce(times, below * int(node.matrix.shape[0]))
            case _:
                found[node] = set().union(*below)
    return found[root]

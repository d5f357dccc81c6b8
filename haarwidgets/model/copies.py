"""Rewrite sums and partial averages by copying their operands."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import sympy as sp

from haarwidgets.errors import NotPolynomialError
from haarwidgets.limits import check_limit, checkpoint
from haarwidgets.model import tree
from haarwidgets.model.tree import Node


def with_sums_written_out(root: Node) -> Node:
    """The tree with a term for each value of each index. Their ranges must be numeric."""

    def written_out(node: Node) -> Node:
        if not isinstance(node, tree.IndexSum):
            return node
        size = int(tree.total(node.space))
        check_limit("terms", size * node.length, "Written out, this sum has {} parts", "Lower the size.")
        return tree.Sum(tuple(_at_index(node.matrix, node.index, k) for k in range(1, size + 1)))

    return tree.rebuilt(root, written_out) if any(isinstance(n, tree.IndexSum) for n in root.walk()) else root


def _at_index(root: Node, index: str, value: int) -> Node:
    def put_in(node: Node) -> Node:
        if isinstance(node, tree.Basis) and node.index == index:
            return tree.Selector(node.rows, (), sp.Integer(value))
        return tree.product(node.left, node.right) if isinstance(node, tree.Product) else node

    checkpoint()
    return tree.rebuilt(root, put_in)


def is_partial_average(node: Node) -> bool:
    return isinstance(node, tree.Average) and bool(node.random)


def is_nonlinear_in_partial_average(root: Node) -> bool:
    """Whether an average over some names only stands under a function that is no polynomial."""
    holders = tree.holders(root, is_partial_average)
    functions = tree.Norm | tree.Apply | tree.GeneralPower | tree.Inverse | tree.Determinant
    return any(
        node.random and (isinstance(node, functions) or (isinstance(node, tree.Power) and node.exponent < 0))
        for node in holders
    )


def without_partial_averages(root: Node, copies: int = 1) -> Node:
    """Replace each average over some names only by its operand, with new independent objects for them.

    That keeps the average of a polynomial: E_V[E_U[f(U, V)]²] = E[f(U₁, V) f(U₂, V)]. Under any other
    function it does not, and only the mean of many `copies` comes near.
    """
    holders = tree.holders(root, is_partial_average)
    names = {node.name for node in root.walk() if isinstance(node, tree.Random)}
    serial = count(1)

    def renamed(over: frozenset[str]) -> Callable[[Node], Node]:
        number = next(k for k in serial if not any(f"{name}_{k}" in names for name in over))

        def rename(node: Node) -> Node:
            if isinstance(node, tree.Random) and node.name in over:
                return replace(node, name=f"{node.name}_{number}")
            return tree.Average(node.matrix) if isinstance(node, tree.Average) else node

        return rename

    def separated(node: Node) -> Node:
        checkpoint()
        match node:
            case _ if node not in holders:
                return node
            case tree.Average(over=frozenset() as over) if node.random:
                terms = tuple(tree.rebuilt(separated(node.matrix), renamed(over)) for _ in range(copies))
                return tree.mean(terms) if copies > 1 else terms[0]
            case tree.Average():
                return tree.Average(separated(node.matrix))
            case tree.Power() if node.random and node.exponent > 0:
                return tree.Kron(tuple(separated(node.base) for _ in range(node.exponent)))
            case tree.Determinant() if node.random and copies == 1:
                raise NotPolynomialError(
                    "The determinant of an average over some names has no exact method.", node.span
                )
        return node.with_children(separated)

    return separated(root)

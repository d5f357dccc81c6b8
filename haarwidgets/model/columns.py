"""Find which columns of its random matrices an integrand looks at."""

from collections.abc import Callable
from functools import cache

import sympy as sp

from haarwidgets.model import tree
from haarwidgets.model.tree import Node, Random, Space, total

Run = tuple[Space, sp.Expr | None]
"""Neighbouring rows or columns: their size and the first of them, from 1."""


def narrowed(root: Node) -> Node:
    """The same tree with entries and blocks taken as early as can be: (A U)[1,2] is A[1,:] U[:,2]."""

    def whole(space: Space) -> Run:
        return space, sp.S.One if space else None

    def within(inner: Run, first: sp.Expr | None) -> Run:
        return inner[0], first if inner[1] is None else inner[1] + first - 1

    def block(node: Node, rows: Run, columns: Run) -> Node:
        match node:
            case _ if (rows, columns) == (whole(node.rows), whole(node.columns)):
                return node
            case tree.Block():
                return taken(node.matrix, within(rows, node.first_row), within(columns, node.first_column))
            case tree.Transpose():
                return tree.transpose(taken(node.matrix, columns, rows))
            case tree.Conjugate() | tree.Sum():
                return node.with_children(lambda child: taken(child, rows, columns))
            case tree.Product(left, right):
                return tree.Product(
                    taken(left, rows, whole(left.columns)), taken(right, whole(right.rows), columns)
                )
            case tree.Kron() if sum(not factor.scalar for factor in node.factors) == 1:
                return node.with_children(
                    lambda child: child if child.scalar else taken(child, rows, columns)
                )
        return tree.Block(rows[0], columns[0], node, rows[1], columns[1])

    def pushed(node: Node) -> Node:
        if not isinstance(node, tree.Block):
            return node
        return taken(node.matrix, (node.rows, node.first_row), (node.columns, node.first_column))

    taken: Callable[[Node, Run, Run], Node] = cache(block)
    return tree.rebuilt(root, pushed)


def columns_used(root: Node) -> dict[Random, set[int]]:
    """The columns, from 0, of each random matrix that occurs only in blocks with numbered columns."""
    root = narrowed(root)
    used: dict[Random, set[int]] = {}
    whole = {root}
    for node in root.walk():
        if isinstance(node, tree.Block) and isinstance(node.matrix, Random) and (run := columns_of(node)):
            used.setdefault(node.matrix, set()).update(run)
        else:
            whole.update(node.children)
    return {node: columns for node, columns in used.items() if node not in whole}


def columns_of(block: tree.Block) -> range | None:
    """Those that a block takes, if they are numbered."""
    first, count = block.first_column, total(block.columns)
    if first is None or not (first.is_Integer and count.is_Integer):
        return None
    return range(int(first) - 1, int(first + count) - 1)

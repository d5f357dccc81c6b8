"""Find which columns of its random matrices an integrand looks at."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import sympy as sp

from haarwidgets.measures.measure import COLUMN, ROW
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

    def times(left: Node, right: Node) -> Node:
        """A product with a basis vector is a block. One with |a⟩⟨b| meets each vector on its own."""
        if not left.columns:
            return tree.Product(left, right)
        if (start := _basis_vector(right)) is not None:
            return taken(left, whole(left.rows), ((), start))
        if (start := _basis_vector(left)) is not None:
            return taken(right, ((), start), whole(right.columns))
        if isinstance(right, tree.Product) and not right.left.columns:
            return tree.Product(times(left, right.left), right.right)
        if isinstance(left, tree.Product) and not left.left.columns:
            return tree.Product(left.left, times(left.right, right))
        return tree.Product(left, right)

    def pushed(node: Node) -> Node:
        if isinstance(node, tree.Product):
            return times(node.left, node.right)
        if not isinstance(node, tree.Block):
            return node
        return taken(node.matrix, (node.rows, node.first_row), (node.columns, node.first_column))

    taken: Callable[[Node, Run, Run], Node] = cache(block)
    return tree.rebuilt(root, pushed)


def _basis_vector(node: Node) -> sp.Expr | None:
    """Which basis vector a row or a column is, from 1, if it is one."""
    match node:
        case tree.Selector(columns=()):
            return node.start
        case tree.Transpose() | tree.Conjugate():
            return _basis_vector(node.matrix)
        case tree.Kron() if not (node.rows and node.columns):
            place = sp.S.Zero
            for factor in node.factors:
                if (start := _basis_vector(factor)) is None:
                    return None
                place = place * total(factor.rows + factor.columns) + start - 1
            return place + 1
    return None


def columns_used(root: Node, side: int = COLUMN) -> dict[Random, set[int]]:
    """The columns (or rows), from 0, of each random matrix that occurs only in blocks with numbered ones."""
    root = narrowed(root)
    used: dict[Random, set[int]] = {}
    whole = {root}
    for node in root.walk():
        if (
            isinstance(node, tree.Block)
            and isinstance(node.matrix, Random)
            and (run := _numbered(node, side))
        ):
            used.setdefault(node.matrix, set()).update(run)
        else:
            whole.update(node.children)
    return {node: columns for node, columns in used.items() if node not in whole}


def _numbered(block: tree.Block, side: int) -> range:
    """The rows or the columns that a block takes; none unless they are numbered."""
    first, count = (block.first_row, block.first_column)[side], block.shape[side]
    if first is None or not (first.is_Integer and count.is_Integer):
        return range(0)
    return range(int(first) - 1, int(first + count) - 1)


def with_fewer_columns(root: Node) -> Node:
    """For sampling: a random matrix of which only some columns or rows are used has no others."""
    used = [(side, *pair) for side in (COLUMN, ROW) for pair in columns_used(root, side).items()]
    drawn: dict[Node, tuple[Random, int, list[int]]] = {}
    for side, node, lines in used:
        measure = node.measure
        if measure.draws_columns and (
            side == COLUMN or (measure.columns_alike and node.rows == node.columns)
        ):
            kept = sorted(lines) if measure.columns_alike else list(range(max(lines) + 1))
            if len(kept) < (len(drawn[node][2]) if node in drawn else total(node.columns)):
                drawn[node] = replace(node, columns=(sp.Integer(len(kept)),)), side, kept

    def from_fewer(node: Node) -> Node:
        if not (isinstance(node, tree.Block) and node.matrix in drawn):
            return node
        matrix, side, kept = drawn[node.matrix]
        first = sp.Integer(kept.index(_numbered(node, side)[0]) + 1)
        if side == COLUMN:
            return replace(node, matrix=matrix, first_column=first)
        return replace(node, matrix=tree.Transpose(matrix), first_row=first)

    return tree.rebuilt(narrowed(root), from_fewer) if drawn else root

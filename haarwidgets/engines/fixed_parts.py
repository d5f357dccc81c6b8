"""Work out, entry by entry, the parts of an integrand that the diagrams cannot hold."""

import numpy as np

from haarwidgets.engines import plan
from haarwidgets.engines.entries import Entries
from haarwidgets.engines.scalars import EngineNotApplicable, Scalars
from haarwidgets.inputs.matrix_value import Expressions
from haarwidgets.model import tree
from haarwidgets.model.copies import with_sums_written_out
from haarwidgets.model.tree import Node


def with_fixed_parts_worked_out(scalars: Scalars, root: Node) -> Node:
    """The tree with constants for the functions of fixed matrices that have no diagram, such as inverses."""

    def worked_out(node: Node) -> Node:
        whole = isinstance(node, tree.Determinant | tree.Inverse) or tree.of_whole_matrices(node)
        if node.random or node.indices or not whole:
            return node
        values = np.frompyfunc(scalars.ring.to_sympy, 1, 1)(entry_by_entry(scalars, node))
        return (
            tree.Scalar(values.item())
            if node.scalar
            else tree.Fixed(node.rows, node.columns, "", Expressions.of(values))
        )

    return tree.rebuilt(root, worked_out)


def entry_by_entry(scalars: Scalars, node: Node) -> np.ndarray:
    plan.check_determinants(node)
    return Entries(scalars).matrix(with_numeric_sums_written_out(node))


def with_numeric_sums_written_out(root: Node) -> Node:
    for node in root.walk():
        if isinstance(node, tree.IndexSum) and (sizes := tree.total(node.space).free_symbols):
            raise EngineNotApplicable(f"This sum needs a numeric size. Give {min(map(str, sizes))} a number.")
    return with_sums_written_out(root)

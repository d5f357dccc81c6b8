"""An explicit matrix as a common factor times its entries."""

from collections import Counter
from typing import NamedTuple

import sympy as sp

from haarwidgets.model.tree import Node
from haarwidgets.results.printing.latex import divided
from haarwidgets.results.printing.shapes import common_factor


class FactoredMatrix(NamedTuple):
    shape: tuple[int, int]
    blocks: tuple[list[int], list[int]]
    """The sizes of the tensor factors of the rows, and of the columns."""
    factor: sp.Expr
    entries: dict[tuple[int, int], sp.Expr]
    """Those that are not zero, divided by the factor."""
    counts: dict[sp.Expr, int]
    """How often each of them occurs: the largest first if all are real, and else the commonest."""


def factored(matrix: sp.MatrixBase, root: Node) -> FactoredMatrix:
    """`root` is the integrand, which knows the tensor factors."""
    whole = matrix.todok()
    factor = common_factor(whole.values()) if len(matrix) > 1 else sp.S.One
    reduced = {entry: divided(entry, factor) for entry in set(whole.values())}
    entries = {place: reduced[entry] for place, entry in whole.items()}
    counts = Counter(entries.values()).most_common()
    if all(entry.is_number and entry.is_real for entry in reduced.values()):
        counts.sort(key=lambda pair: -float(pair[0]))
    blocks = [*map(int, root.rows)], [*map(int, root.columns)]
    return FactoredMatrix(matrix.shape, blocks, factor, entries, dict(counts))

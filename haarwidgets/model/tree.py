"""The checked tree that the engines read.

Every node is a matrix with lists of tensor factors for its rows and columns. A scalar has neither, and
a vector has only one list. So a product of scalars, or of a scalar and a matrix, is a `Kron`.
"""

from collections.abc import Iterator, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import sympy as sp

from haarwidgets.errors import Span
from haarwidgets.inputs.matrix_value import MatrixValue
from haarwidgets.limits import check_depth, check_limit
from haarwidgets.measures.measure import Measure

Space = tuple[Any, ...]
"""The sizes of tensor factors, as SymPy polynomials. While sizes are inferred, some are `Unknown`."""


def total(space: Space) -> sp.Expr:
    return sp.Mul(*space)


class Node:
    def __init__(self, rows: Space, columns: Space, *children: "Node") -> None:
        self.rows, self.columns, self.children = rows, columns, children
        self.random: bool = False
        """Whether its value changes from draw to draw."""
        self.depth: int = 1
        self.length: int = 1
        """Its number of nodes when every definition is written out."""
        for child in children:
            self.random |= child.random
            self.depth = max(self.depth, child.depth + 1)
            self.length += child.length
        check_depth(self.depth, None)
        check_limit("terms", self.length, "Written out, the integrand has {} parts", "Lower its powers.")

    @property
    def scalar(self) -> bool:
        return not (self.rows or self.columns)

    @property
    def shape(self) -> tuple[sp.Expr, sp.Expr]:
        return total(self.rows), total(self.columns)

    def walk(self) -> Iterator["Node"]:
        """Every node once, children first."""
        seen: set[Node] = set()
        stack = [(self, False)]
        while stack:
            node, ready = stack.pop()
            if ready:
                yield node
            elif node not in seen:
                seen.add(node)
                stack.append((node, True))
                for child in reversed(node.children):
                    stack.append((child, False))


class Scalar(Node):
    """A number, or an expression in sizes and parameters."""

    def __init__(self, value: sp.Expr, length: int = 1) -> None:
        super().__init__((), ())
        self.value, self.length = value, length


class Fixed(Node):
    """A fixed matrix. Its `value` is None while it is unbound."""

    def __init__(
        self, rows: Space, columns: Space, name: str, value: MatrixValue | None, hermitian: bool
    ) -> None:
        super().__init__(rows, columns)
        self.name, self.value, self.hermitian = name, value, hermitian

    @property
    def symbol(self) -> sp.MatrixSymbol:
        return sp.MatrixSymbol(self.name, *self.shape)


class Random(Node):
    def __init__(self, rows: Space, columns: Space, name: str, measure: Measure) -> None:
        super().__init__(rows, columns)
        self.name, self.measure, self.random = name, measure, True


class Identity(Node):
    pass


class Swap(Node):
    """Exchanges the two halves of its factors."""


class Selector(Node):
    """The basis vector `start` (from 1) or, if it has columns, that many basis vectors from `start` on."""

    def __init__(self, rows: Space, columns: Space, start: sp.Expr) -> None:
        super().__init__(rows, columns)
        self.start = start


class Literal(Node):
    """A matrix of scalar nodes, row by row, not all of them constant."""


class Sum(Node):
    def __init__(self, terms: Sequence[Node]) -> None:
        super().__init__(terms[0].rows, terms[0].columns, *terms)


class Product(Node):
    def __init__(self, left: Node, right: Node) -> None:
        super().__init__(left.rows, right.columns, left, right)


class Kron(Node):
    def __init__(self, factors: Sequence[Node]) -> None:
        rows, columns = (
            tuple(size for f in factors for size in getattr(f, side)) for side in ("rows", "columns")
        )
        super().__init__(rows, columns, *factors)


class Power(Node):
    """A whole power of a scalar."""

    def __init__(self, base: Node, exponent: int, span: Span | None = None) -> None:
        super().__init__((), (), base)
        self.exponent, self.span = exponent, span


class Transpose(Node):
    def __init__(self, matrix: Node) -> None:
        super().__init__(matrix.columns, matrix.rows, matrix)


class Conjugate(Node):
    def __init__(self, matrix: Node) -> None:
        super().__init__(matrix.rows, matrix.columns, matrix)


class Vec(Node):
    def __init__(self, matrix: Node) -> None:
        super().__init__(matrix.rows + matrix.columns, (), matrix)


class Trace(Node):
    """Traces out `traced` from a square matrix on the factors `before + traced + after`."""

    def __init__(self, matrix: Node, before: Space, traced: Space, after: Space) -> None:
        super().__init__(before + after, before + after, matrix)
        self.before, self.traced, self.after = before, traced, after


class Block(Node):
    """An entry or a block: leftᵀ · matrix · right. A vector lacks one of the selectors."""

    def __init__(self, matrix: Node, left: Selector | None, right: Selector | None) -> None:
        super().__init__(left.columns if left else (), right.columns if right else (), matrix)
        self.left, self.right = left, right


class Apply(Node):
    """abs, norm, pow, exp, log, det, inv, or a SymPy function of scalars by its class."""

    def __init__(self, function: Any, arguments: Sequence[Node], span: Span | None) -> None:
        shape = (arguments[0].columns, arguments[0].rows) if function == "inv" else ((), ())
        super().__init__(*shape, *arguments)
        self.function, self.span = function, span


class Average(Node):
    def __init__(self, integrand: Node) -> None:
        super().__init__(integrand.rows, integrand.columns, integrand)
        self.random = False


_conjugates: WeakKeyDictionary[Node, Node] = WeakKeyDictionary()
"""Of products of scalars. Definitions that use each other share them, and would be copied at every use."""


def conjugate(node: Node) -> Node:
    """The conjugate, moved inside products of scalars so that moduli stay in sight."""
    match node:
        case Scalar():
            return Scalar(sp.conjugate(node.value), node.length)
        case Conjugate():
            return node.children[0]
        case Apply(function="abs" | "norm"):
            return node
        case Power():
            return Power(conjugate(node.children[0]), node.exponent, node.span)
        case Kron(scalar=True):
            if node not in _conjugates:
                _conjugates[node] = Kron([conjugate(child) for child in node.children])
            return _conjugates[node]
    return Conjugate(node)


def transpose(node: Node) -> Node:
    return node if node.scalar else Transpose(node)


def adjoint(node: Node) -> Node:
    return conjugate(transpose(node))


def trace(node: Node) -> Node:
    return node if node.scalar else Trace(node, (), node.rows, ())

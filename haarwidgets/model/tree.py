"""The checked tree that the engines read. It is frozen: a change makes a new tree.

Every node is a matrix with lists of tensor factors for its rows and columns. A scalar has neither, and
a vector has only one list. So a product of scalars, or of a scalar and a matrix, is a `Kron`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self
from weakref import WeakKeyDictionary

import sympy as sp

from haarwidgets.algebra import real_symbols
from haarwidgets.errors import Span
from haarwidgets.inputs.matrix_value import MatrixValue
from haarwidgets.limits import check_depth, check_limit
from haarwidgets.measures.measure import Measure
from haarwidgets.model.kinds import MATRIX, Kind

if TYPE_CHECKING:
    from haarwidgets.model.checking.calls import Function

Space = tuple[sp.Expr, ...]
"""The sizes of tensor factors, as SymPy polynomials. While sizes are inferred, some are `Unknown`."""


def total(space: Space) -> sp.Expr:
    return space[0] if len(space) == 1 else sp.Mul(*space)


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    rows: Space = field(init=False)
    columns: Space = field(init=False)
    children: tuple["Node", ...] = field(init=False)
    random: frozenset[str] = field(init=False)
    """The random objects on which its value depends."""
    indices: frozenset[str] = field(init=False)
    """The indices of outer sums on which its value depends."""
    depth: int = field(init=False)
    length: int = field(init=False)
    """Its number of nodes when every definition is written out."""

    @property
    def given_fields(self) -> tuple[str, ...]:
        """The names of the fields that it is made from."""
        return self.__match_args__

    def __post_init__(self) -> None:
        children = tuple(part for name in self.given_fields for part in _nodes_in(getattr(self, name)))
        random, indices = self._free(
            frozenset().union(*[child.random for child in children]),
            frozenset().union(*[child.indices for child in children]),
        )
        depth = 1 + max([child.depth for child in children], default=0)
        length = 1 + sum([child.length for child in children])
        check_depth(depth)
        check_limit("terms", length, "Written out, the integrand has {} parts", "Lower its powers.")
        rows, columns = self._sides()
        vars(self).update(rows=rows, columns=columns, children=children, random=random, indices=indices)
        vars(self).update(depth=depth, length=length)

    def _sides(self) -> tuple[Space, Space]:
        """Its rows and columns. Unless it is given them or says otherwise, a node is a scalar."""
        return getattr(self, "rows", ()), getattr(self, "columns", ())

    def _free(self, random: frozenset[str], indices: frozenset[str]) -> tuple[frozenset[str], frozenset[str]]:
        """Its random objects and indices, from those of its children."""
        return random, indices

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
                stack += [(child, False) for child in reversed(node.children)]

    def with_children(self, change: Callable[["Node"], "Node"], **others: Any) -> Self:
        """The node with each child changed, and other fields too. It is the same node if nothing differs."""
        for name in self.given_fields:
            if nodes := _nodes_in(value := getattr(self, name)):
                others[name] = change(value) if isinstance(value, Node) else tuple(map(change, nodes))
        same = all(new == getattr(self, name) for name, new in others.items())
        return self if same else replace(self, **others)


def _nodes_in(value: object) -> tuple[Node, ...]:
    if isinstance(value, Node):
        return (value,)
    return value if isinstance(value, tuple) and value and isinstance(value[0], Node) else ()


def rebuilt(root: Node, change: Callable[[Node], Node]) -> Node:
    """The tree with `change` applied to each node, children first. Shared nodes stay shared."""
    new: dict[Node, Node] = {}
    for node in root.walk():
        new[node] = change(node.with_children(new.__getitem__))
    return new[root]


def holders(root: Node, wanted: Callable[[Node], bool]) -> set[Node]:
    """The nodes that are `wanted`, and all nodes above one."""
    found: set[Node] = set()
    for node in root.walk():
        if wanted(node) or found.intersection(node.children):
            found.add(node)
    return found


# Leaves


@dataclass(frozen=True, eq=False)
class Scalar(Node):
    """A number, or an expression in sizes and parameters."""

    value: sp.Expr
    parts: int = 1
    """The numbers and names in the value when every definition is written out."""


@dataclass(frozen=True, eq=False)
class Shaped(Node):
    """A node that is given its rows and columns."""

    rows: Space
    columns: Space


@dataclass(frozen=True, eq=False)
class Fixed(Shaped):
    """A fixed matrix. Its `value` is None while it is unbound."""

    name: str
    value: MatrixValue | None
    kind: Kind = MATRIX
    trace: sp.Expr | None = None
    """Its trace, where its kind says that."""

    @property
    def symbol(self) -> sp.MatrixSymbol:
        return sp.MatrixSymbol(self.name, *self.shape)


@dataclass(frozen=True, eq=False)
class Random(Shaped):
    name: str
    measure: Measure

    def _free(self, random: frozenset[str], indices: frozenset[str]) -> tuple[frozenset[str], frozenset[str]]:
        return frozenset([self.name]), indices


@dataclass(frozen=True, eq=False)
class Choice(Random):
    """One of some fixed matrices, each as likely as the others."""

    choices: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class Identity(Shaped):
    pass


@dataclass(frozen=True, eq=False)
class Form(Shaped):
    """The symplectic form J = [[0, I], [−I, 0]]."""


@dataclass(frozen=True, eq=False)
class Wires(Shaped):
    """A product of deltas between tensor factors, such as a permutation of them."""

    pairs: tuple[tuple[int, int], ...]
    """The factors that are joined, counted from 0 through the rows and on through the columns."""


@dataclass(frozen=True, eq=False)
class Selector(Shaped):
    """The basis vector `start` (from 1) or, if it has columns, that many basis vectors from `start` on."""

    start: sp.Expr


@dataclass(frozen=True, eq=False)
class Basis(Shaped):
    """The basis vector that the index of an outer `IndexSum` names."""

    index: str

    def _free(self, random: frozenset[str], indices: frozenset[str]) -> tuple[frozenset[str], frozenset[str]]:
        return random, frozenset([self.index])


# Operations that keep a polynomial a polynomial


@dataclass(frozen=True, eq=False)
class Literal(Shaped):
    """A matrix of scalar nodes, row by row, not all of them constant."""

    entries: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class Sum(Node):
    terms: tuple[Node, ...]

    def _sides(self) -> tuple[Space, Space]:
        return self.terms[0].rows, self.terms[0].columns


@dataclass(frozen=True, eq=False)
class Product(Node):
    left: Node
    right: Node

    def _sides(self) -> tuple[Space, Space]:
        return self.left.rows, self.right.columns


@dataclass(frozen=True, eq=False)
class Kron(Node):
    factors: tuple[Node, ...]

    def _sides(self) -> tuple[Space, Space]:
        rows = tuple(size for factor in self.factors for size in factor.rows)
        return rows, tuple(size for factor in self.factors for size in factor.columns)


@dataclass(frozen=True, eq=False)
class Power(Node):
    """A whole power of a scalar."""

    base: Node
    exponent: int
    span: Span | None = None


@dataclass(frozen=True, eq=False)
class Unary(Node):
    """An operation on one matrix. Unless it says otherwise, it keeps the shape."""

    matrix: Node

    def _sides(self) -> tuple[Space, Space]:
        return self.matrix.rows, self.matrix.columns


@dataclass(frozen=True, eq=False)
class Conjugate(Unary):
    pass


@dataclass(frozen=True, eq=False)
class Transpose(Unary):
    def _sides(self) -> tuple[Space, Space]:
        return self.matrix.columns, self.matrix.rows


@dataclass(frozen=True, eq=False)
class Vec(Unary):
    def _sides(self) -> tuple[Space, Space]:
        return self.matrix.rows + self.matrix.columns, ()


@dataclass(frozen=True, eq=False)
class Trace(Node):
    matrix: Node


@dataclass(frozen=True, eq=False)
class PartialTrace(Shaped):
    """A square matrix on the factors `space`, traced over some of them (from 0)."""

    matrix: Node
    space: Space
    traced: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class PartialTranspose(Unary):
    """A square matrix on the factors `space`, transposed on some of them (from 0)."""

    space: Space
    transposed: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Block(Shaped):
    """An entry or a block, from its first row and column (from 1) on. A vector lacks one of the two."""

    matrix: Node
    first_row: sp.Expr | None
    first_column: sp.Expr | None


@dataclass(frozen=True, eq=False)
class Determinant(Node):
    matrix: Node
    span: Span | None = None


@dataclass(frozen=True, eq=False)
class IndexSum(Unary):
    """The sum over all basis vectors of `space`, each in turn in the place of `Basis(index)`."""

    index: str
    space: Space

    def _free(self, random: frozenset[str], indices: frozenset[str]) -> tuple[frozenset[str], frozenset[str]]:
        return random, indices - {self.index}


@dataclass(frozen=True, eq=False)
class Average(Unary):
    """The average over some random objects, or over all. The engines meet only the second kind."""

    over: frozenset[str] | None = None

    def _free(self, random: frozenset[str], indices: frozenset[str]) -> tuple[frozenset[str], frozenset[str]]:
        return frozenset() if self.over is None else random - self.over, indices


# Operations that need not keep it one: see polynomial.py


@dataclass(frozen=True, eq=False)
class Inverse(Unary):
    span: Span | None = None

    def _sides(self) -> tuple[Space, Space]:
        return self.matrix.columns, self.matrix.rows


@dataclass(frozen=True, eq=False)
class Norm(Node):
    """The Hilbert–Schmidt norm of a matrix, or the modulus of a scalar."""

    matrix: Node
    span: Span | None = None


@dataclass(frozen=True, eq=False)
class GeneralPower(Node):
    """A power of a scalar whose exponent is no whole number."""

    base: Node
    exponent: Node
    span: Span | None = None


@dataclass(frozen=True, eq=False)
class MatrixPower(Unary):
    """A power of a random matrix whose exponent is an unknown whole number."""

    exponent: Scalar
    span: Span | None = None


@dataclass(frozen=True, eq=False)
class Taylor(Unary):
    """The expansion in a parameter, up to this power. It is worked out before any engine reads the tree."""

    symbol: sp.Symbol
    order: int
    span: Span | None = None


@dataclass(frozen=True, eq=False)
class Apply(Shaped):
    """A function that the engines know only by its row in the table of functions."""

    function: "Function"
    arguments: tuple[Node, ...]
    span: Span | None = None


def of_whole_matrices(node: Node) -> bool:
    """Whether it is a function such as entropy or exp of a matrix, which needs all entries at once."""
    return isinstance(node, Apply) and node.function.exact_on_matrices is not None


_conjugates: WeakKeyDictionary[Node, Node] = WeakKeyDictionary()
"""The conjugates of products of scalars. Definitions that use each other would else be copied at each use."""


def conjugate(node: Node) -> Node:
    """The conjugate, moved inside products of scalars so that moduli stay in sight."""
    match node:
        case Scalar():
            return Scalar(real_symbols.conjugate(node.value), node.parts)
        case Conjugate():
            return node.matrix
        case Norm() | Identity() | Form() | Wires() | Selector() | Basis():
            return node
        case Power():
            return Power(conjugate(node.base), node.exponent, node.span)
        case Kron(scalar=True):
            if node not in _conjugates:
                _conjugates[node] = Kron(tuple(map(conjugate, node.factors)))
            return _conjugates[node]
    return Conjugate(node)


def transpose(node: Node) -> Node:
    return node if node.scalar else Transpose(node)


def adjoint(node: Node) -> Node:
    return transpose(node) if isinstance(node, Selector | Basis) else conjugate(transpose(node))


def trace(node: Node) -> Node:
    return node if node.scalar else Trace(node)


def mean(terms: tuple[Node, ...]) -> Node:
    """The sum of the terms over their number."""
    return Kron((Scalar(sp.Rational(1, len(terms))), Sum(terms)))


def product(left: Node, right: Node) -> Node:
    """The matrix product. With a numbered basis vector it is a row or a column, which needs no sum."""
    match left, right:
        case _, Selector(columns=()):
            return Block(left.rows, (), left, sp.S.One if left.rows else None, right.start)
        case Transpose(matrix=Selector(columns=(), start=start)), _:
            return Block((), right.columns, right, start, sp.S.One if right.columns else None)
    return Product(left, right)


def permutation(space: Space, images: tuple[int, ...]) -> Wires:
    """The operator that moves the tensor factor k of `space` to the place images[k], counted from 0."""
    rows = tuple(space[images.index(place)] for place in range(len(space)))
    return Wires(rows, space, tuple((image, len(space) + k) for k, image in enumerate(images)))

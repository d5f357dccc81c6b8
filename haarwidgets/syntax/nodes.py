"""The integrand as it was written, before any name or size is known."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from haarwidgets.errors import Span
from haarwidgets.limits import check_depth


@dataclass(eq=False)
class Syntax:
    """A node of the written tree. The kinds, with what `value` holds:

    number, imaginary: the digits        constant: a SymPy expression       name: the name
    sum: a sign for each child           product: a `Join` for each gap     kron: the span of each ⊗
    call: the function's name            matrix: (rows, columns)            packed: the subscript of U_{12}
    group, negate, power, tensor_power, adjoint, transpose, conjugate, index, range, average, bra, ket,
    braket, outer: nothing
    """

    kind: str
    children: tuple["Syntax", ...] = ()
    value: Any = None
    span: Span = (0, 0)
    depth: int = field(init=False)

    def __post_init__(self) -> None:
        self.depth = 1 + max([child.depth for child in self.children]) if self.children else 1
        check_depth(self.depth, self.span)

    def walk(self) -> Iterator["Syntax"]:
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack += reversed(node.children)

    def bare(self) -> "Syntax":
        """Without the brackets around it."""
        return self.children[0].bare() if self.kind == "group" else self


class Join(NamedTuple):
    """What stands between two factors: "*", "·", "/", or "" for nothing but perhaps a space."""

    symbol: str
    span: Span


class Statement(NamedTuple):
    """`name = body`, `name ~ body` or `name : body`. The body of a declaration is a call.

    SymPy input has a fourth sign, "shape", for a matrix symbol.
    """

    sign: str
    name: str
    body: Syntax
    span: Span


class Program(NamedTuple):
    statements: dict[str, Statement]
    integrand: Syntax

    def walk(self) -> Iterator[Syntax]:
        for root in [*(statement.body for statement in self.statements.values()), self.integrand]:
            yield from root.walk()

"""A row of the table of functions, and the arguments that it is called with."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from haarwidgets.errors import HaarError, Span
from haarwidgets.model.checking import constants
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.tree import Apply, Node, Scalar, Space
from haarwidgets.syntax.edits import cut
from haarwidgets.syntax.nodes import Syntax, Word

if TYPE_CHECKING:
    from haarwidgets.model.checking.checker import Checker


@dataclass(frozen=True, eq=False)
class Function(Word):
    """A function of the language. It has a `build`, or else an `exact` or a `numeric` form, or both."""

    usage: str
    """A call of it, as the editor shows it."""
    help: str
    build: Callable[["Arguments"], Node] | None = None
    """Makes its node out of others."""
    exact: Callable[..., sp.Expr] | None = field(default=None, kw_only=True)
    """Its value on SymPy scalars."""
    exact_on_matrices: Callable[..., sp.Basic] | None = field(default=None, kw_only=True)
    """Its value on SymPy matrices, if it acts on them as a whole."""
    numeric: Callable[..., np.ndarray] | None = field(default=None, kw_only=True)
    """Its value on arrays of the shape (samples, rows, columns)."""
    counts: Role | None = field(default=None, kw_only=True)
    """Whether the names in its arguments are sizes or indices."""


@dataclass(frozen=True)
class Arguments:
    """The arguments of one call. Each is read in the way that the function asks for."""

    checker: "Checker"
    function: Function
    written: tuple[Syntax, ...]
    span: Span
    over: tuple[str, ...] | None = None
    """The names in the subscript of a variance."""

    def __post_init__(self) -> None:
        least, most = self.function.arity
        if not least <= len(self.written) <= most:
            count = (
                "one argument" if most == 1 else f"{least} arguments" + ("" if least == most else " or more")
            )
            count = f"{least} or {most} arguments" if most == least + 1 else count
            raise HaarError(f"{self.function.name} takes {count}, as in {self.function.usage}.", self.span)

    def node(self) -> Node:
        """The checked call."""
        return self.function.build(self) if self.function.build else self.applied(self.scalars())

    def value(self, k: int = 0) -> Node:
        return self.checker.read(self.written[k])

    def values(self) -> list[Node]:
        return list(map(self.checker.read, self.written))

    def scalar(self, k: int = 0, remedy: str = "Take an entry first.") -> Node:
        return self.as_scalar(self.value(k), remedy)

    def as_scalar(self, node: Node, remedy: str = "Take an entry first.") -> Node:
        message = f"{self.function.name} needs a scalar, and this is {{}}. {remedy}"
        return self.checker.do.as_scalar(node, message, self.span)

    def scalars(self) -> list[Node]:
        return [self.scalar(k) for k in range(len(self.written))]

    def square(self, k: int = 0) -> Node:
        return self.checker.do.square(self.value(k), self.function.name, self.span)

    def shifted_square(self) -> Node:
        """A square matrix, in which a scalar term is a multiple of the identity, as in det(1 − U)."""
        self.checker.shifted.add(self.written[0].bare())
        return self.square()

    def size(self, k: int = 0) -> Space:
        return self.checker.indexing.size(self.written[k])

    def whole(self, k: int, what: str) -> int:
        return self.checker.do.whole_number(self.value(k), what, self.span)

    def text(self, k: int = 0) -> str:
        return cut(self.checker.text, self.written[k].span)

    def applied(self, arguments: list[Node], rows: Space = (), columns: Space = ()) -> Node:
        """The function of these arguments, by its exact or numeric form. Of constants it is worked out."""
        fixed = [argument for argument in arguments if isinstance(argument, Scalar)]
        if self.function.exact is None or len(fixed) < len(arguments):
            return Apply(rows, columns, self.function, tuple(arguments), self.span)
        value = constants.apply(self.function.exact, fixed, self.span)
        if self.function.exact is sp.log:
            self.checker.names.conditions.nonzero(fixed[0].value)
        return value

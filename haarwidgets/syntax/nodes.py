"""The syntax tree: a text as it was written, before any name or size is known."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import sympy as sp

from haarwidgets.errors import Span
from haarwidgets.limits import check_depth


@dataclass(frozen=True, eq=False)
class Word:
    """How a function is written. The table of functions adds what it means."""

    name: str
    synonyms: tuple[str, ...] = field(default=(), kw_only=True)
    arity: tuple[int, float] = field(default=(1, 1), kw_only=True)
    """The least and the most arguments."""
    latex: str = field(default="", kw_only=True)
    """With `{0}`, `{1}`, … for the arguments. If it is empty, the name stands before their brackets."""
    averages: bool = field(default=False, kw_only=True)
    """Whether it is an average, as a variance is. A subscript then says over what."""
    in_capitals: bool = field(default=False, kw_only=True)
    """Whether it may be written all in capitals, which else make a product."""


Vocabulary = Mapping[str, Word]
"""Each spelling of a function, in lower case."""


@dataclass(frozen=True, eq=False)
class Syntax:
    span: Span = field(default=(0, 0), kw_only=True)
    children: tuple["Syntax", ...] = field(init=False, repr=False)
    depth: int = field(init=False, repr=False)

    @property
    def given_fields(self) -> tuple[str, ...]:
        """The names of the fields that it is made from."""
        return self.__match_args__

    def __post_init__(self) -> None:
        values = [getattr(self, name) for name in self.given_fields]
        parts = [part for value in values for part in (value if type(value) is tuple else [value])]
        children = tuple([part for part in parts if isinstance(part, Syntax)])
        vars(self).update(children=children, depth=1 + max([child.depth for child in children], default=0))
        check_depth(self.depth, self.span)

    def walk(self) -> Iterator["Syntax"]:
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack += reversed(node.children)

    def bare(self) -> "Syntax":
        """Without the brackets around it."""
        return self.inner.bare() if isinstance(self, Group) else self


@dataclass(frozen=True, eq=False)
class Number(Syntax):
    digits: str


@dataclass(frozen=True, eq=False)
class Imaginary(Syntax):
    """A number that touches an i or a j."""

    digits: str
    letter: str


@dataclass(frozen=True, eq=False)
class Constant(Syntax):
    """A scalar of a SymPy integrand."""

    value: sp.Expr


@dataclass(frozen=True, eq=False)
class Name(Syntax):
    name: str


@dataclass(frozen=True, eq=False)
class Group(Syntax):
    inner: Syntax


@dataclass(frozen=True, eq=False)
class Negate(Syntax):
    operand: Syntax


@dataclass(frozen=True, eq=False)
class Sum(Syntax):
    terms: tuple[Syntax, ...]
    signs: tuple[int, ...]


class Join(NamedTuple):
    """What stands between two factors: "*", "·", "/", or "" for nothing but perhaps a space."""

    symbol: str
    span: Span


@dataclass(frozen=True, eq=False)
class Product(Syntax):
    factors: tuple[Syntax, ...]
    joins: tuple[Join, ...]


@dataclass(frozen=True, eq=False)
class Kron(Syntax):
    factors: tuple[Syntax, ...]
    signs: tuple[Span, ...]
    """The place of each ⊗."""


@dataclass(frozen=True, eq=False)
class Power(Syntax):
    base: Syntax
    exponent: Syntax


@dataclass(frozen=True, eq=False)
class TensorPower(Syntax):
    base: Syntax
    exponent: Syntax


class Mark(Enum):
    ADJOINT = "adjoint"
    TRANSPOSE = "transpose"
    CONJUGATE = "conjugate"
    STAR = "a raised star, which is clear only on a scalar"


@dataclass(frozen=True, eq=False)
class Marked(Syntax):
    operand: Syntax
    mark: Mark


@dataclass(frozen=True, eq=False)
class Range(Syntax):
    """The indices from `first` to `last`. An end that is left out is that of the matrix."""

    first: Syntax | None
    last: Syntax | None


@dataclass(frozen=True, eq=False)
class Index(Syntax):
    """An entry or a block."""

    base: Syntax
    places: tuple[Syntax, ...]
    packed: bool = False
    """Whether the indices stand without commas, as in U_{12}. On a vector, those digits are one number."""


def places_of(labels: Iterable[str], span: Span) -> tuple[Syntax, ...]:
    """Indices that are written as digits and names."""
    return tuple((Number if label[0].isdigit() else Name)(label, span=span) for label in labels)


@dataclass(frozen=True, eq=False)
class Matrix(Syntax):
    entries: tuple[Syntax, ...]
    shape: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Call(Syntax):
    word: Word
    arguments: tuple[Syntax, ...]
    bracketed: bool = True
    """False for `tr U`, where the argument is the one factor that follows."""
    over: tuple[str, ...] | None = None
    """The names in the subscript of a variance."""


@dataclass(frozen=True, eq=False)
class OwnCall(Syntax):
    """A call of a function that the text defines."""

    name: str
    arguments: tuple[Syntax, ...]


@dataclass(frozen=True, eq=False)
class SympyCall(Syntax):
    function: type[sp.Function]
    arguments: tuple[Syntax, ...]


@dataclass(frozen=True, eq=False)
class Ket(Syntax):
    """A vector by its name, or a basis vector by its label; one for each tensor factor."""

    labels: tuple[Syntax, ...]


@dataclass(frozen=True, eq=False)
class Bra(Syntax):
    labels: tuple[Syntax, ...]


@dataclass(frozen=True, eq=False)
class SignLabel(Syntax):
    """The label of |+⟩ or |−⟩."""

    sign: int


@dataclass(frozen=True, eq=False)
class Braket(Syntax):
    bra: Bra
    middle: Syntax | None
    ket: Ket


@dataclass(frozen=True, eq=False)
class Outer(Syntax):
    ket: Ket
    bra: Bra


@dataclass(frozen=True, eq=False)
class Average(Syntax):
    """E[…] or an integral, over the given names or else over all that is random in it."""

    body: Syntax
    over: tuple[str, ...] | None = None
    round_brackets: bool = False


class BigOperator(Enum):
    """The value is its LaTeX."""

    SUM = r"\sum"
    PRODUCT = r"\prod"
    TENSOR_PRODUCT = r"\bigotimes"


@dataclass(frozen=True, eq=False)
class Summation(Syntax):
    """The sum or product over some indices, each from `first` to `last` or else over its whole range."""

    body: Syntax
    indices: tuple[str, ...]
    first: Syntax | None = None
    last: Syntax | None = None
    distinct: bool = False
    """For two indices: leave out the terms in which they are equal."""
    operator: BigOperator = BigOperator.SUM


@dataclass(frozen=True, eq=False)
class Definition(Syntax):
    """`name = body`, or `name(parameters) = body`."""

    name: str
    body: Syntax
    parameters: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Declaration(Syntax):
    """`name ~ Kind(…)` for a random object, or `name : Kind(…)` for a fixed one."""

    name: str
    random: bool
    kind: str
    arguments: tuple[Syntax, ...]
    kind_span: Span = (0, 0)
    """Of the kind with its arguments."""
    in_subscript: bool = False
    """Whether the subscript of an integral says this, and no statement."""


@dataclass(frozen=True, eq=False)
class Shape(Syntax):
    """What a SymPy matrix symbol says of itself."""

    name: str
    rows: Syntax
    columns: Syntax


@dataclass(frozen=True, eq=False)
class Assume(Syntax):
    """`assume left = right`."""

    left: Syntax
    right: Syntax


Statement = Definition | Declaration | Shape


@dataclass(frozen=True, eq=False)
class Program:
    statements: Mapping[str, Statement]
    integrand: Syntax
    assumptions: tuple[Assume, ...] = ()
    averaged: Mapping[str, Span] = field(default_factory=dict)
    """The names that an integral or an E says it is over, each with its first place."""

    def walk(self) -> Iterator[Syntax]:
        for root in [*self.statements.values(), *self.assumptions, self.integrand]:
            yield from root.walk()

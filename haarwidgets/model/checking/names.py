"""What each name of a problem means: by its statement, by its keyword, or by its spelling."""

import numbers
from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra.guards import is_finite
from haarwidgets.errors import HaarError, Span, shown
from haarwidgets.inputs.matrices import Matrices
from haarwidgets.inputs.matrix_value import Expressions, MatrixValue
from haarwidgets.inputs.scalars import as_scalar, is_matrix
from haarwidgets.inputs.substitution import substituted
from haarwidgets.measures.measure import Measure, positive_integer
from haarwidgets.model.checking.declarations import Declarations
from haarwidgets.model.checking.integers import Role, integer_names, taylor_names
from haarwidgets.model.checking.spaces import Spaces
from haarwidgets.model.checking.spelling import check_spelling
from haarwidgets.model.conditions import Conditions
from haarwidgets.model.tree import Fixed, Identity, Node, Random, Scalar, Space
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.nodes import Program, Syntax, Vocabulary
from haarwidgets.syntax.words import RANDOM_NAMES, looks_fixed, split_name


class Meaning(NamedTuple):
    role: Role
    node: Node


class Source(NamedTuple):
    """What a checker reads."""

    text: str
    """Empty for SymPy input."""
    program: Program
    vocabulary: Vocabulary
    bound: Mapping[str, object]
    matrices: Matrices
    exponents: frozenset[str] = frozenset()
    """The unbound names in the exponent of something random."""


class ExponentsFound(Exception):
    """Some names that were read as any numbers stand for positive integers, so the reading starts again."""

    def __init__(self, names: set[str]) -> None:
        self.names = names


class Names:
    """The names that an integrand uses, each resolved once."""

    def __init__(
        self, source: Source, read: Callable[[Syntax], Node], read_size: Callable[[Syntax], Space]
    ) -> None:
        self.text, self.program, self._vocabulary, self.bound, self._matrices, exponents = source
        self.statements = self.program.statements
        self.read, self.read_size = read, read_size
        self.meanings: dict[str, Meaning] = {}
        self.symbols: dict[str, sp.Symbol] = {}
        """The symbol of each unbound scalar."""
        self.outward: dict[sp.Symbol, sp.Expr] = {}
        """What stands in the result for one of our symbols: the caller's own, or a power such as 2^n."""
        self.conditions = Conditions(self.is_of_sizes)
        self.spaces = Spaces(lambda: read_size(n.Name("d")))
        self.declarations = Declarations(self)
        self.integers = integer_names(self.program, self.bound, is_text=bool(self.text))
        self.integers.roles |= dict.fromkeys(exponents, Role.PARAMETER)
        self._expanded_in = taylor_names(self.program)
        self.inexact = False
        self._open: list[str] = []
        self._own: dict[str, sp.Symbol] = {}

    def _symbol(self, name: str) -> sp.Symbol:
        """Our own symbol for a size or an index."""
        if name not in self._own:
            sign = "nonnegative" if name in self.integers.from_zero else "positive"
            self._own[name] = sp.Symbol(name, integer=True, **{sign: True})
        return self._own[name]

    def given(self, name: str) -> bool:
        return name in self.statements or name in self.bound

    def is_of_sizes(self, value: sp.Expr) -> bool:
        """Whether `value` holds no symbol but sizes."""
        symbols = () if value.is_Rational else [value] if value.is_Symbol else value.free_symbols
        return all(
            self.integers.roles.get(s.name) is Role.SIZE and s == self._symbol(s.name) for s in symbols
        )

    def check_exponent(self, exponent: sp.Expr) -> None:
        """In a text, an unbound name in the exponent of something random stands for a positive integer."""
        open_names = {symbol.name for symbol in exponent.free_symbols if symbol.is_real is None}
        written = {
            name for name in open_names if self.text and name in self.meanings and not self.given(name)
        }
        if found := written - self.integers.roles.keys():
            raise ExponentsFound(found)

    def size_power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr | None:
        """A power such as 4^(n+1) in terms of a new size 2^n, if some size has n in its exponent."""
        terms = sp.expand(exponent).as_coefficients_dict() if base.is_Integer and 1 < base < 1000 else {}
        offset = terms.pop(sp.S.One, sp.S.Zero)
        sized = all(term.is_Symbol and term.name in self.integers.exponents for term in terms)
        if not (
            terms
            and sized
            and all(count.is_Integer and abs(count) < 100 for count in [offset, *terms.values()])
        ):
            return None
        value = base**offset
        for prime, times in sp.factorint(base).items():
            for symbol, count in terms.items():
                self.integers.roles[name := f"{prime}^{symbol}"] = Role.SIZE
                self.outward[self._symbol(name)] = prime**symbol
                value *= self._symbol(name) ** (times * count)
        return value

    def lookup(self, name: str, span: Span, counting: bool = False) -> Node:
        """The node that a name stands for. `counting` says that it stands in an index or a size."""
        if name == "i" and not counting and name not in self.statements and name in self.integers.roles:
            return Scalar(sp.I)
        if name == "I" and not self.given(name):
            space = self.spaces.unknown("I")
            return Identity(space, space)
        if name not in self.meanings:
            if name in self._open:
                raise HaarError(f"{name} is defined by itself. Use another name for the new value.", span)
            self._open.append(name)
            self.meanings[name] = self._resolve(name, span)
            self._open.pop()
        return self.meanings[name].node

    def _resolve(self, name: str, span: Span) -> Meaning:
        match statement := self.statements.get(name):
            case n.Definition() | n.Declaration(random=True) if name in self.bound:
                raise HaarError(
                    f"The text already says what {name} is. Remove the keyword or the statement.", span
                )
            case n.Definition(parameters=()):
                return Meaning(Role.DEFINED, self.read(statement.body))
            case n.Definition():
                raise HaarError(
                    f"{name} is a function. Give its arguments: {name}({', '.join(statement.parameters)}).",
                    span,
                )
            case n.Declaration():
                node = self.declarations.declared(statement)
            case n.Shape():
                node = self.declarations.shaped(statement)
            case _ if name in self.integers.roles:
                return Meaning(self.integers.roles[name], self._integer(name))
            case _ if name in ("i", "pi") and name not in self.bound:
                return Meaning(Role.DEFINED, Scalar(sp.I if name == "i" else sp.pi))
            case _:
                node = self._undeclared(name, span)
        if name in self.program.averaged and not isinstance(node, Random):
            message = (
                f"The text averages over {name}, but {name} is fixed. Declare it with ~, "
                "and give it no value."
            )
            raise HaarError(message, self.program.averaged[name])
        if isinstance(node, Random):
            return Meaning(Role.RANDOM, node)
        return Meaning(Role.FIXED if isinstance(node, Fixed) else Role.PARAMETER, node)

    def _undeclared(self, name: str, span: Span) -> Node:
        value, usual = self.bound.get(name), RANDOM_NAMES.get(split_name(name)[0])
        if isinstance(value, Measure):
            return self.declarations.of_measure(name, value, span)
        if isinstance(value, type) and issubclass(value, Measure):
            raise HaarError(f"The measure of {name} needs a size, as in {name}={value.__name__}(3).", span)
        if name in self.program.averaged and value is None:
            return self.declarations.by_default(name, self.program.averaged[name])
        if usual and self.program.averaged:
            return self.declarations.held_fixed(name, usual, span)
        if is_matrix(value):
            return self.declarations.general(name, self.matrix(name), span)
        if value is not None:
            if self.text and (looks_fixed(name) or name in RANDOM_NAMES):
                raise HaarError(
                    f"{name} is a matrix or a vector, not {shown(value)}. Give it as lists or an array.", span
                )
            return Scalar(self.adopt(as_scalar(value, name)))
        if name in RANDOM_NAMES:
            return self.declarations.by_default(name, span)
        if name in self._expanded_in:
            return Scalar(self.symbols.setdefault(name, sp.Symbol(name, real=True)))
        check_spelling(self.text, name, span, [*self.statements, *self.bound, *self._vocabulary])
        return (
            self.declarations.general(name, None, span)
            if looks_fixed(name)
            else Scalar(self._adopted(sp.Symbol(name)))
        )

    def _integer(self, name: str) -> Node:
        roles = self.integers.roles
        if name not in self.bound:
            return Scalar(self.symbols.setdefault(name, self._symbol(name)))
        value = self.bound[name]
        if isinstance(value, sp.Expr) and value.free_symbols and not value.is_Matrix:
            roles.update({symbol.name: roles[name] for symbol in value.free_symbols})
            self.integers.symbols |= value.free_symbols
            return Scalar(self.adopt(value))
        if name in self.integers.from_zero:
            if isinstance(value, numbers.Integral) and int(value) >= 0:
                return Scalar(sp.Integer(int(value)))
            convention = "as the label of a ket" if self.text else "as in SymPy"
            raise HaarError(
                f"The index {name} must be an integer from 0 up, {convention}, not {shown(value)}."
            )
        counted = f"Entries count from 1, so the index {name}" if roles[name] is Role.INDEX else name
        return Scalar(sp.Integer(positive_integer(value, counted)))

    def matrix(self, name: str) -> MatrixValue | None:
        """The matrix that a keyword binds to a name, if one does."""
        if name not in self.bound:
            return None
        if not is_matrix(self.bound[name]):
            raise HaarError(
                f"{name} is a fixed matrix, not {shown(self.bound[name])}. Give it as lists or an array."
            )
        return self._adopted_matrix(self._matrices[name])

    def given_matrix(self, value: object, what: str) -> MatrixValue:
        """A matrix that has no keyword of its own."""
        if not is_matrix(value):
            raise HaarError(f"{what} must be given as lists or an array, not as {shown(value)}.")
        return self._adopted_matrix(Matrices({what: value})[what])

    def _adopted_matrix(self, given: MatrixValue) -> MatrixValue:
        self.inexact |= given.floats
        if not isinstance(given, Expressions) or given.numeric:
            return given
        self.inexact |= given.holds_floats
        return given.mapped(self.adopt) if self._changed(given.symbols) else given

    def adopt(self, value: sp.Expr) -> sp.Expr:
        """A caller's expression, with sizes and bound parameters put in."""
        if value.is_Rational:
            return value
        if isinstance(value, sp.Symbol):
            return self._adopted(value)
        self.inexact |= value.has(sp.Float)
        if not (changed := self._changed(value.free_symbols)):
            return value
        result = substituted(value, changed)
        if not is_finite(result):
            given = ", ".join(f"{old} = {shown(new)}" for old, new in changed.items())
            raise HaarError(f"With {given}, {shown(value)} is not finite. Change the value.")
        return result

    def _changed(self, free: Iterable[sp.Basic]) -> dict[sp.Symbol, sp.Expr]:
        symbols = sorted((s for s in free if isinstance(s, sp.Symbol)), key=attrgetter("name"))
        return {old: new for old in symbols if (new := self._adopted(old)) != old}

    def _adopted(self, symbol: sp.Symbol) -> sp.Expr:
        """A symbol is a size only if it was used as one: the d of [[a, b], [c, d]] is not."""
        name, own = symbol.name, symbol
        if name in self.integers.roles:
            if symbol not in self.integers.symbols and symbol != self._symbol(name):
                return symbol
            own = self._symbol(name)
            self.outward[own] = symbol
        elif is_matrix(self.bound.get(name)) or isinstance(self.bound.get(name), Measure):
            return symbol
        known = name in (*self.bound, *self._expanded_in) or isinstance(
            self.statements.get(name), n.Declaration
        )
        if known and name not in self._open and isinstance(node := self.lookup(name, (0, 0), True), Scalar):
            return node.value
        self.symbols.setdefault(name, own)
        return own

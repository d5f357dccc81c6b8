"""What each name of a problem means: by its statement, by its keyword, or by its spelling."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import sympy as sp

from haarwidgets.algebra.guards import is_finite
from haarwidgets.errors import HaarError, Span, shown
from haarwidgets.inputs import scalars as values
from haarwidgets.inputs.matrices import Matrices
from haarwidgets.inputs.matrix_value import Expressions, MatrixValue
from haarwidgets.inputs.substitution import substituted
from haarwidgets.measures.catalogue import MEASURES
from haarwidgets.measures.measure import Measure, positive_integer
from haarwidgets.model.conditions import Conditions
from haarwidgets.model.integers import integer_names
from haarwidgets.model.spaces import Spaces, described, factors_of
from haarwidgets.model.spelling import check_spelling, looks_fixed
from haarwidgets.model.tree import Fixed, Identity, Node, Random, Scalar, Space, total
from haarwidgets.syntax.nodes import Program, Statement, Syntax
from haarwidgets.syntax.words import RANDOM_NAMES

_FIXED_KINDS = {"Matrix": (1, 2), "Hermitian": (1,), "Vector": (1,)}


class Meaning(NamedTuple):
    role: str
    """One of "size", "index", "parameter", "fixed", "random" or "defined"."""
    node: Node


class Names:
    """The names that an integrand uses, each resolved once."""

    def __init__(
        self,
        text: str,
        program: Program,
        bound: Mapping[str, Any],
        matrices: Matrices,
        read: Callable[[Syntax], Node],
        read_size: Callable[[Syntax], Space],
    ) -> None:
        self.text, self.statements, self.bound = text, program.statements, bound
        self._matrices, self._read, self._read_size = matrices, read, read_size
        self.meanings: dict[str, Meaning] = {}
        self.symbols: dict[str, sp.Symbol] = {}
        """The symbol of each unbound scalar."""
        self.callers: dict[sp.Symbol, sp.Symbol] = {}
        """The caller's own symbol for a size or an index, which the result is given in."""
        self.conditions = Conditions(self.is_of_sizes)
        self.spaces = Spaces(lambda: read_size(Syntax("name", value="d")))
        self.inexact = False
        self._open: list[str] = []
        self._own: dict[str, sp.Symbol] = {}
        self._written = {node.value for node in program.walk() if node.kind == "name"}
        self._roles, self._integers = integer_names(program, bound, default=bool(text))

    def _counts_from_zero(self, name: str) -> bool:
        return not self.text and self._roles[name] == "index"

    def _symbol(self, name: str) -> sp.Symbol:
        """Our own symbol for a size or an index. The indices of SymPy input count from 0."""
        if name not in self._own:
            sign = "nonnegative" if self._counts_from_zero(name) else "positive"
            self._own[name] = sp.Symbol(name, integer=True, **{sign: True})
        return self._own[name]

    def given(self, name: str) -> bool:
        return name in self.statements or name in self.bound

    def is_of_sizes(self, value: sp.Expr) -> bool:
        """Whether `value` holds no symbol but sizes."""
        symbols = () if value.is_Rational else [value] if value.is_Symbol else value.free_symbols
        return all(self._roles.get(s.name) == "size" and s == self._symbol(s.name) for s in symbols)

    def lookup(self, name: str, span: Span, counting: bool = False) -> Node:
        """The node that a name stands for. `counting` says that it stands in an index or a size."""
        if name == "i" and not counting and name not in self.statements and name in self._roles:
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
        name = symbol.name
        if name in self._roles:
            if symbol not in self._integers and symbol != self._symbol(name):
                return symbol
            self.callers[self._symbol(name)] = symbol
            own = self._symbol(name)
        elif values.is_matrix(self.bound.get(name)) or isinstance(self.bound.get(name), Measure):
            return symbol
        else:
            own = symbol
        if (
            name in self.bound
            and name not in self._open
            and isinstance(node := self.lookup(name, (0, 0), True), Scalar)
        ):
            return node.value
        self.symbols.setdefault(name, own)
        return own

    def _resolve(self, name: str, span: Span) -> Meaning:
        if statement := self.statements.get(name):
            if statement.sign == "shape":
                return self._shaped(statement)
            if name in self.bound and statement.sign != ":":
                raise HaarError(
                    f"The text already says what {name} is. Remove the keyword or the statement.", span
                )
            if statement.sign == "=":
                return Meaning("defined", self._read(statement.body))
            return self._declared(statement)
        if name in self._roles:
            return Meaning(self._roles[name], self._integer(name))
        if name in self.bound:
            return self._bound(name, span)
        if name in ("i", "pi"):
            return Meaning("defined", Scalar(sp.I if name == "i" else sp.pi))
        if kind := RANDOM_NAMES.get(name):
            return self._random(name, MEASURES[kind], [self.spaces.default()], span)
        check_spelling(self.text, name, span, [*self.statements, *self.bound])
        if looks_fixed(name):
            return self._fixed(name, None, span)
        return Meaning("parameter", Scalar(self._adopted(sp.Symbol(name))))

    def _integer(self, name: str) -> Node:
        if name not in self.bound:
            return Scalar(self.symbols.setdefault(name, self._symbol(name)))
        value = self.bound[name]
        if isinstance(value, sp.Expr) and value.free_symbols and not value.is_Matrix:
            self._roles.update({symbol.name: self._roles[name] for symbol in value.free_symbols})
            self._integers |= value.free_symbols
            return Scalar(self.adopt(value))
        if self._counts_from_zero(name):
            if isinstance(value, numbers.Integral) and int(value) >= 0:
                return Scalar(sp.Integer(int(value)))
            raise HaarError(
                f"The index {name} must be an integer from 0 up, as in SymPy, not {shown(value)}."
            )
        counted = f"Entries count from 1, so the index {name}" if self._roles[name] == "index" else name
        return Scalar(sp.Integer(positive_integer(value, counted)))

    def _bound(self, name: str, span: Span) -> Meaning:
        value = self.bound[name]
        if isinstance(value, Measure):
            sides = [value.rows, value.columns] if value.rectangular else [value.rows]
            sizes = [tuple(f for size in side for f in factors_of(self.adopt(size))) for side in sides]
            return self._random(name, type(value), sizes, span)
        if isinstance(value, type) and issubclass(value, Measure):
            raise HaarError(f"The measure of {name} needs a size, as in {name}={value.__name__}(3).", span)
        if values.is_matrix(value):
            return self._fixed(name, self._matrix(name), span)
        if name in self._written and (looks_fixed(name) or name in RANDOM_NAMES):
            raise HaarError(
                f"{name} is a matrix or a vector, not {shown(value)}. Give it as lists or an array.", span
            )
        return Meaning("parameter", Scalar(self.adopt(values.as_scalar(value, name))))

    def _matrix(self, name: str) -> MatrixValue:
        if not values.is_matrix(self.bound[name]):
            raise HaarError(
                f"{name} is a fixed matrix, not {shown(self.bound[name])}. Give it as lists or an array."
            )
        given = self._matrices[name]
        self.inexact |= given.floats
        if not isinstance(given, Expressions) or given.numeric:
            return given
        self.inexact |= given.holds_floats
        return given.mapped(self.adopt) if self._changed(given.symbols) else given

    def _shaped(self, statement: Statement) -> Meaning:
        """A SymPy matrix symbol. Its name or its keyword says whether it is random."""
        name, span = statement.name, statement.span
        sides = [self._read_size(size) for size in statement.body.children]
        shape = tuple(map(total, sides))
        if name not in self.bound:
            if name not in RANDOM_NAMES:
                return Meaning("fixed", self.placed(name, None, shape, span))
            meaning = self._random(name, MEASURES[RANDOM_NAMES[name]], sides[:1], span)
        elif isinstance(self.bound[name], Measure):
            meaning = self._bound(name, span)
        else:
            meaning = self._fixed(name, self._matrix(name), span)
        node = meaning.node

        def complaint() -> HaarError:
            has, needs = ("×".join(map(described, pair)) for pair in (sides, (node.rows, node.columns)))
            kind = "its keyword gives" if name in self.bound else f"a random {name} is"
            return HaarError(
                f"The symbol {name} is {has}, but {kind} {needs}. Bind {name} to a value that fits."
            )

        for own, given in zip(sides, (node.rows, node.columns), strict=True):
            self.spaces.equate(own, given or (sp.S.One,), complaint, factorwise=False)
        return meaning

    def _declared(self, statement: Statement) -> Meaning:
        name, call, random = statement.name, statement.body, statement.sign == "~"
        kinds = {kind.lower(): kind for kind in (MEASURES if random else _FIXED_KINDS)}
        if (kind := kinds.get(call.value.lower(), "")) == "":
            other = 'A fixed matrix is declared with ":"' if random else 'A random one is declared with "~"'
            raise HaarError(f'"{call.value}" is none of {", ".join(kinds.values())}. {other}.', call.span)
        counts = (1, 1 + MEASURES[kind].rectangular) if random else _FIXED_KINDS[kind]
        if len(call.children) not in counts:
            sizes = "one or two sizes" if 2 in counts else "one size"
            raise HaarError(
                f"{kind} takes {sizes}. Give tensor factors as a product: {kind}(m*n).", call.span
            )
        spaces = [self._read_size(size) for size in call.children]
        if random:
            return self._random(name, MEASURES[kind], spaces, statement.span)
        rows, columns = spaces[0], () if kind == "Vector" else spaces[-1]
        value = self._matrix(name) if name in self.bound else None
        if value is not None:
            for side, space in enumerate((rows, columns)):
                misfit = _misfit(name, value.shape, statement.span, side, (rows, columns))
                self.spaces.equate(space, (sp.Integer(value.shape[side]),), misfit)
            if kind == "Hermitian" and not value.is_hermitian():
                message = (
                    f"{name} is declared Hermitian, but its value is not. Declare it as a Matrix instead."
                )
                raise HaarError(message, statement.span)
        return Meaning("fixed", Fixed(rows, columns, name, value, kind == "Hermitian"))

    def _random(self, name: str, kind: type[Measure], spaces: list[Space], span: Span) -> Meaning:
        rows, columns = spaces[0], () if kind.vector else spaces[-1]
        if kind.twisted and not self.conditions.whole(total(rows) / 2):
            raise HaarError(f"{kind.__name__} needs an even size, and {name} has {total(rows)} rows.", span)
        if kind.isometric and not self.conditions.at_least(total(rows), total(columns)):
            shape = f"{described(rows)}×{described(columns)}"
            raise HaarError(f"{name} would be {shape}, but an isometry has no more columns than rows.", span)
        return Meaning("random", Random(rows, columns, name, kind(1)))

    def _fixed(self, name: str, value: MatrixValue | None, span: Span) -> Meaning:
        return Meaning("fixed", self.placed(name, value, None if value is None else value.shape, span))

    def placed(
        self, name: str, value: MatrixValue | None, shape: tuple[Any, ...] | None, span: Span
    ) -> Fixed:
        """A fixed matrix that takes its factors, and its size unless it has a shape, from its place."""
        sides: list[Space] = []
        for side, size in enumerate(shape or (None, None)):
            misfit = _misfit(name or "This matrix", shape, span, side, sides)
            absent = size == 1 and shape != (1, 1)
            sides.append(() if absent else self.spaces.unknown(name, size and sp.S(size), misfit))
        if all(sides):
            self.spaces.prefer_square(*sides)
        return Fixed(sides[0], sides[1], name, value, hermitian=False)


def _misfit(name: str, shape: Any, span: Span, side: int, places: Sequence[Space]) -> Callable[[], HaarError]:
    def complaint() -> HaarError:
        has = "×".join(map(str, shape)).replace("**", "^")
        needs = f"{described(places[side])} {('rows', 'columns')[side]}"
        return HaarError(
            f"{name} is {has}, but its place needs {needs}. Change its shape, or the sizes.", span
        )

    return complaint

"""Make the leaves of the checked tree: random objects, fixed matrices and parameters of a declared kind."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from haarwidgets.algebra.real_symbols import ProbabilitySymbol
from haarwidgets.errors import HaarError, Reading, Span, shown
from haarwidgets.inputs.matrix_value import MatrixValue
from haarwidgets.inputs.scalars import as_scalar
from haarwidgets.measures.catalogue import MEASURES
from haarwidgets.measures.measure import Measure
from haarwidgets.measures.uniform import Uniform
from haarwidgets.model.checking import facts
from haarwidgets.model.checking.spaces import ErrorFactory, SizeFollows, described, factors_of
from haarwidgets.model.kinds import KINDS, MATRIX, Fact, Kind, Sizes
from haarwidgets.model.tree import Choice, Fixed, Node, Random, Scalar, Space, total
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.edits import cut, edited
from haarwidgets.syntax.words import RANDOM_NAMES, split_name

if TYPE_CHECKING:
    from haarwidgets.model.checking.names import Names


class Range(NamedTuple):
    """The values of a declared parameter."""

    in_words: str
    symbol: Callable[[str], sp.Symbol]
    excludes: Callable[[sp.Expr], bool | None]


RANGES = {
    "Real": Range("real", lambda name: sp.Symbol(name, real=True), lambda x: False),
    "Positive": Range("positive", lambda name: sp.Symbol(name, positive=True), lambda x: x.is_nonpositive),
    "Probability": Range(
        "between 0 and 1", ProbabilitySymbol, lambda x: x.is_negative or (x - 1).is_positive
    ),
}


class Declarations:
    def __init__(self, names: "Names") -> None:
        self.names, self.spaces, self.conditions = names, names.spaces, names.conditions

    def declared(self, statement: n.Declaration) -> Node:
        """The node for `name ~ Kind(…)` or `name : Kind(…)`."""
        known = [*MEASURES] if statement.random else [*KINDS, *RANGES]
        written = "unitary" if statement.kind.lower() == "haar" else statement.kind.lower()
        if (kind := {own.lower(): own for own in known}.get(written)) is None:
            other = (
                'A fixed matrix is declared with ":"'
                if statement.random
                else 'A random one is declared with "~"'
            )
            raise HaarError(
                f'"{statement.kind}" is none of {", ".join(known)}. {other}.', statement.kind_span
            )
        if kind in RANGES:
            return self._parameter(statement, kind)
        if kind == "Uniform":
            return self._declared_choice(statement)
        if not statement.arguments and statement.kind.lower() != "haar":
            raise HaarError(
                "A declaration needs a kind and a size, as in Q ~ Unitary(d) or X : Matrix(d).",
                statement.kind_span,
            )
        if statement.random:
            vector = (
                statement.kind.lower() == "haar"
                and RANDOM_NAMES.get(split_name(statement.name)[0]) == "State"
            )
            return self._declared_random(statement, MEASURES["State" if vector else kind])
        return self._declared_fixed(statement, KINDS[kind])

    def _sizes(self, statement: n.Declaration, kind: str, sizes: Sizes) -> list[Space]:
        counts = {Sizes.RECTANGULAR: (1, 2), Sizes.RANKED: (2,)}.get(sizes, (1,))
        arguments = statement.arguments or (n.Name("d"),)
        if len(arguments) not in counts:
            remedy = (
                f"Write {kind}(d, k)."
                if sizes is Sizes.RANKED
                else f"Give tensor factors as a product: {kind}(m*n)."
            )
            raise HaarError(f"{kind} takes {sizes.value}. {remedy}", statement.kind_span)
        return [self.names.read_size(size) for size in arguments]

    # Random objects

    def _declared_random(self, statement: n.Declaration, kind: type[Measure]) -> Node:
        sizes = self._sizes(
            statement, kind.__name__, Sizes.RECTANGULAR if kind.most_sizes > 1 else Sizes.SQUARE
        )
        return self._random(statement.name, kind(1), sizes, statement.span)

    def of_measure(self, name: str, measure: Measure, span: Span) -> Node:
        """A random object whose measure a keyword gives."""
        if isinstance(measure, Uniform):
            values = [self.names.given_matrix(value, f"A matrix of {name}") for value in measure.choices]
            return self._choice(name, measure, [self.general("", value, span) for value in values], span)
        sizes = [
            tuple(f for size in side for f in factors_of(self.names.adopt(size))) for side in measure.sizes
        ]
        return self._random(name, measure, sizes, span)

    def by_default(self, name: str, span: Span) -> Node:
        """U, V and W are Haar unitaries, and ψ and φ Haar unit vectors, of size d."""
        if (kind := RANDOM_NAMES.get(split_name(name)[0])) is None:
            meanings = {
                "a unitary": "Unitary",
                "an orthogonal matrix": "Orthogonal",
                "a unit vector": "State",
            }
            readings = tuple(
                Reading(m, f"{name} ~ {own}(d); {self.names.text}") for m, own in meanings.items()
            )
            message = (
                f"The text averages over {name}, but not by which measure. Declare it, "
                f"as in {name} ~ Unitary(d)."
            )
            raise HaarError(message, span, readings)
        return self._random(name, MEASURES[kind](1), [self.spaces.default()], span)

    def _random(self, name: str, measure: Measure, sizes: list[Space], span: Span) -> Node:
        measure = measure.resized(*sizes)
        rows, columns = measure.rows, measure.columns
        if measure.on_qubits:
            self._check_qubits(name, measure, span)
        if measure.twisted and not self.conditions.whole(total(rows) / 2):
            raise HaarError(
                f"{type(measure).__name__} needs an even size, and {name} has {total(rows)} rows.", span
            )
        if measure.isometric:
            self._check_isometry(name, rows, columns, span)
        return Random(rows, columns, name, measure)

    def _check_qubits(self, name: str, measure: Measure, span: Span) -> None:
        """The size must be a product of powers of 2."""
        size, kind = total(measure.rows), type(measure).__name__
        for factor in sp.Mul.make_args(size):
            base = factor.as_base_exp()[0]
            outer = self.names.outward.get(base, base)
            if base.is_Symbol and not outer.is_Pow:
                self.conditions.power_of_two(base)
            elif not (
                outer.as_base_exp()[0] == 2 or (base.is_Integer and base > 1 and base.p.bit_count() == 1)
            ):
                written, statement = described(measure.rows), self.names.statements.get(name)
                readings = []
                if isinstance(statement, n.Declaration) and not statement.in_subscript and size.is_Integer:
                    meant = edited(self.names.text, (statement.kind_span, f"{kind}(2^{size})"))
                    readings = (
                        [Reading(f"{size} qubit{'' if size == 1 else 's'}", meant)] if size < 20 else []
                    )
                message = (
                    f"{kind} takes the number of rows, which is 2 for one qubit, 4 for two, and 2^n for n. "
                    f"{name} has {written}."
                )
                raise HaarError(message, span, tuple(readings))

    def _declared_choice(self, statement: n.Declaration) -> Node:
        measure = Uniform(*(cut(self.names.text, argument.span) for argument in statement.arguments))
        return self._choice(
            statement.name, measure, [*map(self.names.read, statement.arguments)], statement.span
        )

    def _choice(self, name: str, measure: Uniform, choices: list[Node], span: Span) -> Node:
        def misfit() -> HaarError:
            return HaarError(
                f"The matrices that {name} is chosen from differ in size. Make them equal.", span
            )

        rows, columns = choices[0].rows, choices[0].columns
        for choice in choices:
            if choice.scalar or choice.random:
                what = "numbers" if choice.scalar else "random ones"
                raise HaarError(f"Uniform chooses among fixed matrices or vectors, not {what}.", span)
            self.spaces.equate(rows, choice.rows, misfit)
            self.spaces.equate(columns, choice.columns, misfit)
        return Choice(rows, columns, name, measure, tuple(choices))

    def _check_isometry(self, name: str, rows: Space, columns: Space, span: Span) -> None:
        if not self.conditions.at_least(total(rows), total(columns)):
            shape = f"{described(rows)}×{described(columns)}"
            raise HaarError(f"{name} would be {shape}, but an isometry has no more columns than rows.", span)

    # Fixed matrices

    def _declared_fixed(self, statement: n.Declaration, kind: Kind) -> Node:
        name, span = statement.name, statement.span
        rows, *others = self._sizes(statement, kind.name, kind.sizes)
        columns, trace = rows, None if kind.trace is None else sp.S(kind.trace)
        if kind.sizes is Sizes.VECTOR:
            columns = ()
        elif kind.sizes is Sizes.RANKED:
            trace = total(others[0])
        elif others:
            columns = others[0]
        if (value := self.names.matrix(name)) is not None:
            for side, space in enumerate((rows, columns)):
                self.spaces.equate(
                    space,
                    (sp.Integer(value.shape[side]),),
                    _misfit(name, value.shape, span, side, (rows, columns)),
                )
            facts.check_value(name, value, kind, trace, span)
            if trace is not None and trace.is_Symbol:
                raise SizeFollows(trace, facts.rank_of_projector(name, value, span))
        if Fact.ISOMETRIC in kind.facts:
            self._check_isometry(name, rows, columns, span)
        if kind.sizes is Sizes.RANKED and not self.conditions.at_least(total(rows), trace):
            raise HaarError(f"{name} cannot have rank {trace}: its size is {described(rows)}.", span)
        if Fact.INVOLUTIVE in kind.facts and not self.conditions.whole(total(rows) / 2):
            raise HaarError(f"{kind.name} needs an even size, and {name} has {total(rows)} rows.", span)
        if kind is KINDS["Density"] and value is None and facts.is_assumed_pure(name, self.names.program):
            kind = KINDS["Projector"]
        return Fixed(rows, columns, name, value, kind, trace)

    def held_fixed(self, name: str, kind_name: str, span: Span) -> Node:
        """A U or a ψ in a text that names what it averages over, and does not name this."""
        kind, value = KINDS[kind_name], self.names.matrix(name)
        if value is not None:
            facts.check_value(name, value, kind, None, span, declared=False)
        shape = value.shape if value else None
        rows = self.spaces.unknown(
            name, shape and sp.Integer(shape[0]), lambda: _misfit(name, shape, span, 0, [rows])()
        )
        return Fixed(rows, () if kind.sizes is Sizes.VECTOR else rows, name, value, kind)

    def general(self, name: str, value: MatrixValue | None, span: Span) -> Fixed:
        return self.placed(name, value, None if value is None else value.shape, span)

    def placed(
        self, name: str, value: MatrixValue | None, shape: Sequence[sp.Expr] | None, span: Span
    ) -> Fixed:
        """A fixed matrix that takes its factors, and its size unless it has a shape, from its place."""
        sides: list[Space] = []
        for side, size in enumerate(shape or (None, None)):
            misfit = _misfit(name or "This matrix", shape, span, side, sides)
            absent = size == 1 and shape != (1, 1)
            sides.append(() if absent else self.spaces.unknown(name, size and sp.S(size), misfit))
        if all(sides):
            self.spaces.prefer_square(*sides)
        return Fixed(sides[0], sides[1], name, value, MATRIX)

    def shaped(self, statement: n.Shape) -> Node:
        """A SymPy matrix symbol. Its name or its keyword says whether it is random."""
        name, span, value = statement.name, statement.span, self.names.bound.get(statement.name)
        sides = [self.names.read_size(size) for size in statement.children]
        if isinstance(value, Measure):
            node = self.of_measure(name, value, span)
        elif value is not None:
            node = self.general(name, self.names.matrix(name), span)
        elif name in RANDOM_NAMES:
            node = self._random(name, MEASURES[RANDOM_NAMES[name]](1), sides[:1], span)
        else:
            return self.placed(name, None, tuple(map(total, sides)), span)

        def misfit() -> HaarError:
            has, needs = ("×".join(map(described, pair)) for pair in (sides, (node.rows, node.columns)))
            kind = f"a random {name} is" if value is None else "its keyword gives"
            return HaarError(
                f"The symbol {name} is {has}, but {kind} {needs}. Bind {name} to a value that fits."
            )

        for own, given in zip(sides, (node.rows, node.columns), strict=True):
            self.spaces.equate(own, given or (sp.S.One,), misfit, factorwise=False)
        return node

    # Parameters

    def _parameter(self, statement: n.Declaration, kind: str) -> Node:
        name, allowed = statement.name, RANGES[kind]
        if statement.arguments:
            raise HaarError(
                f"{kind} declares a number, and takes no size. Write {name} : {kind}.", statement.kind_span
            )
        if name not in self.names.bound:
            return Scalar(self.names.symbols.setdefault(name, allowed.symbol(name)))
        value = self.names.adopt(as_scalar(self.names.bound[name], name))
        if value.is_real is False or allowed.excludes(value):
            raise HaarError(
                f"{name} is declared {kind}, but {shown(value)} is not {allowed.in_words}.", statement.span
            )
        return Scalar(value)


def _misfit(
    name: str, shape: Sequence[sp.Expr] | None, span: Span, side: int, places: Sequence[Space]
) -> ErrorFactory:
    def error() -> HaarError:
        has = "×".join(map(str, shape or ())).replace("**", "^")
        needs = f"{described(places[side])} {('rows', 'columns')[side]}"
        return HaarError(
            f"{name} is {has}, but its place needs {needs}. Change its shape, or the sizes.", span
        )

    return error

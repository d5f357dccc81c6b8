"""Read sizes, indices, blocks, bras and kets."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from haarwidgets.errors import HaarError, Reading, Span
from haarwidgets.inputs.matrix_value import Expressions
from haarwidgets.limits import check_limit
from haarwidgets.measures.measure import positive_integer
from haarwidgets.model import tree
from haarwidgets.model.checking.integers import Role, is_random
from haarwidgets.model.checking.spaces import DIGIT, factors_of, known_size
from haarwidgets.model.tree import Node, Scalar, Space, total
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.cursor import packed_indices
from haarwidgets.syntax.nodes import Mark, Syntax

if TYPE_CHECKING:
    from haarwidgets.model.checking.checker import Checker

_WRONG_INDICES = [
    "A scalar has no entries. Is a capital missing? Or declare the name as a Matrix or Vector.",
    "A vector has one index, as in psi[3].",
    "A matrix has two indices, as in U[1,2]. A numbered name is written B_2.",
]


class Indexing:
    def __init__(self, checker: "Checker") -> None:
        self.checker = checker

    # Sizes and integers

    def size(self, written: Syntax) -> Space:
        """A size as its tensor factors."""
        node, conditions = written.bare(), self.checker.names.conditions
        size = self.integer(node, "A size")
        if isinstance(node, n.Name) and isinstance(
            statement := self.checker.program.statements.get(node.name), n.Definition
        ):
            return self.size(statement.body)
        if size.is_number:
            try:
                positive_integer(size, "A size")
            except HaarError as error:
                error.span = node.span
                raise
        elif not (conditions.whole(size) and conditions.at_least(size, 1)):
            raise HaarError(f"A size must be a positive integer, not {size}.", node.span)
        match node:
            case n.Product(factors, joins) if all(j.symbol != "/" for j in joins) and all(
                map(self._is_size, factors)
            ):
                return tuple(own for factor in factors for own in self.size(factor))
            case n.Power(base, exponent) if (
                self._is_size(base) and (count := self.integer(exponent, "A power")).is_Integer and count > 0
            ):
                check_limit("degree", int(count), "This has {} tensor factors", "Lower the power.", node.span)
                return self.size(base) * int(count)
        return factors_of(size)

    def _is_size(self, node: Syntax) -> bool:
        value = self._counted(node)
        return isinstance(value, Scalar) and bool(value.value.is_integer) and not value.value.is_nonpositive

    def is_constant(self, node: Syntax) -> bool:
        return isinstance(self._counted(node), Scalar)

    def _counted(self, node: Syntax) -> Node:
        counting, self.checker.counting = self.checker.counting, True
        try:
            return self.checker.read(node)
        finally:
            self.checker.counting = counting

    def integer(self, node: Syntax, what: str) -> sp.Expr:
        """A size or an index: a polynomial in sizes and indices."""
        read = self._counted(node)
        value = read.value if isinstance(read, Scalar) else sp.I
        if value.is_Integer or (value.is_Symbol and value.is_integer):
            return value
        symbols = sorted(value.free_symbols, key=str)
        if symbols and not value.is_polynomial():
            raise HaarError(f"{what} must be a polynomial. Give {symbols[0]} a value.", node.span)
        if value.has(sp.I, sp.Float, sp.pi, sp.Function) or not all(symbol.is_integer for symbol in symbols):
            raise HaarError(f"{what} must be a positive integer, or a name that stands for one.", node.span)
        if any(not power.exp.is_Integer for power in value.atoms(sp.Pow)) or value.has(sp.E):
            raise HaarError(f"{what} must be a whole number, not {value}.", node.span)
        degree = sum(int(power.exp) for power in value.atoms(sp.Pow))
        check_limit(
            "order", degree, f"{what} has powers of degree {{}} in all", "Give it a number.", node.span
        )
        return value

    # Entries and blocks

    def indexed(self, node: n.Index) -> Node:
        places = list(node.places)
        if (
            isinstance(node.base, n.Name)
            and node.base.name == "delta"
            and len(places) == 2
            and not self.checker.names.given("delta")
        ):
            return self.delta(places, node.span)
        base = self._base(node.base)
        if (
            node.packed
            and not (base.rows and base.columns)
            and all(isinstance(place, n.Number) for place in places)
        ):
            places = [n.Number("".join(getattr(place, "digits", "") for place in places), span=node.span)]
        if node.packed and len(places) > 2:
            raise HaarError("Separate the indices by a comma, as in U_{1,12}.", node.span)
        return self._block(base, places, node.span)

    def delta(self, places: Sequence[Syntax], span: Span) -> Node:
        """Kronecker's δ of two indices. Outside a sum, it needs no size."""
        if not any(map(self.checker.sums.running_in, places)):
            return Scalar(sp.KroneckerDelta(*(self.integer(place, "An index") for place in places)))
        left, right = map(self.ket_from_one, places)
        return self.checker.do.multiply([tree.transpose(left), right], span)

    def _base(self, node: Syntax) -> Node:
        """What an index stands on. There, u is U."""
        match node:
            case n.Group(inner):
                return self._base(inner)
            case n.Marked(operand, Mark.CONJUGATE):
                return tree.conjugate(self._base(operand))
            case n.Name(name) if self._stands_for_capital(name):
                return self.checker.names.lookup(name.upper(), node.span)
        return self.checker.read(node)

    def _stands_for_capital(self, name: str) -> bool:
        checker = self.checker
        known = {*checker.program.averaged, *checker.program.statements, *checker.names.bound, *checker.local}
        return len(name) == 1 and name not in known and (name in "uvw" or name.upper() in known)

    def entry_named(self, node: n.Name) -> Node | None:
        """The entry that x_1 or g_ij stands for, where x is random and occurs in no other way."""
        program = self.checker.program
        stem, _, subscript = node.name.partition("_")
        random = is_random(stem, program)
        if not (subscript and random) or self.checker.names.given(node.name) or node.name in program.averaged:
            return None
        indexed = {own.base for own in program.walk() if isinstance(own, n.Index)}
        if any(isinstance(own, n.Name) and own.name == stem and own not in indexed for own in program.walk()):
            return None
        places = n.places_of(packed_indices(subscript), node.span)
        return self.checker.read(n.Index(n.Name(stem, span=node.span), places, True, span=node.span))

    def _block(self, base: Node, places: list[Syntax], span: Span) -> Node:
        sides = [side for side in (base.rows, base.columns) if side]
        # A vector is a matrix with one column, and a row times a column is 1×1, as in SymPy.
        if len(places) == 2 and len(sides) < 2 and not isinstance(base, Scalar):
            spare = [p for p, side in zip(places, (base.rows, base.columns), strict=True) if not side]
            if all(not isinstance(p, n.Range) and self.integer(p, "An index") == 1 for p in spare):
                places = [place for place in places if place not in spare]
        if len(places) != len(sides):
            raise HaarError(_WRONG_INDICES[len(sides)], span)
        selectors = iter([self._selector(place, side) for place, side in zip(places, sides, strict=True)])
        left, right = (next(selectors) if side else None for side in (base.rows, base.columns))
        if isinstance(left, tree.Selector | None) and isinstance(right, tree.Selector | None):
            rows, columns = (selector.columns if selector else () for selector in (left, right))
            return (
                tree.Block(rows, columns, base, left and left.start, right and right.start) if sides else base
            )
        base = tree.product(tree.transpose(left), base) if left else base
        return tree.product(base, right) if right else base

    def _selector(self, place: Syntax, space: Space) -> Node:
        """The basis vectors of `space` that an index or a range picks."""
        if not isinstance(place, n.Range):
            return self._basis_vector(place, space, from_zero=False)
        if not place.children:
            return tree.Selector(space, space, sp.S.One)
        first = self.integer(place.first, "An index") if place.first else sp.S.One
        last = self.integer(place.last, "An index") if place.last else self._size_now(space, place.span)
        return self.checker.do.selector(space, first, last, place.span)

    def _size_now(self, space: Space, span: Span) -> sp.Expr:
        """The size for a range that runs to the end. If no place has said it yet, it is d."""
        if (size := known_size(space)) is None:
            spaces = self.checker.names.spaces
            size = total(default := spaces.default())
            spaces.equate(
                space, default, lambda: HaarError("Declare the size of this matrix, or end the range.", span)
            )
        return size

    def _basis_vector(self, place: Syntax, space: Space, from_zero: bool) -> Node:
        if running := self.checker.sums.running_in(place):
            return self.checker.sums.basis_vector(running, space, from_zero, place.span)
        index = self.integer(place, "An index")
        return self.checker.do.selector(space, index + 1 if from_zero else index, None, place.span, from_zero)

    # Bras and kets

    def ket_from_one(self, place: Syntax) -> Node:
        return self._basis_vector(place, self.checker.names.spaces.unknown("ket"), from_zero=False)

    def bra_or_ket(self, node: n.Ket | n.Bra) -> Node:
        factors = [self._labelled(label, "ket" if len(node.labels) == 1 else DIGIT) for label in node.labels]
        vector = self.checker.do.kron(factors, node.span)
        return vector if isinstance(node, n.Ket) else tree.adjoint(vector)

    def _labelled(self, label: Syntax, owner: str) -> Node:
        """The vector that stands in a ket, or the basis vector that its label counts to from 0."""
        checker = self.checker
        match label:
            case n.SignLabel(sign):
                entries = np.array([[1 / sp.sqrt(2)], [sign / sp.sqrt(2)]], dtype=object)
                return tree.Fixed((sp.Integer(2),), (), "", Expressions.of(entries))
            case n.Power(n.Number("0"), count) | n.TensorPower(n.Number("0"), count):
                return self._zeros(n.Ket((n.Number("0", span=label.span),), span=label.span), count)
        if self._is_label(label):
            return self._basis_vector(label, checker.names.spaces.unknown(owner), from_zero=True)
        vector = checker.read(label)
        if vector.columns or not vector.rows:
            name = label.name if isinstance(label, n.Name) and not checker.names.given(label.name) else ""
            signs = {"a fixed unit vector": ":", "a random unit vector": "~"} if name else {}
            readings = tuple(
                Reading(m, f"{name} {sign} State(d); {checker.text}") for m, sign in signs.items()
            )
            remedy = "Write |0> for the first basis vector, or declare v : Vector(d)."
            raise HaarError(f"A bra or ket must hold a column vector. {remedy}", label.span, readings)
        return vector

    def _is_label(self, label: Syntax) -> bool:
        """Whether what stands in a ket is a number, and no vector."""
        arithmetic = n.Number | n.Sum | n.Product | n.Group | n.Power
        return all(
            self._is_integer(own.name) if isinstance(own, n.Name) else isinstance(own, arithmetic)
            for own in label.walk()
        )

    def _is_integer(self, name: str) -> bool:
        integers, local = self.checker.names.integers, self.checker.local.get(name)
        if local is not None:
            return not isinstance(local, Node) or local.scalar
        return name in integers.from_zero or integers.roles.get(name) is Role.SIZE

    def tensor_power(self, node: n.TensorPower) -> Node:
        base = node.base.bare()
        if isinstance(base, n.Ket | n.Bra) and all(
            isinstance(own, n.Number) and own.digits == "0" for own in base.labels
        ):
            return self._zeros(base, node.exponent)
        return self.checker.do.tensor_power(
            self.checker.read(node.base), self.checker.read(node.exponent), node.span
        )

    def _zeros(self, ket: n.Ket | n.Bra, exponent: Syntax) -> Node:
        """|0…0⟩ is the first basis vector of its place, so the number of its factors may stay open."""
        vector, count = self.checker.read(ket), self.checker.read(exponent)
        if (
            isinstance(count, Scalar)
            and count.value.free_symbols
            and self.checker.names.is_of_sizes(count.value)
        ):
            return vector
        return self.checker.do.tensor_power(vector, count, exponent.span)

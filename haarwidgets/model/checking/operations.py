"""Build checked nodes from checked operands: the rules on shapes for each operation."""

from collections.abc import Callable, Sequence

import numpy as np
import sympy as sp

from haarwidgets.algebra.guards import may_divide_by_zero
from haarwidgets.errors import HaarError, Reading, Span
from haarwidgets.inputs.matrix_value import Expressions
from haarwidgets.limits import check_limit
from haarwidgets.model import tree
from haarwidgets.model.checking import constants
from haarwidgets.model.checking.names import Names
from haarwidgets.model.checking.spaces import described, known_size, resolved
from haarwidgets.model.matrix_functions import POWER, is_matrix
from haarwidgets.model.tree import Kron, Node, Scalar, Space, total


def scalar(value: int | sp.Expr) -> Scalar:
    return Scalar(sp.S(value))


def shape_of(node: Node) -> str:
    """What a node is, for a message."""
    if node.scalar:
        return "a scalar"
    if not (node.rows and node.columns):
        return f"a {'column' if node.rows else 'row'} of length {described(node.rows or node.columns)}"
    return f"a {described(node.rows)}×{described(node.columns)} matrix"


class Operations:
    def __init__(self, names: Names) -> None:
        self.names, self.spaces = names, names.spaces
        self.checks: list[Callable[[], None]] = []
        """What can be checked only once every size is known."""

    def finish(self) -> None:
        """Work out the sizes that are still open, and check what had to wait for them."""
        self.spaces.solve()
        for check in self.checks:
            check()

    def average(self, node: Node, over: Sequence[str] | None) -> Node:
        """The average over these names, or over all that is random."""
        if isinstance(node, tree.Average) and node.over and over:  # ∫∫ … dU dV is one average.
            return self.average(node.matrix, [*node.over, *over])
        if over is None or node.random <= set(over):
            return tree.Average(node) if node.random else node
        return tree.Average(node, node.random.intersection(over)) if node.random.intersection(over) else node

    def quotient(self, above: Node, below: Node, span: Span) -> Node:
        return self.kron([above, self.power(below, scalar(-1), span)], span)

    def add(self, terms: Sequence[Node], span: Span) -> Node:
        fixed = [term for term in terms if isinstance(term, Scalar)]
        if len(fixed) == len(terms):
            return constants.add(fixed, span)
        for term in terms[1:]:

            def misfit(term: Node = term) -> HaarError:
                return HaarError(
                    f"This adds {shape_of(terms[0])} and {shape_of(term)}. Make the sizes equal.", span
                )

            self.spaces.equate(terms[0].rows, term.rows, misfit)
            self.spaces.equate(terms[0].columns, term.columns, misfit)
        return tree.Sum(tuple(terms))

    def kron(self, factors: Sequence[Node], span: Span) -> Node:
        fixed = [factor for factor in factors if isinstance(factor, Scalar)]
        rest = [factor for factor in factors if not isinstance(factor, Scalar)]
        count = max(sum(len(factor.rows) for factor in rest), sum(len(factor.columns) for factor in rest))
        check_limit("degree", count, "This has {} tensor factors", "Lower the tensor power.", span)
        parts = [constants.multiply(fixed, span), *rest] if fixed or not rest else rest
        return parts[0] if len(parts) == 1 else Kron(tuple(parts))

    def multiply(self, factors: Sequence[Node], span: Span) -> Node:
        """A product from left to right, in which a row and the next column make a scalar."""
        scalars, chains = list[Node](), list[Node]()
        for factor in factors:
            starts = not chains or (not factor.rows and chains[-1].columns)
            if factor.scalar or starts:
                (scalars if factor.scalar else chains).append(factor)
                continue
            chains[-1] = self._product(chains[-1], factor, span)
            if chains[-1].scalar:
                scalars.append(chains.pop())
        while len(chains) > 1:
            chains[-2:] = [self._product(chains[-2], chains[-1], span)]
        return self.kron([*scalars, *chains], span)

    def _product(self, left: Node, right: Node, span: Span) -> Node:
        def misfit() -> HaarError:
            remedy = (
                "Make the sizes agree." if left.columns and right.rows else "Is an adjoint ' or a ⊗ missing?"
            )
            pairs = ((left, left.columns, right.rows), (right, right.rows, left.columns))
            readings = tuple(
                reading
                for node, own, other in pairs
                if len(own) == 1 and described(own) == "d" and other and known_size(other) is not None
                for reading in self.resized(node, described(other), f"of size {described(other)}")
            )
            return HaarError(
                f"This multiplies {shape_of(left)} by {shape_of(right)}. {remedy}", span, readings
            )

        self.spaces.equate(left.columns, right.rows, misfit)
        return tree.product(left, right)

    def square(self, node: Node, what: str, span: Span) -> Node:
        def misfit() -> HaarError:
            return HaarError(f"{what} needs a square matrix, and this is {shape_of(node)}.", span)

        self.spaces.equate(node.rows, node.columns, misfit)
        return node

    def as_scalar(self, node: Node, message: str, span: Span) -> Node:
        """`node`, which must turn out to be a scalar or 1×1. `message` has `{}` for what it is instead."""

        def check() -> None:
            if total(resolved(node.rows + node.columns)) != 1:
                raise HaarError(message.format(shape_of(node)), span)

        if node.scalar:
            return node
        self.checks.append(check)
        return tree.Block((), (), node, *(sp.S.One if side else None for side in (node.rows, node.columns)))

    def power(self, base: Node, exponent: Node, span: Span) -> Node:
        exponent = self.as_scalar(
            exponent, "An exponent must be a scalar, not {}. The adjoint is written U'.", span
        )
        if isinstance(base, Scalar) and isinstance(exponent, Scalar):
            if (size := self.names.size_power(base.value, exponent.value)) is not None:
                return Scalar(size)
            value = constants.power(base, exponent, span)
            if may_divide_by_zero(base.value, exponent.value):
                self.names.conditions.nonzero(base.value)
            return value
        if base.random and isinstance(exponent, Scalar):
            self.names.check_exponent(exponent.value)
        whole = isinstance(exponent, Scalar) and exponent.value.is_Integer
        if base.scalar and not whole:
            return tree.GeneralPower(base, exponent, span)
        if base.random and isinstance(exponent, Scalar) and not whole and exponent.value.is_integer:
            return tree.MatrixPower(self.square(base, "A power", span), exponent, span)
        if not whole and is_matrix(base) and isinstance(exponent, Scalar) and exponent.value.is_number:
            return tree.Apply(
                base.rows, base.rows, POWER, (self.square(base, "A power", span), exponent), span
            )
        count = self.whole_number(exponent, "The power of a matrix", span)
        if base.scalar:
            return tree.Power(base, count, span) if count else scalar(1)
        self.square(base, "A power", span)
        check_limit("terms", abs(count), "This power has {} factors", "Lower the exponent.", span)
        base = tree.Inverse(base, span) if count < 0 else base
        result: Node = base if count else tree.Identity(base.rows, base.rows)
        for digit in f"{abs(count):b}"[1:]:
            result = tree.Product(result, result)
            result = tree.Product(result, base) if digit == "1" else result
        return result

    def tensor_power(self, base: Node, exponent: Node, span: Span) -> Node:
        count = self.whole_number(exponent, "A tensor power", span)
        if count < 0:
            raise HaarError("A tensor power cannot be negative. Invert the matrix first.", span)
        check_limit("degree", count, "This has {} tensor factors", "Lower the tensor power.", span)
        return self.kron([base] * count, span)

    def whole_number(self, node: Node, what: str, span: Span) -> int:
        if isinstance(node, Scalar) and node.value.is_Integer:
            return int(node.value)
        unbound = sorted(map(str, node.value.free_symbols)) if isinstance(node, Scalar) else []
        remedy = f" Give {' and '.join(unbound)} a value." if unbound else ""
        error = HaarError(f"{what} must be a whole number.{remedy}", span)
        error.missing = unbound
        raise error

    def matrix(self, entries: Sequence[Node], shape: tuple[int, int], span: Span) -> Node:
        entries = [self.as_scalar(e, "An entry of a matrix must be a scalar, not {}.", span) for e in entries]
        values = np.array([entry.value for entry in entries if isinstance(entry, Scalar)], object)
        if len(values) == len(entries):
            return self.names.declarations.placed("", Expressions.of(values.reshape(shape)), shape, span)
        fixed = self.names.declarations.placed("", None, shape, span)
        return tree.Literal(fixed.rows, fixed.columns, tuple(entries))

    def selector(
        self, space: Space, first: sp.Expr, last: sp.Expr | None, span: Span, from_zero: bool = False
    ) -> tree.Selector:
        """The basis vector `first` of `space`, or the ones from `first` to `last`.

        They count from 1. `from_zero` says that the text has counted from 0, as a ket does.
        """
        conditions = self.names.conditions

        def check() -> None:
            end, size = first if last is None else last, total(resolved(space))
            fits = self._may_reach(size, end)
            if not fits:
                remedy = "Raise the size, or lower the index."
                if from_zero:
                    raise HaarError(
                        "Kets count from 0, "
                        f"so there is no |{end - 1}⟩ at the size {described(space)}. {remedy}",
                        span,
                    )
                raise HaarError(
                    f"There is no index {end} here: the size is {described(space)}. {remedy}", span
                )

        for index in (first, last) if last is not None else (first,):
            if not (index.is_Atom and index.is_integer and index.is_positive):
                self._check_index(index, span)
        self.checks.append(check)
        if last is None:
            return tree.Selector(space, (), first)
        if not conditions.at_least(last, first):
            message = f"The block from {first} to {last} is empty. Put the smaller index first."
            raise HaarError(message, span)
        return tree.Selector(space, (last - first + 1,), first)

    def _check_index(self, index: sp.Expr, span: Span) -> None:
        if self.names.is_of_sizes(index) and not self.names.conditions.whole(index):
            raise HaarError(f"An index must be a whole number, not {index}.", span)
        if not self._may_reach(index, sp.S.One):
            raise HaarError(f"Entries count from 1, so there is no index {index}.", span)

    def _may_reach(self, high: sp.Expr, low: sp.Expr) -> bool:
        """Whether high ≥ low can hold. Of sizes it is then demanded; a symbolic index is taken to fit."""
        if self.names.is_of_sizes(high) and self.names.is_of_sizes(low):
            return self.names.conditions.at_least(high, low)
        if high.is_Symbol and low.is_Symbol:
            return True
        excess = (low - high).as_coefficients_dict()
        least = excess.pop(sp.S.One, 0)
        if all(part.is_Symbol for part in excess):  # The usual case, for which SymPy takes a millisecond.
            least += sum(count for symbol, count in excess.items() if symbol.is_positive)
            return bool(least <= 0 or any(count < 0 for count in excess.values()))
        return not (low - high).is_positive

    def resized(self, matrix: Node, size: str, meaning: str) -> tuple[Reading, ...]:
        """The text with this size for the undeclared random objects of a matrix, if it has some."""
        names = self.names
        random = [own for own in matrix.walk() if isinstance(own, tree.Random) and not names.given(own.name)]
        declared = "".join(f"{own.name} ~ {type(own.measure).__name__}({size}); " for own in random)
        return (Reading(meaning, declared + names.text),) if declared and names.text else ()

"""Partial traces and transposes, which must know the tensor factors of their matrix."""

import re
from collections.abc import Callable, Sequence

from haarwidgets.errors import HaarError, Span
from haarwidgets.limits import check_limit
from haarwidgets.model import tree
from haarwidgets.model.checking.operations import Operations
from haarwidgets.model.checking.spaces import Unknown, described, known_size, resolved
from haarwidgets.model.tree import Kron, Node, Space, total


class Subsystems:
    def __init__(self, do: Operations) -> None:
        self.do, self.names, self.spaces = do, do.names, do.spaces

    def partial_trace(self, matrix: Node, numbers: Sequence[int], span: Span) -> Node:
        """Which factors there are may be known only later, so the node's shape waits for them."""
        kept, traced = self.spaces.unknown("ptr"), tuple(sorted(number - 1 for number in numbers))

        def found(factors: Space) -> None:
            rest = tuple(size for k, size in enumerate(factors) if k not in traced)

            def misfit() -> HaarError:
                size = described(rest)
                return HaarError(
                    f"This partial trace is {size}×{size}, but its place needs {described(kept)}.", span
                )

            self.spaces.equate(kept, rest, misfit)

        if (
            len(traced) > 1
            and known_size(matrix.rows) is not None
            and traced == tuple(range(len(_finest(matrix, span))))
        ):
            kept[0].value = ()
            return tree.Trace(matrix)
        space = self._tensor_factors(matrix, numbers, max(*numbers, len(numbers) + 1), "ptr", found, span)
        return tree.PartialTrace(kept, kept, matrix, space, traced)

    def partial_transpose(self, matrix: Node, numbers: Sequence[int], span: Span) -> Node:
        space = self._tensor_factors(matrix, numbers, max(*numbers, 2), "pt", lambda factors: None, span)
        return tree.PartialTranspose(matrix, space, tuple(number - 1 for number in numbers))

    def _tensor_factors(
        self,
        matrix: Node,
        numbers: Sequence[int],
        least: int,
        what: str,
        found: Callable[[Space], None],
        span: Span,
    ) -> Space:
        """The factors of a square matrix, at least so many. `found` is told once they are known."""
        if min(numbers) < 1:
            raise HaarError(f"Tensor factors count from 1, so there is no factor {min(numbers)}.", span)
        if len(set(numbers)) < len(numbers):
            raise HaarError(f"{what} names a tensor factor twice.", span)
        check_limit("degree", least, "This asks for {} tensor factors", "Name a lower factor.", span)
        space = Unknown(what)

        def too_few() -> HaarError:
            has = f"{what} needs {least} tensor factors here, and this has {len(_finest(matrix, span))}."
            remedy = "Declare its size as a product, as in State(2*3) or Matrix(m*n)."
            sizes = "m*n" if re.search(r"\b[ab]\b", self.names.text) else "a*b"
            readings = self.do.resized(matrix, sizes, "on two subsystems") if least == 2 else ()
            return HaarError(f"{has} {remedy}", span, readings)

        def step(decide: bool) -> bool:
            factors = _finest(matrix, span)
            if not decide and any(isinstance(size, Unknown) for size in factors):
                return False
            if len(factors) == 1 and isinstance(factors[0], Unknown):
                parts = tuple(self.spaces.unknown(what)[0] for _ in range(least))
                self.spaces.equate(factors, parts, too_few)
                factors = parts
            self._check_countable(factors, what, span)
            if len(factors) < least:
                raise too_few()
            space.value = factors
            found(factors)
            return True

        if not step(decide=False):
            self.spaces.waiting.append(step)
        return (space,)

    def _check_countable(self, factors: Space, what: str, span: Span) -> None:
        """A size 2^n has n factors, so the places of factors in it are not known until n is."""
        for size in factors:
            if not isinstance(size, Unknown) and (power := self.names.outward.get(size, size)).is_Pow:
                remedy = f"Give {power.exp} a value, or write the size as a product such as a*b."
                error = HaarError(
                    f"{what} counts tensor factors, and {size} has {power.exp} of them. {remedy}", span
                )
                error.missing = [str(power.exp)]
                raise error


def _finest(matrix: Node, span: Span) -> Space:
    """The tensor factors of a square matrix. If it names none, those of a matrix that it is made from."""
    sizes = resolved(matrix.rows)
    size = None if any(isinstance(factor, Unknown) for factor in sizes) else total(sizes)
    layer = [matrix]
    while layer:
        for node in layer:  # The terms of a sum, and what a scalar multiplies, have an equal say.
            if isinstance(node, tree.Sum) or (isinstance(node, Kron) and node.children[0].scalar):
                layer += [child for child in node.children if child not in layer]
        spaces = {resolved(side) for node in layer for side in (node.rows, node.columns)}
        known = {
            s
            for s in spaces
            if len(s) > 1 and not any(isinstance(f, Unknown) for f in s) and total(s) == size
        }
        if len(known) > 1:
            listed = " and ".join(sorted("*".join(described((f,)) for f in space) for space in known))
            raise HaarError(f"The tensor factors here could be {listed}. Declare them in one way.", span)
        if known or size is None:
            return known.pop() if known else sizes
        through = (
            tree.Product,
            tree.Sum,
            tree.Transpose,
            tree.Conjugate,
            tree.Average,
            tree.IndexSum,
            tree.Block,
            tree.PartialTranspose,
            Kron,
        )
        layer = list({child for node in layer if isinstance(node, through) for child in node.children})
    return sizes

"""Read a sum over indices.

Where an index only picks entries and basis vectors, the sum becomes one node, and its range may be symbolic.
Otherwise, as in t^k or A_k, it is written out term by term.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, product
from typing import TYPE_CHECKING

import sympy as sp

from haarwidgets.errors import HaarError, Span
from haarwidgets.limits import check_limit
from haarwidgets.model import tree
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.checking.names import Meaning
from haarwidgets.model.checking.operations import scalar
from haarwidgets.model.checking.spaces import described
from haarwidgets.model.tree import Node, Scalar, Space
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.cursor import packed_indices
from haarwidgets.syntax.nodes import Syntax
from haarwidgets.syntax.words import RANDOM_NAMES, split_name

if TYPE_CHECKING:
    from haarwidgets.model.checking.checker import Checker

_SHORT = 8
"""A stated range of up to so many values is written out, which gives shorter formulas."""


@dataclass(frozen=True, eq=False)
class Running:
    """The index of a sum, while its summand is read."""

    key: str
    space: Space
    """The values that it takes, as a size."""
    first: sp.Expr | None = None
    """None if it runs over the whole of each place that it stands in."""
    value: sp.Expr | None = None
    """Its present value, where the sum is written out."""
    entry_shift: int = 0
    ket_shift: int = 1
    """What is added to it in an entry and in a ket, so that both count from 1."""


class Sums:
    def __init__(self, checker: "Checker") -> None:
        self.checker = checker
        self._serial = count()
        self._rereading: list[str] = []

    def running(self) -> dict[str, Node | Running]:
        return {name: own for name, own in self.checker.local.items() if isinstance(own, Running)}

    def running_in(self, place: Syntax) -> Running | None:
        """The index of a sum, if that is all that stands in this place."""
        node = place.bare()
        own = self.checker.local.get(node.name) if isinstance(node, n.Name) else None
        return own if isinstance(own, Running) else None

    def summation(self, node: n.Summation) -> Node:
        whole = self._over(node, [[name] for name in node.indices])
        if not node.distinct:
            return whole
        equal = self._over(node, [list(node.indices)])
        return self.checker.do.add([whole, self.checker.do.kron([scalar(-1), equal], node.span)], node.span)

    def _over(self, node: n.Summation, groups: list[list[str]]) -> Node:
        """The sum with one index for each group of names."""
        adding = node.operator is n.BigOperator.SUM
        if not adding and (node.first is None or node.distinct):
            raise HaarError("A product needs a stated range, as in \\prod_{k=1}^{3}.", node.span)
        if node.first is None or node.last is None:
            return self._as_node(
                node, groups, [Running("", self.checker.names.spaces.unknown("sum")) for _ in groups]
            )
        first, last = (
            self.checker.indexing.integer(end, "The end of a sum") for end in (node.first, node.last)
        )
        length, picks = last - first + 1, all(self._only_picks(name, node.body) for name in node.indices)
        named = any(isinstance(own, n.Name) for own in node.last.walk())
        # Σ_{k=1}^{d} |k⟩ and Σ_{k=0}^{d−1} U_{kk} both mean all d values.
        counts_all = first == 1 and named and not isinstance(node.last.bare(), n.Sum)
        index = Running("", (), first, None, int(first == 0 and picks), int(not counts_all))
        if length.is_Integer and (length <= _SHORT or not (picks and adding)):
            return self._written_out(node, groups, index, first, int(length))
        if not (picks and adding):
            name = min(map(str, length.free_symbols))
            error = HaarError(f"This must be written out term by term. Give {name} a value.", node.span)
            error.missing = sorted(map(str, length.free_symbols))
            raise error
        if not (
            self.checker.names.is_of_sizes(first - last) and self.checker.names.conditions.at_least(length, 1)
        ):
            raise HaarError(
                "The ends of this sum must be sizes or numbers, with the smaller one first.", node.span
            )
        return self._as_node(node, groups, [replace(index, space=(length,)) for _ in groups])

    def _summand(self, node: n.Summation, groups: list[list[str]], indices: list[Running]) -> Node:
        own = {name: index for names, index in zip(groups, indices, strict=True) for name in names}
        with self.checker.scope(self.checker.local | own):
            return self.checker.read(node.body)

    def _as_node(self, node: n.Summation, groups: list[list[str]], indices: list[Running]) -> Node:
        indices = [
            replace(index, key=f"{names[0]} {next(self._serial)}")
            for names, index in zip(groups, indices, strict=True)
        ]
        summand = self._summand(node, groups, indices)
        for names, index in zip(groups, indices, strict=True):
            if index.first is None and index.key not in summand.indices:
                raise HaarError(
                    f"The sum is over {names[0]}, which picks no entry or basis vector in it.", node.span
                )
            summand = tree.IndexSum(summand, index.key, index.space)
        return summand

    def _written_out(
        self, node: n.Summation, groups: list[list[str]], index: Running, first: sp.Expr, length: int
    ) -> Node:
        if length < 1:
            raise HaarError("This sum is empty. Put the smaller end first.", node.span)
        check_limit(
            "terms", length ** len(groups), "This sum has {} terms", "Shorten its range.", node.span, 1 / 10
        )
        choices = product([replace(index, value=first + k) for k in range(length)], repeat=len(groups))
        do, operators = self.checker.do, n.BigOperator
        join = {operators.SUM: do.add, operators.PRODUCT: do.multiply, operators.TENSOR_PRODUCT: do.kron}
        return join[node.operator]([self._summand(node, groups, list(own)) for own in choices], node.span)

    def basis_vector(self, index: Running, space: Space, in_ket: bool, span: Span) -> Node:
        """The basis vector of `space` that an index picks."""
        do, shift = self.checker.do, index.ket_shift if in_ket else index.entry_shift
        if index.value is not None:
            return do.selector(space, index.value + shift, None, span, from_zero=in_ket and bool(shift))
        vector = tree.Basis(index.space, (), index.key)
        if index.first is not None:
            first = index.first + shift
            return tree.Product(do.selector(space, first, first + tree.total(index.space) - 1, span), vector)

        def misfit() -> HaarError:
            sizes = f"{described(index.space)} and {described(space)}"
            return HaarError(f"This index runs over places of the sizes {sizes}. State its range.", span)

        self.checker.names.spaces.equate(index.space, space, misfit)
        return vector

    def name(self, node: n.Name) -> Node | None:
        """The meaning of a name that depends on an index k: k itself, ψ_k, A_k, or a definition with k."""
        checker, name = self.checker, node.name
        if isinstance(index := checker.local.get(name), Running):
            if index.value is not None:
                return Scalar(index.value)
            if name == "i" and not checker.counting:
                return None
            raise HaarError(
                f"Here {name} is used as a number, so its sum needs a range, as in \\sum_{{{name}=1}}^{{3}}.",
                node.span,
            )
        running, statement = self.running(), checker.program.statements.get(name)
        if isinstance(statement, n.Definition) and not statement.parameters and name not in self._rereading:
            if not any(self._uses(own, statement.body) for own in running):
                return None
            self._rereading.append(name)
            with checker.scope(running):
                value = checker.read(statement.body)
            self._rereading.pop()
            checker.names.meanings.setdefault(name, Meaning(Role.DEFINED, value))
            return value
        stem, labels = self._subscripted(name)
        if not any(label in running for label in labels):
            return None
        places = n.places_of(labels, node.span)
        if self._is_entry(stem, labels):
            return checker.read(n.Index(n.Name(stem, span=node.span), places, span=node.span))
        number = "".join(str(checker.indexing.integer(place, "An index")) for place in places)
        spellings = [f"{stem}_{number}", f"{stem}{number}"]
        return checker.read(
            n.Name(next(filter(checker.names.given, spellings), spellings[0]), span=node.span)
        )

    def _subscripted(self, name: str) -> tuple[str, list[str]]:
        stem, _, subscript = name.partition("_")
        return stem, [] if self.checker.names.given(name) or not subscript else packed_indices(subscript)

    def _is_entry(self, stem: str, labels: list[str]) -> bool:
        """Whether ψ_k or U_jk is an entry, and no member of a family like A_1, A_2, …"""
        return (
            len(labels) == 2
            or self.checker.names.given(stem)
            or RANDOM_NAMES.get(split_name(stem)[0]) == "State"
        )

    def _nodes(self, root: Syntax) -> Iterator[Syntax]:
        """The nodes of a summand, and of the definitions that it uses."""
        waiting, seen = [root], set()
        while waiting:
            for node in waiting.pop().walk():
                yield node
                statement = (
                    self.checker.program.statements.get(node.name)
                    if isinstance(node, n.Name | n.OwnCall)
                    else None
                )
                if isinstance(statement, n.Definition) and statement not in seen:
                    seen.add(statement)
                    waiting.append(statement.body)

    def _uses(self, index: str, root: Syntax) -> bool:
        names = (node.name for node in self._nodes(root) if isinstance(node, n.Name))
        return any(name == index or index in self._subscripted(name)[1] for name in names)

    def _only_picks(self, index: str, root: Syntax) -> bool:
        """Whether an index stands only by itself in entries and kets."""
        nodes = list(self._nodes(root))
        picking = {place.bare() for node in nodes for place in _picking_places(node)}
        for node in nodes:
            if isinstance(node, n.Name) and node not in picking:
                stem, labels = self._subscripted(node.name)
                if node.name == index or (index in labels and not self._is_entry(stem, labels)):
                    return False
        return True


def _picking_places(node: Syntax) -> tuple[Syntax, ...]:
    match node:
        case n.Index(_, places) | n.Ket(places) | n.Bra(places):
            return places
        case n.Call(word, arguments) if getattr(word, "counts", None) is Role.INDEX:
            return arguments
    return ()

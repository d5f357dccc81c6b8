"""The entry engine on all elements of a finite group at once: each coefficient is a table over the group."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq

from haarwidgets.algebra.poly import Poly
from haarwidgets.engines.monomial_sums import Index, MonomialSums
from haarwidgets.engines.scalars import Scalars
from haarwidgets.limits import checkpoint
from haarwidgets.measures.coincidences import Phases
from haarwidgets.measures.finite import FiniteGroup
from haarwidgets.model.tree import Random, total

_MACHINE_INTEGERS = 2**62


@dataclass(frozen=True, eq=False)
class Table:
    """A fraction for each element: the integers `p` over one denominator `q`. Each group has an axis."""

    p: Any
    q: int
    bound: int
    """No integer is larger. While it allows, they are NumPy's."""

    @staticmethod
    def of(number: Any) -> "Table":
        return (
            number
            if isinstance(number, Table)
            else Table(int(number.numerator), int(number.denominator), abs(int(number.numerator)))
        )

    def _integers(self, bound: int) -> Any:
        wide = bound >= _MACHINE_INTEGERS and isinstance(self.p, np.ndarray)
        return self.p.astype(object, copy=False) if wide else self.p

    def __add__(self, number: Any) -> "Table":
        checkpoint()
        other = Table.of(number)
        q = math.lcm(self.q, other.q)
        ours, theirs = q // self.q, q // other.q
        bound = max(self.bound, 1) * ours + max(other.bound, 1) * theirs
        return Table(self._integers(bound) * ours + other._integers(bound) * theirs, q, bound)

    def __mul__(self, number: Any) -> "Table":
        checkpoint()
        other = Table.of(number)
        bound = max(self.bound, 1) * max(other.bound, 1)
        return Table(self._integers(bound) * other._integers(bound), self.q * other.q, bound)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Table":
        return Table(-self.p, self.q, self.bound)

    def __bool__(self) -> bool:
        return bool(self.p.any())

    def mean(self) -> fmpq:
        return fmpq(int(self._integers(self.bound * self.p.size).sum()), self.q * self.p.size)


class ElementSums(MonomialSums):
    """Of an object from one of the `groups`, only its phase is left as a variable."""

    def __init__(self, scalars: Scalars, groups: list[Random]) -> None:
        super().__init__(scalars)
        self._phases = {node: Random((), (), node.name, Phases(1)) for node in groups}

    def variable(self, node: Random, i: Index, j: Index, conjugated: bool) -> Poly:
        if node not in self._phases:
            return super().variable(node, i, j, conjugated)
        assert isinstance(node.measure, FiniteGroup)
        real, imaginary, denominator = node.measure.values(int(total(node.rows)), int(i), int(j))
        axis = [-1 if other is node else 1 for other in self._phases]
        parts = (real, -imaginary if conjugated else imaginary)
        entry = Poly.constant(*(Table(part.reshape(axis), denominator, denominator) for part in parts))
        return entry if node.measure.real else entry * super().variable(self._phases[node], 0, 0, conjugated)

    def average(self, left: Poly, right: Poly) -> Poly:
        terms = super().average(left, right).terms.items()
        return Poly.collect((monomial, c.mean() if isinstance(c, Table) else c) for monomial, c in terms)

"""What the engines ask of a measure.

Every measure here integrates by one rule. Each random factor has two ends, its row and its column. Sum
over the ways to link all ends in pairs; a link sets two indices equal, or joins them by the symplectic
form J. Links and factors close into loops, a loop of 2k factors counts as a part k, and the resulting
partition decides the weight. A measure says which ends may link, and what the weights are.
"""

from __future__ import annotations

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.algebra.ratio import Number
from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.errors import HaarError, shown
from haarwidgets.limits import check_limit
from haarwidgets.measures.weingarten import PAIRINGS, Family

ROW, COLUMN = 0, 1


class End(NamedTuple):
    conjugated: bool
    side: int


class Entry(NamedTuple):
    """An entry of a random matrix. Equal labels mean equal indices; J joins label 2k to label 2k + 1."""

    conjugated: bool
    row: int
    column: int


Exponents = Mapping[Entry, int]


class Measure(ABC):
    """A probability measure on matrices or vectors. A size is a number, a symbol or a tuple of factors."""

    description: ClassVar[str]
    """What one draw is, in words."""
    rectangular: ClassVar[bool] = False
    vector: ClassVar[bool] = False
    real: ClassVar[bool] = False
    isometric: ClassVar[bool] = False
    """M†M is the identity; for a square measure, so is MM†."""
    twisted: ClassVar[bool] = False
    """Some links carry J, so the size must be even."""
    wick: ClassVar[bool] = False
    """Factors pair up whole, so that every loop has two of them."""
    family: ClassVar[Family] = PAIRINGS
    """Whose Weingarten functions the weights are, unless `wick` holds."""
    traces: Callable[[Partition, Partition, int | None], Number] | None = None
    """The average of Π tr(M^k) Π tr(M̄^l) from the k, the l and the size, where that needs no linking."""

    def __init__(self, rows: Any, columns: Any = None) -> None:
        name = type(self).__name__
        if columns is not None and not self.rectangular:
            raise HaarError(f"{name} takes one size. Give tensor factors as a product: {name}(m*n).")
        self.rows = _factors(rows)
        self.columns = () if self.vector else self.rows if columns is None else _factors(columns)

    def __repr__(self) -> str:
        sizes = [self.rows, self.columns] if self.rectangular else [self.rows]
        written = [repr(size[0] if len(size) == 1 else size) for size in sizes]
        return f"{type(self).__name__}({', '.join(written)})"

    @abstractmethod
    def link(self, first: End, second: End) -> int | None:
        """The power of J that joins two ends (0 for a plain delta), or None if they cannot link."""

    @abstractmethod
    def weight(self, loops: Partition, d: int | None) -> Number:
        """The weight of a linking, for `d` rows or as a rational function of their number."""

    def check_order(self, pairs: int) -> None:
        """Refuse what `weight` would refuse, before the linkings are counted."""
        if not self.wick:
            self.family.check_order(pairs)

    @abstractmethod
    def linkings(self, plain: int, conjugated: int) -> int:
        """The number of linkings of so many factors: 0 if their average vanishes."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        """`count` independent samples, stacked along the first axis."""

    def least_size(self, pairs: int) -> int:
        """From which size on the rational weights are right for 2·`pairs` factors."""
        return 1

    def loop_sign(self, part: int, twist: int) -> int:
        """The sign of a loop of 2·`part` factors whose links multiply to J^twist."""
        return (-1) ** (twist // 2 + part + 1) if self.twisted else 1

    def charges(self, entry: Entry) -> list[tuple[int, int]]:
        """Pairs (key, ±1). A monomial vanishes unless the signs cancel for every key."""
        return []

    def shortcut(self, exponents: Exponents, d: int | None) -> Number | None:
        """The integral of a monomial, where the measure knows a faster way than summing linkings."""
        return None


def double_factorial(count: int) -> int:
    """The number of pairings of `count` things."""
    return 0 if count % 2 else math.prod(range(1, count, 2))


def _factors(size: Any) -> tuple[sp.Expr, ...]:
    if isinstance(size, tuple | list) and size:
        return tuple(factor for part in size for factor in _factors(part))
    if isinstance(size, sp.Expr) and size.free_symbols and not size.is_Matrix and size.is_polynomial():
        return (size,)
    return (sp.Integer(positive_integer(size, "A size")),)


def positive_integer(value: Any, what: str) -> int:
    """`value` as a size."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise HaarError(f"{what} must be a positive integer, not {shown(value)}.")
    check_limit(
        "size", int(value), f"{what} is {{}}", "Leave the size symbolic to get a formula for every size."
    )
    return int(value)

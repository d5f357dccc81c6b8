"""What the engines ask of every measure: a sampler, and the exact moments of its entries."""

from __future__ import annotations

import copy
import numbers
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import sympy as sp

from haarwidgets.algebra.ratio import Number
from haarwidgets.errors import HaarError, shown
from haarwidgets.limits import check_limit

ROW, COLUMN = 0, 1


class Entry(NamedTuple):
    """An entry of a random matrix. Its indices count from 0, or are labels: see `Measure.exchangeable`."""

    conjugated: bool
    row: int
    column: int


Exponents = Mapping[Entry, int]
Factors = tuple[sp.Expr, ...]
"""A size as its tensor factors."""


class Measure(ABC):
    """A probability measure on matrices or vectors. A size is a number, a symbol or a tuple of factors."""

    description: ClassVar[str]
    """What one draw is, in words."""
    most_sizes: ClassVar[int] = 1
    vector: ClassVar[bool] = False
    real: ClassVar[bool] = False
    isometric: ClassVar[bool] = False
    """M†M is the identity; for a square measure, so is MM†."""
    derived: ClassVar[bool] = False
    """It is defined by other measures, which stand in for it: see `engines.stand_ins`."""
    diagonal: ClassVar[bool] = False
    draws_columns: ClassVar[bool] = False
    """`draw` gives just the first columns if it is asked for fewer."""
    columns_alike: ClassVar[bool] = False
    """Any k columns are distributed as the first k. For a square matrix, so are any k rows."""
    on_qubits: ClassVar[bool] = False
    """The size is a power of 2."""
    exchangeable: ClassVar[bool] = False
    """Moments depend only on which indices are equal. Entries then have labels in place of indices, and the
    size may be symbolic."""
    symmetric_sides: ClassVar[bool] = True
    """Moments depend on which rows equal which columns, so the two share their labels."""
    twisted: ClassVar[bool] = False
    """The measure involves the symplectic form J, so the size is even. J joins label 2k to label 2k + 1."""

    def __init__(self, rows: Any, columns: Any = None) -> None:
        name = type(self).__name__
        if columns is not None and self.most_sizes == 1:
            raise HaarError(f"{name} takes one size. Give tensor factors as a product: {name}(m*n).")
        self.rows = factors_in(rows)
        self.columns = () if self.vector else self.rows if columns is None else factors_in(columns)

    def __repr__(self) -> str:
        written = [repr(size[0] if len(size) == 1 else size) for size in self.sizes]
        return f"{type(self).__name__}({', '.join(written)})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash((type(self), self.rows, self.columns))

    @property
    def sizes(self) -> list[Factors]:
        """Those that a declaration gives."""
        return [self.rows, self.columns][: self.most_sizes]

    def resized(self, *sizes: Factors) -> Self:
        """The same measure, with all its other parameters, at these sizes."""
        other = copy.copy(self)
        other.rows, other.columns = sizes[0], () if self.vector else sizes[-1]
        return other

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        """`count` independent samples, stacked along the first axis."""

    def moment(self, exponents: Exponents, d: int | None) -> Number:
        """The average of a product of entries, for `d` rows or as a rational function of their number.

        Every measure has this, unless it is `derived`.
        """
        raise NotImplementedError

    def charges(self, entry: Entry) -> list[tuple[int, int]]:
        """Pairs (key, ±1). A monomial vanishes unless the signs cancel for every key."""
        return []


def factors_in(size: Any) -> Factors:
    if isinstance(size, tuple | list) and size:
        return tuple(factor for part in size for factor in factors_in(part))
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

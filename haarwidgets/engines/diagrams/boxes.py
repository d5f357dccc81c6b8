"""The boxes of a diagram. Each is a tensor with a port for each factor of its rows, then of its columns."""

from dataclasses import dataclass

import sympy as sp

from haarwidgets.measures.linkings import End
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.model.tree import Fixed, Random, Space


@dataclass(frozen=True)
class Box:
    rows: Space
    columns: Space


class Open(Box):
    """The free ends of a diagram."""


class Reshape(Box):
    """The identity between two ways to split one size into tensor factors."""


class Form(Box):
    """The symplectic form J."""


class Delta(Box):
    """1 where all its indices are equal, and else 0. It has rows only."""


@dataclass(frozen=True)
class Select(Box):
    """The basis vector `start` (from 1) or, if it has columns, that many basis vectors from `start` on."""

    start: sp.Expr


@dataclass(frozen=True)
class IndexBox(Box):
    """The basis vector that the index of a sum names. It waits for that sum."""

    index: str


@dataclass(frozen=True)
class FixedBox(Box):
    matrix: Fixed
    conjugated: bool


@dataclass(frozen=True)
class RandomBox(Box):
    variable: Random
    conjugated: bool


@dataclass(frozen=True)
class Distinct(Box):
    """An entry of a permutation or of phases. On each side, its index differs from those of the others."""

    charge: int


@dataclass(frozen=True)
class EndBox(Box):
    """The row or the column of a random box, which waits for its link: see `linking`."""

    variable: Random
    end: End
    length: int
    """Random boxes on the extra wire from this end to the next."""
    twist: int
    """The power of J along that wire."""
    tag: int | None
    """The place of the box that it came from, where linkings are listed one by one."""


def measure_of(variable: Random) -> PairingMeasure:
    """Only objects with such a measure are left when the linking begins."""
    assert isinstance(variable.measure, PairingMeasure)
    return variable.measure

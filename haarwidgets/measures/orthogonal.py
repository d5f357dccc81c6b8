"""Haar orthogonal matrices, and their first columns: real isometries and unit vectors."""

from __future__ import annotations

import math

import numpy as np

from haarwidgets.algebra.ratio import SIZE, Number, rising
from haarwidgets.combinatorics.partitions import Partition, double_factorial
from haarwidgets.measures.draws import gaussian, orthonormalised
from haarwidgets.measures.linkings import End
from haarwidgets.measures.measure import Exponents
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.measures.weingarten import PAIRINGS


class SignInvariant(PairingMeasure):
    """A real measure in which any two factors pair, row to row and column to column."""

    real = True
    symmetric_sides = False

    def link(self, first: End, second: End) -> int | None:
        return 0 if first.side == second.side else None

    def linkings(self, plain: int, conjugated: int) -> int:
        return double_factorial(plain + conjugated) ** (1 if self.wick else 2)


class Orthogonal(SignInvariant):
    """`Orthogonal(n)`: the Haar measure on O(n)."""

    description = "Haar orthogonal matrix"
    isometric = True
    draws_columns = columns_alike = True

    def weight(self, loops: Partition, d: int | None) -> Number:
        return PAIRINGS.weingarten(loops, d)

    def least_size(self, pairs: int) -> int:
        return 1 if self.wick else pairs

    def shortcut(self, exponents: Exponents, d: int | None) -> Number | None:
        """One row or column is a uniform unit vector."""
        if len({entry.row for entry in exponents}) > 1 and len({entry.column for entry in exponents}) > 1:
            return None
        return math.prod(map(double_factorial, exponents.values())) * _sphere(sum(exponents.values()) // 2, d)

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        return orthonormalised(gaussian(rng, (count, rows, columns), real=True))


class RealIsometry(Orthogonal):
    """`RealIsometry(rows, columns)`: the first columns of a Haar orthogonal matrix."""

    description = "real Haar isometry"
    most_sizes = 2


class RealState(Orthogonal):
    """`RealState(n)`: a uniformly distributed unit vector in ℝⁿ."""

    description = "uniform real unit vector"
    vector = True
    wick = True

    def weight(self, loops: Partition, d: int | None) -> Number:
        return _sphere(len(loops), d)


def _sphere(pairs: int, d: int | None) -> Number:
    return 1 / rising(d or SIZE, pairs, step=2)

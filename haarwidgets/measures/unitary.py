"""Haar unitaries, and their first columns: isometries and states."""

from __future__ import annotations

import math

import numpy as np

from haarwidgets.algebra.ratio import SIZE, Number, rising
from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.measures.draws import gaussian, orthonormalised
from haarwidgets.measures.linkings import End
from haarwidgets.measures.measure import Entry, Exponents
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.measures.power_traces import average_of_traces
from haarwidgets.measures.unitary_rules import evaluate
from haarwidgets.measures.weingarten import PERMUTATIONS


class PhaseInvariant(PairingMeasure):
    """A measure that phases on rows and columns leave alone: M pairs with M̄, row to row, column to column."""

    symmetric_sides = False

    def link(self, first: End, second: End) -> int | None:
        return 0 if first.side == second.side and first.conjugated != second.conjugated else None

    def linkings(self, plain: int, conjugated: int) -> int:
        return math.factorial(plain) ** (1 if self.wick else 2) if plain == conjugated else 0

    def charges(self, entry: Entry) -> list[tuple[int, int]]:
        sign = -1 if entry.conjugated else 1
        return [(2 * entry.row, sign), (2 * entry.column + 1, sign)]


class Unitary(PhaseInvariant):
    """`Unitary(n)`: the Haar measure on U(n)."""

    description = "Haar unitary"
    isometric = True
    draws_columns = columns_alike = True
    family = PERMUTATIONS
    traces = staticmethod(average_of_traces)

    def weight(self, loops: Partition, d: int | None) -> Number:
        return PERMUTATIONS.weingarten(loops, d)

    def least_size(self, pairs: int) -> int:
        return 1 if self.wick else pairs

    def shortcut(self, exponents: Exponents, d: int | None) -> Number:
        return evaluate(self, exponents, d).value

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        return orthonormalised(gaussian(rng, (count, rows, columns), real=False))


class Isometry(Unitary):
    """`Isometry(rows, columns)`: the first columns of a Haar unitary."""

    description = "Haar isometry"
    most_sizes = 2


class State(Unitary):
    """`State(n)`: a uniformly distributed unit vector in ℂⁿ."""

    description = "Haar unit vector"
    vector = True
    wick = True

    def weight(self, loops: Partition, d: int | None) -> Number:
        return 1 / rising(d or SIZE, len(loops))


CUE = Unitary

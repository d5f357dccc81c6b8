"""Permutations and diagonal phases, whose moments depend only on which factors are the same entry."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import permutations
from typing import ClassVar

import numpy as np
from flint import fmpq

from haarwidgets.algebra.ratio import SIZE, Number, rising
from haarwidgets.measures.finite import FiniteGroup, Values
from haarwidgets.measures.measure import Entry, Exponents, Measure


class CoincidenceMeasure(Measure):
    """A measure on matrices with one entry in each row and column that is not 0."""

    isometric = True
    exchangeable = True
    rule: ClassVar[str]
    """`weight`, in words."""

    @abstractmethod
    def weight(self, charges: Sequence[int], d: int | None) -> Number:
        """The average of powers of entries that share no row and no column.

        Each entry has a charge: for a complex measure, its exponent less that of its conjugate.
        """

    def least_size(self, entries: int) -> int:
        """From which size on the rational weight is right for so many entries."""
        return 1

    def moment(self, exponents: Exponents, d: int | None) -> Number:
        charges = Counter[tuple[int, int]]()
        for (conjugated, row, column), exponent in exponents.items():
            charges[row, column] += -exponent if conjugated else exponent
        apart = all(len({cell[side] for cell in charges}) == len(charges) for side in (0, 1))
        possible = apart and not (self.diagonal and any(row != column for row, column in charges))
        return self.weight(list(charges.values()), d) if possible else fmpq(0)


class Permutation(CoincidenceMeasure, FiniteGroup):
    """`Permutation(n)`: a uniformly chosen permutation matrix."""

    description = "uniform permutation matrix"
    real = True
    symmetric_sides = False
    draws_columns = columns_alike = True
    rule = "A product of r entries in different rows and columns has the average 1/(n (n − 1) … (n − r + 1))."

    def weight(self, charges: Sequence[int], d: int | None) -> Number:
        return fmpq(0) if d and len(charges) > d else 1 / rising(d or SIZE, len(charges), step=-1)

    def least_size(self, entries: int) -> int:
        return entries

    def count(self, size: int) -> float:
        return math.factorial(size) if size < 100 else math.inf

    def values(self, size: int, row: int, column: int) -> Values:
        return Values((_images(size)[column] == row).astype(int), np.zeros(1, dtype=int), 1)

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        images = rng.permuted(np.tile(np.arange(rows), (count, 1)), axis=1)
        return (np.arange(rows)[:, None] == images[:, None, :columns]).astype(float)


@cache
def _images(size: int) -> np.ndarray:
    """For each point, its image under every permutation."""
    return np.array(list(permutations(range(size))), dtype=np.int8).T


class Phases(CoincidenceMeasure):
    """`Phases(n)`: a diagonal unitary with independent uniform phases."""

    description = "diagonal unitary with uniform phases"
    diagonal = True
    draws_columns = True
    rule = "A product of phases has the average 1 if each meets its conjugate equally often, and else 0."

    def weight(self, charges: Sequence[int], d: int | None) -> Number:
        return fmpq(not any(charges))

    def charges(self, entry: Entry) -> list[tuple[int, int]]:
        return [(entry.row, -1 if entry.conjugated else 1)]

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        return np.exp(2j * np.pi * rng.random((count, 1, columns))) * np.eye(rows, columns)

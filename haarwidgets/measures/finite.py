"""Finite groups, whose elements can be listed."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from haarwidgets.measures.measure import Measure


class Values(NamedTuple):
    """One entry of every element: (real + i · imaginary)/denominator, in integers."""

    real: np.ndarray
    imaginary: np.ndarray
    denominator: int


class FiniteGroup(Measure):
    """The uniform measure on a finite group. Unless it is real, each element is times a uniform phase."""

    @abstractmethod
    def count(self, size: int) -> float:
        """The number of elements, up to a phase; infinite if they cannot be listed."""

    @abstractmethod
    def values(self, size: int, row: int, column: int) -> Values:
        """One entry of all the elements, which always come in the same order."""

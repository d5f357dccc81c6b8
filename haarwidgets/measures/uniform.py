"""One of some given matrices."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np

from haarwidgets.errors import HaarError, shown
from haarwidgets.measures.measure import Factors, Measure


class Uniform(Measure):
    """`Uniform(A, B, …)`: one of these matrices or vectors, each as likely as the others."""

    description = "uniform choice among given matrices"
    derived = True

    def __init__(self, *choices: Any) -> None:
        if not choices:
            raise HaarError("Uniform needs the matrices to choose from, as in Uniform(A, B).")
        self.rows = self.columns = ()
        self.choices = copy.deepcopy(choices)
        """The matrices as they were given; where a text declares the measure, as they were written."""

    def __repr__(self) -> str:
        return f"Uniform({', '.join(' '.join(shown(choice).split()) for choice in self.choices)})"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Uniform)
            and len(self.choices) == len(other.choices)
            and all(map(np.array_equal, self.choices, other.choices))
        )

    def __hash__(self) -> int:
        return len(self.choices)

    @property
    def sizes(self) -> list[Factors]:
        return []

    def resized(self, *sizes: Factors) -> Uniform:
        return self

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        """The number of the matrix that is chosen in each sample."""
        return rng.integers(len(self.choices), size=count)

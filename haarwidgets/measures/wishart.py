"""Wishart matrices and random density matrices. Both are G G† for a simpler random G."""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from haarwidgets.measures.draws import gaussian
from haarwidgets.measures.measure import Factors, Measure, factors_in


class Gram(Measure):
    """The n×n matrix G G†, for a random G with n rows and `inner` columns."""

    derived = True
    most_sizes = 2

    def __init__(self, rows: Any, inner: Any = None) -> None:
        super().__init__(rows)
        self.inner = self.rows if inner is None else factors_in(inner)

    @property
    def sizes(self) -> list[Factors]:
        return [self.rows, self.inner]

    def resized(self, *sizes: Factors) -> Self:
        other = super().resized(sizes[0])
        other.inner = sizes[-1]
        return other

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        """By Bartlett's decomposition: a triangular G has the same G G†, and no more than n columns."""
        inner = int(np.prod(self.inner))
        rank = min(rows, inner)
        factor = np.tril(gaussian(rng, (count, rows, rank), real=False), -1)
        factor[:, range(rank), range(rank)] = np.sqrt(
            rng.gamma(float(inner) - np.arange(rank), size=(count, rank))
        )
        return factor @ factor.conj().swapaxes(1, 2)


class Wishart(Gram):
    """`Wishart(n, m)`: G G† for G from `Ginibre(n, m)`. If m is left out, it is n."""

    description = "complex Wishart matrix"


class Density(Gram):
    """`Density(n, m)`: a vector from `State(n*m)` with its second factor traced out. If left out, m is n."""

    description = "density matrix of the induced measure"

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        matrices = super().draw(rng, count, rows, columns)
        return matrices / np.einsum("nkk->n", matrices).real[:, None, None]

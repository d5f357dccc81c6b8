"""Symmetric functions of the eigenvalues of a matrix, from the traces of its powers."""

from collections.abc import Callable
from functools import cache

from flint import fmpq

from haarwidgets.algebra.poly import ONE, Poly
from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.limits import checkpoint


class Spectrum:
    def __init__(self, power_sum: Callable[[int], Poly]) -> None:
        self.power_sum: Callable[[int], Poly] = cache(power_sum)
        self.schur: Callable[[Partition], Poly] = cache(self._schur)
        self._complete = [ONE]

    def is_general(self) -> bool:
        """Whether each power brings a new unknown, as that of a projector or a given matrix does not."""
        first, second, third = (set().union(*self.power_sum(k).terms) for k in (1, 2, 3))
        return bool(third - first - second - {0})

    def complete(self, n: int) -> Poly:
        """hₙ, by Newton's identity n hₙ = Σₖ pₖ hₙ₋ₖ."""
        h = self._complete
        while (m := len(h)) <= n:
            checkpoint()
            h.append(Poly.sum(self.power_sum(k) * h[m - k] for k in range(1, m + 1)).scaled(fmpq(1, m)))
        return h[n]

    def _schur(self, shape: Partition) -> Poly:
        """s_λ = det(h_(λᵢ − i + j)), the Jacobi–Trudi formula, expanded along its last column."""
        checkpoint()
        terms = []
        for row, part in enumerate(shape):
            below = len(shape) - 1 - row
            minor = shape[:row] + tuple(k - 1 for k in shape[row + 1 :] if k > 1)
            terms.append((self.complete(part + below) * self.schur(minor)).scaled((-1) ** below))
        return Poly.sum(terms) if shape else ONE

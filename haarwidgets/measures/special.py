"""The special unitary and special orthogonal groups, which are averaged as U(n) and O(n) with a weight."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from haarwidgets.measures.measure import Measure
from haarwidgets.measures.orthogonal import Orthogonal
from haarwidgets.measures.unitary import Unitary


class Special(Measure):
    """The matrices of determinant 1 in a larger group.

    Their average of f is the larger group's average of f · Σ_k det^(−k), over all different powers of the
    determinant: that sum vanishes wherever the determinant is not 1.
    """

    derived = True
    isometric = True
    draws_columns = columns_alike = True
    larger: ClassVar[type[Measure]]
    rule: ClassVar[str]
    """The above for this group, in words."""

    @abstractmethod
    def order(self, plain: int, conjugated: int) -> int:
        """The largest size at which a term of these degrees can feel the determinant."""

    @abstractmethod
    def powers(self, plain: int, conjugated: int, size: int) -> set[int]:
        """The k for which det^(−k) times a term of these degrees need not average to 0."""

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        matrices = self.larger(1).draw(rng, count, rows, columns)
        if columns == rows:
            matrices[:, :, -1] /= np.linalg.slogdet(matrices)[0][:, None]
        return matrices


class SU(Special):
    """`SU(n)`: the Haar measure on the unitaries of determinant 1."""

    description = "Haar unitary of determinant 1"
    larger = Unitary
    rule = (
        "A term with p factors of {name} and q of its conjugate vanishes on SU(n) unless p − q = kn, and "
        "then has the average on U(n) of itself times det({name})^(−k)."
    )

    def order(self, plain: int, conjugated: int) -> int:
        return abs(plain - conjugated)

    def powers(self, plain: int, conjugated: int, size: int) -> set[int]:
        return set() if (plain - conjugated) % size else {(plain - conjugated) // size}


class SO(Special):
    """`SO(n)`: the Haar measure on the rotations."""

    description = "Haar rotation"
    real = True
    larger = Orthogonal
    rule = "The average of a term on SO(n) is the average on O(n) of that term times 1 + det({name})."

    def order(self, plain: int, conjugated: int) -> int:
        return plain + conjugated

    def powers(self, plain: int, conjugated: int, size: int) -> set[int]:
        degree = plain + conjugated
        return {k for k in (0, 1) if degree >= k * size and (degree - k * size) % 2 == 0}

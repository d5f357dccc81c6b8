"""Haar matrices of the compact symplectic group."""

from __future__ import annotations

import numpy as np

from haarwidgets.algebra.ratio import Number
from haarwidgets.combinatorics.partitions import Partition, double_factorial
from haarwidgets.measures.draws import gaussian, orthonormalised, times_j
from haarwidgets.measures.linkings import End
from haarwidgets.measures.measure import Entry
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.measures.weingarten import PAIRINGS


class Symplectic(PairingMeasure):
    """`Symplectic(n)`, n even: the Haar measure on the n×n unitaries with Mᵀ J M = J."""

    description = "Haar symplectic matrix"
    isometric = True
    twisted = True
    symmetric_sides = False

    def link(self, first: End, second: End) -> int | None:
        return int(first.conjugated == second.conjugated) if first.side == second.side else None

    def weight(self, loops: Partition, d: int | None) -> Number:
        return PAIRINGS.weingarten(loops, d, scale=-1) * (-1) ** sum(loops)

    def linkings(self, plain: int, conjugated: int) -> int:
        return double_factorial(plain + conjugated) ** 2

    def least_size(self, pairs: int) -> int:
        return 2 * pairs

    def charges(self, entry: Entry) -> list[tuple[int, int]]:
        return [(k // 2 * 2 + side, (-1) ** (k + entry.conjugated)) for side, k in enumerate(entry[1:])]

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        """Gram–Schmidt over the quaternions: each column v is followed by its partner −J v̄."""
        half = gaussian(rng, (count, rows, rows // 2), real=False)
        paired = np.stack([half, -times_j(half.conj())], axis=-1).reshape(count, rows, rows)
        unitary = orthonormalised(paired)
        return np.concatenate([unitary[..., ::2], unitary[..., 1::2]], axis=-1)

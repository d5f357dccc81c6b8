"""The circular orthogonal and symplectic ensembles: any end of M links with any end of M̄."""

from __future__ import annotations

import math

import numpy as np

from haarwidgets.algebra.ratio import Number
from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.measures.draws import gaussian, orthonormalised, times_j
from haarwidgets.measures.linkings import End
from haarwidgets.measures.measure import ROW, Entry
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.measures.weingarten import PAIRINGS


class _Circular(PairingMeasure):
    isometric = True

    def linkings(self, plain: int, conjugated: int) -> int:
        return math.factorial(2 * plain) if plain == conjugated else 0


class COE(_Circular):
    """`COE(n)`: Uᵀ U for a Haar unitary U."""

    description = "COE matrix"

    def link(self, first: End, second: End) -> int | None:
        return 0 if first.conjugated != second.conjugated else None

    def weight(self, loops: Partition, d: int | None) -> Number:
        return PAIRINGS.weingarten(loops, d, shift=1)

    def least_size(self, pairs: int) -> int:
        return pairs - 1

    def charges(self, entry: Entry) -> list[tuple[int, int]]:
        return [(index, -1 if entry.conjugated else 1) for index in (entry.row, entry.column)]

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        unitary = orthonormalised(gaussian(rng, (count, rows, rows), real=False))
        return unitary.swapaxes(1, 2) @ unitary


class CSE(_Circular):
    """`CSE(n)`, n even: J Uᵀ Jᵀ U for a Haar unitary U."""

    description = "CSE matrix"
    twisted = True

    def link(self, first: End, second: End) -> int | None:
        if first.conjugated == second.conjugated:
            return None
        return 0 if first.side == second.side else 1 if first.side == ROW else 3

    def weight(self, loops: Partition, d: int | None) -> Number:
        return PAIRINGS.weingarten(loops, d, scale=-1, shift=1) * (-1) ** sum(loops)

    def least_size(self, pairs: int) -> int:
        return pairs // 2 * 2  # The first pole comes from two rows of pairs // 2 cells.

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        unitary = orthonormalised(gaussian(rng, (count, rows, rows), real=False))
        return times_j(times_j(unitary).swapaxes(1, 2) @ unitary)

"""The Gaussian ensembles. Their averages follow Wick's rule: every pairing of whole factors has weight 1."""

from __future__ import annotations

import numpy as np
from flint import fmpq

from haarwidgets.algebra.ratio import Number
from haarwidgets.combinatorics.partitions import Partition, double_factorial
from haarwidgets.measures.draws import gaussian, times_j
from haarwidgets.measures.linkings import End
from haarwidgets.measures.measure import Entry
from haarwidgets.measures.orthogonal import SignInvariant
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.measures.unitary import PhaseInvariant


class _Gaussian(PairingMeasure):
    wick = True

    def weight(self, loops: Partition, d: int | None) -> Number:
        return fmpq(1)

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        return gaussian(rng, (count, rows, columns), self.real)


class Ginibre(_Gaussian, PhaseInvariant):
    """`Ginibre(n)` or `Ginibre(rows, columns)`: independent complex Gaussian entries with E|m|² = 1."""

    description = "complex Ginibre matrix"
    most_sizes = 2
    draws_columns = columns_alike = True


class RealGinibre(_Gaussian, SignInvariant):
    """`RealGinibre(n)` or `RealGinibre(rows, columns)`: independent standard real Gaussian entries."""

    description = "real Ginibre matrix"
    most_sizes = 2
    draws_columns = columns_alike = True


class _Hermitian(_Gaussian):
    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        matrices = super().draw(rng, count, rows, columns)
        return (matrices + matrices.conj().swapaxes(1, 2)) * np.sqrt(0.5)


class GUE(_Hermitian):
    """`GUE(n)`: (G + G†)/√2 for a complex Ginibre matrix G."""

    description = "GUE matrix"

    def link(self, first: End, second: End) -> int | None:
        return 0 if first.side ^ first.conjugated != second.side ^ second.conjugated else None

    def linkings(self, plain: int, conjugated: int) -> int:
        return double_factorial(plain + conjugated)

    def charges(self, entry: Entry) -> list[tuple[int, int]]:
        sign = -1 if entry.conjugated else 1
        return [(entry.row, sign), (entry.column, -sign)]


class GOE(_Hermitian):
    """`GOE(n)`: (G + Gᵀ)/√2 for a real Ginibre matrix G."""

    description = "GOE matrix"
    real = True

    def link(self, first: End, second: End) -> int | None:
        return 0

    def linkings(self, plain: int, conjugated: int) -> int:
        return double_factorial(plain + conjugated) * 2 ** ((plain + conjugated) // 2)


class GSE(_Hermitian):
    """`GSE(n)`, n even: (M + J Mᵀ Jᵀ)/√2 for a GUE matrix M. Each of its eigenvalues comes twice."""

    description = "GSE matrix"
    twisted = True

    def link(self, first: End, second: End) -> int | None:
        return int(first.side ^ first.conjugated == second.side ^ second.conjugated)

    def linkings(self, plain: int, conjugated: int) -> int:
        return double_factorial(plain + conjugated) * 2 ** ((plain + conjugated) // 2)

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        matrices = super().draw(rng, count, rows, columns)
        return (matrices + times_j(times_j(matrices).swapaxes(1, 2))) * np.sqrt(0.5)

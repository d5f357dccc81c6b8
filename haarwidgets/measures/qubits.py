"""The Pauli and Clifford groups on qubits.

A Pauli string X^x Z^z is given by two integers, whose bits say on which qubits X and Z act. It takes the
basis vector j to (−1)^(z·j) times the basis vector j ⊕ x.
"""

from __future__ import annotations

import math
from functools import cache, reduce
from operator import xor

import numpy as np
from flint import fmpq

from haarwidgets.algebra.ratio import SIZE, Number
from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.errors import NotPolynomialError
from haarwidgets.measures.draws import gaussian
from haarwidgets.measures.finite import FiniteGroup, Values
from haarwidgets.measures.measure import Entry, Exponents
from haarwidgets.measures.unitary import PhaseInvariant, Unitary
from haarwidgets.measures.weingarten import PERMUTATIONS


class Design(PhaseInvariant, FiniteGroup):
    """A group on qubits that has the moments of U(n) up to the degree `highest_order`."""

    isometric = True
    on_qubits = True
    draws_columns = True
    exchangeable = False
    family = PERMUTATIONS

    def weight(self, loops: Partition, d: int | None) -> Number:
        return PERMUTATIONS.weingarten(loops, d)

    def charges(self, entry: Entry) -> list[tuple[int, int]]:
        return [(0, -1 if entry.conjugated else 1)]


def _traces_of_strings(plain: Partition, conjugated: Partition, d: int | None) -> Number:
    """Up to the phase, an even power of a string is I. An odd power has a trace only if the string is I."""
    size, powers = fmpq(d) if d else SIZE, plain + conjugated
    return size ** len(powers) / (size**2 if any(k % 2 for k in powers) else 1)


class Pauli(Design):
    """`Pauli(n)`, n a power of 2: a uniformly chosen Pauli string, times a uniform phase."""

    description = "uniform Pauli string with a phase"
    highest_order = 1
    traces = staticmethod(_traces_of_strings)

    def shortcut(self, exponents: Exponents, d: int | None) -> Number:
        """All entries must fit one x, and then their signs must cancel for every z."""
        shifts = {entry.row ^ entry.column for entry in exponents}
        signs = reduce(xor, (entry.column for entry, k in exponents.items() if k % 2), 0)
        return fmpq(len(shifts) == 1 and not signs) / (d or SIZE)

    def count(self, size: int) -> float:
        return size**2

    def values(self, size: int, row: int, column: int) -> Values:
        strings = np.outer(np.arange(size) == row ^ column, (-1) ** _ones(np.arange(size) & column))
        return Values(strings.ravel(), np.zeros(1, dtype=int), 1)

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        phases = np.exp(2j * np.pi * rng.random((count, 1, 1)))
        return _applied(rng.integers(rows, size=(2, count)), phases * np.eye(rows, columns))


class Clifford(Design):
    """`Clifford(n)`, n a power of 2: a uniformly chosen Clifford unitary, times a uniform phase."""

    description = "uniform Clifford unitary"
    highest_order = 3

    def least_size(self, pairs: int) -> int:
        return pairs

    def check_exact(self, pairs: int, d: int | None) -> None:
        if pairs > self.highest_order and (d is None or self.count(d) == math.inf):
            raise NotPolynomialError(
                f"This has degree {pairs} in a Clifford unitary and in its conjugate. Past degree 3, there "
                "is an exact method only for one or two qubits, which is the size 2 or 4."
            )

    def shortcut(self, exponents: Exponents, d: int | None) -> Number:
        pairs = sum(exponents.values()) // 2
        self.check_exact(pairs, d)
        if d is None or pairs <= self.highest_order:
            return Unitary(1).moment(exponents, d)
        # The product of the entries has a modulus |c|^(2·pairs), for |c|² = 1, 1/2 or 1/4, and a phase i^k.
        squares, quarter_turns = _moduli_and_phases(d)
        present, turns = np.ones(len(quarter_turns), dtype=bool), 0
        for (conjugated, row, column), exponent in exponents.items():
            present &= squares[:, row, column] > 0
            turns = turns + quarter_turns[:, row, column] * (-exponent if conjugated else exponent)
        real_parts = np.array([1, 0, -1, 0])[turns % 4] * present
        moduli = squares[:, 0].max(axis=1)
        terms = (int(real_parts[moduli == k].sum()) * fmpq(k, 4) ** pairs for k in (1, 2, 4))
        return sum(terms, fmpq(0)) / len(moduli)

    def count(self, size: int) -> float:
        return {2: 24, 4: 11_520}.get(size, math.inf)

    def values(self, size: int, row: int, column: int) -> Values:
        doubled = 2 * _cliffords(size)[:, row, column]
        return Values(doubled.real.astype(int), doubled.imag.astype(int), 2)

    def draw(self, rng: np.random.Generator, count: int, rows: int, columns: int) -> np.ndarray:
        """The images of all Z fix the first column, and those of the X lead from it to the others."""
        images = _symplectic_basis(rng, count, rows)

        def image_times(string: np.ndarray, vectors: np.ndarray) -> np.ndarray:
            """The string is made Hermitian, and gets a random sign."""
            phases = np.array([1, 1j, -1, -1j])[
                (_ones(string[0] & string[1]) + 2 * rng.integers(2, size=count)) % 4
            ]
            return phases[:, None, None] * _applied(string, vectors)

        matrices = gaussian(rng, (count, rows, 1), real=False)
        for _, of_z in images:
            matrices += image_times(of_z, matrices)
        matrices /= np.linalg.norm(matrices, axis=1, keepdims=True)
        for of_x, _ in images[: (columns - 1).bit_length()]:
            matrices = np.concatenate([matrices, image_times(of_x, matrices)], axis=2)
        return matrices[:, :, :columns]


def _ones(numbers: np.ndarray) -> np.ndarray:
    """How many bits of each number are 1."""
    return sum(((numbers >> k) & 1 for k in range(int(numbers.max()).bit_length())), np.zeros_like(numbers))


def _applied(strings: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    """X^x Z^z times each matrix. `strings` has a row of x and a row of z."""
    sources = np.arange(matrices.shape[1]) ^ strings[0][:, None]
    signs = (-1) ** _ones(sources & strings[1][:, None])
    return signs[:, :, None] * np.take_along_axis(matrices, sources[:, :, None], axis=1)


def _symplectic_basis(rng: np.random.Generator, count: int, size: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each qubit, two uniformly chosen strings that anticommute, and commute with all earlier ones."""

    def anticommute(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return _ones(a[0] & b[1] ^ a[1] & b[0]) % 2

    def commuting() -> np.ndarray:
        string = rng.integers(size, size=(2, count))
        for a, b in basis:
            string ^= a * anticommute(string, b) ^ b * anticommute(string, a)
        return string

    basis: list[tuple[np.ndarray, np.ndarray]] = []
    for _ in range(size.bit_length() - 1):
        first, second = commuting(), commuting()
        while not (found := anticommute(first, second)).all():
            first, second = np.where(found, first, commuting()), np.where(found, second, commuting())
        basis.append((first, second))
    return basis


@cache
def _cliffords(size: int) -> np.ndarray:
    """The group that H, S and CZ generate, up to a phase. All entries are halves of Gaussian integers."""
    gates = [np.array([[1, 1], [1, -1]]) * (1 + 1j) / 2, np.diag([1, 1j])]
    if size == 4:
        gates = [np.kron(*pair) for gate in gates for pair in ((gate, np.eye(2)), (np.eye(2), gate))]
        gates.append(np.diag([1, 1, 1, -1]))
    found: dict[bytes, np.ndarray] = {}
    newest = np.eye(size, dtype=complex)[None]
    while len(newest):
        known = len(found)
        products = np.concatenate([gate @ newest for gate in gates])
        keys = (products * _first_entries(products).conj() + 0j).round(9) + 0
        for key, matrix in zip(keys, products, strict=True):
            found.setdefault(key.tobytes(), matrix)
        newest = np.array(list(found.values())[known:])
    return np.array(list(found.values()))


def _first_entries(matrices: np.ndarray) -> np.ndarray:
    """The first entry of each matrix that is not 0."""
    return np.take_along_axis(matrices[:, :1], (matrices[:, :1] != 0).argmax(axis=2)[:, :, None], axis=2)


@cache
def _moduli_and_phases(size: int) -> tuple[np.ndarray, np.ndarray]:
    """For each entry c of each element: 4|c|², and its phase from the first entry's, in quarter turns."""
    elements = _cliffords(size)
    angles = np.angle(elements / _first_entries(elements))
    return (4 * abs(elements) ** 2).round().astype(int), (angles * 2 / np.pi).round().astype(int)

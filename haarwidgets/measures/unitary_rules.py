"""Monomial integrals over the unitary group: closed forms first, then the general method.

The closed forms are those of Puchała and Miszczak, "Symbolic integration with respect to the Haar
measure on the unitary groups".
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from haarwidgets.algebra.ratio import SIZE, Number, rising
from haarwidgets.combinatorics.partitions import Partition, class_size, cycle_type, joined, partitions
from haarwidgets.limits import checkpoint, limits
from haarwidgets.measures.columns import integrate_by_columns
from haarwidgets.measures.linkings import counting_steps
from haarwidgets.measures.measure import Exponents
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.measures.weingarten import PERMUTATIONS

_FEW_LINES, _LOW_DEGREE, _SPARSE = 4, 6, 30_000_000
"""Columns are integrated out unless there are more lines, a higher degree, and few pairs to count."""

Cells = Counter[tuple[int, int]]
"""The exponent at each row and column."""


class Evaluation(NamedTuple):
    value: Number
    rule: str
    reason: str


def evaluate(measure: PairingMeasure, exponents: Exponents, d: int | None) -> Evaluation:
    """The integral of a monomial by the first rule that applies."""
    plain, conjugated = (
        Counter({(e.row, e.column): k for e, k in exponents.items() if e.conjugated == side})
        for side in (0, 1)
    )
    if reason := _imbalance(plain, conjugated):
        return Evaluation(fmpq(0), "vanishes", reason)
    for name, rule, reason in RULES:
        if (value := rule(plain, conjugated, d)) is not None:
            return Evaluation(value, name, reason)
    lines = min(len({cell[side] for cell in plain}) for side in (0, 1))
    if (
        lines > _FEW_LINES
        and _LOW_DEGREE < plain.total() <= limits.order
        and counting_steps(measure, exponents) <= _SPARSE
    ):
        reason = (
            "No closed form applies, so the pairs (σ, τ) that the indices allow are counted by cycle type."
        )
        return Evaluation(measure.sum_over_linkings(exponents, d), "general method", reason)
    reason = "No closed form applies, so the columns are integrated out one at a time."
    return Evaluation(integrate_by_columns(plain, conjugated, d), "general method", reason)


def _imbalance(plain: Cells, conjugated: Cells) -> str:
    if plain.total() != conjugated.total():
        return (
            f"Its degree is {plain.total()} in U but {conjugated.total()} in Ū, so multiplying U by a phase "
            "changes the monomial and leaves the measure alone."
        )
    for side, line in enumerate(("row", "column")):
        ours, theirs = (Counter(cell[side] for cell in cells.elements()) for cells in (plain, conjugated))
        for index in sorted(ours | theirs):
            if ours[index] != theirs[index]:
                return (
                    f"In {line} {index}, its degree is {ours[index]} in U but {theirs[index]} in Ū, so "
                    f"multiplying that {line} by a phase changes the monomial and leaves the measure alone."
                )
    return ""


def _first_moments(plain: Cells, conjugated: Cells, d: int | None) -> Number | None:
    """The paper's "First two moments of U(d)": E u ū = δδ/d, and the four terms of E u u ū ū."""
    size = fmpq(d) if d else SIZE
    if plain.total() < 2:
        return 1 / size ** plain.total()
    if plain.total() > 2 or d == 1:  # The formula for the second moments divides by zero at d = 1.
        return None
    (a, b), (c, e) = plain.elements(), conjugated.elements()
    straight, crossed = (
        [int((a[side], b[side]) == (x[side], y[side])) for side in (0, 1)] for x, y in ((c, e), (e, c))
    )
    same = straight[0] * straight[1] + crossed[0] * crossed[1]
    mixed = straight[0] * crossed[1] + crossed[0] * straight[1]
    return (same - mixed / size) / (size * size - 1)


def _one_line(plain: Cells, conjugated: Cells, d: int | None) -> Number | None:
    """The paper's "Elements from one row (column)":
    E Π|u₁ⱼ|^(2pⱼ) = Γ(d) B(p + 1) = Π pⱼ! / (d (d + 1) …)."""
    if all(len({cell[side] for cell in plain}) > 1 for side in (0, 1)):
        return None
    return math.prod(map(math.factorial, plain.values())) / rising(d or SIZE, plain.total())


def _scattered(cells: Cells) -> bool:
    """No two of the cells share a row, and no two a column."""
    return all(len({cell[side] for cell in cells}) == len(cells) for side in (0, 1))


def _affordable(cells: Cells) -> bool:
    """In two or three columns, the general method beats Weingarten functions of a high order."""
    return cells.total() <= (12 if len(cells) <= 3 else limits.order)


def _permutation_pattern(plain: Cells, conjugated: Cells, d: int | None) -> Number | None:
    """The paper's "Even powers of diagonal element absolute values":
    Π pⱼ! Σ κ(λ₁) … κ(λ_d) Wg(λ₁ ⊔ … ⊔ λ_d)."""
    if plain != conjugated or not _scattered(plain) or not _affordable(plain):
        return None
    counts: Counter[Partition] = Counter({(): 1})
    for exponent in plain.values():
        earlier, counts = counts, Counter()
        for shape in partitions(exponent):
            checkpoint()
            for others, count in earlier.items():
                counts[joined(*shape, *others)] += count * class_size(shape) * math.factorial(exponent)
    return PERMUTATIONS.weighted_sum(counts, d)


def _cycle(plain: Cells, conjugated: Cells, d: int | None) -> Number | None:
    """The paper's "Cycle permutations": for m entries, each to the power k, (k!)^(2m − 1) Σ_λ κ(λ) Wg(mλ)."""
    if not (_scattered(plain) and _scattered(conjugated)) or len({*plain.values(), *conjugated.values()}) > 1:
        return None
    place = {column: k for k, (_, column) in enumerate(sorted(plain))}
    m, k = len(plain), max(plain.values())
    if cycle_type([place[column] for _, column in sorted(conjugated)]) != (m,) or not _affordable(plain):
        return None
    counts = {tuple(m * part for part in shape): class_size(shape) for shape in partitions(k)}
    return PERMUTATIONS.weighted_sum(counts, d) * math.factorial(k) ** (2 * m - 1)


RULES: list[tuple[str, Callable[[Cells, Cells, int | None], Number | None], str]] = [
    (
        "first two moments",
        _first_moments,
        "With at most two factors of U and of Ū, the value follows from which indices agree.",
    ),
    (
        "one row or column",
        _one_line,
        "The entries lie in one row or column, whose squared moduli are uniform on a simplex.",
    ),
    (
        "permutation pattern",
        _permutation_pattern,
        "These are even powers of moduli, no two in one row or column, so σ and τ stay within blocks.",
    ),
    (
        "cycle",
        _cycle,
        "The entries of U and Ū alternate around a single cycle, whose length divides every cycle of τσ⁻¹.",
    ),
]

"""One monomial integral over the unitary group, with the reasons for its value."""

from dataclasses import dataclass

import sympy as sp

from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.functions import Indices, Size, checked_size, in_terms_of, monomial_exponents, weingarten
from haarwidgets.limits import deadline
from haarwidgets.measures.linkings import linkings_by_type
from haarwidgets.measures.unitary import Unitary
from haarwidgets.measures.unitary_rules import evaluate

LARGEST_LISTED = 7
"""The largest degree in U for which the Collins–Śniady sum is listed."""


@dataclass(frozen=True)
class MonomialReport:
    value: sp.Expr
    rule: str
    reason: str
    least_d: int
    """The largest index: the value is right from there on."""
    classes: list[tuple[Partition, int, sp.Expr]] | None
    """Each cycle type of τσ⁻¹ with its number of pairs (σ, τ) and its weight; None for a high degree."""


@deadline()
def explain_monomial(I: Indices, J: Indices, I2: Indices, J2: Indices, d: Size) -> MonomialReport:
    """`integrate_indices`, with the rule that gave the value and the Collins–Śniady sum behind it."""
    exponents = monomial_exponents(I, J, I2, J2, d)
    value, rule, reason = evaluate(Unitary(1), exponents, checked_size(d))
    classes = None
    if exponents.total() <= 2 * LARGEST_LISTED:
        counts = linkings_by_type(Unitary(1), exponents)
        classes = [(shape, counts[shape], weingarten(shape, d)) for shape in sorted(counts)]
    least = max((max(entry.row, entry.column) for entry in exponents), default=1)
    return MonomialReport(in_terms_of(value, d), rule, reason, least, classes)

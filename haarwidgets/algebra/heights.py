"""The lengths of fractions, which grow in a sum as their denominators multiply."""

import math
from collections.abc import Sequence

from flint import fmpq

from haarwidgets.algebra.ratio import Number, Ratio
from haarwidgets.base.limits import check_limit, limits

_BITS_PER_DIGIT = math.log2(10)
_SAMPLED = 1000


def longest_bits() -> float:
    """The length that a number in a result may have."""
    return 2 * limits.digits * _BITS_PER_DIGIT


def check_fraction(value: Number) -> None:
    """Refuse a partial sum whose denominator is already too long for a result."""
    lead = value.num.leading_coefficient() if isinstance(value, Ratio) else fmpq(value)
    if lead.height_bits() > longest_bits():
        check_denominator(int(lead.q))


def check_denominator(denominator: int) -> None:
    """Factors 2 do not count: they are those of floats taken exactly, and a sum does not multiply them."""
    odd = denominator.bit_length() - (denominator & -denominator).bit_length()
    what = "The common denominator of these fractions counts as {} digits"
    check_limit("digits", odd / _BITS_PER_DIGIT / 2, what, "Give floats instead.")


def common_form(numbers: Sequence[fmpq]) -> tuple[int, int]:
    """The common denominator of a sample of the numbers, and the most bits that one has over it."""
    sample = numbers[:: 1 + len(numbers) // _SAMPLED]
    common = 1
    for denominator in {int(number.q) for number in sample}:
        common = math.lcm(common, denominator)
        check_denominator(common)
    return common, common.bit_length() + max(number.p.bit_length() for number in sample)

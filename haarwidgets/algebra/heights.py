"""The lengths of fractions, which grow in a sum as their denominators multiply."""

import math
from collections.abc import Sequence

from flint import fmpq

from haarwidgets.algebra.ratio import Number, Ratio
from haarwidgets.limits import check_limit, limits
from haarwidgets.work import explore

_BITS_PER_DIGIT = math.log2(10)
_SAMPLED, _GROWTH, _BITS_PER_STEP = 1000, 8, 50


def longest_bits() -> float:
    """The length that a number in a result may have."""
    return 2 * limits.digits * _BITS_PER_DIGIT


def is_doubtful(denominator: int) -> bool:
    """Whether it may well outgrow a result in the products that follow."""
    return _GROWTH * _odd_bits(denominator) > longest_bits()


def has_long_denominator(value: Number) -> bool:
    lead = _leading(value)
    return _GROWTH * lead.height_bits() > longest_bits() and is_doubtful(int(lead.q))


def check_partial_sum(value: Number, additions: int) -> None:
    """Refuse one whose denominator is too long, and announce that many additions if it is doubtful."""
    if has_long_denominator(value):
        lead = _leading(value)
        check_denominator(int(lead.q))
        explore(additions * lead.height_bits() / _BITS_PER_STEP, "Adding long fractions")


def check_power(value: Number, exponent: int) -> None:
    check_denominator(int(_leading(value).q), exponent)


def _leading(value: Number) -> fmpq:
    return value.num.leading_coefficient() if isinstance(value, Ratio) else fmpq(value)


def check_denominator(denominator: int, exponent: int = 1) -> None:
    what = "The common denominator of these fractions counts as {} digits"
    digits = exponent * _odd_bits(denominator) / _BITS_PER_DIGIT
    check_limit("digits", digits / 2, what, "Give floats instead.")


def _odd_bits(denominator: int) -> int:
    """Factors 2 do not count: they are those of floats taken exactly, and a sum does not multiply them."""
    return denominator.bit_length() - (denominator & -denominator).bit_length()


def common_form(numbers: Sequence[fmpq]) -> tuple[int, int]:
    """The common denominator of a sample of the numbers, and the most bits that one has over it."""
    sample = numbers[:: 1 + len(numbers) // _SAMPLED]
    common = 1
    for denominator in {int(number.q) for number in sample}:
        common = math.lcm(common, denominator)
        check_denominator(common)
    return common, common.bit_length() + max(number.p.bit_length() for number in sample)

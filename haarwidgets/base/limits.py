"""The limits past which work is refused before it starts."""

import math
from dataclasses import dataclass

from haarwidgets.base.errors import Span, TooLargeError


@dataclass(slots=True)
class Limits:
    """The limits in force. Assign to one to change it: `haarwidgets.limits.degree = 400`."""

    text: int = 10_000
    """Characters in a text."""
    nesting: int = 100
    """Depth of brackets. Operations may nest ten times as deep."""
    digits: int = 2_000
    """Decimal digits of a number."""
    size: int = 1_000_000
    """The value of a size such as d."""
    degree: int = 200
    """Factors in one term of the integrand."""
    order: int = 24
    """The n of a unitary Weingarten function or a character. Other groups go up to half of it."""
    terms: int = 300_000
    """Terms in an expanded integrand."""
    work: int = 30_000_000
    """Estimated steps of an exact calculation. A step takes about a microsecond."""
    entries: int = 1_100_000
    """Entries in an explicit matrix."""
    samples: int = 100_000_000
    """Samples in one estimate."""
    sampling_work: int = 20_000_000_000
    """Samples times the matrix entries that are computed for each."""
    seconds: int = 60
    """Time that a panel gives one job."""
    megabytes: int = 2_000
    """Memory that a panel's worker may take."""


limits = Limits()

LESS_WORK = "Lower the degree or the sizes, or estimate it with sample()."


def check_limit(name: str, amount: float, what: str, way_out: str = "", span: Span | None = None) -> None:
    """Refuse an amount past the limit `name`. `what` is a clause with `{}` where the amount goes."""
    limit = getattr(limits, name)
    if amount > limit:
        raise too_large(name, f"{what.format(_rounded(amount))}, past the limit of {limit:,}", way_out, span)


def too_large(name: str, cause: str, way_out: str = "", span: Span | None = None) -> TooLargeError:
    """The error for passing the limit `name`, with the ways out."""
    raising = f"From Python, the limit can be raised: set haarwidgets.limits.{name}."
    error = TooLargeError(" ".join(filter(None, [f"{cause}.", way_out, raising])), span)
    error.limit = name
    return error


def _rounded(amount: float) -> str:
    if amount < 10**10:
        return f"{math.ceil(float(amount)):,}"
    return "more than 10^300" if amount > 10**300 else f"about 10^{round(math.log10(amount))}"

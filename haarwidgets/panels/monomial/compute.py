"""What the monomial panel computes."""

from typing import NamedTuple

from haarwidgets.errors import HaarError, Reading
from haarwidgets.monomials import MonomialReport, explain_monomial
from haarwidgets.panels.caching import cached
from haarwidgets.panels.notation import D


class Monomial(NamedTuple):
    """The rows and columns of the factors of U, and of Ū."""

    I: tuple[int, ...]
    J: tuple[int, ...]
    I2: tuple[int, ...]
    J2: tuple[int, ...]


class MonomialAverage(NamedTuple):
    monomial: Monomial
    general: MonomialReport
    d: int | None
    at_d: MonomialReport
    """The same as `general` if d is symbolic."""


@cached(1)
def average_of(monomial: Monomial, d: int | None) -> MonomialAverage:
    general = explain_monomial(*monomial, D)
    if d is not None and 1 <= d < (least := general.least_d):
        message = f"There is no index {least} at d = {d}. Raise d, or remove that factor."
        raise HaarError(message, readings=(Reading(f"Use d = {least}", str(least)),))
    return MonomialAverage(monomial, general, d, general if d is None else explain_monomial(*monomial, d))

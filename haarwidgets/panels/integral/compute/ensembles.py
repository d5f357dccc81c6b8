"""One integrand under several ensembles."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from haarwidgets.errors import HaarError
from haarwidgets.limits import checkpoint, deadline
from haarwidgets.model.rewriting import ensembles_for, with_ensemble
from haarwidgets.panels.integral.compute.average import Average, average_of
from haarwidgets.panels.integral.setting import Bound, Setting, bind, problem_of

_FAMILIES = (
    ("Unitary", "Orthogonal", "Symplectic", "SU", "Clifford"),
    ("Unitary", "COE", "CSE"),
    ("GUE", "GOE", "GSE"),
    ("Ginibre", "RealGinibre"),
    ("Isometry", "RealIsometry"),
    ("State", "RealState"),
)
_SMALL_SIZES = (2, 4)
"""All of the ensembles exist at these sizes, and general formulas often fail there."""
_SECONDS, _SECONDS_AT_SMALL_SIZE = 6, 2


class Column(NamedTuple):
    ensemble: str
    text: str
    """The integrand with this ensemble."""
    current: bool
    average: Average | HaarError
    same_as: str | None
    """The first ensemble before it that gives this value."""
    at_small_sizes: dict[int, sp.Expr]
    """Empty unless the value is a number that depends on d alone."""


def family_of(text: str) -> list[str]:
    """The ensembles that the text's own is best compared with, and that one; none if there are no others."""
    fitting, current = ensembles_for(text)
    families = [[name for name in family if name in fitting] for family in _FAMILIES]
    family = next((own for own in families if current in own), None) or next(filter(None, families), [])
    family += [current] if current and current not in family else []
    return family if len(family) > 1 else []


def columns(setting: Setting) -> Iterator[Column]:
    """The value under each ensemble in turn, for the sizes and matrices that are chosen."""
    family, current = family_of(setting.expression), ensembles_for(setting.expression)[1]
    values: dict[str, sp.Expr] = {}
    for k, ensemble in enumerate(family):
        checkpoint("Comparing", k, len(family))
        text = setting.expression if ensemble == current else with_ensemble(setting.expression, ensemble)
        own = setting._replace(expression=text)
        average: Average | HaarError
        try:
            with deadline(None if ensemble == current else _SECONDS):
                average = average_of(bind(own))
        except HaarError as error:
            average, same = error, None
        else:
            same = next((name for name, value in values.items() if value == average.result.value), None)
            values[ensemble] = average.result.value
        yield Column(ensemble, text, ensemble == current, average, same, dict(_at_small_sizes(own)))


def _at_small_sizes(setting: Setting) -> Iterator[tuple[int, sp.Expr]]:
    for size in _SMALL_SIZES if setting.d is None else ():
        with contextlib.suppress(HaarError), deadline(_SECONDS_AT_SMALL_SIZE):
            if _is_number(bound := bind(setting._replace(d=size))) and bound != bind(setting):
                yield size, average_of(bound).result.value


def _is_number(bound: Bound) -> bool:
    problem = problem_of(bound)
    return problem.root.scalar and not problem.scalars and not problem.matrices

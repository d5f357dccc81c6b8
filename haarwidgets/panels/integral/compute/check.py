"""A sampled average beside the exact one."""

from typing import NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.errors import NotPolynomialError, TooLargeError
from haarwidgets.integration import sample
from haarwidgets.model.rewriting import around_integrand
from haarwidgets.panels.integral.compute.average import average_of
from haarwidgets.panels.integral.compute.stand_ins import Completion, completed
from haarwidgets.panels.integral.setting import Setting, problem_of
from haarwidgets.results.estimate import standard_errors_off

_SEED = 1


class Check(NamedTuple):
    request: tuple[Setting, int]
    """The setting and the number of samples."""
    completion: Completion
    place: tuple[int, int] | None
    """Of a matrix, the largest entry, which `course` and `exact` are about."""
    course: list[tuple[int, complex, float]]
    """The number of samples so far, their mean, and its standard error."""
    exact: sp.Expr | None
    errors_off: float
    """The largest distance of an entry from its exact value, in standard errors."""
    notes: tuple[str, ...]


def check(setting: Setting, samples: int) -> Check:
    completion = completed(setting)
    text, names = setting.expression, completion.bound.names
    estimate = sample(text, samples=samples, seed=_SEED, **names)
    try:
        result = average_of(completion.bound).result
    except (NotPolynomialError, TooLargeError):
        result = None
    numbers = np.atleast_2d(result.to_numpy() if result else estimate.mean)
    sizes = abs(numbers) + 1e-9 * np.atleast_2d(estimate.stderr)
    row, column = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
    course = [(n, mean.item(row, column), error.item(row, column)) for n, mean, error in estimate._history]
    place = (row, column) if np.ndim(estimate.mean) else None
    if place and len(course) == 1:  # The course of a large matrix is not kept, so its entry is sampled again.
        before, body = around_integrand(text)
        entry = sample(f"{before}({body})[{row + 1}, {column + 1}]", samples=samples, seed=_SEED, **names)
        course = [(n, mean.item(), error.item()) for n, mean, error in entry._history]
    exact = None if result is None else result.value[place] if place else result.value
    notes = tuple(
        note for note in getattr(estimate, "notes", ()) if note not in problem_of(completion.bound).notes
    )
    errors_off = standard_errors_off(estimate, numbers)
    return Check((setting, samples), completion, place, course, exact, errors_off, notes)

"""A sampled average beside the exact one."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.errors import NotPolynomialError, TooLargeError
from haarwidgets.integration import bound_problem
from haarwidgets.model import tree
from haarwidgets.model.problem import pointing_into
from haarwidgets.panels.integral.compute.average import average_of, quick_average
from haarwidgets.panels.integral.compute.stand_ins import Completion, completed
from haarwidgets.panels.integral.setting import Setting
from haarwidgets.results.estimate import History, estimate, standard_errors_off

_SEED = 1
_FRAME_SECONDS = 0.4

Course = list[tuple[int, complex, float]]
"""At each checkpoint, the number of samples so far, their mean, and its standard error."""


class Check(NamedTuple):
    request: tuple[Setting, int]
    """The setting and the number of samples."""
    completion: Completion
    place: tuple[int, int] | None
    """Of a matrix, the largest entry, which `course` and `exact` are about."""
    course: Course
    exact: sp.Expr | None
    errors_off: float
    """The largest distance of an entry from its exact value, in standard errors."""
    notes: tuple[str, ...]


class Progress(NamedTuple):
    """The `course` so far, on its way to so many `samples`."""

    course: Course
    exact: complex | None
    samples: int


def check(setting: Setting, samples: int, show: Callable[[Progress], None] = lambda _: None) -> Check:
    """If the samples take a while, their progress is shown."""
    completion = completed(setting)
    problem = bound_problem(setting.expression, samples, completion.bound.names, least=2)
    with pointing_into(problem.text):
        sampled = estimate(
            problem, samples, np.random.default_rng(_SEED), _watcher(completion, samples, show)
        )
    try:
        result = average_of(completion.bound).result
    except (NotPolynomialError, TooLargeError):
        result = None
    numbers = np.atleast_2d(result.to_numpy() if result else sampled.mean)
    row, column = _largest(numbers, np.atleast_2d(sampled.stderr))
    place = (row, column) if np.ndim(sampled.mean) else None
    course = _course(sampled._history, row, column)
    if place and len(course) == 1:  # The course of a large matrix is not kept, so its entry is sampled again.
        entry = replace(problem, root=tree.Block((), (), problem.root, sp.S(row + 1), sp.S(column + 1)))
        course = _course(estimate(entry, samples, np.random.default_rng(_SEED))._history, 0, 0)
    exact = None if result is None else result.value[place] if place else result.value
    notes = tuple(note for note in sampled.notes if note not in problem.notes)  # Those are under the result.
    errors_off = standard_errors_off(sampled, numbers)
    return Check((setting, samples), completion, place, course, exact, errors_off, notes)


def _watcher(
    completion: Completion, samples: int, show: Callable[[Progress], None]
) -> Callable[[History], None]:
    due = time.monotonic() + _FRAME_SECONDS

    def so_far(history: History) -> None:
        nonlocal due
        count, mean, error = history[-1]
        if time.monotonic() > due and len(history) > 1 and count < samples:
            known = quick_average(completion.bound)
            numbers = np.atleast_2d(known.result.to_numpy()) if known else mean
            place = _largest(numbers, error)
            show(Progress(_course(history, *place), numbers.item(place) if known else None, samples))
            due = time.monotonic() + _FRAME_SECONDS

    return so_far


def _largest(numbers: np.ndarray, errors: np.ndarray) -> tuple[int, int]:
    """The place of the largest entry; among equal ones, of that which varies most."""
    row, column = np.unravel_index((abs(numbers) + 1e-9 * errors).argmax(), numbers.shape)
    return int(row), int(column)


def _course(history: History, row: int, column: int) -> Course:
    return [(count, mean.item(row, column), error.item(row, column)) for count, mean, error in history]

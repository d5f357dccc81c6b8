"""A sampled average beside the exact one."""

from typing import NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.errors import HaarError, NotPolynomialError, TooLargeError
from haarwidgets.integration import sample
from haarwidgets.model.kinds import Fact
from haarwidgets.model.rewriting import around_integrand
from haarwidgets.panels.integral.compute.average import average_of, quick_average
from haarwidgets.panels.integral.setting import Bound, Setting, bind, problem_of
from haarwidgets.results.estimate import standard_errors_off

_SEED = 1
_SIZES = (3, 4, 2, 6, 8, 12)
_STAND_INS = {"index": "1", "parameter": "1 + i"}


class Completion(NamedTuple):
    """A setting with a value for every name, and the `values` and `presets` that were added for that."""

    bound: Bound
    values: dict[str, str]
    presets: dict[str, str]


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


def completed(setting: Setting) -> Completion:
    """Give each symbolic name the first value that fits, as sampling needs numbers."""
    problem = problem_of(bind(setting))
    presets = {
        name: "hopping" if Fact.HERMITIAN in node.kind.facts else "triangular"
        for name, node in problem.matrices.items()
        if not dict(setting.matrices).get(name, "").strip()
    }
    large = len(problem.root.rows + problem.root.columns) > 4  # Then the smallest size is quickest.
    sizes = sorted(_SIZES, key=lambda size: (not _formula_holds(setting, size), size if large else 0))
    refusals = []
    for size in sizes:
        values = {name: _STAND_INS.get(problem.meanings[name].role, str(size)) for name in problem.scalars}
        full = setting._replace(
            d=size if "d" in values else setting.d,
            values=(*setting.values, *values.items()),
            matrices=(*setting.matrices, *presets.items()),
        )
        try:
            return Completion(bind(full), values, presets)
        except HaarError as error:
            refusals.append(error)
    raise refusals[0]


def _formula_holds(setting: Setting, size: int) -> bool:
    """Whether a check at this size is one of the general formula."""
    general = quick_average(Bound(setting.expression)) if problem_of(bind(setting)).sizes else None
    condition = general.result.condition if general else sp.true
    return bool(condition.subs(dict.fromkeys(condition.free_symbols, size)))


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
    return Check((setting, samples), completion, place, course, exact, standard_errors_off(estimate, numbers))

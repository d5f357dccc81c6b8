"""The distribution of a scalar integrand, as it builds up from the samples."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.engines.assumptions import check_assumptions
from haarwidgets.engines.compute import compute
from haarwidgets.engines.sampling import Sampler
from haarwidgets.errors import HaarError
from haarwidgets.limits import checkpoint, deadline, limits
from haarwidgets.model import tree
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.copies import is_partial_average
from haarwidgets.model.problem import Problem, pointing_into
from haarwidgets.panels.caching import cached
from haarwidgets.panels.integral.compute.average import quick_average
from haarwidgets.panels.integral.compute.check import Course
from haarwidgets.panels.integral.compute.stand_ins import Completion, completed
from haarwidgets.panels.integral.setting import Bound, Setting, problem_of
from haarwidgets.panels.matrices import is_preset
from haarwidgets.results.tails import Tail

_MOST_SAMPLES = 2_000_000
_EXACT_SECONDS = 1.5
_FRAME_SECONDS = 0.6
"""However slowly the samples come, a new picture is due after this time."""
_SAMPLES_FOR_COMPARISON, _MOST_FOR_SCALE = 10_000, 20_000
_CHECKPOINTS = 120


class Draw(NamedTuple):
    """What to draw."""

    setting: Setting
    samples: int
    turn: int = 0
    """How often "Draw again" was clicked. That gives other samples, and shows them more slowly."""
    compared: bool = True
    """Whether the distribution at a small size is shown too."""


class Moments(NamedTuple):
    """What is known exactly of a random number z. None stands for what is out of reach."""

    mean: sp.Expr | None = None
    variance: sp.Expr | None = None
    """E|z − Ez|²."""
    pseudo_variance: sp.Expr | None = None
    """E(z − Ez)², which tells how the variance is shared among the directions of the plane."""


class Comparison(NamedTuple):
    sizes: dict[str, str]
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Distribution:
    draw: Draw
    completion: Completion
    of_variance: bool
    """Whether the integrand is Var[x], so that these are the values of x."""
    exact: Moments
    comparison: Comparison | None
    values: np.ndarray
    """The samples so far. They are real if all that were drawn are."""
    for_scale: np.ndarray
    """The first samples, with some that are not shown yet, so that the axes can stay still."""
    course: Course
    finished: bool
    doubt: str | None
    """Why the sampled mean may be further off than its standard error says."""


def variable(root: tree.Node) -> tuple[tree.Node, bool] | None:
    """The random number whose average is asked for, and whether what is asked for is its variance.

    There is none in a matrix, in a constant, or under an average over some names only: that is not sampled
    draw by draw.
    """
    of_variance = False
    match root:
        case tree.Average(tree.Power(tree.Norm(tree.Sum((x, tree.Kron((tree.Scalar(-1), mean))))), 2)) if (
            isinstance(mean, tree.Average) and mean.matrix is x and not root.random
        ):
            root, of_variance = x, True
    while isinstance(root, tree.Average):
        if root.random:
            return None
        root = root.matrix
    drawable = root.scalar and root.random and not any(map(is_partial_average, root.walk()))
    return (root, of_variance) if drawable else None


def distributions(draw: Draw) -> Iterator[Distribution]:
    """The distribution of ever more samples. The last has all of them, or all that there was time for."""
    if not 2 <= draw.samples <= _MOST_SAMPLES:
        raise HaarError(f"A distribution takes from 2 to {_MOST_SAMPLES:,} samples. Choose another number.")
    end = time.monotonic() + limits.seconds / 2
    completion = completed(draw.setting)
    z, of_variance = _variable_of(problem_of(completion.bound))
    batches = _batches(completion.bound, draw.samples, draw.turn)
    exact = _moments(completion.bound)
    comparison = _at_small_size(draw.setting) if draw.compared else None
    drawn, shown = np.empty(0), 0
    for wanted in _counts(draw):
        while shown < wanted:
            checkpoint("Sampling", shown, draw.samples)
            drawn = _drawn_on(drawn, batches, wanted)
            shown = min(wanted, len(drawn))
            finished = shown == draw.samples or time.monotonic() > end
            values = _real_if_possible(drawn)
            parts = values[:shown], values[:_MOST_FOR_SCALE], _course(values[:shown])
            doubt = _doubt(z, values[:shown]) if finished else None
            yield Distribution(draw, completion, of_variance, exact, comparison, *parts, finished, doubt)
            if finished:
                return


def _counts(draw: Draw) -> list[int]:
    """The numbers of samples at which a picture is shown."""
    first, pictures = (20, 24) if draw.turn else (500, 4)
    counts = np.geomspace(min(first, draw.samples), draw.samples, pictures).round().astype(int)
    return sorted(set(map(int, counts)))


def _drawn_on(drawn: np.ndarray, batches: Iterator[np.ndarray], wanted: int) -> np.ndarray:
    """The values with further batches, until there are enough or a picture is due."""
    parts, count, due = [drawn], len(drawn), time.monotonic() + _FRAME_SECONDS
    while count < wanted and (count < 2 or time.monotonic() < due):
        parts.append(next(batches))
        count += len(parts[-1])
    return np.concatenate(parts)


def _variable_of(problem: Problem) -> tuple[tree.Node, bool]:
    if (found := variable(problem.root)) is None:
        raise HaarError("This integrand is no random number, so it has no distribution.")
    return found


def _batches(bound: Bound, samples: int, turn: int) -> Iterator[np.ndarray]:
    problem = problem_of(bound)
    with pointing_into(problem.text):
        check_assumptions(problem)
        for batch in Sampler(_variable_of(problem)[0], samples).batches(samples, np.random.default_rng(turn)):
            yield batch[:, 0, 0]


def _real_if_possible(values: np.ndarray) -> np.ndarray:
    return values.real if abs(values.imag).max() <= 1e-10 * max(abs(values).max(), 1e-3) else values


def _course(values: np.ndarray) -> Course:
    counts = np.unique(np.geomspace(2, len(values), _CHECKPOINTS).round().astype(int))
    unit = abs(values - values[0]).max() or 1  # Or the squares could leave the range of floats.
    shifted = (values - values[0]) / unit
    means = np.cumsum(shifted)[counts - 1] / counts
    variances = np.maximum(np.cumsum(abs(shifted) ** 2)[counts - 1] - counts * abs(means) ** 2, 0) / (
        counts - 1
    )
    columns = counts, values[0] + unit * means, unit * np.sqrt(variances / counts)
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _doubt(z: tree.Node, values: np.ndarray) -> str | None:
    tail = Tail(z, len(values))
    tail.add(values[:, None, None])
    return tail.note()


@cached(4)
def _moments(bound: Bound) -> Moments:
    problem = problem_of(bound)
    z = _variable_of(problem)[0]

    def average(node: tree.Node) -> sp.Expr:
        with deadline(_EXACT_SECONDS):
            return sp.S(compute(replace(problem, root=node)).value)

    found: list[sp.Expr] = []
    with contextlib.suppress(HaarError):
        known = quick_average(bound) if z is problem.root else None  # The main job may have it already.
        found.append(mean := known.result.value if known else average(z))
        found.append(sp.expand(average(tree.Kron((z, tree.conjugate(z)))) - mean * sp.conjugate(mean)))
        found.append(sp.expand(average(tree.Kron((z, z))) - mean**2))
    return Moments(*found)


def _at_small_size(setting: Setting) -> Comparison | None:
    """The values at the sizes that would stand in for the chosen ones, if those are smaller."""
    own = completed(setting).bound
    sizes = [name for name, _ in own.scalars if problem_of(own).meanings[name].role is Role.SIZE]
    if not all(is_preset(dict(setting.matrices).get(name, "") or "identity") for name, _ in own.matrices):
        return None  # A typed matrix has only one size.
    with contextlib.suppress(HaarError, KeyError):  # A size that is set free may follow from a matrix.
        free = setting._replace(d=None, values=tuple(pair for pair in setting.values if pair[0] not in sizes))
        small = completed(free).bound
        pairs = [(int(small.names[name]), int(own.names[name])) for name in sizes]
        if all(first <= second for first, second in pairs) and any(first < second for first, second in pairs):
            return Comparison({name: str(small.names[name]) for name in sizes}, _few_values(small))
    return None


@cached(1)
def _few_values(bound: Bound) -> np.ndarray:
    with deadline(_EXACT_SECONDS):
        return np.concatenate(list(_batches(bound, _SAMPLES_FOR_COMPARISON, 0)))

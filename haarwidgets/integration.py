"""`integrate`, `sample` and `draw`."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from haarwidgets.engines.assumptions import check_assumptions
from haarwidgets.engines.compute import compute
from haarwidgets.engines.sampling import Sampler
from haarwidgets.errors import HaarError, shown
from haarwidgets.limits import check_limit, deadline
from haarwidgets.model.problem import Problem, pointing_into, read_problem
from haarwidgets.results.estimate import Estimate, estimate
from haarwidgets.results.result import Result


@deadline()
def integrate(integrand: Any, /, **names: Any) -> Result:
    """The exact average of a polynomial in random matrices.

    >>> print(integrate("abs(tr(U))^8"))
    E[abs(tr(U))^8] = 24, for d ≥ 4, where U ~ Unitary(d)
    >>> integrate("U X U'", X=[[1, 2], [3, 4]]).value
    Matrix([
    [5/2,   0],
    [  0, 5/2]])

    The integrand is a text in the expression language, or a SymPy expression in `MatrixSymbol`s.
    A keyword binds a size, an index, a parameter, a fixed matrix or a measure; the rest stays symbolic.
    """
    problem = read_problem(integrand, names)
    return Result(problem, compute(problem))


@deadline()
def sample(integrand: Any, /, *, samples: int = 10_000, seed: Any = None, **names: Any) -> Estimate:
    """A Monte Carlo estimate of the average of any integrand, polynomial or not. Every name must be bound.

    >>> estimate = sample("abs(U[1,1])", d=3, samples=10_000, seed=1)
    >>> abs(estimate.mean - 8 / 15) < 4 * estimate.stderr
    True
    """
    with pointing_into(integrand):
        return estimate(bound_problem(integrand, samples, names, least=2), int(samples), _generator(seed))


@deadline()
def draw(integrand: Any, /, *, samples: int = 10_000, seed: Any = None, **names: Any) -> np.ndarray:
    """The sampled values themselves, along the first axis of an array.

    >>> draw("M ~ GUE(d); M", d=3, samples=100, seed=1).shape
    (100, 3, 3)
    """
    with pointing_into(integrand):
        sampler = Sampler(bound_problem(integrand, samples, names, least=1).root, int(samples))
        entries = int(samples) * int(math.prod(sampler.root.shape))
        check_limit("entries", entries, "These samples have {} entries", "Take fewer.", times=20)
        return np.concatenate(list(_values(sampler, samples, seed)))


def draw_batches(
    integrand: Any, /, *, samples: int = 10_000, seed: Any = None, **names: Any
) -> Iterator[np.ndarray]:
    """`draw`, a batch at a time, for any number of samples."""
    with pointing_into(integrand):
        yield from _values(
            Sampler(bound_problem(integrand, samples, names, least=1).root, int(samples)), samples, seed
        )


def _values(sampler: Sampler, samples: int, seed: Any) -> Iterator[np.ndarray]:
    for batch in sampler.batches(int(samples), _generator(seed)):
        yield batch[:, 0, 0] if sampler.root.scalar else batch


def bound_problem(integrand: Any, samples: Any, names: Mapping[str, Any], least: int) -> Problem:
    if isinstance(samples, bool) or not isinstance(samples, numbers.Integral) or int(samples) < least:
        raise HaarError(f"samples must be an integer from {least} up, not {shown(samples)}.")
    check_limit("samples", int(samples), "This asks for {} samples", "Take fewer.")
    problem = read_problem(integrand, names)
    if unbound := sorted([*problem.scalars, *problem.matrices]):
        raise HaarError(f"Sampling needs a value for every name. Give one for {', '.join(unbound)}.")
    check_assumptions(problem)
    return problem


def _generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise HaarError(
            f"The seed must be an integer from 0 up, or a NumPy Generator, not {shown(seed)}."
        ) from None

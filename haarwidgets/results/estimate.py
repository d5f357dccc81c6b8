"""The answer of `sample`, and the statistics behind it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from haarwidgets.engines.sampling import Sampler
from haarwidgets.measures.measure import Measure
from haarwidgets.model.problem import Problem
from haarwidgets.model.tree import Node
from haarwidgets.results.tails import Tail

_REPLICATES = 30
_CHECKPOINTS = 200
_LARGEST_TRACKED = 1024
_TINY = np.float64(2.0**-1000)

History = list[tuple[int, np.ndarray, np.ndarray]]
"""The count, mean and standard error at checkpoints along the way. Of a large matrix, only the last."""


@dataclass(frozen=True, repr=False, eq=False)
class Estimate:
    """A Monte Carlo mean with its standard error: numbers for a scalar, arrays for a matrix.

    For complex values, `stderr` is that of the complex mean: the root of E|x − mean|² over the samples.
    `random` has the measure of each name that was drawn, and `notes` what may not be as the text was meant,
    or why the estimate may be further off than `stderr` says.
    """

    mean: Any
    stderr: Any
    samples: int
    random: dict[str, Measure]
    notes: tuple[str, ...]
    _history: History

    def __repr__(self) -> str:
        if np.ndim(self.mean):
            value = f"{self.mean.round(6)}\n± {self.stderr.max():.2g} at most"
        else:
            value = f"{self.mean:.6g} ± {self.stderr:.2g}"
        return "\n# ".join([f"{value}, from {self.samples:,} samples", *self.notes])


def estimate(
    problem: Problem, samples: int, rng: np.random.Generator, so_far: Callable[[History], None] | None = None
) -> Estimate:
    """`so_far` sees the history grow, unless inner averages leave its errors unknown till the end."""
    sampler, tails = Sampler(problem.root, samples, mean_only=True), dict[Node, Tail]()

    def watch(root: Node, batch: np.ndarray) -> None:
        tails.setdefault(root, Tail(root, samples)).add(batch)

    history: History = []
    for point in _running(sampler.batches(samples, rng, watch), samples):
        history.append(point)
        if so_far and not sampler.averages:
            so_far(history)
    if sampler.averages:
        # The noise of inner averages does not show in the outer spread, so repeat the whole estimate.
        size = max(samples // _REPLICATES, 1)
        means = [
            sum(batch.sum(axis=0) for batch in sampler.batches(size, rng)) / size for _ in range(_REPLICATES)
        ]
        spread = np.std(means, axis=0, ddof=1) * np.sqrt(size)
        history = [(count, mean, spread / np.sqrt(count)) for count, mean, _ in history]
    _, mean, stderr = history[-1]
    if abs(mean.imag).max() <= 1e-14 * abs(mean).max():
        mean = mean.real
    if sampler.root.scalar:
        mean, stderr = mean.item(), stderr.item()
    notes = [*problem.notes, *sampler.notes, *filter(None, (tail.note() for tail in tails.values()))]
    random = {name: node.measure for name, node in problem.random.items()}
    return Estimate(mean, stderr, samples, random, tuple(dict.fromkeys(notes)), history)


def _running(batches: Iterator[np.ndarray], samples: int) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Sums are taken around the first sample, so that a small spread does not drown in a large mean."""
    marks = np.unique(np.geomspace(2, samples, _CHECKPOINTS).round().astype(int))
    done, origin, total, squares, unit = 0, None, 0, 0, _TINY
    for batch in batches:
        origin = batch[0].copy() if origin is None else origin
        # Sums are kept in a power of two near the largest value, or squares would leave the range of floats.
        peak = reduce(np.maximum, (abs(part).max(axis=0) for part in _real_parts(batch)), _TINY)
        earlier, unit = unit, np.maximum(unit, np.ldexp(0.5, np.frexp(peak)[1]))
        total, squares = total * (earlier / unit), squares * (earlier / unit) ** 2
        inside = (
            marks[(marks > done) & (marks < done + len(batch))]
            if origin.size <= _LARGEST_TRACKED
            else marks[:0]
        )
        shifted = batch * (1 / unit)
        shifted -= origin * (1 / unit)
        for run in np.split(shifted, inside - done):
            done, total = done + len(run), total + run.sum(axis=0)
            squares = squares + sum(np.einsum("nij,nij->ij", part, part) for part in _real_parts(run))
            if done == samples or (done in marks and origin.size <= _LARGEST_TRACKED):
                variance = np.maximum(squares - abs(total) ** 2 / done, 0) / (done - 1)
                yield done, origin + total / done * unit, np.sqrt(variance / done) * unit


def _real_parts(values: np.ndarray) -> tuple[np.ndarray, ...]:
    """Arithmetic on these is several times as fast as on the moduli of complex numbers."""
    return (values.real, values.imag) if np.iscomplexobj(values) else (values,)


def standard_errors_off(sampled: Estimate, exact: np.ndarray) -> float:
    """The largest distance of an entry from its exact value, in standard errors. Round-off does not count."""
    round_off = 1e-10 * max(abs(exact).max(), 1)
    return float(np.max(abs(sampled.mean - exact) / (sampled.stderr + round_off)))

"""The distribution of real numbers that may pile up on single values, as a projector's eigenvalues do."""

from typing import NamedTuple

import numpy as np

from haarwidgets.panels.spectrum.compute.eigenvalues import ROUND_OFF

_LEAST_SHARE = 0.002


class Density(NamedTuple):
    edges: np.ndarray
    heights: np.ndarray
    """The area of a bar is its share of all the values."""
    atoms: dict[float, float]
    """The values that recur exactly, with their shares. The bars leave them out."""
    beyond: float
    """The share that lies too far out to be drawn."""


def atoms_of(values: np.ndarray) -> tuple[dict[float, float], np.ndarray]:
    """The values that recur from draw to draw with their shares, and which of all `values` they are."""
    flat = values.ravel()
    order = flat.argsort()
    near = ROUND_OFF * np.median(abs(values).max(axis=1))
    run = np.concatenate([[0], np.cumsum(np.diff(flat[order]) > near / 100)])
    counts = np.bincount(run)
    # A value that is merely multiple within one draw, as each of the CSE is, does not recur.
    draws = np.bincount(np.unique(run * len(values) + order // values.shape[1]) // len(values))
    recurs = (draws >= min(3, len(values))) & (counts >= max(2, _LEAST_SHARE * flat.size))
    if len(values) == 1:
        recurs &= counts > 2
    means = np.bincount(run, flat[order]) / counts
    means[abs(means) <= near] = 0
    mask = np.empty(flat.size, dtype=bool)
    mask[order] = recurs[run]
    shares = dict(zip(means[recurs].tolist(), (counts[recurs] / flat.size).tolist(), strict=True))
    return shares, mask.reshape(values.shape)


def density_of(values: np.ndarray, span: tuple[float, float] | None = None) -> Density:
    """`values` has one row a draw. Without a `span`, the bars cover all but a far tail."""
    atoms, recurring = atoms_of(values)
    rest = values[~recurring]
    if not rest.size:
        return Density(np.empty(0), np.empty(0), atoms, 0)
    bins = int(np.clip(np.sqrt(rest.size) / 2, 8, 80))
    counts, edges = np.histogram(rest, bins, span or bulk(rest))
    return Density(
        edges,
        counts / values.size / np.diff(edges),
        atoms,
        1 - (counts.sum() + recurring.sum()) / values.size,
    )


def bulk(values: np.ndarray) -> tuple[float, float]:
    """The range of the values, unless a few far ones would squeeze all others into a corner."""
    least, low, high, most = np.quantile(values, [0, 0.1, 0.9, 1])
    reach = 3 * (high - low) or np.inf
    if most - least <= ROUND_OFF * abs(most):
        return least - (abs(least) or 1) / 2, most + (abs(most) or 1) / 2
    return max(least, low - reach), min(most, high + reach)

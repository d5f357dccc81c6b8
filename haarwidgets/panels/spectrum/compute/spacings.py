"""Unfolded spacings: the distances between neighbouring eigenvalues, in units of their local mean."""

from typing import NamedTuple

import numpy as np

from haarwidgets.panels.spectrum.compute.density import atoms_of
from haarwidgets.panels.spectrum.compute.eigenvalues import ROUND_OFF, Place, Spectrum

_POINTS_A_KNOT, _MOST_KNOTS = 100, 60
_NEIGHBOURS = 120
_MOST_IN_PLANE = 20_000


class Spacings(NamedTuple):
    values: np.ndarray
    """Their mean is 1. There may be none."""
    merged: bool
    """Whether some eigenvalues were multiple, and were counted once."""


def spacings_of(spectrum: Spectrum) -> Spacings:
    if spectrum.place is Place.PLANE:
        gaps, merged = _in_plane(spectrum.eigenvalues)
    else:
        gaps, merged = _along_line(spectrum.positions, closed=spectrum.place is Place.CIRCLE)
    return Spacings(gaps / gaps.mean() if gaps.size else gaps, merged)


def _along_line(positions: np.ndarray, closed: bool) -> tuple[np.ndarray, bool]:
    """Each level is mapped to the mean number of levels below it, which makes their density even.

    That number is counted over all draws at a few knots, and is linear between them. The knots are several
    levels apart, so that the map follows the shape of the spectrum and not the repulsion in it.
    """
    near = ROUND_OFF / 100 * abs(positions).max(axis=1, keepdims=True)
    moving, first = ~atoms_of(positions)[1], np.diff(positions, prepend=-np.inf) > near
    draws, levels = np.nonzero(moving & first)[0], positions[moving & first]
    if levels.size < 2:
        return np.empty(0), False
    pieces = int(np.clip(min(levels.size / len(positions) / 3, levels.size / _POINTS_A_KNOT), 1, _MOST_KNOTS))
    shares = np.linspace(0, 1, pieces + 1)
    knots = np.quantile(levels, shares)
    if closed:
        knots[[0, -1]] = -np.pi, np.pi
    unfolded = np.interp(levels, knots, shares)
    gaps, neighbours = np.diff(unfolded), np.diff(draws) == 0
    if closed:
        around = 1 + unfolded[np.append(True, ~neighbours)] - unfolded[np.append(~neighbours, True)]
        gaps = np.concatenate([gaps[neighbours], around])
    else:
        # In the outermost pieces the density changes too fast to be evened out.
        inside = abs(unfolded[1:] + unfolded[:-1] - 1) < (1 - 2 / pieces if pieces > 2 else 1)
        gaps = gaps[neighbours & inside]
    return gaps, bool((moving & ~first).any())


def _in_plane(eigenvalues: np.ndarray) -> tuple[np.ndarray, bool]:
    """The distance to the nearest neighbour, times the root of the density that all draws have there.

    Only the bulk counts: eigenvalues that have the others evenly all around them.
    """
    from scipy.spatial import KDTree  # Loads on first use, to keep the worker's start quick.

    eigenvalues = eigenvalues[: max(1, _MOST_IN_PLANE // eigenvalues.shape[1])]
    near = ROUND_OFF * abs(eigenvalues).max(axis=1)
    levels, nearest = [], []
    for row, same in zip(eigenvalues, near, strict=True):
        distances = abs(row[:, None] - row)
        first = ~np.tril(distances <= same, -1).any(axis=1)
        levels.append(row[first])
        nearest.append(np.where(distances > same, distances, np.inf).min(axis=1)[first])
    points, gaps = np.concatenate(levels), np.concatenate(nearest)
    pairs = np.column_stack([points.real, points.imag])
    count = min(_NEIGHBOURS, points.size // 8)
    if count < 8:
        return np.empty(0), False
    distances, found = KDTree(pairs).query(pairs, count)
    offsets, radius = points[found] - points[:, None], distances[:, -1]
    centred = abs(offsets.mean(axis=1)) < 0.2 * radius
    round_ = abs((offsets**2).mean(axis=1)) < 0.4 * (distances**2).mean(axis=1)
    inside = centred & round_ & np.isfinite(gaps) & (radius > near.max())
    return gaps[inside] / radius[inside], points.size < eigenvalues.size

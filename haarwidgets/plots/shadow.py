"""A numerical shadow: in the complex plane, or as a histogram on the real line."""

from typing import TYPE_CHECKING, Any

import numpy as np

from haarwidgets.plots.figure import COLOURS, INK, PAPER, add_legend, new_axes
from haarwidgets.shadows import Spread, is_multiple_of_identity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SAMPLED, _EXACT = COLOURS[:2]
_EIGENVALUES: dict[str, Any] = {"marker": "D", "ms": 7, "color": INK, "mec": PAPER, "ls": "", "zorder": 4}
_BESIDE: dict[str, Any] = {
    "loc": "center left",
    "bbox_to_anchor": (1.03, 0.5),
    "ncols": 1,
    "labelspacing": 0.9,
}
_MARGINS = (0.85, 0.55, 2.55, 0.1)
LEGEND_FROM = 5.55
"""Inches from the left edge to where the axes have ended and the legend begins."""


def shadow_figure(
    points: np.ndarray, boundary: np.ndarray, eigenvalues: np.ndarray, spread: Spread
) -> "Figure":
    """Sampled points in the numerical range, with the eigenvalues and the exact mean and covariance."""
    figure, axes = new_axes(8.0, 4.2, _MARGINS)
    shade = float(np.clip(6000 / len(points), 0.15, 0.8))
    axes.plot(points.real, points.imag, ".", ms=2.6, mew=0, color=_SAMPLED, alpha=shade, rasterized=True)
    axes.plot([], [], ".", ms=9, color=_SAMPLED, label="sampled states")
    closed = np.append(boundary, boundary[0])
    axes.plot(closed.real, closed.imag, color=INK, lw=1.2, label="numerical range")
    axes.plot(eigenvalues.real, eigenvalues.imag, label="eigenvalues", **_EIGENVALUES)
    mean = spread.mean
    axes.plot(mean.real, mean.imag, "P", ms=11, color=_EXACT, mec=PAPER, zorder=5, label="exact mean")
    variances, directions = np.linalg.eigh(spread.covariance)
    angles = np.linspace(0, 2 * np.pi, 121)
    x, y = directions * np.sqrt(np.maximum(variances, 0)) @ np.array([np.cos(angles), np.sin(angles)])
    axes.plot(mean.real + x, mean.imag + y, color=_EXACT, lw=2.2, label="exact covariance (1σ)")
    axes.set(xlabel="Re z", ylabel="Im z")
    axes.set_aspect("equal", adjustable="datalim")
    axes.locator_params(nbins=5)
    add_legend(axes, **_BESIDE)
    return figure


def histogram(points: np.ndarray, eigenvalues: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The heights of the bars, and their edges."""
    low, high = eigenvalues.real.min(), eigenvalues.real.max()
    values = np.clip(points.real, low, high)
    if is_multiple_of_identity(eigenvalues.real):  # One bar, at its value.
        half = max(abs(low), 1)
        low, high = low - half, high + half
    return np.histogram(values, bins=61, range=(low, high), density=True)


def shadow_histogram(
    points: np.ndarray, eigenvalues: np.ndarray, spread: Spread, density: np.ndarray | None
) -> "Figure":
    """A Hermitian matrix's shadow, with the eigenvalues and what is known exactly.

    `density` has a row of places and a row of values.
    """
    figure, axes = new_axes(8.0, 4.2, _MARGINS)
    low, high = eigenvalues.real.min(), eigenvalues.real.max()
    axes.stairs(*histogram(points, eigenvalues), fill=True, color=_SAMPLED, alpha=0.6, label="sampled states")
    if density is not None:
        axes.plot(*density, color=_EXACT, lw=2.2, label="exact density", zorder=3)
    axes.set_ylim(bottom=0)
    floor: dict[str, Any] = {"clip_on": False, "transform": axes.get_xaxis_transform()}
    axes.plot([low, high], [0, 0], color=INK, lw=2, label="numerical range", **floor)
    axes.plot(eigenvalues.real, np.zeros(len(eigenvalues)), label="eigenvalues", **_EIGENVALUES, **floor)
    mean, deviation = spread.mean.real, np.sqrt(max(spread.covariance[0, 0], 0))
    axes.axvline(mean, color=_EXACT, lw=2.2 if density is None else 1, label="exact mean")
    ends = [mean - deviation, mean + deviation]
    axes.plot(
        ends, [0.5, 0.5], "|--", color=_EXACT, lw=1.8, ms=12, mew=2, label="exact deviation (1σ)", **floor
    )
    axes.set(xlabel="z", ylabel="density")
    axes.locator_params(nbins=6)
    add_legend(axes, **_BESIDE)
    return figure

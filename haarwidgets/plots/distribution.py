"""Sampled values of a random number: a histogram on the line, or a cloud in the complex plane."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from haarwidgets.plots.figure import COLOURS, PAPER, add_legend, new_axes, tick_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SAMPLED, _EXACT, _COMPARED = COLOURS[0], COLOURS[1], COLOURS[5]
_BARS, _MOST_ATOMS, _MOST_POINTS = 50, 30, 10_000
_CROWDED = 0.3
"""If one bar holds more than this share of the values, only a logarithmic scale shows the others."""
_MOST_WIDER = 5
"""What a histogram is compared with is cut off where it would leave that too little room."""
_TAIL = 0.002
"""The share of the values that may be left out at each end, if they lie far from the rest."""


class Exact(NamedTuple):
    """What is known exactly: Ez, E|z − Ez|² and E(z − Ez)²."""

    mean: complex | None = None
    variance: complex | None = None
    pseudo_variance: complex | None = None


class Bars(NamedTuple):
    """A density over intervals; or, if `lefts` equals `rights`, the probabilities of single values."""

    lefts: np.ndarray
    rights: np.ndarray
    heights: np.ndarray

    @property
    def discrete(self) -> bool:
        return self.lefts is self.rights


def bars(values: np.ndarray, for_scale: np.ndarray) -> Bars:
    """The histogram of real values. Its kind and its intervals are those that suit `for_scale`."""
    if len(np.unique(_rounded(for_scale, for_scale))) <= min(_MOST_ATOMS, max(len(for_scale) // 5, 1)):
        places, counts = np.unique(_rounded(values, for_scale), return_counts=True)
        return Bars(places, places, counts / len(values))
    counts, edges = np.histogram(values, _BARS, _span(for_scale))
    return Bars(edges[:-1], edges[1:], counts / len(values) / np.diff(edges))


def share_left_out(values: np.ndarray, for_scale: np.ndarray) -> float:
    """The share of the values that lie beyond the picture."""
    if np.isrealobj(values) and bars(for_scale, for_scale).discrete:
        return 0
    inside = np.ones(len(values), bool)
    for part in (np.real, np.imag)[: 1 + np.iscomplexobj(values)]:
        low, high = _span(part(for_scale), tight=np.iscomplexobj(values))
        inside &= (low <= part(values)) & (part(values) <= high)
    return 1 - float(inside.mean())


def distribution_figure(
    values: np.ndarray, for_scale: np.ndarray, exact: Exact, compared: tuple[str, np.ndarray] | None = None
) -> "Figure":
    """The axes suit the values `for_scale`. Behind the `values` go those that they are `compared` with."""
    figure, axes = new_axes(5.0, 3.4, margins=(0.85, 0.6, 0.15, 0.4))
    (_cloud if np.iscomplexobj(values) else _histogram)(axes, values, for_scale, exact, compared)
    axes.locator_params("both" if axes.get_yscale() == "linear" else "x", nbins=5)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter(lambda x, _: tick_text(x))
    if axes.get_legend_handles_labels()[0]:
        add_legend(axes, bbox_to_anchor=(-0.15, 1), columnspacing=0.9, handlelength=1.2)
    return figure


def _histogram(
    axes: "Axes",
    values: np.ndarray,
    for_scale: np.ndarray,
    exact: Exact,
    compared: tuple[str, np.ndarray] | None,
) -> None:
    own, steady = bars(values, for_scale), bars(for_scale, for_scale)
    peak = steady.heights.max()
    logarithmic = peak * (steady.rights[0] - steady.lefts[0]) > _CROWDED
    _draw_bars(axes, own, color=_SAMPLED, alpha=0.75)
    ends = [steady.lefts[0], steady.rights[-1], *([] if exact.mean is None else [exact.mean.real])]
    low, high = min(ends), max(ends)
    if compared and (other := bars(compared[1].real, compared[1].real)).discrete == own.discrete:
        label, height = compared[0], other.heights.max()
        if not (logarithmic or peak / 8 < height < 2.5 * peak):
            label, other = f"{label}, rescaled", other._replace(heights=other.heights * peak / 2 / height)
        _draw_bars(axes, other, color=_COMPARED, alpha=0.35, label=label, zorder=0)
        peak, reach = max(peak, other.heights.max()), _MOST_WIDER * (high - low) or np.inf
        low, high = np.clip(other.lefts[0], low - reach, low), np.clip(other.rights[-1], high, high + reach)
    if exact.mean is not None:
        _mark_moments(axes, exact.mean.real, exact.variance)
    margin = (high - low) / 20 or max(abs(low), 1)
    axes.set(xlabel="value", ylabel="probability" if own.discrete else "density")
    axes.set(xlim=(low - margin, high + margin), ylim=(0, 1.25 * peak))
    if logarithmic:
        axes.set(ylim=(peak / 10**4, 3 * peak), yscale="log", ylabel="density (log scale)")
        axes.minorticks_off()


def _mark_moments(axes: "Axes", mean: float, variance: complex | None) -> None:
    axes.axvline(mean, color=_EXACT, lw=1.6, label="exact mean")
    if variance is not None and variance.real > 0:
        ends = mean + np.array([-1, 1]) * np.sqrt(variance.real)
        look: dict[str, Any] = {"lw": 1.5, "ms": 10, "mew": 1.5, "transform": axes.get_xaxis_transform()}
        axes.plot(ends, [0.93, 0.93], "|--", color=_EXACT, label="± σ", **look)


def _draw_bars(axes: "Axes", shown: Bars, **look: Any) -> None:
    if shown.discrete:
        axes.vlines(shown.lefts, 0, shown.heights, lw=11 if "zorder" in look else 6, **look)
    else:
        axes.stairs(shown.heights, [*shown.lefts, shown.rights[-1]], fill=True, **look)


def _cloud(
    axes: "Axes",
    values: np.ndarray,
    for_scale: np.ndarray,
    exact: Exact,
    compared: tuple[str, np.ndarray] | None,
) -> None:
    layers = [(compared[1], compared[1], _COMPARED)] if compared else []
    corners = []
    for points, scale, colour in [*layers, (values, for_scale, _SAMPLED)]:
        (left, right), (low, high) = _span(scale.real, tight=True), _span(scale.imag, tight=True)
        corners += [(left, low), (right, high)]
        points = points[:_MOST_POINTS]
        few = len(points) < 1000 or len(np.unique(_rounded(scale, scale))) < len(scale) / 20
        look: dict[str, Any] = {"ms": 6 if few else 3, "alpha": float(np.clip(3000 / len(points), 0, 0.8))}
        axes.plot(points.real, points.imag, ".", mew=0, color=colour, rasterized=True, **look)
    axes.ignore_existing_data_limits = True
    axes.update_datalim(corners)
    if compared:
        axes.plot([], [], ".", ms=9, color=_COMPARED, label=compared[0])
    if (mean := exact.mean) is not None:
        axes.plot(mean.real, mean.imag, "P", ms=10, color=_EXACT, mec=PAPER, label="exact mean")
        if exact.variance is not None and exact.pseudo_variance is not None:
            ellipse = mean + _ellipse(exact.variance.real, exact.pseudo_variance)
            axes.plot(ellipse.real, ellipse.imag, color=_EXACT, lw=1.8, label="covariance")
    axes.set(xlabel="real part", ylabel="imaginary part")
    axes.set_aspect("equal", adjustable="datalim")


def _ellipse(variance: float, pseudo_variance: complex) -> np.ndarray:
    """The points at one standard deviation from 0, along and between the principal axes."""
    major, minor = (np.sqrt(max(variance + sign * abs(pseudo_variance), 0) / 2) for sign in (1, -1))
    angles = np.linspace(0, 2 * np.pi, 121)
    return np.exp(0.5j * np.angle(pseudo_variance)) * (major * np.cos(angles) + 1j * minor * np.sin(angles))


def _span(values: np.ndarray, tight: bool = False) -> tuple[float, float]:
    """From the least value to the largest, but for outliers that would leave the rest no room.

    A `tight` span cuts a heavy tail sooner. A cloud needs that, since it has no logarithmic scale to turn to.
    """
    low, lower, upper, high = np.quantile(values, [_TAIL, 0.25, 0.75, 1 - _TAIL])
    if tight and upper > lower:
        low, high = max(low, lower - 8 * (upper - lower)), min(high, upper + 8 * (upper - lower))
    room = (high - low) / 5 or np.inf
    return float(max(values.min(), low - room)), float(min(values.max(), high + room))


def _rounded(values: np.ndarray, for_scale: np.ndarray) -> np.ndarray:
    """The values without their round-off. What is left of an exact zero is round-off too."""
    largest = abs(for_scale).max()
    step = 10.0 ** (np.floor(np.log10(largest)) - 9) if largest > 1e-13 else 1
    return np.round(values / step) * step + 0

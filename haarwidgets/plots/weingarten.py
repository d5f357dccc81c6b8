"""Weingarten functions against d: exact values, and the rational function that they follow for large d."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_poly

from haarwidgets.plots.figure import (
    COLOURS,
    INK,
    MARKERS,
    PAPER,
    add_axes,
    add_legend,
    add_tip,
    new_axes,
    tick_text,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BEYOND = "beyond"
"""The id of the marks for values beyond the scale."""

_DASHES = ("-", "--", "-.")
_POINTS = 320
_ONE_SCALE, _MOST_STRIPS = 15, 4
"""Functions share a linear scale if the largest is at most so many times the smallest."""
_SHADED_REACH = 2.2
"""A dot in the shade counts for a linear scale if it is at most so many times the largest outside."""


class Series(NamedTuple):
    """One function of d. `limit` is marked if it is given; `colour` and `shape` count from 0."""

    values: Mapping[int, sp.Expr]
    formula: sp.Expr
    holds_from: float
    colour: int = 0
    shape: int = 0
    dashes: int = 0
    limit: int | None = None
    tips: Mapping[int, str] | None = None
    """What pointing at a dot shows."""

    def scale_heights(self) -> list[float]:
        """The heights that a linear scale should hold. Values in the shade may dwarf all others."""
        heights = {d: float(value) for d, value in self.values.items()}
        largest = max((abs(h) for d, h in heights.items() if d > self.holds_from), default=math.inf)
        return [h for h in heights.values() if abs(h) <= _SHADED_REACH * largest]


class Key(NamedTuple):
    """An entry of the legend. None stands for what it does not tell apart."""

    label: str
    colour: int | None
    shape: int | None
    dashes: int | None = 0


def weingarten_figure(
    series: Sequence[Series],
    keys: Sequence[Key],
    span: tuple[int, int],
    shaded: Mapping[str, float],
    ylabel: str = "Wg",
    signed_log: bool = False,
) -> "Figure":
    """Dots at the exact values, and curves broken at their poles. `shaded` has each band's right end.

    On a linear scale, functions of very different magnitudes get strips of their own, one above the other.
    """
    strips = [list(series)] if signed_log else _by_magnitude(series)
    strip_height, gap = (2.75, 0) if len(strips) == 1 else (1.25, 0.15)
    height = 0.95 + len(strips) * (strip_height + gap) - gap
    figure, axes = new_axes(8.0, height, (1.15, height - 0.4 - strip_height, 0.15, 0.4))
    for k in range(1, len(strips)):
        x, y, width, share = axes.get_position().bounds
        add_axes(figure, (x, y - k * (strip_height + gap) / height, width, share))
    left, right = span[0] - 0.5, span[1] + 0.5
    bands = sorted((end, label) for label, end in shaded.items() if end > left)
    for strip_axes, strip in zip(figure.axes, strips, strict=True):
        strip_axes.set(xlim=(left, right), ylabel=ylabel)
        strip_axes.locator_params(axis="x", integer=True, nbins=12, min_n_ticks=1)
        strip_axes.tick_params(labelbottom=strip is strips[-1])
        _draw(strip_axes, strip, signed_log, ticks=6 if len(strips) == 1 else 3)
    figure.axes[-1].set_xlabel("d")
    for key in keys:
        colour = INK if key.colour is None else COLOURS[key.colour]
        marker = "" if key.shape is None else MARKERS[key.shape]
        line = "" if key.dashes is None else _DASHES[key.dashes]
        axes.plot([], [], marker=marker, ls=line, color=colour, ms=7, label=key.label)
    for (k, (end, label)), strip_axes in itertools.product(enumerate(bands), figure.axes):
        start = bands[k - 1][0] if k else left
        strip_axes.axvspan(start, end, color=INK, alpha=0.1 / (k + 1), lw=0, label=label)
    labels = axes.get_legend_handles_labels()[1]
    crowded = sum(len(label) + 7 for label in labels) > 85
    two_rows = {"ncols": math.ceil(len(labels) / 2), "fontsize": 9, "borderpad": 0, "labelspacing": 0.2}
    add_legend(axes, **(two_rows if crowded else {}))
    return figure


def _by_magnitude(series: Sequence[Series]) -> list[list[Series]]:
    """The functions in groups that one linear scale can show, the largest first."""
    peaks = [max(map(abs, one.scale_heights()), default=0) for one in series]
    ratio = _ONE_SCALE
    while True:
        tops: list[float] = []
        for peak in sorted(peaks, reverse=True):
            if not tops or 0 < peak * ratio < tops[-1]:
                tops.append(peak)
        if len(tops) <= _MOST_STRIPS:
            break
        ratio *= 2
    homes = [min(top for top in tops if top >= peak) for peak in peaks]
    return [[one for one, home in zip(series, homes, strict=True) if home == top] for top in tops]


def _draw(axes: "Axes", series: Sequence[Series], signed_log: bool, ticks: int) -> None:
    heights = [
        h for one in series for h in (map(float, one.values.values()) if signed_log else one.scale_heights())
    ]
    heights += [one.limit for one in series if one.limit is not None]
    bottom, top = _signed_log_scale(axes, heights) if signed_log else _linear_scale(axes, heights, ticks)
    axes.set_ylim(bottom, top)
    axes.axhline(0, color=INK, lw=0.6, alpha=0.45)
    reach = 3 * max(abs(bottom), abs(top))
    colours = sorted({one.colour for one in series})
    sizes = np.linspace(min(4 + 3.3 * len(colours), 13.5), 6, len(colours))
    for one in series:
        colour = COLOURS[one.colour]
        x, y = broken_curve(one.formula, *axes.get_xlim())
        y, dashes = np.clip(y, -reach, reach), _DASHES[one.dashes]
        # Faint where it is not the Weingarten function, so that its many branches do not hide the dots.
        split = int(np.searchsorted(x, one.holds_from))
        axes.plot(x[: split + 1], y[: split + 1], color=colour, lw=0.9, ls=dashes, alpha=0.4)
        axes.plot(x[split:], y[split:], color=colour, lw=1.7, ls=dashes)
        # Each colour's dots are smaller than those under them, so that none is hidden.
        size = sizes[colours.index(one.colour)]
        _draw_dots(axes, one, size)
        if one.limit is not None:
            axes.axhline(one.limit, color=colour, lw=1, ls=(0, (1, 3)))


def _draw_dots(axes: "Axes", series: Series, size: float) -> None:
    """A value beyond the scale is an arrowhead at its edge."""
    from matplotlib.markers import CARETDOWN, CARETUP

    (bottom, top), colour = axes.get_ylim(), COLOURS[series.colour]
    sizes, heights = np.array(list(series.values)), np.array([float(v) for v in series.values.values()])
    inside = (bottom <= heights) & (heights <= top)
    look: dict[str, Any] = {"color": colour, "ms": size, "ls": "", "zorder": 3}
    axes.plot(sizes[inside], heights[inside], marker=MARKERS[series.shape], mec=PAPER, mew=0.7, **look)
    for beyond, edge, marker in (heights > top, top, CARETUP), (heights < bottom, bottom, CARETDOWN):
        if beyond.any():
            axes.plot(sizes[beyond], np.full(beyond.sum(), edge), marker=marker, gid=BEYOND, **look)
    for d, tip in (series.tips or {}).items():
        add_tip(axes, d, min(max(float(series.values[d]), bottom), top), tip)


def broken_curve(formula: sp.Expr, left: float, right: float) -> tuple[np.ndarray, np.ndarray]:
    """Points on a rational function of one symbol whose poles are rational, with a NaN at each pole."""
    # Exact arithmetic: in floats, the numerators of high orders cancel to nothing.
    numerator, denominator = map(_polynomial, sp.fraction(formula))
    poles = sorted(pole for root, _ in denominator.roots() if left < (pole := float(root)) < right)
    xs, ys = [], []
    for start, end in itertools.pairwise([left, *poles, right]):
        count = max(40, round(_POINTS * (end - start) / (right - left)))
        shares = (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2  # Dense near the poles.
        for share in 1e-9, *shares, 1 - 1e-9:
            x = fmpq(*float(start + share * (end - start)).as_integer_ratio())
            xs.append(float(x))
            ys.append(float(numerator(x) / denominator(x)))
        xs.append(end)
        ys.append(math.nan)
    return np.array(xs), np.array(ys)


def _polynomial(product: sp.Expr) -> fmpq_poly:
    result = fmpq_poly([1])
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(product)):
        coefficients = [base] if base.is_Number else sp.Poly(base).all_coeffs()[::-1]
        result *= fmpq_poly([fmpq(c.p, c.q) for c in coefficients]) ** int(power)
    return result


def _linear_scale(axes: "Axes", heights: list[float], ticks: int) -> tuple[float, float]:
    bottom, top = min([0, *heights]), max([0, *heights])
    room = 0.25 * (top - bottom) or 1
    axes.locator_params(axis="y", nbins=ticks)
    axes.yaxis.set_major_formatter(lambda y, _: tick_text(y))
    return bottom - room, top + room


def _signed_log_scale(axes: "Axes", heights: list[float]) -> tuple[float, float]:
    exponents = [math.log10(abs(height)) for height in heights if height] or [0]
    least, most = math.floor(min(exponents)), math.ceil(max(exponents) + 0.3)
    step = math.ceil((most - least + 1) / 4)
    axes.set_yscale("symlog", linthresh=10.0**least, linscale=step)
    powers = [10.0**k for k in range(least, most + 1, step)]
    ticks = [*(-power for power in reversed(powers)), 0, *powers]
    axes.set_yticks(ticks, [tick_text(tick) for tick in ticks])
    axes.minorticks_off()
    return -(10.0**most), 10.0**most

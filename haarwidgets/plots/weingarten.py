"""Weingarten functions against d: exact values, and the rational function that they follow for large d."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_poly

from haarwidgets.plots.figure import COLOURS, INK, MARKERS, PAPER, add_legend, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DASHES = ("-", "--", "-.")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_POINTS = 320


class Series(NamedTuple):
    """One function of d. `limit` is marked if it is given; `colour` and `shape` count from 0."""

    values: Mapping[int, sp.Expr]
    formula: sp.Expr
    holds_from: float
    colour: int = 0
    shape: int = 0
    dashes: int = 0
    limit: int | None = None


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
    """Dots at the exact values, and curves broken at their poles. `shaded` has each band's right end."""
    figure, axes = new_axes(8.0, 3.7, (0.95, 0.55, 0.15, 0.4))
    left, right = span[0] - 0.5, span[1] + 0.5
    heights = [float(value) for one in series for value in one.values.values()]
    heights += [one.limit for one in series if one.limit is not None]
    bottom, top = _signed_log_scale(axes, heights) if signed_log else _linear_scale(axes, heights)
    axes.set(xlim=(left, right), ylim=(bottom, top), xlabel="d", ylabel=ylabel)
    axes.locator_params(axis="x", integer=True, nbins=12, min_n_ticks=1)
    axes.axhline(0, color=INK, lw=0.6, alpha=0.45)
    reach = 3 * max(abs(bottom), abs(top))
    for one in series:
        colour = COLOURS[one.colour]
        x, y = broken_curve(one.formula, left, right)
        y, dashes = np.clip(y, -reach, reach), _DASHES[one.dashes]
        # Faint where it is not the Weingarten function, so that its many branches do not hide the dots.
        split = int(np.searchsorted(x, one.holds_from))
        axes.plot(x[: split + 1], y[: split + 1], color=colour, lw=1, ls=dashes, alpha=0.55)
        axes.plot(x[split:], y[split:], color=colour, lw=1.7, ls=dashes)
        dots = list(one.values), [float(value) for value in one.values.values()]
        axes.plot(*dots, MARKERS[one.shape], color=colour, ms=7.5, mec=PAPER, mew=0.8, zorder=3)
        if one.limit is not None:
            axes.axhline(one.limit, color=colour, lw=1, ls=(0, (1, 3)))
    for key in keys:
        colour = INK if key.colour is None else COLOURS[key.colour]
        marker = "" if key.shape is None else MARKERS[key.shape]
        line = "" if key.dashes is None else _DASHES[key.dashes]
        axes.plot([], [], marker=marker, ls=line, color=colour, ms=7, label=key.label)
    bands = sorted((end, label) for label, end in shaded.items() if end > left)
    for k, (end, label) in enumerate(bands):
        axes.axvspan(bands[k - 1][0] if k else left, end, color=INK, alpha=0.1 / (k + 1), lw=0, label=label)
    labels = axes.get_legend_handles_labels()[1]
    crowded = sum(len(label) + 7 for label in labels) > 85
    two_rows = {"ncols": math.ceil(len(labels) / 2), "fontsize": 9, "borderpad": 0, "labelspacing": 0.2}
    add_legend(axes, **(two_rows if crowded else {}))
    return figure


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


def _linear_scale(axes: "Axes", heights: list[float]) -> tuple[float, float]:
    bottom, top = min([0, *heights]), max([0, *heights])
    room = 0.25 * (top - bottom) or 1
    axes.locator_params(axis="y", nbins=6)
    axes.yaxis.set_major_formatter(lambda y, _: _number(y))
    return bottom - room, top + room


def _signed_log_scale(axes: "Axes", heights: list[float]) -> tuple[float, float]:
    exponents = [math.log10(abs(height)) for height in heights if height] or [0]
    least, most = math.floor(min(exponents)), math.ceil(max(exponents) + 0.3)
    step = math.ceil((most - least + 1) / 4)
    axes.set_yscale("symlog", linthresh=10.0**least, linscale=step)
    powers = [10.0**k for k in range(least, most + 1, step)]
    ticks = [*(-power for power in reversed(powers)), 0, *powers]
    axes.set_yticks(ticks, [_number(tick) for tick in ticks])
    axes.minorticks_off()
    return -(10.0**most), 10.0**most


def _number(y: float) -> str:
    """A tick's label in plain text, which is drawn far faster than mathtext."""
    if y == 0 or 0.001 <= abs(y) < 100_000:
        return f"{y:g}".replace("-", "−")
    digits, exponent = f"{abs(y):.2e}".split("e")
    lead = "" if float(digits) == 1 else f"{float(digits):g}·"
    return f"{'−' if y < 0 else ''}{lead}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"

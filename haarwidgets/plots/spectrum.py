"""Eigenvalues as a histogram and as points in the plane, and the histogram of their spacings."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from haarwidgets.plots.figure import COLOURS, FONT_SIZE, INK, add_legend, new_axes, tick_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Points = tuple[np.ndarray, np.ndarray]

_HEIGHT = 3.6
_MOST_DOTS, _MOST_LABELS = 10_000, 8
_DASHES = (":", "--", "-.", (0, (6, 1.5)))


def density_figure(
    bars: Points,
    atoms: Mapping[float, float],
    laws: Mapping[str, Points],
    label: str,
    one_draw: np.ndarray | None = None,
) -> "Figure":
    """`bars` are edges and heights, and `atoms` the shares of single values, which are drawn as stems.

    With `one_draw` as ticks along its foot, the figure is wide enough to stand alone.
    """
    figure, axes = new_axes(4.3 if one_draw is None else 5.6, _HEIGHT, (0.8, 0.6, 0.15, 0.4))
    edges, heights = bars
    top = max([heights.max(initial=0), *(np.median(y) for _, y in laws.values())]) or 1
    if heights.size:
        _bars(axes, edges, heights, "" if one_draw is None else "all draws")
        axes.set_ylabel("density")
    for place, share in atoms.items():
        tip = (
            0.95
            * top
            * share
            / max(atoms.values())
            * (min(1, 5 * max(atoms.values())) if heights.size else 1)
        )
        axes.plot([place, place], [0, tip], color=COLOURS[2], marker="o", markevery=[1], markersize=5)
        if len(atoms) <= _MOST_LABELS or share > 0.03:
            axes.text(
                place, tip + top / 25, f"{100 * share:.3g}%", color=INK, ha="center", size=FONT_SIZE - 1
            )
    for name, (x, y) in laws.items():
        axes.plot(x, y, color=INK, linewidth=1.8, label=name)
    if one_draw is not None and heights.size:
        shown = one_draw[(one_draw >= edges[0]) & (one_draw <= edges[-1])]
        axes.plot(shown, np.full(shown.size, top / 50), "|", color=COLOURS[1], markersize=9, label="one draw")
    axes.set(xlabel=label, ylim=(0, 1.15 * top))
    _plain_ticks(axes)
    if not heights.size:
        axes.set_yticks([])
    if label == "angle":
        axes.set_xticks(np.pi * np.linspace(-1, 1, 5), ["−π", "−π/2", "0", "π/2", "π"])
    if axes.get_legend_handles_labels()[0]:
        add_legend(axes)
    return figure


def plane_figure(eigenvalues: np.ndarray, reach: float, edge: float | None, cloud: bool) -> "Figure":
    """The first row of `eigenvalues`, over the `cloud` of the others, with a circle of radius `edge`."""
    figure, axes = new_axes(3.6, _HEIGHT, (0.8, 0.6, 0.2, 0.4))
    if cloud:
        others = eigenvalues[1:].ravel()[:_MOST_DOTS]
        look: dict[str, Any] = {"markersize": 2.5, "markeredgewidth": 0, "alpha": 0.4, "rasterized": True}
        axes.plot(others.real, others.imag, "o", color=COLOURS[0], **look)
        axes.plot([], [], "o", color=COLOURS[0], markersize=3, label="all draws")
    if edge:
        circle = edge * np.exp(1j * np.linspace(0, 2 * np.pi, 200))
        axes.plot(circle.real, circle.imag, color=INK, linewidth=1.5 if cloud else 0.5)
    first = eigenvalues[0]
    size = float(np.clip(40 / np.sqrt(first.size), 1.5, 6))
    axes.plot(
        first.real, first.imag, "o", color=COLOURS[1], markersize=size, markeredgewidth=0, label="one draw"
    )
    near = eigenvalues[abs(eigenvalues) <= reach]
    ranges = [(part.min(), part.max()) if cloud else (-reach, reach) for part in (near.real, near.imag)]
    half = 0.55 * max(high - low for low, high in ranges) or reach or 1
    x, y = ((low + high) / 2 for low, high in ranges)
    axes.set(xlim=(x - half, x + half), ylim=(y - half, y + half), xlabel="real part")
    axes.set_ylabel("imaginary part", labelpad=0)
    _plain_ticks(axes)
    add_legend(axes, columnspacing=0.6, handletextpad=0)
    return figure


def spacing_figure(bars: Points, curves: Mapping[str, Points], own: str) -> "Figure":
    """Of the `curves` to compare with, the one named `own` is drawn bold."""
    figure, axes = new_axes(5.6, _HEIGHT, (0.8, 0.6, 0.15, 0.4))
    _bars(axes, *bars, "")
    for k, (name, (s, density)) in enumerate(curves.items()):
        if name == own:
            axes.plot(s, density, color=INK, linewidth=2.2, label=name, zorder=3)
        else:
            axes.plot(s, density, color=COLOURS[k + 1], linewidth=1.2, linestyle=_DASHES[k], label=name)
    axes.set(xlabel="spacing, in units of the local mean", ylabel="density", xlim=bars[0][[0, -1]], ylim=0)
    add_legend(axes, handlelength=2.2)
    return figure


def _bars(axes: "Axes", edges: np.ndarray, heights: np.ndarray, label: str) -> None:
    axes.stairs(heights, edges, fill=True, color=COLOURS[0], alpha=0.45, linewidth=0, label=label)


def _plain_ticks(axes: "Axes") -> None:
    axes.locator_params(nbins=5, steps=[1, 2, 5, 10])
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter(lambda value, _: tick_text(value))

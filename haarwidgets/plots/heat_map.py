"""A large matrix as a picture."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from haarwidgets.plots.figure import COLOURS, FONT_SIZE, INK, PAPER, add_axes, add_legend, new_axes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_IN_KEY = 16
_MOST_PIXELS, _MOST_LINES, _MOST_DOTS = 150, 32, 60_000
_POSITIVE, _NEGATIVE = "#1f7fd6", "#e8690b"


def key_colours(values: Sequence[sp.Expr]) -> list[str]:
    """For descending real values, blues for the positive and oranges for the negative, stronger if larger."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    if not all(value.is_number and value.is_real for value in values):
        spectrum = [to_hex(colormaps["turbo"](x)) for x in np.linspace(0.08, 0.92, len(values))]
        return list(COLOURS[: len(values)]) if len(values) <= len(COLOURS) else spectrum
    positive = sum(1 for value in values if value > 0)
    return _tints(_POSITIVE, positive) + _tints(_NEGATIVE, len(values) - positive)[::-1]


def _tints(colour: str, count: int) -> list[str]:
    """From opaque to faint. A tint lets the paper through, so it suits a light and a dark one."""
    return [f"{colour}{round(alpha):02x}" for alpha in np.linspace(255, 105, count)]


def add_key(figure: "Figure", labels: Sequence[str], colours: Sequence[str]) -> None:
    """The key beside a heat map that is to be saved. In a page, the key is typeset instead."""
    from matplotlib.patches import Patch

    patches = [Patch(color=colour) for colour in colours] + [Patch(facecolor=PAPER, edgecolor=INK, lw=0.5)]
    add_legend(figure.axes[0], patches, [*labels, "0"], loc="upper left", bbox_to_anchor=(1.04, 1), ncols=1)


def heat_map(
    entries: Mapping[tuple[int, int], sp.Expr],
    shape: tuple[int, int],
    factors: Sequence[Sequence[int]],
    keyed: Sequence[sp.Expr],
) -> "Figure":
    """The entries that are not zero: in the colours of the key, or else by their value or modulus."""
    from matplotlib.colors import LinearSegmentedColormap, ListedColormap

    bar_width = 0 if keyed else 0.9
    figure, axes = new_axes(4.4 + bar_width, 4.3, margins=(0.7, 0.1, 0.1 + bar_width, 0.6))
    distinct, label = set(entries.values()), ""
    levels: Mapping[sp.Expr, float]
    look: dict[str, Any]
    image: Any
    lines: Any
    if keyed or not all(entry.is_number for entry in distinct):
        levels = {entry: k for k, entry in enumerate(keyed)} or dict.fromkeys(distinct, 0)
        look = {
            "cmap": ListedColormap(key_colours(keyed) or COLOURS[:1]),
            "vmin": -0.5,
            "vmax": max(len(keyed), 1) - 0.5,
        }
    else:
        numbers = {entry: complex(entry) for entry in distinct}
        real = not any(number.imag for number in numbers.values())
        levels = {entry: number.real if real else abs(number) for entry, number in numbers.items()}
        top, label = max(map(abs, levels.values())), "entry" if real else "modulus of the entry"
        stops = [(0, _NEGATIVE), (0.5, f"{_NEGATIVE}18"), (0.5, f"{_POSITIVE}18"), (1, _POSITIVE)]
        colours = LinearSegmentedColormap.from_list("tints", stops if real else [f"{_POSITIVE}18", _POSITIVE])
        look = {"cmap": colours, "vmin": -top if real else 0, "vmax": top}
    rows, columns = np.array(list(entries)).T + 1
    values = np.array([levels[entry] for entry in entries.values()], dtype=float)
    if max(shape) > _MOST_PIXELS and len(values) <= _MOST_DOTS:  # Single pixels would vanish.
        image = axes.scatter(columns, rows, c=values, s=3, marker="s", linewidths=0, rasterized=True, **look)
    else:
        grid = np.full(shape, np.nan)
        grid[rows - 1, columns - 1] = values
        extent = (0.5, shape[1] + 0.5, shape[0] + 0.5, 0.5)
        image = axes.imshow(grid, extent=extent, aspect="auto", interpolation="nearest", **look)
    if label:
        bar = figure.colorbar(image, cax=add_axes(figure, (0.83, 0.1, 0.025, 0.7)))
        bar.set_label(label, color=INK, fontsize=FONT_SIZE - 1)
        bar.ax.spines[:].set(edgecolor=INK, alpha=0.45)
    axes.set(xlim=(0.5, shape[1] + 0.5), ylim=(shape[0] + 0.5, 0.5), xlabel="column", ylabel="row")
    axes.set(yticks=sorted({1, shape[0]}), xticks=sorted({1, shape[1]}))
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.spines[:].set(visible=True, color=INK, alpha=0.45)
    for side, sizes in enumerate(factors):
        lines, across = axes.vlines if side else axes.hlines, shape[1 - side]
        for depth in range(1, len(sizes)):
            blocks, step = math.prod(sizes[:depth]), math.prod(sizes[depth:])
            if blocks <= _MOST_LINES and depth <= 2:
                lines(
                    np.arange(1, blocks) * step + 0.5,
                    0.5,
                    across + 0.5,
                    INK,
                    linewidth=0.9 / depth,
                    alpha=0.5 / depth,
                )
    return figure

"""A sampled mean on its way to the exact value."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from haarwidgets.plots.figure import COLOURS, INK, add_legend, new_axes, tick_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIRST_SHOWN = 20


def convergence_figure(
    course: Sequence[tuple[int, complex, float]],
    exact: complex | None,
    until: int | None = None,
    narrow: bool = False,
) -> "Figure":
    """`course` holds the number of samples, the mean and its standard error at each checkpoint.

    The axis leaves room `until` some number of samples. A `narrow` figure can stand beside another.
    """
    shown = [point for point in course if point[0] >= _FIRST_SHOWN] or course
    counts, means, errors = (np.array(column) for column in zip(*shown, strict=True))
    figure, axes = new_axes(4.2 if narrow else 8.0, 3.4, margins=(0.9 if narrow else 1.15, 0.6, 0.3, 0.4))
    last = means[-1] if exact is None else exact
    parts: dict[str, Any] = {"running mean": np.real}
    if abs(np.imag(last)) > (3 * errors[-1] if exact is None else 0) + 1e-12:
        parts = {"real part": np.real, "imaginary part": np.imag}
    for k, (label, part) in enumerate(parts.items()):
        axes.plot(counts, part(means), color=COLOURS[k], linestyle=("-", "-.")[k], label=label)
        low, high = part(means) - 2 * errors, part(means) + 2 * errors
        axes.fill_between(
            counts,
            low,
            high,
            color=COLOURS[k],
            alpha=0.2,
            linewidth=0,
            label="" if k or narrow else "± 2 standard errors",
        )
        if exact is not None:
            axes.axhline(
                part(exact),
                color=INK,
                linestyle="--",
                linewidth=1,
                label="" if k or narrow else "exact value",
            )
    if errors.max() <= 1e-9 * max(abs(last), 1):  # A constant integrand: do not magnify round-off.
        axes.set_ylim(min(np.real(last), np.imag(last)) - 1, max(np.real(last), np.imag(last)) + 1)
    axes.set(xscale="log", xlabel="samples", ylabel="average")
    axes.minorticks_off()
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.margins(x=0)
    if until and until > counts[0]:
        axes.set_xlim(counts[0], until)
    if narrow:
        axes.locator_params(axis="x", numticks=4)
    axes.yaxis.set_major_formatter(lambda y, _: tick_text(y))
    add_legend(axes)
    return figure

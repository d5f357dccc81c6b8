"""The fold "Distribution"."""

from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from haarwidgets.panels import markup
from haarwidgets.panels.exports.downloads import Files, figure_files
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.integral.compute.distribution import Distribution
from haarwidgets.panels.integral.render.check import completion_html
from haarwidgets.panels.integral.render.take_away import plot_title
from haarwidgets.panels.notation import decimal_latex, number_parts, places_for
from haarwidgets.plots.convergence import convergence_figure
from haarwidgets.plots.distribution import Exact, bars, distribution_figure, share_left_out

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS_SAVED = 10_000


def distribution_html(data: Distribution) -> str:
    """Until it is finished it holds no mathematics, which would flicker while it is typeset again."""
    count, wanted = len(data.values), data.draw.samples
    kind = "cloud in the complex plane" if np.iscomplexobj(data.values) else "histogram"
    mean = None if data.exact.mean is None else complex(data.exact.mean)
    plots = markup.plot(_figure(data), f"The {kind} of {count:,} samples.") + markup.plot(
        convergence_figure(data.course, mean, until=wanted, narrow=True), "How their mean settles."
    )
    pair = f'<div class="hw-pair">{plots}</div>'
    if not data.finished:
        return pair + markup.note(f"{count:,} of {wanted:,} samples…")
    remarks = ["These are the values of the number whose variance is asked for."] * data.of_variance
    if count < wanted:
        remarks.append(f"There was time for {count:,} of the {wanted:,} samples.")
    if (share := share_left_out(data.values, data.for_scale)) >= 0.001:
        remarks.append(f"{share:.1%} of the values lie beyond the picture.")
    if "d" in data.completion.values:
        remarks.append("Slide <i>d</i> to see how the distribution changes with the size.")
    doubt = markup.caution(data.doubt) if data.doubt else ""
    return (
        pair
        + _moments_html(data)
        + doubt
        + completion_html(data.completion, " ".join(remarks), matrices=False)
    )


def distribution_files(data: Distribution) -> Files:
    """The table has the bars of a histogram, or the points of a cloud."""
    if np.iscomplexobj(data.values):
        points = data.values[:_MOST_POINTS_SAVED].tolist()
        table = csv_text(["real part", "imaginary part"], [(z.real, z.imag) for z in points])
    elif (shown := bars(data.values, data.for_scale)).discrete:
        table = csv_text(["value", "probability"], np.transpose(shown[1:]).tolist())
    else:
        table = csv_text(["from", "to", "density"], np.transpose(shown).tolist())
    title = plot_title(data.completion.bound, "The distribution of") + f": {len(data.values):,} samples"
    return {"distribution.csv": table} | figure_files("distribution", _figure(data), title)


def _moments_html(data: Distribution) -> str:
    count, mean, error = data.course[-1]
    places = places_for(mean, error)
    deviation = None if data.exact.variance is None else sp.sqrt(abs(data.exact.variance))
    rows = [
        ("Mean", data.exact.mean, rf"{decimal_latex(mean, places)} \pm {decimal_latex(error, places)}"),
        ("Spread σ", deviation, decimal_latex(error * count**0.5, places)),
    ]
    cells = [[title, _exact_html(exact), markup.math(sampled)] for title, exact, sampled in rows]
    return markup.table(["", "Exact", f"{count:,} samples"], cells)


def _exact_html(value: sp.Expr | None) -> str:
    return "out of reach" if value is None else markup.math(" ".join(number_parts(value)).removeprefix("= "))


def _figure(data: Distribution) -> "Figure":
    exact = Exact(*(None if value is None else complex(value) for value in data.exact))
    compared = None
    if data.comparison:
        sizes, values = data.comparison
        compared = ", ".join(f"{name} = {size}" for name, size in sizes.items()), values
    return distribution_figure(data.values, data.for_scale, exact, compared)

"""How the shadow panel shows its data."""

import math
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from haarwidgets.inputs.files import matrix_to_csv
from haarwidgets.panels import markup
from haarwidgets.panels.decimals import (
    Decimals,
)
from haarwidgets.panels.exports import python
from haarwidgets.panels.exports.article import Display, display_of
from haarwidgets.panels.exports.downloads import downloads, figure_files, take_away
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.notation import decimal_text, is_short, number_parts, places_for
from haarwidgets.panels.shadow.compute import Cloud, ComparedMoment, Moment
from haarwidgets.plots.shadow import LEGEND_FROM, histogram, shadow_figure, shadow_histogram
from haarwidgets.results.printing.latex import condition_latex, latex
from haarwidgets.syntax.words import SUPERSCRIPTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS_SHOWN = 4
_LONG_FORMULA = 12
_RANDOM = {
    "pure": r"$\psi$ is a uniformly random unit vector in $\mathbb{C}^d$.",
    "real": r"$\psi$ is a uniformly random unit vector in $\mathbb{R}^d$.",
    "product": r"$\psi$ and $\phi$ are independent, uniformly random unit vectors in $\mathbb{C}^d$.",
    "entangled": r"$U$ is a Haar-random $d \times d$ unitary matrix.",
}


def moment_text(p: int, q: int) -> str:
    """E[z^p z̄^q] in plain text."""
    if p == q > 0:
        return f"E[|z|{str(2 * p).translate(SUPERSCRIPTS)}]"
    powers = [z if k == 1 else z + str(k).translate(SUPERSCRIPTS) for z, k in (("z", p), ("z̄", q)) if k]
    return f"E[{' '.join(powers) or 1}]"


def moment_html(moment: Moment) -> str:
    """The formula for one moment, and its value for the matrix."""
    parts = moment.formula.latex_parts() if moment.formula else _generated(moment)
    content = markup.formula(parts)
    if moment.formula is None:
        content += markup.note("The square brackets pick one coefficient of a power series.")
    elif len(parts) > _LONG_FORMULA:  # Its condition must not be hidden at the end of a box that scrolls.
        condition = condition_latex(moment.formula.condition)
        holds = f"holds for {markup.math(condition)}" if condition else "holds for every size"
        content = f'<div class="hw-scroll" tabindex="0">{content}</div>'
        content += markup.note(f"Scroll the box for the whole formula. It {holds}.")
    if moment.shadow:
        size = markup.math(f"d = {moment.shadow.d}")
        value = markup.pieces([parts[0], *number_parts(moment.result.value)])
        content += f'<p class="hw-value">For this {markup.math("X")} at {size}: &nbsp;{value}</p>'
    return content


def _generated(moment: Moment) -> list[str]:
    """A moment over pure states as a coefficient of 1/det(I − sX − tX†), in pieces."""
    p, q = moment.powers
    terms = [term for term in (("s", p, "X"), ("t", q, r"X^{\dagger}")) if term[1]]
    above = r"\,".join(f"{k}!" for _, k, _ in terms)
    monomial = " ".join(letter if k == 1 else f"{letter}^{{{k}}}" for letter, k, _ in terms)
    below = " - ".join(f"{letter} {matrix}" for letter, _, matrix in terms)
    return [
        moment.result._equation.average,
        rf"= \frac{{{above}}}{{d (d + 1) \cdots (d + {p + q - 1})}}",
        rf"\,[{monomial}]\, \frac{{1}}{{\det(I - {below})}}",
        r"\quad\text{where } z = \psi^{\dagger} X \psi",
    ]


def matrix_html(X: sp.MatrixBase, preset: bool) -> str:
    """A small preset itself, or else the size of the matrix."""
    if preset and X.rows <= _MOST_ROWS_SHOWN:
        return markup.formula([f"{{X = {latex(X)}}}"])
    return f'<p class="hw-label"><i>X</i> is {X.rows}×{X.cols}.</p>'


def plot_html(cloud: Cloud) -> str:
    states = f"{len(cloud.points):,} {cloud.shadow.states} states"
    if cloud.boundary is None:
        low, high = map(decimal_text, cloud.eigenvalues[[0, -1]])
        text = f"Histogram of z for {states}, between the eigenvalues {low} and {high}."
        text += "" if cloud.density is None else " The curve is the exact density."
    else:
        text = f"z in the complex plane for {states}, inside the numerical range."
    deviation = decimal_text(math.sqrt(max(cloud.spread.covariance.trace(), 0)))
    text += f" The mean is about {decimal_text(cloud.spread.mean)}, the standard deviation {deviation}."
    return markup.plot(_figure(cloud), text, cut=LEGEND_FROM)


def table_html(moments: list[ComparedMoment]) -> str:
    """The exact moments beside the sampled ones."""
    rows = []
    for powers, exact, mean, error in moments:
        places = places_for(mean, error)
        decimals = (
            decimal_text(exact, max(places, 0)),
            decimal_text(mean, places),
            decimal_text(error, places),
        )
        rows.append([moment_text(*powers), markup.math(latex(exact)) if is_short(exact) else "", *decimals])
    head = ["Moment", "Exact", "Rounded", "Sampled", "Standard error"]
    listed = [(*powers, exact, mean.real, mean.imag, error) for powers, exact, mean, error in moments]
    text = csv_text(["p", "q", "exact", "sampled re", "sampled im", "standard error"], listed)
    note = markup.note("Exchanging z and z̄ gives the complex conjugate.")
    return markup.table(head, rows) + note + downloads({"moments.csv": text})


def take_away_html(moment: Moment, cloud: Cloud | None, decimals: Decimals) -> str:
    """The formula and its value as LaTeX and Python, the matrix, and the plot with its data."""
    formula = display_of(moment.formula) if moment.formula else Display([_generated(moment)], {}, [])
    preface = _RANDOM[moment.states]
    names = {"states": moment.states} | ({"d": cloud.shadow.d, "X": cloud.shadow.X} if cloud else {})
    program = python.program(python.call("shadow_moment", *moment.powers, names=names))
    if not cloud:
        return take_away(formula, program, {}, preface=preface)
    states, d, X = cloud.shadow
    title = f"The shadow of a {X.rows}×{X.cols} matrix X: {len(cloud.points):,} {states} states at d = {d}"
    files = {
        "X.csv": matrix_to_csv(X),
        "shadow.csv": _plotted(cloud),
        **figure_files("shadow", _figure(cloud), title),
    }
    if cloud.density is not None:
        files["density.csv"] = csv_text(["z", "exact density"], cloud.density.T.tolist())
    return take_away(display_of(moment.result, {"X": X}, decimals), program, files, formula, preface)


def _plotted(cloud: Cloud) -> str:
    """The bars of the histogram, or the points in the plane, as CSV."""
    if cloud.boundary is None:
        density, edges = histogram(cloud.points, cloud.eigenvalues)
        return csv_text(["from", "to", "density"], np.column_stack([edges[:-1], edges[1:], density]).tolist())
    parts = {
        "sampled": cloud.points,
        "boundary": cloud.boundary,
        "eigenvalue": cloud.eigenvalues,
        "mean": np.array([cloud.spread.mean]),
    }
    rows = [(name, f"{z.real:.7g}", f"{z.imag:.7g}") for name, points in parts.items() for z in points]
    return csv_text(["point", "Re z", "Im z"], rows)


def _figure(cloud: Cloud) -> "Figure":
    if cloud.boundary is None:
        return shadow_histogram(cloud.points, cloud.eigenvalues, cloud.spread, cloud.density)
    return shadow_figure(cloud.points, cloud.boundary, cloud.eigenvalues, cloud.spread)

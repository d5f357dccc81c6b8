"""How the shadow panel shows its data."""

import math
from typing import TYPE_CHECKING

import sympy as sp

from haarwidgets.inputs.files import matrix_to_csv
from haarwidgets.panels import markup
from haarwidgets.panels.matrices import as_python
from haarwidgets.panels.notation import SUPERSCRIPTS, decimal_text, is_short, number_parts, places_for
from haarwidgets.panels.shadow.compute import Cloud, ComparedMoment, Moment
from haarwidgets.plots.shadow import LEGEND_FROM, shadow_figure, shadow_histogram
from haarwidgets.results.printing.latex import condition_latex, latex

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS_SHOWN = 4
_LONG_FORMULA = 12


def moment_text(p: int, q: int) -> str:
    """E[z^p z̄^q] in plain text."""
    if p == q > 0:
        return f"E[|z|{str(2 * p).translate(SUPERSCRIPTS)}]"
    powers = [z if k == 1 else z + str(k).translate(SUPERSCRIPTS) for z, k in (("z", p), ("z̄", q)) if k]
    return f"E[{' '.join(powers) or 1}]"


def moment_html(moment: Moment) -> str:
    """The formula for one moment, and its value for the matrix."""
    parts = moment.formula.latex_parts()
    content = markup.formula(parts)
    if len(parts) > _LONG_FORMULA:  # Its condition must not be hidden at the end of a box that scrolls.
        condition = condition_latex(moment.formula.condition)
        holds = f"holds for {markup.math(condition)}" if condition else "holds for every size"
        content = f'<div class="hw-scroll" tabindex="0">{content}</div>'
        content += markup.note(f"Scroll the box for the whole formula. It {holds}.")
    if moment.shadow:
        size = markup.math(f"d = {moment.shadow.d}")
        value = markup.pieces([parts[0], *number_parts(moment.result.value)])
        content += f'<p class="hw-value">For this {markup.math("X")} at {size}: &nbsp;{value}</p>'
    return content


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
    text = markup.csv_text([("p", "q", "exact", "sampled re", "sampled im", "standard error"), *listed])
    note = markup.note("Exchanging z and z̄ gives the complex conjugate.")
    return markup.table(head, rows) + note + markup.take_away(files={"moments.csv": text})


def take_away_html(moment: Moment, cloud: Cloud | None) -> str:
    """The formula as LaTeX, the call that computes the moment, the matrix as CSV, and the plot."""
    tex = moment.formula.latex()
    call = f'hw.shadow_moment({moment.powers[0]}, {moment.powers[1]}, states="{moment.states}"'
    if not cloud:
        return markup.take_away(tex, f"import haarwidgets as hw\n{call})")
    _, d, X = cloud.shadow
    sympy = "import sympy as sp\n" if "sp." in as_python(X) else ""
    python = f"import haarwidgets as hw\n{sympy}X = {as_python(X)}\n{call}, d={d}, X=X)"
    return markup.take_away(
        tex, python, {"X.csv": matrix_to_csv(X), **markup.figure_files("shadow", _figure(cloud))}
    )


def _figure(cloud: Cloud) -> "Figure":
    if cloud.boundary is None:
        return shadow_histogram(cloud.points, cloud.eigenvalues, cloud.spread)
    return shadow_figure(cloud.points, cloud.boundary, cloud.eigenvalues, cloud.spread)

"""The fold "Check by sampling"."""

from typing import TYPE_CHECKING

from haarwidgets.model.problem import parse_text
from haarwidgets.panels import markup
from haarwidgets.panels.exports.downloads import Files, figure_files
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.integral.compute.check import Check, Progress
from haarwidgets.panels.integral.compute.stand_ins import Completion
from haarwidgets.panels.integral.render.average import given_html
from haarwidgets.panels.integral.render.take_away import plot_title
from haarwidgets.panels.notation import decimal_latex, decimal_text, number_parts, places_for
from haarwidgets.plots.convergence import convergence_figure
from haarwidgets.syntax.typeset import typeset
from haarwidgets.syntax.words import name_latex

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FAR = 5


def check_html(check: Check) -> str:
    count, mean, error = check.course[-1]
    places = places_for(mean, error)
    estimate = rf"{decimal_latex(mean, places)} \pm {decimal_latex(error, places)}"
    facts = f"{count:,} samples give {markup.math(estimate)}"
    if check.place:
        facts = f"For the largest entry, in row {check.place[0] + 1} and column {check.place[1] + 1}, {facts}"
    if check.exact is not None:
        exact = " ".join(number_parts(check.exact, max(places, 0))).removeprefix("= ")
        facts += f", and the exact value is {markup.math(exact)}. "
        facts += "No entry is off by more than" if check.place else "They differ by"
        facts += f" {check.errors_off:.1f} standard errors"
        if check.errors_off > _FAR:
            facts += ". Rare, large values may not have been drawn yet: try more samples"
    end = f"{decimal_text(mean, places)} ± {decimal_text(error, places)}"
    alternative = f"The running mean with its error band, which ends at {end}."
    plot = markup.plot(_figure(check), alternative) if len(check.course) > 1 else ""
    notes = "".join(map(markup.caution, check.notes))
    return f"{plot}<p>{facts}.</p>{notes}{completion_html(check.completion)}"


def progress_html(progress: Progress) -> str:
    figure = convergence_figure(progress.course, progress.exact, until=progress.samples)
    count = f"{progress.course[-1][0]:,} of {progress.samples:,} samples…"
    return markup.plot(figure, "The running mean so far.") + markup.note(count)


def completion_html(completion: Completion, then: str = "", matrices: bool = True) -> str:
    """Which values stand in for the symbolic names, `then` more HTML, and those `matrices` that are small."""
    chosen = [markup.math(f"{name_latex(name)} = {_latex(text)}") for name, text in completion.values.items()]
    if completion.matrices:
        chosen.append(f"a typical {markup.math(', '.join(map(name_latex, completion.matrices)))}")
    listed = " and ".join(filter(None, [", ".join(chosen[:-1]), *chosen[-1:]]))
    said = f"Sampling needs numbers, so this takes {listed}. " if chosen else ""
    typical = [pair for pair in completion.bound.matrices if matrices and pair[0] in completion.matrices]
    return (markup.note(said + then) if said or then else "") + given_html(typical, {}, most_rows=4)


def _latex(number: str) -> str:
    return typeset(parse_text(number, {}).integrand)


def check_files(check: Check) -> Files:
    head = ["samples", "mean (real part)", "mean (imaginary part)", "standard error"]
    rows: list[list[object]] = [[n, mean.real, mean.imag, error] for n, mean, error in check.course]
    if check.exact is not None:
        head, rows = [*head, "exact"], [[*row, check.exact] for row in rows]
    entry = f": row {check.place[0] + 1}, column {check.place[1] + 1}" if check.place else ""
    title = plot_title(check.completion.bound) + entry
    return {"sampling.csv": csv_text(head, rows)} | figure_files("sampling", _figure(check), title)


def _figure(check: Check) -> "Figure":
    return convergence_figure(check.course, None if check.exact is None else complex(check.exact))

"""The jobs of the integral panel. Each computes the data of one view, and renders it."""

import time
from typing import NamedTuple

from haarwidgets.errors import HaarError, NotPolynomialError, Reading, TooLargeError
from haarwidgets.panels import markup
from haarwidgets.panels.decimals import (
    Decimals,
    typed_decimals,
)
from haarwidgets.panels.exports.downloads import downloads
from haarwidgets.panels.integral.compute import against_size, average
from haarwidgets.panels.integral.compute import check as sampling
from haarwidgets.panels.integral.compute.distribution import Distribution, Draw, distributions
from haarwidgets.panels.integral.compute.ensembles import columns
from haarwidgets.panels.integral.compute.reading import general_problem, needs
from haarwidgets.panels.integral.render.against_size import dependence_files, dependence_html, heading
from haarwidgets.panels.integral.render.average import formula_html, key_html, notes_html, value_html
from haarwidgets.panels.integral.render.check import check_files, check_html, progress_html
from haarwidgets.panels.integral.render.distribution import distribution_files, distribution_html
from haarwidgets.panels.integral.render.ensembles import ensembles_html
from haarwidgets.panels.integral.render.matrix import table_html
from haarwidgets.panels.integral.render.reading import reading_html
from haarwidgets.panels.integral.render.steps import steps_html
from haarwidgets.panels.integral.render.take_away import take_away_html
from haarwidgets.panels.integral.setting import Bound, Setting, bind, problem_of
from haarwidgets.worker import preview

SAMPLE = Reading("Estimate it by sampling", "")
_PATIENCE_SECONDS = 0.5


class Offers(NamedTuple):
    """Which folds have something to show."""

    plot: str | None
    """The heading of the plot, which says what the result is shown against."""
    table: bool


def integral(setting: Setting) -> markup.Answer:
    """The general formula. It has a view of its own, which a change of size does not typeset again."""
    bound = bind(setting)
    root = problem_of(bound).root
    try:
        result = average.average_of(bound).result
    except (NotPolynomialError, TooLargeError) as error:  # Only the exact answer is out of reach.
        error.readings = (SAMPLE,)
        raise
    headline = average.headline(bound)
    offers = Offers(
        heading(against_size.axes_of(setting)),
        result.value.is_Matrix and all(n.is_number for n in root.shape),
    )
    return markup.Answer(formula_html(headline, _decimals(setting, headline.bound)), result, offers)


def key(setting: Setting) -> str:
    return key_html(average.headline(bind(setting)))


def particular(setting: Setting, caption: str) -> str:
    """The value for the chosen sizes and matrices, unless it is the headline already; then the notes."""
    bound = bind(setting)
    unused = [name for name, text in setting.matrices if text.strip() and name in problem_of(bound).matrices]
    decimals = _decimals(setting, bound)
    remarks = notes_html(bound, unused, caption, decimals)
    if average.headline(bound).bound == bound:
        return remarks
    found = average.average_of(bound)
    return value_html(found, average.few_entries(found), decimals) + remarks


def reading(setting: Setting, of_random: str = "Averaged over") -> markup.Answer:
    """Nothing is said of a text that cannot be read: the main job reports that."""
    try:
        return markup.Answer(reading_html(general_problem(setting), of_random), details=needs(setting))
    except HaarError:
        return markup.Answer("")


def notes(setting: Setting) -> str:
    """They show under a refusal too, whose cause they may name."""
    return "".join(map(markup.caution, problem_of(bind(setting)).notes))


def steps(setting: Setting) -> str:
    return steps_html(average.steps(bind(setting)))


def check(setting: Setting, samples: int) -> markup.Answer:
    """The details are the data for `sampling_files`, which so need not sample again."""
    if not _is_readable(setting):
        return markup.Answer("")
    found = sampling.check(setting, samples, lambda progress: preview(progress_html(progress)))
    return markup.Answer(check_html(found), details=found)


def distribution(draw: Draw) -> markup.Answer:
    """The details are the data for `distribution_downloads`."""
    if not _is_readable(draw.setting):
        return markup.Answer("")
    for found in distributions(draw):
        if not found.finished:
            preview(distribution_html(found))
    return markup.Answer(distribution_html(found), details=found)


def ensembles(setting: Setting) -> str:
    """Those that are slow do not keep the others waiting."""
    if not _is_readable(setting):
        return ""
    found, start = [], time.monotonic()
    for column in columns(setting):
        found.append(column)
        if time.monotonic() - start > _PATIENCE_SECONDS:
            preview(ensembles_html(found, finished=False))
    return ensembles_html(found)


def plot(setting: Setting) -> str:
    return "".join(dependence_html(against_size.dependence(axis)) for axis in against_size.axes_of(setting))


def table(setting: Setting) -> str:
    return table_html(average.entries(average.average_of(bind(setting))))


def take_away(setting: Setting) -> str:
    bound = bind(setting)
    headline = average.headline(bound)
    general = None if headline.bound == bound else headline
    return take_away_html(
        average.average_of(bound), general, problem_of(headline.bound), _decimals(setting, bound)
    )


def sampling_files(found: sampling.Check) -> str:
    return downloads(check_files(found))


def distribution_downloads(found: Distribution) -> str:
    return downloads(distribution_files(found))


def plot_files(setting: Setting) -> str:
    files = (dependence_files(against_size.dependence(axis)) for axis in against_size.axes_of(setting))
    return "".join(map(downloads, filter(None, files)))


def _is_readable(setting: Setting) -> bool:
    """If it is not, the main job says why."""
    try:
        problem_of(bind(setting))
    except HaarError:
        return False
    return True


def _decimals(setting: Setting, bound: Bound) -> Decimals:
    """The decimals in the text, and in the values of those names that are bound."""
    typed = [text for name, text in setting.values + setting.matrices if name in bound.names]
    return typed_decimals([setting.expression]) | typed_decimals(typed, commas=True)

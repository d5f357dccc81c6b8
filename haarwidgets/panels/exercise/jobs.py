"""The jobs of the exercise panel. Each computes the data of one view, and renders it."""

import contextlib

from haarwidgets.errors import HaarError
from haarwidgets.limits import deadline
from haarwidgets.panels import markup
from haarwidgets.panels.caching import cached
from haarwidgets.panels.exercise import render
from haarwidgets.panels.integral.compute import average
from haarwidgets.panels.integral.compute.check import check
from haarwidgets.panels.integral.render.reading import reading_html
from haarwidgets.panels.integral.render.steps import steps_html
from haarwidgets.panels.integral.setting import Setting, bind, problem_of
from haarwidgets.results.answers.verdict import Verdict

_SAMPLES = 100_000
_SECONDS_FOR_A_MARK = 20


def question(setting: Setting, heading: str, text: str) -> str:
    bound = bind(setting)
    problem = problem_of(bound)
    return render.question_html(heading, text, problem, bound.names, reading_html(problem))


def verdict(setting: Setting, answer: str, caption: str, following: str | None) -> markup.Answer:
    if not answer.strip():
        return markup.Answer("")
    found = _verdict(setting, answer)
    return markup.Answer(render.verdict_html(found, caption, following), found)


def solved(answers: tuple[tuple[str, Setting, str], ...]) -> markup.Answer:
    """The details are the titles whose answers are right."""
    titles = set()
    for title, setting, answer in answers:
        with contextlib.suppress(HaarError), deadline(_SECONDS_FOR_A_MARK):
            titles |= {title} if _verdict(setting, answer) else set()
    return markup.Answer("", details=titles)


def hint(text: str) -> str:
    return f"<p>{render.prose(text)}</p>"


def sampled(setting: Setting) -> str:
    return render.sampled_html(check(setting, _SAMPLES))


def steps(setting: Setting) -> str:
    return steps_html(average.steps(bind(setting)))


@cached(200)
def _verdict(setting: Setting, answer: str) -> Verdict:
    return average.average_of(bind(setting)).result.check(answer)

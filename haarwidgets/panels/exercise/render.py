"""The question, the verdict on an answer, the sampled value, and the list of exercises."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import sympy as sp

from haarwidgets.model.problem import Problem
from haarwidgets.panels import markup
from haarwidgets.panels.integral.compute.check import Check
from haarwidgets.panels.notation import decimal_latex, places_for
from haarwidgets.results.answers.verdict import Verdict
from haarwidgets.results.printing.latex import latex, latex_terms
from haarwidgets.syntax import typeset
from haarwidgets.syntax.words import name_latex

_MOST_ROWS_SHOWN = 6


def prose(text: str) -> str:
    """A lecturer's text, in which `$…$` is mathematics and what stands between backticks is code."""
    parts = []
    for k, part in enumerate(re.split(r"(\$[^$]+\$|`[^`]+`)", text)):
        if k % 2 == 0:
            parts.append(markup.verbatim(part))
        else:
            parts.append(markup.math(part[1:-1]) if part[0] == "$" else markup.verbatim(part[1:-1], "code"))
    return "".join(parts)


def question_html(
    heading: str, question: str, problem: Problem, given: Mapping[str, Any], legend: str
) -> str:
    asked = markup.formula([typeset.average_latex(problem.program.integrand), r"= \ ?"], main=True)
    values = f"<p>Take {_values(given)}.</p>" if given else ""
    text = f"<p>{prose(question)}</p>" if question else ""
    return f'<h2 class="hw-heading">{markup.verbatim(heading)}</h2>{text}{asked}{values}{legend}'


def verdict_html(verdict: Verdict, caption: str, following: str | None) -> str:
    """A right answer gets the `caption`, and a button that leads to the `following` exercise."""
    lines = [f"<p><b>{markup.verbatim(verdict.headline)}</b></p>"]
    if verdict:
        lines += [f"<p>{prose(caption)}</p>"] if caption else []
        lines += (
            []
            if following is None
            else [markup.action_button("example", following, "<span>Next exercise</span>")]
        )
    elif verdict.given is not None:
        lines.append(f"<p>{_difference(verdict)}</p>")
    box = f'<div class="hw-verdict{" hw-right" if verdict else ""}" role="status">{"".join(lines)}</div>'
    return markup.formula([verdict.answer_latex]) + box


def sampled_html(check: Check) -> str:
    """The estimate alone: the exact value would give a constant away."""
    count, mean, error = check.course[-1]
    places = places_for(mean, error)
    estimate = markup.math(rf"{decimal_latex(mean, places)} \pm {decimal_latex(error, places)}")
    names = check.completion.bound.names
    where = f"At {_values(names)}, the" if names else "The"
    entry = (
        f" for the entry in row {check.place[0] + 1} and column {check.place[1] + 1}" if check.place else ""
    )
    return f"<p>{where} mean of {count:,} samples is {estimate}{entry}.</p>"


def list_html(titles: Sequence[str], current: str, solved: Collection[str]) -> str:
    rows = []
    for title in titles:
        mark = '<b role="img" aria-label="solved">✓</b>' if title in solved else ""
        label = markup.verbatim(title) + mark
        state = f'class="hw-task" aria-current="{str(title == current).lower()}"'
        rows.append(markup.action_button("example", title, label, state))
    count = f'<p class="hw-label" role="status">{len(solved)} of {len(titles)} solved</p>'
    return f'{count}<nav aria-label="Exercises">{"".join(rows)}</nav>'


def _difference(verdict: Verdict) -> str:
    start = f"At {_values(verdict.values)}, your" if verdict.values else "Your"
    if _is_large(verdict.given):
        return f"{start} matrix differs from the average."
    truth = "does not" if verdict.expected is None else f"is {markup.pieces(latex_terms(verdict.expected))}"
    return f"{start} answer gives {markup.pieces(latex_terms(verdict.given))}, but the average {truth}."


def _values(values: Mapping[str, Any]) -> str:
    return ", ".join(
        f"a {value.rows}×{value.cols} matrix {markup.math(name_latex(name))}"
        if _is_large(value)
        else markup.math(f"{name_latex(name)} = {latex(value) if hasattr(value, 'is_Matrix') else value}")
        for name, value in values.items()
    )


def _is_large(value: Any) -> bool:
    return any(side.is_number and side > _MOST_ROWS_SHOWN for side in map(sp.S, getattr(value, "shape", ())))

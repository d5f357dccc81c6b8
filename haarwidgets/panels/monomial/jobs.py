"""The jobs of the monomial panel. Each computes the data of one view, and renders it."""

from haarwidgets.panels.markup import Answer
from haarwidgets.panels.monomial import render
from haarwidgets.panels.monomial.compute import Monomial, average_of


def value(monomial: Monomial, d: int | None) -> Answer:
    average = average_of(monomial, d)
    return Answer(render.value_html(average), average.at_d.value)


def weingarten_sum(monomial: Monomial, d: int | None) -> str:
    return render.sum_html(average_of(monomial, d))


def take_away(monomial: Monomial, d: int | None) -> str:
    return render.take_away_html(average_of(monomial, d))

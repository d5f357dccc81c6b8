"""Examples as typeset cards, grouped by topic."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any, Protocol

import ipywidgets as w

from haarwidgets.errors import HaarError
from haarwidgets.model.problem import parse_text
from haarwidgets.panels import markup
from haarwidgets.panels.parts.basics import group, html, show
from haarwidgets.results.printing.latex import width
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax import typeset
from haarwidgets.syntax.words import name_latex

_WIDEST_STATEMENT = 18


class Card(Protocol):
    @property
    def expression(self) -> str: ...

    @property
    def topic(self) -> str: ...


class Cards(w.Box):
    """Shows the examples of one topic at a time. A click calls the panel's `_choose_example` with the title.

    Each text is typeset as an average, unless `averaged` is false.
    """

    def __init__(self, examples: Mapping[str, Card], averaged: bool = True) -> None:
        self._examples, self._averaged = examples, averaged
        self._current = ""
        topics = list(dict.fromkeys(example.topic for example in examples.values()))
        self._topic = w.ToggleButtons(
            description="Topic",
            options=[(topic or "Others", topic) for topic in topics],
            _dom_classes=("hw-topics",),
        )
        show(self._topic, len(topics) > 1)
        self._cards = html(math=True)
        self._mark = html("", "hw-hidden")  # A style of its own spares the cards being typeset again.
        head = group([html('<h2 class="hw-heading">Try an example</h2>'), self._topic], "hw-row")
        super().__init__([head, self._cards, self._mark], _dom_classes=("hw-column", "hw-gallery"))
        show(self, len(examples) > 1)
        self._topic.observe(self._fill, "value")
        self._fill()

    def mark(self, title: str) -> None:
        """Mark the example that is on show, or none. If it is a new one, turn to its topic."""
        if title != self._current:
            self._current = title
            card = f"#{self._id(title)}" if title else ""
            self._mark.value = card and f"<style>{card} {{ --hw-chosen: 1; }}</style>"
            if title:
                self._topic.value = self._examples[title].topic

    def _id(self, title: str) -> str:
        return f"hw-card-{self._mark.model_id}-{list(self._examples).index(title)}"

    def _fill(self, _: Any = None) -> None:
        cards = (
            markup.action_button(
                "example",
                title,
                markup.verbatim(title, "b") + _typeset(example.expression, self._averaged),
                f'class="hw-card" id="{self._id(title)}"',
            )
            for title, example in self._examples.items()
            if example.topic == self._topic.value
        )
        self._cards.value = f'<div class="hw-cards">{"".join(cards)}</div>'


def _typeset(text: str, averaged: bool) -> str:
    """The integrand, and after it the definitions and measures; long ones only by their name."""
    try:
        program = parse_text(text, {})
        main = (typeset.average_latex if averaged else typeset.typeset)(program.integrand)
        shown = [
            own
            for own in program.statements.values()
            if isinstance(own, n.Definition) or (isinstance(own, n.Declaration) and own.random)
        ]
        statements = []
        for _, together in groupby(shown, key=lambda own: own.span):  # As in U1, U2 ~ Unitary(d).
            *others, last = together
            names = "".join(f"{name_latex(own.name)}, " for own in others)
            statements.append(names + typeset.statement_latex(last))
    except HaarError:  # The panel says why, once the example is chosen.
        return markup.verbatim(text[:60], "code")
    short = [
        own if width(own) <= _WIDEST_STATEMENT or "=" not in own else own.partition("=")[0] + r"= \cdots"
        for own in statements
    ]
    where = "".join(f"<small>{markup.math(own)}</small>" for own in short)
    return f'<span aria-hidden="true">{markup.math(main)}{where}</span>'

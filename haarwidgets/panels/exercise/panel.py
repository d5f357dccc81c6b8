"""The widgets of the exercise panel."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import traitlets

from haarwidgets.errors import HaarError, shown
from haarwidgets.panels.base import Body, Panel
from haarwidgets.panels.exercise import jobs
from haarwidgets.panels.exercise.render import list_html
from haarwidgets.panels.exercise.sheet import SHEET, Exercise
from haarwidgets.panels.galleries import entries_of
from haarwidgets.panels.integral.setting import Setting
from haarwidgets.panels.markup import Answer
from haarwidgets.panels.parts import Editor, Fold, View, bind, group, html, show
from haarwidgets.panels.parts.basics import ui_lock
from haarwidgets.panels.parts.vocabulary import Key
from haarwidgets.panels.runner import Calls, Outcome
from haarwidgets.panels.traits import Matrices, Values

_PALETTE = (
    Key("<i>a</i>/<i>b</i>", "(", ")/()", "Fraction"),
    Key("<i>x</i><sup>2</sup>", "^2", "", "Square"),
    Key("tr", "tr(", ")", "Trace"),
    Key("|·|²", "abs(", ")^2", "Squared modulus"),
    Key("<i>A</i><sup>†</sup>", "†", "", "Adjoint"),
    Key("⊗", "⊗", "", "Tensor product"),
    Key("<i>I</i>", " I", "", "Identity"),
    Key("swap", " swap(d)", "", "The swap of two tensor factors"),
)


class ExercisePanel(Panel):
    """Asks for averages, and checks the answers. `result` is the verdict on `answer` to `exercise`.

    `exercises` replaces the sheet: by title, a text or a dict with an `expression` and any of `question`,
    `hint`, `caption`, `d`, `values` and `matrices`. `answers` keeps what was typed for each title.
    """

    _tab = "exercise"
    _title = "Exercises"
    _intro = "Work out each average, and type it as a formula. Any equal form is right."

    exercise = traitlets.Unicode().tag(state=True)
    answer = traitlets.Unicode().tag(state=True)
    answers = traitlets.Dict(traitlets.Unicode(), key_trait=traitlets.Unicode()).tag(state=True)

    def __init__(self, exercises: Mapping[str, Any] | Sequence[str] | None = None, **state: Any) -> None:
        self._sheet = entries_of(exercises, SHEET, "exercise")
        if not self._sheet:
            raise HaarError("A sheet needs at least one exercise.")
        self._settings = {title: _setting(own) for title, own in self._sheet.items()}
        self._filed_answer = ""
        super().__init__(**state)

    @traitlets.default("exercise")
    def _first_exercise(self) -> str:
        return next(iter(self._sheet))

    @traitlets.observe("exercise", "answer", "answers")
    def _file_answer(self, _: Any) -> None:
        """A new answer is filed under its exercise. After any other change, the filed one comes back."""
        with ui_lock:
            if self.answer != self._filed_answer:
                self._filed_answer = self.answer
                answers = self.answers | {self.exercise: self.answer}
                self.answers = {title: text for title, text in answers.items() if text}
            else:
                self.answer = self._filed_answer = self.answers.get(self.exercise, "")

    def _build(self) -> Body:
        self._solved: set[str] = set()
        self._on_show = self.exercise
        editor = Editor("Your answer", "Your answer, such as 2/(d + 1)", _PALETTE)
        bind(self, "answer", editor)
        self._question, self._verdict = View("hw-question", independent=True, urgent=True), View()
        self._marks, self._list = View(independent=True, quiet=True), html("", "hw-tasks")
        self._hint, self._sampled, self._steps = self._helps = [
            Fold(title, independent=True) for title in ("Hint", "Sampled value", "Show the steps")
        ]
        self._show_list()
        entry = group([editor, self._error_view], "hw-column", "hw-entry")
        return Body(
            stage=[self._question, entry, self._verdict, self._marks], side=[self._list], folds=self._helps
        )

    def _calls(self) -> Calls:
        self._show_list()
        if self.exercise not in self._sheet:
            raise HaarError(f"This sheet has no exercise {shown(self.exercise)}. Choose one from its list.")
        if self._on_show != self.exercise:
            self._on_show = self.exercise
            for fold in self._helps:
                fold.toggle.value = False
        own, setting, titles = self._sheet[self.exercise], self._settings[self.exercise], list(self._sheet)
        number = titles.index(self.exercise) + 1
        show(self._hint, bool(own.hint))
        for fold in self._sampled, self._steps:  # They come after a first try.
            show(fold, bool(self.answer.strip()) or fold.wanted)
        following = next((t for t in titles[number:] + titles[: number - 1] if t not in self._solved), None)
        others = tuple(
            (title, self._settings[title], self.answers[title])
            for title in titles
            if title in self.answers and title != self.exercise
        )
        return {
            self._verdict: partial(jobs.verdict, setting, self.answer, own.caption, following),
            self._question: partial(jobs.question, setting, f"{number}. {self.exercise}", own.question),
            self._marks: partial(jobs.solved, others),
            self._hint: partial(jobs.hint, own.hint),
            self._sampled: partial(jobs.sampled, setting),
            self._steps: partial(jobs.steps, setting),
        }

    def _arrived(self, view: View, outcome: Outcome) -> None:
        current = {self.exercise}
        if view is self._verdict:
            right = isinstance(outcome, Answer) and bool(outcome.result)
            self._solved = self._solved | current if right else self._solved - current
            self._show_list()
        elif view is self._marks and isinstance(outcome, Answer):
            self._solved = outcome.details | (self._solved & current)
            self._refresh()

    def _show_list(self) -> None:
        self._list.value = list_html(list(self._sheet), self.exercise, self._solved)

    def _choose_example(self, title: str) -> None:
        self.exercise = title

    def _choose_reading(self, text: str) -> None:
        self.answer = text


def _setting(exercise: Exercise) -> Setting:
    values = tuple((name, Values.written(value)) for name, value in exercise.values.items())
    matrices = tuple((name, Matrices.written(value)) for name, value in exercise.matrices.items())
    return Setting(exercise.expression, exercise.d, values, matrices)

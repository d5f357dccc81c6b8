import pytest

import haarwidgets as hw
from haarwidgets.panels.exercise.sheet import SHEET

# Worked out apart from the engines: a right answer, and a typical slip.
ANSWERS = {
    "One entry": ("1/d", "1/d^2"),
    "A phase to spare": ("0", "2/d^2"),
    "The squared trace": ("1", "d"),
    "An expectation value": ("tr(A)/d", "tr(A)"),
    "The twirl": ("tr(X) I/d", "X"),
    "Two matrices in random position": ("tr(A) tr(B)/d", "tr(A B)/d"),
    "A fourth power": ("2/(d^2 + d)", "2/d^2"),
    "Two entries of a row": ("1/d - 1/(d + 1)", "1/d^2"),
    "Two entries apart": (r"\frac{1}{d^2-1}", "1/(d (d + 1))"),
    "Around a square": ("1/(d - d^3)", "1/(d^3 - d)"),
    "A real rotation": ("3/(d (d + 2))", "3/(d (d + 1))"),
    "Wick's rule": ("2d^3 + d", "2d^3"),
    "Too small to be Gaussian": ("5", "6"),
    "The spread of a measurement": ("tr(A^2)/(d (d + 1))", "tr(A^2)/d"),
    "Purity of a subsystem": ("(m + n)/(m n + 1)", "1/m + 1/n"),
    "The fidelity of a gate": ("(d + abs(tr(G))^2)/(d^2 + d)", "(d + tr(G)^2)/(d^2 + d)"),
    "A classical shadow": ("(rho + I)/(d + 1)", "I/d"),
    "Scrambling": ("-1/(d^2 - 1)", "0"),
    "Twirled noise": (
        "p = (abs(tr(G))^2 - 1)/(d^2 - 1);  p rho + (1 - p) I/d",
        "p = abs(tr(G))^2/d^2;  p rho + (1 - p) I/d",
    ),
    "Almost free": (
        "(tr(A)^2 tr(B^2) + tr(A^2) tr(B)^2 - (tr(A)^2 tr(B)^2 + tr(A^2) tr(B^2))/d)/(d^2 - 1)",
        "(tr(A)^2 tr(B^2) + tr(A^2) tr(B)^2 - tr(A)^2 tr(B)^2/d)/d^2",
    ),
}


def test_the_sheet_can_be_worked_through(use):
    user = use(panel := hw.ExercisePanel())
    assert list(ANSWERS) == list(SHEET)
    for title, (right, slip) in ANSWERS.items():
        assert (panel.exercise, panel.answer, panel.result) == (title, "", None)
        user.set("Your answer", slip)
        assert not panel.error and panel.result is not None and not panel.result, title
        for fold in "Hint", "Sampled value", "Show the steps":
            user.control(fold).value = True
        user.set("Your answer", right)
        assert not panel.error and panel.result, title
        if title != "Almost free":
            user.press("Next exercise")
            assert not user.control("Show the steps").value
    assert "20 of 20 solved" in user.html and "Next exercise" not in user.html


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("2/d^2", "only for large d"),
        ("1/(d^2 + d)", "constant factor"),
        ("1/d", "d = 2"),
        ("abs(U[1,1])^4", "U is random"),
        ("2/n^2", "has no n"),
    ],
)
def test_a_wrong_answer_is_told_why(use, answer, words):
    user = use(panel := hw.ExercisePanel(exercise="A fourth power", answer=answer))
    assert words in user.html and "0 of 20 solved" in user.html
    assert not panel.result and panel.answer == answer


def test_answers_follow_their_exercises_and_a_link_restores_the_ticks(use):
    user = use(panel := hw.ExercisePanel(answer="1/d"))
    user.press("The squared trace")
    user.set("Your answer", "d")
    user.press("The twirl")
    user.set("Your answer", "tr(X)/d I")
    again = use(hw.Explorer.from_query(user.query))
    restored = again.panel.panels[5]
    assert restored.answers == {"One entry": "1/d", "The squared trace": "d", "The twirl": "tr(X)/d I"}
    assert restored.result and "2 of 20 solved" in again.html
    panel.exercise = "One entry"
    assert panel.answer == "1/d"
    user.set("Your answer", "")
    assert "1 of 20 solved" in user.html


def test_a_link_to_a_renamed_exercise_keeps_the_other_answers(use):
    user = use(explorer := hw.Explorer.from_query("tab=exercise&exercise=Gone&answers.One%20entry=1/d"))
    assert "no exercise 'Gone'" in explorer.error
    explorer.panels[5].exercise = "One entry"
    explorer.wait(60)
    assert explorer.result and "1 of 20 solved" in user.html


def test_a_lecturer_gives_texts_and_no_answers(use):
    given = {"expression": "t tr(U X U† X)", "values": {"t": 2}, "matrices": {"X": [[1, 2], [3, 4]]}}
    sheet = {"<b>Given</b>": given | {"question": "Is $t < 3$? <script>"}, "Plain": "abs(tr(U))^4"}
    user = use(panel := hw.ExercisePanel(exercises=sheet, answer="25"))
    assert panel.result and "<script>" not in user.html and "<b>Given" not in user.html
    with pytest.raises(hw.HaarError, match="a dict with some of: expression, question, hint"):
        hw.ExercisePanel(exercises={"One": {"expression": "abs(tr(U))^2", "answer": "1"}})


def test_the_sampled_value_does_not_give_the_exact_one_away(use):
    user = use(hw.ExercisePanel(exercises={"Purity": {"expression": "abs(U[1,1])^4", "d": 6}}, answer="1"))
    user.click("Sampled value")
    assert "samples is" in user.html and "0.047" in user.html and "{21}" not in user.html

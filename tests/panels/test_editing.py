"""The builder, the history, and controls that must show the state."""

import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.model.problem import parse_text
from haarwidgets.panels.integral.draft import PRODUCT, TENSOR, WRAPPERS, Text
from haarwidgets.panels.parts.vocabulary import SIGNS, words
from haarwidgets.syntax.typeset import typeset


def marked(text):
    """The text without its marks: one ‸ for a caret, or two around a selection."""
    places = [place for place, letter in enumerate(text) if letter == "‸"]
    selection = (places[0], places[-1] - len(places) + 1) if places else None
    return Text(text.replace("‸", ""), selection)


@pytest.mark.parametrize(
    ("before", "join", "after"),
    [
        ("", TENSOR, "V"),
        ("U ~ Orthogonal(d); U⊗U", TENSOR, "U ~ Orthogonal(d); U⊗U⊗V‸"),
        ("U + X  # note", PRODUCT, "(U + X) V‸  # note"),
        ("UX", TENSOR, "(UX)⊗V‸"),
        ("tr(U X)^2", TENSOR, "tr(U X)^2 V‸"),
        ("tr(U‸)", TENSOR, "tr(U⊗V‸)"),
        ("tr(‸U)", PRODUCT, "tr(V‸ U)"),
        ("U ‸X", PRODUCT, "U V‸ X"),
        ("rh‸o X", PRODUCT, "rho V‸ X"),
        ("tr(‸U‸)", TENSOR, "tr(U⊗V‸)"),
        ("tr(U⊗", TENSOR, "tr(U⊗V‸"),
        ("G ~ GUE(d); ", TENSOR, "G ~ GUE(d); V‸"),
        ("‸G ~ GUE(d); G", PRODUCT, "G ~ GUE(d); V‸ G"),
    ],
)
def test_a_factor_is_added_at_the_caret(before, join, after):
    edited, expected = marked(before).with_factor("V", join), marked(after)
    assert edited.text == expected.text
    assert expected.selection in (None, edited.selection)


@pytest.mark.parametrize(
    ("before", "wrapper", "after"),
    [
        ("‸U X‸ U†", "trace", "tr(U X) U†"),
        ("A = U; ‸A + X‸", "power", "A = U; (A + X)^2"),
        ("‸A = U; A X‸", "trace", "A = U; tr(A X)"),
        ("U⊗V^2", "power", "(U⊗V^2)^2"),
        ("U†", "orbit of X", "U† X (U†)†"),
    ],
)
def test_a_wrapper_takes_the_selection(before, wrapper, after):
    assert marked(before).wrapped(WRAPPERS[wrapper][0]).text == after


def test_a_factor_is_added_after_the_ensemble_has_changed(use):
    user = use(panel := hw.IntegralPanel())
    user.click("U")
    user.click("U")
    user.set("Ensemble", "Orthogonal")
    user.click("U")
    assert panel.expression == "U ~ Orthogonal(d); U⊗U⊗U"


def test_undo_and_redo_lose_neither_a_matrix_nor_typing(use):
    user = use(panel := hw.IntegralPanel("tr(U X U*)"))
    states = [panel.trait_values(state=True)]
    for act in (
        lambda: user.click("the adjoint:  tr(U X U')"),
        lambda: [user.set("Integrand", "tr(U X U')" + typed) for typed in ("^", "^2")],
        lambda: user.set("Size d", 2),
        lambda: user.set("Matrix X", "own"),
        lambda: user.set("One row on each line", "1000000 2000000\n3000000 4000000"),
    ):
        act()
        states.append(panel.trait_values(state=True))
    for button, expected in ("Undo", states[-2::-1]), ("Redo", states[1:]):
        for state in expected:
            user.click(button)
            assert panel.trait_values(state=True) == state
        assert user.control(button).disabled
    assert panel.result.value == 25 * 10**12


def test_each_sign_is_read_as_its_command_is():
    texts = {
        "otimes": "A {} B",
        "dagger": "A^{}",
        "top": "A^{}",
        "langle": "{} psi|A|psi>",
        "rangle": "<psi|A|psi {}",
        "Vert": "{0} A {0}_F",
        "cdot": "A {} B",
        "sim": "A {} GUE(d); A",
    }
    for command, sign in SIGNS.items():
        text = texts.get(command, "U {}")
        spelt, signed = text.format(f"\\{command}"), text.replace("^", "").format(sign)
        assert typeset(parse_text(spelt, {}).integrand) == typeset(parse_text(signed, {}).integrand), command


def test_every_word_has_help():
    assert {"ptr", "Orthogonal", "psi", "\\otimes"} <= {word.word for word in words() if word.help}
    assert [word for word in words() if not word.help] == []


@pytest.mark.parametrize("remedy", ["Clear", "Four entries of a square", "u₃₃"])
def test_a_typo_in_an_index_box_goes_with_the_next_click(use, remedy):
    user = use(panel := hw.MonomialPanel())
    user.set("Rows of U (I)", "1, x")
    assert "'x' is not a whole number" in panel.error
    user.set("Example", remedy) if " " in remedy else user.click(remedy)
    assert panel.error == "" and "x" not in user.control("Rows of U (I)").value


def test_the_grids_follow_the_size(use):
    user = use(panel := hw.MonomialPanel(d=6))
    user.click("Clear")
    user.click("u₆₆")
    user.click("ū₆₆")
    assert panel.result == sp.Rational(1, 6)


def test_a_size_that_is_no_whole_number_stays_with_a_complaint(use):
    user = use(panel := hw.MonomialPanel())
    user.set("Size d", "2.5")
    assert (panel.d, user.control("Size d").value) == (4, "2.5")
    assert "not a whole number, so this is still 4" in user.html
    user.click("Clear")
    assert user.control("Size d").value == "4" and "not a whole number" not in user.html


def test_the_range_shows_any_state_and_can_follow_n_again(use):
    user = use(panel := hw.WeingartenPanel(d_range=(40, 90)))

    def boxes():
        return user.control("Range of d").value, user.control("to").value

    assert boxes() == ("40", "90")
    user.set("to", 120)
    assert panel.d_range == (40, 120)
    user.click("follow n")
    user.set("Order n", 5)
    assert (panel.d_range, boxes()) == ((), ("1", "10"))


@pytest.mark.parametrize("state", [{}, {"d": 3}, {"d": 5}, {"matrices": {"X": "jordan"}}])
def test_choosing_to_type_a_matrix_causes_no_error(use, state):
    user = use(panel := hw.IntegralPanel("tr((U⊗V) X (U⊗V)†)", **state))
    user.set("Matrix X", "own")
    assert panel.error == "" and user.control("Matrix X").value == "own"


def test_d_follows_the_kind_of_state_for_one_s_own_matrix(use):
    user = use(panel := hw.ShadowPanel(matrix=sp.diag(1, 2, 3, 4), moment=(1, 0)))
    for states, d in ("pure", 4), ("product", 2):
        user.set("States", states)
        assert (panel.d, panel.error, panel.result.value) == (d, "", sp.Rational(5, 2))

"""The integral panel, worked through its widgets."""

import html
import re
from xml.etree import ElementTree

import ipywidgets as w
import numpy as np
import pytest
import sympy as sp
from traitlets import link

import haarwidgets as hw
from haarwidgets.inputs.files import parse_matrix
from haarwidgets.panels.integral.gallery import GALLERY
from haarwidgets.panels.parts.basics import descendants, ui_lock


def test_it_opens_on_a_formula_and_says_what_the_names_are(use):
    user = use(panel := hw.IntegralPanel())
    assert panel.d is None and panel.error == ""
    assert str(panel.result.value) == "(Trace(X)/d**2)*I"
    assert re.search(
        r"Averaged over.*U, V.*Haar unitary.*independent.*X.*fixed matrix.*2 tensor factors", user.html
    )


def test_every_example_has_a_result_and_steps(use):
    user = use(panel := hw.IntegralPanel())
    user.click("Show the steps")
    for title, example in list(GALLERY.items())[:-1]:
        user.set("Examples", title)
        names = {"d": example.d} if example.d else {}
        assert panel.error == "" and panel.result.value == hw.integrate(example.expression, **names).value
        assert html.escape(example.caption) in user.html and "hw-summary" in user.html
        for drawing in re.findall("<svg.*?</svg>", user.html):
            assert ElementTree.fromstring(drawing).findall("*")


def test_a_number_adds_the_value_under_the_formula(use):
    user = use(panel := hw.IntegralPanel("abs(tr(U))^8", d=2))
    assert panel.result.value == 14
    assert re.search(r"= 24.*d \\geq 4.*For \} d = 2.*= 14", user.html)


def test_matrices_can_be_presets_typed_or_given(use):
    user = use(panel := hw.IntegralPanel("tr(U X U') V V' Y", matrices={"X": "diagonal"}))
    assert "once its size is a number" in user.html
    user.set("Size d", 3)
    assert panel.result.value == 6 * panel.result.symbols["Y"]
    panel.d, panel.matrices = None, panel.matrices | {"Y": np.eye(2, dtype=int)}
    panel.wait()
    assert panel.result.value == 3 * sp.eye(2)
    panel.matrices = {"X": "1 2\n3"}
    panel.wait()
    assert panel.result is None and "row" in panel.error.lower()
    panel.expression = "tr(U U')"
    panel.wait()
    assert panel.error == "" and panel.matrices == {"X": "1 2\n3"}


def test_other_names_get_controls(use):
    user = use(panel := hw.IntegralPanel("psi ~ State(m*n); t abs(psi[j])^(2k)", values={"m": 2}))
    assert set(panel.result.symbols) == {"j", "k", "n", "t"}
    for label, value in {"Parameter k": "2", "Parameter t": "1 + i", "Size n": 2, "Index j": "4"}.items():
        user.set(label, value)
    assert panel.result.value == (1 + sp.I) / 10
    assert panel.values == {"m": "2", "n": "2", "k": "2", "t": "1 + i", "j": "4"}
    user.set("Parameter t", "tr(U)")
    assert "is no value for t" in panel.error


def test_an_exponent_that_the_reading_needs_gets_a_control(use):
    user = use(panel := hw.IntegralPanel("tr(U^⊗k) tr(U')^3"))
    user.set("Parameter k", "3")
    assert "= 6, for k = 3, d ≥ 3" in str(panel.result)


@pytest.mark.parametrize(
    ("clicks", "text"),
    [
        (["U", "U", "Ū", "Ū"], "U⊗U⊗Ū⊗Ū"),
        (["U", "V", "orbit of X"], "(U⊗V) X (U⊗V)†"),
        (["U", " ", "X", "U†", "trace", "|·|²", "power"], "abs(tr(U X U†))^4"),
        (["U", "Uᵀ", " ", "X", "power", "power"], "((U⊗Uᵀ) X)^3"),
        (["trace"], "tr((U⊗V) X (U⊗V)†)"),
        (["U", "Start again", "V", "I"], "V⊗I"),
    ],
)
def test_the_builder_needs_only_clicks(use, clicks, text):
    user = use(panel := hw.IntegralPanel())
    for label in clicks:
        user.set("Join the next by", label) if label == " " else user.click(label)
    assert (panel.expression, panel.error) == (text, "")


def test_undo_brings_back_what_was_typed(use):
    user = use(panel := hw.IntegralPanel("tr(U X U')^3", matrices={"X": "1 2\n3 4"}))
    user.set("Examples", "Moments of tr U")
    user.set("Ensemble", "Orthogonal")
    assert panel.expression == "U ~ Orthogonal(d); abs(tr(U))^8" and panel.result.value == 105
    user.click("Undo")
    user.click("Undo")
    assert panel.expression == "tr(U X U')^3" and panel.result.value == 125


def test_any_example_is_two_clicks_away_and_can_be_undone(use):
    user = use(panel := hw.IntegralPanel(d=5))
    user.set("Integrand", "tr(U X U')")
    user.set("Topic", "Ensembles")
    user.press("Moments of tr O")
    assert panel.result.value == 15 and panel.d is None and "real Gaussian" in user.html
    user.click("Undo")
    assert (panel.expression, panel.d) == ("tr(U X U')", 5)


def test_an_error_keeps_the_text_hides_the_old_result_and_offers_readings(use):
    user = use(panel := hw.IntegralPanel("U X U'"))
    user.set("Integrand", "U X U*")
    assert panel.expression == "U X U*" and panel.result is None and r"\frac" not in user.html
    assert "<mark>*</mark>" in user.html
    user.click("the conjugate:  U X conj(U)")
    assert str(panel.result.value) == "1/d*X.T"


def test_what_is_no_polynomial_is_offered_sampling(use):
    user = use(panel := hw.IntegralPanel("abs((U + V)[1,1] - V[1,1])"))
    assert "not a polynomial" in panel.error
    user.click("Estimate it by sampling")
    assert float(re.search(r"samples give .*?(0\.\d+)", user.html)[1]) == pytest.approx(8 / 15, abs=0.01)


def test_sampling_checks_the_formula_where_it_holds(use):
    user = use(hw.IntegralPanel("abs(tr(U))^8 X"))
    user.click("Check by sampling")
    assert "d = 4" in user.html
    assert float(re.search(r"off by more than (\S+) standard", user.html)[1]) < 4


def test_the_plot_shows_the_limit_and_an_exponent(use):
    user = use(hw.IntegralPanel(expression="abs(tr(U^k))^2", d=3))
    user.click("Plot against d and k")
    assert "against k: 1 at 1, 2 at 2, 3 at 3, 3 at 4" in user.html
    assert r"\to \infty\colon\quad 2" in user.html


def test_the_limit_of_a_formula_with_matrices(use):
    user = use(hw.IntegralPanel(expression="ntr(A U B U')"))
    user.click("Limit for large d")
    assert r"\operatorname{ntr}" in user.html.partition(r"\to \infty")[2]


def test_the_plot_against_d_is_exact_at_small_d(use):
    user = use(hw.IntegralPanel("abs(tr(U))^6 abs(U[1,1])^2"))
    user.click("Plot against d")
    user.click("Take away")
    rows = [line.split(",") for line in user.download("values.csv").decode().splitlines()[1:5]]
    assert [row[1].strip("()") for row in rows] == [
        str(hw.integrate(user.panel.expression, d=d).value) for d in range(1, 5)
    ]
    assert "For large" in user.html and user.download("values.pdf").startswith(b"%PDF")


def test_a_long_factor_stands_apart_from_its_matrix_and_only_a_sum_is_bracketed(use):
    user = use(hw.IntegralPanel("U X U'", d=5))
    assert r"= \frac{X_{11} + X_{22} + X_{33} + X_{44} + X_{55}}{5}\)" in user.html
    assert r"\(\displaystyle \cdot \left(\begin{array}{ccccc}1 &amp;" in user.html
    user.set("Integrand", "(1 + a) U U'")
    assert r"= (a + 1)\left(\begin{array}" in user.html


def test_small_matrices_are_typeset_and_large_ones_mapped(use):
    user = use(panel := hw.IntegralPanel("U⊗U⊗Ū⊗Ū", d=2))
    assert r"\frac{1}{6}\left(\begin{smallmatrix}2 &amp;" in user.html
    user.set("Size d", 3)
    assert "81 by 81 matrix with 225 entries" in user.html and "in 9 places" in user.html
    user.click("Table of entries")
    user.click("Take away")
    assert '<th scope="row">3,3,3,3</th><td>4</td>' in user.html
    assert parse_matrix(user.download("matrix.csv")) == panel.result.value
    assert user.download("matrix.png").startswith(b"\x89PNG")
    panel.samples = 200
    user.click("Check by sampling")
    assert "The running mean" in user.html


def test_the_python_and_the_link_reproduce_the_result(use):
    state = {"d": 2, "values": {"lambda": "1/2 + i"}, "matrices": {"X": "1, sqrt(2)\n0, 2i"}}
    user = use(panel := hw.IntegralPanel("λ U X conj(U)  # it's <b>", **state))
    user.click("Take away")
    assert user.run_python().value == panel.result.value
    assert r"\text{with } X = " in user.source("LaTeX") and "X = " not in user.source("general formula")
    opened = use(hw.Explorer.from_query(user.query)).panel
    assert opened.result.value == panel.result.value and "<b>" not in user.html


def test_a_lecturers_gallery_and_a_linked_size(use):
    gallery = {"Mine": "abs(U[1,1])^2", "Sized": {"expression": "tr(U U')", "d": 5}}
    user, other = use(panel := hw.IntegralPanel(gallery=gallery)), use(hw.MonomialPanel()).panel
    assert (
        user.control("Examples", w.Dropdown).options == ("Mine", "Sized", "Your own")
        and panel.expression == gallery["Mine"]
    )
    link((panel, "d"), (other, "d"))
    user.set("Examples", "Sized")
    assert panel.result.value == other.d == 5
    with pytest.raises(hw.HaarError, match="must be a text, or a dict"):
        hw.IntegralPanel(gallery={"Bad": {"d": 2}})


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"d": 10**30}, "past the limit"),
        ({"d": -1}, "positive integer"),
        ({"expression": "U^⊗40", "d": 2}, "past the limit"),
        ({"expression": ""}, "nothing to integrate"),
        ({"d": 900, "matrices": {"X": "identity"}}, "past the limit"),
    ],
)
def test_whatever_a_visitor_sends_is_checked(use, state, message):
    assert message in use(hw.IntegralPanel(**state)).panel.error


def test_stopping_the_sampling_leaves_take_away(use):
    user = use(panel := hw.IntegralPanel("abs(tr(U))^4", d=3))
    user.click("Check by sampling")
    user.click("Take away")
    assert user.download("sampling.csv").splitlines()[-1].startswith(b"20000,")
    with ui_lock:
        panel.samples = 2_000_000
        user.control("Stop", w.Button).click()
    assert "= 2" in user.source("LaTeX") and "sampling.csv" not in user.html
    user.click("Check by sampling")
    user.click("Take away")
    user.set("Size d", 4)
    with ui_lock:  # This time, Take away is still waiting for the worker.
        user.control("Check by sampling").value = user.control("Take away").value = True
        user.control("Stop", w.Button).click()
    panel.wait(60)
    assert "d = 4" in user.source("LaTeX") and "Stopped." in user.html


def test_stop_is_announced_once_even_for_a_moment(use):
    user = use(panel := hw.IntegralPanel())
    shown = []
    for part in descendants(panel):
        if isinstance(part, w.HTML | w.HTMLMath):
            part.observe(lambda change: shown.append(change.new), "value")
    with ui_lock:  # No job can end before the click.
        panel.expression = "tr((U A U' B)^3)"
        user.control("Stop", w.Button).click()
    assert sum("Stopped." in content for content in shown) == 1

import csv
import io

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import trapezoid

from haarwidgets import shadow_moment
from haarwidgets.inputs.files import parse_matrix
from haarwidgets.panels import ShadowPanel
from haarwidgets.panels.matrices import PRESETS, matrix_of
from haarwidgets.panels.shadow import jobs
from haarwidgets.panels.shadow.compute import MOMENTS, Shadow, ShadowSetting, cloud


def upload(user, name, content):
    user.control("Upload a file").receive(name, content)
    user.panel.wait(60)


def test_a_preset_follows_the_size_and_the_states(use):
    user = use(ShadowPanel(matrix="diagonal", moment=(1, 0)))
    assert user.panel.result.value == sp.Rational(5, 2)
    assert "Histogram of z" in user.html
    user.set("Size d", 3)
    assert user.panel.result.value == 5
    user.set("States", "real")
    assert user.panel.result.value == 2


def test_a_symbolic_size_gives_the_formula_unless_a_typed_matrix_decides_it(use):
    user = use(ShadowPanel(d=None, states="pure"))
    assert set(user.panel.result.symbols) == {"d", "X"}
    assert "Choose a number" in user.html
    user.panel.matrix = [[0, 1], [0, 0]]
    user.panel.wait()
    assert user.panel.result.value == sp.Rational(1, 6)
    assert "z in the complex plane" in user.html


def test_typing_starts_from_the_preset_and_is_never_lost(use):
    user = use(ShadowPanel(matrix="jordan", states="pure"))
    user.set("Matrix X", "own")
    box = user.control("One row on each line")
    assert parse_matrix(box.value) == sp.Matrix([[0, 1], [0, 0]])
    for text, words in ("", "no matrix X"), ("1 2\n3", "ow 2"), ("1 2 3\n4 5 6", "square"):
        user.set("One row on each line", text)
        assert words in user.panel.error
        assert (box.value, user.control("Matrix X").value, user.panel.result) == (text, "own", None)
    user.set("Matrix X", "identity")
    assert user.panel.result.value == 1
    user.set("Matrix X", "own")
    assert box.value == "1 2 3\n4 5 6"


def test_an_upload_of_another_size_offers_that_size(use):
    user = use(ShadowPanel(moment=(1, 0)))
    file = io.BytesIO()
    np.save(file, np.diag(np.arange(9)))
    upload(user, "x.npy", file.getvalue())
    assert "X is 9×9, but entangled states at d = 2 need a 4×4" in user.panel.error
    user.click("Use d = 3")
    assert user.panel.result.value == 4


def test_a_bad_upload_is_named_and_changes_nothing(use):
    user = use(ShadowPanel(matrix="1 0\n0 3", states="pure", moment=(1, 0)))
    upload(user, "<b>.csv", b"1,2\n3\n")
    assert "&lt;b&gt;.csv" in user.html
    assert (user.panel.matrix, user.panel.result.value) == ("1 0\n0 3", 2)


@pytest.mark.parametrize("states", ["pure", "real", "product", "entangled"])
def test_sampled_moments_agree_with_the_exact_ones(use, states):
    user = use(ShadowPanel(states=states))
    user.click("Exact and sampled moments")
    assert user.panel.error == ""
    rows = list(csv.reader(user.download("moments.csv").decode().splitlines()))[1:]
    assert [(int(p), int(q)) for p, q, *_ in rows] == MOMENTS
    for _, _, exact, *_, real, imaginary, error in rows:
        assert abs(complex(sp.S(exact)) - complex(float(real), float(imaginary))) < 4.5 * float(error)


def test_everything_can_be_taken_away(use):
    user = use(ShadowPanel(matrix="1/3, sqrt(2)\n-i, 0.5", states="pure", moment=(2, 1)))
    user.click("Take away")
    assert user.run_python().value == user.panel.result.value
    assert parse_matrix(user.download("X.csv")) == parse_matrix(user.panel.matrix)
    assert user.download("shadow.png").startswith(b"\x89PNG")
    assert r"\operatorname{tr}" in user.source("general formula")
    assert r"- i & 0.5\end{pmatrix}" in user.source("LaTeX")


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"d": 0}, "positive integer"),
        ({"d": 1000}, "limit"),
        ({"samples": 10**15}, "limit"),
        ({"samples": -1}, "samples"),
        ({"moment": (-1, 0)}, "from 0 up"),
        ({"moment": (10**6, 0)}, "limit"),
        ({"matrix": "1 0\n0 1"}, "need a d²×d² matrix"),
        ({"matrix": "swap", "states": "pure"}, "The swap has d² rows"),
        ({"matrix": "1e200 0\n0 1", "states": "pure"}, "Rescale"),
    ],
)
def test_bad_state_gives_a_message(use, state, words):
    assert words in use(ShadowPanel(**state)).panel.error


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize("d", [1, 2])
def test_every_preset_is_drawn_as_what_it_is(name, d):
    matrix = matrix_of(name, (d * d, d * d))
    plot = jobs.plot(ShadowSetting(name, d, "entangled"), 200)
    assert ("Histogram" in plot) == matrix.is_hermitian


def test_pure_states_have_moments_up_to_order_twelve(use):
    user = use(ShadowPanel(matrix="jordan", moment=(2, 1)))
    assert max(sum(powers) for _, powers in user.control("Moment").options) == 4
    user.set("States", "pure")
    assert user.panel.moment == user.control("Moment").value == (2, 1)
    user.set("Moment", (6, 6))
    # |z|² = x (1 − x) for a uniform x.
    assert user.panel.result.value == sp.factorial(6) ** 2 / sp.factorial(13)
    assert r"\det(I - s X" in user.html
    user.click("Exact and sampled moments")
    assert user.download("moments.csv").decode().splitlines()[-1].startswith("6,6,")
    user.click("Take away")
    assert user.run_python().value == user.panel.result.value
    user.set("States", "real")
    assert (user.panel.moment, user.control("Moment").value, user.panel.error) == ((1, 1), (1, 1), "")


@pytest.mark.parametrize(
    "eigenvalues",
    [[0, 1], [0, 0, 1], [-1, 2, 2], [0, 1, 1, 3], [1, 1, 1, 5, 5], [-2, 0, 1, 4, 9], [0] * 20 + [1] * 12],
)
def test_the_exact_density_has_the_exact_moments(eigenvalues):
    axis = sp.ones(len(eigenvalues), 1)
    reflection = sp.eye(len(axis)) - 2 * axis * axis.T / len(axis)
    X = sp.ImmutableMatrix(reflection * sp.diag(*eigenvalues) * reflection)
    z, density = cloud(Shadow("pure", X.rows, X), 200).density
    for k in range(4):
        moment = float(shadow_moment(k, 0, "pure", X=sp.diag(*eigenvalues)).value) if k else 1
        assert trapezoid(z**k * density, z) == pytest.approx(moment, rel=1e-3)


@pytest.mark.parametrize(
    ("matrix", "states", "drawn"),
    [("diagonal", "pure", True), ("diagonal", "real", False), ("identity", "pure", False)],
)
def test_the_density_is_drawn_where_it_is_known(matrix, states, drawn):
    assert ("exact density" in jobs.plot(ShadowSetting(matrix, 3, states), 200)) == drawn

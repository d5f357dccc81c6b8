"""The steps and their wiring diagrams."""

import re

import integrands
import numpy as np
import pytest

import haarwidgets as hw
from haarwidgets.panels.integral.render.steps import steps_html
from haarwidgets.plots.wiring_layout import Layout
from haarwidgets.results.pictures import closed_loops

TEXTS = [
    "(U⊗U) X (U⊗U)†",
    "(U⊗U⊗U) X (U⊗U⊗U)†",
    "U⊗U⊗Ū⊗Ū",
    "U⊗U'",
    "(U A)⊗eye(d)⊗(B Ū)",
    "swap(d) (eye(d)⊗(U A U'))",
    "tr(U A U' B U A U' B)",
    "abs(psi' X psi)^2",
    "M ~ GUE(d); tr(M^4)",
    "S ~ Symplectic(d); S A S.T",
    "O ~ Orthogonal(d); (O⊗O) X (O⊗O).T",
    *(integrands.Integrand(seed, measure).text for measure in integrands.WITH_FORMULAS for seed in range(3)),
]


def points_on(path):
    """Points along an SVG path of lines and Bézier curves."""
    points = []
    for command, numbers in re.findall("([MHLQC])([^A-Z]*)", path):
        numbers = [float(number) for number in numbers.split()]
        controls = np.reshape([numbers[0], points[-1][1]] if command == "H" else numbers, (-1, 2))
        for t in [1] if command == "M" else np.linspace(0, 1, 40):
            if t == 0 or command == "M":
                whole = controls if command == "M" else np.vstack([points[-1], controls])
            level = whole
            while len(level) > 1:
                level = (1 - t) * level[:-1] + t * level[1:]
            points.append(level[0])
    return np.array(points)


def groups_of(text):
    return [
        group for summand in hw.integrate(text).steps.summands for group in summand.groups if group.pictures
    ]


@pytest.mark.parametrize("text", TEXTS)
def test_no_wire_crosses_a_label(text):
    for picture in (picture for group in groups_of(text)[-4:] for picture in group.pictures):
        layout = Layout(picture)
        for points in map(points_on, layout.paths()):
            for box in layout.boxes.values():
                distance = abs(points - (box.x, box.y + box.height / 2))
                assert not ((distance[:, 0] < 13) & (distance[:, 1] < 11)).any()


def test_the_joins_of_a_twirl_cross_just_where_they_permute():
    for group in groups_of("(U⊗U) X (U⊗U)†"):
        joined = group.pictures[0]
        layout = Layout(joined)
        for side, name in enumerate("στ"):
            paths = [points_on(layout.links[a, b]) for a, b, _ in joined.links if a[1] == side]
            meet = np.linalg.norm(paths[0][:, None] - paths[1][None], axis=2).min() < 2
            assert meet == (f"{name} = (1 2)" in group.pairs[0])


@pytest.mark.parametrize("text", ["tr(U A U' B U A U' B)", "abs(tr(U))^6", "M ~ GUE(d); tr(M^6)"])
def test_each_loop_that_lights_up_is_a_factor_of_the_contribution(text):
    for group in groups_of(text):
        powers = group.contribution.as_powers_dict()
        assert len(closed_loops(group.pictures[0])) == sum(
            k for base, k in powers.items() if not base.is_number
        )


@pytest.mark.parametrize(
    ("text", "said", "unsaid"),
    [
        ("abs(tr(U))^4", "Weingarten function.*cycles of τσ⁻¹", "Wick|pairings"),
        ("O ~ Orthogonal(d); tr(O)^4", "Weingarten function.*pairings", "Wick|τσ"),
        ("M ~ GUE(d); tr(M^4)", "Wick", "Weingarten function"),
    ],
)
def test_the_steps_say_what_the_weight_and_the_type_are(text, said, unsaid):
    shown = steps_html(hw.integrate(text).steps)
    assert re.search(said, shown) and not re.search(unsaid, shown)


def test_the_sum_has_each_term_with_its_sign():
    written = (
        steps_html(hw.integrate("abs(tr(U))^4").steps).partition('class="hw-sum"')[2].partition("</div>")[0]
    )
    assert re.findall(r"displaystyle (?:\{\})?(.*?)\\\)", written) == [
        r" \frac{1}{d^{2} - 1} \cdot 2\,d^{2}",
        r"- \frac{1}{d(d^{2} - 1)} \cdot 2\,d",
    ]

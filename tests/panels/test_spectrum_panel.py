import csv
import io
import re

import numpy as np
import pytest
from scipy import integrate, stats

import haarwidgets as hw
from haarwidgets.panels.integral.setting import Setting
from haarwidgets.panels.spectrum.compute import laws
from haarwidgets.panels.spectrum.compute.density import density_of
from haarwidgets.panels.spectrum.compute.eigenvalues import Place, spectrum_of
from haarwidgets.panels.spectrum.compute.moments import trace_moments
from haarwidgets.panels.spectrum.compute.spacings import spacings_of
from haarwidgets.panels.spectrum.gallery import GALLERY


def spectrum(text, d, samples=None, **values):
    return spectrum_of(Setting(text, d, tuple((name, str(v)) for name, v in values.items())), samples)


def distance(values, density, low, high):
    """Kolmogorov's distance between the values and a density, and the area of that density."""
    x = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 4002)[1:-1])) / 2
    below = integrate.cumulative_trapezoid(density(x), x, initial=0)
    return stats.kstest(values, lambda at: np.interp(at, x, below / below[-1])).statistic, below[-1]


def ginibre(rng, rows, columns):
    return rng.normal(size=(rows, columns, 2)) @ [1, 1j] / np.sqrt(2)


def wishart(rng, d, m):
    return np.linalg.svd(ginibre(rng, d, m), compute_uv=False) ** 2 / m


def projector_sum(rng, d, m):
    first, second = (np.linalg.qr(ginibre(rng, d + m, d))[0] for _ in range(2))
    values = np.linalg.eigvalsh(first @ first.conj().T + second @ second.conj().T)
    return values[abs(values - 1) < 1 - 1e-9]


def corner(rng, d, m):
    return abs(np.linalg.eigvals(stats.unitary_group.rvs(d + m, random_state=rng)[:d, :d]))


@pytest.mark.parametrize(
    ("name", "d", "m", "draw", "area"),
    [
        ("marchenko-pastur", 150, 400, wishart, 1),
        ("marchenko-pastur", 300, 100, wishart, 1 / 3),
        ("free projectors", 100, 100, projector_sum, 1),
        ("free projectors", 60, 180, projector_sum, 1 / 2),
        ("free projectors", 180, 60, projector_sum, 1 / 2),
        ("truncation", 200, 300, corner, 1),
    ],
)
def test_a_law_is_that_of_matrices_drawn_without_haarwidgets(name, d, m, draw, area):
    law = laws.LAWS[name]({"d": d, "m": m})
    off, total = distance(draw(np.random.default_rng(1), d, m), law.density, law.low, law.high)
    assert off < 0.06
    assert total == pytest.approx(area, abs=0.002)


@pytest.mark.parametrize("title", GALLERY)
def test_an_example_follows_its_laws_and_no_other_law_of_spacings(title):
    example = GALLERY[title]
    found = spectrum(example.expression, example.d, 30, **example.values)
    law = laws.LAWS[example.law]({"d": example.d, **example.values})
    assert found.place is law.place
    # At these sizes, a few per cent of the eigenvalues in the plane still lie past the law's sharp edge.
    allowed = 0.1 if law.place is Place.PLANE else 0.03
    assert distance(found.positions.ravel(), law.density, law.low, law.high)[0] < allowed
    gaps = spacings_of(found).values
    curves = laws.SPACINGS_IN_THE_PLANE if found.place is Place.PLANE else laws.SPACINGS_ON_A_LINE
    off = {name: distance(gaps, curve, 0, 12)[0] for name, curve in curves.items()}
    assert min(off, key=off.get) == example.spacing
    assert off[example.spacing] < 0.05


@pytest.mark.parametrize("curve", [*laws.SPACINGS_ON_A_LINE.values(), laws.ginibre_spacing])
def test_a_law_of_spacings_has_area_and_mean_one(curve):
    s = np.linspace(0, 20, 20_001)
    assert [integrate.trapezoid(s**k * curve(s), s) for k in (0, 1)] == pytest.approx([1, 1], abs=1e-3)


def test_unfolding_undoes_a_change_of_variable():
    plain, bent = (
        spacings_of(spectrum(f"M ~ GOE(d);  A = M/6;  {f}", 36, 200)).values for f in ("A", "A + A^3")
    )
    assert stats.ks_2samp(plain, bent).statistic < 0.015
    assert plain.var() == pytest.approx(0.286, abs=0.015)  # The variance of the exact law for the GOE.


def test_two_levels_have_the_spacing_of_the_surmise():
    gaps = spacings_of(spectrum("M ~ GUE(d);  M", 2)).values
    assert distance(gaps, laws.SPACINGS_ON_A_LINE["β = 2"], 0, 12)[0] < 0.025


def test_independent_points_in_the_plane_are_unfolded_to_poisson():
    points = ginibre(np.random.default_rng(1), 60, 100)
    gaps = spacings_of(spectrum("U + V", 2, 2)._replace(eigenvalues=points)).values
    assert distance(gaps, laws.SPACINGS_IN_THE_PLANE["Poisson"], 0, 12)[0] < 0.03


def test_values_that_recur_stand_apart_from_the_bars():
    density = density_of(spectrum("G ~ Ginibre(d, 3);  G G†", 12).positions)
    assert density.atoms == {0: 0.75}
    assert density.heights @ np.diff(density.edges) == pytest.approx(0.25)
    assert not density_of(spectrum("S ~ CSE(d);  S", 4, 20).positions).atoms


@pytest.mark.parametrize("text", ["U + U†", "S ~ COE(d);  S", "G ~ RealGinibre(d);  G + i I"])
def test_sampled_moments_agree_with_the_exact_ones(text):
    for column in trace_moments(spectrum(text, 3)).values():
        assert all(abs(complex(own.exact) - own.mean) < 4 * own.error for own in column[:3])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("U + U†", "all real"),
        ("U - U†", "all imaginary"),
        ("2 U", "all on a circle"),
        ("U + V", "in the complex plane"),
        ("0 U", "is 0 for 100%"),
        ("M ~ GUE(d);  inv(M)", "beyond the picture"),
    ],
)
def test_the_picture_fits_the_spectrum(use, text, words):
    user = use(panel := hw.SpectrumPanel(text, d=4, samples=200))
    assert panel.result.shape == (200, 4)
    assert words in user.html
    user.set("Show", "spacings")
    assert not panel.error


def test_the_law_follows_the_sizes_and_goes_once_the_text_is_edited(use):
    user = use(panel := hw.SpectrumPanel(samples=3))
    assert "semicircle</text>" in user.html
    user.press("Marchenko–Pastur")
    panel.d = 10
    panel.wait(60)
    assert "Marchenko–Pastur</text>" in user.html
    user.set("Matrix", panel.expression + " + I")
    assert "Marchenko–Pastur</text>" not in user.html
    user.click("Undo")
    assert "Marchenko–Pastur</text>" in user.html


def test_what_has_no_spectrum_is_refused(use):
    user = use(panel := hw.SpectrumPanel("tr(U)"))
    assert "needs a square matrix" in panel.error
    user.set("Matrix", r"\int U X U^\dagger dU")
    assert "This is an average" in panel.error
    user.set("Matrix", "G ~ Ginibre(5, 3);  G")
    assert "5×3" in panel.error
    user.click("Its squared singular values:  G ~ Ginibre(5, 3);  G† G")
    assert panel.result.shape[1] == 3 and (panel.result > 0).all()


def test_open_sizes_follow_from_a_matrix_or_are_chosen(use):
    use(panel := hw.SpectrumPanel("U A U†", matrices={"A": np.diag([3, 1, 2])}, samples=5))
    assert np.allclose(panel.result, [[1, 2, 3]] * 5)
    user = use(panel := hw.SpectrumPanel("U⊗V", samples=2))
    assert panel.result.shape == (2, 100) and "d = 10" in user.html


def test_eigenvalues_that_round_off_decides_get_a_warning(use):
    assert "round-off" in use(hw.SpectrumPanel("U A U†", d=20, matrices={"A": "jordan"}, samples=2)).html
    assert "round-off" not in use(hw.SpectrumPanel("U A", d=20, matrices={"A": "diagonal"}, samples=2)).html


def test_a_link_and_the_files_give_the_same_eigenvalues(use):
    user = use(panel := hw.SpectrumPanel("U + t V", d=3, values={"t": 2}, samples=4, view="spacings"))
    explorer = hw.Explorer.from_query(user.query)
    use(explorer)
    assert explorer.selected_index == 4 and np.array_equal(explorer.result, panel.result)
    user.click("Take away")
    assert np.allclose(np.sort(user.run_python()), np.sort(panel.result))
    _, *rows = csv.reader(io.StringIO(user.download("eigenvalues.csv").decode()))
    assert [complex(float(x), float(y)) for _, x, y in rows] == list(panel.result.ravel())


def test_a_gallery_is_of_standard_titles_or_of_own_texts(use):
    assert use(hw.SpectrumPanel(gallery=["β = 1: COE"], d=6, samples=9)).panel.view == "spacings"
    own = {"Real": {"expression": "M ~ GOE(d);  M / sqrt(d)", "d": 6, "law": "semicircle"}}
    assert "semicircle</text>" in use(hw.SpectrumPanel(gallery=own, samples=9)).html
    with pytest.raises(hw.HaarError, match=re.escape("There is no example 'Square'")):
        hw.SpectrumPanel(gallery=["Square"])

"""The pictures of a spectrum, the words under them, and the table of moments."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.panels import markup
from haarwidgets.panels.exports import python
from haarwidgets.panels.exports.downloads import Files, downloads, figure_files, source
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.notation import decimal_latex, decimal_text, places_for
from haarwidgets.panels.spectrum.compute.density import Density, bulk, density_of
from haarwidgets.panels.spectrum.compute.eigenvalues import SEED, Place, Spectrum
from haarwidgets.panels.spectrum.compute.laws import SPACINGS_IN_THE_PLANE, SPACINGS_ON_A_LINE, Law
from haarwidgets.panels.spectrum.compute.moments import Moment
from haarwidgets.panels.spectrum.compute.spacings import Spacings
from haarwidgets.plots.spectrum import density_figure, plane_figure, spacing_figure
from haarwidgets.results.printing.latex import latex, width

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AXES = {
    Place.LINE: "eigenvalue",
    Place.IMAGINARY: "imaginary part",
    Place.CIRCLE: "angle",
    Place.PLANE: "modulus",
}
_WHERE = {
    Place.LINE: "all real",
    Place.IMAGINARY: "all imaginary",
    Place.CIRCLE: "all on a circle",
    Place.PLANE: "in the complex plane",
}
_SENSITIVE = (
    "These eigenvalues are so sensitive that round-off moves them visibly. "
    "The exact ones may lie elsewhere; the exact moments are not affected."
)
_FEWEST_SPACINGS = 20
_MOST_ATOMS_NAMED = 4
_MOST_CSV_ROWS = 200_000


class Picture(NamedTuple):
    figures: dict[str, tuple["Figure", str]]
    """By the name of its file, each figure with the words that stand for it."""
    sentences: list[str]


def picture_html(picture: Picture, caption: str) -> str:
    plots = "".join(
        f'<div style="flex:{figure.get_figwidth():g} 1 {75 * figure.get_figwidth():.0f}px">'
        f"{markup.plot(figure, words)}</div>"
        for figure, words in picture.figures.values()
    )
    words = markup.verbatim(" ".join([*picture.sentences, caption]))
    return f'<div class="hw-pictures">{plots}</div>{markup.note(words)}'


def eigenvalue_picture(spectrum: Spectrum, law: Law | None) -> Picture:
    eigenvalues, place, positions = spectrum.eigenvalues, spectrum.place, spectrum.positions
    law = law if law and law.place is place else None
    density = density_of(positions, (-np.pi, np.pi) if place is Place.CIRCLE else None)
    words = f"Histogram of the {_AXES[place]}, from {positions.min():.3g} to {positions.max():.3g}"
    words += f", under the curve of the {law.name}." if law else "."
    flat = place in (Place.LINE, Place.IMAGINARY)
    bars, curves = (density.edges, density.heights), {law.name: _curve(law)} if law else {}
    histogram = density_figure(bars, density.atoms, curves, _AXES[place], positions[0] if flat else None)
    figures = {"density": (histogram, words)}
    if not flat:
        moduli, cloud = abs(eigenvalues), place is Place.PLANE
        reach = bulk(moduli.ravel())[1] if cloud else moduli.max()
        points = plane_figure(eigenvalues, reach, (law.high if law else None) if cloud else reach, cloud)
        figures = {"eigenvalues": (points, f"The eigenvalues as points, {_WHERE[place]}.")} | figures
    count, rows = eigenvalues.shape
    drawn = f"{markup.counted(count, 'draw')} of {markup.counted(rows, 'eigenvalue')}, {_WHERE[place]}."
    return Picture(figures, [drawn, *_left_out(density, _AXES[place]), *[_SENSITIVE] * spectrum.sensitive])


def spacing_picture(spectrum: Spectrum, spacings: Spacings, own: str) -> Picture:
    values, plane = spacings.values, spectrum.place is Place.PLANE
    if values.size < _FEWEST_SPACINGS:
        needs = "fill a region of the plane" if plane else "differ from each other and from draw to draw"
        return Picture(
            {}, [f"There are too few spacings to draw. That takes enough eigenvalues which {needs}."]
        )
    references = SPACINGS_IN_THE_PLANE if plane else SPACINGS_ON_A_LINE
    end = 2.5 if plane else 3.5
    counts, edges = np.histogram(values, int(np.clip(np.sqrt(values.size) / 2, 8, 70)), (0, end))
    s = np.linspace(0, end, 200)
    curves = {name: (s, curve(s)) for name, curve in references.items()}
    figure = spacing_figure((edges, counts / values.size / edges[1]), curves, own)
    words = f"Histogram of the spacings. {np.mean(values < 0.25):.1%} are below a quarter of the mean."
    what = "distances to the nearest neighbour, away from the edge" if plane else "gaps between neighbours"
    sentences = [f"{values.size:,} {what}, unfolded by the local density."]
    sentences += ["Equal eigenvalues count as one."] * spacings.merged
    sentences += ["Poisson is for independent points." if plane else "The curves for β are Wigner’s surmise."]
    sentences += [f"{beyond:.0%} lie beyond the picture."] if (beyond := np.mean(values > end)) > 0.04 else []
    return Picture({"spacings": (figure, words)}, sentences + [_SENSITIVE] * spectrum.sensitive)


def moments_html(moments: dict[bool, list[Moment]]) -> str:
    tables = []
    for squared, column in moments.items():
        mean = r"\lvert\sum \lambda^k\rvert^2" if squared else r"\lambda^k"
        head = [f"mean of {markup.math(mean)}", "exact", "sampled"]
        rows = [[markup.math(f"k = {k}"), *_cells(moment)] for k, moment in enumerate(column, 1)]
        tables.append(markup.table(head, rows))
    note = "Summed over one draw, these powers are a trace, whose moments are exact."
    if any(moment.exact is None for column in moments.values() for moment in column):
        note += " A dash: no exact value is in quick reach."
    return f'<div class="hw-moments">{"".join(tables)}</div>{markup.note(note)}'


def take_away_html(spectrum: Spectrum, picture: Picture) -> str:
    bound, (count, rows) = spectrum.completion.bound, spectrum.eigenvalues.shape
    kept = spectrum.eigenvalues[: max(1, _MOST_CSV_ROWS // rows)].tolist()
    lines = [(draw, z.real, z.imag) for draw, row in enumerate(kept, 1) for z in row]
    name = "eigenvalues.csv" if len(kept) == count else f"eigenvalues-of-{len(kept)}-draws.csv"
    files: Files = {name: csv_text(["draw", "real part", "imaginary part"], lines)}
    title = ", ".join([bound.expression, *(f"{name} = {value}" for name, value in bound.scalars)])
    for stem, (figure, _) in picture.figures.items():
        files |= figure_files(stem, figure, f"The spectrum of {title}")
    draw = python.call("draw", bound.expression, names=bound.names | {"samples": count, "seed": SEED})
    return downloads(files) + source(
        "Python", "import numpy as np\n" + python.program(f"np.linalg.eigvals({draw})")
    )


def _curve(law: Law) -> tuple[np.ndarray, np.ndarray]:
    """Its points crowd at the ends, where a density is steep, and stop just short of them."""
    x = law.low + (law.high - law.low) * (1 - np.cos(np.linspace(0, np.pi, 302)[1:-1])) / 2
    return x, law.density(x)


def _left_out(density: Density, axis: str) -> list[str]:
    """What the bars do not show."""
    sentences = []
    if len(density.atoms) > _MOST_ATOMS_NAMED:
        sentences.append(
            f"The stems are values that recur exactly: {sum(density.atoms.values()):.0%} of all."
        )
    elif density.atoms:
        shares = (f"{decimal_text(place)} for {100 * share:.3g}%" for place, share in density.atoms.items())
        sentences.append(f"Within round-off, the {axis} is {', '.join(shares)} of them.")
    if density.beyond > 0:
        sentences.append(f"{100 * density.beyond:.2g}% lie beyond the picture.")
    return sentences


def _cells(moment: Moment) -> list[str]:
    places = places_for(moment.mean, moment.error or 0)
    sampled = markup.math(decimal_latex(moment.mean, places))
    if moment.error:
        sampled += " " + markup.math(rf"\pm\, {decimal_latex(moment.error, places)}")
    return ["–" if moment.exact is None else markup.math(_exact(moment.exact, places)), sampled]


def _exact(value: sp.Expr, places: int) -> str:
    if value.is_Integer and abs(value) < 10**9:
        return str(value)
    if value.is_Rational and 10**5 % value.q == 0 and abs(value) < 10**4:
        return f"{float(value):.10g}"
    decimal = rf"\approx {decimal_latex(value, places + 1)}"
    return f"{latex(value)} {decimal}" if value.is_Rational and width(latex(value)) <= 8 else decimal

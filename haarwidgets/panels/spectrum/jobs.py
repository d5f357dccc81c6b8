"""The jobs of the spectrum panel. Each computes the data of one view, and renders it."""

from typing import NamedTuple

from haarwidgets.errors import HaarError, shown
from haarwidgets.panels import markup
from haarwidgets.panels.integral.render.check import completion_html
from haarwidgets.panels.integral.setting import Setting, problem_of
from haarwidgets.panels.spectrum import render
from haarwidgets.panels.spectrum.compute.eigenvalues import Spectrum, growing_spectrum, spectrum_of
from haarwidgets.panels.spectrum.compute.laws import LAWS, Law
from haarwidgets.panels.spectrum.compute.moments import trace_moments
from haarwidgets.panels.spectrum.compute.spacings import spacings_of
from haarwidgets.worker import preview


class Look(NamedTuple):
    """Which picture to draw, and the laws and caption of the example that is on show, if one is."""

    view: str
    law: str = ""
    spacing: str = ""
    caption: str = ""


def picture(setting: Setting, samples: int | None, look: Look) -> markup.Answer:
    for spectrum in growing_spectrum(setting, samples):
        html = render.picture_html(_picture(spectrum, look), look.caption) + completion_html(
            spectrum.completion
        )
        if not spectrum.complete:
            preview(html)
    return markup.Answer(html, spectrum.eigenvalues)


def moments(setting: Setting, samples: int | None) -> str:
    return render.moments_html(trace_moments(spectrum_of(setting, samples)))


def take_away(setting: Setting, samples: int | None, look: Look) -> str:
    spectrum = spectrum_of(setting, samples)
    return render.take_away_html(spectrum, _picture(spectrum, look))


def _picture(spectrum: Spectrum, look: Look) -> render.Picture:
    if look.view == "spacings":
        return render.spacing_picture(spectrum, spacings_of(spectrum), look.spacing)
    return render.eigenvalue_picture(spectrum, _law(look.law, spectrum) if look.law else None)


def _law(name: str, spectrum: Spectrum) -> Law:
    if name not in LAWS:
        raise HaarError(f"There is no law {shown(name)}. There are: {', '.join(LAWS)}.")
    bound = spectrum.completion.bound
    sizes = dict(problem_of(bound).followed) | dict(bound.scalars)
    try:
        return LAWS[name]({own: float(sizes[own]) for own in ("d", "m") if own in sizes})
    except KeyError:
        raise HaarError(f"The law {shown(name)} needs a text with the sizes d and m.") from None

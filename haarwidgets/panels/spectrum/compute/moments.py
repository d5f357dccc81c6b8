"""Moments of the traces of powers: exact, and from the sampled eigenvalues."""

from typing import NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.errors import HaarError
from haarwidgets.limits import deadline
from haarwidgets.model.rewriting import around_integrand
from haarwidgets.panels.integral.compute.average import average_of
from haarwidgets.panels.spectrum.compute.eigenvalues import Place, Spectrum

POWERS = (1, 2, 3, 4)
_SECONDS_EACH = 1


class Moment(NamedTuple):
    exact: sp.Expr | None
    """None if there is no exact method, or none that is quick."""
    mean: complex
    error: float | None
    """The standard error, if there are draws enough for one."""


def trace_moments(spectrum: Spectrum) -> dict[bool, list[Moment]]:
    """For each power k, under False the mean of tr(Mᵏ) over the number of rows, and under True of |tr Mᵏ|².

    The second is for spectra off the real line, where the first is mostly 0.
    """
    kinds = (False,) if spectrum.place is Place.LINE else (False, True)
    return {squared: _moments(spectrum, squared) for squared in kinds}


def _moments(spectrum: Spectrum, squared: bool) -> list[Moment]:
    bound, (count, rows) = spectrum.completion.bound, spectrum.eigenvalues.shape
    before, body = around_integrand(bound.expression)
    moments: list[Moment] = []
    for k in POWERS:
        with np.errstate(all="ignore"):
            traces = (spectrum.eigenvalues**k).sum(axis=1)
            values = abs(traces) ** 2 if squared else traces / rows
            mean, error = values.mean(), values.std(ddof=1) / np.sqrt(count) if count > 1 else None
        if not np.isfinite([mean, error or 0]).all():
            break
        # What is left of terms that cancel is round-off.
        noise = 1e-12 * float((abs(spectrum.eigenvalues) ** k).mean()) * (not squared)
        mean, error = mean * (abs(mean) > noise), error and error * (error > noise)
        integrand = f"abs(tr(({body})^{k}))^2" if squared else f"tr(({body})^{k}) / {rows}"
        exact = None
        if all(earlier.exact is not None for earlier in moments):
            try:
                with deadline(_SECONDS_EACH):
                    exact = average_of(bound._replace(expression=before + integrand)).result.value
            except HaarError:
                exact = None
        moments.append(Moment(exact, complex(mean), error))
    return moments

"""The laws that eigenvalues and their spacings follow in large matrices."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from haarwidgets.panels.spectrum.compute.eigenvalues import Place

Curve = Callable[[np.ndarray], np.ndarray]


class Law(NamedTuple):
    """A density on an interval: of eigenvalues on a line, of angles, or of moduli in the plane.

    Its area is less than 1 if some eigenvalues sit on single values.
    """

    name: str
    place: Place
    low: float
    high: float
    density: Curve


def semicircle() -> Law:
    return Law("semicircle", Place.LINE, -2, 2, lambda x: np.sqrt(4 - x**2) / (2 * np.pi))


def marchenko_pastur(ratio: float) -> Law:
    """Of G G†/m, where G has m columns and `ratio` times as many rows."""
    low, high = (1 - math.sqrt(ratio)) ** 2, (1 + math.sqrt(ratio)) ** 2

    def density(x: np.ndarray) -> np.ndarray:
        return np.sqrt((high - x) * (x - low)) / (2 * np.pi * ratio * x)

    return Law("Marchenko–Pastur", Place.LINE, low, high, density)


def free_projectors(share: float) -> Law:
    """Of the sum of two free projectors, each onto this `share` of the space."""
    reach = 2 * math.sqrt(share * (1 - share))

    def density(x: np.ndarray) -> np.ndarray:
        return np.sqrt(reach**2 - (x - 1) ** 2) / (np.pi * x * (2 - x))

    return Law("free convolution", Place.LINE, 1 - reach, 1 + reach, density)


def circular() -> Law:
    return Law("circular law", Place.PLANE, 0, 1, lambda r: 2 * r)


def truncation(share: float) -> Law:
    """Of a corner of a Haar unitary that has this `share` of its rows."""

    def density(r: np.ndarray) -> np.ndarray:
        return (1 / share - 1) * 2 * r / (1 - r**2) ** 2

    return Law("limit law", Place.PLANE, 0, math.sqrt(share), density)


def uniform_angles() -> Law:
    return Law("uniform law", Place.CIRCLE, -np.pi, np.pi, lambda x: np.full_like(x, 1 / (2 * np.pi)))


LAWS: dict[str, Callable[[Mapping[str, Any]], Law]] = {
    "semicircle": lambda _: semicircle(),
    "marchenko-pastur": lambda sizes: marchenko_pastur(sizes["d"] / sizes["m"]),
    "free projectors": lambda sizes: free_projectors(sizes["d"] / (sizes["d"] + sizes["m"])),
    "circular": lambda _: circular(),
    "truncation": lambda sizes: truncation(sizes["d"] / (sizes["d"] + sizes["m"])),
    "uniform": lambda _: uniform_angles(),
}
"""By name, the law for the sizes of an example."""


def surmise(beta: int, s: np.ndarray) -> np.ndarray:
    """Wigner's surmise a s^β exp(−b s²), with area 1 and mean 1: the spacing of two Gaussian levels."""
    half = (beta + 1) / 2
    b = (math.gamma(half + 0.5) / math.gamma(half)) ** 2
    return 2 * b**half / math.gamma(half) * s**beta * np.exp(-b * s**2)


def ginibre_spacing(s: np.ndarray) -> np.ndarray:
    """The distance to the nearest neighbour in the bulk of the complex Ginibre ensemble, with mean 1.

    Seen from one eigenvalue, the squared distances of the others are independent Gamma(2), Gamma(3), …
    """
    r = np.linspace(0, 5, 1001)
    k = np.arange(1, 80)[:, None]
    below = np.exp(-(r**2)) * (1 + np.cumsum(np.cumprod(r**2 / k, axis=0), axis=0))
    farther = below.prod(axis=0)
    mean = (farther.sum() - 0.5) * r[1]
    return mean * np.interp(s * mean, r, -np.gradient(farther, r))


SPACINGS_ON_A_LINE: dict[str, Curve] = {
    "Poisson": lambda s: np.exp(-s),
    **{f"β = {beta}": partial(surmise, beta) for beta in (1, 2, 4)},
}
SPACINGS_IN_THE_PLANE: dict[str, Curve] = {"Poisson": partial(surmise, 1), "Ginibre": ginibre_spacing}
"""For independent points in a plane, the nearest distance happens to follow the surmise for β = 1."""

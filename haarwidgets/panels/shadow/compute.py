"""What the shadow panel computes."""

import math
from typing import NamedTuple

import numpy as np
import sympy as sp

from haarwidgets import shadows
from haarwidgets.errors import HaarError, Reading
from haarwidgets.functions import checked_size
from haarwidgets.limits import check_limit, checkpoint
from haarwidgets.panels.caching import cached
from haarwidgets.panels.matrices import PRESETS, matrix_of
from haarwidgets.results.result import Result


def moments_up_to(order: int) -> list[tuple[int, int]]:
    """The (p, q) with p + q ≤ `order`, but for those that are conjugates of these."""
    return [(total - q, q) for total in range(1, order + 1) for q in range(total // 2 + 1)]


MOMENTS, PURE_MOMENTS = moments_up_to(4), moments_up_to(12)

_HIGHEST_WRITTEN_OUT = 6
"""Past this order, the formula in traces has hundreds of terms."""
_DENSITY_POINTS = 400
_SEED = 1
_MOST_DRAWN = 50_000
_LARGEST_POWER = 1e120
"""Of an entry, so that the square of a sampled moment is still a float."""


class ShadowSetting(NamedTuple):
    """The matrix as its editor has it, the size, and the kind of state."""

    matrix: str
    d: int | None
    states: str


class Shadow(NamedTuple):
    states: str
    d: int
    X: sp.ImmutableMatrix


class Moment(NamedTuple):
    """E[z^p z̄^q]: its formula, and its `result` for the `shadow`, if there is one.

    A high moment over pure states has no `formula` here: it is a coefficient of a generating function.
    """

    powers: tuple[int, int]
    states: str
    formula: Result | None
    shadow: Shadow | None
    result: Result


class Cloud(NamedTuple):
    """Sampled values of z, with what is known exactly about them."""

    shadow: Shadow
    points: np.ndarray
    eigenvalues: np.ndarray
    spread: shadows.Spread
    boundary: np.ndarray | None
    """Of the numerical range; None if X is Hermitian, so that z is real."""
    density: np.ndarray | None = None
    """Places and values of the exact density, for a Hermitian X and pure states."""


class ComparedMoment(NamedTuple):
    powers: tuple[int, int]
    exact: sp.Expr
    sampled: complex
    error: float


@cached(1)
def shadow_of(setting: ShadowSetting) -> Shadow | None:
    """None if d is symbolic and no typed matrix decides it."""
    matrix, d, states = setting
    factors = shadows.STATES[states].factors
    if d is None and matrix in PRESETS:
        return None
    rows = None if d is None else (checked_size(d) or 0) ** factors
    X = matrix_of(matrix, (rows, rows) if rows else None)
    if X is None:
        raise HaarError("There is no matrix X. Type one, or choose one from the menu.")
    if X.rows != X.cols:
        raise HaarError(f"X must be square, but it is {X.rows}×{X.cols}.")
    fitting = X.rows if factors == 1 else math.isqrt(X.rows)
    if fitting**factors != X.rows:
        message = f"X is {X.rows}×{X.rows}, but {states} states need a d²×d² matrix: 4×4, 9×9, …"
        raise HaarError(message, readings=(Reading("Use pure states", "pure"),))
    if d not in (None, fitting):
        message = f"X is {X.rows}×{X.rows}, but {states} states at d = {d} need a {rows}×{rows} matrix."
        raise HaarError(message, readings=(Reading(f"Use d = {fitting}", str(fitting)),))
    return Shadow(states, fitting, X)


def moment(setting: ShadowSetting, powers: tuple[int, int]) -> Moment:
    shadow = shadow_of(setting)
    states = setting.states
    result = _value(powers, shadow) if shadow else _formula(powers, states)
    generated = states == "pure" and sum(powers) > _HIGHEST_WRITTEN_OUT
    return Moment(powers, states, None if generated else _formula(powers, states), shadow, result)


@cached(1)
def cloud(shadow: Shadow, samples: int) -> Cloud:
    check_limit("samples", samples, "{} samples are asked for", "Take fewer.")
    states, d, X = shadow
    array = _array(X)
    batches = shadows.shadow_points(states, min(samples, _MOST_DRAWN), _SEED, d=d, X=array)
    points, spread = np.concatenate(list(batches)), shadows.shadow_spread(states, d=d, X=X)
    if shadows.is_hermitian(array):
        eigenvalues = np.linalg.eigvalsh(array)
        return Cloud(
            shadow,
            points,
            eigenvalues,
            spread,
            None,
            _density(eigenvalues, spread) if states == "pure" else None,
        )
    return Cloud(shadow, points, np.linalg.eigvals(array), spread, shadows.numerical_range(array))


def _density(eigenvalues: np.ndarray, spread: shadows.Spread) -> np.ndarray | None:
    """Over the whole range, more closely around the mean, and at each corner."""
    if shadows.is_multiple_of_identity(eigenvalues):
        return None
    low, high = eigenvalues[[0, -1]]
    near = spread.mean.real + math.sqrt(max(spread.covariance[0, 0], 0)) * np.linspace(-4, 4, _DENSITY_POINTS)
    places = np.unique([*np.linspace(low, high, _DENSITY_POINTS), *near.clip(low, high), *eigenvalues])
    return np.array([places, shadows.shadow_density(eigenvalues, places)])


def compared_moments(shadow: Shadow, samples: int, order: int) -> list[ComparedMoment]:
    """The moments up to the fourth or, for pure states, up to `order` as far as the menu goes."""
    moments = [
        own for own in PURE_MOMENTS if own in MOMENTS or (shadow.states == "pure" and sum(own) <= order)
    ]
    array = _array(shadow.X, sum(moments[-1]))
    batches = shadows.shadow_points(shadow.states, samples, _SEED, d=shadow.d, X=array)
    rows: list[ComparedMoment] = []
    for powers, (mean, error) in zip(moments, shadows.sampled_moments(batches, moments), strict=True):
        checkpoint("Exact moments", len(rows), len(moments))
        rows.append(ComparedMoment(powers, _value(powers, shadow).value, mean, error))
    return rows


@cached(32)  # A fourth moment takes seconds.
def _formula(powers: tuple[int, int], states: str) -> Result:
    return shadows.shadow_moment(*powers, states)


@cached(len(PURE_MOMENTS))
def _value(powers: tuple[int, int], shadow: Shadow) -> Result:
    return shadows.shadow_moment(*powers, shadow.states, d=shadow.d, X=shadow.X)


def _array(X: sp.ImmutableMatrix, order: int = 4) -> np.ndarray:
    array = np.zeros(X.shape, complex)
    for place, entry in X.todok().items():
        array[place] = complex(entry)
    largest, most = abs(array).max(), _LARGEST_POWER ** (1 / order)
    if not largest <= most or (largest < 1 / most and not X.is_zero_matrix):
        raise HaarError("The entries of X are too large or too small to sample. Rescale it.")
    return array

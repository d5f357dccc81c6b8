"""Numerical shadows: the distribution of z = ⟨ψ|X|ψ⟩ over random states ψ."""

import numbers
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.errors import HaarError, shown
from haarwidgets.integration import draw_batches, integrate
from haarwidgets.limits import check_limit

if TYPE_CHECKING:
    from haarwidgets.results.result import Result


class States(NamedTuple):
    """A kind of random state: the text that defines z, and the number of tensor factors of size d."""

    definition: str
    factors: int


STATES = {
    "pure": States("z = psi' X psi", 1),
    "product": States("z = (psi⊗phi)' X (psi⊗phi)", 2),
    "entangled": States("z = vec(U)' X vec(U) / d", 2),
    "real": States("psi ~ RealState(d); z = psi' X psi", 1),
}


class Spread(NamedTuple):
    """The mean of z, and the 2×2 covariance matrix of its real and imaginary parts."""

    mean: complex
    covariance: np.ndarray


def shadow_moment(p: int, q: int, states: str = "entangled", **names: Any) -> "Result":
    """E[z^p z̄^q] for z = ⟨ψ|X|ψ⟩. Keywords bind `d` and `X`, as in `integrate`.

    >>> shadow_moment(1, 1, "pure", X=[[0, 1], [0, 0]]).value
    1/6

    For "pure" and "real" states, X is d×d. For "product" and (maximally) "entangled" states it is d²×d².
    """
    for power in p, q:
        if isinstance(power, bool) or not isinstance(power, numbers.Integral) or power < 0:
            raise HaarError(f"The powers p and q must be integers from 0 up, not {shown(power)}.")
    check_limit("degree", p + q, "The moment has order {}", "Choose a lower one.")
    if p == q > 0:
        moment = f"abs(z)^{2 * p}"
    else:
        factors = [base if k == 1 else f"{base}^{k}" for base, k in (("z", p), ("conj(z)", q)) if k]
        moment = " ".join(factors) or "z^0"
    return integrate(f"{states_named(states).definition}; {moment}", **names)


def states_named(states: str) -> States:
    """The kind of state with this name."""
    if not isinstance(states, str) or states not in STATES:
        raise HaarError(f'The states must be "pure", "product", "entangled" or "real", not {shown(states)}.')
    return STATES[states]


def shadow_spread(states: str, **names: Any) -> Spread:
    """The exact mean and covariance, from the first and second moments. `X` must be bound to numbers."""
    mean, square, modulus = (shadow_moment(p, q, states, **names).value for p, q in ((1, 0), (2, 0), (1, 1)))
    # Subtracted before rounding, which would lose a small spread around a large mean.
    variance = complex(sp.expand(modulus - mean * sp.conjugate(mean))).real
    skew = complex(sp.expand(square - mean**2))
    covariance = np.array([[variance + skew.real, skew.imag], [skew.imag, variance - skew.real]]) / 2
    return Spread(complex(mean), covariance)


def shadow_points(states: str, samples: int, seed: int | None = None, **names: Any) -> Iterator[np.ndarray]:
    """Sampled values of z, in batches."""
    for batch in draw_batches(f"{states_named(states).definition}; z", samples=samples, seed=seed, **names):
        yield np.asarray(batch, dtype=complex).ravel()


def sampled_moments(
    batches: Iterator[np.ndarray], powers: Sequence[tuple[int, int]]
) -> list[tuple[complex, float]]:
    """For each (p, q), the mean of z^p z̄^q over the batches, and its standard error."""
    count, squares = 0, np.zeros(len(powers))
    origin, sums = np.zeros((2, len(powers)), complex)
    for z in batches:
        values = np.array([abs(z) ** (2 * p) if p == q else z**p * z.conj() ** q for p, q in powers])
        origin = origin if count else values.mean(axis=1)  # Squares about zero would cancel.
        values = values - origin[:, None]
        count += len(z)
        sums += values.sum(axis=1)
        squares += (abs(values) ** 2).sum(axis=1)
    variances = np.maximum(squares - abs(sums) ** 2 / count, 0) / max(count - 1, 1)
    return list(zip((origin + sums / count).tolist(), np.sqrt(variances / count).tolist(), strict=True))


def numerical_range(matrix: np.ndarray, directions: int = 180) -> np.ndarray:
    """Points around the boundary of the set of all ⟨ψ|X|ψ⟩: the outermost one in each direction."""
    check_limit(
        "work", directions * len(matrix) ** 3 // 1000, "The numerical range takes {} steps", "Lower d."
    )
    points = []
    for phase in np.exp(-2j * np.pi * (np.arange(directions) + 0.5) / directions):
        top = np.linalg.eigh(phase * matrix + (phase * matrix).conj().T)[1][:, -1]
        points.append(top.conj() @ matrix @ top)
    return np.array(points)


def shadow_density(eigenvalues: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The density of z over pure states, for a Hermitian matrix that is no multiple of the identity.

    It is the B-spline whose knots are the eigenvalues, each as often as it occurs: z is their mean with
    the weights |ψ₁|², …, which are uniform on a simplex.
    """
    from scipy.interpolate import BSpline  # On first use, since it is slow to load.

    low, width = eigenvalues.min(), np.ptp(eigenvalues)
    # Rounding makes equal what round-off has split, and the ends get their limits from within.
    knots, places = np.sort((eigenvalues - low) / width).round(12), (points - low) / width
    values = BSpline.basis_element(knots)(np.clip(places, 1e-13, 1 - 1e-13))
    return np.where((places >= 0) & (places <= 1), values, 0) * (len(knots) - 1) / width


def is_multiple_of_identity(eigenvalues: np.ndarray) -> bool:
    """Whether the eigenvalues of a Hermitian matrix are equal up to rounding."""
    return bool(np.ptp(eigenvalues) <= 1e-10 * abs(eigenvalues).max())


def is_hermitian(matrix: np.ndarray) -> bool:
    """Whether X = X† up to rounding, so that its shadow lies on the real line."""
    return bool(abs(matrix - matrix.conj().T).max() <= 1e-13 * abs(matrix).max())

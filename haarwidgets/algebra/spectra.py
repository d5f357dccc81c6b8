"""Eigenvalues and functions of matrices of floats. Arrays have the shape (samples, rows, columns)."""

from collections.abc import Callable

import numpy as np

from haarwidgets.errors import HaarError, Span

_ROUND_OFF = 1e-11
"""Relative to the largest entry. Less than this does not count as a departure from a symmetry."""
_NOISE = 1e-14
"""Relative to the largest eigenvalue. Less than this counts as 0."""
_WORST_CONDITION = 1e7


def eigenvalues(matrices: np.ndarray) -> np.ndarray:
    """A column: ascending if all are real, and else by their phases in (−π, π]."""
    if _hermitian(matrices):
        return np.linalg.eigvalsh(matrices)[:, :, None]
    values = _cleaned(np.linalg.eigvals(matrices))
    keys = np.where(values.imag.any(axis=1, keepdims=True), np.angle(values), values.real)
    return np.take_along_axis(values, np.lexsort((abs(values), keys)), axis=1)[:, :, None]


def singular_values(matrices: np.ndarray) -> np.ndarray:
    return np.linalg.svd(matrices, compute_uv=False)[:, :, None]


def entropy(matrices: np.ndarray) -> np.ndarray:
    """−tr(ρ log ρ), where 0 log 0 is 0."""
    values = np.linalg.eigvalsh(matrices)[:, :, None]
    if not _hermitian(matrices) or (values[:, 0] < -_ROUND_OFF * values[:, -1]).any():
        raise not_positive()
    return -(values * np.log(np.where(values > 0, values, 1))).sum(axis=1, keepdims=True)


def not_positive() -> HaarError:
    return HaarError(
        "entropy needs a Hermitian matrix with no negative eigenvalue, such as a density matrix."
    )


def real(values: np.ndarray) -> np.ndarray:
    """Values that are to be compared."""
    if (abs(values.imag) > _ROUND_OFF * max(abs(values).max(), 1)).any():
        raise not_real()
    return values.real


def not_real() -> HaarError:
    return HaarError("Only real numbers have a largest and a smallest. Take re(…) or abs(…) first.")


def exponential(matrices: np.ndarray) -> np.ndarray:
    from scipy.linalg import expm  # On first use, to keep the import of the package quick.

    return expm(matrices)


def logarithm(matrices: np.ndarray, of_zero: float | None = None) -> np.ndarray:
    """The principal logarithm. An eigenvalue 0 is refused, unless it is given a logarithm."""

    def log(values: np.ndarray) -> np.ndarray:
        if of_zero is None and not values.all():
            raise NoLogarithm
        return np.where(values == 0, of_zero or 0, np.log(np.where(values == 0, 1, values)))

    return _by_eigenvalues(matrices, log)


class NoLogarithm(HaarError):
    def __init__(self, span: Span | None = None) -> None:
        message = "A matrix with the eigenvalue 0 has no logarithm. For −tr(ρ log ρ), write entropy(ρ)."
        super().__init__(message, span)
        self.args = ()


def power(matrices: np.ndarray, exponent: np.ndarray) -> np.ndarray:
    """The principal power."""
    return _by_eigenvalues(matrices, lambda values: values ** exponent[:, 0])


def _by_eigenvalues(matrices: np.ndarray, function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    if _hermitian(matrices):
        values, vectors = np.linalg.eigh(matrices)
        inverse = vectors.conj().swapaxes(1, 2)
    else:
        values, vectors = np.linalg.eig(matrices)
        if np.linalg.cond(vectors).max() > _WORST_CONDITION:
            raise not_diagonalisable()
        inverse = np.linalg.inv(vectors)
    return (vectors * function(_cleaned(values))[:, None, :]) @ inverse


def not_diagonalisable() -> HaarError:
    return HaarError("A logarithm or a root is taken only of a matrix that can be diagonalised.")


def _cleaned(values: np.ndarray) -> np.ndarray:
    """Without round-off, which would else decide the branch at a negative number, or hide a 0."""
    noise = _NOISE * abs(values).max(axis=1, keepdims=True)
    real, imaginary = (np.where(abs(part) > noise, part, 0) for part in (values.real, values.imag))
    return real + 1j * imaginary + 0j


def _hermitian(matrices: np.ndarray) -> bool:
    gaps = abs(matrices - matrices.conj().swapaxes(1, 2)).max(axis=(1, 2))
    return bool((gaps <= _ROUND_OFF * abs(matrices).max(axis=(1, 2))).all())

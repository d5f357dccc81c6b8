"""What the samplers share: Gaussian matrices, and making their columns orthonormal."""

from __future__ import annotations

import numpy as np

_FEW_COLUMNS = 8


def gaussian(rng: np.random.Generator, shape: tuple[int, ...], real: bool) -> np.ndarray:
    """Independent centred Gaussians with E|g|² = 1."""
    if real:
        return rng.standard_normal(shape)
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] * np.sqrt(0.5)


def orthonormalised(matrices: np.ndarray) -> np.ndarray:
    """The Q of QR with a positive diagonal in R. Without that choice of phases, Q is not Haar."""
    if matrices.shape[-1] > _FEW_COLUMNS:
        q, r = np.linalg.qr(matrices)
        diagonal = np.diagonal(r, axis1=-2, axis2=-1)
        return q * (diagonal / abs(diagonal))[:, None, :]
    # Gram–Schmidt across the whole batch beats one LAPACK call for each small matrix.
    columns = np.ascontiguousarray(matrices.transpose(2, 1, 0))
    for k, column in enumerate(columns):
        column /= np.sqrt((column * column.conj()).real.sum(axis=0))
        later = columns[k + 1 :]
        later -= (later * column.conj()).sum(axis=1, keepdims=True) * column
    return columns.transpose(2, 1, 0)


def times_j(matrices: np.ndarray) -> np.ndarray:
    """J M for J = [[0, I], [−I, 0]]."""
    top, bottom = np.split(matrices, 2, axis=-2)
    return np.concatenate([bottom, -top], axis=-2)

"""Tell when a few samples dominate an estimate, so that its standard error means little."""

import math

import numpy as np

from haarwidgets.model import tree
from haarwidgets.model.notes import Note
from haarwidgets.model.tree import Node

_FEWEST_SAMPLES, _FEWEST_FOR_A_TAIL = 100, 1000
_FEW, _ROUND_OFF = 5, 1e-11
_HEAVY = 0.7
"""The k of a tail P(|x| > t) ~ t^(−1/k) from which on it is reported. The mean exists for k < 1."""

_UNRELIABLE = Note("A few samples dominate this estimate, so its standard error is unreliable. Take more.")
_NO_MEAN = Note("A few samples dominate this estimate: its mean may not exist, whatever the error bar says.")


class Tail:
    """The samples of one averaged quantity that are furthest from its typical value.

    Of a matrix it follows one sum of the entries, with weights that have no pattern.
    """

    def __init__(self, root: Node, samples: int) -> None:
        self._root, self._samples = root, samples
        self._centre: complex | None = None
        self._largest, self._total = np.zeros(0), 0.0

    def add(self, batch: np.ndarray) -> None:
        weights = np.cos(np.arange(batch[0].size) ** 2).reshape(batch.shape[1:])
        values = np.einsum("nij,ij->n", batch, weights)
        if self._centre is None:
            self._centre = complex(np.median(values.real), np.median(values.imag))
        distances = abs(values - self._centre)
        self._total += distances.sum()
        least = self._largest[-1] if len(self._largest) ** 2 > self._samples else 0
        far = distances[distances > max(least, _ROUND_OFF * max(abs(self._centre), 1))]
        self._largest = -np.sort(-np.concatenate([self._largest, far]))[: math.isqrt(self._samples) + 1]

    def note(self) -> Note | None:
        if self._samples < _FEWEST_SAMPLES or not len(self._largest):
            return None
        dominated = self._largest[:_FEW].sum() > self._total / 2
        if not any(map(_may_diverge, self._root.walk())):
            return _UNRELIABLE if dominated else None
        k = np.log(self._largest / self._largest[-1]).mean()  # Hill's estimator.
        return _NO_MEAN if dominated or (k > _HEAVY and self._samples >= _FEWEST_FOR_A_TAIL) else None


def _may_diverge(node: Node) -> bool:
    """A polynomial has a mean under every measure here."""
    divides = isinstance(node, tree.Power) and node.exponent < 0
    return bool(node.random) and (divides or isinstance(node, tree.Inverse | tree.GeneralPower | tree.Apply))

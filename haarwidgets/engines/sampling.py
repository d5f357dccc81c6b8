"""The sampling engine: the same tree on batches of random draws. It shares no mathematics with the others."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from haarwidgets.errors import HaarError
from haarwidgets.inputs.matrix_value import Expressions, MatrixValue
from haarwidgets.limits import check_limit, checkpoint
from haarwidgets.model import tree
from haarwidgets.model.tree import Node, Space, total

_BATCH_ENTRIES = 400_000
"""A batch holds about this many numbers over all nodes, whatever the number of samples."""

_FUNCTIONS: dict[Any, Any] = {"abs": np.abs, "exp": np.exp, "log": np.log, "pow": np.power}
_FUNCTIONS |= {
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.tan: np.tan,
    sp.sinh: np.sinh,
    sp.cosh: np.cosh,
    sp.tanh: np.tanh,
}
_FUNCTIONS |= {sp.arg: np.angle}


def _size(space: Space) -> int:
    return int(total(space))


class Sampler:
    """Draws values of an integrand in which everything is bound. Arrays are (samples or 1, rows, columns)."""

    def __init__(self, root: Node, samples: int) -> None:
        self.root = root
        nodes = list(root.walk())
        self.averages = [node for node in nodes if isinstance(node, tree.Average)]
        """The inner averages, innermost first."""
        sizes = {node: _size(node.rows + node.columns) for node in nodes}
        smaller = "Choose smaller sizes, or leave them symbolic and integrate exactly."
        check_limit("entries", max(sizes.values()), "One sample has a matrix with {} entries", smaller)
        check_limit("entries", sum(sizes.values()) / 20, "One sample counts as {} entries", smaller)
        each = sum(size + 4 for node, size in sizes.items() if node.random) or 1
        work = sum(size * (1 + _size(node.rows) // 16) + 4 for node, size in sizes.items() if node.random)
        passes = 2 * len(self.averages) + 2 if self.averages else 1
        fewer = "Take fewer samples, or smaller sizes."
        check_limit("sampling_work", work * samples * passes, "The samples take {} steps in all", fewer)
        self._batch = max(1, _BATCH_ENTRIES // each)

    def batches(self, samples: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Values of the integrand. Each inner average is first estimated from as many samples of its own."""
        known: dict[Node, np.ndarray] = {}
        for average in self.averages:
            values = self._draws(average.children[0], samples, rng, known)
            known[average] = reduce(np.add, (batch.sum(axis=0, keepdims=True) for batch in values)) / samples
        return self._draws(self.root, samples, rng, known)

    def _draws(
        self, root: Node, samples: int, rng: np.random.Generator, known: dict[Node, np.ndarray]
    ) -> Iterator[np.ndarray]:
        nodes = _needed(root, known)
        for done in range(0, samples, self._batch):
            checkpoint("Sampling", done, samples)
            count, values = min(self._batch, samples - done), dict(known)
            with np.errstate(all="ignore"):
                for node in nodes:
                    if node not in values:
                        values[node] = _value(node, values, rng, count)
            known.update((node, value) for node, value in values.items() if not node.random)
            if not np.isfinite(values[root]).all():
                raise HaarError(
                    "A sample is not finite: a division by zero, or an overflow. Change the integrand."
                )
            yield np.broadcast_to(values[root], (count, *values[root].shape[1:]))


def _needed(root: Node, known: Mapping[Node, np.ndarray]) -> list[Node]:
    nodes, wanted = list(root.walk()), {root}
    for node in reversed(nodes):
        if node in wanted and node not in known:
            wanted.update(node.children)
    return [node for node in nodes if node in wanted]


def _value(node: Node, values: Mapping[Node, np.ndarray], rng: np.random.Generator, count: int) -> np.ndarray:
    parts = [values[child] for child in node.children]
    rows, columns = _size(node.rows), _size(node.columns)
    match node:
        case tree.Random():
            return node.measure.draw(rng, count, rows, columns)
        case tree.Scalar():
            return _floats(Expressions.of(np.array([[node.value]], dtype=object)))
        case tree.Fixed():
            assert node.value is not None
            return _floats(node.value)
        case tree.Identity():
            return np.eye(rows)[None]
        case tree.Swap():
            half = _size(node.rows[: len(node.rows) // 2])
            return np.eye(rows).reshape(half, half, rows).swapaxes(0, 1).reshape(1, rows, rows)
        case tree.Selector():
            return np.eye(rows, columns, 1 - int(node.start))[None]
        case tree.Literal():
            return np.concatenate(np.broadcast_arrays(*parts), axis=1).reshape(-1, rows, columns)
        case tree.Sum():
            return reduce(np.add, parts)
        case tree.Product():
            return parts[0] @ parts[1]
        case tree.Kron():
            return reduce(_kron, parts, np.ones((1, 1, 1)))
        case tree.Power():
            return parts[0] ** float(node.exponent)
        case tree.Transpose():
            return parts[0].swapaxes(1, 2)
        case tree.Conjugate():
            return parts[0].conj()
        case tree.Vec():
            return parts[0].reshape(-1, rows, 1)
        case tree.Trace():
            split = [_size(space) for space in (node.before, node.traced, node.after)]
            return np.einsum("nakbcke->nabce", parts[0].reshape(-1, *split, *split)).reshape(
                -1, rows, columns
            )
        case tree.Block():
            i, j = (int(selector.start) - 1 if selector else 0 for selector in (node.left, node.right))
            return parts[0][:, i : i + rows, j : j + columns]
    assert isinstance(node, tree.Apply)
    return _applied(node, parts)


def _floats(given: MatrixValue) -> np.ndarray:
    try:
        return given.in_floats()[None]
    except TypeError:
        symbols = sorted({str(symbol) for entry in given.array.flat for symbol in entry.free_symbols})
        raise HaarError(
            f"Sampling needs numbers. Give a value to {', '.join(symbols) or 'each function'}."
        ) from None


def _kron(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """With the samples innermost, NumPy's loops are long, which is up to ten times as fast."""
    left, right = (np.ascontiguousarray(np.moveaxis(factor, 0, -1)) for factor in (left, right))
    blocks = left[:, None, :, None] * right[None, :, None, :]
    return np.moveaxis(blocks.reshape(len(left) * len(right), -1, blocks.shape[-1]), -1, 0)


def _applied(node: tree.Apply, parts: list[np.ndarray]) -> np.ndarray:
    if node.function == "norm":
        return np.linalg.norm(parts[0], axis=(1, 2), keepdims=True)
    if node.function == "det":
        return np.linalg.det(parts[0])[:, None, None]
    if node.function == "inv":
        try:
            return np.linalg.inv(parts[0])
        except np.linalg.LinAlgError:
            raise HaarError(
                "This matrix has no inverse: that would be a division by zero.", node.span
            ) from None
    if node.function not in _FUNCTIONS:
        raise HaarError(
            f"Sampling does not know the function {node.function}. Write it with exp, log and powers."
        )
    # Adding 0j turns an imaginary part of −0 into +0, which puts negative numbers on the principal branch.
    return _FUNCTIONS[node.function](*(part + 0j for part in parts))

"""The sampling engine: the same tree on batches of random draws. It shares no mathematics with the others."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import reduce

import numpy as np

from haarwidgets.algebra import spectra
from haarwidgets.errors import HaarError, NotPolynomialError
from haarwidgets.inputs.matrix_value import Expressions, MatrixValue
from haarwidgets.limits import check_limit, checkpoint
from haarwidgets.model import tree
from haarwidgets.model.columns import with_fewer_columns
from haarwidgets.model.copies import (
    is_nonlinear_in_partial_average,
    is_partial_average,
    with_sums_written_out,
    without_partial_averages,
)
from haarwidgets.model.notes import Note
from haarwidgets.model.polynomial import as_polynomial
from haarwidgets.model.tree import Node, Space, total

_BATCH_ENTRIES = 400_000
"""A batch holds about this many numbers over all nodes, whatever the number of samples."""

_COPIES = 64
"""The inner draws for an average over some names only, where that stands under a function."""
_BIASED = Note(
    f"An average over some names only stands under a function. It is replaced by the mean of {_COPIES} "
    "draws, which biases the estimate by an amount that the standard error leaves out."
)


def _size(space: Space) -> int:
    return int(total(space))


Watcher = Callable[[Node, np.ndarray], None]
"""Is shown each batch of each quantity that is averaged."""


class Sampler:
    """Draws values of an integrand in which everything is bound. Arrays are (samples or 1, rows, columns).

    With `mean_only`, it may draw another quantity that has the same mean.
    """

    def __init__(self, root: Node, samples: int, mean_only: bool = False) -> None:
        if mean_only and any(map(is_partial_average, root.walk())):
            with suppress(NotPolynomialError):
                root = as_polynomial(root)
        self.notes = [_BIASED] if is_nonlinear_in_partial_average(root) else []
        root = with_sums_written_out(without_partial_averages(root, _COPIES))
        self.root = root = with_fewer_columns(root)
        nodes = list(root.walk())
        self.averages = [node for node in nodes if isinstance(node, tree.Average)]
        """The inner averages, innermost first."""
        sizes = {node: _size(node.rows + node.columns) for node in nodes}
        smaller = "Choose smaller sizes, or leave them symbolic and integrate exactly."
        check_limit(
            "entries", max(sizes.values()), "One sample has a matrix with {} entries", smaller, times=4
        )
        check_limit(
            "entries", sum(sizes.values()), "The matrices of one sample have {} entries", smaller, times=20
        )
        each = sum(size + 4 for node, size in sizes.items() if node.random) or 1
        work = sum(size * (1 + _width(node) // 16) + 4 for node, size in sizes.items() if node.random)
        passes = 2 * len(self.averages) + 2 if self.averages else 1
        fewer = "Take fewer samples, or smaller sizes."
        check_limit("sampling_work", work * samples * passes, "The samples take {} steps in all", fewer)
        self._batch = max(1, _BATCH_ENTRIES // each)

    def batches(
        self, samples: int, rng: np.random.Generator, watch: Watcher | None = None
    ) -> Iterator[np.ndarray]:
        """Values of the integrand. Each inner average is first estimated from as many samples of its own."""
        known: dict[Node, np.ndarray] = {}
        for average in self.averages:
            values = self._draws(average.children[0], samples, rng, known, watch)
            known[average] = reduce(np.add, (batch.sum(axis=0, keepdims=True) for batch in values)) / samples
        return self._draws(self.root, samples, rng, known, watch)

    def _draws(
        self,
        root: Node,
        samples: int,
        rng: np.random.Generator,
        known: dict[Node, np.ndarray],
        watch: Watcher | None,
    ) -> Iterator[np.ndarray]:
        for done in range(0, samples, self._batch):
            checkpoint("Sampling", done, samples)
            count = min(self._batch, samples - done)
            batch = _evaluated(root, known, rng, count)
            if not np.isfinite(batch).all():
                raise HaarError(
                    "A sample is not finite: a division by zero, or an overflow. Change the integrand."
                )
            batch = np.broadcast_to(batch, (count, *batch.shape[1:]))
            if watch:
                watch(root, batch)
            yield batch


def _evaluated(root: Node, known: dict[Node, np.ndarray], rng: np.random.Generator, count: int) -> np.ndarray:
    """One batch. What is not random is added to `known`.

    A singular matrix has no logarithm, and yet ρ log ρ has a value. So log 0 is given two values in turn,
    and the batch must not depend on which.
    """
    nodes, values, singular = _needed(root, known), dict(known), dict[Node, np.ndarray]()
    with np.errstate(all="ignore"):
        for node in nodes:
            try:
                if node not in values:
                    values[node] = _value(node, values, rng, count)
            except spectra.NoLogarithm:
                values[node], singular[node] = (
                    spectra.logarithm(values[node.children[0]], k) for k in (0, 1)
                )
            except HaarError as error:
                error.span = error.span or getattr(node, "span", None)
                raise
        others = dict(singular)
        for node in nodes if singular else ():
            if node not in others and others.keys() & node.children:
                others[node] = _value(node, values | others, rng, count)
    if singular and not np.allclose(values[root], others[root], rtol=1e-7, atol=1e-9):
        raise spectra.NoLogarithm(getattr(next(iter(singular)), "span", None))
    known.update((node, value) for node, value in values.items() if not (node.random or node in others))
    return values[root]


def _width(node: Node) -> int:
    """Roughly the steps for each entry of a node."""
    sides = node.left.columns if isinstance(node, tree.Product) else min(node.rows, node.columns, key=_size)
    return _size(sides)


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
        case tree.Choice():
            return np.concatenate(parts)[node.measure.draw(rng, count, rows, columns)]
        case tree.Random():
            return node.measure.draw(rng, count, rows, columns)
        case tree.Scalar():
            return _floats(Expressions.of(np.array([[node.value]], dtype=object)))
        case tree.Fixed():
            assert node.value is not None
            return _floats(node.value)
        case tree.Identity():
            return np.eye(rows)[None]
        case tree.Form():
            return (np.eye(rows, k=rows // 2) - np.eye(rows, k=-rows // 2))[None]
        case tree.Wires():
            sizes = [int(size) for size in node.rows + node.columns]
            digits = np.indices(sizes, sparse=True)
            return reduce(np.multiply, (digits[a] == digits[b] for a, b in node.pairs), np.ones(())).reshape(
                1, rows, columns
            )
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
            return np.einsum("nkk->n", parts[0])[:, None, None]
        case tree.PartialTrace():
            for sizes in _factors_in_turn(node.space, node.traced):
                parts[0] = np.einsum("nakbcke->nabce", parts[0].reshape(-1, *sizes, *sizes))
            return parts[0].reshape(-1, rows, columns)
        case tree.PartialTranspose():
            for k in node.transposed:
                sizes = [
                    _size(space) for space in (node.space[:k], node.space[k : k + 1], node.space[k + 1 :])
                ]
                parts[0] = parts[0].reshape(-1, *sizes, *sizes).swapaxes(2, 5)
            return parts[0].reshape(-1, rows, columns)
        case tree.Block():
            i, j = (int(first or 1) - 1 for first in (node.first_row, node.first_column))
            return parts[0][:, i : i + rows, j : j + columns]
        case tree.Norm():
            return (
                abs(parts[0]) if node.matrix.scalar else np.linalg.norm(parts[0], axis=(1, 2), keepdims=True)
            )
        case tree.Determinant():
            return np.linalg.det(parts[0])[:, None, None]
        case tree.Inverse():
            try:
                return np.linalg.inv(parts[0])
            except np.linalg.LinAlgError:
                raise HaarError(
                    "This matrix has no inverse: that would be a division by zero.", node.span
                ) from None
    # Adding 0j turns an imaginary part of −0 into +0, which puts negative numbers on the principal branch.
    arguments = [part + 0j for part in parts]
    if isinstance(node, tree.GeneralPower):
        return np.power(*arguments)
    assert isinstance(node, tree.Apply)
    if node.function.numeric is None:
        raise HaarError(
            f"Sampling does not know the function {node.function.name}. Write it with exp, log and powers."
        )
    if not tree.of_whole_matrices(node):
        return node.function.numeric(*arguments)
    if not all(np.isfinite(part).all() for part in parts):
        return np.full((1, rows, columns), np.nan)
    return node.function.numeric(*parts)


def _factors_in_turn(space: Space, traced: tuple[int, ...]) -> Iterator[list[int]]:
    """For each factor to trace out, from the last: the sizes before it, of it, and after it."""
    factors = list(space)
    for k in sorted(traced, reverse=True):
        size = factors.pop(k)
        yield [_size(tuple(factors[:k])), int(size), _size(tuple(factors[k:]))]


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

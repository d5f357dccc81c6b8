"""Contract a network of arrays, of complex floats, of FLINT rationals or of exact polynomials."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import product

import numpy as np
from flint import fmpq, fmpq_mat

from haarwidgets.algebra.poly import ZERO, Monomial, Poly
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint

Operand = tuple[np.ndarray, Sequence[Hashable]]
"""An array with a label on each axis. A label that is not in the output is summed over."""
_Tensor = tuple[np.ndarray, list[Hashable]]

_FLINT_FROM, _SHORT_CHAIN, _FEW_MONOMIALS = 200, 6, 12


def contract(operands: Sequence[Operand], output: Sequence[Hashable]) -> np.ndarray:
    """The product of the arrays, summed over the labels that they share, with its axes as in `output`."""
    counts = Counter([*output, *(label for _, labels in operands for label in set(labels))])
    tensors = [_reduced(array, list(labels), counts) for array, labels in operands]
    wires_only = max(counts.values(), default=0) <= 2
    while wires_only and len(tensors) > _SHORT_CHAIN and len(fewer := _paired(tensors)) < len(tensors):
        tensors = fewer
    for places in _path(tensors, output):
        chosen = [tensors.pop(place) for place in sorted(places, reverse=True)]
        while len(chosen) > 1:
            left, right = chosen.pop(), chosen.pop()
            shared = [label for label in left[1] if label in right[1]]
            counts.subtract(shared)
            chosen.append(_joined_along(left, right, [label for label in shared if counts[label] > 1]))
        tensors += chosen
    array, labels = tensors[0]
    return array.transpose([labels.index(label) for label in output])


def _paired(tensors: list[_Tensor]) -> list[_Tensor]:
    """Multiply square neighbours in pairs, and equal pairs once, so that a power takes few products."""
    if any(array.ndim == 1 for array, _ in tensors):  # From a vector on, no two matrices need to meet.
        return tensors
    waiting: dict[Hashable, int] = {}
    pairs: dict[Hashable, list[tuple[_Tensor, _Tensor]]] = defaultdict(list)
    single = dict(enumerate(tensors))
    for place, (array, labels) in enumerate(tensors):
        for label in labels if array.ndim == 2 and array.shape[0] == array.shape[1] else ():
            other = waiting.setdefault(label, place)
            if other != place and other in single and len({*tensors[other][1], *labels}) == 3:
                first, own = single.pop(other), single.pop(place)
                pairs[id(first[0]), first[1].index(label), id(array), labels.index(label)].append(
                    (first, own)
                )
                break
    products = []
    for alike in pairs.values():
        array = _joined(*alike[0])[0]
        products += [(array, [k for k in a + b if (k in a) != (k in b)]) for (_, a), (_, b) in alike]
    return products + list(single.values())


def _path(tensors: Sequence[Operand], output: Sequence[Hashable]) -> Sequence[Sequence[int]]:
    if len(tensors) < 3:
        return [range(len(tensors))]
    import opt_einsum  # On first use, to keep the import of the package quick.

    letters: dict[Hashable, str] = {}

    def word(labels: Sequence[Hashable]) -> str:
        return "".join(letters.setdefault(label, opt_einsum.get_symbol(len(letters))) for label in labels)

    equation = ",".join(word(labels) for _, labels in tensors) + "->" + word(output)
    return opt_einsum.contract_path(equation, *(a.shape for a, _ in tensors), shapes=True, optimize="greedy")[
        0
    ]


def _reduced(array: np.ndarray, labels: list[Hashable], counts: Counter[Hashable]) -> _Tensor:
    """The diagonal where a label repeats, summed over the labels that occur nowhere else."""
    for label in [label for k, label in enumerate(labels) if label in labels[:k]]:
        first, second, *_ = (k for k, other in enumerate(labels) if other == label)
        array = np.diagonal(array, axis1=first, axis2=second)
        labels = [other for k, other in enumerate(labels) if k not in (first, second)] + [label]
    if alone := tuple(k for k, label in enumerate(labels) if counts[label] == 1):
        array = np.asarray(array.sum(axis=alone), dtype=array.dtype)
    return array, [label for label in labels if counts[label] > 1]


def _joined_along(left: _Tensor, right: _Tensor, kept: list[Hashable]) -> _Tensor:
    """A product for each value of the shared labels that are `kept` for later."""
    if not kept:
        return _joined(left, right)
    slices = [
        [
            (part[0, ...], [k for k in labels if k != kept[0]])
            for part in np.moveaxis(array, labels.index(kept[0]), 0)[:, None]
        ]
        for array, labels in (left, right)
    ]
    parts: list[_Tensor] = []
    for ours, theirs in zip(*slices, strict=True):
        parts.append(_joined_along(ours, theirs, kept[1:]))
        _check_entries(parts[0][0].size * len(slices[0]), left[0])
    return np.stack([array for array, _ in parts]), [kept[0], *parts[0][1]]


def _check_entries(count: int, operand: np.ndarray) -> None:
    room = 10 if operand.dtype != object else 1
    check_limit("entries", count, "A step of the calculation has {} entries", LESS_WORK, times=room)


def _joined(*pair: _Tensor) -> _Tensor:
    (left, ours), (right, theirs) = pair
    shared = [label for label in ours if label in theirs]
    before, after = ([label for label in labels if label not in shared] for labels in (ours, theirs))
    left = left.transpose([ours.index(label) for label in before + shared])
    right = right.transpose([theirs.index(label) for label in shared + after])
    shape = left.shape[: len(before)] + right.shape[len(shared) :]
    inner = math.prod(right.shape[: len(shared)])
    _check_entries(math.prod(shape), left)
    checkpoint()
    return _product(left.reshape(-1, inner), right.reshape(inner, -1)).reshape(shape), before + after


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    if left.dtype != object:
        return left @ right
    if isinstance(left.flat[0], fmpq):
        fractions = _in_flint(left, right)
        return np.fromiter(fractions.entries(), dtype=object).reshape(len(left), -1)
    if (
        left.size * right.shape[1] > _FLINT_FROM
        and (ours := _monomials(left))
        and (theirs := _monomials(right))
    ):
        return _product_by_monomials(left, ours, right, theirs)
    result = np.full((len(left), right.shape[1]), ZERO)
    for i, j in np.ndindex(result.shape):
        checkpoint()
        result[i, j] = Poly.sum(a * b for a, b in zip(left[i], right[:, j], strict=True))
    return result


def _in_flint(left: np.ndarray, right: np.ndarray) -> fmpq_mat:
    """The product of two matrices of fractions, unless it would keep FLINT from returning."""
    checkpoint()
    if (products := left.size * right.shape[1]) > _FLINT_FROM:
        digits = sum(digits_over_one_denominator(side.ravel(), len(right)) for side in (left, right.T))
        what = "Multiplying these matrices takes about {} operations on digits"
        check_limit("work", products * digits, what, "Give floats instead.", times=10_000)
    return fmpq_mat(*left.shape, list(left.flat)) * fmpq_mat(*right.shape, list(right.flat))


def digits_over_one_denominator(entries: Sequence[fmpq] | np.ndarray, width: int) -> float:
    """The digits of the first row of a matrix over its common denominator, which is how FLINT takes it."""
    row = entries[:width]
    common = math.lcm(*{int(number.q) for number in row})
    return (common.bit_length() + max(number.p.bit_length() for number in row)) * math.log10(2)


def _monomials(matrix: np.ndarray) -> list[Monomial]:
    """Those in its entries, such as 1, i and √2; none unless they are few and have rational coefficients."""
    found: dict[Monomial, object] = {}
    for entry in matrix.flat:
        found |= entry.terms
        if len(found) > _FEW_MONOMIALS or not all(isinstance(c, fmpq) for c in entry.terms.values()):
            return []
    return list(found) or [()]


def _product_by_monomials(
    left: np.ndarray, ours: list[Monomial], right: np.ndarray, theirs: list[Monomial]
) -> np.ndarray:
    """Each factor is a sum of monomials times matrices of fractions, which FLINT multiplies."""
    lefts, rights = (np.moveaxis(_coefficients(*side), 2, 0) for side in ((left, ours), (right, theirs)))
    sums: dict[Monomial, fmpq_mat] = defaultdict(lambda: fmpq_mat(len(left), right.shape[1]))
    for (m, a), (n, b) in product(zip(ours, lefts, strict=True), zip(theirs, rights, strict=True)):
        [(monomial, sign)] = (Poly({m: fmpq(1)}) * Poly({n: fmpq(1)})).terms.items()
        sums[monomial] += _in_flint(a, b) * sign
    polys = (
        Poly({monomial: c for monomial, c in zip(sums, coefficients, strict=True) if c})
        for coefficients in zip(*(matrix.entries() for matrix in sums.values()), strict=True)
    )
    return np.fromiter(polys, dtype=object).reshape(len(left), -1)


def _coefficients(matrix: np.ndarray, monomials: list[Monomial]) -> np.ndarray:
    zero = fmpq(0)
    numbers = (entry.terms.get(monomial, zero) for entry in matrix.flat for monomial in monomials)
    return np.fromiter(numbers, object).reshape(*matrix.shape, -1)

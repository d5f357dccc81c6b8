"""Contract a network of arrays, of complex floats, of FLINT rationals or of exact polynomials."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import product

import numpy as np
from flint import fmpq, fmpq_mat

from haarwidgets.algebra.heights import check_denominator, common_form, is_doubtful
from haarwidgets.algebra.poly import ZERO, Monomial, Poly
from haarwidgets.limits import LESS_WORK, check_limit
from haarwidgets.work import explore, paced, spend

Operand = tuple[np.ndarray, Sequence[Hashable]]
"""An array with a label on each axis. A label occurs twice, or once and in the output."""
_Tensor = tuple[np.ndarray, list[Hashable]]

_FLINT_FROM, _SHORT_CHAIN, _FEW_MONOMIALS = 200, 6, 12
_BITS_OF_A_STEP, _PER_CANCELLING = 6400, 50
_WHAT = "Multiplying the fixed matrices"


def contract(operands: Sequence[Operand], output: Sequence[Hashable]) -> np.ndarray:
    tensors = [_traced(array, list(labels)) for array, labels in operands]
    while len(tensors) > _SHORT_CHAIN and len(fewer := _paired(tensors)) < len(tensors):
        tensors = fewer
    for places in _path(tensors, output):
        chosen = [tensors.pop(place) for place in sorted(places, reverse=True)]
        while len(chosen) > 1:
            chosen.append(_joined(chosen.pop(), chosen.pop()))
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
    for alike in paced(pairs.values()):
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


def _traced(array: np.ndarray, labels: list[Hashable]) -> _Tensor:
    for label in [label for k, label in enumerate(labels) if label in labels[:k]]:
        first, second = (k for k, other in enumerate(labels) if other == label)
        if isinstance(array.flat[0], fmpq):
            common_form(array.diagonal(0, first, second).reshape(-1, array.shape[first])[0].tolist())
        array = np.asarray(np.trace(array, axis1=first, axis2=second), dtype=array.dtype)
        labels = [other for other in labels if other != label]
    return array, labels


def _joined(*pair: _Tensor) -> _Tensor:
    (left, ours), (right, theirs) = pair
    shared = [label for label in ours if label in theirs]
    before, after = ([label for label in labels if label not in shared] for labels in (ours, theirs))
    left = left.transpose([ours.index(label) for label in before + shared])
    right = right.transpose([theirs.index(label) for label in shared + after])
    shape = left.shape[: len(before)] + right.shape[len(shared) :]
    inner = math.prod(right.shape[: len(shared)])
    room = 10 if left.dtype != object else 1
    check_limit(
        "entries", math.prod(shape) / room, "A step of the calculation counts as {} entries", LESS_WORK
    )
    return _product(left.reshape(-1, inner), right.reshape(inner, -1)).reshape(shape), before + after


def product_steps(kind: type, multiplications: float, entries: float) -> float:
    """The work of one product of arrays of numbers, whose `kind` is `complex`, `fmpq` or `Poly`."""
    if kind is complex:
        return multiplications / 2000
    return multiplications / 200 + entries if kind is fmpq else multiplications / 50 + 5 * entries


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    steps, entries = left.size * right.shape[1], left.size + right.size
    if left.dtype != object:
        spend(product_steps(complex, steps, entries), _WHAT)
        return left @ right
    if isinstance(left.flat[0], fmpq):
        spend(product_steps(fmpq, steps, entries), _WHAT)
        _admit_lengths(left[:, :, None], right[:, :, None])
        fractions = fmpq_mat(*left.shape, list(left.flat)) * fmpq_mat(*right.shape, list(right.flat))
        return np.fromiter(fractions.entries(), dtype=object).reshape(len(left), -1)
    if steps > _FLINT_FROM and (ours := _monomials(left)) and (theirs := _monomials(right)):
        spend(product_steps(Poly, steps, entries) * max(1, len(ours) * len(theirs) / 4), _WHAT)
        return _product_by_monomials(left, ours, right, theirs)
    explore(4 * steps, _WHAT)
    result = np.full((len(left), right.shape[1]), ZERO)
    for i, j in np.ndindex(result.shape):
        result[i, j] = Poly.sum(a * b for a, b in zip(left[i], right[:, j], strict=True))
    return result


def _admit_lengths(left: np.ndarray, right: np.ndarray) -> None:
    """What long numbers add to a product. The last axis holds the coefficient of each monomial.

    FLINT puts each row on the left and each column on the right over a common denominator.
    """
    (ours, our_bits), (theirs, their_bits) = (
        max(common_form(lines[k].ravel().tolist()) for k in {0, len(lines) // 2, len(lines) - 1})
        for lines in (left, right.swapaxes(0, 1))
    )
    check_denominator(ours * theirs)
    operations = len(left) * right.shape[1] * (len(right) + _PER_CANCELLING) * left.shape[2] * right.shape[2]
    steps = operations * ((our_bits + their_bits) / _BITS_OF_A_STEP) ** 1.5
    if is_doubtful(ours * theirs):
        explore(4 * steps, _WHAT)  # Dearly, since the linking before it has used part of the second.
    else:
        spend(steps, _WHAT)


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
    stacks = _coefficients(left, ours), _coefficients(right, theirs)
    _admit_lengths(*stacks)
    lefts, rights = (
        [fmpq_mat(*layer.shape, list(layer.flat)) for layer in np.moveaxis(stack, 2, 0)] for stack in stacks
    )
    sums: dict[Monomial, fmpq_mat] = defaultdict(lambda: fmpq_mat(len(left), right.shape[1]))
    for (m, a), (n, b) in product(zip(ours, lefts, strict=True), zip(theirs, rights, strict=True)):
        [(monomial, sign)] = (Poly({m: fmpq(1)}) * Poly({n: fmpq(1)})).terms.items()
        sums[monomial] += a * b if sign == 1 else -a * b
    polys = (
        Poly({monomial: c for monomial, c in zip(sums, coefficients, strict=True) if c})
        for coefficients in zip(*(matrix.entries() for matrix in sums.values()), strict=True)
    )
    return np.fromiter(polys, dtype=object).reshape(len(left), -1)


def _coefficients(matrix: np.ndarray, monomials: list[Monomial]) -> np.ndarray:
    zero = fmpq(0)
    numbers = (entry.terms.get(monomial, zero) for entry in matrix.flat for monomial in monomials)
    return np.fromiter(numbers, object).reshape(*matrix.shape, -1)

"""The plain functions: Weingarten values, characters and monomial integrals, with their input checked."""

import numbers
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, TypeAlias

import sympy as sp

from haarwidgets.algebra.ratio import Number, to_sympy
from haarwidgets.combinatorics import characters, partitions
from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.scalars import as_scalar
from haarwidgets.limits import check_limit, checkpoint, deadline, limits
from haarwidgets.measures.measure import Entry, positive_integer
from haarwidgets.measures.orthogonal import Orthogonal
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.measures.symplectic import Symplectic
from haarwidgets.measures.unitary import Unitary

Size: TypeAlias = int | sp.Expr
Indices = Sequence[int]

_GROUPS: dict[str, type[PairingMeasure]] = {
    "unitary": Unitary,
    "orthogonal": Orthogonal,
    "symplectic": Symplectic,
}


def weingarten(cycle_type: Iterable[int], d: Size, group: Any = "unitary") -> sp.Expr:
    """The Weingarten function of a cycle type: exact for every integer d, or a formula for large enough d.

    >>> weingarten((2,), sp.Symbol("d"))
    -1/(d*(d - 1)*(d + 1))
    >>> weingarten((1, 1, 1), 2)
    17/144

    `group` is "unitary", "orthogonal" or "symplectic". For the last two, the partition is a coset type.
    """
    shape = _partition(cycle_type, any_order=True)
    measure, size = _group(group), checked_size(d)
    if measure.twisted and size is not None and size % 2:
        raise HaarError(f"The symplectic group needs an even d, the number of rows, not {size}.")
    return in_terms_of(measure.weight(shape, size), d)


@deadline()
def weingarten_table(n: int, d: Size, group: Any = "unitary") -> dict[Partition, sp.Expr]:
    """`weingarten` for every cycle type of n.

    >>> weingarten_table(2, 3)
    {(2,): -1/24, (1, 1): 1/8}
    """
    (n,) = _integers([n], "n", least=0)
    check_limit("order", n, "n is {}", "Choose a smaller n.")
    table: dict[Partition, sp.Expr] = {}
    for shape in partitions.partitions(n):
        checkpoint("Weingarten functions", len(table), len(partitions.partitions(n)))
        table[shape] = weingarten(shape, d, group)
    return table


def weingarten_leading(cycle_type: Iterable[int], group: Any = "unitary") -> tuple[int, int]:
    """The power of d that Wg must be multiplied by to have a limit, and that limit."""
    shape = _partition(cycle_type, any_order=True)
    limit = partitions.moebius(shape)
    return 2 * sum(shape) - len(shape), abs(limit) if _group(group).twisted else limit


@deadline()
def integrate_indices(
    I: Indices, J: Indices, I2: Indices, J2: Indices, d: Size, group: Any = "unitary"
) -> sp.Expr:
    """The Haar average of U[I₁,J₁] U[I₂,J₂] … times the conjugates of U[I2₁,J2₁] U[I2₂,J2₂] …

    >>> integrate_indices([1, 2], [1, 2], [1, 2], [2, 1], 3)
    -1/24
    >>> integrate_indices([1, 1, 2, 2], [1, 2, 1, 2], [], [], 3, "orthogonal")
    -1/30

    Indices count from 1. A formula in a symbolic d is right from the largest index on.
    """
    measure = _group(group)
    if measure.twisted:
        raise HaarError('For the symplectic group, write the entries out: integrate("M ~ Symplectic(d); …").')
    exponents: Counter[Entry] = Counter()
    for entry, count in monomial_exponents(I, J, I2, J2, d).items():
        exponents[entry._replace(conjugated=False) if measure.real else entry] += count
    return in_terms_of(measure.moment(exponents, checked_size(d)), d)


@deadline()
def character(partition: Iterable[int], cycle_type: Iterable[int] | None = None) -> int:
    """An irreducible character of the symmetric group; without a cycle type, its dimension.

    >>> character((2, 1)), character((2, 1), (3,))
    (2, -1)
    """
    shape = _partition(partition)
    if cycle_type is None:
        return partitions.dimension(shape)
    cycles = _partition(cycle_type, any_order=True)
    if sum(shape) != sum(cycles):
        raise HaarError(
            f"The partition sums to {sum(shape)} and the cycle type to {sum(cycles)}. Make them equal."
        )
    return characters.character(shape, cycles)


def schur_at_one(partition: Iterable[int], d: Size) -> sp.Expr:
    """The Schur polynomial at d ones: the dimension of an irreducible representation of U(d).

    >>> schur_at_one((2, 1), 3)
    8
    """
    shape = _partition(partition)
    checked_size(d)
    factors = [d + sp.Integer(column - row) for row, column in partitions.cells(shape)]
    return sp.Mul(sp.Rational(1, partitions.hook_product(shape)), *factors)


def cycle_type(permutation: Any) -> Partition:
    """The cycle type of a list of images, counted from 0 or 1, or of a SymPy `Permutation`.

    >>> cycle_type([2, 3, 1, 4])
    (3, 1)
    """
    images = _integers(getattr(permutation, "array_form", permutation), "A permutation", least=0)
    first = min(images, default=0)
    if first > 1 or sorted(images) != list(range(first, first + len(images))):
        raise HaarError(f"{shown(images)} is no permutation. List each of 1, …, n or of 0, …, n − 1 once.")
    return partitions.cycle_type([image - first for image in images])


def multinomial_beta(p: Iterable[Any]) -> sp.Expr:
    """Γ(p₁) … Γ(p_d) / Γ(p₁ + … + p_d).

    >>> multinomial_beta([2, 1, 1])
    1/6
    """
    values = _listed(p)
    if not values or not all(isinstance(value, numbers.Real | sp.Expr) for value in values):
        raise HaarError(
            f"multinomial_beta takes a list of positive numbers or SymPy expressions, not {shown(p)}."
        )
    values = [as_scalar(value, "An argument") for value in values]
    if any(value.is_positive is False for value in values):
        raise HaarError(f"multinomial_beta takes positive numbers, not {shown(p)}.")
    total = sum(value for value in values if value.is_Number)
    check_limit("digits", total, "The Gamma function of the sum has over {} digits", "Use smaller numbers.")
    return sp.Mul(*map(sp.gamma, values)) / sp.gamma(sp.Add(*values))


def conjugate_partition(partition: Iterable[int]) -> Partition:
    """The partition with rows and columns exchanged.

    >>> conjugate_partition((3, 1))
    (2, 1, 1)
    """
    return partitions.conjugate(_partition(partition))


def class_size(partition: Iterable[int]) -> int:
    """The number of permutations with this cycle type.

    >>> class_size((2, 1, 1))
    6
    """
    return partitions.class_size(_partition(partition, any_order=True))


def binary_partition(partition: Iterable[int]) -> tuple[int, ...]:
    """The rim of the Young diagram from its bottom left corner: 1 for a step right, 0 for a step up.

    >>> binary_partition((3, 1))
    (1, 0, 1, 1, 0)
    """
    return partitions.binary_form(_partition(partition))


def checked_size(d: Size) -> int | None:
    """`d` as the measures take it: None if it is symbolic."""
    symbolic = isinstance(d, sp.Expr) and d.free_symbols and not d.is_Matrix
    return None if symbolic else positive_integer(d, "d")


def in_terms_of(value: Number, d: Size) -> sp.Expr:
    """A measure's answer in SymPy, in the caller's `d`."""
    return to_sympy(value, [d])


def monomial_exponents(I: Indices, J: Indices, I2: Indices, J2: Indices, d: Size) -> Counter[Entry]:
    """The monomial that four multi-indices describe."""
    exponents: Counter[Entry] = Counter()
    for conjugated, names, pair in ((False, ("I", "J"), (I, J)), (True, ("I2", "J2"), (I2, J2))):
        rows, columns = (
            _integers(indices, f"Indices count from 1, so {name}", least=1)
            for name, indices in zip(names, pair, strict=True)
        )
        if len(rows) != len(columns):
            raise HaarError(
                f"{names[0]} has {len(rows)} indices and {names[1]} has {len(columns)}. "
                "Give one row and one column for each factor."
            )
        largest = max(rows + columns, default=1)
        if largest > (checked_size(d) or largest):
            raise HaarError(f"There is no index {shown(largest)} at d = {d}. Raise d, or lower the index.")
        exponents.update(Entry(conjugated, *cell) for cell in zip(rows, columns, strict=True))
    check_limit("degree", exponents.total(), "The monomial has degree {}", "Lower the exponents.")
    return exponents


def _group(group: Any) -> PairingMeasure:
    name = group.__name__ if isinstance(group, type) else group
    if not isinstance(name, str) or name.lower() not in _GROUPS:
        raise HaarError(f'The group must be "unitary", "orthogonal" or "symplectic", not {shown(group)}.')
    return _GROUPS[name.lower()](2)


def _listed(values: Any) -> list[Any] | None:
    items = list(islice(values, int(min(limits.terms, 10**18)) + 1)) if isinstance(values, Iterable) else None
    check_limit("terms", len(items or ()), "The list has {} items or more", "Give a shorter one.")
    return items


def _integers(values: Any, what: str, least: int) -> list[int]:
    items = _listed(values)
    if items is None or any(
        isinstance(k, bool) or not isinstance(k, numbers.Integral) or k < least for k in items
    ):
        raise HaarError(f"{what} must be given as integers from {least} up, not {shown(values)}.")
    return [int(k) for k in items]


def _partition(parts: Iterable[int], any_order: bool = False) -> Partition:
    listed = _integers(parts, "A partition", least=0)
    if not any_order and listed != sorted(listed, reverse=True):
        raise HaarError(f"The parts of {shown(parts)} must be in descending order.")
    check_limit("degree", sum(listed), "The partition sums to {}", "Choose a smaller one.")
    return partitions.joined(*filter(None, listed))

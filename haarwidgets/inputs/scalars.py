"""The scalars that keywords bind, checked and put in one form."""

import numbers
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
import sympy as sp

from haarwidgets.algebra.guards import NOT_FINITE, digits_in
from haarwidgets.errors import HaarError, shown
from haarwidgets.limits import check_limit

_MATRICES = (list, tuple, sp.MatrixBase, sp.MatrixExpr)


def is_matrix(value: Any) -> bool:
    return isinstance(value, _MATRICES) or getattr(value, "ndim", 0) > 0 or is_quantum_object(value)


def is_quantum_object(value: Any) -> bool:
    """Whether a value is an operator, a state or a gate of QuTiP or Qiskit, which are never imported."""
    kind = type(value)
    return (hasattr(kind, "full") and hasattr(kind, "dag")) or (
        hasattr(kind, "__array__") and hasattr(value, "num_qubits")
    )


def as_scalar(value: Any, name: str) -> sp.Expr:
    """A number or a SymPy expression. Texts are refused, since they would have to be evaluated."""
    scalar = in_sympy(value, name)
    what = f"{name} has {{}} parts"
    parts_of([scalar], name, lambda count: check_limit("terms", count, what, "Shorten it.", times=1 / 10))
    check_digits(digits_in(scalar), name)
    return scalar


def in_sympy(value: Any, name: str) -> sp.Expr:
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        return value
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        return in_sympy(value.item(), name) if value.dtype == object else _number(value.item(), name)
    return _number(value, name)


def _number(value: Any, name: str) -> sp.Expr:
    if isinstance(value, Decimal) and value.is_finite():
        check_limit("digits", abs(value.adjusted()), f"{name} has {{}} digits")
        value = Fraction(value)
    if isinstance(value, numbers.Rational):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Complex):
        return sp.Float(value.real) + sp.I * sp.Float(value.imag) if value.imag else sp.Float(value.real)
    raise HaarError(f"{name} must be a number or a SymPy expression, not {shown(value)}.")


def levels(values: Sequence[sp.Basic], admit: Callable[[int], None]) -> Iterator[Sequence[sp.Basic]]:
    """The parts of some expressions, a level at a time, which is ten times as fast as SymPy's walks.

    A shared part comes as often as it is used. Before a level is made, `admit` gets the count with it.
    """
    count = len(values)
    while values:
        yield values
        below = list(filter(None, map(attrgetter("args"), values)))
        admit(count := count + sum(map(len, below)))
        values = list(chain.from_iterable(below))


def parts_of(values: Sequence[sp.Basic], name: str, admit: Callable[[int], None]) -> Counter[type]:
    """How many parts of each class some finite expressions have."""
    kinds = Counter[type]()
    for depth, level in enumerate(levels(values, admit), 1):
        check_limit("nesting", depth, f"{name} nests at least {{}} deep", "Simplify it.")
        kinds.update(map(type, level))
    if NOT_FINITE.intersection(kinds):
        raise HaarError(f"{name} is not finite. Give it a finite value.")
    return kinds


def check_digits(digits: float, name: str) -> None:
    check_limit("digits", digits, f"{name} has {{}} digits", "Use a smaller number.")

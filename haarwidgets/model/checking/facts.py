"""Check that a given matrix is what its declaration says."""

from collections.abc import Callable

import numpy as np
import sympy as sp

from haarwidgets.errors import HaarError, Span
from haarwidgets.inputs.matrix_value import Expressions, MatrixValue
from haarwidgets.model.kinds import Fact, Kind, Sizes
from haarwidgets.syntax import nodes as n

_ROUND_OFF, _EXACT = 1e-7, 1e-14
"""The error that passes in floats, which may have been printed to eight digits, and in exact entries."""

_DEFECTS: dict[Fact, Callable[[np.ndarray], np.ndarray]] = {
    Fact.HERMITIAN: lambda a: (a - a.conj().T) / (abs(a).max() or 1),
    Fact.REAL: lambda a: a.imag / (abs(a).max() or 1),
    Fact.ISOMETRIC: lambda a: a.conj().T @ a - np.eye(a.shape[1]),
    Fact.IDEMPOTENT: lambda a: a @ a - a,
    Fact.INVOLUTIVE: lambda a: a @ a - np.eye(len(a)),
    Fact.POSITIVE: lambda a: np.minimum(np.linalg.eigvalsh(a), 0),
}
"""For each fact, what vanishes where it holds."""


def tolerance(inexact: bool, size: int = 1) -> float:
    return _ROUND_OFF if inexact else _EXACT * (size + 4)


def check_value(
    name: str, value: MatrixValue, kind: Kind, trace: sp.Expr | None, span: Span, declared: bool = True
) -> None:
    """Refuse a value that breaks a fact of its kind, and name that fact."""
    if (broken := _broken_fact(value, kind, trace)) is None:
        return
    if declared:
        cause = f"{name} is declared {kind.name}, but its value is not"
        remedy = "Declare it as a Matrix instead."
    else:
        cause = f"{name} is not averaged over, so it is a fixed {kind.description}, but its value is not"
        remedy = f"Declare it, as in {name} : {'Vector' if kind.sizes is Sizes.VECTOR else 'Matrix'}(d)."
    raise HaarError(f"{cause}: it breaks “{broken.replace('A', name)}”. {remedy}", span)


def _broken_fact(value: MatrixValue, kind: Kind, trace: sp.Expr | None) -> str | None:
    if not kind.facts:
        return None
    if Fact.HERMITIAN in kind.facts and not value.floats and not value.is_hermitian():
        return Fact.HERMITIAN.value
    if kind.facts == {Fact.HERMITIAN} and not value.floats:
        return None
    array = _in_floats(value)
    most = tolerance(value.floats or getattr(value, "holds_floats", False), len(array))
    if kind.sizes is not Sizes.RECTANGULAR and array.shape[1] != (
        1 if kind.sizes is Sizes.VECTOR else len(array)
    ):
        return "A is a column" if kind.sizes is Sizes.VECTOR else "A is square"
    for fact, defect in _DEFECTS.items():
        if (
            fact in kind.facts
            and (value.numeric or fact is not Fact.POSITIVE)
            and abs(defect(array)).max() > most
        ):
            return fact.value
    if trace is not None and trace.is_number and abs(array.trace() - int(trace)) > most * max(int(trace), 1):
        return f"the trace of A is {trace}"
    return None


def rank_of_projector(name: str, value: MatrixValue, span: Span) -> int:
    if rank := round(_in_floats(value).trace().real):
        return rank
    raise HaarError(f"{name} is zero, but a projector here has a rank from 1 up.", span)


def _in_floats(value: MatrixValue) -> np.ndarray:
    """The entries, with each symbol at a number that has no special property but those assumed of it."""
    if not isinstance(value, Expressions) or value.numeric:
        return value.in_floats()
    unknowns = sorted(value.symbols, key=str)
    numbers = {
        s: sp.Rational(3 + k, 11 + 3 * k) * (1 if s.is_real else 1 + sp.I / 3)
        for k, s in enumerate(unknowns)
        if isinstance(s, sp.Symbol)
    }
    try:
        return value.mapped(lambda entry: entry.xreplace(numbers)).in_floats()
    except TypeError:
        raise HaarError(
            "A matrix with such entries cannot be checked against its kind. Declare it as a Matrix."
        ) from None


def is_assumed_pure(name: str, program: n.Program) -> bool:
    """Whether the text assumes tr(ρ²) = 1, which makes a density matrix a projector."""
    for assumption in program.assumptions:
        match assumption.left.bare(), assumption.right.bare():
            case n.Call(n.Word("tr"), [argument]), n.Number("1"):
                match argument.bare():
                    case n.Power(n.Name(base), exponent) if base == name:
                        if isinstance(power := exponent.bare(), n.Number) and power.digits == "2":
                            return True
                    case n.Product([n.Name(first), n.Name(second)]) if first == second == name:
                        return True
    return False

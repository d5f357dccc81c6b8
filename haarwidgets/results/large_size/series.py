"""The expansion of a formula for a large size. Traces, entries and other sizes are held fixed."""

from collections.abc import Iterator, Mapping

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from haarwidgets.algebra import operators as op
from haarwidgets.errors import HaarError
from haarwidgets.results.large_size.powers import Series, series_of
from haarwidgets.results.printing.text import text

_HELD = (sp.Trace, MatrixElement, op.Contraction, op.SquaredNorm, sp.KroneckerDelta)
"""The scalars that are held fixed, although their matrices grow."""


def expansion(
    value: sp.Expr, size: sp.Symbol, order: int, outward: Mapping[sp.Symbol, sp.Expr] | None = None
) -> sp.Expr:
    """`value` up to O(size^−order). A scalar carries that O term unless it is exact; a matrix never does.

    `outward` says what the size stands for, if that is a power such as 2^n.
    """
    if outward and value.is_Matrix:
        return expansion(value, size, order).xreplace(outward)
    if isinstance(value, sp.MatrixBase):
        entries = {entry: _summed(powers_of(entry, size, order)[0], size) for entry in set(value)}
        return value.applyfunc(entries.__getitem__)
    if isinstance(value, sp.MatrixExpr):
        terms = []
        for coefficient, matrices in matrix_terms(value):
            if len(matrices) == 1 and isinstance(matrices[0], sp.MatrixBase) and matrices[0].has(size):
                terms.append(expansion(coefficient * matrices[0], size, order))
                continue
            for matrix in matrices:
                check_fixed(matrix, size)
            if powers := powers_of(coefficient, size, order)[0]:
                terms.append(sp.MatMul(_summed(powers, size), *matrices))
        return sp.MatAdd(*terms) if len(terms) > 1 else terms[0] if terms else sp.ZeroMatrix(*value.shape)
    powers, exact = powers_of(value, size, order)
    summed, large = (part.xreplace(outward or {}) for part in (_summed(powers, size), size))
    rest = [] if exact else [sp.Order(large**-order, (*large.free_symbols, sp.oo))]
    # Evaluating this sum would make SymPy take limits of traces.
    parts = [part for part in (*sp.Add.make_args(summed), *rest) if part != 0]
    return sp.Add(*parts, evaluate=not (outward or value.has(sp.MatrixExpr, sp.Function)))


def for_large(value: sp.Expr, size: sp.Symbol) -> sp.Expr:
    """`value` with min(k, size) as k."""
    least = (own for own in value.atoms(sp.Min) if size in own.args)
    rests = {own: sp.Min(*(k for k in own.args if k != size)) for own in least}
    return value.xreplace({own: rest for own, rest in rests.items() if not rest.has(size)})


def matrix_terms(value: sp.MatrixExpr) -> Iterator[tuple[sp.Expr, list[sp.MatrixExpr]]]:
    """The scalar coefficient and the matrix factors of each term."""
    for term in value.args if isinstance(value, sp.MatAdd) else [value]:
        yield term.as_coeff_matrices() if isinstance(term, sp.MatMul) else (sp.S.One, [term])


def check_fixed(part: sp.Basic, size: sp.Symbol) -> None:
    """Refuse a matrix or trace that holds the size as a number, and not only as the length of a side."""
    if _varies(part, size):
        raise HaarError(
            f"{text(part)} changes with {size}, so it cannot be held fixed. Give its matrices values."
        )


def _varies(part: sp.Basic, size: sp.Symbol) -> bool:
    if isinstance(part, sp.MatrixSymbol | sp.Identity | op.Wiring | op.Selection | op.SymplecticForm):
        return False
    if isinstance(part, sp.KroneckerDelta | sp.ZeroMatrix):
        return False
    if isinstance(part, MatrixElement | op.PartialTrace):
        return _varies(part.args[0], size)
    if isinstance(part, op.Contraction | op.MatrixContraction):
        return any(_varies(matrix, size) for matrix, _, _ in part.network().factors)
    if isinstance(part, sp.MatrixBase):
        return any(_varies(entry, size) for entry in part.values())
    return part == size or any(_varies(argument, size) for argument in part.args)


def _summed(powers: dict[sp.Expr, sp.Expr], size: sp.Symbol) -> sp.Expr:
    return sp.Add(*(coefficient * size**power for power, coefficient in powers.items()))


def powers_of(value: sp.Expr, size: sp.Symbol, order: int) -> tuple[dict[sp.Expr, sp.Expr], bool]:
    """The coefficients of the powers above −order, and whether they are all there is."""
    stand_ins = stand_ins_for(value, size)

    def enough(series: Series) -> bool:
        if unknown := sorted(map(str, sp.Tuple(*series.terms, series.error).free_symbols)):
            raise HaarError(f"The powers of {size} depend on {unknown[0]}. Give it a value with .at(…).")
        return bool(series.error <= -order)

    series = series_of(value.xreplace(stand_ins), size, enough, max(order, 0) + 2)
    held = {stand_in: part for part, stand_in in stand_ins.items()}
    kept = {power: c.xreplace(held) for power, c in series.terms.items() if power > -order}
    return kept, series.error.is_infinite and len(kept) == len(series.terms)


def stand_ins_for(value: sp.Expr, size: sp.Symbol) -> dict[sp.Expr, sp.Dummy]:
    """A plain symbol for each trace, norm, entry and delta."""
    stand_ins = {}
    for part in value.atoms(*_HELD):
        check_fixed(part, size)
        if part.has(size) and not part.has(sp.MatrixSymbol, sp.KroneckerDelta):
            raise HaarError(f"{text(part)} has no formula in {size}. Give {size} a value.")
        stand_ins[part] = sp.Dummy(nonnegative=True) if isinstance(part, op.SquaredNorm) else sp.Dummy()
    return stand_ins

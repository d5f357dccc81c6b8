"""The expansion of a formula for a large size. Traces, entries and other sizes are held fixed."""

from collections import defaultdict
from collections.abc import Iterator

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from haarwidgets.algebra import operators as op
from haarwidgets.errors import HaarError
from haarwidgets.limits import checkpoint
from haarwidgets.results.printing.text import text

Series = dict[sp.Expr, sp.Expr]
"""The coefficient of each power of the size."""

HELD = (sp.Trace, MatrixElement, op.Contraction, op.SquaredNorm, sp.KroneckerDelta)
"""The scalars that are held fixed, although their matrices grow."""


def expansion(value: sp.Expr, size: sp.Symbol, order: int) -> sp.Expr:
    """`value` up to O(size^−order). A scalar carries that O term unless it is exact; a matrix never does."""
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
    rest = [] if exact else [sp.Order(size**-order, (size, sp.oo))]
    # Evaluating this sum would make SymPy take limits of traces.
    parts = [part for part in (*sp.Add.make_args(_summed(powers, size)), *rest) if part != 0]
    return sp.Add(*parts, evaluate=not value.has(sp.MatrixExpr, sp.Function))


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


def _summed(powers: Series, size: sp.Symbol) -> sp.Expr:
    return sp.Add(*(coefficient * size**power for power, coefficient in powers.items()))


def powers_of(value: sp.Expr, size: sp.Symbol, order: int) -> tuple[Series, bool]:
    """The powers above −order, and whether they are all there is."""
    constants = defaultdict(list)
    for function, constant in _separated(value, size):
        constants[function].append(constant)
    powers: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    exact = True
    for function in constants:
        own, whole = _function_series(function, size, order)
        exact &= whole
        for power, coefficient in own.items():
            checkpoint()
            powers[power] += [coefficient * constant for constant in constants[function]]
    sums = {power: sp.Add(*terms) for power, terms in powers.items()}
    return {power: coefficient for power, coefficient in sums.items() if coefficient != 0}, exact


def _function_series(function: sp.Expr, size: sp.Symbol, order: int) -> tuple[Series, bool]:
    """Long division of a rational function, which may have a root of the size as a factor."""
    stand_ins = {part: sp.Dummy() for part in function.atoms(*HELD)}
    for part in stand_ins:
        check_fixed(part, size)
    shift = sum(
        power.exp % 1
        for power in sp.Mul.make_args(function)
        if power.is_Pow and power.base == size and power.exp.is_Rational
    )
    rational = function.xreplace(stand_ins) / size**shift
    if not rational.is_rational_function(size):
        raise HaarError(
            f"The formula holds {text(function)}, which is no rational function of {size}. "
            "Expand .value with SymPy's series."
        )
    above, below = sp.parallel_poly_from_expr(rational.as_numer_denom(), size, field=True)[0]
    back = {stand_in: part for part, stand_in in stand_ins.items()}
    remainder, divisor = above.rep.to_list(), below.rep.to_list()
    power, powers = len(remainder) - len(divisor) + shift, {}
    while power > -order and any(remainder):
        checkpoint()
        remainder += [above.domain.zero] * (len(divisor) - len(remainder))
        if quotient := remainder[0] / divisor[0]:
            powers[sp.S(power)] = above.domain.to_sympy(quotient).xreplace(back)
            for k, coefficient in enumerate(divisor):
                checkpoint()
                remainder[k] -= quotient * coefficient
        remainder, power = remainder[1:], power - 1
    return powers, not any(remainder)


def _separated(value: sp.Expr, size: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """`value` as a sum of functions of the size, each times something that is held fixed."""
    checkpoint()
    if not _varies(value, size):
        return [(sp.S.One, value)] if not value.is_Add else [(sp.S.One, term) for term in value.args]
    if value.is_Add:
        return [pair for term in value.args for pair in _separated(term, size)]
    pairs = [(sp.S.One, sp.S.One)]
    for factor in sp.Mul.make_args(value):
        if factor.is_Add and factor.has(*HELD):
            own = _separated(factor, size)
        else:
            own = [(factor, sp.S.One) if _varies(factor, size) else (sp.S.One, factor)]
        pairs = [(f * g, a * b) for f, a in pairs for g, b in own]
    return pairs

"""The expansion of a formula for a large size. Traces and other sizes are held fixed."""

from collections import defaultdict
from contextlib import nullcontext

import sympy as sp

from haarwidgets.algebra.meter import metered
from haarwidgets.errors import HaarError
from haarwidgets.work import budget, paced, scrambled, spend

Series = dict[sp.Expr, sp.Expr]
"""The coefficient of each power of the size."""

_WHAT = "This series"
_PER_TERM = 60


@budget()
def expansion(value: sp.Expr, size: sp.Symbol, order: int) -> sp.Expr:
    """`value` up to O(size^−order). A scalar carries that O term unless it is exact; a matrix never does."""
    if isinstance(value, sp.MatrixBase):
        entries = {
            entry: _summed(_series(entry, size, order)[0], size)
            for entry in paced(scrambled(dict.fromkeys(value)))
        }
        return value.applyfunc(entries.__getitem__)
    if isinstance(value, sp.MatrixExpr):
        terms = []
        for term in paced(value.args if isinstance(value, sp.MatAdd) else [value]):
            coefficient, matrices = (
                term.as_coeff_matrices() if isinstance(term, sp.MatMul) else (sp.S.One, [term])
            )
            if powers := _series(coefficient, size, order)[0]:
                terms.append(sp.MatMul(_summed(powers, size), *matrices))
        return sp.MatAdd(*terms) if len(terms) > 1 else terms[0] if terms else sp.ZeroMatrix(*value.shape)
    powers, exact = _series(value, size, order)
    rest = [] if exact else [sp.Order(size**-order, (size, sp.oo))]
    # Evaluating this sum would make SymPy take limits of traces.
    parts = [part for part in (*sp.Add.make_args(_summed(powers, size)), *rest) if part != 0]
    return sp.Add(*parts, evaluate=not value.has(sp.MatrixExpr, sp.Function))


def _summed(powers: Series, size: sp.Symbol) -> sp.Expr:
    return sp.Add(*(coefficient * size**power for power, coefficient in powers.items()))


def _series(value: sp.Expr, size: sp.Symbol, order: int) -> tuple[Series, bool]:
    """The powers above −order, and whether they are all there is."""
    constants = defaultdict(list)
    for function, constant in _separated(value, size):
        constants[function].append(constant)
    powers: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    exact = True
    for function in paced(scrambled(constants)):
        own, whole = _function_series(function, size, order)
        exact &= whole
        spend(_PER_TERM * len(own) * len(constants[function]), _WHAT)
        for power, coefficient in own.items():
            powers[power] += [coefficient * constant for constant in constants[function]]
    sums = {power: sp.Add(*terms) for power, terms in powers.items()}
    return {power: coefficient for power, coefficient in sums.items() if coefficient != 0}, exact


def _function_series(function: sp.Expr, size: sp.Symbol, order: int) -> tuple[Series, bool]:
    shift = sum(power.exp % 1 for power in sp.Mul.make_args(function) if power.is_Pow and power.base == size)
    if not (function / size**shift).is_rational_function(size):
        raise HaarError(f"The formula is no rational function of {size}. Expand .value with SymPy's series.")
    lift = max(order + bool(shift) - 1, 0)
    above, below = (sp.Poly(part, size) for part in (function / size**shift).as_numer_denom())
    # Parameters in a denominator multiply the terms of each further coefficient.
    with nullcontext() if below.domain.is_Numerical else metered(_WHAT):
        quotient, remainder = (above * sp.Poly(size**lift, size)).to_field().div(below.to_field())
        powers = {
            power - lift + shift: coefficient for (power,), coefficient in quotient.terms() if coefficient
        }
    kept = {power: coefficient for power, coefficient in powers.items() if power > -order}
    return kept, remainder.is_zero and len(kept) == len(powers)


def _separated(value: sp.Expr, size: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """`value` as a sum of functions of the size, each times something that is held fixed."""
    if not value.has(sp.MatrixExpr, sp.KroneckerDelta) and not value.is_Add:
        constant, function = value.as_independent(size, as_Add=False)
        return [(function, constant)]
    if value.is_Add:
        return [pair for term in value.args for pair in _separated(term, size)]
    if not value.is_Mul:
        return [(sp.S.One, value)]
    held = [factor for factor in value.args if factor.has(sp.MatrixExpr, sp.KroneckerDelta)]
    pairs = _separated(sp.Mul(*(factor for factor in value.args if factor not in held)), size)
    for factor in held:
        pairs = [(f * g, a * b) for f, a in pairs for g, b in _separated(factor, size)]
    return pairs

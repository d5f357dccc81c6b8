"""The limit of a formula for a large size, with normalised traces held fixed."""

from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra import operators as op
from haarwidgets.errors import HaarError
from haarwidgets.results.large_size.scales import Scales
from haarwidgets.results.large_size.series import HELD, check_fixed, matrix_terms, powers_of
from haarwidgets.results.printing.text import text

_CONTINUOUS = (sp.exp, sp.cos, sp.sin, sp.conjugate, sp.re, sp.im)
_GAMMAS = (sp.binomial, sp.factorial, sp.RisingFactorial, sp.FallingFactorial)
"""The functions that are quotients of gamma functions."""
_DEEPEST = 256
"""The order down to which the first term of a rational function is looked for."""


class _Leading(NamedTuple):
    """coefficient · size^power, up to smaller terms. A coefficient of 0 leaves only that bound."""

    coefficient: sp.Expr
    power: sp.Expr


def limit(value: sp.Expr, size: sp.Symbol, trace_norms: Mapping[str, sp.Expr]) -> sp.Expr:
    """What `value` tends to when its matrices grow with `size`, and their norms stay bounded."""
    scales = Scales(size, trace_norms)
    if isinstance(value, sp.MatrixBase):
        entries = {entry: _scalar_limit(entry, scales) for entry in set(value)}
        return value.applyfunc(entries.__getitem__)
    if not value.is_Matrix:
        return _scalar_limit(value, scales)
    terms = []
    for coefficient, matrices in matrix_terms(value):
        if len(matrices) == 1 and isinstance(matrices[0], sp.MatrixBase):
            terms.append(limit(coefficient * matrices[0], size, trace_norms))
            continue
        for matrix in matrices:
            check_fixed(matrix, size)
        norm = size ** scales.degree(sp.Mul(*map(scales.norm, matrices)))
        if (weight := _scalar_limit(coefficient * norm, scales) / norm) != 0:
            terms.append(sp.MatMul(weight, *matrices) if weight != 1 or len(matrices) > 1 else matrices[0])
    return sp.MatAdd(*terms) if len(terms) > 1 else terms[0] if terms else sp.ZeroMatrix(*value.shape)


def _scalar_limit(value: sp.Expr, scales: Scales) -> sp.Expr:
    size, scaled, held = scales.size, {}, {}
    for part in value.atoms(*HELD):
        check_fixed(part, size)
        scale = scales.of_scalar(part)
        stand_in = sp.Dummy(nonnegative=True) if isinstance(part, op.SquaredNorm) else sp.Dummy()
        if scales.degree(scale):
            scaled[part], held[stand_in] = scale * stand_in, _normalised(part, scale)
        else:
            scaled[part], held[stand_in] = stand_in, part
    coefficient, power = _leading(value.xreplace(scaled), size)
    if power.is_negative or (power.is_zero and coefficient == 0):
        return sp.S.Zero
    if power.is_zero:
        return coefficient.xreplace(held)
    if coefficient == 0:
        raise _unknown(size)
    growth = text(size**power)
    if not power.is_positive:
        raise HaarError(f"The formula goes as {growth}, so its limit depends on that power. Give it a value.")
    fixed = " with normalised traces held fixed" if any(map(scales.degree, scaled.values())) else ""
    raise HaarError(f"The formula diverges: it grows as {growth}{fixed}. Divide the integrand by {growth}.")


def _normalised(part: sp.Expr, scale: sp.Expr) -> sp.Expr:
    """`part` over its scale, as a normalised trace where it is one."""
    if isinstance(part, op.SquaredNorm):
        (matrix,) = part.args
        words = [[matrix, sp.Adjoint(matrix)], [sp.Adjoint(matrix), matrix]]
    elif isinstance(part, sp.Trace):
        word = list(part.arg.args) if isinstance(part.arg, sp.MatMul) else [part.arg]
        words = [word[k:] + word[:k] for k in range(len(word))]
    else:
        words = []
    for word in words:
        if word[0].rows == scale:
            return op.NormalizedTrace(sp.MatMul(*word) if len(word) > 1 else word[0])
    return part / scale


def _leading(value: sp.Expr, size: sp.Symbol) -> _Leading:
    """The first term of `value` for a large size. It holds no matrices."""
    if not value.has(size):
        return _Leading(value, sp.S.Zero)
    if value.is_rational_function(size):
        order = 1
        while order <= _DEEPEST:
            powers, exact = powers_of(value, size, order)
            expanded = {power: c for power, term in powers.items() if (c := _tidied(term)) != 0}
            if expanded or exact:
                first = max(expanded, default=sp.S.NegativeOne)
                return _Leading(expanded.get(first, sp.S.Zero), first)
            order *= 4
        return _Leading(sp.S.Zero, sp.S(-_DEEPEST))
    if value.is_Add:
        terms = [_leading(term, size) for term in value.args]
        first = sp.Max(*(term.power for term in terms))
        if not all(term.power == first or (term.power - first).is_negative for term in terms):
            raise _unknown(size)
        return _Leading(_tidied(sp.Add(*(c for c, power in terms if power == first))), first)
    if value.is_Mul or isinstance(value, _GAMMAS):
        factors = [_leading(factor, size) for factor in _without_gammas(value, size)]
        return _Leading(sp.Mul(*(f.coefficient for f in factors)), sp.Add(*(f.power for f in factors)))
    if value.is_Pow and not value.exp.has(size):
        coefficient, power = _leading(value.base, size)
        if coefficient != 0 or value.exp.is_positive:
            return _Leading(coefficient**value.exp, power * value.exp)
    elif isinstance(value, sp.Abs):
        coefficient, power = _leading(value.args[0], size)
        return _Leading(sp.Abs(coefficient), power)
    elif isinstance(value, sp.Min):
        finite = [argument for argument in value.args if not _tends_to_infinity(argument, size)]
        if len(finite) < len(value.args) and finite:
            return _leading(sp.Min(*finite), size)
    elif isinstance(value, _CONTINUOUS):
        coefficient, power = _leading(value.args[0], size)
        if power.is_negative and isinstance(value, sp.sin):
            return _Leading(coefficient, power)
        if power.is_nonpositive:
            return _Leading(value.func(coefficient if power.is_zero else 0), sp.S.Zero)
    return _by_sympy(value, size)


def _tidied(coefficient: sp.Expr) -> sp.Expr:
    """Multiplied out, so that terms cancel; over one denominator if other sizes divide them."""
    divided = any(power.exp.is_negative and power.base.is_Add for power in coefficient.atoms(sp.Pow))
    return sp.factor(coefficient) if divided else sp.expand_mul(coefficient)


def _without_gammas(product: sp.Expr, size: sp.Symbol) -> list[sp.Expr]:
    """The factors, with Γ(x + a) ~ Γ(x) x^a for each large x. The Γ(x) must cancel."""
    factors, large = [], sp.S.One
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if isinstance(base, _GAMMAS) and base.has(size):
            factors += sp.Mul.make_args(base.rewrite(sp.gamma, piecewise=False) ** exponent)
        else:
            factors.append(factor)
    rest = []
    for factor in factors:
        base, exponent = factor.as_base_exp()
        if isinstance(base, sp.gamma) and base.has(size):
            shift, x = sp.expand(base.args[0]).as_independent(size, as_Add=True)
            if not (x / size).is_positive or (x / size).has(size):
                raise _unknown(size)
            large *= sp.gamma(x) ** exponent
            factor = sp.Pow(x, shift * exponent)
        rest.append(factor)
    if large != 1:
        raise _unknown(size)
    return rest


def _tends_to_infinity(value: sp.Expr, size: sp.Symbol) -> bool:
    coefficient, power = _leading(value, size)
    return bool(power.is_positive and coefficient.is_positive)


def _by_sympy(value: sp.Expr, size: sp.Symbol) -> _Leading:
    """For functions of the size alone, such as (1 + 1/d)^d. SymPy takes other symbols for real."""
    if value.free_symbols == {size}:
        try:
            found = sp.limit(value, size, sp.oo)
        except (NotImplementedError, sp.PoleError):
            raise _unknown(size) from None
        if found.is_finite and not found.has(sp.Limit, sp.AccumBounds):
            return _Leading(found, sp.S.Zero)
        if found.is_infinite:
            raise HaarError(f"The formula holds {text(value)}, which diverges, and not as a power of {size}.")
    raise _unknown(size)


def _unknown(size: sp.Symbol) -> HaarError:
    return HaarError(f"No limit for large {size} was found for this formula. Try SymPy's limit on .value.")

"""Arithmetic on constants, which refuses a number past the limit before it is computed."""

import operator
from collections.abc import Callable, Sequence
from contextlib import nullcontext

import sympy as sp

from haarwidgets.algebra.assembly import plain_function, plain_power, plain_product, plain_sum
from haarwidgets.algebra.guards import (
    check_nesting,
    check_sum,
    digits_in,
    is_finite,
    is_zero,
    magnitude,
    may_divide_by_zero,
)
from haarwidgets.algebra.meter import metered
from haarwidgets.errors import HaarError, Span
from haarwidgets.limits import check_limit
from haarwidgets.model.tree import Scalar
from haarwidgets.work import explore

ELEMENTARY = {"abs": sp.Abs, "exp": sp.exp, "log": sp.log}

_SMALLER = "Use a smaller number or exponent."
_ROOT_DIGITS = 20
"""SymPy looks for factors under a root, so a radicand counts this many times against the limit."""
_PER_PART, _PER_ROOT_DIGIT = 3, 20
_PER_OPERATION, _PER_ROOT, _PER_FUNCTION = 80, 300, 300
"""The steps that SymPy takes to combine short values, and to evaluate a root or a function of one."""
_WORKING_OUT = "Working out the constants"


def number(digits: str, span: Span) -> Scalar:
    """A decimal, exactly."""
    mantissa, _, exponent = digits.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    check_limit("digits", len(digits), "This number has {} digits", _SMALLER, span)
    check_limit(
        "digits", len(mantissa) + abs(int(exponent or 0)), "This number has {} digits", _SMALLER, span
    )
    value, shift = int(whole + fraction), int(exponent or 0) - len(fraction)
    return Scalar(
        sp.Rational(value * 10 ** max(shift, 0), 10 ** max(-shift, 0)) if shift else sp.Integer(value)
    )


def _checked(value: sp.Expr, parts: Sequence[Scalar], span: Span | None, plain: bool = False) -> Scalar:
    """A `plain` value is known to be finite and shallow."""
    length = 1 if value.is_Atom else 1 + sum(part.length for part in parts)
    check_limit("text", length, "Written out, this constant has {} parts", "Simplify it.", span)
    explore(_PER_PART * length, _WORKING_OUT)
    if not plain:
        if not is_finite(value):
            message = "This is not finite: a division by zero, or the log of zero. Change the value."
            raise HaarError(message, span)
        check_nesting(value, span)
    check_limit("digits", digits_in(value), "This number has {} digits", _SMALLER, span)
    return Scalar(value, length)


def _combined(
    operation: Callable[..., sp.Expr], plain: sp.Expr | None, parts: Sequence[Scalar], span: Span | None
) -> Scalar:
    """The `plain` value if there is one, and else what SymPy makes of the parts."""
    if plain is not None:
        return _checked(plain, parts, span, plain=True)
    values = [part.value for part in parts]
    explore(_PER_OPERATION, _WORKING_OUT)
    with nullcontext() if all(value.is_Atom for value in values) else metered(_WORKING_OUT, rare=True):
        value = operation(*values)
    return _checked(value, parts, span)


def add(terms: Sequence[Scalar], span: Span | None) -> Scalar:
    values = [term.value for term in terms]
    check_sum(values, span)
    return _combined(sp.Add, plain_sum(values), terms, span)


def multiply(factors: Sequence[Scalar], span: Span | None) -> Scalar:
    values = [factor.value for factor in factors if factor.value is not sp.S.One]
    check_limit("digits", sum(map(digits_in, values)) / 2, "This number has {} digits", _SMALLER, span)
    if len(values) == 1:
        return _checked(values[0], factors, span, plain=len(factors) > 1)
    return _combined(sp.Mul, plain_product(values), factors, span)


def power(base: Scalar, exponent: Scalar, span: Span | None) -> Scalar:
    quick = exponent.value.is_Atom and (base.value.is_Atom or not base.value.is_number)
    with nullcontext() if quick else metered(_WORKING_OUT, rare=True):
        _check_power(base, exponent, span)
    return _combined(operator.pow, plain_power(base.value, exponent.value), [base, exponent], span)


def _check_power(base: Scalar, exponent: Scalar, span: Span | None) -> None:
    if exponent.value is not sp.S.One and not (base.value.is_Atom and exponent.value.is_Atom):
        check_nesting(sp.Pow(base.value, exponent.value, evaluate=False), span)
    if may_divide_by_zero(base.value, exponent.value) and is_zero(base.value):
        raise HaarError("This is a division by zero. Change the divisor or the values that it holds.", span)
    digits = digits_in(base.value)
    check_limit("digits", digits * magnitude(exponent.value), "This number has {} digits", _SMALLER, span)
    if not exponent.value.is_Integer:
        work = (
            _ROOT_DIGITS
            * digits
            * (magnitude(sp.Integer(exponent.value.q)) / 2 if exponent.value.is_Rational else 1)
        )
        check_limit("digits", work, "This root counts as {} digits", _SMALLER, span)
        explore(_PER_ROOT + _PER_ROOT_DIGIT * digits, _WORKING_OUT)
    if exponent.value.is_Rational and abs(exponent.value.p) > 1 and base.value.free_symbols:
        check_limit(
            "degree",
            magnitude(sp.Integer(exponent.value.p)) / 2,
            "This power counts as degree {}",
            _SMALLER,
            span,
        )


def apply(name: str, argument: Scalar, span: Span | None) -> Scalar:
    explore(_PER_FUNCTION, _WORKING_OUT)
    if (plain := plain_function(ELEMENTARY[name], argument.value)) is not None:
        return _checked(plain, [argument], span, plain=True)
    with metered(_WORKING_OUT, rare=True):
        return _applied(name, argument, span)


def _applied(name: str, argument: Scalar, span: Span | None) -> Scalar:
    function = ELEMENTARY[name]
    check_nesting(function(argument.value, evaluate=False), span)
    if function is sp.exp:
        check_limit("digits", magnitude(argument.value) / 2, "This number has {} digits", _SMALLER, span)
    if function is sp.Abs and argument.value.has(sp.MatrixSymbol):
        return Scalar(sp.Abs(argument.value, evaluate=False))
    if function is sp.Abs and not argument.value.is_real:
        check_limit(
            "digits",
            _ROOT_DIGITS * digits_in(argument.value),
            "This root counts as {} digits",
            _SMALLER,
            span,
        )
    vanishes = function is sp.log and is_zero(argument.value)
    return _checked(function(0 if vanishes else argument.value), [argument], span)

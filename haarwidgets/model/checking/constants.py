"""Arithmetic on constants, which refuses a number past the limit before it is computed."""

from collections.abc import Callable, Sequence

import sympy as sp

from haarwidgets.algebra.guards import (
    check_nesting,
    check_sum,
    digits_in,
    is_finite,
    is_zero,
    magnitude,
    may_divide_by_zero,
    one_over,
)
from haarwidgets.algebra.real_symbols import modulus
from haarwidgets.errors import HaarError, Span
from haarwidgets.inputs.substitution import applied
from haarwidgets.limits import check_limit
from haarwidgets.model.tree import Scalar

_SMALLER = "Use a smaller number or exponent."
_GROWING = (sp.exp, sp.cosh, sp.sinh)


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


def add(terms: Sequence[Scalar], span: Span | None) -> Scalar:
    values = [term.value for term in terms]
    check_sum(values, span)
    return _checked(sp.Add(*values), terms, span)


def multiply(factors: Sequence[Scalar], span: Span | None) -> Scalar:
    values = [factor.value for factor in factors]
    check_limit(
        "digits", sum(map(digits_in, values)), "These factors have {} digits", _SMALLER, span, times=2
    )
    return _checked(sp.Mul(*values), factors, span)


def power(base: Scalar, exponent: Scalar, span: Span | None) -> Scalar:
    x, k = base.value, exponent.value
    if k is not sp.S.One and not (x.is_Atom and k.is_Atom):
        check_nesting(sp.Pow(x, k, evaluate=False), span)
    if may_divide_by_zero(x, k) and is_zero(x):
        raise HaarError("This is a division by zero. Change the divisor or the values that it holds.", span)
    check_limit("digits", digits_in(x) * magnitude(k), "This number has {} digits", _SMALLER, span)
    if not k.is_Integer:
        _check_radicand(digits_in(x) * (magnitude(sp.Integer(k.q)) / 2 if k.is_Rational else 1), span)
    if k.is_Rational and abs(k.p) > 1 and x.free_symbols:
        check_limit("degree", magnitude(sp.Integer(k.p)), "This power has degree {}", _SMALLER, span, times=2)
    return _checked(one_over(x) if k is sp.S.NegativeOne else x**k, [base, exponent], span)


def apply(function: Callable[..., sp.Expr], arguments: Sequence[Scalar], span: Span | None) -> Scalar:
    """A SymPy function of constants."""
    values = [argument.value for argument in arguments]
    check_nesting(sp.Function("f")(*values), span)
    if function in _GROWING:
        check_limit("digits", magnitude(values[0]) / 2, "This number has up to {} digits", _SMALLER, span)
    if function is modulus and not (values[0].is_real or values[0].has(sp.MatrixSymbol)):
        _check_radicand(digits_in(values[0]), span)
    if function is sp.log and is_zero(values[0]):
        values = [sp.S.Zero]
    return _checked(applied(function, values), arguments, span)


def _check_radicand(digits: float, span: Span | None) -> None:
    """SymPy looks for factors under a root, which takes long for far shorter numbers than others may be."""
    check_limit(
        "digits", digits, "This root needs the factors of a number of {} digits", _SMALLER, span, 1 / 20
    )


def _checked(value: sp.Expr, operands: Sequence[Scalar], span: Span | None) -> Scalar:
    parts = 1 if value.is_Atom else 1 + sum(operand.parts for operand in operands)
    check_limit("text", parts, "Written out, this constant has {} parts", "Simplify it.", span)
    if not is_finite(value):
        raise HaarError("This is not finite: a division by zero, or the log of zero. Change the value.", span)
    check_nesting(value, span)
    check_limit("digits", digits_in(value), "This number has {} digits", _SMALLER, span)
    return Scalar(value, parts)

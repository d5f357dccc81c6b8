"""Written numbers: exact, unless they are a binary float printed in full."""

import re
from decimal import Decimal

import numpy as np
import sympy
from sympy.core.evalf import pure_complex

from haarwidgets.limits import check_limit

NUMERAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_PLAIN = re.compile(rf"([-+]?{NUMERAL})|\(?([-+]?{NUMERAL})(?:\+|\+?(-))({NUMERAL})\*?(?:im|[ijI])\)?")
_FAITHFUL_DIGITS = 15  # Every decimal of this length survives the trip through a float.
_SAVETXT_DIGITS = 19


def numeral(text: str) -> sympy.Expr:
    """The value of a numeral: 0.1 is 1/10, and so is 1.000000000000000056e-01, the same float in full.

    A float that no short decimal stands for, such as 0.7071067811865476, stays a float.
    """
    mantissa, _, exponent = text.lower().partition("e")
    check_limit("digits", len(mantissa) + abs(float(exponent or 0)), "A number has {} digits")
    value = Decimal(text)
    digits = len(value.as_tuple().digits)
    if "." in text and _FAITHFUL_DIGITS < digits <= _SAVETXT_DIGITS:
        nearest = float(text)
        shortest = Decimal(repr(nearest))
        if value == shortest or value == Decimal(f"{nearest:.{digits - 1}e}"):
            if len(shortest.normalize().as_tuple().digits) <= _FAITHFUL_DIGITS:
                value = shortest
            elif shortest != shortest.to_integral_value():
                return sympy.Float(nearest)
    return sympy.Rational(*value.as_integer_ratio())


def plain_parts(text: str) -> tuple[str, str] | None:
    """The real and imaginary numerals of a cell that is nothing more, as in large files; else None."""
    match = _PLAIN.fullmatch(text)
    if match is None or text.startswith("(") != text.endswith(")"):
        return None
    alone, real, minus, imaginary = match.groups()
    return (alone, "0") if alone else (real, (minus or "") + imaginary)


def plain_number(real: str, imaginary: str, floats: bool = False) -> sympy.Expr:
    """The number with these parts. Where `floats` are wanted anyway, no time goes into exact values."""
    if floats and all(1e-300 < abs(float(part)) < 1e300 or part == "0" for part in (real, imaginary)):
        return _complex(sympy.Float(float(real)), sympy.Float(float(imaginary)))
    value = numeral(real) if imaginary == "0" else _complex(numeral(real), numeral(imaginary))
    return as_float(value) if floats else value


def machine_number(number: np.number | np.bool_, floats: bool = False) -> sympy.Expr:
    """An entry of an array, as the shortest decimal that identifies it."""
    if number.dtype.kind in "biu":
        return sympy.Integer(int(number))
    if floats and number.real.dtype == np.float64:
        return _complex(
            sympy.Float(float(number.real)), sympy.Float(float(number.imag)) if number.imag else 0
        )
    return plain_number(str(number.real), str(number.imag) if number.imag else "0", floats)


def as_float(value: sympy.Expr) -> sympy.Expr:
    """The nearest real or complex float."""
    if value.is_Rational:
        return sympy.Float(value, precision=53)
    parts = pure_complex(value, or_real=True) or value.evalf(20).as_real_imag()
    return _complex(*(sympy.Float(part, precision=53) for part in parts))


def _complex(real: sympy.Expr, imaginary: sympy.Expr) -> sympy.Expr:
    if not imaginary:
        return real
    # These are already in SymPy's own order, and evaluating them costs ten times as much.
    term = sympy.I if imaginary is sympy.S.One else sympy.Mul(imaginary, sympy.I, evaluate=False)
    return sympy.Add(real, term, evaluate=False) if real else term

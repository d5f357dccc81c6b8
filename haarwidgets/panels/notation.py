"""How partitions, numbers and rational functions of d are written in the panels."""

import itertools
import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal, localcontext

import sympy as sp

from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.panels import markup
from haarwidgets.results.printing.latex import latex, latex_terms, width
from haarwidgets.results.printing.shapes import as_fraction
from haarwidgets.syntax.words import SUPERSCRIPTS

D = sp.Symbol("d")
"""The symbolic size: a plain symbol, so that users can substitute for it."""

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_LONGEST_FRACTION, _LONGEST_NUMBER = 32, 60
_EXPONENT = re.compile(r"e([-+]\d+)")


def partition_text(shape: Partition) -> str:
    """`(2,1,1)`, or with exponents for long runs: `(2,1⁵)`."""
    return _partition(shape, lambda count: str(count).translate(SUPERSCRIPTS))


def partition_latex(shape: Partition) -> str:
    """`partition_text` in LaTeX."""
    return _partition(shape, lambda count: f"^{{{count}}}")


def is_short(number: sp.Expr) -> bool:
    """Whether a number is exact, and worth printing so."""
    return not number.has(sp.Float) and width(latex(number)) <= _LONGEST_NUMBER


def number_parts(number: sp.Expr, places: int | None = None) -> list[str]:
    """The pieces "= 1/6" and "≈ 0.1667" of an equation, or the one of them that is of use."""
    exact = [f"= {latex(number)}"] if is_short(number) else []
    return exact + approximation(number, always=not exact, places=places)


def approximation(number: sp.Expr, always: bool = False, places: int | None = None) -> list[str]:
    """The piece "≈ 0.1667" of an equation; none for a number as plain as 3 or 1/4."""
    plain = all(part.is_Rational and 100 % part.q == 0 for part in number.as_real_imag())
    return [] if plain and not always else [rf"\approx {decimal_latex(number, places)}"]


def places_for(mean: complex, error: float) -> int:
    """The places after the point that an estimate deserves: two digits of its error."""
    return 1 - math.floor(math.log10(error if error > 1e-9 * abs(mean) else 1e-3 * abs(mean) or 1))


def decimal_latex(number: sp.Expr | complex, places: int | None = None) -> str:
    """A complex number to four digits, or to so many places after the point."""
    return _EXPONENT.sub(lambda found: rf" \cdot 10^{{{int(found[1])}}}", _decimal(number, places))


def decimal_text(number: sp.Expr | complex, places: int | None = None) -> str:
    """`decimal_latex` in plain text."""
    text = _EXPONENT.sub(
        lambda found: f"·10{str(int(found[1])).translate(SUPERSCRIPTS)}", _decimal(number, places)
    )
    return text.replace("-", "−")


def _decimal(number: sp.Expr | complex, places: int | None) -> str:
    parts = [Decimal(str(part)) for part in sp.N(number, 20).as_real_imag()]  # A float could overflow.
    noise = max(map(abs, parts)).scaleb(-12)
    real, imaginary = (_rounded(part if abs(part) > noise else Decimal(0), places) for part in parts)
    if not Decimal(imaginary):
        return real
    if not Decimal(real):
        return f"{imaginary}i"
    return f"{real} - {imaginary[1:]}i" if imaginary.startswith("-") else f"{real} + {imaginary}i"


def _rounded(x: Decimal, places: int | None) -> str:
    """In positional notation, unless that takes many zeros."""
    last = x.adjusted() - 3 if places is None else -places
    with localcontext(prec=16):
        x = +x if x.adjusted() - last >= 15 else x.quantize(Decimal(1).scaleb(last))
    if not x:
        return "0"
    x = x.normalize() if places is None else x
    return f"{x:f}" if x.adjusted() < 9 and (x.adjusted() > -5 or (places or 9) <= 8) else f"{x:e}"


def equation(left: list[str], value: sp.Expr, main: bool = False) -> str:
    """The HTML of "left = value" for a factored rational function. A long fraction wraps within itself."""
    printed = latex(value)
    if width(printed) <= _LONGEST_FRACTION:
        return markup.formula([*left, f"= {printed}"], main)
    whole = as_fraction(value)
    if value.is_Rational:
        above, below = str(abs(value.p)), str(value.q)
    else:
        above, below = (markup.pieces(_factors(factors)) for factors in (whole.above, whole.below))
    fraction = f'<div class="hw-fraction"><div>{above}</div><div>{below}</div></div>'
    sign = markup.pieces(["= -" if whole.negative else "= {}"])
    return f'<div class="hw-formula hw-long">{markup.pieces(left)}<div>{sign}{fraction}</div></div>'


def _factors(factors: Sequence[sp.Expr]) -> list[str]:
    """A product in pieces: its factors, and the terms of those that are long sums."""
    parts: list[str] = []
    for factor in factors:
        terms = latex_terms(factor)
        if factor.is_Add and len(factors) > 1:
            terms[0] = f"({terms[0]}"
            terms[-1] += ")"
        parts += terms if len(terms) > 2 else [" ".join(terms)]
    return parts or ["1"]


def _partition(shape: Partition, exponent: Callable[[int], str]) -> str:
    words = []
    for part, run in itertools.groupby(shape):
        count = len(list(run))
        words += [f"{part}{exponent(count)}"] if count > 1 and sum(shape) > 4 else [str(part)] * count
    return f"({','.join(words)})"

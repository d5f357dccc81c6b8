"""How partitions and rational functions of d are written in the panels."""

import itertools
from collections.abc import Callable, Sequence

import sympy as sp

from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.panels import markup
from haarwidgets.results.printing.latex import latex, latex_terms, width
from haarwidgets.results.printing.shapes import as_fraction

D = sp.Symbol("d")
"""The symbolic size: a plain symbol, so that users can substitute for it."""

SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_LONGEST_FRACTION = 32


def partition_text(shape: Partition) -> str:
    """`(2,1,1)`, or with exponents for long runs: `(2,1⁵)`."""
    return _partition(shape, lambda count: str(count).translate(SUPERSCRIPTS))


def partition_latex(shape: Partition) -> str:
    """`partition_text` in LaTeX."""
    return _partition(shape, lambda count: f"^{{{count}}}")


def decimal_latex(number: sp.Expr) -> str:
    """A number to four digits."""
    return latex(sp.N(number, 4))


def approximation(number: sp.Expr, always: bool = False) -> list[str]:
    """The piece "≈ 0.1667" of an equation; none for a number as plain as 3 or 1/4."""
    plain = all(part.is_Rational and 100 % part.q == 0 for part in number.as_real_imag())
    return [] if plain and not always else [rf"\approx {decimal_latex(number)}"]


def decimal_text(z: complex, places: int | None = None) -> str:
    """A complex number to four digits, or to so many places after the point."""
    real, imaginary = (
        (part if abs(part) > 1e-12 * abs(z) else 0.0) if places is None else round(part, places)
        for part in (z.real, z.imag)
    )
    form = f".{places}f" if places is not None and 0 <= places <= 8 else ".4g"
    parts = [f"{real or 0:{form}}"] if real or not imaginary else []
    if imaginary:
        sign = ("+ " if imaginary > 0 else "- ") if parts else "-" * (imaginary < 0)
        parts.append(f"{sign}{abs(imaginary):{form}}i")
    return " ".join(parts).replace("-", "−")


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

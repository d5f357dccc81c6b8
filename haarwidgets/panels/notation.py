"""How partitions and rational functions of d are written in the panels."""

import itertools
from collections.abc import Callable

import sympy as sp

from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.panels import markup
from haarwidgets.results.latex import latex, width

D = sp.Symbol("d")
"""The symbolic size: a plain symbol, so that users can substitute for it."""

SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_LONGEST_FRACTION = 36


def partition_text(shape: Partition) -> str:
    """`(2,1,1)`, or with exponents for long runs: `(2,1⁵)`."""
    return _partition(shape, lambda count: str(count).translate(SUPERSCRIPTS))


def partition_latex(shape: Partition) -> str:
    """`partition_text` in LaTeX."""
    return _partition(shape, lambda count: f"^{{{count}}}")


def equation(left: list[str], value: sp.Expr, main: bool = False) -> str:
    """The HTML of "left = value" for a factored rational function. A long fraction wraps within itself."""
    printed = latex(value)
    if width(printed) <= _LONGEST_FRACTION:
        return markup.formula([*left, f"{{}}= {printed}"], main)
    negative = value.could_extract_minus_sign()
    parts = sp.fraction(-value if negative else value)
    above, below = (str(p) if value.is_Rational else markup.pieces(_factors(p)) for p in parts)
    fraction = f'<div class="hw-fraction"><div>{above}</div><div>{below}</div></div>'
    sign = markup.pieces(["{}= -" if negative else "{}="])
    return f'<div class="hw-formula hw-long">{markup.pieces(left)}<div>{sign}{fraction}</div></div>'


def _rank(factor: sp.Expr) -> tuple[int, ...]:
    """Numbers, then d, d − 1, d + 1, d − 2, …, then what is not linear."""
    coefficients = sp.Poly(factor.as_base_exp()[0], D).all_coeffs()
    return len(coefficients), abs(coefficients[-1]), coefficients[-1]


def _factors(product: sp.Expr) -> list[str]:
    factors = sorted(sp.Mul.make_args(product), key=_rank)
    parts: list[str] = []
    for factor in factors:
        if factor.is_Add:
            terms = [latex(term) for term in factor.as_ordered_terms()]
            terms[1:] = ["{}" + (term if term.startswith("-") else f"+ {term}") for term in terms[1:]]
            if len(factors) > 1:
                terms[0], terms[-1] = f"({terms[0]}", f"{terms[-1]})"
            parts += terms if len(terms) > 2 else ["".join(terms)]
        else:
            parts.append(latex(factor))
    return parts


def _partition(shape: Partition, exponent: Callable[[int], str]) -> str:
    words = []
    for part, run in itertools.groupby(shape):
        count = len(list(run))
        words += [f"{part}{exponent(count)}"] if count > 1 and sum(shape) > 4 else [str(part)] * count
    return f"({','.join(words)})"

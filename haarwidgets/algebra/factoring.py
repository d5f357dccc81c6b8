"""Factor polynomials in the sizes, as far as that is quick. FLINT cannot be interrupted."""

import math
from operator import add, sub

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

Factors = list[tuple[fmpq_mpoly, int]]
"""Each has coprime integer coefficients, of which the leading one is positive."""

HIGHEST_FACTORED = 120
"""The degree up to which a numerator is factored. It takes minutes at 500."""
_DENSEST = 900
"""In several sizes, the number of monomials that the degrees may allow."""


def factored(poly: fmpq_mpoly, highest: float = math.inf) -> tuple[fmpq, Factors]:
    if int(poly.total_degree()) > highest:
        return poly.factor_squarefree()
    if _is_low(poly):
        return poly.factor()
    scale, parts = poly.factor_squarefree()
    return scale, [(factor, count) for part, count in parts for factor in _irreducibles(part)]


def _is_low(poly: fmpq_mpoly) -> bool:
    return sum(degree > 4 for degree in poly.degrees()) < 2


def _irreducibles(poly: fmpq_mpoly) -> list[fmpq_mpoly]:
    """The factors of a primitive polynomial in which none repeats."""
    if _is_low(poly):
        return [factor for factor, _ in poly.factor()[1]]
    context, degrees = poly.context(), [int(degree) for degree in poly.degrees()]
    # A polynomial in one product of sizes, such as d m, is factored as one in a single variable.
    count = math.gcd(*degrees)
    product = context.term(exp_vec=[degree // count for degree in degrees])
    terms = {(sum(powers) * count // sum(degrees),): c for powers, c in poly.terms()}
    single = fmpq_mpoly_ctx.get(("x", 1), "deglex").from_dict(terms)
    if single.compose(product, ctx=context) == poly:
        return [factor.compose(product, ctx=context) for factor, _ in single.factor()[1]]
    if math.prod(degree + 1 for degree in degrees) > _DENSEST:
        return [poly]
    # FLINT first sets all variables but one to small numbers. There a moment tends to split into linear
    # factors, and trying their combinations takes exponential time. A shift avoids those numbers.
    sizes, shifts = context.gens(), [1009 * (k + 1) ** 2 for k in range(len(degrees))]
    factors = poly.compose(*map(add, sizes, shifts)).factor()[1]
    return [factor.compose(*map(sub, sizes, shifts)) for factor, _ in factors]

"""Find the sum of all permutations of tensor factors, and name it: k! times the symmetric projector."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra import operators as op
from haarwidgets.results.printing.shapes import Product, product_of
from haarwidgets.results.printing.wirings import links_of

_FEWEST_FACTORS = 3
"""On two factors, I + F is the usual way to write it."""


class _Frame(NamedTuple):
    """A term with a gap for a permutation: coefficient · before · gap · after, or the trace of that."""

    coefficient: sp.Expr
    before: tuple[sp.MatrixExpr, ...]
    after: tuple[sp.MatrixExpr, ...]
    traced: bool
    sizes: tuple[sp.Expr, ...]

    def around(self, *filling: sp.MatrixExpr) -> sp.Expr:
        matrices = [*self.before, *filling, *self.after] or [sp.Identity(sp.Mul(*self.sizes))]
        if self.traced:
            return self.coefficient * sp.Trace(sp.MatMul(*matrices) if len(matrices) > 1 else matrices[0])
        return sp.MatMul(self.coefficient, *matrices)


def with_projectors(terms: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The terms of a sum, with one for any k! that differ only in a permutation of k factors."""
    if len(terms) < math.factorial(_FEWEST_FACTORS):
        return list(terms)
    members = defaultdict(set)
    for term in terms:
        for frame in _frames(term):
            members[frame].add(term)
    left = dict.fromkeys(terms)
    for frame, found in members.items():
        count = math.factorial(len(frame.sizes))
        if len(found) == count - 1 and found <= left.keys():
            identity = product_of(frame.around())
            for term in [term for term in left if product_of(term) == identity][:1]:
                left = {other: None for other in left if other != term and other not in found}
                projector = op.SymmetricProjector(frame.sizes[0], len(frame.sizes))
                left[frame._replace(coefficient=count * frame.coefficient).around(projector)] = None
    return list(left)


def _frames(term: sp.Expr) -> Iterator[_Frame]:
    """A frame around each permutation that is a factor of the term, or of one of its traces."""
    factors = term.args if isinstance(term, sp.Mul) else (term,)
    places = (
        [(tuple(f for f in factors if not f.is_Matrix), product_of(term).matrices)] if term.is_Matrix else []
    )
    for k, factor in enumerate(factors):
        if isinstance(factor, sp.Trace) and not term.is_Matrix:
            places.append(
                (factors[:k] + factors[k + 1 :], [*factor.arg.args] if factor.arg.is_MatMul else [])
            )
    for scalars, matrices in places:
        for k, matrix in enumerate(matrices):
            if _is_permutation(matrix):
                before, after = tuple(matrices[:k]), tuple(matrices[k + 1 :])
                yield _Frame(sp.Mul(*scalars), before, after, not term.is_Matrix, tuple(matrix.args[0]))


def _is_permutation(matrix: sp.Expr) -> bool:
    if not isinstance(matrix, op.Wiring) or len(set(matrix.args[0])) != 1:
        return False
    links = links_of(matrix)
    return not (links.cups or links.caps) and links.rows >= _FEWEST_FACTORS


def over_binomial(term: Product) -> Product:
    """A term with a symmetric projector, in which k!/(d (d + 1) … (d + k − 1)) is one over its rank."""
    for projector in {p for part in (*term.powers, *term.matrices) for p in _projectors(part)}:
        size, count = projector.args
        rising = product_of(sp.Mul(*(size + k for k in range(count)), evaluate=False))
        if rising.powers and all(term.powers.get(base, 0) <= -k for base, k in rising.powers.items()):
            powers = {base: k + rising.powers.get(base, 0) for base, k in term.powers.items()}
            powers[sp.binomial(size + count - 1, count, evaluate=False)] = sp.S.NegativeOne
            number = term.number * rising.number / math.factorial(count)
            term = Product(number, {base: k for base, k in powers.items() if k}, term.matrices)
    return term


def _projectors(factor: sp.Expr) -> list[op.SymmetricProjector]:
    parts = product_of(factor.arg).matrices if isinstance(factor, sp.Trace) else [factor]
    return [part for part in parts if isinstance(part, op.SymmetricProjector)]

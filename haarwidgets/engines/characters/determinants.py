"""Products of characteristic polynomials: det f(M) = Π f(z) over the eigenvalues z, for one symbol f."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
import sympy as sp
from flint import fmpq

from haarwidgets.algebra.determinants import determinant
from haarwidgets.algebra.poly import ONE, ZERO, Poly
from haarwidgets.algebra.real_symbols import conjugate, modulus
from haarwidgets.engines.characters.fixed import FixedParts
from haarwidgets.engines.characters.moduli import gamma_ratio
from haarwidgets.engines.characters.monomials import Determinant, Monomial
from haarwidgets.engines.characters.weyl import Component, components
from haarwidgets.engines.scalars import EngineNotApplicable
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint
from haarwidgets.measures.special import SU
from haarwidgets.measures.unitary import Unitary
from haarwidgets.model import tree
from haarwidgets.model.checking import constants
from haarwidgets.model.tree import Node

Symbol = dict[int, Poly]
"""A polynomial in z and 1/z, by its coefficients."""


def of_determinants(fixed: FixedParts, monomial: Monomial) -> Poly | None:
    matrices = [factor.atom.matrix for factor in monomial if isinstance(factor.atom, Determinant)]
    variables = {node for matrix in matrices for node in matrix.walk() if isinstance(node, tree.Random)}
    if len(matrices) < len(monomial) or len(variables) != 1:
        return None
    variable = variables.pop()
    size, kind = variable.shape[0], type(variable.measure)
    if not (kind in (Unitary, SU) or components(variable)) or any(m.shape[0] != size for m in matrices):
        return None
    symbols = [(_symbol(fixed, matrix, False), _symbol(fixed, matrix, True)) for matrix in matrices]
    if not all(factor.whole for factor in monomial):
        (_, p, q), alone = monomial[0], len(monomial) == 1 and kind is Unitary
        return _keating_snaith(fixed, symbols[0][0], p, size) if alone and p == q else None
    check_limit(
        "degree", sum(int(f.plain + f.conjugated) for f in monomial), "This has {} determinants", LESS_WORK
    )
    pairs = zip(symbols, monomial, strict=True)
    factors = [f for (a, b), (_, p, q) in pairs for f in [a] * p + [b] * q]
    symbol = reduce(_times, factors)
    if kind is Unitary and (closed := _rectangular(fixed, symbol, size)) is not None:
        return closed
    if not size.is_number:
        return _tridiagonal(fixed, factors, size) if kind is Unitary else None
    check_limit("entries", int(size) ** 2, "This is a determinant with {} entries", LESS_WORK, times=1 / 10)
    if parts := components(variable):
        return Poly.sum(_with_reflections(fixed, symbol, part) for part in parts).scaled(fmpq(1, len(parts)))
    shifts = range(min(symbol, default=0), max(symbol, default=0) + 1) if kind is SU else [0]
    return Poly.sum(_toeplitz(fixed, symbol, int(size), shift) for shift in shifts)


def _symbol(fixed: FixedParts, matrix: Node, conjugated: bool) -> Symbol:
    """The f of a matrix that is f(M), or that of the conjugate of its determinant."""
    orientations = set()

    def read(node: Node, transposed: bool, conjugated: bool) -> Symbol:
        match node:
            case tree.Random():
                inverse = transposed if node.measure.real else conjugated
                orientations.add(node.measure.real or transposed == conjugated)
                return {-1 if inverse else 1: ONE}
            case tree.Identity():
                return {0: ONE}
            case _ if node.scalar and not node.random:
                return {0: fixed.ring.from_sympy(fixed.scalar(tree.conjugate(node) if conjugated else node))}
            case tree.Transpose() | tree.Conjugate():
                flips = isinstance(node, tree.Transpose)
                return read(node.matrix, transposed != flips, conjugated == flips)
            case tree.Inverse(tree.Random()):
                return read(node.matrix, not transposed, not conjugated)
            case tree.Sum():
                return _sum([read(term, transposed, conjugated) for term in node.terms])
            case tree.Product() | tree.Kron() if not node.scalar:
                if isinstance(node, tree.Product) or sum(not own.scalar for own in node.children) == 1:
                    return reduce(_times, (read(own, transposed, conjugated) for own in node.children))
        raise EngineNotApplicable

    check_limit("degree", matrix.length / 10, "This polynomial has about {} factors", LESS_WORK)
    symbol = read(matrix, conjugated, conjugated)
    if len(orientations) > 1:
        raise EngineNotApplicable
    return symbol


def _sum(symbols: Sequence[Symbol]) -> Symbol:
    summands = defaultdict(list)
    for symbol in symbols:
        for k, coefficient in symbol.items():
            summands[k].append(coefficient)
    return {k: total for k, own in summands.items() if (total := Poly.sum(own))}


def _times(f: Symbol, g: Symbol) -> Symbol:
    checkpoint()
    return _sum([{j + k: a * b for k, b in g.items()} for j, a in f.items()])


def _det(fixed: FixedParts, indices: Sequence[int], entry: Callable[[int, int], Poly]) -> Poly:
    """Floats are taken exactly: these matrices are ill-conditioned."""
    matrix = np.array([[entry(j, k) for k in indices] for j in indices], dtype=object)
    return determinant(fixed.ring, matrix, inexact=False) if indices else ONE


def _toeplitz(fixed: FixedParts, f: Symbol, size: int, shift: int) -> Poly:
    """E det f(U)/det(U)^shift on U(n). The sum over all shifts is the average on SU(n)."""
    return _det(fixed, range(size), lambda j, k: f.get(j - k + shift, ZERO))


def _with_reflections(fixed: FixedParts, f: Symbol, component: Component) -> Poly:
    """A Toeplitz plus a Hankel determinant, of f(z) f(1/z)."""
    g = _times(f, {-k: coefficient for k, coefficient in f.items()})

    def entry(j: int, k: int) -> Poly:
        reflected = g.get((j + k) // 2, ZERO).scaled(component.sign) if j else ZERO
        return g.get((j - k) // 2, ZERO) + reflected

    at_fixed = (Poly.sum(c.scaled(z ** abs(k)) for k, c in f.items()) for z in component.fixed)
    return math.prod(at_fixed, start=_det(fixed, component.modes, entry))


def _rectangular(fixed: FixedParts, f: Symbol, d: sp.Expr) -> Poly | None:
    """For f = c (1 + ωz)^p (1 + 1/(ωz))^q, it is c^d times the dimension of the p×q Young diagram."""
    ring, p, q = fixed.ring, max(f, default=0), -min(f, default=0)
    if not f or p < 0 or q < 0:
        return ZERO
    # Unless the matrix is triangular, the coefficients over the binomial ones must be a geometric sequence.
    row = [f.get(k - q, ZERO).scaled(fmpq(1, math.comb(p + q, k))) for k in range(p + q + 1)]
    gaps = (row[k - 1] * row[k + 1] + (row[k] * row[k]).scaled(-1) for k in range(1, p + q))
    if p and q and not (all(row) and all(ring.vanishes(ring.tidy(gap)) for gap in gaps)):
        return None
    size = ring.size(d)
    hooks = ((size + (i + j + 1)) * fmpq(1, i + j + 1) for i in range(p) for j in range(q))
    scale = ring.from_sympy(constants.power(tree.Scalar(ring.to_sympy(row[q])), tree.Scalar(d), None).value)
    return scale.scaled(math.prod(hooks, start=fmpq(1)))


def _tridiagonal(fixed: FixedParts, factors: Sequence[Symbol], d: sp.Expr) -> Poly | None:
    """E det(a + bU) det(c + eU†) is the geometric sum of (ac)^j (be)^(d − j) over j from 0 to d."""
    ordered = sorted(factors, key=min)
    if [set(f) for f in ordered] != [{-1, 0}, {0, 1}]:
        return None
    x, y = (fixed.ring.to_sympy(ordered[0][-k] * ordered[1][k]) for k in (0, 1))
    fixed.conditions.demand(sp.Ne(y, x) if x.is_number else sp.Ne(x, y))
    return fixed.ring.from_sympy((x ** (d + 1) - y ** (d + 1)) / (x - y))


def _keating_snaith(fixed: FixedParts, f: Symbol, s: sp.Expr, d: sp.Expr) -> Poly | None:
    """E|det(1 − U)|^(2s) = Π_(j≤d) Γ(j) Γ(j + 2s)/Γ(j + s)², for s > −1/2. So for any phase in place of 1."""
    values = [fixed.ring.to_sympy(coefficient) for coefficient in f.values()]
    if len(f) == 1:
        return fixed.ring.from_sympy(modulus(values[0]) ** (2 * s * d))
    squares = {sp.expand(value * conjugate(value)) for value in values}
    if not (d.is_number and len(f) == 2 and max(f) - min(f) == len(squares) == 1):
        return None
    check_limit("degree", int(d), "This is a product of {} factors", "Lower the size.")
    if not fixed.conditions.demand(2 * s > -1):
        return None
    factors = (gamma_ratio(j, 2 * s) / gamma_ratio(j, s) ** 2 for j in map(sp.Integer, range(1, d + 1)))
    return fixed.ring.from_sympy(squares.pop() ** (s * d) * sp.Mul(*factors))

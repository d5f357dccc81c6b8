"""The Harish-Chandra–Itzykson–Zuber integral."""

import math
from collections import Counter
from itertools import combinations

import mpmath
import numpy as np
import sympy as sp

from haarwidgets.algebra.determinants import determinant
from haarwidgets.algebra.poly import Poly
from haarwidgets.engines.characters.fixed import FixedParts, as_poly
from haarwidgets.engines.characters.monomials import Exponential, Monomial
from haarwidgets.engines.characters.orbits import orbit_in
from haarwidgets.errors import HaarError, NotPolynomialError
from haarwidgets.limits import LESS_WORK, check_limit, checkpoint

_MOST_EXACT_ROWS = 7


def of_exponential(fixed: FixedParts, monomial: Monomial) -> Poly | None:
    """E exp(t tr(U A U† B)), for given A and B."""
    atom = monomial[0].atom
    if not (len(monomial) == 1 and isinstance(atom, Exponential) and (found := orbit_in(atom.word))):
        return None
    orbit, t = found[0], atom.a + atom.b
    if found[1] != 1 or (atom.b != 0 and not orbit.is_real(fixed)):
        return None
    arrays = [array for word in (orbit.a, orbit.b) if (array := fixed.array(word)) is not None]
    if len(arrays) < 2:
        raise NotPolynomialError(
            "This exponential is not a polynomial. Give its matrices values, or use taylor."
        )
    check_limit("order", len(arrays[0]), "This formula is a determinant of size {}", LESS_WORK)
    matrices = [
        sp.Matrix([[fixed.ring.to_sympy(as_poly(entry)) for entry in row] for row in own]) for own in arrays
    ]
    if len(arrays[0]) <= _MOST_EXACT_ROWS and not (fixed.scalars.inexact and t.is_number):
        a, b = map(_exact_eigenvalues, matrices)
        if a and b:
            return fixed.ring.from_sympy(_exactly(fixed, t, a, b))
    if not (t.is_number and all(entry.is_number for matrix in matrices for entry in matrix)):
        raise HaarError("These eigenvalues have no short exact form. Give every parameter a number.")
    fixed.scalars.inexact = True
    return fixed.ring.from_sympy(_in_floats(t, matrices))


def _hciz(t: sp.Expr, a: Counter[sp.Expr], b: Counter[sp.Expr]) -> tuple[sp.Expr, list[list[sp.Expr]]]:
    """The integral is Π_(p<d) p! · det(exp(t aᵢ bⱼ))/(t^(d(d−1)/2) Δ(a) Δ(b)): the factor, and the matrix.

    An eigenvalue that repeats gives a row or a column of derivatives.
    """

    def entry(x: sp.Expr, r: int, y: sp.Expr, s: int) -> sp.Expr:
        """The coefficient of ε^r η^s in exp(t (x + ε) (y + η))."""
        terms = (
            t ** (r + s - k) * y ** (r - k) * x ** (s - k) / math.prod(map(math.factorial, (k, r - k, s - k)))
            for k in range(min(r, s) + 1)
        )
        return sp.Add(*terms) * sp.exp(sp.expand(t * x * y))

    def vandermonde(values: Counter[sp.Expr]) -> sp.Expr:
        return sp.Mul(*((y - x) ** (values[x] * values[y]) for x, y in combinations(values, 2)))

    d = a.total()
    rows, columns = ([(x, k) for x, count in values.items() for k in range(count)] for values in (a, b))
    factor = math.prod(map(math.factorial, range(d))) / (
        t ** math.comb(d, 2) * vandermonde(a) * vandermonde(b)
    )
    return factor, [[entry(*row, *column) for column in columns] for row in rows]


def _exact_eigenvalues(matrix: sp.Matrix) -> Counter[sp.Expr]:
    """With their multiplicities; none unless square roots are enough to write them."""
    if matrix.is_upper or matrix.is_lower:
        return Counter(matrix.diagonal())
    roots = Counter(sp.roots(matrix.charpoly(sp.Dummy()), cubics=False, quartics=False))
    return roots if roots.total() == matrix.rows else Counter()


def _exactly(fixed: FixedParts, t: sp.Expr, a: Counter[sp.Expr], b: Counter[sp.Expr]) -> sp.Expr:
    if t == 0 or min(len(a), len(b)) == 1:
        return sp.exp(sp.expand(t * sp.Add(*a.elements()) * sp.Add(*b.elements()) / a.total()))
    factor, rows = _hciz(t, a, b)
    for divisor in [t, *(y - x for values in (a, b) for x, y in combinations(values, 2))]:
        fixed.conditions.demand(sp.Ne(divisor, 0))
    matrix = np.frompyfunc(fixed.ring.from_sympy, 1, 1)(np.array(rows, dtype=object))
    return factor * fixed.ring.to_sympy(determinant(fixed.ring, matrix, inexact=False))


def _in_floats(t: sp.Expr, matrices: list[sp.Matrix]) -> sp.Expr:
    """Eigenvalues that are near each other cancel many digits, so the determinant carries as many more."""
    a, b = (Counter(map(_rational, _eigenvalues(np.array(own, dtype=complex)))) for own in matrices)
    t = _rational(complex(t))
    if t == 0:
        return sp.S.One
    factor, rows = _hciz(t, a, b)
    spread = abs(complex(t)) * a.total() * max(abs(complex(x * y)) for x in a for y in b)
    check_limit("digits", spread / 2, "This exponential has up to {} digits", "Scale the matrices down.")
    digits = 30 + int(spread + max(sp.log(abs(factor.evalf(15)), 10).evalf(), 0))
    with mpmath.workdps(digits):
        checkpoint()
        value = mpmath.det([[mpmath.mpmathify(entry.evalf(digits)) for entry in row] for row in rows])
        return sp.expand(sp.S(value * mpmath.mpmathify(factor.evalf(digits)))).evalf(17)


def _eigenvalues(matrix: np.ndarray) -> np.ndarray:
    return np.linalg.eigvalsh(matrix) if (matrix == matrix.conj().T).all() else np.linalg.eigvals(matrix)


def _rational(value: complex) -> sp.Expr:
    return sp.Rational(value.real) + sp.I * sp.Rational(value.imag)

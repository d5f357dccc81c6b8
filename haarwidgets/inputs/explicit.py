"""Write out a caller's SymPy matrix expression entry by entry.

SymPy would multiply or invert anew for each entry, so products and powers are worked out as polynomials.
"""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
import sympy as sp

from haarwidgets.algebra import determinants
from haarwidgets.algebra.arrays import to_matrix, to_polys
from haarwidgets.algebra.contraction import contract
from haarwidgets.algebra.floats import in_floats
from haarwidgets.algebra.guards import digits_in, magnitude
from haarwidgets.algebra.ring import Ring
from haarwidgets.algebra.sympy_internals import matrix_entry
from haarwidgets.inputs.substitution import substituted
from haarwidgets.limits import check_limit, checkpoint

_LOWER = "Lower the exponent."


def entries_of(matrix: sp.MatrixExpr) -> np.ndarray:
    """The entries of a matrix expression of numeric size, as SymPy objects."""
    count = matrix.rows * matrix.cols
    check_limit("entries", count, "Written out, this matrix has {} entries", "Make it smaller.", times=1 / 10)
    checkpoint()
    if isinstance(matrix, sp.MatrixBase):
        return np.array(matrix.tolist(), dtype=object).reshape(matrix.shape)
    if isinstance(matrix, sp.MatrixSymbol):
        return _tabulated(matrix, lambda i, j: matrix_entry(matrix, i, j))
    if isinstance(matrix, sp.Identity):
        return _tabulated(matrix, lambda i, j: sp.S.One if i.p == j.p else sp.S.Zero)
    if isinstance(matrix, sp.ZeroMatrix | sp.OneMatrix):
        return np.full(tuple(map(int, matrix.shape)), matrix[0, 0])
    if isinstance(matrix, sp.FunctionMatrix):
        indices, entry = matrix.lamda.variables, matrix.lamda.expr
        return _tabulated(matrix, lambda *place: substituted(entry, dict(zip(indices, place, strict=True))))
    return _multiplied(matrix) if _is_product(matrix) else _by_sympy(matrix)


def _by_sympy(matrix: sp.MatrixExpr) -> np.ndarray:
    """Symbols stand in for the costly parts, since some of SymPy's classes fail on explicit matrices."""
    symbols = {part: sp.MatrixSymbol(f"{sp.Dummy().dummy_index}", *part.shape) for part in _costly(matrix)}
    values: dict[sp.Basic, sp.Basic] = {}
    for part, symbol in symbols.items():
        entries = entries_of(part)
        values |= zip(entries_of(symbol).flat, entries.flat, strict=True)
        values[symbol] = sp.ImmutableMatrix(entries)
    matrix = matrix.xreplace(symbols)
    if isinstance(matrix, sp.MatPow):  # A root, or a symbolic power: one Jordan form serves all entries.
        matrix = matrix.base.as_explicit() ** matrix.exp
    return _tabulated(matrix, lambda i, j: matrix[i, j].xreplace(values))


def _tabulated(matrix: sp.MatrixExpr, entry: Callable[..., sp.Basic]) -> np.ndarray:
    rows, columns = ([sp.Integer(k) for k in range(size)] for size in matrix.shape)
    entries = np.empty((len(rows), len(columns)), object)
    for i, j in product(rows, columns):
        checkpoint()
        entries[i.p, j.p] = entry(i, j)
    return entries


def _costly(value: sp.Basic) -> Iterator[sp.MatrixExpr]:
    """The outermost parts whose entries SymPy must not be left to work out."""
    for part in value.args:
        if _is_product(part) or (isinstance(part, sp.FunctionMatrix) and _is_sized(part)):
            yield part
        else:
            yield from _costly(part)


def _is_sized(matrix: sp.MatrixExpr) -> bool:
    return all(sp.S(size).is_Integer for size in matrix.shape)


def _is_product(value: sp.Basic) -> bool:
    if isinstance(value, sp.MatPow):
        return value.exp.is_Integer and _is_sized(value)
    return isinstance(value, sp.MatMul) and all(_is_sized(part) for part in value.args if part.is_Matrix)


def _multiplied(matrix: sp.MatMul | sp.MatPow) -> np.ndarray:
    ring, inexact = Ring(()), matrix.has(sp.Float)
    if isinstance(matrix, sp.MatPow):
        scale, factors = sp.S.One, _repeated(ring, matrix, inexact)
    else:
        scale, parts = matrix.as_coeff_matrices()
        known = {part: to_polys(ring, entries_of(part)) for part in dict.fromkeys(parts)}
        factors = [known[part] for part in parts]
    polys = contract([(factor, (k, k + 1)) for k, factor in enumerate(factors)], (0, len(factors)))
    polys = polys * ring.from_sympy(scale)
    entries = entries_of(to_matrix(ring, polys))
    return np.frompyfunc(in_floats, 1, 1)(entries) if inexact else entries


def _repeated(ring: Ring, power: sp.MatPow, inexact: bool) -> list[np.ndarray]:
    """The factors of a power."""
    count = magnitude(power.exp)
    check_limit("degree", count, "A power of a matrix has {} factors", _LOWER, times=5)
    base = entries_of(power.base if count else sp.Identity(power.rows))
    check_limit(
        "digits", count * max(map(digits_in, base.flat)), "This power has up to {} digits", _LOWER, times=2
    )
    polys = to_polys(ring, base)
    if power.exp < 0:
        polys = determinants.inverse(ring, polys, inexact, ring.inverse)
    return [polys] * max(int(count), 1)

"""Products of matrices while a diagram is read back, and the shortest way to write them in SymPy."""

from functools import cache, lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.algebra.arrays import to_matrix, to_polys
from haarwidgets.algebra.contraction import contract
from haarwidgets.algebra.operators import Selection, SquaredNorm, SymplecticForm, TensorProduct, Wiring
from haarwidgets.algebra.real_symbols import conjugate
from haarwidgets.algebra.ring import Ring
from haarwidgets.algebra.sympy_internals import matrix_entry


class Letter(NamedTuple):
    matrix: sp.MatrixExpr
    transposed: bool = False
    conjugated: bool = False
    real: bool = False
    symmetric: bool = False


Word = tuple[Letter, ...]
"""A product. The empty word is the identity."""


def turned(word: Word) -> Word:
    """The transpose."""
    return tuple(
        [letter._replace(transposed=not (letter.transposed or letter.symmetric)) for letter in word[::-1]]
    )


def _conjugate(letter: Letter) -> Letter:
    real = letter.real or isinstance(letter.matrix, Wiring | Selection | SymplecticForm)
    return letter if real else letter._replace(conjugated=not letter.conjugated)


@lru_cache(maxsize=4096)
def _is_named(matrix: sp.MatrixExpr) -> bool:
    return isinstance(matrix, sp.MatrixSymbol) or matrix.has(sp.MatrixSymbol)


def _awkwardness(word: Word) -> tuple[int, int]:
    """X and X† are as people write them; Xᵀ and X̄ are not."""
    named = [letter for letter in word if _is_named(letter.matrix)]
    return sum(letter.transposed != letter.conjugated for letter in named if not letter.real), sum(
        letter.transposed for letter in word
    )


def as_letter(word: Word, size: sp.Expr) -> Letter:
    """One letter for a whole word, with any common transpose or conjugate kept outside."""
    if len(word) == 1:
        return word[0]
    if _awkwardness(turned(word)) < _awkwardness(word):
        return Letter(written(turned(word), size), transposed=True)
    return Letter(written(word, size))


def _letter(letter: Letter) -> sp.MatrixExpr:
    matrix = letter.matrix
    if isinstance(matrix, sp.MatrixBase):
        matrix = matrix.applyfunc(conjugate) if letter.conjugated else matrix
        return matrix.T if letter.transposed else matrix
    if isinstance(matrix, Wiring) and letter.transposed:
        rows, columns, pairs = matrix.args
        moved = [
            (place + len(columns)) % (len(rows) + len(columns)) for place in range(len(rows) + len(columns))
        ]
        return Wiring(columns, rows, sorted(sorted(moved[place] for place in pair) for pair in pairs))
    if isinstance(matrix, TensorProduct) and letter.transposed and not letter.conjugated:
        return TensorProduct(*map(_transposed, matrix.args))
    if letter.conjugated:
        return sp.Adjoint(matrix if letter.transposed else sp.Transpose(matrix))
    return sp.Transpose(matrix) if letter.transposed else matrix


def _transposed(matrix: sp.MatrixExpr) -> sp.MatrixExpr:
    """The transpose of what `written` gave."""
    if isinstance(matrix, sp.MatMul):
        return sp.MatMul(*map(_transposed, reversed(matrix.args)))
    if isinstance(matrix, sp.MatPow):
        return sp.MatPow(_transposed(matrix.base), matrix.exp)
    if isinstance(matrix, sp.Adjoint):
        return sp.Adjoint(
            matrix.arg.arg if isinstance(matrix.arg, sp.Transpose) else sp.Transpose(matrix.arg)
        )
    if isinstance(matrix, sp.Transpose | sp.Identity):
        return matrix.arg if isinstance(matrix, sp.Transpose) else matrix
    return _letter(Letter(matrix, transposed=True))


def _multiplied(matrices: list[sp.MatrixBase]) -> sp.MatrixBase:
    """By `contract`, since SymPy neither multiplies out nor can be stopped."""
    if len(matrices) == 1:
        return matrices[0]
    distinct = {id(matrix): np.array(matrix.tolist(), dtype=object) for matrix in matrices}
    entries = {entry for array in distinct.values() for entry in array.flat}
    floats = all(entry.is_number for entry in entries) and any(entry.has(sp.Float) for entry in entries)
    ring = Ring(())
    arrays = {k: array.astype(complex) if floats else to_polys(ring, array) for k, array in distinct.items()}
    with np.errstate(all="ignore"):
        product = contract([(arrays[id(m)], (k, k + 1)) for k, m in enumerate(matrices)], (0, len(matrices)))
    if floats and not np.isfinite(product).all():
        raise OverflowError
    return to_matrix(ring, product)


def written(word: Word, size: sp.Expr) -> sp.MatrixExpr:
    """The product, with repeated factors as powers. `size` is for the empty word."""
    factors = []
    for explicit, run in groupby(
        map(cache(_letter), word), key=lambda matrix: isinstance(matrix, sp.MatrixBase)
    ):
        for matrix, same in groupby([_multiplied(list(run))] if explicit else run):
            count = len(list(same))
            factors.append(matrix if count == 1 else sp.MatPow(matrix, count))
    return sp.MatMul(*factors) if len(factors) > 1 else factors[0] if factors else sp.Identity(size)


def traced(word: Word, size: sp.Expr, cyclic: bool) -> sp.Expr:
    """The trace of a word, or (not `cyclic`) the scalar that a row, matrices and a column make."""
    if not word:
        return size
    named = [letter for letter in word if _is_named(letter.matrix) and not letter.real]
    if named and all(letter.conjugated for letter in named):
        plain = tuple(_conjugate(letter) for letter in word)
        return sp.conjugate(traced(plain, size, cyclic), evaluate=False)
    if len(word) == 2 and _are_adjoint(*word):
        return SquaredNorm(word[0].matrix)
    word = min(
        (_best_turn(w, cyclic) for w in (word, turned(word))), key=lambda w: (_awkwardness(w), _ranks(w))
    )
    if not cyclic and (entry := _entry(word)) is not None:
        return entry
    product = written(word, size)
    return sp.expand(product.trace()) if isinstance(product, sp.MatrixBase) else sp.Trace(product)


def _are_adjoint(first: Letter, second: Letter) -> bool:
    conjugated = second.real or first.conjugated != second.conjugated
    return first.matrix == second.matrix and first.transposed != second.transposed and conjugated


def _best_turn(word: Word, cyclic: bool) -> Word:
    ranks = _ranks(word)
    least = min(ranks)
    starts = [k for k, rank in enumerate(ranks) if rank == least] if cyclic else [0]
    order = {rank: k for k, rank in enumerate(sorted(set(ranks)))}
    numbers = [order[rank] for rank in ranks]
    start = min(starts, key=lambda k: numbers[k:] + numbers[:k])
    return word[start:] + word[:start]


def _ranks(word: Word) -> list[tuple[bool, str, tuple[object, ...]]]:
    return [(not _is_named(letter.matrix), _spelling(letter.matrix), letter[1:]) for letter in word]


@lru_cache(maxsize=4096)
def _spelling(part: sp.Basic) -> str:
    """A text to sort by. SymPy's own printer rebuilds every product that it meets."""
    if isinstance(part, sp.MatrixSymbol) or not part.args:
        return str(part)
    return f"{type(part).__name__}({', '.join(map(_spelling, part.args))})"


def _entry(word: Word) -> sp.Expr | None:
    """A word between basis vectors, or with one at either end, as an entry."""
    first, last = (
        letter.matrix if isinstance(letter.matrix, Selection) and letter.matrix.cols == 1 else None
        for letter in (word[0], word[-1])
    )
    if first is None and last is None:
        return None
    inner = word[first is not None : len(word) - (last is not None)]
    i, j = (sp.S.Zero if end is None else end.args[1] - 1 for end in (first, last))
    if not inner:
        return sp.KroneckerDelta(i + 1, j + 1)
    if len(inner) > 1:
        return matrix_entry(written(inner, sp.S.One), i, j)
    matrix, transposed, conjugated, _, symmetric = inner[0]
    i, j = sorted((i, j), key=sp.default_sort_key) if symmetric else (i, j)
    i, j = (j, i) if transposed else (i, j)
    direct = isinstance(matrix, SymplecticForm | Selection) or (
        isinstance(matrix, sp.MatrixBase) and (i + j).is_number
    )
    entry = matrix[i, j] if direct else matrix_entry(matrix, i, j)
    return conjugate(entry) if conjugated else entry

"""The SymPy classes that formulas need beyond SymPy's own.

Each is a small tensor network, so one routine evaluates them all: `doit()` gives an explicit matrix or a
number once sizes and matrices are substituted.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from haarwidgets.algebra.arrays import to_matrix, to_polys
from haarwidgets.algebra.contraction import contract
from haarwidgets.algebra.poly import ONE
from haarwidgets.algebra.ring import Ring


class Network(NamedTuple):
    """Matrices whose sides are split into numbered indices. Those not in the output are summed."""

    factors: Sequence[tuple[sp.MatrixExpr, Sequence[int], Sequence[int]]]
    sizes: Sequence[sp.Expr]
    rows: Sequence[int] = ()
    columns: Sequence[int] = ()

    def size(self, indices: Sequence[int]) -> sp.Expr:
        return sp.Mul(*(self.sizes[k] for k in indices))

    def evaluated(self) -> sp.ImmutableMatrix | None:
        """The explicit matrix, unless a size or a matrix is still symbolic."""
        matrices = [factor[0] for factor in self.factors]
        if not all(size.is_Integer for size in self.sizes) or any(m.has(sp.MatrixSymbol) for m in matrices):
            return None
        if not all(sp.S(size).is_Integer for matrix in matrices for size in matrix.shape):
            return None
        ring, operands = Ring(()), []
        for matrix, rows, columns in self.factors:
            entries = np.array(matrix.as_explicit().tolist(), dtype=object)
            shape = [int(self.sizes[k]) for k in (*rows, *columns)]
            operands.append((to_polys(ring, entries).reshape(shape), (*rows, *columns)))
        unused = set(range(len(self.sizes))).difference(*(labels for _, labels in operands))
        operands += [(np.full(int(self.sizes[k]), ONE), (k,)) for k in unused]
        array = contract(operands, (*self.rows, *self.columns))
        result = to_matrix(ring, array.reshape(int(self.size(self.rows)), -1))
        return result.evalf() if any(matrix.has(sp.Float) for matrix in matrices) else result

    def entry(self, i: sp.Expr, j: sp.Expr) -> sp.Expr:
        values: dict[int, sp.Expr] = {}
        for position, indices in ((i, self.rows), (j, self.columns)):
            for k in reversed(indices[1:]):
                position, values[k] = sp.floor(position / self.sizes[k]), sp.Mod(position, self.sizes[k])
            values.update(dict.fromkeys(indices[:1], position))
        summed = [k for k in range(len(self.sizes)) if k not in values]

        def term(others: Sequence[sp.Expr]) -> sp.Expr:
            at = values | dict(zip(summed, others, strict=True))

            def place(indices: Sequence[int]) -> sp.Expr:
                return sp.Add(*(at[k] * self.size(indices[n + 1 :]) for n, k in enumerate(indices)))

            return sp.Mul(*(matrix[place(rows), place(columns)] for matrix, rows, columns in self.factors))

        if not summed or all(size.is_Integer for size in self.sizes):
            # SymPy's own summation tries indices past the end of a matrix.
            return sp.Add(*map(term, product(*(sp.Range(self.sizes[k]) for k in summed))))
        dummies = [sp.Dummy("a", integer=True) for _ in summed]
        return sp.Sum(
            term(dummies), *((a, 0, self.sizes[k] - 1) for a, k in zip(dummies, summed, strict=True))
        )


class _Evaluating:
    """Arguments may be plain Python values; `doit` evaluates the network where it can."""

    args: tuple[Any, ...]

    def __new__(cls, *arguments: Any) -> Any:
        return sp.Basic.__new__(cls, *map(_basic, arguments))

    def network(self) -> Network:
        raise NotImplementedError

    def doit(self, **hints: Any) -> Any:
        node = type(self)(*(_done(a, hints) for a in self.args)) if hints.get("deep", True) else self
        if (value := node.network().evaluated()) is None:
            return node
        return value if isinstance(self, sp.MatrixExpr) else value[0, 0]


def _basic(value: Any) -> sp.Basic:
    return sp.Tuple(*map(_basic, value)) if isinstance(value, tuple | list) else sp.S(value, strict=True)


def _done(value: sp.Basic, hints: dict[str, Any]) -> sp.Basic:
    return sp.Tuple(*(_done(v, hints) for v in value)) if isinstance(value, sp.Tuple) else value.doit(**hints)


class Operator(_Evaluating, sp.MatrixExpr):
    @cached_property
    def shape(self) -> tuple[sp.Expr, sp.Expr]:
        network = self.network()
        return network.size(network.rows), network.size(network.columns)

    def _entry(self, i: sp.Expr, j: sp.Expr, **hints: Any) -> sp.Expr:
        return self.network().entry(i, j)

    def as_explicit(self) -> sp.ImmutableMatrix:
        value = self.network().evaluated()
        return super().as_explicit() if value is None else value


class Wiring(Operator):
    """`Wiring(rows, columns, pairs)`: a product of deltas between tensor factors.

    `rows` and `columns` are the sizes of the factors, and `pairs` joins their places, counted through
    the rows and on through the columns. Permutations of factors, such as the swap, are of this kind.
    """

    def network(self) -> Network:
        rows, columns, pairs = self.args
        sizes = [*rows, *columns]
        factors = [(sp.Identity(sizes[a]), [int(a)], [int(b)]) for a, b in pairs]
        return Network(factors, sizes, range(len(rows)), range(len(rows), len(sizes)))


class SymmetricProjector(sp.MatrixExpr):
    """`SymmetricProjector(size, count)`: the mean of all permutations of `count` factors of this size."""

    def __new__(cls, size: Any, count: Any) -> Any:
        return sp.Basic.__new__(cls, _basic(size), _basic(count))

    @property
    def shape(self) -> tuple[sp.Expr, sp.Expr]:
        size, count = self.args
        return size**count, size**count


class TensorProduct(Operator):
    """`TensorProduct(A, B, …)`: the Kronecker product."""

    def network(self) -> Network:
        sizes = [sp.S(size) for matrix in self.args for size in matrix.shape]
        factors = [(matrix, [2 * k], [2 * k + 1]) for k, matrix in enumerate(self.args)]
        return Network(factors, sizes, range(0, len(sizes), 2), range(1, len(sizes), 2))


class PartialTrace(Operator):
    """`PartialTrace(X, sizes, traced)`: X on factors of these sizes, traced over some (from 1)."""

    def network(self) -> Network:
        matrix, sizes, traced = self.args
        kept = [k for k in range(len(sizes)) if k + 1 not in traced]
        columns = [len(sizes) + kept.index(k) if k in kept else k for k in range(len(sizes))]
        all_sizes = [*sizes, *(sizes[k] for k in kept)]
        return Network([(matrix, range(len(sizes)), columns)], all_sizes, kept, [columns[k] for k in kept])


class _Contracting(_Evaluating):
    def network(self) -> Network:
        factors, sizes, *output = self.args
        listed = [(matrix, [*map(int, rows)], [*map(int, columns)]) for matrix, rows, columns in factors]
        return Network(listed, sizes, *([*map(int, side)] for side in output))


class MatrixContraction(_Contracting, Operator):
    """`MatrixContraction(factors, sizes, rows, columns)`: a `Network` that has no shorter name."""


class Contraction(_Contracting, sp.Expr):
    """`Contraction(factors, sizes)`: a scalar `Network` that has no shorter name."""

    is_commutative = True
    is_number = False


class SquaredNorm(_Evaluating, sp.Expr):
    """`SquaredNorm(X)`: the squared Hilbert–Schmidt norm, tr(X X†)."""

    is_commutative = True
    is_number = False

    def network(self) -> Network:
        (matrix,) = self.args
        return Network([(matrix, [0], [1]), (matrix.conjugate(), [0], [1])], [*map(sp.S, matrix.shape)])

    def _eval_is_extended_nonnegative(self) -> bool:
        return True


class NormalizedTrace(sp.Expr):
    """`NormalizedTrace(X)`: the trace of X over its number of rows."""

    is_commutative = True
    is_number = False

    def __new__(cls, matrix: Any) -> Any:
        return sp.Basic.__new__(cls, _basic(matrix))

    def doit(self, **hints: Any) -> sp.Expr:
        matrix = self.args[0].doit(**hints) if hints.get("deep", True) else self.args[0]
        if matrix.has(sp.MatrixSymbol):
            return NormalizedTrace(matrix)
        return sp.Trace(matrix).doit(**hints) / matrix.rows

    def _sympystr(self, printer: Any) -> str:
        return f"ntr({printer._print(self.args[0])})"


class _ByEntries(sp.MatrixExpr):
    def __new__(cls, *arguments: Any) -> Any:
        return sp.Basic.__new__(cls, *map(_basic, arguments))

    def doit(self, **hints: Any) -> sp.MatrixExpr:
        return self.as_explicit() if all(argument.is_Integer for argument in self.args) else self


class Selection(_ByEntries):
    """`Selection(size, start, count)`: `count` columns of the identity, from column `start` (from 1)."""

    @property
    def shape(self) -> tuple[sp.Expr, sp.Expr]:
        return self.args[0], self.args[2]

    def _entry(self, i: sp.Expr, j: sp.Expr, **hints: Any) -> sp.Expr:
        return sp.KroneckerDelta(i + 1, j + self.args[1])


class SymplecticForm(_ByEntries):
    """`SymplecticForm(size)`: J = [[0, I], [−I, 0]]."""

    @property
    def shape(self) -> tuple[sp.Expr, sp.Expr]:
        return self.args[0], self.args[0]

    def _entry(self, i: sp.Expr, j: sp.Expr, **hints: Any) -> sp.Expr:
        half = self.args[0] / 2
        return sp.KroneckerDelta(i + 1 + half, j + 1) - sp.KroneckerDelta(i + 1, j + 1 + half)

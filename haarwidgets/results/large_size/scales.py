"""How a trace, an entry or a matrix grows with the sizes, when the named matrices have bounded norms."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from haarwidgets.algebra import operators as op


@dataclass(frozen=True)
class Scales:
    size: sp.Symbol
    """The large size."""
    trace_norms: Mapping[str, sp.Expr]
    """Of the matrices that facts bound: 1 for a density matrix, and its rank for a projector."""

    def of_scalar(self, scalar: sp.Expr) -> sp.Expr:
        """What a trace, norm, entry or contraction is divided by to be of order 1."""
        match scalar:
            case sp.Trace():
                return self.norm(scalar.arg) * self.rank(scalar.arg)
            case op.SquaredNorm():
                return self.norm(scalar.args[0]) ** 2 * self.rank(scalar.args[0])
            case MatrixElement():
                return self.norm(scalar.parent)
            case op.Contraction():
                return self._network(scalar.network())
        return sp.S.One

    def norm(self, matrix: sp.MatrixExpr) -> sp.Expr:
        """The order of the operator norm."""
        match matrix:
            case sp.Transpose() | sp.Adjoint():
                return self.norm(matrix.arg)
            case sp.MatPow():
                return self.norm(matrix.base) ** matrix.exp
            case sp.MatMul() | op.TensorProduct():
                return sp.Mul(*(self.norm(factor) for factor in matrix.args if factor.is_Matrix))
            case op.PartialTrace():
                inner, sizes, traced = matrix.args
                summed = self._least(sp.Mul(*(sizes[k - 1] for k in traced)), self.rank(inner))
                return self.norm(inner) * summed
            case op.Wiring():
                return sp.sqrt(sp.sqrt(matrix.rows * matrix.cols) / self.rank(matrix))
            case op.MatrixContraction():
                return self._network(matrix.network())
        return sp.S.One

    def rank(self, matrix: sp.MatrixExpr) -> sp.Expr:
        """The order of the trace norm over the operator norm: the narrowest space on the way."""
        match matrix:
            case sp.MatrixSymbol() if matrix.name in self.trace_norms:
                return sp.S(self.trace_norms[matrix.name])
            case sp.Transpose() | sp.Adjoint():
                return self.rank(matrix.arg)
            case sp.MatPow():
                return self.rank(matrix.base)
            case sp.MatMul():
                return self._least(*(self.rank(factor) for factor in matrix.args if factor.is_Matrix))
            case op.TensorProduct():
                return sp.Mul(*map(self.rank, matrix.args))
            case op.PartialTrace():
                inner = matrix.args[0]
                return self._least(matrix.rows, self.norm(inner) * self.rank(inner) / self.norm(matrix))
            case op.Wiring():
                rows, _, pairs = matrix.args
                return sp.Mul(*(rows[min(pair)] for pair in pairs if min(pair) < len(rows) <= max(pair)))
        return self._least(*map(sp.S, matrix.shape))

    def _network(self, network: op.Network) -> sp.Expr:
        """A bound by the Cauchy–Schwarz inequality: the product of the Hilbert–Schmidt norms."""
        bound = sp.S.One
        for matrix, rows, columns in network.factors:
            looped = [k for k in rows if k in columns]
            bound *= self.norm(matrix) * sp.sqrt(self.rank(matrix) * network.size(looped))
        return bound

    def _least(self, *sizes: sp.Expr) -> sp.Expr:
        return min(sizes, key=self.degree)

    def degree(self, scale: sp.Expr) -> sp.Expr:
        """The power of the large size in a scale."""
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(scale) if factor.has(self.size))
        return sp.Add(*(sp.degree(base, self.size) * exponent for base, exponent in powers))

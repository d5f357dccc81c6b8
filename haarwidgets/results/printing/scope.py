"""The user's names around a formula. The printers steer clear of them, and rely on their sizes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from haarwidgets.algebra import operators as op
from haarwidgets.model.checking.integers import taylor_names
from haarwidgets.model.problem import Problem
from haarwidgets.syntax.words import split_name

Factors = tuple[sp.Expr, ...]
"""The sizes of the tensor factors on one side of a matrix."""


@dataclass(frozen=True)
class Scope:
    names: frozenset[str] = frozenset()
    """Every name in use."""
    given: frozenset[str] = frozenset()
    """The names that a statement or a keyword gives a meaning, which wins over a word of the language."""
    sides: Mapping[str, tuple[Factors, Factors]] = field(default_factory=dict)
    """The rows and columns of each fixed matrix. A vector has no columns."""
    expanded_in: frozenset[str] = frozenset()
    """The parameters by whose powers a formula is ordered."""

    @staticmethod
    def of(problem: Problem) -> "Scope":
        def outward(side: Factors) -> Factors:
            return tuple(size.xreplace(problem.outward) for size in side)

        sides = {name: (outward(node.rows), outward(node.columns)) for name, node in problem.matrices.items()}
        given = frozenset([*problem.program.statements, *problem.keywords])
        return Scope(
            frozenset([*problem.scalars, *problem.matrices, *problem.random]),
            given,
            sides,
            frozenset(taylor_names(problem.program)),
        )

    def around(self, value: sp.Basic) -> "Scope":
        """This scope with the names in `value`."""
        symbols = {getattr(symbol, "name", "") for symbol in value.free_symbols}
        return replace(self, names=self.names | self.given | symbols)

    @cached_property
    def stems(self) -> frozenset[str]:
        """The names without their subscripts."""
        return frozenset(split_name(name)[0] for name in self.names)

    def rows(self, matrix: sp.MatrixExpr) -> Factors | None:
        """The factors that the printed matrix has when it is read again; None if its place decides."""
        return self._side(matrix, 0)

    def columns(self, matrix: sp.MatrixExpr) -> Factors | None:
        return self._side(matrix, 1)

    def _side(self, matrix: sp.MatrixExpr, side: int) -> Factors | None:
        match matrix:
            case sp.MatrixSymbol() if matrix.name in self.sides:
                return self.sides[matrix.name][side]
            case sp.Transpose() | sp.Adjoint():
                return self._side(matrix.arg, 1 - side)
            case sp.MatPow():
                return self._side(matrix.base, side)
            case sp.MatMul():
                return self._side([factor for factor in matrix.args if factor.is_Matrix][-side], side)
            case op.Wiring():
                return tuple(matrix.args[side])
            case op.TensorProduct():
                parts = [self._side(part, side) for part in matrix.args]
                return None if None in parts else tuple(size for part in parts for size in part or ())
            case op.PartialTrace():
                return tuple(size for k, size in enumerate(matrix.args[1], 1) if k not in matrix.args[2])
        size = sp.S(matrix.shape[side])
        if size == 1 and matrix.shape != (1, 1):
            return ()
        if isinstance(matrix, sp.MatrixBase | op.MatrixContraction):
            return None
        powers = [factor.as_base_exp() for factor in size.as_ordered_factors()]
        whole = all(exponent.is_Integer and exponent > 0 for _, exponent in powers)
        return tuple(base for base, exponent in powers for _ in range(exponent)) if whole else (size,)

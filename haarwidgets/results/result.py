"""The answer of `integrate`."""

import numbers
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from haarwidgets.algebra.arrays import to_matrix, to_numpy
from haarwidgets.algebra.ring import Ring
from haarwidgets.engines.plan import Answer, compute
from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.explicit import entries_of
from haarwidgets.inputs.matrices import snapshot
from haarwidgets.inputs.matrix_value import Expressions
from haarwidgets.limits import check_limit
from haarwidgets.model.problem import Problem, pointing_into, read_problem
from haarwidgets.results.large_size.series import expansion
from haarwidgets.results.printing.equation import Equation
from haarwidgets.results.printing.latex import operator_key

if TYPE_CHECKING:
    from haarwidgets.results.steps import Steps

_LARGEST_TYPESET = 1024
"""Entries of a matrix that a notebook still typesets in about two seconds."""


class Result:
    """An exact average. `value` is right wherever `condition` holds; `symbols` has the unbound names."""

    def __init__(self, integrand: Any, names: Mapping[str, Any]) -> None:
        self._integrand = integrand.as_immutable() if isinstance(integrand, sp.MatrixBase) else integrand
        problem = read_problem(self._integrand, names)
        self._callers = problem.callers
        self._value, condition = self._computed(problem)
        self._names = {name: snapshot(value) for name, value in names.items()}
        self.condition: sp.Basic = condition.xreplace(self._callers)
        own = problem.scalars | {name: node.symbol for name, node in problem.matrices.items()}
        self.symbols: dict[str, sp.Basic] = {name: own[name].xreplace(self._callers) for name in sorted(own)}
        self._sizes = [str(size) for size in problem.sizes]
        self._equation = Equation.of(problem, self._integrand, self.condition)

    def _problem(self) -> Problem:
        return read_problem(self._integrand, self._names)

    def _computed(self, problem: Problem) -> Answer:
        with pointing_into(self._integrand):
            return compute(problem)

    @cached_property
    def value(self) -> Any:
        """A SymPy object: with everything bound, a number or an explicit matrix."""
        return self._in_sympy(self._value)

    def _in_sympy(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return to_matrix(Ring(()), value)
        return value.xreplace(self._callers) if self._callers else value

    def at(self, /, **names: Any) -> "Result":
        """The result with more names bound. It is computed afresh, so it is right outside `condition` too."""
        return Result(self._integrand, self._names | names)

    def explicit(self) -> Any:
        """The value entry by entry, with the entries of unbound matrices as symbols."""
        problem = self._problem()
        if not problem.matrices and (isinstance(self.value, sp.MatrixBase) or not self.value.is_Matrix):
            return self.value
        shapes = [*(node.shape for node in problem.matrices.values()), problem.root.shape]
        if sizes := sorted(
            {str(symbol) for shape in shapes for size in shape for symbol in size.free_symbols}
        ):
            raise HaarError(
                f"Entries need numeric sizes. Bind them first: .at({'=2, '.join(sizes)}=2).explicit()."
            )
        counts = {node.name: sp.Mul(*node.shape) for node in problem.matrices.values()}
        for name, count in counts.items():
            check_limit(
                "entries", 100 * count, f"A symbolic {name} counts as {{}} entries", "Lower its size."
            )
        together = "The symbolic matrices together count as {} entries"
        check_limit("entries", 45 * sum(counts.values()), together, "Lower their sizes.")
        for node in problem.matrices.values():
            node.value = Expressions.of(entries_of(node.symbol))
        return _written_out(self._in_sympy(self._computed(problem).value))

    def to_numpy(self) -> np.ndarray:
        """The value as an array of floats, real if every entry is; it has no axes for a scalar."""
        array = self._value
        if not isinstance(array, np.ndarray):
            parts = set(self.value.values()) if isinstance(self.value, sp.MatrixBase) else [self.value]
            if symbols := sp.Tuple(*parts, *getattr(self.value, "shape", ())).free_symbols:
                unbound = ", ".join(self.symbols or map(str, symbols))
                raise HaarError(f"An array needs numbers. Bind {unbound} first, with .at(…).")
            value = _written_out(self.value)
            array = to_numpy(value) if value.is_Matrix else np.array(complex(value))
        return array.copy() if array.imag.any() else array.real.copy()

    def series(self, order: int = 4, size: str | None = None) -> Any:
        """The expansion for large d, up to O(d^−order). With several sizes, `size` names the large one."""
        if isinstance(order, bool) or not isinstance(order, numbers.Integral):
            raise HaarError(f"The order must be an integer, not {shown(order)}.")
        check_limit("degree", abs(int(order)), "The order is {}", "Ask for fewer terms.")
        name = str(size or (self._sizes[0] if len(self._sizes) == 1 else "d"))
        if name not in self._sizes:
            choice = (
                f'Choose one with size="{self._sizes[0]}".' if self._sizes else "Leave d unbound to get one."
            )
            raise HaarError(f"The result has no symbolic size {name} to expand in. {choice}")
        return expansion(self.value, self.symbols[name], int(order))

    @cached_property
    def steps(self) -> "Steps":
        """How the value comes about: each group of Weingarten terms, with its weight and contribution."""
        from haarwidgets.results.explanation import explain  # Loads on first use, to keep the import quick.

        with pointing_into(self._integrand):
            return explain(self._problem(), self.value)

    def latex(self) -> str:
        """The whole equation with its condition, for math mode. It needs amsmath and amssymb."""
        return self._equation.latex(self.value)

    def latex_parts(self) -> list[str]:
        """The same equation in pieces, each balanced on its own, between which a line may break."""
        return self._equation.value_parts(self.value) + self._equation.statement_parts()

    def __str__(self) -> str:
        return self._equation.text(self.value)

    def __repr__(self) -> str:
        if self._too_large_to_show():
            rows, columns = self._value.shape
            return f"{self._equation.average_text} = a {rows}×{columns} matrix: see .value or .to_numpy()"
        return str(self)

    def _repr_latex_(self) -> str | None:
        if self._too_large_to_show():
            return None
        lines = [self.latex(), *operator_key(self.value)]
        body = r"\displaystyle " + r" \\[1ex] ".join(lines)
        return f"${body}$" if len(lines) == 1 else rf"$\begin{{array}}{{l}}{body}\end{{array}}$"

    def _too_large_to_show(self) -> bool:
        explicit = isinstance(self._value, np.ndarray | sp.MatrixBase)
        return explicit and self._value.shape[0] * self._value.shape[1] > _LARGEST_TYPESET


def _written_out(value: Any) -> Any:
    """A matrix entry by entry. SymPy builds each entry of a formula as an expression."""
    if isinstance(value, sp.MatrixBase) or not value.is_Matrix:
        return value
    zero = isinstance(value, sp.ZeroMatrix)
    count = int(value.rows * value.cols) * (1 if zero else 100)
    check_limit("entries", count, "Written out, the result counts as {} entries", "Lower the sizes.")
    return sp.ImmutableMatrix.zeros(*value.shape) if zero else value.as_explicit()

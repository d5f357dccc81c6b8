"""The answer of `integrate`."""

import math
import numbers
import re
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from haarwidgets.algebra.arrays import to_matrix, to_numpy
from haarwidgets.algebra.ring import Ring
from haarwidgets.engines.compute import Answer, compute
from haarwidgets.errors import HaarError, shown
from haarwidgets.limits import check_limit, deadline
from haarwidgets.measures.measure import Measure
from haarwidgets.model.conditions import in_exponents
from haarwidgets.model.kinds import Fact
from haarwidgets.model.problem import Problem, pointing_into, read_problem
from haarwidgets.results.answers.check import check
from haarwidgets.results.answers.verdict import Verdict
from haarwidgets.results.large_size.limit import check_unbounded, limit
from haarwidgets.results.large_size.series import expansion, for_large
from haarwidgets.results.printing.equation import Equation
from haarwidgets.results.printing.latex import operator_key
from haarwidgets.results.printing.text import is_abbreviated

if TYPE_CHECKING:
    from haarwidgets.results.steps import Steps


class Result:
    """An exact average.

    `value` is right wherever `condition` holds. `symbols` has the unbound names, `random` the measure of each
    name that was averaged over, and `notes` what may not be as the text was meant.
    """

    def __init__(self, problem: Problem, answer: Answer) -> None:
        self._problem = problem
        self._integrand, self._keywords, self._outward = problem.integrand, problem.keywords, problem.outward
        self._value = answer.value
        self.condition: sp.Basic = in_exponents(answer.condition.xreplace(self._outward))
        own = {**problem.scalars, **{name: node.symbol for name, node in problem.matrices.items()}}
        self.symbols: dict[str, sp.Basic] = {name: own[name].xreplace(self._outward) for name in sorted(own)}
        self.random: dict[str, Measure] = {
            name: node.measure.resized(
                *(tuple(size.xreplace(self._outward) for size in side) for side in node.measure.sizes)
            )
            for name, node in problem.random.items()
        }
        self.notes: tuple[str, ...] = problem.notes
        self._sizes = [str(size) for size in problem.sizes if str(size) in self.symbols]
        self._equation = Equation.of(problem, self.condition)

    @cached_property
    def _problem(self) -> Problem:
        """A result that comes from another process reads its problem again, if it needs it."""
        return read_problem(self._integrand, self._keywords)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_problem"}

    @cached_property
    def value(self) -> Any:
        """A SymPy object: with everything bound, a number or an explicit matrix."""
        return self._in_sympy(self._value)

    def _in_sympy(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return to_matrix(Ring(()), value)
        return value.xreplace(self._outward) if self._outward else value

    @deadline()
    def at(self, /, **names: Any) -> "Result":
        """The result with more names bound. It is computed afresh, so it is right outside `condition` too."""
        problem = read_problem(self._integrand, {**self._keywords, **names})
        return Result(problem, compute(problem))

    @deadline()
    def explicit(self) -> Any:
        """The value entry by entry, with the entries of unbound matrices as symbols."""
        problem = self._problem
        if not problem.matrices and (isinstance(self.value, sp.MatrixBase) or not self.value.is_Matrix):
            return self.value
        shapes = [*(node.shape for node in problem.matrices.values()), problem.root.shape]
        if sizes := sorted(
            {str(symbol) for shape in shapes for size in shape for symbol in size.free_symbols}
        ):
            raise HaarError(
                f"Entries need numeric sizes. Bind them first: .at({'=2, '.join(sizes)}=2).explicit()."
            )
        entries = sum(int(sp.Mul(*node.shape)) for node in problem.matrices.values())
        check_limit(
            "entries", entries, "The symbolic matrices have {} entries", "Lower their sizes.", times=1 / 45
        )
        return _written_out(self._in_sympy(compute(problem.in_entries()).value))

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

    @deadline()
    def series(self, order: int = 4, size: str | None = None) -> Any:
        """The expansion for large d, up to O(d^−order). With several sizes, `size` names the large one."""
        if isinstance(order, bool) or not isinstance(order, numbers.Integral):
            raise HaarError(f"The order must be an integer, not {shown(order)}.")
        check_limit("degree", abs(int(order)), "The order is {}", "Ask for fewer terms.")
        value, large, outward = self._with_large(size)
        return expansion(value, large, int(order), outward)

    @deadline()
    def limit(self, size: str | None = None) -> Any:
        """The limit for large d, with normalised traces held fixed. `size` is as in `series`."""
        value, large, outward = self._with_large(size)
        check_unbounded(large, self.condition)
        trace_norms = {
            name: node.trace if outward else node.trace.xreplace(self._outward)
            for name, node in self._problem.matrices.items()
            if node.trace is not None and node.kind.facts & {Fact.POSITIVE, Fact.IDEMPOTENT}
        }
        return limit(value, large, trace_norms).xreplace(outward)

    def _with_large(self, size: str | None) -> tuple[Any, sp.Symbol, Mapping[sp.Symbol, sp.Expr]]:
        """The value and its large size. If that is a power such as 2^n, also how to put that power back."""
        name = str(size or (self._sizes[0] if len(self._sizes) == 1 else "d"))
        if name not in self._sizes:
            choice = (
                f'Choose one with size="{self._sizes[0]}".' if self._sizes else "Leave d unbound to get one."
            )
            raise HaarError(f"The result has no symbolic size {name} to expand in. {choice}")
        symbol = self.symbols[name]
        powers = [own for own, outer in self._outward.items() if outer.is_Pow and outer.exp == symbol]
        if not powers:
            return for_large(self.value, symbol), symbol, {}
        if len(powers) > 1 or symbol in getattr(self._value, "free_symbols", ()):
            raise HaarError(f"The result depends on {name} in more ways than by the size {powers[0]}.")
        return self._value, powers[0], self._outward

    @deadline()
    def check(self, answer: str) -> Verdict:
        """Compare an answer with the result. The verdict is true if they are equal, and else says where not.

        >>> from haarwidgets import integrate
        >>> integrate("abs(U[1,1])^4").check("2/d^2")
        That is right only for large d. At d = 2, it gives 1/2, and the average is 1/3.
        """
        if not isinstance(answer, str):
            raise HaarError(f'An answer is a text, such as "1/d", not {shown(answer)}.')
        return check(self._problem, self.value, self.condition, answer)

    @cached_property
    @deadline()
    def steps(self) -> "Steps":
        """How the value comes about: each group of Weingarten terms, with its weight and contribution."""
        from haarwidgets.results.explanation import explain  # Loads on first use, to keep the import quick.

        with pointing_into(self._integrand):
            return explain(self._problem, self.value)

    def latex(self) -> str:
        """The whole equation with its condition, for math mode. It needs amsmath and amssymb."""
        return self._equation.latex(self.value)

    def latex_parts(self) -> list[str]:
        """The same equation in pieces, each balanced on its own, between which a line may break."""
        return self._equation.value_parts(self.value) + self._equation.statement_parts()

    def __str__(self) -> str:
        """The equation, whose right side is a text in the language, and each note as a comment."""
        equation = self._equation.text(self._value if is_abbreviated(self._value) else self.value)
        return "\n# ".join([equation, *self.notes])

    def __repr__(self) -> str:
        if is_abbreviated(self._value):
            rows, columns = self._value.shape
            return f"{self._equation.average_text} = a {rows}×{columns} matrix: see .value or .to_numpy()"
        return str(self)

    def _repr_markdown_(self) -> str | None:
        """In a notebook, the notes stand under the formula."""
        if not self.notes or is_abbreviated(self._value):
            return None
        notes = (re.sub(r"[!-/:-@\[-`{-~]", lambda sign: f"&#{ord(sign[0])};", note) for note in self.notes)
        return "\n\n".join([str(self._repr_latex_()), *notes])

    def _repr_latex_(self) -> str | None:
        if is_abbreviated(self._value):
            return None
        lines = [self.latex(), *operator_key(self.value, self._equation.scope)]
        body = r"\displaystyle " + r" \\[1ex] ".join(lines)
        return f"${body}$" if len(lines) == 1 else rf"$\begin{{array}}{{l}}{body}\end{{array}}$"


def _written_out(value: Any) -> Any:
    """A matrix entry by entry. SymPy builds each entry of a formula as an expression."""
    if isinstance(value, sp.MatrixBase) or not value.is_Matrix:
        return value
    zero = isinstance(value, sp.ZeroMatrix)
    what = "Written out, the result has {} entries"
    check_limit(
        "entries", int(value.rows * value.cols), what, "Lower the sizes.", times=1 if zero else 1 / 100
    )
    if zero:
        return sp.ImmutableMatrix.zeros(*value.shape)
    return value.replace(sp.MatMul, _multiplied_out).as_explicit()


def _multiplied_out(*factors: sp.Expr) -> sp.Expr:
    """A product as an explicit matrix. SymPy's own sum over an index tries places past a matrix's end."""
    if not all(sp.S(size).is_Integer for factor in factors if factor.is_Matrix for size in factor.shape):
        return sp.MatMul(*factors)
    return math.prod(factor.as_explicit() if factor.is_Matrix else factor for factor in factors)

"""A result as a whole equation: the average, its value, the condition, and what the names stand for."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from haarwidgets.errors import Span
from haarwidgets.model import tree
from haarwidgets.model.problem import Problem
from haarwidgets.results.printing.latex import LINE, condition_latex, latex, latex_terms, width
from haarwidgets.results.printing.scope import Scope
from haarwidgets.results.printing.text import condition_text, text
from haarwidgets.syntax import typeset
from haarwidgets.syntax.nodes import Declaration
from haarwidgets.syntax.words import name_latex


def _written(problem: Problem, span: Span) -> str:
    return re.sub(r"\\(left|right)(?![A-Za-z])", "", problem.text[slice(*span)])


def _sizes(sides: Sequence[tree.Space], printed: Callable[[sp.Expr], str], times: str) -> str:
    def factor(size: sp.Expr, alone: bool) -> str:
        return f"({printed(size)})" if size.is_Add and not alone else printed(size)

    return ", ".join(times.join(factor(size, len(side) == 1) for size in side) for side in sides)


def _implied(problem: Problem) -> dict[tuple[str, tuple[tree.Space, ...]], list[str]]:
    """The random names that the text does not declare, by their measure and its sizes."""
    names = defaultdict(list)
    for name, node in problem.random.items():
        if not isinstance(problem.program.statements.get(name), Declaration):
            names[type(node.measure).__name__, tuple(node.measure.sizes)].append(name)
    return names


def _declaration(names: list[str], kind: str, sides: Sequence[tree.Space]) -> str:
    sizes = _sizes(sides, latex, r" \cdot ") or r"\ldots"
    return rf"{', '.join(map(name_latex, names))} \sim \mathrm{{{kind}}}({sizes})"


def _qubits(problem: Problem) -> list[tuple[str, str]]:
    """On how many qubits each Pauli or Clifford unitary acts, in LaTeX and in text."""
    found = []
    for name, node in problem.random.items():
        if node.measure.on_qubits:
            size = node.shape[0].xreplace(problem.outward)
            count = sp.expand(sp.expand_log(sp.log(size, 2), force=True))
            tex, plain = (
                (rf"\log_2({latex(size)})", f"log₂({text(size)})")
                if count.has(sp.log)
                else (latex(count), text(count))
            )
            word = "qubit" if count == 1 else "qubits"
            found.append(
                (
                    rf"{name_latex(name)} \text{{ acts on }} {tex} \text{{ {word}}}",
                    f"{name} acts on {plain} {word}",
                )
            )
    return found


@dataclass(frozen=True)
class Equation:
    """All of an equation but its value, in LaTeX and in text."""

    average: str
    average_text: str
    given: list[str]
    """The values of bound scalars, then the condition."""
    given_text: list[str]
    statements: list[str]
    statements_text: list[str]
    scope: Scope

    @staticmethod
    def of(problem: Problem, condition: sp.Basic) -> "Equation":
        bound = [
            (name, meaning.node.value)
            for name, meaning in sorted(problem.meanings.items())
            if meaning.role != "defined"
            and isinstance(meaning.node, tree.Scalar)
            and name not in problem.scalars
        ]
        statements = problem.statements
        measures = _implied(problem).items()
        qubits = _qubits(problem)
        root = problem.program.integrand.bare()
        written = (
            (_written(problem, root.span) or getattr(root, "name", ""))
            if problem.text
            else text(problem.integrand)
        )
        return Equation(
            typeset.average_latex(root),
            written if typeset.is_average(root) else f"E[{written}]",
            [f"{name_latex(name)} = {latex(value)}" for name, value in bound]
            + [*filter(None, [condition_latex(condition)])],
            [f"{name} = {text(value)}" for name, value in bound]
            + [*filter(None, [condition_text(condition)])],
            [_declaration(names, kind, sides) for (kind, sides), names in measures]
            + [typeset.statement_latex(statement) for statement in statements]
            + [tex for tex, _ in qubits],
            [
                f"{', '.join(names)} ~ {kind}({_sizes(sides, text, '*') or '…'})"
                for (kind, sides), names in measures
            ]
            + list(
                dict.fromkeys(
                    _written(problem, own.span)
                    for own in statements
                    if not getattr(own, "in_subscript", False)
                )
            )
            + [plain for _, plain in qubits],
            Scope.of(problem),
        )

    def condition_parts(self) -> list[str]:
        return [r"\quad\text{for } " + r",\ ".join(self.given)] if self.given else []

    def value_parts(self, value: sp.Expr) -> list[str]:
        first, *rest = latex_terms(value, self.scope)
        return [self.average, f"= {first}", *rest, *self.condition_parts()]

    def statement_parts(self) -> list[str]:
        *others, last = self.statements or [""]
        parts = [statement + "," for statement in others] + [last]
        return [r"\quad\text{where } " + parts[0], *(r"\ " + part for part in parts[1:])] if last else []

    def latex(self, value: sp.Expr) -> str:
        """On one line if that fits a page, else broken between terms."""
        average, *parts = self.value_parts(value) + self.statement_parts()
        lines = [parts[0]]
        for part in parts[1:]:
            if width(lines[-1] + part) + width(average) * (width(average) < LINE // 2) > LINE + 20:
                lines.append(part if part.startswith(r"\quad") else rf"\quad {part}")
            else:
                lines[-1] += " " + part
        if len(lines) == 1:
            return f"{average} {lines[0]}"
        head = f"{average} &" if width(average) < LINE // 2 else rf"&{average} \\ &"
        return r"\begin{aligned}" + head + " \\\\[1ex]\n&".join(lines) + r"\end{aligned}"

    def text(self, value: sp.Expr | np.ndarray) -> str:
        given = f", for {', '.join(self.given_text)}" if self.given_text else ""
        where = f", where {'; '.join(self.statements_text)}" if self.statements_text else ""
        return f"{self.average_text} = {text(value, self.scope)}{given}{where}"

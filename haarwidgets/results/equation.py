"""A result as a whole equation: the average, its value, the condition, and what the names stand for."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from haarwidgets.language import tree, typeset
from haarwidgets.language.problem import Problem
from haarwidgets.language.words import name_latex
from haarwidgets.results.latex import LINE, condition_latex, latex, latex_terms, width
from haarwidgets.results.text import condition_text, text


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

    @staticmethod
    def of(problem: Problem, integrand: Any, condition: sp.Basic) -> "Equation":
        bound = [
            (name, meaning.node.value)
            for name, meaning in sorted(problem.meanings.items())
            if meaning.role != "defined"
            and isinstance(meaning.node, tree.Scalar)
            and name not in problem.scalars
        ]
        statements = typeset.used_statements(problem.program, set(problem.meanings))
        measures = [
            (name, type(node.measure).__name__, [node.rows, node.columns][: 1 + node.measure.rectangular])
            for name, (_, node) in problem.meanings.items()
            if isinstance(node, tree.Random) and name in problem.keywords
        ]
        sized = [(name, kind, [tree.total(side) for side in sides]) for name, kind, sides in measures]
        root = problem.program.integrand.bare()
        written = (problem.text[slice(*root.span)] or root.value) if problem.text else text(integrand)
        return Equation(
            typeset.average_latex(root),
            written if root.kind == "average" else f"E[{written}]",
            [f"{name_latex(name)} = {latex(value)}" for name, value in bound]
            + [*filter(None, [condition_latex(condition)])],
            [f"{name} = {text(value)}" for name, value in bound]
            + [*filter(None, [condition_text(condition)])],
            [rf"{name_latex(n)} \sim \mathrm{{{kind}}}({', '.join(map(latex, s))})" for n, kind, s in sized]
            + [typeset.statement_latex(statement) for statement in statements],
            [f"{name} ~ {kind}({', '.join(map(text, sizes))})" for name, kind, sizes in sized]
            + [problem.text[slice(*statement.span)] for statement in statements],
        )

    def condition_parts(self) -> list[str]:
        return [r"\quad\text{for } " + r",\ ".join(self.given)] if self.given else []

    def value_parts(self, value: sp.Expr) -> list[str]:
        first, *rest = latex_terms(value)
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
                lines.append(r"\quad " * (not part.startswith(r"\quad")) + part)
            else:
                lines[-1] += " " + part
        if len(lines) == 1:
            return f"{average} {lines[0]}"
        head = f"{average} &" if width(average) < LINE // 2 else rf"&{average} \\ &"
        return r"\begin{aligned}" + head + " \\\\[1ex]\n&".join(lines) + r"\end{aligned}"

    def text(self, value: sp.Expr) -> str:
        given = f", for {', '.join(self.given_text)}" * bool(self.given_text)
        where = f", where {'; '.join(self.statements_text)}" * bool(self.statements_text)
        return f"{self.average_text} = {text(value)}{given}{where}"

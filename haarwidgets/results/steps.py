"""The steps of a calculation, as data that prints itself."""

import html
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.results.pictures import Picture
from haarwidgets.results.printing.latex import latex_terms
from haarwidgets.results.printing.text import text


@dataclass(frozen=True)
class Group:
    """Terms of the Weingarten sum that share a weight. Together they add `weight` times `contribution`."""

    types: dict[str, Partition]
    """For each random object, the cycle type (or coset type) of τσ⁻¹."""
    count: int | None
    """The number of terms; None where terms of opposite signs were merged."""
    weight: sp.Expr
    contribution: sp.Expr
    pairs: list[str]
    """The terms one by one, up to degree 3."""
    pictures: tuple[Picture, Picture] | None
    """The first of them: drawn into the integrand, and pulled straight."""

    def type_text(self) -> str:
        shapes = {name: f"({','.join(map(str, shape))})" for name, shape in self.types.items()}
        return ", ".join(f"{name}: " * (len(shapes) > 1) + shape for name, shape in shapes.items())


@dataclass(frozen=True)
class Summand:
    """One product of the expanded integrand, which `factor` multiplies."""

    factor: sp.Expr
    terms: int
    groups: list[Group]
    picture: Picture | None


@dataclass(frozen=True)
class Steps:
    """`summands` holds the Weingarten sums; if they are too long, `monomials` holds integrals of entries."""

    summary: str
    summands: list[Summand]
    monomials: list[tuple[sp.Expr, sp.Expr]]
    total: sp.Expr

    def __str__(self) -> str:
        lines = [self.summary]
        for summand in self.summands:
            lines.append(
                f"{summand.terms:,} term{'s' * (summand.terms != 1)}"
                + f", times {text(summand.factor)}" * (summand.factor != 1)
                + ":"
            )
            for group in summand.groups:
                count = f"{group.count} of " * (group.count is not None)
                weight = f"{count}type {group.type_text() or '()'}, weight {text(group.weight)}"
                lines.append(f"  {weight}: {text(group.contribution)}")
        lines += [f"  E[{text(monomial)}] = {text(value)}" for monomial, value in self.monomials]
        return "\n".join([*lines, f"Sum: {text(self.total)}"])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        parts = [f"<p>{html.escape(self.summary)}</p>"]
        for summand in self.summands:
            rows = [[g.type_text(), str(g.count or ""), g.weight, g.contribution] for g in summand.groups]
            parts += [f"<p>Times {_cell(summand.factor)}:</p>"] * (summand.factor != 1)
            parts.append(_table(["Type", "Terms", "Weight", "Contribution"], rows))
        return "".join(parts) + _table(["Monomial", "Average"], self.monomials) * bool(self.monomials)


def _cell(value: str | sp.Expr) -> str:
    return html.escape(
        value if isinstance(value, str) else " ".join(f"${part}$" for part in latex_terms(value))
    )


def _table(head: list[str], rows: Sequence[Sequence[str | sp.Expr]]) -> str:
    lines = ["".join(f"<th>{title}</th>" for title in head)]
    lines += ["".join(f"<td>{_cell(value)}</td>" for value in row) for row in rows]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"

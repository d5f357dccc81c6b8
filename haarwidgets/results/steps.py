"""The steps of a calculation, as data that prints itself."""

import html
from dataclasses import dataclass

import sympy as sp

from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.results.latex import latex, latex_terms
from haarwidgets.results.pictures import Picture
from haarwidgets.results.text import text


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
                f"{summand.terms:,} terms" + f", times {text(summand.factor)}" * (summand.factor != 1) + ":"
            )
            for group in summand.groups:
                count = f"{group.count} of " * (group.count is not None)
                lines.append(
                    f"  {count}type {group.type_text()}, weight {text(group.weight)}: {text(group.contribution)}"
                )
        lines += [f"  E[{text(monomial)}] = {text(value)}" for monomial, value in self.monomials]
        return "\n".join([*lines, f"Sum: {text(self.total)}"])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        def cell(value: sp.Expr) -> str:
            return "<td>" + " ".join(f"${html.escape(part)}$" for part in latex_terms(value)) + "</td>"

        parts = [f"<p>{html.escape(self.summary)}</p>"]
        for summand in self.summands:
            rows = [
                f"<tr><td>{html.escape(g.type_text())}</td><td>{g.count or ''}</td>{cell(g.weight)}{cell(g.contribution)}</tr>"
                for g in summand.groups
            ]
            parts += [f"<p>Times ${html.escape(latex(summand.factor))}$:</p>"] * (summand.factor != 1)
            parts.append(
                f"<table><tr><th>Type</th><th>Terms</th><th>Weight</th><th>They give</th></tr>{''.join(rows)}</table>"
            )
        rows = [f"<tr>{cell(monomial)}{cell(value)}</tr>" for monomial, value in self.monomials]
        return "".join(
            parts
        ) + f"<table><tr><th>Monomial</th><th>Average</th></tr>{''.join(rows)}</table>" * bool(rows)

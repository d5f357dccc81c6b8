"""The steps of a calculation, as data that prints itself."""

import html
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.results.pictures import Picture, joins_by_permutations
from haarwidgets.results.printing.latex import latex_terms
from haarwidgets.results.printing.text import text


def method_in_words(measures: Sequence[PairingMeasure]) -> str:
    """How the terms of a Weingarten sum over these measures come about, and what their types are."""
    haar = [measure for measure in measures if not measure.wick]
    sentences = {
        "Each random factor has a row end and a column end, and the average joins these ends in pairs. Each "
        "way to do so is one term: a closed loop gives a size, and a cycle of fixed matrices a trace.": True,
        "The weight of a term is the Weingarten function Wg, which depends only on the size and on the "
        "term's type.": bool(haar),
        "If σ joins the rows and τ the columns, the type lists the lengths of the cycles of τσ⁻¹: for two "
        "pairs, it is (1,1) if σ = τ, and else (2).": any(map(joins_by_permutations, haar)),
        "To find the type where the joins are pairings, follow them from factor to factor until they close: "
        "it lists half the number of factors on each round.": not all(map(joins_by_permutations, haar)),
        "A Gaussian matrix or a random vector joins whole factors, as in Wick's theorem, so all its terms "
        "have the same weight, and the type (1,…,1).": len(haar) < len(measures),
        "The weights of independent random objects multiply.": len(measures) > 1,
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)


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
        return ", ".join(f"{name}: {shape}" if len(shapes) > 1 else shape for name, shape in shapes.items())


@dataclass(frozen=True)
class Summand:
    """One product of the expanded integrand, which `factor` multiplies."""

    factor: sp.Expr
    terms: int | None
    """The number of ways to join its ends; None for permutations and phases, whose ends are not joined."""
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
            times = "" if summand.factor == 1 else f", times {text(summand.factor)}"
            terms = len(summand.groups) if summand.terms is None else summand.terms
            lines.append(f"{terms:,} {'term' if terms == 1 else 'terms'}{times}:")
            for group in summand.groups:
                count = "" if group.count is None else f"{group.count} of "
                weight = f"{count}type {group.type_text() or '()'}, weight {text(group.weight)}"
                lines.append(f"  {weight}: {text(group.contribution)}")
        lines += [f"  E[{text(monomial)}] = {text(value)}" for monomial, value in self.monomials]
        return "\n".join([*lines, f"Sum: {text(self.total)}"])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        parts = [f"<p>{html.escape(self.summary)}</p>"]
        for summand in self.summands:
            rows = [[g.type_text(), str(g.count or ""), g.weight, g.contribution] for g in summand.groups]
            if summand.factor != 1:
                parts.append(f"<p>Times {_cell(summand.factor)}:</p>")
            parts.append(_table(["Type", "Terms", "Weight", "Contribution"], rows))
        if self.monomials:
            parts.append(_table(["Monomial", "Average"], self.monomials))
        return "".join(parts)


def _cell(value: str | sp.Expr) -> str:
    return html.escape(
        value if isinstance(value, str) else " ".join(f"${part}$" for part in latex_terms(value))
    )


def _table(head: list[str], rows: Sequence[Sequence[str | sp.Expr]]) -> str:
    lines = ["".join(f"<th>{title}</th>" for title in head)]
    lines += ["".join(f"<td>{_cell(value)}</td>" for value in row) for row in rows]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"

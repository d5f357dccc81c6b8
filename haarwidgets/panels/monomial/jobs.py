"""What the worker computes for the monomial panel."""

from collections import Counter
from typing import NamedTuple

from haarwidgets.errors import HaarError, Reading
from haarwidgets.monomials import LARGEST_LISTED, explain_monomial
from haarwidgets.panels import markup
from haarwidgets.panels.notation import D, decimal_latex, equation, partition_latex, partition_text
from haarwidgets.results.printing.latex import latex

_LONGEST_NUMBER = 70


class Monomial(NamedTuple):
    """The rows and columns of the factors of U, and of Ū."""

    I: tuple[int, ...]
    J: tuple[int, ...]
    I2: tuple[int, ...]
    J2: tuple[int, ...]


def value(monomial: Monomial, d: int | None) -> markup.Answer:
    """The integral as a formula and at d, and the rule that gave it."""
    report = explain_monomial(*monomial, D)
    lines = [equation(_average(monomial), report.value, main=True)]
    lines.append(markup.note("for every " + markup.math(rf"d \ge {report.least_d}")))
    result = report.value
    if d is not None:
        if 1 <= d < (least := report.least_d):
            message = f"There is no index {least} at d = {d}. Raise d, or remove that factor."
            raise HaarError(message, readings=(Reading(f"Use d = {least}", str(least)),))
        result = explain_monomial(*monomial, d).value
        exact = [latex(result)] if len(latex(result)) < _LONGEST_NUMBER else []
        rounded = [] if result.is_Integer else [rf"\approx {decimal_latex(result)}"]
        number = markup.pieces(exact + rounded)
        lines.append(f'<p class="hw-value">At {markup.math(f"d = {d}")} it is &nbsp;{number}</p>')
    title = "Why it vanishes" if report.rule == "vanishes" else f"Rule: {report.rule}"
    lines.append(f'<p class="hw-rule"><b>{title}.</b> {markup.verbatim(report.reason)}</p>')
    return markup.Answer("".join(lines), result)


def weingarten_sum(monomial: Monomial, d: int | None) -> str:
    """The Collins–Śniady sum, grouped by cycle type."""
    report = explain_monomial(*monomial, D)
    if report.classes is None:
        return markup.note(f"The sum is too long to list past degree {LARGEST_LISTED} in U.")
    if not report.classes:
        return markup.note(
            "No pair of permutations (σ, τ) matches the indices of U with those of Ū: the sum is empty."
        )
    degree = len(monomial.I)
    head = ["Cycle type", "Pairs", "Wg" + (f", for d ≥ {degree}" if degree > 1 else "")]
    rows = [
        [partition_text(shape), f"{count:,}", markup.pieces([latex(wg)])]
        for shape, count, wg in report.classes
    ]
    if d is not None:
        head.insert(2, f"Wg at d = {d}")
        for row, (_, _, wg) in zip(rows, explain_monomial(*monomial, d).classes or [], strict=True):
            row.insert(2, markup.pieces([latex(wg)]))
    terms = [
        rf"{'+' if k else ''}{count if count > 1 else ''}\operatorname{{Wg}}({partition_latex(shape)}, d)"
        for k, (shape, count, _) in enumerate(report.classes)
    ]
    lead = "Each σ that matches the rows of U and Ū, with each τ for the columns, adds Wg(τσ⁻¹, d)."
    return markup.note(lead) + markup.formula([*_average(monomial), "=", *terms]) + markup.table(head, rows)


def take_away(monomial: Monomial, d: int | None) -> str:
    """The equation as LaTeX, the call that computes it, and the sum as CSV."""
    report = explain_monomial(*monomial, D if d is None else d)
    condition = rf"d \ge {report.least_d}" if d is None else f"d = {d}"
    tex = rf"{' '.join(_average(monomial))} = {latex(report.value)}, \quad {condition}"
    indices = ", ".join(str(list(part)) for part in monomial)
    imports, size = ("import sympy as sp\n", 'sp.Symbol("d")') if d is None else ("", d)
    python = f"import haarwidgets as hw\n{imports}hw.integrate_indices({indices}, {size})"
    rows = [(partition_text(shape), count, wg) for shape, count, wg in report.classes or []]
    files = {"weingarten-sum.csv": markup.csv_text([("cycle type", "pairs", "Wg"), *rows])} if rows else {}
    return markup.take_away(tex, python, files)


def _average(monomial: Monomial) -> list[str]:
    """E[…] in pieces between which a line may break, with u ū written as |u|²."""
    plain = Counter(zip(monomial.I, monomial.J, strict=True))
    conjugated = Counter(zip(monomial.I2, monomial.J2, strict=True))
    both = plain & conjugated
    factors = [f"|u{_place(cell)}|^{{{2 * k}}}" for cell, k in sorted(both.items())]
    for letter, cells in ("u", plain - both), (r"\bar{u}", conjugated - both):
        factors += [f"{letter}{_place(cell)}" + f"^{{{k}}}" * (k > 1) for cell, k in sorted(cells.items())]
    factors = factors or ["1"]
    factors[0] = rf"\mathbb{{E}}\big[{factors[0]}"
    factors[-1] += r"\big]"
    return factors


def _place(cell: tuple[int, int]) -> str:
    return "_{" + ("," if max(cell) > 9 else "").join(map(str, cell)) + "}"

"""How the monomial panel shows its data."""

from collections import Counter

from haarwidgets.monomials import LARGEST_LISTED
from haarwidgets.panels import markup
from haarwidgets.panels.exports import python
from haarwidgets.panels.exports.article import Display
from haarwidgets.panels.exports.downloads import Files, downloads, take_away
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.monomial.compute import Monomial, MonomialAverage
from haarwidgets.panels.notation import equation, number_parts, partition_latex, partition_text
from haarwidgets.results.printing.latex import latex


def value_html(average: MonomialAverage) -> str:
    """The integral as a formula and at d, and the rule that gave it."""
    monomial, report, d, at_d = average
    lines = [equation(_average(monomial), report.value, main=True)]
    lines.append(markup.note("for every " + markup.math(rf"d \ge {report.least_d}")))
    if d is not None:
        number = markup.pieces(part.removeprefix("= ") for part in number_parts(at_d.value))
        lines.append(f'<p class="hw-value">At {markup.math(f"d = {d}")} it is &nbsp;{number}</p>')
    title = "Why it vanishes" if report.rule == "vanishes" else f"Rule: {report.rule}"
    lines.append(f'<p class="hw-rule"><b>{title}.</b> {markup.verbatim(report.reason)}</p>')
    return "".join(lines)


def sum_html(average: MonomialAverage) -> str:
    """The Collins–Śniady sum, grouped by cycle type."""
    monomial, report, d, at_d = average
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
        for row, (_, _, wg) in zip(rows, at_d.classes or [], strict=True):
            row.insert(2, markup.pieces([latex(wg)]))
    terms = [
        rf"{'+' if k else ''}{count if count > 1 else ''}\operatorname{{Wg}}({partition_latex(shape)}, d)"
        for k, (shape, count, _) in enumerate(report.classes)
    ]
    lead = "Each σ that matches the rows of U and Ū, with each τ for the columns, adds Wg(τσ⁻¹, d)."
    return (
        markup.note(lead)
        + markup.formula([*_average(monomial), "=", *terms])
        + markup.table(head, rows)
        + downloads(_files(average))
    )


def take_away_html(average: MonomialAverage) -> str:
    """The equation as LaTeX, the call that computes it, and the sum as CSV."""
    monomial, _, d, report = average
    condition = rf"d \ge {report.least_d}" if d is None else f"d = {d}"
    display = Display([[*_average(monomial), f"= {latex(report.value)},", rf"\quad {condition}"]])
    indices = ", ".join(str(list(part)) for part in monomial)
    size = 'sp.Symbol("d")' if d is None else d
    preface = r"The $u_{ij}$ are the entries of a Haar-random $d \times d$ unitary matrix."
    call = f"hw.integrate_indices({indices}, {size})"
    return take_away(display, python.program(call), _files(average), preface=preface)


def _files(average: MonomialAverage) -> Files:
    rows = [(" ".join(map(str, shape)), count, wg) for shape, count, wg in average.at_d.classes or []]
    title = "Wg" if average.d is None else f"Wg at d = {average.d}"
    return {"weingarten-sum.csv": csv_text(["cycle type", "pairs", title], rows)} if rows else {}


def _average(monomial: Monomial) -> list[str]:
    """E[…] in pieces between which a line may break, with u ū written as |u|²."""
    plain = Counter(zip(monomial.I, monomial.J, strict=True))
    conjugated = Counter(zip(monomial.I2, monomial.J2, strict=True))
    both = plain & conjugated
    factors = [f"|u{_place(cell)}|^{{{2 * k}}}" for cell, k in sorted(both.items())]
    for letter, cells in ("u", plain - both), (r"\bar{u}", conjugated - both):
        factors += [
            letter + _place(cell) + (f"^{{{k}}}" if k > 1 else "") for cell, k in sorted(cells.items())
        ]
    factors = factors or ["1"]
    factors[0] = rf"\mathbb{{E}}\big[{factors[0]}"
    factors[-1] += r"\big]"
    return factors


def _place(cell: tuple[int, int]) -> str:
    return "_{" + ("," if max(cell) > 9 else "").join(map(str, cell)) + "}"

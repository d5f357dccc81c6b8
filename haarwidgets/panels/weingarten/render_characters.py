"""The sum over Young diagrams behind a Weingarten function, as a table."""

from haarwidgets.combinatorics.partitions import Partition, cells
from haarwidgets.panels import markup
from haarwidgets.panels.exports.downloads import downloads
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.notation import partition_text
from haarwidgets.panels.weingarten.compute import Term
from haarwidgets.panels.weingarten.selection import GROUPS, Selection

_MOST_ROWS = 80


def characters_html(
    selection: Selection, types: tuple[Partition, ...], every: list[Term], d: int | None
) -> str:
    """The formula for the sum, and a row for each Young diagram."""
    n, unitary = selection.n, selection.group == "unitary"
    letter, weight = (r"\chi", r"f^{\lambda}/n!") if unitary else (r"\omega", r"f^{2\lambda}/(2n-1)!!")
    mark = "" if unitary else rf"^{{\mathrm{{{GROUPS[selection.group].letter}}}}}"
    summand = rf"\frac{{w_\lambda\, {letter}^\lambda(\mu)}}{{\prod_{{c \in \lambda}} (d + c)}}"
    total = rf"\sum_{{\lambda \vdash {n}}} {summand}"
    formula = markup.formula(
        [rf"\operatorname{{Wg}}{mark}(\mu, d) = {total},\quad", rf"w_\lambda = {weight}"]
    )
    kind = "χ is the character of the symmetric group" if unitary else "ω is the zonal spherical function"
    lead = f"{kind}, and c the number in a cell. A diagram in which some d + c is zero is left out."
    symbol = "χ" if unitary else "ω"
    head = ["λ", "w", *(f"{symbol}{partition_text(shape)}" for shape in types)]
    rows = []
    for term in every[:_MOST_ROWS]:
        vanishes = d is not None and -d in term.contents
        absent = f'<span class="hw-label">left out at d = {d}</span>' if vanishes else ""
        diagram = f'<div class="hw-diagram">{_young_diagram(term)}{absent}</div>'
        rows.append([diagram, *(str(x).replace("-", "−") for x in (term.coefficient, *term.characters))])
    more = markup.note(f"These are the first {_MOST_ROWS} of {len(every)} diagrams; the file has them all.")
    listed = [(" ".join(map(str, t.shape)), t.coefficient, *t.characters) for t in every]
    titles = ["lambda", "w", *(f"type {' '.join(map(str, shape))}" for shape in types)]
    file = downloads({"characters.csv": csv_text(titles, listed)})
    return (
        formula
        + markup.note(lead)
        + markup.table(head, rows)
        + (more if len(every) > _MOST_ROWS else "")
        + file
    )


def _young_diagram(term: Term) -> str:
    boxes = "".join(
        f'<span style="grid-area:{row + 1}/{column + 1}">{str(content).replace("-", "−")}</span>'
        for (row, column), content in zip(cells(term.shape), term.contents, strict=True)
    )
    return f'<div class="hw-young" role="img" aria-label="{partition_text(term.shape)}">{boxes}</div>'

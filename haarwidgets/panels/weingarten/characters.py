"""The sum over Young diagrams behind a Weingarten function, as a table."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from haarwidgets.combinatorics.partitions import Partition, cells, partitions
from haarwidgets.functions import in_terms_of
from haarwidgets.limits import checkpoint
from haarwidgets.measures.weingarten import PAIRINGS, PERMUTATIONS
from haarwidgets.panels import markup
from haarwidgets.panels.notation import D, partition_text
from haarwidgets.panels.weingarten.selection import GROUPS, Selection

_WHOLE_TABLE_UP_TO = 5
_MOST_ROWS = 80


class Term(NamedTuple):
    """One λ of the sum: coefficient · character / Π(d + content), with a character for each type."""

    shape: Partition
    contents: list[int]
    coefficient: sp.Expr
    characters: list[sp.Expr]


def terms(group: str, n: int, types: tuple[Partition, ...]) -> Iterator[Term]:
    """The terms of the sum for a group, as the measures have them."""
    family = PERMUTATIONS if group == "unitary" else PAIRINGS
    family.check_order(n)
    sign = -1 if GROUPS[group].measure.twisted else 1
    columns = [family.column(shape) for shape in types]
    for k, shape in enumerate(partitions(n)):
        checkpoint("Characters", k, len(partitions(n)))
        contents = [sign * content for content in family.contents(shape)]
        characters = [in_terms_of(column[k], D) for column in columns]
        yield Term(shape, contents, in_terms_of(family.coefficient(shape), D), characters)


def character_table(selection: Selection, d: int | None) -> str:
    """The formula for the sum, and a row for each Young diagram."""
    n, unitary = selection.n, selection.group == "unitary"
    types = selection.types()
    if n <= _WHOLE_TABLE_UP_TO:
        types = partitions(n)[::-1]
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
    every = list(terms(selection.group, n, types))
    rows = []
    for term in every[:_MOST_ROWS]:
        absent = f'<span class="hw-label">left out at d = {d}</span>' * (
            d is not None and -d in term.contents
        )
        diagram = f'<div class="hw-diagram">{_young_diagram(term)}{absent}</div>'
        rows.append([diagram, *(str(x).replace("-", "−") for x in (term.coefficient, *term.characters))])
    more = markup.note(f"These are the first {_MOST_ROWS} of {len(every)} diagrams; the file has them all.")
    listed = [(" ".join(map(str, t.shape)), t.coefficient, *t.characters) for t in every]
    titles = ["lambda", "w", *(" ".join(map(str, shape)) for shape in types)]
    file = markup.take_away(files={"characters.csv": markup.csv_text([titles, *listed])})
    return formula + markup.note(lead) + markup.table(head, rows) + more * (len(every) > _MOST_ROWS) + file


def _young_diagram(term: Term) -> str:
    boxes = "".join(
        f'<span style="grid-area:{row + 1}/{column + 1}">{str(content).replace("-", "−")}</span>'
        for (row, column), content in zip(cells(term.shape), term.contents, strict=True)
    )
    return f'<div class="hw-young" role="img" aria-label="{partition_text(term.shape)}">{boxes}</div>'

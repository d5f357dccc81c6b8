"""The fold "Show the steps"."""

from html import escape

import sympy as sp

from haarwidgets.panels import markup
from haarwidgets.plots.wiring import wiring_svg
from haarwidgets.results.pictures import Picture
from haarwidgets.results.printing.latex import latex, latex_terms
from haarwidgets.results.steps import Group, Steps, Summand

_MOST_GROUPS, _MOST_PAIRS, _MOST_PIECES = 80, 3, 12


def steps_html(found: Steps) -> str:
    content = f'<p class="hw-summary">{escape(found.summary)}</p>'
    content += "".join(_summand(summand, number, found) for number, summand in enumerate(found.summands, 1))
    if found.monomials:
        content += markup.table(
            ["Monomial", "Average"], [[_value(part) for part in pair] for pair in found.monomials]
        )
    total = "the matrix above" if isinstance(found.total, sp.MatrixBase) else _value(found.total)
    how = "Weight times contribution, summed" if found.summands else "With their coefficients, they add up to"
    how += ", times the factor in front" * any(summand.factor != 1 for summand in found.summands)
    listed = bool(found.summands or found.monomials)
    return content + f'<p class="hw-total"><b>{how}:</b> &nbsp;{total}</p>' * listed


def _value(value: sp.Expr) -> str:
    parts = latex_terms(value)
    return markup.pieces(parts if len(parts) <= _MOST_PIECES else [*parts[:_MOST_PIECES], r"+ \cdots"])


def _drawn(picture: Picture, text: str) -> str:
    svg = wiring_svg(picture)
    return f'<span class="hw-wiring mathjax_ignore" role="img" aria-label="{escape(text)}">{svg}</span>'


def _summand(summand: Summand, number: int, found: Steps) -> str:
    title = "The integrand" if len(found.summands) == 1 else f"Product {number}"
    factor = f" {markup.math(latex(summand.factor))} times" * (summand.factor != 1)
    picture = _drawn(summand.picture, "The integrand as boxes and wires") if summand.picture else ""
    ways = f"Its ends can be joined in {summand.terms:,} way{'s' * (summand.terms != 1)}."
    lead = f"<b>{title}</b> is{factor}" if picture else f"<b>{title}</b> is{factor} one diagram."
    head = f'<div class="hw-integrand"><p>{lead}</p>{picture}<p>{ways}</p></div>'
    if not any(group.types for group in summand.groups):
        return head
    drawn = any(group.pictures for group in summand.groups)
    columns = ["Terms", *["With the ends joined, and pulled straight"] * drawn, "Weight", "Contribution"]
    rows = [_row(group, drawn) for group in summand.groups[:_MOST_GROUPS]]
    more = len(summand.groups) - len(rows)
    key = "Coloured wires are the joins, dashed between two column ends. "
    pairs = "".join(pair for group in summand.groups for pair in group.pairs[:1])
    key += "σ joins the rows, and τ the columns. " * ("τ" in pairs) + "A prime marks a column end. " * (
        "′" in pairs
    )
    key += "Each circle is a closed loop." * any(g.pictures[1].loops for g in summand.groups if g.pictures)
    notes = markup.note(key) * drawn + markup.note(f"{more:,} more groups are not shown.") * bool(more)
    return f'{head}<div class="hw-steps">{markup.table(columns, rows)}</div>{notes}'


def _row(group: Group, drawn: bool) -> list[str]:
    count = "Terms" if group.count is None else f"{group.count:,} term{'s' * (group.count != 1)}"
    listed = [escape(pair) for pair in group.pairs[:_MOST_PAIRS]] + ["…"] * (len(group.pairs) > _MOST_PAIRS)
    terms = f'{count} of type {escape(group.type_text())}<div class="hw-note">{"<br>".join(listed)}</div>'
    pictures = ""
    if group.pictures:
        joined, straight = group.pictures
        pictures = _drawn(joined, f"The term {group.pairs[0]}")
        pictures += f' <span class="hw-straight">= {_drawn(straight, "The same, pulled straight")}</span>'
    return [terms, *[pictures] * drawn, _value(group.weight), _value(group.contribution)]

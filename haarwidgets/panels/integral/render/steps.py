"""The fold "Show the steps"."""

from html import escape

import sympy as sp

from haarwidgets.panels import markup
from haarwidgets.panels.exports.downloads import downloads
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.plots.wiring import wiring_svg
from haarwidgets.results.pictures import Picture
from haarwidgets.results.printing.latex import latex, latex_terms, width
from haarwidgets.results.steps import Group, Steps, Summand
from haarwidgets.syntax.typeset import brackets

_MOST_GROUPS, _MOST_PAIRS, _MOST_PIECES = 80, 3, 12
_MOST_IN_SUM, _WIDEST_IN_SUM = 36, 70


def steps_html(steps: Steps) -> str:
    parts = [f'<p class="hw-summary">{escape(steps.summary)}</p>']
    for number, summand in enumerate(steps.summands, 1):
        title = "The integrand" if len(steps.summands) == 1 else f"Product {number}"
        parts.append(_integrand(title, summand) + _terms(summand))
    if steps.monomials:
        parts.append(
            markup.table(["Monomial", "Average"], [[*map(_value, pair)] for pair in steps.monomials])
        )
    if steps.summands or steps.monomials:
        total = "the matrix above" if isinstance(steps.total, sp.MatrixBase) else _value(steps.total)
        plain = steps.summands and all(summand.factor == 1 for summand in steps.summands)
        how = "In all" if plain else "In all, with the factors in front"
        parts += [
            f'<p class="hw-total"><b>{how}:</b> &nbsp;{total}</p>',
            downloads({"steps.csv": _csv(steps)}),
        ]
    return "".join(parts) + _linking_style(max((len(s.groups) for s in steps.summands), default=0))


def _integrand(title: str, summand: Summand) -> str:
    if summand.terms is None:
        return ""
    factor = "" if summand.factor == 1 else f" {markup.math(latex(summand.factor))} times"
    picture = _drawn(summand.picture, "The integrand as boxes and wires") if summand.picture else ""
    lead = f"<b>{title}</b> is{factor}{'' if picture else ' one diagram.'}"
    ways = f"Its ends can be joined in {markup.counted(summand.terms, 'way')}."
    return f'<div class="hw-integrand"><p>{lead}</p>{picture}<p>{ways}</p></div>'


def _terms(summand: Summand) -> str:
    """The table of terms, with their sum under it."""
    groups = summand.groups[:_MOST_GROUPS]
    if not any(group.types for group in groups):
        return ""
    drawn = any(group.pictures for group in groups)
    head = [
        "Terms",
        *(["With the ends joined, and pulled straight"] if drawn else []),
        "Weight",
        "Contribution",
    ]
    table = markup.table(head, [_row(group, drawn) for group in groups], _term_attributes)
    if more := len(summand.groups) - len(groups):
        table += markup.note(f"{more:,} more groups are in the file.")
    return f'{_key(groups) if drawn else ""}<div class="hw-steps">{table}{_sum(summand)}</div>'


def _row(group: Group, drawn: bool) -> list[str]:
    count = "Terms" if group.count is None else markup.counted(group.count, "term")
    pairs = group.pairs if len(group.pairs) <= _MOST_PAIRS else [*group.pairs[:_MOST_PAIRS], "…"]
    listed = "<br>".join(map(escape, pairs))
    terms = f'{count} of type {escape(group.type_text())}<div class="hw-note">{listed}</div>'
    pictures = ""
    if group.pictures:
        joined, straight = group.pictures
        pictures = _drawn(joined, f"The term {group.pairs[0]}", glowing=True)
        pictures += (
            f' <span class="hw-straight">= {_drawn(straight, "The same, pulled straight", True)}</span>'
        )
    return [terms, *([pictures] if drawn else []), _value(group.weight), _value(group.contribution)]


def _key(groups: list[Group]) -> str:
    pictures = [group.pictures for group in groups if group.pictures]
    remarks = {
        "The joins are coloured, and dashed between two column ends.": True,
        "A prime marks a column end.": any("′" in pair for group in groups for pair in group.pairs),
        "A dot on a join stands for J.": any(link[2] for joined, _ in pictures for link in joined.links),
        "Each circle is a closed loop.": any(straight.loops for _, straight in pictures),
        "Point at a term to light up its loops and its place in the sum.": True,
    }
    return markup.note(" ".join(remark for remark, applies in remarks.items() if applies))


def _sum(summand: Summand) -> str:
    """Weight times contribution, term by term; nothing if that is one term, or too long to be of help."""
    terms = {k: _product(g) for k, g in enumerate(summand.groups) if not _is_zero(g.contribution)}
    if not 1 < len(terms) <= _MOST_IN_SUM or max(map(width, terms.values())) > _WIDEST_IN_SUM:
        return ""
    spans = [
        f"<span {_term_attributes(k, focusable=False)}>"
        f"{markup.pieces(['{}' + tex if place else tex.removeprefix('+')])}</span>"
        for place, (k, tex) in enumerate(terms.items())
    ]
    return f'<div class="hw-sum"><b>Sum:</b> {" ".join(spans)}</div>'


def _product(group: Group) -> str:
    """A term of the sum with its sign."""
    sign, factors = "+", []
    for value in [group.contribution] if group.weight == 1 else [group.weight, group.contribution]:
        if not isinstance(value, sp.Add) and latex(value).startswith("-"):
            sign, value = "-" if sign == "+" else "+", -value
        tex = latex(value)
        factors.append(brackets(tex) if isinstance(value, sp.Add) or tex.startswith("-") else tex)
    return f"{sign} " + r" \cdot ".join(factors)


def _is_zero(value: sp.Expr) -> bool:
    return value == 0 or isinstance(value, sp.ZeroMatrix)


def _term_attributes(number: int, focusable: bool = True) -> str:
    return f'class="hw-term hw-term-{number}"' + (' tabindex="0"' if focusable else "")


def _linking_style(count: int) -> str:
    """Rules by which a row and its term of the sum light up together. CSS cannot say this for all numbers."""
    selectors = [
        f".hw-steps:has(.hw-term-{k}:hover) .hw-term-{k}, "
        f".hw-steps:has(.hw-term-{k}:focus):not(:has(.hw-term:hover)) .hw-term-{k}"
        for k in range(min(count, _MOST_GROUPS))
    ]
    return f"<style>{', '.join(selectors)} {{ --hw-lit: 1; }}</style>" if selectors else ""


def _csv(steps: Steps) -> str:
    if not steps.summands:
        return csv_text(["monomial", "average"], steps.monomials)
    rows = [
        (number, s.factor, f"type {g.type_text()}", g.count, g.weight, g.contribution)
        for number, s in enumerate(steps.summands, 1)
        for g in s.groups
    ]
    return csv_text(["product", "factor", "type", "terms", "weight", "contribution"], rows)


def _value(value: sp.Expr) -> str:
    parts = latex_terms(value)
    return markup.pieces(parts if len(parts) <= _MOST_PIECES else [*parts[:_MOST_PIECES], r"+ \cdots"])


def _drawn(picture: Picture, text: str, glowing: bool = False) -> str:
    svg = wiring_svg(picture, glowing)
    return f'<span class="hw-wiring mathjax_ignore" role="img" aria-label="{escape(text)}">{svg}</span>'

"""How the text was read, and what each name is."""

from itertools import groupby

from haarwidgets.model import tree
from haarwidgets.model.checking.names import Meaning
from haarwidgets.model.problem import Problem
from haarwidgets.panels import markup
from haarwidgets.results.printing.latex import latex
from haarwidgets.syntax import typeset
from haarwidgets.syntax.nodes import Declaration
from haarwidgets.syntax.words import name_latex

_ROLES = ["random", "fixed", "parameter", "index"]


def reading_html(problem: Problem) -> str:
    """The integrand, which shows only under a refusal, and the legend of its names."""
    average = markup.formula([typeset.average_latex(problem.program.integrand)])
    lines = [
        markup.pieces([typeset.statement_latex(s)])
        for s in problem.statements
        if not isinstance(s, Declaration)
    ]
    named = [
        (_ROLES.index(m.role), _described(m), name)
        for name, m in problem.meanings.items()
        if m.role in _ROLES
    ]
    for (role, description), alike in groupby(sorted(named), key=lambda entry: entry[:2]):
        names = [name_latex(name) for *_, name in alike]
        independent = ", independent" if len(names) > 1 and _ROLES[role] == "random" else ""
        lines.append(f"{markup.math(', '.join(names))}: {description}{independent}")
    return f'<div class="hw-read-as">{average}</div>{markup.items(lines, "hw-legend")}'


def _described(meaning: Meaning) -> str:
    node = meaning.node
    if not isinstance(node, tree.Random | tree.Fixed):
        return "complex parameter" if meaning.role == "parameter" else "index"
    rows, columns = map(latex, node.shape)
    size = markup.math(rf"{rows} \times {columns}") if node.columns else f"length {markup.math(rows)}"
    factors = f" on {len(node.rows)} tensor factors" if len(node.rows) > 1 else ""
    if isinstance(node, tree.Random):
        return f"random, {node.measure.description}, {size}{factors}"
    return f"fixed {node.kind.description if node.columns or node.kind.facts else 'vector'}, {size}{factors}"

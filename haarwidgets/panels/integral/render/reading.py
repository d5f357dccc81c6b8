"""How the text was read, and what each name is."""

from itertools import groupby

import sympy as sp

from haarwidgets.algebra.real_symbols import ProbabilitySymbol
from haarwidgets.model import tree
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.checking.names import Meaning
from haarwidgets.model.problem import Problem
from haarwidgets.panels import markup
from haarwidgets.results.printing.latex import latex
from haarwidgets.syntax import typeset
from haarwidgets.syntax.nodes import Declaration
from haarwidgets.syntax.words import name_latex

_ROLES = [Role.RANDOM, Role.FIXED, Role.PARAMETER, Role.INDEX]


def reading_html(problem: Problem, of_random: str = "Averaged over") -> str:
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
        listed = markup.math(", ".join(names))
        if _ROLES[role] is Role.RANDOM:
            lines.append(f"{of_random} {listed}: {description}{', independent' * (len(names) > 1)}")
        else:
            lines.append(f"{listed}: {description}")
    return f'<div class="hw-read-as">{average}</div>{markup.items(lines, "hw-legend")}'


def _described(meaning: Meaning) -> str:
    node = meaning.node
    if not isinstance(node, tree.Random | tree.Fixed):
        return "index" if meaning.role is Role.INDEX else _parameter(node)
    rows, columns = (f"({latex(size)})" if size.is_Add else latex(size) for size in node.shape)
    size = markup.math(rf"{rows} \times {columns}") if node.columns else f"length {markup.math(rows)}"
    factors = f" on {len(node.rows)} tensor factors" if len(node.rows) > 1 else ""
    if isinstance(node, tree.Random):
        if node.measure.on_qubits and node.shape[0].is_Integer:
            factors = f" on {markup.counted(int(node.shape[0]).bit_length() - 1, 'qubit')}"
        return f"{node.measure.description}, {size}{factors}"
    return f"fixed {node.kind.description if node.columns or node.kind.facts else 'vector'}, {size}{factors}"


def _parameter(node: tree.Node) -> str:
    value = getattr(node, "value", sp.I)
    if isinstance(value, ProbabilitySymbol):
        return "probability"
    kind = "positive" if value.is_positive else "real" if value.is_real else "complex"
    return "positive integer" if value.is_integer else f"{kind} parameter"

"""How the text was read: what each name is, and which controls it needs."""

from itertools import groupby
from typing import NamedTuple

from haarwidgets.errors import HaarError
from haarwidgets.model import tree
from haarwidgets.model.names import Meaning
from haarwidgets.model.problem import Problem
from haarwidgets.model.rewriting import ensembles_for
from haarwidgets.panels import markup
from haarwidgets.panels.integral.setting import Setting, read, scalars_of, shapes_of
from haarwidgets.panels.matrices import Shape
from haarwidgets.results.printing.latex import latex
from haarwidgets.syntax import typeset
from haarwidgets.syntax.words import name_latex

_ROLES = ["random", "fixed", "parameter", "index"]


class Needs(NamedTuple):
    """The controls that a text needs."""

    scalars: dict[str, str]
    """The role of each size, index and parameter."""
    matrices: dict[str, tuple[Shape | None, bool]]
    """The shape of each fixed matrix, and whether it is Hermitian."""
    ensembles: list[str]
    ensemble: str | None


def reading(setting: Setting) -> markup.Answer:
    """Nothing is said of a text that cannot be read: the main job reports that."""
    try:
        problem = _problem(setting)
    except HaarError:
        return markup.Answer("")
    try:
        shapes = shapes_of(read(setting, scalars_of(setting)))
    except HaarError:
        shapes = {}
    roles = {
        name: meaning.role
        for name, meaning in sorted(problem.meanings.items())
        if name not in problem.followed
    }
    needs = Needs(
        {name: role for name, role in roles.items() if role in ("size", "index", "parameter")},
        {name: (shapes.get(name), node.hermitian) for name, node in sorted(problem.matrices.items())},
        *ensembles_for(setting.expression),
    )
    average = markup.formula([typeset.average_latex(problem.program.integrand)])
    return markup.Answer(f'<div class="hw-read-as">{average}</div>{_legend(problem)}', details=needs)


def _problem(setting: Setting) -> Problem:
    """With nothing bound if possible. An exponent that still needs a value gets one, to show its control."""
    try:
        return read(setting)
    except HaarError as error:
        if not error.missing:
            raise
        return read(setting, dict.fromkeys(error.missing, 1) | {name: 1 for name, _ in setting.values})


def _legend(problem: Problem) -> str:
    definitions = [
        s for s in typeset.used_statements(problem.program, set(problem.meanings)) if s.sign == "="
    ]
    lines = [markup.pieces([typeset.statement_latex(statement)]) for statement in definitions]
    named = [
        (_ROLES.index(m.role), _described(m), name)
        for name, m in problem.meanings.items()
        if m.role in _ROLES
    ]
    for (_, description), alike in groupby(sorted(named), key=lambda entry: entry[:2]):
        names = [name_latex(name) for *_, name in alike]
        independent = ", independent" * (len(names) > 1 and description.startswith("random"))
        lines.append(f"{markup.math(', '.join(names))}: {description}{independent}")
    return f'<ul class="hw-legend">{"".join(f"<li>{line}</li>" for line in lines)}</ul>' if lines else ""


def _described(meaning: Meaning) -> str:
    node = meaning.node
    if not isinstance(node, tree.Random | tree.Fixed):
        return "complex parameter" if meaning.role == "parameter" else "index"
    rows, columns = map(latex, node.shape)
    size = markup.math(rf"{rows} \times {columns}") if node.columns else f"length {markup.math(rows)}"
    factors = f" on {len(node.rows)} tensor factors" * (len(node.rows) > 1)
    if isinstance(node, tree.Random):
        return f"random, {node.measure.description}, {size}{factors}"
    return f"fixed{' Hermitian' * node.hermitian} {'matrix' if node.columns else 'vector'}, {size}{factors}"

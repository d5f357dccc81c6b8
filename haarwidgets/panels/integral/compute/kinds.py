"""The kinds that each fixed name of a text could be declared to have."""

import contextlib
from typing import NamedTuple

from haarwidgets.errors import HaarError
from haarwidgets.model import tree
from haarwidgets.model.checking.declarations import RANGES
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.kinds import KINDS, Kind, Sizes
from haarwidgets.model.problem import Problem, read_problem
from haarwidgets.model.rewriting import with_kind
from haarwidgets.panels.matrices import presets_for
from haarwidgets.results.printing.text import text
from haarwidgets.syntax.nodes import Declaration

_RANKS = ("k", "r", "k1", "k2", "k3", "k4")
_ANY_NUMBER = "Complex"


class Option(NamedTuple):
    declared: str | None
    """What follows the colon, such as "Density(d)". None stands for no declaration."""
    presets: dict[str, str]
    """The labels of the presets that are of this kind."""


class Kinds(NamedTuple):
    current: str
    options: dict[str, Option]


def kinds_of(problem: Problem) -> dict[str, Kinds]:
    """The choices for each unbound matrix, vector and parameter."""
    kinds = {name: _of_matrix(problem, node) for name, node in problem.matrices.items()}
    for name, symbol in problem.scalars.items():
        if problem.meanings[name].role is Role.PARAMETER and not symbol.is_integer:
            options = {_ANY_NUMBER: Option(None, {})} | {own: Option(own, {}) for own in RANGES}
            kinds[name] = Kinds(_declared(problem, name).capitalize() or _ANY_NUMBER, options)
    return kinds


def _declared(problem: Problem, name: str) -> str:
    statement = problem.program.statements.get(name)
    return statement.kind if isinstance(statement, Declaration) else ""


def _of_matrix(problem: Problem, node: tree.Fixed) -> Kinds:
    vector = bool(node.rows and not node.columns)
    square = node.shape[0] == node.shape[1]
    allowed = {Sizes.VECTOR if vector else Sizes.RECTANGULAR}
    allowed |= {Sizes.SQUARE, Sizes.RANKED} if square and not vector else set()
    fitting = [kind for kind in KINDS.values() if kind.sizes in allowed]
    options = {
        kind.name: Option(_declaration(problem, node, kind), presets_for(kind, vector)) for kind in fitting
    }
    general = fitting[0].name
    if _is_general_undeclared(problem, node):
        options[general] = options[general]._replace(declared=None)
    declared = _declared(problem, node.name).lower() or node.kind.name.lower()
    return Kinds(next((name for name in options if name.lower() == declared), general), options)


def _declaration(problem: Problem, node: tree.Fixed, kind: Kind) -> str:
    def written(space: tree.Space) -> str:
        sizes = (size.xreplace(problem.outward) for size in space)
        return "*".join(f"({text(size)})" if size.is_Add else text(size) for size in sizes) or "1"

    sizes = [written(node.rows)]
    if kind.sizes is Sizes.RANKED:
        sizes.append(next((name for name in _RANKS if name not in problem.meanings), "1"))
    elif kind.sizes is Sizes.RECTANGULAR and node.columns != node.rows:
        sizes.append(written(node.columns))
    return f"{kind.name}({', '.join(sizes)})"


def _is_general_undeclared(problem: Problem, node: tree.Fixed) -> bool:
    """Whether the name, without a declaration, is a general matrix of the same size."""
    if not _declared(problem, node.name):
        return not node.kind.facts
    with contextlib.suppress(HaarError, KeyError):
        bare = read_problem(with_kind(problem.text, node.name, None), problem.keywords, lenient=True)
        other = bare.matrices[node.name]
        return (other.rows, other.columns) == (node.rows, node.columns) and not other.kind.facts
    return False

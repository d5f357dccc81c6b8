"""Which controls a text needs."""

from typing import NamedTuple

from haarwidgets.errors import HaarError
from haarwidgets.model.kinds import Fact
from haarwidgets.model.problem import Problem
from haarwidgets.model.rewriting import ensembles_for
from haarwidgets.panels.integral.setting import Bound, Setting, bind, problem_of, shapes_of
from haarwidgets.panels.matrices import Shape


class Needs(NamedTuple):
    """The controls that a text needs."""

    scalars: dict[str, str]
    """The role of each size, index and parameter."""
    matrices: dict[str, tuple[Shape | None, bool]]
    """The shape of each fixed matrix, and whether it is Hermitian."""
    ensembles: list[str]
    ensemble: str | None


def general_problem(setting: Setting) -> Problem:
    """The text with nothing bound. An exponent that must be a number gets a value, to show its control."""
    try:
        return problem_of(Bound(setting.expression))
    except HaarError as error:
        if not error.missing:
            raise
        names = [*error.missing, *dict(setting.values)]
        return problem_of(Bound(setting.expression, tuple((name, 1) for name in names)))


def needs(setting: Setting) -> Needs:
    problem = general_problem(setting)
    try:
        shapes = shapes_of(problem_of(bind(setting._replace(matrices=()))))
    except HaarError:
        shapes = {}
    roles = {name: m.role for name, m in sorted(problem.meanings.items()) if name not in problem.followed}
    return Needs(
        {name: role for name, role in roles.items() if role in ("size", "index", "parameter")},
        {
            name: (shapes.get(name), Fact.HERMITIAN in node.kind.facts)
            for name, node in sorted(problem.matrices.items())
        },
        *ensembles_for(setting.expression),
    )

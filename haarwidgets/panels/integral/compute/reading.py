"""Which controls a text needs."""

from typing import NamedTuple

from haarwidgets.errors import HaarError
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.problem import Problem
from haarwidgets.model.rewriting import ensembles_for
from haarwidgets.panels.integral.compute.distribution import variable
from haarwidgets.panels.integral.compute.ensembles import family_of
from haarwidgets.panels.integral.compute.kinds import Kinds, kinds_of
from haarwidgets.panels.integral.setting import Bound, Setting, bind, problem_of, shapes_of
from haarwidgets.panels.matrices import Shape


class Needs(NamedTuple):
    """The controls that a text needs."""

    scalars: dict[str, Role]
    """The role of each size, index and parameter."""
    matrices: dict[str, Shape | None]
    """The shape of each fixed matrix, where it is numeric."""
    kinds: dict[str, Kinds]
    ensembles: list[str]
    ensemble: str | None
    distributed: bool
    """Whether the integrand is a random number."""
    comparable: bool
    """Whether there are ensembles to compare its own with."""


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
        {name: role for name, role in roles.items() if role in (Role.SIZE, Role.INDEX, Role.PARAMETER)},
        {name: shapes.get(name) for name in sorted(problem.matrices)},
        kinds_of(problem),
        *ensembles_for(setting.expression),
        distributed=variable(problem.root) is not None,
        comparable=bool(family_of(setting.expression)),
    )

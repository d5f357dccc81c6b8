"""The state of the integral panel as its jobs get it, and the problem that it stands for."""

from typing import Any, NamedTuple

import sympy as sp

from haarwidgets.errors import HaarError, shown
from haarwidgets.model.problem import Problem, read_problem
from haarwidgets.model.tree import Scalar
from haarwidgets.panels.caching import cached
from haarwidgets.panels.integral.typical import typical_matrices
from haarwidgets.panels.matrices import PRESETS, TYPICAL, Shape, is_preset, matrix_of

Pairs = tuple[tuple[str, str], ...]


class Setting(NamedTuple):
    """The text, and the values of its names as they were typed. Names that it does not use are ignored."""

    expression: str
    d: int | None = None
    values: Pairs = ()
    matrices: Pairs = ()

    def general(self) -> "Setting":
        return Setting(self.expression)


class Bound(NamedTuple):
    """A text with values for the names that it uses. Settings that mean the same give equal ones."""

    expression: str
    scalars: tuple[tuple[str, Any], ...] = ()
    matrices: tuple[tuple[str, sp.ImmutableMatrix], ...] = ()

    @property
    def names(self) -> dict[str, Any]:
        return dict(self.scalars + self.matrices)


@cached(8)
def problem_of(bound: Bound) -> Problem:
    return read_problem(bound.expression, bound.names, lenient=True)


@cached(4)
def bind(setting: Setting) -> Bound:
    """Read the setting's values. Typed matrices come before presets, whose size they may decide."""
    bound = Bound(setting.expression, tuple(_scalars(setting).items()))
    unbound = problem_of(bound).matrices
    chosen = {name: text for name, text in setting.matrices if name in unbound and text.strip()}
    typed = [(name, matrix_of(text, name=name)) for name, text in chosen.items() if not is_preset(text)]
    shapes = shapes_of(problem_of(bound._replace(matrices=tuple(typed))))
    sized = {name: text for name, text in chosen.items() if shapes.get(name)}
    presets = [(name, matrix_of(text, shapes[name], name)) for name, text in sized.items() if text in PRESETS]
    given = (*typed, *presets)
    problem = problem_of(bound._replace(matrices=given))
    names = [name for name, text in sized.items() if text == TYPICAL]
    typical = typical_matrices(problem, names, lambda more: problem_of(bound._replace(matrices=given + more)))
    return bound._replace(matrices=given + typical)


def shapes_of(problem: Problem) -> dict[str, Shape | None]:
    """The shape of each unbound matrix, where it is numeric."""
    shapes = {name: node.shape for name, node in problem.matrices.items()}
    return {name: (int(r), int(c)) if (r * c).is_number else None for name, (r, c) in shapes.items()}


def _scalars(setting: Setting) -> dict[str, Any]:
    """The sizes, indices and parameters that have a value and that the text uses."""
    given = {name: text for name, text in setting.values if text.strip() and name != "d"}
    size = {} if setting.d is None else {"d": setting.d}
    try:
        used = set(problem_of(Bound(setting.expression)).scalars)
    except HaarError:  # A text may be readable only at a certain size, as U^⊗k is.
        names = {name: _number(name, text) for name, text in given.items()} | size
        used = set(problem_of(Bound(setting.expression, tuple(names.items()))).meanings)
    numbers = {name: _number(name, text) for name, text in given.items() if name in used}
    return numbers | size if "d" in used else numbers


def _number(name: str, text: str) -> sp.Expr:
    try:
        root = read_problem(text, {}).root
    except HaarError:
        root = None
    if not (isinstance(root, Scalar) and root.value.is_number):
        raise HaarError(f"{shown(text)} is no value for {name}. Write a number such as 3, 1/2 or 1 + 2i.")
    return root.value

"""The state of the integral panel as its jobs get it, and the keywords that it stands for."""

from typing import Any, NamedTuple

import sympy as sp

from haarwidgets.errors import HaarError, shown
from haarwidgets.integration import integrate
from haarwidgets.limits import limits
from haarwidgets.model.problem import Problem, read_problem
from haarwidgets.model.tree import Scalar
from haarwidgets.panels.keeping import kept
from haarwidgets.panels.matrices import PRESETS, Shape, matrix_of
from haarwidgets.results.result import Result

Pairs = tuple[tuple[str, str], ...]

_QUICK_WORK = 3_000_000


class Setting(NamedTuple):
    expression: str
    d: int | None = None
    values: Pairs = ()
    matrices: Pairs = ()

    def general(self) -> "Setting":
        return Setting(self.expression)


class Bound(NamedTuple):
    names: dict[str, Any]
    waiting: list[str]
    """Matrices whose preset cannot be made until their sizes are numbers."""


def read(setting: Setting, names: dict[str, Any] | None = None) -> Problem:
    return read_problem(setting.expression, names or {}, lenient=True)


def scalars_of(setting: Setting) -> dict[str, Any]:
    """The sizes, indices and parameters that have a value and that the text uses."""
    given = {name: text for name, text in setting.values if text.strip() and name != "d"}
    try:
        problem = read(setting)
        names = {name: _number(name, text) for name, text in given.items() if name in problem.scalars}
        return names | ({"d": setting.d} if setting.d is not None and "d" in problem.scalars else {})
    except HaarError as error:  # A text may be readable only at a certain size, as U^⊗k is.
        if error.text != setting.expression:
            raise
    names = {name: _number(name, text) for name, text in given.items()} | {"d": setting.d}
    used = read(setting, names).meanings
    return {name: value for name, value in names.items() if value is not None and name in used}


def _number(name: str, text: str) -> sp.Expr:
    try:
        root = read_problem(text, {}).root
    except HaarError:
        root = None
    if not (isinstance(root, Scalar) and root.value.is_number):
        raise HaarError(f"{shown(text)} is no value for {name}. Write a number such as 3, 1/2 or 1 + 2i.")
    return root.value


def shapes_of(problem: Problem) -> dict[str, Shape | None]:
    """The shape of each unbound matrix, where it is numeric."""
    shapes = {name: node.shape for name, node in problem.matrices.items()}
    return {name: (int(r), int(c)) if (r * c).is_number else None for name, (r, c) in shapes.items()}


@kept(4)
def bind(setting: Setting) -> Bound:
    """Typed matrices come first, since they may decide the size that a preset takes."""
    names = scalars_of(setting)
    shapes = shapes_of(read(setting, names))
    chosen = {name: text for name, text in setting.matrices if name in shapes and text.strip()}
    names |= {name: matrix_of(text, name=name) for name, text in chosen.items() if text not in PRESETS}
    shapes = shapes_of(read(setting, names)) if chosen else {}
    presets = {name: text for name, text in chosen.items() if text in PRESETS}
    names |= {name: matrix_of(text, shapes[name], name) for name, text in presets.items() if shapes[name]}
    return Bound(names, [name for name in presets if not shapes[name]])


@kept(4)
def problem_of(setting: Setting) -> Problem:
    """The text as it is read with all that the setting binds."""
    return read(setting, bind(setting).names)


@kept(4)
def result_of(setting: Setting) -> Result:
    return integrate(setting.expression, **bind(setting).names)


@kept(4)
def general_result(setting: Setting) -> Result | None:
    """The formula with nothing bound, if there is one and it is cheap."""
    work = limits.work
    limits.work = min(work, _QUICK_WORK)
    try:
        return result_of(setting.general())
    except HaarError:
        return None
    finally:
        limits.work = work

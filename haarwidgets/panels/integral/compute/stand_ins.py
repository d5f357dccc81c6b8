"""Numbers for whatever a setting leaves symbolic, as sampling needs them."""

from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from haarwidgets.engines.compute import compute
from haarwidgets.errors import HaarError
from haarwidgets.model import tree
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.kinds import Sizes
from haarwidgets.model.problem import Problem
from haarwidgets.panels.caching import cached
from haarwidgets.panels.integral.compute.average import quick_average
from haarwidgets.panels.integral.setting import Bound, Setting, bind, problem_of
from haarwidgets.panels.matrices import TYPICAL
from haarwidgets.results.printing.text import text

_SIZES = (3, 4, 2, 6, 8, 12)
_QUICK_ENTRIES = 500


class Completion(NamedTuple):
    """A setting with a value for every name, and the `values` and typical `matrices` that were added."""

    bound: Bound
    values: dict[str, str]
    matrices: list[str]


@cached(4)
def completed(setting: Setting) -> Completion:
    """Give each symbolic name the first value that fits all that the text declares and assumes."""
    problem = problem_of(bind(setting))
    typical = [name for name in problem.matrices if not dict(setting.matrices).get(name, "").strip()]
    setting_with = setting._replace(matrices=(*setting.matrices, *((name, TYPICAL) for name in typical)))
    refusals = []
    for size in sorted(_SIZES, key=lambda size: (not _formula_holds(setting, size), _cost(problem, size))):
        values = {name: _stand_in(problem, name, size) for name in problem.scalars}
        traces = _named_traces(problem)
        try:
            others = {name: value for name, value in values.items() if name not in traces}
            values |= _values_of_traces(problem_of(bind(_with(setting_with, others)))) if traces else {}
            return Completion(bind(_with(setting_with, values)), values, typical)
        except HaarError as error:
            refusals.append(error)
    raise refusals[0]


def _with(setting: Setting, values: dict[str, str]) -> Setting:
    size = int(values["d"]) if "d" in values else setting.d
    return setting._replace(d=size, values=(*setting.values, *values.items()))


def _stand_in(problem: Problem, name: str, size: int) -> str:
    symbol, role = problem.scalars[name], problem.meanings[name].role
    if role is Role.PARAMETER:
        return "2" if symbol.is_integer else "1/3" if symbol.is_real else "1 + i"
    if role is Role.INDEX:
        return "1"
    if any(node.kind.sizes is Sizes.RANKED and node.trace == symbol for node in problem.matrices.values()):
        return str((size + 1) // 2)
    is_exponent = any(power.is_Pow and power.exp == symbol for power in problem.outward.values())
    return str((size - 1).bit_length() if is_exponent else size)


def _named_traces(problem: Problem) -> dict[str, tree.Node]:
    """The traces that an assumption such as tr(ρ²) = p merely gives a name."""
    return {
        own.value.value.name: own.trace
        for own in problem.assumptions
        if isinstance(own.value, tree.Scalar) and own.value.value.is_Symbol
        if own.value.value not in problem.sizes
    }


def _values_of_traces(problem: Problem) -> dict[str, str]:
    return {
        name: text(compute(replace(problem, root=trace, assumptions=())).value)
        for name, trace in _named_traces(problem).items()
    }


def _cost(problem: Problem, size: int) -> int:
    """The entries of the largest matrix at this size; 0 if they are too few to matter."""
    spaces = {node.rows + node.columns for node in problem.root.walk()}
    entries = max(
        int(tree.total(space).xreplace(dict.fromkeys(problem.sizes, sp.S(size)))) for space in spaces
    )
    return entries if entries > _QUICK_ENTRIES else 0


def _formula_holds(setting: Setting, size: int) -> bool:
    """Whether a check at this size is one of the general formula."""
    problem = problem_of(bind(setting))
    general = quick_average(Bound(setting.expression)) if problem.sizes else None
    condition = general.result.condition if general else sp.true
    values = {
        symbol: int(_stand_in(problem, symbol.name, size)) if symbol in problem.scalars.values() else size
        for symbol in condition.free_symbols
        if symbol.is_integer
    }
    return condition.subs(values) is not sp.false

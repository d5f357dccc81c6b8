"""The fold "Check by sampling"."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from haarwidgets.errors import HaarError, NotPolynomialError, TooLargeError
from haarwidgets.integration import integrate, sample
from haarwidgets.model.rewriting import around_integrand
from haarwidgets.panels import markup
from haarwidgets.panels.integral.setting import Setting, bind, general_result, problem_of
from haarwidgets.panels.keeping import kept
from haarwidgets.panels.matrices import PRESETS
from haarwidgets.panels.notation import decimal_text
from haarwidgets.plots.convergence import convergence_figure
from haarwidgets.results.estimate import Estimate, standard_errors_off
from haarwidgets.syntax.words import name_latex

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SEED = 1
_SIZES = (3, 4, 2, 6, 8, 12)
_STAND_INS = {"index": "1", "parameter": "1 + i"}


class _Run(NamedTuple):
    estimate: Estimate
    exact: np.ndarray | None
    place: tuple[int, int]
    """The entry that is plotted."""
    chosen: list[str]
    """What had to be given a value, in words."""
    course: list[tuple[int, complex, float]]

    def figure(self) -> "Figure":
        return convergence_figure(self.course, None if self.exact is None else self.exact[self.place])


def _completed(setting: Setting) -> tuple[dict[str, Any], list[str]]:
    """Sampling needs numbers, so whatever is symbolic gets the first value that fits."""
    problem = problem_of(setting)
    presets = {name: "hopping" if node.hermitian else "triangular" for name, node in problem.matrices.items()}
    presets = {
        name: preset for name, preset in presets.items() if not dict(setting.matrices).get(name, "").strip()
    }
    large = len(problem.root.rows + problem.root.columns) > 4  # Then the smallest size is quickest.
    sizes = sorted(_SIZES, key=lambda size: (not _formula_holds(setting, size), size * large))
    for size in sizes:
        values = {name: _STAND_INS.get(problem.meanings[name].role, str(size)) for name in problem.scalars}
        full = setting._replace(
            d=size if "d" in values else setting.d,
            values=(*setting.values, *values.items()),
            matrices=(*setting.matrices, *presets.items()),
        )
        try:
            names = bind(full).names
        except HaarError:
            if size == sizes[-1]:
                raise
        else:
            break
    chosen = [markup.math(f"{name_latex(name)} = {value}") for name, value in values.items()]
    return names, chosen + [
        f"{markup.math(name_latex(n))} “{PRESETS[preset].label}”" for n, preset in presets.items()
    ]


def _formula_holds(setting: Setting, size: int) -> bool:
    """A size at which it does is preferred, so that the check is one of the formula that is shown."""
    general = general_result(setting)
    return general is None or bool(
        general.condition.subs(dict.fromkeys(general.condition.free_symbols, size))
    )


@kept(1)
def _run(setting: Setting, samples: int) -> _Run:
    names, chosen = _completed(setting)
    estimate = sample(setting.expression, samples=samples, seed=_SEED, **names)
    try:
        exact = np.atleast_2d(integrate(setting.expression, **names).to_numpy())
    except (NotPolynomialError, TooLargeError):
        exact = None
    sizes = abs(np.atleast_2d(estimate.mean) if exact is None else exact) + 1e-9 * np.atleast_2d(
        estimate.stderr
    )
    row, column = np.unravel_index(sizes.argmax(), sizes.shape)
    course = [
        (count, mean.item(row, column), error.item(row, column)) for count, mean, error in estimate._history
    ]
    if len(course) == 1:  # The course of a large matrix is not kept, so that of its entry is sampled again.
        before, body = around_integrand(setting.expression)
        entry = sample(f"{before}({body})[{row + 1}, {column + 1}]", samples=samples, seed=_SEED, **names)
        course = [(count, mean.item(), error.item()) for count, mean, error in entry._history]
    return _Run(estimate, exact, (int(row), int(column)), chosen, course)


def check(setting: Setting, samples: int) -> str:
    """Nothing is said of a text that cannot be read: the main job reports that."""
    try:
        bind(setting)
    except HaarError:
        return ""
    run = _run(setting, samples)
    count, mean, error = run.course[-1]
    facts = f"{count:,} samples give " + markup.math(rf"{_decimal(mean, error)} \pm {_decimal(error, error)}")
    if np.ndim(run.estimate.mean):
        facts = f"For the largest entry, in row {run.place[0] + 1} and column {run.place[1] + 1}, {facts}"
    if run.exact is not None:
        off = standard_errors_off(run.estimate, run.exact)
        facts += f", and the exact value is {markup.math(_decimal(run.exact[run.place], error))}. "
        facts += "No entry is off by more than" if run.exact.size > 1 else "They differ by"
        facts += f" {off:.1f} standard errors"
    content = markup.note(f"Sampling needs numbers, so this takes {', '.join(run.chosen)}.") * bool(
        run.chosen
    )
    alternative = f"The running mean with its error band, which ends at {mean:.4g} ± {error:.2g}."
    plot = markup.plot(run.figure(), alternative) if len(run.course) > 1 else ""
    return f"{content}<p>{facts}.</p>{plot}"


def _decimal(value: complex, error: float) -> str:
    return decimal_text(value, 1 - math.floor(math.log10(error)) if error > 1e-9 else None).replace("−", "-")


def files(setting: Setting, samples: int) -> dict[str, bytes | str]:
    try:
        run = _run(setting, samples)
    except HaarError:  # The fold itself says why.
        return {}
    rows = [(count, mean.real, mean.imag, error) for count, mean, error in run.course]
    table = markup.csv_text(
        [("samples", "mean (real part)", "mean (imaginary part)", "standard error"), *rows]
    )
    return {"sampling.csv": table} | markup.figure_files("sampling", run.figure())

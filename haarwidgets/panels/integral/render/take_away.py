"""The fold "Take away"."""

import re

from haarwidgets.inputs.files import matrix_to_csv
from haarwidgets.model import tree
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.problem import Problem
from haarwidgets.panels.decimals import Decimals
from haarwidgets.panels.exports import python
from haarwidgets.panels.exports.article import display_of
from haarwidgets.panels.exports.downloads import Files, take_away
from haarwidgets.panels.integral.compute.average import Average
from haarwidgets.panels.integral.render.matrix import heat_map_files
from haarwidgets.panels.integral.setting import Bound
from haarwidgets.results.printing.latex import latex
from haarwidgets.results.printing.text import text
from haarwidgets.syntax.words import name_latex

_NOT_PROSE = re.compile(r"[^A-Za-z0-9 ,()/-]")


def take_away_html(average: Average, general: Average | None, problem: Problem, decimals: Decimals) -> str:
    """`problem` is that of the general formula, if there is one."""
    bound, result, matrix = average
    files: Files = {f"given-{name}.csv": matrix_to_csv(given) for name, given in bound.matrices}
    if matrix:
        files |= {"matrix.csv": matrix_to_csv(result.value)} | heat_map_files(matrix, plot_title(bound))
    return take_away(
        display_of(result, bound.names, decimals),
        python.program(python.call("integrate", bound.expression, names=bound.names)),
        files,
        general and display_of(general.result),
        _random_names(problem),
    )


def plot_title(bound: Bound, what: str = "The average of") -> str:
    """What a saved plot is of."""
    values = [f"{name} = {text(value)}" for name, value in bound.scalars]
    values += [f"a given {m.rows}×{m.cols} matrix {name}" for name, m in bound.matrices]
    lines = (line.partition("#")[0].strip() for line in bound.expression.splitlines())
    return f"{what} {'; '.join(filter(None, lines))}" + (f", for {', '.join(values)}" if values else "")


def _random_names(problem: Problem) -> str:
    """Sentences in LaTeX that say what is averaged over, which an equation leaves unsaid."""
    sentences = []
    for name, (role, node) in sorted(problem.meanings.items()):
        if role is Role.RANDOM and isinstance(node, tree.Random):
            kind = _NOT_PROSE.sub(" ", node.measure.description)
            size = r" \times ".join(map(latex, node.shape))
            sentences.append(f"${name_latex(name)}$ is random: {kind}, ${size}$.")
    return "\n".join([*sentences, "They are independent."] if len(sentences) > 1 else sentences)

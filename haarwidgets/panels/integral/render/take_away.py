"""The fold "Take away"."""

import keyword

import sympy as sp

from haarwidgets.inputs.files import matrix_to_csv
from haarwidgets.panels import markup
from haarwidgets.panels.integral.compute.average import Average
from haarwidgets.panels.integral.render.matrix import matrix_figure, matrix_parts
from haarwidgets.panels.integral.setting import Bound
from haarwidgets.panels.matrices import as_python


def take_away_html(average: Average) -> str:
    files: dict[str, bytes | str] = {}
    if matrix := average.matrix:
        files["matrix.csv"] = matrix_to_csv(average.result.value)
        if matrix.entries and not matrix_parts(matrix):
            files |= markup.figure_files("matrix", matrix_figure(matrix))
    return markup.take_away(average.result.latex(), _python(average.bound), files)


def _python(bound: Bound) -> str:
    codes = {name: as_python(sp.S(value)) for name, value in bound.names.items()}
    plain = {
        name: code for name, code in codes.items() if name.isidentifier() and not keyword.iskeyword(name)
    }
    arguments = [repr(bound.expression), *(f"{name}={code}" for name, code in plain.items())]
    arguments += [f"**{{{name!r}: {code}}}" for name, code in codes.items() if name not in plain]
    sympy = "import sympy as sp\n" if any("sp." in code for code in codes.values()) else ""
    return f"import haarwidgets as hw\n{sympy}\nhw.integrate({', '.join(arguments)})"

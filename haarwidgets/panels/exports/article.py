"""Equations as LaTeX to paste, and as an article that compiles alone."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp

from haarwidgets.panels.decimals import Decimals, typed_latex, with_decimals
from haarwidgets.panels.exports.breaking import LINE, broken, lines_of, points
from haarwidgets.results.printing.latex import latex_terms, operator_key
from haarwidgets.results.result import Result
from haarwidgets.syntax.words import name_latex

_LARGEST_DISPLAYED = 24
_MOST_LISTED = 256 * 256
_PER_BLOCK = 200
"""Lines in a display, or entries in a paragraph. TeX holds each in its memory as a whole."""
_VALUE = r"\mathcal{R}"


@dataclass(frozen=True)
class Display:
    """Equations that are displayed together, each in pieces between which a line may break."""

    equations: list[list[str]]
    listed: dict[str, sp.MatrixBase] = field(default_factory=dict)
    """Matrices that are too large to display, by their names in LaTeX. Only the article lists them."""
    key: list[str] = field(default_factory=list)
    """What the operators do, for the article."""

    @cached_property
    def lines(self) -> list[str]:
        lines = []
        for equation in self.equations:
            first, *rest = lines_of(equation)
            lines += [first, *(line if line.startswith(r"\quad") else rf"\quad {line}" for line in rest)]
        return lines

    def latex(self) -> str:
        """For math mode, with amsmath and amssymb."""
        lines = self.lines
        return lines[0] if len(lines) == 1 else _aligned(lines, "aligned")


def display_of(
    result: Result, names: Mapping[str, Any] | None = None, decimals: Decimals | None = None
) -> Display:
    """The equation of a result, followed by the matrices among the `names` that were bound for it."""
    names, decimals = names or {}, decimals or {}
    matrices = {name: value for name, value in names.items() if isinstance(value, sp.MatrixBase)}
    equation, value, listed = with_decimals(result._equation, names, decimals), result.value, {}
    if isinstance(value, sp.MatrixBase) and not _displayed(value, {}):
        listed[_VALUE] = value
    first, *rest = [_VALUE] if listed else latex_terms(value)
    equations = [
        [equation.average, f"= {first}", *rest, *equation.condition_parts(), *equation.statement_parts()]
    ]
    for name, matrix in matrices.items():
        if tex := _displayed(matrix, decimals):
            equations.append([rf"\text{{with }} {name_latex(name)} = {tex}"])
        else:
            listed[name_latex(name)] = matrix
    for name, matrix in listed.items():
        size = rf"{matrix.rows} \times {matrix.cols}"
        equations.append([rf"\text{{with the }} {size} \text{{ matrix }} {name} \text{{ listed below}}"])
    return Display(equations, listed, operator_key(value))


def article(parts: Mapping[str, Display], preface: str = "") -> str:
    """A whole document: the `preface`, then each display after the words that lead to it."""
    body = [preface] if preface else []
    for words, display in parts.items():
        body.append("\n".join([words, *(_aligned(block, "align*") for block in _blocks(display.lines))]))
        body += [paragraph for name, matrix in display.listed.items() for paragraph in _listing(name, matrix)]
    if key := sorted({line for display in parts.values() for line in display.key}):
        body.append("The operators are\n" + _aligned(Display([[line] for line in key]).lines, "align*"))
    preamble = [r"\documentclass{article}", r"\usepackage{amsmath,amssymb}", r"\allowdisplaybreaks"]
    return "\n".join(
        [*preamble, r"\begin{document}", r"\raggedright", "", "\n\n".join(body), r"\end{document}", ""]
    )


def _displayed(matrix: sp.MatrixBase, decimals: Decimals) -> str:
    """A matrix in LaTeX; empty if it does not fit a page."""
    if max(matrix.shape) > _LARGEST_DISPLAYED:
        return ""
    tex = typed_latex(matrix, decimals)
    return tex if points(tex) < LINE - 45 else ""


def _listing(name: str, matrix: sp.MatrixBase) -> list[str]:
    """Paragraphs that give a matrix by its entries, those of one value together."""
    entries = matrix.todok()
    if not entries:
        return [f"All entries of ${name}$ are zero."]
    if len(entries) > _MOST_LISTED:
        return [
            f"${name}$ has {len(entries):,} entries that are not zero, too many to list: see its CSV file."
        ]
    places = defaultdict(list)
    for (row, column), entry in sorted(entries.items()):
        places[entry].append(f"({row + 1},{column + 1})")
    words = []
    for entry, (first, *others) in places.items():
        value = " ".join(f"${{}}{part}$" for term in latex_terms(entry) for part in broken(term))
        words += [f"{value} at {first}", *others]
        words[-1] += ";"
    words[-1] = words[-1][:-1] + "."
    lead = f"The entries of ${name}$ that are not zero, at (row, column), are:"
    return [lead, *("\n".join(block) for block in _blocks(words))]


def _aligned(lines: Iterable[str], environment: str) -> str:
    return (
        f"\\begin{{{environment}}}\n"
        + " \\\\\n".join(f"&{line}" for line in lines)
        + f"\n\\end{{{environment}}}"
    )


def _blocks(items: Sequence[str]) -> list[Sequence[str]]:
    return [items[k : k + _PER_BLOCK] for k in range(0, len(items), _PER_BLOCK)]

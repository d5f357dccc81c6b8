"""The fold "Compare ensembles"."""

from collections.abc import Sequence

from haarwidgets.errors import HaarError, NotPolynomialError, TooLargeError
from haarwidgets.panels import markup
from haarwidgets.panels.exports.downloads import downloads
from haarwidgets.panels.exports.tables import csv_text
from haarwidgets.panels.integral.compute.average import Average
from haarwidgets.panels.integral.compute.ensembles import Column
from haarwidgets.panels.integral.render.matrix import matrix_html
from haarwidgets.panels.notation import approximation, number_parts
from haarwidgets.results.printing.latex import condition_latex, latex, latex_terms, operator_key, width
from haarwidgets.results.printing.text import condition_text

_MOST_PIECES, _MOST_KEY_LINES = 30, 8
_WIDEST_BRIEF, _LONGEST_REPEATED = 14, 30


def ensembles_html(columns: Sequence[Column], finished: bool = True) -> str:
    averages = [column.average for column in columns if isinstance(column.average, Average)]
    brief = all(not own.matrix and width(latex(own.result.value)) <= _WIDEST_BRIEF for own in averages)
    boxes = f'<div class="hw-ensembles{" hw-brief" * brief}">{"".join(map(_column_html, columns))}</div>'
    key = dict.fromkeys(line for own in averages for line in operator_key(own.result.value))
    boxes += markup.items([markup.math(line) for line in key][:_MOST_KEY_LINES], "hw-legend hw-operators")
    return boxes + (_table_html(columns) if finished else markup.note("Computing the others…"))


def _column_html(column: Column) -> str:
    title = markup.verbatim(column.ensemble, "b")
    if not column.current:
        title = markup.action_button("reading", column.text, title, 'title="Use this ensemble"')
    same = f'<span class="hw-same">same as {column.same_as}</span>' if column.same_as else ""
    if isinstance(column.average, HaarError):
        value = markup.note(markup.verbatim(_reason(column.average, bool(column.at_small_sizes))))
    else:
        value = _value_html(column.average, repeated=bool(column.same_as))
    small = [
        markup.pieces([rf"d = {size}\colon", " ".join(number_parts(number)[:1]).removeprefix("= ")])
        for size, number in column.at_small_sizes.items()
    ]
    classes = "hw-ensemble hw-current" if column.current else "hw-ensemble"
    return (
        f'<section class="{classes}"><p>{title}</p>{value}{same}{markup.items(small, "hw-small")}</section>'
    )


def _reason(error: HaarError, has_values: bool) -> str:
    if has_values and isinstance(error, NotPolynomialError):
        return "There is no exact method for a general size."
    if isinstance(error, TooLargeError) and error.limit == "seconds":
        return "This takes long. Choose the ensemble to wait for it."
    return error.cause if isinstance(error, NotPolynomialError) else error.message


def _value_html(average: Average, repeated: bool) -> str:
    """A long value is not `repeated`."""
    value, condition = average.result.value, condition_latex(average.result.condition)
    holds = markup.note(markup.math(rf"\text{{for }} {condition}")) if condition else ""
    if average.matrix:
        return holds if repeated else matrix_html(average.matrix, [], []) + holds
    parts = latex_terms(value) + (approximation(value) if value.is_number else [])
    if repeated and sum(map(width, parts)) > _LONGEST_REPEATED:
        return holds
    return markup.formula([*parts[:_MOST_PIECES], *[r"+ \cdots"] * (len(parts) > _MOST_PIECES)]) + holds


def _table_html(columns: Sequence[Column]) -> str:
    """The values as a file, unless they are matrices of numbers."""
    rows: list[list[object]] = []
    for ensemble, _, _, average, _, small in columns:
        if isinstance(average, Average) and not average.matrix:
            rows.append([ensemble, condition_text(average.result.condition), average.result.value])
        rows += [[ensemble, f"d = {size}", value] for size, value in small.items()]
    return downloads({"ensembles.csv": csv_text(["ensemble", "for", "value"], rows)}) if rows else ""

"""What the Weingarten panel computes."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from haarwidgets.combinatorics.partitions import Partition, partitions
from haarwidgets.errors import HaarError, Reading
from haarwidgets.functions import in_terms_of, weingarten, weingarten_leading
from haarwidgets.limits import checkpoint
from haarwidgets.measures.weingarten import PAIRINGS, PERMUTATIONS
from haarwidgets.panels.caching import cached
from haarwidgets.panels.notation import D
from haarwidgets.panels.weingarten.selection import GROUPS, Selection

Values = dict[tuple[str, Partition], sp.Expr]
"""Weingarten functions by their group and cycle type."""


class Curve(NamedTuple):
    """One function, multiplied by d^power: its exact values, its formula, and perhaps its limit."""

    group: str
    shape: Partition
    power: int
    values: dict[int, sp.Expr]
    formula: sp.Expr
    limit: int | None


class Term(NamedTuple):
    """One λ of the sum: coefficient · character / Π(d + content), with a character for each type."""

    shape: Partition
    contents: list[int]
    coefficient: sp.Expr
    characters: list[sp.Expr]


def values_at(selection: Selection, d: int | None) -> Values:
    """The values for the groups that have the size d; with None, the formulas."""
    types = selection.types()
    if d is not None and d > 0 and not GROUPS[selection.group].has_size(d):
        message = f"The symplectic group needs an even d, the number of rows, not {d}."
        raise HaarError(message, readings=(Reading(f"Use d = {d + 1}", str(d + 1)),))
    groups = [g for g in selection.groups() if d is None or g == selection.group or GROUPS[g].has_size(d)]
    return {(g, shape): weingarten(shape, D if d is None else d, g) for g in groups for shape in types}


@cached(1)
def curves(selection: Selection, span: tuple[int, int], scaled: bool) -> list[Curve]:
    """The functions from the first to the last size of `span`. If `scaled`, each tends to a constant."""
    found = []
    for (group, shape), formula in values_at(selection, None).items():
        power, limit = weingarten_leading(shape, group) if scaled else (0, None)
        values = {}
        for d in filter(GROUPS[group].has_size, range(span[0], span[1] + 1)):
            checkpoint("Exact values", d - span[0], span[1] - span[0] + 1)
            values[d] = weingarten(shape, d, group) * d**power
        found.append(Curve(group, shape, power, values, formula * D**power, limit))
    return found


def terms(group: str, n: int, types: tuple[Partition, ...]) -> Iterator[Term]:
    """The terms of the sum for a group, as the measures have them."""
    family = PERMUTATIONS if group == "unitary" else PAIRINGS
    family.check_order(n)
    sign = -1 if GROUPS[group].measure.twisted else 1
    columns = [family.column(shape) for shape in types]
    for k, shape in enumerate(partitions(n)):
        checkpoint("Characters", k, len(partitions(n)))
        contents = [sign * content for content in family.contents(shape)]
        characters = [in_terms_of(column[k], D) for column in columns]
        yield Term(shape, contents, in_terms_of(family.coefficient(shape), D), characters)

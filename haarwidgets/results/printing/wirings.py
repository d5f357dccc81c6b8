"""The operators that only rejoin tensor factors, taken apart for print."""

from functools import lru_cache
from typing import NamedTuple

from haarwidgets.algebra.operators import Wiring


class Links(NamedTuple):
    """Pairs of factors, from 1: among the rows, among the columns, and from a column to a row."""

    cups: list[tuple[int, int]]
    caps: list[tuple[int, int]]
    through: dict[int, int]
    rows: int
    columns: int


@lru_cache(maxsize=4096)
def links_of(wiring: Wiring) -> Links:
    rows, columns = len(wiring.args[0]), len(wiring.args[1])
    pairs = [sorted((int(a) + 1, int(b) + 1)) for a, b in wiring.args[2]]
    cups = [(a, b) for a, b in pairs if b <= rows]
    caps = [(a - rows, b - rows) for a, b in pairs if a > rows]
    return Links(cups, caps, dict(sorted((b - rows, a) for a, b in pairs if a <= rows < b)), rows, columns)


def cycles(images: dict[int, int]) -> str:
    """A permutation in cycle notation, without its fixed points; empty for the identity."""
    text, seen = "", set()
    for start in sorted(images):
        cycle, point = list[int](), start
        while point in images and point not in seen:
            seen.add(point)
            cycle, point = [*cycle, point], images[point]
        if len(cycle) > 1:
            text += f"({' '.join(map(str, cycle))})"
    return text


def reordering(through: dict[int, int]) -> dict[int, int]:
    """The permutation of the factors that pass through, numbered among themselves."""
    places = {row: place for place, row in enumerate(sorted(through.values()), 1)}
    return {place: places[row] for place, row in enumerate(through.values(), 1)}

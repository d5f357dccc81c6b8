"""Breaks LaTeX into lines that fit an article, by an estimate of its width in points at 10 pt."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

LINE = 315
"""The text of an article is 345 pt wide. The rest is for the indent, and for errors of the estimate."""

_TOKEN = re.compile(
    r"\\(?:begin|end)\{\w+\}|\\(?:left|right|middle)(?![a-z])|\\[A-Za-z]+|\\.|\d{1,40}|.", re.S
)
_OPENS, _CLOSES = ("{", r"\left", r"\begin"), ("}", r"\right", r"\end")
_SIGNS = {"+", "-", "=", r"\otimes", r"\cdot", r"\times", r"\approx", r"\sim", r"\geq", r"\ge", r"\mapsto"}
_ARGUMENTS = {r"\frac": 2, "^": 1, "_": 1} | dict.fromkeys(
    [
        rf"\{name}"
        for name in ("sqrt", "overline", "bar", "text", "operatorname", "mathrm", "mathsf", "mathbb")
    ],
    1,
)
_BIG = [rf"\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")]
_ARGUMENTS |= dict.fromkeys(_BIG, 1)
_WIDTHS = {
    r"\quad": 10,
    r"\,": 1.7,
    r"\ ": 3.3,
    r"\!": 0,
    " ": 0,
    r"\displaystyle": 0,
    r"\sum": 16,
    r"\sqrt": 10,
}
_WIDTHS |= dict.fromkeys([*"()[]|,:", r"\lvert", r"\rvert", r"\langle", r"\rangle"], 4)
_WIDTHS |= dict.fromkeys([*_BIG, r"\middle"], 2)
_SCRIPT = 0.75


def lines_of(pieces: Iterable[str]) -> list[str]:
    """Pieces of balanced LaTeX, filled into lines. One that is too wide for a line is itself broken."""
    lines, used = [""], 0.0
    for part in (part for piece in pieces for part in broken(f" {piece}")):
        if used and used + points(part) > LINE:
            lines[-1] += r"\backslash" if lines[-1][-1].isdigit() and part[0].isdigit() else ""
            lines.append("")
            used = 0
        lines[-1] += part
        used += points(part)
    return [line.strip() for line in lines]


def broken(tex: str) -> list[str]:
    """`tex` in balanced parts that each fit a line, as far as that can be done."""
    if points(tex) <= LINE:
        return [tex]
    factors = _factors(tex.rstrip())
    if cuts := _best_cuts(factors):
        spans = itertools.pairwise([0, *cuts, len(factors)])
        return [part for start, end in spans for part in broken("".join(factors[start:end]))]
    widest = max(range(len(factors)), key=lambda k: points(factors[k]))  # The others are signs or brackets.
    parts = _opened(factors[widest])
    parts[0] = "".join(factors[:widest]) + parts[0]
    parts[-1] += "".join(factors[widest + 1 :])
    return parts


def between_terms(tex: str, most: float) -> list[str]:
    """`tex` in parts of at most so many points, as far as breaking before + and − can do that."""
    factors = _factors(tex)
    if points(tex) <= most or not (cuts := _best_cuts(factors, only=("+", "-"))):
        return [tex]
    spans = itertools.pairwise([0, *cuts, len(factors)])
    return [part for start, end in spans for part in between_terms("".join(factors[start:end]), most)]


def _best_cuts(factors: list[str], only: tuple[str, ...] = ()) -> list[int]:
    """The best places to break at: within the fewest brackets, and before a sign rather than a factor."""
    places: dict[tuple[int, bool], list[int]] = defaultdict(list)
    depth, after_sign = 0, True
    for k, factor in enumerate(factors):
        symbol, *rest = _groups(factor)
        symbol = rest[0] if symbol in _BIG else symbol
        if factor.strip() and not after_sign and symbol != ")" and (factor in only or not only):
            places[depth, factor not in _SIGNS].append(k)
        depth += (symbol == "(") - (symbol == ")")
        after_sign = factor in _SIGNS or symbol == "(" or (after_sign and not factor.strip())
    return places[min(places)] if places else []


def _opened(factor: str) -> list[str]:
    """One factor that is too wide, in parts or with its arguments stacked."""
    first, *rest = _groups(factor)
    if first.startswith(r"\left"):  # Brackets of a fixed size need not be on one line.
        opening, *inner, _, closing = _groups(first.removeprefix(r"\left"))
        body = "".join(r"\Big" if group == r"\middle" else group for group in inner)
        parts = broken(body)
        parts[0] = rf"\Bigl{opening} {parts[0]}"
        parts[-1] += rf"\Bigr{closing}{''.join(rest)}"
        return parts
    return ["".join(map(_stacked, [first, *rest]))]


@lru_cache(maxsize=2000)
def points(tex: str, script: bool = False) -> float:
    """About how wide `tex` is."""
    return sum(_points(*_groups(factor), script=script) for factor in _factors(tex))


def _points(first: str, *rest: str, script: bool) -> float:
    """The width of one factor, which is given in its groups."""
    if first in ("^", "_"):
        return _SCRIPT * points(rest[0], True) + points("".join(rest[1:]), script)
    count = _ARGUMENTS.get(first, 0)
    scripts = points("".join(rest[count:]), script)
    if first in (r"\text", r"\operatorname"):
        return 4.6 * len(rest[0]) - 6 + scripts
    if count:
        return (
            _WIDTHS.get(first, 0) + 2 * (count - 1) + max(points(g, script) for g in rest[:count]) + scripts
        )
    if first.startswith("{"):
        return points(first[1:-1], script) + scripts
    if first.startswith(r"\left"):
        return 5 + points("".join(_groups(first.removeprefix(r"\left"))), script) + scripts
    if first.startswith(r"\begin"):
        return _array_points(first) + scripts
    if first in _SIGNS:
        return (8 if script else 13) + scripts
    if first.isdigit():
        return 5 * len(first) + scripts
    return _WIDTHS.get(first, 0 if first == r"\right" else 8.2 if first.isupper() else 5.8) + scripts


def _array_points(tex: str) -> float:
    rows = [[""]]
    for group in _groups(tex[tex.index("}") + 1 : tex.rindex(r"\end")]):
        if group == "\\\\":
            rows.append([""])
        elif group == "&":
            rows[-1].append("")
        else:
            rows[-1][-1] += group
    small = tex.startswith(r"\begin{smallmatrix}")
    columns = [max(points(row[k], small) for row in rows if k < len(row)) for k in range(len(rows[0]))]
    return sum(_SCRIPT * column + 3 for column in columns) if small else sum(columns) + 10 * len(columns) + 8


def _stacked(group: str) -> str:
    """An argument that is too wide, such as a numerator, on several lines."""
    if not group.startswith("{") or points(group) <= LINE:
        return group
    return r"{\begin{gathered}" + r" \\ {}".join(lines_of([group[1:-1]])) + r"\end{gathered}}"


def _factors(tex: str) -> list[str]:
    """The parts of `tex` that may not be broken: each symbol or group with its arguments and scripts."""
    factors: list[str] = []
    missing = 0
    for group in _groups(tex):
        if factors and (missing or group in ("^", "_")):
            factors[-1] += group
            missing = 1 if group in ("^", "_") else missing - 1
        else:
            factors.append(group)
            missing = _ARGUMENTS.get(group, 0)
    return factors


def _groups(tex: str) -> list[str]:
    r"""The tokens of `tex`, with all within braces, \left and \right or an environment joined into one."""
    groups: list[str] = []
    depth, delimiter_follows = 0, False
    for token in _TOKEN.findall(tex):
        if depth > 0 or delimiter_follows:
            groups[-1] += token
        else:
            groups.append(token)
        name = token.partition("{")[0] or token
        delimiter_follows = depth > 0 and name == r"\right"
        depth = max(depth + (name in _OPENS) - (name in _CLOSES), 0)
    return groups

"""The values of sizes, indices and parameters at which an answer is compared with a result."""

import random
from collections.abc import Iterator
from itertools import count, islice

import sympy as sp

from haarwidgets.algebra.real_symbols import ProbabilitySymbol
from haarwidgets.model import tree
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.problem import Problem

Point = dict[str, sp.Expr]

_SIZES = (2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 40, 102)
_TRIES, _POINTS_PER_SIZE = 12, 3
_MOST_ENTRIES_MADE, _MOST_ENTRIES = 150, 7000


def points(problem: Problem, condition: sp.Basic, formula: sp.Basic) -> Iterator[Point]:
    """Points that meet the condition, the small ones first. Indices coincide as the δ in `formula` ask."""
    rng = random.Random(0)
    roles = {name: problem.meanings[name].role for name in problem.scalars if name in problem.meanings}
    indices = {name: symbol for name, symbol in problem.scalars.items() if roles.get(name) is Role.INDEX}
    others = {name: symbol for name, symbol in problem.scalars.items() if name not in indices}
    sizes = sorted(name for name, role in roles.items() if role is Role.SIZE)
    patterns, seen = _patterns(sorted(indices), formula), set()
    for step, size in enumerate(_SIZES):
        found = []
        for attempt in range(_TRIES):
            point = {name: _value(symbol, rng, step) for name, symbol in others.items()}
            point |= {name: sp.Integer(rng.randint(1 + (size > 2), size)) for name in sizes}
            point |= {sizes[attempt % len(sizes)]: sp.Integer(size)} if sizes else {}
            key = frozenset(point.items())
            if key not in seen and _is_fit(problem, condition, point):
                seen.add(key)
                found.append(point)
        for point in found[: _POINTS_PER_SIZE if step < 5 else 1]:
            for pattern in patterns:
                first = {name: int(bool(symbol.is_positive)) for name, symbol in indices.items()}
                yield point | {name: sp.Integer(first[name] + label) for name, label in pattern.items()}


def _value(symbol: sp.Symbol, rng: random.Random, step: int) -> sp.Expr:
    if symbol.is_integer:
        return sp.Integer(rng.randint(1, min(step + 4, 9)))
    if isinstance(symbol, ProbabilitySymbol):
        return sp.Rational(rng.randint(1, 6), 7)
    return sp.Rational(rng.choice([2, 3, 4, 6, 7] if symbol.is_positive else [2, 3, -4, 6, -7]), 5)


def _is_fit(problem: Problem, condition: sp.Basic, point: Point) -> bool:
    """Whether the formula holds at a point, and its matrices are small enough to write out."""

    def at(value: sp.Basic) -> sp.Basic:
        value = value.xreplace(problem.outward)
        return value.xreplace({own: point[own.name] for own in value.free_symbols if own.name in point})

    def entries(node: tree.Node) -> sp.Basic:
        return at(tree.total(node.rows + node.columns))

    small = all(entries(node) <= _MOST_ENTRIES_MADE for node in problem.matrices.values())
    return small and bool(entries(problem.root) <= _MOST_ENTRIES) and at(condition) is not sp.false


def _patterns(indices: list[str], formula: sp.Basic) -> list[dict[str, int]]:
    """Labels for the indices: all different, all equal, and equal just where the δ of one term say so."""
    terms = sp.Add.make_args(sp.expand(formula)) if indices and not formula.is_Matrix else ()
    joins = [[[str(own) for own in delta.args] for delta in t.atoms(sp.KroneckerDelta)] for t in terms]
    found = []
    for pairs in islice([[], [[indices[0], name] for name in indices], *joins], 200):
        label = {name: name for name in indices}
        for pair in pairs:
            merged = {label[name] for name in pair if name in label}
            label = {name: min(merged) if own in merged else own for name, own in label.items()}
        numbers = dict(zip(dict.fromkeys(label.values()), count()))
        if (pattern := {name: numbers[own] for name, own in label.items()}) not in found:
            found.append(pattern)
    return found

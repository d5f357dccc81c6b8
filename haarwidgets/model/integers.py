"""Find the names that stand for integers, before anything else is read."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from haarwidgets.measures.measure import Measure
from haarwidgets.syntax.nodes import Program, Syntax
from haarwidgets.syntax.words import FUNCTIONS, RANDOM_NAMES, split_name


def integer_names(
    program: Program, bound: Mapping[str, Any], default: bool
) -> tuple[dict[str, str], set[sp.Symbol]]:
    """Each undefined name that is used as a "size" or an "index", and the caller's symbols among them.

    With `default`, d is a size even where the program does not mention it.
    """
    measures = [value for value in bound.values() if isinstance(value, Measure)]
    places = [("size", Syntax("constant", value=size)) for m in measures for size in m.rows + m.columns]
    places += [("size", Syntax("name", value="d"))] * default + _places(program)
    roles: dict[str, str] = {}
    symbols: set[sp.Symbol] = set()
    followed = set()
    while places:
        role, root = places.pop()
        for node in root.walk():
            names = (
                [node.value] if node.kind == "name" and _may_count(node.value, role, program, bound) else []
            )
            if node.kind == "constant":
                symbols |= node.value.free_symbols
                names = [symbol.name for symbol in node.value.free_symbols]
            for name in names:
                statement = program.statements.get(name)
                if statement is None:
                    roles[name] = "size" if roles.get(name) == "size" else role
                elif statement.sign == "=" and (name, role) not in followed:
                    followed.add((name, role))
                    places.append((role, statement.body))
    return roles, symbols


def _places(program: Program) -> list[tuple[str, Syntax]]:
    declared = [statement.body for statement in program.statements.values() if statement.sign != "="]
    places = [("size", size) for call in declared for size in call.children]
    for node in program.walk():
        if node.kind == "range" or (node.kind == "call" and node.value in ("eye", "swap")):
            places += [("size", child) for child in node.children]
        elif node.kind == "call" and node.value == "ket":
            places.append(("index", node.children[0]))
        elif node.kind == "index":
            places += [("index", child) for child in node.children[1:]]
        elif node.kind == "packed":
            places += [("index", Syntax("name", value=letter)) for letter in node.value if letter.isalpha()]
    return places


def _may_count(name: str, role: str, program: Program, bound: Mapping[str, Any]) -> bool:
    if name in bound or name in program.statements:
        return True
    stem = split_name(name)[0]
    return name not in (*RANDOM_NAMES, "I", "pi", *FUNCTIONS) and (role == "size" or stem.islower())

"""The roles of names, and which of them stand for integers. That is found before anything else is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import sympy as sp

from haarwidgets.inputs.scalars import is_matrix
from haarwidgets.measures.measure import Measure
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.cursor import packed_indices
from haarwidgets.syntax.nodes import Program, Syntax
from haarwidgets.syntax.words import RANDOM_NAMES, split_name

_BASIS_LABELS = ("i", "j", "k", "l")


class Role(StrEnum):
    SIZE = "size"
    INDEX = "index"
    PARAMETER = "parameter"
    FIXED = "fixed"
    RANDOM = "random"
    DEFINED = "defined"


@dataclass
class Integers:
    roles: dict[str, Role] = field(default_factory=dict)
    """Each undefined name that is used as a size or as an index."""
    symbols: set[sp.Symbol] = field(default_factory=set)
    """The caller's symbols among them."""
    from_zero: set[str] = field(default_factory=set)
    """The indices that count from 0: the labels of kets, and those of SymPy input."""
    exponents: set[str] = field(default_factory=set)
    """The names such as the n of a size 2^n."""


def integer_names(program: Program, bound: Mapping[str, object], is_text: bool) -> Integers:
    """In a text, d is a size even where it is not mentioned."""
    measures = [value for value in bound.values() if isinstance(value, Measure)]
    places: list[tuple[Role, Syntax]] = [
        (Role.SIZE, n.Constant(s)) for m in measures for size in m.sizes for s in size
    ]
    places += [(Role.SIZE, n.Name("d"))] if is_text else []
    places += _places(program)
    found, followed = Integers(), set()
    while places:
        role, root = places.pop()
        for node in root.walk():
            names = (
                [node.name]
                if isinstance(node, n.Name) and _may_count(node.name, role, program, bound)
                else []
            )
            if isinstance(node, n.Constant):
                found.symbols |= node.value.free_symbols
                names = [symbol.name for symbol in node.value.free_symbols]
            if isinstance(node, n.Power) and role is Role.SIZE:
                found.exponents |= {own.name for own in node.exponent.walk() if isinstance(own, n.Name)}
            for name in names:
                statement = program.statements.get(name)
                if statement is None:
                    found.roles[name] = Role.SIZE if found.roles.get(name) is Role.SIZE else role
                elif isinstance(statement, n.Definition) and (name, role) not in followed:
                    followed.add((name, role))
                    places.append((role, statement.body))
    indices = {name for name, role in found.roles.items() if role is Role.INDEX}
    labels = {label for label in _labels(program, bound) if label not in found.roles}
    found.from_zero = labels if is_text else indices
    found.roles |= dict.fromkeys(labels, Role.INDEX)
    return found


def _places(program: Program) -> list[tuple[Role, Syntax]]:
    places: list[tuple[Role, Syntax]] = []
    for node in program.walk():
        match node:
            case n.Declaration() if node.kind.lower() == "uniform":
                pass
            case n.Declaration() | n.Shape() | n.Range():
                places += [(Role.SIZE, child) for child in node.children if not _holds_matrix(child)]
            case n.Summation():
                places += [(Role.SIZE, limit) for limit in (node.first, node.last) if limit]
            case n.Call(word) if role := getattr(word, "counts", None):
                places += [(role, argument) for argument in node.arguments if not _holds_matrix(argument)]
            case n.Name(name) if name not in program.statements and is_random(
                name.partition("_")[0], program
            ):
                letters = packed_indices(name.partition("_")[2]) if name not in program.averaged else []
                places += [(Role.INDEX, place) for place in n.places_of(letters, node.span)]
            case n.Index():
                places += [(Role.INDEX, place) for place in node.places]
    return places


def taylor_names(program: Program) -> set[str]:
    """The parameters in which something is expanded."""
    calls = (node for node in program.walk() if isinstance(node, n.Call) and node.word.name == "taylor")
    return {own.name for call in calls for own in call.arguments[1:2] if isinstance(own, n.Name)}


def is_random(name: str, program: Program) -> bool:
    """Whether the text itself says that a name is random."""
    return name in program.averaged or getattr(program.statements.get(name), "random", False)


def _holds_matrix(root: Syntax) -> bool:
    """Whether a matrix stands where a size may: that is an error, but its names are no sizes."""
    return any(
        isinstance(node, n.Matrix | n.Kron | n.Marked | n.Ket | n.Outer)
        or (isinstance(node, n.Call) and node.word.name == "pauli")
        for node in root.walk()
    )


def _labels(program: Program, bound: Mapping[str, object]) -> set[str]:
    """The letters that stand for the number of a basis vector, as in |j⟩."""
    labels = (label for node in program.walk() if isinstance(node, n.Ket | n.Bra) for label in node.labels)
    names = {label.name for label in labels if isinstance(label, n.Name)} - set(program.statements)
    return {name for name in names if split_name(name)[0] in _BASIS_LABELS and not is_matrix(bound.get(name))}


def _may_count(name: str, role: Role, program: Program, bound: Mapping[str, object]) -> bool:
    if name in bound or name in program.statements:
        return True
    return name not in (*RANDOM_NAMES, "I", "pi") and (role is Role.SIZE or split_name(name)[0].islower())

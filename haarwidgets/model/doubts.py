"""Texts that have a meaning here, but that the field would read otherwise.

In an integral, which is likely pasted from a paper, a doubt refuses the text. Elsewhere it becomes a note.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from haarwidgets.errors import Reading, Span
from haarwidgets.model.checking.checker import Checker
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.checking.spaces import described
from haarwidgets.model.tree import Node
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.edits import bracketed, cut, edited
from haarwidgets.syntax.nodes import Mark, Syntax

_MAPS = ("f", "g", "Phi", "Lambda")
_VECTORS = ("u", "v", "w", "x", "y")


class Doubt(NamedTuple):
    message: str
    span: Span
    as_read: Reading
    """A text that means the same, and leaves no doubt."""
    as_meant: Reading | None = None


def doubts(checker: Checker) -> Iterator[Doubt]:
    for node in checker.program.walk() if checker.text else ():
        if node not in checker.checked:
            continue
        if isinstance(node, n.Marked):
            yield from _mark_after_subscript(checker.text, node)
        if isinstance(node, n.Index) and node.packed:
            yield from _size_as_index(checker, node)
        if isinstance(node, n.Product):
            for (left, right), join in zip(pairwise(node.factors), node.joins, strict=True):
                if not join.symbol:
                    yield from _undefined_map(checker, left, right)
                    yield from _number_as_vector(checker, left, right)


def _mark_after_subscript(text: str, node: n.Marked) -> Iterator[Doubt]:
    """LaTeX sets U_{kl}^† and U^†_{kl} alike, and the second is an entry of U†."""
    entry = node.operand
    if not (isinstance(entry, n.Index) and node.mark in (Mark.ADJOINT, Mark.TRANSPOSE)):
        return
    subscript, mark = cut(text, (entry.base.span[1], entry.span[1])), cut(text, (entry.span[1], node.span[1]))
    places = {getattr(place, "name", None) or getattr(place, "digits", place) for place in entry.places}
    if subscript.startswith("_") and mark.startswith("^") and len(places) == 2:
        swapped = f"({cut(text, entry.base.span)}{mark}){subscript}"
        yield Doubt(
            f"{cut(text, node.span)} is written as the {node.mark.value} of one entry. "
            f"On paper it is mostly an entry of the {node.mark.value}.",
            node.span,
            Reading(f"the {node.mark.value} of the entry", bracketed(text, entry.span)),
            Reading(f"an entry of the {node.mark.value}", edited(text, (node.span, swapped))),
        )


def _size_as_index(checker: Checker, node: n.Index) -> Iterator[Doubt]:
    """The d of U_{cd} is the next letter after c, and not the size."""
    text, roles = checker.text, checker.names.integers.roles
    letters = "".join(place.name for place in node.places if isinstance(place, n.Name))
    sizes = [
        letter
        for letter in letters
        if roles.get(letter) is Role.SIZE and letter not in checker.program.statements
    ]
    indices = {name for name, role in roles.items() if role is Role.INDEX}
    for size in sizes if len(letters) == 2 else ():
        summed = any(isinstance(own, n.Summation) and size in own.indices for own in checker.program.walk())
        if chr(ord(size) - 1) in indices and not summed:
            free = next(letter for letter in "lkqsrzy" + size if letter not in roles.keys() - {size})
            packed = [own for own in checker.program.walk() if isinstance(own, n.Index) and own.packed]
            spans = [
                (own.base.span[1], own.span[1])
                for own in packed
                if size in cut(text, (own.base.span[1], own.span[1]))
            ]

            def rewritten(pattern: str, new: str, spans: list[Span] = spans) -> str:
                return edited(text, *((span, re.sub(pattern, new, cut(text, span))) for span in spans))

            yield Doubt(
                f"In {cut(text, node.span)}, {size} is the size, and so the last index.",
                node.span,
                Reading("the last index", rewritten(r"(?<=[a-z])\s*(?=[a-z])", ",")),
                Reading(f"a free index {free}", rewritten(size, free)),
            )


def _undefined_map(checker: Checker, left: Syntax, right: Syntax) -> Iterator[Doubt]:
    """Λ(ρ), where Λ is not defined."""
    text = checker.text
    if not (isinstance(left, n.Name) and _is_unknown(checker, left.name) and _is_matrix(checker, right)):
        return
    applied = re.match(r"(?:\\left|\\[bB]igg?l?)?\(", text[left.span[1] :])
    if applied and (left.name in _MAPS or "cal" in cut(text, left.span)):
        yield Doubt(
            f"{left.name}(…) is a product as it stands. For a function, define it first: {left.name}(X) = …",
            left.span,
            Reading("a product", edited(text, ((left.span[1],) * 2, " · "))),
        )


def _number_as_vector(checker: Checker, left: Syntax, right: Syntax) -> Iterator[Doubt]:
    """The x of Q x or xᵀ Q."""
    row = left.operand if isinstance(left, n.Marked) and left.mark is not Mark.CONJUGATE else None
    for name, matrix in ((right, left), (row, right)):
        small = isinstance(name, n.Name) and name.name in _VECTORS and _is_unknown(checker, name.name)
        if small and _is_matrix(checker, matrix):
            assert isinstance(name, n.Name)
            other = checker.checked[matrix]
            vector = f"{name.name} : Vector({described(other.columns if matrix is left else other.rows)})"
            yield Doubt(
                f"{name.name} is taken for a number. If it is a vector, declare {vector}.",
                name.span,
                Reading("a real number", f"{name.name} : Real; {checker.text}"),
                Reading("a vector", f"{vector}; {checker.text}"),
            )


def _is_unknown(checker: Checker, name: str) -> bool:
    names = checker.names
    return name in names.meanings and not names.given(name) and name not in checker.program.averaged


def _is_matrix(checker: Checker, node: Syntax) -> bool:
    value: Node | None = checker.checked.get(node)
    return value is not None and not value.scalar

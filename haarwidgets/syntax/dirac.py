"""Bras and kets, written with angles or with LaTeX's commands."""

import re
from typing import TYPE_CHECKING

from haarwidgets.errors import HaarError
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.nodes import Syntax
from haarwidgets.syntax.spellings import DIRAC_COMMANDS

if TYPE_CHECKING:
    from haarwidgets.syntax.grammar import Grammar

_FROM_A_PAPER = re.compile(
    r"\\[bB]ra|\\ketbra|\\dyad|\\mel|\\expval|\\ket\s*\{\s*0|\\sum|\\int|[<⟨]\s*[0-9]|\\langle\s*[0-9]|\|\s*[0-9]+\s*(?:[>⟩]|\\rangle)"
)


def bra_or_ket(grammar: "Grammar") -> Syntax:
    at = grammar.at
    token = at.take()
    start = token.span[0]
    if token.type == "DIRAC":
        return _command(grammar, DIRAC_COMMANDS[token.value[1:]], start)
    labels = _labels(grammar)
    if token.type == "KET_START":
        outer = at.expect("RANGLE", "OUTER").type == "OUTER"
        ket = n.Ket(labels, span=at.since(start))
        if not outer:
            return ket
        at.take()
        labels = _labels(grammar)
        at.expect("BRA_END")
        return n.Outer(ket, n.Bra(labels, span=at.since(ket.span[1])), span=at.since(start))
    alone = at.expect("BRA_END", "MID").type == "BRA_END"
    bra = n.Bra(labels, span=at.since(start))
    return bra if alone else _after_bra(grammar, bra, "RANGLE")


def _after_bra(grammar: "Grammar", bra: n.Bra, closer: str) -> Syntax:
    """The rest of ⟨a|b⟩ or ⟨a|X|b⟩."""
    at, middle = grammar.at, None
    place = at.place
    while at.tokens[place].type not in ("MID", closer, "SEPARATOR"):
        place = max(place, at.tokens[place].closer) + 1
    if at.tokens[place].type == "MID":
        middle = grammar.sum()
        at.expect("MID")
    start, labels = at.end, _labels(grammar)
    at.expect(closer)
    return n.Braket(bra, middle, n.Ket(labels, span=at.since(start)), span=at.since(bra.span[0]))


def _labels(grammar: "Grammar") -> tuple[Syntax, ...]:
    """What stands in a bra or a ket: one label for each tensor factor."""
    at, labels = grammar.at, list[Syntax]()
    while not labels or at.accept("COMMA"):
        token = at.token
        if token.type in ("PLUS", "MINUS") and not at.starts_operand(1):
            while sign := at.accept("PLUS", "MINUS"):
                labels.append(n.SignLabel(1 if sign.type == "PLUS" else -1, span=sign.span))
        elif (
            token.type == "WORD"
            and re.fullmatch("[i-n]{2,4}|ab|abc", token.value)
            and token.value not in at.is_matrix
        ):
            labels += [n.Name(letter, span=token.span) for letter in at.take().value]
        else:
            labels.append(grammar.sum())
    if len(labels) == 1 and isinstance(only := labels[0], n.Number) and only.digits.isdigit():
        return tuple(n.Number(digit, span=only.span) for digit in only.digits)
    return tuple(labels)


def _command(grammar: "Grammar", name: str, start: int) -> Syntax:
    at = grammar.at
    if name == "ket" and counts_from_one(grammar.text, at.end):
        return grammar.call("ket", grammar.listed(grammar.sum), start)
    if name in ("mel", "expval"):
        return _matrix_element(grammar, name, start)
    if not at.accept("LBRACE"):
        if name not in ("bra", "ket") or at.token.type not in ("NUMBER", "WORD"):
            raise HaarError(f"Put the label of \\{name} in braces.", at.since(start))
        return (n.Ket if name == "ket" else n.Bra)((grammar.atom(),), span=at.since(start))
    labels = _labels(grammar)
    if name == "braket" and at.accept("MID"):
        return _after_bra(grammar, n.Bra(labels, span=at.since(start)), "RBRACE")
    at.expect("RBRACE")
    span, second = at.since(start), labels
    if name in ("bra", "ket"):
        return (n.Ket if name == "ket" else n.Bra)(labels, span=span)
    if at.accept("LBRACE"):
        second = _labels(grammar)
        at.expect("RBRACE")
    elif name == "braket":
        raise HaarError("Write \\braket{a|b} or \\braket{a}{b}, and E[…] for an average.", span)
    if name == "braket":
        return n.Braket(n.Bra(labels, span=span), None, n.Ket(second, span=span), span=at.since(start))
    return n.Outer(n.Ket(labels, span=span), n.Bra(second, span=span), span=at.since(start))


def _matrix_element(grammar: "Grammar", name: str, start: int) -> Syntax:
    """\\mel{a}{X}{b}, or \\expval{X}{a}."""
    at, parts = grammar.at, list[tuple[Syntax, ...]]()
    for is_label in (True, False, True) if name == "mel" else (False, True):
        if not at.accept("LBRACE"):
            raise HaarError(
                "Write \\mel{a}{X}{b} or \\expval{X}{a}, and E[…] for an average.", at.since(start)
            )
        parts.append(_labels(grammar) if is_label else (grammar.sum(),))
        at.expect("RBRACE")
    bra, [middle], ket = parts if name == "mel" else [parts[1], *parts]
    span = at.since(start)
    return n.Braket(n.Bra(bra, span=span), middle, n.Ket(ket, span=span), span=span)


def counts_from_one(text: str, after_command: int) -> bool:
    """Whether a \\ket{k} is the function ket(k), which counts from 1, as stored texts have it.

    It is so only where nothing else in the text shows the convention of papers, which count from 0.
    """
    index = re.compile(r"\s*[({[]\s*(?:[1-9][0-9]*|[a-t](?:\s*[-+]\s*[0-9]+)?)\s*[]})]").match(
        text, after_command
    )
    return bool(index) and not _FROM_A_PAPER.search(text)

"""From a text to its written tree."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import lark

from haarwidgets.errors import HaarError, Span
from haarwidgets.limits import check_limit
from haarwidgets.syntax import ambiguity
from haarwidgets.syntax.brackets import structured
from haarwidgets.syntax.nodes import Join, Program, Statement, Syntax
from haarwidgets.syntax.tokens import Token, tokenize

_ALIKE = {
    "LEAF": "NUMBER IMAGINARY NAME",
    "SIGN": "PLUS MINUS",
    "TIMES": "STAR DOT SLASH",
    "MARK": "ADJOINT TRANSPOSE OVERBAR SUPERSCRIPT PACKED RAISED_STAR",
    "CLOSE": "RPAR RSQB RBRACE",
}
_TERMINALS = {kind: terminal for terminal, kinds in _ALIKE.items() for kind in kinds.split()}


def parse(text: str, bound: Collection[str] = ()) -> Program:
    """The statements and the integrand of `text`, of which keywords bind the names `bound`."""
    check_limit("text", len(text), "The text has {} characters", "Pass large matrices by keyword.")
    tokens = structured(tokenize(text, bound))
    if not tokens:
        raise HaarError("There is nothing to integrate. Write an integrand, such as abs(tr(U))^2.")
    try:
        *earlier, last = _parser().parse(tokens)
    except lark.UnexpectedToken as error:
        ambiguity.check_dangling_star(text, tokens)
        raise _unexpected(text, tokens, error.token) from None
    statements: dict[str, Statement] = {}
    for statement in [*earlier, last]:
        if isinstance(statement, Statement):
            if statement.name in statements:
                raise HaarError(f"{statement.name} is given twice. Use another name here.", statement.span)
            statements[statement.name] = statement
        elif statement is not last:
            message = (
                "Only the last statement is the integrand. Give this one a name, or join it to the next."
            )
            raise HaarError(message, statement.span)
    if isinstance(last, Statement):
        if last.sign != "=":
            raise HaarError(
                "The last statement must be the integrand. Add one after this declaration.", last.span
            )
        last = Syntax("name", value=last.name, span=(len(text), len(text)))
    for body in [*(statement.body for statement in statements.values()), last]:
        ambiguity.check_spelling(text, body)
    return Program(statements, last)


def _unexpected(text: str, tokens: list[Token], token: lark.Token) -> HaarError:
    place = len(tokens) if token.type == "$END" else tokens.index(token.value)
    before = tokens[max(place - 1, 0)]
    if before.type == "AVERAGE":
        return HaarError("Put what is averaged in brackets: E[…].", before.span)
    if before.type in ("TILDE", "KIND"):
        return HaarError(
            "A declaration needs a kind and a size, as in Q ~ Unitary(d) or X : Matrix(d).", before.span
        )
    if token.type in ("$END", "SEPARATOR"):
        span = before.span
        return HaarError("The statement ends too early. Complete it, or remove its last sign.", span)
    start, end = span = token.value.span
    remedy = {
        "LSQB": "Group with round brackets, and write a matrix as [[1, 2], [3, 4]].",
        "COMMA": "Commas separate arguments and indices. Write decimals with a point.",
        "EQUALS": "Only a single name can be defined, at the start of a statement.",
        "TILDE": "Declare a name in a statement of its own, such as Q ~ Unitary(d).",
        "COLON": "Write a block as U[1:2, 1:3], and a declaration as X : Matrix(d).",
    }.get(token.type, "Something is missing before it.")
    return HaarError(f'"{text[start:end]}" cannot stand here. {remedy}', span)


class _Ready(lark.lexer.Lexer):
    """Hands the finished tokens to Lark."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, tokens: list[Token]) -> Iterator[lark.Token]:  # type: ignore[override]
        return (lark.Token(_TERMINALS.get(token.type, token.type), token) for token in tokens)


def _span(parts: list[Any]) -> Span:
    first, last = [part if isinstance(part, Syntax) else part.value for part in (parts[0], parts[-1])]
    return first.span[0], last.span[1]


def _node(kind: str, parts: list[Any], value: Any = None) -> Syntax:
    return Syntax(kind, tuple([part for part in parts if isinstance(part, Syntax)]), value, _span(parts))


def _without_last_mark(exponent: Syntax, any_operand: bool) -> tuple[str, Syntax] | None:
    """The adjoint or transpose that ends an exponent, and the exponent without it."""
    if exponent.kind in ("adjoint", "transpose") and (any_operand or exponent.children[0].kind == "number"):
        return exponent.kind, exponent.children[0]
    if exponent.kind in ("group", "negate", "product", "sum"):
        peeled = _without_last_mark(exponent.children[-1], any_operand)
        return peeled and (peeled[0], replace(exponent, children=(*exponent.children[:-1], peeled[1])))
    return None


class _Builder(lark.Transformer):
    """One method for each rule of the grammar that needs more than its children."""

    def __default__(self, rule: str, parts: list[Any], meta: Any) -> Any:
        return lark.Tree(rule, parts) if rule.startswith("_") else _node(str(rule), parts)

    def start(self, parts: list[Any]) -> list[Any]:
        return parts[::2]

    def statement(self, parts: list[Any]) -> Statement:
        sign = {"EQUALS": "=", "TILDE": "~", "COLON": ":"}[parts[1].type]
        return Statement(sign, parts[0].value.value, parts[2], _span(parts))

    def leaf(self, parts: list[Any]) -> Syntax:
        return _node(parts[0].value.type.lower(), parts, parts[0].value.value)

    def call(self, parts: list[Any]) -> Syntax:
        return _node("call", parts, parts[0].value.value)

    def sum(self, parts: list[Any]) -> Syntax:
        return _node("sum", parts, [1] + [-1 if sign.value.type == "MINUS" else 1 for sign in parts[1::2]])

    def kron(self, parts: list[Any]) -> Syntax:
        return _node("kron", parts, [sign.value.span for sign in parts[1::2]])

    def product(self, parts: list[Any]) -> Syntax:
        joins = [
            Join("", (before.span[1], part.span[0]))
            if isinstance(before, Syntax)
            else Join({"STAR": "*", "DOT": "·", "SLASH": "/"}[before.value.type], before.value.span)
            for before, part in pairwise(parts)
            if isinstance(part, Syntax)
        ]
        return _node("product", parts, joins)

    def fraction(self, parts: list[Any]) -> Syntax:
        return _node("group", [_node("product", parts, [Join("/", parts[0].value.span)])])

    def signed(self, parts: list[Any]) -> Syntax:
        return _node("negate" if parts[0].value.type == "MINUS" else "group", parts)

    def raised(self, parts: list[Any]) -> Syntax:
        """In U^{⊗2†} and U^{-1†}, the dagger is on the whole power."""
        kind = parts[1].type.lower()
        if peeled := _without_last_mark(parts[2], any_operand=kind == "tensor_power"):
            return Syntax(peeled[0], (self.raised([*parts[:2], peeled[1]]),), span=_span(parts))
        return _node(kind, parts)

    def marked(self, parts: list[Any]) -> Syntax:
        mark = parts[1].value
        if mark.type == "SUPERSCRIPT":
            return _node("power", [parts[0], Syntax("number", value=mark.value, span=mark.span)])
        return _node("conjugate" if mark.type == "OVERBAR" else mark.type.lower(), parts, mark.value)

    def matrix(self, parts: list[Any]) -> Syntax:
        rows = parts[1::2]
        for row in rows:
            if len(row.children) != len(rows[0].children):
                sizes = f"This row has {len(row.children)} entries and the first has {len(rows[0].children)}."
                raise HaarError(f"{sizes} Give every row the same length.", row.span)
        entries = tuple(entry for row in rows for entry in row.children)
        return Syntax("matrix", entries, (len(rows), len(rows[0].children)), _span(parts))


@cache
def _parser() -> Any:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return lark.Lark(grammar, parser="lalr", lexer=_Ready, transformer=_Builder())

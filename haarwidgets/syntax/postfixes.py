"""What follows an operand: marks, superscripts, subscripts and indices."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from haarwidgets.errors import HaarError
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.cursor import packed_indices
from haarwidgets.syntax.nodes import Mark, Syntax
from haarwidgets.syntax.tokens import Token

if TYPE_CHECKING:
    from haarwidgets.syntax.grammar import Grammar

_MARKS = {"ADJOINT": Mark.ADJOINT, "TRANSPOSE": Mark.TRANSPOSE, "OVERBAR": Mark.CONJUGATE}
_NORMS = {"f": "norm", "hs": "norm", "fro": "norm", "1": "trnorm", "tr": "trnorm", "2": "norm2"}
_NORMS |= dict.fromkeys(["op", "∞", "\\infty"], "opnorm")


class Postfixes:
    def __init__(self, grammar: "Grammar") -> None:
        self.grammar, self.at, self.text = grammar, grammar.at, grammar.text

    def operand(self) -> Syntax:
        node = self.grammar.deeper(self.grammar.atom)
        while True:
            token = self.at.token
            if token.type in _MARKS:
                self.at.take()
                node = n.Marked(node, _MARKS[token.type], span=self.at.after(node))
            elif self.at.accept("SUPERSCRIPT"):
                node = n.Power(node, n.Number(token.value, span=token.span), span=self.at.after(node))
            elif self.at.accept("FACTORIAL"):
                node = self.grammar.call("factorial", [node], node.span[0])
            elif self.at.accept("POWER"):
                node = self._superscript(node)
            elif token.type == "SUBSCRIPT":
                node = self._subscript(node)
            elif token.type == "LSQB" and self._opens_index(node):
                node = n.Index(node, tuple(self.grammar.listed(self._place)), span=self.at.after(node))
            else:
                return node

    def _opens_index(self, base: Syntax) -> bool:
        """In `U[1,2]` the bracket holds indices, but in `U [A, B]` and `2 [1 + t]` it starts a factor."""
        if (
            isinstance(base, n.Number)
            or self.grammar.is_matrix_literal()
            or self.grammar.operators.ends_integrand()
        ):
            return False
        if any(token.type == "COLON" for token in self.at.directly_inside(self.at.place)):
            return True
        lone = self.at.token.opens and not self.at.has_comma(self.at.place) and isinstance(base, n.Group)
        return not (lone or self.at.names_matrix(self.at.inside(self.at.place)))

    def _place(self) -> Syntax:
        start = self.at.token.span[0]
        first = None if self.at.token.type == "COLON" else self.grammar.sum()
        if first and self.at.token.type != "COLON":
            return first
        self.at.take()
        last = None if self.at.token.type in ("COMMA", "RSQB", "RBRACE", "RPAR") else self.grammar.sum()
        return n.Range(first, last, span=self.at.since(start))

    def _superscript(self, base: Syntax) -> Syntax:
        """What follows "^". Braces may hold several things, which apply in turn: U^{†⊗2}."""
        braced = self.at.token.type == "LBRACE" or (
            self.at.token.type == "LPAR" and self.at.peek().type == "OTIMES"
        )
        if not braced:
            return self._raised_mark(base) or self._raised(base, self.exponent)
        closer, node = self.at.take().closer, base
        while self.at.place < closer or node is base:
            node = self._raised_mark(node) or self._raised(
                node, self.grammar.product if self._holds_otimes(closer) else self.grammar.sum
            )
            if self.at.place < closer and isinstance(node, n.Power) and self.at.token.type != "OTIMES":
                raise self.at.unexpected()
        self.at.take()
        if isinstance(node, n.Power) and node.base is base and self.at.accept("POWER"):  # a^{b}^c is a^(b^c).
            tower = self._raised_mark(node)
            return tower or n.Power(
                base, self._raised(node.exponent, self.exponent), span=self.at.after(base)
            )
        return replace(node, span=self.at.after(base))

    def _holds_otimes(self, closer: int) -> bool:
        return any(token.type == "OTIMES" for token in self.at.tokens[self.at.place + 1 : closer])

    def _raised(self, base: Syntax, rule: Callable[[], Syntax]) -> Syntax:
        """A power or a tensor power. In U^{⊗2†} and U^{-1†}, the dagger is on the whole of it."""
        kind = n.TensorPower if self.at.accept("OTIMES") else n.Power
        exponent, marks = rule(), []
        while peeled := _without_last_mark(exponent, any_operand=kind is n.TensorPower):
            marks.append(peeled[0])
            exponent = peeled[1]
        node: Syntax = kind(base, exponent, span=self.at.after(base))
        for mark in reversed(marks):
            node = n.Marked(node, mark, span=node.span)
        return node

    def _raised_mark(self, base: Syntax) -> Syntax | None:
        """The adjoint, a transpose, a partial transpose or a star, if that is what is raised here."""
        token = self.at.token
        if token.type in ("ADJOINT", "TRANSPOSE", "STAR"):
            self.at.take()
            mark = _MARKS.get(token.type, Mark.STAR)
        elif (mark := self._raised_letter(base)) is None:  # type: ignore[assignment]
            return None
        if mark is Mark.TRANSPOSE and (factors := self._factor_labels()):
            return self.grammar.call("pt", [base, *factors], base.span[0])
        if token.value == "Gamma":
            return self.grammar.call("pt", [base, n.Number("2", span=token.span)], base.span[0])
        return n.Marked(base, mark, span=self.at.after(base))

    def _raised_letter(self, base: Syntax) -> Mark | None:
        token = self.at.token
        if token.type != "WORD" or (getattr(base, "name", "") == "e" and "e" not in self.at.is_matrix):
            return None
        if re.match(r"T(?![a-z0-9])", token.value) or (
            token.value == "Gamma" and self.at.names_matrix([token])
        ):
            self.at.take_start(1 if token.value[0] == "T" else len(token.value))
            return Mark.TRANSPOSE
        if token.value == "t" and token.style == "upright":
            self.at.take()
            return Mark.TRANSPOSE
        name = self.at.first_name(token)
        if (
            name in ("H", "dagger", "dag")
            and self.at.is_matrix.get(name, True)
            and not isinstance(base, n.Number)
        ):
            self.at.take_start(len(name))
            return Mark.ADJOINT
        return None

    def _factor_labels(self) -> list[Syntax]:
        """The tensor factors that a subscript names by their numbers or as A, B, C; none if it does not."""
        token = self.at.token
        if token.type == "SUBSCRIPT_TAIL":
            self.at.take()
            labels = token.value[1:]
        elif token.type == "SUBSCRIPT" and self.at.peek(token.closer + 1 - self.at.place).type == "RBRACE":
            labels = self.subscript_text()
        else:
            return []
        return self.as_factors(labels, token)

    def as_factors(self, labels: str, token: Token) -> list[Syntax]:
        parts = labels.split(",") if "," in labels else list(labels)
        if not parts or not all(part.isdigit() or part in "ABCD" for part in parts) or "" in parts:
            message = "Name a tensor factor by its number, or as A, B, C for 1, 2, 3."
            raise HaarError(message, self.at.since(token.span[0]))
        return [
            n.Number(part if part.isdigit() else str("ABCD".index(part) + 1), span=token.span)
            for part in parts
        ]

    def subscript_text(self) -> str:
        """Take a subscript as a plain text, without its fonts and spaces."""
        if self.at.token.type == "SUBSCRIPT_TAIL":
            return self.at.take().value[1:]
        inside = self.at.inside(self.at.place)
        self.at.go_to(self.at.token.closer + 1)
        return "".join(token.value for token in inside if token.type not in ("LBRACE", "RBRACE"))

    def exponent(self) -> Syntax:
        if self.at.token.type in ("PLUS", "MINUS"):
            return self.grammar.signed(self.exponent)
        base = self.grammar.deeper(self.grammar.atom)
        if self.at.token.type == "POWER" and not self._raises_mark():
            self.at.take()
            return n.Power(base, self.grammar.deeper(self.exponent), span=self.at.after(base))
        return base

    def _raises_mark(self) -> bool:
        """Whether the "^" here is followed by what belongs to a whole power, as in U^2^†."""
        token = self.at.peek(2 if self.at.peek().type in ("LBRACE", "LPAR") else 1)
        letter = token.type == "WORD" and re.match(r"T(?![a-z0-9])", token.value)
        return token.type in ("ADJOINT", "TRANSPOSE", "STAR", "OTIMES") or bool(letter)

    def _subscript(self, base: Syntax) -> Syntax:
        inside = self.at.inside(self.at.place)
        if (norm := _norm_in(base)) and not self.at.has_comma(self.at.place):
            start = self.at.token.span[0]
            if (name := _NORMS.get(self.subscript_text().lower())) is None:
                raise HaarError("A norm's subscript is one of F, HS, 1, 2, ∞ and op.", self.at.since(start))
            call = self.grammar.call(name, list(norm.arguments), norm.span[0])
            return call if base is norm else replace(base, base=call, span=self.at.after(base))  # type: ignore[call-arg]
        if any(token.type == "SUBSCRIPT" for token in inside) and not self.at.has_comma(self.at.place):
            whole = "".join(token.value for token in inside if token.type != "RBRACE").replace("{", "")
            if re.fullmatch(r"(?:[a-z](?:_[0-9a-z])?){2}", whole):  # U_{i_{1}j_{1}}
                inside = [Token("WORD", whole, (inside[0].span[0], inside[-1].span[1]))]
        if inside and all(token.type in ("WORD", "NUMBER", "IMAGINARY") for token in inside):
            spaced = len(inside) > 1 and all(token.type == "NUMBER" for token in inside)
            places = [
                place
                for token in inside
                for place in n.places_of([token.value] if spaced else packed_indices(token.value), token.span)
            ]
            self.at.go_to(self.at.token.closer + 1)
            return n.Index(base, tuple(places), packed=not spaced, span=self.at.after(base))
        return n.Index(base, tuple(self.grammar.listed(self._place)), span=self.at.after(base))


def _norm_in(node: Syntax) -> n.Call | None:
    """The norm that a subscript after this node belongs to, as in ‖A‖_F and ‖A‖^2_F."""
    inner = node.base if isinstance(node, n.Power) else node
    return inner if isinstance(inner, n.Call) and inner.word.name == "norm" else None


def _without_last_mark(exponent: Syntax, any_operand: bool) -> tuple[Mark, Syntax] | None:
    """The adjoint or transpose that ends an exponent, and the exponent without it."""
    match exponent:
        case n.Marked(operand, Mark.ADJOINT | Mark.TRANSPOSE) if any_operand or isinstance(operand, n.Number):
            return exponent.mark, operand
        case n.Group() | n.Negate() | n.Product() | n.Sum():
            if peeled := _without_last_mark(exponent.children[-1], any_operand):
                field = exponent.given_fields[0]
                parts = (
                    (*exponent.children[:-1], peeled[1])
                    if isinstance(exponent, n.Product | n.Sum)
                    else peeled[1]
                )
                return peeled[0], replace(exponent, **{field: parts})  # type: ignore[arg-type]
    return None

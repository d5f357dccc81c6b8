"""A word: a name, or a function with its arguments."""

from dataclasses import replace
from typing import TYPE_CHECKING

from haarwidgets.errors import HaarError, Reading
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.cursor import OPENING, packed_indices
from haarwidgets.syntax.edits import cut, edited
from haarwidgets.syntax.nodes import Syntax, Word
from haarwidgets.syntax.tokens import Token

if TYPE_CHECKING:
    from haarwidgets.syntax.grammar import Grammar


class Calls:
    def __init__(self, grammar: "Grammar") -> None:
        self.grammar, self.at, self.text = grammar, grammar.at, grammar.text
        self.own_functions: set[str] = set()
        self._styles: dict[str, str] = {}

    def word(self) -> Syntax:
        token = self.at.token
        start, stem = token.span[0], token.value.partition("_")[0]
        if token.value not in self.at.is_matrix and (word := self.at.function(replace(token, value=stem))):
            self.at.take_start(len(stem))
            return self._function(word, token)
        if token.style == "identity" and self.at.peek().type == "SUBSCRIPT":
            self.at.take()
            return self.grammar.call("eye", self.grammar.listed(self.grammar.sum), start)
        if (
            token.value == "d"
            and token.style == "upright"
            and any(t.type == "INTEGRAL" for t in self.at.tokens)
        ):
            raise HaarError("This d starts a differential. Write it as dU or d\\mu(U).", token.span)
        name = self._name()
        if name.name in self.own_functions and self.at.token.type in OPENING:
            return n.OwnCall(
                name.name, tuple(self.grammar.listed(self.grammar.sum)), span=self.at.since(start)
            )
        if name.name == "delta" and self.at.token.type == "LPAR" and self.at.has_comma(self.at.place):
            return self.grammar.call("kronecker", self.grammar.listed(self.grammar.sum), start)
        return name

    def _name(self) -> n.Name:
        """A name, with its subscript where that numbers it and is no index: A_{1}, but not A_{12}."""
        token = self.at.token
        name = self.at.first_name(token)
        whole, after = self.at.target()
        label = whole.removeprefix(token.value + "_")
        indexed = name in self.at.is_matrix or name in ("psi", "phi", "delta")
        numbers = len(packed_indices(label)) == 1 or label.isupper()
        if name == token.value != whole and (whole in self.at.is_matrix or (numbers and not indexed)):
            name = whole
            self.at.go_to(after)
        else:
            self.at.take_start(len(name))
        style = token.style if token.style not in ("upright", "bold", "identity") else ""
        if self._styles.setdefault(name, style) != style:
            message = (
                f"{name} stands here in two fonts or accents, which would be one object. Rename one of them."
            )
            raise HaarError(message, token.span)
        return n.Name(name, span=self.at.since(token.span[0]))

    def _function(self, word: Word, token: Token) -> Syntax:
        """What follows a function's name: perhaps a subscript and a power, then its arguments."""
        start, by_latex = token.span[0], cut(self.text, token.span).startswith("\\")
        if word.name == "sum":
            return self.grammar.sums.summation(start)
        if not word.arity[1]:
            return self.grammar.call(word.name, [], start)
        if by_latex and word.name == "sqrt" and self.at.token.type == "LSQB":
            order, radicand = self.grammar.atom(), self.grammar.tex_argument()
            exponent = self.grammar.fraction(n.Number("1", span=token.span), token, order, start)
            return n.Power(radicand, exponent, span=self.at.since(start))
        if by_latex and word.name in ("sqrt", "binom") and self.at.token.type != "LPAR":
            return self.grammar.call(
                word.name, [self.grammar.tex_argument() for _ in range(word.arity[0])], start
            )
        more, over = list[Syntax](), None
        if self.at.token.type in ("SUBSCRIPT", "SUBSCRIPT_TAIL") and word.averages:
            over = self.grammar.operators.averaged_names()
        elif self.at.token.type in ("SUBSCRIPT", "SUBSCRIPT_TAIL"):
            word, more = self._with_subscript(word)
        power = self._function_power()
        bracketed = self.at.token.type in OPENING
        if (
            bracketed
            and word.arity[1] == 1
            and self.at.token.type != "LPAR"
            and self.at.has_comma(self.at.place)
        ):
            arguments = [self.grammar.atom()]
        elif bracketed:
            arguments = self.grammar.listed(self.grammar.sum_or_over)
        elif self.at.starts_operand() and word.name not in ("swap", "eye"):
            arguments = [self.grammar.deeper(self.grammar.postfixes.operand)]
        else:
            raise self._without_argument(word, token)
        call = n.Call(word, (*arguments, *more), bracketed, over, span=self.at.since(start))
        return n.Power(call, power, span=call.span) if power else call

    def _with_subscript(self, word: Word) -> tuple[Word, list[Syntax]]:
        """tr_B is a partial trace, and log_2 has a base."""
        token = self.at.token
        labels = self.grammar.postfixes.subscript_text()
        if word.name == "tr":
            return self.at.vocabulary["ptr"], self.grammar.postfixes.as_factors(labels, token)
        if word.name == "log" and labels.isdigit():
            return word, [n.Number(labels, span=token.span)]
        raise HaarError(f"{word.name} takes no subscript.", self.at.since(token.span[0]))

    def _function_power(self) -> Syntax | None:
        """The 2 of cos²θ."""
        if token := self.at.accept("SUPERSCRIPT"):
            power: Syntax = n.Number(token.value, span=token.span)
        elif self.at.accept("POWER"):
            power = self.grammar.tex_argument()
        else:
            return None
        if not isinstance(number := power.bare(), n.Number) or not number.digits.isdigit():
            raise HaarError("Put this power after the function's brackets.", power.span)
        return power

    def _without_argument(self, word: Word, token: Token) -> HaarError:
        if word.name in ("swap", "eye"):
            reading = Reading("of size d", edited(self.text, (token.span, f"{word.name}(d) ")))
            return HaarError(f"{word.name} needs a size, as in {word.name}(d).", token.span, (reading,))
        return HaarError(
            f'"{token.value}" is a function: put its argument in brackets, as in {word.name}(X).', token.span
        )

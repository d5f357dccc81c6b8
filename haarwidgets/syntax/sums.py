"""Σ, Π and ⨂: what their indices run over."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from haarwidgets.errors import HaarError
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.cursor import packed_indices
from haarwidgets.syntax.nodes import Syntax

if TYPE_CHECKING:
    from haarwidgets.syntax.grammar import Grammar

_OPERATORS = {
    sign: own
    for own, signs in zip(n.BigOperator, ["∑Σ", "∏", "⨂"], strict=True)
    for sign in [*signs, own.value]
}


class Sums:
    def __init__(self, grammar: "Grammar") -> None:
        self.grammar, self.at = grammar, grammar.at

    def big_operator(self) -> Syntax:
        """A sum or a product, from its sign on."""
        sign = self.at.take()
        if _OPERATORS[sign.value] is n.BigOperator.SUM:
            return self.summation(sign.span[0])
        return replace(self._with_limits(sign.span[0]), operator=_OPERATORS[sign.value])

    def summation(self, start: int) -> Syntax:
        """What follows "sum": a subscript and the rest of the term, or `(indices, summand)`."""
        return self._sum_as_call(start) if self.at.token.type == "LPAR" else self._with_limits(start)

    def _with_limits(self, start: int) -> n.Summation:
        at = self.at
        last = self.grammar.postfixes.exponent() if at.accept("POWER") else None
        if at.token.type == "SUBSCRIPT_TAIL":
            sum_ = n.Summation(Syntax(), tuple(packed_indices(at.take().value[1:])))
        elif at.token.type == "SUBSCRIPT":
            sum_ = self._sum_subscript()
        else:
            raise HaarError("A sum needs its index, as in \\sum_j or sum(j, …).", at.since(start))
        if last is None and at.accept("POWER"):
            last = self.grammar.tex_argument()
        last = last or sum_.last
        if (sum_.first is None) != (last is None):
            if last is None:
                raise HaarError("This sum needs its last value too, as in \\sum_{k=1}^{3}.", at.since(start))
            sum_ = replace(sum_, first=n.Number("1"))
        return replace(sum_, body=self.grammar.kron(), last=last, span=at.since(start))

    def _sum_subscript(self) -> n.Summation:
        at = self.at
        opening = at.take()
        names: list[str] = []
        distinct = False
        while at.token.type == "WORD":
            word, after = at.target()
            at.go_to(after)
            names += packed_indices(word)
            distinct |= bool(at.accept("UNEQUAL"))
            at.accept("COMMA")
        first = self.grammar.sum() if at.accept("EQUALS") else None
        last = None
        if at.accept("IN"):
            domain = "".join(token.value for token in at.tokens[at.place : opening.closer])
            if at.token.type == "LSQB":  # k ∈ [n]
                first, [last] = n.Number("1"), self.grammar.listed(self.grammar.sum)
            elif re.match(r"\\\{0,1\\\}\^", domain):  # All strings of bits.
                at.go_to(opening.closer)
        if at.place != opening.closer or not names or (distinct and len(names) != 2):
            message = (
                "A sum runs over whole ranges (\\sum_{i,j}), over stated ones (\\sum_{k=1}^{3}), "
                "or over i ≠ j."
            )
            raise HaarError(message, (opening.span[0], at.tokens[opening.closer].span[1]))
        at.take()
        return n.Summation(Syntax(), tuple(names), first, last, distinct)

    def _sum_as_call(self, start: int) -> Syntax:
        """sum(i, j, …), where an index may have a range: sum(k = 1:3, …)."""
        at, heads = self.at, list[n.Summation]()
        at.take()
        with self.grammar.operators.in_brackets():
            while at.token.type == "WORD" and at.peek().type in ("COMMA", "EQUALS"):
                name, first, last = at.take().value, None, None
                if at.accept("EQUALS"):
                    first = self.grammar.sum()
                    at.expect("COLON")
                    last = self.grammar.sum()
                at.expect("COMMA")
                heads.append(n.Summation(Syntax(), (name,), first, last))
            if not heads:
                raise HaarError("A sum needs its index first, as in sum(j, U[j,j]).", at.since(start))
            body = self.grammar.sum()
        at.expect("RPAR")
        for head in reversed(heads):
            body = replace(head, body=body, span=at.since(start))
        return body

"""The big operators E and ∫: what they run over, and how far they reach."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from haarwidgets.errors import HaarError, Reading, Span
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.cursor import OPENING
from haarwidgets.syntax.differentials import MEASURE, Differentials
from haarwidgets.syntax.edits import cut, edited
from haarwidgets.syntax.nodes import Syntax
from haarwidgets.syntax.words import RANDOM_NAMES, split_name

if TYPE_CHECKING:
    from haarwidgets.syntax.grammar import Grammar

GROUPS = {"U": "Unitary", "O": "Orthogonal", "Sp": "Symplectic", "USp": "Symplectic", "Cl": "Clifford"}
"""The measures that papers name by their groups."""
_CIRCULAR = ("CUE", "COE", "CSE")
_HAAR = re.compile(r"(?:mu|nu|H|Haar|haar)(?:_.*)?")


class Operators:
    def __init__(self, grammar: "Grammar") -> None:
        self.grammar, self.at, self.text = grammar, grammar.at, grammar.text
        self.differentials = Differentials(grammar.at)
        self.averaged: dict[str, Span] = {}
        self.declarations: list[n.Declaration] = []
        """Those that subscripts make."""
        self._waiting = 0
        """The integrals, within the present brackets, whose differential is still to come."""

    @contextmanager
    def in_brackets(self) -> Iterator[None]:
        waiting, self._waiting = self._waiting, 0
        yield
        self._waiting = waiting

    def ends_integrand(self) -> bool:
        """Whether a differential stands here that closes an integral."""
        return bool(self._waiting) and self.differentials.ahead(in_integral=True)

    def big_operator(self) -> Syntax | None:
        """The average or integral that starts here, if one does."""
        token = self.at.token
        if self.at.accept("INTEGRAL"):
            return self._integral(token.span[0])
        if token.type == "UNDERSET":
            return self._set_under_e()
        if token.type == "AVERAGE" or self._is_plain_e():
            self.at.take_start(1)
            subscripted = self.at.token.type in ("SUBSCRIPT", "SUBSCRIPT_TAIL")
            return self._average(token.span[0], self.averaged_names() if subscripted else None)
        if self.differentials.ahead(in_integral=False):
            raise self._without_integral()
        return None

    # E

    def _is_plain_e(self) -> bool:
        """Whether a letter E is an average here, and no matrix: in E[…], E_U[…] and E_{U ~ Haar}."""
        token, following = self.at.token, self.at.peek()
        if token.type != "WORD" or token.value.partition("_")[0] != "E":
            return False
        if token.value == "E" and following.type == "LSQB":
            return True
        if token.value in self.at.is_matrix:
            return False
        if token.value == "E" and following.type != "SUBSCRIPT":
            before = self.at.tokens[self.at.place - 1].type if self.at.place else "SEPARATOR"
            return token.style == "bold" and before in ("SEPARATOR", "EQUALS", "PLUS", "MINUS")
        inside = (
            self.at.inside(self.at.place + 1)
            if token.value == "E"
            else [replace(token, value=token.value[2:])]
        )
        after = following.closer + 1 if token.value == "E" else self.at.place + 1
        named = any(
            own.type in ("TILDE", "IN") or split_name(own.value)[0] in self.at.random for own in inside
        )
        square = self.at.tokens[after].type == "LSQB" and not self.at.has_comma(after)
        return named or (square and self.at.names_matrix(self.at.inside(after)))

    def _set_under_e(self) -> Syntax:
        """\\underset{U \\sim \\mu}{\\mathbb{E}}."""
        at, start = self.at, self.at.token.span[0]
        over, braced = self.averaged_names(), at.accept("LBRACE")
        if at.token.value != "E":
            raise HaarError("\\underset is known only under the E of an average.", at.since(start))
        at.take()
        if braced:
            at.expect("RBRACE")
        return self._average(start, over)

    def _average(self, start: int, over: tuple[str, ...] | None) -> Syntax:
        """With brackets, E covers those; without, the rest of the term."""
        at = self.at
        token = at.token
        group = token.value == "{" and at.peek(token.closer + 1 - at.place).type not in (
            "SEPARATOR",
            "MINUS",
            "PLUS",
        )
        if token.type in OPENING and not at.has_comma(at.place) and not (group and over):
            [body] = self.grammar.listed(self.grammar.sum)
            return n.Average(body, over, token.type == "LPAR", span=at.since(start))
        if not (at.starts_operand() or token.type == "MINUS"):
            raise HaarError("Put what is averaged in brackets: E[…].", at.since(start))
        return n.Average(self.grammar.kron(), over, span=at.since(start))

    def averaged_names(self) -> tuple[str, ...] | None:
        """The names in a subscript such as U, or U, V ~ Haar. None if it names only a measure."""
        at, token = self.at, self.at.token
        if token.type == "SUBSCRIPT_TAIL":
            word = at.take().value[1:]
            return (
                None
                if _HAAR.fullmatch(word) and word not in at.random
                else self._named(_letters(word, at.random), token.span)
            )
        at.take()
        names: list[str] = []
        while at.place < token.closer:
            if own := self._names_before_measure():
                names += own
                measure = self._measure() if at.accept("TILDE", "IN") else None
            else:
                own, measure = ["U"], self._measure()
                names += own if measure else []
            self._declare(own, measure)
            if at.place < token.closer:
                at.expect("COMMA")
        at.take()
        return self._named(names, at.since(token.span[0])) if names else None

    def _names_before_measure(self) -> list[str]:
        at, names = self.at, list[str]()
        while at.token.type in ("WORD", "KET_START"):
            declared = at.peek().type in ("TILDE", "IN") or at.token.value in at.random
            haar = at.token.type == "WORD" and _HAAR.fullmatch(at.token.value) and not declared
            if not names and (haar or at.peek().type == "LPAR" or at.token.value in _CIRCULAR):
                break
            ket = at.accept("KET_START")
            name, after = at.target()
            at.go_to(after)
            names += _letters(name, at.random)
            if ket:
                at.expect("RANGLE")
            if not (at.token.type == "COMMA" and at.accept("COMMA")):
                break
        return names

    def _named(self, names: list[str], span: Span) -> tuple[str, ...]:
        for name in names:
            self.averaged.setdefault(name, span)
        return tuple(names)

    def _measure(self) -> n.Declaration | None:
        """A measure such as U(d), SO_3, Haar(2^n) or S^{n−1}. None for a mere "Haar" or μ_H."""
        at, start = self.at, self.at.token.span[0]
        if at.token.type != "WORD":
            raise self._unknown_measure(at.token.span)
        word, _, size = at.take().value.partition("_")
        while at.token.type == "WORD" and at.token.style == "mathbb":  # ℂℙ
            word += at.take().value
        haar, sizes = bool(_HAAR.fullmatch(word)), list[Syntax]()
        if size and not haar:
            sizes = [(n.Number if size.isdigit() else n.Name)(size, span=at.since(start))]
        if at.token.type == "SUBSCRIPT" and haar:
            self.grammar.postfixes.subscript_text()
        if word in ("S", "CP") and at.accept("POWER"):
            dimension = self.grammar.postfixes.exponent()
            word, sizes = "RealState" if word == "S" else "State", [_plus_one(dimension)]
        elif haar and at.token.type == "LPAR" and (at.peek(2).type == "LPAR" or at.peek().style):
            at.take()
            inner = self._measure()
            at.expect("RPAR")
            return inner
        elif at.token.type in ("SUBSCRIPT", "LPAR"):
            sizes = self.grammar.listed(self.grammar.sum)
        if sizes[1:] and getattr(sizes[-1], "name", "") == {"O": "R", "U": "C"}.get(word[-1]):  # O(n, ℝ)
            sizes.pop()
        if not sizes and word.upper() != "CUE" and not haar and len(word) < 3:
            raise self._unknown_measure(at.since(start))
        if haar and not sizes:
            return None
        span = at.since(start)
        kind = "Haar" if haar else "Permutation" if word == "S" else GROUPS.get(word, word)
        return n.Declaration("", True, kind, tuple(sizes) or (n.Name("d", span=span),), span, True, span=span)

    def _unknown_measure(self, span: Span) -> HaarError:
        remedy = "Name a group such as U(d), O(n), Sp(n), SU(n) or SO(n), or declare the name with ~."
        group = re.fullmatch(r"[^0-9^]*G\W*", cut(self.text, span))
        readings = (Reading("over U(d)", edited(self.text, (span, "U(d)"))),) if group else ()
        return HaarError(
            f"An integral here is an average over a random matrix or state. {remedy}", span, readings
        )

    def _declare(self, names: list[str], measure: n.Declaration | None) -> None:
        for name in names if measure else ():
            assert measure
            vector = RANDOM_NAMES.get(split_name(name)[0]) == "State" and measure.kind in ("Haar", "Unitary")
            self.declarations.append(replace(measure, name=name, kind="State" if vector else measure.kind))

    # ∫

    def _integral(self, start: int) -> Syntax:
        """An integral reaches to its differential or, if that comes first, over the rest of the term."""
        at, names, measure = self.at, list[str](), None
        if at.token.type == "SUBSCRIPT":
            closer = at.take().closer
            if any(token.type in ("IN", "TILDE") for token in at.tokens[at.place : closer]):
                names = self._names_before_measure()
                at.expect("IN", "TILDE")
            measure = self._measure()
            if at.place != closer or at.peek().type == "POWER":
                raise self._unknown_measure(at.since(start))
            at.take()
        leading = self.differentials.take(most=None, leading=True)
        body, trailing = (self.grammar.kron(), []) if leading else self._up_to_differential()
        written = {split_name(node.name)[0] for node in body.walk() if isinstance(node, n.Name)}
        variables = [name for name in leading + trailing if name in written or not MEASURE.fullmatch(name)]
        names += [name for name in variables if name and name not in names]
        if measure and not names:
            names = self._implied_names(written, measure)
        self._declare(names, measure)
        return n.Average(body, self._named(names, at.since(start)) or None, span=at.since(start))

    def _up_to_differential(self) -> tuple[Syntax, list[str]]:
        at = self.at
        before = at.bookmark()
        self._waiting += 1
        body = self.grammar.sum()
        self._waiting -= 1
        names = self.differentials.take(most=1 if self._waiting else None, leading=False)
        if not names and isinstance(body, n.Sum):
            at.back_to(before)
            return self.grammar.kron(), []
        if names and at.starts_operand() and not self.ends_integrand():  # ∫ f dU g is ∫ f g dU.
            gap, rest = n.Join("·", (at.end, at.end)), self.grammar.kron()
            body = n.Product(
                (n.Group(body, span=body.span), n.Group(rest, span=rest.span)),
                (gap,),
                span=at.since(body.span[0]),
            )
        return body, names

    def _implied_names(self, written: set[str], measure: n.Declaration) -> list[str]:
        """Without a differential, ∫_{O(n)} is over O, a sphere's over x, and any over a lone U or ψ."""
        fitting = [name for name in written if GROUPS.get(name) == measure.kind]
        fitting = fitting or list(written & {*RANDOM_NAMES, *("uvx" if "State" in measure.kind else "")})
        if len(fitting) != 1:
            raise HaarError("Say what this integral is over, with a differential such as dU.", measure.span)
        return fitting

    def _without_integral(self) -> HaarError:
        at = self.at
        start = max((k + 1 for k in range(at.place) if at.tokens[k].type == "SEPARATOR"), default=0)
        head = at.statement_head(start)
        front, first = at.tokens[head[2] + 1 if head else start].span[0], at.token.span[0]
        self.differentials.take(most=1, leading=True)
        written = cut(self.text, at.since(first))
        if any(token.type == "INTEGRAL" for token in at.tokens[start : at.place]):
            return HaarError(
                f'"{written}" belongs to no integral. Put it right after ∫, or after the integrand.',
                at.since(first),
            )
        word = re.compile(r"(?:int\b\s*)?").match(self.text, front)
        readings = [
            Reading("an integral", edited(self.text, (word.span() if word else (front, front), "∫ ")))
        ]
        if re.fullmatch(r"d\\?[^\W_]+", written):
            readings.append(Reading("a product with d", edited(self.text, ((first + 1, first + 1), " · "))))
        message = f'"{written}" looks like a differential with no integral. Put ∫ in front, or leave it out.'
        return HaarError(message, at.since(first), tuple(readings))


def _letters(word: str, random: set[str]) -> list[str]:
    """The names in a subscript such as UV."""
    return list(word) if word not in random and word.isalpha() and set(word) <= random else [word]


def _plus_one(dimension: Syntax) -> Syntax:
    return n.Sum((dimension, n.Number("1")), (1, 1), span=dimension.span)

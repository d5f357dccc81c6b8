"""The parser's place in the tokens, and what it must know of the text's names before it reads them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from haarwidgets.errors import HaarError, Reading, Span
from haarwidgets.syntax.nodes import Syntax, Vocabulary, Word
from haarwidgets.syntax.tokens import Token, unknown_sign
from haarwidgets.syntax.words import GREEK_NAMES, RANDOM_NAMES, looks_fixed, split_name

OPENING = ("LPAR", "LSQB", "LBRACE")
_CAPITAL = re.compile(r"[A-Z][0-9]*(?:_[0-9]+|_[a-zA-Z]+$)?")
_OPERANDS = {"NUMBER", "IMAGINARY", "WORD", "LPAR", "LBRACE", "LSQB", "BAR_OPEN", "BAR", "FRACTION", "ROOT"}
_OPERANDS |= {"UNDERSET", "AVERAGE", "INTEGRAL", "SUM", "LANGLE", "KET_START", "DIRAC", "BEGIN"}
_SCALAR_KINDS = ("real", "positive", "probability")
_REMEDIES = {
    "COMMA": "Commas separate arguments and indices. Write decimals with a point.",
    "EQUALS": "Give one side of an equation. Only a name or a function can be defined.",
    "TILDE": "Declare a name in a statement of its own, such as Q ~ Unitary(d).",
    "COLON": "Write a block as U[1:2, 1:3], and a declaration as X : Matrix(d).",
}


class Cursor:
    """`bound` says of each name that a keyword binds whether it is a matrix."""

    def __init__(
        self, text: str, tokens: list[Token], vocabulary: Vocabulary, bound: Mapping[str, bool]
    ) -> None:
        self.text, self.tokens, self.vocabulary = text, tokens, vocabulary
        self.place = 0
        self.token = tokens[0]
        """The next token, or what is left of it."""
        self.end = 0
        """Where in the text the last token ended."""
        self.is_matrix = dict(bound)
        """For each name that a keyword or a statement gives, whether it is a matrix or else an integer."""
        self.random = set(RANDOM_NAMES)
        self._sizes: set[str] = set()
        self._survey()

    def peek(self, ahead: int = 1) -> Token:
        return self.tokens[min(self.place + ahead, len(self.tokens) - 1)]

    def go_to(self, place: int) -> None:
        self.end, self.place = self.tokens[place - 1].span[1], place
        self.token = self.peek(0)

    def bookmark(self) -> tuple[int, Token, int]:
        """Where the cursor is now, for `back_to`."""
        return self.place, self.token, self.end

    def back_to(self, bookmark: tuple[int, Token, int]) -> None:
        self.place, self.token, self.end = bookmark

    def take(self) -> Token:
        token = self.token
        self.go_to(self.place + 1)
        return token

    def take_start(self, length: int) -> Token:
        """Take the first characters of a word or a number, and leave the rest."""
        token = self.token
        if length >= len(token.value):
            return self.take()
        self.end = token.span[1] - len(token.value) + length
        rest = token.value[length:]
        kind = "SUBSCRIPT_TAIL" if rest[0] == "_" else "NUMBER" if rest.isdigit() else token.type
        self.token = replace(token, type=kind, value=rest, span=(self.end, token.span[1]))
        return replace(token, value=token.value[:length], span=(token.span[0], self.end))

    def accept(self, *types: str) -> Token | None:
        return self.take() if self.token.type in types else None

    def expect(self, *types: str) -> Token:
        if self.token.type not in types:
            raise self.unexpected()
        return self.take()

    def since(self, start: int) -> Span:
        return start, self.end

    def after(self, first: Syntax) -> Span:
        """From the start of a node to here."""
        return first.span[0], self.end

    def starts_operand(self, ahead: int = 0) -> bool:
        return (self.peek(ahead) if ahead else self.token).type in _OPERANDS

    def touches(self) -> bool:
        """Whether nothing stands between the last token and the next."""
        return self.token.span[0] == self.end

    def inside(self, place: int) -> list[Token]:
        """The tokens in the bracket that opens at `place`."""
        return self.tokens[place + 1 : self.tokens[place].closer]

    def directly_inside(self, place: int) -> Iterator[Token]:
        """As `inside`, but of an inner bracket only its opening."""
        k = place + 1
        while k < self.tokens[place].closer:
            yield self.tokens[k]
            k = max(k, self.tokens[k].closer) + 1

    def has_comma(self, place: int) -> bool:
        return any(token.type == "COMMA" for token in self.directly_inside(place))

    def function(self, token: Token) -> Word | None:
        """The function that a word names, if it does. A name that is given wins."""
        word = self.vocabulary.get(token.value.lower())
        if word is None or token.value in self.is_matrix:
            return None
        if token.value.isupper() and not token.style:
            return word if word.in_capitals and self.peek().type in OPENING else None
        return word

    def first_name(self, token: Token) -> str:
        """The name that a word starts with: a run of capitals, or of declared sizes, is a product."""
        word = token.value
        if token.style or word in self.is_matrix or token.span[1] - token.span[0] != len(word):
            return word
        of_sizes = word.isalpha() and word.islower() and set(word) <= {"d", *self._sizes}
        if of_sizes and word not in (*self._sizes, *GREEK_NAMES):
            return word[0]
        pieces = _CAPITAL.findall(word)
        return pieces[0] if "".join(pieces) == word else word

    def names_matrix(self, tokens: list[Token]) -> bool:
        """Whether some tokens hold more than an index can."""
        for token in tokens:
            if token.type in ("AVERAGE", "INTEGRAL", "SUM", "LANGLE", "KET_START", "DIRAC", "BEGIN"):
                return True
            if token.type == "WORD" and token.value not in self._sizes:
                stem = split_name(token.value)[0]
                spelled_so = stem in RANDOM_NAMES or (
                    looks_fixed(stem) and stem.lower() not in self.vocabulary
                )
                if self.is_matrix.get(token.value, spelled_so):
                    return True
        return False

    def target(self) -> tuple[str, int]:
        """The name that starts here if a subscript is part of it, as in ρ_{AB}, and the place after it."""
        return self._target(self.place, self.token)

    def _target(self, place: int, word: Token) -> tuple[str, int]:
        following = self.tokens[min(place + 1, len(self.tokens) - 1)]
        inside = self.inside(place + 1) if following.type == "SUBSCRIPT" else []
        if len(inside) == 1 and inside[0].type in ("WORD", "NUMBER") and inside[0].value.isalnum():
            return f"{word.value}_{inside[0].value}", following.closer + 1
        return word.value, place + 1

    def statement_head(self, place: int) -> tuple[list[str], list[str], int] | None:
        """If a statement defines or declares: its names, their parameters, and the place of its sign."""
        lists: list[list[str]] = [[]]
        while self.tokens[place].type == "WORD":
            name, place = self._target(place, self.tokens[place])
            lists[-1].append(name)
            kind = self.tokens[place].type
            if kind == "LPAR" and lists == [[name]]:
                lists.append([])
            elif kind == "RPAR" and len(lists) == 2:
                own = lists[0][0].lower() not in self.vocabulary or lists[0][0] in self.is_matrix
                defines = self.tokens[place + 1].type == "EQUALS" and (own or self._goes_on(place))
                return (lists[0], lists[1], place + 1) if defines else None
            elif kind != "COMMA":
                signed = kind in ("TILDE", "COLON") or (kind == "EQUALS" and len(lists[0]) == 1)
                return (lists[0], [], place) if signed and len(lists) == 1 else None
            place += 1
        return None

    def _goes_on(self, place: int) -> bool:
        return any(token.type == "SEPARATOR" for token in self.tokens[place:-1])

    def _survey(self) -> None:
        """Find the names that statements give, and those that stand for sizes."""
        for place, token in enumerate(self.tokens):
            block = token.type == "LSQB" and any(own.type == "COLON" for own in self.directly_inside(place))
            if block or (token.type == "LPAR" and self.tokens[place - 1].value.lower() in ("eye", "swap")):
                self._sizes |= {own.value for own in self.inside(place)}
        ends = [place for place, token in enumerate(self.tokens) if token.type == "SEPARATOR"]
        for start, end in zip([0, *(end + 1 for end in ends)], ends, strict=False):
            if head := self.statement_head(start):
                names, parameters, place = head
                sign, body = self.tokens[place].type, self.tokens[place + 1 : end]
                if sign == "EQUALS":
                    matrix = (
                        bool(parameters) or self.names_matrix(body) or any(t.type == "LSQB" for t in body)
                    )
                else:
                    matrix = not (body and body[0].value.lower() in _SCALAR_KINDS)
                    self._sizes |= {token.value for token in body[1:] if token.value not in self.is_matrix}
                    self.random.update(names if sign == "TILDE" else ())
                self.is_matrix |= {
                    name: looks_fixed(name) for name in parameters if name not in self.is_matrix
                }
                self.is_matrix |= dict.fromkeys(names, matrix)
        self._sizes -= {"I", *RANDOM_NAMES}

    def unexpected(self) -> HaarError:
        token, before = self.token, self.tokens[max(self.place - 1, 0)]
        if token.type == "SEPARATOR":
            return HaarError(
                "The statement ends too early. Complete it, or remove its last sign.", before.span
            )
        if token.type in ("STOP", "AMPERSAND", "ROW_END", "INFINITY", "IN", "UNEQUAL"):
            return unknown_sign(self.text, token.span)
        readings: tuple[Reading, ...] = ()
        if token.type == "EQUALS" and not self._goes_on(self.place) and self.place:
            readings = (Reading("the left side", self.text[: token.span[0]].rstrip(" &")),)
        remedy = _REMEDIES.get(token.type, "Something is missing before it.")
        return HaarError(
            f'"{self.text[slice(*token.span)]}" cannot stand here. {remedy}', token.span, readings
        )


def packed_indices(word: str) -> list[str]:
    """The indices in a subscript without commas: "i_1j_1" gives i_1 and j_1, and "i2" gives i and 2."""
    return [word] if split_name(word)[0] in GREEK_NAMES else re.findall(r"[A-Za-z](?:_[0-9a-z])?|[0-9]", word)

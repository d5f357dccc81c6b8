"""Recognise the differential of an integral: dU, d\\psi, \\mathrm{d}U, d\\mu(U), [dU], \\mu(dU) and so on."""

import re

from haarwidgets.syntax.cursor import Cursor
from haarwidgets.syntax.words import GREEK_NAMES, split_name

_JOINED = re.compile(
    rf"d({'|'.join(sorted(GREEK_NAMES, reverse=True))}|[A-Z][0-9]*(?=[A-Zd_]|$)|[a-z](?=[d_]|$))"
    r"(_[0-9a-zA-Z]+?(?=d[A-Z]|$))?"
)
MEASURE = re.compile(r"(?:mu|nu|sigma|eta|lambda|omega|m|H|Haar|P)(?:_.*)?")


class Differentials:
    def __init__(self, cursor: Cursor) -> None:
        self.at = cursor

    def ahead(self, in_integral: bool) -> bool:
        """Whether a differential starts here. Outside an integral, only what cannot be a product counts."""
        at = self.at
        if at.token.type not in ("WORD", "LSQB", "LPAR"):
            return False
        before = at.bookmark()
        found = self._read(in_integral, leading=False) is not None
        at.back_to(before)
        return found

    def take(self, most: int | None, leading: bool) -> list[str]:
        """The names in the differentials that stand here. That of a bare dμ is empty."""
        at, names = self.at, list[str]()
        while len(names) != most:
            while at.token.value == "~":
                at.take()
            before = at.bookmark()
            if (name := self._read(True, leading)) is None:
                at.back_to(before)
                break
            names.append(name)
        return names

    def _read(self, in_integral: bool, leading: bool) -> str | None:
        at, token = self.at, self.at.token
        if token.type == "WORD" and MEASURE.fullmatch(token.value) and at.peek().type == "LPAR":
            at.take()
            token = at.token
        if token.type in ("LSQB", "LPAR") and 1 < token.closer - at.place <= 6 and at.peek().type == "WORD":
            at.take()
            name = self._after_d(in_integral, leading=False)
            return name if at.place == token.closer and at.take() else None
        return self._after_d(in_integral, leading) if token.type == "WORD" else None

    def _after_d(self, in_integral: bool, leading: bool) -> str | None:
        at, token = self.at, self.at.token
        if token.value[0] not in "dD" or (token.value != "d" and token.value in at.is_matrix):
            return None
        if joined := _JOINED.match(token.value):
            if at.function(token) or split_name(token.value)[0] in (*GREEK_NAMES, "dagger", "dag"):
                return None
            at.take_start(1)
            return self._variable(len(joined[0]) - 1)
        calligraphic = token.value == "D" and (token.style in ("mathcal", "cal") or leading) and in_integral
        if not (calligraphic or re.fullmatch("d(_H|_Haar|_mu)?", token.value)):
            return None
        at.take()
        certain = token.style == "upright" or token.value != "d"
        if at.token.type == "SUBSCRIPT" and in_integral and MEASURE.fullmatch(at.peek().value):
            at.go_to(at.token.closer + 1)
            certain = True
        if at.token.value == "{" and at.peek().type == "WORD" and (certain or in_integral):  # \dd{U}
            closer = at.take().closer
            name = self._variable(len(at.token.value))
            if at.place != closer:
                return None
            at.take()
            return name or self._argument()
        touching, following = at.touches(), at.token
        if following.type == "KET_START" and at.peek(2).type == "RANGLE" and in_integral:
            name = at.peek().value
            at.go_to(at.place + 3)
        elif following.type == "WORD" and not at.function(following):
            name = self._variable(len(at.first_name(following)))
        else:
            return None
        if MEASURE.fullmatch(following.value) and name != following.value and (name or in_integral):
            return name
        if token.value == "D":
            return name if token.style or name in at.random else None
        if certain:
            return name if in_integral or token.style else None
        ends_term = not at.starts_operand() or at.token.value.startswith("d")
        if touching and following.type == "WORD":  # d\psi
            stands_apart = ends_term or not at.touches()
            random = split_name(name)[0] in at.random
            return (
                name
                if (in_integral and (leading or ends_term or random)) or (random and stands_apart)
                else None
            )
        return name if in_integral and (leading or ends_term) and self._has_only_spaced() else None

    def _variable(self, length: int) -> str:
        """The name after a d. In dμ(U) it is U."""
        at = self.at
        word, after = at.target()
        if length < len(at.token.value):
            return at.take_start(length).value
        measure = MEASURE.fullmatch(at.token.value)
        following = at.peek()
        at.go_to(following.closer + 1 if measure and following.type == "SUBSCRIPT" else after)
        if measure and (name := self._argument()):
            return name
        return "" if split_name(word)[0] in ("mu", "nu") else word

    def _argument(self) -> str:
        """The U of a (U) that stands here; empty if none does."""
        at = self.at
        inside = at.inside(at.place) if at.token.type == "LPAR" else []
        names = [token for token in inside if token.type == "WORD"]
        if len(names) != 1 or any(token.type not in ("WORD", "KET_START", "RANGLE") for token in inside):
            return ""
        at.go_to(at.token.closer + 1)
        return names[0].value

    def _has_only_spaced(self) -> bool:
        """Whether the text has no differential but those like `d U`, which else is a product."""
        return not re.search(
            r"(?<![A-Za-z\\])d(?:[A-Z]|\\?(?:mu|nu|psi|phi)|[μνψφ])|\{\s*(?:\\rm\s+)?d\s*\}", self.at.text
        )

"""Match the brackets of a token list, and decide what each bar and angle means."""

import re

from haarwidgets.errors import HaarError, Reading
from haarwidgets.limits import check_limit
from haarwidgets.syntax.edits import edited
from haarwidgets.syntax.tokens import Token

_CLOSER = {"LPAR": "RPAR", "LSQB": "RSQB", "LBRACE": "RBRACE", "SUBSCRIPT": "RBRACE", "BEGIN": "END"}
_CLOSER |= {"UNDERSET": "RBRACE"}
_SHOWN = {"RPAR": ")", "RSQB": "]", "RBRACE": "}", "END": "\\end"}
_MARKS = {"PIPE": "|", "DOUBLE_PIPE": "‖", "LANGLE": "<", "RANGLE": ">"}
_CONTINUING = ("PLUS", "MINUS", "OTIMES", "DOT", "SLASH", "EQUALS")


def structured(text: str, tokens: list[Token]) -> list[Token]:
    """The tokens as the grammar takes them: a SEPARATOR after each statement, and no bar left undecided."""
    out: list[Token] = []
    opened: list[int] = []
    marks: list[list[int]] = [[]]  # For each open bracket, the places in `out` of the bars directly inside.
    for token in [*tokens, Token("END_OF_TEXT", "", (len(text), len(text)))]:
        if token.type == "NEWLINE" and (opened or (out and out[-1].type in _CONTINUING)):
            continue
        if token.type in ("NEWLINE", "SEPARATOR", "END_OF_TEXT"):
            if opened:
                raise _left_open(out[opened[-1]], token)
            _decide_bars(text, out, marks.pop())
            marks.append([])
            if out and out[-1].type != "SEPARATOR":
                out.append(Token("SEPARATOR", token.value, token.span))
            continue
        if token.type in _CLOSER:
            opened.append(len(out))
            marks.append([])
            check_limit("nesting", len(opened), "Brackets nest {} deep", "Define parts by name.", token.span)
        elif token.type in _SHOWN:
            start = _close(out, opened, token)
            if start and out[start - 1].type == "DIRAC" and out[start - 1].value.lower() == "\\braket":
                for place in marks.pop():
                    out[place].type = "MID"
            else:
                _decide_bars(text, out, marks.pop())
        elif token.type in _MARKS:
            marks[-1].append(len(out))
        out.append(token)
    return out


def _left_open(bracket: Token, end: Token) -> HaarError:
    if end.type == "END_OF_TEXT":
        message = f'This bracket is never closed. Add the missing "{_SHOWN[_CLOSER[bracket.type]]}".'
        return HaarError(message, bracket.span)
    remedy = "Write a matrix as [[1, 2], [3, 4]]." if bracket.type == "LSQB" else 'Close it before ";".'
    return HaarError(f"This bracket is still open where the statement ends. {remedy}", bracket.span)


def _close(out: list[Token], opened: list[int], token: Token) -> int:
    """Match a closing bracket, and return the place of its opening one."""
    if not opened:
        raise HaarError("This bracket closes nothing. Remove it, or add the opening one.", token.span)
    start = opened.pop()
    if (expected := _CLOSER[out[start].type]) != token.type:
        message = f'This bracket does not match the open one. Close that with "{_SHOWN[expected]}".'
        raise HaarError(message, token.span)
    out[start].closer = len(out)
    return start


def _decide_bars(text: str, out: list[Token], places: list[int]) -> None:
    """A bar belongs to a ket if ">" is the next mark, to a bra if "<" was the last; the rest are moduli."""
    marks = [out[place] for place in places]
    shape = "".join(_MARKS[mark.type] for mark in marks)
    inside: list[Token] = []
    k = 0
    while k < len(marks):
        ahead = shape[k : k + 5]
        touching = [places[j + 1] == places[j] + 1 for j in range(k, min(k + 3, len(places) - 1))]
        name = "abs" if ahead[0] == "|" else "norm"
        if ahead.startswith("<|") and touching[0]:
            raise _angle(text, out, places[k:])
        if ahead.startswith("<|>"):
            types = ["LANGLE", "MID", "RANGLE"]
        elif ahead.startswith("<||>") and not touching[1]:
            types = ["LANGLE", "MID", "MID", "RANGLE"]
        elif ahead.startswith("<|"):
            types = ["LANGLE", "BRA_END"]
        elif ahead.startswith("|><|") and touching[1] and ahead != "|><|>":
            types = ["KET_START", "OUTER", "OUTER", "BRA_END"]
        elif ahead.startswith("|>"):
            types = ["KET_START", "RANGLE"]
        elif ahead[0] in "<>":
            raise _angle(text, out, places[k:])
        elif inside and inside[-1].value == name and marks[k].opens is not True:
            if out[places[k] - 1] is inside.pop():
                message = "Bars do not nest. Write abs(…) for a modulus and norm(…) for a norm."
                raise HaarError(message, marks[k].span)
            types = ["BAR_CLOSE"]
        elif (
            ahead.startswith("||||")
            and touching == [True, False, True]
            and marks[k].opens is marks[k + 1].opens
        ):
            types, name = ["BAR_OPEN", "SECOND_BAR", "SECOND_BAR", "BAR_CLOSE"], "norm"
        else:
            inside.append(marks[k])
            types = ["BAR_OPEN"]
        for kind in types:
            marks[k].type, marks[k].value = kind, name
            k += 1
    for mark in inside:
        raise HaarError("This bar is never closed. Add the second bar, or write abs(…).", mark.span)


def _angle(text: str, out: list[Token], places: list[int]) -> HaarError:
    """Physicists write an average in angle brackets, and mathematicians an inner product."""
    depth, readings, first = 0, list[Reading](), out[places[0]]
    for place in places:
        depth += (out[place].type == "LANGLE") - (out[place].type == "RANGLE")
        if depth <= 0:
            readings += [_in_angles(text, out, places[0], place)] if place != places[0] else []
            break
    message = (
        "This angle bracket belongs to no bra or ket. Write <psi|, |psi> or <psi|X|psi>, "
        "and E[…] for an average."
    )
    return HaarError(message, first.span, tuple(readings))


def _in_angles(text: str, out: list[Token], opening: int, closing: int) -> Reading:
    place = opening + 1
    while place < closing:
        if out[place].type == "COMMA":
            return Reading("an inner product", edited(text, (out[place].span, " |")))
        place = max(place, out[place].closer) + 1
    left, right = (
        len(re.sub(r"\\(?:left|right)\s*$", "", text[: out[k].span[0]])) for k in (opening, closing)
    )
    last = out[closing]
    if closing + 1 < len(out) and out[closing + 1].type == "SUBSCRIPT":
        last = out[out[closing + 1].closer]
    average = f"𝔼{text[out[closing].span[1] : last.span[1]]}["
    return Reading(
        "an average", edited(text, ((left, out[opening].span[1]), average), ((right, last.span[1]), "]"))
    )

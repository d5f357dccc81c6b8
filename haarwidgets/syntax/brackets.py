"""Match the brackets of a token list, and decide what each bar and angle means."""

from haarwidgets.errors import HaarError
from haarwidgets.limits import check_limit
from haarwidgets.syntax.tokens import Token

_CLOSER = {"LPAR": "RPAR", "LSQB": "RSQB", "LBRACE": "RBRACE", "SUBSCRIPT": "RBRACE"}
_SHOWN = {"RPAR": ")", "RSQB": "]", "RBRACE": "}"}
_MARKS = ("PIPE", "DOUBLE_PIPE", "LANGLE", "RANGLE")
_CONTINUING = ("PLUS", "MINUS", "OTIMES", "DOT", "SLASH", "EQUALS")


def structured(tokens: list[Token]) -> list[Token]:
    """The tokens as the grammar takes them: one SEPARATOR between statements, and no bar left undecided."""
    out: list[Token] = []
    opened: list[Token] = []
    marks: list[list[int]] = [[]]  # For each open bracket, the places in `out` of the bars directly inside.
    for token in tokens:
        if token.type == "NEWLINE" and (opened or (out and out[-1].type in _CONTINUING)):
            continue
        if token.type in ("NEWLINE", "SEPARATOR"):
            if opened:
                remedy = (
                    "Write a matrix as [[1, 2], [3, 4]]."
                    if opened[-1].type == "LSQB"
                    else 'Close it before ";".'
                )
                raise HaarError(
                    f"This bracket is still open where the statement ends. {remedy}", opened[-1].span
                )
            _decide_bars(out, marks.pop())
            marks.append([])
            if out and out[-1].type != "SEPARATOR":
                out.append(Token("SEPARATOR", token.value, token.span))
            continue
        if token.type in _CLOSER:
            if token.type == "LSQB" and out and out[-1].type == "LSQB":
                _open_matrix(out)
            opened.append(Token(token.type, token.value, token.span))
            marks.append([])
            check_limit("nesting", len(opened), "Brackets nest {} deep", "Define parts by name.", token.span)
        elif token.type in _SHOWN:
            _close(opened, token)
            _decide_bars(out, marks.pop())
        elif token.type in _MARKS:
            marks[-1].append(len(out))
        out.append(token)
    if opened:
        closer = _SHOWN[_CLOSER[opened[-1].type]]
        raise HaarError(f'This bracket is never closed. Add the missing "{closer}".', opened[-1].span)
    _decide_bars(out, marks.pop())
    out = [token for token in out if token.type != "DROPPED"]
    return out[:-1] if out and out[-1].type == "SEPARATOR" else out


def _open_matrix(out: list[Token]) -> None:
    """Two square brackets in a row open a matrix; in E[[[ and tr[[[ the first one is not part of it."""
    if len(out) < 2 or out[-2].type not in ("AVERAGE", "FUNCTION"):
        out[-1].type = "MATRIX"


def _close(opened: list[Token], token: Token) -> None:
    if not opened:
        raise HaarError("This bracket closes nothing. Remove it, or add the opening one.", token.span)
    if (expected := _CLOSER[opened.pop().type]) != token.type:
        raise HaarError(
            f'This bracket does not match the open one. Close that with "{_SHOWN[expected]}".', token.span
        )


def _decide_bars(out: list[Token], places: list[int]) -> None:
    """A bar belongs to a ket if ">" is the next mark, to a bra if "<" was the last; the rest are moduli."""
    marks = [out[place] for place in places]
    shape = "".join(
        {"PIPE": "|", "DOUBLE_PIPE": "‖", "LANGLE": "<", "RANGLE": ">"}[mark.type] for mark in marks
    )
    inside: dict[str, Token] = {}
    k = 0
    while k < len(marks):
        ahead = shape[k : k + 5]
        touching = [places[j + 1] == places[j] + 1 for j in range(k, min(k + 2, len(places) - 1))]
        if ahead.startswith("<|>"):
            types = ["LANGLE", "MID", "RANGLE"]
        elif ahead.startswith("<||>") and not touching[1]:
            types = ["LANGLE", "MID", "MID", "RANGLE"]
        elif ahead.startswith("<|"):
            types = ["LANGLE", "BRA_END"]
        elif ahead.startswith("|><|") and touching[1] and ahead != "|><|>":
            types = ["KET_START", "OUTER", "DROPPED", "BRA_END"]
        elif ahead.startswith("|>"):
            types = ["KET_START", "RANGLE"]
        elif ahead[0] in "<>":
            message = "This angle bracket belongs to no bra or ket. Write <psi|, |psi> or <psi|X|psi>."
            raise HaarError(message, marks[k].span)
        elif inside.pop(ahead[0], None):
            if places[k - 1] == places[k] - 1 and marks[k - 1].type == "BAR_OPEN":
                raise HaarError(
                    "Bars do not nest. Write abs(…) for a modulus and norm(…) for a norm.", marks[k].span
                )
            types = ["BAR_CLOSE"]
        else:
            inside[ahead[0]], types = marks[k], ["BAR_OPEN"]
        for kind in types:
            marks[k].type = kind
            k += 1
        if types[0].startswith("BAR_"):
            marks[k - 1].value = "abs" if ahead[0] == "|" else "norm"
    for mark in inside.values():
        raise HaarError("This bar is never closed. Add the second bar, or write abs(…).", mark.span)

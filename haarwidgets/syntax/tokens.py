"""Cut a text into tokens. Every spelling of an operation becomes the same token."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from haarwidgets.errors import HaarError, Span
from haarwidgets.syntax.words import FUNCTIONS, GREEK, GREEK_NAMES, spelled


@dataclass
class Token:
    type: str
    value: str
    span: Span

    def __str__(self) -> str:
        """Lark asks this of every token, and a dataclass's `repr` is slow."""
        return self.value


def _command(names: str) -> str:
    return rf"\\(?:{names})(?![A-Za-z])"


def _raised(symbol: str) -> str:
    return rf"\^\s*(?:{symbol})|\^\s*\{{\s*(?:{symbol})\s*\}}"


_DAGGER, _OTIMES = "†|" + _command("dagger|dag"), "⊗|" + _command("otimes")
_NUMBER = r"(?:[0-9]+(?:\.(?![TH])[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
_TAIL = r"[0-9]*(?:_[A-Za-z0-9]+)*"
_GREEK_COMMAND = _command("|".join(sorted(GREEK_NAMES | {"varphi", "varepsilon", "vartheta", "varrho"})))
_FUNCTION_COMMAND = _command(f"(?i:{'|'.join(FUNCTIONS)})")
_BARRED = "ĀĒḠĪŌŪȲāēḡīōūȳ"

_PATTERNS = {  # The first that matches counts, so the commonest signs lead.
    "PLUS": r"\+",
    "MINUS": "[-−–]",
    "SLASH": "/",
    "COMMA": ",",
    "LPAR": r"\(",
    "RPAR": r"\)",
    "LSQB": r"\[",
    "RSQB": r"\]",
    "SKIP": r"[^\S\r\n]+|[\u200b\ufeff]|#[^\r\n]*|\\[,;:! ]|" + _command("left|right|q?quad|[bB]igg?[lr]?"),
    "NEWLINE": r"[\r\n]",
    "SEPARATOR": ";",
    "IMAGINARY": _NUMBER + "[ij](?![a-z0-9_])",
    "NUMBER": _NUMBER,
    "RAISED_STAR": _raised(r"[*∗]|" + _command("ast|star")),
    "ADJOINT": rf"['’′]|\.H|{_DAGGER}|{_raised(_DAGGER)}",
    "TRANSPOSE": r"ᵀ|\.T|" + _raised(r"T(?![a-z0-9_])|⊤|\\math(?:sf|rm)\{T\}|" + _command("top|intercal")),
    "TENSOR_POWER_IN": rf"\^\s*[{{(]\s*(?:{_OTIMES})",
    "TENSOR_POWER": rf"\^\s*(?:{_OTIMES})",
    "POWER": r"\^|\*\*",
    "SUPERSCRIPT": "⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+",
    "PACKED": r"_\{\s*[0-9a-z]+\s*\}|[₀-₉]+",
    "SUBSCRIPT": r"_\{",
    "OVERBAR": "[\u0304\u0305]",
    "BAR": _command("bar|overline"),
    "FRACTION": _command("[dt]?frac"),
    "OTIMES": _OTIMES,
    "STAR": "[*∗]",
    "DOT": "[@·⋅]|" + _command("cdot"),
    "COLON": ":",
    "EQUALS": "=",
    "TILDE": "[~∼]|" + _command("sim"),
    "LBRACE": r"\{",
    "RBRACE": r"\}",
    "LANGLE": "[<⟨〈]|" + _command("langle"),
    "RANGLE": "[>⟩〉]|" + _command("rangle"),
    "DOUBLE_PIPE": r"‖|\\\||" + _command("[lr]?Vert"),
    "PIPE": r"[|∣]|" + _command("[lr]?vert|mid"),
    "STYLED": r"\\(?:operatorname|mathrm|text|mathbb)\s*\{\s*[A-Za-z1]+\s*\}|[𝔼𝟙]",
    "BARRED": f"[{_BARRED}]",
    "WORD": rf"(?:[A-Za-z][A-Za-z0-9]*|[{''.join(GREEK)}]|{_GREEK_COMMAND}){_TAIL}|{_FUNCTION_COMMAND}",
}  # fmt: skip
_TOKEN = "|".join(f"(?P<{name}>{pattern})" for name, pattern in _PATTERNS.items())
_CAPITAL = re.compile(r"[A-Z][0-9]*(?:_[0-9]+)?")
_OPENING = {"LPAR", "LSQB", "LBRACE"}


def tokenize(text: str, bound: Collection[str]) -> list[Token]:
    """The tokens of `text`. `bound` are the names that keywords bind, which are never cut into capitals."""
    raw = list(_scan(text))
    kinds = ["SEPARATOR", *(token.type for token in raw), "SEPARATOR"]
    depth = 0
    for k, token in enumerate(raw):
        depth += (token.type in _OPENING | {"SUBSCRIPT"}) - (token.type in ("RPAR", "RSQB", "RBRACE"))
        first = kinds[k] in ("SEPARATOR", "NEWLINE") and not depth
        if token.type == "WORD" and first and kinds[k + 2] in ("EQUALS", "TILDE", "COLON"):
            token.type = "TARGET"
        elif (
            token.type == "WORD" and kinds[k] in ("TILDE", "COLON") and k > 1 and raw[k - 2].type == "TARGET"
        ):
            token.type = "KIND"
    known = {*bound, *(token.value for token in raw if token.type == "TARGET")}
    return [
        piece
        for token, following in zip(raw, kinds[2:], strict=True)
        for piece in (_word(token, following, known) if token.type == "WORD" else [token])
    ]


def _scan(text: str) -> Iterator[Token]:
    position, token = 0, re.compile(_TOKEN)  # Compiled on first use, to keep the import quick.
    while position < len(text):
        match = token.match(text, position)
        if match is None:
            raise _unknown(text, position)
        kind, value, span, position = str(match.lastgroup), match[0], match.span(), match.end()
        if kind == "TENSOR_POWER_IN":
            yield Token("TENSOR_POWER", value, span)
            yield Token("LBRACE", "{", span) if "{" in value else Token("LPAR", "(", span)
        elif kind == "BARRED":
            yield Token("WORD", unicodedata.normalize("NFD", value)[0], span)
            yield Token("OVERBAR", value, span)
        elif kind == "STYLED":
            word = unicodedata.normalize("NFKC", value).split("{")[-1].strip("} \t")
            yield Token("AVERAGE" if word == "E" else "WORD", "I" if word == "1" else word, span)
        elif kind == "WORD":
            yield Token(kind, spelled(re.sub(r"^\\(?:var)?", "", value)), span)
        elif kind in ("SUPERSCRIPT", "PACKED", "NUMBER", "IMAGINARY"):
            yield Token(
                kind, unicodedata.normalize("NFKC", value).replace("−", "-").strip("_{}").strip(), span
            )
        elif kind != "SKIP":
            yield Token(kind, value, span)


def _word(token: Token, following: str, known: Collection[str]) -> Iterator[Token]:
    word, (start, end) = token.value, token.span
    if word == "E" and following == "LSQB":
        yield Token("AVERAGE", word, token.span)
    elif word in known:
        yield Token("NAME", word, token.span)
    elif word.lower() in FUNCTIONS and following in _OPENING:
        yield Token("FUNCTION", FUNCTIONS[word.lower()], token.span)
    elif len(pieces := _CAPITAL.findall(word)) > 1 and "".join(pieces) == word and end - start == len(word):
        for piece in pieces:
            span = (start, start := start + len(piece))
            yield from _word(Token("WORD", piece, span), following if start == end else "WORD", known)
    else:
        yield Token("NAME", word, token.span)


def _unknown(text: str, position: int) -> HaarError:
    match = re.compile(r"\\[A-Za-z]{1,30}|.", re.DOTALL).match(text, position)
    assert match
    remedy = {
        "×": "Write a space for a product, or ⊗ for a tensor product.",
        "\\times": "Write a space for a product, or ⊗ for a tensor product.",
        "_": "Write an entry as U[1,2] or U_{12}.",
        ".": "After a dot, only .T and .H are known.",
        "√": "Write sqrt(…).",
        "$": "Leave out the dollar signs.",
    }.get(match[0], "Remove it, or see the list of operations.")
    name = f'"{match[0]}"' if match[0].isprintable() else f"The character U+{ord(match[0]):04X}"
    return HaarError(f"{name} is not part of the language. {remedy}", match.span())

"""Cut a text into tokens. Every spelling of an operation becomes the same token."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from haarwidgets.errors import HaarError, Reading, Span
from haarwidgets.syntax.edits import edited, without_primes
from haarwidgets.syntax.nodes import Vocabulary
from haarwidgets.syntax.spellings import DISTINCT_STYLES, PATTERNS, STYLE, UPRIGHT, command
from haarwidgets.syntax.words import spelled


@dataclass
class Token:
    type: str
    """A key of `spellings.PATTERNS`, or what `brackets` has decided that it is."""
    value: str
    span: Span
    style: str = ""
    """Of a word: "upright", "bold", or a LaTeX style that makes it another object, such as "hat"."""
    opens: bool | None = None
    """Of a bar: whether LaTeX says that it opens or that it closes."""
    closer: int = -1
    """Of an opening bracket: the place of the token that closes it."""


@cache
def _pattern() -> re.Pattern[str]:
    return re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in PATTERNS.items()))


def tokenize(text: str, vocabulary: Vocabulary) -> list[Token]:
    """The tokens of `text`, without the spaces, delimiters and full stop of a pasted formula."""
    tokens: list[Token] = []
    in_math, matrices, side = False, 0, None
    for token in _scan(text, 0, len(text), vocabulary):
        if token.type in ("OPENING", "CLOSING"):
            side = token.type == "OPENING"
            continue
        token.opens, side = {"\\l": True, "\\r": False}.get(token.value[:2], side), None
        in_math ^= token.type == "MATH"
        matrices += (token.type == "BEGIN") - (token.type == "END")
        aligning = token.type in ("AMPERSAND", "ROW_END") and in_math and not matrices
        if not (token.type == "MATH" or aligning or (token.type == "NEWLINE" and in_math)):
            tokens.append(token)
    while tokens and tokens[-1].type in ("NEWLINE", "SEPARATOR"):
        tokens.pop()
    return tokens[:-1] if len(tokens) > 1 and tokens[-1].type in ("STOP", "COMMA") else tokens


def _scan(text: str, position: int, end: int, vocabulary: Vocabulary) -> Iterator[Token]:
    while position < end:
        match = _pattern().match(text, position, end)
        if match is None:
            raise unknown_sign(text, (position, position + 1))
        kind, value, span, position = str(match.lastgroup), match[0], match.span(), match.end()
        match kind:
            case "SKIP" | "STYLE":
                pass
            case "SUBSCRIPT" if not value.endswith("{"):
                position = _end_of_letter(text, position, end)
                yield from _subscript(span, _scan(text, span[1], position, vocabulary), position)
            case "LOWERED":
                plain = unicodedata.normalize("NFKC", value)
                yield from _subscript(
                    span, [Token("NUMBER" if plain.isdigit() else "WORD", plain, span)], span[1]
                )
            case "BARRED":
                yield Token("WORD", unicodedata.normalize("NFD", value)[0], span)
                yield Token("OVERBAR", value, span)
            case "STYLED":
                yield _styled(value, span)
            case "WORD" if value.startswith("Σ_") or (value == "Σ" and text.startswith("_{", position)):
                summing = re.match(r"Σ_\{?([a-z])", text[span[0] :])
                if summing and len(re.findall(rf"(?<![A-Za-z\\]){summing[1]}|_\{{\w*{summing[1]}", text)) > 1:
                    position = span[0] + 1
                    yield Token("SUM", "Σ", (span[0], position))
                else:
                    yield Token(kind, spelled(value), span)
            case "WORD":
                yield Token(kind, spelled(re.sub(r"^\\(?:var)?", "", value)), span)
            case "COMMAND" if value[1:].lower() in vocabulary:
                yield Token("WORD", value[1:], span, "upright")
            case "COMMAND":
                raise unknown_sign(text, span)
            case "SUPERSCRIPT" | "NUMBER" | "IMAGINARY":
                yield Token(kind, unicodedata.normalize("NFKC", value).replace("−", "-"), span)
            case _:
                yield Token(kind, value, span)


def _end_of_letter(text: str, position: int, end: int) -> int:
    """Where a subscript without braces ends: after one character, or one command."""
    match = _pattern().match(text, position, end)
    if match is None or match.lastgroup not in ("WORD", "NUMBER", "IMAGINARY", "STYLED", "INFINITY"):
        raise unknown_sign(text, (position - 1, position))
    name = re.compile(r"\\[A-Za-z]+|.").match(text, position)
    return name.end() if name and match.lastgroup != "STYLED" else match.end()


def _subscript(start: Span, content: Iterator[Token] | list[Token], end: int) -> Iterator[Token]:
    yield Token("SUBSCRIPT", "_", start)
    yield from content
    yield Token("RBRACE", "}", (end, end))


def _styled(value: str, span: Span) -> Token:
    """A word in a font, such as \\mathrm{tr}, {\\bf U} or \\mathbb{1}."""
    value = {"𝔼": r"\mathbb E", "𝟙": r"\mathbb 1", "𝕀": r"\mathbb 1", r"\openone": r"\mathbb 1"}.get(
        value, value
    )
    value = r"\mathrm d" if value in ("ⅆ", r"\dd") else value
    word = spelled(re.sub(rf"{STYLE}|\\[,;:! ]|\\var|[\\{{}}\s]", "", value))
    distinct = re.search(command(DISTINCT_STYLES), value)
    style = distinct[0][1:] if distinct else "upright" if re.search(command(UPRIGHT), value) else "bold"
    style = "mathbb" if style in ("mathbbm", "mathds", "Bbb") else style.removeprefix("wide")
    if word == "E" and style in ("mathbb", "upright"):
        return Token("AVERAGE", word, span)
    if word in ("1", "Id", "id") or (word == "I" and style == "mathbb"):
        return Token("WORD", "I", span, "identity")
    return Token("WORD", word, span, style)


_REMEDIES = {
    "_": "Write an entry as U[1,2] or U_{12}.",
    ".": "After a dot, only .T and .H are known.",
    "…": "Write out every factor, or use a power.",
    "\\prime": "Give a primed index or matrix a name of its own.",
    "\\begin": "Of LaTeX's environments, only those for equations and for matrices are known.",
}
_REMEDIES |= dict.fromkeys(["\\cdots", "\\ldots", "\\dots"], _REMEDIES["…"])


def unknown_sign(text: str, span: Span) -> HaarError:
    sign = text[slice(*span)]
    if sign in ("×", "\\times"):
        places = [match.span() for match in re.finditer(re.escape(sign), text)]
        meanings = {"a product": " · ", "a tensor product": " ⊗ "}
        readings = tuple(Reading(m, edited(text, *((p, new) for p in places))) for m, new in meanings.items())
        message = (
            f'"{sign}" is not part of the language. Write a space for a product, or ⊗ for a tensor product.'
        )
        return HaarError(message, span, readings)
    name = f'"{sign}"' if sign.isprintable() else f"The character U+{ord(sign[0]):04X}"
    remedy = _REMEDIES.get(sign, "Remove it, or see the list of operations.")
    readings = without_primes(text) if sign == "\\prime" else ()
    return HaarError(f"{name} is not part of the language. {remedy}", span, readings)

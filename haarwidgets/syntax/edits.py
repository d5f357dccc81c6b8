"""Change pieces of a text, for the readings that an error or a note offers."""

import re

from haarwidgets.errors import Reading, Span

_PRIMED = re.compile(r"(\\[A-Za-z]+)|([a-t])(_\{?\w\}?)?(?:['’′]|\^\s*(?:\\prime|\{\s*\\prime\s*\}))")


def cut(text: str, span: Span) -> str:
    return text[span[0] : span[1]]


def edited(text: str, *edits: tuple[Span, str]) -> str:
    """The text with each span replaced. The spans must not overlap."""
    for (start, end), replacement in sorted(set(edits), reverse=True):
        text = text[:start] + replacement + text[end:]
    return text


def space_beside(text: str, place: int) -> str:
    """A space, if a letter or a digit stands at this place: a word put beside it would run into it."""
    return " " if place >= 0 and text[place : place + 1].isalnum() else ""


def bracketed(text: str, span: Span) -> str:
    return edited(text, (span, f"({cut(text, span)})"))


def without_primes(text: str) -> tuple[Reading, ...]:
    """The reading in which each primed index, such as i′ or j_1′, has a letter that the text does not use."""
    used = re.sub(r"\\[A-Za-z]+|conj|trace|tr|Tr|abs", "", text)
    spare = [letter for letter in "klmnpqrsabc" if letter not in used]
    primed = list(dict.fromkeys(match[2] for match in _PRIMED.finditer(text) if match[2]))
    if not 0 < len(primed) <= len(spare):
        return ()
    letters = dict(zip(primed, spare, strict=False))
    renamed = _PRIMED.sub(lambda match: match[1] or letters[match[2]] + (match[3] or ""), text)
    return (Reading(", ".join(f"{new} for {old}′" for old, new in letters.items()), renamed),)

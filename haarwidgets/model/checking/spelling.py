"""What a name that is neither declared nor bound means by its spelling alone."""

import difflib
import re
from collections.abc import Iterable

from haarwidgets.errors import HaarError, Reading, Span
from haarwidgets.measures.catalogue import MEASURES
from haarwidgets.syntax import ambiguity
from haarwidgets.syntax.edits import cut, edited
from haarwidgets.syntax.words import GREEK_NAMES, RANDOM_NAMES, split_name


def check_spelling(text: str, name: str, span: Span, known: Iterable[str]) -> None:
    """Refuse an undeclared name unless it is a letter or a Greek name, perhaps numbered."""
    stem, subscript = split_name(name)
    random = stem.upper() if stem in "uvw" else stem
    if subscript and random in RANDOM_NAMES:
        raise ambiguity.numbered_random_name(text, span, name, random, subscript, len(random) > 1)
    if stem == "I" and subscript.isalnum():
        identity = f"eye(d_{subscript})" if subscript in ("A", "B", "C") else f"eye({subscript})"
        readings = (
            Reading("the identity", _everywhere(text, span, f" {identity}")),
            Reading("a fixed matrix", f"{name} : Matrix(d); {text}"),
        )
        raise HaarError(f'Is "{name}" the identity? Write {identity}, or declare it.', span, readings)
    if (len(stem) == 1 or stem in GREEK_NAMES) and re.fullmatch(
        "[0-9]*|[A-Za-z]|[A-Z]{2,3}" if stem in ("rho", "sigma") else "[0-9]*|[A-Za-z]", subscript
    ):
        return
    words = [*known, *RANDOM_NAMES, "rho", "sigma", "theta"]
    if name in MEASURES:
        remedy = f"Declare a random matrix in a statement of its own: M ~ {name}(d)."
    elif close := difflib.get_close_matches(name, [word for word in words if len(word) > 1], n=2):
        remedy = f"Did you mean {' or '.join(close)}?"
    else:
        remedy = "Define it first, or put spaces between the factors of a product."
    letters = name.isalpha() and len(name) <= (2 if name.islower() else 4) and name not in MEASURES
    meaning, new = "a product", " ".join(name) if letters else ""
    if name in ("Id", "id"):
        meaning, new = "the identity", "I"
    elif traced := re.fullmatch("[Tt]r([A-Z]+)", name):
        meaning, new = "a trace", f"tr({traced[1]})"
    meant = (Reading(meaning, _everywhere(text, span, new)),) if new else ()
    raise HaarError(f'"{name[:40]}" is not known. {remedy}', span, meant)


def _everywhere(text: str, span: Span, new: str) -> str:
    """The text with the word at `span` replaced, wherever it stands."""
    places = re.finditer(rf"(?<![A-Za-z\\]){re.escape(cut(text, span))}(?![A-Za-z0-9])", text)
    return edited(text, (span, new), *((place.span(), new) for place in places)).replace("  ", " ").strip()

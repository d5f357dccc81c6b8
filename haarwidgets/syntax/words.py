"""Names: what their spelling suggests, and how they are typeset."""

import re
import unicodedata

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

RANDOM_NAMES = {"U": "Unitary", "V": "Unitary", "W": "Unitary", "psi": "State", "phi": "State"}
"""The names that are random without a declaration, with their measures."""

GREEK = {
    letter: (name.capitalize() if letter.isupper() else name)
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
    for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
} | {"ϕ": "phi", "ϵ": "epsilon", "ϑ": "theta", "ϱ": "rho", "µ": "mu"}
GREEK_LETTERS = {name: letter for letter, name in reversed(GREEK.items())}
GREEK_NAMES = frozenset(GREEK_LETTERS)

_PARTS = re.compile(r"([A-Za-z]+)([0-9]*)(?:_([A-Za-z0-9_]+))?")


def spelled(name: str) -> str:
    """A name with its Greek letters written out."""
    return name if name.isascii() else "".join(GREEK.get(letter, letter) for letter in name)


def split_name(name: str) -> tuple[str, str]:
    """The stem of a name and its subscript: A1 and A_1 both give ("A", "1")."""
    match = _PARTS.fullmatch(name)
    return (match[1], ",".join(filter(None, match.groups()[1:]))) if match else (name, "")


def looks_fixed(name: str) -> bool:
    """Whether a name is spelled like a matrix."""
    return name[0].isupper() or split_name(name)[0] in ("rho", "sigma")


def name_latex(name: str) -> str:
    """A name in LaTeX. Only letters and digits pass, so no name can carry a command."""
    stem, subscript = (re.sub(r"[^A-Za-z0-9,]", "", part) for part in split_name(spelled(name)))
    head = f"\\{stem}" if stem in GREEK_NAMES else stem if len(stem) == 1 else f"\\mathit{{{stem}}}"
    return f"{head}_{{{subscript}}}" if subscript else head

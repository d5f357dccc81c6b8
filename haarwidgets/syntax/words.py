"""The words of the language, and how names are typeset."""

import re
import unicodedata

_OF_MATRICES = ["tr", "ptr", "adj", "transpose", "conj", "kron", "norm", "det", "inv", "vec"]
_OF_SCALARS = ["abs", "re", "im", "sqrt", "exp", "log", "ket", "eye", "swap", "diag"]
_SYNONYMS = {"trace": "tr", "conjugate": "conj", "adjoint": "adj", "ln": "log"}
FUNCTIONS = {name: name for name in _OF_MATRICES + _OF_SCALARS} | _SYNONYMS
"""Each spelling of a function, in lower case, with its main name."""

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


def name_latex(name: str) -> str:
    """A name in LaTeX. Only letters and digits pass, so no name can carry a command."""
    stem, subscript = (re.sub(r"[^A-Za-z0-9,]", "", part) for part in split_name(spelled(name)))
    head = f"\\{stem}" if stem in GREEK_NAMES else stem if len(stem) == 1 else f"\\mathit{{{stem}}}"
    return f"{head}_{{{subscript}}}" if subscript else head

"""What an editor offers: the keys of its palette, and the words that it completes."""

from typing import Literal, NamedTuple

from haarwidgets.measures.catalogue import MEASURES
from haarwidgets.model.checking.declarations import RANGES
from haarwidgets.model.functions import ROWS
from haarwidgets.model.kinds import KINDS
from haarwidgets.syntax.words import GREEK_LETTERS, RANDOM_NAMES


class Key(NamedTuple):
    """A key of the palette. It puts `before` and `after` around the selection; `label` is trusted HTML."""

    label: str
    before: str
    after: str
    name: str


class Word(NamedTuple):
    """A completion, which replaces the start of `word` by `before` and `after`, with the caret between them.

    A measure is offered after `~`, a kind after `:`, a sign after a backslash, and the others elsewhere.
    """

    word: str
    before: str
    after: str
    kind: Literal["function", "measure", "kind", "name", "sign"]
    help: str


PALETTE = (
    Key("⊗", "⊗", "", "Tensor product"),
    Key("<i>A</i><sup>†</sup>", "†", "", "Adjoint"),
    Key("<i>A</i><sup>T</sup>", "ᵀ", "", "Transpose"),
    Key("conj", "conj(", ")", "Complex conjugate"),
    Key("tr", "tr(", ")", "Trace"),
    Key("ptr", "ptr(", ", 2)", "Partial trace over a tensor factor"),
    Key("|·|²", "abs(", ")^2", "Squared modulus"),
    Key("[i,j]", "[1,1]", "", "An entry"),
    Key("vec", "vec(", ")", "A matrix as a vector, row by row"),
    Key("ψ", "ψ", "", "A random unit vector"),
    Key("⟨ψ|·|ψ⟩", "⟨ψ|", "|ψ⟩", "Expectation value in a random state"),
    Key("E[·]", "E[", "]", "An inner average"),
)

SIGNS = {
    "otimes": "⊗",
    "dagger": "†",
    "top": "ᵀ",
    "langle": "⟨",
    "rangle": "⟩",
    "Vert": "‖",
    "cdot": "·",
    "sim": "~",
} | GREEK_LETTERS
"""The LaTeX commands that Tab turns into a sign of the language."""


def words() -> list[Word]:
    """The words of the language, from its tables."""
    functions = [
        Word(
            name, *((f"{name}(", ")") if row.arity[1] else (name, "")), "function", f"{row.usage}: {row.help}"
        )
        for row in ROWS
        for name in (row.name, *row.synonyms)
    ]
    kinds = [
        Word(name, f"{name}(", ")", "kind", f"a fixed {kind.description}") for name, kind in KINDS.items()
    ]
    kinds += [
        Word(name, name, "", "kind", f"a number that is {own.in_words}") for name, own in RANGES.items()
    ]
    assume = Word(
        "assume", "assume tr(", ") = 0", "function", "assume tr(O) = 0: the trace of fixed matrices"
    )
    measures = [Word(name, f"{name}(", ")", "measure", kind.description) for name, kind in MEASURES.items()]
    names = [
        Word(name, name, "", "name", f"{MEASURES[measure].description}, unless declared otherwise")
        for name, measure in RANDOM_NAMES.items()
    ]
    signs = [Word(f"\\{command}", sign, "", "sign", sign) for command, sign in SIGNS.items()]
    return [*functions, assume, *measures, *kinds, *names, *signs]

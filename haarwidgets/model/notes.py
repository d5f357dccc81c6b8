"""Notes on what may not be as the user meant. An ordinary text gets none."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Self

from haarwidgets.errors import Reading
from haarwidgets.model import tree
from haarwidgets.model.checking.names import Meaning
from haarwidgets.model.checking.products import as_exponential, is_power_of_e
from haarwidgets.syntax import ambiguity
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.edits import cut, edited, space_beside


class Note(str):
    """A short text. Its `remedy`, if it has one, is the whole integrand as it was more likely meant."""

    remedy: Reading | None

    def __new__(cls, text: str, remedy: Reading | None = None) -> Self:
        note = super().__new__(cls, text)
        note.remedy = remedy
        return note


class Notes:
    """Looks at a text, and at what it was read as."""

    def __init__(
        self,
        text: str,
        program: n.Program,
        root: tree.Node,
        meanings: Mapping[str, Meaning],
        given: Callable[[str], bool],
    ) -> None:
        self.text, self.program, self.root, self.meanings, self.given = text, program, root, meanings, given
        self.written = list(program.walk())

    def all(self) -> tuple[Note, ...]:
        finders = [self._nothing_random, self._pauli_names, self._gates, self._powers_of_e, self._split_pairs]
        finders += [self._symplectic_size, self._power_of_average, self._ket_command, self._gamma]
        return tuple(dict.fromkeys(note for finder in finders for note in finder()))

    def _free(self, name: str) -> bool:
        return name in self.meanings and not self.given(name)

    def _nothing_random(self) -> Iterator[Note]:
        if not any(isinstance(meaning.node, tree.Random) for meaning in self.meanings.values()):
            yield Note(
                "Nothing in the text is random, so it is its own average. U, V, W, "
                "psi and phi are random; declare others with ~."
            )

    def _pauli_names(self) -> Iterator[Note]:
        names = [
            own
            for own in self.written
            if isinstance(own, n.Name) and re.fullmatch("sigma_[xyzXYZ]", own.name) and self._free(own.name)
        ]
        if names:
            gates = {own.name: f"pauli({own.name[-1].upper()})" for own in names}
            remedy = edited(
                self.text,
                *((own.span, space_beside(self.text, own.span[0] - 1) + gates[own.name]) for own in names),
            )
            read = (
                "is read as a general matrix. The Pauli matrix is"
                if len(gates) == 1
                else "are read as general matrices. The Pauli matrices are"
            )
            yield Note(
                f"{', '.join(gates)} {read} {', '.join(gates.values())}.",
                Reading(f"Use {', '.join(gates.values())}", remedy),
            )

    def _gates(self) -> Iterator[Note]:
        for word, gate in (("CNOT", "cnot"), ("SWAP", "swap(d)")):
            pattern = rf"(?<![A-Za-z{{]){word}(?![A-Za-z])"
            if (
                re.search(pattern, self.text)
                and not self.given(word)
                and all(letter in self.meanings for letter in word)
            ):
                remedy = Reading(f"Use {gate}", re.sub(pattern, gate, self.text))
                yield Note(f"{word} is read as the product {' '.join(word)}. The gate is {gate}.", remedy)
        if self._free("F") and re.search(pattern := r"\\mathbb\s*(?:\{F\}|F)", self.text):
            yield Note(
                "𝔽 is read as a general matrix. The flip is swap(d).",
                Reading("Use swap(d)", re.sub(pattern, " swap(d) ", self.text)),
            )

    def _powers_of_e(self) -> Iterator[Note]:
        powers = [
            own for own in self.written if isinstance(own, n.Power) and is_power_of_e(own) and self._free("e")
        ]
        outermost = [
            own for own in powers if not any(other is not own and own in other.walk() for other in powers)
        ]
        if outermost:
            remedy = Reading(
                "Use exp",
                edited(self.text, *((own.span, as_exponential(self.text, own)) for own in outermost)),
            )
            yield Note("e is read as a general parameter. The exponential is exp(…).", remedy)

    def _split_pairs(self) -> Iterator[Note]:
        for node in self.root.walk():
            if (
                isinstance(node, tree.Block)
                and isinstance(matrix := _undressed(node.matrix), tree.Random)
                and matrix.measure.twisted
            ):
                sides = zip((node.rows, node.columns), node.matrix.shape, strict=True)
                if any(side and tree.total(side) not in (1, size) for side, size in sides):
                    yield Note(
                        f"J joins each index k of {matrix.name} to k + n/2, "
                        "so a block of neighbouring indices splits those pairs."
                    )

    def _symplectic_size(self) -> Iterator[Note]:
        for own in self.program.statements.values():
            if (
                isinstance(own, n.Declaration)
                and cut(self.text, own.kind_span).replace("}", "").count("Sp(")
                and own.arguments
            ):
                size = cut(self.text, own.arguments[0].span)
                if not re.fullmatch(r"2\s*\*?\s*[A-Za-z]", size):
                    remedy = Reading(
                        f"Use 2·{size} rows", edited(self.text, (own.arguments[0].span, f"2*({size})"))
                    )
                    if not size.startswith("2*("):
                        yield Note(
                            f"Sp({size}) is read as {size}×{size} matrices. "
                            "Some authors mean twice as many rows.",
                            remedy,
                        )

    def _power_of_average(self) -> Iterator[Note]:
        for own in self.written:
            if isinstance(own, n.Power) and isinstance(own.base, n.Average) and own.base.round_brackets:
                whole = ambiguity.reach_of_average(self.text, own.base, own.span[1]).readings[0].text
                yield Note("𝔼(…)^k is read as a power of the average.", Reading("Average the power", whole))

    def _ket_command(self) -> Iterator[Note]:
        calls = [
            own
            for own in self.written
            if isinstance(own, n.Call) and cut(self.text, own.span).startswith("\\ket")
        ]
        if calls:
            remedy = edited(
                self.text, *((own.span, f"|{cut(self.text, own.arguments[0].span)}⟩") for own in calls)
            )
            yield Note(
                "\\ket{k} is read here as ket(k), which counts from 1. |k⟩ counts from 0.",
                Reading("Count from 0", remedy),
            )

    def _gamma(self) -> Iterator[Note]:
        pattern = r"(?:\\?Gamma|Γ)(?=(?:\\left)?\()"
        if self._free("Gamma") and re.search(pattern, self.text):
            remedy = Reading("Use gammafn", re.sub(pattern, " gammafn", self.text).strip())
            yield Note("Γ is read as a general matrix. The gamma function is gammafn(…).", remedy)


def _undressed(node: tree.Node) -> tree.Node:
    return _undressed(node.matrix) if isinstance(node, tree.Transpose | tree.Conjugate) else node

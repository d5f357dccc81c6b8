"""The LaTeX symbols of the named operators and constants, and the key that says what the operators do."""

import sympy as sp

from haarwidgets.algebra import operators as op
from haarwidgets.results.printing.scope import Scope
from haarwidgets.results.printing.wirings import cycles, links_of

_SYMBOLS = {
    "I": ("I", r"\mathbf{1}"),
    "F": (r"\mathsf{F}", r"\mathrm{swap}"),
    "P": (r"\mathsf{P}", r"\mathrm{perm}"),
    "J": (r"\mathsf{J}", r"\mathrm{jform}"),
    "Omega": (r"\Omega", r"\mathrm{cup}"),
    "delta": (r"\delta", r"\boldsymbol{\delta}"),
    "Gamma": (r"\Gamma", r"\mathrm{gamma}"),
    "O": ("O", r"\mathcal{O}"),
    "i": ("i", r"\mathrm{i}"),
    "e": ("e", r"\mathrm{e}"),
    "pi": (r"\pi", r"\boldsymbol{\pi}"),
}
"""For each letter: the usual symbol, and the one that is used when a name of the user's has that letter."""

_LETTERS = "abcefghkpqrsuvwxyz"


class Symbols:
    def __init__(self, scope: Scope) -> None:
        self._taken = scope.stems

    def __getitem__(self, letter: str) -> str:
        usual, other = _SYMBOLS[letter]
        return other if letter in self._taken else usual

    def basis_vector(self, index: str) -> str:
        return (r"\mathbf{e}" if "e" in self._taken else "e") + f"_{{{index}}}"

    def projector(self) -> str:
        return r"\mathrm{psym}" if "P" in self._taken else r"\mathsf{P}_{\mathrm{sym}}"

    def wiring(self, wiring: op.Wiring) -> str:
        cups, caps, through, rows, columns = links_of(wiring)
        if not (cups or caps):
            subscript = cycles(through).replace(" ", r"\,")
            return self["F"] if rows == 2 else f"{self['P']}_{{{subscript}}}"
        comma = "," if max(rows, columns) > 9 else ""
        ket, bra = ("".join(f"{self['Omega']}_{{{a}{comma}{b}}}" for a, b in pairs) for pairs in (cups, caps))
        moved = ",".join(rf"{a}\to {b}" for a, b in through.items() if a != b)
        parts = [ket and rf"|{ket}\rangle", bra and rf"\langle {bra}|", moved and rf"_{{\,{moved}}}"]
        return "".join(parts)

    def key(self, value: sp.Expr) -> list[str]:
        """One line for each named operator in `value`."""
        lines = sorted({self._action(wiring) for wiring in value.atoms(op.Wiring)})
        for count in sorted({projector.args[1] for projector in value.atoms(op.SymmetricProjector)}):
            meaning = rf"\text{{, the projector on the symmetric subspace of {count} factors}}"
            mean = rf"\frac{{1}}{{{count}!}} \sum_{{\pi \in S_{{{count}}}}} {self['P']}_{{\pi}}"
            lines.append(f"{self.projector()} = {mean}{meaning}")
        if value.has(op.SymplecticForm):
            lines.append(
                rf"{self['J']} = \begin{{pmatrix}}0 & {self['I']} \\ -{self['I']} & 0\end{{pmatrix}}"
            )
        return lines

    def _action(self, wiring: op.Wiring) -> str:
        """What a wiring does to a product of basis vectors."""
        cups, caps, through, rows, columns = links_of(wiring)
        plain = columns + len(cups) <= len(_LETTERS)
        given = [_LETTERS[k] if plain else f"a_{{{k + 1}}}" for k in range(columns)]
        summed = [_LETTERS[-len(cups) :][k] if plain else f"x_{{{k + 1}}}" for k in range(len(cups))]
        image = {row: given[column - 1] for column, row in through.items()}
        image |= {row: letter for pair, letter in zip(cups, summed, strict=True) for row in pair}
        parts = [f"{self['delta']}_{{{given[a - 1]}{given[b - 1]}}}" for a, b in caps]
        if cups:
            parts.append(rf"\sum_{{{','.join(summed)}}}")
        if rows:
            parts.append(rf"|{','.join(image[row] for row in sorted(image))}\rangle")
        name = self.wiring(wiring)
        head = rf"{name}\colon\ |{','.join(given)}\rangle \mapsto " if columns else f"{name} = "
        return head + " ".join(parts)

"""Names for the operators that only rejoin tensor factors, and what each does."""

from typing import NamedTuple

from haarwidgets.algebra.operators import Wiring

_LETTERS = "abcefghkpqrsuvwxyz"


class Links(NamedTuple):
    """Pairs of factors, from 1: among the rows, among the columns, and from a column to a row."""

    cups: list[tuple[int, int]]
    caps: list[tuple[int, int]]
    through: dict[int, int]
    rows: int
    columns: int


def links_of(wiring: Wiring) -> Links:
    rows, columns = len(wiring.args[0]), len(wiring.args[1])
    pairs = [(int(a) + 1, int(b) + 1) for a, b in wiring.args[2]]
    cups = [(a, b) for a, b in pairs if b <= rows]
    caps = [(a - rows, b - rows) for a, b in pairs if a > rows]
    return Links(cups, caps, dict(sorted((b - rows, a) for a, b in pairs if a <= rows < b)), rows, columns)


def cycles(images: dict[int, int]) -> str:
    """A permutation in cycle notation, without its fixed points; empty for the identity."""
    text, seen = "", set()
    for start in sorted(images):
        cycle, point = list[int](), start
        while point not in seen:
            seen.add(point)
            cycle, point = [*cycle, point], images[point]
        text += f"({' '.join(map(str, cycle))})" * (len(cycle) > 1)
    return text


def name_latex(wiring: Wiring) -> str:
    cups, caps, through, rows, columns = links_of(wiring)
    if not (cups or caps):
        return r"\mathsf{F}" if rows == 2 else r"\mathsf{P}_{" + cycles(through).replace(" ", r"\,") + "}"
    comma = "," * (max(rows, columns) > 9)
    ket, bra = ("".join(rf"\Omega_{{{a}{comma}{b}}}" for a, b in pairs) for pairs in (cups, caps))
    moved = ",".join(rf"{a}\to {b}" for a, b in through.items() if a != b)
    return rf"|{ket}\rangle" * bool(ket) + rf"\langle {bra}|" * bool(bra) + rf"_{{\,{moved}}}" * bool(moved)


def name_text(wiring: Wiring) -> str:
    cups, caps, through, rows, columns = links_of(wiring)
    if not (cups or caps):
        return "swap" if rows == 2 else f"P{cycles(through)}"
    comma = "," * (max(rows, columns) > 9)
    ket, bra = (" ".join(f"Ω{a}{comma}{b}" for a, b in pairs) for pairs in (cups, caps))
    moved = ", ".join(f"{a}→{b}" for a, b in through.items() if a != b)
    return f"|{ket}⟩" * bool(ket) + f"⟨{bra}|" * bool(bra) + f"[{moved}]" * bool(moved)


def action_latex(wiring: Wiring) -> str:
    """What a wiring does to a product of basis vectors."""
    cups, caps, through, rows, columns = links_of(wiring)
    plain = columns + len(cups) <= len(_LETTERS)
    given = [_LETTERS[k] if plain else f"a_{{{k + 1}}}" for k in range(columns)]
    summed = [_LETTERS[-len(cups) :][k] if plain else f"x_{{{k + 1}}}" for k in range(len(cups))]
    image = {row: given[column - 1] for column, row in through.items()}
    image |= {row: letter for pair, letter in zip(cups, summed, strict=True) for row in pair}
    parts = [rf"\delta_{{{given[a - 1]}{given[b - 1]}}}" for a, b in caps]
    parts += [rf"\sum_{{{','.join(summed)}}}"] * bool(cups)
    parts += [rf"|{','.join(image[row] for row in sorted(image))}\rangle"] * bool(rows)
    name = name_latex(wiring)
    return (rf"{name}\colon\ |{','.join(given)}\rangle \mapsto " if columns else f"{name} = ") + " ".join(
        parts
    )

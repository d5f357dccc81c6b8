"""A product of matrices as a word, in which the rules look for their patterns."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import sympy as sp

from haarwidgets.model import tree
from haarwidgets.model.kinds import Fact
from haarwidgets.model.tree import Node


class Letter(NamedTuple):
    node: Node
    transposed: bool = False
    conjugated: bool = False
    power: sp.Expr = sp.S.One

    def flipped(self, transposed: bool, conjugated: bool) -> "Letter":
        """The letter, transposed or conjugated once more, in the form that its facts make simplest."""
        transposed, conjugated = self.transposed != transposed, self.conjugated != conjugated
        if is_hermitian(self.node):
            transposed, conjugated = transposed != conjugated and not is_real(self.node), False
        return Letter(self.node, transposed, conjugated and not is_real(self.node), self.power)

    def matrix(self) -> Node:
        matrix = tree.Transpose(self.node) if self.transposed else self.node
        return tree.Conjugate(matrix) if self.conjugated else matrix


Word = tuple[Letter, ...]


def is_real(node: Node) -> bool:
    if isinstance(node, tree.Fixed):
        return Fact.REAL in node.kind.facts or bool(node.value and node.value.rational)
    return (
        node.measure.real
        if isinstance(node, tree.Random)
        else isinstance(node, tree.Selector | tree.Basis | tree.Wires)
    )


def is_hermitian(node: Node) -> bool:
    return isinstance(node, tree.Fixed) and Fact.HERMITIAN in node.kind.facts


def keeps_length(letter: Letter, acting_right: bool = True) -> bool:
    """Whether the letter keeps the length of a vector on its right, or else of one on its left."""
    match node := letter.node:
        case tree.Random():
            isometric = node.measure.isometric
        case tree.Fixed():
            isometric = Fact.ISOMETRIC in node.kind.facts
        case _:
            isometric = isinstance(node, tree.Selector | tree.Basis)
    return isometric and (node.shape[0] == node.shape[1] or letter.transposed != acting_right)


def flipped(word: Word, transposed: bool, conjugated: bool) -> Word:
    return tuple(letter.flipped(transposed, conjugated) for letter in (word[::-1] if transposed else word))


def adjoint(word: Word) -> Word:
    return flipped(word, True, True)


def rotations(word: Word) -> Iterator[Word]:
    return (word[k:] + word[:k] for k in range(len(word)))


def is_fixed(word: Word) -> bool:
    return not any(letter.node.random for letter in word)


def matrix_of(word: Word) -> Node:
    return reduce(tree.Product, (letter.matrix() for letter in word))


class Speller:
    """Spells products. Equal basis vectors become one letter."""

    def __init__(self) -> None:
        self._selectors: dict[tuple[object, ...], Node] = {}

    def spell(self, node: Node, scalars: list[Node]) -> Word:
        """The letters of a product. Its scalar factors are added to `scalars`."""
        match node:
            case tree.Product(left, right):
                return self.spell(left, scalars) + self.spell(right, scalars)
            case tree.Kron(factors) if len(matrices := [own for own in factors if not own.scalar]) == 1:
                scalars += [own for own in factors if own.scalar]
                return self.spell(matrices[0], scalars)
            case tree.Transpose(matrix):
                return flipped(self.spell(matrix, scalars), True, False)
            case tree.Conjugate(matrix):
                inner: list[Node] = []
                word = flipped(self.spell(matrix, inner), False, True)
                scalars += map(tree.conjugate, inner)
                return word
            case tree.Inverse(tree.Random() as matrix) if matrix.measure.isometric:
                return adjoint((Letter(matrix),))
            case tree.MatrixPower(matrix, tree.Scalar(power)) if (
                len(word := self.spell(matrix, inner := [])) == 1
            ):
                return (Letter(node),) if inner else (word[0]._replace(power=word[0].power * power),)
            case tree.Block(rows, columns, matrix, first_row, first_column):
                before = self._selector(matrix.rows, rows, first_row)
                after = self._selector(matrix.columns, columns, first_column)
                return flipped(before, True, False) + self.spell(matrix, scalars) + after
            case tree.Selector():
                return self._selector(node.rows, node.columns, node.start)
            case tree.Identity():
                return ()
        return (Letter(node),)

    def _selector(self, rows: tree.Space, columns: tree.Space, start: sp.Expr | None) -> Word:
        if start is None:
            return ()
        node = self._selectors.setdefault((rows, columns, start), tree.Selector(rows, columns, start))
        return (Letter(node),)

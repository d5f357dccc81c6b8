"""The named operators of the language: permutations of tensor factors, cups, J, and the qubit gates."""

import math
import re
from collections.abc import Sequence
from itertools import permutations

import numpy as np
import sympy as sp

from haarwidgets.errors import HaarError, Reading
from haarwidgets.inputs.matrix_value import Expressions
from haarwidgets.limits import check_limit
from haarwidgets.model import tree
from haarwidgets.model.checking.calls import Arguments
from haarwidgets.model.tree import Node, Space
from haarwidgets.syntax.edits import edited

_QUBIT = (sp.Integer(2),)
_PAULI = {"I": [[1, 0], [0, 1]], "X": [[0, 1], [1, 0]], "Y": [[0, -sp.I], [sp.I, 0]], "Z": [[1, 0], [0, -1]]}


def identity(call: Arguments) -> Node:
    return tree.Identity(space := call.size(), space)


def swap(call: Arguments) -> Node:
    if not call.checker.indexing.is_constant(call.written[0]):
        word = call.span[0], call.span[0] + len("swap")
        reading = Reading("the swap, times this", edited(call.checker.text, (word, "swap(d)")))
        message = "The brackets after swap hold its size. Write swap(d) (…) for a product."
        raise HaarError(message, call.span, (reading,))
    half = len(space := call.size())
    return tree.permutation(space * 2, (*range(half, 2 * half), *range(half)))


def permutation(call: Arguments) -> Node:
    """The cycle (1 2 3) moves the first factor to the second place."""
    space = call.size()
    images = list(range(len(space)))
    for cycle in _groups_of_factors(call, space):
        for factor, image in zip(cycle, [*cycle[1:], cycle[0]], strict=True):
            images[factor] = image
    return tree.permutation(space, tuple(images))


def cup(call: Arguments) -> Node:
    """Σ |k k⟩, alone or on some pairs of factors. The other factors pass through."""
    space = call.size()
    if len(call.written) == 1:
        return tree.Wires(space * 2, (), tuple((k, len(space) + k) for k in range(len(space))))
    groups = _groups_of_factors(call, space)
    if any(len(pair) != 2 or space[pair[0]] != space[pair[1]] for pair in groups):
        raise HaarError(
            f"{call.function.name} joins factors of one size in pairs, as in (1 2)(3 4).", call.span
        )
    passing = [k for k in range(len(space)) if not any(k in pair for pair in groups)]
    pairs = [(min(pair), max(pair)) for pair in groups] + [(k, len(space) + j) for j, k in enumerate(passing)]
    return tree.Wires(space, tuple(space[k] for k in passing), tuple(pairs))


def _groups_of_factors(call: Arguments, space: Space) -> list[list[int]]:
    """The numbers in a second argument such as (1 3)(2 4), from 0."""
    written = call.text(1)
    groups = [[int(k) - 1 for k in group.split()] for group in re.findall(r"\(([0-9 ]{1,200})\)", written)]
    named = [k for group in groups for k in group]
    if not re.fullmatch(r"(\s*\(( *[0-9]{1,3})+ *\))+", written) or len(set(named)) < len(named):
        raise HaarError("Name each tensor factor at most once, in brackets such as (1 3)(2 4).", call.span)
    if not all(0 <= k < len(space) for k in named):
        remedy = f"Write the size as a product, such as d^{max(named) + 1}."
        raise HaarError(f"This size has the tensor factors 1 to {len(space)}. {remedy}", call.span)
    return groups


def symmetric_projector(call: Arguments) -> Node:
    space = call.size()
    if len(set(space)) > 1:
        raise HaarError("psym needs tensor factors of one size, as in psym(d^3).", call.span)
    count = math.factorial(len(space))
    check_limit("terms", count, "This is a sum of {} permutations", "Use fewer factors.", call.span, 1 / 10)
    terms = tuple(tree.permutation(space, images) for images in permutations(range(len(space))))
    return tree.mean(terms)


def symplectic_form(call: Arguments) -> Node:
    if not call.checker.names.conditions.whole(tree.total(space := call.size()) / 2):
        raise HaarError("jform needs an even size.", call.span)
    return tree.Form(space, space)


def kronecker_delta(call: Arguments) -> Node:
    return call.checker.indexing.delta(call.written, call.span)


def _gate(entries: Sequence[Sequence[object]], qubits: int = 1) -> Node:
    matrix = np.array(sp.Matrix(entries).tolist(), dtype=object)
    return tree.Fixed(_QUBIT * qubits, _QUBIT * qubits, "", Expressions.of(matrix))


def pauli_string(call: Arguments) -> Node:
    letters = re.sub(r"[\s⊗]", "", call.text())
    if not re.fullmatch("[IXYZ]+", letters):
        raise HaarError("pauli takes a letter I, X, Y or Z for each qubit, as in pauli(XZ).", call.span)
    gates = {letter: _gate(_PAULI[letter]) for letter in set(letters)}
    return call.checker.do.kron([gates[letter] for letter in letters], call.span)


def hadamard(call: Arguments) -> Node:
    root = 1 / sp.sqrt(2)
    return _gate([[root, root], [root, -root]])


def cnot(call: Arguments) -> Node:
    return _gate([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]], qubits=2)

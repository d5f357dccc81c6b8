"""Guess from the tree alone how much work it is to expand it into entries."""

import math
from functools import cache
from typing import NamedTuple

from haarwidgets.model import tree
from haarwidgets.model.tree import Node, Space, total

_HUGE = 1e30
_IRRATIONAL_TERMS = 2
"""In a number such as √2 + i."""
_PER_ENTRY, _PER_TERM, _PER_MONOMIAL = 8, 1.5, 30


class _Guess(NamedTuple):
    """For one entry of a node."""

    terms: float
    degree: float
    leaves: frozenset[tuple[Node, bool]]
    """The symbolic matrices that it is made of, and whether conjugated."""
    work: float
    """With nothing shared between entries."""


def entry_work(root: Node) -> float:
    """Steps to expand and integrate `root` entry by entry; infinite where a sum runs over a symbolic size."""
    guesses: dict[Node, _Guess] = {}
    sizes: dict[Node, float] = {}
    shared, size_of = 0.0, cache(_size)
    for node in root.walk():
        sizes[node] = size_of(node.rows + node.columns)
        below = [guesses[child] for child in node.children]
        terms, degree, uses, own = _combine(node, below)
        if uses == math.inf:
            return math.inf
        leaves = frozenset().union(*(guess.leaves for guess in below))
        if isinstance(node, tree.Conjugate):
            leaves = frozenset((leaf, not conjugated) for leaf, conjugated in leaves)
        if degree and not below:
            leaves = frozenset({(node, False)})
        if degree:
            variables = sum(sizes[leaf] for leaf, _ in leaves)
            terms = min(terms, _multisets(variables + 1, degree))
        elif below:
            terms = max(guess.terms for guess in below)
        if node is root and isinstance(node, tree.Kron) and node.scalar:
            own = terms = own**0.6  # Of the last product, only the terms whose phases cancel are formed.
        own = _PER_ENTRY + (_PER_TERM + degree / 8) * own
        work = own + uses * sum(guess.work for guess in below)
        guesses[node] = _Guess(min(terms, _HUGE), degree, leaves, work)
        shared += own * sizes[node]
    entries, guess = sizes[root], guesses[root]
    return min(shared, entries * guess.work) + entries * guess.terms**0.8 * _PER_MONOMIAL


def _size(space: Space) -> float:
    size = total(space)
    return float(min(int(size), _HUGE)) if size.is_number else math.inf


def _multisets(kinds: float, count: float) -> float:
    if kinds >= 1e9:
        return _HUGE
    return math.exp(min(math.lgamma(kinds + count) - math.lgamma(count + 1) - math.lgamma(kinds), 69))


def _combine(node: Node, below: list[_Guess]) -> tuple[float, float, float, float]:
    """Terms and degree of an entry, the entries of each child that it uses, and the terms that it forms."""
    product = math.prod(guess.terms for guess in below)
    degrees = [guess.degree for guess in below]
    match node:
        case tree.Random():
            return 1, 1, 0, 1
        case tree.Fixed():
            if node.value is None or not node.value.numeric:
                return 1, 1, 0, 1
            return 1 if node.value.floats or node.value.rational else _IRRATIONAL_TERMS, 0, 0, 1
        case tree.Product():
            inner = _size(node.children[0].columns)
            return product * inner, sum(degrees), inner, product * inner * (1 if any(degrees) else 2)
        case tree.Kron():
            return min(product, _HUGE), sum(degrees), 1, min(product, _HUGE)
        case tree.Trace():
            inner = _size(node.traced)
            return product * inner, degrees[0], inner, product * inner
        case tree.Power():
            count = abs(node.exponent)
            terms = _multisets(product, count)
            return terms, degrees[0] * count, 1, terms * product * max(1, count / (product + 1))
        case tree.Apply(function="det" | "inv"):
            size = _size(node.children[0].rows)
            if not degrees[0]:  # By elimination, once for all the entries.
                return 1, 0, size**2, (40 + size**2 / 100) * (size**2 if node.scalar else 3)
            terms = math.exp(min(math.lgamma(size + 1) + size * math.log(product), 69))
            return terms, degrees[0] * size, size**2, terms * (1 if node.random else 50)
        case tree.Sum():
            terms = sum(guess.terms for guess in below)
            return terms, max(degrees), 1, terms
    return max((guess.terms for guess in below), default=1), max(degrees, default=0), 1, 1

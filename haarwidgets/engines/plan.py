"""The only cost model: which exact engine goes first, and what is hopeless by a simple count.

The estimate is rough, and only chooses. The counts are lower bounds, and only they refuse. All other work is
begun, and stopped by the deadline if it must be.
"""

import math
from collections import Counter
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from haarwidgets.combinatorics.partitions import count_partitions
from haarwidgets.engines.diagrams.boxes import RandomBox
from haarwidgets.engines.diagrams.linking import count_linkings, degrees
from haarwidgets.engines.diagrams.network import Graph, InternTable
from haarwidgets.limits import LESS_WORK, check_limit
from haarwidgets.measures.finite import FiniteGroup
from haarwidgets.measures.measure import COLUMN, ROW
from haarwidgets.model import tree
from haarwidgets.model.copies import with_sums_written_out
from haarwidgets.model.kinds import Fact
from haarwidgets.model.polynomial import extent_of
from haarwidgets.model.problem import Problem
from haarwidgets.model.tree import Node, Space, total

_STEPS_PER_SECOND = 1_000_000
_INSTANT = 0.01
"""Seconds for which the other engine is not even considered."""
_PATIENCE = 30
"""Seconds that the diagrams get where only they keep products of symbolic matrices in one piece."""
_BRIEFLY = 0.3
"""Seconds that they get first where the estimate says little."""
_LONG_SUM = 7
"""The size past which a product of given matrices is better left to FLINT, which the diagrams use."""
_RULES_FROM = 10
_MOST_WRITTEN_OUT = 20_000
_MOST_ELEMENTS, _MOST_BESIDE_SYMBOLS = 70_000, 1000
"""The elements of finite groups that are listed: beside numbers only, and beside symbolic matrices."""
_HUGE = 1e30


class Engine(Enum):
    ENTRIES = "entries"
    ELEMENTS = "elements"
    DIAGRAMS = "diagrams"


class Attempt(NamedTuple):
    engine: Engine
    seconds: float | None = None
    """The time after which the next engine takes over."""


def tries_rules(root: Node) -> bool:
    """Whether a polynomial is offered to the character engine. At a low degree the others show more."""
    sums = any(node.random and isinstance(node, _SUMMING) for node in root.walk())
    return sums and extent_of(root).degree >= _RULES_FROM


def attempts(problem: Problem, root: Node) -> list[Attempt]:
    """The engines to try on a polynomial, in order.

    Numbered entries go by entries. All else goes by diagrams, for as long as the entries would take.
    """
    seconds = seconds_by_entries(root)
    symbolic: set[Node] = set(problem.matrices.values())
    random_product = long_product = False
    for node in root.walk():
        if not isinstance(node, tree.Block) and symbolic.intersection(node.children):
            symbolic.add(node)
        if isinstance(node, _SUMMING):
            inner = total(node.children[0].columns)
            random_product |= bool(node.random)
            long_product |= not node.random and inner.is_number and bool(inner > _LONG_SUM)
    if seconds == math.inf:
        return [Attempt(Engine.DIAGRAMS), Attempt(Engine.ENTRIES)]
    listed = [Attempt(Engine.ELEMENTS)] if listed_groups(problem, root) else []
    if listed or any(node.measure.diagonal for node in problem.random.values()):
        # The estimate does not know how few values, or how few entries, these matrices have.
        first = Attempt(Engine.DIAGRAMS, _PATIENCE if symbolic else _BRIEFLY)
        return [first, *listed, Attempt(Engine.ENTRIES), Attempt(Engine.DIAGRAMS)]
    if root in symbolic or any(
        isinstance(node, _SUMMING) and not isinstance(node, _WHOLE) for node in symbolic
    ):
        return [Attempt(Engine.DIAGRAMS, max(seconds, _PATIENCE)), Attempt(Engine.ENTRIES)]
    if seconds < _INSTANT or (not long_product and (problem.sizes or (root.scalar and not random_product))):
        return [Attempt(Engine.ENTRIES), Attempt(Engine.DIAGRAMS)]
    return [Attempt(Engine.DIAGRAMS, seconds), Attempt(Engine.ENTRIES), Attempt(Engine.DIAGRAMS)]


def listed_groups(problem: Problem, root: Node) -> list[tree.Random]:
    """The objects from finite groups whose elements are few enough to go through, in all combinations."""
    room: float = 0 if problem.sizes else _MOST_BESIDE_SYMBOLS if problem.matrices else _MOST_ELEMENTS
    listed = []
    for node in root.walk() if room else ():
        if (
            isinstance(node, tree.Random)
            and isinstance(node.measure, FiniteGroup)
            and (count := node.measure.count(int(total(node.rows)))) <= room
        ):
            listed.append(node)
            room /= count
    return listed


_WHOLE = tree.Determinant | tree.Inverse
_SUMMING = tree.Product | tree.Trace | tree.PartialTrace | tree.IndexSum | _WHOLE


# The estimate


class _Guess(NamedTuple):
    """For one entry of a node."""

    terms: float
    degree: float
    leaves: frozenset[tuple[Node, bool]]
    """The symbolic matrices that it is made of, and whether conjugated."""
    steps: float
    """With nothing shared between entries."""


def seconds_by_entries(root: Node) -> float:
    """Roughly the time to integrate entry by entry; infinite where a sum runs over a symbolic size."""
    sums = [_size(node.space) for node in root.walk() if isinstance(node, tree.IndexSum)]
    if sums and math.prod(sums) * root.length > _MOST_WRITTEN_OUT:
        return math.inf
    root = with_sums_written_out(root)
    guesses: dict[Node, _Guess] = {}
    shared = 0.0
    for node in root.walk():
        below = [guesses[child] for child in node.children]
        terms, degree, uses, formed = _from_children(node, below)
        if uses == math.inf:
            return math.inf
        leaves = frozenset().union(*(guess.leaves for guess in below))
        if isinstance(node, tree.Conjugate):
            leaves = frozenset((leaf, not conjugated) for leaf, conjugated in leaves)
        if degree:
            leaves = leaves or frozenset({(node, False)})
            terms = min(terms, _multisets(1 + sum(_entries(leaf) for leaf, _ in leaves), degree))
        elif below:
            terms = max(guess.terms for guess in below)
        if node is root and isinstance(node, tree.Kron) and node.scalar:
            formed = terms = (
                formed**0.6
            )  # Of the last product, only the terms whose phases cancel are formed.
        own = 8 + (1.5 + degree / 8) * formed
        guesses[node] = _Guess(min(terms, _HUGE), degree, leaves, own + uses * sum(g.steps for g in below))
        shared += own * _entries(node)
    entries, guess = _entries(root), guesses[root]
    return (min(shared, entries * guess.steps) + 30 * entries * guess.terms**0.8) / _STEPS_PER_SECOND


def _from_children(node: Node, below: list[_Guess]) -> tuple[float, float, float, float]:
    """Terms and degree of an entry, the entries of each child that it uses, and the terms that it forms."""
    product = min(math.prod(guess.terms for guess in below), _HUGE)
    degree = sum(guess.degree for guess in below)
    match node:
        case tree.Fixed() if node.value is not None and node.value.numeric:
            return 1 if node.value.floats or node.value.rational else 2, 0, 0, 1
        case tree.Random() | tree.Fixed():
            return 1, 1, 0, 1
        case tree.Kron():
            return product, degree, 1, product
        case tree.Product() | tree.Trace():
            inner = _size(node.children[0].columns)
            return product * inner, degree, inner, product * inner
        case tree.PartialTrace():
            inner = _size(tuple(node.space[k] for k in node.traced))
            return product * inner, degree, inner, product * inner
        case tree.Power():
            count = abs(node.exponent)
            terms = _multisets(product, count)
            return terms, degree * count, 1, terms * product * max(1, count / (product + 1))
        case tree.Determinant() | tree.Inverse():
            size = _size(node.matrix.rows)
            if not degree:  # By elimination, once for all the entries.
                return 1, 0, size**2, (40 + size**2 / 100) * (size**2 if node.scalar else 3)
            terms = math.exp(min(math.lgamma(size + 1) + size * math.log(product), 69))
            return terms, degree * size, size**2, terms
    terms = sum(guess.terms for guess in below) if isinstance(node, tree.Sum) else product
    return terms, max((guess.degree for guess in below), default=0), 1, terms


def _size(space: Space) -> float:
    return math.prod(float(min(int(size), _HUGE)) if size.is_number else math.inf for size in space)


def _entries(node: Node) -> float:
    return _size(node.rows + node.columns)


def _multisets(kinds: float, count: float) -> float:
    if kinds >= 1e9:
        return _HUGE
    return math.exp(min(math.lgamma(kinds + count) - math.lgamma(count + 1) - math.lgamma(kinds), 69))


# The counts


def check_words(root: Node) -> None:
    """Refuse a product of sums of matrices that gives too many different words, such as (A + B + C)^40."""
    words: dict[Node, float] = {}
    letters: dict[Node, frozenset[Node]] = {}
    for node in root.walk():
        letters[node] = frozenset().union(*(letters[child] for child in node.children))
        words[node] = max((words[child] for child in node.children), default=1)
        match node:
            case tree.Random() | tree.Fixed() if not _has_relations(node):
                letters[node] = frozenset([node])
            case tree.Kron() if sum(not factor.scalar for factor in node.factors) > 1:
                letters[node] = frozenset()  # Matrices on different tensor factors commute.
            case tree.Product():
                words[node] = min(words[node.left] * words[node.right], _HUGE)
            case tree.Sum():
                words[node] = max(words[node], len({letters[term] for term in node.terms} - {frozenset()}))
            case Node(scalar=True):
                letters[node] = frozenset()
        check_limit("work", words[node], "Multiplied out, the integrand has at least {} products", LESS_WORK)
        if node.scalar:
            words[node], letters[node] = 1, frozenset()


def _has_relations(node: Node) -> bool:
    return isinstance(node, tree.Fixed) and bool(node.kind.facts & {Fact.IDEMPOTENT, Fact.INVOLUTIVE})


def check_determinants(root: Node) -> None:
    """Refuse to write out the n! terms of a determinant whose entries are all different symbols."""
    general: set[Node] = set()
    for node in root.walk():
        symbolic = isinstance(node, tree.Random) or (isinstance(node, tree.Fixed) and node.value is None)
        if symbolic or (not node.scalar and general.intersection(node.children)):
            general.add(node)
        if isinstance(node, _WHOLE) and node.matrix in general:
            terms = math.factorial(min(int(node.matrix.shape[0]), 170))
            check_limit("work", terms, "This determinant has {} terms", LESS_WORK, node.span, times=1 / 100)


def check_linkings(table: InternTable, pieces: Sequence[int]) -> None:
    """Refuse a diagram whose linkings give too many different outcomes.

    Ends with the same neighbours may be exchanged, so the linkings are counted up to those exchanges. However
    alike they are, n ends meet a product of traces for each partition of n.
    """
    counts = degrees(table, pieces)
    if sum(map(sum, counts.values())) <= _FEW_FACTORS:
        return
    graph, alike = Graph(table, *pieces), Counter[object]()
    for place in graph.places():
        if isinstance(box := graph.box(place), RandomBox):
            for side in (ROW, COLUMN):
                ports = [graph.links[port] for port in graph.side(place, side)]
                neighbours = tuple(
                    (graph.numbers[graph.owners[p]], p - graph.starts[graph.owners[p]]) for p in ports
                )
                alike[box, side, neighbours] += bool(ports)
    outcomes = count_linkings(table, pieces) // math.prod(map(math.factorial, alike.values()))
    outcomes = max([outcomes, *(count_partitions(sum(degree)) for degree in counts.values())])
    check_limit("work", outcomes, "The Weingarten sum has at least {} different terms", LESS_WORK)


_FEW_FACTORS = 8

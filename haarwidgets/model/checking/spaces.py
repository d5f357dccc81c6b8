"""Infer the sizes and tensor factors that the text leaves open."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate, takewhile
from operator import mul

import sympy as sp

from haarwidgets.errors import HaarError
from haarwidgets.limits import check_limit, checkpoint, limits
from haarwidgets.model.tree import Node, Space, total

ErrorFactory = Callable[[], HaarError]

DIGIT = "digit"
"""The owner of the factors of |01⟩. Where nothing else decides, they are all of one size."""


@dataclass(eq=False)
class Unknown:
    """One or more tensor factors that a matrix takes from its place."""

    owner: str
    size: sp.Expr | None = None
    """Their product, where a bound value gives it."""
    misfit: ErrorFactory | None = None
    """The error for a place that needs another size."""
    value: Space | None = None


@dataclass(eq=False)
class _Equation:
    left: Space
    right: Space
    misfit: ErrorFactory
    factorwise: bool = True
    """False if only the products must agree."""


class SizeFollows(Exception):
    """The text decides a size that was left symbolic. Read it again with that size bound."""

    def __init__(self, symbol: sp.Symbol, value: int) -> None:
        self.symbol, self.value = symbol, value


def resolved(space: Space) -> Space:
    """`space` with all that is known so far put in."""
    if not space:
        return space
    stack, factors = list(reversed(space)), []
    while stack:
        factor = stack.pop()
        if isinstance(factor, Unknown) and factor.value is not None:
            while len(factor.value) == 1 and (further := getattr(factor.value[0], "value", None)) is not None:
                factor.value = further  # A chain of equal unknowns is walked only once.
            stack += reversed(factor.value)
        else:
            factors.append(factor)
            if len(factors) > limits.degree:
                check_limit(
                    "degree", len(factors), "A matrix has {} tensor factors", "Lower the tensor power."
                )
    return tuple(factors)


def known_size(space: Space) -> sp.Expr | None:
    """The size of `space`, if it is known by now."""
    return _product(resolved(space))


def with_sizes_resolved(roots: Iterable[Node]) -> dict[Node, Node]:
    """For each node of these trees, the same with no `Unknown` left."""
    new: dict[Node, Node] = {}
    for root in roots:
        for node in root.walk() if root not in new else ():
            if node not in new:
                spaces = {
                    name: resolved(getattr(node, name)) for name in node.given_fields if name in _SPACES
                }
                new[node] = node.with_children(new.__getitem__, **spaces)
    return new


_SPACES = ("rows", "columns", "space")


def described(space: Space) -> str:
    """A size for a message."""
    sizes = [(f.size or sp.Symbol("n")) if isinstance(f, Unknown) else f for f in resolved(space)]
    size = total(tuple(sizes))
    return str(size).replace("**", "^").join("()" if size.is_Add else ("", ""))


def factors_of(size: sp.Expr) -> Space:
    """The tensor factors that a SymPy size names: d² has two."""
    powers = (factor.as_base_exp() for factor in size.as_ordered_factors())
    whole = size.as_coeff_Mul()[0].is_Integer
    return tuple(base for base, exponent in powers for _ in range(exponent)) if whole else (size,)


@dataclass
class Spaces:
    """Equations between lists of factors. What they leave open is square, and of the default size."""

    default: Callable[[], Space]
    undecided: bool = False
    """Whether some matrix was not sized by its place."""
    waiting: list[Callable[[bool], bool]] = field(default_factory=list)
    """Steps that need factors to be known. Each returns whether it is done; True asks it to decide now."""
    _unknowns: list[Unknown] = field(default_factory=list)
    _equations: list[_Equation] = field(default_factory=list)
    _squares: list[tuple[Unknown, Unknown]] = field(default_factory=list)

    def unknown(self, owner: str, size: sp.Expr | None = None, misfit: ErrorFactory | None = None) -> Space:
        self._unknowns.append(Unknown(owner, size, misfit))
        return (self._unknowns[-1],)

    def prefer_square(self, rows: Space, columns: Space) -> None:
        self._squares.append((rows[0], columns[0]))

    def equate(self, left: Space, right: Space, misfit: ErrorFactory, factorwise: bool = True) -> None:
        equation = _Equation(left, right, misfit, factorwise)
        if (left or right) and not self._reduce(equation):
            self._equations.append(equation)

    def solve(self) -> None:
        """Apply the surest rule that still makes progress, until all is known."""
        while any(self._rules()):
            checkpoint()

    def _rules(self) -> Iterator[bool]:
        pending, self._equations = self._equations, []
        left = [equation for equation in pending if not self._reduce(equation)]
        self._equations += left
        yield len(left) < len(pending)
        yield self._run_waiting(decide=False)
        yield any(self._split(equation) or self._divide(equation) for equation in list(self._equations))
        yield self._square(constrained=False)
        yield self._run_waiting(decide=True)
        self._unknowns = [unknown for unknown in self._unknowns if unknown.value is None]
        self.undecided |= bool(self._unknowns)
        yield self._fill([u for u in self._unknowns if u.owner == "I" and u.size is None])
        yield self._square(constrained=True)
        yield self._fill([unknown for unknown in self._unknowns if unknown.size is not None])
        yield self._fill(self._unknowns)

    def _assign(self, unknown: Unknown, space: Space) -> None:
        unknown.value = space
        if unknown.size is not None and unknown.misfit:
            self.equate(space, (unknown.size,), unknown.misfit, factorwise=False)

    def _fill(self, unknowns: list[Unknown]) -> bool:
        for unknown in unknowns:
            if unknown.value is None:
                self._assign(unknown, self.default() if unknown.size is None else factors_of(unknown.size))
        return bool(unknowns)

    def _reduce(self, equation: _Equation) -> bool:
        """Settle an equation if that takes no choice."""
        left, right = resolved(equation.left), resolved(equation.right)
        if not any(isinstance(factor, Unknown) for factor in left + right):
            _compare(left, right, equation.misfit)
            return True
        if not (left and right):
            raise equation.misfit()
        if not equation.factorwise or left == right:
            return left == right
        for end in (0, -1):
            while min(len(left), len(right)) > 1 and left[end] == right[end]:
                left, right = (side[:-1] if end else side[1:] for side in (left, right))
        equation.left, equation.right = left, right
        for one, other in sorted(
            [(left, right), (right, left)], key=lambda pair: _size(pair[0][0]) is not None
        ):
            if len(one) == 1 and isinstance(one[0], Unknown) and one[0] not in other:
                self._assign(one[0], other)
                return True
        return False

    def _split(self, equation: _Equation) -> bool:
        """Match factor by factor, or a factor of known size with as many as make up that size."""
        left, right = resolved(equation.left), resolved(equation.right)
        if not equation.factorwise or min(len(left), len(right)) < 2:
            return False
        pairs = [(_size(a), _size(b)) for a, b in zip(left, right, strict=False)]
        clash = any(
            a is not None and b is not None and a != b and a.is_number == b.is_number for a, b in pairs
        )
        cuts = [(1, 1)] if len(left) == len(right) and not clash else []
        if not cuts:
            from_the_end = _equal_heads(left[::-1], right[::-1])
            cuts = _equal_heads(left, right) + [(len(left) - i, len(right) - j) for i, j in from_the_end]
        if cuts:
            i, j = min(cuts)
            self._equations.remove(equation)
            self.equate(left[:i], right[:j], equation.misfit)
            self.equate(left[i:], right[j:], equation.misfit)
        return bool(cuts)

    def _divide(self, equation: _Equation) -> bool:
        """Where one size is missing from an equation, it is a quotient."""
        for one, other in ((equation.left, equation.right), (equation.right, equation.left)):
            missing = [factor for factor in resolved(one) if _size(factor) is None]
            whole = _product(resolved(other))
            alike = len(set(missing)) == 1 or {factor.owner for factor in missing} == {DIGIT}
            if alike and whole is not None:
                rest = total(tuple(_size(factor) or 1 for factor in resolved(one)))
                size = sp.root(whole / rest, len(missing))
                # A factor that fits only as 1×1 was not meant, unless every size is 1.
                fits = size.is_Integer and (size > 1 or whole == 1)
                if fits or (size.free_symbols and size.is_polynomial()):
                    for factor in missing:
                        factor.size, factor.misfit = size, equation.misfit
                    return True
        return False

    def _square(self, constrained: bool) -> bool:
        busy = {factor for e in self._equations if e.factorwise for factor in resolved(e.left + e.right)}
        progress = False
        for pair in self._squares:
            sides = [resolved((side,)) for side in pair]
            for one, other in (sides, sides[::-1]):
                free = (
                    len(one) == 1
                    and isinstance(one[0], Unknown)
                    and one[0].value is None
                    and one[0] not in other
                )
                fits = free and (one[0].size is None or pair[0].size == pair[1].size == one[0].size)
                if fits and (constrained or one[0] not in busy):
                    self._assign(one[0], other)
                    progress = True
                    break
        return progress

    def _run_waiting(self, decide: bool) -> bool:
        for step in self.waiting:
            if step(decide):
                self.waiting.remove(step)
                return True
        return False


def _size(factor: sp.Expr | Unknown) -> sp.Expr | None:
    return factor.size if isinstance(factor, Unknown) else factor


def _equal_heads(left: Space, right: Space) -> list[tuple[int, int]]:
    """The numbers of first factors, short of all, whose sizes are known and make the same product."""
    ours, theirs = (
        list(enumerate(accumulate(takewhile(lambda size: size is not None, map(_size, side[:-1])), mul), 1))
        for side in (left, right)
    )
    places = defaultdict(list)
    for j, product in theirs:
        places[product].append(j)
    return [(i, j) for i, product in ours for j in places[product]]


def _product(space: Space) -> sp.Expr | None:
    sizes = tuple(map(_size, space))
    return None if any(size is None for size in sizes) else total(sizes)


def _compare(left: Space, right: Space, misfit: ErrorFactory) -> None:
    """Two known sizes must be equal. A number on one side may decide a symbol on the other."""
    if left != right and total(left) != total(right):
        _reconcile(left, right, misfit)


def _reconcile(left: Space, right: Space, misfit: ErrorFactory) -> None:
    if sp.expand(total(left) - total(right)) == 0:
        return
    rests = [tuple((Counter(a) - Counter(b)).elements()) for a, b in ((left, right), (right, left))]
    difference = total(rests[0]) - total(rests[1])
    if all(rests) and any(total(rest).is_number for rest in rests) and len(difference.free_symbols) == 1:
        roots = [root for root in sp.Poly(difference).ground_roots() if root.is_Integer and root > 0]
        if len(roots) == 1:
            raise SizeFollows(difference.free_symbols.pop(), int(roots[0]))
    raise misfit()

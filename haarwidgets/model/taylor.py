"""Expand a checked tree in powers of a parameter. A series is a tree for each power that occurs."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, reduce

import sympy as sp

from haarwidgets.algebra.guards import is_finite
from haarwidgets.errors import HaarError
from haarwidgets.inputs.matrix_value import Expressions
from haarwidgets.inputs.substitution import substituted
from haarwidgets.limits import checkpoint
from haarwidgets.model import tree
from haarwidgets.model.matrix_functions import POWER
from haarwidgets.model.tree import Node, Scalar

Series = Mapping[int, Node]

_LINEAR = (
    tree.Conjugate | tree.Transpose | tree.Vec | tree.Trace | tree.PartialTrace | tree.PartialTranspose
    | tree.Block | tree.IndexSum | tree.Average
)  # fmt: skip


def with_series_expanded(root: Node) -> Node:
    """The tree with a polynomial in the place of each `taylor`."""

    def expanded(node: Node) -> Node:
        if not isinstance(node, tree.Taylor):
            return node
        series = _Expander(node).series(node.matrix)
        return _sum([_scaled(node.symbol**k, term) for k, term in sorted(series.items())] or [_zero(node)])

    return tree.rebuilt(root, expanded)


def with_value(root: Node, symbol: sp.Symbol, value: sp.Expr) -> Node:
    """The tree with a value for a parameter."""

    def put_in(entry: sp.Expr) -> sp.Expr:
        if not is_finite(result := substituted(entry, {symbol: value})):
            raise HaarError(f"With {symbol} = {value}, {entry} is not finite. Change the value.")
        return result

    return tree.rebuilt(root, lambda node: _mapped(node, put_in) if _holds(node, symbol) else node)


def _holds(leaf: Node, symbol: sp.Symbol) -> bool:
    if isinstance(leaf, tree.Fixed) and isinstance(leaf.value, Expressions):
        return symbol in leaf.value.symbols
    return isinstance(leaf, Scalar) and leaf.value.has(symbol)


def _mapped(leaf: Node, change: Callable[[sp.Expr], sp.Expr]) -> Node:
    if isinstance(leaf, Scalar):
        return Scalar(change(leaf.value))
    assert isinstance(leaf, tree.Fixed) and isinstance(leaf.value, Expressions)
    return tree.Fixed(leaf.rows, leaf.columns, "", leaf.value.mapped(change))


class _Expander:
    def __init__(self, call: tree.Taylor) -> None:
        self.t, self.order, self.span = call.symbol, call.order, call.span
        self.series: Callable[[Node], Series] = cache(self._series)
        self._varying = tree.holders(call.matrix, lambda node: _holds(node, self.t))

    def _series(self, node: Node) -> Series:
        checkpoint()
        series = self.series
        match node:
            case _ if node not in self._varying:
                return {0: node}
            case Scalar() | tree.Fixed():
                leaves = {
                    k: _mapped(node, self._coefficient(self.t, sp.S.Zero, k)) for k in range(self.order + 1)
                }
                return {k: leaf for k, leaf in leaves.items() if not _is_zero(leaf)}
            case tree.Sum():
                return _added(map(series, node.terms))
            case tree.Product() | tree.Kron():
                join = tree.Product if isinstance(node, tree.Product) else _kron
                return reduce(lambda a, b: self._times(a, b, join), map(series, node.children))
            case tree.Literal():
                entries = list(map(series, node.entries))
                rows = {
                    k: tuple(own.get(k, Scalar(sp.S.Zero)) for own in entries) for k in set().union(*entries)
                }
                return {k: replace(node, entries=own) for k, own in rows.items()}
            case tree.Power(tree.Norm(matrix), count):
                return self._power(self._squared_norm(matrix), sp.Rational(count, 2))
            case tree.Norm(matrix):
                return self._power(self._squared_norm(matrix), sp.S.Half)
            case tree.Power(base, count):
                return self._power(series(base), sp.Integer(count))
            case tree.GeneralPower(base, Scalar(exponent) as power) if power not in self._varying:
                return self._power(series(base), exponent)
            case tree.Inverse(matrix):
                inverse, rest = self._over_start(matrix)
                return self._times(self._composed(rest, lambda k: Scalar(sp.Integer(-1) ** k), node), inverse)
            case tree.Determinant(matrix):
                return self._determinant(node)
            case tree.Apply(arguments=(argument,)) if node.function.exact:
                return self._applied(node, argument, node.function.exact)
            case tree.Apply(arguments=(argument, Scalar(exponent))) if node.function is POWER:
                return self._applied(node, argument, lambda x: x**exponent)
            case _ if isinstance(node, _LINEAR):
                return {k: _linear(node, term) for k, term in series(node.children[0]).items()}
        raise self._refusal()

    def _refusal(self) -> HaarError:
        return HaarError(f"No expansion of this in powers of {self.t} was found at {self.t} = 0.", self.span)

    def _coefficient(self, x: sp.Symbol, start: sp.Expr, k: int) -> Callable[[sp.Expr], sp.Expr]:
        def coefficient(value: sp.Expr) -> sp.Expr:
            found = value.diff(x, k).subs(x, start) / math.factorial(k)
            if not is_finite(found) or any(own.has(x) for own in value.atoms(sp.Abs, sp.arg)):
                raise self._refusal()
            return found

        return coefficient

    def _times(self, a: Series, b: Series, join: Callable[[Node, Node], Node] | None = None) -> Series:
        pairs = ((j + k, x, y) for j, x in a.items() for k, y in b.items() if j + k <= self.order)
        return _added({k: (join or _multiplied)(x, y)} for k, x, y in pairs)

    def _composed(self, change: Series, coefficient: Callable[[int], Node], like: Node) -> Series:
        """Σₖ coefficient(k) · change^k, where `change` has no constant term."""
        one = Scalar(sp.S.One) if like.scalar else tree.Identity(like.rows, like.rows)
        power: Series = {0: one}
        terms: list[Series] = []
        while power:
            factor = coefficient(len(terms))
            terms.append({k: _kron(factor, term) for k, term in power.items() if not _is_zero(factor)})
            power = self._times(power, change) if len(terms) > 1 else change
        return _added(terms)

    def _power(self, base: Series, exponent: sp.Expr) -> Series:
        start, change = _split(base)
        if exponent.is_Integer and exponent >= 0 and _is_zero(start):
            return reduce(self._times, [change] * min(int(exponent), self.order + 1))
        if _is_zero(start):
            raise self._refusal()

        def coefficient(k: int) -> Node:
            factor = sp.expand_func(sp.binomial(exponent, k))
            return Scalar(factor) if factor == 0 else _scaled(factor, _raised(start, exponent - k))

        return self._composed(change, coefficient, start)

    def _squared_norm(self, matrix: Node) -> Series:
        series = self.series(matrix)
        product = self._times({k: tree.adjoint(term) for k, term in series.items()}, series)
        return {k: tree.trace(term) for k, term in product.items()}

    def _over_start(self, matrix: Node) -> tuple[Series, Series]:
        """For X₀ + Δ, the inverse of X₀, and that times Δ."""
        start, change = _split(self.series(matrix))
        if _is_zero(start):
            raise self._refusal()
        scale = _multiple_of_identity(start)
        inverse = {0: tree.Inverse(start, self.span) if scale is None else Scalar(1 / scale)}
        return inverse, self._times(inverse, change)

    def _determinant(self, node: tree.Determinant) -> Series:
        """det(X₀ + Δ) = det(X₀) exp(tr log(I + X₀⁻¹Δ))."""
        start, change = _split(self.series(node.matrix))[0], self._over_start(node.matrix)[1]
        logarithm = self._composed(
            change, lambda k: Scalar(sp.Rational(-((-1) ** k), k) if k else sp.S.Zero), start
        )
        traces = {k: tree.Trace(term) for k, term in logarithm.items()}
        scale = _multiple_of_identity(start)
        first = replace(node, matrix=start) if scale is None else Scalar(scale ** start.shape[0])
        return self._composed(traces, lambda k: _scaled(sp.Rational(1, math.factorial(k)), first), node)

    def _applied(self, node: tree.Apply, argument: Node, function: Callable[..., sp.Expr]) -> Series:
        """f(x₀ + Δ). For a matrix, x₀ must be a multiple of the identity."""
        (start, change), x = _split(self.series(argument)), sp.Dummy()
        if (value := _multiple_of_identity(start)) is not None:
            return self._composed(change, lambda k: Scalar(self._coefficient(x, value, k)(function(x))), node)
        if not node.scalar or function not in (sp.exp, sp.log):
            raise self._refusal()
        first = replace(node, arguments=(start,))

        def coefficient(k: int) -> Node:
            if function is sp.exp or k == 0:
                return _scaled(sp.Rational(1, math.factorial(k)), first)
            return _scaled(sp.Rational(-((-1) ** k), k), _raised(start, sp.Integer(-k)))

        return self._composed(change, coefficient, node)


def _split(series: Series) -> tuple[Node, Series]:
    return series.get(0, Scalar(sp.S.Zero)), {k: term for k, term in series.items() if k}


def _added(summands: Iterable[Series]) -> Series:
    terms = defaultdict(list)
    for series in summands:
        for k, term in series.items():
            terms[k].append(term)
    return {k: total for k, own in terms.items() if not _is_zero(total := _sum(own))}


def _sum(terms: Sequence[Node]) -> Node:
    if all(isinstance(term, Scalar) for term in terms):
        return Scalar(sp.Add(*(term.value for term in terms if isinstance(term, Scalar))))
    return terms[0] if len(terms) == 1 else tree.Sum(tuple(terms))


def _kron(left: Node, right: Node) -> Node:
    if isinstance(left, Scalar) and isinstance(right, Scalar):
        return Scalar(left.value * right.value)
    kept = [own for own in (left, right) if not (isinstance(own, Scalar) and own.value == 1)]
    return kept[0] if len(kept) == 1 else tree.Kron((left, right))


def _multiplied(left: Node, right: Node) -> Node:
    return _kron(left, right) if left.scalar or right.scalar else tree.Product(left, right)


def _scaled(factor: sp.Expr, node: Node) -> Node:
    return _kron(Scalar(factor), node)


def _raised(base: Node, exponent: sp.Expr) -> Node:
    if isinstance(base, Scalar) or exponent == 0:
        return Scalar(getattr(base, "value", sp.S.One) ** exponent)
    return (
        tree.Power(base, int(exponent)) if exponent.is_Integer else tree.GeneralPower(base, Scalar(exponent))
    )


def _linear(node: Node, operand: Node) -> Node:
    """`node` with another operand. Constants are worked out, since functions are expanded around them."""
    if isinstance(node, tree.Average) and not operand.random:
        return operand
    if isinstance(node, tree.Trace) and (scale := _multiple_of_identity(operand)) is not None:
        return Scalar(scale * operand.shape[0])
    return (
        tree.conjugate(operand) if isinstance(node, tree.Conjugate) else node.with_children(lambda _: operand)
    )


def _multiple_of_identity(node: Node) -> sp.Expr | None:
    match node:
        case Scalar():
            return node.value
        case tree.Identity():
            return sp.S.One
        case tree.Kron() | tree.Product() | tree.Sum():
            scales = list(map(_multiple_of_identity, node.children))
            return None if None in scales else (sp.Add if isinstance(node, tree.Sum) else sp.Mul)(*scales)
    return None


def _is_zero(node: Node) -> bool:
    if isinstance(node, tree.Fixed) and isinstance(node.value, Expressions):
        return not any(node.value.entries)
    return isinstance(node, Scalar) and node.value == 0


def _zero(like: Node) -> Node:
    column = [tree.Selector(like.rows, (), sp.S.One)] if like.rows else []
    row = [tree.Transpose(tree.Selector(like.columns, (), sp.S.One))] if like.columns else []
    return tree.Kron((Scalar(sp.S.Zero), *column, *row))

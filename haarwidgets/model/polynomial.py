"""Rewrite a checked tree as a polynomial in the random entries, or refuse it."""

import copy
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra.guards import digits_in
from haarwidgets.errors import HaarError, NotPolynomialError
from haarwidgets.limits import check_limit
from haarwidgets.model import tree
from haarwidgets.model.tree import Apply, Kron, Node, Power, Scalar

_SAMPLE = "Estimate it by sampling instead: haarwidgets.sample(…)."
_FIXED_PER_RANDOM = 5
_VAST = 1e100
_LOWER = "Lower the powers, or estimate it with sample()."


class Extent(NamedTuple):
    """The most that one term has: of random factors, of fixed matrices, and of digits in its coefficient."""

    degree: float = 0
    fixed: float = 0
    digits: float = 0


def as_polynomial(root: Node) -> Node:
    """The same integrand, in which only `det` is still applied to anything random."""
    result = _Rewriter().rewrite(root)
    degree, fixed, digits = extents(result)[result]
    check_limit("degree", degree, "The integrand has degree {}", _LOWER)
    check_limit("degree", fixed / _FIXED_PER_RANDOM, "The fixed matrices count as degree {}", _LOWER)
    check_limit("digits", digits / 1.5, "The numbers in the result count as {} digits", _LOWER)
    return result


def extents(root: Node) -> dict[Node, Extent]:
    found: dict[Node, Extent] = {}
    for node in root.walk():
        extent = _extent(node, [found[child] for child in node.children])
        found[node] = extent if max(extent) < _VAST else Extent(*(min(part, _VAST) for part in extent))
    return found


def _extent(node: Node, below: list[Extent]) -> Extent:
    match node:
        case tree.Random():
            return Extent(degree=1)
        case tree.Fixed():
            return Extent(fixed=1, digits=node.value.digits if node.value else 0)
        case Scalar():
            return Extent(digits=digits_in(node.value))
        case tree.Product() | Kron():
            return Extent(*map(sum, zip(*below, strict=True)))
        case Power():
            check_limit("degree", abs(node.exponent), "This power has degree {}", _LOWER, node.span)
            return Extent(*(part * abs(node.exponent) for part in below[0]))
        case Apply(function="det" | "inv"):
            size = node.children[0].shape[0]
            if not size.is_number:
                names = " and ".join(sorted(map(str, size.free_symbols)))
                raise HaarError(f"{node.function} needs a numeric size. Give {names} a number.", node.span)
            degree, fixed, digits = below[0]
            return Extent(degree * min(int(size), _VAST), fixed, digits * min(int(size), _VAST))
    return below[0] if len(below) == 1 else Extent(*map(max, zip(*below, strict=True)))


class _Rewriter:
    def __init__(self) -> None:
        self.rewrite: Callable[[Node], Node] = cache(self._rewrite)
        self._inverse: Callable[[Node, Apply], Node] = cache(self._inverted)

    def _rewrite(self, node: Node) -> Node:
        match node:
            case Apply(function="inv"):
                return self._inverse(node.children[0], node)
            case Kron() | Power() | Apply() if not (isinstance(node, Apply) and node.function == "det"):
                return self._product(node)
        return self._with_children(node)

    def _with_children(self, node: Node) -> Node:
        children = tuple(self.rewrite(child) for child in node.children)
        if children == node.children:
            return node
        node = copy.copy(node)
        node.children = children
        return node

    def _product(self, node: Node) -> Node:
        """Gather the powers of each scalar, so that moduli and roots can meet their squares."""
        powers: dict[Node, int] = defaultdict(int)
        origins: dict[Node, Node] = {}
        matrices = [child for child in node.children if not child.scalar] if isinstance(node, Kron) else []
        pending = [(child, 1) for child in node.children if child.scalar] if matrices else [(node, 1)]
        while pending:
            for factor, count in pending:
                _gather(factor, count, powers, origins)
            pending = [
                piece
                for factor in list(powers)
                if (pieces := _opened(factor, powers[factor])) and powers.pop(factor) is not None
                for piece in pieces
            ]
        factors = []
        for factor, count in powers.items():
            if factor.random and (count < 0 or (isinstance(factor, Apply) and factor.function != "det")):
                raise _not_polynomial(factor, origins.get(factor, factor), count)
            if isinstance(factor, Apply) and factor.function == "norm":
                factor = Apply("pow", [_squared_norm(factor.children[0]), Scalar(sp.S.Half)], factor.span)
            base = self._with_children(factor) if isinstance(factor, Apply) else self.rewrite(factor)
            factors += (
                [base if count == 1 else Power(base, count, getattr(node, "span", None))] if count else []
            )
        factors += [self.rewrite(matrix) for matrix in matrices]
        return factors[0] if len(factors) == 1 else Kron(factors)

    def _inverted(self, matrix: Node, origin: Apply) -> Node:
        """Move an inverse inwards, until it meets a unitary or a fixed matrix."""
        square = [child.shape[0] == child.shape[1] for child in matrix.children]
        match matrix:
            case Node(scalar=True):
                return self.rewrite(Power(matrix, -1, origin.span))
            case tree.Identity() | tree.Swap():
                return matrix
            case tree.Random() if matrix.measure.isometric:
                return tree.adjoint(matrix)
            case Apply(function="inv"):
                return self.rewrite(matrix.children[0])
            case tree.Product() if all(square):
                return tree.Product(*(self._inverse(child, origin) for child in reversed(matrix.children)))
            case Kron() if all(square):
                return Kron([self._inverse(child, origin) for child in matrix.children])
            case tree.Transpose():
                return tree.Transpose(self._inverse(matrix.children[0], origin))
            case tree.Conjugate():
                return tree.Conjugate(self._inverse(matrix.children[0], origin))
            case Node(random=False):
                return Apply("inv", [self.rewrite(matrix)], origin.span)
        raise NotPolynomialError(
            f"This inverse is not a polynomial in the random entries. {_SAMPLE}", origin.span
        )


def _gather(node: Node, count: int, powers: dict[Node, int], origins: dict[Node, Node]) -> None:
    if isinstance(node, Kron):
        for child in node.children:
            origins.setdefault(child, origins.get(node, child))
            _gather(child, count, powers, origins)
    elif isinstance(node, Power):
        origins[node.children[0]] = node if node.exponent < 0 else origins.get(node, node)
        _gather(node.children[0], count * node.exponent, powers, origins)
    else:
        powers[node] += count


def _squared_norm(matrix: Node) -> Node:
    pair = (tree.adjoint(matrix), matrix)
    return tree.trace(tree.Product(*(pair if matrix.rows else pair[::-1])))


def _opened(node: Node, count: int) -> list[tuple[Node, int]]:
    """A power of a modulus, a norm or a root as whole powers of other things, if it is one."""
    if not isinstance(node, Apply):
        return []
    inner = node.children[0]
    if node.function == "abs" and count % 2 == 0:
        return [(inner, count // 2), (tree.conjugate(inner), count // 2)]
    if node.function == "norm" and count % 2 == 0:
        return [(_squared_norm(inner), count // 2)]
    if node.function == "pow" and isinstance(exponent := node.children[1], Scalar):
        product = exponent.value * count
        return [(inner, int(product))] if product.is_Integer else []
    return []


def _not_polynomial(factor: Node, origin: Node, count: int) -> HaarError:
    if isinstance(factor, Apply) and factor.function == "pow" and isinstance(factor.children[1], Scalar):
        if unbound := sorted(map(str, factor.children[1].value.free_symbols)):
            return HaarError(
                f"For a polynomial, the exponent must be a number. Give {unbound[0]} a value.", factor.span
            )
        cause = "A root of something random"
    elif isinstance(factor, Apply) and count > 0:
        name = getattr(factor.function, "__name__", factor.function)
        cause = f"An odd power of {name}" if name in ("abs", "norm") else f"{name} of something random"
    else:
        cause = "A division by something random"
    span = getattr(factor, "span", None) or getattr(origin, "span", None)
    return NotPolynomialError(f"{cause} is not a polynomial in the random entries. {_SAMPLE}", span)

"""Rewrite a checked tree as a polynomial in the random entries, or refuse it."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra.guards import digits_in
from haarwidgets.errors import HaarError, NotPolynomialError
from haarwidgets.limits import check_limit
from haarwidgets.model import tree
from haarwidgets.model.copies import without_partial_averages
from haarwidgets.model.kinds import Fact
from haarwidgets.model.tree import Apply, GeneralPower, Inverse, Kron, Node, Norm, Power, Scalar

_VAST = 1e100
_LOWER = "Lower the powers, or estimate it with sample()."


class Extent(NamedTuple):
    """The most that one term has: of random factors, of fixed matrices, and of digits in its coefficient."""

    degree: float = 0
    fixed: float = 0
    digits: float = 0


def as_polynomial(root: Node) -> Node:
    """The same integrand, in which only sums, products and determinants act on anything random."""
    result = _Rewriter().rewrite(root)
    degree, fixed, digits = extent_of(result)
    check_limit("degree", degree, "The integrand has degree {}", _LOWER)
    check_limit("degree", fixed, "A term has {} fixed matrices", _LOWER, times=5)
    check_limit("digits", digits, "The numbers in the result may have {} digits", _LOWER, times=1.5)
    return without_partial_averages(result)


def extent_of(root: Node) -> Extent:
    found: dict[Node, Extent] = {}
    for node in root.walk():
        extent = _extent(node, [found[child] for child in node.children])
        found[node] = extent if max(extent) < _VAST else Extent(*(min(part, _VAST) for part in extent))
    return found[root]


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
        case tree.Determinant() | Inverse():
            size = node.matrix.shape[0]
            if not size.is_number:
                names = " and ".join(sorted(map(str, size.free_symbols)))
                function = "inv" if isinstance(node, Inverse) else "det"
                raise HaarError(f"{function} needs a numeric size. Give {names} a number.", node.span)
            degree, fixed, digits = below[0]
            return Extent(degree * min(int(size), _VAST), fixed, digits * min(int(size), _VAST))
    return below[0] if len(below) == 1 else Extent(*map(max, zip(*below, strict=True)))


class _Rewriter:
    def __init__(self) -> None:
        self.rewrite: Callable[[Node], Node] = cache(self._rewrite)
        self._inverse: Callable[[Node, Inverse], Node] = cache(self._inverted)

    def _rewrite(self, node: Node) -> Node:
        match node:
            case Inverse():
                return self._inverse(node.matrix, node)
            case tree.MatrixPower(exponent=Scalar(exponent)):
                unbound = " and ".join(sorted(map(str, exponent.free_symbols)))
                raise HaarError(
                    f"No formula for a general power is known here. Give {unbound} a value.", node.span
                )
            case Apply() if tree.of_whole_matrices(node):
                _check_given(node)
            case Kron() | Power() | Norm() | GeneralPower() | Apply():
                return self._product(node)
        return node.with_children(self.rewrite)

    def _product(self, node: Node) -> Node:
        """Gather the powers of each scalar, so that moduli and roots can meet their squares."""
        powers: dict[Node, int] = defaultdict(int)
        origins: dict[Node, Node] = {}
        matrices = [child for child in node.children if not child.scalar] if isinstance(node, Kron) else []
        pending = [(child, 1) for child in node.children if child.scalar] if matrices else [(node, 1)]
        while pending:
            for factor, count in pending:
                _gather(factor, count, powers, origins)
            pending = []
            for factor in list(powers):
                if pieces := _as_whole_powers(factor, powers[factor]):
                    del powers[factor]
                    pending += pieces
        factors = []
        for factor, count in powers.items():
            if factor.random and (count < 0 or isinstance(factor, Norm | GeneralPower | Apply)):
                raise _not_polynomial(factor, origins.get(factor, factor), count)
            if count:
                base = self._factor(factor)
                factors.append(base if count == 1 else Power(base, count, getattr(node, "span", None)))
        factors += [self.rewrite(matrix) for matrix in matrices]
        return factors[0] if len(factors) == 1 else Kron(tuple(factors))

    def _factor(self, node: Node) -> Node:
        if isinstance(node, Norm) and not node.matrix.scalar:
            node = GeneralPower(_squared_norm(node.matrix), Scalar(sp.S.Half), node.span)
        of_scalars = isinstance(node, Norm | GeneralPower | Apply) and not tree.of_whole_matrices(node)
        return node.with_children(self.rewrite) if of_scalars else self.rewrite(node)

    def _inverted(self, matrix: Node, origin: Inverse) -> Node:
        """Move an inverse inwards, until it meets a unitary or a fixed matrix."""
        square = [child.shape[0] == child.shape[1] for child in matrix.children]
        match matrix:
            case Node(scalar=True):
                return self.rewrite(Power(matrix, -1, origin.span))
            case tree.Identity():
                return matrix
            case tree.Form():
                return tree.Transpose(matrix)
            case tree.Wires() if all(a < len(matrix.rows) <= b for a, b in matrix.pairs):
                return tree.Transpose(matrix)
            case tree.Random() if matrix.measure.isometric:
                return tree.adjoint(matrix)
            case tree.Fixed() if matrix.kind.facts & {Fact.ISOMETRIC, Fact.INVOLUTIVE}:
                return tree.adjoint(matrix)
            case Inverse():
                return self.rewrite(matrix.matrix)
            case tree.Product() if all(square):
                return tree.Product(self._inverse(matrix.right, origin), self._inverse(matrix.left, origin))
            case Kron() | tree.Transpose() | tree.Conjugate() if all(square):
                return matrix.with_children(lambda child: self._inverse(child, origin))
            case _ if not matrix.random:
                return Inverse(self.rewrite(matrix), origin.span)
        raise NotPolynomialError("This inverse is not a polynomial in the random entries.", origin.span)


def _check_given(node: Apply) -> None:
    """A function of a whole matrix is worked out only where that is known entry by entry."""
    name, below = node.function.name, list(node.walk())
    if node.random:
        raise NotPolynomialError(
            f"{name} of something random is not a polynomial in the random entries.", node.span
        )
    unbound = sorted({own.name for own in below if isinstance(own, tree.Fixed) and own.value is None})
    sizes = sorted(
        {str(s) for own in node.arguments for s in tree.total(own.rows + own.columns).free_symbols}
    )
    if unbound or sizes:
        raise HaarError(
            f"{name} needs the entries of its matrix. Give {' and '.join(unbound or sizes)} a value.",
            node.span,
        )


def _gather(node: Node, count: int, powers: dict[Node, int], origins: dict[Node, Node]) -> None:
    """Add the factors of node^count to `powers`. `origins` has the place to blame for each."""
    if isinstance(node, Kron):
        for child in node.factors:
            origins.setdefault(child, origins.get(node, child))
            _gather(child, count, powers, origins)
    elif isinstance(node, Power):
        origins[node.base] = node if node.exponent < 0 else origins.get(node, node)
        _gather(node.base, count * node.exponent, powers, origins)
    else:
        powers[node] += count


def _squared_norm(matrix: Node) -> Node:
    pair = (tree.adjoint(matrix), matrix)
    return tree.trace(tree.Product(*(pair if matrix.rows else pair[::-1])))


def _as_whole_powers(node: Node, count: int) -> list[tuple[Node, int]]:
    """A power of a modulus, a norm or a root as whole powers of other things, if it is one."""
    match node:
        case Norm(matrix) if count % 2 == 0 and matrix.scalar:
            return [(matrix, count // 2), (tree.conjugate(matrix), count // 2)]
        case Norm(matrix) if count % 2 == 0:
            return [(_squared_norm(matrix), count // 2)]
        case GeneralPower(base, Scalar(exponent)) if (exponent * count).is_Integer:
            return [(base, int(exponent * count))]
    return []


def _not_polynomial(factor: Node, origin: Node, count: int) -> HaarError:
    match factor:
        case GeneralPower(exponent=Scalar(exponent)) if exponent.free_symbols:
            name = min(map(str, exponent.free_symbols))
            return HaarError(
                f"For a polynomial, the exponent must be a number. Give {name} a value.", factor.span
            )
        case GeneralPower(exponent=exponent):
            cause = "A power with a random exponent" if exponent.random else "A root of something random"
        case Norm() if count > 0:
            cause = f"An odd power of {'abs' if factor.matrix.scalar else 'norm'}"
        case Apply() if count > 0:
            cause = f"{factor.function.name} of something random"
        case _:
            cause = "A division by something random"
    span = getattr(factor, "span", None) or getattr(origin, "span", None)
    return NotPolynomialError(f"{cause} is not a polynomial in the random entries.", span)

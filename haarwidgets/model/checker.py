"""From the written tree to the checked tree."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from haarwidgets.algebra.assembly import plain_product
from haarwidgets.errors import HaarError, Span
from haarwidgets.inputs.matrices import Matrices
from haarwidgets.limits import check_depth, check_limit
from haarwidgets.measures.measure import positive_integer
from haarwidgets.model import constants, tree
from haarwidgets.model import functions as calls
from haarwidgets.model.names import Names
from haarwidgets.model.operations import Operations, scalar
from haarwidgets.model.spaces import factors_of, resolved
from haarwidgets.model.tree import Node, Scalar, Space
from haarwidgets.syntax import ambiguity
from haarwidgets.syntax.nodes import Program, Syntax

_WRONG_INDICES = [
    "A scalar has no entries. Is a capital missing? Or declare the name as a Matrix or Vector.",
    "A vector has one index, as in psi[3].",
    "A matrix has two indices, as in U[1,2]. A numbered name is written B_2.",
]
_SPACES = ("rows", "columns", "before", "traced", "after")


class Checker:
    """Reads one program. There is a method for each kind of written node."""

    def __init__(self, text: str, program: Program, bound: Mapping[str, Any], matrices: Matrices) -> None:
        self.text, self.program = text, program
        self.names = Names(text, program, bound, matrices, self.read, self.read_size)
        self.do = Operations(self.names)
        self._counting = False
        self._depth = 0
        self._scalars: dict[str, Node] = {}
        self._factors: dict[Syntax, list[bool]] = {}

    def check(self) -> Node:
        """The integrand, with every size known."""
        root = self.read(self.program.integrand)
        self.names.spaces.solve()
        for check in self.do.checks:
            check()
        for node in [*root.walk(), *(meaning.node for meaning in self.names.meanings.values())]:
            for part in [node, node.left, node.right] if isinstance(node, tree.Block) else [node]:
                for side in _SPACES:
                    if hasattr(part, side):
                        setattr(part, side, resolved(getattr(part, side)))
        return root

    def read(self, node: Syntax) -> Node:
        self._depth += 1
        check_depth(self._depth, node.span)
        try:
            return getattr(self, f"_{node.kind}")(node)
        except HaarError as error:
            error.span = error.span or node.span
            raise
        finally:
            self._depth -= 1

    def read_size(self, written: Syntax) -> Space:
        """A size as its tensor factors."""
        node = written.bare()
        size = self._integer(node, "A size")
        if node.kind == "name" and node.value in self.program.statements:
            return self.read_size(self.program.statements[node.value].body)
        if size.is_number:
            try:
                positive_integer(size, "A size")
            except HaarError as error:
                error.span = node.span
                raise
        elif not (self.names.conditions.whole(size) and self.names.conditions.at_least(size, 1)):
            raise HaarError(f"A size must be a positive integer, not {size}.", node.span)
        if node.kind == "product" and all(join.symbol != "/" for join in node.value):
            if all(self._is_size(child) for child in node.children):
                return tuple(factor for child in node.children for factor in self.read_size(child))
        elif node.kind == "power" and all(self._is_size(child) for child in node.children):
            count = self.do.whole_number(self.read(node.children[1]), "The power in a size", node.span)
            check_limit("degree", count, "This has {} tensor factors", "Lower the power.", node.span)
            return self.read_size(node.children[0]) * count
        return factors_of(size)

    def _is_size(self, node: Syntax) -> bool:
        value = self._counted(node)
        return isinstance(value, Scalar) and bool(value.value.is_integer) and not value.value.is_nonpositive

    def _counted(self, node: Syntax) -> Node:
        counting, self._counting = self._counting, True
        try:
            return self.read(node)
        finally:
            self._counting = counting

    def _integer(self, node: Syntax, what: str) -> sp.Expr:
        """A size or an index: a polynomial in sizes and indices."""
        read = self._counted(node)
        value = read.value if isinstance(read, Scalar) else sp.I
        terms = sp.Add.make_args(value)  # A text may have thousands such as 1, d or d − 1.
        if len(terms) < 3 and all(term.is_Integer or (term.is_Symbol and term.is_integer) for term in terms):
            return value
        symbols = sorted(value.free_symbols, key=str)
        if symbols and not value.is_polynomial():
            raise HaarError(f"{what} must be a polynomial. Give {symbols[0]} a value.", node.span)
        if value.has(sp.I, sp.Float, sp.pi, sp.Function) or not all(symbol.is_integer for symbol in symbols):
            raise HaarError(f"{what} must be a positive integer, or a name that stands for one.", node.span)
        if any(not power.exp.is_Integer for power in value.atoms(sp.Pow)) or value.has(sp.E):
            raise HaarError(f"{what} must be a whole number, not {value}.", node.span)
        if symbols:
            degree = (
                sum(int(power.exp) for power in value.atoms(sp.Pow)) + len(value.atoms(sp.Add)) + len(symbols)
            )
            check_limit("order", degree, f"{what} counts as degree {{}}", "Give it a number.", node.span)
        return value

    def _number(self, node: Syntax) -> Node:
        return constants.number(node.value, node.span)

    def _imaginary(self, node: Syntax) -> Node:
        if self._counting:
            raise HaarError(
                f"In an index, write {node.value[:-1]}*{node.value[-1]} for a multiple.", node.span
            )
        return Scalar(plain_product([constants.number(node.value[:-1], node.span).value, sp.I]))

    def _constant(self, node: Syntax) -> Node:
        return constants.multiply([Scalar(self.names.adopt(node.value))], None)

    def _name(self, node: Syntax) -> Node:
        statement = self.program.statements.get(node.value)
        if statement and statement.sign == "=" and 0 < node.span[1] <= statement.span[0]:
            raise HaarError(f"{node.value} is used before it is defined. Move its definition up.", node.span)
        if node.value == "E" and not self.names.given("E"):
            ambiguity.check_average(self.text, node)
        return self.names.lookup(node.value, node.span, self._counting)

    def _group(self, node: Syntax) -> Node:
        return self.read(node.children[0])

    def _negate(self, node: Syntax) -> Node:
        return self.do.kron([scalar(-1), self.read(node.children[0])], node.span)

    def _sum(self, node: Syntax) -> Node:
        terms = [self.read(child) for child in node.children]
        is_matrix = [not term.scalar for term in terms]
        if any(is_matrix) and not all(is_matrix):
            raise ambiguity.mixed_sum(self.text, node.children, is_matrix)
        signed = [
            term if sign > 0 else self.do.kron([scalar(-1), term], node.span)
            for sign, term in zip(node.value, terms, strict=True)
        ]
        return self.do.add(signed, node.span)

    def _product(self, node: Syntax) -> Node:
        factors = [self.read(child) for child in node.children]
        self._factors[node] = [not factor.scalar for factor in factors]
        if self.text:
            ambiguity.check_stars(self.text, node, self._factors[node])
        for k, join in enumerate(node.value, 1):
            if join.symbol == "/":
                span = node.children[k].span
                divisor = self.do.as_scalar(
                    factors[k], "This divides by {}. Multiply by inv(…) instead.", span
                )
                factors[k] = self.do.power(divisor, scalar(-1), span)
        return self.do.multiply(factors, node.span)

    def _kron(self, node: Syntax) -> Node:
        factors = [self.read(child) for child in node.children]
        for side, child in enumerate(node.children):
            if child.kind == "product":
                ambiguity.check_grouping(self.text, node, side, self._factors[child])
        return self.do.kron(factors, node.span)

    def _power(self, node: Syntax) -> Node:
        return self.do.power(self.read(node.children[0]), self.read(node.children[1]), node.span)

    def _tensor_power(self, node: Syntax) -> Node:
        return self.do.tensor_power(self.read(node.children[0]), self.read(node.children[1]), node.span)

    def _adjoint(self, node: Syntax) -> Node:
        return tree.adjoint(self.read(node.children[0]))

    def _transpose(self, node: Syntax) -> Node:
        return tree.transpose(self.read(node.children[0]))

    def _conjugate(self, node: Syntax) -> Node:
        return tree.conjugate(self.read(node.children[0]))

    def _average(self, node: Syntax) -> Node:
        integrand = self.read(node.children[0])
        return tree.Average(integrand) if integrand.random else integrand

    def _matrix(self, node: Syntax) -> Node:
        return self.do.matrix([self.read(child) for child in node.children], node.value, node.span)

    def _vector(self, node: Syntax) -> Node:
        vector = self.read(node)
        if vector.columns or not vector.rows:
            remedy = "Write ket(k) for a basis vector, counted from 1, or declare v : Vector(d)."
            raise HaarError(f"A bra or ket must hold a column vector. {remedy}", node.span)
        return vector

    def _ket(self, node: Syntax) -> Node:
        return self._vector(node.children[0])

    def _bra(self, node: Syntax) -> Node:
        return tree.adjoint(self._ket(node))

    def _braket(self, node: Syntax) -> Node:
        middle = [self.read(child) for child in node.children[1:-1]]
        return self.do.multiply([self._bra(node), *middle, self._vector(node.children[-1])], node.span)

    def _outer(self, node: Syntax) -> Node:
        return self.do.multiply([self._ket(node), tree.adjoint(self._vector(node.children[1]))], node.span)

    def _indexed(self, node: Syntax) -> Node:
        """What an index stands on. There, u is U."""
        if node.kind in ("group", "conjugate"):
            inner = self._indexed(node.children[0])
            return inner if node.kind == "group" else tree.conjugate(inner)
        if node.kind == "name" and node.value in ("u", "v", "w") and not self.names.given(node.value):
            return self.names.lookup(node.value.upper(), node.span)
        return self.read(node)

    def _packed(self, node: Syntax) -> Node:
        base = self._indexed(node.children[0])
        parts = list(node.value) if base.rows and base.columns else [node.value]
        if len(parts) > 2 or not all(part.isdigit() or len(part) == 1 for part in parts):
            raise HaarError("Separate the indices by a comma, as in U_{1,12}.", node.span)
        places = [
            Syntax("number" if part.isdigit() else "name", value=part, span=node.span) for part in parts
        ]
        return self._block(base, places, node.span)

    def _index(self, node: Syntax) -> Node:
        return self._block(self._indexed(node.children[0]), list(node.children[1:]), node.span)

    def _block(self, base: Node, places: list[Syntax], span: Span) -> Node:
        sides = [side for side in (base.rows, base.columns) if side]
        # A vector is a matrix with one column, and a row times a column is 1×1, as in SymPy.
        if len(places) == 2 and len(sides) < 2 and not isinstance(base, Scalar):
            spare = [p for p, side in zip(places, (base.rows, base.columns), strict=True) if not side]
            if all(p.kind != "range" and self._integer(p, "An index") == 1 for p in spare):
                places = [place for place in places if place not in spare]
        if len(places) != len(sides):
            raise HaarError(_WRONG_INDICES[len(sides)], span)
        if not sides:
            return base
        selectors = iter([self._selector(place, side) for place, side in zip(places, sides, strict=True)])
        return tree.Block(
            base, next(selectors) if base.rows else None, next(selectors) if base.columns else None
        )

    def _selector(self, place: Syntax, space: Space) -> tree.Selector:
        if place.kind != "range":
            return self.do.selector(space, self._integer(place, "An index"), None, place.span)
        if not place.children:
            return tree.Selector(space, space, sp.S.One)
        first, last = (self._integer(end, "An index") for end in place.children)
        return self.do.selector(space, first, last, place.span)

    def _call(self, node: Syntax) -> Node:
        """Scalars that are written alike are one node, so that abs(z) abs(z) is seen to be a square."""
        written = self.text[node.span[0] : node.span[1]]
        if written not in self._scalars or self._counting:
            value = self._function(node.value, node.children, node.span)
            if not (value.scalar and written) or self._counting:
                return value
            self._scalars[written] = value
        return self._scalars[written]

    def _function(self, name: Any, written: tuple[Syntax, ...], span: Span) -> Node:
        count = {"ptr": 2, "kron": len(written), "diag": len(written)}.get(name, 1)
        if isinstance(name, str) and len(written) != count:
            wanted = "a matrix and the number of a tensor factor: ptr(A, 2)" if count == 2 else "one argument"
            raise HaarError(f"{name} takes {wanted}.", span)
        if name in ("eye", "swap"):
            space = self.read_size(written[0])
            return tree.Identity(space, space) if name == "eye" else tree.Swap(space * 2, space * 2)
        if name == "ket":
            return self._selector(written[0], self.names.spaces.unknown("ket"))
        return calls.call(self.do, name, [self.read(child) for child in written], span)

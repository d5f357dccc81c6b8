"""From the syntax tree to the checked tree."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby

import sympy as sp

from haarwidgets.errors import HaarError
from haarwidgets.limits import check_depth, checkpoint
from haarwidgets.model import tree
from haarwidgets.model.checking import constants, products
from haarwidgets.model.checking.calls import Arguments, Function
from haarwidgets.model.checking.indexing import Indexing
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.checking.names import Meaning, Names, Source
from haarwidgets.model.checking.operations import Operations, scalar
from haarwidgets.model.checking.subsystems import Subsystems
from haarwidgets.model.checking.sums import Running, Sums
from haarwidgets.model.tree import Node, Scalar
from haarwidgets.syntax import ambiguity
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.edits import cut
from haarwidgets.syntax.nodes import Mark, Syntax

_MARKS = {Mark.ADJOINT: tree.adjoint, Mark.TRANSPOSE: tree.transpose, Mark.CONJUGATE: tree.conjugate}


class Checker:
    """Reads one program, with a case for each kind of node."""

    def __init__(self, source: Source) -> None:
        self.text, self.program, self._vocabulary = source.text, source.program, source.vocabulary
        self.indexing, self.sums = Indexing(self), Sums(self)
        self.names = Names(source, self.read, self.indexing.size)
        self.do = Operations(self.names)
        self.subsystems = Subsystems(self.do)
        self.local: dict[str, Node | Running] = {}
        """The parameters of the function that is being applied, and the indices of the sums around."""
        self.counting = False
        """Whether what is being read is an index or a size."""
        self.checked: dict[Syntax, Node] = {}
        """What each part of the text was last read as."""
        self.shifted: set[Syntax] = set()
        """The sums in which a scalar may stand beside a matrix."""
        self._depth = 0
        self._scalars: dict[object, Node] = {}
        self._applying: list[str] = []

    def read(self, node: Syntax) -> Node:
        checkpoint()
        self._depth += 1
        try:
            check_depth(self._depth, node.span)
            self.checked[node] = self._read(node)
        except HaarError as error:
            error.span = error.span or node.span
            raise
        finally:
            self._depth -= 1
        return self.checked[node]

    @contextmanager
    def scope(self, local: dict[str, Node | Running]) -> Iterator[None]:
        """Read a block with these local names, and no others."""
        outer, self.local = self.local, local
        try:
            yield
        finally:
            self.local = outer

    def _read(self, node: Syntax) -> Node:
        do, read, span = self.do, self.read, node.span
        match node:
            case n.Name():
                return self._name(node)
            case n.Number(digits):
                return constants.number(digits, span)
            case n.Imaginary(digits, letter) if self.counting:
                raise HaarError(f"In an index, write {digits}*{letter} for a multiple.", span)
            case n.Imaginary(digits):
                return Scalar(constants.number(digits, span).value * sp.I)
            case n.Constant(value):
                return constants.multiply([Scalar(self.names.adopt(value))], None)
            case n.Group(inner):
                return read(inner)
            case n.Negate(operand):
                return do.kron([scalar(-1), read(operand)], span)
            case n.Sum():
                return self._sum(node)
            case n.Product():
                return self._product(node)
            case n.Kron():
                factors = list(map(read, node.factors))
                products.check_kron(self, node)
                return do.kron(factors, span)
            case n.Power(base, exponent):
                values = read(base), read(exponent)
                products.check_power(self, node)
                return do.power(*values, span)
            case n.TensorPower():
                return self.indexing.tensor_power(node)
            case n.Marked(operand, Mark.STAR):
                if not (value := read(operand)).scalar:
                    raise ambiguity.raised_star(self.text, node, self.program)
                return tree.conjugate(value)
            case n.Marked(operand, mark):
                return _MARKS[mark](read(operand))
            case n.Matrix(entries, shape):
                return do.matrix(list(map(read, entries)), shape, span)
            case n.Index():
                return self.indexing.indexed(node)
            case n.Ket() | n.Bra():
                return self.indexing.bra_or_ket(node)
            case n.Braket() | n.Outer():
                return do.multiply(list(map(read, node.children)), span)
            case n.Average(body, over):
                return do.average(read(body), over)
            case n.Summation():
                return self.sums.summation(node)
            case n.Call():
                return self._call(node)
            case n.OwnCall():
                return self._own_call(node)
            case n.SympyCall(function, arguments):
                rows = (row for row in self._vocabulary.values() if getattr(row, "exact", None) is function)
                numeric = next((getattr(row, "numeric", None) for row in rows), None)
                row = Function(
                    function.__name__, "", "", exact=function, numeric=numeric, arity=(0, len(arguments))
                )
                return Arguments(self, row, arguments, span).node()
        raise HaarError("This cannot stand here.", span)

    def _name(self, node: n.Name) -> Node:
        name, statement = node.name, self.program.statements.get(node.name)
        if isinstance(local := self.local.get(name), Node):
            return local
        if self.local and (in_sum := self.sums.name(node)):
            return in_sum
        if entry := self.indexing.entry_named(node):
            return entry
        if isinstance(statement, n.Definition) and 0 < node.span[1] <= statement.span[0]:
            raise HaarError(f"{name} is used before it is defined. Move its definition up.", node.span)
        if name == "E" and not self.names.given("E"):
            ambiguity.check_average(self.text, node)
        with self.scope({}):
            return self.names.lookup(name, node.span, self.counting)

    def _sum(self, node: n.Sum) -> Node:
        terms = list(map(self.read, node.terms))
        is_matrix = [not term.scalar for term in terms]
        if any(is_matrix) and not all(is_matrix):
            if node not in self.shifted:
                raise ambiguity.mixed_sum(self.text, node.terms, is_matrix)
            rows = terms[is_matrix.index(True)].rows
            terms = [tree.Kron((own, tree.Identity(rows, rows))) if own.scalar else own for own in terms]
        signed = zip(node.signs, terms, strict=True)
        return self.do.add(
            [term if sign > 0 else self.do.kron([scalar(-1), term], node.span) for sign, term in signed],
            node.span,
        )

    def _product(self, node: n.Product) -> Node:
        if products.has_kets_side_by_side(node):
            runs = groupby(
                products.dirac_factors(node),
                key=lambda own: type(own) if isinstance(own, n.Ket | n.Bra) else id(own),
            )
            return self.do.multiply(
                [self.do.kron(list(map(self.read, run)), node.span) for _, run in runs], node.span
            )
        products.check_raised_t(self, node)
        factors = list(map(self.read, node.factors))
        products.check_product(self, node)
        for k, join in enumerate(node.joins, 1):
            if join.symbol == "/":
                span = node.factors[k].span
                divisor = self.do.as_scalar(
                    factors[k], "This divides by {}. Multiply by inv(…) instead.", span
                )
                factors[k] = self.do.power(divisor, scalar(-1), span)
        return self.do.multiply(factors, node.span)

    def _call(self, node: n.Call) -> Node:
        """Scalars that are written alike are one node, so that abs(z) abs(z) is seen to be a square."""
        assert isinstance(node.word, Function)
        key = node.word, cut(self.text, node.span), *self.local.items()
        if key in self._scalars and not self.counting and node.bracketed:
            return self._scalars[key]
        value = Arguments(self, node.word, node.arguments, node.span, node.over).node()
        if value.scalar and self.text and not self.counting:
            self._scalars[key] = value
        return value

    def _own_call(self, node: n.OwnCall) -> Node:
        """A function that the text defines is read anew with each set of arguments."""
        definition = self.program.statements[node.name]
        assert isinstance(definition, n.Definition)
        if node.name in self._applying:
            raise HaarError(
                f"{node.name} is defined by itself. Use another name for the new function.", node.span
            )
        if len(node.arguments) != len(definition.parameters):
            raise HaarError(
                f"{node.name} is defined as {node.name}({', '.join(definition.parameters)}). "
                "Give it as many arguments.",
                node.span,
            )
        arguments = dict(zip(definition.parameters, map(self.read, node.arguments), strict=True))
        self._applying.append(node.name)
        with self.scope(self.sums.running() | arguments):
            value = self.read(definition.body)
        self._applying.pop()
        self.names.meanings.setdefault(node.name, Meaning(Role.DEFINED, value))
        return value

"""What both exact engines do with scalars that are no longer random."""

from collections.abc import Sequence

import sympy as sp
from flint import fmpq

from haarwidgets.algebra.guards import check_nesting, may_divide_by_zero
from haarwidgets.algebra.poly import Poly
from haarwidgets.algebra.ratio import Number, substitute
from haarwidgets.algebra.real_symbols import conjugate, modulus
from haarwidgets.algebra.ring import Ring
from haarwidgets.errors import HaarError, Span
from haarwidgets.model.checking import constants
from haarwidgets.model.problem import Problem
from haarwidgets.model.tree import Apply, GeneralPower, Norm, Power, Random, Scalar, total


class EngineNotApplicable(Exception):
    """This engine cannot do this integrand; the other may. The message is for when neither can."""


class Scalars:
    """The ring of one calculation, and the conditions on sizes that it has met so far."""

    def __init__(self, problem: Problem) -> None:
        self.ring = Ring(problem.sizes)
        self.conditions = problem.conditions.copy()
        self.inexact = problem.inexact

    def constant(self, node: Scalar, conjugated: bool) -> Poly:
        return self.ring.from_sympy(conjugate(node.value) if conjugated else node.value)

    def size_of(self, variable: Random) -> int | None:
        """The size of a random object as its measure takes it."""
        size = total(variable.rows)
        return int(size) if size.is_number else None

    def for_size(self, value: Number, variable: Random) -> Number:
        """A measure's answer in this problem's sizes."""
        return substitute(value, self.ring.size(total(variable.rows)))

    def power(self, base: Poly, node: Power) -> Poly:
        return (base if node.exponent > 0 else self.reciprocal(base, node.span)) ** abs(node.exponent)

    def reciprocal(self, divisor: Poly, span: Span | None) -> Poly:
        try:
            inverse = self.ring.inverse(divisor)
        except HaarError as error:
            error.span = span
            raise
        for number in set().union(*inverse.terms):
            if isinstance(atom := self.ring.atoms[number], sp.Pow):
                check_nesting(atom, span)
        self._nonzero(divisor)
        return inverse

    def _nonzero(self, poly: Poly) -> None:
        """Of a single term, the part that depends on sizes must not vanish."""
        if len(poly.terms) == 1:
            self.conditions.nonzero(self.ring.to_sympy(Poly.constant(*poly.terms.values())))
            self.conditions.nonzero(self.ring.to_sympy(Poly(dict.fromkeys(poly.terms, fmpq(1)))))

    def apply(self, node: Apply | Norm | GeneralPower, arguments: Sequence[Poly], conjugated: bool) -> Poly:
        """A function of scalars, which stays a variable of the ring unless SymPy evaluates it."""
        values = [Scalar(self.ring.to_sympy(argument)) for argument in arguments]
        function = node.function.exact if isinstance(node, Apply) else modulus
        divides = isinstance(node, GeneralPower) and may_divide_by_zero(values[0].value, values[1].value)
        if divides or function is sp.log:
            if self.ring.vanishes(arguments[0]):
                values[0] = Scalar(sp.S.Zero)
            self._nonzero(arguments[0])
        if isinstance(node, GeneralPower):
            value = constants.power(values[0], values[1], node.span).value
        else:
            assert function
            value = constants.apply(function, values, node.span).value
        return self.ring.from_sympy(conjugate(value) if conjugated else value)

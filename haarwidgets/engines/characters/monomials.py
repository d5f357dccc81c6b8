"""Write a scalar as a sum of products of powers of traces and determinants. The exponents may be any.

Each such atom z is taken in polar form, as a positive modulus times a phase. SymPy then knows that
z z̄ = |z|², and that a power of a product of moduli is the product of their powers.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import sympy as sp

from haarwidgets.algebra.guards import digits_in, magnitude
from haarwidgets.engines.characters.fixed import FixedParts
from haarwidgets.engines.characters.words import Speller, Word, flipped, rotations
from haarwidgets.engines.scalars import EngineNotApplicable
from haarwidgets.limits import checkpoint, limits
from haarwidgets.model import tree
from haarwidgets.model.tree import Node

_MOST_TERMS = 3000


@dataclass(frozen=True)
class Loop:
    """The trace of a word. An entry is one too, between two basis vectors."""

    word: Word


@dataclass(frozen=True)
class Determinant:
    matrix: Node


@dataclass(frozen=True)
class Exponential:
    """exp(a z + b z̄) for the trace z of a word."""

    word: Word
    a: sp.Expr
    b: sp.Expr


Atom = Loop | Determinant | Exponential


class Factor(NamedTuple):
    """z^plain z̄^conjugated. The modulus of z has 1/2 for both."""

    atom: Atom
    plain: sp.Expr
    conjugated: sp.Expr

    @property
    def whole(self) -> bool:
        return all(k.is_Integer and k >= 0 for k in self[1:])


Monomial = tuple[Factor, ...]


class Polar:
    def __init__(self, fixed: FixedParts) -> None:
        self.fixed, self.speller = fixed, Speller()
        self._atoms: dict[Atom, tuple[sp.Dummy, sp.Dummy]] = {}
        self._constants: dict[sp.Expr, sp.Dummy] = {}
        self._form: Callable[[Node, bool], sp.Expr] = cache(self._expanded)

    def monomials(self, node: Node) -> dict[Monomial, sp.Expr]:
        """The coefficient of each monomial."""
        found: dict[Monomial, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for term in sp.Add.make_args(self._form(node, False)):
            checkpoint()
            coefficient, monomial = self._split(term)
            found[monomial] += coefficient
        return found

    def _split(self, term: sp.Expr) -> tuple[sp.Expr, Monomial]:
        variables = [variable for pair in self._atoms.values() for variable in pair]
        coefficient, rest = term.as_independent(*variables, as_Add=False)
        exponent = sp.Add(*(own.exp for own in sp.Mul.make_args(rest) if isinstance(own, sp.exp)))
        powers = sp.Mul(
            *(own for own in sp.Mul.make_args(rest) if not isinstance(own, sp.exp))
        ).as_powers_dict()
        powers.pop(sp.S.One, None)
        factors = []
        for atom, (modulus, phase) in self._atoms.items():
            total, turns = (self._restored(sp.S(powers.pop(own, 0))) for own in (modulus, phase))
            if total != 0 or turns != 0:
                factors.append(Factor(atom, sp.expand((total + turns) / 2), sp.expand((total - turns) / 2)))
            if isinstance(atom, Loop) and exponent.has(modulus):
                a, b = (exponent.coeff(modulus).coeff(phase, k) for k in (1, -1))
                exponent = sp.expand(exponent - modulus * (a * phase + b / phase))
                exponential = Exponential(atom.word, self._restored(a), self._restored(b))
                factors.append(Factor(exponential, sp.S.One, sp.S.Zero))
        if powers or exponent != 0:
            raise EngineNotApplicable
        return self._restored(coefficient), tuple(factors)

    def _expanded(self, node: Node, conjugated: bool) -> sp.Expr:
        form = self._form
        match node:
            case _ if not node.random:
                return self._constant(self.fixed.scalar(tree.conjugate(node) if conjugated else node))
            case tree.Conjugate():
                return form(node.matrix, not conjugated)
            case tree.Sum():
                return sp.Add(*(form(term, conjugated) for term in node.terms))
            case tree.Kron():
                return _product([form(factor, conjugated) for factor in node.factors])
            case tree.Power(tree.Norm(matrix), count) if count % 2 == 0 and count > 0 and matrix.scalar:
                return _product([_power(form(matrix, own), sp.Integer(count // 2)) for own in (False, True)])
            case tree.Power():
                return _power(form(node.base, conjugated), sp.Integer(node.exponent))
            case tree.Norm(matrix) if matrix.scalar:
                return _power(_product([form(matrix, False), form(matrix, True)]), sp.S.Half)
            case tree.GeneralPower(base, tree.Scalar(exponent)) if exponent.is_real:
                return _power(form(base, conjugated), exponent)
            case tree.Apply(arguments=(argument,)) if node.function.name == "exp" and argument.scalar:
                return sp.Mul(*(sp.exp(term) for term in sp.Add.make_args(form(argument, conjugated))))
            case tree.Determinant():
                return self._polar(Determinant(node.matrix), conjugated)
            case tree.Trace() | tree.Product() | tree.Block() if node.length <= 50 * limits.degree:
                scalars: list[Node] = []
                word = self.speller.spell(node.matrix if isinstance(node, tree.Trace) else node, scalars)
                if word:
                    return _product(
                        [self._loop(word, conjugated), *(form(own, conjugated) for own in scalars)]
                    )
        raise EngineNotApplicable

    def _loop(self, word: Word, conjugated: bool) -> sp.Expr:
        """A trace, or the conjugate of one, that was met before is the same atom."""
        for conjugate, transpose in ((False, False), (False, True), (True, True), (True, False)):
            for same in rotations(flipped(word, transpose, conjugate)) if self._atoms else ():
                if Loop(same) in self._atoms:
                    return self._polar(Loop(same), conjugated != conjugate)
        return self._polar(Loop(word), conjugated)

    def _polar(self, atom: Atom, conjugated: bool) -> sp.Expr:
        if atom not in self._atoms:
            self._atoms[atom] = sp.Dummy(positive=True), sp.Dummy()
        modulus, phase = self._atoms[atom]
        return modulus / phase if conjugated else modulus * phase

    def _constant(self, value: sp.Expr) -> sp.Expr:
        """A symbol in the place of a constant, so that it is not multiplied out."""
        if value.is_Atom or (value / sp.I).is_Rational:
            return value
        return self._constants.setdefault(value, sp.Dummy(positive=value.is_positive or None))

    def _restored(self, value: sp.Expr) -> sp.Expr:
        return value.xreplace({symbol: constant for constant, symbol in self._constants.items()})


def _product(factors: list[sp.Expr]) -> sp.Expr:
    product = sp.S.One
    for factor in factors:
        checkpoint()
        terms = sp.Add.make_args(product), sp.Add.make_args(factor)
        if math.prod(map(len, terms)) > _MOST_TERMS:
            raise EngineNotApplicable
        product = sp.Add(*(a * b for a in terms[0] for b in terms[1]))
    return product


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    highest = max([1, *(abs(power.exp) for power in base.atoms(sp.Pow) if power.exp.is_Rational)])
    if highest * magnitude(exponent) > limits.degree or digits_in(base) * magnitude(exponent) > limits.digits:
        raise EngineNotApplicable
    if not base.is_Add:
        return sp.expand_power_base(base**exponent)
    if not (exponent.is_Integer and exponent > 0):
        raise EngineNotApplicable
    return _product([base] * int(exponent))

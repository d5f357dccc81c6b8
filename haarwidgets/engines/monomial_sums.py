"""Average a polynomial in the entries of independent random objects."""

from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cmp_to_key
from typing import TypeAlias

import sympy as sp
from flint import fmpq

from haarwidgets.algebra.poly import ZERO, Monomial, Poly
from haarwidgets.algebra.ratio import Number
from haarwidgets.engines.scalars import EngineNotApplicable, Scalars
from haarwidgets.limits import checkpoint
from haarwidgets.measures.measure import COLUMN, ROW, Entry
from haarwidgets.model.tree import Random, total

Index: TypeAlias = int | sp.Expr
"""An `int` from 0, or a SymPy polynomial in the sizes."""

_CHARGE_BITS, _FEW = 16, 30


class MonomialSums:
    def __init__(self, scalars: Scalars) -> None:
        self.scalars, self.ring = scalars, scalars.ring
        self.entries: dict[int, tuple[Random, Entry]] = {}
        """The random entry behind each variable of the ring that is one."""
        self.indices: dict[int, tuple[Index, Index]] = {}
        self._labels: dict[tuple[Random, int], dict[Index, int]] = defaultdict(dict)
        self._ordered: dict[tuple[Random, int], list[Index]] = defaultdict(list)
        self._charges: dict[int, int] = defaultdict(int)
        self._charge_places: dict[tuple[Random, int], int] = {}
        self.integrals: dict[Monomial, Number] = {}

    def compare(self, i: Index, j: Index) -> int:
        """The sign of i − j, for large enough sizes."""
        difference = i - j
        if isinstance(difference, int):
            return (difference > 0) - (difference < 0)
        if (sign := self.scalars.conditions.sign(difference)) is None:
            raise _needs_number(difference)
        return sign

    def variable(self, node: Random, i: Index, j: Index, conjugated: bool) -> Poly:
        measure = node.measure
        if measure.derived:
            raise EngineNotApplicable(f"Entries need a stand-in for {node.name}.")
        entry = Entry(
            conjugated and not measure.real, self._label(node, ROW, i), self._label(node, COLUMN, j)
        )
        if measure.diagonal and entry.row != entry.column:
            return ZERO
        number = self.ring.number_of((node, entry))
        if number not in self.entries:
            self.entries[number] = (node, entry)
            self.indices[number] = (i, j)
            for key, sign in measure.charges(entry):
                place = self._charge_places.setdefault((node, key), len(self._charge_places))
                self._charges[number] += sign << (_CHARGE_BITS * place)
        return Poly({(number,): fmpq(1)})

    def _label(self, node: Random, side: int, index: Index) -> int:
        """Number the indices so that equal labels mean equal indices, and J joins 2k to 2k + 1."""
        measure, upper = node.measure, 0
        if not measure.exchangeable:
            if not isinstance(index, int):
                raise _needs_number(index)
            return index
        if measure.twisted:
            half = total(node.rows) / 2
            upper = int(self.compare(index + sp.S.Half, half) > 0)
            index = index - upper * half
        index = sp.expand(index) if not isinstance(index, int) else index
        index = int(index) if isinstance(index, sp.Integer) else index
        key = node, ROW if measure.symmetric_sides else side
        labels = self._labels[key]
        if index not in labels:
            if not isinstance(index, int) and not index.free_symbols <= set(self.ring.sizes):
                raise _needs_number(index)
            if self.ring.sizes:  # An index that differs from its two neighbours differs from all.
                insort(self._ordered[key], index, key=cmp_to_key(self.compare))
            labels[index] = len(labels)
        return 2 * labels[index] + upper if measure.twisted else labels[index]

    def average(self, left: Poly, right: Poly) -> Poly:
        """The average of a product. Only terms whose charges cancel are multiplied."""
        ours, theirs = self._by_charge(left), self._by_charge(right)
        pairs = [(Poly(terms), Poly(theirs[-charge])) for charge, terms in ours.items() if -charge in theirs]
        terms = Poly.sum(a * b for a, b in pairs).terms
        fixed: dict[Monomial, list[tuple[Monomial, Number]]] = defaultdict(list)
        for monomial, coefficient in terms.items():
            checkpoint()
            random = tuple([k for k in monomial if k in self.entries])
            fixed[random].append((tuple([k for k in monomial if k not in self.entries]), coefficient))
        return Poly.collect(self._integrated(fixed))

    def _integrated(
        self, fixed: dict[Monomial, list[tuple[Monomial, Number]]]
    ) -> Iterator[tuple[Monomial, Number]]:
        """`fixed` has the terms that multiply each monomial in the random entries."""
        for done, monomial in enumerate(fixed):
            checkpoint("Monomials" if len(fixed) > _FEW else "", done, len(fixed))
            if monomial not in self.integrals:
                self.integrals[monomial] = self._integrate(monomial)
            if value := self.integrals[monomial]:
                yield from ((rest, coefficient * value) for rest, coefficient in fixed[monomial])

    def _by_charge(self, poly: Poly) -> dict[int, dict[Monomial, Number]]:
        groups: dict[int, dict[Monomial, Number]] = defaultdict(dict)
        for monomial, coefficient in poly.terms.items():
            groups[sum(map(self._charges.__getitem__, monomial))][monomial] = coefficient
        return groups

    def _integrate(self, monomial: Monomial) -> Number:
        exponents: dict[Random, dict[Entry, int]] = defaultdict(dict)
        for number, count in Counter(monomial).items():
            node, entry = self.entries[number]
            exponents[node][entry] = count
        value = fmpq(1)
        for node, own in exponents.items():
            integral = node.measure.moment(own, self.scalars.size_of(node))
            value = value * self.scalars.for_size(integral, node)
        return value


def _needs_number(index: sp.Expr) -> EngineNotApplicable:
    names = ", ".join(sorted(map(str, index.free_symbols)))
    return EngineNotApplicable(f"This needs numeric indices. Give a number for {names}.")

"""The measures that diagrams can average, all by one rule.

Each random factor has two ends, its row and its column. Sum over the ways to link all ends in pairs; a link
sets two indices equal, or joins them by the symplectic form J. Links and factors close into loops, a loop of
2k factors counts as a part k, and the resulting partition decides the weight. A measure says which ends may
link, and what the weights are.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

from flint import fmpq

from haarwidgets.algebra.ratio import Number
from haarwidgets.combinatorics.partitions import Partition
from haarwidgets.measures.linkings import End, linkings_by_type
from haarwidgets.measures.measure import Exponents, Measure
from haarwidgets.measures.weingarten import PAIRINGS, Family


class PairingMeasure(Measure):
    exchangeable = True
    wick: ClassVar[bool] = False
    """Factors pair up whole, so that every loop has two of them."""
    family: ClassVar[Family] = PAIRINGS
    """Whose Weingarten functions the weights are, unless `wick` holds."""
    highest_order: ClassVar[float] = math.inf
    """The most pairs of factors for which the rule holds. Only a design has such a bound."""
    traces: Callable[[Partition, Partition, int | None], Number] | None = None
    """The average of Π tr(M^k) Π tr(M̄^l) from the k, the l and the size, where that needs no linking."""

    @abstractmethod
    def link(self, first: End, second: End) -> int | None:
        """The power of J that joins two ends (0 for a plain delta), or None if they cannot link."""

    @abstractmethod
    def weight(self, loops: Partition, d: int | None) -> Number:
        """The weight of a linking, for `d` rows or as a rational function of their number."""

    @abstractmethod
    def linkings(self, plain: int, conjugated: int) -> int:
        """The number of linkings of so many factors: 0 if their average vanishes."""

    def least_size(self, pairs: int) -> int:
        """From which size on the rational weights are right for 2·`pairs` factors."""
        return 1

    def loop_sign(self, part: int, twist: int) -> int:
        """The sign of a loop of 2·`part` factors whose links multiply to J^twist."""
        return (-1) ** (twist // 2 + part + 1) if self.twisted else 1

    def check_order(self, pairs: int) -> None:
        """Refuse what `weight` would refuse, before the linkings are counted."""
        if not self.wick:
            self.family.check_order(pairs)

    def check_exact(self, pairs: int, d: int | None) -> None:
        """Refuse a degree past `highest_order`, if `moment` has no method for it either."""

    def moment(self, exponents: Exponents, d: int | None) -> Number:
        """As a function of d, the moment is right from the largest index on."""
        conjugated = sum(k for entry, k in exponents.items() if entry.conjugated)
        if not self.linkings(sum(exponents.values()) - conjugated, conjugated):
            return fmpq(0)
        value = self.shortcut(exponents, d)
        return self.sum_over_linkings(exponents, d) if value is None else value

    def sum_over_linkings(self, exponents: Exponents, d: int | None) -> Number:
        """The Collins–Śniady formula: the sum of the weights of all linkings that the indices allow."""
        self.check_order(sum(exponents.values()) // 2)
        counts = linkings_by_type(self, exponents)
        return sum((self.weight(loops, d) * count for loops, count in counts.items()), fmpq(0))

    def shortcut(self, exponents: Exponents, d: int | None) -> Number | None:
        """The moment, where the measure knows a faster way than summing linkings."""
        return None

"""Which Weingarten functions the panel is about."""

from typing import NamedTuple

from haarwidgets.combinatorics.partitions import Partition, partitions
from haarwidgets.errors import HaarError, shown
from haarwidgets.limits import check_limit
from haarwidgets.measures.orthogonal import Orthogonal
from haarwidgets.measures.pairing import PairingMeasure
from haarwidgets.measures.symplectic import Symplectic
from haarwidgets.measures.unitary import Unitary
from haarwidgets.plots.figure import COLOURS

MOST_TYPES = len(COLOURS)
_MOST_SIZES, _FROM_ONE_UP_TO = 500, 5


class Group(NamedTuple):
    letter: str
    measure: PairingMeasure

    def has_size(self, d: int) -> bool:
        """Whether there is such a group of d×d matrices."""
        return not (self.measure.twisted and d % 2)


GROUPS = {
    "unitary": Group("U", Unitary(2)),
    "orthogonal": Group("O", Orthogonal(2)),
    "symplectic": Group("Sp", Symplectic(2)),
}


class Selection(NamedTuple):
    """The panel's state without what concerns only the plot."""

    n: int
    cycle_types: tuple[Partition, ...]
    group: str
    overlay: bool

    def groups(self) -> list[str]:
        """The names of the groups that are shown."""
        return list(GROUPS) if self.overlay else [self.group]

    def types(self) -> tuple[Partition, ...]:
        """The cycle types that are shown: those chosen, or else a few typical ones."""
        n = self.n
        if n < 1:
            raise HaarError(f"n must be at least 1, not {shown(n)}.")
        check_limit("order", n, "n is {}", "Choose a smaller n.")
        for shape in self.cycle_types:
            if sum(shape) != n or min(shape) < 1:
                raise HaarError(
                    f"{shown(shape)} is no cycle type for n = {n}: its parts must be positive and sum to n."
                )
        if len(self.cycle_types) > MOST_TYPES:
            raise HaarError(f"At most {MOST_TYPES} cycle types can be told apart in one plot. Choose fewer.")
        if self.cycle_types:
            return self.cycle_types
        if self.overlay:
            return ((1,) * n,)
        return partitions(n)[::-1] if n <= 3 else ((1,) * n, (2,) + (1,) * (n - 2), (n,))

    def least_size(self, group: str) -> int:
        """The first d for which a group's formulas hold."""
        return GROUPS[group].measure.least_size(self.n)

    def span(self, d_range: tuple[int, ...]) -> tuple[int, int]:
        """The first and last d of the plot: those chosen, or else some way into where the formulas hold."""
        if not d_range:
            first = 1 if self.n <= _FROM_ONE_UP_TO else self.n - 2  # Further down, there are only more poles.
            return first, max(map(self.least_size, self.groups())) + 5
        if len(d_range) != 2 or not 1 <= d_range[0] <= d_range[1] < d_range[0] + _MOST_SIZES:
            raise HaarError(
                f"The range of d must be a first and a last size, from 1 up and at most {_MOST_SIZES} apart, "
                f"not {shown(d_range)}."
            )
        check_limit("size", d_range[1], "The range of d ends at {}", "Choose a lower end.")
        return d_range[0], d_range[1]

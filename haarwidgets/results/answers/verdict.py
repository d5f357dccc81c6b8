"""What `Result.check` says of an answer."""

from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from haarwidgets.results.printing.text import text

_MOST_ENTRIES_SHOWN = 16


class Finding(Enum):
    """The value says it to a student. `{size}` is the name of the size."""

    RIGHT = "That is right."
    WRONG = "That is not right."
    LARGE_SIZE = "That is right only for large {size}."
    FACTOR = "That is off by a constant factor."
    SHAPE = "That has the wrong shape."


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if the answer is right. If not, `values` has sizes and matrices at which it fails."""

    finding: Finding
    answer_latex: str
    values: dict[str, Any] = field(default_factory=dict)
    given: Any = None
    """The value of the answer there."""
    expected: Any = None
    """That of the average; None where it is a constant, which would give the answer away."""
    size: str = "d"
    remark: str = ""

    def __bool__(self) -> bool:
        return self.finding is Finding.RIGHT

    @property
    def headline(self) -> str:
        return f"{self.finding.value.format(size=self.size)} {self.remark}".strip()

    def __str__(self) -> str:
        if self.given is None:
            return self.headline
        place = ", ".join(f"{name} = {text(value)}" for name, value in self.values.items())
        if not self.given.is_Matrix or len(self.given) <= _MOST_ENTRIES_SHOWN:
            truth = (
                "the average does not" if self.expected is None else f"the average is {text(self.expected)}"
            )
            difference = f"it gives {text(self.given)}, and {truth}"
        else:
            difference = "the two matrices differ"
        return f"{self.headline} {f'At {place}, {difference}' if place else difference.capitalize()}."

    __repr__ = __str__

"""Kinds of state that panels share. Tag a trait with `state=True` to make it part of a panel's state."""

import operator
import re
from typing import Any

import traitlets

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.scalars import as_scalar
from haarwidgets.panels.matrices import as_text
from haarwidgets.results.printing.text import text


class Whole(traitlets.Int):
    """An integer of any library. Its range is for the job to check, so that the refusal shows in the page."""

    def validate(self, obj: Any, value: Any) -> Any:
        if isinstance(value, bool) or not hasattr(value, "__index__"):
            self.error(obj, value)
        return operator.index(value)


class Wholes(traitlets.TraitType):
    """A tuple of integers. In a link and in a text box it is `1,2,3`."""

    default_value = ()
    info_text = "a sequence of integers"

    def __init__(self, default_value: tuple[int, ...] = (), length: int | None = None) -> None:
        super().__init__(default_value)
        self._length = length
        if length:
            self.info_text = f"a sequence of {length} integers"

    def validate(self, obj: Any, value: Any) -> tuple[int, ...]:
        try:
            numbers = tuple(map(operator.index, value))
        except TypeError:
            self.error(obj, value)
        if self._length not in (None, len(numbers)):
            self.error(obj, value)
        return numbers


class Partitions(traitlets.TraitType):
    """A tuple of partitions, each descending. In a link it is `2,1;3`."""

    default_value = ()
    info_text = "a sequence of partitions, such as [(2, 1), (3,)]"

    def validate(self, obj: Any, value: Any) -> tuple[tuple[int, ...], ...]:
        try:
            ordered = (tuple(sorted(map(operator.index, parts), reverse=True)) for parts in value)
            return tuple(dict.fromkeys(ordered))
        except TypeError:
            self.error(obj, value)


class MatrixText(traitlets.Unicode):
    """The value of a matrix editor. Nested lists and NumPy or SymPy matrices are turned into text."""

    def validate(self, obj: Any, value: Any) -> Any:
        return as_text(value)


class Values(traitlets.Dict):
    """Sizes, indices and parameters by name. Numbers are turned into text."""

    def __init__(self) -> None:
        super().__init__(key_trait=traitlets.Unicode())

    def validate(self, obj: Any, value: Any) -> Any:
        return {name: self.written(item) for name, item in (super().validate(obj, value) or {}).items()}

    @staticmethod
    def written(value: Any) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        return text(as_scalar(value, "A value"))


class Matrices(Values):
    """Fixed matrices by name, each as a `MatrixText`."""

    @staticmethod
    def written(value: Any) -> str:
        return as_text(value)


def read_wholes(text: str) -> tuple[int, ...]:
    """The integers in a text such as `1, 2, 3`, `1 2 3` or `{1, 2, 3}`."""
    words = re.sub(r"[,()\[\]{}]", " ", text).split()
    for word in words:
        if not re.fullmatch(r"-?[0-9]{1,18}", word):
            raise HaarError(f"{shown(word)} is not a whole number. Write numbers such as 1, 2, 2.")
    return tuple(map(int, words))

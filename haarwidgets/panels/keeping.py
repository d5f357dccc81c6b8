"""A bounded memory for what jobs compute, since the jobs for one state ask for the same things."""

import dataclasses
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar

from haarwidgets.limits import limits

T = TypeVar("T")


def kept(count: int) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """Remember a function's last `count` answers, each for the limits under which it was computed."""

    def decorate(function: Callable[..., T]) -> Callable[..., T]:
        cached = lru_cache(maxsize=count)(lambda _limits, *arguments: function(*arguments))

        @wraps(function)
        def call(*arguments: Any) -> T:
            return cached(dataclasses.astuple(limits), *arguments)

        return call

    return decorate

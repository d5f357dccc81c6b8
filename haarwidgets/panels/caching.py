"""A cache for what jobs compute, since the jobs for one state ask for the same things."""

import dataclasses
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar

from haarwidgets.limits import limits

T = TypeVar("T")


def cached(count: int) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """Remember a function's last `count` values, each for the limits under which it was computed."""

    def decorate(function: Callable[..., T]) -> Callable[..., T]:
        lookup = lru_cache(maxsize=count)(lambda _limits, *arguments: function(*arguments))

        @wraps(function)
        def call(*arguments: Any) -> T:
            return lookup(dataclasses.astuple(limits), *arguments)

        return call

    return decorate

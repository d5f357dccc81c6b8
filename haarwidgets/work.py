"""Count the steps of an exact calculation, so that one that is too large is refused in its first second.

Work is of two sorts. What can be estimated is announced to `spend`, and refused before it starts. How
large a product of sums is shows only by multiplying it out: that is announced to `explore`, and gets
less than a second. A calculation that is under way may pass the limit by a margin, since by then its
result is of more use than a refusal. Reading a long input uses up part of the same second.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

from haarwidgets.limits import LESS_WORK, check_limit, checkpoint, limits

T = TypeVar("T")

_EXPLORING, _EXPLORING_SHARE = 400_000, 75
"""The steps that exploring gets: this many, or this fraction of a higher limit."""
_SAMPLE = 150_000
"""The steps of a loop from which the rest of it is estimated."""
_MARGIN, _EXPLORING_MARGIN = 4, 8
"""By what factors a calculation that is under way may pass the limit, and its steps for exploring.
After much other work, it may explore for four times as long as that took."""
_EXPLORED_SAMPLE = 20
"""What a step of exploring counts as in a sample, so that the whole stays well within its margin."""
_FREE_READING, _LONGEST_READING, _LEAST_LEFT = 30_000, 1.7, 0.1
"""Reading gets this many steps free. This multiple of the steps for exploring leaves only the least share."""
_ESTIMATING, _LONG_PAST = 1.6, 4
"""In multiples of the steps for exploring: the longest estimates, and a time well past the first second."""
_HUGE = 1e300
_IN_PARTS = "A long integrand gets fewer steps, so it can help to integrate it in parts."


def _allowance() -> float:
    return max(_EXPLORING, limits.work / _EXPLORING_SHARE)


@dataclass
class _Loop:
    start: float
    total: float
    begun: float = 0


@dataclass
class _Account:
    share: float = 1
    left: float = 1
    """The part of the first second that reading has left."""
    spent: float = 0
    explored: float = 0
    loops: list[_Loop] = field(default_factory=list)
    rehearsed_from: float | None = None
    estimate_until: float = math.inf
    allowance: float = field(default_factory=_allowance)

    def under_way(self) -> bool:
        return (self.spent if self.rehearsed_from is None else self.rehearsed_from) > 2 * self.allowance

    def margin(self) -> int:
        return _MARGIN if self.under_way() else 1

    def check_share(self, used: float, what: str) -> None:
        """Refuse work that has used more than all of its steps."""
        if used > 1:
            way_out = f"{LESS_WORK} {_IN_PARTS}" if self.left < 1 else LESS_WORK
            check_limit("work", used * limits.work, f"{what} counts as {{}} steps or more", way_out)


_account: ContextVar[_Account | None] = ContextVar("account", default=None)


@contextmanager
def budget(exploring: float = 1, reading: float = 0) -> Iterator[None]:
    """Count all the work in a block together against `limits.work`.

    It gets this share for `exploring`, and less if `reading` its input took many steps.
    """
    used = max(reading - _FREE_READING, 0) / (_LONGEST_READING * _allowance())
    token = _account.set(_Account(exploring, max(1 - used, _LEAST_LEFT)))
    try:
        yield
    finally:
        _account.reset(token)


def spend(steps: float, what: str, ahead: float = 0) -> None:
    """Announce work before doing it. `ahead` is an estimate of more that will be announced later."""
    account = _account.get() or _Account()
    bound = limits.work * account.margin()
    account.spent += min(steps, _HUGE)
    amount = known = account.spent + min(ahead, _HUGE)
    for loop in account.loops:
        if known - loop.start > _SAMPLE:
            amount = max(amount, loop.start + (known - loop.start) * loop.total / loop.begun)
    if amount > bound:
        check_limit("work", amount, what + " is estimated at {} steps or more", LESS_WORK)
    if account.spent > account.estimate_until:
        account.check_share(account.spent / account.estimate_until, what)


def guess(steps: float, what: str) -> None:
    """Announce work to come by an estimate that is too rough to stop a calculation that is under way."""
    if not (_account.get() or _Account()).under_way():
        spend(0, what, ahead=steps)


def margin() -> int:
    """By what factor a limit may now be passed, so that a calculation that is under way is not lost."""
    return (_account.get() or _Account()).margin()


def spent() -> float:
    """The steps that have been announced so far."""
    return (_account.get() or _Account()).spent


@contextmanager
def once() -> Iterator[None]:
    """Mark work that the later items of a loop do not repeat, because its result is kept."""
    account = _account.get() or _Account()
    loops, start, account.loops = account.loops, account.spent, []
    try:
        yield
    finally:
        account.loops = loops
        for loop in loops:
            loop.start += account.spent - start


@contextmanager
def estimating() -> Iterator[None]:
    """Mark the making of an estimate, which after a long input gets only what is left of the second.

    When that second is long past, a refusal would save nothing, and the estimate is made in full.
    """
    account = _account.get() or _Account()
    if account.left < 1 and account.spent < _LONG_PAST * account.allowance:
        account.estimate_until = _ESTIMATING * account.allowance * account.left
    try:
        yield
    finally:
        account.estimate_until = math.inf


@contextmanager
def rehearsal() -> Iterator[None]:
    """Mark work that is done for an estimate or before one, and so earns no margin while it lasts."""
    account = _account.get() or _Account()
    account.rehearsed_from = account.spent
    try:
        yield
    finally:
        account.rehearsed_from = None


@contextmanager
def sample_of(count: float, what: str) -> Iterator[None]:
    """Mark work of which `count` times as much is to come, so that it is refused as the whole would be."""
    account = _account.get() or _Account()
    start = account.explored
    with _loop(count) as loop:
        loop.begun = 1
        yield
    spend(0, what, ahead=(account.explored - start) * count * _EXPLORED_SAMPLE)


def explore(steps: float, what: str, ahead: float = 0) -> None:
    """As `spend`, for work that must be done before the rest can be estimated."""
    account = _account.get() or _Account()
    account.explored += min(steps, _HUGE)
    wanted, allowance = account.explored + min(ahead, _HUGE), account.allowance * account.share * account.left
    if wanted > allowance:
        if account.under_way():
            allowance = _EXPLORING_MARGIN * max(account.allowance, (account.spent - account.explored) / 2)
        account.check_share(wanted / allowance, what)
    spend(steps, what, ahead)


def paced(items: Collection[T], stage: str = "") -> Iterator[T]:
    """The items of a loop, whose first few then show what all will cost. A `stage` reports its progress."""
    for done, item in enumerate(_extrapolated(items, [1] * len(items))):
        if stage:
            checkpoint(stage, done, len(items))
        yield item


def heaviest_first(weights: Mapping[T, float]) -> Iterator[T]:
    """As `paced`, for items whose costs are roughly in a known proportion."""
    items = sorted(weights, key=weights.__getitem__, reverse=True)
    return _extrapolated(items, [max(weights[item], 1) for item in items])


def _extrapolated(items: Iterable[T], weights: Sequence[float]) -> Iterator[T]:
    with _loop(sum(weights)) as loop:
        for item, weight in zip(items, weights, strict=True):
            loop.begun += weight
            yield item


@contextmanager
def _loop(total: float) -> Iterator[_Loop]:
    account = _account.get() or _Account()
    loop = _Loop(account.spent, total)
    account.loops = [*account.loops, loop]
    try:
        yield loop
    finally:
        account.loops = [other for other in account.loops if other is not loop]


def scrambled(items: Collection[T]) -> list[T]:
    """The items in a fixed order in which the first few are typical of all."""
    return [
        item for _, item in sorted(enumerate(items, 1), key=lambda pair: pair[0] * 0.6180339887498949 % 1)
    ]

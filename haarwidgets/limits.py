"""What keeps a calculation in bounds: caps on its input and result, a deadline, and reports of progress."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from haarwidgets.errors import Span, TooLargeError


@dataclass(slots=True)
class Limits:
    """The limits in force. Assign a number or `math.inf` to one: `haarwidgets.limits.degree = 400`."""

    text: float = 10_000
    """Characters in a text."""
    nesting: float = 100
    """Depth of brackets. Operations may nest ten times as deep."""
    digits: float = 2_000
    """Decimal digits of a number."""
    size: float = 1_000_000
    """The value of a size such as d."""
    degree: float = 200
    """Factors in one term of the integrand."""
    order: float = 24
    """The n of a unitary Weingarten function or a character. Other groups go up to half of it."""
    terms: float = 300_000
    """Terms in an expanded integrand."""
    work: float = 30_000_000
    """Scales the counts of linkings and of terms past which an exact calculation is not even begun."""
    entries: float = 1_100_000
    """Entries in an explicit matrix."""
    samples: float = 100_000_000
    """Samples in one estimate."""
    sampling_work: float = 20_000_000_000
    """Samples times the matrix entries that are computed for each."""
    seconds: float = 60
    """Time for one job of a panel. A Python call gets ten times as much."""
    megabytes: float = 2_000
    """Memory that a panel's worker may take, and that a Python call may add to its process."""


limits = Limits()

LESS_WORK = "Lower the degree or the sizes, or estimate it with sample()."


def check_limit(
    name: str, amount: float, what: str, way_out: str = "", span: Span | None = None, times: float = 1
) -> None:
    """Refuse an amount past `times` the limit `name`. `what` is a clause with `{}` where the amount goes."""
    limit = getattr(limits, name) * times
    if amount > limit:
        cause = f"{what.format(_rounded(amount))}, past the limit of {_rounded(math.floor(limit))}"
        raise too_large(name, cause, way_out, span)


def too_large(name: str, cause: str, way_out: str = "", span: Span | None = None) -> TooLargeError:
    """The error for passing the limit `name`, with the ways out."""
    raising = f"From Python, the limit can be raised: set haarwidgets.limits.{name}."
    error = TooLargeError(" ".join(filter(None, [f"{cause}.", way_out, raising])), span)
    error.limit = name
    return error


def _rounded(amount: float) -> str:
    if amount < 10**12:
        return f"{math.ceil(float(amount)):,}"
    return "more than 10^300" if amount > 10**300 else f"about 10^{round(math.log10(amount))}"


Listener = Callable[[str, int, int], None]
"""Is told the name of a stage, the steps done, and their total."""

_CALL_PER_JOB = 10
_INTERVAL = 0.1
"""Seconds between two looks at the memory, and between two reports."""
_QUIET_SECONDS = 2


@dataclass
class _Call:
    """A calculation under way."""

    seconds: float
    """The time that it is given."""
    started: float = field(default_factory=time.monotonic)
    next_look: float = 0
    stage: tuple[str, int, int] | None = None
    first_megabytes: float | None = None
    line: "_ProgressLine | None" = None


_call: ContextVar[_Call | None] = ContextVar("call", default=None)
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def deadline(seconds: float | None = None) -> Iterator[None]:
    """Give a block so many seconds, or else the time of a Python call. An outer deadline still holds."""
    if (call := _call.get()) is not None:
        before = call.seconds
        if seconds is not None:
            call.seconds = min(before, time.monotonic() - call.started + seconds)
        try:
            yield
        finally:
            call.seconds = before
        return
    call = _Call(_CALL_PER_JOB * limits.seconds if seconds is None else seconds)
    token = _call.set(call)
    try:
        with _stack:
            yield
    finally:
        _call.reset(token)
        if call.line:
            call.line.erase()


def checkpoint(stage: str = "", done: int = 0, total: int = 1) -> None:
    """Stop a calculation that is past its deadline or its memory, and report its progress.

    Every loop that can be long calls this. Without a `stage`, the last one is reported again.
    """
    if (call := _call.get()) is None:
        return
    if stage:
        call.stage = stage, done, total
    elapsed = time.monotonic() - call.started
    if elapsed < call.next_look or (call.stage is None and elapsed < min(_INTERVAL, call.seconds)):
        return
    call.next_look = elapsed + _INTERVAL
    if elapsed > call.seconds:
        cause = f"The calculation was stopped at the time limit of {call.seconds:.3g} s"
        raise too_large("seconds", cause, LESS_WORK)
    if elapsed > _INTERVAL:
        _check_memory(call)
    listener = _listener.get()
    if listener is None and elapsed > _QUIET_SECONDS and (_in_notebook() or _in_terminal()):
        listener = call.line = call.line or _ProgressLine()
    if listener and (call.stage or elapsed > _QUIET_SECONDS / 4):
        listener(*(call.stage or ("Working", 0, 1)))


def _check_memory(call: _Call) -> None:
    import psutil  # Most calls are over before they need it.

    megabytes = psutil.Process().memory_info().rss / 2**20
    call.first_megabytes = call.first_megabytes or megabytes
    growth = megabytes - call.first_megabytes
    check_limit("megabytes", growth, "The calculation was stopped when it had taken {} MB", LESS_WORK)


@contextmanager
def progress(listener: Listener | None = None) -> Iterator[None]:
    """Show the progress of the calls in a `with` block from their start.

    Without an argument, one line on standard error is kept up to date. A `listener` is called
    instead with the name of the stage, the steps done and their total, at most ten times a second.
    """
    last = -math.inf

    def throttled(stage: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last >= _INTERVAL:
            last = time.monotonic()
            (listener or _print_progress)(stage, done, total)

    token = _listener.set(throttled)
    try:
        yield
    finally:
        _listener.reset(token)
        if listener is None and last > -math.inf:
            print(file=sys.stderr)


def _progress_text(stage: str, done: int, total: int) -> str:
    return f"{stage}: {done:,} of {total:,}" if total > 1 else f"{stage}…"


def _print_progress(stage: str, done: int, total: int) -> None:
    print("\r" + _progress_text(stage, done, total).ljust(60), end="", file=sys.stderr, flush=True)


def _in_notebook() -> bool:
    return "ipykernel" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def _in_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


class _ProgressLine:
    """The line that a long call shows unasked, and takes away when it ends."""

    def __init__(self) -> None:
        self._output: Any = None
        if _in_notebook():
            self._output = sys.modules["IPython.display"].display({}, raw=True, display_id=True)

    def __call__(self, stage: str, done: int, total: int) -> None:
        if self._output:
            self._output.update({"text/plain": _progress_text(stage, done, total)}, raw=True)
        else:
            _print_progress(stage, done, total)

    def erase(self) -> None:
        if self._output:
            self._output.update({"text/plain": ""}, raw=True)
        else:
            print("\r" + " " * 60 + "\r", end="", file=sys.stderr, flush=True)


class _Stack:
    """Python's recursion limit, which deep trees raise. It is put back when the last calculation ends."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._original: int | None = None

    def __enter__(self) -> None:
        with self._lock:
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users and self._original:
                sys.setrecursionlimit(self._original)
                self._original = None

    def make_room(self, frames: int) -> None:
        with self._lock:
            if self._users and sys.getrecursionlimit() < frames:
                self._original = self._original or sys.getrecursionlimit()
                sys.setrecursionlimit(2 * frames)


_stack = _Stack()
_FRAMES_PER_LEVEL, _SHALLOW = 12, 30


def check_depth(depth: int, span: Span | None = None) -> None:
    """Refuse a tree that is too deep, and let the calculation recurse through one that is not."""
    if depth > _SHALLOW or depth > 10 * limits.nesting:
        check_limit("nesting", depth, "Operations nest {} deep", "Write it with fewer levels.", span, 10)
        _stack.make_room(500 + _FRAMES_PER_LEVEL * depth)

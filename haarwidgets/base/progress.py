"""Progress reports from long calculations."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int], None]

_INTERVAL = 0.1
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def progress(listener: Listener | None = None) -> Iterator[None]:
    """Show the progress of the calls in a `with` block.

    Without an argument, one line on standard error is kept up to date. A `listener` is called
    instead with the name of the stage, the steps done and their total, at most ten times a second.
    """
    last = -_INTERVAL

    def throttled(stage: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last >= _INTERVAL:
            last = time.monotonic()
            (listener or _print)(stage, done, total)

    token = _listener.set(throttled)
    try:
        yield
    finally:
        _listener.reset(token)
        if listener is None and last >= 0:
            print(file=sys.stderr)


def report(stage: str, done: int, total: int) -> None:
    """Tell whoever listens how far a stage has come."""
    if listener := _listener.get():
        listener(stage, done, total)


def _print(stage: str, done: int, total: int) -> None:
    print(f"\r{stage}: {done:,} of {total:,}".ljust(60), end="", file=sys.stderr, flush=True)

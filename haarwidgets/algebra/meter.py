"""Count SymPy's work by its function calls, where nothing tells it in advance.

A count, unlike a clock, gives the same verdict on a slow machine as on a quick one. It is lower for
what SymPy has in its cache, and misses a loop without calls, such as the one that expands a power.
"""

import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from haarwidgets.errors import TooLargeError
from haarwidgets.work import explore, spend

_BATCH, _STEPS = 1000, 2000
"""The calls that are announced together, and the steps that they count as."""
_PER_CALL = 1.4
"""The steps of a call that is left over from the batches, as in a short block, where calls are quicker."""
_ORDINARY = 15
"""The batches of a block that do not count as exploring, so that any number of small blocks may pass."""


class _Refusal(BaseException):
    """Carries a refusal through SymPy, which would catch it as a `ValueError`."""


@contextmanager
def metered(what: str, rare: bool = False) -> Iterator[None]:
    """Announce the calls in a block as work, unless a debugger or an outer meter is tracing them.

    Of a `rare` kind of block a text has few, so all its calls count as exploring.
    """
    if sys.gettrace():
        yield
        return
    calls = batches = 0

    def count(frame: FrameType, event: str, argument: object) -> None:
        nonlocal calls, batches
        calls += 1
        if calls >= _BATCH and _may_stop(frame):
            calls = 0
            try:
                if not _importing(frame):
                    batches += 1
                    (explore if rare or batches > _ORDINARY else spend)(_STEPS, what)
            except TooLargeError as error:
                raise _Refusal(error) from None

    sys.settrace(count)
    try:
        yield
    except _Refusal as refusal:
        raise refusal.args[0] from None
    finally:
        sys.settrace(None)
    if rare:
        explore(calls * _PER_CALL, what)


def _may_stop(frame: FrameType) -> bool:
    """Python ignores an error in a finaliser, and in a generator that it is closing."""
    module = frame.f_globals.get("__name__", "")
    return module.startswith(("sympy", "mpmath")) and not frame.f_code.co_flags & inspect.CO_GENERATOR


def _importing(frame: FrameType | None) -> bool:
    """SymPy imports parts of itself on first use, which must neither count nor be cut short."""
    while frame and frame.f_code.co_name != "_find_and_load":
        frame = frame.f_back
    return frame is not None

"""One call that is to run in a worker."""

import dataclasses
import pickle
from collections.abc import Callable
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from haarwidgets.errors import HaarError
from haarwidgets.limits import Listener, limits

if TYPE_CHECKING:
    from haarwidgets.worker.process import Process


preview_sink: ContextVar[Callable[[str], None] | None] = ContextVar("preview_sink", default=None)


def preview(content: str) -> None:
    """From within a job's call: hand over what it has so far. Outside a worker, this does nothing."""
    if sink := preview_sink.get():
        sink(content)


class Interrupted(HaarError):
    """A job ended through no fault of its input, so running it again may help."""


class Job:
    """A picklable call, the limits in force when it was made, and who is told of its end.

    `done` gets the call's value, or the `HaarError` that says why there is none. It, `progress` and
    `previewed` are called on the pool's thread. An `urgent` job goes ahead of those that are not.

    A job that needs what an earlier one has cached names it as `after`, and then runs in the same
    worker. It waits for that worker at most as long as the earlier job took.
    """

    def __init__(
        self,
        call: Callable[[], Any],
        done: Callable[[Any], None],
        progress: Listener | None = None,
        urgent: bool = False,
        previewed: Callable[[str], None] | None = None,
    ) -> None:
        self.call = pickle.dumps(call)
        self.limits = dataclasses.replace(limits)
        self.done = done
        self.progress = progress
        self.previewed = previewed
        self.urgent = urgent
        self.cancelled = False
        self.resent = False
        self.after: Job | None = None
        self.worker: Process | None = None
        self.seconds = 0.0

    def cancel(self) -> None:
        """Give the job up: it does not start, or is ended soon, and reports nothing more."""
        self.cancelled = True

"""The worker process: reads requests from standard input, and replies on standard output."""

import contextlib
import ctypes
import dataclasses
import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from importlib import import_module
from typing import IO

from haarwidgets.errors import HaarError
from haarwidgets.limits import Limits, deadline, limits, progress, too_large
from haarwidgets.worker.job import preview_sink
from haarwidgets.worker.messages import Cancel, Done, Preload, Preview, Progress, Ready, Reply, Run, Started

_PR_SET_PDEATHSIG = 1
_SPARE_SECONDS = 10
_LONGEST_WATCHDOG_SECONDS = 10**6


class _Cancelled(BaseException):
    """Unwinds a job from a progress report. Raised anywhere else, it could leave a cache half filled."""


def main() -> None:
    """Serve jobs until the parent goes away."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not end up among the replies.
    inbox: queue.SimpleQueue[Run | Preload] = queue.SimpleQueue()
    cancelled = threading.Event()
    requests = os.fdopen(os.dup(0), "rb")
    # On Windows, loading a library blocks while another thread reads the standard input itself.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_listen, args=(requests, inbox, cancelled), daemon=True).start()

    def send(reply: Reply) -> None:
        pickle.dump(reply, replies)
        replies.flush()

    def report(reply: Progress | Preview) -> None:
        if cancelled.is_set():
            raise _Cancelled
        send(reply)

    preview_sink.set(lambda content: report(Preview(content)))
    send(Ready(os.getpid()))
    modules: list[str] = []
    while True:
        while modules and inbox.empty():
            with contextlib.suppress(Exception):  # The job that needs the module will say what is wrong.
                import_module(modules.pop(0))
        request = inbox.get()
        if isinstance(request, Preload):
            modules += request.modules
            continue
        _set_limits(request.limits)
        try:
            call = pickle.loads(request.call)
            send(Started())
            with progress(lambda *stage: report(Progress(*stage))), deadline(limits.seconds):
                outcome = pickle.dumps(call())
        except _Cancelled:
            outcome = pickle.dumps(None)
        except Exception as error:
            outcome = pickle.dumps(_as_refusal(error))
        faulthandler.cancel_dump_traceback_later()
        send(Done(outcome))


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[Run | Preload], cancelled: threading.Event) -> None:
    try:
        while True:
            request = pickle.load(requests)
            if isinstance(request, Cancel):
                cancelled.set()
                continue
            if isinstance(request, Run):
                cancelled.clear()
            inbox.put(request)
    finally:
        os._exit(0)


def _set_limits(wanted: Limits) -> None:
    for name, value in dataclasses.asdict(wanted).items():
        setattr(limits, name, value)
    # A call that holds the interpreter lock keeps `_listen` from noticing that the parent is gone.
    # This watchdog needs no lock, so it ends such an orphan on every system.
    faulthandler.dump_traceback_later(
        min(limits.seconds, _LONGEST_WATCHDOG_SECONDS) + _SPARE_SECONDS, exit=True
    )


def _as_refusal(error: Exception) -> HaarError:
    if isinstance(error, HaarError):
        return error
    if isinstance(error, MemoryError):
        return too_large("megabytes", "The calculation ran past the limit of memory", "Try smaller sizes.")
    cause = f"{type(error).__name__}: {error}"[:300]
    refusal = HaarError(f"haarwidgets failed on this input ({cause}). That is a bug: please report it.")
    refusal.add_note("".join(traceback.format_exception(error)))
    return refusal

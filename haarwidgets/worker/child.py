"""The worker process: reads jobs from standard input, and answers on standard output.

It reads ("job", call, limits), ("chores", calls) and ("cancel",). It writes ("ready", pid), and for
each job ("started",), any number of ("progress", stage, done, total), and ("done", outcome).
"""

import contextlib
import ctypes
import dataclasses
import faulthandler
import gc
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import IO, Any

from haarwidgets.errors import HaarError
from haarwidgets.limits import Limits, deadline, limits, progress, too_large

_PR_SET_PDEATHSIG = 1
_SPARE_SECONDS = 10
_LONGEST_WATCH = 10**6


class _Cancelled(BaseException):
    """Unwinds a job from a progress report. Raised anywhere else, it could leave a cache half filled."""


def main() -> None:
    """Serve jobs until the parent goes away."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not end up among the answers.
    inbox: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
    cancelled = threading.Event()
    orders = os.fdopen(os.dup(0), "rb")
    # On Windows, loading a library blocks while another thread reads the standard input itself.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_listen, args=(orders, inbox, cancelled), daemon=True).start()

    def send(*message: Any) -> None:
        pickle.dump(message, answers)
        answers.flush()

    def report(stage: str, done: int, total: int) -> None:
        if cancelled.is_set():
            raise _Cancelled
        send("progress", stage, done, total)

    send("ready", os.getpid())
    chores: list[bytes] = []
    while True:
        if chores and inbox.empty():
            # A chore only saves time later. If it fails, the job that needs it will say why.
            with contextlib.suppress(Exception):
                pickle.loads(chores.pop(0))()
            if not chores:
                gc.collect()
                gc.freeze()
            continue
        kind, *content = inbox.get()
        if kind == "chores":
            chores += content[0]
            continue
        _adopt(content[1])
        try:
            call = pickle.loads(content[0])
            send("started")
            with progress(report), deadline(limits.seconds):
                outcome = pickle.dumps(call())
        except _Cancelled:
            outcome = pickle.dumps(None)
        except Exception as error:
            outcome = pickle.dumps(_as_refusal(error))
        faulthandler.cancel_dump_traceback_later()
        send("done", outcome)


def _listen(orders: IO[bytes], inbox: queue.SimpleQueue[tuple[Any, ...]], cancelled: threading.Event) -> None:
    try:
        while True:
            message = pickle.load(orders)
            if message[0] == "cancel":
                cancelled.set()
                continue
            if message[0] == "job":
                cancelled.clear()
            inbox.put(message)
    finally:
        os._exit(0)


def _adopt(wanted: Limits) -> None:
    for name, value in dataclasses.asdict(wanted).items():
        setattr(limits, name, value)
    # A call that holds the interpreter lock keeps `_listen` from noticing that the parent is gone.
    # This watchdog needs no lock, so it ends such an orphan on every system.
    faulthandler.dump_traceback_later(min(limits.seconds, _LONGEST_WATCH) + _SPARE_SECONDS, exit=True)


def _as_refusal(error: Exception) -> HaarError:
    if isinstance(error, HaarError):
        return error
    if isinstance(error, MemoryError):
        return too_large("megabytes", "The calculation ran past the limit of memory", "Try smaller sizes.")
    cause = f"{type(error).__name__}: {error}"[:300]
    refusal = HaarError(f"haarwidgets failed on this input ({cause}). That is a bug: please report it.")
    refusal.add_note("".join(traceback.format_exception(error)))
    return refusal

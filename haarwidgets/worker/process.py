"""The parent's handle on one worker process."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable

import psutil

from haarwidgets.worker.job import Job
from haarwidgets.worker.messages import Exited, Reply, Request, Run

# Not `multiprocessing`, which would run the top level of the user's script again in the child.
_START = "import sys; sys.path[:] = sys.argv[1:]; from haarwidgets.worker.child import main; main()"
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Process:
    """A worker process. Its replies go to `post(self, reply)`, on a thread of their own."""

    def __init__(self, post: Callable[["Process", Reply], None]) -> None:
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=_ONE_THREAD | dict(os.environ),
            # Interrupting the kernel must not reach the worker.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._monitor: psutil.Process | None = None
        self._start: tuple[float, float] | None = None
        self.job: Job | None = None
        self.preloaded: tuple[str, ...] = ()
        self.idle_since = time.monotonic()
        self.cancelled_at: float | None = None
        threading.Thread(target=self._read, args=(post,), name="haarwidgets reader", daemon=True).start()

    @property
    def ready(self) -> bool:
        """Whether the process has finished starting."""
        return self._monitor is not None

    @property
    def started(self) -> bool:
        """Whether the process has taken up its job."""
        return self._start is not None

    def note_ready(self, pid: int) -> None:
        """Start watching the time and the memory of the interpreter `pid`."""
        with contextlib.suppress(psutil.Error):
            self._monitor = psutil.Process(pid)

    def note_started(self) -> None:
        """Start the clocks. They leave out the imports that the job needed."""
        self._start = time.monotonic(), self._processor_time()

    def assign(self, job: Job) -> None:
        """Hand a job to this idle worker."""
        self.job, job.worker = job, self
        self.send(Run(job.call, job.limits))

    def release(self) -> None:
        """Take the job off this worker."""
        if self.job:
            self.job.seconds = self.seconds()
        self.job = self._start = self.cancelled_at = None
        self.idle_since = time.monotonic()

    def seconds(self) -> float:
        """How long the job has run."""
        return time.monotonic() - self._start[0] if self._start else 0

    def processor_seconds(self) -> float:
        """How long the job has computed, which is less than `seconds` on a busy machine."""
        return self._processor_time() - self._start[1] if self._start else 0

    def megabytes(self) -> float:
        """The memory that the process holds."""
        with contextlib.suppress(psutil.Error):
            return self._monitor.memory_info().rss / 1e6 if self._monitor else 0
        return 0

    def send(self, request: Request) -> None:
        """Write to the worker. If it is dead, the reader says so."""
        assert self._child.stdin
        with contextlib.suppress(OSError, ValueError):
            pickle.dump(request, self._child.stdin)
            self._child.stdin.flush()

    def kill(self) -> None:
        """End the process now."""
        assert self._child.stdin
        self._child.kill()
        self._child.wait()
        with contextlib.suppress(OSError):
            self._child.stdin.close()

    def _processor_time(self) -> float:
        with contextlib.suppress(psutil.Error):
            return sum(self._monitor.cpu_times()[:2]) if self._monitor else 0
        return 0

    def _read(self, post: Callable[["Process", Reply], None]) -> None:
        assert self._child.stdout
        with self._child.stdout as replies, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                post(self, pickle.load(replies))
        post(self, Exited())

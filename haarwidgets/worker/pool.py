"""Hands jobs to worker processes, and watches over them."""

import atexit
import logging
import pickle
import queue
import threading
import time
from collections.abc import Callable
from typing import Any

from haarwidgets.errors import HaarError
from haarwidgets.limits import too_large
from haarwidgets.worker.job import Interrupted, Job
from haarwidgets.worker.process import Process

_TICK = 0.05
_MOST_WORKERS = 3
_PATIENCE = 1.0
"""Seconds of computing after which a job counts as long: about what it costs to start a worker."""
_PATIENCE_BY_THE_CLOCK = 5.0
_GRACE = 0.25
"""Seconds that a long job gets to stop by itself, at its next progress report."""
_SPARE_LIFE = 3.0
_BLOATED_MEGABYTES = 260

_log = logging.getLogger(__name__)


class Pool:
    """As a rule one worker, which takes jobs in turn. Others start only while long jobs block the queue.

    A cancelled job that is quick is left to finish, since that is cheaper than a new worker.
    All state belongs to one thread, which lives as long as the program: Linux ends a worker when
    the thread that started it ends.
    """

    def __init__(self) -> None:
        self._events: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._waiting: list[Job] = []
        self._workers: list[Process] = []
        self._chores: list[bytes] = []
        self._closed = False
        self._thread = threading.Thread(target=self._serve, name="haarwidgets pool", daemon=True)
        self._starting = threading.Lock()

    def submit(self, job: Job) -> Job:
        """Queue a job, and return it at once."""
        if self.is_calling_back():  # So that it competes for the worker that has just become free.
            self._waiting.append(job)
        else:
            self._post(lambda: self._waiting.append(job))
        return job

    def prepare(self, *chores: Callable[[], Any]) -> None:
        """Start a worker. It, and any that takes its place, runs the `chores` once, while it is idle."""
        calls = [pickle.dumps(chore) for chore in chores]
        self._post(lambda: self._chores.extend(call for call in calls if call not in self._chores))

    def is_calling_back(self) -> bool:
        """Whether the caller runs inside a job's callback, where waiting for a job would never end."""
        return threading.current_thread() is self._thread

    def close(self) -> None:
        """End all workers, for good."""
        self._closed = True
        for worker in list(self._workers):
            worker.kill()

    def _post(self, event: Callable[[], None]) -> None:
        self._events.put(event)
        with self._starting:
            if self._thread.ident is None:
                atexit.register(self.close)
                self._thread.start()

    def _serve(self) -> None:
        while not self._closed:
            quiet = not self._waiting and len(self._workers) < 2 and not any(w.job for w in self._workers)
            try:
                event = self._events.get(timeout=None if quiet else _TICK)
            except queue.Empty:
                event = None
            for step in filter(None, [event, self._police, self._dispatch]):
                try:
                    if not self._closed:
                        step()
                except Exception:  # A failing callback must not take the other panels with it.
                    _log.exception("A callback of a haarwidgets job failed")

    def _hear(self, worker: Process, message: tuple[Any, ...]) -> None:
        if worker not in self._workers:
            return
        kind, *content = message
        job = worker.job
        if kind == "ready":
            worker.note_ready(*content)
        elif kind == "started":
            worker.note_started()
        elif kind == "progress" and job and job.progress and not job.cancelled:
            job.progress(*content)
        elif kind == "done":
            worker.release()
            if worker.megabytes() > _BLOATED_MEGABYTES:
                self._retire(worker)
            if job and not job.cancelled:
                job.done(_unpacked(content[0]))
        elif kind == "gone":
            self._mourn(worker)

    def _mourn(self, worker: Process) -> None:
        job, started = worker.job, worker.started
        self._retire(worker)
        if not worker.ready:
            self._cannot_start("it ended at once")
        elif job and not started and not job.resent:  # It died while idle, through no fault of this job.
            job.resent = True
            self._waiting.insert(0, job)
        elif job and not job.cancelled:
            cause = "The process that was computing this ended unexpectedly, perhaps for lack of memory."
            job.done(Interrupted(f"{cause} Try again, or try smaller sizes."))

    def _cannot_start(self, why: str) -> None:
        self._chores.clear()  # Or workers would be started for ever, with no job to fail.
        if self._waiting and not (job := self._waiting.pop(0)).cancelled:
            job.done(Interrupted(f"The process that computes could not be started ({why}). Try again."))

    def _police(self) -> None:
        now = time.monotonic()
        for worker in self._workers[::-1]:  # Of two idle workers, the older has the warmer caches.
            job = worker.job
            if job is None:
                spare = any(other is not worker and other.ready and not other.job for other in self._workers)
                if spare and not self._waiting and now - worker.idle_since > _SPARE_LIFE:
                    self._retire(worker)
            elif refusal := _past_cap(worker, job):
                self._retire(worker)
                if not job.cancelled:
                    job.done(refusal)
            elif job.cancelled and worker.cancelled_at is None:
                worker.cancelled_at = now
                worker.send("cancel")
            elif worker.cancelled_at is not None and now - worker.cancelled_at > _GRACE and _is_long(worker):
                self._retire(worker)

    def _dispatch(self) -> None:
        self._waiting = sorted(
            (job for job in self._waiting if not job.cancelled), key=lambda j: not j.urgent
        )
        for worker in self._workers:
            if worker.ready and not worker.job and self._waiting:
                worker.assign(self._waiting.pop(0))
            if worker.ready and len(self._workers) == 1 and worker.chores_sent < len(self._chores):
                worker.send("chores", self._chores[worker.chores_sent :])
                worker.chores_sent = len(self._chores)
        blocked = all(w.job and not w.job.cancelled and _is_long(w) for w in self._workers)
        wanted = self._waiting or (self._chores and not self._workers)
        if wanted and blocked and len(self._workers) < _MOST_WORKERS:
            try:
                worker = Process(lambda w, message: self._events.put(lambda: self._hear(w, message)))
            except OSError as error:
                self._cannot_start(error.strerror or str(error))
            else:
                self._workers.append(worker)

    def _retire(self, worker: Process) -> None:
        self._workers.remove(worker)
        worker.kill()


def _is_long(worker: Process) -> bool:
    return worker.processor_seconds() > _PATIENCE or worker.seconds() > _PATIENCE_BY_THE_CLOCK


def _past_cap(worker: Process, job: Job) -> HaarError | None:
    way_out = "Try smaller sizes or a lower degree."
    if worker.seconds() > job.limits.seconds:
        cause = f"The calculation was stopped at the time limit of {job.limits.seconds:g} s"
        return too_large("seconds", cause, way_out)
    if worker.megabytes() > job.limits.megabytes:
        cause = f"The calculation was stopped at the memory limit of {job.limits.megabytes:,} MB"
        return too_large("megabytes", cause, way_out)
    return None


def _unpacked(outcome: bytes) -> Any:
    try:
        return pickle.loads(outcome)
    except Exception as error:
        return HaarError(f"The result could not be read ({error!r}). That is a bug: please report it.")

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
from haarwidgets.worker.messages import (
    Cancel,
    Done,
    Exited,
    Preload,
    Preview,
    Progress,
    Ready,
    Reply,
    Started,
)
from haarwidgets.worker.process import Process

_TICK = 0.05
_MOST_WORKERS = 3
_LONG_PROCESSOR_SECONDS = 1.0
"""A job is long once it has computed for about the time that it takes to start a worker."""
_LONG_CLOCK_SECONDS = 5.0
_CANCEL_SECONDS = 0.25
"""The time that a long job gets to stop by itself, at its next progress report."""
_SPARE_IDLE_SECONDS = 3.0
_BLOATED_MEGABYTES, _BLOATED_IDLE_SECONDS = 260, 30.0
"""A worker that has grown gives its memory back, once further jobs for its cached results are unlikely."""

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
        self._preload: tuple[str, ...] = ()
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

    def prepare(self, *modules: str) -> None:
        """Start a worker. It, and any that takes its place, imports the `modules` while it is idle."""
        self._post(lambda: setattr(self, "_preload", modules))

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
            watching = self._waiting or any(w.job or self._idle_limit(w) for w in self._workers)
            try:
                event = self._events.get(timeout=_TICK if watching else None)
            except queue.Empty:
                event = None
            for step in filter(None, [event, self._supervise, self._dispatch]):
                try:
                    if not self._closed:
                        step()
                except Exception:  # A failing callback must not take the other panels with it.
                    _log.exception("A callback of a haarwidgets job failed")

    def _on_reply(self, worker: Process, reply: Reply) -> None:
        if worker not in self._workers:
            return
        job = worker.job
        match reply:
            case Ready(pid):
                worker.note_ready(pid)
            case Started():
                worker.note_started()
            case Progress(stage, done, total) if job and job.progress and not job.cancelled:
                job.progress(stage, done, total)
            case Preview(content) if job and job.previewed and not job.cancelled:
                job.previewed(content)
            case Done(outcome) if job:
                worker.release()
                if worker.megabytes() > max(job.limits.megabytes / 2, _BLOATED_MEGABYTES):
                    self._retire(worker)  # It would leave the next job too little.
                if not job.cancelled:
                    job.done(_unpacked(outcome))
            case Exited():
                self._on_worker_exit(worker)

    def _on_worker_exit(self, worker: Process) -> None:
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
        self._preload = ()  # Or workers would be started for ever, with no job to fail.
        if self._waiting and not (job := self._waiting.pop(0)).cancelled:
            job.done(Interrupted(f"The process that computes could not be started ({why}). Try again."))

    def _idle_limit(self, worker: Process) -> float | None:
        """The seconds for which a worker may be idle before it is ended; None if it stays."""
        idle = [other for other in self._workers if other.ready and not other.job]
        if worker in idle and worker is not max(idle, key=lambda other: other.idle_since):
            return _SPARE_IDLE_SECONDS
        return _BLOATED_IDLE_SECONDS if worker.megabytes() > _BLOATED_MEGABYTES else None

    def _supervise(self) -> None:
        """End the workers that are not needed, past a limit, or stuck in a cancelled job."""
        now = time.monotonic()
        for worker in list(self._workers):
            job = worker.job
            if job is None:
                limit = self._idle_limit(worker)
                if limit and not self._waiting and now - worker.idle_since > limit:
                    self._retire(worker)
            elif refusal := _past_cap(worker, job):
                self._retire(worker)
                if not job.cancelled:
                    job.done(refusal)
            elif job.cancelled and worker.cancelled_at is None:
                worker.cancelled_at = now
                worker.send(Cancel())
            elif worker.cancelled_at and now - worker.cancelled_at > _CANCEL_SECONDS and _is_long(worker):
                self._retire(worker)

    def _dispatch(self) -> None:
        self._waiting = sorted(
            (job for job in self._waiting if not job.cancelled), key=lambda j: not j.urgent
        )
        for worker in self._workers:
            jobs = [job for job in self._waiting if self._awaited_worker(job) in (None, worker)]
            if worker.ready and not worker.job and jobs:
                self._waiting.remove(jobs[0])
                worker.assign(jobs[0])
            if worker.ready and len(self._workers) == 1 and worker.preloaded != self._preload:
                worker.preloaded = self._preload
                worker.send(Preload(self._preload))
        blocked = all(w.job and not w.job.cancelled and _is_long(w) for w in self._workers)
        wanted = not all(map(self._awaited_worker, self._waiting)) or (self._preload and not self._workers)
        if wanted and blocked and len(self._workers) < _MOST_WORKERS:
            try:
                worker = Process(lambda w, reply: self._events.put(lambda: self._on_reply(w, reply)))
            except OSError as error:
                self._cannot_start(error.strerror or str(error))
            else:
                self._workers.append(worker)

    def _awaited_worker(self, job: Job) -> Process | None:
        """The worker whose cache a job needs, while waiting for it is cheaper than computing again."""
        if job.after and (worker := job.after.worker) and worker in self._workers:
            return worker if worker.seconds() <= job.after.seconds else None
        return None

    def _retire(self, worker: Process) -> None:
        self._workers.remove(worker)
        worker.kill()


def _is_long(worker: Process) -> bool:
    return worker.processor_seconds() > _LONG_PROCESSOR_SECONDS or worker.seconds() > _LONG_CLOCK_SECONDS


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

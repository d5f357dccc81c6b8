"""Keeps the views of one panel in step with the jobs that fill them."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from haarwidgets.errors import HaarError
from haarwidgets.limits import limits
from haarwidgets.panels import markup
from haarwidgets.panels.markup import Answer
from haarwidgets.panels.parts.basics import ui_lock
from haarwidgets.panels.parts.views import Status, View
from haarwidgets.worker import Interrupted, Job, workers

Calls = Mapping[View, "partial[Any] | None"]
"""What each view is to show: a module-level function with picklable arguments, or None for nothing.

A call returns HTML or an `Answer`, and may show HTML before that with `worker.preview`. The first view
is the main one, and always has a call.
"""

Outcome = Answer | HaarError


@dataclass
class _Task:
    key: Any
    job: Job | None = None
    submitted: bool = False
    outcome: Outcome | None = None
    preview: str = ""


class Runner:
    """Runs the calls that changed, and leaves the others alone.

    `notify(view, outcome)` tells of each job's end, and of its start with the outcome None.
    Every method is to be called with `ui_lock` held.
    """

    def __init__(self, notify: Callable[[View, Outcome | None], None]) -> None:
        self._notify = notify
        self._tasks: dict[View, _Task] = {}
        self._calls: Calls = {}
        self._main_job: Job | None = None
        self.status = Status(self.stop, self.again)

    @property
    def main(self) -> View | None:
        """The view of the main job."""
        return next(iter(self._calls), None)

    @property
    def busy(self) -> bool:
        """Whether any job is waiting or running."""
        return any(task.job for task in self._tasks.values())

    def outcome(self, view: View | None) -> Outcome | None:
        """What the current job of a view gave, if it has ended."""
        return self._tasks[view].outcome if view in self._tasks else None

    def errors(self) -> list[HaarError]:
        """The refusals that the open views show, the main one's first."""
        outcomes = (self.outcome(view) for view in self._calls if view.wanted)
        return [outcome for outcome in outcomes if isinstance(outcome, HaarError)]

    def update(self, calls: Calls) -> None:
        """Bring the views into step with `calls`."""
        self._calls = calls
        for view in [view for view in self._tasks if view not in calls]:
            self._drop(view)
        for view, call in calls.items():
            if self._calls is not calls:  # An observer changed the state, and a newer update has run.
                return
            task = self._tasks.get(view)
            blocked = view is not self.main and not view.independent and self._main_failed()
            if call is None or blocked:
                self._drop(view)
            elif task and task.key == _key(call) and (view.wanted or not task.job):
                continue
            elif view.wanted:
                self._start(view, call)
            else:
                self._drop(view)
        self._submit_due()

    def refuse(self, error: HaarError) -> None:
        """Show an error in place of everything, without asking the worker."""
        self.clear()
        main = self.main or View()
        self._calls = {main: None}
        self._tasks[main] = _Task(key=None, outcome=error)
        self._notify(main, error)
        self._submit_due()

    def clear(self) -> None:
        """Give up all jobs, and empty the views."""
        for view in list(self._tasks):
            self._drop(view)

    def stop(self) -> None:
        """End the jobs that are under way. Once the result is there, a job of its own, such as sampling,
        ends alone, and the folds that it held up go on."""
        with ui_lock:
            running = [(view, task) for view, task in self._tasks.items() if task.job]
            if isinstance(self.outcome(self.main), Answer):
                running = [(view, task) for view, task in running if view.independent] or running
            for view, task in sorted(running, key=lambda pair: pair[0] is not self.main):
                self._finish(view, task, Interrupted("Stopped."))

    def again(self) -> None:
        """Run the jobs again that were stopped or died."""
        with ui_lock:
            for view in self._interrupted():
                self._drop(view)
            self.update(self._calls)

    def _start(self, view: View, call: "partial[Any]") -> None:
        if (old := self._tasks.get(view)) and old.job:
            old.job.cancel()
        task = self._tasks[view] = _Task(_key(call))
        done, progress = partial(self._finish, view, task), partial(self._progress, task)
        urgent = view is self.main or view.urgent
        task.job = Job(call, done, progress, urgent, partial(self._preview, view, task))
        if view is self.main:
            self._main_job = task.job
        elif not view.independent:
            task.job.after = self._main_job
        view.fade()
        self._notify(view, None)

    def _submit(self, task: _Task) -> None:
        if task.job and not task.submitted:
            task.submitted = True
            workers.submit(task.job)

    def _drop(self, view: View) -> None:
        if task := self._tasks.pop(view, None):
            if task.job:
                task.job.cancel()
                task.job = None
            view.fill("")

    def _progress(self, task: _Task, stage: str, done: int, total: int) -> None:
        with ui_lock:
            if task.job and not task.job.cancelled:
                self.status.busy(stage, done, total)

    def _preview(self, view: View, task: _Task, content: str) -> None:
        with ui_lock:
            if task.job and not task.job.cancelled:
                task.preview = content
                view.fill(content)

    def _finish(self, view: View, task: _Task, value: str | Outcome) -> None:
        with ui_lock:
            if self._tasks.get(view) is not task or not task.job:
                return
            task.job.cancel()
            task.job = None
            outcome = task.outcome = Answer(value) if isinstance(value, str) else value
            if isinstance(outcome, Answer):
                view.fill(outcome.html)
            else:
                view.fill(task.preview + ("" if view is self.main or view.quiet else markup.refusal(outcome)))
            try:
                self._notify(view, outcome)
            finally:
                if view is self.main and self._main_failed():
                    for other in [v for v in self._tasks if v is not view and not v.independent]:
                        self._drop(other)
                self._submit_due()

    def _main_failed(self) -> bool:
        return isinstance(self.outcome(self.main), HaarError)

    def _interrupted(self) -> list[View]:
        return [view for view, task in self._tasks.items() if isinstance(task.outcome, Interrupted)]

    def _submit_due(self) -> None:
        """Submit what is due, and show whether anything is under way."""
        # What depends on the main job waits for it: should that be slow or fail, so would they.
        main_succeeded = isinstance(self.outcome(self.main), Answer)
        for view, task in self._tasks.items():
            if main_succeeded or view.independent or view is self.main:
                self._submit(task)
        if self.busy:
            self.status.busy()
        else:
            self.status.rest(bool(self._interrupted()))
        ui_lock.notify_all()


def _key(call: "partial[Any]") -> Any:
    return call.func, call.args, call.keywords, dataclasses.replace(limits)

import dataclasses
import math
import operator
import os
import queue
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest
import sympy as sp

import haarwidgets as hw
from haarwidgets.functions import weingarten_table
from haarwidgets.limits import check_limit, checkpoint
from haarwidgets.worker import Interrupted, Job, Pool

PATIENCE = 60


def evaluated(code):
    """A call that the worker can run without importing this file."""
    return partial(eval, code, {})


REPORT = "__import__('haarwidgets.limits', fromlist='_').checkpoint"
ENDLESS_WITH_REPORTS = evaluated(f"any({REPORT}('Counting', k, 10**12) for k in range(10**12))")
# One C call, which holds the interpreter lock throughout.
ENDLESS = evaluated(f"{REPORT}('Summing', 0, 1) or sum(range(10**15))")


class Watched(Job):
    def __init__(self, call, **options):
        self.outcomes, self.reports = queue.Queue(), queue.Queue()
        super().__init__(call, self.outcomes.put, lambda *step: self.reports.put(step), **options)

    def outcome(self):
        return self.outcomes.get(timeout=PATIENCE)

    def first_report(self):
        return self.reports.get(timeout=PATIENCE)


@pytest.fixture(scope="module")
def pool():
    pool = Pool()
    yield pool
    pool.close()


def run(pool, call):
    return pool.submit(Watched(call)).outcome()


def ends(pid):
    try:
        process, deadline = psutil.Process(pid), time.monotonic() + PATIENCE
        while process.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                process.kill()
                return False
            time.sleep(0.02)
    except psutil.NoSuchProcess:
        pass
    return True


def test_a_job_runs_in_another_process(pool):
    assert run(pool, os.getpid) != os.getpid()
    assert run(pool, partial(weingarten_table, 2, 3)) == {
        (2,): sp.Rational(-1, 24),
        (1, 1): sp.Rational(1, 8),
    }


def test_printing_does_not_garble_the_answers(pool):
    assert run(pool, partial(os.write, 1, b"noise")) == 5


def test_a_bug_becomes_a_message_with_the_traceback_attached(pool):
    error = run(pool, partial(operator.truediv, 1, 0))
    assert "failed on this input (ZeroDivisionError" in error.message
    assert "Traceback" in error.__notes__[0]


def test_limits_travel_with_each_job(pool, monkeypatch):
    call = partial(check_limit, "degree", 50, "The degree is {}")
    with monkeypatch.context() as patch:
        patch.setattr(hw.limits, "degree", 10)
        error = run(pool, call)
    assert isinstance(error, hw.TooLargeError)
    assert "past the limit of 10" in error.message
    assert run(pool, call) is None


def test_progress_is_passed_on(pool):
    assert pool.submit(Watched(partial(checkpoint, "Adding", 2, 5))).first_report() == ("Adding", 2, 5)


def test_replaced_quick_jobs_report_nothing_and_cost_no_new_worker(pool):
    pid = run(pool, os.getpid)
    replaced = []
    for _ in range(10):
        replaced.append(pool.submit(Watched(partial(time.sleep, 0.1))))
        time.sleep(0.02)
        replaced[-1].cancel()
    assert run(pool, os.getpid) == pid
    assert all(job.outcomes.empty() for job in replaced)


def test_a_job_that_reports_progress_is_cancelled_in_place(pool):
    pid = run(pool, os.getpid)
    job = pool.submit(Watched(ENDLESS_WITH_REPORTS))
    job.first_report()
    job.cancel()
    assert run(pool, os.getpid) == pid
    assert job.outcomes.empty()


def test_urgent_jobs_go_first(pool):
    blocker = pool.submit(Watched(ENDLESS_WITH_REPORTS))
    blocker.first_report()
    plain, urgent = pool.submit(Watched(time.time_ns)), pool.submit(Watched(time.time_ns, urgent=True))
    time.sleep(0.1)
    blocker.cancel()
    assert urgent.outcome() <= plain.outcome()


def test_an_urgent_job_that_a_callback_submits_goes_before_those_that_waited(pool):
    plain, urgent = Watched(time.time_ns), Watched(time.time_ns, urgent=True)
    blocker = pool.submit(Watched(ENDLESS_WITH_REPORTS))
    blocker.first_report()
    pool.submit(Job(os.getpid, lambda _: pool.submit(urgent)))
    pool.submit(plain)
    time.sleep(0.1)
    blocker.cancel()
    assert urgent.outcome() <= plain.outcome()


def test_a_failing_callback_does_not_stop_the_pool(pool, caplog):
    pool.submit(Job(os.getpid, lambda _: 1 / 0))
    assert run(pool, partial(math.factorial, 4)) == 24
    assert "ZeroDivisionError" in caplog.text


def test_death_gives_a_message_and_the_next_job_runs(pool):
    error = run(pool, partial(os._exit, 1))
    assert isinstance(error, Interrupted)
    assert "ended unexpectedly" in error.message
    assert run(pool, partial(math.factorial, 4)) == 24


def test_a_worker_that_dies_while_idle_costs_no_job(pool):
    psutil.Process(run(pool, os.getpid)).kill()
    assert run(pool, partial(math.factorial, 4)) == 24


@pytest.mark.parametrize(
    ("limit", "value", "call", "words"),
    [
        ("seconds", 0.2, ENDLESS, "time limit of 0.2 s"),
        ("megabytes", 250, evaluated("[b'x' * 300_000_000, sum(range(10**15))]"), "memory limit of 250 MB"),
    ],
)
def test_a_cap_gives_a_message_and_the_next_job_runs(pool, monkeypatch, limit, value, call, words):
    with monkeypatch.context() as patch:
        patch.setattr(hw.limits, limit, value)
        error = run(pool, call)
    assert isinstance(error, hw.TooLargeError)
    assert words in error.message
    assert f"haarwidgets.limits.{limit}" in error.message
    assert run(pool, partial(math.factorial, 4)) == 24


def test_a_long_job_holds_up_no_other_and_is_killed_when_cancelled(pool):
    pid = run(pool, os.getpid)
    job = pool.submit(Watched(ENDLESS))
    job.first_report()
    assert run(pool, os.getpid) != pid
    job.cancel()
    assert ends(pid)
    assert job.outcomes.empty()


def test_a_job_waits_for_the_worker_that_has_its_results(pool):
    earlier = pool.submit(Watched(evaluated(f"any({REPORT}('Counting', k, 2) for k in iter(int, 1))")))
    earlier.first_report()
    other = pool.submit(Watched(evaluated("__import__('time').sleep(1) or __import__('os').getpid()")))
    pid = other.outcome()  # A second worker has run it.
    earlier.cancel()
    followers = [
        Watched(evaluated("__import__('time').sleep(0.1) or __import__('os').getpid()")) for _ in "abc"
    ]
    for job in followers:
        job.after = other
        pool.submit(job)
    assert [job.outcome() for job in followers] == [pid] * 3


def test_every_limit_may_be_infinite(pool, monkeypatch):
    for field in dataclasses.fields(hw.limits):
        monkeypatch.setattr(hw.limits, field.name, math.inf)
    assert run(pool, partial(hw.integrate, "abs(tr(U))^4", d=2)).value == 2


def test_a_worker_that_cannot_start_gives_a_message(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    pool = Pool()
    assert "could not be started" in run(pool, os.getpid).message
    pool.close()


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, a busy orphan ends only at its time cap")
def test_a_script_needs_no_main_guard_and_its_busy_worker_dies_with_it(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import os, time\n"
        "from functools import partial\n"
        "from haarwidgets.worker import Job, workers\n"
        "say = partial(print, flush=True)\n"
        "workers.submit(Job(os.getpid, say))\n"
        f"workers.submit(Job(partial(eval, {ENDLESS.args[0]!r}, {{}}), say, say))\n"
        f"time.sleep({PATIENCE})\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True) as parent:
        try:
            pid = int(parent.stdout.readline())
            assert parent.stdout.readline() == "Summing 0 1\n"
        finally:
            parent.kill()
    assert ends(pid)

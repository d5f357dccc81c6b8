"""What every panel does, tried on one whose jobs the tests choose."""

import subprocess
import sys
import threading
import time
from functools import partial

import ipywidgets as w
import pytest
import sympy as sp
import traitlets

import haarwidgets as hw
from haarwidgets.panels import MonomialPanel, ShadowPanel, WeingartenPanel
from haarwidgets.panels.base import Body, Panel
from haarwidgets.panels.parts import Fold, View

NAMES = (
    "from haarwidgets.errors import *; from haarwidgets.limits import checkpoint; "
    "from haarwidgets.panels.markup import Answer; import os, time; "
)
ENDLESS = "any(checkpoint('counting', k, 10**12) for k in range(10**12))"


def call(code):
    return partial(eval, f"exec({NAMES!r}, globals()) or {code}", {})


class Probe(Panel):
    _tab, _title, _intro = "probe", "Probe", "Runs what it is told."
    main = traitlets.Unicode("Answer('one', 1)").tag(state=True)
    side = traitlets.Unicode("'beside'").tag(state=True)
    folded = traitlets.Unicode("'detail'").tag(state=True)

    def _build(self):
        self.views = View(), View(), Fold("Detail", independent=True)
        return Body(stage=[self._error_view, *self.views[:2]], folds=self.views[2:])

    def _calls(self):
        return dict(zip(self.views, map(call, [self.main, self.side, self.folded]), strict=True))


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_an_old_result_is_withdrawn_at_once_and_a_late_one_never_shows(use):
    panel = use(Probe()).panel
    results = []
    panel.observe(lambda change: results.append(change.new), "result")
    panel.main = "checkpoint('waiting', 0, 1) or time.sleep(0.3) or Answer('late', 2)"
    assert panel.result is None
    assert "hw-stale" in panel.views[0]._dom_classes
    time.sleep(0.1)
    panel.main = "Answer('three', 3)"
    panel.wait()
    assert results == [None, 3]
    assert panel.views[0].html == "three"
    assert "hw-stale" not in panel.views[0]._dom_classes


def test_only_the_jobs_that_changed_run_again(use):
    panel = use(Probe(main="str(time.time_ns())")).panel
    before = panel.views[0].html
    panel.side = "'new'"
    panel.wait()
    assert [view.html for view in panel.views[:2]] == [before, "new"]


def test_a_fold_is_computed_only_while_it_is_open(use):
    user = use(Probe())
    assert user.panel.views[2].html == ""
    user.click("Detail")
    assert user.panel.views[2].html == "detail"
    user.click("Detail")
    user.panel.folded = "1 / 0"
    user.panel.wait()
    assert user.panel.views[2].html == ""
    assert user.panel.error == ""


def test_a_refusal_empties_all_but_independent_views(use):
    user = use(Probe())
    user.click("Detail")
    user.panel.main = "HaarError('No <b>good</b>.', (2, 4)).within('a <i> c')"
    user.panel.wait()
    assert user.panel.result is None
    assert "No <b>good</b>." in user.panel.error
    assert [view.html for view in user.panel.views] == ["", "", "detail"]
    assert "a <mark>&lt;i</mark>&gt; c" in user.html
    assert "<b>" not in user.html
    user.panel.main = "Answer('one', 1)"
    user.panel.wait()
    assert (user.panel.result, user.panel.error, user.panel.views[1].html) == (1, "", "beside")


def test_progress_shows_and_stop_keeps_what_is_finished(use):
    user = use(Probe())
    user.panel.side = ENDLESS
    until(lambda: 'max="1000000000000"' in user.html)
    with pytest.raises(TimeoutError, match="still computing"):
        user.panel.wait(0.01)
    user.click("Stop")
    assert (user.panel.result, user.panel.error) == (1, "Stopped.")
    assert "<progress" not in user.html


def test_a_stopped_job_can_be_run_again(use):
    user = use(Probe())
    user.panel.main = "time.sleep(0.3) or Answer('two', 2)"
    user.click("Stop")
    assert (user.panel.result, user.panel.error) == (None, "Stopped.")
    user.click("Run again")
    assert (user.panel.result, user.panel.error, user.panel.views[1].html) == (2, "", "beside")


def test_an_observer_of_the_result_may_change_the_state_but_not_wait(use, caplog):
    panel = use(Probe()).panel

    def count_up(change):
        if change.new == 2:
            panel.main = "Answer('three', 3)"
        if change.new == 3:
            panel.wait()

    panel.observe(count_up, "result")
    panel.main = "Answer('two', 2)"
    panel.wait(60)
    assert panel.result == 3
    until(lambda: "cannot wait for a panel" in caplog.text)


def test_edits_from_two_threads_end_on_the_last_state(use):
    panel = use(MonomialPanel(I=[1], J=[1], I2=[1], J2=[1])).panel
    threads = [
        threading.Thread(target=lambda sizes=sizes: [setattr(panel, "d", d) for d in sizes])
        for sizes in (range(1, 40), range(40, 80))
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    panel.wait(60)
    assert panel.result == sp.Rational(1, panel.d)


def test_one_d_drives_several_panels(use):
    first, second = use(MonomialPanel()).panel, use(WeingartenPanel(n=2)).panel
    traitlets.link((first, "d"), (second, "d"))
    d = sp.Symbol("d")
    for size, expected in (3, sp.Rational(-1, 24)), (100, sp.Rational(-1, 999900)), (None, -1 / (d**3 - d)):
        second.d = size
        first.wait()
        second.wait()
        assert first.result == second.result[2,] == sp.factor(expected)


def test_raising_a_limit_takes_effect_at_the_next_wait(use, monkeypatch):
    monkeypatch.setattr(hw.limits, "degree", 2)
    panel = use(MonomialPanel()).panel
    assert "past the limit of 2" in panel.error
    hw.limits.degree = 4
    panel.wait()
    assert panel.result == sp.Rational(-1, 60)


def test_a_misspelt_setting_is_refused():
    with pytest.raises(TypeError, match=r"no setting 'size'\. It has: I, I2, J, J2, d"):
        MonomialPanel(size=3)


@pytest.mark.parametrize(
    ("kind", "states"),
    [
        (MonomialPanel, [{"d": 1}, {"d": 6, "I": [1, 6]}, {"I": [1, 2]}]),
        (WeingartenPanel, [{"n": 6}, {"n": -1}, {"n": 2}]),
        (ShadowPanel, [{"matrix": "1 2\n3 4"}, {"matrix": "1 2\n3"}, {"matrix": "jordan"}]),
    ],
)
def test_edits_and_closing_leave_no_widgets_behind(kind, states):
    alive = w.widget._instances
    at_first = set(alive)
    panel, counts = kind(), []
    for _ in range(2):
        for state in states:
            for name, value in state.items():
                setattr(panel, name, value)
            panel.wait(60)
        counts.append(len(alive))
    assert counts[0] == counts[1]
    panel.close()
    assert [alive[name] for name in set(alive) - at_first] == []


def test_the_kernel_loads_no_matplotlib_and_the_worker_no_widgets(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import sys\n"
        "from functools import partial\n"
        "from queue import Queue\n"
        "from haarwidgets.panels import Explorer\n"
        "from haarwidgets.worker import Job, workers\n"
        "for panel in Explorer().panels:\n"
        "    panel.wait()\n"
        "    assert not panel.error, panel.error\n"
        "answers = Queue()\n"
        "workers.submit(Job(partial(eval, 'list(__import__(\"sys\").modules)'), answers.put))\n"
        "print('matplotlib' in sys.modules, 'ipywidgets' in answers.get())\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("False False\n", "")

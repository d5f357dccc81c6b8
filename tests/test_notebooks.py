"""Each lesson runs, with its solutions and with every example and exercise of its panels."""

import re
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import haarwidgets as hw
from haarwidgets.panels.address import address
from haarwidgets.panels.parts import Fold
from haarwidgets.panels.parts.basics import descendants
from haarwidgets.results.printing.text import text as written

LESSONS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, as_version=4)


def text_of(notebook, kind):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)


def solutions(notebook):
    """The Python in the fold of each problem."""
    _, *problems = text_of(notebook, "markdown").partition("\n## Problems\n")[2].split("\n### ")
    fold = r"<details>\n<summary>Solution</summary>\n.*?```python\n(.*?)```\n\n</details>"
    return [re.search(fold, problem, re.DOTALL)[1] for problem in problems]


def states(panel):
    """Brings a panel into each of its examples, or gives each of its exercises the right answer."""
    if isinstance(panel, hw.ExercisePanel):
        for title, own in panel._sheet.items():
            panel.exercise = title
            panel.answer = written(hw.integrate(own.expression, d=own.d).value)
            for fold in (part for part in descendants(panel) if isinstance(part, Fold)):
                fold.toggle.value = True
            yield
        return
    yield
    for title in list(getattr(panel, "_gallery", ()))[1:]:
        panel._choose_example(title)
        yield


@pytest.fixture
def new_panels():
    """Lists the panels that the test has made, and closes them after it."""
    before = list(address.panels)

    def listed():
        return [panel for panel in address.panels if panel not in before]

    yield listed
    for panel in listed():
        panel.close()


def test_the_lessons_are_numbered_alike_in_name_and_title():
    assert len(LESSONS) >= 9
    for number, path in enumerate(LESSONS, 1):
        notebook = read(path)
        assert path.name.startswith(f"{number:02}-")
        assert notebook.metadata.title.startswith(f"{number}. ")
        assert notebook.cells[0].source.startswith(f"# {notebook.metadata.title}\n")


@each_lesson
def test_a_lesson_is_stored_clean_and_uses_public_names(path):
    notebook = read(path)
    nbformat.validate(notebook)
    assert "whenever you reopen this lesson" in notebook.cells[0].source
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    text = text_of(notebook, "code") + text_of(notebook, "markdown")
    assert set(re.findall(r"\bhw\.(\w+)", text)) <= set(hw.__all__)
    assert not re.search(r"(from|import) (haarwidgets\.|scipy)|matplotlib", text)


@each_lesson
def test_a_lesson_runs_with_its_solutions(path, new_panels):
    notebook = read(path)
    checks = solutions(notebook)
    assert len(checks) >= 2
    assert all("assert " in check for check in checks)
    names = {"display": print}
    exec(text_of(notebook, "code"), names)
    for check in checks:  # Each gets a copy of the lesson's names, so that none depends on another.
        exec(check, dict(names))
    # The prose names controls in bold.
    labels = set(re.findall(r"\*\*(\w.*?)\*\*", re.sub(r"(?s)```.*?```", "", text_of(notebook, "markdown"))))
    assert any(isinstance(panel, hw.ExercisePanel) for panel in new_panels())
    for panel in new_panels():
        for _ in states(panel):
            panel.wait(120)
            if "not a polynomial" not in panel.error:  # Such an example is there to be sampled.
                assert not panel.error and panel.result is not None, (panel, panel.error)
            assert not isinstance(panel, hw.ExercisePanel) or panel.result, panel
            for control in (part for part in descendants(panel) if "hw-hidden" not in part._dom_classes):
                labels -= {getattr(control, "description", ""), *getattr(control, "_options_labels", ())}
    assert not labels, f"No panel has these controls: {labels}"


def test_a_notebook_that_runs_unattended_saves_finished_panels(tmp_path):
    cell = "import haarwidgets as hw\nhw.Explorer(hw.IntegralPanel('abs(tr(U))^8'), hw.SpectrumPanel())"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell)])
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    (saved,) = notebook.metadata.widgets.values()
    states = [widget["state"] for widget in saved["state"].values()]
    assert not {"hw-busy", "hw-stale"} & {name for state in states for name in state.get("_dom_classes", ())}
    assert any("= 24" in str(state.get("value")) for state in states)


def test_the_calls_beside_those_of_intu_are_the_ones_that_run():
    (path,) = (path for path in LESSONS if "intu" in path.name)
    listed = [
        (call, following.source)
        for cell, following in pairwise(read(path).cells)
        for call in re.findall(r"\| `(hw\..*)` \|$", cell.source, re.MULTILINE)
    ]
    assert len({call.partition("(")[0] for call, _ in listed}) == 10
    assert [call for call, source in listed if call not in source] == []

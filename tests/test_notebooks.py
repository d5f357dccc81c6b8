"""Each lesson runs in a kernel, with its solutions and with every example of its panels."""

import re
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import haarwidgets as hw

LESSONS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)

# The lesson's kernel runs this last. The prose names the controls of its panels in bold: `labels`.
CHECK_PANELS = """
import gc

import ipywidgets
from haarwidgets.panels.base import Panel
from haarwidgets.panels.parts.basics import descendants

panels = [found for found in gc.get_objects() if isinstance(found, Panel)]
assert panels, "The lesson has no panel."
for panel in panels:
    panel.wait(120)
    assert not panel.error and panel.result is not None, (panel, panel.error)
    for control in list(descendants(panel)):
        if "hw-hidden" not in control._dom_classes:
            labels -= {getattr(control, "description", ""), *getattr(control, "_options_labels", ())}
        if isinstance(control, ipywidgets.Dropdown) and control.description == "Examples":
            for control.value in [*control.options[1:], *control.options[:1]]:
                panel.wait(120)
                assert not panel.error and panel.result is not None, (panel, panel.error)
assert not labels, f"No panel has these controls: {labels}"
"""


def read(path):
    return nbformat.read(path, as_version=4)


def text_of(notebook, kind):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)


def solutions(notebook):
    """The Python in the fold of each exercise."""
    _, *exercises = text_of(notebook, "markdown").partition("\n## Exercises\n")[2].split("\n### ")
    fold = r"<details>\n<summary>Solution</summary>\n.*?```python\n(.*?)```\n\n</details>"
    return [re.search(fold, exercise, re.DOTALL)[1] for exercise in exercises]


def test_the_lessons_are_numbered_alike_in_name_and_title():
    assert len(LESSONS) >= 7
    for number, path in enumerate(LESSONS, 1):
        notebook = read(path)
        assert path.name.startswith(f"{number:02}-")
        assert notebook.metadata.title.startswith(f"{number}. ")
        assert notebook.cells[0].source.startswith(f"# {notebook.metadata.title}\n")


@each_lesson
def test_a_lesson_is_stored_clean_and_uses_public_names(path):
    notebook = read(path)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    text = text_of(notebook, "code") + text_of(notebook, "markdown")
    assert set(re.findall(r"\bhw\.(\w+)", text)) <= set(hw.__all__)
    assert not re.search(r"(from|import) (haarwidgets\.|scipy)|pyplot", text)


@each_lesson
def test_a_lesson_runs_with_its_solutions(path, tmp_path):
    notebook = read(path)
    checks = solutions(notebook)
    assert len(checks) >= 3
    assert all("assert " in check for check in checks)
    labels = set(re.findall(r"\*\*(\w.*?)\*\*", re.sub(r"(?s)```.*?```", "", text_of(notebook, "markdown"))))
    # Each solution gets a copy of the lesson's names, so that none depends on another.
    added = [f"exec({check!r}, dict(globals()))" for check in checks]
    added += [f"labels = set({sorted(labels)})", CHECK_PANELS]
    notebook.cells += map(nbformat.v4.new_code_cell, added)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []


def test_the_calls_beside_those_of_intu_are_the_ones_that_run():
    (path,) = (path for path in LESSONS if "intu" in path.name)
    listed = [
        (call, following.source)
        for cell, following in pairwise(read(path).cells)
        for call in re.findall(r"\| `(hw\..*)` \|$", cell.source, re.MULTILINE)
    ]
    assert len({call.partition("(")[0] for call, _ in listed}) == 10
    assert [call for call, source in listed if call not in source] == []

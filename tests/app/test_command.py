"""The command line, run in this process."""

import json
import socket

import pytest

import haarwidgets as hw
from haarwidgets.app import address
from haarwidgets.app.command import main
from haarwidgets.app.lab import copy_course


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.csv").write_text("1;0,5\n0;2\n")
    (tmp_path / "ragged.csv").write_text("1,2\n3\n")

    def run(*arguments):
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_text_and_latex_are_those_of_the_result(run):
    result = hw.integrate("abs(tr(U))^8")
    assert run("integrate", "abs(tr(U))^8") == (0, f"{result}\n", "")
    assert run("integrate", "abs(tr(U))^8", "--format", "latex") == (0, f"{result.latex()}\n", "")


@pytest.mark.parametrize(
    ("arguments", "value", "condition"),
    [
        (["abs(tr(U))^8"], "24", "d >= 4"),
        (["abs(tr(U))^8", "-d", "2"], "14", "True"),
        (["-abs(U[1,1])^2", "-d2"], "-1/2", "True"),
        (["U X U'", "--matrix", "X=x.csv"], [["3/2", "0"], ["0", "3/2"]], "True"),
        (
            ["psi ~ State(m*n); t tr(ptr(psi psi', 2)^2)", "--set=m=2", "--set=n=3", "--set=t=-i"],
            "-5 i/7",
            "True",
        ),
    ],
)
def test_json(run, arguments, value, condition):
    status, output, _ = run("integrate", *arguments, "--format=json")
    fields = json.loads(output)
    assert (status, fields["integrand"], fields["value"], fields["condition"]) == (
        0,
        arguments[0],
        value,
        condition,
    )


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["integrate", "tr(U A U* B)"], 1, "conj(U)"),
        (["integrate", "tr(U)", "-d", "three"], 1, "d cannot be 'three'"),
        (["integrate", "tr(U)", "-d", "0"], 1, "positive"),
        (["integrate", "tr(U)", "-d", "2", "--set", "d=3"], 1, "d is given twice"),
        (["integrate", "U X", "--matrix", "X=absent.csv"], 1, "'absent.csv' cannot be read"),
        (["integrate", "U X", "--matrix", "X=ragged.csv"], 1, "ragged.csv: Row 2"),
        (["integrate", "U X", "--matrix", "x.csv"], 2, "does not have the form X=FILE"),
        (["--port", "70000"], 2, "not a whole number from 0 to 65,535"),
        (["--max-visitors", "0"], 2, "not a whole number from 1"),
        (["--notebook", "x.csv"], 1, "It is not a notebook"),
        (["lab", "x.csv"], 1, "The course cannot be copied"),
    ],
)
def test_refusals(run, arguments, status, message):
    outcome = run(*arguments)
    assert outcome[:2] == (status, "")
    assert message in outcome[2]


def test_hub_option_outside_a_hub(run, monkeypatch):
    monkeypatch.delenv("JUPYTERHUB_SERVICE_URL", raising=False)
    assert "a server that JupyterHub starts" in run("--hub")[2]


def test_a_port_that_was_asked_for_is_not_replaced(run):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert f"Port {port} is busy" in run("--port", str(port))[2]


@pytest.mark.parametrize(
    ("host", "needed"), [("127.0.0.1", False), ("::1", False), ("0.0.0.0", True), ("192.0.2.7", True)]
)
def test_a_token_is_needed_beyond_loopback(host, needed, monkeypatch):
    monkeypatch.delenv("HAARWIDGETS_TOKEN", raising=False)
    token = address.access_token([host])
    assert bool(token) == needed
    assert not needed or token != address.access_token([host])
    assert all(
        link.endswith(f":8866/?token={token}" if needed else ":8866/")
        for link in address.links(host, 8866, token)
    )


def test_the_course_is_copied_and_never_overwritten(tmp_path):
    folder = tmp_path / "new" / "course"
    edited, deleted, *_ = [path for path in copy_course(folder) if path.suffix == ".ipynb"]
    edited.write_text("my notes")
    deleted.unlink()
    assert copy_course(folder) == [deleted]
    assert edited.read_text() == "my notes"

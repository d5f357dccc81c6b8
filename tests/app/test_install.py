"""Installed in a new environment, from a wheel or a git URL, the commands work outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
import tomllib
import zipfile
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]


def call(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A repository of the files as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("haarwidgets", "notebooks"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for step in (["init"], ["add", "."], [*identity, "commit", "-m", "Snapshot"]):
        call("git", *step, folder=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "build", "--outdir", folder, folder=repository)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file_of_the_package_and_the_course(repository, wheel):
    tracked = call("git", "ls-files", "haarwidgets", "notebooks", folder=repository).splitlines()
    expected = {re.sub("^notebooks/", "haarwidgets/app/course/", name) for name in tracked}
    assert {Path(name).suffix for name in expected} >= {".lark", ".css", ".j2", ".ipynb"}
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == expected


def is_listening(server):
    return any(c.status == psutil.CONN_LISTEN for c in psutil.Process(server.pid).net_connections())


def fetched(command, folder, path=""):
    """Start a server, and return what it serves at `path`."""
    with subprocess.Popen(
        [*command, "--no-browser", "--port=0"],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as server:
        try:
            matches = (re.search(r"(http://127\.0\.0\.1:\d+/)\w*(\?\S+)?", line) for line in server.stdout)
            address = next(filter(None, matches))
            # JupyterLab prints its address a moment before it listens.
            while server.poll() is None and not is_listening(server):
                time.sleep(0.1)
            with build_opener(ProxyHandler({})).open(
                address[1] + path + (address[2] or ""), timeout=120
            ) as reply:
                return reply.read().decode()
        finally:
            server.terminate()
            server.communicate(timeout=60)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_commands(source, repository, wheel, tmp_path):
    call(sys.executable, "-m", "venv", "env", folder=tmp_path)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    call(
        scripts / "pip",
        "install",
        wheel if source == "wheel" else f"git+{repository.as_uri()}",
        folder=tmp_path,
    )
    command = scripts / "haarwidgets"

    printed = call(command, "integrate", "abs(tr(U))^8", "-d", "3", "--format=json", folder=tmp_path)
    assert json.loads(printed)["value"] == "23"

    page = fetched([command], tmp_path)
    assert "<title>haarwidgets" in page
    assert "application/vnd.jupyter.widget-view+json" in page

    listing = json.loads(fetched([command, "lab", "course"], tmp_path, "api/contents"))
    lessons = {path.name for path in (repository / "notebooks").glob("*.ipynb")}
    assert lessons and lessons <= {entry["name"] for entry in listing["content"]}


def test_the_lowest_declared_versions_pass_the_tests(repository, tmp_path):
    """The mathematics, the files, the panels and a visit to the dashboard, each package at its floor."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    floors = ["==".join(re.match(r"([\w-]+)>=([\d.]+)", line).groups()) for line in project["dependencies"]]
    call(sys.executable, "-m", "venv", "env", folder=tmp_path)
    python = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin") / "python"
    call(python, "-m", "pip", "install", f"{repository}[test]", *floors, folder=tmp_path)
    tests = [
        "tests/core/test_cases.py",
        "tests/core/test_given_matrices.py",
        "tests/files",
        "tests/panels/test_explorer.py",
        "tests/browser/test_serving.py::test_a_visit_from_loading_to_closing",
    ]
    call(python, "-m", "pytest", "-q", "--tb=short", "-p", "no:cacheprovider", *tests, folder=ROOT)

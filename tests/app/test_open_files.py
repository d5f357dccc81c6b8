"""The server makes room for files. A lowered hard limit stays, so each case has its own process."""

import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

PROGRAM = """import resource
from haarwidgets.app import open_files, options
resource.setrlimit(resource.RLIMIT_NOFILE, (256, {hard}))
visitors = open_files.provided_for(options.ServerOptions(max_visitors=20)).max_visitors
print(resource.getrlimit(resource.RLIMIT_NOFILE)[0], visitors)"""


def printed(hard):
    return subprocess.check_output([sys.executable, "-c", PROGRAM.format(hard=hard)], text=True)


def test_the_limit_is_raised():
    assert printed(1024) == "1024 20\n"


def test_where_it_cannot_be_raised_fewer_visitors_are_admitted():
    assert "visitors is limited to 4" in (output := printed(256))
    assert output.endswith("256 4\n")

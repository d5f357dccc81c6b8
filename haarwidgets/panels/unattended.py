"""Lets a notebook that runs with nobody watching, as under nbconvert, save finished panels."""

import os
from functools import cache
from typing import Any

from IPython.core.getipython import get_ipython

from haarwidgets.panels.address import address


@cache
def finish_panels_with_their_cells() -> None:
    """From now on, such a run waits after each cell until the panels show their results."""
    if (shell := get_ipython()) and hasattr(shell, "kernel"):
        shell.events.register("post_run_cell", lambda *_: _wait_if_unattended(shell.kernel))


def _wait_if_unattended(kernel: Any) -> None:
    """A front end that takes no input has no user. Voila takes none either, but its page stays live."""
    takes_input = kernel.get_parent().get("content", {}).get("allow_stdin", True)
    if not (takes_input or os.environ.get("SERVER_SOFTWARE", "").startswith("voila")):
        for panel in list(address.panels):
            if panel.children:  # A hidden tab has none, and computes nothing.
                panel.wait()

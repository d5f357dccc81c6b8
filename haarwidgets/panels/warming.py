"""Gets a worker ready before it is needed."""

from haarwidgets.worker import workers

_PANELS = ("integral", "monomial", "weingarten", "shadow", "spectrum", "exercise")


def warm_up() -> None:
    """Start the worker, and have it load what the panels need. Returns at once.

    Every panel does this when it is made. Call it earlier in a kernel that waits for its visitor.
    """
    jobs = [f"haarwidgets.panels.{name}.jobs" for name in _PANELS]
    workers.prepare(*jobs, "haarwidgets.syntax.parser", "matplotlib", "matplotlib.figure")

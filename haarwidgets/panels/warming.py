"""Gets a worker ready before it is needed."""

from functools import partial
from importlib import import_module

from haarwidgets.plots.figure import new_axes, to_inline_svg
from haarwidgets.worker import workers


def warm_up() -> None:
    """Start the worker, and have it load all that the panels need. Returns at once.

    Every panel does this when it is made. Call it earlier in a kernel that waits for its visitor.
    """
    modules = [f"haarwidgets.panels.{name}.jobs" for name in ("integral", "monomial", "weingarten", "shadow")]
    # In small steps, because a job that arrives waits for the step that is under way.
    modules += ["numpy.random", "matplotlib", "matplotlib.text", "matplotlib.axes", "matplotlib.figure"]
    workers.prepare(_integrate_once, *(partial(import_module, name) for name in modules), _draw_once)
    import_module("sympy.tensor.tensor")  # Or SymPy does so here, while the first sum is being unpickled.


def _integrate_once() -> None:
    from haarwidgets.integration import integrate

    integrate("abs(vec(U)' X vec(U))^2 swap(d)").latex()  # Meets most of what SymPy loads on first use.


def _draw_once() -> None:
    to_inline_svg(new_axes()[0])

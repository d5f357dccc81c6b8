"""The panels: widgets whose state is traitlets, and which leave all calculation to a worker.

Each panel is a package with a module `panel` (the widgets) and a module `jobs` (what the worker runs).
The worker imports `jobs`, so that module, and each `__init__` above it, must not import ipywidgets.
That is why the names here are loaded on first use.
"""

from importlib import import_module
from typing import Any

_MODULES = {
    "ExercisePanel": "exercise.panel",
    "Explorer": "explorer",
    "IntegralPanel": "integral.panel",
    "MonomialPanel": "monomial.panel",
    "ShadowPanel": "shadow.panel",
    "SpectrumPanel": "spectrum.panel",
    "WeingartenPanel": "weingarten.panel",
    "warm_up": "warming",
}

__all__ = [
    "ExercisePanel",
    "Explorer",
    "IntegralPanel",
    "MonomialPanel",
    "ShadowPanel",
    "SpectrumPanel",
    "WeingartenPanel",
    "warm_up",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

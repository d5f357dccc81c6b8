"""Panels in tabs, opened by links."""

import os
from typing import Any, Self

import ipywidgets as w

from haarwidgets.errors import HaarError
from haarwidgets.panels import links
from haarwidgets.panels.address import address, apply_fields, name_panels, target_of
from haarwidgets.panels.base import Panel
from haarwidgets.panels.exercise.panel import ExercisePanel
from haarwidgets.panels.help import LANGUAGE_HELP
from haarwidgets.panels.integral.panel import IntegralPanel
from haarwidgets.panels.monomial.panel import MonomialPanel
from haarwidgets.panels.parts import ErrorView, Fold, html, show
from haarwidgets.panels.parts.basics import dispose, stylesheet, ui_lock
from haarwidgets.panels.parts.bridge import Bridge
from haarwidgets.panels.shadow.panel import ShadowPanel
from haarwidgets.panels.spectrum.panel import SpectrumPanel
from haarwidgets.panels.traits import Whole
from haarwidgets.panels.weingarten.panel import WeingartenPanel

_STANDARD = (IntegralPanel, MonomialPanel, WeingartenPanel, ShadowPanel, SpectrumPanel, ExercisePanel)
_MASTHEAD = (
    "<h1>haarwidgets</h1> <p>Exact averages over random matrices, from the Haar measure on. "
    "Type a formula, or start from an example.</p>"
)


class Explorer(w.VBox):
    """The panels in tabs: the standard ones, or those that are given.

    Under Voila it opens the link by which the page was reached.
    """

    selected_index = Whole(0, help="The tab that is shown, from 0.")

    def __init__(self, *panels: Panel, titles: list[str] | None = None, **options: Any) -> None:
        if not all(isinstance(panel, Panel) for panel in panels):
            raise TypeError("Explorer takes panels, each as an argument: Explorer(first, second).")
        self._panels = panels or tuple(kind(_lazy=True) for kind in _STANDARD)
        titles = titles or [panel._title for panel in self._panels]
        if len(titles) != len(self._panels):
            raise ValueError(f"Give one title for each of the {len(self._panels)} panels.")
        self._named = name_panels(self._panels)
        self._notice = ErrorView()
        self._tabs = w.Tab(self._panels, titles=titles)
        self._help = Fold("How to write an integral", html(LANGUAGE_HELP, "hw-help"))
        query = options.pop("_query", None)
        super().__init__(_dom_classes=("hw", "hw-explorer"), **options)
        self._bridge = Bridge(self, lambda bridge: address.show(self._current, bridge))
        masthead = [] if panels else [html(_MASTHEAD, "hw-masthead")]
        self.children = [stylesheet(), *masthead, self._bridge, self._notice, self._tabs, self._help]
        address.explorers.append(self)
        self._tabs.observe(self._clicked, "selected_index")
        self.observe(self._select, "selected_index")
        if query is None and os.environ.get("SERVER_SOFTWARE", "").startswith("voila"):
            query = os.environ.get("QUERY_STRING")
        self.open_query(query or "")
        self._select()

    def __repr__(self) -> str:
        return f"Explorer({', '.join(map(repr, self._panels))})"

    @classmethod
    def from_query(cls, query: str, *panels: Panel) -> Self:
        """An explorer that opens on a link, or on the part of it after the `?`."""
        return cls(*panels, _query=query)

    @property
    def panels(self) -> tuple[Panel, ...]:
        """The panels, in the order of their tabs."""
        return self._panels

    @property
    def result(self) -> Any:
        """The result of the panel that is shown."""
        return self._current.result

    @property
    def error(self) -> str:
        """What was wrong with the link, or else the error of the panel that is shown; empty if none."""
        return self._link_fault or self._current.error

    def open_query(self, query: str) -> None:
        """Show the tab and the state that a link holds. What is damaged in it is named in the page."""
        with ui_lock:
            self._opened_fields: dict[str, str] | None = None
            self._link_faults: list[str] = []
            try:
                self._open(links.read_query(query))
                self._tell(links.notice(self._link_faults))
            except HaarError as error:
                self._tell(links.refusal(error))

    def wait(self, timeout: float | None = None) -> None:
        """Wait for the panel in the selected tab, as its own `wait` does."""
        self._current.wait(timeout)

    def close(self) -> None:
        """Close the explorer and its panels."""
        address.remove(self)
        dispose(*self.children)
        super().close()

    @property
    def _current(self) -> Panel:
        return self._panels[self.selected_index % len(self._panels)]

    def _open(self, fields: dict[str, str]) -> None:
        if fields:
            target = target_of(fields, self._named)
            tab = next(name for name, panel in self._named.items() if panel is target)
            self._link_faults = apply_fields(links.by_tab(fields, tab), self._named, whole=True)
            self.selected_index = self._panels.index(target)
        self._opened_fields = fields

    def _tell(self, fault: str) -> None:
        self._link_fault = fault
        self._notice.fill(HaarError(fault) if fault else None)

    def _clicked(self, change: Any) -> None:
        if change.new is not None and self._panels[change.new] is not self._current:
            self.selected_index = change.new
            self._tell("")

    def _select(self, _: Any = None) -> None:
        self._current._ensure_built()
        show(self._help, type(self._current)._tab == "integral")
        self._tabs.selected_index = self._panels.index(self._current)
        with ui_lock:
            address.follow(self)

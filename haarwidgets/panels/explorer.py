"""Panels in tabs, opened by links."""

import os
from collections import Counter
from typing import Any, Self

import ipywidgets as w

from haarwidgets.errors import HaarError, shown
from haarwidgets.panels import links
from haarwidgets.panels.base import Panel
from haarwidgets.panels.help import LANGUAGE_HELP
from haarwidgets.panels.integral.panel import IntegralPanel
from haarwidgets.panels.monomial.panel import MonomialPanel
from haarwidgets.panels.parts import ErrorView, Fold, html, show
from haarwidgets.panels.parts.basics import dispose, stylesheet, ui_lock
from haarwidgets.panels.shadow.panel import ShadowPanel
from haarwidgets.panels.traits import Whole
from haarwidgets.panels.weingarten.panel import WeingartenPanel

_STANDARD = (IntegralPanel, MonomialPanel, WeingartenPanel, ShadowPanel)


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
        self._name_tabs()
        self._notice = ErrorView()
        self._tabs = w.Tab(self._panels, titles=titles)
        self._help = Fold("How to write an integral", html(LANGUAGE_HELP, "hw-help"))
        children = [stylesheet(), self._notice, self._tabs, self._help]
        query = options.pop("_query", None)
        super().__init__(children, _dom_classes=("hw", "hw-explorer"), **options)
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
            try:
                faults = self._open(links.read_query(query))
                lead = "Part of this link was left out."
            except HaarError as error:
                faults, lead = [error.message], "This link could not be opened."
            self._tell(" ".join([lead, *faults[:3]]) if faults else "")

    def wait(self, timeout: float | None = None) -> None:
        """Wait for the panel in the selected tab, as its own `wait` does."""
        self._current.wait(timeout)

    def close(self) -> None:
        """Close the explorer and its panels."""
        dispose(*self.children)
        super().close()

    @property
    def _current(self) -> Panel:
        return self._panels[self.selected_index % len(self._panels)]

    def _name_tabs(self) -> None:
        """In links, a second panel of the same kind is `shadow2`, and so on."""
        seen: Counter[str] = Counter()
        for panel in self._panels:
            kind = type(panel)._tab
            seen[kind] += 1
            if seen[kind] > 1:
                panel._tab = f"{kind}{seen[kind]}"
                panel._refresh()

    def _open(self, fields: dict[str, str]) -> list[str]:
        if not fields:
            return []
        names = [panel._tab for panel in self._panels]
        tab = fields.pop("tab", "integral" if "integral" in names else names[0])
        if tab not in names:
            raise HaarError(f"There is no tab {shown(tab)} here.")
        panel = self._panels[names.index(tab)]
        state, faults = links.read_state(fields, panel)
        if fields:
            panel._set_state(state)
        self.selected_index = names.index(tab)
        return faults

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

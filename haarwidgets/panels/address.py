"""Keeps the state of all panels of a served page in the page's address, and brings it back from there.

The address is the link of the panel in use, plus the fields of every other panel that has changed.
A value that is too long for an address is kept in the browser's database, and named by its digest.
The browser's half is scripts/address.js; in a notebook it stays silent, and so nothing happens here.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING

import traitlets

from haarwidgets.errors import HaarError, shown
from haarwidgets.panels import links

if TYPE_CHECKING:
    from haarwidgets.panels.base import Panel
    from haarwidgets.panels.explorer import Explorer
    from haarwidgets.panels.parts.bridge import Bridge

_LONGEST_QUERY = 6_000  # Proxies refuse addresses from 8 kB on.
_LONGEST_VALUE = 100_000  # No longer value is likely to fit, however it is compressed.
_MOST_RECEIVED_BYTES = 200_000_000
_NOT_STORED = "{} was too large for the address, and only the browser in which it was entered has it."


def name_panels(panels: Iterable["Panel"]) -> dict[str, "Panel"]:
    """Give panels their names in links: a second one of the same kind is `shadow2`, and so on."""
    seen: Counter[str] = Counter()
    named = {}
    for panel in panels:
        kind = type(panel)._tab
        seen[kind] += 1
        named[kind if seen[kind] == 1 else f"{kind}{seen[kind]}"] = panel
    for name, panel in named.items():
        if panel._tab != name:
            panel._tab = name
            panel._show_link()
    return named


def target_of(fields: Mapping[str, str], panels: Mapping[str, "Panel"]) -> "Panel":
    """The panel that a link is to show."""
    tab = fields.get("tab", "integral" if "integral" in panels else next(iter(panels)))
    if tab not in panels:
        raise HaarError(f"There is no tab {shown(tab)} here.")
    return panels[tab]


def apply_fields(
    fields_by_tab: Mapping[str, Mapping[str, str]], panels: Mapping[str, "Panel"], *, whole: bool
) -> list[str]:
    """Set the state of panels from fields, and return a sentence on each field that was left out.

    If the fields are a panel's `whole` state, what they do not mention takes its default.
    """
    faults = []
    for tab, fields in fields_by_tab.items():
        if tab not in panels:
            faults.append(f"There is no tab {shown(tab)} here.")
            continue
        state, misread = links.read_state(fields, panels[tab], whole=whole)
        faults += misread
        try:
            panels[tab]._set_state(state)
        except (HaarError, traitlets.TraitError) as error:  # From a panel's own validator.
            faults.append(str(error))
    return faults


class Address:
    """The address of the one page that this kernel serves. Call its methods with `ui_lock` held."""

    def __init__(self) -> None:
        self.panels: list[Panel] = []
        self.explorers: list[Explorer] = []
        self._changed: set[Panel] = set()
        self._shown: Panel | None = None
        self._bridge: Bridge | None = None
        self._foreign: list[str] = []
        self._received: dict[str, bytearray] = {}
        self._stored: set[str] = set()
        self._sent_query = ""

    def add(self, panel: "Panel") -> None:
        """Make a panel part of the page."""
        self.panels.append(panel)
        panel.observe(lambda _: self._state_changed(panel), panel.trait_names(state=True))
        if self._bridge:
            self._named()

    def remove(self, box: "Panel | Explorer") -> None:
        """Forget a panel or an explorer that is closed."""
        self.panels = [panel for panel in self.panels if panel is not box]
        self.explorers = [explorer for explorer in self.explorers if explorer is not box]
        self._changed -= {box}
        if self._shown is box:
            self._shown = None

    def receive(self, digest: str, start: int, piece: bytes) -> None:
        """Take a piece of a value from the browser's database, ahead of `open`."""
        if not self._bridge and sum(map(len, self._received.values())) < _MOST_RECEIVED_BYTES:
            self._received.setdefault(digest, bytearray())[start:] = piece

    def open(self, bridge: "Bridge", query: str, typed: Mapping[str, Mapping[str, str]]) -> None:
        """Restore what the address of a new page holds, and what was `typed` just before it was reloaded."""
        if self._bridge or not self.panels:
            return
        panels = self._named()
        target = next(iter(panels.values()))
        try:
            fields = links.read_query(query)
            # Without an explorer, a field that no panel knows is taken to be the notebook's own.
            target = target_of(fields, panels)
            own = [] if self.explorers else [name for name in fields if not links.is_known(name, target)]
            self._foreign = [*links.foreign_names(query), *own]
            fields = {name: text for name, text in fields.items() if name not in own}
            faults = self._restore(fields, target, panels) + apply_fields(typed, panels, whole=False)
            notice = links.notice(faults)
        except HaarError as error:
            fields, notice = {}, links.refusal(error)
        self._bridge, self._received = bridge, {}
        for panel in self.panels:
            panel._restart_history()
        for explorer in self.explorers:
            explorer._tell(notice if target in explorer.panels else "")
        if not any(target in explorer.panels for explorer in self.explorers):
            target._reveal(notice, scroll=bool(fields))
        if any(typed.values()):  # The address does not hold that yet.
            self.show(target, bridge)

    def show(self, panel: "Panel", bridge: "Bridge") -> None:
        """Let the address follow `panel`, in which a visitor has just acted."""
        if self._bridge and (panel, bridge) != (self._shown, self._bridge):
            self._shown, self._bridge = panel, bridge
            self._send()

    def follow(self, explorer: "Explorer") -> None:
        """Let the address follow an explorer to another tab, if it has followed the old one."""
        if self._shown in explorer.panels:
            self.show(explorer._current, explorer._bridge)

    def resend(self, bridge: "Bridge") -> None:
        """Send the address again, since messages may have been lost."""
        if bridge is self._bridge:
            self._stored, self._sent_query = set(), ""
            self._send()

    def _named(self) -> dict[str, "Panel"]:
        """The first explorer's panels come first, so that its links mean the same on any page."""
        first = self.explorers[0].panels if self.explorers else ()
        return name_panels(dict.fromkeys([*first, *self.panels]))

    def _restore(self, fields: dict[str, str], target: "Panel", panels: Mapping[str, "Panel"]) -> list[str]:
        explorer = next((explorer for explorer in self.explorers if target in explorer.panels), None)
        if explorer and len(explorer.panels) == len(panels) and explorer._opened_fields == fields:
            faults = list(explorer._link_faults)  # It opened the link before the page was drawn.
        else:
            faults = apply_fields(links.by_tab(fields, target._tab), panels, whole=True)
            if explorer and fields:
                explorer.selected_index = explorer.panels.index(target)
        large: dict[str, dict[str, str]] = defaultdict(dict)
        for tab, field, digest in links.stored_fields(fields):
            text = self._received.get(digest, b"").decode(errors="replace")
            if _digest(text) == digest:
                large[tab][field] = text
                self._stored.add(digest)
            else:
                faults.append(_NOT_STORED.format(shown(field)))
        return faults + apply_fields(large, panels, whole=False)

    def _state_changed(self, panel: "Panel") -> None:
        if panel in self.panels:
            self._changed.add(panel)
            self._send()

    def _send(self) -> None:
        if not (self._bridge and self._shown):  # Until a visitor acts, the address stays as they opened it.
            return
        others = [panel for panel in self.panels if panel in self._changed and panel is not self._shown]
        states = {panel._tab: links.fields_of(panel._state()) for panel in [self._shown, *others]}
        query, large = _fitted(self._shown._tab, states)
        if query != self._sent_query:
            new = [digest for digest in large if digest not in self._stored]
            message = {"query": query, "foreign": self._foreign, "digests": new}
            self._bridge.send(
                {"address": message}, [large[digest].encode(errors="replace") for digest in new]
            )
            self._stored, self._sent_query = set(large), query


def _fitted(tab: str, states: dict[str, dict[str, str]]) -> tuple[str, dict[str, str]]:
    """A query that is short enough for any server, and the values that it leaves out, by digest."""
    places = [(name, field) for name, fields in states.items() for field in fields]
    places.sort(key=lambda place: len(states[place[0]][place[1]]))
    large: dict[str, str] = {}
    stored: list[links.StoredField] = []
    while True:
        longest = len(states[places[-1][0]][places[-1][1]]) if places else 0
        if longest <= _LONGEST_VALUE:
            query = links.write_address(tab, states, stored)
            if len(query) <= _LONGEST_QUERY or longest < 100:  # A digest would be no shorter.
                return query, large
        name, field = places.pop()
        text = states[name].pop(field)
        large[_digest(text)] = text
        stored.append((name, field, _digest(text)))


@lru_cache(maxsize=8)
def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:24]


address = Address()

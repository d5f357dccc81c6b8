"""The controls for a text's own names, which come and go with the text."""

import contextlib
from functools import partial
from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets as w

from haarwidgets.errors import HaarError
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.rewriting import with_kind
from haarwidgets.panels.integral.compute.kinds import Kinds
from haarwidgets.panels.integral.compute.reading import Needs
from haarwidgets.panels.matrices import PRESETS, TYPICAL
from haarwidgets.panels.parts import Flag, MatrixEditor, SizeControl, dispose, group, mark_field, show
from haarwidgets.panels.parts.basics import ui_lock
from haarwidgets.syntax.words import GREEK_LETTERS

if TYPE_CHECKING:
    from haarwidgets.panels.base import Panel

_MOST_CONTROLS = 24
_LABELS = {"Matrix": "General", "Vector": "General", "RealMatrix": "Real", "State": "Unit vector"}


class Inputs(w.Box):
    """Edits the dicts `values` and `matrices` of its owner. Entries for other names stay as they are.

    The menu of kinds beside a fixed name writes its declaration into the owner's `expression`.
    The sliders of sizes end at `most`.
    """

    def __init__(self, owner: "Panel", most: int = 8) -> None:
        self._most = most
        self._owner: Any = owner
        self._boxes: dict[tuple[str, Role], w.Box] = {}
        self._kinds: dict[str, Kinds] = {}
        self._showing = Flag()
        self._indices = group([], "hw-row", "hw-values")
        super().__init__([self._indices], _dom_classes=("hw-column", "hw-inputs"))
        owner.observe(self._show, ["values", "matrices"])

    def provide(self, needs: Needs) -> None:
        wanted = [(name, role) for name, role in needs.scalars.items() if name != "d"]
        wanted += [(name, Role.FIXED) for name in needs.matrices]
        old, self._kinds = self._boxes, needs.kinds
        self._boxes = {key: old.pop(key, None) or self._new(*key) for key in wanted[:_MOST_CONTROLS]}
        with self._showing:
            for (name, _), box in self._boxes.items():
                self._show_kind(name, *box.children)
                if name in needs.matrices:
                    box.children[0].shape = needs.matrices[name]
        self._show()
        self._indices.children = [box for (_, role), box in self._boxes.items() if role is Role.INDEX]
        self.children = [
            *(box for (_, role), box in self._boxes.items() if role is not Role.INDEX),
            self._indices,
        ]
        dispose(*old.values())

    def reach(self, most: int) -> None:
        """Let the sliders end at another size."""
        self._most = most
        for box in self._boxes.values():
            if isinstance(control := box.children[0], SizeControl):
                control.reach(most)

    def _new(self, name: str, role: Role) -> w.Box:
        """The control of a name, and the menu of its kinds if it can have one."""
        stem, underscore, index = map(escape, name.partition("_"))
        letter = f"<i>{GREEK_LETTERS.get(stem, stem)}{f'<sub>{index}</sub>' if underscore else ''}</i>"
        if role is Role.FIXED:
            control = MatrixEditor(f"Matrix {letter}")
        elif role is Role.SIZE:
            control = SizeControl(f"Size {letter}", self._most)
        else:
            control = w.Text(
                description=f"{role.capitalize()} {letter}", description_allow_html=True, placeholder="any"
            )
        mark_field(control, f"{'matrices' if role is Role.FIXED else 'values'}.{name}")
        control.observe(partial(self._changed, name), "value")
        if role in (Role.SIZE, Role.INDEX):
            return group([control], "hw-input")
        menu = w.Dropdown(description=f"Kind of {letter}", description_allow_html=True)
        menu.observe(partial(self._kind_chosen, name), "value")
        return group([control, menu.add_class("hw-kind")], "hw-input")

    def _show_kind(self, name: str, control: w.Widget, menu: w.Dropdown | None = None) -> None:
        if menu is not None:
            show(menu, name in self._kinds)
        if menu is not None and (kinds := self._kinds.get(name)):
            options = tuple((_LABELS.get(kind, kind), kind) for kind in kinds.options)
            if menu.options != options:
                menu.options = options
            menu.value = kinds.current
            if isinstance(control, MatrixEditor):
                control.offer(kinds.options[kinds.current].presets)

    def _kind_chosen(self, name: str, change: Any) -> None:
        """A preset that is not of the new kind gives way to a typical matrix. A typed one stays."""
        with ui_lock, contextlib.suppress(HaarError):  # A text that cannot be read stays under its error.
            if self._showing or change.new is None:
                return
            option, matrices = self._kinds[name].options[change.new], self._owner.matrices
            if matrices.get(name) in PRESETS.keys() - option.presets.keys():
                matrices = matrices | {name: TYPICAL}
            expression = with_kind(self._owner.expression, name, option.declared)
            self._owner._set_state({"expression": expression, "matrices": matrices})

    def _changed(self, name: str, change: Any) -> None:
        with ui_lock:
            if not self._showing:
                trait = "matrices" if isinstance(change.owner, MatrixEditor) else "values"
                entries = getattr(self._owner, trait) | {name: "" if change.new is None else str(change.new)}
                setattr(self._owner, trait, {key: text for key, text in entries.items() if text})

    def _show(self, _: Any = None) -> None:
        with ui_lock, self._showing:
            for (name, _), box in self._boxes.items():
                control = box.children[0]
                entries = self._owner.matrices if isinstance(control, MatrixEditor) else self._owner.values
                if isinstance(control, SizeControl):
                    control.show_text(entries.get(name, ""))
                else:
                    control.value = entries.get(name, "")

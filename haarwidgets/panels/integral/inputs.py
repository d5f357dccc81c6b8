"""The controls for a text's own names, which come and go with the text."""

from functools import partial
from html import escape
from typing import Any

import ipywidgets as w
import traitlets

from haarwidgets.panels.integral.compute.reading import Needs
from haarwidgets.panels.parts import MatrixEditor, SizeControl, dispose, group, mark_field
from haarwidgets.panels.parts.basics import ui_lock
from haarwidgets.syntax.words import GREEK_LETTERS

_MOST_CONTROLS = 24


class Inputs(w.Box):
    """Edits the dicts `values` and `matrices` of its owner. Entries for other names stay as they are.

    The sliders of sizes end at `most`.
    """

    def __init__(self, owner: traitlets.HasTraits, most: int = 8) -> None:
        self._most = most
        self._owner: Any = owner
        self._controls: dict[tuple[str, str], w.Widget] = {}
        self._showing = False
        self._small = group([], "hw-row", "hw-values")
        super().__init__([self._small], _dom_classes=("hw-column", "hw-inputs"))
        owner.observe(self._show, ["values", "matrices"])

    def provide(self, needs: Needs) -> None:
        wanted = [(name, role) for name, role in needs.scalars.items() if name != "d"]
        wanted += [
            (name, "hermitian" if hermitian else "matrix") for name, (_, hermitian) in needs.matrices.items()
        ]
        old = self._controls
        self._controls = {key: old.pop(key, None) or self._new(*key) for key in wanted[:_MOST_CONTROLS]}
        for (name, _), control in self._controls.items():
            if isinstance(control, MatrixEditor):
                control.shape = needs.matrices[name][0]
        self._show()
        controls = self._controls.values()
        self._small.children = [control for control in controls if isinstance(control, w.Text)]
        self.children = [*(c for c in controls if not isinstance(c, w.Text)), self._small]
        dispose(*old.values())

    def _new(self, name: str, role: str) -> w.Widget:
        letter = f"<i>{escape(GREEK_LETTERS.get(name, name))}</i>"
        if role in ("matrix", "hermitian"):
            control = MatrixEditor(f"Matrix {letter}", hermitian=role == "hermitian")
        elif role == "size":
            control = SizeControl(f"Size {letter}", self._most)
        else:
            control = w.Text(
                description=f"{role.capitalize()} {letter}", description_allow_html=True, placeholder="any"
            )
        mark_field(control, f"{'matrices' if isinstance(control, MatrixEditor) else 'values'}.{name}")
        control.observe(partial(self._changed, name), "value")
        return control

    def _changed(self, name: str, change: Any) -> None:
        with ui_lock:
            if not self._showing:
                trait = "matrices" if isinstance(change.owner, MatrixEditor) else "values"
                entries = getattr(self._owner, trait) | {name: "" if change.new is None else str(change.new)}
                setattr(self._owner, trait, {key: text for key, text in entries.items() if text})

    def _show(self, _: Any = None) -> None:
        with ui_lock:
            before, self._showing = self._showing, True
            try:
                for (name, _), control in self._controls.items():
                    entries = (
                        self._owner.matrices if isinstance(control, MatrixEditor) else self._owner.values
                    )
                    if isinstance(control, SizeControl):
                        control.show_text(entries.get(name, ""))
                    else:
                        control.value = entries.get(name, "")
            finally:
                self._showing = before

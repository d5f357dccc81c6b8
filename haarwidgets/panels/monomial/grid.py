"""A grid of buttons, one for each entry of U or of Ū."""

from collections import Counter
from collections.abc import Callable
from functools import partial

import ipywidgets as w

from haarwidgets.panels.notation import SUBSCRIPTS
from haarwidgets.panels.parts import button, dispose, set_class
from haarwidgets.syntax.words import SUPERSCRIPTS

Cell = tuple[int, int]


class ExponentGrid(w.Box):
    """Shows each entry with its exponent. A click calls `clicked` with the row and column."""

    def __init__(self, letter: str, clicked: Callable[[Cell], None]) -> None:
        super().__init__(_dom_classes=("hw-grid",))
        self._letter, self._clicked = letter, clicked
        self._buttons: dict[Cell, w.Button] = {}

    def fill(self, exponents: Counter[Cell], side: int, d: int | None) -> None:
        """Show `side` rows and columns. Unused entries that a d×d matrix lacks cannot be clicked."""
        cells = [(row, column) for row in range(1, side + 1) for column in range(1, side + 1)]
        for cell in cells:
            if cell not in self._buttons:
                self._buttons[cell] = button("", partial(self._clicked, cell))
            widget, exponent = self._buttons[cell], exponents[cell]
            place = "".join(map(str, cell)).translate(SUBSCRIPTS)
            with widget.hold_sync():
                power = str(exponent).translate(SUPERSCRIPTS) if exponent > 1 else ""
                widget.description = self._letter + place + power
                widget.disabled = d is not None and max(cell) > d and not exponent
                set_class(widget, "mod-active", exponent > 0)
        self.children = tuple(self._buttons[cell] for cell in cells)
        dispose(*(self._buttons.pop(cell) for cell in set(self._buttons) - set(cells)))
        self.layout.grid_template_columns = f"repeat({side}, minmax(0, 1fr))"

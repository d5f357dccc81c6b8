"""The widgets of the monomial panel."""

from collections import Counter
from functools import partial
from typing import Any

import ipywidgets as w

from haarwidgets.errors import HaarError
from haarwidgets.panels.base import Body, Panel
from haarwidgets.panels.monomial import jobs
from haarwidgets.panels.monomial.compute import Monomial
from haarwidgets.panels.monomial.grid import Cell, ExponentGrid
from haarwidgets.panels.parts import (
    Fold,
    SizeControl,
    View,
    button,
    choice,
    group,
    html,
    mark_field,
    set_class,
    show,
)
from haarwidgets.panels.parts.basics import ui_lock
from haarwidgets.panels.runner import Calls
from haarwidgets.panels.traits import Whole, Wholes, read_wholes

_SYMBOLIC_SIDE, _MOST_SIDE = 4, 8
_MOST_SIDE_BY_SIDE = 6
_LABELS = {"I": "Rows of U", "J": "Columns of U", "I2": "Rows of Ū", "J2": "Columns of Ū"}


def _example(*indices: str) -> Monomial:
    return Monomial(*(tuple(map(int, digits)) for digits in indices))


_EXAMPLES = {
    "Four entries of a square": _example("12", "12", "12", "21"),
    "One entry": _example("1", "1", "1", "1"),
    "Two diagonal entries": _example("12", "12", "12", "12"),
    "One row": _example("111111", "111223", "111111", "111223"),
    "A permutation pattern": _example("111223", "222331", "111223", "222331"),
    "A cycle": _example("112233", "112233", "112233", "223311"),
    "No special case": _example("11122", "22111", "11122", "21121"),
    "One that vanishes": _example("12", "12", "11", "12"),
}


class MonomialPanel(Panel):
    """The Haar average of U[I₁,J₁] U[I₂,J₂] … times the conjugates of U[I2₁,J2₁] U[I2₂,J2₂] …

    `result` is the SymPy value at `d`, or the formula if `d` is None.
    """

    _tab = "monomial"
    _title = "Monomials"
    _intro = (
        "The average of a product of entries of a Haar unitary <i>U</i> and its conjugate <i>Ū</i>.<br>"
        "It vanishes unless every row and column occurs as often in <i>U</i> as in <i>Ū</i>."
    )

    I = Wholes((1, 2)).tag(state=True)
    J = Wholes((1, 2)).tag(state=True)
    I2 = Wholes((1, 2)).tag(state=True)
    J2 = Wholes((2, 1)).tag(state=True)
    d = Whole(4, allow_none=True).tag(state=True)

    def _build(self) -> Body:
        self._value = View()
        self._sum = Fold("The Collins–Śniady sum")
        self._take_away = Fold("Take away")
        self._examples = w.Dropdown(options=["Your own", *_EXAMPLES], description="Example")
        self._examples.observe(self._example_chosen, "value")
        self._grids = {
            ("I", "J"): ExponentGrid("u", partial(self._clicked, "I", "J")),
            ("I2", "J2"): ExponentGrid("ū", partial(self._clicked, "I2", "J2")),
        }
        self._beyond = html(f"The grids stop at {_MOST_SIDE}. Type any larger index below.", "hw-label")
        self._grid_box = group(self._grids.values(), "hw-grids")
        self._step = choice("", {"Add": 1, "Remove": -1})
        clear = button("Clear", partial(self._set_state, dict.fromkeys(_LABELS, ())))
        self._typos: dict[str, HaarError] = {}
        self._boxes = {name: self._index_box(name) for name in _LABELS}
        self.observe(self._indices_changed, list(_LABELS))
        factors = [
            html("Click an entry to add or remove a factor", "hw-label"),
            self._grid_box,
            self._beyond,
            group([self._step, clear], "hw-row", "hw-apart"),
        ]
        return Body(
            stage=[self._error_view, self._value],
            side=[
                self._examples,
                SizeControl.of(self, "d", "Size <i>d</i>", most=12),
                group(factors, "hw-column", "hw-tight"),
                Fold("Type the indices", group(self._boxes.values(), "hw-pairs")),
            ],
            folds=[self._sum, self._take_away],
        )

    def _calls(self) -> Calls:
        monomial = Monomial(self.I, self.J, self.I2, self.J2)
        self._show_controls(monomial)
        if self._typos:
            raise next(iter(self._typos.values()))
        return {
            self._value: partial(jobs.value, monomial, self.d),
            self._sum: partial(jobs.weingarten_sum, monomial, self.d),
            self._take_away: partial(jobs.take_away, monomial, self.d),
        }

    def _set_state(self, state: dict[str, Any]) -> None:
        with ui_lock:
            super()._set_state(state)
            for name in state.keys() & (self._typos if self._runner else {}):
                self._boxes[name].value = _listed(getattr(self, name))

    def _choose_reading(self, text: str) -> None:
        self.d = int(text)

    def _show_controls(self, monomial: Monomial) -> None:
        largest = max(max(indices, default=1) for indices in monomial)
        needed = max(largest, _SYMBOLIC_SIDE if self.d is None else self.d)
        side = min(needed, _MOST_SIDE)
        set_class(self._grid_box, "hw-stacked", side > _MOST_SIDE_BY_SIDE)
        for (rows, columns), grid in self._grids.items():
            grid.fill(self._exponents(rows, columns), side, self.d)
        show(self._beyond, needed > side)
        self._examples.value = next(
            (name for name, known in _EXAMPLES.items() if known == monomial and not self._typos), "Your own"
        )

    def _exponents(self, rows: str, columns: str) -> Counter[Cell]:
        return Counter(zip(getattr(self, rows), getattr(self, columns), strict=False))

    def _clicked(self, rows: str, columns: str, cell: Cell) -> None:
        exponents = self._exponents(rows, columns)
        exponents[cell] += self._step.value or 1
        cells = sorted(exponents.elements())
        self._set_state({rows: [row for row, _ in cells], columns: [column for _, column in cells]})

    def _example_chosen(self, change: Any) -> None:
        if change.new in _EXAMPLES:
            self._set_state(_EXAMPLES[change.new]._asdict())

    def _index_box(self, name: str) -> w.Text:
        def typed(change: Any) -> None:
            with ui_lock:
                self._typos.pop(name, None)
                try:
                    setattr(self, name, read_wholes(change.new))
                except HaarError as error:
                    self._typos[name] = HaarError(f"{_LABELS[name]}: {error.message}")
                self._refresh()

        box = w.Text(_listed(getattr(self, name)), description=f"{_LABELS[name]} ({name.replace('2', '′')})")
        mark_field(box, name)
        box.observe(typed, "value")
        return box

    def _indices_changed(self, change: Any) -> None:
        box, indices = self._boxes[change.name], getattr(self, change.name)
        if change.name in self._typos or read_wholes(box.value) != indices:
            box.value = _listed(indices)


def _listed(indices: tuple[int, ...]) -> str:
    return ", ".join(map(str, indices))

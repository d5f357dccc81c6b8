"""Has the browser practise typesetting, unseen, while the first result is being read."""

import threading
import time
from typing import Any

import ipywidgets as w

from haarwidgets.panels import markup
from haarwidgets.panels.parts.basics import html, turn

_PAUSE = 0.4
_FRACTION = (
    r"\left(\frac{\lvert\operatorname{tr} A\rvert^{0} - \lVert\operatorname{tr}_{1}(B)\rVert"
    r"_{\mathrm{HS}}^{2}}{m(n^{3} + 4)^{5}}\right)\,"
)
_SIGNS = (
    r"\mathbb{E}\!\left[\overline{U} \otimes V^{\dagger} X^{\mathsf{T}} Z\right] I_{d} \geq \text{for, even}",
    r"|\Omega_{67}\rangle\langle \psi| \mapsto \delta_{ij} \textstyle\sum_{k,l} \mathsf{F} \cdot \approx 8.9",
)
_MATRIX = (
    r"\left(\begin{smallmatrix}" + r" \\ ".join([" & ".join("01234567")] * 8) + r"\end{smallmatrix}\right)"
)
_ROUNDS = ([_FRACTION * 3] * 3 + [*_SIGNS], [_MATRIX] * 3, [_FRACTION * 3] * 4)


class Rehearsal(w.Box):
    """MathJax takes twice as long for its first long formula: its code is cold, and its fonts not loaded."""

    def __init__(self) -> None:
        self._content = html(math=True)
        super().__init__([self._content], _dom_classes=("hw-rehearsal",))

    def displayed(self, change: Any) -> None:
        """Observes a `_view_count`. A new view may be in a new page, which then goes through the rounds."""
        if (change.new or 0) > (change.old or 0):
            threading.Thread(target=self._rehearse, name="haarwidgets rehearsal", daemon=True).start()

    def _rehearse(self) -> None:
        for parts in (*_ROUNDS, None):
            time.sleep(_PAUSE)
            with turn:
                self._content.value = f'<div aria-hidden="true">{markup.pieces(parts)}</div>' if parts else ""

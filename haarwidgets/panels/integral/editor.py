"""The ways into the integral panel's text: the palette, and the builder."""

from collections.abc import Callable
from functools import partial
from html import escape

import ipywidgets as w

from haarwidgets.panels.integral.draft import FACTORS, PRODUCT, TENSOR, WRAPPERS, Draft
from haarwidgets.panels.parts import button, group, html

_KEYS = [
    ("⊗", "⊗", "", "Tensor product"),
    ("†", "†", "", "Adjoint"),
    ("ᵀ", "ᵀ", "", "Transpose"),
    ("conj", "conj(", ")", "Complex conjugate"),
    ("tr", "tr(", ")", "Trace"),
    ("ptr", "ptr(", ", 2)", "Partial trace over a tensor factor"),
    ("|·|²", "abs(", ")^2", "Squared modulus"),
    ("[i,j]", "[1,1]", "", "An entry"),
    ("vec", "vec(", ")", "A matrix as a vector, row by row"),
    ("ψ", "ψ", "", "A random unit vector"),
    ("⟨ψ|·|ψ⟩", "⟨ψ|", "|ψ⟩", "Expectation value in a random state"),
    ("E[·]", "E[", "]", "An inner average"),
]

_RAISED = {"†": "<i>A</i><sup>†</sup>", "ᵀ": "<i>A</i><sup>T</sup>"}

# Only the browser knows where the cursor is. A pair of brackets goes around the selection, a sign after it.
_INSERT = """
const area = this.closest('.hw-entry').querySelector('textarea'), {before, after} = this.dataset;
const end = area.selectionEnd, start = after ? area.selectionStart : end;
const inner = area.value.slice(start, end);
area.focus(); area.setSelectionRange(start, end);
if (!document.execCommand('insertText', false, before + inner + after)) {
  area.setRangeText(before + inner + after, start, end, 'end');
  area.dispatchEvent(new Event('input', {bubbles: true}));
}
if (!inner) area.setSelectionRange(start + before.length, start + before.length);
"""


def palette() -> w.HTML:
    """Buttons that type into the editor at its cursor."""
    keys = "".join(
        f'<button type="button" class="hw-button" title="{tip}" aria-label="{tip}" data-before="{before}" '
        f'data-after="{after}" onclick="{escape(_INSERT)}">{_RAISED.get(label, label)}</button>'
        for label, before, after, tip in _KEYS
    )
    return html(f'<div role="toolbar" aria-label="Insert a symbol">{keys}</div>', "hw-palette")


def builder(change: Callable[[Callable[[Draft], Draft], bool], None]) -> w.Box:
    """Buttons that build an integrand. `change` gets a step, and whether it wraps what is there."""
    join = w.ToggleButtons(options=[("⊗", TENSOR), ("product", PRODUCT)], description="Join the next by")

    def add(factor: str) -> None:
        change(lambda draft: draft.with_factor(factor, join.value), False)

    def labelled(label: str, buttons: list[w.Button]) -> w.Box:
        return group([html(label, "hw-label"), group(buttons, "hw-chips")], "hw-column", "hw-tight")

    factors = [button(factor, partial(add, factor)) for factor in FACTORS]
    wrappers = [
        button(name, partial(change, step, True), tooltip=tip) for name, (step, tip) in WRAPPERS.items()
    ]
    fresh = button("Start again", partial(change, lambda _: Draft(), False), "hw-quiet")
    parts = [labelled("Add a factor", factors), join, labelled("Wrap it all in", wrappers), fresh]
    return group(parts, "hw-row", "hw-builder", "hw-hidden")

"""What the builder's buttons do to a text."""

import re
from collections.abc import Callable
from typing import NamedTuple

from haarwidgets.errors import HaarError, Span
from haarwidgets.model.rewriting import around_integrand

FACTORS = ("U", "Ū", "U†", "Uᵀ", "V", "X", "I")
TENSOR, PRODUCT, MIXED = "⊗", " ", "?"

_ONE_FACTOR = r"(?:[^\W\d_][a-z]*(?:\d*|_\w+)|\d+|□)(?:[□†ᵀ']|\^\d+)*"
"""A name or a number with what may follow it, where □ stands for anything in brackets."""
_SCALAR_CALL = r"(?:tr|abs|norm|det)□(?:\^\d+)?"
_ENDS_A_FACTOR, _STARTS_A_FACTOR = r"[\w)\]}†'⟩>][ \t]*\Z", r"[ \t]*[\w(⟨<]"


class Draft(NamedTuple):
    """An expression, with as much of its structure as is needed to set brackets."""

    body: str
    joined: str
    """What joins its outermost parts: `TENSOR`, `PRODUCT`, `MIXED`, or "" if it is of one piece."""
    scalar: bool

    @classmethod
    def of(cls, body: str, scalar: bool = False) -> "Draft":
        """The draft of a text. `scalar` says that it is known to be one."""
        outline, count = body, 1
        while count:
            outline, count = re.subn(r"\([^()]*\)|\[[^\[\]]*\]", "□", outline)
        patterns = {
            "": _ONE_FACTOR,
            TENSOR: rf"{_ONE_FACTOR}(?: *⊗ *{_ONE_FACTOR})+",
            PRODUCT: rf"{_ONE_FACTOR}(?: +{_ONE_FACTOR})+",
        }
        joined = next((join for join, pattern in patterns.items() if re.fullmatch(pattern, outline)), MIXED)
        return cls(body, joined, scalar or bool(re.fullmatch(_SCALAR_CALL, outline)))

    def _closed(self) -> str:
        return f"({self.body})" if self.joined else self.body

    def with_factor(self, factor: str, join: str) -> str:
        join = PRODUCT if self.scalar else join
        return f"{self.body if self.joined == join else self._closed()}{join}{factor}"

    def traced(self, _: str) -> str:
        return self.body if self.scalar else f"tr({self.body})"

    def squared_modulus(self, _: str) -> str:
        return f"{'abs' if self.scalar else 'norm'}({self.body})^2"

    def raised(self, _: str) -> str:
        """Squared; or, if it is a power already, to the next power. A modulus keeps to even ones."""
        if not self.joined and (match := re.search(r"\^(\d{1,9})$", self.body)):
            step = 2 if self.body.startswith(("abs(", "norm(")) else 1
            return f"{self.body[: match.start()]}^{int(match[1]) + step}"
        return f"{self._closed()}^2"

    def orbit(self, text: str) -> str:
        """The draft acting on a fixed matrix that the whole `text` does not hold yet."""
        name = next((name for name in "XYZABC" if name not in text), "X")
        base = f"({self.body})" if re.search(r"(\^\d+|[†ᵀ'])$", self.body) else self._closed()
        return f"{self._closed()} {name} {base}†"


WRAPPERS: dict[str, tuple[Callable[[Draft, str], str], str]] = {
    "trace": (Draft.traced, "The trace of the selection, or of it all"),
    "|·|²": (Draft.squared_modulus, "The squared modulus of a number, or the squared norm of a matrix"),
    "power": (Draft.raised, "Square it; click again for the next power"),
    "orbit of X": (Draft.orbit, "Turn M into M X M†"),
}


class Text(NamedTuple):
    """The content of the editor."""

    text: str
    selection: Span | None = None
    """None if no caret was placed; the builder then works at the end of the integrand."""
    scalar: bool = False
    """Whether the integrand is known to be a scalar."""
    is_sample: bool = False
    """Whether it is the opening example, which nobody has touched. A first factor replaces that."""

    def with_factor(self, factor: str, join: str) -> "Text":
        """The text with one more factor at the caret."""
        if self.is_sample:
            return Text(factor)
        integrand = self._integrand()
        if integrand and (not self.selection or self.selection[1] >= integrand[1]):
            draft = Draft.of(self.text[slice(*integrand)], self.scalar)
            return self._replaced(integrand, draft.with_factor(factor, join))
        caret = self.selection[1] if self.selection else len(self.text)
        if integrand and caret < integrand[0] and not self.text[:caret].strip():
            caret = integrand[0]  # No factor can stand before a declaration.
        if self.text[:caret][-1:].isalnum() and (rest := re.match(r"\w*[†']*", self.text[caret:])):
            caret += rest.end()  # A name is not cut in two.
        before, after = self.text[:caret], self.text[caret:]
        left = join if re.search(_ENDS_A_FACTOR, before) else ""
        right = join if re.match(_STARTS_A_FACTOR, after) else ""
        left = "" if left == PRODUCT and before.endswith(" ") else left
        right = "" if right == PRODUCT and after.startswith(" ") else right
        caret = len(before + left + factor)
        return Text(before + left + factor + right + after, (caret, caret))

    def wrapped(self, wrap: Callable[[Draft, str], str]) -> "Text":
        """The text with its selection wrapped, or else its whole integrand."""
        integrand = self._integrand()
        selected = self.selection and self.text[slice(*self.selection)].strip()
        if selected and self.selection and selected != self.text.strip():
            start = self.text.index(selected, self.selection[0])
            return self._replaced((start, start + len(selected)), wrap(Draft.of(selected), self.text))
        if not integrand:
            return self
        return self._replaced(integrand, wrap(Draft.of(self.text[slice(*integrand)], self.scalar), self.text))

    def _integrand(self) -> Span | None:
        """The place of the expression that is averaged, if the text can be read and has one."""
        try:
            before, body = around_integrand(self.text)
        except HaarError:
            return None
        return (len(before), len(before + body)) if self.text.startswith(before + body) else None

    def _replaced(self, span: Span, part: str) -> "Text":
        caret = span[0] + len(part)
        return Text(self.text[: span[0]] + part + self.text[span[1] :], (caret, caret))

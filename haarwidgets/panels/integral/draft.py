"""An integrand under construction by clicks, as text."""

import re
from typing import NamedTuple

FACTORS = ("U", "Ū", "U†", "Uᵀ", "V", "X", "I")
TENSOR, PRODUCT = "⊗", " "


class Draft(NamedTuple):
    body: str = ""
    joined: str = ""
    """What joins its outermost parts: `TENSOR`, `PRODUCT`, "?" if unknown, or "" if it is of one piece."""
    scalar: bool = False
    before: str = ""
    """Statements that precede it."""

    @property
    def text(self) -> str:
        return self.before + self.body

    def _closed(self) -> str:
        return f"({self.body})" if self.joined else self.body

    def _base(self) -> str:
        """The body, fit to take an exponent."""
        return f"({self.body})" if self.joined or re.search(r"\^\d+$", self.body) else self.body

    def with_factor(self, factor: str, join: str) -> "Draft":
        if not self.body:
            return self._replace(body=factor)
        join = PRODUCT if self.scalar else join
        left = self.body if self.joined == join else self._closed()
        return self._replace(body=f"{left}{join}{factor}", joined=join, scalar=False)

    def traced(self) -> "Draft":
        return self if self.scalar else self._replace(body=f"tr({self.body})", joined="", scalar=True)

    def squared_modulus(self) -> "Draft":
        return self._replace(
            body=f"{'abs' if self.scalar else 'norm'}({self.body})^2", joined="", scalar=True
        )

    def raised(self) -> "Draft":
        """Squared; or, if it is a power already, to the next power. A modulus keeps to even ones."""
        if not self.joined and (match := re.search(r"\^(\d+)$", self.body)):
            step = 2 if self.body.startswith(("abs(", "norm(")) else 1
            return self._replace(body=f"{self.body[: match.start()]}^{int(match[1]) + step}")
        return self._replace(body=f"{self._closed()}^2", joined="")

    def orbit(self) -> "Draft":
        """The draft acts on a fixed matrix that it does not hold yet."""
        name = next((name for name in "XYZABC" if name not in self.text), "X")
        inverse = f"({self.body})" if self.body.endswith(("†", "ᵀ")) and not self.joined else self._base()
        return self._replace(body=f"{self._closed()} {name} {inverse}†", joined=PRODUCT, scalar=False)


WRAPPERS = {
    "trace": (Draft.traced, "Take the trace of it all"),
    "|·|²": (Draft.squared_modulus, "The squared modulus of a number, or the squared norm of a matrix"),
    "power": (Draft.raised, "Square it; click again for the next power"),
    "orbit of X": (Draft.orbit, "Turn M into M X M†"),
}

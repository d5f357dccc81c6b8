"""The refusals of haarwidgets."""

from typing import NamedTuple, Self

Span = tuple[int, int]
"""The start and end of a piece of the user's text."""

_ECHO_WIDTH = 100


class Reading(NamedTuple):
    """One way to read an ambiguous text: what it means, and the whole text that says so."""

    meaning: str
    text: str


class HaarError(ValueError):
    """Input that haarwidgets refuses. The message names the cause and the remedy.

    `message` is the bare message, `span` the place in `text` (if there is one), and `readings` the
    texts to choose from when the input was ambiguous. `str()` shows them all.
    """

    def __init__(self, message: str, span: Span | None = None, readings: tuple[Reading, ...] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.span = span
        self.readings = readings
        self.text: str | None = None
        self.missing: list[str] = []
        """The names that would have to be bound for the text to be read at all."""

    def within(self, text: str | None) -> Self:
        """Attach the text that `span` points into."""
        if self.text is None:
            self.text = text
        return self

    def excerpt(self) -> tuple[str, str, str] | None:
        """The offending line as the part before the place, the place itself, and the part after it."""
        if not self.text or self.span is None:
            return None
        start, end = self.span
        first = self.text.rfind("\n", 0, start) + 1
        last = (self.text + "\n").find("\n", min(start, len(self.text)))
        end = min(end, last, start + _ECHO_WIDTH)
        before, after = self.text[first:start], self.text[end:last]
        if len(before) > _ECHO_WIDTH:
            before = "…" + before[-_ECHO_WIDTH // 2 :]
        if len(after) > _ECHO_WIDTH:
            after = after[: _ECHO_WIDTH // 2] + "…"
        return before, self.text[start:end], after

    def __str__(self) -> str:
        lines = [self.message, *(f"  {reading.meaning}:  {reading.text}" for reading in self.readings)]
        if excerpt := self.excerpt():
            before, place, _ = excerpt
            lines[:0] = ["".join(excerpt).replace("\t", " "), " " * len(before) + "^" * max(len(place), 1)]
        return "\n".join(lines)


class TooLargeError(HaarError):
    """The text, a number, the work or the result is past one of `haarwidgets.limits`."""

    limit = ""


class NotPolynomialError(HaarError):
    """The integrand has no exact answer here, but can be sampled."""

    def __init__(self, cause: str, span: Span | None = None) -> None:
        super().__init__(f"{cause} Estimate it by sampling instead: haarwidgets.sample(…).", span)
        self.args, self.cause = (cause,), cause


def shown(value: object, width: int = 40) -> str:
    """A value as it is quoted in a message: short, whatever it is."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print integers of thousands of digits.
        return "a huge number"
    return text if len(text) <= width else text[: width - 1] + "…"

"""What comes along when a matrix is copied from a session: prompts, and a header with its type and size."""

import re

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files.rows import Line, open_brackets

_INPUT = re.compile(r" *(?:>>>?|>(?= |$)|julia>|octave(?::\d+)?>|sage:|In ?\[\d*\]:=?)")
_CONTINUATION = re.compile(r" *(?:\.\.\.:|\.\.\.(?= |$))")
_UNFINISHED = re.compile(r".*\*\s*|[-\d.\s,]+")  # a factor or a row, which no command is
_OUTPUT = re.compile(r" *(?:Out ?\[\d+\](?://\w+Form)? ?[:=]|\[\d+\]:)")
_SIZE = r"(?P<rows>\d{1,9}) ?[*x] ?(?P<columns>\d{1,9})"
_PAIR = r"\((?P<rows>\d{1,9}), (?P<columns>\d{1,9})\)"
_HEADERS = [
    re.compile(pattern)
    for pattern in (
        rf"{_SIZE} (?:[\w.]+[{{(].*|BitMatrix):$",  # Julia
        r"(?P<rows>\d{1,9})-element .*:$",
        rf"{_SIZE} (?:sparse |complex )*(?:double|single|logical|u?int\d+)(?: [\w ()]*)?$",  # MATLAB
        r"\w+ = (?P<rows>\d{1,9})\*(?P<columns>\d{1,9})(?: complex)?$",  # its live editor
        r"Compressed Column Sparse \(rows = (?P<rows>\d{1,9}), cols = (?P<columns>\d{1,9}),.*",  # Octave
        rf'{_SIZE} (?:\w+ )?Matrix of class "\w+"$',  # R
        rf"Quantum object: dims ?=.*shape ?= ?{_PAIR}[\w ,='-]*",  # QuTiP
        rf"with \d+ stored elements.* and shape {_PAIR}>$",  # SciPy
        r"\[(?P<rows>\d{1,9}) rows x (?P<columns>\d{1,9}) columns\]$",  # pandas, below the table
    )
]
_HEAD = 8  # lines in which a header may stand
_UNSTORED = re.compile(r"(?<!\S)[*.](?!\S)")  # Julia's ⋅ is a * by now.


def without_prompts(lines: list[Line]) -> list[Line]:
    """What a program printed, or, if it printed nothing, what was typed at its prompt."""
    typed: list[Line] = []
    printed: list[Line] = []
    depth, unfinished = 0, False
    for line in lines:
        prompt = _INPUT.match(line.text) or (typed and not printed and _CONTINUATION.match(line.text))
        text = line.text[prompt.end() :] if prompt else line.text
        if prompt and printed and text.strip():
            if any(re.search(r"\d", earlier.text) for earlier in printed):
                raise HaarError(
                    f"Line {line.number} goes on with another command, {shown(text.strip())}. "
                    "Give one matrix alone."
                )
            printed = []
        if prompt or depth > 0 or unfinished:
            unfinished = unfinished or bool(_UNFINISHED.fullmatch(text))
            depth = max(0, depth + open_brackets(text))
            typed.append(Line(line.number, text))
        else:
            mark = _OUTPUT.match(text)
            printed.append(Line(line.number, " " * mark.end() + text[mark.end() :]) if mark else line)
    return [line for line in printed if line.text.strip()] or [line for line in typed if line.text.strip()]


def without_header(lines: list[Line]) -> tuple[list[Line], tuple[int, int] | None]:
    """The other lines, and the size that the header states. Under one, a lone dot is a zero."""
    for index in [*range(len(lines))[:_HEAD], *range(len(lines))[-1:]]:
        number, text = lines[index].number, lines[index].text.strip()
        if header := next(filter(None, (pattern.match(text) for pattern in _HEADERS)), None):
            rest = [Line(number, text[header.end() :])] if text[header.end() :] else []
            below = lines[index + 1 :]
            if text.endswith((":", '"')):
                below = [Line(line.number, _UNSTORED.sub("0", line.text)) for line in below]
            elif below and re.fullmatch(r"\s*10-?\d+ \*\s*", below[0].text):
                raise HaarError(
                    f"The factor in line {below[0].number} may be a power of ten that has lost its layout. "
                    "Write it as in 1e3 *."
                )
            shape = int(header["rows"]), int(header.groupdict().get("columns", 1))
            return lines[:index] + rest + below, shape
    return lines, None

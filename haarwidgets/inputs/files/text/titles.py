"""Titles and comments are left out, but not in silence if they may bear on the entries."""

import re

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files.cells import is_formula
from haarwidgets.inputs.files.numerals import NUMERAL
from haarwidgets.inputs.files.rows import Line

_SIZE_DATE_OR_PATH = re.compile(
    r"(?<![\d.^/])\d{1,4} ?(?:[x*]|by|times) ?\d{1,4}(?![\d^]|\.\d)|\d+([-/.:])\d+\1\d+"
    r"|\d\d?:\d\d|\w+://\S+|(?<!\S)\S*\.(?:csv|txt|dat|mat|npy|xlsx)\b"
)
_NUMBER = r"[-(]*(?:\.?\d|(?:\w+\.)?sqrt|√|pi\b|i\b)"
_SCALING = (
    r"\b(?:times|multipl\w+|divide\w*|(?:re)?scal(?:e|ed|ing)|(?:pre)?factor|units? of|normali[sz]\w+)\b"
)
_STATES_FACTOR = re.compile(
    rf"{_SCALING}(?:\W+(?:by|is|of|with|all|each|every\w*|the|entry|entries|values?))*[\s:=,;]*{_NUMBER}"
    rf"|[\d)]\s*(?:times\b|\*(?!\*))"
    rf"|(?:(?<![\d*])[*/]|(?<![^\s(\[])x(?=10+\)| ?(?:10\^|1e|100|\d\.\d)))\s*{_NUMBER}"
    r"|\d/\(?(?:\w+\.)?(?:sqrt|√)|\\[a-z]?frac|\\sqrt"
    r"|=.*(?:[-+/^(\\]|\.\.\.|\\cdot|\\times)$",  # a formula that goes on in the next line
    re.I,
)
_HINTS_AT_CHANGE = re.compile(
    r"\b(?:times|multipl(?:y|ied)|divided?|(?:inverse|adjoint|conjugate) of|scaled|units of"
    r"|thousands|millions|per ?cent|half|halved|twice|negated"
    r"|minus|transposed?|column.major)\b|(?<![\w.])\d+/\d|10\^|(?<!\w)[\d.]+e[-+]?\d|%",
    re.I,
)
_ASSIGNMENT = re.compile(r"(?P<name>\w*)\W*?(?P<sign>[=:])(?P<value>[^=:]*)$")
_LIST = re.compile(rf"(?<![\w.])-?{NUMERAL}(?:[\s,;]+-?{NUMERAL})+(?![\w.])")
_KEPT = "# Note on the upload "
_DISMISS = "Once you have checked, delete the line with this note."
_LONGEST = 2_000  # characters of a title that are looked at


def title_doubts(titles: list[Line], shape: tuple[int, int]) -> list[str]:
    """Refuses a title that states a factor or holds a row, and notes one that only hints at a change."""
    doubts = []
    for number, title in titles:
        text = _SIZE_DATE_OR_PATH.sub("size", title[:_LONGEST]).strip(' \t,;"')
        quoted = f"Line {number}, {shown(title.strip(' ,;'), 60)},"
        value = _assigned(text, shape)
        parameter = re.fullmatch(rf"\w*=-?\d+|[^\WA-Z]+=-?{NUMERAL}", value)
        if _STATES_FACTOR.search(text) or (value and not parameter) or _holds_entries(text, shape):
            raise HaarError(
                f"{quoted} may be a title or a part of the matrix. Begin a title with #, "
                "and end a factor with *, as in 1/2 *."
            )
        if value or _HINTS_AT_CHANGE.search(text):
            doubts.append(f"{quoted} is taken for a title, and does not change the entries.")
    return doubts


def as_comments(doubts: list[str]) -> str:
    """Lines that keep the doubts about a file above the text that was made of it."""
    return "".join(_KEPT + " ".join(doubt.split()) + "\n" for doubt in doubts)


def kept_doubts(text: str) -> list[str]:
    """The doubts that `as_comments` put at the head of a text, which may be too long to read again."""
    head = re.match(f"(?:{_KEPT}.*\n)*", text)
    return [line.removeprefix(_KEPT) for line in head[0].splitlines()] if head else []


def comment_doubts(comments: list[Line]) -> list[str]:
    """The doubts that `as_comments` wrote, or else one for the first comment that states a factor."""
    if kept := [f"{text.removeprefix(_KEPT)} {_DISMISS}" for _, text in comments if text.startswith(_KEPT)]:
        return kept
    for number, comment in comments:
        if _STATES_FACTOR.search(_SIZE_DATE_OR_PATH.sub("size", comment[:_LONGEST].lstrip(" #%/"))):
            return [
                f"The comment in line {number}, {shown(comment.strip(), 60)}, does not change the entries."
            ]
    return []


def _assigned(text: str, shape: tuple[int, int]) -> str:
    """`name=value` if a title ends so, unless it gives the size or, after a colon, a plain number."""
    match = _ASSIGNMENT.search(text)
    value = match["value"].strip(' \t,;"') if match else ""
    if not match or not is_formula(value) or set(value.split()) <= set(map(str, shape)):
        return ""
    return "" if match["sign"] == ":" and re.fullmatch(NUMERAL, value) else f"{match['name']}={value}"


def _holds_entries(text: str, shape: tuple[int, int]) -> bool:
    numbers = _LIST.match(text)
    return is_formula(text) or bool(numbers and len(re.findall(NUMERAL, numbers[0])) == shape[1])

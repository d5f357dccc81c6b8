"""From the bytes of a text file to its lines, without comments and in one spelling."""

import codecs
import re
from typing import NamedTuple

from haarwidgets.errors import HaarError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive, such as a spreadsheet or an .npz file",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"MATLAB 5.0 MAT": "a MATLAB .mat file",
    b"MATLAB 7.3 MAT": "a MATLAB .mat file",
}
_SAVE_AS = "Save the matrix as CSV, as plain text, or with numpy.save."
_SPELLING = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full-width forms
    **dict.fromkeys(map(ord, "−–‐‑"), "-"),
    **dict.fromkeys(map(ord, "×·⋅"), "*"),
    **dict.fromkeys(map(ord, "“”„"), '"'),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"), ""),
}
_LINE_END = re.compile("\r\n|[\r\n\x0b\x0c\x85\u2028\u2029]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
# A special space inside 1 234 groups digits. It is kept, so that the cell is refused and not split.
_SPECIAL_SPACE = re.compile(r"(?<!\d)[^\S \t]|[^\S \t](?!\d{3}(?!\d))")
# A spreadsheet's error values begin with # too, and must not make their row vanish.
_COMMENT = re.compile(
    r'^ *"?(?:%|//|#(?![A-Z/0]+[!?]|N/A|#*[,;\t] *[-\d])).*|(?<=\S) +(?:# |% *[a-zA-Z]).*|^```.*'
)
_SPARSE = re.compile(r"%%MatrixMarket|# type: (?:sparse|diagonal|permutation)")


class Line(NamedTuple):
    """A line that holds something, and its number in the file."""

    number: int
    text: str


def decode(data: bytes) -> str:
    """The text of a file. Numbers are the same in all legacy code pages, so one stands for them all."""
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise HaarError(f"The file is {what}. {_SAVE_AS}")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise HaarError(f"The file is cut short, or is not text. {_SAVE_AS}") from None
        return data.decode("cp1252", errors="replace")


def content_lines(text: str) -> list[Line]:
    """The lines of a text that are neither blank nor comments."""
    if _CONTROL.search(text):
        raise HaarError(f"This is binary data, not text. {_SAVE_AS}")
    if _SPARSE.search(text):
        raise HaarError(
            f"The file lists entries in a Matrix Market or sparse format, not by rows. {_SAVE_AS}"
        )
    lines = []
    for number, line in enumerate(_LINE_END.split(text), 1):
        if not line.isascii():
            line = _SPECIAL_SPACE.sub(" ", line.translate(_SPELLING))
        if any(mark in line for mark in ("#", "%", "//", "```")):
            line = _COMMENT.sub("", line)
        if line.strip(' \t,;"'):
            lines.append(Line(number, line))
    return lines

"""From the bytes of a text file to its lines, without comments and in one spelling."""

import codecs
import re
import unicodedata

from haarwidgets.errors import HaarError
from haarwidgets.inputs.files.rows import Line

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password. Save it as .xlsx or CSV.",
    b"MATLAB 7.3 MAT": "a .mat file of format 7.3. Save it with the option -v7.",
    b"Octave-1-": "in Octave's binary format. Save it with the option -v7.",
    b"\x89HDF": "in the format HDF5. Save the matrix as CSV, .npy or .mat.",
}
_SAVE_AS = "Save the matrix as CSV, plain text, .xlsx, .npy or .mat."
_SPELLING = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full-width forms
    **dict.fromkeys(map(ord, "−–‐‑"), "-"),
    ord("⁄"): "/",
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
    r'^ *"?(?:%|//(?! *(?:Transpose|Inverse|Conjugate|ConjugateTranspose|Normalize)\W*$)'
    r"|#(?![A-Z/0]+[!?]|N/A|#*[,;\t] *[-\d])).*"
    r"|(?<=\S) +(?:# |% *[a-zA-Z]).*|^```.*"
)
_R_MARKDOWN = re.compile(r"^(?:##|#>) ", re.M)
_SUPERSCRIPT = re.compile("(?<=[\\d)])⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_VULGAR_FRACTION = re.compile("(?<!\\d)(?<!\\d )[¼-¾⅐-⅞]")


def decode(data: bytes) -> str:
    """The text of a file. Numbers are the same in all legacy code pages, so one stands for them all."""
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise HaarError(f"The file is {what}")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise HaarError(f"The file is cut short, or is not text. {_SAVE_AS}") from None
        return data.decode("cp1252", errors="replace")


def content_lines(text: str) -> tuple[list[Line], list[Line]]:
    """The lines of a text that are neither blank nor comments, and the comments."""
    if _CONTROL.search(text):
        raise HaarError(f"This is binary data, not text. {_SAVE_AS}")
    if "%%MatrixMarket" in text:
        raise HaarError("A Matrix Market file begins with its %%MatrixMarket line. Remove what is above it.")
    if "[,1]" in text:
        text = _R_MARKDOWN.sub("", text)
    lines, comments = [], []
    for number, line in enumerate(_LINE_END.split(text), 1):
        if not line.isascii():
            line = _respelled(line)
        if any(mark in line for mark in ("#", "%", "//", "```")) and (comment := _COMMENT.search(line)):
            comments.append(Line(number, comment[0]))
            line = line[: comment.start()]
        if line.strip(' \t,;"'):
            lines.append(Line(number, line))
    return lines, comments


def joined(lines: list[Line]) -> str:
    """One text, with blank lines for the missing ones, so that a position in it gives its line."""
    by_number = dict(lines)
    return "\n".join(by_number.get(number, "") for number in range(1, lines[-1].number + 1))


def _respelled(line: str) -> str:
    line = _SUPERSCRIPT.sub(lambda match: f"^({unicodedata.normalize('NFKC', match[0])})", line)
    line = _VULGAR_FRACTION.sub(lambda match: f"({unicodedata.normalize('NFKC', match[0])})", line)
    return _SPECIAL_SPACE.sub(" ", line.translate(_SPELLING))

"""What multiplies or divides a whole matrix. Whatever else is done to one is refused."""

import re

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files.cells import is_formula
from haarwidgets.inputs.files.numerals import NUMERAL
from haarwidgets.inputs.files.rows import Line, open_brackets, split_outside_brackets

CONSTRUCTOR = re.compile(
    r"(?<![\w.])(?:\w+\.)*(?:(?:as)?array|(?:as|c[sro][rco]_|Immutable|Mutable|Dense|Sparse|Density)*[mM]atrix"
    r"|[tT]ensor|Array|DataFrame|Qobj|Operator|Statevector|UnitaryGate|Choi|SuperOp|PTM|Chi|MatrixForm|N|sym"
    r"|sparse|full)\s*$"
)
"""A call that leaves the entries as they are, at the end of a text."""

_OPTION = re.compile(
    r"\s*(?:(?:dtype|(?:input_|output_)?dims|shape|device|requires_grad|grad_fn|copy|index|columns)\s*=.*"
    r"|(?:np\.)?(?:complex|float)\d*|)\s*",
    re.S,
)
_NAME = re.compile(r".*(?:=|<-|:)", re.S)
_ENDING = re.compile(r"(?://\s*(?:MatrixForm|TableForm|N)\s*)*[;,.]?\s*$")
_FACTOR_LINE = re.compile(r"(?!\s*\*)(.*(?:[\s\d)\]]\.?\*|[\d)] (?:x|times)))(?: *\.\.\.| *\\)?[\s,;\"]*")
_SCALE_LINE = re.compile(r"\s*Common scale factor is (\S+)\s*")
_HEAD = 20  # lines in which a factor may stand


def without_factor_lines(lines: list[Line]) -> tuple[list[Line], list[str], list[Line]]:
    """The lines of the matrix, the factors on lines of their own above and below, and the titles above."""
    factors: list[str] = []
    titles: list[Line] = []
    start = 0
    for index, line in enumerate(lines[:-1][:_HEAD]):
        if open_brackets(line.text) or re.search(r"\\[a-z]", line.text):
            break
        if match := _SCALE_LINE.fullmatch(line.text) or _FACTOR_LINE.fullmatch(line.text):
            title, factor = without_name(re.sub(r" (?:x|times)$", "*", match[1].lstrip(' \t,;"')))
            titles += [*lines[start:index], Line(line.number, title)]
            factors += _factor_before(factor)
            start = index + 1
        elif is_formula(line.text):
            break
    lines = lines[start:]
    last = lines[-1].text.strip(" \t,;") if len(lines) > 1 else ""
    if last.startswith(("*", "/")) and is_formula(last) and not open_brackets(last):
        return lines[:-1], factors + _factor_after(last), titles
    return lines, factors, titles


def without_name(text: str) -> tuple[str, str]:
    """A text such as `H = 1/2` as what names the matrix, with its sign, and the rest."""
    name = _NAME.match(text)
    return (name[0], text[name.end() :]) if name else ("", text)


def factors_around(before: str, after: str) -> list[str]:
    """The factors in the formula `before`, matrix, `after`, taken from the innermost brackets outwards."""
    factors: list[str] = []
    after = _ENDING.sub("", after.strip())
    while True:
        opening, closing = _unmatched(before[::-1], "([", ")]"), _unmatched(after, ")]", "([")
        left = before if opening is None else before[len(before) - opening :]
        right, *options = split_outside_brackets(after[:closing], ",")
        if not all(map(_OPTION.fullmatch, options)) or (opening is None and closing is not None):
            raise _refusal("is followed by", after)
        factors += _factor_before(left) + _factor_after(right)
        if opening is None:
            return factors
        if closing is None:
            raise HaarError("A closing bracket is missing after the matrix. Add it.")
        before, after = before[: -opening - 1], after[closing + 1 :]
        if call := CONSTRUCTOR.search(before):
            before = before[: call.start()]
        elif re.search(r"[^\W\d]\w*\s*$", before) and not re.search(r"\b(?:[iIj]|pi)\s*$", before):
            raise _refusal("stands in", before + "(…)")


def _unmatched(text: str, wanted: str, partners: str) -> int | None:
    """The place of the first `wanted` bracket that no partner comes before."""
    depth = 0
    for place, sign in enumerate(text):
        depth += (sign in partners) - (sign in wanted)
        if depth < 0:
            return place
    return None


def _factor_before(text: str) -> list[str]:
    text = text.strip()
    if text in ("", "+", "-"):
        return ["-1"] if text == "-" else []
    factor = re.sub(r"(?:\.(?=\*))?\*$", "", text).strip()
    if not _is_product(factor):
        raise _refusal("comes after", text)
    return [f"1*{factor}"]


def _factor_after(text: str) -> list[str]:
    text = text.strip()
    if not text:
        return []
    factor = re.sub(r"^\.(?=[*/])", "", text)
    if not re.match(r"\*(?!\*)|/(?!/)", factor) or not _is_product(factor):
        raise _refusal("is followed by", text)
    return [f"1{factor}"]


def _is_product(text: str) -> bool:
    """Whether a formula is one term, so that a matrix beside it is multiplied by all of it."""
    if not is_formula(text) or text.endswith(("/", "^", "*", "+", "-")):
        return False
    outline = re.sub(NUMERAL, "1", text)
    signs = re.finditer(r"(?<=[\w)\]])\s*[-+]", outline)
    return all(open_brackets(outline[: sign.start()]) for sign in signs)


def _refusal(relation: str, text: str) -> HaarError:
    return HaarError(
        f"The matrix {relation} {shown(text.strip())}, which may change it. Give one matrix alone, "
        "with at most a number that multiplies or divides it."
    )

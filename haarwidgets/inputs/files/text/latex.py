"""Matrices in LaTeX. Each cell is respelled as the arithmetic that other cells hold."""

import re

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files.rows import Grid, Line, Row
from haarwidgets.inputs.files.text.decoding import joined
from haarwidgets.inputs.files.text.factors import factors_around, without_name
from haarwidgets.limits import check_limit

_BEGIN = re.compile(
    r"\\begin\s*\{(?P<name>(?P<table>array|tabular)|[pbBvV]?(?:small)?matrix\*?)\}"
    r"(?(table)\s*(?:\[\w\])?\{(?:[^{}]|\{[^{}]*\})*\}|(?:\[[lcr]\])?)"
)
_MATH_MODE = re.compile(
    r"\$+|\\[\[\]()]|\\(?:begin|end)\{(?:equation|align|gather|displaymath|split)\w*\*?\}"
)
_ROW_END = re.compile(r"\\\\(?:\[[-\d. ]+[a-z]{2}\])?|\\cr\b")
_LAYOUT = re.compile(
    r"\\(?:left|right|[bB]igg?[lr]?)(?![a-z])\.?|\\(?:[hv]?phantom|label|hspace)\{[^{}]*\}|\\[,;:! ]|[~$]"
    r"|\\(?:q?quad|(?:display|text|script)style|hline|(?:top|mid|bottom)rule|nonumber|rm)(?![a-z])"
)
_UPRIGHT = re.compile(r"\\(?:mathrm|mathit|mathbf|text|textrm|operatorname)\s*\{\s*([a-z]+)\s*\}")
_TOKEN = re.compile(r"\\[a-zA-Z]+|sqrt|exp|log|cos|sin|\s+|.", re.S)
_SPELLING = {
    **{rf"\{name}": f" {name}" for name in ("exp", "log", "cos", "sin")},
    **dict.fromkeys([r"\imath", r"\jmath", r"\ii", "i", "j"], "(i)"),
    **dict.fromkeys([r"\cdot", r"\times"], "*"),
    **dict.fromkeys([r"\pi", "π"], "(pi)"),
    r"\ln": " log",
}
_FRACTIONS = {r"\frac", r"\tfrac", r"\dfrac", r"\cfrac", r"\nicefrac", r"\sfrac"}
_MIXED_NUMBER = re.compile(r"(?<![\d^])\d+\s*\\[a-z]*frac\s*(?:\{\d+\}|\d)\s*(?:\{\d+\}|\d)")


def latex_grid(lines: list[Line]) -> Grid | None:
    """The cells of a matrix environment or of bare rows with & and \\\\, or None if there are none."""
    if not any("\\" in line.text for line in lines):
        return None
    text = re.sub(r"(?<![\\\d])%.*", "", joined(lines))
    begin = _BEGIN.search(text)
    if begin is None:
        bare = "&" in text and _ROW_END.search(text) and "\\begin" not in text
        return Grid(_rows(text, 1)) if bare else None
    if begin["name"][0] in "vV":
        raise HaarError(f"{begin['name']} stands for a determinant or a norm. For a matrix, write pmatrix.")
    body, end, after = text[begin.end() :].partition(rf"\end{{{begin['name']}}}")
    if not end:
        raise HaarError(rf"The matrix is never closed. Add \end{{{begin['name']}}}.")
    *prose, formula = _MATH_MODE.split(text[: begin.start()])
    name, before = without_name(formula)
    after = re.sub(r"\\\\|\\text\{(?:\w+ )?dims.*\}", " ", _MATH_MODE.sub(" ", after))
    after = re.sub(r"^([\s)\]]*)(?=\\[a-z]*frac)", r"\1*", _LAYOUT.sub(" ", after))
    titles = "".join(prose) + name.rpartition("\n")[0]
    return Grid(
        _rows(body, text.count("\n", 0, begin.end()) + 1),
        factors_around(_arithmetic(before.replace("&", " ")), _arithmetic(after)),
        [Line(*numbered) for numbered in enumerate(titles.split("\n"), 1)],
    )


def _rows(body: str, line: int) -> list[Row]:
    rows = []
    for piece in _ROW_END.split(body):
        cells = [_arithmetic(cell) for cell in piece.split("&")]
        if cells != [""]:
            rows.append(Row(line + piece.count("\n", 0, len(piece) - len(piece.lstrip())), cells))
        line += piece.count("\n")
    return rows


def _arithmetic(latex: str) -> str:
    """A formula without its commands. An unknown one stays, and is refused with its cell."""
    check_limit("text", len(latex.strip()), "A formula has {} characters")
    latex = _UPRIGHT.sub(r" \1", _LAYOUT.sub(" ", latex.replace("\\\\", " "))).replace("{,}", ".")
    latex = re.sub(r"(?<![\w.\\])e(?![a-z]|\s*\^)", "e^1", latex)
    if mixed := _MIXED_NUMBER.search(latex):
        raise HaarError(f"{shown(mixed[0])} may be a sum or a product. Write a + or a \\cdot in it.")
    tokens = _TOKEN.findall(latex)[::-1]
    pieces = []
    while tokens:
        pieces.append(_next(tokens, 1))
    # Spaces mean nothing in LaTeX. One between digits is kept, so that 1 2 does not become 12.
    text = re.sub(r"\s+", " ", "".join(pieces))
    return re.sub(r"(?<![\w.]) | (?![\w.])|(?<=\d) (?=[a-df-z])", "", text).strip()


def _next(tokens: list[str], depth: int) -> str:
    """Takes one token from the end of `tokens`, with its arguments."""
    check_limit("nesting", depth, "Its braces nest {} deep")
    token = tokens.pop()
    if token == "{":
        pieces = []
        while tokens and tokens[-1] != "}":
            pieces.append(_next(tokens, depth + 1))
        return f"({''.join(pieces)}{tokens.pop().replace('}', ')') if tokens else ''}"
    if token in _FRACTIONS:
        return f"({_argument(tokens, depth)}/{_argument(tokens, depth)})"
    if token == r"\sqrt" and tokens[-1:] == ["["] and tokens[-3:-2] == ["]"]:
        order = tokens[-2]
        del tokens[-3:]
        return f"({_argument(tokens, depth)}^(1/{order}))"
    if token == r"\sqrt":
        return f"(sqrt{_argument(tokens, depth)})"
    return f"^{_argument(tokens, depth)}" if token == "^" else _SPELLING.get(token, token)


def _argument(tokens: list[str], depth: int) -> str:
    if tokens and tokens[-1].isspace():
        tokens.pop()
    return f"({_next(tokens, depth + 1) if tokens else ''})"

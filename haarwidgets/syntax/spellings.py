"""The spellings of each token, in plain text, Unicode and LaTeX."""

from haarwidgets.syntax.words import GREEK, GREEK_NAMES


def command(names: str) -> str:
    return rf"\\(?:{names})(?![A-Za-z])"


_NUMBER = r"(?:[0-9]+(?:\.(?![TH])[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
_GREEK = "|".join(sorted(GREEK_NAMES | {"varphi", "varepsilon", "vartheta", "varrho"}))
_TAIL = r"[0-9]*(?:_[A-Za-z0-9]+)*"
_EQUATION = r"\{(?:equation|align|aligned|eqnarray|gather|multline|split|displaymath)\*?\}"
_MATRIX = r"\{(?:[pbB]?(?:small)?matrix\*?|array\}\s*\{[lcr| ]*)\}"

UPRIGHT = r"operatorname\*?|mathrm|text(?:rm|normal|up)?|mbox|mathop|rm"
PLAIN_STYLES = r"mathbf|boldsymbol|bm|pmb|mathsf|mathit|mathtt|text(?:bf|it|sf)|bf|it|sf"
"""Styles that do not tell one object from another."""
DISTINCT_STYLES = r"mathbbm?|mathds|Bbb|mathcal|cal|mathscr|mathfrak|(?:wide)?(?:hat|tilde)"
STYLE = command(f"{UPRIGHT}|{PLAIN_STYLES}|{DISTINCT_STYLES}")
_LETTERS = rf"[A-Za-z][A-Za-z0-9]*|1|{command(_GREEK)}|[{''.join(GREEK)}]"
_SPACE = r"(?:\s|\\[,;:! ])*"
_STYLED = [
    rf"{STYLE}\s*\{{{_SPACE}(?:{STYLE}\s*)?(?:{_LETTERS}){_SPACE}\}}",  # \mathrm{tr}
    rf"{STYLE}\s*\{{\s*{STYLE}\s*\{{\s*(?:{_LETTERS})\s*\}}\s*\}}",  # \mathop{\mathbb{E}}
    rf"\{{\s*{STYLE}\s*(?:{_LETTERS}){_SPACE}\}}",  # {\rm tr}
    rf"\\(?:rm|bf|it|sf)\s+(?:{_LETTERS})",  # \rm tr
    rf"{STYLE}\s*(?:[A-Za-z1]|{command(_GREEK)})|\\math(?:bbm?|ds)1",  # \mathbb E
]

DIRAC_COMMANDS = {
    spelling: spellings.split()[0]
    for spellings in ["bra Bra", "ket Ket", "braket Braket ip innerproduct",
                      "ketbra dyad op outerproduct proj", "mel matrixel", "expval ev"]
    for spelling in spellings.split()
}  # fmt: skip
"""The commands of LaTeX's packages braket and physics, each with its main spelling."""

PATTERNS = {  # The first that matches counts.
    "PLUS": r"\+",
    "MINUS": "[-−–]",
    "SLASH": "[/÷]",
    "COMMA": ",",
    "LPAR": r"\(",
    "RPAR": r"\)",
    "LSQB": r"\[|" + command("lbrack"),
    "RSQB": r"\]|" + command("rbrack"),
    "SKIP": r"[^\S\r\n]+|[\u200b\ufeff\u2061-\u2063]|#[^\r\n]*|\\[,;:!> ]|\\(?:left|right)\.|"
    + r"\\mathop\{\}|\\(?:label|tag|hspace\*?|[hv]?phantom)\s*\{[^{}]*\}|"
    + command("q?quad|middle|[bB]igg?m?|displaystyle|textstyle|(?:no)?limits|nonumber|notag"),
    "OPENING": command("left|[bB]igg?l"),
    "CLOSING": command("right|[bB]igg?r"),
    "MATH": rf"\$\$?|\\[\[\]()]|\\(?:begin|end)\s*{_EQUATION}",
    "NEWLINE": r"[\r\n]",
    "SEPARATOR": ";",
    "IMAGINARY": _NUMBER + "[ij](?![a-z0-9_])",
    "NUMBER": _NUMBER,
    "ADJOINT": r"['’′†]|\.H|\.dag\(\)|ᴴ|" + command("dagger|dag"),
    "TRANSPOSE": r"[ᵀ⊤]|\.T|" + command("top|intercal"),
    "POWER": r"\^|\*\*",
    "SUPERSCRIPT": "⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+",
    "LOWERED": "[₀-₉ᵢⱼₖ]+",
    "SUBSCRIPT": r"_\s*\{?",
    "OVERBAR": r"[\u0304\u0305]|\.conj\(\)",
    "STOP": r"\.",
    "BAR": command("bar|overline"),
    "FRACTION": command("[dtc]?frac"),
    "OVER": command("over"),
    "ROOT": "√",
    "FACTORIAL": "!(?!=)",
    "OTIMES": "⊗|" + command("otimes"),
    "STAR": "[*∗]|" + command("ast|star"),
    "DOT": "[@·⋅]|" + command("cdot"),
    "EQUALS": ":?=|" + command("coloneqq|equiv"),
    "UNEQUAL": "!=|≠|" + command("neq?"),
    "COLON": ":",
    "TILDE": "[~∼←]|" + command("sim|leftarrow|gets"),
    "IN": "∈|" + command("in"),
    "INFINITY": "∞|" + command("infty"),
    "INTEGRAL": "[∫∬]|" + command("i+nt"),
    "SUM": "[∑∏⨂]|" + command("sum|prod|bigotimes"),
    "UNDERSET": r"\\underset\s*\{",
    "STYLED": "|".join(_STYLED) + "|[𝔼𝟙𝕀ⅆ]|" + command("openone|dd"),
    "DIRAC": command("|".join(DIRAC_COMMANDS)),
    "BEGIN": rf"\\begin\s*{_MATRIX}",
    "END": r"\\end\s*\{(?:[pbB]?(?:small)?matrix\*?|array)\}",
    "AMPERSAND": "&",
    "ROW_END": r"\\\\(?:\[[0-9.]+[a-z]{2}\])?",
    "LBRACE": r"\\?\{|" + command("lbrace"),
    "RBRACE": r"\\?\}|" + command("rbrace"),
    "LANGLE": "[<⟨〈]|" + command("langle"),
    "RANGLE": "[>⟩〉]|" + command("rangle"),
    "DOUBLE_PIPE": r"[‖∥]|\\\||" + command("[lr]?Vert"),
    "PIPE": r"[|∣]|" + command("[lr]?vert|mid"),
    "BARRED": "[ĀĒḠĪŌŪȲāēḡīōūȳ]",
    "WORD": rf"(?:[A-Za-z][A-Za-z0-9]*|[{''.join(GREEK)}]|{command(_GREEK)}){_TAIL}",
    "STYLE": STYLE,
    "COMMAND": r"\\[A-Za-z]{1,30}",
}  # fmt: skip

"""The value of one cell: arithmetic on numbers, as people, Python, Mathematica and MATLAB write it."""

import math
import re
from typing import NamedTuple

import sympy

from haarwidgets.algebra.guards import check_nesting, check_sum, is_zero
from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.files.numerals import NUMERAL, as_float, numeral, plain_number, plain_parts
from haarwidgets.limits import check_limit, checkpoint

_CONSTANTS = {"i": sympy.I, "j": sympy.I, "im": sympy.I, "ⅈ": sympy.I, "pi": sympy.pi, "π": sympy.pi}
_FUNCTIONS = {"sqrt": sympy.sqrt, "exp": sympy.exp, "log": sympy.log, "cos": sympy.cos, "sin": sympy.sin}
_QUOTIENTS = {"rational", "fraction"}
_WRAPPERS = {"float64", "int64", "complex128"}
WORDS = frozenset({*_CONSTANTS, *_FUNCTIONS, *_QUOTIENTS, *_WRAPPERS, "complex", "e"})
"""The names that a cell may hold, in lower case."""

_CLOSING = {"(": ")", "[": "]"}
_TOKEN = re.compile(rf"{NUMERAL}|float64|int64|complex128|[^\W\d_]+|\*\*|\S")
_RESPELLINGS = [
    (re.compile(r"\b(?:np|numpy|c?math|sympy|sp)\."), ""),
    (re.compile(r"(?<=[\d.])`[\d.]*"), ""),  # Mathematica's mark of precision
    (re.compile(r"(?<=[\d.])(?:\*\^|[dD](?=[-+]\d\d))"), "e"),  # Mathematica's and Fortran's exponents
    (re.compile(r"(?<=\d)f(?=-?\d)"), "e"),  # Julia's exponent in single precision
    (re.compile(r"(?<![\w.^])(\d+)//(\d+)(?![\w.^])"), r"(\1/\2)"),  # Julia's fractions
    (re.compile(r"\bS(?=\()"), ""),  # SymPy's S(1)/2
    (re.compile(r"\\\[ImaginaryI\]"), " I"),
    (re.compile(r"\\\[Pi\]"), " Pi"),
    (re.compile(r"(?:ℯ|\\\[ExponentialE\])(?=\^)"), " e"),
    (re.compile(r"ℯ|\\\[ExponentialE\]"), " exp(1)"),
]
_TRAPS = [
    (
        re.compile(r"\.{2,}|[…⋮⋱⋯]|\\[cdlv]?dots"),
        "The printout leaves entries out. Save the matrix to a file.",
    ),
    (re.compile(r"-?\d+ +\d+/\d+"), "It may be a mixed number or two entries. Write 3/2 for 1 1/2."),
    (
        re.compile(r"-?\d{1,3}(?:\s\d{3})+(?:\.\d*)?"),
        "It may be one number or several. Leave out the spaces.",
    ),
    (
        re.compile(rf"\(-?{NUMERAL}, *-?{NUMERAL}\).*"),
        "It may be a complex number or a row. Write 1+2i or [1, 2].",
    ),
    (re.compile(r"\d+([-/.])\d+\1\d+"), "It looks like a date, which a spreadsheet makes of a fraction."),
    (
        re.compile(rf"\({NUMERAL}\)"),
        "A spreadsheet writes a negative number so. Use a minus, or no brackets.",
    ),
    (
        re.compile(r".*[\d.] +[-+][\d.]+"),
        "It may be one entry or two. Put a separator or a space after the sign.",
    ),
]
_HOW = "Write a number such as -2, 0.5, 1/3, 1+2i or sqrt(2)/2."
_ROOT_DIGITS = 60  # SymPy tries to factor what is under a root.


class _Value(NamedTuple):
    """A number, and a bound on the digits that it takes to write out."""

    number: sympy.Expr
    digits: float


def cell_value(text: str, floats: bool = False) -> sympy.Expr:
    """The number in a cell. A refusal says what is wrong, and leaves the place to the caller."""
    check_limit("text", len(text), "It has {} characters")
    if parts := plain_parts(text):
        return plain_number(*parts, floats)
    for pattern, cause in _TRAPS:
        if pattern.fullmatch(text):
            raise HaarError(cause)
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    try:
        value = _Parser(text).whole()
    except RecursionError:
        raise HaarError(f"It is nested too deeply. {_HOW}") from None
    return as_float(value) if floats else value


def is_formula(text: str) -> bool:
    """Whether a text has only the words and signs of a number. It may still be a faulty one."""
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    tokens = _TOKEN.findall(text)
    return any(token[-1].isalnum() or token[0].isdigit() for token in tokens) and all(
        token.lower() in WORDS or not (token[0].isalpha() or token in "<>⟨⟩=") for token in tokens
    )


def _sized(number: sympy.Expr, digits: float) -> _Value:
    if number.is_Rational:
        digits = math.log10(max(abs(number.p), number.q))
    check_limit("digits", digits, "A number has {} digits")
    check_nesting(number)
    return _Value(number, digits)


def _nonzero(value: _Value, cause: str) -> sympy.Expr:
    if is_zero(value.number):
        raise HaarError(f"{cause} {_HOW}")
    return value.number


def _quotient(top: _Value, bottom: _Value) -> _Value:
    return _sized(top.number / _nonzero(bottom, "It has a division by zero."), top.digits + bottom.digits)


def _power(base: _Value, exponent: sympy.Expr) -> _Value:
    if not exponent.is_Rational:
        raise HaarError("An exponent must be a whole number or a fraction. For others, use exp().")
    if exponent < 0:
        _nonzero(base, "It has a division by zero.")
    if exponent.q > 1 and base.digits > _ROOT_DIGITS:
        raise HaarError(
            f"It takes the root of a number of over {_ROOT_DIGITS} digits. Write it as a decimal."
        )
    digits = max(base.digits, 0.3) * float(max(abs(exponent.p), exponent.q) * sympy.S.One)
    check_limit("digits", digits, "A power has {} digits")
    return _sized(base.number**exponent, digits)


def _call(name: str, arguments: list[_Value]) -> _Value:
    if len(arguments) != (count := 2 if name in {*_QUOTIENTS, "complex"} else 1):
        raise HaarError(f"{name} takes {count} number{'s' if count > 1 else ''}. {_HOW}")
    first, last = arguments[0], arguments[-1]
    if name in _WRAPPERS:
        return first
    if name in _QUOTIENTS:
        return _quotient(first, last)
    if name == "complex":
        return _sized(first.number + sympy.I * last.number, first.digits + last.digits)
    if name == "sqrt":
        return _power(first, sympy.S.Half)
    if first.number.has(sympy.Function):
        raise HaarError("It has a function of a function. Write it as a decimal.")
    if name == "log":
        return _sized(sympy.log(_nonzero(first, "It has the logarithm of zero.")), first.digits + 1)
    digits = first.digits + float(abs(first.number.evalf())) / math.log(10)
    check_limit("digits", digits, "A number has {} digits")
    return _sized(_FUNCTIONS[name](first.number), digits)


class _Parser:
    """Recursive descent over the tokens of one cell."""

    def __init__(self, text: str) -> None:
        self.tokens = list(_TOKEN.finditer(text))
        self.position = 0
        self.depth = 0

    def peek(self) -> str:
        return self.tokens[self.position][0].lower() if self.position < len(self.tokens) else ""

    def take(self, *wanted: str) -> str:
        token = self.peek()
        if token not in wanted:
            return ""
        self.position += 1
        return token

    def unexpected(self) -> HaarError:
        if not self.peek():
            return HaarError(f"It ends too early. {_HOW}")
        return HaarError(f"It is not a number, because of {shown(self.tokens[self.position][0])}. {_HOW}")

    def whole(self) -> sympy.Expr:
        value = self.sum()
        if self.peek():
            raise self.unexpected()
        return value.number

    def sum(self) -> _Value:
        terms = [self.product()]
        while self.peek() in ("+", "-"):
            terms.append(self.product())
        check_sum(term.number for term in terms)
        return _sized(sympy.Add(*(term.number for term in terms)), sum(term.digits for term in terms))

    def product(self) -> _Value:
        value = self.signed()
        while True:
            if self.take("/"):
                value = _quotient(value, self.signed())
                if (
                    self.at_factor()
                    and self.tokens[self.position - 1].end() == self.tokens[self.position].start()
                ):
                    raise HaarError(
                        "A factor that touches a divisor may be above the line or below. "
                        "Use brackets, as in (1/2)i or 1/(2i)."
                    )
            elif self.take("*") or self.at_factor():
                factor = self.signed()
                value = _sized(value.number * factor.number, value.digits + factor.digits)
            else:
                return value

    def at_factor(self) -> bool:
        return self.peek() in WORDS or self.peek() in ("(", "√")

    def signed(self) -> _Value:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        checkpoint()
        self.depth += 1
        check_limit("nesting", self.depth, "Its brackets nest {} deep")
        if self.take("e"):
            if not self.take("^", "**"):
                raise HaarError(
                    f"A lone e may be a broken exponent. For Euler's number, write exp(1). {_HOW}"
                )
            value = _call("exp", [self.signed()])
        else:
            value = _call("sqrt", [self.atom()]) if self.take("√") else self.atom()
            if self.take("^", "**"):
                value = _power(value, self.signed().number)
        self.depth -= 1
        return _Value(-value.number, value.digits) if negative else value

    def atom(self) -> _Value:
        token = self.peek()
        if re.fullmatch(NUMERAL, token):
            self.position += 1
            return _sized(numeral(token), len(token))
        if self.take(*_CONSTANTS):
            return _Value(_CONSTANTS[token], 0.5)
        if self.take("("):
            value = self.sum()
            self.close(")")
            return value
        if token != "e" and self.take(*WORDS) and (bracket := self.take(*_CLOSING)):
            arguments = [self.sum()]
            while self.take(","):
                arguments.append(self.sum())
            self.close(_CLOSING[bracket])
            return _call(token, arguments)
        raise self.unexpected()

    def close(self, bracket: str) -> None:
        if not self.take(bracket):
            raise self.unexpected()

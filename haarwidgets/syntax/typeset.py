"""The syntax tree in LaTeX, with the brackets that show how it was read."""

import re
from collections.abc import Sequence

import sympy as sp

from haarwidgets.limits import check_depth, deadline
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.nodes import Mark, Syntax
from haarwidgets.syntax.words import name_latex

_SUM, _KRON, _PRODUCT, _NEGATE, _RAISED, _ATOM = range(6)
_RAISED_MARKS = {Mark.ADJOINT: r"\dagger", Mark.TRANSPOSE: r"\mathsf{T}", Mark.STAR: "*"}


def is_average(integrand: Syntax) -> bool:
    """Whether an integrand says itself that it is averaged, as E[…] and Var[…] do."""
    bare = integrand.bare()
    return isinstance(bare, n.Average) or (isinstance(bare, n.Call) and bare.word.averages)


@deadline()
def average_latex(integrand: Syntax) -> str:
    check_depth(integrand.depth)
    return typeset(integrand if is_average(integrand) else n.Average(integrand))


@deadline()
def statement_latex(statement: n.Definition | n.Declaration | n.Assume) -> str:
    check_depth(statement.depth)
    if isinstance(statement, n.Assume):
        return f"{typeset(statement.left)} = {typeset(statement.right)}"
    if isinstance(statement, n.Definition):
        parameters = f"({_listed(statement.parameters)})" if statement.parameters else ""
        return f"{name_latex(statement.name)}{parameters} = {typeset(statement.body)}"
    sizes = f"({', '.join(map(typeset, statement.arguments))})" if statement.arguments else ""
    sign = r"\sim" if statement.random else ":"
    return rf"{name_latex(statement.name)} {sign} \mathrm{{{_letters(statement.kind)}}}{sizes}"


def matrix_latex(rows: list[list[str]]) -> str:
    """Wide matrices are small, also because `pmatrix` stops at ten columns."""
    body = r" \\ ".join(" & ".join(row) for row in rows)
    if len(rows[0]) > 10:
        return rf"\left(\begin{{smallmatrix}}{body}\end{{smallmatrix}}\right)"
    return rf"\begin{{pmatrix}}{body}\end{{pmatrix}}"


def brackets(text: str) -> str:
    """Round brackets, which grow only around something tall."""
    tall = any(command in text for command in (r"\frac", r"\sum", r"\begin", r"\left("))
    return rf"\left({text}\right)" if tall else f"({text})"


def typeset(node: Syntax) -> str:
    match node := _normal(node):
        case n.Number(digits):
            return re.sub(r"[eE]\+?(.*)", r" \\cdot 10^{\1}", digits)
        case n.Imaginary(digits):
            return typeset(n.Number(digits)) + r"\,i"
        case n.Constant(value):
            return sp.latex(value)
        case n.Name(name):
            return name_latex(name)
        case n.Sum(terms, signs):
            later = (
                (" + " if sign > 0 else " - ") + _after_sign(term)
                for sign, term in zip(signs[1:], terms[1:], strict=True)
            )
            return typeset(terms[0]) + "".join(later)
        case n.Kron(factors):
            return r" \otimes ".join(_at(factor, _RAISED) for factor in factors)
        case n.Product():
            return _product(node)
        case n.Negate(operand):
            return "-" + _at(operand, _RAISED)
        case n.Power(base, exponent):
            return f"{_base(base)}^{{{typeset(exponent)}}}"
        case n.TensorPower(base, exponent):
            return rf"{_base(base)}^{{\otimes {typeset(exponent)}}}"
        case n.Marked(operand, Mark.CONJUGATE):
            return rf"\overline{{{typeset(operand)}}}"
        case n.Marked(operand, mark):
            return f"{_base(operand)}^{{{_RAISED_MARKS[mark]}}}"
        case n.Index(base, places, packed):
            carrier, indices = _base(base), list(map(typeset, places))
            carrier = brackets(carrier) if carrier.endswith("}") and "_" in carrier else carrier
            between = "," if not packed else "" if all(len(index) == 1 for index in indices) else " "
            return f"{carrier}_{{{between.join(indices)}}}"
        case n.Range(first, last):
            return "{:}".join(typeset(end) if end else "" for end in (first, last))
        case n.Matrix(entries, (_, width)):
            return matrix_latex(
                [list(map(typeset, entries[k : k + width])) for k in range(0, len(entries), width)]
            )
        case n.SignLabel(sign):
            return "{+}" if sign > 0 else "{-}"
        case n.Ket():
            return rf"\left|{_labels(node)}\right\rangle"
        case n.Bra():
            return rf"\left\langle {_labels(node)}\right|"
        case n.Braket(bra, middle, ket):
            parts = [_labels(bra), *([typeset(middle)] if middle else []), _labels(ket)]
            return r"\left\langle " + r"\middle|".join(parts) + r"\right\rangle"
        case n.Outer(ket, bra):
            return rf"\left|{_labels(ket)}\middle\rangle\!\middle\langle {_labels(bra)}\right|"
        case n.Average(body, over):
            return rf"\mathbb{{E}}{_over(over)}\!\left[{typeset(body)}\right]"
        case n.Summation():
            return _summation(node)
        case n.Call():
            return _call(node)
        case n.OwnCall(name, arguments):
            return name_latex(name) + brackets(", ".join(map(typeset, arguments)))
    assert isinstance(node, n.SympyCall)
    return _named(node.function.__name__, node.arguments)


def _normal(node: Syntax) -> Syntax:
    node = node.bare()
    return n.Kron(node.arguments, ()) if isinstance(node, n.Call) and node.word.name == "kron" else node


def _level(node: Syntax) -> int:
    """How tightly a node binds."""
    match node:
        case n.Sum():
            return _SUM
        case n.Kron() | n.Summation():
            return _KRON
        case n.Product() | n.Imaginary():
            return _PRODUCT
        case n.Negate():
            return _NEGATE
        case n.Number(digits) if "e" in digits.lower():
            return _PRODUCT
        case n.Constant(value):
            signed = value.is_Add or value.could_extract_minus_sign()
            return _SUM if signed else _ATOM if value.is_Symbol or value.is_Integer else _PRODUCT
        case n.Marked(mark=Mark.CONJUGATE):
            return _ATOM
        case n.Power() | n.TensorPower() | n.Marked() | n.Outer():
            return _RAISED
        case n.Call(word) if "^" in word.latex:
            return _RAISED
    return _ATOM


def _at(node: Syntax, level: int) -> str:
    """A node in a place that binds as tightly as `level`."""
    return typeset(node) if _level(_normal(node)) >= level else brackets(typeset(node))


def _after_sign(node: Syntax) -> str:
    text = _at(node, _KRON)
    return brackets(text) if text.startswith("-") else text


def _base(node: Syntax) -> str:
    """What carries a superscript. A function gets brackets, since tr(U)² could be read as tr(U²)."""
    text, bare = _at(node, _ATOM), node.bare()
    named = isinstance(bare, n.SympyCall) or (isinstance(bare, n.Call) and bare.word.name != "vec")
    return brackets(text) if named and text.startswith(r"\operatorname") else text


def _product(node: n.Product) -> str:
    above = bool(node.joins) and node.joins[0].symbol == "/"
    text = _at(node.factors[0], _SUM if above else _PRODUCT)
    for join, part in zip(node.joins, node.factors[1:], strict=True):
        if join.symbol == "/":
            text = rf"\frac{{{text}}}{{{typeset(part)}}}"
        else:
            factor = (
                typeset(part)
                if isinstance(part, n.Summation) and part is node.factors[-1]
                else _at(part, _RAISED)
            )
            text += (r" \cdot " if factor[0].isdigit() or factor[0] == "." else r"\, ") + factor
    return text


def _labels(node: n.Ket | n.Bra) -> str:
    single = all(
        isinstance(own, n.SignLabel) or (isinstance(own, n.Number) and len(own.digits) == 1)
        for own in node.labels
    )
    return ("" if single else ",").join(map(typeset, node.labels))


def _summation(node: n.Summation) -> str:
    indices = _listed(node.indices).replace(",", r" \neq ") if node.distinct else _listed(node.indices)
    ends = f"={typeset(node.first)}}}^{{{typeset(node.last)}" if node.first and node.last else ""
    return rf"{node.operator.value}_{{{indices}{ends}}} {_at(node.body, _KRON)}"


def _call(node: n.Call) -> str:
    """By the function's template, which has `{0}`, `{1}`, … and some forms of the arguments by name."""
    if not node.word.latex:
        return _named(node.word.name, node.arguments)
    arguments = list(map(typeset, node.arguments))
    forms = {
        "rest": ",".join(arguments[1:]),
        "cycles": "".join(
            f"({own})" for own in map(_numbers, node.arguments[1:] and node.arguments[1].walk()) if own
        ),
        "over": _over(node.over),
        "bracketed": brackets("".join(arguments[:1])),
    }
    if "{base}" in node.word.latex:
        plain = _level(_normal(node.arguments[0])) == _ATOM and not arguments[0].startswith(r"\operatorname")
        forms["base"] = arguments[0] if plain else forms["bracketed"]
    return node.word.latex.format(*arguments, **forms)


def _numbers(node: Syntax) -> str:
    """The 1 2 3 of a cycle (1 2 3)."""
    numbers = node.inner.walk() if isinstance(node, n.Group) else ()
    return r"\,".join(own.digits for own in numbers if isinstance(own, n.Number))


def _named(name: str, arguments: Sequence[Syntax]) -> str:
    return rf"\operatorname{{{_letters(name)}}}{brackets(', '.join(map(typeset, arguments)))}"


def _over(names: Sequence[str] | None) -> str:
    return f"_{{{_listed(names)}}}" if names else ""


def _listed(names: Sequence[str]) -> str:
    return ",".join(map(name_latex, names))


def _letters(word: str) -> str:
    return re.sub(r"\W|_", "", word)

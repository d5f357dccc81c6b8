"""The written tree in LaTeX, with the brackets that show how it was read."""

import re

import sympy as sp

from haarwidgets.syntax.nodes import Program, Statement, Syntax
from haarwidgets.syntax.words import name_latex

_SUM, _KRON, _PRODUCT, _NEGATE, _RAISED, _ATOM = range(6)
_LEVELS = {"sum": _SUM, "kron": _KRON, "product": _PRODUCT, "negate": _NEGATE, "imaginary": _PRODUCT}
_LEVELS |= dict.fromkeys(["power", "tensor_power", "adjoint", "transpose", "outer"], _RAISED)
_AROUND = {
    "abs": r"\left|{}\right|",
    "norm": r"\left\|{}\right\|_{{\mathrm{{HS}}}}",
    "sqrt": r"\sqrt{{{}}}",
    "conj": r"\overline{{{}}}",
    "conjugate": r"\overline{{{}}}",
    "average": r"\mathbb{{E}}\!\left[{}\right]",
    "bra": r"\left\langle {}\right|",
    "ket": r"\left|{}\right\rangle",
    "outer": r"\left|{}\middle\rangle\!\middle\langle {}\right|",
    "eye": "I_{{{}}}",
    "swap": r"\mathsf{{F}}_{{{}}}",
}
_AS_POSTFIX = {"adj": "adjoint", "transpose": "transpose", "kron": "kron"}


def average_latex(integrand: Syntax) -> str:
    bare = integrand.bare()
    return typeset(bare) if bare.kind == "average" else _AROUND["average"].format(typeset(bare))


def statement_latex(statement: Statement) -> str:
    if statement.sign == "=":
        return f"{name_latex(statement.name)} = {typeset(statement.body.bare())}"
    sizes = ", ".join(map(typeset, statement.body.children))
    sign = r"\sim" if statement.sign == "~" else ":"
    return rf"{name_latex(statement.name)} {sign} \mathrm{{{statement.body.value}}}({sizes})"


def used_statements(program: Program, used: set[str]) -> list[Statement]:
    return [s for s in program.statements.values() if s.name in used and s.sign != "shape"]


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


def _at(node: Syntax, level: int) -> str:
    node = _normal(node.bare())
    own = _LEVELS.get(node.kind, _ATOM)
    if node.kind == "constant":
        signed = node.value.is_Add or node.value.could_extract_minus_sign()
        own = _SUM if signed else _ATOM if node.value.is_Symbol or node.value.is_Integer else _PRODUCT
    if node.kind == "number" and "e" in node.value.lower():
        own = _PRODUCT
    return typeset(node) if own >= level else brackets(typeset(node))


def _normal(node: Syntax) -> Syntax:
    is_postfix = node.kind == "call" and node.value in _AS_POSTFIX
    return Syntax(_AS_POSTFIX[node.value], node.children) if is_postfix else node


def typeset(node: Syntax) -> str:
    node = _normal(node.bare())
    parts = node.children
    match node.kind:
        case "number":
            return re.sub(r"[eE]\+?(.*)", r" \\cdot 10^{\1}", node.value)
        case "imaginary":
            return typeset(Syntax("number", value=node.value[:-1])) + r"\,i"
        case "constant":
            return sp.latex(node.value)
        case "name":
            return name_latex(node.value)
        case "sum":
            signs = ["", *(" + " if sign > 0 else " - " for sign in node.value[1:])]
            levels = [_SUM] + [_KRON] * len(parts)
            return "".join(
                sign + _signed(part, level) for sign, part, level in zip(signs, parts, levels, strict=False)
            )
        case "kron":
            return r" \otimes ".join(_at(part, _RAISED) for part in parts)
        case "product":
            return _product(node)
        case "negate":
            return "-" + _at(parts[0], _RAISED)
        case "power" | "tensor_power":
            sign = "" if node.kind == "power" else r"\otimes "
            return f"{_base(parts[0])}^{{{sign}{typeset(parts[1])}}}"
        case "adjoint" | "transpose":
            return _base(parts[0]) + (r"^{\dagger}" if node.kind == "adjoint" else r"^{\mathsf{T}}")
        case "index" | "packed":
            base = _base(parts[0])
            base = brackets(base) if base.endswith("}") and "_" in base else base
            return f"{base}_{{{node.value or ','.join(map(typeset, parts[1:]))}}}"
        case "range":
            return "{:}".join(map(typeset, parts)) or "{:}"
        case "matrix":
            width = node.value[1]
            return matrix_latex(
                [list(map(typeset, parts[k : k + width])) for k in range(0, len(parts), width)]
            )
        case "braket":
            return r"\left\langle " + r"\middle|".join(map(typeset, parts)) + r"\right\rangle"
        case "call":
            return _call(node)
    return _AROUND[node.kind].format(*map(typeset, parts))


def _signed(node: Syntax, level: int) -> str:
    text = _at(node, level)
    return brackets(text) if level > _SUM and text.startswith("-") else text


def _base(node: Syntax) -> str:
    """What carries a superscript. A function gets brackets, since tr(U)² could be read as tr(U²)."""
    text = _at(node, _ATOM)
    return (
        brackets(text)
        if node.bare().kind == "call" and text.startswith(r"\operatorname") and node.bare().value != "vec"
        else text
    )


def _product(node: Syntax) -> str:
    above = bool(node.value) and node.value[0].symbol == "/"
    text = _at(node.children[0], _SUM if above else _PRODUCT)
    for join, part in zip(node.value, node.children[1:], strict=True):
        if join.symbol == "/":
            text = rf"\frac{{{text}}}{{{typeset(part)}}}"
        else:
            factor = _at(part, _RAISED)
            text += (r" \cdot " if factor[0].isdigit() or factor[0] == "." else r"\, ") + factor
    return text


def _call(node: Syntax) -> str:
    arguments = [typeset(child) for child in node.children]
    if node.value == "ket":
        return f"e_{{{arguments[0]}}}"
    if node.value in _AROUND:
        return _AROUND[node.value].format(*arguments)
    if node.value == "ptr":
        return rf"\operatorname{{tr}}_{{{arguments[1]}}}{brackets(arguments[0])}"
    name = {"re": "Re", "im": "Im"}.get(node.value) or re.sub(
        r"\W|_", "", getattr(node.value, "__name__", node.value)
    )
    return rf"\operatorname{{{name}}}{brackets(', '.join(arguments))}"

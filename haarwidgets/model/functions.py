"""The functions of the language, applied to checked arguments."""

from typing import Any

import sympy as sp

from haarwidgets.errors import Span
from haarwidgets.limits import check_limit
from haarwidgets.model import constants, tree
from haarwidgets.model.operations import Operations, scalar
from haarwidgets.model.tree import Apply, Node, Scalar


def call(do: Operations, name: Any, arguments: list[Node], span: Span) -> Node:
    """`name` is the main name of a function, or a SymPy function's class."""
    first = arguments[0]
    match name:
        case "kron":
            return do.kron(arguments, span)
        case "diag":
            size = len(arguments)
            check_limit("entries", 10 * size**2, "This matrix counts as {} entries", "Make it smaller.", span)
            zero = scalar(0)
            cells = [entry if i == j else zero for i, entry in enumerate(arguments) for j in range(size)]
            return do.matrix(cells, (size, size), span)
        case "ptr":
            return do.partial_trace(first, do.whole_number(arguments[1], "The factor in ptr", span), span)
        case "tr":
            return tree.trace(do.square(first, "tr", span))
        case "adj" | "transpose" | "conj":
            return {"adj": tree.adjoint, "transpose": tree.transpose, "conj": tree.conjugate}[name](first)
        case "vec":
            return first if first.scalar else tree.Vec(first)
        case "re" | "im":
            half = sp.S.Half if name == "re" else -sp.I / 2
            parts = [(half, first), (sp.conjugate(half), tree.conjugate(first))]
            return do.add([do.kron([Scalar(factor), part], span) for factor, part in parts], span)
        case "det" | "inv" if first.scalar:
            return do.power(first, scalar(1 if name == "det" else -1), span)
        case "det" | "inv":
            return Apply(name, [do.square(first, name, span)], span)
        case "norm" if not first.scalar:
            return Apply(name, arguments, span)
    remedy = (
        "Write norm(…) for its norm, or take an entry or a trace."
        if name == "abs"
        else "Take an entry first."
    )
    arguments = [
        do.as_scalar(a, f"{name} needs a scalar, and this is {{}}. {remedy}", span) for a in arguments
    ]
    if name == "sqrt":
        return do.power(arguments[0], scalar(sp.S.Half), span)
    name = "abs" if name == "norm" else name
    if isinstance(arguments[0], Scalar) and name in constants.ELEMENTARY:
        value = constants.apply(name, arguments[0], span)
        if name == "log":
            do.names.conditions.nonzero(arguments[0].value)
        return value
    return Apply(name, arguments, span)

"""Texts that can be read in more than one way. Each is refused, with its readings as texts to use."""

import re
from collections.abc import Sequence
from itertools import pairwise

from haarwidgets.errors import HaarError, Reading, Span
from haarwidgets.syntax.nodes import Syntax
from haarwidgets.syntax.tokens import Token


def edited(text: str, *edits: tuple[Span, str]) -> str:
    for (start, end), replacement in sorted(edits, reverse=True):
        text = text[:start] + replacement + text[end:]
    return text


def _cut(text: str, span: Span) -> str:
    return text[span[0] : span[1]]


def _bracketed(text: str, span: Span) -> str:
    return edited(text, (span, f"({_cut(text, span)})"))


def check_spelling(text: str, root: Syntax) -> None:
    """The ambiguities that show without knowing what any name means."""
    for node in root.walk():
        if node.kind == "raised_star":
            operand = node.children[0].span
            raise _star(text, operand, (operand[1], node.span[1]), product=None)
        if node.kind == "product":
            _check_product(text, node)
        if node.kind == "matrix":
            _check_entries(node)
        if node.kind == "power":
            _check_exponent(node.children[1])
        if node.kind in ("packed", "index") and node.children[0].kind == "power":
            _check_subscript(text, node)
        if node.kind == "call" and re.match(r"\\sqrt\s*\[", _cut(text, node.span)):
            raise HaarError("Write a higher root as a power: x^(1/3).", node.span)


def _check_exponent(exponent: Syntax) -> None:
    while exponent.kind in ("group", "negate", "product", "sum"):
        exponent = exponent.children[-1]
    if exponent.kind in ("adjoint", "transpose") and exponent.children[0].kind == "name":
        message = "Is this mark on the exponent or on the power? Put it after the power, or write conj(…)."
        raise HaarError(message, exponent.span)


def _check_subscript(text: str, node: Syntax) -> None:
    """LaTeX sets U^2_{11} and U_{11}^2 alike."""
    power, base = node.children[0].span, node.children[0].children[0].span
    subscript = _cut(text, (power[1], node.span[1]))
    if not subscript.lstrip().startswith("["):
        swapped = _cut(text, base) + subscript + _cut(text, (base[1], power[1]))
        readings = (
            Reading("a power of the entry", edited(text, (node.span, swapped))),
            Reading("an entry of the power", _bracketed(text, power)),
        )
        raise HaarError("Is this a power of an entry, or an entry of a power?", node.span, readings)


def check_average(text: str, name: Syntax) -> None:
    """An undeclared E with a round bracket was more likely meant as an average than as a product."""
    if text[name.span[1] : name.span[1] + 1] == "(":
        readings = (
            Reading("an average", edited(text, (name.span, "𝔼"))),
            Reading("a matrix E", edited(text, (name.span, "E · "))),
        )
        raise HaarError('Is "E(…)" an average or a product? Write E[…] for an average.', name.span, readings)


def _check_product(text: str, node: Syntax) -> None:
    for k, (join, (left, right)) in enumerate(zip(node.value, pairwise(node.children), strict=True)):
        start, end = join.span
        if join.symbol == "*" and start == left.span[1] and text[end].isspace() and _takes_star(left):
            raise _star(text, left.span, join.span, edited(text, (join.span, " ·")))
        touching = not join.symbol and start >= end
        if touching and left.kind == right.kind == "number":
            raise HaarError("This is not a number. Check its decimal point.", (left.span[0], right.span[1]))
        if touching and k and node.value[k - 1].symbol == "/":
            last = k + 1
            while last < len(node.value) and node.value[last] == ("", (node.children[last].span[1],) * 2):
                last += 1
            raise _divisor(text, left.span, (left.span[0], node.children[last].span[1]))
        if join.symbol == "/" and right.kind == "imaginary":
            raise _divisor(
                text, (right.span[0], right.span[1] - 1), right.span, right.value.replace("j", "i")
            )


def _takes_star(node: Syntax) -> bool:
    """Anything but a plain number, after which a star can only multiply."""
    return _takes_star(node.children[0]) if node.kind in ("negate", "power") else node.kind != "number"


def _check_entries(matrix: Syntax) -> None:
    for node in (node for entry in matrix.children for node in entry.walk() if node.kind == "product"):
        for join, right in zip(node.value, node.children[1:], strict=True):
            if not join.symbol and right.kind in ("number", "imaginary"):
                raise HaarError("Separate the entries of a row by commas: [[1, 2], [3, 4]].", right.span)


def check_dangling_star(text: str, tokens: Sequence[Token]) -> None:
    """A star with no factor after it, as in `U X U*`, was meant as a postfix."""
    for k, (name, star) in enumerate(pairwise(tokens)):
        dangling = k + 2 == len(tokens) or tokens[k + 2].type in (
            *("RPAR", "RSQB", "RBRACE", "BAR_CLOSE", "COMMA", "SEPARATOR"),
            *("OTIMES", "STAR", "DOT", "SLASH", "POWER", "LSQB", "MID"),
        )
        if star.type != "STAR" or not dangling or name.span[1] != star.span[0]:
            continue
        if name.type in ("NAME", "RPAR", "RSQB"):
            raise _star(text, (_operand_start(tokens, k), name.span[1]), star.span, product=None)


def _operand_start(tokens: Sequence[Token], k: int) -> int:
    depth = 0
    while True:
        kind = tokens[k].type
        depth += (kind in ("RPAR", "RSQB")) - (kind in ("LPAR", "LSQB", "MATRIX"))
        owned = k and (kind == "LSQB" or tokens[k - 1].type == "FUNCTION")
        if not k or not (depth or owned):
            return tokens[k].span[0]
        k -= 1


def _star(text: str, operand: Span, star: Span, product: str | None) -> HaarError:
    name, whole = _cut(text, operand), (operand[0], star[1])
    gap = " " if text[star[1] : star[1] + 1].isalnum() else ""
    readings = [
        Reading("the adjoint", edited(text, (whole, f"{name}'{gap}"))),
        Reading(
            "the conjugate",
            edited(text, (whole, f"{' ' * text[: whole[0]][-1:].isalnum()}conj({name}){gap}")),
        ),
    ]
    if product is not None:
        readings.append(Reading("a product", product))
    message = (
        f'"{_cut(text, whole)}" can mean {"two" if product is None else "three"} things. '
        f"Write {name}' for the adjoint or conj({name}) for the conjugate"
        + ("." if product is None else ", or a space for a product.")
    )
    return HaarError(message, star, tuple(readings))


def _divisor(text: str, divisor: Span, run: Span, spelled: str = "") -> HaarError:
    rest = "i" if spelled else _cut(text, (divisor[1], run[1]))
    readings = (
        Reading("below the line", _bracketed(text, run)),
        Reading("above the line", edited(text, ((divisor[1], run[1]), f" · {rest}"))),
    )
    message = (
        f"Is {rest} above the line or below it? Write /({_cut(text, run)}) for below, or put · before it."
    )
    return HaarError(message, run, readings)


def check_stars(text: str, product: Syntax, is_matrix: Sequence[bool]) -> None:
    """A star after a matrix, in a product that also juxtaposes matrices, may be a postfix: `U*AU`."""
    joins = list(zip(product.value, pairwise(is_matrix), product.children, strict=False))
    stars = [(join.span, left) for join, (matrix, _), left in joins if join.symbol == "*" and matrix]
    if stars and any(not join.symbol and all(pair) for join, pair, _ in joins):
        star, left = stars[0]
        raise _star(text, left.span, star, edited(text, *((span, " · ") for span, _ in stars)))


def check_grouping(text: str, kron: Syntax, side: int, is_matrix: Sequence[bool]) -> None:
    """An unspaced ⊗ beside a spaced product of matrices: `U⊗V X`. `is_matrix` is for the operand `side`."""
    product = kron.children[side]
    gaps = [
        k
        for k, (left, right) in enumerate(pairwise(product.children))
        if any(map(str.isspace, text[left.span[1] : right.span[0]]))
        and any(is_matrix[: k + 1])
        and any(is_matrix[k + 1 :])
    ]
    if not gaps:
        return
    if side and _tight(text, kron.value[side - 1]):
        span = (_tight_edge(text, kron, side, -1), product.children[gaps[0]].span[1])
    elif side < len(kron.value) and _tight(text, kron.value[side]):
        span = (product.children[gaps[-1] + 1].span[0], _tight_edge(text, kron, side, 1))
    else:
        return
    first, second = f"({_cut(text, span)})", f"({_cut(text, product.span)})"
    readings = (
        Reading("⊗ first", _bracketed(text, span)),
        Reading("the product first", _bracketed(text, product.span)),
    )
    message = (
        f"The spacing says {first}, but products bind tighter than ⊗, which gives {second}. Add brackets."
    )
    raise HaarError(message, span, readings)


def _tight(text: str, sign: Span) -> bool:
    return not (text[sign[0] - 1].isspace() and text[sign[1]].isspace())


def _tight_edge(text: str, kron: Syntax, side: int, step: int) -> int:
    """Where the run of unspaced factors ends that leaves the operand `side` in the direction `step`."""
    while 0 <= side + step < len(kron.children) and _tight(text, kron.value[min(side, side + step)]):
        side += step
        operand = kron.children[side]
        if operand.kind == "product":
            for left, right in list(pairwise(operand.children))[::step]:
                if any(map(str.isspace, text[left.span[1] : right.span[0]])):
                    return left.span[1] if step > 0 else right.span[0]
    return kron.children[side].span[step > 0]


def mixed_sum(text: str, terms: Sequence[Syntax], is_matrix: Sequence[bool]) -> HaarError:
    """A scalar plus a matrix: `U + 1` or `tr(U) + I`."""
    scalars = [term for term, matrix in zip(terms, is_matrix, strict=True) if not matrix]
    matrices = [term for term, matrix in zip(terms, is_matrix, strict=True) if matrix]
    edits = [(t.span, "I" if _cut(text, t.span) == "1" else f"{_cut(text, t.span)} · I") for t in scalars]
    readings = [Reading("times the identity", edited(text, *edits))]
    for group, written, others in ((matrices, "I", {"i": "the imaginary unit", "1": "the number one"}),
                                   (scalars, "i", {"I": "the identity"})):  # fmt: skip
        spans = [n.span for term in group for n in term.walk() if n.kind == "name" and n.value == written]
        for other, meaning in others.items() if len(spans) >= len(group) else ():
            readings.append(Reading(meaning, edited(text, *((span, other) for span in spans))))
    message = "A scalar cannot be added to a matrix. Multiply it by the identity I (i is the imaginary unit)."
    return HaarError(message, scalars[0].span, tuple(readings) if text else ())


def numbered_random_name(text: str, span: Span, name: str, stem: str, digits: str, vector: bool) -> HaarError:
    """`U1`, `u11` or `psi1`, undeclared."""
    declaration = f"{name} ~ {'State' if vector else 'Unitary'}(d)"
    readings = [Reading("another random object", f"{declaration}; {text}")]
    indices = digits if vector else ",".join(digits) if len(digits) == 2 else ""
    entry = f"{stem}[{indices or '1,1'}]"
    if indices and digits.isalnum():
        everywhere = re.sub(
            rf"(?<!\w){re.escape(_cut(text, span))}(?!\w)", entry, edited(text, (span, entry))
        )
        readings.insert(0 if len(digits) == 2 else 1, Reading("an entry", everywhere))
    message = (
        f'"{name}" could be another random object or an entry. Declare it with {declaration}, '
        f"or write an entry as {entry}."
    )
    return HaarError(message, span, tuple(readings))

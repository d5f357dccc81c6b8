"""Texts that can be read in more than one way. Each is refused, with its readings as texts to use."""

import difflib
import re
from collections.abc import Sequence
from itertools import pairwise

from haarwidgets.errors import HaarError, Reading, Span
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.edits import bracketed, cut, edited, space_beside, without_primes
from haarwidgets.syntax.nodes import Mark, Program, Syntax, Vocabulary
from haarwidgets.syntax.tokens import Token


def check_spelling(text: str, program: Program) -> None:
    """The ambiguities that show without knowing what any name means."""
    for node in program.walk():
        match node:
            case n.Product():
                _check_product(text, node)
                _check_cycles(text, node)
            case n.Matrix():
                _check_entries(node)
            case n.Power():
                _check_exponent(node.exponent)
            case n.Index(base=n.Power() as power):
                _check_subscript(text, node, power)
        if isinstance(node, n.Index | n.Ket | n.Bra):
            _check_primes(
                text, node.places if isinstance(node, n.Index) else node.labels, isinstance(node, n.Index)
            )


def _check_exponent(exponent: Syntax) -> None:
    while isinstance(exponent, n.Group | n.Negate | n.Product | n.Sum):
        exponent = exponent.children[-1]
    match exponent:
        case n.Marked(n.Name(name), Mark.ADJOINT | Mark.TRANSPOSE) if name[0].islower():
            message = (
                "Is this mark on the exponent or on the power? Put it after the power, or write conj(…)."
            )
            raise HaarError(message, exponent.span)


def _check_subscript(text: str, node: n.Index, power: n.Power) -> None:
    """LaTeX sets U^2_{11} and U_{11}^2 alike."""
    subscript = cut(text, (power.span[1], node.span[1]))
    if not subscript.lstrip().startswith(("[", "\\left")):
        swapped = cut(text, power.base.span) + subscript + cut(text, (power.base.span[1], power.span[1]))
        readings = (
            Reading("a power of the entry", edited(text, (node.span, swapped))),
            Reading("an entry of the power", bracketed(text, power.span)),
        )
        raise HaarError("Is this a power of an entry, or an entry of a power?", node.span, readings)


def _check_primes(text: str, places: Sequence[Syntax], of_entry: bool) -> None:
    """On paper i′ is another index than i, but here a prime is the adjoint."""
    for node in (node for place in places for node in place.walk()):
        match node:
            case n.Marked(n.Name(name), Mark.ADJOINT) if of_entry or node in places:
                message = f"A prime means the adjoint. Give {name}′ a name of its own."
                raise HaarError(message, node.span, without_primes(text))


def _check_cycles(text: str, node: n.Product) -> None:
    """P(1 2 3) is a permutation of tensor factors, and never P times 6."""
    for k, name in enumerate(node.factors):
        cycles = []
        for factor in node.factors[k + 1 :] if isinstance(name, n.Name) else ():
            inner = factor.inner if isinstance(factor, n.Group) else None
            if not isinstance(inner, n.Product) or any(join.symbol for join in inner.joins):
                break
            if not all(isinstance(item, n.Number) and item.digits.isdigit() for item in inner.factors):
                break
            cycles.append(factor)
        if cycles:
            written = cut(text, (cycles[0].span[0], cycles[-1].span[1]))
            span = (name.span[0], cycles[-1].span[1])
            operator = f"perm(d^{max(map(int, re.findall('[0-9]+', written)))}, {written})"
            reading = Reading("a permutation", edited(text, (span, operator)))
            raise HaarError(f"Write a permutation of tensor factors as {operator}.", span, (reading,))


def unknown_function(text: str, name: Token, end: int, vocabulary: Vocabulary) -> HaarError:
    if re.fullmatch(r"[A-Z]\(\s*\w+\s*,\s*\w+\s*\)", cut(text, (name.span[0], end))):
        entries = re.sub(r"(?<![A-Za-z])([A-Z])\((\s*\w+\s*,\s*\w+\s*)\)", r"\1[\2]", text)
        return HaarError(
            "An entry has square brackets.", (name.span[0], end), (Reading("an entry", entries),)
        )
    close = difflib.get_close_matches(name.value.lower(), list(vocabulary), n=1)
    remedy = (
        f"Did you mean {vocabulary[close[0]].name}?" if close else f"Define it first: {name.value}(X, Y) = …"
    )
    return HaarError(f'"{name.value[:40]}" is not a known function. {remedy}', name.span)


def check_average(text: str, name: Syntax) -> None:
    """An undeclared E with a round or a curly bracket is more likely an average than a product."""
    if "cal" not in cut(text, name.span) and re.match(
        r"(?:\\left|\\[bB]igg?l?)?(?:\(|\\?\{)", text[name.span[1] :]
    ):
        raise average_or_matrix(text, name)


def average_or_matrix(text: str, name: Syntax) -> HaarError:
    readings = (
        Reading("an average", edited(text, (name.span, "𝔼"))),
        Reading("a matrix E", edited(text, (name.span, "E · "))),
    )
    return HaarError('Is this "E" an average or a matrix? Write E[…] for an average.', name.span, readings)


def reach_of_average(text: str, average: n.Average, end: int) -> HaarError:
    """𝔼(A) B, where the bracket may be the first factor of what is averaged."""
    opening = text.rindex("(", average.span[0], average.body.span[0])
    start = len(re.sub(r"\\(?:left|[bB]igg?l?)\s*$", "", text[:opening]))
    readings = (
        Reading("over the whole term", edited(text, ((start, start), "["), ((end, end), "]"))),
        Reading("over the bracket", bracketed(text, average.span)),
    )
    return HaarError(
        "Does this average end with the round bracket? Write 𝔼[…] around all of it.", average.span, readings
    )


def reach_of_function(text: str, call: n.Call, end: int) -> HaarError:
    """`tr U A`: a function without brackets, before several factors."""
    start, first_end = call.arguments[0].span
    readings = (
        Reading("of the whole product", bracketed(text, (start, end))),
        Reading("of the first factor", bracketed(text, (start, first_end))),
    )
    message = f"Is {call.word.name} taken of the first factor, or of the whole product? Add brackets."
    return HaarError(message, (call.span[0], end), readings)


def raised_star(text: str, node: n.Marked, program: Program) -> HaarError:
    """U^* is the adjoint to some and the conjugate to others. The readings change every such star."""
    marks = [own for own in program.walk() if isinstance(own, n.Marked) and own.mark is Mark.STAR]
    stars = [(own.operand.span, (own.operand.span[1], own.span[1])) for own in marks]
    error = star(text, node.operand.span, (node.operand.span[1], node.span[1]), product=None)
    sign = re.compile(r"[*∗]|\\ast|\\star")
    places = [match.span() for (_, end), _ in stars if (match := sign.search(text, end))]
    adjoint = edited(text, *((place, "†") for place in places))
    if all(
        re.fullmatch(r"\s*\^\s*\{?[^{}⊗]*?\}?", cut(text, mark))
        and "otimes" not in cut(text, mark)
        and cut(text, mark).count("{") == cut(text, mark).count("}")
        for _, mark in stars
    ):
        adjoint = edited(text, *((mark, "'" + space_beside(text, mark[1])) for _, mark in stars))
        openings = [((start, start), space_beside(text, start - 1) + "conj(") for (start, _), _ in stars]
        conjugate = edited(text, *openings, *((mark, ")" + space_beside(text, mark[1])) for _, mark in stars))
        error.readings = (Reading("the adjoint", adjoint), Reading("the conjugate", conjugate))
    else:
        error.readings = (Reading("the adjoint", adjoint),)
    return error


def _check_product(text: str, node: n.Product) -> None:
    for k, (join, (left, right)) in enumerate(zip(node.joins, pairwise(node.factors), strict=True)):
        start, end = join.span
        if join.symbol == "*" and start == left.span[1] and text[end].isspace() and _takes_star(left):
            raise star(text, left.span, join.span, edited(text, (join.span, " ·")))
        touching = not join.symbol and start >= end
        if touching and isinstance(left, n.Number) and isinstance(right, n.Number):
            raise HaarError("This is not a number. Check its decimal point.", (left.span[0], right.span[1]))
        if touching and k and node.joins[k - 1].symbol == "/":
            last = k + 1
            while last < len(node.joins) and node.joins[last] == ("", (node.factors[last].span[1],) * 2):
                last += 1
            raise _divisor(text, left.span, (left.span[0], node.factors[last].span[1]))
        if join.symbol == "/" and isinstance(right, n.Imaginary):
            raise _divisor(text, (right.span[0], right.span[1] - 1), right.span, "i")


def _takes_star(node: Syntax) -> bool:
    """Anything but a plain number, after which a star can only multiply."""
    return (
        _takes_star(node.children[0])
        if isinstance(node, n.Negate | n.Power)
        else not isinstance(node, n.Number)
    )


def _check_entries(matrix: n.Matrix) -> None:
    for node in (node for entry in matrix.entries for node in entry.walk() if isinstance(node, n.Product)):
        for join, right in zip(node.joins, node.factors[1:], strict=True):
            if not join.symbol and isinstance(right, n.Number | n.Imaginary):
                raise HaarError("Separate the entries of a row by commas: [[1, 2], [3, 4]].", right.span)


def star(text: str, operand: Span, sign: Span, product: str | None) -> HaarError:
    """A star after `operand`. `product` is the text in which it multiplies, if it can."""
    name, whole, gap = cut(text, operand), (operand[0], sign[1]), space_beside(text, sign[1])
    readings = [
        Reading("the adjoint", edited(text, (whole, f"{name}'{gap}"))),
        Reading(
            "the conjugate", edited(text, (whole, f"{space_beside(text, whole[0] - 1)}conj({name}){gap}"))
        ),
    ]
    if product is not None:
        readings.append(Reading("a product", product))
    message = (
        f'"{cut(text, whole)}" can mean {"two" if product is None else "three"} things. '
        f"Write {name}' for the adjoint or conj({name}) for the conjugate"
        + ("." if product is None else ", or a space for a product.")
    )
    return HaarError(message, sign, tuple(readings))


def _divisor(text: str, divisor: Span, run: Span, rest: str = "") -> HaarError:
    rest = rest or cut(text, (divisor[1], run[1]))
    readings = (
        Reading("below the line", bracketed(text, run)),
        Reading("above the line", edited(text, ((divisor[1], run[1]), f" · {rest}"))),
    )
    message = (
        f"Is {rest} above the line or below it? Write /({cut(text, run)}) for below, or put · before it."
    )
    return HaarError(message, run, readings)


def check_stars(text: str, product: n.Product, is_matrix: Sequence[bool]) -> None:
    """A star after a matrix, in a product that also juxtaposes matrices, may be a postfix: `U*AU`."""
    joins = list(zip(product.joins, pairwise(is_matrix), product.children, strict=False))
    stars = [(join.span, left) for join, (matrix, _), left in joins if join.symbol == "*" and matrix]
    if stars and any(not join.symbol and all(pair) for join, pair, _ in joins):
        sign, left = stars[0]
        raise star(text, left.span, sign, edited(text, *((span, " · ") for span, _ in stars)))


def check_grouping(text: str, kron: n.Kron, side: int, is_matrix: Sequence[bool]) -> None:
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
    if side and _tight(text, kron.signs[side - 1]):
        span = (_tight_edge(text, kron, side, -1), product.children[gaps[0]].span[1])
    elif side < len(kron.signs) and _tight(text, kron.signs[side]):
        span = (product.children[gaps[-1] + 1].span[0], _tight_edge(text, kron, side, 1))
    else:
        return
    first, second = f"({cut(text, span)})", f"({cut(text, product.span)})"
    readings = (
        Reading("⊗ first", bracketed(text, span)),
        Reading("the product first", bracketed(text, product.span)),
    )
    message = (
        f"The spacing says {first}, but products bind tighter than ⊗, which gives {second}. Add brackets."
    )
    raise HaarError(message, span, readings)


def _tight(text: str, sign: Span) -> bool:
    return not (text[sign[0] - 1].isspace() and text[sign[1]].isspace())


def _tight_edge(text: str, kron: n.Kron, side: int, step: int) -> int:
    """Where the run of unspaced factors ends that leaves the operand `side` in the direction `step`."""
    while 0 <= side + step < len(kron.children) and _tight(text, kron.signs[min(side, side + step)]):
        side += step
        operand = kron.children[side]
        if isinstance(operand, n.Product):
            for left, right in list(pairwise(operand.children))[::step]:
                if any(map(str.isspace, text[left.span[1] : right.span[0]])):
                    return left.span[1] if step > 0 else right.span[0]
    return kron.children[side].span[step > 0]


def mixed_sum(text: str, terms: Sequence[Syntax], is_matrix: Sequence[bool]) -> HaarError:
    """A scalar plus a matrix: `U + 1` or `tr(U) + I`."""
    scalars = [term for term, matrix in zip(terms, is_matrix, strict=True) if not matrix]
    matrices = [term for term, matrix in zip(terms, is_matrix, strict=True) if matrix]
    edits = [(t.span, "I" if cut(text, t.span) == "1" else f"{cut(text, t.span)} · I") for t in scalars]
    readings = [Reading("times the identity", edited(text, *edits))]
    for group, written, others in ((matrices, "I", {"i": "the imaginary unit", "1": "the number one"}),
                                   (scalars, "i", {"I": "the identity"})):  # fmt: skip
        spans = [
            own.span
            for term in group
            for own in term.walk()
            if isinstance(own, n.Name) and own.name == written
        ]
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
        everywhere = re.sub(rf"(?<!\w){re.escape(cut(text, span))}(?!\w)", entry, edited(text, (span, entry)))
        readings.insert(0 if len(digits) == 2 else 1, Reading("an entry", everywhere))
    readings.append(Reading("a fixed one", f"{declaration.replace('~', ':')}; {text}"))
    message = (
        f'"{name}" could be another random object or an entry. Declare it with {declaration}, '
        f"or write an entry as {entry}."
    )
    return HaarError(message, span, tuple(readings))

"""The ambiguities of products that show only once it is known which factors are matrices."""

import re
from itertools import pairwise
from typing import TYPE_CHECKING

from haarwidgets.errors import HaarError, Reading
from haarwidgets.syntax import ambiguity
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.edits import cut, edited, space_beside
from haarwidgets.syntax.nodes import Syntax

if TYPE_CHECKING:
    from haarwidgets.model.checking.checker import Checker


def check_product(checker: "Checker", node: n.Product) -> None:
    text, checked = checker.text, checker.checked
    if not text:
        return
    ambiguity.check_stars(text, node, _are_matrices(checker, node))
    for k, join in enumerate(node.joins):
        left, rest = _last_operand(node.factors[k]), _juxtaposed(node, k + 1) if not join.symbol else []
        if not rest:
            continue
        if isinstance(left, n.Call) and _may_take_more(checker, left, rest[0]):
            raise ambiguity.reach_of_function(text, left, rest[-1].span[1])
        if isinstance(left, n.Name) and left.name == "E" and not checker.names.given("E"):
            first = all(checked[factor].scalar for factor in node.factors[:k])
            if first and checked[rest[0]].scalar and checked[rest[0]].random:
                raise ambiguity.average_or_matrix(text, left)
        average = left.operand if isinstance(left, n.Marked) else left
        if isinstance(average, n.Average) and average.round_brackets:
            later = [checked[factor] for factor in rest if checked[factor].random]
            if later and (average.over or not all(factor.scalar for factor in later)):
                raise ambiguity.reach_of_average(text, average, rest[-1].span[1])


def check_kron(checker: "Checker", node: n.Kron) -> None:
    for side, factor in enumerate(node.factors):
        if isinstance(factor, n.Product) and not has_kets_side_by_side(factor):
            ambiguity.check_grouping(checker.text, node, side, _are_matrices(checker, factor))
        last = _last_operand(factor.factors[-1] if isinstance(factor, n.Product) else factor)
        if isinstance(last, n.Call) and side + 1 < len(node.factors) and not last.bracketed:
            raise ambiguity.reach_of_function(checker.text, last, node.span[1])


def check_power(checker: "Checker", node: n.Power) -> None:
    text = checker.text
    if isinstance(node.base, n.Average) and node.base.round_brackets and node.base.over:
        raise ambiguity.reach_of_average(text, node.base, node.span[1])
    if is_power_of_e(node) and not checker.names.given("e") and not checker.checked[node.exponent].scalar:
        reading = Reading("the exponential", edited(text, (node.span, as_exponential(text, node))))
        raise HaarError("Write the exponential of a matrix as exp(…).", node.span, (reading,))


def check_raised_t(checker: "Checker", node: n.Product) -> None:
    """In R A R^t, the t is the transpose."""
    plain = {own.name for own in node.factors if isinstance(own, n.Name)}
    for own in node.factors:
        match own:
            case n.Power(n.Name(name), power) if (
                name in plain and cut(checker.text, power.bare().span) == "t"
            ):
                if not checker.names.given("t") and not checker.read(own.base).scalar:
                    transposed = re.sub(r"\^\s*(?:t(?![a-z])|\{\s*t\s*\})", "ᵀ", checker.text)
                    message = "Write the transpose as ^T. For a power, give t a value."
                    raise HaarError(message, own.span, (Reading("the transpose", transposed),))


def is_power_of_e(node: Syntax) -> bool:
    return isinstance(node, n.Power) and isinstance(node.base, n.Name) and node.base.name == "e"


def as_exponential(text: str, node: n.Power) -> str:
    gap = space_beside(text, node.span[0] - 1)
    return f"{gap}exp({cut(text, node.exponent.bare().span)})"


def _are_matrices(checker: "Checker", node: n.Product) -> list[bool]:
    return [not checker.checked[factor].scalar for factor in node.factors]


def _juxtaposed(node: n.Product, start: int) -> list[Syntax]:
    """The factors from `start` on, up to the first sign between two."""
    stop = next((k + 1 for k in range(start, len(node.joins)) if node.joins[k].symbol), len(node.factors))
    return list(node.factors[start:stop])


def _last_operand(node: Syntax) -> Syntax:
    """What stands last in a factor: in −Re tr U, it is tr U."""
    if isinstance(node, n.Negate):
        return _last_operand(node.operand)
    call = node.base if isinstance(node, n.Power) and node.span == node.base.span else node
    if isinstance(call, n.Call) and not call.bracketed:
        inner = _last_operand(call.arguments[0])
        return inner if isinstance(inner, n.Call) and not inner.bracketed else call
    return node


def _may_take_more(checker: "Checker", call: n.Call, following: Syntax) -> bool:
    """Whether a function without brackets may be meant of the next factor too: tr U A, or cos 2θ."""
    if call.bracketed:
        return False
    while isinstance(following, n.Power):
        following = following.base
    argument = checker.checked[call.arguments[0]]
    of_matrices = argument is checker.checked[call]
    if not checker.checked.get(following, argument).scalar:
        return not argument.scalar or of_matrices
    starts_anew = isinstance(following, n.Call) and (
        call.word.name not in ("re", "im") or following.word.name in ("re", "im")
    )
    return argument.scalar and not starts_anew


def dirac_factors(node: n.Product) -> list[Syntax]:
    """The factors, with |a⟩⟨b| taken apart. So is ⟨b|X|c⟩ in ⟨a|⟨b|X|c⟩|d⟩; elsewhere it is a number."""
    parts: list[Syntax] = []
    for before, factor, after in zip(
        [None, *node.factors], node.factors, [*node.factors[1:], None], strict=False
    ):
        nested = isinstance(factor, n.Braket) and isinstance(before, n.Bra) and isinstance(after, n.Ket)
        parts += factor.children if nested or isinstance(factor, n.Outer) else [factor]
    return parts


def has_kets_side_by_side(node: n.Product) -> bool:
    """Whether it holds |a⟩|b⟩, which is a tensor product."""
    if any(join.symbol == "/" for join in node.joins):
        return False
    return any(type(a) is type(b) and isinstance(a, n.Ket | n.Bra) for a, b in pairwise(dirac_factors(node)))

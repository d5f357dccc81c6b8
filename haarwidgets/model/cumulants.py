"""Variance, covariance and cumulants, as polynomials in averages."""

import math

from haarwidgets.errors import HaarError
from haarwidgets.limits import check_limit
from haarwidgets.model import tree
from haarwidgets.model.checking.calls import Arguments
from haarwidgets.model.checking.operations import scalar
from haarwidgets.model.tree import Node

_REMEDY = "Take an entry or a trace."


def variance(call: Arguments) -> Node:
    """Var[x] = E|x − Ex|²."""
    deviation = _centred(call.scalar(remedy=_REMEDY), call)
    return _mean(tree.Power(tree.Norm(deviation, call.span), 2, call.span), call)


def covariance(call: Arguments) -> Node:
    """Cov[x, y] = E[(x − Ex) conj(y − Ey)]."""
    x, y = (_centred(call.scalar(k, _REMEDY), call) for k in (0, 1))
    return _mean(tree.Kron((x, tree.conjugate(y))), call)


def cumulant(call: Arguments) -> Node:
    """κₙ = mₙ − Σⱼ C(n − 1, j − 1) κⱼ mₙ₋ⱼ over 2 ≤ j ≤ n − 2, where the m are the central moments."""
    x, order = call.scalar(remedy=_REMEDY), call.whole(1, "The order of a cumulant")
    if order < 1:
        raise HaarError("The order of a cumulant counts from 1.", call.span)
    check_limit("order", order, "The cumulant has order {}", "Choose a lower one.", call.span)
    deviation = _centred(x, call)
    moments = {n: _mean(tree.Power(deviation, n, call.span), call) for n in range(2, order + 1)}
    cumulants = {1: _mean(x, call)}
    for n in moments:
        lower = [
            tree.Kron((scalar(-math.comb(n - 1, j - 1)), cumulants[j], moments[n - j]))
            for j in range(2, n - 1)
        ]
        cumulants[n] = tree.Sum((moments[n], *lower)) if lower else moments[n]
    return cumulants[order]


def _mean(node: Node, call: Arguments) -> Node:
    return call.checker.do.average(node, call.over)


def _centred(node: Node, call: Arguments) -> Node:
    return tree.Sum((node, tree.Kron((scalar(-1), _mean(node, call)))))

"""Weyl's densities of the eigenvalues on the classical groups, as determinants of waves.

The angles θ of the eigenvalues exp(±iθ) have the density det(φ_m(θⱼ))², where φ_m(θ) is exp(imθ/2) plus or
minus exp(−imθ/2), and m runs over the lowest modes. Multiplying by exp(ikθ) + exp(−ikθ) moves a mode by ±2k.
"""

from typing import NamedTuple

import sympy as sp

from haarwidgets.measures.orthogonal import Orthogonal
from haarwidgets.measures.special import SO
from haarwidgets.measures.symplectic import Symplectic
from haarwidgets.model import tree


class Component(NamedTuple):
    """A connected part of a group. Its parts are equally likely."""

    modes: range
    sign: int
    """φ_(−m) = sign · φ_m: cosines or sines."""
    fixed: tuple[int, ...]
    """The eigenvalues that all its matrices have."""

    def folded(self, mode: int) -> tuple[int, int]:
        """Any φ as a multiple of one whose mode is not negative."""
        if mode == 0 and self.sign < 0:
            return 0, 0
        return (mode, 1) if mode >= 0 else (-mode, self.sign)


def components(variable: tree.Random) -> list[Component]:
    """Those of O(n), SO(n) or Sp(n); none for another measure or a symbolic size."""
    size, kind = variable.shape[0], type(variable.measure)
    if not isinstance(size, sp.Integer) or kind not in (Orthogonal, SO, Symplectic):
        return []
    n = int(size)
    if kind is Symplectic:
        return [Component(range(2, n + 1, 2), -1, ())]
    if n % 2:
        both = [Component(range(1, n - 1, 2), -1, (1,)), Component(range(1, n - 1, 2), 1, (-1,))]
    else:
        both = [Component(range(0, n, 2), 1, ()), Component(range(2, n - 1, 2), -1, (1, -1))]
    return both[:1] if kind is SO else both

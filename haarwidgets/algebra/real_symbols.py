"""Conjugates and moduli that know what SymPy cannot assume: that a probability is at most 1."""

import sympy as sp


class ProbabilitySymbol(sp.Symbol):
    """A parameter in [0, 1]."""

    def __new__(cls, name: str, **assumptions: bool) -> "ProbabilitySymbol":
        return super().__new__(cls, name, nonnegative=True)


def conjugate(value: sp.Expr) -> sp.Expr:
    """The complex conjugate. For a probability p, it leaves √(1 − p) as it is."""
    result = value.conjugate()
    if value.is_Atom or not value.has(ProbabilitySymbol):
        return result
    return result.replace(sp.conjugate, lambda part: part if _inside(part).is_real else sp.conjugate(part))


def modulus(value: sp.Expr) -> sp.Expr:
    if value.has(sp.MatrixSymbol):
        return sp.Abs(value, evaluate=False)
    return value if value.has(ProbabilitySymbol) and _inside(value).is_nonnegative else sp.Abs(value)


def _inside(value: sp.Expr) -> sp.Expr:
    """`value` with each probability written as 1/(1 + x) for a positive x, from which SymPy sees signs."""
    spread = value.xreplace({p: 1 / (1 + sp.Dummy(positive=True)) for p in value.atoms(ProbabilitySymbol)})
    return sp.factor(spread, deep=True)

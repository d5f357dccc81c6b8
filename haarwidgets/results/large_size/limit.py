"""The limit of a formula for a large size, with normalised traces held fixed."""

from collections.abc import Mapping

import sympy as sp

from haarwidgets.algebra import operators as op
from haarwidgets.errors import HaarError
from haarwidgets.results.large_size.powers import series_of
from haarwidgets.results.large_size.scales import Scales
from haarwidgets.results.large_size.series import check_fixed, matrix_terms, stand_ins_for
from haarwidgets.results.printing.shapes import clauses
from haarwidgets.results.printing.text import text


def limit(value: sp.Expr, size: sp.Symbol, trace_norms: Mapping[str, sp.Expr]) -> sp.Expr:
    """What `value` tends to when its matrices grow with `size`, and their norms stay bounded."""
    scales = Scales(size, trace_norms)
    if isinstance(value, sp.MatrixBase):
        entries = {entry: _scalar_limit(entry, scales) for entry in set(value)}
        return value.applyfunc(entries.__getitem__)
    if not value.is_Matrix:
        return _scalar_limit(value, scales)
    terms = []
    for coefficient, matrices in matrix_terms(value):
        if len(matrices) == 1 and isinstance(matrices[0], sp.MatrixBase):
            terms.append(limit(coefficient * matrices[0], size, trace_norms))
            continue
        for matrix in matrices:
            check_fixed(matrix, size)
        norm = size ** scales.degree(sp.Mul(*map(scales.norm, matrices)))
        if (weight := _scalar_limit(coefficient * norm, scales) / norm) != 0:
            terms.append(sp.MatMul(weight, *matrices) if weight != 1 or len(matrices) > 1 else matrices[0])
    return sp.MatAdd(*terms) if len(terms) > 1 else terms[0] if terms else sp.ZeroMatrix(*value.shape)


def check_unbounded(size: sp.Symbol, condition: sp.Basic) -> None:
    """Refuse a size that the condition of the formula keeps from growing."""
    for clause in clauses(condition):
        gap = clause.gts - clause.lts if isinstance(clause, sp.Le | sp.Ge) else sp.S.Zero
        if gap.has(size) and gap.is_polynomial(size) and sp.LC(gap, size).is_negative:
            raise HaarError(f"The formula holds only for {text(clause)}, so {size} cannot grow by itself.")


def _scalar_limit(value: sp.Expr, scales: Scales) -> sp.Expr:
    size, scaled, held = scales.size, {}, {}
    for part, stand_in in stand_ins_for(value, size).items():
        scale = scales.of_scalar(part)
        grows = scales.degree(scale) != 0
        scaled[part] = scale * stand_in if grows else stand_in
        held[stand_in] = _normalised(part, scale) if grows else part
    series = series_of(
        value.xreplace(scaled), size, lambda s: s.terms or s.error.is_extended_negative, depth=1
    )
    if series.top.is_extended_negative:
        return sp.S.Zero
    if series.top.is_zero:
        return series.terms[series.top].xreplace(held)
    growth = text(size**series.top)
    if not series.top.is_positive:
        raise HaarError(f"The formula goes as {growth}, so its limit depends on that power. Give it a value.")
    fixed = ", with normalised traces held fixed" if any(s.has(size) for s in scaled.values()) else ""
    raise HaarError(f"The formula diverges: it grows as {growth}{fixed}. Divide the integrand by {growth}.")


def _normalised(part: sp.Expr, scale: sp.Expr) -> sp.Expr:
    """`part` over its scale, as a normalised trace where it is one."""
    if isinstance(part, op.SquaredNorm):
        (matrix,) = part.args
        words = [[matrix, sp.Adjoint(matrix)], [sp.Adjoint(matrix), matrix]]
    elif isinstance(part, sp.Trace):
        word = list(part.arg.args) if isinstance(part.arg, sp.MatMul) else [part.arg]
        words = [word[k:] + word[:k] for k in range(len(word))]
    else:
        words = []
    for word in words:
        if word[0].rows == scale:
            return op.NormalizedTrace(sp.MatMul(*word) if len(word) > 1 else word[0])
    return part / scale

"""From a SymPy expression to the written tree."""

import math
from typing import Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from haarwidgets.algebra.guards import length
from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.explicit import entries_of
from haarwidgets.inputs.scalars import as_scalar, levels
from haarwidgets.inputs.substitution import substituted, substituting_work
from haarwidgets.limits import check_depth, check_limit
from haarwidgets.syntax.nodes import Join, Program, Statement, Syntax
from haarwidgets.work import budget, explore

_SUMMING = "Writing out a sum term by term"
_PER_TERM, _PER_PART = 250, 100
"""The steps in reading and checking what is written out."""

_CALLS = {
    sp.Trace: "tr",
    sp.Determinant: "det",
    sp.Inverse: "inv",
    sp.KroneckerProduct: "kron",
    sp.Abs: "abs",
}
_CALLS |= {sp.re: "re", sp.im: "im", sp.exp: "exp", sp.log: "log"}
_POSTFIXES = {
    sp.Adjoint: "adjoint",
    sp.adjoint: "adjoint",
    sp.Transpose: "transpose",
    sp.transpose: "transpose",
}
_POSTFIXES |= {sp.conjugate: "conjugate"}


def from_sympy(integrand: Any) -> Program:
    """Each `MatrixSymbol` gets a statement with the sign "shape", whose body lists its two sizes."""
    if not isinstance(integrand, sp.Basic | sp.MatrixBase):
        try:
            integrand = as_scalar(integrand, "The integrand")
        except HaarError:
            raise HaarError(
                f"The integrand must be a text or a SymPy expression, not {shown(integrand)}."
            ) from None
    _check_extent(integrand)
    reader = _Reader()
    with budget():
        root = reader.read(integrand, 0)
    statements = {
        name: Statement("shape", name, Syntax("call", tuple(map(_constant, symbol.shape))), (0, 0))
        for name, symbol in reader.symbols.items()
    }
    return Program(statements, root)


def _check_extent(integrand: sp.Basic | sp.MatrixBase) -> None:
    """SymPy recurses, and visits a shared part each time, so nothing is asked of it before this."""
    explicit = isinstance(integrand, sp.MatrixBase)
    _check_parts(integrand.rows * integrand.cols if explicit else 1)
    for depth, _ in enumerate(levels(integrand.flat() if explicit else [integrand], _check_parts)):
        check_depth(depth, None)


def _check_parts(count: int) -> None:
    check_limit("terms", count, "The expression has at least {} parts", "Leave it unexpanded.")


def _constant(value: Any) -> Syntax:
    return Syntax("constant", value=sp.S(value))


class _Reader:
    def __init__(self) -> None:
        self.symbols: dict[str, sp.MatrixSymbol] = {}
        self._count = 0

    def read(self, value: Any, depth: int) -> Syntax:
        check_depth(depth, None)
        self._count += 1
        _check_parts(self._count)

        def parts(values: Any) -> tuple[Syntax, ...]:
            return tuple(self.read(part, depth + 1) for part in values)

        if isinstance(value, sp.MatrixBase):
            return Syntax("matrix", parts(value), value.shape)
        if isinstance(value, sp.MatrixSymbol):
            if self.symbols.setdefault(value.name, value) != value:
                raise HaarError(f"Two matrices of different shapes are named {value.name}. Rename one.")
            return Syntax("name", value=value.name)
        if isinstance(value, sp.Expr) and not value.has(sp.MatrixExpr):
            return _constant(as_scalar(value, "A coefficient"))
        if isinstance(value, sp.Identity):
            return Syntax("call", (_constant(value.rows),), "eye")
        if isinstance(value, sp.Add):
            return Syntax("sum", parts(value.args), [1] * len(value.args))
        if isinstance(value, sp.Mul):
            return Syntax("product", parts(value.args), [Join("", (0, 0))] * (len(value.args) - 1))
        if type(value) in _CALLS:
            return Syntax(
                "call",
                parts(value.args if type(value) is sp.KroneckerProduct else value.args[:1]),
                _CALLS[type(value)],
            )
        if isinstance(value, sp.Pow | sp.MatPow):
            return Syntax("power", parts(value.args))
        if type(value) in _POSTFIXES:
            return Syntax(_POSTFIXES[type(value)], parts(value.args))
        if isinstance(value, MatrixElement):
            return Syntax("index", parts([value.parent, value.i + 1, value.j + 1]))
        if isinstance(value, sp.MatrixSlice) and value.rowslice[2] == value.colslice[2] == 1:
            ranges = [Syntax("range", parts([start + 1, stop])) for start, stop, _ in value.args[1:]]
            return Syntax("index", (*parts([value.parent]), *ranges))
        if isinstance(value, sp.Function) and not value.is_Matrix:
            return Syntax("call", parts(value.args), value.func)
        return self.read(_rewritten(value), depth + 1)


def _rewritten(value: Any) -> Any:
    """Sums, block matrices and the like, in terms of what the reader knows."""
    if isinstance(value, sp.Sum):
        steps = substituting_work(value.function) + _PER_TERM + _PER_PART * length(value.function)
        explore(0, _SUMMING, ahead=_uncontracted_terms(value) * steps)
        index, low, high = value.limits[-1]
        inner = sp.Sum(value.function, *value.limits[:-1]) if len(value.limits) > 1 else value.function
        term = _rewritten(inner) if isinstance(inner, sp.Sum) else inner
        if (contracted := _contracted(term, index, low, high)) is not None:
            return contracted
        if (high - low).is_Integer:
            explore(max(int(high - low + 1), 0) * steps, _SUMMING)
            return sp.Add(*(substituted(inner, {index: low + k}) for k in range(high - low + 1)))
    elif isinstance(value, sp.MatrixExpr) and all(sp.S(size).is_Integer for size in value.shape):
        explicit = sp.ImmutableMatrix(entries_of(value))
        if not explicit.has(value):
            return explicit
    raise HaarError(
        f"SymPy's {type(value).__name__} is not understood here. "
        "Use sums, products, powers, adjoints, traces, Kronecker products and entries of matrices."
    )


def _uncontracted_terms(total: sp.Sum) -> int:
    """The terms from those of its indices that do not run over a whole side of a matrix."""
    sides = {size for entry in total.atoms(MatrixElement) for size in entry.parent.shape}
    counts = (high - low + 1 for _, low, high in total.limits)
    return math.prod(max(int(count), 1) for count in counts if count.is_Integer and count not in sides)


def _contracted(term: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """A sum over a whole index of one or two entries, as SymPy writes the entry of a product."""
    rest, inside = term.as_independent(index, as_Add=False)
    rows = []  # Each entry as a matrix whose column is summed over, with its other index.
    factors = sp.Mul.make_args(inside)
    if inside.is_Pow and isinstance(inside.base, sp.Abs) and inside.exp == 2:
        factors = (inside.base.args[0], sp.conjugate(inside.base.args[0]))
    for factor in factors:
        base, count = factor.as_base_exp()
        conjugated = isinstance(base, sp.conjugate)
        entry = base.args[0] if conjugated else base
        if not isinstance(entry, MatrixElement) or count not in (1, 2) or entry.parent.has(index):
            return None
        matrix = entry.parent.conjugate() if conjugated else entry.parent
        rows += [
            (matrix, entry.i) if entry.j == index else (matrix.T, entry.j) if entry.i == index else None
        ] * count
    if None in rows or low != 0 or any(row and row[0].cols != high + 1 for row in rows):
        return None
    match rows:
        case [(matrix, other)] if other == index:
            return rest * sp.Trace(matrix)
        case [(left, i), (right, j)] if not (i.has(index) or j.has(index)):
            return rest * MatrixElement(left * right.T, i, j)
    return None

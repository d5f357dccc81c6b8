"""From a SymPy expression to the syntax tree."""

import math
from typing import Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from haarwidgets.errors import HaarError, shown
from haarwidgets.inputs.explicit import entries_of
from haarwidgets.inputs.scalars import as_scalar, levels
from haarwidgets.inputs.substitution import substituted
from haarwidgets.limits import check_depth, check_limit
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.nodes import Join, Mark, Program, Syntax, Vocabulary

_CALLS = {
    sp.Trace: "tr",
    sp.Determinant: "det",
    sp.Inverse: "inv",
    sp.KroneckerProduct: "kron",
    sp.Abs: "abs",
}
_CALLS |= {sp.re: "re", sp.im: "im", sp.exp: "exp", sp.log: "log"}
_MARKS = {sp.Adjoint: Mark.ADJOINT, sp.adjoint: Mark.ADJOINT, sp.conjugate: Mark.CONJUGATE}
_MARKS |= {sp.Transpose: Mark.TRANSPOSE, sp.transpose: Mark.TRANSPOSE}


def from_sympy(integrand: Any, vocabulary: Vocabulary) -> Program:
    """Each `MatrixSymbol` gets a statement that gives its shape."""
    if not isinstance(integrand, sp.Basic | sp.MatrixBase):
        try:
            integrand = as_scalar(integrand, "The integrand")
        except HaarError:
            raise HaarError(
                f"The integrand must be a text or a SymPy expression, not {shown(integrand)}."
            ) from None
    _check_extent(integrand)
    reader = _Reader(vocabulary)
    root = reader.read(integrand, 0)
    statements = {
        name: n.Shape(name, *map(_constant, symbol.shape)) for name, symbol in reader.symbols.items()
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
    return n.Constant(sp.S(value))


class _Reader:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self.symbols: dict[str, sp.MatrixSymbol] = {}
        self._count = 0

    def read(self, value: Any, depth: int) -> Syntax:
        check_depth(depth, None)
        self._count += 1
        _check_parts(self._count)

        def parts(values: Any) -> tuple[Syntax, ...]:
            return tuple(self.read(part, depth + 1) for part in values)

        if isinstance(value, sp.MatrixBase):
            return n.Matrix(parts(value), value.shape)
        if isinstance(value, sp.MatrixSymbol):
            if self.symbols.setdefault(value.name, value) != value:
                raise HaarError(f"Two matrices of different shapes are named {value.name}. Rename one.")
            return n.Name(value.name)
        if isinstance(value, sp.Expr) and not value.has(sp.MatrixExpr):
            return _constant(as_scalar(value, "A coefficient"))
        if isinstance(value, sp.Identity):
            return n.Call(self._vocabulary["eye"], (_constant(value.rows),))
        if isinstance(value, sp.Add):
            return n.Sum(parts(value.args), (1,) * len(value.args))
        if isinstance(value, sp.Mul):
            return n.Product(parts(value.args), (Join("", (0, 0)),) * (len(value.args) - 1))
        if type(value) in _CALLS:
            arguments = parts(value.args if type(value) is sp.KroneckerProduct else value.args[:1])
            return n.Call(self._vocabulary[_CALLS[type(value)]], arguments)
        if isinstance(value, sp.Pow | sp.MatPow):
            return n.Power(*parts(value.args))
        if type(value) in _MARKS:
            return n.Marked(parts(value.args)[0], _MARKS[type(value)])
        if isinstance(value, MatrixElement):
            return n.Index(parts([value.parent])[0], parts([value.i + 1, value.j + 1]))
        if isinstance(value, sp.MatrixSlice) and value.rowslice[2] == value.colslice[2] == 1:
            ranges = [n.Range(*parts([start + 1, stop])) for start, stop, _ in value.args[1:]]
            return n.Index(parts([value.parent])[0], tuple(ranges))
        if isinstance(value, sp.Function) and not value.is_Matrix:
            return n.SympyCall(value.func, parts(value.args))
        return self.read(_rewritten(value), depth + 1)


def _rewritten(value: Any) -> Any:
    """Sums, block matrices and the like, in terms of what the reader knows."""
    if isinstance(value, sp.Sum):
        check_limit(
            "terms",
            _uncontracted_terms(value),
            "Written out, this sum has {} terms",
            "Shorten it.",
            times=1 / 10,
        )
        index, low, high = value.limits[-1]
        inner = sp.Sum(value.function, *value.limits[:-1]) if len(value.limits) > 1 else value.function
        term = _rewritten(inner) if isinstance(inner, sp.Sum) else inner
        if (contracted := _contracted(term, index, low, high)) is not None:
            return contracted
        if (high - low).is_Integer:
            _check_parts(int(high - low))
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

"""Formulas as texts in the expression language, which mean the same when they are read again."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
import sympy as sp
from sympy.printing.str import StrPrinter

from haarwidgets.algebra import operators as op
from haarwidgets.algebra.floats import to_float
from haarwidgets.results.printing import shapes, wirings
from haarwidgets.results.printing.scope import Factors, Scope
from haarwidgets.results.printing.shorten import shortened, shortened_entries

_FUNCTIONS = {"conjugate": "conj", "Abs": "abs", "Min": "min", "Max": "max", "gamma": "gammafn"}
"""SymPy's functions that the language spells otherwise."""
_MOST_ENTRIES, _AT_EDGES = 1024, 3
"""A matrix with more entries is abbreviated, to so many rows and columns at each edge."""


def text(value: Any, scope: Scope | None = None, shorten: bool = True) -> str:
    """`value` in the language. Without `shorten` its terms stay as they are, as those of a series should."""
    if is_abbreviated(value):
        return abbreviated(value, scope)
    value = sp.S(value, strict=True)
    scope = (scope or Scope()).around(value)
    return _Printer(scope).doprint(shortened(value, scope.expanded_in) if shorten else value)


def is_abbreviated(value: Any) -> bool:
    """Whether `value` is an array or an explicit matrix with too many entries to print."""
    written_out = isinstance(value, sp.MatrixBase | np.ndarray)
    return written_out and value.shape[0] * value.shape[1] > _MOST_ENTRIES


def abbreviated(matrix: Any, scope: Scope | None = None) -> str:
    """The corners of a large matrix, as NumPy prints them."""

    def shown(count: int) -> list[int | None]:
        if count <= 2 * _AT_EDGES:
            return list(range(count))
        return [*range(_AT_EDGES), None, *range(count - _AT_EDGES, count)]

    def cell(i: int, j: int | None) -> str:
        if j is None:
            return "..."
        return text(to_float(matrix[i, j]) if isinstance(matrix, np.ndarray) else matrix[i, j], scope)

    rows, columns = map(shown, matrix.shape)
    return _listed(["..." if i is None else _listed([cell(i, j) for j in columns]) for i in rows])


def condition_text(condition: sp.Basic) -> str:
    """Empty for a formula that always holds."""
    return ", ".join(text(clause) for clause in shapes.clauses(condition))


def size_text(factors: Factors) -> str:
    """A size with its tensor factors, such as d^2 or m*n."""
    return _Printer(Scope()).size(factors)


def _listed(parts: Sequence[str]) -> str:
    return f"[{', '.join(parts)}]"


class _Printer(StrPrinter):
    printmethod = None  # SymPy's classes do not print themselves here.

    def __init__(self, scope: Scope) -> None:
        super().__init__({"full_prec": False})
        self.scope = scope
        self._counting = False  # Whether this is a size or an index.

    # Words

    def _call(self, function: str, *arguments: str) -> str:
        """Functions ignore case, so there is a spelling left when a user's name takes one."""
        spellings = (function, function.capitalize(), function.upper())
        word = next((word for word in spellings if word not in self.scope.given), function)
        return f"{word}({', '.join(arguments)})"

    def _count(self, value: sp.Expr) -> str:
        counting, self._counting = self._counting, True
        printed = self._print(value)
        self._counting = counting
        return printed

    def size(self, factors: Factors) -> str:
        parts = []
        for size, run in groupby(factors):
            count = len(list(run))
            plain = size.is_Atom or len(factors) == 1
            part = self._count(size) if plain else f"({self._count(size)})"
            parts.append(part if count == 1 else f"{part}^{count}")
        return "*".join(parts) or "1"

    def _print_Symbol(self, value: sp.Symbol) -> str:
        if value.name == "i" and value.is_integer and not self._counting:  # A bare i is the imaginary unit.
            return self._call("tr", self._call("eye", "i"))
        return value.name

    def _print_ImaginaryUnit(self, value: sp.Expr) -> str:
        return self._call("sqrt", "-1") if "i" in self.scope.given else "i"

    def _print_Pi(self, value: sp.Expr) -> str:
        return self._call("im", self._call("log", "-1")) if "pi" in self.scope.given else "pi"

    def _print_Exp1(self, value: sp.Expr) -> str:
        return self._call("exp", "1")

    # Sums, products and powers

    def _print_Add(self, value: sp.Expr, order: Any = None) -> str:
        fractions = [shapes.as_fraction(term) for term in shapes.grouped(value)]
        joined = "".join((" - " if f.negative else " + ") + self._term(f) for f in fractions)
        return ("-" if fractions[0].negative else "") + joined[3:]

    _print_Mul = _print_MatMul = _print_MatAdd = _print_Add

    def _term(self, fraction: shapes.Fraction) -> str:
        _, above, below, matrices = fraction
        if not below:
            return self._factors([*above, *matrices]) or "1"
        divisor = self._factors(below) if len(below) == 1 else f"({self._factors(below)})"
        if shapes.is_over_rank(fraction):
            return f"{self._factors(matrices)}/{divisor}"
        quotient = f"{self._factors(above) or 1}/{divisor}"
        return f"{quotient} · {self._factors(matrices)}" if matrices else quotient

    def _factors(self, factors: Sequence[Any]) -> str:
        loose = sp.Add | sp.Mul | op.TensorProduct
        printed = ""
        for factor in factors:
            piece = f"({self._print(factor)})" if isinstance(factor, loose) else self._print(factor)
            last_word = printed.rpartition(" ")[2]
            # A name before a bracket could be taken for a function.
            called = (piece[0] in "([" and last_word in ("E", "delta")) or piece[0].isdigit()
            printed += (" · " if called else " ") + piece if printed else piece
        return printed

    def _base(self, value: sp.Expr) -> str:
        """Something that is to carry an exponent, a dagger or an index."""
        printed = self._print(value)
        loose = sp.Add | sp.Mul | sp.Pow | sp.MatPow | op.TensorProduct | op.SquaredNorm | sp.ZeroMatrix
        compound = isinstance(value, op.Wiring) and ") " in printed
        signed = value.is_Number and not (value.is_Integer and value >= 0)
        return f"({printed})" if isinstance(value, loose) or compound or signed or printed == "E" else printed

    def _print_Pow(self, value: sp.Expr, rational: bool = False) -> str:
        if value.exp.is_Rational and value.exp < 0 and not value.is_Matrix:
            return self._print_Add(value)
        if value.exp == sp.S.Half:
            if isinstance(value.base, op.SquaredNorm):
                return self._call("norm", self._print(value.base.args[0]))
            return self._call("sqrt", self._print(value.base))
        if isinstance(value.base, op.SquaredNorm) and (2 * value.exp).is_Integer:
            return f"{self._call('norm', self._print(value.base.args[0]))}^{2 * value.exp}"
        exponent = self._print(value.exp)
        plain = value.exp.is_Symbol or (value.exp.is_Integer and value.exp > 0)
        marks = exponent in ("T", "H", "dagger")  # After ^ these are the transpose and the adjoint.
        return f"{self._base(value.base)}^{exponent if plain and not marks else f'({exponent})'}"

    _print_MatPow = _print_Pow

    # Functions of scalars

    def _print_Function(self, value: sp.Expr) -> str:
        name = type(value).__name__
        return self._call(_FUNCTIONS.get(name, name), *map(self._print, value.args))

    _print_Min = _print_Max = _print_Function

    def _print_Abs(self, value: sp.Abs) -> str:
        inner = self._print(value.args[0])
        return self._call("abs", inner) if "|" in inner else f"|{inner}|"  # Bars do not nest.

    def _print_KroneckerDelta(self, value: sp.KroneckerDelta) -> str:
        indices = ",".join(map(self._count, value.args))
        return self._call("kronecker", indices) if "delta" in self.scope.given else f"δ({indices})"

    # Functions of matrices

    def _print_MatrixSymbol(self, value: sp.MatrixSymbol) -> str:
        return value.name

    def _print_MatrixBase(self, value: sp.MatrixBase) -> str:
        if is_abbreviated(value):
            return abbreviated(value, self.scope)
        rows = value.tolist()
        forms = shortened_entries({entry for row in rows for entry in row})
        cells = {entry: self._print(form) for entry, form in forms.items()}
        return _listed([_listed([cells[entry] for entry in row]) for row in rows])

    def _print_MatrixElement(self, value: Any) -> str:
        matrix = value.parent
        vector = self.scope.columns(matrix) == () and self.scope.rows(matrix) != ()
        indices = [value.i + 1] if vector else [value.i + 1, value.j + 1]
        return f"{self._base(matrix)}[{','.join(map(self._count, indices))}]"

    def _print_Block(self, block: shapes.Block) -> str:
        matrix, rows, columns = block
        ranges = [self._range(rows), self._range(columns)]
        vector = self.scope.columns(matrix) == () and columns is None
        return f"{self._base(matrix)}[{ranges[0] if vector else ', '.join(ranges)}]"

    def _range(self, selection: op.Selection | None) -> str:
        if selection is None:
            return ":"
        _, start, count = selection.args
        return self._count(start) if count == 1 else f"{self._count(start)}:{self._count(start + count - 1)}"

    def _print_Transpose(self, value: sp.Transpose) -> str:
        if isinstance(value.arg, op.Selection) and not self._is_ket(value.arg):
            return f"{self._print(sp.Identity(value.cols))}[{self._range(value.arg)}, :]"
        return self._base(value.arg) + ("'" if isinstance(value.arg, op.Selection) else ".T")

    def _print_Adjoint(self, value: sp.Adjoint) -> str:
        if isinstance(value.arg, sp.Transpose):
            return self._call("conj", self._print(value.arg.arg))
        return f"{self._base(value.arg)}'"

    def _print_Inverse(self, value: sp.Inverse) -> str:
        return self._call("inv", self._print(value.arg))

    def _print_Determinant(self, value: sp.Determinant) -> str:
        return self._call("det", self._print(value.arg))

    def _print_Trace(self, value: sp.Trace) -> str:
        if shapes.is_inner_product(value.arg) and self.scope.rows(value.arg) == ():
            return f"({self._print(value.arg)})"
        return self._call("tr", self._print(value.arg))

    def _print_NormalizedTrace(self, value: op.NormalizedTrace) -> str:
        return self._call("ntr", self._print(value.args[0]))

    def _print_SquaredNorm(self, value: op.SquaredNorm) -> str:
        return f"{self._call('norm', self._print(value.args[0]))}^2"

    def _split(self, matrix: sp.MatrixExpr, rows: Factors, columns: Factors) -> str:
        """A matrix, between identities that name its tensor factors if it would not be read with them."""
        parts = [self._factors([matrix])]
        if len(rows) > 1 and self.scope.rows(matrix) != rows:
            parts.insert(0, self._call("eye", self.size(rows)))
        if len(columns) > 1 and self.scope.columns(matrix) != columns:
            parts.append(self._call("eye", self.size(columns)))
        return " ".join(parts) if len(parts) > 1 else self._print(matrix)

    def _print_PartialTrace(self, value: op.PartialTrace) -> str:
        matrix, sizes, traced = value.args
        return self._call("ptr", self._split(matrix, tuple(sizes), tuple(sizes)), *map(str, traced))

    def _print_TensorProduct(self, value: op.TensorProduct) -> str:
        loose = sp.Add | sp.Mul
        return " ⊗ ".join(
            f"({self._print(m)})" if isinstance(m, loose) else self._print(m) for m in value.args
        )

    # Named operators

    def _print_Identity(self, value: sp.Identity) -> str:
        return self._call("eye", self._count(value.rows))

    def _print_ZeroMatrix(self, value: sp.ZeroMatrix) -> str:
        """A bare 0 would be read as a scalar."""
        if value.rows == value.cols:
            return f"0 · {self._print(sp.Identity(value.rows))}"
        column, row = op.Selection(value.rows, 1, 1), sp.Transpose(op.Selection(value.cols, 1, 1))
        return f"0 · {self._factors([part for part in (column, row) if part.shape != (1, 1)])}"

    def _is_ket(self, value: op.Selection) -> bool:
        """Whether `ket` will do, whose size is d unless its place says otherwise."""
        return value.cols == 1 and value.rows.is_Symbol and value.rows.name == "d"

    def _print_Selection(self, value: op.Selection) -> str:
        if self._is_ket(value):
            return self._call("ket", self._range(value))
        return f"{self._print(sp.Identity(value.rows))}[:, {self._range(value)}]"

    def _print_SymplecticForm(self, value: op.SymplecticForm) -> str:
        return self._call("jform", self._count(value.rows))

    def _print_SymmetricProjector(self, value: op.SymmetricProjector) -> str:
        size, count = value.args
        return self._call("psym", self.size((size,) * count))

    def _print_Wiring(self, value: op.Wiring) -> str:
        """Caps take factors away, a permutation reorders the rest, and cups add factors."""
        cups, caps, through, _, _ = wirings.links_of(value)
        rows, columns = tuple(value.args[0]), tuple(value.args[1])
        passing = tuple(columns[column - 1] for column in through)
        parts = [self._pairs("cup", rows, cups)] if cups else []
        if cycles := wirings.cycles(wirings.reordering(through)):
            exchange = len(passing) == 2 and passing[0] == passing[1] and passing[0].is_Atom
            arguments = [self.size(passing[:1])] if exchange else [self.size(passing), cycles]
            parts.append(self._call("swap" if exchange else "perm", *arguments))
        if caps:
            parts.append(self._pairs("cap", columns, caps))
        return " ".join(parts) or self._call("eye", self.size(rows))

    def _pairs(self, function: str, sizes: Factors, pairs: list[tuple[int, int]]) -> str:
        if len(sizes) == 2:
            return self._call(function, self.size(sizes[:1]))
        return self._call(function, self.size(sizes), "".join(f"({a} {b})" for a, b in pairs))

    def _print_Contraction(self, value: op.Contraction | op.MatrixContraction) -> str:
        """A sum over basis vectors, with one index for each tensor factor."""
        network = value.network()
        names = shapes.index_names(network, self.scope.names)

        def listed(indices: Sequence[int]) -> str:
            return ",".join(names[k] for k in indices)

        others = []
        for matrix, rows, columns in network.factors:
            if isinstance(matrix, sp.Identity) and len(rows) == len(columns) == 1:  # One name serves both.
                kept, dropped = sorted(names[k] for k in (*rows, *columns))
                names = [kept if name == dropped else name for name in names]
            else:
                others.append((matrix, rows, columns))
        factors = []
        for matrix, rows, columns in others:
            sides = [tuple(network.sizes[k] for k in side) for side in (rows, columns)]
            inner = self._split(matrix, *sides)
            if rows and columns:
                factors.append(f"<{listed(rows)}|{inner}|{listed(columns)}>")
            else:
                factors.append(f"(<{listed(rows)}| {inner})" if rows else f"({inner} |{listed(columns)}>)")
        ket = f"|{listed(network.rows)}>" if network.rows else ""
        bra = f"<{listed(network.columns)}|" if network.columns else ""
        return self._call("sum", *dict.fromkeys(names), " ".join([*factors, ket + bra]).strip())

    _print_MatrixContraction = _print_Contraction

    # Conditions and series

    def _print_Relational(self, value: sp.Rel) -> str:
        if isinstance(value, sp.Eq) and isinstance(value.lhs, sp.Mod):
            size, divisor = map(self._count, value.lhs.args)
            if value.lhs.args[0] == 2 ** value.lhs.args[1]:
                return f"{divisor} a power of 2"
            return f"{size} even" if divisor == "2" else f"{size} divisible by {divisor}"
        sign = {">=": "≥", "<=": "≤", "!=": "≠", "==": "="}.get(value.rel_op, value.rel_op)
        return f"{self._count(value.lhs)} {sign} {self._count(value.rhs)}"

    def _print_Order(self, value: sp.Order) -> str:
        return f"O({self._print(value.expr)})"

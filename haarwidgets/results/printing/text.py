"""Formulas as plain text, spelled as in the expression language where it has a spelling."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from haarwidgets.algebra import operators as op
from haarwidgets.results.printing import shapes, wirings


def text(value: Any) -> str:
    return _Printer({"full_prec": False}).doprint(value)


def condition_text(condition: sp.Basic) -> str:
    """Empty for a formula that always holds."""
    return ", ".join(map(text, shapes.clauses(condition)))


class _Printer(StrPrinter):
    def _print_Add(self, value: sp.Expr, order: Any = None) -> str:
        fractions = [shapes.as_fraction(term) for term in shapes.grouped(value)]
        joined = "".join((" - " if f.negative else " + ") + self._term(f) for f in fractions)
        return "-" * joined.startswith(" -") + joined[3:]

    _print_Mul = _print_MatMul = _print_MatAdd = _print_Add

    def _term(self, fraction: shapes.Fraction) -> str:
        _, above, below, matrices = fraction
        if not below:
            return self._factors(above + matrices) or "1"
        divisor = self._factors(below) if len(below) == 1 else f"({self._factors(below)})"
        return f"{self._factors(above) or 1}/{divisor}" + (
            f" · {self._factors(matrices)}" if matrices else ""
        )

    def _factors(self, factors: Sequence[sp.Expr]) -> str:
        loose = sp.Add | op.TensorProduct | op.Contraction
        return " ".join(f"({self._print(f)})" if isinstance(f, loose) else self._print(f) for f in factors)

    def _base(self, value: sp.Expr) -> str:
        loose = sp.Add | sp.Mul | sp.Pow | sp.MatPow | op.TensorProduct | op.Contraction | op.SquaredNorm
        bracketed = isinstance(value, loose) or (value.is_Number and not (value.is_Integer and value >= 0))
        return f"({self._print(value)})" if bracketed else self._print(value)

    def _print_Pow(self, value: sp.Expr, rational: bool = False) -> str:
        if value.exp.is_Rational and value.exp < 0 and not value.is_Matrix:
            return self._print_Add(value)
        if value.exp == sp.S.Half:
            return f"sqrt({self._print(value.base)})"
        if isinstance(value.base, op.SquaredNorm) and value.exp.is_Integer:
            return f"norm({self._print(value.base.args[0])})^{2 * value.exp}"
        return f"{self._base(value.base)}^{self._base(value.exp)}"

    _print_MatPow = _print_Inverse = _print_Pow

    def _print_ImaginaryUnit(self, value: sp.Expr) -> str:
        return "i"

    def _print_Exp1(self, value: sp.Expr) -> str:
        return "exp(1)"

    def _print_MatrixBase(self, value: sp.MatrixBase) -> str:
        rows = value.tolist()
        cells = {entry: self._print(entry) for entry in {entry for row in rows for entry in row}}
        return "[" + ", ".join("[" + ", ".join(cells[entry] for entry in row) + "]" for row in rows) + "]"

    def _print_MatrixElement(self, value: Any) -> str:
        indices = [value.i + 1] + [value.j + 1] * (value.parent.cols != 1 or value.parent.rows == 1)
        return f"{self._base(value.parent)}[{','.join(map(self._print, indices))}]"

    def _print_KroneckerDelta(self, value: sp.KroneckerDelta) -> str:
        return f"δ({','.join(map(self._print, value.args))})"

    def _print_Identity(self, value: sp.Identity) -> str:
        return f"eye({self._print(value.rows)})"

    def _print_Transpose(self, value: sp.Transpose) -> str:
        return f"{self._base(value.arg)}.T"

    def _print_Adjoint(self, value: sp.Adjoint) -> str:
        conjugate = isinstance(value.arg, sp.Transpose)
        return f"conj({self._print(value.arg.arg)})" if conjugate else f"{self._base(value.arg)}'"

    def _print_Trace(self, value: sp.Trace) -> str:
        return f"tr({self._print(value.arg)})"

    def _print_conjugate(self, value: sp.Expr) -> str:
        return f"conj({self._print(value.args[0])})"

    def _print_Abs(self, value: sp.Expr) -> str:
        return f"|{self._print(value.args[0])}|"

    def _print_SquaredNorm(self, value: op.SquaredNorm) -> str:
        return f"norm({self._print(value.args[0])})^2"

    def _print_PartialTrace(self, value: op.PartialTrace) -> str:
        result = self._print(value.args[0])
        for factor in reversed(value.args[2]):
            result = f"ptr({result}, {factor})"
        return result

    def _print_TensorProduct(self, value: op.TensorProduct) -> str:
        return " ⊗ ".join(map(self._print, value.args))

    def _print_Wiring(self, value: op.Wiring) -> str:
        name = wirings.name_text(value)
        return (
            f"swap({', '.join(dict.fromkeys(map(self._print, value.args[1])))})" if name == "swap" else name
        )

    def _print_Selection(self, value: op.Selection) -> str:
        size, start, count = value.args
        block = f"eye({self._print(size)})[:, {self._print(start)}:{self._print(start + count - 1)}]"
        return f"ket({self._print(start)})" if count == 1 else block

    def _print_SymplecticForm(self, value: op.SymplecticForm) -> str:
        return f"J({self._print(value.rows)})"

    def _print_Contraction(self, value: op.Contraction | op.MatrixContraction) -> str:
        network = value.network()
        names = shapes.index_names(network, map(str, value.free_symbols))

        def listed(*sides: Sequence[int]) -> str:
            return ", ".join(" ".join(names[k] for k in side) for side in sides if side)

        entries = [
            f"{'δ' if isinstance(matrix, sp.Identity) else self._base(matrix)}[{listed(rows, columns)}]"
            for matrix, rows, columns in network.factors
        ]
        summed = [k for k in range(len(names)) if k not in (*network.rows, *network.columns)]
        body = f"Σ[{listed(summed)}] " * bool(summed) + " ".join(entries)
        return f"matrix({listed(network.rows, network.columns)} → {body})" if value.is_Matrix else body

    _print_MatrixContraction = _print_Contraction

    def _print_Relational(self, value: sp.Rel) -> str:
        if isinstance(value, sp.Eq) and isinstance(value.lhs, sp.Mod):
            size, divisor = map(self._print, value.lhs.args)
            return f"{size} even" if divisor == "2" else f"{size} divisible by {divisor}"
        sign = {">=": "≥", "<=": "≤", "!=": "≠", "==": "="}.get(value.rel_op, value.rel_op)
        return f"{self._print(value.lhs)} {sign} {self._print(value.rhs)}"

    def _print_Order(self, value: sp.Order) -> str:
        return f"O({self._print(value.expr)})"

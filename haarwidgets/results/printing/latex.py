"""Formulas in LaTeX as a textbook prints them. They need amsmath and amssymb; entries count from 1."""

import re
from collections.abc import Sequence
from typing import Any

import sympy as sp
from mpmath.libmp import prec_to_dps
from sympy.printing.latex import LatexPrinter

from haarwidgets.algebra import operators as op
from haarwidgets.results.printing import shapes, wirings
from haarwidgets.syntax.typeset import brackets, matrix_latex
from haarwidgets.syntax.words import name_latex

LINE = 70
"""About how many characters of mathematics make a piece too wide to stay whole."""

_STRIPPED = re.compile(r"\\(?:left|right|operatorname|math[a-z]+|[,;! ])|[{}_^ ]")


def width(tex: str) -> int:
    """Roughly how many characters wide `tex` is."""
    return len(re.sub(r"\\[A-Za-z]+", "x", _STRIPPED.sub("", tex)))


def latex(value: Any) -> str:
    return _Printer().doprint(sp.S(value, strict=True))


def latex_terms(value: Any) -> list[str]:
    """`value` in pieces between which a line may break. Each is balanced LaTeX on its own."""
    return _Printer().pieces(sp.S(value, strict=True))


def condition_latex(condition: sp.Basic) -> str:
    """Empty for a formula that always holds."""
    return r",\ ".join(map(latex, shapes.clauses(condition)))


def operator_key(value: sp.Expr) -> list[str]:
    """One line for each named operator in `value`, which says what it does."""
    lines = sorted({wirings.action_latex(wiring) for wiring in value.atoms(op.Wiring)})
    if any(selection.cols != 1 for selection in value.atoms(op.Selection)):
        lines.append(r"S_{a:b} = \text{columns } a \text{ to } b \text{ of the identity}")
    if value.has(op.SymplecticForm):
        lines.append(r"\mathsf{J} = \begin{pmatrix}0 & I \\ -I & 0\end{pmatrix}")
    return lines


class _Printer(LatexPrinter):
    def __init__(self) -> None:
        super().__init__()
        self._sums: dict[sp.Expr, str] = {}  # Each is printed to measure it, and denominators recur.

    def pieces(self, value: sp.Expr) -> list[str]:
        if isinstance(value, sp.MatrixBase):
            return [self._print(value)]
        pieces: list[str] = []
        for term in shapes.grouped(value):
            fraction = shapes.as_fraction(term)
            first, *rest = self._spread(fraction)
            pieces += [("- " if fraction.negative else "+ " if pieces else "") + first, *rest]
        return pieces

    def _spread(self, fraction: shapes.Fraction) -> list[str]:
        """A term without its sign. A long sum above the line comes down beside it, so that it can wrap."""
        long = [f for f in fraction.above if f.is_Add and width(self._print(f)) > LINE]
        if not long:
            return [self._term(fraction)]
        short = fraction._replace(above=[f for f in fraction.above if f not in long], matrices=[])
        pieces = [self._term(short)] if short.above or short.below else []
        for factor in long:
            inner = self.pieces(factor)
            pieces += [r"\Bigl(" + inner[0], *inner[1:-1], inner[-1] + r"\Bigr)"]
        return pieces + [self._factors(fraction.matrices)] * bool(fraction.matrices)

    def _term(self, fraction: shapes.Fraction) -> str:
        _, above, below, matrices = fraction
        if below:
            lines = [
                self._print(part[0]) if len(part) == 1 else self._factors(part) or "1"
                for part in (above, below)
            ]
            return rf"\frac{{{lines[0]}}}{{{lines[1]}}}" + (
                r"\," + self._factors(matrices) if matrices else ""
            )
        if len(above + matrices) == 1 and not (above and above[0].is_Add):
            return self._print((above + matrices)[0])
        return self._factors(above + matrices) or "1"

    def _factors(self, factors: Sequence[sp.Expr]) -> str:
        text = ""
        for factor in factors:
            loose = isinstance(factor, sp.Add | op.TensorProduct | op.Contraction)
            piece = brackets(self._print(factor)) if loose else self._print(factor)
            gap = (
                r" \cdot "
                if piece[0].isdigit()
                else ""
                if piece[0] == "(" and not factor.is_Matrix
                else r"\,"
            )
            text += gap * bool(text) + piece
        return text

    def _print_Add(self, value: sp.Expr, order: Any = None) -> str:
        if value not in self._sums:
            fractions = map(shapes.as_fraction, shapes.grouped(value))
            terms = "".join((" - " if f.negative else " + ") + self._term(f) for f in fractions)
            self._sums[value] = terms.removeprefix(" + ").strip()
        return self._sums[value]

    _print_Mul = _print_MatMul = _print_MatAdd = _print_Add

    def _print_Pow(self, value: sp.Expr) -> str:
        if value.exp.is_Rational and value.exp < 0 and not value.is_Matrix:
            return self._print_Add(value)
        if value.exp == sp.S.Half:
            return rf"\sqrt{{{self._print(value.base)}}}"
        if isinstance(value.base, op.SquaredNorm) and value.exp.is_Rational:
            return self._print_SquaredNorm(value.base, 2 * value.exp)
        return f"{self._base(value.base)}^{{{self._print(value.exp)}}}"

    _print_MatPow = _print_Inverse = _print_Pow

    def _base(self, value: sp.Expr) -> str:
        """Something that is to carry a superscript or an index."""
        if isinstance(value, sp.Trace) and isinstance(value.arg, sp.MatrixSymbol):
            return rf"(\operatorname{{tr}} {self._print(value.arg)})"
        text = self._print(value)
        simple = (
            sp.Symbol
            | sp.MatrixSymbol
            | sp.MatrixBase
            | sp.Abs
            | sp.conjugate
            | op.Selection
            | op.SymplecticForm
        )
        bare = isinstance(value, simple) or (value.is_Integer and value > 0) or text.startswith(r"\mathsf")
        return (
            text
            if bare or isinstance(value, sp.matrices.expressions.matexpr.MatrixElement)
            else brackets(text)
        )

    def _print_Symbol(self, value: sp.Symbol, style: str = "plain") -> str:
        plain = re.fullmatch(r"[A-Za-z]+[0-9]*(_[A-Za-z0-9_]+)?", value.name)
        return name_latex(value.name) if plain else super()._print_Symbol(value)

    _print_MatrixSymbol = _print_Symbol

    def _print_Float(self, value: sp.Float) -> str:
        return super()._print_Float(sp.Float(value, min(10, prec_to_dps(value._prec))))

    def _print_MatrixBase(self, value: sp.MatrixBase) -> str:
        entries = value.tolist()
        factor = (
            shapes.common_factor(entry for row in entries for entry in row) if len(value) > 1 else sp.S.One
        )
        cells = {entry: self._print(divided(entry, factor)) for entry in {e for row in entries for e in row}}
        matrix = matrix_latex([[cells[entry] for entry in row] for row in entries])
        return matrix if factor == 1 else ("-" if factor == -1 else self._factors([factor])) + matrix

    def _print_MatrixElement(self, value: Any) -> str:
        indices = [value.i + 1] * (value.parent.rows != 1) + [value.j + 1] * (value.parent.cols != 1)
        base = self._base(value.parent)
        base = (
            f"({base})" if "_" in base and isinstance(value.parent, sp.MatrixSymbol | op.Selection) else base
        )
        return f"{base}_{{{self._subscript(indices or [sp.S.One] * 2)}}}"

    def _subscript(self, indices: Sequence[sp.Expr]) -> str:
        texts = [self._print(index) for index in indices]
        return ("" if all(len(text) == 1 for text in texts) else ",").join(texts)

    def _print_KroneckerDelta(self, value: sp.KroneckerDelta, exp: Any = None) -> str:
        return rf"\delta_{{{self._subscript(value.args)}}}"

    def _print_Identity(self, value: sp.Identity) -> str:
        return f"I_{{{self._print(value.rows)}}}"

    def _print_ZeroMatrix(self, value: sp.ZeroMatrix) -> str:
        return "0"

    def _print_Transpose(self, value: sp.Transpose) -> str:
        return self._base(value.arg) + r"^{\mathsf{T}}"

    def _print_Adjoint(self, value: sp.Adjoint) -> str:
        if isinstance(value.arg, sp.Transpose):
            return rf"\overline{{{self._print(value.arg.arg)}}}"
        return self._base(value.arg) + r"^{\dagger}"

    def _print_Trace(self, value: sp.Trace) -> str:
        inner = self._print(value.arg)
        return brackets(inner) if _through_vectors(value.arg) else r"\operatorname{tr}" + brackets(inner)

    def _print_Abs(self, value: sp.Abs, exp: Any = None) -> str:
        inner = value.args[0]
        plain = isinstance(inner, sp.Trace) and isinstance(inner.arg, sp.MatrixSymbol)
        text = rf"\operatorname{{tr}} {self._print(inner.arg)}" if plain else self._print(inner)
        return _between(text, "|", "vert")

    def _print_SquaredNorm(self, value: op.SquaredNorm, power: Any = 2) -> str:
        raised = f"^{{{self._print(power)}}}" * (power != 1)
        return _between(self._print(value.args[0]), r"\|", "Vert") + rf"_{{\mathrm{{HS}}}}{raised}"

    def _print_PartialTrace(self, value: op.PartialTrace) -> str:
        return rf"\operatorname{{tr}}_{{{','.join(map(str, value.args[2]))}}}" + brackets(
            self._print(value.args[0])
        )

    def _print_TensorProduct(self, value: op.TensorProduct) -> str:
        parts = [(self._print(part), isinstance(part, sp.MatMul)) for part in value.args]
        return r" \otimes ".join(brackets(text) if loose else text for text, loose in parts)

    def _print_Wiring(self, value: op.Wiring) -> str:
        return wirings.name_latex(value)

    def _print_Selection(self, value: op.Selection) -> str:
        _, start, count = value.args
        return (
            f"e_{{{self._print(start)}}}"
            if count == 1
            else f"S_{{{self._print(start)}:{self._print(start + count - 1)}}}"
        )

    def _print_SymplecticForm(self, value: op.SymplecticForm) -> str:
        return r"\mathsf{J}"

    def _print_Contraction(self, value: op.Contraction | op.MatrixContraction) -> str:
        network = value.network()
        names = [name_latex(name) for name in shapes.index_names(network, map(str, value.free_symbols))]

        def listed(*sides: Sequence[int]) -> str:
            return ",".join(" ".join(names[k] for k in side) for side in sides if side)

        factors = []
        for matrix, rows, columns in network.factors:
            base = r"\delta" if isinstance(matrix, sp.Identity) else self._base(matrix)
            factors.append(
                f"{f'({base})' if '_' in base and base[-1] != ')' else base}_{{{listed(rows, columns)}}}"
            )
        summed = [k for k in range(len(names)) if k not in (*network.rows, *network.columns)]
        text = rf"\sum_{{{listed(summed)}}} " * bool(summed) + r"\,".join(factors)
        return (
            rf"\left[{text}\right]_{{{listed(network.rows, network.columns)}}}" if value.is_Matrix else text
        )

    _print_MatrixContraction = _print_Contraction

    def _print_Relational(self, value: sp.Rel) -> str:
        if isinstance(value, sp.Eq) and isinstance(value.lhs, sp.Mod):
            size, divisor = map(self._print, value.lhs.args)
            return rf"{size} \text{{ even}}" if divisor == "2" else rf"{divisor} \mid {size}"
        return super()._print_Relational(value)

    def _print_Order(self, value: sp.Order) -> str:
        return "O" + brackets(self._print(value.expr))


def divided(entry: sp.Expr, factor: sp.Expr) -> sp.Expr:
    """An entry of a matrix after its common factor is pulled out."""
    return sp.S.One if entry == factor else entry / factor


def _between(tex: str, bar: str, name: str) -> str:
    """Bars that stretch are slow to typeset, so they are kept for what is tall."""
    tall = re.search(r"\\(frac|left|begin|sum|sqrt|overline)|\^", tex)
    return rf"\left{bar}{tex}\right{bar}" if tall else rf"\l{name} {tex}\r{name}"


def _through_vectors(matrix: sp.MatrixExpr) -> bool:
    return isinstance(matrix, sp.MatMul) and matrix.shape == (1, 1) and matrix.args[0].shape != (1, 1)


def _own_latex(value: sp.Expr, printer: LatexPrinter, **_: Any) -> str:
    """Lets SymPy's own printer, which notebooks use for a bare `.value`, print our classes too."""
    if isinstance(printer, _Printer):
        return getattr(printer, f"_print_{type(value).__name__}")(value)
    return (
        brackets(latex(value))
        if isinstance(value, op.TensorProduct | op.Contraction)
        else f"{{{latex(value)}}}"
    )


for _kind in (op.Operator, op.Contraction, op.SquaredNorm, op.Selection, op.SymplecticForm):
    _kind._latex = _own_latex

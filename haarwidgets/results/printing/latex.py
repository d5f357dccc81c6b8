"""Formulas in LaTeX as a textbook prints them. They need amsmath and amssymb; entries count from 1."""

import re
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement
from sympy.printing.latex import LatexPrinter

from haarwidgets.algebra import operators as op
from haarwidgets.algebra.sympy_internals import set_latex_hook, significant_digits
from haarwidgets.results.printing import shapes
from haarwidgets.results.printing.scope import Scope
from haarwidgets.results.printing.shorten import shortened, shortened_entries
from haarwidgets.results.printing.symbols import Symbols
from haarwidgets.syntax.typeset import brackets, matrix_latex
from haarwidgets.syntax.words import name_latex

LINE = 70
"""About how many characters of mathematics make a piece too wide to stay whole."""

_STRIPPED = re.compile(r"\\(?:left|right|operatorname|math[a-z]+|[,;! ])|[{}_^ ]")


def width(tex: str) -> int:
    """Roughly how many characters wide `tex` is."""
    return len(re.sub(r"\\[A-Za-z]+", "x", _STRIPPED.sub("", tex)))


def latex(value: Any, scope: Scope | None = None, shorten: bool = True) -> str:
    """`value` in LaTeX. Without `shorten` its terms stay as they are, as those of a series should."""
    value = sp.S(value, strict=True)
    printer = _Printer(value, scope)
    return printer.doprint(shortened(value, printer.scope.expanded_in) if shorten else value)


def latex_terms(value: Any, scope: Scope | None = None, shorten: bool = True) -> list[str]:
    """`latex` in pieces between which a line may break. Each is balanced LaTeX on its own."""
    value = sp.S(value, strict=True)
    printer = _Printer(value, scope)
    return printer.pieces(shortened(value, printer.scope.expanded_in) if shorten else value)


def condition_latex(condition: sp.Basic) -> str:
    """Empty for a formula that always holds."""
    return r",\ ".join(latex(clause) for clause in shapes.clauses(condition))


def operator_key(value: sp.Expr, scope: Scope | None = None) -> list[str]:
    """One line for each named operator in the printed `value`, which says what it does."""
    if isinstance(value, sp.MatrixBase):
        return []
    return Symbols((scope or Scope()).around(value)).key(shortened(value))


class _Printer(LatexPrinter):
    printmethod = None  # SymPy's classes do not print themselves here.

    def __init__(self, value: sp.Basic, scope: Scope | None) -> None:
        super().__init__()
        self.scope = (scope or Scope()).around(value)
        self.symbols = Symbols(self.scope)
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
        """A term without its sign. Long sums come down from above the line, so that they can wrap."""
        _, above, below, matrices = fraction
        long = [f for f in [*above, *matrices] if isinstance(f, sp.Add) and width(self._print(f)) > LINE]
        if not long and sum(width(self._print(f)) for f in above) > LINE:
            long = [f for f in above if f.is_Add and not f.is_polynomial()]
        if not long:
            return [self._term(fraction)]
        short = fraction._replace(above=[f for f in above if f not in long], matrices=[])
        pieces = [self._term(short)] if short.above or below else []
        for factor in long:
            if width(self._print(factor)) > LINE:
                first, *inner, last = self.pieces(factor)
                pieces += [r"\Bigl(" + first, *inner, last + r"\Bigr)"]
            else:
                pieces.append(self._factors([factor]))
        rest = [matrix for matrix in matrices if matrix not in long]
        return [*pieces, self._factors(rest)] if rest else pieces

    def _term(self, fraction: shapes.Fraction) -> str:
        _, above, below, matrices = fraction
        if not below:
            return self._factors([*above, *matrices]) if len(above + matrices) != 1 else self._alone(fraction)
        if shapes.is_over_rank(fraction):
            return rf"\frac{{{self._factors(matrices)}}}{{{self._factors(below)}}}"
        tall = [f for f in above if f.is_Add and r"\frac" in self._print(f)]  # No fraction over a fraction.
        top, bottom = (
            self._print(part[0]) if len(part) == 1 else self._factors(part)
            for part in ([f for f in above if f not in tall], below)
        )
        beside = r"\," + self._factors([*tall, *matrices]) if tall or matrices else ""
        return rf"\frac{{{top}}}{{{bottom}}}{beside}"

    def _alone(self, fraction: shapes.Fraction) -> str:
        (factor,) = fraction.above + fraction.matrices
        return self._factors([factor]) if isinstance(factor, sp.Add) else self._print(factor)

    def _factors(self, factors: Sequence[Any]) -> str:
        text = ""
        for factor in factors:
            loose = isinstance(factor, sp.Add | sp.Mul | op.TensorProduct | op.Contraction)
            piece = brackets(self._print(factor)) if loose else self._print(factor)
            if text and piece[0].isdigit():
                text += r" \cdot "
            elif text and (piece[0] != "(" or not isinstance(factor, sp.Expr) or factor.is_Matrix):
                text += r"\,"
            text += piece
        return text or "1"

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
        if isinstance(value.base, sp.cos | sp.sin) and value.exp.is_Integer:
            return self._print_cos(value.base, str(value.exp))
        return f"{self._base(value.base)}^{{{self._print(value.exp)}}}"

    _print_MatPow = _print_Inverse = _print_Pow

    def _base(self, value: sp.Expr) -> str:
        """Something that is to carry a superscript or an index."""
        if isinstance(value, sp.Trace) and isinstance(value.arg, sp.MatrixSymbol):
            return rf"(\operatorname{{tr}} {self._print(value.arg)})"
        if isinstance(value, op.NormalizedTrace) and isinstance(value.args[0], sp.MatrixSymbol):
            return rf"(\operatorname{{ntr}} {self._print(value.args[0])})"
        text = self._print(value)
        simple = sp.Symbol | sp.MatrixSymbol | sp.MatrixBase | sp.Abs | sp.conjugate | sp.binomial | sp.gamma
        named = sp.Identity | op.SymplecticForm | sp.NumberSymbol | MatrixElement
        bare = isinstance(value, simple | named) or (value.is_Integer and value > 0)
        bare |= isinstance(value, op.Selection) and value.cols == 1
        bare |= isinstance(value, op.Wiring) and "Omega" not in text
        return text if bare else brackets(text)

    def _indexed(self, matrix: sp.MatrixExpr, subscript: str) -> str:
        base = self._base(matrix)
        doubled = "_" in base and not base.endswith(")") and not isinstance(matrix, sp.MatrixBase)
        return f"{brackets(base) if doubled else base}_{{{subscript}}}"

    def _print_ImaginaryUnit(self, value: sp.Expr) -> str:
        return self.symbols["i"]

    def _print_Pi(self, value: sp.Expr) -> str:
        return self.symbols["pi"]

    def _print_Exp1(self, value: sp.Expr) -> str:
        return self.symbols["e"]

    def _print_ExpBase(self, value: sp.Expr, exp: Any = None) -> str:
        exponent = self._print(value.args[0])
        return r"\exp" + brackets(exponent) if r"\frac" in exponent else f"{self.symbols['e']}^{{{exponent}}}"

    def _print_cos(self, value: sp.Expr, exponent: str = "") -> str:
        """cos θ, cos² θ and cos(2θ)."""
        angle = self._print(value.args[0])
        raised = f"^{{{exponent}}}" if exponent else ""
        return rf"\{type(value).__name__}{raised}" + (
            f" {angle}" if value.args[0].is_Symbol else brackets(angle)
        )

    _print_sin = _print_cos

    def _print_gamma(self, value: sp.Expr, exp: Any = None) -> str:
        return self.symbols["Gamma"] + brackets(self._print(value.args[0]))

    def _print_Min(self, value: sp.Expr, exp: Any = None) -> str:
        return "\\" + type(value).__name__.lower() + brackets(", ".join(map(self._print, value.args)))

    _print_Max = _print_Min

    def _print_Symbol(self, value: sp.Symbol, style: str = "plain") -> str:
        plain = re.fullmatch(r"[A-Za-z]+[0-9]*(_[A-Za-z0-9_]+)?", value.name)
        return name_latex(value.name) if plain else super()._print_Symbol(value)

    _print_MatrixSymbol = _print_Symbol

    def _print_Float(self, value: sp.Float) -> str:
        return super()._print_Float(sp.Float(value, min(10, significant_digits(value))))

    def _print_MatrixBase(self, value: sp.MatrixBase) -> str:
        entries = value.tolist()
        factor = (
            shapes.common_factor(entry for row in entries for entry in row) if len(value) > 1 else sp.S.One
        )
        rests = {entry: divided(entry, factor) for entry in {entry for row in entries for entry in row}}
        forms = shortened_entries(set(rests.values()))
        cells = {entry: self._print(forms[rest]) for entry, rest in rests.items()}
        matrix = matrix_latex([[cells[entry] for entry in row] for row in entries])
        return matrix if factor == 1 else ("-" if factor == -1 else self._lead(factor)) + matrix

    def _lead(self, factor: sp.Expr) -> str:
        form = shortened(factor)
        return brackets(self._print(form)) if len(shapes.grouped(form)) > 1 else self._print(form)

    def _print_MatrixElement(self, value: Any) -> str:
        sides = ((value.i, value.parent.rows), (value.j, value.parent.cols))
        indices = [index + 1 for index, size in sides if size != 1]
        return self._indexed(value.parent, self._subscript(indices or [sp.S.One] * 2))

    def _print_Block(self, block: shapes.Block) -> str:
        sides = [block.rows] if block.matrix.cols == 1 else [block.rows, block.columns]
        return self._indexed(block.matrix, r",\,".join(map(self._range, sides)))

    def _range(self, selection: op.Selection | None) -> str:
        if selection is None:
            return "{:}"
        _, start, count = selection.args
        return f"{self._print(start)}{{:}}{self._print(start + count - 1)}"

    def _subscript(self, indices: Sequence[sp.Expr]) -> str:
        texts = [self._print(index) for index in indices]
        return ("" if all(len(text) == 1 for text in texts) else ",").join(texts)

    def _print_KroneckerDelta(self, value: sp.KroneckerDelta, exp: Any = None) -> str:
        return f"{self.symbols['delta']}_{{{self._subscript(value.args)}}}"

    def _print_Identity(self, value: sp.Identity) -> str:
        return f"{self.symbols['I']}_{{{self._print(value.rows)}}}"

    def _print_ZeroMatrix(self, value: sp.ZeroMatrix) -> str:
        return "0"

    def _print_Transpose(self, value: sp.Transpose) -> str:
        if isinstance(value.arg, op.Selection) and value.rows != 1:
            return self._print(shapes.Block(sp.Identity(value.cols), value.arg, None))
        return self._base(value.arg) + r"^{\mathsf{T}}"

    def _print_Adjoint(self, value: sp.Adjoint) -> str:
        if isinstance(value.arg, sp.Transpose):
            return rf"\overline{{{self._print(value.arg.arg)}}}"
        return self._base(value.arg) + r"^{\dagger}"

    def _print_Trace(self, value: sp.Trace) -> str:
        inner = self._print(value.arg)
        return ("" if shapes.is_inner_product(value.arg) else r"\operatorname{tr}") + brackets(inner)

    def _print_NormalizedTrace(self, value: op.NormalizedTrace) -> str:
        return r"\operatorname{ntr}" + brackets(self._print(value.args[0]))

    def _print_Abs(self, value: sp.Abs, exp: Any = None) -> str:
        inner = value.args[0]
        plain = isinstance(inner, sp.Trace) and isinstance(inner.arg, sp.MatrixSymbol)
        text = rf"\operatorname{{tr}} {self._print(inner.arg)}" if plain else self._print(inner)
        return _between(text, "|", "vert")

    def _print_SquaredNorm(self, value: op.SquaredNorm, power: Any = 2) -> str:
        raised = "" if power == 1 else f"^{{{self._print(power)}}}"
        return _between(self._print(value.args[0]), r"\|", "Vert") + rf"_{{\mathrm{{HS}}}}{raised}"

    def _print_PartialTrace(self, value: op.PartialTrace) -> str:
        return rf"\operatorname{{tr}}_{{{','.join(map(str, value.args[2]))}}}" + brackets(
            self._print(value.args[0])
        )

    def _print_TensorProduct(self, value: op.TensorProduct) -> str:
        parts = [(self._print(part), isinstance(part, sp.MatMul)) for part in value.args]
        return r" \otimes ".join(brackets(text) if loose else text for text, loose in parts)

    def _print_Wiring(self, value: op.Wiring) -> str:
        return self.symbols.wiring(value)

    def _print_SymmetricProjector(self, value: op.SymmetricProjector) -> str:
        return self.symbols.projector()

    def _print_Selection(self, value: op.Selection) -> str:
        if value.cols == 1:
            return self.symbols.basis_vector(self._print(value.args[1]))
        return self._print(shapes.Block(sp.Identity(value.rows), None, value))

    def _print_SymplecticForm(self, value: op.SymplecticForm) -> str:
        return self.symbols["J"]

    def _print_Contraction(self, value: op.Contraction | op.MatrixContraction) -> str:
        network = value.network()
        names = [name_latex(name) for name in shapes.index_names(network, self.scope.names)]

        def listed(*sides: Sequence[int]) -> str:
            return ",".join(" ".join(names[k] for k in side) for side in sides if side)

        text = r"\,".join(
            f"{self.symbols['delta']}_{{{listed(rows, columns)}}}"
            if isinstance(matrix, sp.Identity)
            else self._indexed(matrix, listed(rows, columns))
            for matrix, rows, columns in network.factors
        )
        text = text or "1"
        if summed := [k for k in range(len(names)) if k not in (*network.rows, *network.columns)]:
            text = rf"\sum_{{{listed(summed)}}} {text}"
        if not value.is_Matrix:
            return text
        if len({*network.rows, *network.columns}) == len(network.rows) + len(network.columns):
            return rf"\left[{text}\right]_{{{listed(network.rows, network.columns)}}}"
        ket = rf"|{listed(network.rows)}\rangle" if network.rows else ""
        bra = rf"\langle {listed(network.columns)}|" if network.columns else ""
        free = list(dict.fromkeys((*network.rows, *network.columns)))
        return brackets(rf"\sum_{{{listed(free)}}} {text}\,{ket}{bra}")

    _print_MatrixContraction = _print_Contraction

    def _print_Relational(self, value: sp.Rel) -> str:
        if isinstance(value, sp.Eq) and isinstance(value.lhs, sp.Mod):
            size, divisor = map(self._print, value.lhs.args)
            if value.lhs.args[0] == 2 ** value.lhs.args[1]:
                return rf"{divisor} \text{{ a power of 2}}"
            return rf"{size} \text{{ even}}" if divisor == "2" else rf"{divisor} \mid {size}"
        return super()._print_Relational(value)

    def _print_Order(self, value: sp.Order) -> str:
        return self.symbols["O"] + brackets(self._print(value.expr))


def divided(entry: sp.Expr, factor: sp.Expr) -> sp.Expr:
    """An entry of a matrix after its common factor is pulled out."""
    return sp.S.One if entry == factor else entry / factor


def _between(tex: str, bar: str, name: str) -> str:
    """Bars that stretch are slow to typeset, so they are kept for what is tall."""
    tall = re.search(r"\\(frac|left|begin|sum|sqrt|overline)|\^", tex)
    return rf"\left{bar}{tex}\right{bar}" if tall else rf"\l{name} {tex}\r{name}"


def _own_latex(value: sp.Expr, printer: LatexPrinter, **_: Any) -> str:
    """Lets SymPy's own printer, which notebooks use for a bare `.value`, print our classes too."""
    loose = isinstance(value, op.TensorProduct | op.Contraction)
    return brackets(latex(value)) if loose else f"{{{latex(value)}}}"


for _kind in (
    op.Operator,
    op.Contraction,
    op.SquaredNorm,
    op.NormalizedTrace,
    op.Selection,
    op.SymplecticForm,
):
    set_latex_hook(_kind, _own_latex)

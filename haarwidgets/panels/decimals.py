"""Decimals are read as exact fractions. This writes them back as they were typed, and results like them."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import sympy as sp

from haarwidgets.results.printing.equation import Equation
from haarwidgets.results.printing.latex import latex, latex_terms
from haarwidgets.syntax.typeset import matrix_latex
from haarwidgets.syntax.words import name_latex

Decimals = dict[sp.Rational, str]
"""The LaTeX of typed decimals, by their values."""

_DIGITS = 6

_DECIMAL = re.compile(
    r"(?<![\d.])(\d{0,15}\.\d{1,15}|\d{1,15}(?=[eE][-+]?\d))(?:[eE]([-+]?\d{1,3}))?(?![\d.])"
)
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_LONGEST_SEARCHED = 20_000


def typed_decimals(texts: Iterable[str], commas: bool = False) -> Decimals:
    """The decimals in texts, without their signs. With `commas`, a table may have decimal commas.

    >>> typed_decimals(["0.50, 1/3", "-2e-3"])
    {1/2: '0.50', 1/500: '2 \\\\cdot 10^{-3}'}
    """
    found = {}
    for text in texts:
        text = text[:_LONGEST_SEARCHED]
        if commas and ";" in text and "." not in text:
            text = _DECIMAL_COMMA.sub(".", text)
        for match in _DECIMAL.finditer(text):
            power = rf" \cdot 10^{{{int(match[2])}}}" if match[2] else ""
            found[sp.Rational(*Decimal(match[0]).as_integer_ratio())] = match[1] + power
    return {value: tex for value, tex in found.items() if value}


def typed_latex(value: sp.Expr, decimals: Decimals) -> str:
    """A number or a matrix in LaTeX, with those of its parts that were typed as decimals written so."""
    if isinstance(value, sp.MatrixBase):
        cells = {entry: typed_latex(entry, decimals) for entry in set(value)} if decimals else {}
        if all(tex == latex(entry) for entry, tex in cells.items()):
            return latex(value)
        return matrix_latex([[cells[entry] for entry in row] for row in value.tolist()])
    parts = value.as_real_imag()
    if not all(part.is_Rational for part in parts) or not any(abs(part) in decimals for part in parts):
        return latex(value)
    terms = [
        f"{'-' if part < 0 else '+'} {decimals.get(abs(part)) or latex(abs(part))}{unit}"
        for part, unit in zip(parts, ("", r"\,i"), strict=True)
        if part
    ]
    return " ".join(terms).removeprefix("+ ")


def with_decimals(equation: Equation, names: Mapping[str, Any], decimals: Decimals) -> Equation:
    """The equation with the values of the bound `names` as they were typed."""
    given = list(equation.given)
    for name, value in names.items():
        start = f"{name_latex(name)} = "
        given = [start + typed_latex(sp.S(value), decimals) if c.startswith(start) else c for c in given]
    return dataclasses.replace(equation, given=given)


def in_decimals(value: sp.Expr) -> tuple[str, sp.Expr] | None:
    """The sign = or ≈, and a formula or matrix with decimals for its fractions; None if it has none."""
    exponents = {power.exp for power in value.atoms(sp.Pow)}
    fractions = {f: sp.Float(f, _DIGITS) for f in value.atoms(sp.Rational) - exponents if not f.is_Integer}
    if not fractions:
        return None
    rounded = value.xreplace(fractions)
    exact = rounded.xreplace({f: sp.Rational(str(f)) for f in rounded.atoms(sp.Float)}) == value
    return "=" if exact else r"\approx", rounded


def decimal_parts(value: sp.Expr) -> list[str]:
    """The pieces "≈ 2.31615 tr X" of an equation; none if the value has no fractions."""
    if not (found := in_decimals(value)):
        return []
    first, *rest = latex_terms(found[1])
    return [f"{found[0]} {first}", *rest]

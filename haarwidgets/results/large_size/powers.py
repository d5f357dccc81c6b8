"""Arithmetic with series in falling powers of a large size. The formulas here hold no matrices."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import chain, product
from typing import NamedTuple

import sympy as sp

from haarwidgets.errors import HaarError
from haarwidgets.limits import checkpoint

_ANALYTIC = (sp.exp, sp.log, sp.cos, sp.sin)
_OF_GAMMAS = (sp.binomial, sp.factorial, sp.RisingFactorial, sp.FallingFactorial)
_TRIES = 5
"""How often the number of terms is raised, when the first ones cancel."""
_HIGHEST_MULTIPLIED = 8
"""The highest power that is multiplied out, and so stays exact."""
_EXACT = sp.S.NegativeInfinity


class Series(NamedTuple):
    """Σ coefficient · size^power + O(size^error)."""

    terms: dict[sp.Expr, sp.Expr]
    """The coefficient of each power, the highest first."""
    error: sp.Expr = _EXACT

    @property
    def top(self) -> sp.Expr:
        """The highest power that it may have."""
        return next(iter(self.terms), self.error)

    def mapped(self, change: Callable[[sp.Expr], sp.Expr]) -> "Series":
        return Series({power: change(coefficient) for power, coefficient in self.terms.items()}, self.error)


class _Cancelled(Exception):
    """All the terms found of a base cancel, so its first term takes more."""


def series_of(value: sp.Expr, size: sp.Symbol, enough: Callable[[Series], object], depth: int) -> Series:
    """The series of `value`, from `depth` powers of each part on, with more until it is `enough`."""
    for _ in range(_TRIES):
        try:
            series = _Expander(size, depth).series(value)
        except _Cancelled:
            depth *= 2
            continue
        if any(coefficient.has(size) for coefficient in series.terms.values()):
            break
        if enough(series):
            return series
        depth += max(2, depth)
    raise _no_series(size)


def _no_series(size: sp.Symbol) -> HaarError:
    return HaarError(f"No expansion in powers of {size} was found. Try SymPy's series or limit on .value.")


def _collected(terms: Iterable[tuple[sp.Expr, sp.Expr]], error: sp.Expr) -> Series:
    """The series of these powers and coefficients. A power that cannot be ranked joins the error."""
    sums = defaultdict(list)
    for power, coefficient in terms:
        sums[power].append(coefficient)
    top = sp.Max(*sums) if not all(power.is_Number for power in sums) else max(sums, default=error)
    error = _higher(error, *(power for power in sums if not (power - top).is_Number))
    kept = {}
    for power in sorted((p for p in sums if (p - top).is_Number), key=lambda p: top - p):
        if error is not _EXACT and not (power - error).is_positive:
            error = _higher(error, power)
        elif (coefficient := _tidied(sp.Add(*sums[power]))) != 0:
            kept[power] = coefficient
    return Series(kept, error)


def _higher(*powers: sp.Expr) -> sp.Expr:
    return max(powers) if all(power.is_Number for power in powers) else sp.Max(*powers)


def _tidied(coefficient: sp.Expr) -> sp.Expr:
    """0 if its terms cancel over their denominators."""
    divided = coefficient.is_Add and any(
        p.exp.is_negative and p.base.is_Add for p in coefficient.atoms(sp.Pow)
    )
    return (
        sp.S.Zero if divided and sp.together(coefficient).as_numer_denom()[0].expand() == 0 else coefficient
    )


def _sum(parts: list[Series]) -> Series:
    terms = (term for part in parts for term in part.terms.items())
    return _collected(terms, _higher(*(part.error for part in parts)))


def _product(left: Series, right: Series) -> Series:
    error = _higher(left.top + right.error, right.top + left.error)
    terms = []
    for p, first in left.terms.items():
        for q, second in right.terms.items():
            if error is _EXACT or not (p + q - error).is_nonpositive:
                terms += [(p + q, term) for term in _times(first, second)]
    return _collected(terms, error)


def _times(*factors: sp.Expr) -> Iterator[sp.Expr]:
    """The terms of a product of sums."""
    for parts in product(*map(sp.Add.make_args, factors)):
        checkpoint()
        yield sp.Mul(*parts)


def _constant(value: sp.Expr, power: sp.Expr = sp.S.Zero) -> Series:
    return Series({power: value} if value != 0 else {})


class _Expander:
    """Finds about `depth` powers of each part of a formula."""

    def __init__(self, size: sp.Symbol, depth: int) -> None:
        self.size, self.depth = size, depth
        self._known: dict[sp.Expr, Series] = {}

    def series(self, value: sp.Expr) -> Series:
        if value not in self._known:
            checkpoint()
            self._known[value] = self._found(value)
        return self._known[value]

    def _found(self, value: sp.Expr) -> Series:
        if not value.has(self.size):
            return _constant(value)
        if value == self.size:
            return _constant(sp.S.One, sp.S.One)
        match value:
            case sp.Add():
                return _sum([self.series(term) for term in value.args])
            case sp.Mul():
                return reduce(_product, map(self.series, value.args))
            case sp.Pow() if value.exp.has(self.size):
                return self.series(sp.exp(value.exp * sp.log(value.base), evaluate=False))
            case sp.Pow():
                return self._power(self.series(value.base), value.exp)
            case sp.Abs():
                inner = self.series(value.args[0])
                first, rest = self._first_and_rest(inner)
                square = _product(rest, rest.mapped(sp.conjugate))
                return _product(_constant(sp.Abs(first), inner.top), self._power(square, sp.S.Half))
            case sp.conjugate() | sp.re() | sp.im():
                return _sum([self.series(value.args[0]).mapped(value.func)])
            case sp.Min() | sp.Max():
                return self._extreme(value)
            case sp.gamma():
                return self._gamma(value.args[0])
        if isinstance(value, _OF_GAMMAS):
            return self.series(value.rewrite(sp.gamma, piecewise=False))
        if isinstance(value, _ANALYTIC):
            return self._function(value.func, self.series(value.args[0]))
        raise _no_series(self.size)

    def _first_and_rest(self, series: Series) -> tuple[sp.Expr, Series]:
        """The first coefficient, and the series over its first term."""
        if not series.terms:
            raise _Cancelled
        top, first = next(iter(series.terms.items()))
        rest = {power - top: sp.Add(*_times(c, 1 / first)) for power, c in series.terms.items()}
        return first, Series(rest | {sp.S.Zero: sp.S.One}, series.error - top)

    def _power(self, base: Series, exponent: sp.Expr) -> Series:
        """By J. C. P. Miller's recurrence, from g = f^e and so f g' = e f' g."""
        first, rest = self._first_and_rest(base)
        if first.is_negative and not exponent.is_integer and not all(c.is_real for c in rest.terms.values()):
            raise _no_series(self.size)  # It runs along the cut of the root.
        if len(rest.terms) == 1 and rest.error is _EXACT:
            return _constant(first**exponent, base.top * exponent)
        if exponent.is_Integer and 0 < exponent <= _HIGHEST_MULTIPLIED:
            return reduce(_product, [base] * int(exponent))
        error = _higher(rest.error, sp.S(-self.depth))
        if not error.is_Number:  # Only the first term is sure.
            top = base.top * exponent
            return Series({top: first**exponent}, top + _higher(error, *list(rest.terms)[1:]))
        step = sp.Rational(1, sp.ilcm(1, 1, *(power.q for power in rest.terms)))
        f = {int(-power / step): coefficient for power, coefficient in rest.terms.items() if power}
        g = [sp.S.One]
        for n in range(1, int(sp.ceiling(-error / step))):
            parts = (_times(((exponent + 1) * k - n) / n, f[k], g[n - k]) for k in f if k <= n)
            g.append(sp.Add(*chain(*parts)))
        result = _collected(((-n * step, coefficient) for n, coefficient in enumerate(g)), error)
        return _product(_constant(first**exponent, base.top * exponent), result)

    def _function(self, function: type[sp.Function], argument: Series) -> Series:
        """Taylor's series about the limit of the argument."""
        if not argument.error.is_extended_negative and not (argument.terms and argument.top.is_positive):
            raise _Cancelled
        if not argument.top.is_extended_nonpositive:
            if function is sp.exp and argument.top.is_positive and argument.terms[argument.top].is_negative:
                return Series({}, sp.S(-(self.depth**2)))  # It falls faster than any power.
            raise _no_series(self.size)
        centre = argument.terms.get(sp.S.Zero, sp.S.Zero)
        small = Series({power: c for power, c in argument.terms.items() if power != 0}, argument.error)
        if function is sp.log and centre == 0:
            raise _no_series(self.size)
        if not small.top.is_Number:
            return _collected([(sp.S.Zero, function(centre))], small.top)
        x = sp.Dummy()
        derivative, raised, parts = function(x), _constant(sp.S.One), [Series({}, sp.S(-self.depth))]
        while raised.top > -self.depth:
            parts.append(_product(_constant(derivative.subs(x, centre)), raised))
            derivative, raised = derivative.diff(x) / (len(parts) - 1), _product(raised, small)
        return _sum(parts)

    def _gamma(self, argument: sp.Expr) -> Series:
        """Stirling's series for Γ(x + a)/Γ(x). The Γ(x) stays in the coefficients, where it must cancel."""
        shift, x = sp.expand(argument).as_independent(self.size, as_Add=True)
        slope, power = x.as_coeff_exponent(self.size)
        if not (slope.is_positive and power.is_positive) or slope.has(self.size):
            raise _no_series(self.size)
        logarithm = [
            (-k * power, sp.expand((-1) ** (k + 1) * (sp.bernoulli(k + 1, shift) - sp.bernoulli(k + 1, 0)))
                / (k * (k + 1) * slope**k))
            for k in range(1, self.depth)
        ]  # fmt: skip
        correction = self._function(sp.exp, _collected(logarithm, -self.depth * power))
        return _product(_constant(sp.gamma(x) * slope**shift, shift * power), correction)

    def _extreme(self, value: sp.Min | sp.Max) -> Series:
        """The argument that is the least, or the greatest, once the size is large."""
        best = value.args[0]
        for other in value.args[1:]:
            first, _ = self._first_and_rest(self.series(other - best))
            if not (first.is_positive or first.is_negative):
                raise _no_series(self.size)
            if first.is_positive == isinstance(value, sp.Max):
                best = other
        return self.series(best)

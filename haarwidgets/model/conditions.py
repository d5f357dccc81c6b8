"""The conditions on the sizes under which a formula is right."""

import math
from collections.abc import Callable

import sympy as sp

from haarwidgets.algebra.guards import digits_in, may_divide_by_zero
from haarwidgets.errors import HaarError
from haarwidgets.limits import checkpoint

_MOST_FACTORED_TERMS, _MOST_SOLVED_DIGITS = 66, 100


class Conditions:
    """A growing conjunction. A demand on a single size is kept as the value from which on it holds."""

    def __init__(self, sizes: Callable[[sp.Expr], bool]) -> None:
        self._of_sizes = sizes
        self._least: dict[sp.Symbol, int] = {}
        self._bounds: dict[sp.Expr, sp.Expr] = {}
        self._others: set[sp.Basic] = set()
        self._on_parameters: set[sp.Basic] = set()
        self._divisors: set[sp.Expr] = set()
        """Those that are still to be solved for their zeros."""

    def copy(self) -> "Conditions":
        other = Conditions(self._of_sizes)
        other._least, other._bounds, other._others = dict(self._least), dict(self._bounds), set(self._others)
        other._divisors, other._on_parameters = set(self._divisors), set(self._on_parameters)
        return other

    def at_least(self, size: sp.Expr, bound: sp.Expr | int) -> bool:
        """Demand size ≥ bound. False if no sizes can meet that."""
        if size.is_Symbol and isinstance(bound, int | sp.Integer):
            self._least[size] = max(int(bound), self._least.get(size, 1))
            return True
        (ours, rest), (theirs, other) = size.as_coeff_Add(), sp.S(bound).as_coeff_Add()
        if ours.is_Integer and theirs.is_Integer:  # The usual cases, for which SymPy's subtraction is slow.
            if rest == other:
                return bool(ours.p >= theirs.p)
            if rest.is_Symbol and other is sp.S.Zero:
                return self.at_least(rest, theirs.p - ours.p)
        return self._solved(size, bound)

    def _solved(self, size: sp.Expr, bound: sp.Expr | int) -> bool:
        gap = size - bound
        if gap.is_number:
            return bool(gap >= 0)
        offset, rest = gap.as_coeff_Add()
        if rest.is_Symbol and offset.is_Integer:
            return self.at_least(rest, -offset)
        symbols = sorted(gap.free_symbols, key=str)
        poly = sp.Poly(gap, *symbols)
        from_one = sp.Poly(gap.xreplace({symbol: symbol + 1 for symbol in symbols}), *symbols)
        if all(c >= 0 for c in from_one.coeffs()):
            return True
        if all(c <= 0 for c in from_one.coeffs()) and from_one.coeff_monomial(1) < 0:
            return False
        if len(symbols) == 1 and poly.LC() > 0 and digits_in(gap) <= _MOST_SOLVED_DIGITS:
            least = int(max((high for (_, high), _ in poly.intervals(eps=1)), default=0)) + 1
            while least > 1 and poly.eval(least - 1) >= 0:
                least -= 1
            self._least[symbols[0]] = max(least, self._least.get(symbols[0], 1))
        elif sp.S(bound).is_number:
            self._bounds[size] = max(sp.S(bound), self._bounds.get(size, bound))
        else:
            self._others.add(sp.Le(bound, size))
        return True

    def demand(self, relation: sp.Basic) -> bool:
        """Demand something of parameters or exponents. False if it cannot hold."""
        if relation is not sp.false:
            self._on_parameters.add(relation)
        return relation is not sp.false

    def whole(self, value: sp.Expr) -> bool:
        """Demand that a polynomial with rational coefficients is an integer."""
        plain = all(term.is_Integer or term.is_Symbol for term in sp.Add.make_args(value))
        return plain or self._whole(value)

    def _whole(self, value: sp.Expr) -> bool:
        if all(number.is_Integer for number in value.atoms(sp.Number)):
            return True
        numerator, denominator = sp.together(value).as_numer_denom()
        if denominator == 1 or value.is_number:
            return denominator == 1
        demand = sp.Eq(sp.Mod(numerator, denominator), 0)
        self._others.add(demand)
        return demand is not sp.false

    def power_of_two(self, size: sp.Symbol) -> None:
        """Demand that a size is 2, 4, 8, …. Of all numbers, only the powers of 2 divide 2^size."""
        self.at_least(size, 2)
        self._others.add(sp.Eq(sp.Mod(2**size, size, evaluate=False), 0, evaluate=False))

    def nonzero(self, value: sp.Expr) -> None:
        """Demand that a divisor does not vanish, if it is made of sizes."""
        if value.is_Mul:
            for factor in value.args:
                self.nonzero(factor)
        elif value.is_Pow:
            if not may_divide_by_zero(*value.args):
                self.nonzero(value.base)
        elif value.free_symbols and self._of_sizes(value):
            self._divisors.add(value)

    def _exclude_zeros(self, value: sp.Expr) -> None:
        offset, rest = value.as_coeff_Add()
        if rest.is_Symbol and offset.is_Rational:  # The usual case, for which factoring costs too much.
            if offset < 0:
                self._others.add(sp.Ne(rest, -offset))
            return
        generators = len({atom for atom in value.atoms() if not atom.is_Rational} | value.atoms(sp.Function))
        terms = math.comb(_degree(value) + generators, generators)
        if terms > _MOST_FACTORED_TERMS or digits_in(value) > _MOST_SOLVED_DIGITS:
            self._others.add(sp.Ne(value, 0))
            return
        numerator = sp.together(value).as_numer_denom()[0]
        if numerator.is_number:
            return
        if not numerator.is_polynomial():
            for base, exponent in numerator.as_powers_dict().items():
                if exponent.is_Integer and not base.is_polynomial():
                    self._others.add(sp.Ne(base, 0))
                else:
                    self.nonzero(base)
            return
        for factor, _ in sp.factor_list(numerator, *sorted(numerator.free_symbols, key=str))[1]:
            symbols = factor.free_symbols
            coefficients = sp.Poly(factor, *symbols).all_coeffs() if len(symbols) == 1 else []
            if len(coefficients) == 2:
                self._others.add(sp.Ne(*symbols, -coefficients[1] / coefficients[0]))
            elif not (coefficients and all(coefficient.is_Rational for coefficient in coefficients)):
                self._others.add(sp.Ne(factor, 0))

    def sign(self, difference: sp.Expr) -> int | None:
        """The sign of a polynomial in one size once that size is large enough, which is then demanded."""
        difference = sp.expand(difference)
        if difference.is_number:
            return int(sp.sign(difference))
        if len(difference.free_symbols) > 1 or not self._of_sizes(difference):
            return None
        sign = int(sp.sign(sp.Poly(difference).LC()))
        self.at_least(sign * difference, sp.Rational(1, sp.together(difference).as_numer_denom()[1]))
        return sign

    def boolean(self) -> sp.Basic:
        """The conjunction, in few words: d ≥ 3 and d even become d ≥ 4 and d even; d ≥ 2 covers d ≠ 1."""
        while self._divisors:
            checkpoint()
            self._exclude_zeros(divisor := next(iter(self._divisors)))
            self._divisors.discard(divisor)
        least, others = dict(self._least), set(self._others)
        for symbol in {symbol for other in self._others for symbol in other.free_symbols}:
            own = {other for other in others if other.free_symbols == {symbol}}
            gaps = {
                other
                for other in own
                if isinstance(other, sp.Ne) and other.lhs == symbol and other.rhs.is_Rational
            }
            start = _first_value(symbol, own, least.get(symbol, 1))
            others -= {gap for gap in gaps if gap.rhs < start}
            _check_room(symbol, own, start)
            least[symbol] = start if start > _first_value(symbol, own - gaps, 1) else 1
        gaps_of = {own: own.rhs - own.lhs for own in others if isinstance(own, sp.Le)}
        others -= {
            own for own, gap in gaps_of.items() if any((gap - less).is_positive for less in gaps_of.values())
        }
        bounds = {size: bound for size, bound in least.items() if bound > 1}
        return sp.And(
            *(sp.Ge(*pair) for pair in [*bounds.items(), *self._bounds.items()]),
            *others,
            *self._on_parameters,
        )


def in_exponents(condition: sp.Basic) -> sp.Basic:
    """A condition on sizes such as 2^n as one on n: 2^n ≥ 3 becomes n ≥ 2."""
    clauses = []
    for clause in sp.And.make_args(condition):
        if (
            isinstance(clause, sp.Ge | sp.Ne)
            and clause.lhs.is_Pow
            and clause.lhs.base.is_Integer
            and clause.rhs.is_Integer
        ):
            below, exact = sp.integer_log(max(clause.rhs, 1), clause.lhs.base)
            if isinstance(clause, sp.Ge):
                clause = sp.Ge(clause.lhs.exp, below if exact else below + 1)
            else:
                clause = sp.Ne(clause.lhs.exp, below) if exact else sp.true
        clauses.append(clause)
    return sp.And(*clauses)


def _check_room(symbol: sp.Symbol, conditions: set[sp.Basic], least: int) -> None:
    """A formula that holds for no size is no answer."""
    for bound in sorted((c for c in conditions if isinstance(c, sp.Le)), key=str):
        slope = (bound.lhs - bound.rhs).diff(symbol)
        if slope.is_Rational and slope > 0 and bound.subs(symbol, least) is sp.false:
            raise HaarError(
                f"The text needs {bound.lhs} ≤ {bound.rhs}, but the formula needs {symbol} ≥ {least}. "
                f"Lower an index, or give {symbol} a number."
            )


def _degree(value: sp.Expr) -> int:
    """A bound on the degree above the line, with every number that is not rational as a variable."""
    if value.is_Pow and value.exp.is_Integer:
        return abs(int(value.exp)) * _degree(value.base)
    if value.is_Add or value.is_Mul:
        degrees = map(_degree, value.args)
        return max(degrees) if value.is_Add and value.is_polynomial() else sum(degrees)
    return int(not value.is_Rational)


def _first_value(symbol: sp.Symbol, conditions: set[sp.Basic], start: int) -> int:
    """A divisor that was not solved for its zeros is not tried, because it can be slow to evaluate."""
    conditions = {c for c in conditions if not isinstance(c, sp.Ne) or c.lhs == symbol}
    possible = (
        k for k in range(start, start + 8) if all(c.subs(symbol, k) is not sp.false for c in conditions)
    )
    return next(possible, start)

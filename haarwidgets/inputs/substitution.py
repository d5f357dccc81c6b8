"""Put values, or the indices of an entry, into a caller's SymPy expression.

SymPy works out 3^(10⁹) or (10⁸)! as soon as it is written, with no checkpoint on the way.
So each part is sized before it is rebuilt.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from haarwidgets.algebra.guards import check_sum, digits_in, digits_in_product, magnitude
from haarwidgets.errors import HaarError, shown
from haarwidgets.limits import check_limit, checkpoint

_ON_THE_WAY = 5
"""A number on the way may be this many times as long as the limit: it may cancel, as in n!/(n − 2)!."""
_COUNTING = ("combinatorial", "gamma_functions", "beta_functions", "zeta_functions", "polynomials")
"""SymPy's modules of functions that are worked out in about as many steps as a rational argument says."""
_STEPS_PER_DIGIT = 50
_SMALLER = "Use a smaller number or exponent."


def substituted(value: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """`value` with its free symbols replaced, all at once."""
    if not value.args:
        return values.get(value, value)
    if not values.keys().isdisjoint(getattr(value, "bound_symbols", ())):
        value = value.as_dummy()
    arguments = [substituted(part, values) for part in value.args]
    if all(new is old for new, old in zip(arguments, value.args, strict=True)):
        return value
    return applied(value.func, arguments)


def applied(function: Callable[..., sp.Basic], arguments: Sequence[sp.Basic]) -> sp.Basic:
    """A SymPy function of these arguments, unless that makes a number past the limit."""
    checkpoint()
    check_limit(
        "digits",
        _digits(function, arguments),
        "This gives a number of {} digits",
        _SMALLER,
        times=_ON_THE_WAY,
    )
    if function is sp.Add:
        check_sum(arguments)
    if _is_inert(function, arguments):
        return function(*arguments, evaluate=False)
    try:
        return function(*arguments)
    except (TypeError, ValueError, ArithmeticError, IndexError) as error:
        if isinstance(error, HaarError):
            raise
        name = getattr(function, "__name__", function)
        raise HaarError(
            f"SymPy's {name} does not take {shown(list(arguments))}. Change the values."
        ) from None


def _is_inert(function: Callable[..., sp.Basic], arguments: Sequence[sp.Basic]) -> bool:
    """SymPy would take a millisecond to find nothing to do."""
    return function in (sp.Abs, sp.conjugate) and isinstance(arguments[0], MatrixElement)


def _digits(function: Callable[..., sp.Basic], arguments: Sequence[sp.Basic]) -> float:
    """Of the longest number that SymPy makes on seeing this."""
    numbers = [argument for argument in arguments if argument.is_Number]
    if function is sp.Add:
        return 0
    if function is sp.Mul:
        return sum(digits_in(number) for number in numbers if number.is_Rational)
    if function is sp.Pow and arguments[1].is_Rational and not arguments[0].is_Float:
        factors = [f for f in sp.Mul.make_args(arguments[0]) if f.is_number]
        return magnitude(arguments[1]) * sum(map(digits_in, factors))
    if function is sp.exp:  # exp(n log 3) is a power.
        terms = (term.as_coeff_Mul() for term in sp.Add.make_args(arguments[0]))
        if digits := sum(magnitude(k) * digits_in(rest) for k, rest in terms if isinstance(rest, sp.log)):
            return digits
    if function is sp.Product:
        return digits_in_product(*arguments)
    if function is sp.harmonic and all(argument.is_Rational for argument in arguments):
        return math.prod(map(magnitude, arguments)) + _digits_in_count(function, arguments)
    if any(module in str(function.__module__) for module in _COUNTING):
        return _digits_in_count(function, arguments)
    return max(map(digits_in, numbers), default=0)


def _digits_in_count(function: Callable[..., sp.Basic], arguments: Sequence[sp.Basic]) -> float:
    """Those of a product with a factor for each step. Bell's numbers and the like take the square."""
    fractions = [argument for argument in arguments if argument.is_Rational]
    steps = max(map(magnitude, fractions), default=0)
    if function in (sp.binomial, sp.rf, sp.ff):
        n, k = arguments
        counts = [k, n - k] if function is sp.binomial and n.is_Integer and (n - k).is_nonnegative else [k]
        steps = min((magnitude(count) for count in counts if count.is_Rational), default=0)
    elif function.__module__.endswith("polynomials"):
        steps = magnitude(arguments[0]) if arguments[0].is_Rational else 0
    is_product = function is sp.gamma or function.__module__.endswith("factorials")
    return steps * max([0 if is_product else steps / _STEPS_PER_DIGIT, *map(digits_in, fractions)])

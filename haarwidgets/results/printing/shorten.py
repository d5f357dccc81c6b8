"""The same formula in the form that a textbook would choose. It is for print only: SymPy would undo it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import islice

import sympy as sp

from haarwidgets.algebra.poly import Monomial, Poly
from haarwidgets.algebra.ratio import Number
from haarwidgets.algebra.ring import Ring
from haarwidgets.limits import checkpoint
from haarwidgets.results.printing.polynomials import factorisations
from haarwidgets.results.printing.shapes import (
    InPowers,
    Product,
    as_fraction,
    grouped,
    is_negative,
    power,
    product_of,
)
from haarwidgets.results.printing.symmetric import over_binomial, with_projectors

_MOST_PARTS = 20_000
"""Of a formula whose sums are factored. In a longer one, only what all terms share is pulled out."""
_FRACTION, _FUNCTION = 6, 8
"""What a fraction line, and a trace or other function, add to a formula's length, in characters."""


def shortened(value: sp.Basic, expanded_in: Collection[str] = ()) -> sp.Basic:
    """`value` with shared factors pulled out, sums factored where that is shorter, and sums named."""
    if isinstance(value, sp.MatrixBase) or not isinstance(value, sp.Expr):
        return value
    if value.is_number or value.has(sp.Order):
        return value
    factor = _is_short(value)
    if not value.is_Matrix and (variables := [s for s in value.free_symbols if s.name in expanded_in]):
        terms = [_built(_scalar(term, factor)) for term in _by_powers(value, variables)]
        return InPowers(*terms, evaluate=False) if len(terms) > 1 else terms[0]
    return _matrix(value, factor) if value.is_Matrix else _built(_scalar(value, factor))


def shortened_entries(entries: Collection[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """The form of each entry of a matrix. Together they have the bound of one formula."""
    formulas = [entry for entry in entries if not entry.is_number]
    factor = _is_short(sp.Tuple(*formulas))
    forms = {entry: _built(_scalar(entry, factor)) for entry in formulas}
    return {entry: forms.get(entry, entry) for entry in entries}


def _by_powers(value: sp.Expr, variables: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The terms of a series in these variables, the lowest power first."""
    ring = Ring(sorted((symbol for symbol in value.atoms(sp.Symbol) if symbol.is_integer), key=str))
    numbers, parts = set(map(ring.number_of, variables)), defaultdict[int, dict[Monomial, Number]](dict)
    for monomial, coefficient in ring.from_sympy(value).terms.items():
        parts[sum(k in numbers for k in monomial)][monomial] = coefficient
    return [ring.to_sympy(Poly(parts[power])) for power in sorted(parts)] or [value]


def _is_short(value: sp.Basic) -> bool:
    return next(islice(_parts(value), _MOST_PARTS, None), None) is None


def _parts(value: sp.Basic) -> Iterator[sp.Basic]:
    """The parts of a formula, where a matrix counts as one."""
    waiting = [value]
    while waiting:
        yield (part := waiting.pop())
        if isinstance(part, sp.Add | sp.Mul | sp.Pow | sp.Tuple):
            waiting += part.args


def _matrix(value: sp.MatrixExpr, factor: bool) -> sp.MatrixExpr:
    """A sum in which matrices with one coefficient, up to a number, stand in one bracket."""
    summands = with_projectors(value.args) if isinstance(value, sp.MatAdd) else [value]
    groups: dict[object, list[Product]] = defaultdict(list)
    for number, powers, matrices in map(product_of, summands):
        term = _scalar(_built(Product(number, powers, [])), factor)
        term = over_binomial(term._replace(matrices=matrices))
        groups[frozenset(term.powers.items()) or len(groups)].append(term)
    return _built(_pulled_out([_pulled_out(group) for group in groups.values()]))


def _scalar(value: sp.Expr, factor: bool) -> Product:
    """A product in which each sum has its shortest form."""
    number, powers, _ = product_of(value)
    result: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for base, exponent in powers.items():
        if base.is_Add and exponent.is_Integer and not base.is_number:
            own = _sum(base, factor)
            number *= own.number**exponent
            for inner, times in own.powers.items():
                result[inner] += times * exponent
        else:
            result[base] += exponent
    return over_binomial(_without_minus(Product(number, {base: k for base, k in result.items() if k}, [])))


@lru_cache(maxsize=1024)
def _sum(value: sp.Add, factor: bool) -> Product:
    """The shortest of a sum's forms. A factor that all terms share stands once, but in a polynomial."""
    checkpoint()
    summands = _with_cosines(with_projectors(value.args))
    terms = [_scalar(term, factor) if term.has(sp.Add) else product_of(term) for term in summands]
    forms = [_pulled_out(terms)]
    if all(base.is_Symbol and k > 0 for term in terms for base, k in term.powers.items()):
        forms.append(product_of(value))
    if factor:
        forms = [*factorisations(_built(forms[0])), *forms]
    return min(forms, key=lambda form: _length(_built(form))) if len(forms) > 1 else forms[0]


def _pulled_out(terms: Sequence[Product]) -> Product:
    """A sum as the factor that all its terms share, times the rest."""
    if len(terms) == 1:
        return terms[0]
    shared = {}
    for base in terms[0].powers:
        exponents = [term.powers.get(base, 0) for term in terms]
        if all(k > 0 for k in exponents) or all(k < 0 for k in exponents):
            shared[base] = min(exponents, key=abs)
    number = _shared_number([term.number for term in terms])
    rests: list[sp.Expr] = []
    for term in terms:
        left = {base: k - shared.get(base, 0) for base, k in term.powers.items() if k != shared.get(base)}
        rest = _built(
            Product(sp.S.One if term.number == number else term.number / number, left, term.matrices)
        )
        rests += rest.args if isinstance(rest, sp.Add) else [rest]
    if terms[0].matrices:
        return Product(number, shared, [sp.MatAdd(*rests)])
    plain = len(rests) == 2 and not any(rest.has(sp.Add) for rest in rests)  # So that a − b finds its a + b.
    total = sp.Add(*rests, evaluate=plain)
    return Product(number, shared | {total: shared.get(total, sp.S.Zero) + 1}, [])


def _shared_number(numbers: list[sp.Expr]) -> sp.Expr:
    """What leaves coprime integers, unless they would be long; negative if all the numbers are."""
    sign = -1 if all(number < 0 for number in numbers) else 1
    if not all(number.is_Rational for number in numbers):
        return sign * (abs(numbers[0]) if len({abs(number) for number in numbers}) == 1 else sp.S.One)
    denominators = [number.q for number in numbers]
    below = math.lcm(*denominators)
    if 1 in denominators or below > 10 * max(denominators):
        below = math.gcd(*denominators)
    return sign * sp.Rational(math.gcd(*(number.p for number in numbers)), below)


def _without_minus(term: Product) -> Product:
    """1 − t in place of −(t − 1). A difference of sizes, such as d − 1, keeps its order."""
    for base, exponent in term.powers.items() if term.number < 0 else ():
        if base.is_Add and exponent == 1 and not base.is_integer and any(map(is_negative, base.args)):
            negated = [_built(t._replace(number=-t.number)) for t in map(product_of, base.args)]
            if len(negated) == 2 and not any(part.has(sp.Add) for part in negated):
                turned = sp.Add(*negated)
            else:
                turned = sp.Add(*negated, evaluate=False)
            others = {other: k for other, k in term.powers.items() if other != base}
            return Product(-term.number, others | {turned: others.get(turned, 0) + exponent}, [])
    return term


def _with_cosines(terms: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The terms of a sum, with exp(ix) + exp(−ix) as 2 cos x and their difference as 2i sin x, for real x."""
    waves: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}
    others = []
    for term in terms:
        factors = sp.Mul.make_args(term)
        phases = [f for f in factors if isinstance(f, sp.exp) and (f.exp / sp.I).expand().is_real]
        if not phases:
            others.append(term)
            continue
        angle = sp.expand(sp.Add(*(phase.exp for phase in phases)) / sp.I)
        amplitude = sp.Mul(*(factor for factor in factors if factor not in phases))
        for sign, function in ((1, 2 * sp.cos(angle)), (-1, 2 * sp.I * sp.sin(angle))):
            if waves.pop((sign * amplitude, -angle), None) is not None:
                others.append(amplitude * function)
                break
        else:
            if (amplitude, angle) in waves:
                others.append(term)
            waves.setdefault((amplitude, angle), term)
    return [*others, *waves.values()]


def _built(term: Product) -> sp.Expr:
    """The product as it stands."""
    factors = [power(base, exponent) for base, exponent in term.powers.items()]
    factors = [term.number, *factors] if term.number != 1 else factors
    if term.matrices:
        return sp.MatMul(*factors, *term.matrices) if factors or len(term.matrices) > 1 else term.matrices[0]
    return sp.Mul(*factors, evaluate=False)


@lru_cache(maxsize=4096)
def _length(value: sp.Expr) -> int:
    """About how many characters a scalar takes."""
    if value.is_Number:
        return len(str(value))
    if value.is_Pow and value.exp.is_Integer and value.exp > 0:
        return _length(value.base) + 2 + (2 if value.base.is_Add else 0)
    if not (value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer)):
        return 1 if value.is_Atom else _FUNCTION
    total = -3
    for _, above, below, _ in map(as_fraction, grouped(value)):
        factors = [*above, *below]
        total += 3 + sum(_length(f) + (3 if f.is_Add else 1) for f in factors) - (1 if above else -1)
        total += _FRACTION if below else 0
    return total

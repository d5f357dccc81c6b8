"""Entries, diagrams, the symbolic formula and sampling, on generated integrands of every measure."""

import os
from functools import reduce

import numpy as np
import pytest
import sympy as sp
from integrands import EVEN, MEASURES, Integrand

import haarwidgets as hw
from haarwidgets.engines.compute import by_diagrams, by_entries
from haarwidgets.engines.plan import seconds_by_entries
from haarwidgets.engines.stand_ins import prepared
from haarwidgets.model.problem import read_problem

SEEDS = int(os.environ.get("HAARWIDGETS_SEEDS", "4"))


def multiplied_out(product):
    """SymPy's own products of complex matrices are never expanded, and grow exponentially."""
    scale, factors = product.as_coeff_matrices()
    return scale * reduce(lambda a, b: (a * b).expand(), (f.doit().as_explicit() for f in factors))


def exact(value):
    value = value.replace(lambda part: isinstance(part, sp.MatMul), multiplied_out).doit()
    matrix = value.as_explicit() if isinstance(value, sp.MatrixExpr) else value
    return sp.ImmutableMatrix(matrix if matrix.is_Matrix else [[matrix]]).applyfunc(
        lambda e: sp.expand(e.doit())
    )


def by_engine(engine, text, values):
    problem, root, _ = prepared(read_problem(text, values))
    return exact(engine(problem, root).value)


@pytest.mark.parametrize(
    ("measure", "seed"), [(m, seed) for m in MEASURES for seed in range(SEEDS * (4 if m == "Unitary" else 1))]
)
def test_all_engines_agree(measure, seed):
    integrand = Integrand(seed, measure)
    text, formula = integrand.text, hw.integrate(integrand.text)
    needs_two = measure == "Isometry" or "2" in "".join(part.split("]")[0] for part in text.split("[")[1:])
    for d in (2, 4) if measure in EVEN else (2, 3) if needs_two else (1, 2, 3):
        values = integrand.values(d)
        expected = by_engine(by_diagrams, text, values)
        if seconds_by_entries(prepared(read_problem(text, values)).root) < 1:
            assert by_engine(by_entries, text, values) == expected, text
        bound = {symbol: values[name] for name, symbol in formula.symbols.items()}
        if formula.condition.subs(bound):
            assert exact(formula.value.subs(bound)) == expected, text
        estimate = hw.sample(text, samples=4000, seed=seed, **values)
        difference = abs(np.array(expected, dtype=complex) - estimate.mean)
        assert (difference <= 6 * estimate.stderr + 1e-9).all(), text
    assert formula.latex().count("{") == formula.latex().count("}")
    assert str(formula).startswith("E[")


@pytest.mark.parametrize("measure", MEASURES)
def test_the_steps_add_up_to_the_result(measure):
    for seed in range(max(SEEDS // 3, 1)):
        integrand = Integrand(seed, measure)
        result = hw.integrate(integrand.text, **integrand.values(2))
        terms = [
            exact(group.contribution) * summand.factor * group.weight
            for summand in result.steps.summands
            for group in summand.groups
        ]
        assert exact(sum(terms, exact(result.value) * 0)) == exact(result.value), integrand.text

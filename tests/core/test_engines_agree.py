"""Entries, diagrams, the symbolic formula and sampling, on generated integrands of every measure."""

import os
import re
from contextlib import suppress
from functools import reduce

import numpy as np
import pytest
import sympy as sp
from integrands import MEASURES, Integrand

import haarwidgets as hw
from haarwidgets.engines.compute import by_diagrams, by_elements, by_entries
from haarwidgets.engines.plan import listed_groups, seconds_by_entries
from haarwidgets.engines.scalars import EngineNotApplicable
from haarwidgets.engines.stand_ins import prepared
from haarwidgets.model.problem import read_problem

SEEDS = int(os.environ.get("HAARWIDGETS_SEEDS", "2"))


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


def formula_of(text):
    """None for a group on qubits at a degree that needs a numeric size."""
    try:
        return hw.integrate(text)
    except hw.HaarError as error:
        assert re.match("M ~ (Pauli|Clifford)", text), text
        assert re.search(
            "needs a numeric size|one or two qubits|need numbers|needs a numeric index", error.message
        ), text
        return None


def by_each_engine(text, values):
    problem, root, _ = prepared(read_problem(text, values))
    engines = [by_diagrams] + [by_entries] * (seconds_by_entries(root) < 1)
    for engine in engines + [by_elements] * bool(listed_groups(problem, root)):
        with suppress(EngineNotApplicable):
            yield by_engine(engine, text, values)


@pytest.mark.parametrize(
    ("measure", "seed"), [(m, seed) for m in MEASURES for seed in range(SEEDS * (4 if m == "Unitary" else 1))]
)
def test_all_engines_agree(measure, seed):
    integrand = Integrand(seed, measure)
    text, formula = integrand.text, formula_of(integrand.text)
    for d in integrand.sizes():
        values = integrand.values(d)
        expected, *others = by_each_engine(text, values)
        assert all(other == expected for other in others), text
        estimate = hw.sample(text, samples=4000, seed=seed, **values)
        difference = abs(np.array(expected, dtype=complex) - estimate.mean)
        assert (
            difference <= 6 * estimate.stderr + 1e-9 * max(abs(np.ravel(estimate.mean)).max(), 1)
        ).all(), text
        if formula is None:
            continue
        bound = {symbol: values[name] for name, symbol in formula.symbols.items()}
        if formula.condition.subs(bound):
            assert exact(formula.value.subs(bound)) == expected, text
    formula = formula or hw.integrate(text, **values)
    assert formula.latex().count("{") == formula.latex().count("}")
    assert str(formula).startswith(("E[", "Var["))


@pytest.mark.parametrize("measure", MEASURES)
def test_the_steps_add_up_to_the_result(measure):
    for seed in range(max(SEEDS // 3, 1)):
        integrand = Integrand(seed, measure)
        result = hw.integrate(integrand.text, **integrand.values(2))
        if not result.steps.summands:
            assert result.steps.summary
            continue
        terms = [
            exact(group.contribution) * summand.factor * group.weight
            for summand in result.steps.summands
            for group in summand.groups
        ]
        assert exact(sum(terms, exact(result.value) * 0)) == exact(result.value), integrand.text

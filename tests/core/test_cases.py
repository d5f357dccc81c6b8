"""The integrands in cases/, whose values were computed apart from this package and checked by sampling."""

import json
from pathlib import Path

import pytest
import sympy as sp

import haarwidgets as hw

WITH_VALUES = "paper", "language", "formulas", "ensembles", "notation", "measures", "theorems"


def load(*names, keep=lambda case: True):
    files = (Path(__file__).parent / "cases" / f"{name}.json" for name in names)
    cases = [case for file in files for case in json.loads(file.read_text(encoding="utf-8"))]
    cases = [case for case in cases if keep(case)]
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["integrand"][:60])


def read(value):
    return sp.ImmutableMatrix(sp.sympify(value)) if isinstance(value, list) else sp.sympify(value)


def expanded(value):
    value = value.doit()
    return (value.as_explicit() if isinstance(value, sp.MatrixExpr) else value).expand()


def points(case):
    for point in case["points"]:
        yield (
            {k: v if isinstance(v, int) else read(v) for k, v in point["values"].items()},
            read(point["expect"]),
        )


@load(*WITH_VALUES, keep=lambda case: not case.get("sampled"))
def test_values_in_every_spelling(case):
    for values, expected in points(case):
        for text in [case["integrand"], *case.get("also", [])]:
            try:
                value = hw.integrate(text, **values).value
            except hw.HaarError as error:
                if not case.get("or_refused"):
                    raise
                value = hw.integrate(error.readings[0].text, **values).value
            assert isinstance(value, sp.MatrixBase) or value.is_number
            assert value.expand() == expected, (text, values)


@load(*WITH_VALUES, keep=lambda case: case.get("formula"))
def test_formulas_hold_under_their_condition_and_at_holds_everywhere(case):
    general = hw.integrate(case["integrand"])
    assert not [piece for piece in case.get("without", []) if piece in str(general.value)]
    for values, expected in points(case):
        assert general.at(**values).value.expand() == expected
        bound = {symbol: values[name] for name, symbol in general.symbols.items()}
        holds = general.condition.subs(bound)
        if holds:
            assert expanded(general.value.subs(bound)) == expected, values
    assert holds


@load("theorems", keep=lambda case: case.get("sampled"))
def test_values_that_are_sampled(case):
    for values, expected in points(case):
        for text in [case["integrand"], *case.get("also", [])]:
            estimate = hw.sample(text, samples=5000, seed=1, **values)
            assert abs(estimate.mean - complex(expected)) < 5 * estimate.stderr < abs(expected) / 4


@load("refusals")
def test_refusals(case):
    with pytest.raises(hw.HaarError) as caught:
        hw.integrate(case["integrand"], **case["values"])
    assert isinstance(caught.value, hw.TooLargeError) == (case["error"] == "TooLargeError")
    assert case["says"] in caught.value.message

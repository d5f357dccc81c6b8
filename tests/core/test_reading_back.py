"""The right side of a printed result is a text that means the same."""

import re

import pytest
import sympy as sp
from integrands import Integrand

import haarwidgets as hw


def right_side(result):
    return re.split(", for |, where ", str(result).partition("] = ")[2])[0]


def read_back(result, declarations, values):
    used = [own for own in declarations.split(";")[:-1] if "~" not in own]
    text = ";".join([*used, right_side(result)])
    names = hw.integrate(text).symbols
    return hw.integrate(text, **{name: value for name, value in values.items() if name in names}).value


def entries(value):
    return [sp.expand(entry) for entry in (value if value.is_Matrix else [value])]


@pytest.mark.parametrize(
    "measure", ["Unitary", "Orthogonal", "Symplectic", "CSE", "GOE", "State", "Isometry"]
)
@pytest.mark.parametrize("seed", range(4))
def test_generated_results(measure, seed):
    integrand = Integrand(seed, measure)
    result, values = hw.integrate(integrand.text), integrand.values(4)
    if result.condition.subs({result.symbols["d"]: 4}):
        expected = hw.integrate(integrand.text, **values).value
        assert entries(read_back(result, integrand.text, values)) == entries(expected)


@pytest.mark.parametrize(
    "integrand",
    [
        "U^⊗2 ⊗ U'^⊗2",
        "(psi psi')^⊗3",
        "O ~ Orthogonal(d); O^⊗4",
        "S ~ Symplectic(d); S ⊗ S",
        "S ~ Symplectic(d); S A S",
        "U ⊗ conj(U)",
        "vec(U) vec(U)'",
        "U[i,j] conj(U[k,l])",
        "sum(b, <b|U A U'|b> U'|b><b|U)",
        "(U A U')[1:2, :]",
        "sum(b, <b|U A U'|b> |b><b|)",
    ],
)
def test_named_operators(integrand):
    result = hw.integrate(integrand)
    given = {"d": 4 if "Sympl" in integrand else 3, "i": 1, "j": 2, "k": 1, "l": 2}
    given["A"] = sp.Matrix(given["d"], given["d"], lambda i, j: i**2 + sp.I * j + i * j)
    values = {name: given[name] for name in result.symbols}
    assert entries(read_back(result, integrand, values)) == entries(result.at(**values).value)


def test_a_result_names_what_it_averaged_over():
    result = hw.integrate("tr(W† V† W V)")
    assert str(result) == "E[tr(W† V† W V)] = 1/d, where V, W ~ Unitary(d)"
    assert r"V, W \sim \mathrm{Unitary}(d)" in result.latex()
    assert result.random == dict.fromkeys("VW", hw.Unitary(result.symbols["d"]))


def test_a_note_is_printed_as_a_comment():
    result = hw.integrate("tr(A)")
    assert str(result).splitlines()[1] == f"# {result.notes[0]}"
    assert hw.integrate(right_side(result)).value == result.value

"""Sizes and indices that are expressions."""

import pytest
import sympy as sp

import haarwidgets as hw


@pytest.mark.parametrize("size", ["d*m", "2*d^2*m + 1", "d + m"])
def test_a_high_moment_in_two_sizes_is_factored(size):
    value = hw.integrate(f"s ~ State({size}); abs(s[1])^40 abs(psi[1])^2").value
    d, m = sorted(value.free_symbols, key=str)
    count = sp.parse_expr(size.replace("^", "**"), {"d": d, "m": m}).subs({d: 3, m: 5})
    assert value.subs({d: 3, m: 5}) == 1 / sp.binomial(count + 19, 20) / 3
    assert len(value.atoms(sp.Add)) == 19 + (size != "d*m")


def test_indices_counted_from_the_end_demand_a_size_that_keeps_them_apart():
    result = hw.integrate("abs(psi[d - 1] psi[2] psi[d] psi[d - 3] psi[1])^2")
    d = result.symbols["d"]
    assert (result.value, result.condition) == (1 / sp.prod(d + k for k in range(5)), d >= 6)


@pytest.mark.parametrize(
    ("text", "message"),
    [("A[1, 50 k]", "no index 50"), ("A[1, (k+7)^2]", "no index"), ("U[1, -k]", "count from 1")],
)
def test_a_symbolic_index_that_never_fits_is_refused(text, message):
    with pytest.raises(hw.HaarError, match=message):
        hw.integrate(text, d=40)

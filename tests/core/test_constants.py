"""Numbers that vanish without looking so."""

import pytest

import haarwidgets as hw
from haarwidgets.inputs.files import parse_matrix

SEVENTH_ROOTS = " + ".join(f"exp(2 pi i {k}/7)" for k in range(7))


@pytest.mark.parametrize(
    "text",
    [
        "1/(log(6) - log(2) - log(3))",
        "1/(d log(6) - d log(2) - d log(3))",
        "1/(t log(4) - 2 t log(2))",
        "1/E[(log(6) - log(2)) abs(U[1,1])^2 - log(3)/d]",
        "1/((1 + sqrt(2))^2 - 3 - 2 sqrt(2))",
        f"1/({SEVENTH_ROOTS})",
        "inv([[log(6), 1], [log(2) + log(3), 1]])",
        "log(log(6) - log(2) - log(3))",
    ],
)
def test_a_hidden_zero_is_no_divisor(text):
    with pytest.raises(hw.HaarError, match="division by zero"):
        hw.integrate(text)


def test_a_hidden_zero_is_no_divisor_in_a_file():
    with pytest.raises(hw.HaarError, match="division by zero"):
        parse_matrix("[[1/(1 + exp(2*pi*i/3) + exp(4*pi*i/3))]]")


@pytest.mark.parametrize(
    ("text", "size"), [("1/(exp(10^-200) - 1)", 10**200), ("1/(sqrt(10^80 + 1) - 10^40)", 2 * 10**40)]
)
def test_a_tiny_divisor_is_not_zero(text, size):
    assert abs(hw.integrate(text).value.evalf(20, maxn=1000) / size - 1) < 1e-15

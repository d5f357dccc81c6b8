"""What cannot be read for certain is refused, with the cause and the place."""

import io

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import haarwidgets as hw
from haarwidgets.inputs.files import parse_matrix, read_matrix


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "no matrix"),
        ("# nothing\n", "no matrix"),
        ("[]", "no matrix"),
        ("1,2\n3", r"Row 2 \(line 2\) has 1 entry, but row 1 has 2"),
        ("1\n2,3\n4,5", "Row 1 .* column 2 is missing"),
        ("a,1\nb,1,2\nc,3,4", "Row 1 .* has 1 entry"),
        ("[[1, 2],\n\n [3, 4, 5]]", r"Row 2 \(line 3\).* column 3 is extra"),
        ("1,,3\n4,5,6", "Row 1, column 2 is empty"),
        ("1\t\t3\n4\t5\t6", "Row 1, column 2 is empty"),
        (",2\n3,4", "Row 1, column 1 is empty"),
        ("Title\n1,2\n3,x", r"Row 2, column 2 \(line 3\) holds 'x'"),
        ("x,2\n3,4", "Row 1, column 1 holds 'x'"),
        ("x,y,1\n3,4,5\n6,7,8", "Row 1, column 1 holds 'x'"),
        ("1x,2y\n3,4", "Row 1, column 1 holds '1x'"),
        ("sqr(2),sqr(3)\n3,4", "because of 'sqr'"),
        ("nan,nan\n3,4", "holds 'nan'"),
        ("#DIV/0!,2\n3,4", "holds '#DIV/0!'"),
        ("1,2\n#N/A,4", "holds '#N/A'"),
        ("A = 1 2\n3 4", "Row 2 "),
        ("1/0,1", "division by zero"),
        ("1/((1+i)^2-2i),1", "division by zero"),
        ("log(0),1", "logarithm of zero"),
        ("1/2i,1", "above the line or below"),
        ("1/2/2024,1", "date"),
        ("(5),1", "negative number"),
        ("50%,1", "because of '%'"),
        ("1e,1", "broken exponent"),
        ("1,2;3,4", "decimal comma, or a row of two"),
        ("1,05\n2,25", "'1,05' may be one number or two"),
        ("1,234\t5\n6\t7", "'1,234' may have a decimal mark or a thousands separator"),
        ("1.234;5\n6;7", "thousands separator"),
        ("1.234,5;1\n2;3", "one decimal mark"),
        ("1\u00a0234 5\n6 7", "Row 1, column 1"),
        ("1 +2i\n3 +4i", "may be one entry or two"),
        ("[1, 2 -3]", "may be one entry or two"),
        ("0,1\n5,6\n7,8", "first row.*pandas' labels"),
        ("0,5,6\n1,7,8", "first column.*pandas' labels"),
        ("b,a,\n5,6,0\n7,8,1", "last column.*pandas' labels"),
        (",a,b\n0,5,\n1,7,", "Row 1, column 2 .*is empty"),
        ("[[1, 2], [3, 4]", "never closed"),
        ("[[1, 2}, [3, 4]]", "does not match"),
        ("[1 2; 3 4]'", "followed by"),
        ("[[1, 2], 3]", "no row"),
        ("[[[1, 2]], [[3, 4]]]", "Row 1, column 1"),
        ("[[1, 2], [3, 4]]\n[[5, 6], [7, 8]]", "Row 1, column 1"),
        ("1,__import__('os').getcwd()", "not a number"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 5", "Matrix Market.*cut short"),
        (b"PK\x03\x04 workbook", "zip archive.*damaged"),
        (b"\x80\x04\x95\x01", "binary data"),
        (npy(np.array([[{}]], dtype=object)), "Python objects"),
        (npy(np.zeros((2, 2, 2))), "3 axes"),
        (npy(np.eye(3))[:-8], "cut short"),
        (npy(np.eye(3))[:20], "damaged"),
        (npy(np.array([[1, np.nan]])), "Row 1, column 2 holds 'nan'"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals(data, message):
    with pytest.raises(hw.HaarError, match=message):
        parse_matrix(data)


@pytest.mark.parametrize(
    ("data", "limit"),
    [
        ("1e999999999,1", "digits"),
        ("9^9^9,1", "digits"),
        ("((pi^999)^999)^999,1", "digits"),
        ("exp(10^100),1", "digits"),
        ("9" * 5000, "digits"),
        ("(" * 200 + "1" + ")" * 200, "nesting"),
        ("1+" * 20_000 + "1", "text"),
        ("0," * 3_000_000, "entries"),
        (npy(np.eye(2)).replace(b"(2, 2), }        ", b"(99999, 99999), }"), "entries"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_limits(data, limit):
    with pytest.raises(hw.TooLargeError, match=f"limit.*limits.{limit}"):
        parse_matrix(data)


def test_formulas_stop_at_the_deadline(monkeypatch):
    monkeypatch.setattr(hw.limits, "seconds", 0.01)
    with pytest.raises(hw.TooLargeError, match="time limit"):
        parse_matrix(",".join(f"sqrt({10**50 + k})" for k in range(9000)))


def test_messages_name_the_file(tmp_path):
    with pytest.raises(hw.HaarError, match=r"absent\.csv' cannot be read: No such file"):
        read_matrix(tmp_path / "absent.csv")
    (tmp_path / "bad.csv").write_text("1,2\n3,?")
    with pytest.raises(hw.HaarError, match=r"^bad\.csv: Row 2, column 2"):
        read_matrix(tmp_path / "bad.csv")


PIECES = [
    *"0129.,,;;  \t\n\n[](){}-+*/^ijeIx\"'#=|√",
    "sqrt(",
    "exp(",
    "log(",
    "pi",
    "array(",
    "Title",
    *(">> ", " *\n", "⎡", "⎤\n⎣", "⎦", "─", "[,1]", "[1,]", "matrix(c(", "&", "\\\\", r"\frac", r"\sqrt"),
    *(r"\begin{pmatrix}", r"\end{pmatrix}", "# type: matrix\n", "2×2 Matrix{Int}:\n", "Columns 1 and 2\n"),
    "0,1",
]


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=500, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=16).map("".join) | st.binary(max_size=20))
def test_any_input_gives_numbers_or_a_refusal(data):
    try:
        matrix = parse_matrix(data)
    except hw.HaarError as error:
        assert str(error).endswith(".")
    else:
        assert all(entry.is_number and not entry.has(sympy.nan, sympy.zoo, sympy.oo) for entry in matrix)

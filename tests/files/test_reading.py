"""Every way of writing a matrix gives the same matrix as a clean file."""

import io

import numpy as np
import pandas as pd
import pytest
import sympy
from sympy import I, ImmutableMatrix, Rational, exp, pi, sqrt

from haarwidgets.inputs.files import parse_matrix, read_matrix

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "1.5,-2\n0.1,4\n"
MATRIX = ImmutableMatrix([[Rational(3, 2), -2], [Rational(1, 10), 4]])
ARRAY = np.array([[1.5, -2], [0.1, 4]])


def saved(save, array, **options):
    stream = io.BytesIO()
    save(stream, array, **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "1.5, -2\r\n0.1, 4",
        "1.5,-2\r0.1,4\r",
        "1,5;-2\n0,1;4",
        "1.5;-2\n0.1;4",
        "sep=;\n1,5;-2\n0,1;4",
        "1.5\t-2\n0.1\t4",
        "1,5\t-2\n0,1\t4",
        "1.5,\t-2\n0.1,\t4",
        "  1.5   -2\n  0.1    4",
        "1,5 -2\n0,1 4",
        "1.5\u00a0−2\n0.1\u00a04",
        '"1,5","-2"\n"0,1","4"',
        "1.5,-2,\n0.1,4,\n",
        "\n,,\n,1.5,-2\n\n,,\n,0.1,4\n\n",
        "My matrix\n" + CLEAN,
        "Table 3: results; first run, 2024\n\n" + CLEAN,
        "2x2 matrix\n1.5 -2\n0.1 4",
        "The 2 by 2 case\n1.5 -2\n0.1 4",
        "# 1,2\n% 3,4\n1.5,-2 # first\n0.1,4",
        "Title,\na,b\n" + CLEAN,
        "first,1.5,-2\nsecond,0.1,4",
        '"V1" "V2"\n"1" 1.5 -2\n"2" 0.1 4',
        ",|0>,|1>\n|0>,1.5,-2\n|1>,0.1,4",
        "A =\n\n    1.5000   -2.0000\n    0.1000    4.0000\n",
        "3/2,-2\n1e-1,2^2",
        "1.5 -2; 0.1 4",
        "1.5, -2;\n0.1, 4;",
        "[[1.5, -2], [0.1, 4]]",
        "((1.5, -2), (0.1, 4))",
        "[(1.5, -2), (0.1, 4)]",
        "X = np.array([[1.5, -2],  # first\n  [0.1, 4],\n], dtype=float)",
        "Matrix([\n[3/2, -2],\n[Rational(1, 10), 4]])",
        "np.array(\n  [[1.5, -2], [0.1, 4]]\n)",
        "My matrix\n{{3/2, -2},\n {1.`*^-1, 4}} // MatrixForm",
        "A = [1.5 -2; 0.1 4];",
        "[1.5, ...\n -2\n 0.1, 4]",
        "[1.5 -2]\n[0.1 4]",
        str(ARRAY),
        repr(ARRAY),
        pd.DataFrame(ARRAY).to_csv(),
        pd.DataFrame(ARRAY).to_csv(sep="\t"),
        pd.DataFrame(ARRAY).to_csv(sep=";", decimal=","),
        pd.DataFrame(ARRAY).to_csv(index_label="state"),
        pd.DataFrame(ARRAY).to_string(),
        pd.DataFrame(ARRAY, columns=["a", "b"]).to_csv(),
        pd.DataFrame(ARRAY, columns=["a", "b"]).to_csv(index=False),
        pd.DataFrame(ARRAY, columns=["a", "b"]).to_string(),
        pd.DataFrame(ARRAY, index=["up", "down"]).to_csv(),
        pd.DataFrame(ARRAY, index=["r 1", "r 2"], columns=["c 1", "c 2"]).to_csv(),
    ],
)
def test_layouts(text):
    assert parse_matrix(text) == MATRIX


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"],
)
def test_encodings(encoding, tmp_path):
    path = tmp_path / "matrix.csv"
    path.write_bytes(f"Matrice générale\n{CLEAN}".encode(encoding))
    assert read_matrix(path) == MATRIX


@pytest.mark.parametrize(
    "data",
    [
        saved(np.savetxt, ARRAY),
        saved(np.savetxt, ARRAY, delimiter=",", header="a matrix"),
        saved(np.savetxt, ARRAY, fmt="%.17g"),
        saved(np.savetxt, ARRAY.astype(complex)),
        saved(np.save, ARRAY),
        saved(np.save, np.asfortranarray(ARRAY)),
        saved(np.save, ARRAY.astype(">f4")),
        saved(np.save, ARRAY.astype(np.complex64)),
    ],
    ids=lambda data: f"{len(data)} bytes",
)
def test_numpy_files_with_short_decimals_are_exact(data):
    assert parse_matrix(data) == MATRIX


@pytest.mark.parametrize("unit", [0, 1j])
def test_floats_in_full_stay_the_same_floats_in_every_format(unit):
    random = np.random.default_rng(1)
    array = random.normal(size=(7, 7)) + unit * random.normal(size=(7, 7))
    matrix = parse_matrix(saved(np.save, array))
    assert all(entry.has(sympy.Float) for entry in matrix)
    assert (np.array(matrix, dtype=complex) == array).all()
    for data in (saved(np.savetxt, array), pd.DataFrame(array).to_csv(), str(array.tolist())):
        assert parse_matrix(data) == matrix


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("i", I),
        ("-2j", -2 * I),
        ("1 + 2 I", 1 + 2 * I),
        ("1+1i", 1 + I),
        ("(0.5-1e-1j)", Rational(1, 2) - I / 10),
        ("1/2 I", I / 2),
        ("−1/3", Rational(-1, 3)),
        ("-2^2", -4),
        ("2^-1", Rational(1, 2)),
        ("2^3^2", 512),
        ("1/sqrt(2)", sqrt(2) / 2),
        ("2√2", 2 * sqrt(2)),
        ("I Sqrt[3]/2", I * sqrt(3) / 2),
        ("np.sqrt(2)*np.pi", sqrt(2) * pi),
        ("E^(2 Pi I/3)", exp(2 * pi * I / 3)),
        ("cos(π/3)", Rational(1, 2)),
        ("complex(1, 2)", 1 + 2 * I),
        ("1.5D+02", 150),
        ("12345678901234567891", 12345678901234567891),
        ("0.12345678901234567890123", Rational(12345678901234567890123, 10**23)),
    ],
)
def test_cells(cell, value):
    assert parse_matrix(f"{cell},7\n7,7")[0, 0] == value
    assert parse_matrix(f"{{{{7, {cell}}}}}")[0, 1] == value


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("0,1\n1,0", [[0, 1], [1, 0]]),
        ("0 -i\ni 0", [[0, -I], [I, 0]]),
        ("a,0,1\nb,1,0", [[0, 1], [1, 0]]),
        ("[1 -2; 1 - 2 3]", [[1, -2], [-1, 3]]),
        ("1.0 + 2.0i   3.0 - 1.0i", [[1 + 2 * I, 3 - I]]),
        (str(np.array([[1 + 2j, 0.5], [-1j, 3]])), [[1 + 2 * I, Rational(1, 2)], [-I, 3]]),
        (repr(np.array([[1 + 2j, 0.5], [-1j, 3]])), [[1 + 2 * I, Rational(1, 2)], [-I, 3]]),
        ("1,125;2\n3;4", [[Rational(9, 8), 2], [3, 4]]),
        ("5", [[5]]),
        ("1,2,3", [[1, 2, 3]]),
        ("[1, 2, 3]", [[1, 2, 3]]),
        ("0\n1\n2", [[0], [1], [2]]),
        ("[1; 2]", [[1], [2]]),
        ("{1, 2}", [[1], [2]]),
        ("np.array([1, 2])", [[1], [2]]),
        (saved(np.save, np.array([1, 2])), [[1], [2]]),
        (saved(np.save, np.eye(2, dtype=bool)), [[1, 0], [0, 1]]),
    ],
)
def test_shapes_and_near_misses(text, rows):
    assert parse_matrix(text) == ImmutableMatrix(rows)

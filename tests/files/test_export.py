"""An exported matrix reads back the same, and holds nothing that a spreadsheet would run."""

import csv

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import E, I, ImmutableMatrix, Rational, exp, pi, sqrt

from haarwidgets.inputs.files import matrix_to_csv, parse_matrix

pytestmark = pytest.mark.filterwarnings("error")

ENTRIES = [0, 1, 2, -5, 234, Rational(-1, 3), I, -I, 1 - 2 * I, Rational(1, 2) + I / 3, -sqrt(2) / 2, pi, E]
ENTRIES += [1 + sqrt(3) * I, exp(2 * pi * I / 3), 1 / pi, 2 ** Rational(1, 3), 10**30, sympy.cos(1)]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(1, 3), st.integers(1, 3), st.lists(st.sampled_from(ENTRIES), min_size=9, max_size=9))
def test_exact_matrices_read_back(height, width, entries):
    matrix = ImmutableMatrix(height, width, entries[: height * width])
    assert parse_matrix(matrix_to_csv(matrix)) == matrix


@pytest.mark.parametrize(
    "rows",
    [[[0, 1], [2, 3], [4, 5]], [[0, 5, 6], [1, 7, 8]], [[0, 1, 2], [3, 4, 5]], [[2, 2], [3, 4], [5, 6]]],
)
def test_entries_that_look_like_labels_read_back(rows):
    assert parse_matrix(matrix_to_csv(rows)) == ImmutableMatrix(rows)


@pytest.mark.parametrize("shape", [(4, 4), (1, 3), (3, 1)])
@pytest.mark.parametrize("unit", [0, 1j])
def test_floats_read_back_to_the_last_bit(shape, unit):
    random = np.random.default_rng(2)
    array = (random.normal(size=shape) + unit * random.normal(size=shape)) * 1e-7
    for matrix in (array, ImmutableMatrix(array)):
        assert (np.array(parse_matrix(matrix_to_csv(matrix)), dtype=complex) == array).all()


def test_short_floats_read_back_as_the_decimals_they_print_as():
    assert parse_matrix(matrix_to_csv(ImmutableMatrix([[0.1, -2.0]]))) == ImmutableMatrix(
        [[Rational(1, 10), -2]]
    )


def test_no_fraction_is_left_for_a_spreadsheet_to_make_a_date_of():
    assert matrix_to_csv([[Rational(1, 3), 2]]) == "((1/3)),2\n"


def test_symbols_are_text_and_no_cell_is_a_formula():
    d, hostile = sympy.Symbol("d"), sympy.Symbol("=cmd|'/c calc'!A1")
    matrix = ImmutableMatrix([[-1 / d, hostile, -3, sympy.MatrixSymbol("X", 2, 2)[0, 1]]])
    cells = next(csv.reader([matrix_to_csv(matrix)]))
    assert cells == ["(-1/d)", "(=cmd|'/c calc'!A1)", "-3", "X[1,2]"]

"""Workbooks and files of arrays give the same matrix as a text, and nothing huge is unpacked."""

import datetime
import gzip
import io
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from sympy import I, ImmutableMatrix, Rational

import haarwidgets as hw
from haarwidgets.app.command import main
from haarwidgets.inputs.files import parse_matrix

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ARRAY = np.array([[1.5, -2], [0.1, 0]])
MATRIX = ImmutableMatrix([[Rational(3, 2), -2], [Rational(1, 10), 0]])
MARKET = "%%MatrixMarket matrix "


def saved(save, *arguments, **options):
    stream = io.BytesIO()
    save(stream, *arguments, **options)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def ids(value):
    return repr(value)[:20]


@pytest.mark.parametrize(
    "data",
    [
        workbook(A=ARRAY.tolist()),
        workbook(A=[["My matrix; 1, 2, 3"], [], [None, "3/2", -2], [None, "0,1", 0]]),
        workbook(A=[["1/10 *"], [15, -20], [1, 0]]),
        saved(pd.DataFrame(ARRAY).to_excel, engine="openpyxl"),
        saved(np.savez, ARRAY),
        saved(np.savez_compressed, H=ARRAY),
        saved(scipy.sparse.save_npz, scipy.sparse.csr_array(ARRAY)),
        saved(scipy.io.savemat, {"H": ARRAY}),
        saved(scipy.io.savemat, {"H": ARRAY}, do_compression=True),
        saved(scipy.io.savemat, {"H": ARRAY}, format="4"),
        saved(scipy.io.savemat, {"H": scipy.sparse.csc_array(ARRAY)}),
        saved(scipy.io.mmwrite, ARRAY),
        saved(scipy.io.mmwrite, scipy.sparse.coo_array(ARRAY)).replace(b"\n", b"\r\n"),
        gzip.compress(saved(scipy.io.mmwrite, ARRAY)),
    ],
    ids=ids,
)
def test_formats(data, tmp_path, monkeypatch):
    for limit in ("entries", "text", "digits", "nesting", "seconds", "work"):
        monkeypatch.setattr(hw.limits, limit, math.inf)
    (tmp_path / "matrix").write_bytes(data)
    assert hw.read_matrix(tmp_path / "matrix") == MATRIX


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("coordinate complex hermitian\n% a comment\n2 2 1\n2 1 0 1", [[0, -I], [I, 0]]),
        ("coordinate pattern symmetric\n2 2 1\n2 1", [[0, 1], [1, 0]]),
        ("array integer skew-symmetric\n2 2\n3", [[0, -3], [3, 0]]),
        ("array real symmetric\n2 2\n1\n2\n3", [[1, 2], [2, 3]]),
    ],
)
def test_matrix_market_fills_in_the_other_triangle(text, rows):
    assert parse_matrix(MARKET + text) == ImmutableMatrix(rows)


@pytest.mark.parametrize(
    "data",
    [
        workbook(A=[[1]], B=ARRAY.tolist()),
        saved(np.savez, A=np.eye(2), B=ARRAY),
        saved(scipy.io.savemat, {"A": np.eye(2), "B": ARRAY}),
        b"# name: A\n# type: matrix\n# rows: 1\n# columns: 1\n 1\n"
        b"# name: B\n# type: matrix\n# rows: 2\n# columns: 2\n 1.5 -2\n 0.1 0\n",
    ],
    ids=ids,
)
def test_one_of_several_matrices_is_read_by_its_name(data, tmp_path, capsys):
    (path := tmp_path / "two").write_bytes(data)
    with pytest.raises(hw.HaarError, match="several matrices: 'A', 'B'"):
        hw.read_matrix(path)
    with pytest.raises(hw.HaarError, match=r"no 'C'\. It holds 'A', 'B'"):
        hw.read_matrix(path, "C")
    assert hw.read_matrix(path, "B") == MATRIX
    assert main(["integrate", "tr(U X U')", f"--matrix=X={path}:B"]) == 0
    assert "3/2" in capsys.readouterr().out


def test_other_variables_are_not_passed_over_in_silence(tmp_path, capsys):
    scipy.io.savemat(path := tmp_path / "H.mat", {"scale": 2, "H": ARRAY})
    assert main(["integrate", "tr(U X U')", f"--matrix=X={path}"]) == 0
    assert capsys.readouterr().err == "Warning: H.mat: Only 'H' is read, and not 'scale'.\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (workbook(A=[[1, "=A1"], [2, "=A2"]]), "B1 holds a formula without a stored result"),
        (workbook(A=[[datetime.date(2024, 1, 2), 1]]), "looks like a date"),
        (workbook(A=[[1, 2], [3]]), "Row 2, column 2 is empty"),
        (workbook(), "no matrix"),
        (workbook(A=[[1]])[:-30], "damaged"),
        (saved(np.savez, np.array([[{}]])), "never loaded"),
        (saved(scipy.io.savemat, {"s": {"H": ARRAY}}), "'s' is a struct"),
        (saved(scipy.io.savemat, {"H": np.ones((2, 2, 2))}), "3 axes"),
        (saved(scipy.io.savemat, {"H": ARRAY})[:-9], "damaged"),
        (saved(scipy.io.savemat, {"H": ARRAY}).replace(b"H\0\0\0\x09", b"H\0\0\0\x0e"), "damaged"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (MARKET + "coordinate real general\n2 2 1\n1 1 1/2", "'1 1 1/2' is no entry"),
        (MARKET + "array integer general\n1 1\n1.5", "'1.5' is no entry"),
        (MARKET + "coordinate real symmetric\n2 2 2\n1 2 5\n2 1 5", "twice"),
        (MARKET + "coordinate real general\n2 2 1\n3 1 5", "damaged"),
    ],
    ids=ids,
)
def test_refusals(data, message):
    with pytest.raises(hw.HaarError, match=message):
        parse_matrix(data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (saved(np.savez_compressed, np.zeros((300, 300))), "Unpacked"),
        (saved(scipy.io.savemat, {"H": np.zeros((300, 300))}, do_compression=True), "Unpacked"),
        (gzip.compress(b"0," * 10**6), "Unpacked"),
        (workbook(A=[[0] * 100] * 100), "Unpacked"),
        (workbook(A=[[0] * 20] * 20), "A sheet has at least"),
        (saved(scipy.sparse.save_npz, scipy.sparse.coo_array((10**6, 10**6))), r"10\^12 entries"),
        (MARKET + "coordinate real general\n99999 99999 0", "9,999,800,001 entries"),
    ],
    ids=ids,
)
def test_the_size_is_checked_before_unpacking(data, message, monkeypatch):
    monkeypatch.setattr(hw.limits, "entries", 100)
    with pytest.raises(hw.TooLargeError, match=message):
        parse_matrix(data)

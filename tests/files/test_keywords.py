"""Matrices of other libraries as keywords. The stand-ins have the attributes of QuTiP and Qiskit."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy as sp

import haarwidgets as hw


class Qobj:
    def __init__(self, rows):
        self.data = np.array(rows, dtype=complex)
        self.shape = self.data.shape

    def full(self):
        return self.data

    def dag(self):
        return Qobj(self.data.conj().T)


class Operator:
    def __init__(self, rows):
        self.data = np.array(rows, dtype=complex)
        self.dim, self.num_qubits = self.data.shape, None

    def __array__(self, dtype=None, copy=None):
        return self.data


@pytest.mark.parametrize(
    "kind",
    [list, np.array, sp.Matrix, sp.SparseMatrix, pd.DataFrame, scipy.sparse.lil_matrix, Qobj, Operator],
)
def test_a_later_change_to_a_matrix_does_not_reach_the_result(kind):
    matrix = kind([[1, 2], [3, 4]])
    result = hw.integrate("t tr(U X U')", X=matrix)
    if kind is list:
        matrix[0][0] = 9
    else:
        cells = matrix.data if kind in (Qobj, Operator) else getattr(matrix, "iloc", matrix)
        cells[0, 0] = 9
    assert result.at(t=1).value == 5


@pytest.mark.parametrize("kind", [Qobj, Operator])
def test_whole_entries_of_quantum_objects_are_exact(kind):
    assert hw.integrate("<psi|Y|psi>^2", Y=kind([[0, -1j], [1j, 0]])).value == sp.Rational(1, 3)
    assert hw.integrate("<psi|Y|psi>", Y=kind([[0.3, 0], [0, 0]])).value == pytest.approx(0.15)


def test_a_huge_sparse_matrix_is_refused_before_it_is_filled_in():
    with pytest.raises(hw.TooLargeError, match="X has 10,000,000,000 entries"):
        hw.integrate("tr(X)", X=scipy.sparse.eye(100_000))

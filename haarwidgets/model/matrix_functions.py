"""The functions that act on a matrix as a whole, by its eigenvalues. Of a random matrix they are sampled."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce

import numpy as np
import sympy as sp

from haarwidgets.algebra import exact_spectra, spectra
from haarwidgets.algebra.real_symbols import modulus
from haarwidgets.model.checking.calls import Arguments, Function
from haarwidgets.model.checking.spaces import known_size
from haarwidgets.model.tree import Apply, Node


def _on_matrices(name: str, numeric: Callable[..., np.ndarray], exact: Callable[..., sp.Basic]) -> Function:
    return Function(name, "", "", numeric=numeric, exact_on_matrices=exact)


def _by_eigenvalues(name: str, numeric: Callable[..., np.ndarray], exact: Callable[..., sp.Expr]) -> Function:
    return replace(
        _on_matrices(name, numeric, partial(exact_spectra.function_of, function=exact)), exact=exact
    )


def _extreme(name: str, pair: np.ufunc, exact: type[sp.Expr]) -> Function:
    return _on_matrices(
        name,
        lambda *arrays: reduce(
            pair, (pair.reduce(spectra.real(a), axis=(1, 2), keepdims=True) for a in arrays)
        ),
        lambda *matrices: exact_spectra.extreme(exact, *(entry for matrix in matrices for entry in matrix)),
    )


EXP = _by_eigenvalues("exp", spectra.exponential, sp.exp)
LOG = _by_eigenvalues("log", spectra.logarithm, sp.log)
POWER = _on_matrices(
    "A root",
    spectra.power,
    lambda matrix, exponent: exact_spectra.function_of(matrix, lambda x: x ** exponent[0]),
)
EIGENVALUES = _on_matrices("eig", spectra.eigenvalues, exact_spectra.eigenvalues)
ENTROPY = _on_matrices("entropy", spectra.entropy, exact_spectra.entropy)
OPERATOR_NORM = _on_matrices(
    "opnorm",
    lambda matrices: spectra.singular_values(matrices)[:, :1],
    lambda matrix: max(exact_spectra.singular_values(matrix)),
)
TRACE_NORM = _on_matrices(
    "trnorm",
    lambda matrices: spectra.singular_values(matrices).sum(axis=1, keepdims=True),
    lambda matrix: sp.Add(*exact_spectra.singular_values(matrix)),
)
MAXIMUM, MINIMUM = _extreme("max", np.maximum, sp.Max), _extreme("min", np.minimum, sp.Min)
MODULI = _on_matrices("abs", np.abs, lambda matrix: matrix.applyfunc(modulus))
PHASES = _on_matrices("arg", np.angle, lambda matrix: matrix.applyfunc(sp.arg))


def is_matrix(node: Node) -> bool:
    """Whether it has rows and columns, and is not known to be 1×1."""
    return bool(node.rows and node.columns) and known_size(node.rows + node.columns) != 1


def is_spectrum(node: Node) -> bool:
    """Whether it is a column of eigenvalues, on which `abs` and `arg` act entry by entry."""
    return isinstance(node, Apply) and node.function in (EIGENVALUES, MODULI, PHASES)


def same_shape(function: Function, call: Arguments, matrix: Node) -> Node:
    return Apply(matrix.rows, matrix.columns, function, (matrix,), call.span)


def scalar_of(function: Function, square: bool = False) -> Callable[[Arguments], Node]:
    """The `build` of a function whose value is a scalar."""
    return lambda call: Apply(
        (), (), function, tuple([call.square()] if square else call.values()), call.span
    )


def eigenvalues(call: Arguments) -> Node:
    matrix = call.square()
    return matrix if matrix.scalar else Apply(matrix.rows, (), EIGENVALUES, (matrix,), call.span)

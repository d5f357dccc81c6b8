"""Work out a function such as exp or entropy of a matrix that is not random."""

from collections.abc import Sequence

import numpy as np

from haarwidgets.algebra.arrays import to_matrix, to_numpy, to_polys
from haarwidgets.algebra.exact_spectra import NoClosedForm
from haarwidgets.engines.scalars import Scalars
from haarwidgets.errors import HaarError, NotPolynomialError
from haarwidgets.model.tree import Apply


def applied(scalars: Scalars, node: Apply, arguments: Sequence[np.ndarray], conjugated: bool) -> np.ndarray:
    """Arguments and value are arrays of polynomials."""
    function, matrices = node.function, [to_matrix(scalars.ring, argument) for argument in arguments]
    assert function.numeric and function.exact_on_matrices
    try:
        if scalars.inexact and not any(matrix.free_symbols for matrix in matrices):
            with np.errstate(all="ignore"):
                array = function.numeric(*(to_numpy(matrix)[None] for matrix in matrices))[0] + 0j
            if not np.isfinite(array).all():
                raise HaarError(f"{function.name} of this matrix is not finite. Change its value.")
        else:
            value = function.exact_on_matrices(*matrices)
            array = np.array(value.tolist() if value.is_Matrix else [[value]], dtype=object)
    except NoClosedForm:
        cause = (
            f"{function.name} of this matrix has no short exact form. With floats in it, it is worked out."
        )
        raise NotPolynomialError(cause, node.span) from None
    except HaarError as error:
        error.span = node.span
        raise
    return to_polys(scalars.ring, array, conjugated)

"""Typical values for fixed matrices: of their declared kinds, and with the traces that the text assumes."""

import contextlib
from collections.abc import Callable, Iterator
from itertools import islice, product

import sympy as sp

from haarwidgets.engines.assumptions import check_assumptions
from haarwidgets.errors import HaarError
from haarwidgets.limits import check_limit, checkpoint
from haarwidgets.model import tree
from haarwidgets.model.kinds import KINDS, Fact, Sizes
from haarwidgets.model.problem import Problem

Matrices = tuple[tuple[str, sp.ImmutableMatrix], ...]

_MOST_TRIED = 200


def typical_matrices(problem: Problem, names: list[str], read: Callable[[Matrices], Problem]) -> Matrices:
    """Values for some unbound matrices of numeric size. `read` gives the problem with such values bound."""
    assumed = {node for own in problem.assumptions for node in own.trace.walk()}
    choices = []
    for turn, node in enumerate(problem.matrices[name] for name in names):
        what = f"The preset for {node.name} has {{}} entries"
        check_limit("entries", int(sp.Mul(*node.shape)), what, "Lower d.", times=0.1)
        first, *others = _candidates(node, problem, turn) if node in assumed else [_example(node, turn)]
        choices.append([(node.name, sp.ImmutableMatrix(matrix)) for matrix in [first, *others]])
    involved = [name for name in names if problem.matrices[name] in assumed]
    for matrices in islice(product(*choices), _MOST_TRIED):
        checkpoint()
        with contextlib.suppress(HaarError):
            if involved:
                check_assumptions(read(matrices))
            return matrices
    facts = " and ".join(own.written for own in problem.assumptions)
    listed = ", ".join(involved)
    raise HaarError(
        f"No typical value of {listed} was found with {facts}. "
        "Enter matrices that satisfy this, or take the assumption out."
    )


def _example(node: tree.Fixed, turn: int) -> sp.MatrixBase:
    """The example of its kind. So that no two names look alike, each `turn` has another basis."""
    rows, columns = map(int, node.shape)
    rank = int(node.trace) if node.trace is not None and node.trace.is_number else (rows + 1) // 2
    matrix = node.kind.example(rows, columns, rank).expand()
    phase = -1 if turn and Fact.REAL in node.kind.facts else sp.I**turn
    matrix = _turned(matrix, turn, phase)
    return _turned(matrix.H, turn, phase).H if rows == columns else matrix


def _turned(matrix: sp.MatrixBase, turn: int, phase: sp.Expr) -> sp.MatrixBase:
    """The rows shifted, and the first times a phase: that is a unitary from the left."""
    shifted = matrix.extract([(k + turn) % matrix.rows for k in range(matrix.rows)], list(range(matrix.cols)))
    return (phase * shifted[:1, :]).expand().col_join(shifted[1:, :])


def _candidates(node: tree.Fixed, problem: Problem, turn: int) -> Iterator[sp.MatrixBase]:
    """Matrices that are likely to satisfy what is assumed of this one, the most typical first."""
    example = _example(node, turn)
    if not example.is_square:
        yield example
        return
    size = example.rows
    yield _with_traces(example, *(_assumed_trace(node, power, problem) for power in (1, 2)))
    yield example
    for k in range(min(size, 2)):
        yield sp.diag(*(int(j == k) for j in range(size)))
    if size > 1:
        yield sp.diag(1, -1, *[0] * (size - 2))
    yield KINDS["Pauli"].example(size, size, 0)
    yield sp.eye(size)
    yield sp.eye(size) / size


def _assumed_trace(node: tree.Fixed, power: int, problem: Problem) -> sp.Expr | None:
    """The number that tr(A) or tr(A²) is known to be, if there is one."""
    for own in problem.assumptions:
        match own.trace.children[0]:
            case tree.Power(base, exponent) if base is node:
                degree = exponent
            case tree.Product(left, right) if left is right is node:
                degree = 2
            case other:
                degree = int(other is node)
        if degree == power and isinstance(own.value, tree.Scalar) and own.value.value.is_number:
            return own.value.value
    return node.trace if power == 1 and node.kind.sizes is not Sizes.RANKED else None


def _with_traces(matrix: sp.MatrixBase, first: sp.Expr | None, second: sp.Expr | None) -> sp.MatrixBase:
    """The matrix a·I + b·M for which tr(A) and tr(A²) are as given. None leaves one as it comes."""
    size = matrix.rows
    first = matrix.trace() if first is None else first
    traceless = matrix - matrix.trace() / size * sp.eye(size)
    square = sp.expand(sum(traceless.multiply_elementwise(traceless.T)))
    scale = sp.sqrt((second - first**2 / size) / square) if second is not None and square else 1
    return (first / size * sp.eye(size) + scale * traceless).expand()

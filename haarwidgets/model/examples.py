"""Small exact matrices for the unbound names of a problem, which have the declared facts and no others."""

import random

import sympy as sp

from haarwidgets.model import tree
from haarwidgets.model.kinds import Fact
from haarwidgets.model.problem import Problem

_LINEAR = {Fact.HERMITIAN, Fact.REAL}
"""The facts that adding a multiple of the identity keeps."""


def example_matrices(problem: Problem, seed: int = 0) -> dict[str, sp.ImmutableMatrix]:
    """A value for each unbound matrix. Sizes must be numbers. Of assumptions, only tr(X) = c is met."""
    rng = random.Random(seed)
    values = {name: _example(node, rng) for name, node in sorted(problem.matrices.items())}
    for assumption in problem.assumptions:
        match assumption.trace, assumption.value:
            case tree.Trace(tree.Fixed(name=name, value=None, kind=kind)), tree.Scalar(trace) if (
                kind.facts <= _LINEAR
            ):
                values[name][0, 0] += trace - values[name].trace()
    return {name: value.as_immutable() for name, value in values.items()}


def _example(node: tree.Fixed, rng: random.Random) -> sp.Matrix:
    (rows, columns), facts = map(int, node.shape), node.kind.facts
    unit = sp.S.Zero if Fact.REAL in facts else sp.I

    def general(rows: int, columns: int) -> sp.Matrix:
        return sp.Matrix(rows, columns, lambda *_: rng.randint(-2, 3) + unit * rng.randint(-1, 1))

    def isometry(columns: int) -> sp.Matrix:
        """Columns of a reflection, each with a phase."""
        axis = general(rows, 1) + 3 * sp.ones(rows, 1)
        reflection = sp.eye(rows) - 2 * axis * axis.H / (axis.H * axis)[0].expand()
        phases = [rng.choice([1, -1, unit or 1, (3 + 4 * unit) / 5 if unit else -1]) for _ in range(columns)]
        return (reflection[:, rng.sample(range(rows), columns)] * sp.diag(*phases)).expand()

    if Fact.ISOMETRIC in facts:
        return isometry(columns)
    if facts & {Fact.IDEMPOTENT, Fact.INVOLUTIVE}:
        basis = isometry(int(node.trace or rows // 2))
        projector = (basis * basis.H).expand()
        return projector if Fact.IDEMPOTENT in facts else 2 * projector - sp.eye(rows)
    matrix = general(rows, columns)
    if Fact.POSITIVE in facts:
        square = (matrix * matrix.H).expand() + sp.eye(rows)
        return square / square.trace()
    return matrix + matrix.H if Fact.HERMITIAN in facts else matrix

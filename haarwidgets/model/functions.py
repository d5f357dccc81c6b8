"""The table of functions. One row adds a function to the parser, the engines and the editor."""

import math
import re
from collections.abc import Callable
from functools import partial

import numpy as np
import sympy as sp

from haarwidgets.algebra import exact_spectra
from haarwidgets.algebra.real_symbols import modulus
from haarwidgets.errors import HaarError, Reading, Span
from haarwidgets.limits import check_limit
from haarwidgets.model import cumulants, matrix_functions, operators, tree
from haarwidgets.model.checking import constants
from haarwidgets.model.checking.calls import Arguments, Function
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.checking.operations import scalar
from haarwidgets.model.checking.spaces import known_size
from haarwidgets.model.tree import Node, Scalar
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.edits import edited


def _normalised_trace(call: Arguments) -> Node:
    matrix = call.square()
    size = known_size(matrix.rows)
    rows = tree.Trace(tree.Identity(matrix.rows, matrix.rows)) if size is None else Scalar(size)
    return call.checker.do.quotient(tree.trace(matrix), rows, call.span)


def _on_factors(call: Arguments) -> tuple[Node, list[int], Span]:
    """A matrix, the numbers of some of its tensor factors, and the place of the call."""
    what = f"The factor in {call.function.name}"
    return call.square(), [call.whole(k, what) for k in range(1, len(call.written))], call.span


def _vec(call: Arguments) -> Node:
    return matrix if (matrix := call.value()).scalar else tree.Vec(matrix)


def _determinant(call: Arguments) -> Node:
    return matrix if (matrix := call.shifted_square()).scalar else tree.Determinant(matrix, call.span)


def _inverse(call: Arguments) -> Node:
    matrix = call.shifted_square()
    return (
        call.checker.do.power(matrix, scalar(-1), call.span)
        if matrix.scalar
        else tree.Inverse(matrix, call.span)
    )


def _norm_of(node: Node, call: Arguments) -> Node:
    return (
        constants.apply(modulus, [node], call.span)
        if isinstance(node, Scalar)
        else tree.Norm(node, call.span)
    )


def _modulus(call: Arguments) -> Node:
    if matrix_functions.is_spectrum(value := call.value()):
        return matrix_functions.same_shape(matrix_functions.MODULI, call, value)
    return _norm_of(call.as_scalar(value, "Write norm(…) for its norm, or take an entry or a trace."), call)


def _phase(call: Arguments) -> Node:
    if matrix_functions.is_spectrum(value := call.value()):
        return matrix_functions.same_shape(matrix_functions.PHASES, call, value)
    return call.applied([call.as_scalar(value)])


def _of_scalar_or_matrix(on_matrices: Function, call: Arguments) -> Node:
    if not matrix_functions.is_matrix(value := call.value()):
        return call.applied([call.as_scalar(value)])
    return matrix_functions.same_shape(
        on_matrices, call, call.checker.do.square(value, call.function.name, call.span)
    )


def _square_root(call: Arguments) -> Node:
    value = call.value()
    base = value if matrix_functions.is_matrix(value) else call.as_scalar(value)
    return call.checker.do.power(base, scalar(sp.S.Half), call.span)


def _extreme(function: Function, call: Arguments) -> Node:
    """Here, as in max(abs(psi)), `abs` acts entry by entry."""

    def read(written: n.Syntax) -> Node:
        if (
            isinstance(bare := written.bare(), n.Call)
            and bare.word.name == "abs"
            and len(bare.arguments) == 1
        ):
            if not (inner := call.checker.read(bare.arguments[0])).scalar:
                return matrix_functions.same_shape(matrix_functions.MODULI, call, inner)
            return _norm_of(inner, call)
        return call.checker.read(written)

    values = list(map(read, call.written))
    if all(isinstance(value, Scalar) for value in values):
        return call.applied(values)
    return tree.Apply((), (), function, tuple(values), call.span)


def _two_norm(call: Arguments) -> Node:
    if (node := call.value()).rows and node.columns:
        meanings = {"the Hilbert–Schmidt norm": "norm", "the operator norm": "opnorm"}
        power = re.search(
            r"\^\s*(\{[^{}]*\}|[0-9])\s*$", call.checker.text[call.span[0] : call.span[1]].rpartition("_")[0]
        )
        texts = {m: f" {name}({call.text()}){power[0] if power else ''}" for m, name in meanings.items()}
        readings = tuple(
            Reading(m, edited(call.checker.text, (call.span, new)).strip()) for m, new in texts.items()
        )
        raise HaarError(
            "Is ‖A‖₂ the Hilbert–Schmidt norm or the operator norm? Write norm(A) or opnorm(A).",
            call.span,
            readings,
        )
    return _norm_of(node, call)


def _part(weight: sp.Expr) -> Callable[[Arguments], Node]:
    """The real or the imaginary part, as weight · z plus its conjugate."""

    def build(call: Arguments) -> Node:
        do, value = call.checker.do, call.value()
        parts = [(weight, value), (sp.conjugate(weight), tree.conjugate(value))]
        return do.add([do.kron([Scalar(factor), part], call.span) for factor, part in parts], call.span)

    return build


def _logarithm(call: Arguments) -> Node:
    logarithm = _of_scalar_or_matrix(matrix_functions.LOG, call)
    if len(call.written) == 1:
        return logarithm
    return call.checker.do.quotient(logarithm, call.applied([call.scalar(1)]), call.span)


def _commutator(sign: int) -> Callable[[Arguments], Node]:
    def build(call: Arguments) -> Node:
        do, (left, right) = call.checker.do, call.values()
        if left.scalar or right.scalar:
            raise HaarError(
                "[A, B] and {A, B} need two matrices. Write a matrix as [[1, 2], [3, 4]].", call.span
            )
        products = [left, right], [scalar(sign), right, left]
        return do.add([do.multiply(factors, call.span) for factors in products], call.span)

    return build


def _falling(top: Node, count: int, call: Arguments) -> Node:
    """top (top − 1) … with `count` factors."""
    if count < 0:
        raise HaarError(f"{call.function.name} needs a whole number from 0 up.", call.span)
    check_limit(
        "degree", count, "This is a product of {} factors", "Use a smaller number.", call.span, times=4
    )
    do = call.checker.do
    return do.kron([do.add([top, scalar(-k)], call.span) for k in range(count)], call.span)


def _factorial(call: Arguments) -> Node:
    value = call.scalar()
    numeric = isinstance(value, Scalar) and value.value.is_Integer
    return _falling(value, call.whole(0, "This"), call) if numeric else call.applied([value])


def _binomial(call: Arguments) -> Node:
    """With a whole number below, or as the difference, it is a polynomial."""
    top, bottom = call.scalars()
    counts = [bottom.value] if isinstance(bottom, Scalar) else []
    counts += [top.value - count for count in counts if isinstance(top, Scalar) and top.value.is_integer]
    if not (whole := [int(count) for count in counts if count.is_Integer and count >= 0]):
        return call.applied([top, bottom])
    return call.checker.do.quotient(
        _falling(top, min(whole), call), scalar(math.factorial(min(whole))), call.span
    )


def _taylor(call: Arguments) -> Node:
    parameter, order = call.value(1), call.whole(2, "The order of taylor")
    if not (isinstance(parameter, Scalar) and parameter.value.is_Symbol and not parameter.value.is_integer):
        raise HaarError("taylor expands in a parameter, as in taylor(exp(t z), t, 4).", call.written[1].span)
    if order < 0:
        raise HaarError("The order of taylor counts from 0.", call.span)
    check_limit(
        "degree", order, "This expansion has order {}", "Ask for fewer terms.", call.span, times=1 / 2
    )
    return tree.Taylor(call.value(), parameter.value, order, call.span)


def _diagonal(call: Arguments) -> Node:
    entries, zero = call.values(), scalar(0)
    size = len(entries)
    check_limit("entries", size**2, "This matrix has {} entries", "Make it smaller.", call.span, times=1 / 10)
    cells = [entry if i == j else zero for i, entry in enumerate(entries) for j in range(size)]
    return call.checker.do.matrix(cells, (size, size), call.span)


_MANY = math.inf

ROWS = [
    # Of matrices
    Function("tr", "tr(A)", "the trace", lambda call: tree.trace(call.square()), synonyms=("trace",),
             in_capitals=True),
    Function("ntr", "ntr(A)", "the trace over the number of rows", _normalised_trace),
    Function("ptr", "ptr(A, 2)", "the partial trace over these tensor factors",
             lambda call: call.checker.subsystems.partial_trace(*_on_factors(call)),
             arity=(2, _MANY), latex=r"\operatorname{{tr}}_{{{rest}}}{bracketed}", in_capitals=True),
    Function("pt", "pt(A, 2)", "the partial transpose of these tensor factors",
             lambda call: call.checker.subsystems.partial_transpose(*_on_factors(call)),
             arity=(2, _MANY), latex=r"{base}^{{\mathsf{{T}}_{{{rest}}}}}"),
    Function("adj", "adj(A)", "the adjoint, A†", lambda call: tree.adjoint(call.value()),
             synonyms=("adjoint",), latex=r"{base}^{{\dagger}}", in_capitals=True),
    Function("transpose", "transpose(A)", "the transpose", lambda call: tree.transpose(call.value()),
             latex=r"{base}^{{\mathsf{{T}}}}", in_capitals=True),
    Function("conj", "conj(A)", "the complex conjugate", lambda call: tree.conjugate(call.value()),
             synonyms=("conjugate",), latex=r"\overline{{{0}}}", in_capitals=True),
    Function("kron", "kron(A, B)", "the tensor product",
             lambda call: call.checker.do.kron(call.values(), call.span),
             arity=(1, _MANY), in_capitals=True),
    Function("comm", "comm(A, B)", "the commutator [A, B]", _commutator(-1),
             synonyms=("commutator",), arity=(2, 2), latex=r"\left[{0}, {1}\right]"),
    Function("acomm", "acomm(A, B)", "the anticommutator {A, B}", _commutator(1),
             synonyms=("anticommutator",), arity=(2, 2), latex=r"\left\{{{0}, {1}\right\}}"),
    Function("det", "det(A)", "the determinant", _determinant, in_capitals=True),
    Function("inv", "inv(A)", "the inverse", _inverse, in_capitals=True),
    Function("vec", "vec(A)", "the rows of a matrix in one column", _vec, in_capitals=True),
    Function("norm", "norm(A)", "the Hilbert–Schmidt norm", lambda call: _norm_of(call.value(), call),
             latex=r"\left\|{0}\right\|_{{\mathrm{{HS}}}}", in_capitals=True),
    Function("norm2", "norm2(v)", "the length of a vector", _two_norm, latex=r"\left\|{0}\right\|_{{2}}"),
    Function("opnorm", "opnorm(A)", "the largest singular value",
             matrix_functions.scalar_of(matrix_functions.OPERATOR_NORM),
             latex=r"\left\|{0}\right\|_{{\infty}}"),
    Function("trnorm", "trnorm(A)", "the sum of the singular values",
             matrix_functions.scalar_of(matrix_functions.TRACE_NORM), latex=r"\left\|{0}\right\|_{{1}}"),
    Function("entropy", "entropy(rho)", "the von Neumann entropy, with the natural logarithm",
             matrix_functions.scalar_of(matrix_functions.ENTROPY, square=True)),
    Function("eig", "eig(A)", "the eigenvalues in a column, ascending if they are real",
             matrix_functions.eigenvalues),
    Function("max", "max(eig(A))", "the largest entry, or the largest of several numbers",
             partial(_extreme, matrix_functions.MAXIMUM), exact=partial(exact_spectra.extreme, sp.Max),
             arity=(1, _MANY), latex=r"\max{bracketed}"),
    Function("min", "min(eig(A))", "the smallest entry, or the smallest of several numbers",
             partial(_extreme, matrix_functions.MINIMUM), exact=partial(exact_spectra.extreme, sp.Min),
             arity=(1, _MANY), latex=r"\min{bracketed}"),
    # Of scalars
    Function("abs", "abs(z)", "the modulus", _modulus, latex=r"\left|{0}\right|", in_capitals=True),
    Function("abs2", "abs2(z)", "the squared modulus",
             lambda call: call.checker.do.power(_modulus(call), scalar(2), call.span),
             latex=r"\left|{0}\right|^{{2}}"),
    Function("re", "re(z)", "the real part", _part(sp.S.Half), latex=r"\operatorname{{Re}}{bracketed}",
             in_capitals=True),
    Function("im", "im(z)", "the imaginary part", _part(-sp.I / 2), latex=r"\operatorname{{Im}}{bracketed}",
             in_capitals=True),
    Function("arg", "arg(z)", "the phase, in (−π, π]", _phase, exact=sp.arg, numeric=np.angle),
    Function("sqrt", "sqrt(z)", "the square root, of a number or a matrix", _square_root,
             latex=r"\sqrt{{{0}}}", in_capitals=True),
    Function("exp", "exp(z)", "the exponential, of a number or a matrix",
             partial(_of_scalar_or_matrix, matrix_functions.EXP),
             exact=sp.exp, numeric=np.exp, in_capitals=True),
    Function("log", "log(z)", "the natural logarithm, also of a matrix; log(z, 2) has the base 2",
             _logarithm, exact=sp.log, numeric=np.log,
             synonyms=("ln",), arity=(1, 2), in_capitals=True),
    Function("cos", "cos(z)", "the cosine", exact=sp.cos, numeric=np.cos),
    Function("sin", "sin(z)", "the sine", exact=sp.sin, numeric=np.sin),
    Function("tan", "tan(z)", "the tangent", exact=sp.tan, numeric=np.tan),
    Function("cosh", "cosh(z)", "the hyperbolic cosine", exact=sp.cosh, numeric=np.cosh),
    Function("sinh", "sinh(z)", "the hyperbolic sine", exact=sp.sinh, numeric=np.sinh),
    Function("tanh", "tanh(z)", "the hyperbolic tangent", exact=sp.tanh, numeric=np.tanh),
    Function("factorial", "factorial(k)", "k!", _factorial, exact=sp.factorial, latex="{base}!"),
    Function("gammafn", "gammafn(z)", "the gamma function", exact=sp.gamma, latex=r"\Gamma{bracketed}"),
    Function("binom", "binom(n, k)", "the binomial coefficient", _binomial, exact=sp.binomial,
             synonyms=("binomial",), arity=(2, 2), latex=r"\binom{{{0}}}{{{1}}}"),
    Function("taylor", "taylor(x, t, 4)", "the expansion of x in t, up to this power", _taylor, arity=(3, 3)),
    # Sums and averages. The parser reads a sum itself, since its indices are no arguments.
    Function("sum", "sum(j, U[j,j])", "the sum over an index; sum(k = 1:3, …) states its range"),
    Function("Var", "Var[z]", "the variance", cumulants.variance, averages=True,
             latex=r"\operatorname{{Var}}{over}\!\left[{0}\right]"),
    Function("Cov", "Cov[x, y]", "the covariance, E[(x − Ex) conj(y − Ey)]", cumulants.covariance,
             arity=(2, 2), averages=True, latex=r"\operatorname{{Cov}}{over}\!\left[{0}, {1}\right]"),
    Function("cumulant", "cumulant(z, 4)", "the cumulant of this order", cumulants.cumulant,
             arity=(2, 2), averages=True, latex=r"{{\kappa_{{{1}}}}}{over}\!\left[{0}\right]"),
    # Constants
    Function("ket", "ket(1)", "a basis vector, counted from 1",
             lambda call: call.checker.indexing.ket_from_one(call.written[0]),
             counts=Role.INDEX, latex="e_{{{0}}}", in_capitals=True),
    Function("kronecker", "δ(j, k)", "1 if the two indices are equal, and else 0", operators.kronecker_delta,
             arity=(2, 2), counts=Role.INDEX, latex=r"\delta_{{{0},{1}}}"),
    Function("eye", "eye(n)", "the identity of this size", operators.identity,
             counts=Role.SIZE, latex="I_{{{0}}}", in_capitals=True),
    Function("swap", "swap(n)", "exchanges two tensor factors of this size", operators.swap,
             counts=Role.SIZE, latex=r"\mathsf{{F}}_{{{0}}}", in_capitals=True),
    Function("perm", "perm(d^3, (1 2 3))", "moves tensor factors along these cycles", operators.permutation,
             arity=(2, 2), counts=Role.SIZE, latex=r"\mathsf{{P}}_{{{cycles}}}"),
    Function("psym", "psym(d^3)", "the projector on the symmetric subspace", operators.symmetric_projector,
             counts=Role.SIZE, latex=r"\mathsf{{P}}_{{\mathrm{{sym}}}}"),
    Function("cup", "cup(d)", "the sum of |k k⟩; cup(d^4, (1 3)) joins two of four factors", operators.cup,
             arity=(1, 2), counts=Role.SIZE, latex=r"|\Omega_{{{cycles}}}\rangle"),
    Function("cap", "cap(d)", "the transpose of cup", lambda call: tree.transpose(operators.cup(call)),
             arity=(1, 2), counts=Role.SIZE, latex=r"\langle\Omega_{{{cycles}}}|"),
    Function("jform", "jform(n)", "the symplectic form [[0, I], [−I, 0]]", operators.symplectic_form,
             counts=Role.SIZE, latex=r"\mathsf{{J}}_{{{0}}}"),
    Function("diag", "diag(1, 2)", "a diagonal matrix", _diagonal, arity=(1, _MANY), in_capitals=True),
    Function("pauli", "pauli(XZ)", "a tensor product of Pauli matrices", operators.pauli_string),
    Function("hadamard", "hadamard", "the Hadamard gate", operators.hadamard,
             arity=(0, 0), latex=r"\mathsf{{H}}"),
    Function("cnot", "cnot", "the controlled NOT, whose first qubit controls", operators.cnot,
             arity=(0, 0), latex=r"\mathsf{{CNOT}}"),
]  # fmt: skip

FUNCTIONS = {spelling.lower(): row for row in ROWS for spelling in (row.name, *row.synonyms)}
"""Each spelling of a function, in lower case, with its row."""

"""The short help on the language."""

from html import escape

_LINES = [
    ("Random", "U  V  W  psi  phi", "Haar unitaries of size d, and Haar unit vectors"),
    ("Fixed", "X  A  B  rho  I", "matrices, sized by their place; I is the identity"),
    ("Products", "U X   U⊗V   kron(U, V)   U^2", "a space multiplies"),
    ("Adjoint", "U'   U†   conj(U)   U.T", "adjoint (twice), conjugate, transpose"),
    ("Entries", "U[1,2]   U[i,j]   U[1:2, 1:3]", "counted from 1"),
    ("Functions", "tr(A)   ptr(A, 2)   abs(z)   vec(U)", "ptr traces out one tensor factor"),
    ("Qubits", "|0>   <b|   sum(b, …)   pauli(XZ)", "kets count from 0; [A, B] is a commutator"),
    ("Statistics", "Var[z]   Cov[y, z]   E[z]", "E[z] is an average within the integrand"),
    ("Definitions", "z = psi' X psi;  abs(z)^2", "the last statement is averaged"),
    ("Facts", "rho : Density(d);  assume tr(O) = 0", "type : to see all the kinds"),
    ("Ensembles", "O ~ Orthogonal(d);  M ~ GUE(d)", "type ~ to see them all"),
    ("LaTeX", r"\int U X U^\dagger \, dU", "paste a formula as it is printed"),
]

LANGUAGE_HELP = "<dl>{}</dl>".format(
    "".join(
        f"<dt>{topic}</dt><dd><code>{escape(code)}</code> <span>{meaning}</span></dd>"
        for topic, code, meaning in _LINES
    )
)

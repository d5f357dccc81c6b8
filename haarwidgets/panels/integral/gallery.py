"""Worked examples: texts and sizes only. Their results are computed like any other."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Example(NamedTuple):
    expression: str
    d: int | None = None
    caption: str = ""
    values: Mapping[str, Any] = {}
    matrices: Mapping[str, Any] = {}
    topic: str = ""


_SHADOW = "z = vec(U)' X vec(U) / d;  "
_TANGLE = (
    "psi ~ State(8)\n"
    "a = psi[1] psi[8] + psi[4] psi[5] - psi[2] psi[7] - psi[3] psi[6]\n"
    "h = a^2 - 4 (psi[1] psi[4] - psi[2] psi[3]) (psi[5] psi[8] - psi[6] psi[7]);  abs(4 h)^2"
)

_PAPER = {
    "Local orbit: mean": Example(
        "(U⊗V) X (U⊗V)†", None, "Independent rotations of two subsystems leave nothing of X but its trace."
    ),
    "Local orbit: covariance": Example(
        "Z = (U⊗V) X (U⊗V)†;  Z ⊗ conj(Z)",
        None,
        "The second moments of all entries of the orbit, as one tensor.",
    ),
    "U⊗U⊗Ū⊗Ū": Example("U⊗U⊗Ū⊗Ū", 2, "Every moment of degree four at once. The matrix is a projector."),
    "Shadow: mean": Example(_SHADOW + "z", None, "vec(U)/√d is a random maximally entangled state."),
    "Shadow: second moment": Example(
        _SHADOW + "abs(z)^2",
        None,
        "Partial traces appear, since the state sees that X acts on two subsystems.",
    ),
    "Entries: one modulus": Example("abs(U[1,1])^2", 3, "The d squared moduli of a row add up to 1."),
    "Entries: two moduli": Example("abs(U[1,1])^2 abs(U[2,2])^2", 3, "Slightly more than if independent."),
    "Entries: around a square": Example(
        "U[1,1] U[2,2] conj(U[1,2] U[2,1])", 3, "Negative, because the rows are orthogonal."
    ),
    "Entries: degree ten": Example(
        "abs(U[1,1] U[1,2] U[2,1])^2 U[1,2] U[2,1] conj(U[1,1] U[2,2])",
        6,
        "No closed form covers this monomial.",
    ),
    "Any entries: degree two": Example("U[i,j] conj(U[k,l])", None, "Zero, unless both are the same entry."),
    "Any entries: degree four": Example(
        "U[i1,j1] U[i2,j2] conj(U[k1,l1] U[k2,l2])",
        None,
        "One product of deltas for each pair of permutations.",
    ),
    "Special case: one row": Example(
        "abs(U[1,1])^6 abs(U[1,2])^4 abs(U[1,3])^2",
        None,
        "The squared moduli of a row are uniform on a simplex.",
    ),
    "Special case: permutation": Example(
        "abs(U[1,2])^6 abs(U[2,3])^4 abs(U[3,1])^2", None, "No two of these entries share a row or a column."
    ),
    "Special case: a cycle": Example(
        "(U[1,1] conj(U[1,2]) U[2,2] conj(U[2,3]) U[3,3] conj(U[3,1]))^2",
        None,
        "Entries of U and Ū alternate around one cycle.",
    ),
    "Three-tangle": Example(_TANGLE, None, "The mean square of the three-tangle of three qubits."),
}

_QUANTUM_INFORMATION = {
    "Purity of a subsystem": Example(
        "psi ~ State(m*n);  tr(ptr(psi psi', 2)^2)",
        None,
        "Near 1/m for large n: random states are highly entangled.",
    ),
    "Twirl of two copies": Example(
        "(U⊗U) X (U⊗U)†", None, "Only the identity and the swap commute with every U⊗U."
    ),
    "Depolarising twirl": Example(
        "G : Unitary(d);  rho : Density(d);  U† G U rho U† G† U",
        None,
        "Averaged over all bases, the error G becomes a depolarising channel.",
    ),
    "Classical shadows": Example(
        "rho : Density(d);  sum(b, <b|U rho U†|b> U†|b><b|U)",
        None,
        "Measure in a random basis and prepare the outcome. Inverting this channel gives the shadow.",
    ),
    "Variance of a gradient": Example(
        "H, O : Hermitian(d);  rho : Density(d);  Var[i tr(U rho U† [H, V† O V])]",
        None,
        "It falls like a power of d, so exponentially in the number of qubits: a barren plateau.",
    ),
    "Out-of-time-order correlator": Example(
        "A, B : Pauli(d);  tr((U† A U B)^2)/d",
        None,
        "It starts at 1 for operators that commute. Complete scrambling leaves almost nothing.",
    ),
    "Moment of a partial transpose": Example(
        "psi ~ State(a*b*c);  rho = ptr(|psi><psi|, 3);  tr(pt(rho, 2)^3)",
        None,
        "Where a state has this moment below its squared purity, its two parts are entangled.",
    ),
    "Brickwork circuit": Example(
        "U1, U2, U3 ~ Unitary(q^2)\nv = (I⊗U3⊗I) (U1⊗U2) |0000>;  tr(ptr(v v†, 3, 4)^2)",
        None,
        "The purity of half a chain of four qudits, after two layers of random gates.",
    ),
}

_ENSEMBLES = {
    "Moments of tr O": Example(
        "O ~ Orthogonal(d);  tr(O)^6", None, "For large enough d, tr O has the moments of a real Gaussian."
    ),
    "Symplectic: tr S²": Example(
        "S ~ Symplectic(d);  tr(S^2)", None, "It is +1 for O(d), 0 for U(d), and −1 here."
    ),
    "COE: backscattering": Example(
        "S ~ COE(d);  abs(S[i,j])^2",
        None,
        "Enhanced backscattering: a return into the same channel, i = j, is twice as likely.",
    ),
    "GUE: genus expansion": Example(
        "M ~ GUE(d);  tr(M^8)",
        None,
        "Each coefficient counts the gluings of an octagon into a surface of one genus.",
    ),
    "Wishart moments": Example(
        "G ~ Ginibre(m, n);  tr((G G')^3)", None, "The leading coefficients are Narayana numbers."
    ),
    "SU(3): a baryon": Example(
        "U ~ SU(3);  U[1,1] U[2,2] U[3,3]",
        None,
        "On U(3) this vanishes. On SU(3), three factors can make a determinant, which is 1.",
    ),
    "Fixed points of a permutation": Example(
        "P ~ Permutation(d);  tr(P)^4",
        None,
        "For large enough d these are the Bell numbers, the moments of a Poisson variable.",
    ),
    "Cliffords are no 4-design": Example(
        "C ~ Clifford(2);  abs(tr(C))^8",
        None,
        "A Haar unitary gives 14, and on two qubits it is 24 against 29. Up to the power 6, the two agree.",
    ),
    "Purity of a random state": Example(
        "rho ~ Density(m, n);  tr(rho^2)",
        None,
        "Lubkin's formula: beside a large environment, a state is almost maximally mixed.",
    ),
}

_THEOREMS = {
    "Moments of tr U": Example(
        "abs(tr(U))^8", None, "For large enough d, tr U has the moments of a complex Gaussian. Try d = 2."
    ),
    "Freeness of two matrices": Example(
        "tr((U A U' B)^2)", None, "For large d, this becomes a rule of free probability."
    ),
    "Asymptotic freeness": Example(
        "ntr(A U B U† A U B U†)",
        None,
        "The limit for large d, in the fold below, is the rule for free variables.",
    ),
    "Spectral form factor": Example(
        "abs(tr(U^k))^2", None, "It rises with k until k reaches d: the ramp and the plateau. See the plot."
    ),
    "Any power of an entry": Example(
        "abs(U[1,1])^(2k)", None, "The squared modulus of an entry has a Beta law. The exponent may be any."
    ),
    "Keating–Snaith moment": Example(
        "abs(det(I - U))^4", None, "It grows as d⁴/12, as the fourth moment of Riemann's ζ does with log T."
    ),
    "Harish-Chandra–Itzykson–Zuber": Example(
        "A = diag(0, 1, 2);  B = diag(0, 1, 3);  exp(t tr(A U B U†))",
        None,
        "A determinant of exponentials of the eigenvalues.",
    ),
    "A generating function": Example(
        "taylor(exp(t re(tr(U))), t, 6)", None, "For large enough d, these are the terms of exp(t²/4)."
    ),
    "Not a polynomial": Example("abs(tr(U))", 3, "There is no exact method for this, but it can be sampled."),
}

_TOPICS = {
    "The paper": _PAPER,
    "Quantum information": _QUANTUM_INFORMATION,
    "Ensembles": _ENSEMBLES,
    "Theorems": _THEOREMS,
}

GALLERY = {
    title: example._replace(topic=topic) for topic, own in _TOPICS.items() for title, example in own.items()
}

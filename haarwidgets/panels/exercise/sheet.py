"""Exercises: texts and sizes only. What is right is computed, and written down nowhere."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Exercise(NamedTuple):
    """An average to work out. In the three lines of prose, `$…$` is mathematics."""

    expression: str
    question: str = ""
    hint: str = ""
    caption: str = ""
    """Shown with a right answer."""
    d: int | None = None
    values: Mapping[str, Any] = {}
    matrices: Mapping[str, Any] = {}
    topic: str = ""
    """Not shown. With it, any gallery can serve as a sheet."""


SHEET = {
    "One entry": Exercise(
        "abs(U[1,1])^2",
        "What is the mean squared modulus of one entry? Answer with a formula in $d$.",
        "A row is a unit vector, and none of its $d$ entries is special.",
        "Symmetry and one constraint were enough. Many Haar integrals need no more.",
    ),
    "A phase to spare": Exercise(
        "U[1,1]^2 conj(U[1,2])^2",
        "There are two entries and two conjugates, but in different columns.",
        r"Multiplying the first column by $e^{i\alpha}$ keeps the measure. What does it do to the integrand?",
        "A moment vanishes unless each row and each column occurs as often with a bar as without.",
    ),
    "The squared trace": Exercise(
        "abs(tr(U))^2",
        "The trace is a sum of $d$ eigenvalues on the unit circle. How large is it?",
        r"Write it as $\sum_{j,k} U_{jj} \overline{U_{kk}}$, and use the first two exercises.",
        "Independent phases would give $d$. Eigenvalues repel each other, and so they nearly cancel.",
    ),
    "An expectation value": Exercise(
        "<psi|A|psi>",
        "A fixed matrix is measured in a random state. Write its trace as `tr(A)`.",
        r"The mean of $|\psi\rangle\langle\psi|$ has trace 1, and prefers no direction.",
        "On average, a random pure state is the maximally mixed one.",
    ),
    "The twirl": Exercise(
        "U X U†",
        "This average is a matrix. Write the identity as `I`.",
        "The average commutes with every unitary, and has the trace of $X$.",
        "This is Schur's lemma: the average keeps only what no unitary can move.",
    ),
    "Two matrices in random position": Exercise(
        "tr(U A U† B)",
        "The eigenvectors of $A$ are turned at random against those of $B$.",
        "The trace is linear, so twirl $A$ first.",
        "The normalised traces simply multiply, as the means of independent numbers do.",
    ),
    "A fourth power": Exercise(
        "abs(U[1,1])^4",
        "A Gaussian entry of the same variance would give $2/d^2$. What does unitarity make of that?",
        r"The squared modulus $x$ has the density $(d-1)(1-x)^{d-2}$ on $[0,1]$.",
        "It is a little less than for a Gaussian, since no entry can exceed 1.",
    ),
    "Two entries of a row": Exercise(
        "abs(U[1,1] U[1,2])^2",
        "Two entries share a row, and so compete for its length.",
        r"Multiply $\sum_j |U_{1j}|^2 = 1$ by $|U_{11}|^2$, average, and use the last exercise.",
        "It is less than $1/d^2$: where one entry is large, the others must be small.",
    ),
    "Two entries apart": Exercise(
        "abs(U[1,1] U[2,2])^2",
        "Now they share neither a row nor a column.",
        r"Multiply $\sum_j |U_{2j}|^2 = 1$ by $|U_{11}|^2$. All terms but one have the mean that you want.",
        "This is the Weingarten function of the identity of two things.",
    ),
    "Around a square": Exercise(
        "U[1,1] U[2,2] conj(U[1,2] U[2,1])",
        "For independent entries of mean zero, this would vanish.",
        r"Two rows are orthogonal. Multiply $\sum_j U_{2j} \overline{U_{1j}} = 0$ "
        r"by $U_{11} \overline{U_{21}}$.",
        "This is the Weingarten function of the swap. With the last exercise, it gives every fourth moment.",
    ),
    "A real rotation": Exercise(
        "O ~ Orthogonal(d);  O[1,1]^4",
        "The same fourth power as before, but of a real entry.",
        "A Gaussian vector is a uniform unit vector times an independent length. Compare fourth moments.",
        "The numerator counts the ways to pair four real factors.",
    ),
    "Wick's rule": Exercise(
        "M ~ GUE(d);  tr(M^4)",
        r"The entries are Gaussian, with $\mathbb{E}[M_{ij} M_{kl}] = \delta_{il} \delta_{jk}$.",
        "Pair the four factors in all three ways, and count the indices that stay free in each.",
        "The pairings that do not cross win for large $d$. They give the moments of the semicircle.",
    ),
    "Too small to be Gaussian": Exercise(
        "abs(tr(U))^6",
        "From $d = 3$ on, this is $3! = 6$, as for a complex Gaussian. What is it for one qubit?",
        "It is the dimension of the span of the six operators that permute three qubits.",
        "No tensor is antisymmetric in three indices that take two values. So one dimension is lost.",
        d=2,
    ),
    "The spread of a measurement": Exercise(
        "A : Hermitian(d);  assume tr(A) = 0;  Var[<psi|A|psi>]",
        "How much does an expectation value depend on the state? Answer with `tr(A^2)`.",
        r"The mean of $|\psi\rangle\langle\psi|^{\otimes 2}$ is a multiple of $I + F$, where $F$ is the "
        r"swap, and $\operatorname{tr}((A \otimes A) F) = \operatorname{tr}(A^2)$.",
        "For eigenvalues of order 1 it falls like $1/d$: nearly all states look alike.",
    ),
    "Purity of a subsystem": Exercise(
        "psi ~ State(m*n);  tr(tr_2(|psi><psi|)^2)",
        "A random state of two systems, of sizes $m$ and $n$, is seen by the first alone. How pure is it?",
        r"The purity is the mean of the swap of the first systems in $|\psi\rangle^{\otimes 2}$.",
        "For large $n$ it nears $1/m$, the least possible value. Random states are highly entangled.",
    ),
    "The fidelity of a gate": Exercise(
        "G : Unitary(d);  abs(<psi|G|psi>)^2",
        "An unwanted gate $G$ acts on a random state. How likely is the state to pass for the old one?",
        r"Trace $G \otimes G^\dagger$ against the mean of $|\psi\rangle\langle\psi|^{\otimes 2}$.",
        "One number decides how bad a unitary error is on average: the modulus of its trace.",
    ),
    "A classical shadow": Exercise(
        "rho : Density(d);  sum(b, <b|U rho U†|b> U†|b><b|U)",
        "Measure `rho` in a random basis, and prepare the state that was found. What does that do to it?",
        r"Each $U^\dagger|b\rangle$ is a random state. The answer combines $\rho$ and $I$, and has trace 1.",
        r"This channel can be inverted, which turns each outcome into an unbiased estimate of $\rho$.",
    ),
    "Scrambling": Exercise(
        "A, B : Pauli(d);  tr((U† A U B)^2) / d",
        "This out-of-time-order correlator is 1 if the two operators commute. Both have trace 0.",
        "Of the four pairs of permutations, only one takes no trace of $A$ or $B$ alone.",
        "It is nearly 0: after a random evolution, the operators neither commute nor anticommute.",
    ),
    "Twirled noise": Exercise(
        "G : Unitary(d);  rho : Density(d);  U† G U rho U† G† U",
        "An error $G$ acts between a random unitary and its inverse. Find the state that comes out.",
        r"It is $p \rho + (1 - p) I/d$. The twirl keeps the fidelity of the gate, and that fixes $p$.",
        "Any error becomes depolarising noise. Randomised benchmarking measures this $p$.",
    ),
    "Almost free": Exercise(
        "tr(U A U† B U A U† B)",
        "Answer with the traces of $A$, $B$ and their squares.",
        r"Each of the four pairs $(\sigma, \tau)$ gives traces of $A$ along $\sigma$ and of $B$ along "
        r"$\tau$ followed by the swap. The weights are those of exercises 9 and 10.",
        "With normalised traces, the term that has both squares is of order $1/d^2$. The rest is freeness.",
    ),
}

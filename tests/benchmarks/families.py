"""Calls whose work grows with n, each in its own way."""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
import sympy as sp

import haarwidgets as hw

D, K = sp.symbols("d k")


class Call(NamedTuple):
    text: str | sp.Basic
    names: dict
    then: str = ""
    """What is asked of the result. If there is something, only that is timed."""

    def prepared(self):
        if not self.then:
            return lambda: hw.integrate(self.text, **self.names)
        result = hw.integrate(self.text, **self.names)
        return (lambda: result.steps) if self.then == "steps" else getattr(result, self.then)

    def __str__(self):
        return " ".join([" ".join(str(self.text).split())[:60], *described(self.names), self.then])


class At(NamedTuple):
    text: str
    names: dict

    def prepared(self):
        return partial(hw.integrate(self.text).at, **self.names)

    def __str__(self):
        return " ".join([self.text[:60], "at", *described(self.names)])


class Function(NamedTuple):
    name: str
    arguments: tuple
    names: dict

    def prepared(self):
        return lambda: getattr(hw, self.name)(*self.arguments, **self.names)

    def __str__(self):
        return " ".join([self.name, str(self.arguments)[:60], *described(self.names)])


def described(names):
    return [f"{name}={sketch(value)}" for name, value in names.items()]


def sketch(value):
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}"
    if isinstance(value, list | sp.MatrixBase):
        return f"[… {np.asarray(value).flat[-1]}]"
    return str(value)


def call(text, **names):
    return Call(text, names)


def explicit(text, **names):
    return Call(text, names, "explicit")


def at(text, **names):
    return At(text, names)


def steps(text, **names):
    return Call(text, names, "steps")


def series(text, **names):
    return Call(text, names, "series")


def function(name, *arguments, **names):
    return Function(name, arguments, names)


def whole(size):
    return np.random.default_rng(size).integers(1, 9, (min(size, 1100),) * 2)


def floats(size):
    return np.random.default_rng(size).normal(size=(min(size, 1100),) * 2) / size**0.5


def fractions(size, first):
    return [[Fraction(1, first + size * i + j) for j in range(size)] for i in range(size)]


def table(size, entry):
    return [[entry(size * i + j + 1) for j in range(size)] for i in range(size)]


def symbolic(size, name="B"):
    return sp.MatrixSymbol(name, size, size)


def nested(pattern, count, core):
    before, after = pattern.split("@")
    return before * count + core + after * count


def product(pattern, count):
    return " ".join(pattern.replace("#", str(k)) for k in range(1, count + 1))


def total(pattern, count):
    return " + ".join(pattern.replace("#", str(k)) for k in range(1, count + 1))


FAMILIES = [
    lambda n: call(f"abs(tr(U))^{2 * n}"),
    lambda n: call(f"abs(tr(U))^{2 * n}", d=2),
    lambda n: call(f"abs(tr(U))^{2 * n}", d=3),
    lambda n: call(f"abs(tr(U))^{2 * n}", d=5),
    lambda n: call(f"abs(tr(U))^{2 * n}", d=10),
    lambda n: call(f"abs(tr(U^{n}))^2"),
    lambda n: call(f"abs(tr(U^{n}))^2", d=2),
    lambda n: call(f"abs(tr(U^{n}))^2", d=3),
    lambda n: call(f"abs(tr(U^{n}))^2", d=4),
    lambda n: call(f"abs(tr(U^{n}))^2", d=10),
    lambda n: call(f"abs(tr(U^2))^{2 * n}"),
    lambda n: call(f"abs(tr(U^2))^{2 * n}", d=3),
    lambda n: call(f"abs(tr(U^3) + tr(U))^{2 * n}"),
    lambda n: call(f"abs(tr(A U))^{2 * n}"),
    lambda n: call(f"abs(tr(A U))^{2 * n}", A=whole(3)),
    lambda n: call(f"abs(tr(A U))^{2 * n}", A=floats(4)),
    lambda n: call(f"abs(tr(A U))^{2 * n}", A=whole(2)),
    lambda n: call(f"re(tr(U))^{n}"),
    lambda n: call(f"re(tr(U))^{n}", d=3),
    lambda n: call(f"tr((U A U' B)^{n})"),
    lambda n: call(f"tr((U A U' B)^{n})", d=2),
    lambda n: call(f"tr((U A U' B)^{n})", A=whole(2), B=whole(2)),
    lambda n: call(f"tr((U A U' B)^{n})", A=whole(3), B=whole(3)),
    lambda n: call(f"tr((U A U' B)^{n})", A=floats(20), B=floats(20)),
    lambda n: call(f"tr(U A U' B)^{n}"),
    lambda n: call(f"tr(U A U' B)^{n}", A=whole(3), B=whole(3)),
    lambda n: call(f"(U A U' B)^{n}"),
    lambda n: call(f"(U A U' B)^{n}", A=whole(3), B=whole(3)),
    lambda n: explicit(f"(U A U' B)^{n}", d=2),
    lambda n: call(f"tr((A + U B U')^{n})"),
    lambda n: call(f"tr((A + U B U')^{n})", A=whole(3), B=whole(3)),
    lambda n: call(f"tr((U + U')^{n})"),
    lambda n: call(f"tr((U + U')^{n})", d=3),
    lambda n: call(f"tr((U + U' + V + V')^{n})"),
    lambda n: call(f"tr((U V U' V')^{n})"),
    lambda n: call(f"tr((U V U' V')^{n})", d=2),
    lambda n: call(f"abs(tr(U V U' V'))^{2 * n}"),
    lambda n: call(f"abs(tr(U V))^{2 * n}"),
    lambda n: call(f"abs(tr(U V))^{2 * n}", d=2),
    lambda n: call(f"tr((U conj(U))^{n})"),
    lambda n: call(f"tr((U conj(U))^{n})", d=3),
    lambda n: call(f"U^⊗{n} ⊗ conj(U)^⊗{n}"),
    lambda n: call(f"U^⊗{n} ⊗ conj(U)^⊗{n}", d=2),
    lambda n: call("U^⊗3 ⊗ conj(U)^⊗3", d=n),
    lambda n: call("U^⊗2 ⊗ conj(U)^⊗2", d=n),
    lambda n: call(f"U^⊗{n} X (U^⊗{n})'"),
    lambda n: explicit(f"U^⊗{n} X (U^⊗{n})'", d=2),
    lambda n: call(f"U^⊗{min(n, 9)} X (U^⊗{min(n, 9)})'", X=whole(2 ** min(n, 9)), d=2),
    lambda n: call(f"(U X U')^⊗{n}"),
    lambda n: call(f"(U X U')^⊗{n}", X=whole(2)),
    lambda n: explicit(f"(U X U')^⊗{n}", d=2),
    lambda n: explicit("(U⊗V) X (U⊗V)'", d=n),
    lambda n: explicit("(U⊗U) X (U⊗U)'", d=n),
    lambda n: explicit("U X U'", d=n * 10),
    lambda n: call(f"(psi psi')^⊗{n}"),
    lambda n: call(f"(psi psi')^⊗{n}", d=2),
    lambda n: call(f"<psi|X|psi>^{n}"),
    lambda n: call(f"<psi|X|psi>^{n}", X=whole(3)),
    lambda n: call(f"abs(<psi|X|psi>)^{2 * n}"),
    lambda n: call(f"abs(<psi|X|psi>)^{2 * n}", X=whole(3)),
    lambda n: call(f"abs(<psi|X|psi>)^{2 * n}", X=floats(10)),
    lambda n: call(f"abs(vec(U)' X vec(U))^{2 * n}"),
    lambda n: call(f"(vec(U)' X vec(U))^{n}"),
    lambda n: call(f"(vec(U)' X vec(U))^{n}", X=whole(4)),
    lambda n: call(f"(vec(U)' X vec(U))^{n}", X=floats(9)),
    lambda n: call(f"psi ~ State(m*n); tr(ptr(psi psi', 2)^{n})"),
    lambda n: call(f"psi ~ State(m*n); tr(ptr(psi psi', 2)^2)^{n}"),
    lambda n: call(f"psi ~ State(2*3); tr(ptr(psi psi', 2)^2)^{n}"),
    lambda n: call(f"psi ~ State(2*2); abs(det(ptr(psi psi', 2)))^{2 * n}"),
    lambda n: call(f"abs(U[1,1] U[2,2] U[3,3])^{2 * n}"),
    lambda n: call(f"abs(U[1,1] U[2,2] U[3,3] U[4,4])^{2 * n}"),
    lambda n: call(f"abs(U[1,1] U[1,2] U[2,1] U[2,3] U[3,2] U[3,3])^{2 * n}"),
    lambda n: call(f"abs({product('U[#,#]', n)})^2"),
    lambda n: call(f"abs({product('U[#,#] U[#,#+1]', n)})^2"),
    lambda n: call(f"abs({product('U[#,#]', n)})^4"),
    lambda n: call(f"abs({total('U[#,#]', n)})^4"),
    lambda n: call(f"abs({total('U[#,#]', n)})^10"),
    lambda n: call(f"abs({total('U[1,#]', n)})^8"),
    lambda n: call(f"abs(U[1,1]+U[2,2]+U[1,2]+U[2,1]+U[3,3]+U[1,3]+U[3,1])^{2 * n}"),
    lambda n: call(f"abs(U[1,1]+U[2,2])^{2 * n}"),
    lambda n: call(f"abs(U[1,1]+U[2,2]+U[3,3])^{2 * n}"),
    lambda n: call(f"abs(1+U[1,1]+t U[2,2])^{2 * n}"),
    lambda n: call(f"abs(U[1,1] U[2,2] - U[1,2] U[2,1])^{2 * n}"),
    lambda n: call(f"(abs(U[1,1])^2 + abs(U[2,2])^2 + abs(U[3,3])^2)^{n}"),
    lambda n: call("abs(det(U))^2", d=n),
    lambda n: call(f"abs(det(U))^{2 * n}", d=3),
    lambda n: call(f"abs(det(U))^{2 * n}", d=2),
    lambda n: call("abs(det(eye(d) - t U))^2", d=n),
    lambda n: call(f"abs(det(eye(d) + U))^{2 * n}", d=3),
    lambda n: call("det(A + U B U')", A=whole(n), B=whole(n)),
    lambda n: call("det(X)", d=n),
    lambda n: explicit("inv(X)", d=n),
    lambda n: call("det(X)", X=whole(n * 10)),
    lambda n: call("inv(X)", X=whole(n * 10)),
    lambda n: call("inv(X + t eye(d))", X=whole(n)),
    lambda n: explicit(f"A^{n}", d=3),
    lambda n: explicit(f"A^{n}", d=2),
    lambda n: explicit(f"tr((A B)^{n})", d=3),
    lambda n: call(f"X^{10 * n}", X=whole(30)),
    lambda n: call(f"(A+B)^{n}"),
    lambda n: call(f"(A+B+C)^{n}"),
    lambda n: call(f"(A+B)^{n}", A=whole(3), B=whole(3)),
    lambda n: call(f"tr((A+B+U+U')^{n})"),
    lambda n: call(f"(a+b+c+e+f+g)^{n}"),
    lambda n: call(f"(a+b+c+1)^{n} abs(U[1,1])^2"),
    lambda n: call(f"(a+b c+d+1)^{n}"),
    lambda n: call(f"(sqrt(2)+sqrt(3)+sqrt(5)+t)^{n}"),
    lambda n: call(f"{total('1/(d+#)', 10 * n)}"),
    lambda n: call(f"{product('(d+#)', 10 * n)}"),
    lambda n: call(f"{total('1/(t+#)', 10 * n)}"),
    lambda n: call(f"{product('(a_# + b_#)', n)}"),
    lambda n: call(f"{product('tr(A_# U) tr(B_# U†)', n)}"),
    lambda n: call(f"tr({product('U A_# U† B_#', n)})"),
    lambda n: call(f"{product('<psi|A_#|psi>', n)}"),
    lambda n: call(f"M ~ GUE(d); tr(M^{2 * n})"),
    lambda n: call(f"M ~ GUE(d); tr(M^{2 * n})", d=2),
    lambda n: call(f"M ~ GUE(d); tr(M^{2 * n})", d=3),
    lambda n: call(f"M ~ GOE(d); tr(M^{2 * n})"),
    lambda n: call(f"M ~ GUE(d); tr((M A)^{2 * n})"),
    lambda n: call(f"M ~ GUE(d); tr(M^4)^{n}"),
    lambda n: call(f"M ~ GUE(d); M^⊗{2 * n}"),
    lambda n: call("M ~ GUE(d); det(M)^2", d=n),
    lambda n: call(f"M ~ GUE(d); N ~ GUE(d); tr((M+N)^{2 * n})"),
    lambda n: call(f"M ~ Ginibre(d); tr((M M')^{n})"),
    lambda n: call(f"M ~ Ginibre(d); abs(tr(M^{n}))^2"),
    lambda n: call("M ~ Ginibre(d); abs(det(M))^2", d=n),
    lambda n: call(f"M ~ Orthogonal(d); tr(M)^{2 * n}"),
    lambda n: call(f"M ~ Orthogonal(d); tr(M)^{2 * n}", d=3),
    lambda n: call(f"M ~ Orthogonal(d); tr(M^{2 * n})"),
    lambda n: call(f"M ~ Orthogonal(d); tr(M^{2 * n})", d=3),
    lambda n: call(f"M ~ Orthogonal(d); tr((M A M' B)^{n})"),
    lambda n: call(f"M ~ Orthogonal(d); M^⊗{2 * n}"),
    lambda n: call(f"M ~ Orthogonal(d); M^⊗{2 * n}", d=2),
    lambda n: call(f"M ~ Orthogonal(d); (M[1,1] M[2,2] M[1,2] M[2,1])^{n}"),
    lambda n: call(f"M ~ Orthogonal(d); ({product('M[#,#]', n)})^2"),
    lambda n: call(f"M ~ Orthogonal(d); ({total('M[#,#]', n)})^8"),
    lambda n: call(f"M ~ Symplectic(d); tr(M)^{2 * n}"),
    lambda n: call(f"M ~ Symplectic(d); tr(M^{2 * n})", d=4),
    lambda n: call(f"M ~ Symplectic(d); tr((M A M' B)^{n})"),
    lambda n: call(f"M ~ COE(d); abs(tr(M))^{2 * n}"),
    lambda n: call(f"M ~ COE(d); abs(tr(M^{n}))^2"),
    lambda n: call(f"M ~ COE(d); abs(tr(M^{n}))^2", d=3),
    lambda n: call(f"M ~ CSE(d); abs(tr(M^{n}))^2"),
    lambda n: call(f"abs(tr(A U B U))^{2 * n}"),
    lambda n: call(f"abs(tr(U + V))^{2 * n}"),
    lambda n: call(f"abs(tr(U) + U[1,1])^{2 * n}", d=4),
    lambda n: call(f"abs(tr((U⊗U) X))^{2 * n}"),
    lambda n: call(f"norm(U - V)^{2 * n}"),
    lambda n: call(f"norm(U A - A U)^{2 * n}"),
    lambda n: call(f"norm(U A - A U)^{2 * n}", A=floats(3)),
    lambda n: call(f"norm(U[1:2, 1:2])^{2 * n}"),
    lambda n: call(f"norm(U[1:m, 1:k])^{2 * n}"),
    lambda n: call(f"abs(det(U[1:3, 1:3]))^{2 * n}"),
    lambda n: call(f"abs(det(U[1:{n}, 1:{n}]))^2"),
    lambda n: call(f"abs(U[i,j])^{2 * n}"),
    lambda n: call(f"abs(U[i,j] U[k,l])^{2 * n}"),
    lambda n: call(f"abs({product('U[i#,j#]', n)})^2"),
    lambda n: call(f"abs((U V)[1,1])^{2 * n}"),
    lambda n: call(f"abs((U V)[1,1])^{2 * n}", d=3),
    lambda n: call(f"abs((U^{n})[1,1])^2", d=3),
    lambda n: call(f"abs((U A U')[1,2])^{2 * n}", A=whole(4)),
    lambda n: call(f"abs(<psi|phi>)^{2 * n}"),
    lambda n: call(f"abs(<psi|U|psi>)^{2 * n}"),
    lambda n: call(f"(abs(psi[1])^2 - abs(psi[2])^2 + re(psi[1] conj(psi[3])))^{n}"),
    lambda n: call(f"abs((psi⊗phi)' X (psi⊗phi))^{2 * n}"),
    lambda n: call(f"abs((psi⊗phi)' X (psi⊗phi))^{2 * n}", X=floats(9)),
    lambda n: call(f"tr(((U⊗V) X (U⊗V)' Y)^{n})"),
    lambda n: call(f"tr(((U⊗V) X (U⊗V)' Y)^{n})", X=whole(4), Y=whole(4)),
    lambda n: call(f"((U⊗V) X (U⊗V)')^⊗{n}"),
    lambda n: call(f"(U⊗V)^⊗{n} ⊗ conj(U⊗V)^⊗{n}"),
    lambda n: call(f"(U X U' - E[U X U'])^{n}"),
    lambda n: call(f"(abs(tr(A U))^2 - E[abs(tr(A U))^2])^{n}"),
    lambda n: call(f"E[tr((U A U' B)^{n})] E[abs(tr(A U))^{2 * n}]"),
    lambda n: call(total("tr((U A U' B)^#)", n)),
    lambda n: call(total("abs(tr(A U))^(2*#)", n)),
    lambda n: call(f"(U + A)^{n} (U' + A)^{n}", A=whole(2)),
    lambda n: call(f"(U + U')^⊗{n}", d=2),
    lambda n: call(f"(A⊗U + U'⊗B)^{n}"),
    lambda n: call("tr((U A U' B)^5)", A=floats(3 * n), B=floats(3 * n)),
    lambda n: call("tr((U A U' B)^5)", A=whole(n), B=whole(n)),
    lambda n: call("abs(vec(U)' X vec(U))^4", X=floats(min(n, 33) ** 2)),
    lambda n: call("abs(vec(U)' X vec(U))^4", X=whole(min(n, 33) ** 2)),
    lambda n: call("(U⊗U) X (U⊗U)'", X=whole(min(n, 33) ** 2)),
    lambda n: call("(U⊗U⊗U) X (U⊗U⊗U)'", X=floats(min(n, 10) ** 3)),
    lambda n: call("U A U' B U C U'", A=whole(n), B=whole(n), C=whole(n)),
    lambda n: call("(A + t U B U')^3", A=whole(n), B=whole(n)),
    lambda n: explicit("U A U' B U C U'", d=n),
    lambda n: explicit("abs(vec(U)' X vec(U))^4", d=n),
    lambda n: call(f"M ~ Isometry(m, k); tr((M A M' B)^{n})"),
    lambda n: call(f"M ~ Ginibre(m, k); tr((A + M M')^{n})"),
    lambda n: call(f"M ~ RealGinibre(d); tr((M M')^{n})"),
    lambda n: call(f"M ~ RealGinibre(d); det(M)^{2 * n}", d=3),
    lambda n: call(f"M ~ GUE(d); tr((M + A)^{n})"),
    lambda n: call(f"M ~ GUE(d); (M[1,2] M[2,3] M[3,1] M[1,1])^{2 * n}"),
    lambda n: call(f"M ~ GOE(d); (M[1,1] + M[1,2] + M[2,2])^{2 * n}"),
    lambda n: call(f"M ~ GOE(d); tr(M^2)^{n}", d=4),
    lambda n: call(f"M ~ Orthogonal(d); tr(A M)^{2 * n}"),
    lambda n: call(f"M ~ Orthogonal(d); det(M + I)^{n}", d=3),
    lambda n: call(f"M ~ Orthogonal(d); ({product('M[#,#] M[#,#+1]', n)})^2"),
    lambda n: call(f"M ~ Symplectic(d); abs(M[1,1] M[2,2] M[1,2])^{2 * n}"),
    lambda n: call(f"M ~ COE(d); abs(M[1,1] + M[1,2] + M[2,2])^{2 * n}"),
    lambda n: call(f"M ~ COE(d); tr((M[1:m, 1:m] M[1:m, 1:m]')^{n})"),
    lambda n: call(f"M ~ CSE(d); abs(tr(A M))^{2 * n}", A=whole(4)),
    lambda n: call(f"psi ~ RealState(d); (psi' A psi)^{n} (psi' B psi)^{n}"),
    lambda n: call(f"psi ~ State(a*b*c); tr(ptr(psi psi', 1)^2)^{n} tr(ptr(psi psi', 2)^2)^{n}"),
    lambda n: call(f"tr((U A U' A)^{n})"),
    lambda n: call(f"tr((U A U.T B conj(U) C U')^{n})"),
    lambda n: call(f"(U A V B V' C U')^{n}"),
    lambda n: call(f"abs(tr(A U B V))^{2 * n}"),
    lambda n: call(f"abs(tr(A U^2))^{2 * n}"),
    lambda n: call(f"abs(tr(A U^{n}))^2"),
    lambda n: call(f"U^{n} A U'^{n}"),
    lambda n: call(f"U^{n} A U'^{n}", A=whole(3)),
    lambda n: call(f"U^{n} ⊗ U'^{n}", d=2),
    lambda n: call(f"im(tr(U A U' B) + tr(U C))^{n}"),
    lambda n: call(f"re(U[1,1] + U[1,2] U[2,1])^{n}"),
    lambda n: call(f"re(<psi|X|phi>)^{2 * n}"),
    lambda n: call(f"abs(<psi|X|psi> - tr(X)/d)^{2 * n}"),
    lambda n: call(f"abs(<psi|X|psi> - t)^{2 * n}", X=whole(2)),
    lambda n: call(f"norm(X psi)^{2 * n} abs(psi[1])^{2 * n}"),
    lambda n: call(f"X : Hermitian(d); (tr(U X U' X) - 1)^{n}"),
    lambda n: call(f"tr(ptr((U⊗U) X (U⊗U)', 1)^{n})"),
    lambda n: call(f"U ~ Unitary(m*k); tr(ptr(U X U', 2)^{n})"),
    lambda n: call(f"U ~ Unitary(2*2); ptr(U X U', 2)^{n}", X=whole(4)),
    lambda n: call(f"tr((swap(d) (U⊗conj(U)))^{n})"),
    lambda n: call(f"tr(((U⊗V⊗W) X (U⊗V⊗W)' Y)^{n})"),
    lambda n: call(f"(psi psi' - phi phi')^⊗{n}"),
    lambda n: call(f"tr((psi psi' - phi phi' + A)^{n})"),
    lambda n: call(f"(vec(U) vec(U)')^⊗{n}"),
    lambda n: call(f"(vec(U) vec(U)')^⊗{n}", d=2),
    lambda n: call(f"tr((U[1:m, 1:m] U[1:m, 1:m]')^{n})"),
    lambda n: call(f"tr((U[1:2, 1:3] U[1:2, 1:3]')^{n})", d=5),
    lambda n: call(f"abs(tr(U[1:m, 1:m]))^{2 * n}"),
    lambda n: call(f"abs(det(U[1:2, 1:2] + t I))^{2 * n}"),
    lambda n: call("abs(det(U + V))^2", d=n),
    lambda n: call("abs(det(A + U))^2", A=floats(n)),
    lambda n: call(f"abs(U[1,1] + V[1,1] + W[1,1] + psi[1])^{2 * n}"),
    lambda n: call(f"abs({total('# psi[#]', n)})^12"),
    lambda n: call(f"({total('abs(psi[#])^4', n)})^5"),
    lambda n: call(f"({total('abs(U[#,#])^2', n)})^6", d=1000),
    lambda n: call(f"abs(U[i,j] + U[j,i])^{2 * n}"),
    lambda n: call(f"abs((U A U')[i,j])^{2 * n}"),
    lambda n: call(f"tr((inv(A) U A U')^{n})", A=floats(5)),
    lambda n: call(f"tr((diag(1, t, s) U diag(a, b, c) U')^{n})"),
    lambda n: call(f"tr(([[1, sqrt(2)], [i, pi]] U [[1, 0], [0, -1]] U')^{n})"),
    lambda n: call(f"(abs(tr(U))^2/(d+1) + 1/(d+t))^{n}"),
    lambda n: call(f"(1 + 1/d + 1/t + 1/(d+t))^{n}"),
    lambda n: call(f"({n}^{n} U[1,1] + 1/{n}^{n})^{n} conj(U[1,1] + 1)^{n}"),
    lambda n: call(
        "z0 = abs(tr(A U))^2; " + "".join(f"z{k + 1} = z{k} z{k} + 1; " for k in range(n)) + f"z{n}"
    ),
    lambda n: call("Z0 = U A U'; " + "".join(f"Z{k + 1} = Z{k} B - B Z{k}; " for k in range(n)) + f"Z{n}^2"),
    lambda n: call("E[U B " * n + "A" + " U']" * n),
    lambda n: call(f"{product('(A_# + U)', n)} {product('(B_# + U†)', n)}"),
    lambda n: call(f"M ~ GUE(d); (M A)^{2 * n}"),
    lambda n: call(f"M ~ GUE(d); N ~ GUE(d); tr((M N - N M)^{2 * n})"),
    lambda n: call(f"M ~ GUE(d); tr(M^3)^{2 * n} tr(M^2)^{n}"),
    lambda n: call(f"M ~ GUE(d); det(t I - M)^{n}", d=3),
    lambda n: call("M ~ GOE(d); det(t I - M)", d=n),
    lambda n: call(f"M ~ GOE(d); tr((M A)^{2 * n})", A=whole(3)),
    lambda n: call(f"M ~ GOE(d); tr(M^3)^{2 * n}"),
    lambda n: call(f"M ~ Ginibre(d); N ~ Ginibre(d); tr((M N N' M')^{n})"),
    lambda n: call(f"M ~ Ginibre(d); (M A M' B)^{n}"),
    lambda n: call(f"M ~ Ginibre(d); tr((M^2 M'^2)^{n})"),
    lambda n: call(f"M ~ RealGinibre(d); tr(M^{2 * n})"),
    lambda n: call(f"M ~ RealGinibre(m, k); tr((A M M')^{n})"),
    lambda n: call(f"M ~ Orthogonal(d); (M A)^{2 * n}"),
    lambda n: call(f"M ~ Orthogonal(d); M^⊗{n} X (M^⊗{n})'"),
    lambda n: call(f"M ~ Orthogonal(d); tr((M + U + U')^{n})"),
    lambda n: call(f"M ~ Orthogonal(d); tr(M A M' B)^{n}", A=whole(3), B=whole(3)),
    lambda n: call(f"M ~ Symplectic(d); (M A M' B)^{n}"),
    lambda n: call(f"M ~ Symplectic(d); M^⊗{2 * n}"),
    lambda n: call(f"M ~ Symplectic(d); abs(tr(A M))^{2 * n}"),
    lambda n: call(f"M ~ Symplectic(d); tr(M A M' B)^{n}", A=whole(4), B=whole(4)),
    lambda n: call(f"M ~ COE(d); tr((M A M' B)^{n})"),
    lambda n: call(f"M ~ COE(d); M^⊗{n} ⊗ conj(M)^⊗{n}"),
    lambda n: call(f"M ~ CSE(d); tr((M A M' B)^{n})"),
    lambda n: call(f"M ~ CSE(d); abs(M[1,2] + M[1,1])^{2 * n}"),
    lambda n: call(f"M ~ Isometry(d, 2); (M M')^⊗{n}"),
    lambda n: call(f"psi ~ RealState(d); (psi psi')^⊗{n}"),
    lambda n: explicit(f"abs(<psi|X|psi>)^{2 * n}", d=3),
    lambda n: explicit(f"tr((U A U' B)^{n})", d=3),
    lambda n: explicit(f"abs(tr(A U))^{2 * n}", d=3),
    lambda n: explicit("tr((U A U' B)^2)", d=n),
    lambda n: explicit(f"M ~ GUE(d); (M + A)^{n}", d=2),
    lambda n: steps(f"abs(tr(U))^{2 * n}"),
    lambda n: steps(f"abs(tr(U^{n}))^2"),
    lambda n: steps(f"tr((U A U' B)^{n})"),
    lambda n: steps(f"abs(U[1,1] + U[2,2])^{2 * n}"),
    lambda n: series(f"tr((U A U' B)^{n})"),
    lambda n: series(f"abs(U[1,1] U[2,2])^{2 * n}"),
    lambda n: function("weingarten", [n], D),
    lambda n: function("weingarten", [1] * n, 10**6, "orthogonal"),
    lambda n: function("weingarten_table", n, D),
    lambda n: function("weingarten_table", n, D, "symplectic"),
    lambda n: function("character", range(n, 0, -1), [1] * (n * (n + 1) // 2)),
    lambda n: function("schur_at_one", range(n, 0, -1), D),
    lambda n: function("multinomial_beta", [n * n] * n),
    lambda n: function(
        "integrate_indices", *[[k % 4 + 1 for k in range(n)], [k % 5 + 1 for k in range(n)]] * 2, D
    ),
    lambda n: function("shadow_moment", n, n, "product", X=whole(4)),
    lambda n: function("shadow_moment", n, 1, "entangled", X=floats(16)),
    lambda n: function("sample", "abs(tr(U))", d=3, samples=1000**n),
    lambda n: function("sample", f"tr(U^⊗{n})", d=2),
    lambda n: function("sample", f"abs(tr((U + A)^{n}))", A=floats(50)),
    lambda n: function("draw", "U", d=n),
    lambda n: call("tr((U A U' B)^9)", A=whole(n), B=whole(n)),
    lambda n: call("(U A U' B)^8", A=whole(n), B=whole(n)),
    lambda n: call(total("abs(U[1,1])^2/(10^90+#)", n)),
    lambda n: call(total("A/(10^900+#)", n), A=whole(3)),
    lambda n: call("norm(A)^2", A=fractions(min(n, 200), 10**90)),
    lambda n: call("tr((U A U' A)^3)", A=fractions(min(n, 200), 1)),
    lambda n: call(f"tr(A^{n})", A=fractions(8, 7)),
    lambda n: call("det(A)", A=fractions(min(n, 200), 10**9)),
    lambda n: call("inv(A)", A=fractions(min(n, 200), 10**9)),
    lambda n: call("det(A + t B + s I)", A=whole(n), B=whole(n).T),
    lambda n: call(total("E[tr((U A U' B)^7)]/#", min(n, 700))),
    lambda n: call(total("abs(U[d-#,1])^2", n)),
    lambda n: call(nested("sqrt(1 - @)", n, "2")),
    lambda n: call(nested("1/(i + exp(@))", n, "1/3")),
    lambda n: call(nested("inv(t I + @)", n, "A"), A=whole(3)),
    lambda n: call(f"1/({total('sqrt(#)', n)})"),
    lambda n: call(f"t^(10^{n})"),
    lambda n: call(f"W ~ Unitary(d+m+k); tr((W A W' B)^{n})"),
    lambda n: call(f"W ~ Unitary(d*m); abs(W[1,1])^{2 * n} abs(U[1,1])^2"),
    lambda n: call(f"W ~ Unitary(d*m*k+1); abs(W[1,1] W[2,2])^{2 * n}"),
    lambda n: call(f"det([[t, s], [a, b]]^⊗{n})"),
    lambda n: call(total("tr(A#^⊗100)", n)),
    lambda n: call("1/(1+" * min(n, 99) + "t" + ")" * min(n, 99)),
    lambda n: call("1/(tr(A)-" * min(n, 98) + "t" + ")" * min(n, 98)),
    lambda n: call("2/(i+t*" * min(n, 99) + "t" + ")" * min(n, 99)),
    lambda n: call(product("X#", 3 * n)),
    lambda n: call(f"inv(X)^{n - 1}", d=5),
    lambda n: call(f"inv(X^{n})", d=2),
    lambda n: call(f"Y A^{n}", A=whole(50)),
    lambda n: call("tr(Y A^3)", A=floats(n)),
    lambda n: call(f"abs(U[1,1])^2 tr(A^{n})", A=whole(60)),
    lambda n: call(f"t A^{n}", A=floats(100)),
    lambda n: explicit(f"2^(-abs(tr(X))^{2 * n})", d=3),
    lambda n: call(total("1/(10^30 d+#)", n)),
    lambda n: call("x0 = tr(U) + 1; " + "".join(f"x{k + 1} = x{k} x{k}'; " for k in range(n)) + f"x{n}"),
    lambda n: call(total("abs(U[#,#])^2/(d+#)^2", n)),
    lambda n: call(total("1/(d^3+#)", n)),
    lambda n: call(total("abs(U[d^2-#,1])^2", n)),
    lambda n: call(total("abs(t+#i)", n)),
    lambda n: call("tr((U A U' A)^9)", A=table(n, lambda k: 10**12 + k)),
    lambda n: call("tr((U A U' A)^9)", A=fractions(n, 1)),
    lambda n: call("tr((U A U' A)^9)", A=sp.eye(n)),
    lambda n: call(f"tr((U A U' A)^{n})", A=(floats(n) + 1j).tolist()),
    lambda n: call(f"tr((U A U' A)^{n})", A=sp.Matrix(floats(min(n, 500)))),
    lambda n: call("tr((U A U' A)^9)", A=table(min(n, 300), lambda k: k + sp.I)),
    lambda n: call("tr((U A U' A)^9)", A=table(min(n, 200), lambda k: k * sp.sqrt(2) + 1)),
    lambda n: call("tr((U A U' A)^9)", A=table(min(n, 200), lambda k: sp.Symbol(f"x{k}"))),
    lambda n: call("tr((U A U' A)^9)", A=table(min(n, 200), lambda k: k * sp.Symbol("t") + 1)),
    lambda n: call("tr((U A U' A)^12)", A=table(min(n, 100), lambda k: k * sp.Symbol("t")), t=3),
    lambda n: call("s abs(U[1,1])^2", s=sp.Symbol("t") ** 10**n, t=3),
    lambda n: call("s abs(U[1,1])^2", s=sp.factorial(sp.Symbol("t")), t=10**n),
    lambda n: call(f"tr((I + t U)^{n} (I + t U')^{n})"),
    lambda n: call("tr((U A U' A)^3)", A=table(min(n, 100), lambda k: 1 / (sp.Symbol("t") + k))),
    lambda n: call("U A U'", A=sp.Inverse(symbolic(n))),
    lambda n: call("U A U'", A=sp.Inverse(symbolic(n) + sp.Identity(n))),
    lambda n: call("U A U'", A=symbolic(3) ** n),
    lambda n: call("U A U'", A=symbolic(n) * symbolic(n, "C") * symbolic(n)),
    lambda n: call("U A U'", A=sp.HadamardProduct(symbolic(n), symbolic(n, "C"))),
    lambda n: call(sp.Sum(sp.Abs(symbolic(10 * n, "U")[0, K]) ** 4, (K, 0, 10 * n - 1))),
    lambda n: call(
        sp.Trace((symbolic(D, "U") * symbolic(D) * symbolic(D, "U").adjoint() * symbolic(D)) ** n)
    ),
    lambda n: call("inv(X + I)[1,1]", d=n),
    lambda n: call("1/det(X)", d=n),
    lambda n: explicit("X⊗Y", d=n),
    lambda n: explicit(f"X^⊗{n}", d=2),
    lambda n: explicit(f"(X+Y)^⊗{n}", d=2),
    lambda n: explicit("⊗".join(f"(X{k}+Y{k})" for k in range(n)), d=2),
    lambda n: explicit("+".join(f"X{k}" for k in range(n)), d=30),
    lambda n: at("(U⊗U) X (U⊗U)'", d=n, X=whole(min(n, 33) ** 2)),
    lambda n: at("tr((U A U' B)^6)", A=fractions(min(n, 200), 1), B=whole(min(n, 200))),
    lambda n: at("U⊗U⊗conj(U)⊗conj(U)", d=n),
]

"""Seeded random integrands that use the whole language, for comparing the engines."""

import random
import re

from haarwidgets.model.examples import example_matrices
from haarwidgets.model.problem import read_problem

MATRIX_MEASURES = [
    "Unitary", "Orthogonal", "Symplectic", "COE", "CSE", "Ginibre", "RealGinibre", "GUE", "GOE", "GSE",
    "SU", "SO", "Permutation", "Phases", "Wishart", "Density", "Pauli", "Clifford", "Uniform",
]  # fmt: skip
MEASURES = [*MATRIX_MEASURES, "State", "RealState", "Isometry", "RealIsometry"]
WITH_FORMULAS = [name for name in MEASURES if name not in ("Pauli", "Clifford")]
"""Past their degree as designs, the groups on qubits need a numeric size."""
EVEN = ("Symplectic", "CSE", "GSE", "Pauli", "Clifford")
ARGUMENTS = {"Isometry": "d, 2", "RealIsometry": "d, 2", "Wishart": "d, 2", "Density": "d, 3"}
KINDS = {
    "A": "Matrix(d)", "B": "Matrix(d)", "X": "Matrix(d^2)", "v": "Vector(d)", "C": "Matrix(2, d)",
    "H": "Hermitian(d)", "P": "Projector(d, 1)", "Z": "Pauli(d)", "rho": "Density(d)", "G": "Unitary(d)",
    "O": "Orthogonal(d)", "S": "Symmetric(d)", "R": "RealMatrix(d)", "w": "State(d)",
}  # fmt: skip
WITH_FACTS = ["H", "P", "Z", "rho", "G", "O", "S", "R"]


class Integrand:
    """Shapes are (row factors, column factors), each factor of size d. `slots` random factors are placed."""

    def __init__(self, seed, measure):
        self.rng = random.Random(f"{measure} {seed}")
        self.measure = measure
        while len(body := self.body()) > 130:
            pass
        arguments = ARGUMENTS.get(measure, "d")
        if measure == "Uniform":
            arguments = f"{self.fixed('A')}, {self.fixed('G')}, eye(d)"
        declared = "".join(f"{name} : {kind}; " for name, kind in KINDS.items() if name in self.used)
        assumed = "assume tr(B) = 0; " if "B" in self.used and self.rng.random() < 0.3 else ""
        self.text = f"M ~ {measure}({arguments}); {declared}{assumed}{body}"

    def body(self):
        rng, self.used, self.pool, self.sums = self.rng, set(), [], 0
        self.with_facts = rng.choice(WITH_FACTS)
        shape = rng.choice([(0, 0)] * 4 + [(1, 1)] * 3 + [(2, 2), (1, 0), (2, 1)])
        variance = shape == (0, 0) and rng.random() < 0.25
        pairs = (
            1 if variance else rng.choice([1, 2] if self.measure in ("Wishart", "Density") else [1, 2, 2, 3])
        )
        for name in ["M"] * pairs + ["V"] * (rng.random() < 0.25):
            self.pool += [name, f"conj({name})"] if rng.random() < 0.85 else [name, name]
        if self.measure in ("SU", "SO", "Permutation", "Uniform") and pairs < 3 and rng.random() < 0.5:
            self.pool[0:2] = ["M"] * 3
        rng.shuffle(self.pool)
        body = self.make(shape, len(self.pool))
        return f"Var[{body}]" if variance else body

    def sizes(self):
        """The values of d that the text allows, among the smallest."""
        if self.measure in EVEN or "Z" in self.used:
            return (2, 4)
        indices = "".join(re.findall(r"\[([^\[\]]*)\]", self.text))
        return (2, 3) if "Isometry" in self.measure or "2" in indices or "|1>" in self.text else (1, 2, 3)

    def values(self, d):
        """Exact complex values, which have the declared facts, for everything but the random objects."""
        rng = random.Random(self.text)
        values = {"d": d} | {name: rng.randint(1, d) for name in "jk" if name in self.used}
        return values | example_matrices(read_problem(self.text, values), seed=rng.randrange(1000))

    def fixed(self, name):
        self.used.add(name)
        return name

    def index(self):
        index = self.rng.choice(["1", "1", "2", "d", "j", "k"])
        return self.fixed(index) if index in "jk" else index

    def dressed(self, text):
        return self.rng.choice(["{}", "{}", "{}'", "{}.T", "conj({})"]).format(text)

    def random_matrix(self):
        name = self.pool.pop()
        if "M" in name and self.measure in ("State", "RealState"):
            name = f"({name} {self.fixed('v')}')"
        elif "M" in name and "Isometry" in self.measure:
            name = f"({name} {self.fixed('C')})"
        return name + self.rng.choice(["", ".T"])

    def leaf(self, shape):
        rng = self.rng
        match shape:
            case (0, 0):
                return rng.choice([lambda: "(2/d)", lambda: "(1+i)", lambda: f"tr({self.leaf((1, 1))})"])()
            case (1, 1):
                name = rng.choice([*"AAB_", *[self.with_facts] * 4])
                return "eye(d)" if name == "_" else self.dressed(self.fixed(name))
            case (2, 2):
                return "swap(d)" if rng.random() < 0.2 else self.dressed(self.fixed("X"))
            case (1, 0):
                vectors = [
                    lambda: self.fixed("v"),
                    lambda: self.fixed("w"),
                    lambda: f"eye(d)[:, {self.index()}]",
                ]
                return rng.choice([*vectors, lambda: f"(eye(d) |{rng.randint(0, 1)}>)"])()
        return None

    def make(self, shape, slots):
        rng, (rows, columns) = self.rng, shape
        if slots == 0 and (leaf := self.leaf(shape)):
            return leaf
        if shape == (1, 1) and slots == 1 and rng.random() < 0.7:
            return self.random_matrix()
        first = rng.randint(0, slots) if slots < 2 or rng.random() < 0.4 else rng.randint(1, slots - 1)

        def product(inner):
            return f"({self.make((rows, inner), first)} {self.make((inner, columns), slots - first)})"

        def kron():
            left = (min(rows, 1), min(columns, 1))
            right = (rows - left[0], columns - left[1])
            return f"({self.make(left, first)} ⊗ {self.make(right, slots - first)})"

        def commutator():
            left, right = rng.choice(["[]", "{}"])
            return f"({left}{self.make(shape, first)}, {self.make(shape, slots - first)}{right})"

        def summed():
            self.sums += 1
            b, ends = f"b{self.sums}", "|{0}><{0}|" if rows else "<{0}|{1}|{0}>"
            last = self.make((1, 1), slots - first)
            inner = f"<{b}|{self.make((1, 1), first)}|{b}> {ends.format(b, last)}"
            return f"sum({b}, {inner} {last if rows else ''})"

        options = [lambda: f"{self.make((columns, rows), slots)}.T"] * (rows < columns) * 9
        if slots:
            options += [lambda: product(1)] * (3 if rows else 0) + [lambda: product(2)] * (
                rows == 2 or shape == (0, 0)
            )
            options += [lambda: f"({self.make(shape, slots)} - 2 {self.make(shape, 0)})"] * (
                rng.random() < 0.3
            )
        if max(shape) == 2:
            options += [kron] * 4 + [lambda: f"vec({self.make((1, 1), slots)})"] * 4 * (shape == (2, 0))
        if shape == (2, 2):
            options += [lambda: f"pt({self.make(shape, slots)}, {rng.randint(1, 2)})"]
        if shape in ((0, 0), (1, 1)):
            options += [summed]
        if shape == (1, 1):
            options += [commutator]
            options += [lambda: f"ptr({self.make((2, 2), slots)}, {rng.randint(1, 2)})"] * 2
            options += [lambda: f"({self.make((0, 0), first)} {self.make(shape, slots - first)})"]
        if shape == (0, 0):
            options += [lambda: f"tr({self.make((1, 1), slots)})"] * 4 + [
                lambda: f"tr({self.make((2, 2), slots)})"
            ] * 2
            options += [lambda: f"{self.make((1, 1), slots)}[{self.index()}, {self.index()}]"] * 2
            options += [lambda: f"({self.make(shape, first)} {self.make(shape, slots - first)})"] * 3
            options += [lambda: f"tr({self.make((1, 1), slots)}[1:2, d-1:d])"]
        return rng.choice(options)()

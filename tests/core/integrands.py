"""Seeded random integrands that use the whole language, for comparing the engines."""

import random

import sympy as sp

MATRIX_MEASURES = [
    "Unitary", "Orthogonal", "Symplectic", "COE", "CSE", "Ginibre", "RealGinibre", "GUE", "GOE",
]  # fmt: skip
MEASURES = [*MATRIX_MEASURES, "State", "RealState", "Isometry"]
EVEN = ("Symplectic", "CSE")


class Integrand:
    """Shapes are (row factors, column factors), each factor of size d. `slots` random factors are placed."""

    def __init__(self, seed, measure):
        self.rng = random.Random(f"{measure} {seed}")
        self.measure = measure
        while len(body := self.body()) > 130:
            pass
        sizes = "d, 2" if measure == "Isometry" else "d"
        hermitian = "H : Hermitian(d); " if "H" in self.used else ""
        declared = "".join(f"{name} : {kind}; " for name, kind in self.declarations().items())
        self.text = f"M ~ {measure}({sizes}); {hermitian}{declared}{body}"

    def body(self):
        rng, self.used, self.pool = self.rng, {}, []
        for name in ["M"] * rng.choice([1, 2, 2, 3]) + ["V"] * (rng.random() < 0.25):
            self.pool += [name, f"conj({name})"] if rng.random() < 0.85 else [name, name]
        rng.shuffle(self.pool)
        return self.make(rng.choice([(0, 0)] * 4 + [(1, 1)] * 3 + [(2, 2), (1, 0), (2, 1)]), len(self.pool))

    def declarations(self):
        kinds = {
            "A": "Matrix(d)",
            "B": "Matrix(d)",
            "X": "Matrix(d^2)",
            "v": "Vector(d)",
            "C": "Matrix(2, d)",
        }
        return {name: kind for name, kind in kinds.items() if name in self.used}

    def values(self, d):
        """Exact complex values for everything but the random objects."""
        rng, values = random.Random(self.text), {"d": d}
        for name, shape in self.used.items():
            if name in "jk":
                values[name] = rng.randint(1, d)
                continue
            rows, columns = (size if isinstance(size, int) else d ** len(size) for size in shape)
            matrix = sp.ImmutableMatrix(
                rows, columns, lambda *_: rng.randint(-2, 2) + sp.I * rng.randint(-1, 1)
            )
            values[name] = matrix + matrix.H if name == "H" else matrix
        return values

    def fixed(self, name):
        shapes = {"X": ("dd", "dd"), "v": ("d", 1), "C": (2, "d")}
        self.used[name] = shapes.get(name, ("d", "d"))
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
        elif "M" in name and self.measure == "Isometry":
            name = f"({name} {self.fixed('C')})"
        return name + self.rng.choice(["", ".T"])

    def leaf(self, shape):
        rng = self.rng
        match shape:
            case (0, 0):
                return rng.choice([lambda: "(2/d)", lambda: "(1+i)", lambda: f"tr({self.leaf((1, 1))})"])()
            case (1, 1):
                name = rng.choice("AAABBH_")
                return "eye(d)" if name == "_" else self.dressed(self.fixed(name))
            case (2, 2):
                return "swap(d)" if rng.random() < 0.2 else self.dressed(self.fixed("X"))
            case (1, 0):
                return self.fixed("v") if rng.random() < 0.6 else f"eye(d)[:, {self.index()}]"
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
        if shape == (1, 1):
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

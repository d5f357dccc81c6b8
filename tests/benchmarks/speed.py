"""Times the core beside its peers, and prints a table.

    python tests/benchmarks/speed.py [--runs 3] [--release FOLDER] [WORD …]

Each time is the best of some runs, each in a new process with cold caches. Imports are not counted, and
building the SymPy result is. Where a peer finishes, the two values are compared.
"""

import argparse
import compileall
import pickle
import subprocess
import sys
from pathlib import Path

PATIENCE = 45

RUNNER = """
import pickle, sys, time
{imports}
import sympy as sp
d = sp.Symbol("d")
def indices(k, first):
    cells = [(i + first, j + first) for i, row in enumerate(k) for j, p in enumerate(row) for _ in range(p)]
    return tuple(zip(*cells))
{prepare}
start = time.perf_counter()
value = {code}
sys.stdout.buffer.write(pickle.dumps((time.perf_counter() - start, value if {compared} else None)))
"""
OURS = "import haarwidgets as hw"
HAARPY = "import haarpy\nfrom sympy.utilities.iterables import ordered_partitions"


def table(n, group):
    shapes = f"(tuple(p[::-1]) for p in ordered_partitions({n}))"
    return (
        f"hw.weingarten_table({n}, d, {group!r})",
        f"{{s: haarpy.weingarten_{group}(s, d) for s in {shapes}}}",
    )


def moduli(k, size):
    """haarpy gets the better of its two algorithms."""
    peers = [
        f"haarpy.haar_integral_unitary({k}, {k}, {size}, {name!r}, 'matrix')" for name in ("Gorin", "Collins")
    ]
    return f"hw.integrate_indices(*indices({k}, 1), *indices({k}, 1), {size})", *peers


def orthogonal(k):
    peers = [f"haarpy.haar_integral_orthogonal({k}, d, {name!r}, 'matrix')" for name in ("Gorin", "Collins")]
    return f"hw.integrate_indices(*indices({k}, 1), (), (), d, 'orthogonal')", *peers


def formula(text, names=""):
    return (f"hw.integrate({text!r}, {names}).value",)


WORK = {
    "all Weingarten functions, n = 8": table(8, "unitary"),
    "all Weingarten functions, n = 20": table(20, "unitary")[:1],
    "Π|u_ij|² over 3×3": moduli(((1,) * 3,) * 3, "d"),
    "|u₁₁u₂₂u₃₃|⁸": moduli(((4, 0, 0), (0, 4, 0), (0, 0, 4)), "d"),
    "Π|u_ij|^2k, k = (310, 121, 012)": moduli(((3, 1, 0), (1, 2, 1), (0, 1, 2)), "d"),
    "Π|u_ij|⁴ over 3×3, d = 5": moduli(((2,) * 3,) * 3, 5),
    "Π|u_ij|² over 4×4, d = 5": moduli(((1,) * 4,) * 4, 5),
    "tr((U A U' B)^5)": formula("tr((U A U' B)^5)"),
    "tr((U A U' B)^6)": formula("tr((U A U' B)^6)"),
    "tr((U A U' B)^3), 200×200 floats": formula("tr((U A U' B)^3)", "A=A, B=A.T"),
    "|z|⁴ of the entangled shadow": formula("z = vec(U)' X vec(U) / d; abs(z)^4"),
    "(U⊗V) X (U⊗V)†, d = 3, by entries": ("hw.integrate('(U⊗V) X (U⊗V)†', d=3).explicit()",),
    "U^⊗3 ⊗ conj(U)^⊗3, d = 3": formula("U^⊗3 ⊗ conj(U)^⊗3", "d=3"),
    "100,000 samples of |tr U|², d = 4": (
        "hw.sample('abs(tr(U))^2', d=4, samples=100_000, seed=1).mean",
        "sum(abs(unitary_group.rvs(4).trace()) ** 2 for _ in range(100_000)) / 100_000",
    ),
    "orthogonal Weingarten table, 2n = 8": table(4, "orthogonal"),
    "orthogonal o₁₁⁴o₂₂⁴o₃₃²": orthogonal(((4, 0, 0), (0, 4, 0), (0, 0, 2))),
    "orthogonal, degree 10 over 3×3": orthogonal(((2, 1, 1), (1, 1, 2), (1, 0, 1))),
    "the same as a text": formula(
        "M[1,1]^2 M[1,2] M[1,3] M[2,1] M[2,2] M[2,3]^2 M[3,1] M[3,3]", "M=hw.Orthogonal(d)"
    ),
    "GUE tr(M^12)": formula("M ~ GUE(d); tr(M^12)"),
}
BESIDE_RELEASE = {
    "tr((U A U' B)^10)": formula("tr((U A U' B)^10)"),
    "tr(U A U' B)^10": formula("tr(U A U' B)^10"),
    "tr((U A U' B)^30), 8×8 integers": formula("tr((U A U' B)^30)", "A=N, B=N.T + 1"),
    "|⟨ψ|A|ψ⟩|²⁰, 8×8 integers": formula("abs(<psi|A|psi>)^20", "A=N"),
    "|det(I − U)|⁴, d = 50": formula("abs(det(I - U))^4", "d=50"),
    "tr(O)^30 on O(3)": formula("O ~ Orthogonal(3); tr(O)^30"),
    "|u₁₁|¹⁰, not the first call": formula("abs(U[1,1])^10"),
    "tr((U A U' B)^2), not the first call": formula("tr((U A U' B)^2)"),
    "10,000 samples of |u₁₁|⁴, d = 1000": ("hw.sample('abs(U[1,1])^4', d=1000, seed=1).mean",),
}
"""The peer of these rows is an earlier release, if --release names its folder."""
PREPARED = {
    "A=A": "import numpy; A = numpy.random.rand(200, 200)",
    "A=N": "import numpy; N = numpy.random.default_rng(0).integers(-4, 5, (8, 8))",
}
FIRST_CALL = "hw.integrate('abs(V[1,2])^2 + tr(V C V.H)').value"


def timed(imports, code, runs, compared=False, patience=PATIENCE, prepare="", folder=None):
    """The best time and the value; None for both if it takes too long or is refused."""
    prepare += "".join(f"\n{line}" for word, line in PREPARED.items() if word in code)
    script = RUNNER.format(imports=imports, prepare=prepare, code=code, compared=compared)
    try:
        outputs = [
            subprocess.check_output(
                [sys.executable, "-c", script],
                timeout=patience,
                cwd=folder,
                stderr=subprocess.DEVNULL if folder else None,
            )
            for _ in range(runs)
        ]
    except subprocess.SubprocessError:
        return None, None
    return min(map(pickle.loads, outputs), key=lambda outcome: outcome[0])


def agree(ours, theirs):
    import sympy as sp

    if isinstance(ours, dict):
        return ours.keys() == theirs.keys() and all(agree(ours[key], theirs[key]) for key in ours)
    return abs(ours - theirs) < 0.03 if isinstance(ours, float) else sp.cancel(ours - theirs) == 0


def import_time(module):
    code = f"import time; start = time.perf_counter(); import {module}; print(time.perf_counter() - start)"
    return float(subprocess.check_output([sys.executable, "-c", code]))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--release", help="a checkout of an earlier release")
    parser.add_argument("words", nargs="*", help="run only the rows that hold one of these")
    options = parser.parse_args()
    # As an install does. Under PYTHONDONTWRITEBYTECODE, each process would compile a checkout anew.
    compileall.compile_dir(Path(__file__).parents[2] / "haarwidgets", quiet=1)
    print("| Work | haarwidgets | Peer | Ratio |\n|---|---|---|---|")
    for name, (code, *peers) in WORK.items():
        if options.words and not any(word in name for word in options.words):
            continue
        seconds, value = timed(OURS, code, options.runs, compared=bool(peers))
        best = None
        for peer in peers:
            imports = HAARPY if "haarpy" in peer else "from scipy.stats import unitary_group"
            theirs, other = timed(imports, peer, 1, compared=True, patience=best + 3 if best else PATIENCE)
            if theirs is not None:
                assert agree(value, other), name
                best = min(theirs, best or theirs)
        beside = (
            f"{best:.3g} s | {best / seconds:.0f}×"
            if best
            else f"none in {PATIENCE} s | "
            if peers
            else " | "
        )
        print(f"| {name.replace('|', '&#124;')} | {seconds:.3g} s | {beside} |", flush=True)
    for name, (code,) in BESIDE_RELEASE.items():
        if not options.words or any(word in name for word in options.words):
            prepare = FIRST_CALL if "first call" in name else ""
            seconds, _ = timed(OURS, code, options.runs, prepare=prepare)
            runs = options.runs if prepare else 1
            old = options.release and timed(OURS, code, runs, prepare=prepare, folder=options.release)[0]
            beside = f"release {old:.3g} s | {old / seconds:.0f}×" if old else " | "
            print(f"| {name.replace('|', '&#124;')} | {seconds:.3g} s | {beside} |", flush=True)
    # In turns, since the speed of a shared machine drifts.
    pairs = [(import_time("haarwidgets"), import_time("sympy")) for _ in range(5 * options.runs)]
    ours, theirs = map(min, zip(*pairs, strict=True))
    print(f"| import | {ours:.2f} s | SymPy {theirs:.2f} s | {ours / theirs:.2f} of its time |")


if __name__ == "__main__":
    main()

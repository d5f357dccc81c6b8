"""Times the refusal of texts of nearly the greatest length, in which only the last term is too large.

    python tests/benchmarks/long_texts.py

A text is a sum of like terms, numbered at each #. Each time is the best of three forked processes.
"""

from itertools import count

from refusals import forked  # isort: skip  (It sets the number of BLAS threads before NumPy loads.)

from families import call

import haarwidgets as hw

TERMS = [
    "1", "#/7", "#.5+#i", "a_#", "# t_# s", "(d+#) t", "1/(10^30 d+#)", "t^2/#", "sqrt(#) t", "exp(#i)",
    "tr(A_#)", "# tr(U A)", "abs(U[#,1])^2", "U[1,1]",
]  # fmt: skip
LAST = {
    "nesting": "(" * 101 + "1" + ")" * 101,
    "digits": "10^10^10",
    "degree": "abs(tr(U))^400",
    "terms": "(a+b+c+1)^200",
    "work": "tr((U V U' V')^11)",
}


def filled(term, last):
    room, terms = hw.limits.text - len(last), []
    for k in count(1):
        terms.append(term.replace("#", str(k)))
        if (room := room - len(terms[-1]) - 1) < 0:
            return "+".join([*terms[:-1], last])


def cell(text):
    run = min((forked(lambda n: call(text), 0, 20) for _ in range(3)), key=lambda run: run.seconds)
    return f"{run.seconds:8.2f}" if run.outcome == "refused" else f" {run.outcome}"


def main():
    hw.integrate("abs(vec(U)' X vec(U))^2")
    print(" " * 16 + "".join(f"{limit:>8}" for limit in LAST))
    for term in TERMS:
        print(f"{term:16}" + "".join(cell(filled(term, last)) for last in LAST.values()), flush=True)


if __name__ == "__main__":
    main()

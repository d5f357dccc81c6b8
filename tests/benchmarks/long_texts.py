"""Times the refusal of long texts in which only the last part is too large.

    python tests/benchmarks/long_texts.py

A text is a sum of like terms, numbered at each #, that fills the greatest length or half of it.
Each time is the processor time of one call in a forked process.
"""

from itertools import count

from refusals import forked  # isort: skip  (It sets the number of BLAS threads before NumPy loads.)

from families import call, total

import haarwidgets as hw

TERMS = [
    "1", "#/7", "#.5+#i", "a_#", "# t_# s", "(d+#) t", "1/(10^30 d+#)", "t^2/#", "sqrt(#) t", "exp(#i)",
    "tr(A_#)", "tr(A_#^9)", "A_#[1,1]", "A[d-#,1]", "# tr(U A)", "tr(U A_# U' B)", "abs(U[#,1])^2", "U[1,1]",
    "E[abs(U[#,1])^2]", "log(#+1)/d", "sqrt(#+i)/d", "1/(sqrt(#)+1)", "2^(t+#)",
    "1/(log(#+1)+i)", "exp(2 pi i/#)", "re(U[#,1])", "tr(A[1:d-#,1:d-#])",
]  # fmt: skip
LAST = {
    "nesting": "(" * 101 + "1" + ")" * 101,
    "digits": "10^10^10",
    "degree": "abs(tr(U))^400",
    "divisor": total("1/(d+#)^2", 330),
    "terms": "(a+b+c+1)^200",
    "expanding": "(a+b+c+1)^50 abs(U[1,1]+U[2,2])^4",
    "linking": "tr((U V U' V')^11)",
    "averages": total("E[tr((U A U' B)^7)]/#", 30),
}


def filled(term, last, length):
    room, terms = length - len(last), []
    for k in count(1):
        terms.append(term.replace("#", str(k)))
        if (room := room - len(terms[-1]) - 1) < 0:
            return "+".join([*terms[:-1], last])


def timed(text):
    return forked(lambda n: call(text), 0, 20)


def cell(run):
    return f"{run.seconds:10.2f}" if run.outcome == "refused" else f" {run.outcome:>9}"


def main():
    hw.integrate("abs(vec(U)' X vec(U))^2")
    refused = {kind: [] for kind in LAST}
    for length in hw.limits.text, hw.limits.text // 2:
        print(f"{length:<20,}" + "".join(f"{kind:>10}" for kind in LAST))
        for term in TERMS:
            runs = {kind: timed(filled(term, last, length)) for kind, last in LAST.items()}
            print(f"{term:20}" + "".join(map(cell, runs.values())), flush=True)
            for kind, run in runs.items():
                if run.outcome == "refused":
                    refused[kind].append(run.seconds)
    print(f"{'slowest':20}" + "".join(f"{max(seconds):10.2f}" for seconds in refused.values()))
    times = [time for seconds in refused.values() for time in seconds]
    print(f"{len(times)} refusals, {sum(time > 1 for time in times)} of them after more than a second")


if __name__ == "__main__":
    main()

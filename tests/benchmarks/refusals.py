"""Times the refusals of integrands that grow with n, and the largest of each kind that is let through.

    python tests/benchmarks/refusals.py [--only TEXT] [--patience 90]

For each family, n falls from 1000 until a call gives a result. Each call runs in a forked process that
has integrated one small text before. Times are processor times; memory is the peak resident set.
Two calls run at once, each with one BLAS thread, as in a panel's worker. They slow each other, as other
users of a host do, so a refusal that took over a second is timed again at the end: alone, best of three.
"""

import argparse
import multiprocessing
import os
import pickle
import resource
import signal
import time
from functools import partial
from typing import NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from families import FAMILIES

import haarwidgets as hw

SIZES = [1000, 500, 200, 100, 70, 50, 40, 35, 30, 27, 24, 22, *range(20, 1, -1)]


class Run(NamedTuple):
    outcome: str
    seconds: float
    megabytes: int
    n: int


def measured(call, n):
    start = time.process_time()
    try:
        run = call.prepared()
        start = time.process_time()
        run()
        outcome = "result"
    except hw.TooLargeError:
        outcome = "refused"
    except Exception as error:
        outcome = repr(error)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return Run(outcome, time.process_time() - start, peak, n)


def forked(family, n, patience):
    reader, writer = os.pipe()
    if not (child := os.fork()):
        signal.setitimer(signal.ITIMER_PROF, patience)
        os.write(writer, pickle.dumps(measured(family(n), n)))
        os._exit(0)
    os.close(writer)
    with open(reader, "rb") as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(answer) if answer else Run("unfinished", patience, 0, n)


def descend(number, patience):
    refusals = [Run("refused", 0, 0, 0)]
    for n in SIZES:
        if (last := forked(FAMILIES[number], n, patience)).outcome != "refused":
            break
        refusals.append(last)
    return FAMILIES[number](3), refusals, last


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="*", default=[""], help="the families whose text at n = 3 has this")
    parser.add_argument("--patience", type=float, default=90, help="seconds after which a call is ended")
    options = parser.parse_args()
    chosen = [k for k, family in enumerate(FAMILIES) if any(part in str(family(3)) for part in options.only)]
    hw.integrate("abs(vec(U)' X vec(U))^2")
    refused, passed, late = [], [], []
    with multiprocessing.get_context("fork").Pool(2) as pool:
        descents = pool.imap(partial(descend, patience=options.patience), chosen)
        for number, (call, refusals, last) in zip(chosen, descents, strict=True):
            worst = max(refusals, key=lambda run: run.seconds)
            print(
                f"refused in {worst.seconds:4.1f} s (n = {worst.n:4}) | n = {last.n:4}: {last.outcome} in "
                f"{last.seconds:4.1f} s | {call}",
                flush=True,
            )
            refused += refusals[1:]
            passed.append(last)
            late += [(FAMILIES[number], run.n) for run in refusals if run.seconds > 1]
    print(f"{len(chosen)} families, {len(refused)} refusals, {len(late)} of them after more than a second")
    for family, n in late:
        seconds = min(forked(family, n, options.patience).seconds for _ in range(3))
        print(f"alone: {seconds:.2f} s (n = {n:4}) | {family(3)}")
    for name, runs in ("refusal", refused), ("result", passed):
        seconds, megabytes = (max((run[k] for run in runs), default=0) for k in (1, 2))
        print(f"Slowest {name}: {seconds:.2f} s. Most memory: {megabytes} MB")


if __name__ == "__main__":
    main()

"""Check what a text assumes of traces, against the given matrices and the declared facts."""

from haarwidgets.algebra.poly import Poly
from haarwidgets.engines.diagrams.engine import Diagrams
from haarwidgets.engines.diagrams.normalising import scalar_in
from haarwidgets.engines.scalars import Scalars
from haarwidgets.errors import HaarError
from haarwidgets.model.checking.facts import tolerance
from haarwidgets.model.problem import Problem


def check_assumptions(problem: Problem) -> None:
    """Refuse an assumption whose two sides are different numbers, once those before it are used."""
    for k, assumption in enumerate(problem.assumptions):
        diagrams = Diagrams(Scalars(problem), problem.assumptions[:k])
        ring = diagrams.ring
        trace, value = (scalar_in(diagrams.expand(side)) for side in (assumption.trace, assumption.value))
        difference = Poly.sum([trace, value.scaled(-1)])
        if not (gap := ring.to_sympy(difference)).is_number:
            continue
        if abs(complex(gap)) > tolerance(inexact=True) if problem.inexact else not ring.vanishes(difference):
            found = ring.to_sympy(trace).evalf(8) if problem.inexact else ring.to_sympy(trace)
            message = (
                f"The text assumes {assumption.written}, but that trace is {found}. "
                "Change the value or the assumption."
            )
            raise HaarError(message, assumption.span)

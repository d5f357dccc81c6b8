"""Read an answer in the names of its problem."""

import re
from collections.abc import Mapping

from haarwidgets.errors import HaarError, Reading
from haarwidgets.measures.measure import Measure
from haarwidgets.model import tree
from haarwidgets.model.checking.integers import Role
from haarwidgets.model.kinds import Sizes
from haarwidgets.model.problem import Problem, read_problem
from haarwidgets.model.rewriting import around_integrand
from haarwidgets.results.printing.text import size_text
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.edits import cut


class TypedAnswer:
    """An answer, or the right side of an equation, after statements that say what its names are."""

    def __init__(self, problem: Problem, answer: str) -> None:
        self._problem, self._typed = problem, answer
        left, sign, right = answer.rpartition("=")
        equation = (
            sign
            and not re.search("[;\n]", answer)
            and all(right.count(a) == right.count(b) for a, b in ("()", "{}"))
        )
        self._answer = answer = " " * len(left + sign) + right if equation else answer
        self._preamble = "".join(f"{statement}; " for statement in _statements(problem))
        keywords = {**problem.keywords, **problem.followed}
        self._keywords = {name: value for name, value in keywords.items() if not isinstance(value, Measure)}
        if not answer.strip():
            raise HaarError("There is no answer yet. Write a formula, such as 1/d.")
        try:
            self.alone = read_problem(self._preamble + answer, self._keywords, lenient=True)
        except HaarError as error:
            raise self._without_preamble(error) from None
        self._check_names()

    def at(self, values: Mapping[str, object]) -> Problem:
        """The answer between identities, which give an I in it the size of the result."""
        before, formula = around_integrand(self._preamble + self._answer)
        root = self._problem.root
        sides = (root.rows, root.columns) if not self.alone.root.scalar else ((), ())
        left, right = (f"eye({_size(self._problem, side)})" if side else "" for side in sides)
        return read_problem(f"{before}{left} ({formula}) {right}", {**self._keywords, **values}, lenient=True)

    def _check_names(self) -> None:
        ours, used = self._problem.meanings, self.alone.meanings
        written = {node.name for node in self.alone.program.integrand.walk() if isinstance(node, n.Name)}
        if "SWAP" in self._answer and any("SWAP" in note for note in self.alone.notes):
            raise HaarError("The swap is written swap(d).")
        if random := sorted({*self.alone.random, *(used.keys() & self._problem.random.keys())}):
            raise HaarError(f"{random[0]} is random. An answer says what is left once that is averaged out.")
        for name in sorted(written & (used.keys() - ours.keys())):
            if used[name].role is not Role.DEFINED:
                known = ", ".join(own for own, meaning in sorted(ours.items()) if not meaning.node.random)
                remedies = [str(note) for note in self.alone.notes if note.remedy]
                remedies += ["The swap is written swap(d)."] if name == "F" else []
                advice = f"Its names are {known}." if known else "The answer needs no name."
                raise HaarError(" ".join([f"The problem has no {name}.", *(remedies or [advice])]))

    def _without_preamble(self, error: HaarError) -> HaarError:
        skipped = len(self._preamble)
        inside = error.span and error.span[0] >= skipped
        error.span = (error.span[0] - skipped, error.span[1] - skipped) if error.span and inside else None
        error.readings = tuple(
            Reading(meaning, text.removeprefix(self._preamble).strip())
            for meaning, text in error.readings
            if text.startswith(self._preamble)
        )
        error.text = self._typed
        return error


def _statements(problem: Problem) -> list[str]:
    """The problem's own statements, and a declaration of each matrix that took its size from its place."""
    own = [statement for statement in problem.statements if not getattr(statement, "in_subscript", False)]
    stated = {getattr(statement, "name", "") for statement in own}
    implied = [
        _declaration(problem, name, node)
        for name, (role, node) in problem.meanings.items()
        if role is Role.FIXED and isinstance(node, tree.Fixed) and name not in stated
    ]
    return implied + list(dict.fromkeys(cut(problem.text, statement.span) for statement in own))


def _declaration(problem: Problem, name: str, node: tree.Fixed) -> str:
    kind = node.kind.name if node.columns or node.kind.sizes is Sizes.VECTOR else "Vector"
    rectangular = node.columns and node.kind.sizes is Sizes.RECTANGULAR
    sides = [node.rows, node.columns] if rectangular else [node.rows]
    return f"{name} : {kind}({', '.join(_size(problem, side) for side in sides)})"


def _size(problem: Problem, side: tree.Space) -> str:
    return size_text(tuple(size.xreplace(problem.outward) for size in side))

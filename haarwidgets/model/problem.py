"""The entrance to the language: an integrand and its keywords become a checked problem."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import sympy as sp

from haarwidgets.errors import HaarError
from haarwidgets.inputs.from_sympy import from_sympy
from haarwidgets.inputs.matrices import Matrices
from haarwidgets.model.checker import Checker
from haarwidgets.model.conditions import Conditions
from haarwidgets.model.names import Meaning
from haarwidgets.model.spaces import SizeFollows
from haarwidgets.model.tree import Fixed, Node
from haarwidgets.syntax.nodes import Program
from haarwidgets.syntax.words import spelled, split_name
from haarwidgets.work import budget, spent

_PER_NODE = 55
"""The steps to parse and check one node of the written tree, or of the checked tree if that is larger."""


@dataclass(frozen=True)
class Problem:
    text: str
    """Empty for SymPy input."""
    program: Program
    keywords: frozenset[str]
    root: Node
    meanings: dict[str, Meaning]
    """Every name that the integrand uses."""
    scalars: dict[str, sp.Symbol]
    """The unbound sizes, indices and parameters."""
    sizes: tuple[sp.Symbol, ...]
    """The unbound sizes."""
    followed: dict[str, int]
    """The sizes that were not given but follow from a matrix."""
    callers: dict[sp.Symbol, sp.Symbol]
    conditions: Conditions
    inexact: bool
    reading: float
    """The steps that it took to read."""

    @property
    def matrices(self) -> dict[str, Fixed]:
        """The unbound fixed matrices."""
        fixed = {name: meaning.node for name, meaning in self.meanings.items() if meaning.role == "fixed"}
        return {name: node for name, node in fixed.items() if isinstance(node, Fixed) and node.value is None}


@contextmanager
def pointing_into(integrand: Any) -> Iterator[None]:
    """Let the errors of a block quote the user's text."""
    try:
        yield
    except HaarError as error:
        raise error.within(integrand if isinstance(integrand, str) else None) from None


def read_problem(integrand: Any, keywords: Mapping[str, Any], lenient: bool = False) -> Problem:
    """Check an integrand. A keyword that it does not use is an error, unless `lenient`."""
    from haarwidgets.syntax.parser import parse  # Lark loads on first use, to keep the import quick.

    text = integrand if isinstance(integrand, str) else ""
    bound = {spelled(name) if text else name: value for name, value in keywords.items() if value is not None}
    followed: dict[str, int] = {}
    matrices = Matrices(bound)
    with pointing_into(integrand), budget():
        program = parse(text, bound) if isinstance(integrand, str) else from_sympy(integrand)
        while True:
            checker = Checker(text, program, bound | followed, matrices)
            try:
                root = checker.check()
                break
            except SizeFollows as follows:
                followed[follows.symbol.name] = follows.value
            except HaarError as error:
                _mention(error, followed)
                raise
        names = checker.names
        _check_lookalikes(names.meanings if text else {})
        if names.spaces.undecided and "d" in bound:
            names.lookup("d", (0, 0))
        for name in [] if lenient else bound:
            if name not in names.meanings:
                raise _unused(name, [n for n, meaning in names.meanings.items() if meaning.role != "defined"])
        reading = spent() + _PER_NODE * max(sum(1 for _ in whole.walk()) for whole in (program, root))
    sizes = sorted((symbol for symbol in names.symbols.values() if names.is_of_sizes(symbol)), key=str)
    return Problem(
        text=text,
        program=program,
        keywords=frozenset(bound),
        root=root,
        meanings=names.meanings,
        scalars=names.symbols,
        sizes=tuple(sizes),
        followed=followed,
        callers=names.callers,
        conditions=names.conditions,
        inexact=names.inexact,
        reading=reading,
    )


def _check_lookalikes(names: Iterable[str]) -> None:
    seen: dict[tuple[str, str], str] = {}
    for name in names:
        if (other := seen.setdefault(split_name(name), name)) != name:
            raise HaarError(f"{other} and {name} would be printed alike. Use one spelling, or rename one.")


def _mention(error: HaarError, followed: dict[str, int]) -> None:
    for name, value in followed.items():
        error.message += f" (Here {name} = {value}, which follows from the size of a matrix.)"


def _unused(name: str, used: list[str]) -> HaarError:
    close = difflib.get_close_matches(name, used, n=1) or [n for n in used if n.lower() == name.lower()]
    remedy = f"Did you mean {close[0]}?" if close else f"Its names are: {', '.join(used) or 'none'}."
    return HaarError(f"The integrand does not use {name}, so leave that keyword out. {remedy}")

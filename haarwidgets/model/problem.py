"""An integrand and its keywords become a checked problem."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import sympy as sp

from haarwidgets.errors import HaarError, Span
from haarwidgets.inputs.explicit import entries_of
from haarwidgets.inputs.from_sympy import from_sympy
from haarwidgets.inputs.matrices import Matrices, snapshot
from haarwidgets.inputs.matrix_value import Expressions
from haarwidgets.inputs.scalars import as_scalar, is_matrix
from haarwidgets.limits import deadline, limits
from haarwidgets.measures.measure import Measure
from haarwidgets.model import tree
from haarwidgets.model.checking.checker import Checker
from haarwidgets.model.checking.integers import Role, taylor_names
from haarwidgets.model.checking.names import ExponentsFound, Meaning, Source
from haarwidgets.model.checking.spaces import SizeFollows, with_sizes_resolved
from haarwidgets.model.conditions import Conditions
from haarwidgets.model.doubts import doubts
from haarwidgets.model.functions import FUNCTIONS
from haarwidgets.model.notes import Note, Notes
from haarwidgets.model.taylor import with_series_expanded, with_value
from haarwidgets.model.tree import Fixed, Node, Random
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.edits import cut
from haarwidgets.syntax.nodes import Program
from haarwidgets.syntax.parser import parse
from haarwidgets.syntax.words import spelled, split_name

Integrand: TypeAlias = str | sp.Basic | sp.MatrixBase | complex


class Assumption(NamedTuple):
    """The trace of a product of fixed matrices has this value."""

    trace: Node
    value: Node
    written: str
    span: Span


@dataclass(frozen=True)
class Problem:
    integrand: Integrand
    keywords: Mapping[str, object]
    """Both as they were given, and safe from the caller's later changes."""
    program: Program
    root: Node
    meanings: Mapping[str, Meaning]
    """Every name that the integrand uses."""
    assumptions: tuple[Assumption, ...]
    scalars: Mapping[str, sp.Symbol]
    """The unbound sizes, indices and parameters."""
    sizes: tuple[sp.Symbol, ...]
    """The unbound sizes. A power such as 2^n is a size of its own."""
    followed: Mapping[str, int]
    """The sizes that were not given but follow from a matrix."""
    outward: Mapping[sp.Symbol, sp.Expr]
    """What stands in the result for one of our symbols: the caller's own, or a power such as 2^n."""
    conditions: Conditions
    inexact: bool
    notes: tuple[Note, ...]

    @property
    def text(self) -> str:
        """Empty for SymPy input."""
        return self.integrand if isinstance(self.integrand, str) else ""

    @property
    def matrices(self) -> dict[str, Fixed]:
        """The unbound fixed matrices."""
        fixed = {name: meaning.node for name, meaning in self.meanings.items() if meaning.role is Role.FIXED}
        return {name: node for name, node in fixed.items() if isinstance(node, Fixed) and node.value is None}

    @property
    def random(self) -> dict[str, Random]:
        nodes = {
            name: meaning.node
            for name, meaning in sorted(self.meanings.items())
            if meaning.role is Role.RANDOM
        }
        return {name: node for name, node in nodes.items() if isinstance(node, Random)}

    @property
    def statements(self) -> list[n.Definition | n.Declaration | n.Assume]:
        """The statements of the text that matter to the integrand, in their order."""
        used = [own for name, own in self.program.statements.items() if name in self.meanings]
        written = [own for own in used if isinstance(own, n.Definition | n.Declaration)]
        assumed = [own for own in self.program.assumptions if own.span in {a.span for a in self.assumptions}]
        return sorted([*written, *assumed], key=lambda own: own.span)

    def in_entries(self) -> "Problem":
        """The problem with each unbound matrix given entry by entry. Their sizes must be numbers."""
        given: dict[Node, Node] = {
            node: replace(node, value=Expressions.of(entries_of(node.symbol)))
            for node in self.matrices.values()
        }
        meanings = {name: m._replace(node=given.get(m.node, m.node)) for name, m in self.meanings.items()}
        return replace(
            self,
            root=tree.rebuilt(self.root, lambda node: given.get(node, node)),
            meanings=meanings,
            assumptions=(),
        )


@contextmanager
def pointing_into(integrand: object) -> Iterator[None]:
    """Let the errors of a block quote the user's text."""
    try:
        yield
    except HaarError as error:
        raise error.within(integrand if isinstance(integrand, str) else None) from None


def parse_text(text: str, bound: Mapping[str, object]) -> Program:
    """The syntax tree of a text. Values for its sizes and parameters do not change that, so it is kept."""
    hints = {name: is_matrix(value) or isinstance(value, Measure) for name, value in bound.items()}
    telling = frozenset(
        (name, matrix) for name, matrix in hints.items() if matrix or len(name) > 1 or name.isupper()
    )
    return _parsed(text, telling, limits.text, limits.nesting)


@lru_cache(maxsize=32)
@deadline()
def _parsed(text: str, hints: frozenset[tuple[str, bool]], *_limits: float) -> Program:
    return parse(text, FUNCTIONS, dict(hints))


@deadline()
def read_problem(integrand: Integrand, keywords: Mapping[str, object], lenient: bool = False) -> Problem:
    """Check an integrand. A keyword that it does not use is an error, unless `lenient`."""
    integrand = integrand.as_immutable() if isinstance(integrand, sp.MatrixBase) else integrand
    text = integrand if isinstance(integrand, str) else ""
    bound = {spelled(name) if text else name: value for name, value in keywords.items() if value is not None}
    with pointing_into(integrand):
        program = parse_text(text, bound) if isinstance(integrand, str) else from_sympy(integrand, FUNCTIONS)
        expanded_in = taylor_names(program)
        at_once = {name: value for name, value in bound.items() if name not in expanded_in}
        checker, root, assumptions, followed = _checked(
            Source(text, program, FUNCTIONS, at_once, Matrices(bound))
        )
        names = checker.names
        _check_lookalikes(names.meanings if text else {})
        doubtful = list(doubts(checker))
        for doubt in doubtful if _is_integral(program, text) else ():
            readings = (doubt.as_meant, doubt.as_read) if doubt.as_meant else (doubt.as_read,)
            raise HaarError(doubt.message, doubt.span, readings)
        if names.spaces.undecided and "d" in bound:
            names.lookup("d", (0, 0))
        for name in [] if lenient else bound:
            if name not in names.meanings:
                raise _unused(name, [own for own, m in names.meanings.items() if m.role is not Role.DEFINED])
    sides = [side for assumption in assumptions for side in assumption[:2]]
    resolved = with_sizes_resolved([root, *sides, *(meaning.node for meaning in names.meanings.values())])
    meanings = {
        name: meaning._replace(node=resolved[meaning.node]) for name, meaning in names.meanings.items()
    }
    root = resolved[root]
    with pointing_into(integrand):
        root = with_series_expanded(root) if expanded_in else root
        for name in sorted(expanded_in & bound.keys() & names.symbols.keys()):
            symbol, value = names.symbols.pop(name), names.adopt(as_scalar(bound[name], name))
            root = with_value(root, symbol, value)
            meanings[name] = Meaning(Role.PARAMETER, tree.Scalar(value))
    symbols = {*names.symbols.values(), *names.outward}
    notes = [Note(doubt.message, doubt.as_meant) for doubt in doubtful]
    notes += Notes(text, program, root, meanings, names.given).all()
    return Problem(
        integrand=integrand,
        keywords={name: snapshot(value) for name, value in bound.items() if name in meanings},
        program=program,
        root=root,
        meanings=meanings,
        assumptions=tuple(
            own._replace(trace=resolved[own.trace], value=resolved[own.value]) for own in assumptions
        ),
        scalars=names.symbols,
        sizes=tuple(sorted(filter(names.is_of_sizes, symbols), key=str)),
        followed=followed,
        outward=names.outward,
        conditions=names.conditions,
        inexact=names.inexact,
        notes=tuple(dict.fromkeys(notes)),
    )


def _is_integral(program: Program, text: str) -> bool:
    return bool(program.averaged) or "∫" in text or "\\int" in text


def _checked(source: Source) -> tuple[Checker, Node, list[Assumption], dict[str, int]]:
    """Check a program. Start again when a size turns out to follow from a matrix, or a name to be whole."""
    followed: dict[str, int] = {}
    while True:
        checker = Checker(source._replace(bound={**source.bound, **followed}))
        try:
            root = checker.read(source.program.integrand)
            assumptions = _assumptions(checker)
            checker.do.finish()
            return checker, root, assumptions, followed
        except ExponentsFound as found:
            source = source._replace(exponents=source.exponents | found.names)
        except SizeFollows as follows:
            symbol, value = follows.symbol, follows.value
            if (power := checker.names.outward.get(symbol, symbol)).is_Pow:
                symbol, (value, exact) = power.exp, sp.integer_log(value, power.base)
                if not (exact and value):
                    raise HaarError(
                        f"A matrix here has the size {follows.value}, which is no {follows.symbol}."
                    ) from None
            followed[symbol.name] = value
        except HaarError as error:
            for name, value in followed.items():
                error.message += f" (Here {name} = {value}, which follows from the size of a matrix.)"
            raise


def _assumptions(checker: Checker) -> list[Assumption]:
    """The assumptions on matrices that the integrand uses."""
    found = []
    for own in checker.program.assumptions:
        names = {node.name for node in own.left.walk() if isinstance(node, n.Name)}
        if not all(name in checker.names.meanings or name == "I" for name in names):
            continue
        trace, value = checker.read(own.left), checker.read(own.right)
        fixed = not any(isinstance(node, Random) for side in (trace, value) for node in side.walk())
        linear = not any(isinstance(node, tree.Sum | tree.Norm | tree.Apply) for node in trace.walk())
        if not (isinstance(trace, tree.Trace) and linear and fixed and value.scalar):
            random = "" if fixed else " Random objects cannot stand in it: declare them with “:”."
            message = (
                "Only the trace of a product of fixed matrices can be assumed, "
                f"as in assume tr(O) = 0.{random}"
            )
            raise HaarError(message, own.span)
        written = " = ".join(cut(checker.text, side.span) for side in own.children)
        found.append(Assumption(trace, value, written, own.span))
    return found


def _check_lookalikes(names: Iterable[str]) -> None:
    seen: dict[tuple[str, str], str] = {}
    for name in names:
        if (other := seen.setdefault(split_name(name), name)) != name:
            raise HaarError(f"{other} and {name} would be printed alike. Use one spelling, or rename one.")


def _unused(name: str, used: list[str]) -> HaarError:
    close = difflib.get_close_matches(name, used, n=1) or [own for own in used if own.lower() == name.lower()]
    remedy = f"Did you mean {close[0]}?" if close else f"Its names are: {', '.join(used) or 'none'}."
    return HaarError(f"The integrand does not use {name}, so leave that keyword out. {remedy}")

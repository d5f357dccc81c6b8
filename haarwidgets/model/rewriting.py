"""Changes to a text that need its structure: another ensemble or kind, or something around its integrand."""

import re
from dataclasses import replace
from itertools import count

from haarwidgets.errors import Span
from haarwidgets.measures.catalogue import MEASURES
from haarwidgets.measures.wishart import Gram
from haarwidgets.model.problem import parse_text
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.edits import cut, edited
from haarwidgets.syntax.nodes import Program
from haarwidgets.syntax.words import RANDOM_NAMES, split_name

_BY_LOWER = {name.lower(): measure.__name__ for name, measure in MEASURES.items()}


def _has_columns(kind: str) -> bool:
    """Whether a second size of this measure is its number of columns."""
    return MEASURES[kind].most_sizes > 1 and not issubclass(MEASURES[kind], Gram)


def _random_objects(program: Program) -> dict[str, tuple[str, int]]:
    """The measure and number of sizes of each random matrix; if there are none, of each random vector."""
    written = [node.name for node in program.walk() if isinstance(node, n.Name)]
    bases = (own for node in program.walk() if isinstance(node, n.Index) for own in node.base.walk())
    lower = [own.name for own in bases if isinstance(own, n.Name) and own.name in ("u", "v", "w")]
    names = [*written, *(name.upper() for name in lower if name not in program.statements)]
    usual = program.averaged or RANDOM_NAMES
    found = {
        name: (kind, 1)
        for name in names
        if name in usual
        and name not in program.statements
        and (kind := RANDOM_NAMES.get(split_name(name)[0]))
    }
    for name, own in program.statements.items():
        if isinstance(own, n.Declaration) and own.random and own.kind.lower() in _BY_LOWER:
            kind = _BY_LOWER[own.kind.lower()]
            found[name] = kind, len(own.arguments) if _has_columns(kind) else 1
    return {name: kind for name, kind in found.items() if not MEASURES[kind[0]].vector} or found


def ensembles_for(text: str) -> tuple[list[str], str | None]:
    """The measures that the text's random objects could all have, and the one that they all do have."""
    objects = _random_objects(parse_text(text, {})).values()
    kinds = {kind for kind, _ in objects}
    fitting = [
        name
        for name, measure in MEASURES.items()
        if name == measure.__name__
        and all(
            measure.vector == MEASURES[kind].vector and sizes <= 1 + _has_columns(name)
            for kind, sizes in objects
        )
        and (not name.endswith("Isometry") or name in kinds or all(sizes == 2 for _, sizes in objects))
    ]
    return fitting if objects else [], kinds.pop() if len(kinds) == 1 else None


def with_ensemble(text: str, measure: str) -> str:
    """The text with its random objects declared to have `measure`, where their names do not say so."""
    program = parse_text(text, {})
    edits: list[tuple[Span, str]] = []
    declarations = ""
    used = {*program.statements, *(node.name for node in program.walk() if isinstance(node, n.Name))}
    unused = (name for k in count(1) if (name := f"G{k}") not in used)

    def declared(sizes: str) -> str:
        """`Uniform` gets two new fixed matrices to choose from."""
        return f"Uniform({next(unused)}, {next(unused)})" if measure == "Uniform" else f"{measure}({sizes})"

    for name, (kind, _) in _random_objects(program).items():
        statement = program.statements.get(name)
        if not isinstance(statement, n.Declaration):
            declarations += f"{name} ~ {declared('d')}; " if kind != measure else ""
        elif (
            RANDOM_NAMES.get(name) == measure
            and cut(text, statement.kind_span).endswith("(d)")
            and _alone(program, statement)
        ):
            edits.append((_with_separator(text, statement.span), ""))
        elif kind != measure:
            most = MEASURES[measure].most_sizes if _has_columns(kind) == _has_columns(measure) else 1
            kept = replace(statement, arguments=() if kind == "Uniform" else statement.arguments[:most])
            edits.append((statement.kind_span, declared(_sizes(text, kept))))
    return declarations + edited(text, *edits)


def with_kind(text: str, name: str, declared: str | None) -> str:
    """The text with a fixed name declared as, say, "Density(d)", or with its declaration taken out."""
    program = parse_text(text, {})
    statement, new = program.statements.get(name), f"{name} : {declared}; " if declared else ""
    if not isinstance(statement, n.Declaration):
        return new + text
    if _alone(program, statement):
        return edited(
            text, (statement.kind_span, declared) if declared else (_with_separator(text, statement.span), "")
        )
    others = [
        own.name for own in program.statements.values() if own.span == statement.span and own is not statement
    ]
    return edited(text, (statement.span, f"{new}{', '.join(others)} : {cut(text, statement.kind_span)}"))


def _alone(program: Program, statement: n.Declaration) -> bool:
    """Whether a declaration is a statement of its own, for one name."""
    return (
        not statement.in_subscript
        and [own.span for own in program.statements.values()].count(statement.span) == 1
    )


def _sizes(text: str, statement: n.Declaration) -> str:
    if statement.in_subscript or not statement.arguments:
        sizes = (
            own.name if isinstance(own, n.Name) else getattr(own, "digits", cut(text, own.span))
            for own in statement.arguments
        )
        return ", ".join(sizes) or "d"
    return cut(text, (statement.arguments[0].span[0], statement.arguments[-1].span[1]))


def _with_separator(text: str, span: Span) -> Span:
    return span[0], len(text) - len(text[span[1] :].lstrip("; \n"))


def around_integrand(text: str) -> tuple[str, str]:
    """What comes before the integrand, and the integrand."""
    root = parse_text(text, {}).integrand
    start, end = root.span
    if start == end and isinstance(root, n.Name):
        return f"{text}\n", root.name
    return re.sub(r"(?:\$\$?|\\[\[(]|\\begin\{[a-z*]+\})\s*$", "", text[:start]), text[start:end]

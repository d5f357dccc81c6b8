"""Changes to a text that need its structure: another ensemble, or something around its integrand."""

from haarwidgets.errors import Span
from haarwidgets.measures.catalogue import MEASURES
from haarwidgets.syntax.ambiguity import edited
from haarwidgets.syntax.nodes import Program
from haarwidgets.syntax.parser import parse
from haarwidgets.syntax.words import RANDOM_NAMES

_BY_LOWER = {name.lower(): measure.__name__ for name, measure in MEASURES.items()}


def _random_objects(program: Program) -> dict[str, tuple[str, int]]:
    """The measure and number of sizes of each random matrix; if there are none, of each random vector."""
    written = [node.value for node in program.walk() if node.kind == "name"]
    indexed = [
        inner.value
        for node in program.walk()
        if node.kind in ("index", "packed")
        for inner in node.children[0].walk()
        if inner.kind == "name" and inner.value in ("u", "v", "w") and inner.value not in program.statements
    ]
    names = [*written, *map(str.upper, indexed)]
    found = {
        name: (RANDOM_NAMES[name], 1)
        for name in names
        if name in RANDOM_NAMES and name not in program.statements
    }
    for name, (sign, _, call, _) in program.statements.items():
        if sign == "~" and call.value.lower() in _BY_LOWER:
            found[name] = _BY_LOWER[call.value.lower()], len(call.children)
    return {name: kind for name, kind in found.items() if not MEASURES[kind[0]].vector} or found


def ensembles_for(text: str) -> tuple[list[str], str | None]:
    """The measures that the text's random objects could all have, and the one that they all do have."""
    objects = _random_objects(parse(text)).values()
    kinds = {kind for kind, _ in objects}
    fitting = [
        name
        for name, measure in MEASURES.items()
        if name == measure.__name__
        and all(
            measure.vector == MEASURES[kind].vector and sizes <= 1 + measure.rectangular
            for kind, sizes in objects
        )
        and (name != "Isometry" or name in kinds or all(sizes == 2 for _, sizes in objects))
    ]
    return fitting if objects else [], kinds.pop() if len(kinds) == 1 else None


def with_ensemble(text: str, measure: str) -> str:
    """The text with its random objects declared to have `measure`, where their names do not say so."""
    program = parse(text)
    edits: list[tuple[Span, str]] = []
    declarations = ""
    for name, (kind, _) in _random_objects(program).items():
        if name not in program.statements:
            declarations += f"{name} ~ {measure}(d); " * (kind != measure)
            continue
        statement = program.statements[name]
        start, end = statement.body.span
        if RANDOM_NAMES.get(name) == measure and text[start:end].endswith("(d)"):
            edits.append(((statement.span[0], len(text) - len(text[end:].lstrip("; \n"))), ""))
        else:
            edits.append(((start, start + len(statement.body.value)), measure))
    return declarations + edited(text, *edits)


def around_integrand(text: str) -> tuple[str, str]:
    """What comes before the integrand, and the integrand."""
    root = parse(text).integrand
    start, end = root.span
    return (text[:start], text[start:end]) if start < end else (f"{text}\n", root.value)

"""From a text to its statements and its integrand."""

from collections.abc import Mapping
from dataclasses import replace

from haarwidgets.errors import HaarError
from haarwidgets.limits import check_limit
from haarwidgets.syntax import ambiguity
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.brackets import structured
from haarwidgets.syntax.cursor import Cursor
from haarwidgets.syntax.edits import cut
from haarwidgets.syntax.grammar import Grammar
from haarwidgets.syntax.nodes import Program, Statement, Syntax, Vocabulary
from haarwidgets.syntax.operators import GROUPS
from haarwidgets.syntax.tokens import tokenize


def parse(text: str, vocabulary: Vocabulary, bound: Mapping[str, bool]) -> Program:
    """Read a text. `bound` says of each name that a keyword binds whether it is a matrix."""
    check_limit("text", len(text), "The text has {} characters", "Pass large matrices by keyword.")
    tokens = structured(text, tokenize(text, vocabulary))
    if not tokens:
        raise HaarError("There is nothing to integrate. Write an integrand, such as abs(tr(U))^2.")
    grammar = Grammar(Cursor(text, tokens, vocabulary, bound))
    parts: list[Syntax] = []
    while grammar.at.place < len(tokens):
        parts += _statement(grammar)
        grammar.at.expect("SEPARATOR")
    statements: dict[str, Statement] = {}
    for part in parts:
        if isinstance(part, Statement):
            if statements.setdefault(part.name, part) is not part:
                raise HaarError(f"{part.name} is given twice. Use another name here.", part.span)
        elif not isinstance(part, n.Assume) and part is not parts[-1]:
            message = (
                "Only the last statement is the integrand. Give this one a name, or join it to the next."
            )
            raise HaarError(message, part.span)
    for declaration in grammar.operators.declarations:
        _check_agreement(text, statements.setdefault(declaration.name, declaration), declaration)
    assumptions = tuple(part for part in parts if isinstance(part, n.Assume))
    program = Program(statements, _integrand(text, parts[-1]), assumptions, grammar.operators.averaged)
    ambiguity.check_spelling(text, program)
    return program


def _statement(grammar: Grammar) -> list[Syntax]:
    at = grammar.at
    start = at.token.span[0]
    if (head := at.statement_head(at.place)) is None:
        return (
            _assumptions(grammar)
            if at.token.value == "assume" and "assume" not in at.is_matrix
            else [grammar.sum()]
        )
    names, parameters, place = head
    at.go_to(place)
    sign = at.take()
    if sign.type == "EQUALS":
        grammar.calls.own_functions.update(names if parameters else ())
        return [n.Definition(names[0], grammar.sum(), tuple(parameters), span=at.since(start))]
    if at.token.type != "WORD":
        raise HaarError(
            "A declaration needs a kind and a size, as in Q ~ Unitary(d) or X : Matrix(d).", sign.span
        )
    kind = at.take()
    arguments = grammar.listed(grammar.sum) if at.token.type == "LPAR" else []
    declaration = n.Declaration(
        "",
        sign.type == "TILDE",
        GROUPS.get(kind.value, kind.value),
        tuple(arguments),
        at.since(kind.span[0]),
        span=at.since(start),
    )
    return [replace(declaration, name=name) for name in names]


def _assumptions(grammar: Grammar) -> list[Syntax]:
    """`assume a = b`. Commas separate several, and `a = b = 0` says it of both."""
    at, found = grammar.at, list[Syntax]()
    start = at.take().span[0]
    chains: list[list[Syntax]] = []
    while not chains or at.accept("COMMA"):
        chains.append([grammar.sum()])
        while at.accept("EQUALS"):
            chains[-1].append(grammar.sum())
    for *sides, value in chains:
        if not sides:
            raise HaarError("An assumption is an equation, as in assume tr(O) = 0.", value.span)
        found += [n.Assume(side, value, span=at.since(start)) for side in sides]
    return found


def _integrand(text: str, last: Syntax) -> Syntax:
    if isinstance(last, n.Definition) and not last.parameters:
        return n.Name(last.name, span=(len(text), len(text)))
    if isinstance(last, n.Definition | n.Declaration | n.Assume):
        what = "declaration" if isinstance(last, n.Declaration) else "statement"
        raise HaarError(f"The last statement must be the integrand. Add one after this {what}.", last.span)
    return last


def _check_agreement(text: str, earlier: Statement, declaration: n.Declaration) -> None:
    """A name may be declared again in a subscript, if that says the same."""

    def said(own: n.Declaration) -> list[str]:
        return [
            own.kind.lower().replace("haar", "unitary"),
            *("".join(cut(text, a.bare().span).split()) for a in own.arguments),
        ]

    if not (isinstance(earlier, n.Declaration) and earlier.random and said(earlier) == said(declaration)):
        raise HaarError(
            f"{declaration.name} is given twice, in different ways. Use another name here.", declaration.span
        )

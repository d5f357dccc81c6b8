"""The grammar of an expression, with one method for each rule.

    sum      = kron {("+" | "-") kron}
    kron     = product {"⊗" product}
    product  = unary {("*" | "·" | "/") unary | postfix}
    unary    = ("+" | "-") unary | postfix
    postfix  = atom {mark | "^" superscript | "[" indices "]" | "_" subscript}
    atom     = number | name | call | brackets | bars | bra or ket | matrix | fraction | big operator

`postfixes` reads what follows an atom, `calls` names and functions, `operators` and `sums` the big operators,
and `dirac` bras and kets.
"""

from collections.abc import Callable

from haarwidgets.errors import HaarError
from haarwidgets.limits import check_depth, checkpoint
from haarwidgets.syntax import ambiguity, dirac
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.calls import Calls
from haarwidgets.syntax.cursor import OPENING, Cursor
from haarwidgets.syntax.nodes import Join, Mark, Syntax
from haarwidgets.syntax.operators import Operators
from haarwidgets.syntax.postfixes import Postfixes
from haarwidgets.syntax.sums import Sums
from haarwidgets.syntax.tokens import Token
from haarwidgets.syntax.words import GREEK_NAMES

_JOINS = {"STAR": "*", "DOT": "·", "SLASH": "/"}


class Grammar:
    def __init__(self, cursor: Cursor) -> None:
        self.at, self.text = cursor, cursor.text
        self.operators, self.postfixes, self.calls = Operators(self), Postfixes(self), Calls(self)
        self.sums = Sums(self)
        self._depth = 0

    def sum(self) -> Syntax:
        terms, signs = [self.kron()], [1]
        while sign := self.at.accept("PLUS", "MINUS"):
            terms.append(self.kron())
            signs.append(1 if sign.type == "PLUS" else -1)
        return n.Sum(tuple(terms), tuple(signs), span=self.at.after(terms[0])) if signs[1:] else terms[0]

    def kron(self) -> Syntax:
        factors, signs = [self.product()], []
        while sign := self.at.accept("OTIMES"):
            factors.append(self.product())
            signs.append(sign.span)
        return n.Kron(tuple(factors), tuple(signs), span=self.at.after(factors[0])) if signs else factors[0]

    def product(self) -> Syntax:
        factors, joins = [self.unary()], []
        while True:
            self.skip_ties()
            if self.at.token.type in _JOINS:
                touching, sign = self.at.touches(), self.at.take()
                joins.append(Join(_JOINS[sign.type], sign.span))
                if sign.type == "STAR" and touching and self._star_dangles():
                    raise ambiguity.star(self.text, factors[-1].span, sign.span, product=None)
                factors.append(self.unary())
            elif self.at.starts_operand() and not self.operators.ends_integrand():
                joins.append(Join("", (self.at.end, self.at.token.span[0])))
                factors.append(self.postfixes.operand())
            else:
                return (
                    n.Product(tuple(factors), tuple(joins), span=self.at.after(factors[0]))
                    if joins
                    else factors[0]
                )

    def skip_ties(self) -> None:
        """In LaTeX, a tilde is a space."""
        while self.at.token.value == "~" and "\\" in self.text:
            self.at.take()

    def _star_dangles(self) -> bool:
        """A star with no factor after it, as in `U X U*`, was meant as a postfix."""
        if self.at.token.type == "LSQB":
            return not (self.is_matrix_literal() or self.at.names_matrix(self.at.inside(self.at.place)))
        return not (self.at.starts_operand() or self.at.token.type in ("PLUS", "MINUS"))

    def unary(self) -> Syntax:
        self.skip_ties()
        return (
            self.signed(self.unary) if self.at.token.type in ("PLUS", "MINUS") else self.postfixes.operand()
        )

    def signed(self, rule: Callable[[], Syntax]) -> Syntax:
        sign = self.at.take()
        operand = self.deeper(rule)
        return (n.Negate if sign.type == "MINUS" else n.Group)(operand, span=self.at.since(sign.span[0]))

    def deeper(self, rule: Callable[[], Syntax]) -> Syntax:
        checkpoint()
        self._depth += 1
        check_depth(self._depth, self.at.token.span)
        node = rule()
        self._depth -= 1
        return node

    # Atoms

    def atom(self) -> Syntax:
        token = self.at.token
        start = token.span[0]
        if big := self.operators.big_operator():
            return big
        match token.type:
            case "NUMBER":
                return n.Number(self.at.take().value, span=token.span)
            case "IMAGINARY":
                return n.Imaginary(self.at.take().value[:-1], token.value[-1], span=token.span)
            case "WORD":
                return self.calls.word()
            case "LSQB" if self.is_matrix_literal():
                return self._matrix(self.listed(self._bracketed_row), start)
            case "SUM":
                return self.sums.big_operator()
            case "BEGIN":
                return self._environment()
            case "LPAR" | "LSQB" | "LBRACE":
                return self._brackets()
            case "BAR_OPEN":
                self.at.take()
                self.at.accept("SECOND_BAR")
                inner = self.sum()
                self.at.accept("SECOND_BAR")
                self.at.expect("BAR_CLOSE")
                return self.call(token.value, [inner], start)
            case "BAR" | "ROOT":
                self.at.take()
                operand = self.deeper(self.atom)
                if token.type == "ROOT":
                    return self.call("sqrt", [operand], start)
                return n.Marked(operand, Mark.CONJUGATE, span=self.at.since(start))
            case "FRACTION":
                self.at.take()
                return self.fraction(self.tex_argument(), token, self.tex_argument(), start)
            case "LANGLE" | "KET_START" | "DIRAC":
                return dirac.bra_or_ket(self)
        raise self.at.unexpected()

    def listed(self, rule: Callable[[], Syntax]) -> list[Syntax]:
        """The items in the bracket that opens here, between commas."""
        closer = self.at.expect(*OPENING, "SUBSCRIPT").closer
        with self.operators.in_brackets():
            items = [rule()]
            while self.at.accept("COMMA"):
                items.append(rule())
        if self.at.place != closer:
            raise self.at.unexpected()
        self.at.take()
        return items

    def _brackets(self) -> Syntax:
        """A group, or with a comma in it a commutator or an anticommutator."""
        token, before = self.at.token, self.at.tokens[max(self.at.place - 1, 0)]
        items = self.listed(self.sum_or_over)
        if len(items) == 1:
            return n.Group(items[0], span=self.at.since(token.span[0]))
        if len(items) == 2 and token.type != "LPAR":
            return self.call("comm" if token.type == "LSQB" else "acomm", items, token.span[0])
        if token.type == "LPAR" and before.type == "WORD":
            raise ambiguity.unknown_function(self.text, before, self.at.end, self.at.vocabulary)
        remedy = "Write a matrix as [[1, 2], [3, 4]], a commutator as [A, B], and decimals with a point."
        raise HaarError(
            f"Commas separate arguments and indices. {remedy}", (items[0].span[1], items[1].span[0])
        )

    def sum_or_over(self) -> Syntax:
        above = self.sum()
        line = self.at.accept("OVER")
        return self.fraction(above, line, self.sum(), above.span[0]) if line else above

    def fraction(self, above: Syntax, line: Token, below: Syntax, start: int) -> Syntax:
        span = self.at.since(start)
        return n.Group(n.Product((above, below), (Join("/", line.span),), span=span), span=span)

    def tex_argument(self) -> Syntax:
        """What a LaTeX command takes: a pair of braces, or else one character."""
        token = self.at.token
        if token.type == "NUMBER" or (
            token.type == "WORD" and not token.style and token.value not in GREEK_NAMES
        ):
            first = self.at.take_start(1)
            return n.Group(
                (n.Number if token.type == "NUMBER" else n.Name)(first.value, span=first.span),
                span=first.span,
            )
        return self.deeper(self.atom)

    def is_matrix_literal(self) -> bool:
        """Whether the square bracket here holds nothing but square brackets, as [[A, B], C] does not."""
        types = [token.type for token in self.at.directly_inside(self.at.place)]
        return bool(types) and set(types[::2]) == {"LSQB"} and set(types[1::2]) <= {"COMMA"}

    def _environment(self) -> Syntax:
        start, rows = self.at.take().span[0], []
        while not self.at.accept("END"):
            first = self.at.token.span[0]
            with self.operators.in_brackets():
                entries = [self.sum()]
                while self.at.accept("AMPERSAND"):
                    entries.append(self.sum())
            rows.append(self._row(entries, first))
            if self.at.token.type != "END":
                self.at.expect("ROW_END")
        if not rows:
            raise HaarError("This matrix has no entries.", self.at.since(start))
        return self._matrix(rows, start)

    def _bracketed_row(self) -> Syntax:
        start = self.at.token.span[0]
        return self._row(self.listed(self.sum), start)

    def _row(self, entries: list[Syntax], start: int) -> Syntax:
        return n.Matrix(tuple(entries), (1, len(entries)), span=self.at.since(start))

    def _matrix(self, rows: list[Syntax], start: int) -> Syntax:
        width = len(rows[0].children)
        for row in rows:
            if len(row.children) != width:
                sizes = f"This row has {len(row.children)} entries and the first has {width}."
                raise HaarError(f"{sizes} Give every row the same length.", row.span)
        entries = tuple(entry for row in rows for entry in row.children)
        return n.Matrix(entries, (len(rows), width), span=self.at.since(start))

    def call(self, name: str, arguments: list[Syntax], start: int) -> Syntax:
        """A function that is written as a sign."""
        return n.Call(self.at.vocabulary[name], tuple(arguments), span=self.at.since(start))

"""The grammar of an expression, with one method for each rule.

    sum      = kron {("+" | "-") kron}
    kron     = product {"⊗" product}
    product  = unary {("*" | "·" | "/") unary | postfix}
    unary    = ("+" | "-") unary | postfix
    postfix  = atom {mark | "^" superscript | "[" indices "]" | "_" subscript}
    atom     = number | name | call | brackets | bars | bra or ket | matrix | fraction | big operator

`operators` reads the big operators E, ∫ and Σ, and `dirac` reads bras and kets.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from haarwidgets.errors import HaarError, Reading
from haarwidgets.limits import check_depth, checkpoint
from haarwidgets.syntax import ambiguity, dirac
from haarwidgets.syntax import nodes as n
from haarwidgets.syntax.cursor import Cursor, packed_indices
from haarwidgets.syntax.edits import cut, edited
from haarwidgets.syntax.nodes import Join, Mark, Syntax, Word
from haarwidgets.syntax.operators import Operators
from haarwidgets.syntax.tokens import Token
from haarwidgets.syntax.words import GREEK_NAMES

_MARKS = {"ADJOINT": Mark.ADJOINT, "TRANSPOSE": Mark.TRANSPOSE, "OVERBAR": Mark.CONJUGATE}
_JOINS = {"STAR": "*", "DOT": "·", "SLASH": "/"}
_OPENING = ("LPAR", "LSQB", "LBRACE")
_NORMS = {
    "f": "norm",
    "hs": "norm",
    "fro": "norm",
    "1": "trnorm",
    "tr": "trnorm",
    "op": "opnorm",
    "∞": "opnorm",
}
_NORMS |= {"\\infty": "opnorm", "2": "norm2"}


class Grammar:
    def __init__(self, cursor: Cursor) -> None:
        self.at, self.text = cursor, cursor.text
        self.operators = Operators(self)
        self.own_functions: set[str] = set()
        self._styles: dict[str, str] = {}
        self._depth = 0

    def sum(self) -> Syntax:
        terms, signs = [self.kron()], [1]
        while sign := self.at.accept("PLUS", "MINUS"):
            terms.append(self.kron())
            signs.append(1 if sign.type == "PLUS" else -1)
        return n.Sum(tuple(terms), tuple(signs), span=self._from(terms[0])) if signs[1:] else terms[0]

    def kron(self) -> Syntax:
        factors, signs = [self.product()], []
        while sign := self.at.accept("OTIMES"):
            factors.append(self.product())
            signs.append(sign.span)
        return n.Kron(tuple(factors), tuple(signs), span=self._from(factors[0])) if signs else factors[0]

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
                factors.append(self.postfix())
            else:
                return (
                    n.Product(tuple(factors), tuple(joins), span=self._from(factors[0]))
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
            return not (self._is_matrix_literal() or self.at.names_matrix(self.at.inside(self.at.place)))
        return not (self.at.starts_operand() or self.at.token.type in ("PLUS", "MINUS"))

    def unary(self) -> Syntax:
        self.skip_ties()
        return self._signed(self.unary) if self.at.token.type in ("PLUS", "MINUS") else self.postfix()

    def _signed(self, rule: Callable[[], Syntax]) -> Syntax:
        sign = self.at.take()
        operand = self._deeper(rule)
        return (n.Negate if sign.type == "MINUS" else n.Group)(operand, span=self.at.since(sign.span[0]))

    def _deeper(self, rule: Callable[[], Syntax]) -> Syntax:
        checkpoint()
        self._depth += 1
        check_depth(self._depth, self.at.token.span)
        node = rule()
        self._depth -= 1
        return node

    def _from(self, first: Syntax) -> tuple[int, int]:
        return first.span[0], self.at.end

    # Postfixes

    def postfix(self) -> Syntax:
        node = self._deeper(self.atom)
        while True:
            token = self.at.token
            if token.type in _MARKS:
                self.at.take()
                node = n.Marked(node, _MARKS[token.type], span=self._from(node))
            elif self.at.accept("SUPERSCRIPT"):
                node = n.Power(node, n.Number(token.value, span=token.span), span=self._from(node))
            elif self.at.accept("FACTORIAL"):
                node = self.call("factorial", [node], node.span[0])
            elif self.at.accept("POWER"):
                node = self._superscript(node)
            elif token.type == "SUBSCRIPT":
                node = self._subscript(node)
            elif token.type == "LSQB" and self._opens_index(node):
                node = n.Index(node, tuple(self.listed(self._place)), span=self._from(node))
            else:
                return node

    def _opens_index(self, base: Syntax) -> bool:
        """In `U[1,2]` the bracket holds indices, but in `U [A, B]` and `2 [1 + t]` it starts a factor."""
        if isinstance(base, n.Number) or self._is_matrix_literal() or self.operators.ends_integrand():
            return False
        if any(token.type == "COLON" for token in self.at.directly_inside(self.at.place)):
            return True
        lone = self.at.token.opens and not self.at.has_comma(self.at.place) and isinstance(base, n.Group)
        return not (lone or self.at.names_matrix(self.at.inside(self.at.place)))

    def _place(self) -> Syntax:
        start = self.at.token.span[0]
        first = None if self.at.token.type == "COLON" else self.sum()
        if first and self.at.token.type != "COLON":
            return first
        self.at.take()
        last = None if self.at.token.type in ("COMMA", "RSQB", "RBRACE", "RPAR") else self.sum()
        return n.Range(first, last, span=self.at.since(start))

    def _superscript(self, base: Syntax) -> Syntax:
        """What follows "^". Braces may hold several things, which apply in turn: U^{†⊗2}."""
        braced = self.at.token.type == "LBRACE" or (
            self.at.token.type == "LPAR" and self.at.peek().type == "OTIMES"
        )
        if not braced:
            return self._raised_mark(base) or self._raised(base, self.exponent)
        closer, node = self.at.take().closer, base
        while self.at.place < closer or node is base:
            node = self._raised_mark(node) or self._raised(
                node, self.product if self._holds_otimes(closer) else self.sum
            )
            if self.at.place < closer and isinstance(node, n.Power) and self.at.token.type != "OTIMES":
                raise self.at.unexpected()
        self.at.take()
        if isinstance(node, n.Power) and node.base is base and self.at.accept("POWER"):  # a^{b}^c is a^(b^c).
            tower = self._raised_mark(node)
            return tower or n.Power(base, self._raised(node.exponent, self.exponent), span=self._from(base))
        return replace(node, span=self._from(base))

    def _holds_otimes(self, closer: int) -> bool:
        return any(token.type == "OTIMES" for token in self.at.tokens[self.at.place + 1 : closer])

    def _raised(self, base: Syntax, rule: Callable[[], Syntax]) -> Syntax:
        """A power or a tensor power. In U^{⊗2†} and U^{-1†}, the dagger is on the whole of it."""
        kind = n.TensorPower if self.at.accept("OTIMES") else n.Power
        exponent, marks = rule(), []
        while peeled := _without_last_mark(exponent, any_operand=kind is n.TensorPower):
            marks.append(peeled[0])
            exponent = peeled[1]
        node: Syntax = kind(base, exponent, span=self._from(base))
        for mark in reversed(marks):
            node = n.Marked(node, mark, span=node.span)
        return node

    def _raised_mark(self, base: Syntax) -> Syntax | None:
        """The adjoint, a transpose, a partial transpose or a star, if that is what is raised here."""
        token = self.at.token
        if token.type in ("ADJOINT", "TRANSPOSE", "STAR"):
            self.at.take()
            mark = _MARKS.get(token.type, Mark.STAR)
        elif (mark := self._raised_letter(base)) is None:  # type: ignore[assignment]
            return None
        if mark is Mark.TRANSPOSE and (factors := self._factor_labels()):
            return self.call("pt", [base, *factors], base.span[0])
        if token.value == "Gamma":
            return self.call("pt", [base, n.Number("2", span=token.span)], base.span[0])
        return n.Marked(base, mark, span=self._from(base))

    def _raised_letter(self, base: Syntax) -> Mark | None:
        token = self.at.token
        if token.type != "WORD" or (isinstance(base, n.Name) and base.name == "e"):
            return None
        if re.match(r"T(?![a-z0-9])", token.value) or (
            token.value == "Gamma" and self.at.names_matrix([token])
        ):
            self.at.take_start(1 if token.value[0] == "T" else len(token.value))
            return Mark.TRANSPOSE
        if token.value == "t" and token.style == "upright":
            self.at.take()
            return Mark.TRANSPOSE
        name = self.at.first_name(token)
        if (
            name in ("H", "dagger", "dag")
            and self.at.is_matrix.get(name, True)
            and not isinstance(base, n.Number)
        ):
            self.at.take_start(len(name))
            return Mark.ADJOINT
        return None

    def _factor_labels(self) -> list[Syntax]:
        """The tensor factors that a subscript names by their numbers or as A, B, C; none if it does not."""
        token = self.at.token
        if token.type == "SUBSCRIPT_TAIL":
            self.at.take()
            labels = token.value[1:]
        elif token.type == "SUBSCRIPT" and self.at.peek(token.closer + 1 - self.at.place).type == "RBRACE":
            labels = self.subscript_text()
        else:
            return []
        return self._as_factors(labels, token)

    def _as_factors(self, labels: str, token: Token) -> list[Syntax]:
        parts = labels.split(",") if "," in labels else list(labels)
        if not parts or not all(part.isdigit() or part in "ABCD" for part in parts) or "" in parts:
            message = "Name a tensor factor by its number, or as A, B, C for 1, 2, 3."
            raise HaarError(message, self.at.since(token.span[0]))
        return [
            n.Number(part if part.isdigit() else str("ABCD".index(part) + 1), span=token.span)
            for part in parts
        ]

    def subscript_text(self) -> str:
        """Take a subscript as a plain text, without its fonts and spaces."""
        if self.at.token.type == "SUBSCRIPT_TAIL":
            return self.at.take().value[1:]
        inside = self.at.inside(self.at.place)
        self.at.go_to(self.at.token.closer + 1)
        return "".join(token.value for token in inside if token.type not in ("LBRACE", "RBRACE"))

    def exponent(self) -> Syntax:
        if self.at.token.type in ("PLUS", "MINUS"):
            return self._signed(self.exponent)
        base = self._deeper(self.atom)
        if self.at.token.type == "POWER" and not self._raises_mark():
            self.at.take()
            return n.Power(base, self._deeper(self.exponent), span=self._from(base))
        return base

    def _raises_mark(self) -> bool:
        """Whether the "^" here is followed by what belongs to a whole power, as in U^2^†."""
        token = self.at.peek(2 if self.at.peek().type in ("LBRACE", "LPAR") else 1)
        letter = token.type == "WORD" and re.match(r"T(?![a-z0-9])", token.value)
        return token.type in ("ADJOINT", "TRANSPOSE", "STAR", "OTIMES") or bool(letter)

    def _subscript(self, base: Syntax) -> Syntax:
        inside = self.at.inside(self.at.place)
        if (norm := _norm_in(base)) and not self.at.has_comma(self.at.place):
            start = self.at.token.span[0]
            if (name := _NORMS.get(self.subscript_text().lower())) is None:
                raise HaarError("A norm's subscript is one of F, HS, 1, 2, ∞ and op.", self.at.since(start))
            call = self.call(name, list(norm.arguments), norm.span[0])
            return call if base is norm else replace(base, base=call, span=self._from(base))  # type: ignore[call-arg]
        if any(token.type == "SUBSCRIPT" for token in inside) and not self.at.has_comma(self.at.place):
            whole = "".join(token.value for token in inside if token.type != "RBRACE").replace("{", "")
            if re.fullmatch(r"(?:[a-z](?:_[0-9a-z])?){2}", whole):  # U_{i_{1}j_{1}}
                inside = [Token("WORD", whole, (inside[0].span[0], inside[-1].span[1]))]
        if inside and all(token.type in ("WORD", "NUMBER", "IMAGINARY") for token in inside):
            spaced = len(inside) > 1 and all(token.type == "NUMBER" for token in inside)
            places = [
                place
                for token in inside
                for place in n.places_of([token.value] if spaced else packed_indices(token.value), token.span)
            ]
            self.at.go_to(self.at.token.closer + 1)
            return n.Index(base, tuple(places), packed=not spaced, span=self._from(base))
        return n.Index(base, tuple(self.listed(self._place)), span=self._from(base))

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
                return self._word()
            case "LSQB" if self._is_matrix_literal():
                return self._matrix(self.listed(self._bracketed_row), start)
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
                operand = self._deeper(self.atom)
                if token.type == "ROOT":
                    return self.call("sqrt", [operand], start)
                return n.Marked(operand, Mark.CONJUGATE, span=self.at.since(start))
            case "FRACTION":
                self.at.take()
                return self._fraction(self.tex_argument(), token, self.tex_argument(), start)
            case "LANGLE" | "KET_START" | "DIRAC":
                return dirac.bra_or_ket(self)
        raise self.at.unexpected()

    def listed(self, rule: Callable[[], Syntax]) -> list[Syntax]:
        """The items in the bracket that opens here, between commas."""
        closer = self.at.expect(*_OPENING, "SUBSCRIPT").closer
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
        items = self.listed(self._sum_or_over)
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

    def _sum_or_over(self) -> Syntax:
        above = self.sum()
        line = self.at.accept("OVER")
        return self._fraction(above, line, self.sum(), above.span[0]) if line else above

    def _fraction(self, above: Syntax, line: Token, below: Syntax, start: int) -> Syntax:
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
        return self._deeper(self.atom)

    def _is_matrix_literal(self) -> bool:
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

    # Names and functions

    def _word(self) -> Syntax:
        token = self.at.token
        start, stem = token.span[0], token.value.partition("_")[0]
        if token.value not in self.at.is_matrix and (word := self.at.function(replace(token, value=stem))):
            self.at.take_start(len(stem))
            return self._function(word, token)
        if token.style == "identity" and self.at.peek().type == "SUBSCRIPT":
            self.at.take()
            return self.call("eye", self.listed(self.sum), start)
        if (
            token.value == "d"
            and token.style == "upright"
            and any(t.type == "INTEGRAL" for t in self.at.tokens)
        ):
            raise HaarError("This d starts a differential. Write it as dU or d\\mu(U).", token.span)
        name = self._name()
        if name.name in self.own_functions and self.at.token.type in _OPENING:
            return n.OwnCall(name.name, tuple(self.listed(self.sum)), span=self.at.since(start))
        if name.name == "delta" and self.at.token.type == "LPAR" and self.at.has_comma(self.at.place):
            return self.call("kronecker", self.listed(self.sum), start)
        return name

    def _name(self) -> n.Name:
        """A name, with its subscript where that numbers it and is no index: A_{1}, but not A_{12}."""
        token = self.at.token
        name = self.at.first_name(token)
        whole, after = self.at.target()
        label = whole.removeprefix(token.value + "_")
        indexed = name in self.at.is_matrix or name in ("psi", "phi", "delta")
        numbers = len(packed_indices(label)) == 1 or label.isupper()
        if name == token.value != whole and (whole in self.at.is_matrix or (numbers and not indexed)):
            name = whole
            self.at.go_to(after)
        else:
            self.at.take_start(len(name))
        style = token.style if token.style not in ("upright", "bold", "identity") else ""
        if self._styles.setdefault(name, style) != style:
            message = (
                f"{name} stands here in two fonts or accents, which would be one object. Rename one of them."
            )
            raise HaarError(message, token.span)
        return n.Name(name, span=self.at.since(token.span[0]))

    def call(self, name: str, arguments: list[Syntax], start: int) -> Syntax:
        """A function that is written as a sign."""
        return n.Call(self.at.vocabulary[name], tuple(arguments), span=self.at.since(start))

    def _function(self, word: Word, token: Token) -> Syntax:
        """What follows a function's name: perhaps a subscript and a power, then its arguments."""
        start, by_latex = token.span[0], cut(self.text, token.span).startswith("\\")
        if word.name == "sum":
            return self.operators.summation(start)
        if not word.arity[1]:
            return self.call(word.name, [], start)
        if by_latex and word.name == "sqrt" and self.at.token.type == "LSQB":
            order, radicand = self.atom(), self.tex_argument()
            exponent = self._fraction(n.Number("1", span=token.span), token, order, start)
            return n.Power(radicand, exponent, span=self.at.since(start))
        if by_latex and word.name in ("sqrt", "binom") and self.at.token.type != "LPAR":
            return self.call(word.name, [self.tex_argument() for _ in range(word.arity[0])], start)
        more, over = list[Syntax](), None
        if self.at.token.type in ("SUBSCRIPT", "SUBSCRIPT_TAIL") and word.averages:
            over = self.operators.averaged_names()
        elif self.at.token.type in ("SUBSCRIPT", "SUBSCRIPT_TAIL"):
            word, more = self._with_subscript(word)
        power = self._function_power()
        bracketed = self.at.token.type in _OPENING
        if (
            bracketed
            and word.arity[1] == 1
            and self.at.token.type != "LPAR"
            and self.at.has_comma(self.at.place)
        ):
            arguments = [self.atom()]
        elif bracketed:
            arguments = self.listed(self._sum_or_over)
        elif self.at.starts_operand() and word.name not in ("swap", "eye"):
            arguments = [self._deeper(self.postfix)]
        else:
            raise self._without_argument(word, token)
        call = n.Call(word, (*arguments, *more), bracketed, over, span=self.at.since(start))
        return n.Power(call, power, span=call.span) if power else call

    def _with_subscript(self, word: Word) -> tuple[Word, list[Syntax]]:
        """tr_B is a partial trace, and log_2 has a base."""
        token = self.at.token
        labels = self.subscript_text()
        if word.name == "tr":
            return self.at.vocabulary["ptr"], self._as_factors(labels, token)
        if word.name == "log" and labels.isdigit():
            return word, [n.Number(labels, span=token.span)]
        raise HaarError(f"{word.name} takes no subscript.", self.at.since(token.span[0]))

    def _function_power(self) -> Syntax | None:
        """The 2 of cos²θ."""
        if token := self.at.accept("SUPERSCRIPT"):
            power: Syntax = n.Number(token.value, span=token.span)
        elif self.at.accept("POWER"):
            power = self.tex_argument()
        else:
            return None
        if not isinstance(number := power.bare(), n.Number) or not number.digits.isdigit():
            raise HaarError("Put this power after the function's brackets.", power.span)
        return power

    def _without_argument(self, word: Word, token: Token) -> HaarError:
        if word.name in ("swap", "eye"):
            reading = Reading("of size d", edited(self.text, (token.span, f"{word.name}(d) ")))
            return HaarError(f"{word.name} needs a size, as in {word.name}(d).", token.span, (reading,))
        return HaarError(
            f'"{token.value}" is a function: put its argument in brackets, as in {word.name}(X).', token.span
        )


def _norm_in(node: Syntax) -> n.Call | None:
    """The norm that a subscript after this node belongs to, as in ‖A‖_F and ‖A‖^2_F."""
    inner = node.base if isinstance(node, n.Power) else node
    return inner if isinstance(inner, n.Call) and inner.word.name == "norm" else None


def _without_last_mark(exponent: Syntax, any_operand: bool) -> tuple[Mark, Syntax] | None:
    """The adjoint or transpose that ends an exponent, and the exponent without it."""
    match exponent:
        case n.Marked(operand, Mark.ADJOINT | Mark.TRANSPOSE) if any_operand or isinstance(operand, n.Number):
            return exponent.mark, operand
        case n.Group() | n.Negate() | n.Product() | n.Sum():
            if peeled := _without_last_mark(exponent.children[-1], any_operand):
                field = exponent.given_fields[0]
                parts = (
                    (*exponent.children[:-1], peeled[1])
                    if isinstance(exponent, n.Product | n.Sum)
                    else peeled[1]
                )
                return peeled[0], replace(exponent, **{field: parts})  # type: ignore[arg-type]
    return None

"""Reads expressions by the precedence of Cypher's operators."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace

from kgneo.language.cursor import Cursor, check_nesting
from kgneo.language.expressions import COMPARISONS, Attribute, Call, Expression, Variable
from kgneo.language.syntax import Labels, LabelTest
from kgneo.language.tokens import Span, Token

_OR, _XOR, _AND, _NOT, _COMPARISON, _TEST, _SUM, _PRODUCT, _POWER, _SIGN = range(10)
_LEVELS = {
    "OR": _OR,
    "XOR": _XOR,
    "AND": _AND,
    **dict.fromkeys(COMPARISONS, _COMPARISON),
    **dict.fromkeys(("IN", "STARTS", "ENDS", "CONTAINS", "=~", "IS", "::"), _TEST),
    **dict.fromkeys(("+", "-", "||"), _SUM),
    **dict.fromkeys(("*", "/", "%"), _PRODUCT),
    "^": _POWER,
}
_NORMAL_FORMS = ("NFC", "NFD", "NFKC", "NFKD")
_TESTS_AFTER_IS = {"NOT", "NULL", "TYPED", "::", "NORMALIZED", *_NORMAL_FORMS}
_LATER_TYPE_WORDS = {"INTEGER", "TIME", "DATETIME", "ZONE", "TIMEZONE", "VALUE", "PROPERTY", "LIST", "ARRAY"}
_LATER_TYPE_WORDS |= {"NODE", "VERTEX", "RELATIONSHIP", "EDGE", "MAP", "WITHOUT", "!"}


class OperatorParser(Cursor, ABC):
    bar = -1
    """The number of the `|` that ends the condition of a comprehension, and so joins no labels."""

    @abstractmethod
    def operand(self) -> Expression:
        """An expression that has no operator outside its brackets."""

    def expression(self, least: int = _OR) -> Expression:
        """An expression whose operators bind at least as tightly as `least`."""
        first = self.token
        with self.nested():
            if least <= _NOT and not self.sees("NOT", ".") and self.accept("NOT"):
                left: Expression = self.call(first, "not", [self.expression(_NOT)])
            elif sign := self.accept_any("+", "-"):
                left = self.expression(_SIGN)
                left = self.call(first, "negate", [left]) if sign == "-" else left
            else:
                left = self._with_suffixes(first, self.operand())
            while (level := _LEVELS.get(self.token.key, -1)) >= least:
                left = self._operation(first, left, level)
        return left

    def expressions(self, closer: str) -> list[Expression]:
        """A list with commas, up to and including its closing bracket."""
        items = [] if self.sees(closer) else [self.expression()]
        while self.accept(","):
            items.append(self.expression())
        self.expect(closer)
        return items

    def where(self) -> Expression | None:
        return self.expression() if self.accept("WHERE") else None

    def call(self, first: Token, function: str, arguments: Iterable[Expression]) -> Call:
        arguments = tuple(arguments)
        height = 1 + max((argument.height for argument in arguments), default=0)
        check_nesting(height, first.place)
        return Call(first.place, self.since(first), function, arguments, height=height)

    def spelling(self, start: int) -> str:
        """The tokens that were taken since number `start`, regardless of the space between them."""
        return repr([token.text for token in self.tokens[start : self.at]])

    def case_test(self, subject: Expression) -> Expression:
        """What follows WHEN in a CASE that has a subject: a value, or a test without its left side."""
        first, level = self.token, _LEVELS.get(self.token.key)
        stand_in = Variable(subject.place, Span(first.span.start, first.span.start), "\0")
        return self._operation(first, stand_in, level) if level in (_COMPARISON, _TEST) else self.expression()

    def labels(self) -> Labels:
        """A label expression. The colon or IS before it has been taken."""
        first, names, dynamic, colons = self.token, [], [], []
        operators, depth = set(), 0
        while True:
            while opener := self.accept_any("!", "("):
                operators.add(opener)
                depth += opener == "("
                check_nesting(depth, first.place)
            if self.sees("$", "(") or (self.token.kind == "parameter" and self.sees("(", ahead=1)):
                self.at += 2
                dynamic += self.expressions(")")
                operators.add("$")
            elif self.accept("%"):
                operators.add("%")
            else:
                names.append(self.name())
            while depth and self.accept(")"):
                depth -= 1
            if self.token.key not in ("&", "|", ":") or self.at == self.bar:
                break
            operators.add((operator := self.take()).key)
            if operator.key == ":" or (operator.key == "|" and self.accept(":")):
                colons.append(self.since(operator))
        self.expect(*")" * depth)
        found = Labels(self.since(first), tuple(names), "other", tuple(colons), tuple(dynamic))
        match sorted(operators - {"("}):
            case []:
                return replace(found, form="all" if operators else "one")
            case [":"]:
                return replace(found, form="colons")
            case ["&"]:
                return replace(found, form="all")
            case ["|"]:
                return replace(found, form="any")
        return found

    def _with_suffixes(self, first: Token, value: Expression) -> Expression:
        """Keys, indexes, slices and label tests."""
        while True:
            if self.accept("."):
                key = self.name()
                if isinstance(value, Variable):
                    value = Attribute(key.place, self.since(first), value.variable, key.text)
                else:
                    value = self.call(first, f".{key.text}", [value])
            elif self.accept("["):
                ends = [] if self.sees("..") else [self.expression()]
                function = f"slice from {len(ends)}" if self.accept("..") else "index"
                value = self.call(first, function, [value, *ends, *self.expressions("]")])
            elif self.sees(":") or (self.sees("IS") and self.peek(1).key not in _TESTS_AFTER_IS):
                self.take()
                start, labels, height = self.at, self.labels(), value.height + 1
                check_nesting(height, first.place)
                value = LabelTest(
                    first.place, self.since(first), value, labels, self.spelling(start), height=height
                )
            else:
                return value

    def _operation(self, first: Token, left: Expression, level: int) -> Expression:
        operator = self.token.key
        if level == _COMPARISON:
            return self._comparisons(first, left)
        if operator in ("IS", "::"):
            return self._is_test(first, left)
        self.take()
        if operator in ("STARTS", "ENDS"):
            self.expect("WITH")
        operands = [left, self.expression(level + 1)]
        while level < _NOT and self.accept(operator):
            operands.append(self.expression(level + 1))
        return self.call(first, operator.lower(), operands)

    def _comparisons(self, first: Token, left: Expression) -> Expression:
        """`a < b < c` is `a < b AND b < c`."""
        links, start = [], first
        while operator := self.accept_any(*COMPARISONS):
            next_start, right = self.token, self.expression(_TEST)
            links.append(self.call(start, operator, [left, right]))
            left, start = right, next_start
        return links[0] if len(links) == 1 else self.call(first, "and", links)

    def _is_test(self, first: Token, value: Expression) -> Expression:
        self.accept("IS")
        is_negated, start = self.accept("NOT"), self.at
        if self.accept("NULL"):
            function = "is null"
        else:
            if self.accept_any("::", "TYPED"):
                self._type()
            elif not (self.accept_any(*_NORMAL_FORMS) or self.sees("NORMALIZED")):
                raise self.unexpected("NULL")
            self.accept("NORMALIZED")
            function = f"is {self.spelling(start)}"
        test = self.call(first, function, [value])
        return self.call(first, "not", [test]) if is_negated else test

    def _type(self) -> None:
        """Steps over a type such as `LIST<INTEGER NOT NULL> | STRING`. Neo4j checks that it is one."""
        with self.nested():
            self.name()
            while True:
                is_generic = self.tokens[self.at - 1].key in ("LIST", "ARRAY", "ANY", "VALUE")
                if is_generic and self.accept("<"):
                    self._type()
                    self.expect(">")
                elif self.at != self.bar and self.accept("|"):
                    self.name()
                elif not (
                    self.accept("NOT", "NULL")
                    or self.accept("WITH", "TIME", "ZONE")
                    or self.accept("WITH", "TIMEZONE")
                    or self.accept_any(*_LATER_TYPE_WORDS)
                ):
                    return

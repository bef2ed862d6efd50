"""Reads what operators join: values, variables, calls, lists, maps and CASE."""

import math
import re
from abc import abstractmethod
from dataclasses import replace

from kgneo.errors import QuestionError
from kgneo.language.expressions import Attribute, Expression, Lambda, Literal, Parameter, Variable
from kgneo.language.operators import OperatorParser
from kgneo.language.tokens import Token

_CONSTANTS = {
    "TRUE": True,
    "FALSE": False,
    "NULL": None,
    "NAN": math.nan,
    "INF": math.inf,
    "INFINITY": math.inf,
}
_QUANTIFIERS = ("ALL", "ANY", "NONE", "SINGLE")
_AFTER_A_VARIABLE = (".", ",", ")", "]", "}", "AS", "=", "IS", ":")


class OperandParser(OperatorParser):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.parameters: list[Parameter] = []
        self.functions: list[Token] = []

    @abstractmethod
    def subquery(self) -> Expression | None:
        """The pattern or subquery that starts here, if one does."""

    def operand(self) -> Expression:
        first = self.token
        if found := self.subquery():
            return found
        if first.kind == "parameter":
            self.parameters.append(Parameter(first.place, self.take().span, first.text))
            return self.parameters[-1]
        if first.kind in ("number", "string"):
            return Literal(
                first.place, self.take().span, _number(first) if first.kind == "number" else first.text
            )
        if self.accept("("):
            inner = self.expression()
            self.expect(")")
            return inner
        if self.sees("["):
            return self._list()
        if self.sees("{"):
            entries = self.entries()
            return self.call(
                first, f"map {[key.text for key, _ in entries]}", (value for _, value in entries)
            )
        if not self.sees_name():
            raise self.unexpected("a value")
        return self._named()

    def entries(self) -> tuple[tuple[Token, Expression], ...]:
        """A map in braces."""
        self.expect("{")
        entries: list[tuple[Token, Expression]] = []
        while not self.sees("}") and (not entries or self.accept(",")):
            key = self.name()
            self.expect(":")
            entries.append((key, self.expression()))
        self.expect("}")
        return tuple(entries)

    def dotted_name(self) -> Token:
        first = self.name()
        text = first.text
        while self.accept("."):
            text += f".{self.name().text}"
        return first._replace(text=text, span=self.since(first))

    def condition_before_bar(self, opener: int) -> Expression | None:
        """The WHERE of the comprehension that token number `opener` opens. Its last bar may end that."""
        outer, ahead = self.bar, 0
        while ahead < self.past(opener - self.at):
            self.bar = self.at + ahead if self.sees("|", ahead=ahead) else self.bar
            ahead = self.past(ahead)
        condition, self.bar = self.where(), outer
        return condition

    def _named(self) -> Expression:
        first, dots = self.token, 1
        while self.sees(".", ahead=dots) and self.sees_name(dots + 1):
            dots += 2
        if first.key == "CASE" and self.peek(1).key not in _AFTER_A_VARIABLE:
            return self._case()
        if self.sees("(", ahead=dots):
            return self._function()
        self.take()
        if first.key in _CONSTANTS and not self.sees("."):
            return Literal(first.place, first.span, _CONSTANTS[first.key])
        return self._projection(first) if self.sees("{") else Variable(first.place, first.span, first.text)

    def _function(self) -> Expression:
        first, name = self.token, self.dotted_name()
        function = name.text.lower()
        self.expect("(")
        if first.key in _QUANTIFIERS and self.sees("IN", ahead=1):
            variable, items = self._iteration()
            body = self._lambda([variable], [self.where()])
            self.expect(")")
            return self.call(first, function, [items, body])
        if function == "reduce" and self.sees("=", ahead=1):
            return self._reduce(first)
        self.functions.append(name)
        if function == "count" and self.accept("*", ")"):
            return self.call(first, function, [])
        has_word = self.peek(1).key not in (*_AFTER_A_VARIABLE, "(")
        distinct = (self.sees("DISTINCT", "(") or has_word) and self.accept_any(
            "DISTINCT", "ALL"
        ) == "DISTINCT"
        arguments = self._trimmed() if function == "trim" else []
        return replace(self.call(first, function, [*arguments, *self.expressions(")")]), distinct=distinct)

    def _trimmed(self) -> list[Expression]:
        """What stands before the text in `trim(LEADING 'x' FROM text)`."""
        first, arguments = self.token, list[Expression]()
        if self.peek(1).key not in _AFTER_A_VARIABLE:
            if side := self.accept_any("BOTH", "LEADING", "TRAILING"):
                arguments.append(Literal(first.place, first.span, side))
            if self.accept("FROM"):
                return arguments
        arguments.append(self.expression())
        self.accept("FROM")
        return arguments

    def _reduce(self, first: Token) -> Expression:
        total = self.name()
        self.expect("=")
        start = self.expression()
        self.expect(",")
        variable, items = self._iteration()
        self.expect("|")
        body = self._lambda([total, variable], self.expressions(")"))
        return self.call(first, "reduce", [start, items, body])

    def _iteration(self) -> tuple[Token, Expression]:
        variable = self.name()
        self.expect("IN")
        return variable, self.expression()

    def _lambda(self, names: list[Token], body: "list[Expression] | list[Expression | None]") -> Lambda:
        parts = tuple(filter(None, body))
        height = max((part.height for part in parts), default=1)
        return Lambda(
            names[0].place, self.since(names[0]), tuple(name.text for name in names), parts, height=height
        )

    def _list(self) -> Expression:
        opener, first, ahead = self.at, self.take(), 0
        while ahead < self.past(-1) and not self.sees(",", ahead=ahead):
            ahead = self.past(ahead)
        has_comma = ahead < self.past(-1) and not any(self.sees("WHEN", ahead=n) for n in range(ahead))
        if has_comma or not (self.sees_name() and self.sees("IN", ahead=1)):
            return self.call(first, "list", self.expressions("]"))
        variable, items = self._iteration()
        condition = self.condition_before_bar(opener)
        body = self._lambda([variable], [condition, self.expression() if self.accept("|") else None])
        self.expect("]")
        return self.call(first, "filtered list" if condition else "mapped list", [items, body])

    def _projection(self, owner: Token) -> Expression:
        """`node {.name, .*, total: 1, other}`. The span of `.name` starts at its dot."""
        start, parts = self.at, list[Expression]([Variable(owner.place, owner.span, owner.text)])
        self.expect("{")
        while not self.sees("}") and (self.at == start + 1 or self.accept(",")):
            first = self.token
            if self.accept(".", "*"):
                continue
            if self.accept("."):
                key = self.name()
                parts.append(Attribute(key.place, self.since(first), owner.text, key.text))
            else:
                self.at += 2 if self.sees_name() and self.sees(":", ahead=1) else 0
                parts.append(self.expression())
        self.expect("}")
        return self.call(owner, f"projection {self.spelling(start)}", parts)

    def _case(self) -> Expression:
        first = self.take()
        subject = None if self.sees("WHEN") else self.expression()
        parts, form = [subject] if subject else [], "case"
        self.expect("WHEN")
        while True:
            parts.append(self.case_test(subject) if subject else self.expression())
            if self.accept(","):
                form += ","
                continue
            self.expect("THEN")
            parts.append(self.expression())
            form += " then"
            if not self.accept("WHEN"):
                break
        if self.accept("ELSE"):
            parts.append(self.expression())
            form += " else"
        self.expect("END")
        return self.call(first, form, parts)


def _number(token: Token) -> int | float:
    text = token.text.replace("_", "")
    if re.fullmatch("0[0-9]+", text):
        raise QuestionError(f"the number {text[:20]} starts with 0", token.place, "quote it if it is text")
    is_whole = text.isdigit() or text.startswith(("0x", "0o"))
    try:
        value = (int(text, 0) if len(text) < 30 else math.inf) if is_whole else float(text)
    except ValueError:
        raise QuestionError(f'cannot read the number "{text[:40]}"', token.place) from None
    # The least whole number is written as minus 2^63.
    if value > (2**63 if is_whole else 1.7976931348623157e308):
        raise QuestionError("the number is too large", token.place)
    return value

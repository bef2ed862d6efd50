"""A plain question's expressions as Cypher that reads untidy values leniently, and never fails on one."""

from collections.abc import Callable, Sequence

from kgneo.language.expressions import (
    ARITHMETIC,
    COMPARISONS,
    DATE_PARTS,
    NUMERIC_FUNCTIONS,
    ORDERINGS,
    TEXT_TESTS,
    Attribute,
    Call,
    Expression,
    Literal,
)
from kgneo.values.attributes import Attributes
from kgneo.values.kinds import Kinds, kinds_of, united
from kgneo.values.readings import FALSE, NULL, TRUE, Readings, Value, both, case, either

_OPERATORS = {"starts": "STARTS WITH", "ends": "ENDS WITH", "contains": "CONTAINS", "and": "AND", "or": "OR"}
_MAY_SKIP = {*ORDERINGS, *ARITHMETIC, *NUMERIC_FUNCTIONS, *DATE_PARTS, *TEXT_TESTS}
_MAY_SKIP |= {"tointeger", "tofloat", "tolower", "toupper", "date"}
_LARGEST_WHOLE = 9.2e18
_LONG = 400
"""A longer argument gets a name. Rules repeat their arguments, so the text would grow exponentially."""
_MOMENTS = Kinds.DATE | Kinds.TIME_OR_POINT
_WITH_DURATIONS = {
    "+": [(_MOMENTS | Kinds.DURATION, Kinds.DURATION), (Kinds.DURATION, _MOMENTS)],
    "-": [(_MOMENTS | Kinds.DURATION, Kinds.DURATION)],
    "*": [(Kinds.DURATION, Kinds.NUMBER), (Kinds.NUMBER, Kinds.DURATION)],
    "/": [(Kinds.DURATION, Kinds.NUMBER)],
}
_READ_AS_THEY_ARE = Kinds.OTHER_TEXT | Kinds.DURATION | Kinds.TIME_OR_POINT | Kinds.OTHER


class Rules:
    """If it `names` the result of each operation, that goes into a clause of the attributes."""

    def __init__(self, readings: Readings, attributes: Attributes, *, names: bool = False) -> None:
        self.read = readings
        self._attributes, self._names = attributes, names
        self.skips: list[str] = []
        """Tests, for all that was spelt so far, that an operation met a value that it cannot read."""

    def value(self, expression: Expression) -> Value:
        if isinstance(expression, Literal):
            text = NULL if expression.value is None else self.read.constant(expression.value)
            return Value(text, kinds_of(expression.value), is_simple=True)
        if isinstance(expression, Attribute):
            return self._attributes.one_value(expression)
        assert isinstance(expression, Call)
        if expression.function == "in":
            return Value(self._member(*expression.arguments), Kinds.OTHER)
        if joined := self._attributes.joined(expression):
            total, *others = operands = self._attributes.operands(expression, joined)
            for operand in others:
                total = self._operated(expression, [total, operand])
            text = case([(joined.are_lists, operands[0].text), (TRUE, total.text)])
            return Value(text, total.kinds | operands[0].kinds)
        return self._operated(expression, [*map(self.value, expression.arguments)])

    def whole(self, expression: Expression, otherwise: Value) -> Value:
        """The list that an expression gives by joining stored lists, where it does."""
        if not (joined := self._attributes.joined(expression)):
            return otherwise
        text = case([(joined.are_lists, joined.lists.text), (TRUE, otherwise.text)])
        return Value(text, otherwise.kinds | joined.lists.kinds)

    def _operated(self, expression: Call, arguments: Sequence[Value]) -> Value:
        if expression.function in _MAY_SKIP:
            arguments = [self._attributes.named(a) if len(a.text) > _LONG else a for a in arguments]
        result = self._applied(expression, arguments)
        result = self._attributes.named(result) if self._names else result
        pairs = zip(expression.arguments, arguments, strict=True)
        untidy = [
            value
            for written, value in pairs
            if isinstance(written, Attribute) and not value.is_only(Kinds.NUMBER)
        ]
        if expression.function in ARITHMETIC and result.is_only(Kinds.NUMBER):
            self.skips += (both(f"{self._number(v).text} IS NULL", f"{v.text} IS NOT NULL") for v in untidy)
        elif (
            expression.function in _MAY_SKIP
            and expression.attributes
            and not _are_numbers(expression, arguments)
        ):
            present = (f"{argument.text} IS NOT NULL" for argument in arguments)
            self.skips.append(both(f"({result.text}) IS NULL", *present))
        return result

    def ranked(self, value: Value, ranks: Kinds) -> Value:
        """What MIN and MAX compare, for the kinds that `ranked_kinds` has chosen.

        Dates of several kinds are ranked as lists of an instant and the date. `[2]` picks the date again.
        """
        if ranks & Kinds.NUMBER:
            return self.read.finite(value)
        if ranks == Kinds.OTHER:
            return value
        if ranks != Kinds.DATE:
            return self.read.only(value, ranks)

        def pair(own: Value) -> str:
            new_year = self.read.let(
                self.read.year(own),
                lambda y: case([(f"{y.text} IS NOT NULL", f"datetime({{year: {y.text}}})")]),
            )
            instant = Value(f"coalesce({self.read.instant(own).text}, {new_year})", Kinds.DATE)
            return self.read.let(
                instant,
                lambda at: case(
                    [
                        (
                            f"{at.text} IS NOT NULL",
                            f"[{at.text}.epochSeconds, {at.text}.nanosecond, {own.text}]",
                        )
                    ]
                ),
            )

        return Value(self.read.let(value, pair), Kinds.OTHER)

    def _applied(self, call: Call, arguments: Sequence[Value]) -> Value:
        function, first, read = call.function, arguments[0], self.read
        if function in COMPARISONS:
            if all(argument.is_only(Kinds.NUMBER) for argument in arguments):
                return Value(f"({first.text} {function} {arguments[1].text})", Kinds.OTHER)
            constant = [isinstance(argument, Literal) for argument in call.arguments]
            return Value(
                self._of_two(arguments, lambda a, b: self._compared(function, a, b, constant)), Kinds.OTHER
            )
        if function in ARITHMETIC and function != "negate":
            return self._with_durations(function, arguments, self._calculated(call, arguments))
        if function in ("negate", *NUMERIC_FUNCTIONS):
            return Value(f"({function.replace('negate', '-')}({self._number(first).text}))", Kinds.NUMBER)
        if function in ("tointeger", "tofloat"):
            return Value(f"{function}OrNull({read.finite(first).text})", Kinds.FINITE)
        if function in ("tolower", "toupper"):
            return Value(f"{function}({read.only(first, Kinds.TEXT).text})", Kinds.TEXT)
        if function in DATE_PARTS:
            return Value(read.let(first, lambda own: self._date_part(function, own)), Kinds.FINITE)
        if function == "date":
            day = read.let(
                read.date(first), lambda own: case([(f"{own.text} IS NOT NULL", f"date({own.text})")])
            )
            return Value(day, Kinds.DAY)
        if function in TEXT_TESTS:
            texts = (read.only(argument, Kinds.TEXT).text for argument in arguments)
            return Value(f"({f' {_OPERATORS[function]} '.join(texts)})", Kinds.OTHER)
        if function in ("and", "or"):
            return Value(f"({f' {_OPERATORS[function]} '.join(map(self._truth, arguments))})", Kinds.OTHER)
        if function in ("not", "is null"):
            return Value(
                f"(NOT {self._truth(first)})" if function == "not" else f"({first.text} IS NULL)", Kinds.OTHER
            )
        items, kinds = ", ".join(a.text for a in arguments), united(a.kinds for a in arguments)
        return Value(f"[{items}]" if function == "list" else f"coalesce({items})", kinds)

    def _calculated(self, call: Call, arguments: Sequence[Value]) -> Value:
        if call.function == "+" and all(argument.may_be(Kinds.TEXT) for argument in arguments):
            return Value(self._of_two(arguments, self._joined_or_added), Kinds.NUMBER | Kinds.TEXT)
        if not all(self._number(argument).may_be(Kinds.NUMBER) for argument in arguments):
            return Value(NULL, Kinds.NONE, is_simple=True)
        return Value(self._arithmetic(call.function, arguments, call.arguments[1]), Kinds.NUMBER)

    def _with_durations(self, operator: str, arguments: Sequence[Value], otherwise: Value) -> Value:
        """Cypher's own arithmetic on a duration, where the other side is what that takes."""
        texts, kinds = [], otherwise.kinds
        for sides in _WITH_DURATIONS.get(operator, ()):
            a, b = (self._operand(value, side) for value, side in zip(arguments, sides, strict=True))
            if a.kinds and b.kinds:
                divisor = f"nullIf({b.text}, 0)" if operator == "/" else b.text
                texts.append(f"({a.text} {operator} {divisor})")
                kinds |= (a.kinds | b.kinds) & _MOMENTS | Kinds.DURATION
        if not texts:
            return otherwise
        texts += [otherwise.text] if otherwise.kinds else []
        return Value(f"coalesce({', '.join(texts)})" if len(texts) > 1 else texts[0], kinds)

    def _operand(self, value: Value, kinds: Kinds) -> Value:
        if kinds == Kinds.NUMBER:
            return self.read.finite(self._number(value))
        found = self.read.only(value, kinds)
        if not found.may_be(Kinds.TIME_OR_POINT):
            return found
        text = self.read.let(found, lambda own: case([(f"NOT {own.text} IS :: POINT", own.text)]))
        return Value(text, found.kinds)

    def _of_two(self, values: Sequence[Value], body: Callable[[Value, Value], str]) -> str:
        return self.read.let(values[0], lambda a: self.read.let(values[1], lambda b: body(a, b)))

    def _truth(self, value: Value) -> str:
        if value.is_only(Kinds.OTHER) and not value.is_simple:
            return value.text
        return self.read.let(
            value, lambda own: case([(f"{own.text} IN [true, false]", f"{own.text} = true")])
        )

    def _number(self, value: Value) -> Value:
        return self.read.number(value)

    def _date_part(self, part: str, value: Value) -> str:
        """A year that is stored as a number is its own year."""
        of_date = self._part_of_date(part, self.read.date(value))
        if part != ".year":
            return of_date
        whole = self.read.let(
            self._number(value), lambda own: case([(f"{own.text} IS :: INTEGER", own.text)])
        )
        return f"coalesce({whole}, {of_date})"

    @staticmethod
    def _part_of_date(part: str, date: Value) -> str:
        return f"({date.text}){part}" if date.may_be(Kinds.DATE) else NULL

    def _joined_or_added(self, a: Value, b: Value) -> str:
        """Two texts are joined, unless both spell numbers."""
        added = self._arithmetic("+", [a, b], None)
        are_texts = both(self.read.is_a(a, Kinds.TEXT), self.read.is_a(b, Kinds.TEXT))
        return f"coalesce({added}, {case([(are_texts, f'{a.text} + {b.text}')])})"

    def _arithmetic(self, operator: str, values: Sequence[Value], right: Expression | None) -> str:
        """A product of whole numbers that overflows is a float, and a whole number divided by zero is NaN."""
        numbers = [*map(self._number, values)]
        constant = right.value if isinstance(right, Literal) else None
        is_safe = isinstance(constant, float) or (operator != "*" and type(constant) is int and constant != 0)
        if operator in "+-^" or is_safe:
            return f"({numbers[0].text} {operator} {numbers[1].text})"

        def guarded(a: Value, b: Value) -> str:
            plain = f"{a.text} {operator} {b.text}"
            inexact = f"toFloat({a.text}) {operator} toFloat({b.text})"
            if operator == "*":
                return case([(f"abs({inexact}) < {_LARGEST_WHOLE}", plain), (TRUE, inexact)])
            are_whole = f"({a.text} IS :: INTEGER NOT NULL) AND ({b.text} IS :: INTEGER NOT NULL)"
            return case([(f"{b.text} <> 0", plain), (are_whole, "NaN"), (TRUE, inexact)])

        return self._of_two(numbers, guarded)

    def _compared(self, operator: str, a: Value, b: Value, constant: Sequence[bool]) -> str:
        """As dates if one side is a date, as numbers if one is a number, and else as they are.

        Two texts are ordered as numbers if both spell one, and as dates if a constant among them does.
        """
        read, is_ordering, plain = self.read, operator in ORDERINGS, f"{a.text} {operator} {b.text}"
        if self._needs_no_reading(a, b) or (a.is_only(Kinds.NUMBER) and b.is_only(Kinds.NUMBER)):
            return f"({plain})"
        as_dates = [read.is_a(a, Kinds.DATE), read.is_a(b, Kinds.DATE)]
        as_numbers = [read.is_a(a, Kinds.NUMBER), read.is_a(b, Kinds.NUMBER)]
        if is_ordering:
            spell_dates = [read.is_a(side, Kinds.DATE_TEXT) for side in (a, b)]
            as_dates += [
                both(*spell_dates),
                *(test for test, own in zip(spell_dates, constant, strict=True) if own),
            ]
            as_numbers.append(both(read.is_a(a, Kinds.NUMBER_TEXT), read.is_a(b, Kinds.NUMBER_TEXT)))
        # A date is no number, so against a constant number it compares as null either way.
        has_number = any(
            own and side.is_only(Kinds.NUMBER) for side, own in zip((a, b), constant, strict=True)
        )
        branches = [
            (FALSE if has_number else either(*as_dates), self._dates_compared(operator, a, b, constant)),
            (either(*as_numbers), f"{read.number(a).text} {operator} {read.number(b).text}"),
        ]
        compared = case([*branches, (TRUE, plain)])
        # What cannot be read as the other side's kind is not equal to it.
        return f"({compared})" if is_ordering or compared == plain else f"coalesce({compared}, {plain})"

    def _dates_compared(self, operator: str, a: Value, b: Value, constant: Sequence[bool]) -> str:
        """A stored year is ordered against a date's year."""
        read = self.read
        compared = f"{read.instant(a).text} {operator} {read.instant(b).text}"
        years = [
            Value(NULL, Kinds.NONE) if own else read.year(side)
            for side, own in zip((a, b), constant, strict=True)
        ]
        if operator not in ORDERINGS or all(year.text == NULL for year in years):
            return compared
        left, right = (
            f"coalesce({year.text}, {self._part_of_date('.year', read.date(side))})"
            for year, side in zip(years, (a, b), strict=True)
        )
        return f"coalesce({compared}, {left} {operator} {right})"

    def _member(self, wanted: Expression, items: Expression) -> str:
        """IN tests an attribute's whole list. A single value is a list of one."""
        value = self.value(wanted)
        if isinstance(items, Attribute):
            held = self._attributes.stored(items)
        else:
            held = self.whole(items, self.value(items))
        listed = f"([] + {held.text})"
        if self._needs_no_reading(value, held):
            return f"({value.text} IN {listed})"
        if held.is_only(Kinds.NUMBER):
            return self.read.let(
                value, lambda own: f"(coalesce({self._number(own).text}, {own.text}) IN {listed})"
            )
        item = self.read.variable(held.kinds)
        return self.read.let(
            value,
            lambda own: f"any({item.text} IN {listed} WHERE {self._compared('=', own, item, [False] * 2)})",
        )

    def _needs_no_reading(self, a: Value, b: Value) -> bool:
        return a.is_only(_READ_AS_THEY_ARE) or b.is_only(_READ_AS_THEY_ARE)


class CypherRules(Rules):
    """What Cypher itself makes of an expression, but null where it would fail, to show where they differ."""

    def _number(self, value: Value) -> Value:
        return self.read.only(value, Kinds.NUMBER)

    def _applied(self, call: Call, arguments: Sequence[Value]) -> Value:
        if call.function not in ("tointeger", "tofloat"):
            return super()._applied(call, arguments)
        return Value(f"{call.function}OrNull({arguments[0].text})", Kinds.NUMBER)

    def _date_part(self, part: str, value: Value) -> str:
        return self._part_of_date(part, self.read.only(value, Kinds.DATE))

    def _needs_no_reading(self, a: Value, b: Value) -> bool:
        return True


def _are_numbers(call: Call, arguments: Sequence[Value]) -> bool:
    """Whether an operation that takes numbers is sure to get them."""
    takes_text = call.function in (*TEXT_TESTS, *DATE_PARTS, "tolower", "toupper", "date")
    return not takes_text and all(argument.is_only(Kinds.NUMBER) for argument in arguments)

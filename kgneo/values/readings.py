"""How one value is read as a number, a date or a group's key. Each reading is null where it cannot be."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from kgneo.values.kinds import CODE_TEXT, DATE_TEXT, NUMBER_TEXT, Kinds

TRUE, FALSE, NULL = "true", "false", "null"

_LATEST_YEAR = 9999


@dataclass(frozen=True)
class Value:
    """An expression in Cypher, and what it may give."""

    text: str
    kinds: Kinds
    is_simple: bool = False
    """Whether it is cheap to evaluate several times, as a variable or a constant is."""
    as_number: str = ""
    """A variable that holds its reading as a number, if the statement has one."""

    def may_be(self, kinds: Kinds) -> bool:
        return bool(self.kinds & kinds)

    def is_only(self, kinds: Kinds) -> bool:
        return not self.kinds & ~(kinds | Kinds.LIST | Kinds.NO_YEAR | Kinds.PROSE)


class Readings:
    """`constant` spells a constant, as a parameter or as a literal. `name` gives a new variable's name."""

    def __init__(self, constant: Callable[[object], str], name: Callable[[str], str]) -> None:
        self.constant = constant
        self._name = name

    def variable(self, kinds: Kinds) -> Value:
        return Value(self._name("v"), kinds, is_simple=True)

    def let(self, value: Value, body: Callable[[Value], str]) -> str:
        """Cypher has no local variable, so a list of one item stands for it."""
        if value.is_simple:
            return body(value)
        own = self.variable(value.kinds)
        return f"[{own.text} IN [{value.text}] | {body(own)}][0]"

    def is_a(self, value: Value, kinds: Kinds) -> str:
        """A test that is a constant wherever the value's kinds settle it. Null may pass it."""
        if not value.may_be(kinds) or value.is_only(kinds):
            return TRUE if value.may_be(kinds) else FALSE
        if kinds in (Kinds.NUMBER_TEXT, Kinds.DATE_TEXT):
            return (
                f"{value.text} =~ {self.constant(NUMBER_TEXT if kinds == Kinds.NUMBER_TEXT else DATE_TEXT)}"
            )
        types = {
            Kinds.NUMBER: "INTEGER | FLOAT",
            Kinds.TEXT: "STRING",
            Kinds.DATE: "DATE | LOCAL DATETIME | ZONED DATETIME",
        }
        return f"({value.text} IS :: {types[kinds]})"

    def only(self, value: Value, kinds: Kinds) -> Value:
        """The value if it is of these kinds already."""
        if value.is_only(kinds) or not value.may_be(kinds):
            return value if value.may_be(kinds) else Value(NULL, Kinds.NONE, is_simple=True)
        return Value(
            self.let(value, lambda own: case([(self.is_a(own, kinds), own.text)])), value.kinds & kinds
        )

    def number(self, value: Value) -> Value:
        if not value.may_be(Kinds.NUMBER_TEXT):
            return self.only(value, Kinds.NUMBER)
        if value.as_number:
            return Value(value.as_number, Kinds.NUMBER, is_simple=True)

        def read(own: Value) -> str:
            spelt = self.let(Value(f"trim(split({own.text}, '^^')[0])", Kinds.TEXT), _parsed)
            return case(
                [(self.is_a(own, Kinds.NUMBER), own.text), (self.is_a(own, Kinds.NUMBER_TEXT), spelt)]
            )

        return Value(self.let(value, read), Kinds.NUMBER)

    def finite(self, value: Value) -> Value:
        number = self.number(value)
        if not number.may_be(Kinds.NOT_FINITE):
            return number
        return Value(
            self.let(number, lambda own: case([(f"abs({own.text}) < Infinity", own.text)])), Kinds.FINITE
        )

    def year(self, value: Value) -> Value:
        """A whole number that can be a year."""
        if not value.may_be(Kinds.NUMBER | Kinds.NUMBER_TEXT):
            return Value(NULL, Kinds.NONE, is_simple=True)
        test = "({0} IS :: INTEGER) AND abs({0}) <= " + str(_LATEST_YEAR)
        return Value(
            self.let(self.number(value), lambda own: case([(test.format(own.text), own.text)])), Kinds.FINITE
        )

    def date(self, value: Value) -> Value:
        """A day or a timestamp. A month is its first day."""
        if not value.may_be(Kinds.DATE_TEXT):
            return self.only(value, Kinds.DATE)

        def read(own: Value) -> str:
            spelt = f"datetime(replace(split({own.text}, '^^')[0], ' ', 'T'))"
            return case([(self.is_a(own, Kinds.DATE), own.text), (self.is_a(own, Kinds.DATE_TEXT), spelt)])

        return Value(self.let(value, read), Kinds.DATE)

    def instant(self, value: Value) -> Value:
        """A timestamp in UTC, which compares with any other. A day is its midnight."""
        if not value.may_be(Kinds.DATE | Kinds.DATE_TEXT):
            return self.date(value)

        def read(own: Value) -> str:
            return case(
                [
                    (f"{own.text} IS NULL", NULL),
                    (f"{own.text} IS :: DATE", f"datetime({{date: {own.text}, timezone: 'Z'}})"),
                    (TRUE, f"datetime({{datetime: {own.text}, timezone: 'Z'}})"),
                ]
            )

        return Value(self.let(self.date(value), read), Kinds.DATE)

    def key(self, value: Value) -> Value:
        """As a group's key, "17" joins 17, but a code such as "007" stays text, and NaN is null."""
        if not value.may_be(Kinds.NUMBER_TEXT | Kinds.NOT_FINITE):
            return value

        def read(own: Value) -> str:
            is_number = both(
                self.is_a(own, Kinds.NUMBER_TEXT), f"NOT {own.text} =~ {self.constant(CODE_TEXT)}"
            )
            spelt = self.number(Value(own.text, Kinds.NUMBER_TEXT, is_simple=True)).text
            return case([(is_number, spelt), (f"{own.text} = {own.text}", own.text)])

        return Value(self.let(value, read), value.kinds | Kinds.NUMBER)

    def kinds(self, value: Value) -> str:
        """The kind of a simple value, as the number of a `Kinds`."""
        tests = [
            (self.is_a(value, kinds), kinds) for kinds in (Kinds.DATE, Kinds.NUMBER_TEXT, Kinds.DATE_TEXT)
        ]
        if value.may_be(Kinds.NUMBER):
            is_number = self.is_a(value, Kinds.NUMBER)
            tests += [
                (f"{self.finite(self.only(value, Kinds.NUMBER)).text} IS NOT NULL", Kinds.FINITE),
                (is_number, Kinds.NOT_FINITE),
            ]
        tests = [
            (f"{value.text} IS NULL", Kinds.NONE),
            *tests,
            (self.is_a(value, Kinds.TEXT), Kinds.OTHER_TEXT),
            (TRUE, Kinds.OTHER),
        ]
        is_no_year = self.let(
            self.finite(value),
            lambda own: (
                f"NOT ({own.text} IS :: INTEGER AND (-10000 < {own.text} < 0 OR 999 < {own.text} < 3000))"
            ),
        )
        own_kind = case((test, str(kinds.value)) for test, kinds in tests)
        return f"{own_kind} + {case([(is_no_year, str(Kinds.NO_YEAR.value)), (TRUE, '0')])}"

    def quantity(self, text: str) -> str:
        """For any statement: a number as text is the number, other text is null, and a list is its mean."""
        own, item, total = self.variable(Kinds.ANY), self.variable(Kinds.ANY), self._name("total")
        read = f"[{item.text} IN {own.text} | {self.finite(item).text}]"
        numbers = f"[{item.text} IN {read} WHERE {item.text} IS NOT NULL]"
        mean = self.let(
            Value(numbers, Kinds.LIST),
            lambda all_: case(
                [
                    (
                        f"{all_.text} <> []",
                        f"reduce({total} = 0.0, {item.text} IN {all_.text} | {total} + {item.text})"
                        f" / size({all_.text})",
                    )
                ]
            ),
        )
        branches = [
            (f"{own.text} IS :: STRING | BOOLEAN", self.number(own).text),
            (f"{own.text} IS :: LIST<ANY>", mean),
        ]
        return self.untyped(text, own.text, case([*branches, (TRUE, own.text)]))

    @staticmethod
    def untyped(text: str, variable: str, body: str) -> str:
        """`body`, with a variable for an expression whose type Neo4j is not to check beforehand."""
        return f"[{variable} IN [{text}, 0, ''][..1] | {body}][0]"


def each_value(stored: str) -> str:
    """What to unwind for a row for each of an attribute's values, and one null if it has none."""
    return f"CASE WHEN {stored} IS NULL OR {stored} = [] THEN [null] ELSE {stored} END"


def case(branches: Iterable[tuple[str, str]]) -> str:
    """CASE for pairs of a test and a result, without the branches that can never be taken."""
    whens = ""
    for test, result in branches:
        if test == TRUE:
            return f"CASE{whens} ELSE {result} END" if whens else result
        whens += f" WHEN {test} THEN {result}" if test != FALSE else ""
    return f"CASE{whens} END" if whens else NULL


def both(*tests: str) -> str:
    open_ = [test for test in tests if test != TRUE]
    return FALSE if FALSE in tests else f"({' AND '.join(open_)})" if open_ else TRUE


def either(*tests: str) -> str:
    open_ = [test for test in tests if test != FALSE]
    return TRUE if TRUE in tests else f"({' OR '.join(open_)})" if open_ else FALSE


def _parsed(digits: Value) -> str:
    whole = f"coalesce(toIntegerOrNull({digits.text}), toFloat({digits.text}))"
    return case([(f"{digits.text} =~ '[+-]?[0-9]+'", whole), (TRUE, f"toFloat({digits.text})")])

"""How one value is read as a number, a date or a group's key. Each reading is null where it cannot be."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from kgneo.values.kinds import CODE_TEXT, DATE_TEXT, NUMBER_TEXT, TYPE_NAMES, Kinds, mixes_dates, united

TRUE, FALSE, NULL = "true", "false", "null"

_LATEST_YEAR = 9999


@dataclass(frozen=True)
class Value:
    """An expression in Cypher, and what it may give."""

    text: str
    kinds: Kinds
    is_simple: bool = False
    """Whether it is cheap to evaluate several times, as a variable or a constant is."""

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
        names = (name for own, names in TYPE_NAMES.items() if own & kinds for name in names)
        return f"({value.text} IS :: {' | '.join(names)})"

    def is_among(self, stored: Value, kinds: Kinds) -> str:
        """Whether a stored value, which may be of any kind, is null or of one of these."""
        if kinds == Kinds.ANY:
            return TRUE
        if Kinds.LIST not in kinds:
            return self.let(stored, lambda own: self._is_among(own.text, kinds))
        item = self._name("v")
        return f"coalesce(all({item} IN [] + {stored.text} WHERE {self._is_among(item, kinds)}), true)"

    def _is_among(self, text: str, kinds: Kinds) -> str:
        value = Value(text, Kinds.ANY, is_simple=True)
        whole = united(own for own in TYPE_NAMES if own in kinds)
        tests = [self.is_a(value, whole) if whole else f"{text} IS NULL"]
        if kinds & Kinds.NUMBER == Kinds.FINITE:
            tests.append(f"-Infinity < {text} < Infinity")
        spelling = {own: self.is_a(value, own) for own in (Kinds.NUMBER_TEXT, Kinds.DATE_TEXT)}
        if Kinds.OTHER_TEXT not in kinds:
            tests += (test for own, test in spelling.items() if own in kinds)
        elif Kinds.TEXT not in kinds:
            tests.append(f"NOT {either(*(test for own, test in spelling.items() if own not in kinds))}")
        if Kinds.OTHER in kinds:
            tests.append(f"({text} IS :: BOOLEAN)")
        return f"coalesce({' OR '.join(tests)}, false)"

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

    def sort_key(self, value: Value) -> Value:
        """For ORDER BY, "9" comes before "10", but a code such as "007" stays text."""
        key = self._key(value, lambda own: f"NOT {own.text} =~ {self.constant(CODE_TEXT)}")
        return self.in_time_order(key)

    def in_time_order(self, value: Value) -> Value:
        """Days and timestamps as instants, since Cypher would order each type apart. Others stay."""
        if not mixes_dates(value.kinds):
            return value
        text = self.let(
            value, lambda own: f"coalesce({self.instant(self.only(own, Kinds.DATE)).text}, {own.text})"
        )
        return Value(text, value.kinds)

    def group_key(self, value: Value, *, stays_text: bool) -> Value:
        """As a group's key, "17" joins 17 unless its column stays text. "1.10" never joins 1.1."""
        return self._key(value, (lambda _: FALSE) if stays_text else self.reads_back)

    def reads_back(self, text: Value) -> str:
        """Whether the number that a simple text spells is printed as that very text."""
        number = self.number(Value(text.text, Kinds.NUMBER_TEXT, is_simple=True))
        return f"(toString({number.text}) = {text.text} AND NOT {text.text} ENDS WITH '.0')"

    def _key(self, value: Value, is_read: Callable[[Value], str]) -> Value:
        """NaN is null, because it equals nothing."""

        def read(own: Value) -> str:
            number = self.number(Value(own.text, Kinds.NUMBER_TEXT, is_simple=True)).text
            is_number = FALSE if test == FALSE else case([(self.is_a(own, Kinds.NUMBER_TEXT), is_read(own))])
            return case([(is_number, number), (f"{own.text} = {own.text}", own.text)])

        test = is_read(value) if value.may_be(Kinds.NUMBER_TEXT) else FALSE
        if test == FALSE and not value.may_be(Kinds.NOT_FINITE):
            return value
        return Value(self.let(value, read), value.kinds | Kinds.NUMBER)

    def kinds(self, value: Value) -> str:
        """The kind of a simple value, as the number of a `Kinds`."""
        in_turn = (Kinds.NUMBER_TEXT, Kinds.DATE_TEXT, *TYPE_NAMES)
        rest = {Kinds.NUMBER: Kinds.NOT_FINITE, Kinds.TEXT: Kinds.OTHER_TEXT}
        tests = [
            (f"{value.text} IS NULL", Kinds.NONE),
            (f"-Infinity < {value.text} < Infinity" if value.may_be(Kinds.NUMBER) else FALSE, Kinds.FINITE),
            *((self.is_a(value, kinds), rest.get(kinds, kinds)) for kinds in in_turn),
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

    def each_value(self, stored: Value) -> str:
        """What to unwind for a row for each of an attribute's values, and one null if it has none."""
        return self.let(
            stored,
            lambda own: f"CASE WHEN {own.text} IS NULL OR {own.text} = [] THEN [null] ELSE {own.text} END",
        )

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

"""One expression of a plain question, spelt for the part that it plays there."""

from collections.abc import Callable, Mapping
from enum import Enum, IntFlag
from typing import Any, NamedTuple

from kgneo.language.expressions import Attribute, Call, Expression
from kgneo.store.statements import Cypher, NewNames, literal, plain_name
from kgneo.values.attributes import Attributes
from kgneo.values.kinds import TEXT_ATTRIBUTES, Kinds, mixes_dates, ranked_kinds, summed_kinds
from kgneo.values.readings import FALSE, NULL, TRUE, Readings, Value, both, case, either
from kgneo.values.rules import CypherRules, Rules


class Role(Enum):
    CONDITION = "a part of WHERE"
    GROUP_KEY = "a column beside the aggregates"
    SORT_KEY = "what a listing is ordered by"
    LISTED = "a column of a listing"
    COUNTED = "the argument of count"
    SUMMED = "the argument of sum or avg"
    LEAST = "the argument of min"
    GREATEST = "the argument of max"


class Term(NamedTuple):
    role: Role
    expression: Expression

    @property
    def is_ranked(self) -> bool:
        return self.role in (Role.LEAST, Role.GREATEST)

    @property
    def is_a_name(self) -> bool:
        return isinstance(self.expression, Attribute) and self.expression.key in TEXT_ATTRIBUTES


class Untidy(IntFlag):
    """What the lenient rules met in one value. A survey adds these to the number of its `Kinds`."""

    SKIPPED = 1 << 20
    """An operation could not read it."""
    DIFFERS = 1 << 21
    """Cypher reads it otherwise."""
    LISTED = 1 << 22
    READS_BACK = 1 << 23
    """It is a number as text that is printed as the same text again."""
    PASSES = 1 << 24
    """It makes a condition true. No flag is higher."""


class Spelt(NamedTuple):
    """A term's value in each row that `unwinding` gives: one for each combination of the listed values."""

    unwinding: str
    value: Value
    untidy: Mapping[Untidy, str]
    """Tests for what the rules met."""


class Constants:
    """Spells each constant as a parameter."""

    def __init__(self, prefix: str) -> None:
        self.parameters: dict[str, Any] = {}
        self._prefix, self._names = prefix, dict[str, str]()

    def __call__(self, value: object) -> str:
        name = self._names.setdefault(repr(value), f"{self._prefix}constant{len(self._names)}")
        self.parameters[name] = value
        return f"${name}"


class Terms:
    """Spells terms for attributes of known `kinds`. A rule is left out where no value can need it.

    `stored` spells an attribute as a term reads it. `met` has the kinds of some terms' values among all
    answers, on which it depends what an aggregate compares and whether keys stay text.
    """

    def __init__(
        self,
        readings: Readings,
        stored: Callable[[Attribute, Role], Value],
        kinds: Mapping[Attribute, Kinds],
        met: Mapping[Term, Kinds],
    ) -> None:
        self.read, self._stored, self._kinds, self._met = readings, stored, kinds, met

    def attributes(self, role: Role) -> Attributes:
        """Terms that share these take the same value of a list in each row."""

        def stored(attribute: Attribute) -> Value:
            value = self._stored(attribute, role)
            return Value(value.text, self._kinds[attribute], value.is_simple)

        return Attributes(self.read, stored)

    def spelt(self, term: Term, attributes: Attributes | None = None) -> Spelt:
        attributes = attributes or self.attributes(term.role)
        rules = Rules(self.read, attributes)
        raw = rules.value(term.expression)
        value = self._in_role(term, rules, raw)
        untidy = self._untidy(term, rules, attributes, raw)
        if value.text != raw.text and term.role is not Role.CONDITION:
            is_paired = term.is_ranked and self.taken(term, raw) == Kinds.DATE
            ours = f"({value.text})[2]" if is_paired else value.text
            untidy[Untidy.DIFFERS] = either(untidy[Untidy.DIFFERS], self._differ(ours, raw))
        return Spelt(attributes.unwinding, value, untidy)

    def taken(self, term: Term, raw: Value | None = None) -> Kinds:
        """Which kinds of value an aggregate takes."""
        raw = raw or Rules(self.read, self.attributes(term.role)).value(term.expression)
        kinds = self._met.get(term, raw.kinds)
        return ranked_kinds(kinds) if term.is_ranked else summed_kinds(kinds)

    def holds(self, condition: Expression) -> str:
        """Whether one combination of values makes the whole condition true."""
        unwinding, value, _ = self.spelt(Term(Role.CONDITION, condition))
        return _in_some_row(unwinding, value.text)

    def measured(self, term: Term) -> str:
        """What one answer gives to an aggregate: of several values, their mean or their extreme."""
        unwinding, value, _ = self.spelt(term)
        if not unwinding:
            return value.text
        one = self.read.variable(value.kinds).text
        mean = f"CASE count({one}) WHEN 1 THEN max({one}) ELSE avg({one}) END"
        result = {Role.SUMMED: mean, Role.LEAST: f"min({one})"}.get(term.role, f"max({one})")
        return f"COLLECT {{ {unwinding}WITH {value.text} AS {one} RETURN {result} }}[0]"

    def listed(self, term: Term) -> str:
        """A listed attribute is as it is stored. Anything else is a list if it has several values."""
        attributes = self.attributes(term.role)
        if isinstance(term.expression, Attribute) and term.role is Role.LISTED:
            return attributes.stored(term.expression).text
        unwinding, value, _ = self.spelt(term, attributes)
        if unwinding:
            values = Value(f"COLLECT {{ {unwinding}RETURN {value.text} }}", value.kinds)
            text = self.read.let(
                values, lambda all_: f"CASE size({all_.text}) WHEN 1 THEN {all_.text}[0] ELSE {all_.text} END"
            )
            value = Value(text, value.kinds)
        return Rules(self.read, attributes).whole(term.expression, value).text

    def check(self, term: Term) -> str:
        """A test that the term reads a row as it would if it were spelt for any value, and warns of nothing.

        It stands where `kinds` are only expected. Those that would change nothing pass it too.
        """
        if not needs_reading(term):
            return TRUE
        if not self._is_decided(term):
            return FALSE
        tests = []
        for attribute, kinds in self._harmless_kinds(term).items():
            tests.append(self.read.is_among(self._stored(attribute, term.role), kinds))
        unwinding, _, untidy = self.spelt(term)
        is_untidy = either(*untidy.values())
        is_tidy = TRUE if is_untidy == FALSE else f"NOT coalesce({_in_some_row(unwinding, is_untidy)}, false)"
        return both(*tests, is_tidy)

    def codes(self, term: Term) -> str:
        """For a survey: a list with a number for each of the term's values, of `Kinds` and `Untidy`."""
        attributes = self.attributes(term.role)
        rules = Rules(self.read, attributes, names=True)
        raw = rules.value(term.expression)
        tests = self._untidy(term, rules, attributes, raw)
        if term.role is Role.CONDITION:
            tests[Untidy.PASSES] = f"{raw.text} = true"
        parts = [case([(test, str(flag.value)), (TRUE, "0")]) for flag, test in tests.items()]
        if term.role is not Role.CONDITION:
            parts.append(self.read.let(raw, self.read.kinds))
        if term.role is Role.GROUP_KEY:
            parts.append(self.read.let(raw, self._reads_back))
        code = " + ".join(parts)
        return f"COLLECT {{ {attributes.unwinding}RETURN {code} }}" if attributes.unwinding else f"[{code}]"

    def _reads_back(self, value: Value) -> str:
        test = case([(self.read.is_a(value, Kinds.NUMBER_TEXT), self.read.reads_back(value))])
        return case([(test, str(Untidy.READS_BACK.value)), (TRUE, "0")])

    def _in_role(self, term: Term, rules: Rules, value: Value) -> Value:
        if term.role is Role.CONDITION:
            is_a_test = isinstance(term.expression, Call) and term.expression.function != "coalesce"
            return value if is_a_test else Value(f"({value.text} = true)", Kinds.OTHER)
        if term.role is Role.SORT_KEY and not term.is_a_name:
            return self.read.sort_key(value)
        if term.role is Role.GROUP_KEY and not term.is_a_name:
            stays_text = Kinds.NUMBER_TEXT not in self._met.get(term, Kinds.NUMBER_TEXT)
            return self.read.group_key(value, stays_text=stays_text)
        if term.role is Role.SUMMED and self.taken(term, value) == Kinds.DURATION:
            return self.read.only(value, Kinds.DURATION)
        if term.role is Role.SUMMED:
            return self.read.finite(value)
        return rules.ranked(value, self.taken(term, value)) if term.is_ranked else value

    def _untidy(self, term: Term, rules: Rules, attributes: Attributes, ours: Value) -> dict[Untidy, str]:
        """What the rules meet before the term's role comes into it."""
        if term.role is Role.COUNTED:
            return dict.fromkeys((Untidy.SKIPPED, Untidy.DIFFERS, Untidy.LISTED), FALSE)
        differs = FALSE
        if len({self._outline(term, kind) for kind in (Rules, CypherRules)}) > 1:
            theirs = CypherRules(self.read, attributes).value(term.expression)
            if term.role is Role.CONDITION:
                ours, theirs = (Value(f"coalesce({v.text} = true, false)", v.kinds) for v in (ours, theirs))
            differs = self._differ(ours.text, theirs)
        listed = either(*dict.fromkeys(attributes.lists))
        if term.role is Role.LISTED and (joined := attributes.joined(term.expression)):
            listed = both(listed, f"NOT {joined.are_lists}")
        skipped = either(*dict.fromkeys(rules.skips))
        return {Untidy.SKIPPED: skipped, Untidy.DIFFERS: differs, Untidy.LISTED: listed}

    def _differ(self, ours: str, theirs: Value) -> str:
        return self.read.let(
            theirs, lambda own: f"coalesce({ours} <> {own.text}, ({ours} IS NULL) <> ({own.text} IS NULL))"
        )

    def _is_decided(self, term: Term) -> bool:
        """Whether the expected kinds settle what would otherwise depend on all the answers."""
        kinds = Rules(self.read, self.attributes(term.role)).value(term.expression).kinds
        if term.role is Role.GROUP_KEY:
            return term.is_a_name or not (Kinds.NUMBER_TEXT in kinds or mixes_dates(kinds))
        return not term.is_ranked or len(kinds) <= 1 or kinds == Kinds.NUMBER

    def _harmless_kinds(self, term: Term) -> dict[Attribute, Kinds]:
        """The expected kinds, and all others for which the term would be spelt just the same."""
        kinds = {attribute: self._kinds[attribute] for attribute in term.expression.attributes}
        expected = self._fresh(kinds).spelt(term)
        for attribute in kinds:
            for kind in Kinds.ANY & ~kinds[attribute]:
                wider = self._fresh(kinds | {attribute: kinds[attribute] | kind})
                found = wider.spelt(term)
                is_alike = (found.unwinding, found.untidy) == (expected.unwinding, expected.untidy)
                if is_alike and found.value.text == expected.value.text and wider._is_decided(term):
                    kinds[attribute] |= kind
        return kinds

    def _outline(self, term: Term, rules: type[Rules]) -> str:
        fresh = self._fresh(self._kinds)
        attributes = fresh.attributes(term.role)
        return rules(fresh.read, attributes).value(term.expression).text + attributes.unwinding

    def _fresh(self, kinds: Mapping[Attribute, Kinds]) -> "Terms":
        """Terms whose texts can be compared, because their names start anew."""

        def stored(attribute: Attribute, _: Role) -> Value:
            return Value(f"{plain_name(attribute.variable)}.{plain_name(attribute.key)}", Kinds.ANY, True)

        return Terms(Readings(literal, NewNames("")), stored, kinds, self._met)


def _in_some_row(unwinding: str, test: str) -> str:
    return f"EXISTS {{ {unwinding}WITH * WHERE {test} RETURN 1 AS one }}" if unwinding else test


def needs_reading(term: Term) -> bool:
    """A whole node, a constant and a listed attribute are as they are, whatever the graph holds."""
    is_stored = term.role is Role.LISTED and isinstance(term.expression, Attribute)
    return bool(term.expression.attributes) and not is_stored


def calculation(constants: list[Call]) -> tuple[Cypher, dict[str, Any]]:
    """The statement for some expressions that read no node, and its parameters. It returns one list."""
    readings = Readings(spelt := Constants(""), NewNames(""))
    attributes = Attributes(readings, lambda _: Value(NULL, Kinds.NONE))
    values = ", ".join(Rules(readings, attributes).value(call).text for call in constants)
    return Cypher(f"{attributes.unwinding}RETURN [{values}]"), spelt.parameters

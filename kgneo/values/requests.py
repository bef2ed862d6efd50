"""What a search needs to know of some nodes' values, as one statement that Neo4j evaluates on their ids."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, IntFlag
from typing import Any

from kgneo.language.expressions import Attribute, Call, Expression
from kgneo.store.same_as import SameAs
from kgneo.store.statements import Cypher, NewNames, Type, all_of, quote, statement
from kgneo.values.kinds import TEXT_ATTRIBUTES, Kinds
from kgneo.values.readings import Readings, Value, case, each_value, either
from kgneo.values.rules import CypherRules, Rules


class Role(Enum):
    """What an expression is evaluated for."""

    CONDITION = "whether it is true"
    KEY = "a group's key"
    VALUE = "its value"
    STORED = "an attribute as it is stored, with a list inside a list of one item"
    NUMBER = "a finite number"
    KIND = "its kind"
    RANK = "what MIN and MAX compare"


class Untidy(IntFlag):
    """What the lenient rules met in one row."""

    SKIPPED = 1
    """A value that they could not read."""
    DIFFERS = 2
    """A value that Cypher reads otherwise."""
    LISTED = 4


@dataclass(frozen=True)
class Request:
    role: Role
    expressions: tuple[Expression, ...]
    kinds: Kinds = Kinds.NONE
    """For a rank: the kinds that the expression has among all answers."""

    @property
    def variables(self) -> frozenset[str]:
        return frozenset().union(*(expression.variables for expression in self.expressions))

    def spelt(self, rules: Rules, expression: Expression) -> Value:
        if self.role is Role.KEY:
            return rules.key(expression)
        if self.role is Role.RANK:
            return rules.ranked(expression, self.kinds)
        value = rules.value(expression)
        if self.role is Role.CONDITION:
            return Value(f"coalesce({value.text} = true, false)", Kinds.OTHER)
        if self.role is Role.KIND:
            return Value(rules.read.let(value, rules.read.kinds), Kinds.FINITE)
        return rules.read.finite(value) if self.role is Role.NUMBER else value

    def reads_every_name(self, attribute: Attribute) -> bool:
        """An entity of several nodes shows the name and uri of one, but passes a test by those of any."""
        return self.role is Role.CONDITION or attribute.key not in TEXT_ATTRIBUTES


def evaluation(
    request: Request,
    variables: Sequence[str],
    anchors: Mapping[str, int],
    same_as: Collection[str],
    kinds: Mapping[Attribute, Kinds],
) -> tuple[Cypher, dict[str, Any]]:
    """The statement and its parameters, but for $rows. `kinds` are those that the attributes have there.

    A row is an id of the one variable, or else its own number and then an id for each variable.
    The statement returns the rows, their flags, and a column for each expression with [] for null.
    """
    names, constant = NewNames(""), _Constants()
    ids = {v: "row" if len(variables) == 1 else f"row[{n}]" for n, v in enumerate(variables, 1)}
    ids |= {variable: constant(anchors[variable]) for variable in sorted(request.variables - ids.keys())}
    nodes = {variable: names("node") for variable in ids}
    readings, held = Readings(constant, names), _Held(names, kinds)
    results = {names("value"): expression for expression in request.expressions}
    spelt, flags = _results(request, results, readings, held)

    def stored(attribute: Attribute) -> str:
        twins = SameAs(same_as if request.reads_every_name(attribute) else (), names)
        return twins.value(nodes[attribute.variable], attribute.key)

    text = statement(
        "graph/evaluate",
        nodes=Cypher(" ".join(f"MATCH ({nodes[v]}) WHERE id({nodes[v]}) = {id_}" for v, id_ in ids.items())),
        **held.slots(stored, readings),
        results=Cypher(", ".join(spelt)),
        row=Cypher("row" if len(variables) == 1 else "row[0]"),
        flags=Cypher(flags),
        columns=Cypher(", ".join(f"collect(coalesce({name}, []))" for name in results)),
    )
    return text, constant.parameters


def outside(keys: Sequence[Expression], types: Collection[Type]) -> tuple[Cypher, dict[str, Any]]:
    """The statement for the nodes of some types whose keys are not among $known, which has [] for null."""
    names, constants = NewNames(""), _Constants()
    rules = Rules(Readings(constants, names), held := _Held(names))
    spelt = Cypher(", ".join(f"coalesce({rules.key(key).text}, [])" for key in keys))
    slots = held.slots(lambda attribute: f"node.{quote(attribute.key)}", rules.read)
    return statement("graph/outside", labels=all_of(types), keys=spelt, **slots), constants.parameters


def calculation(constant: Call) -> tuple[Cypher, dict[str, Any]]:
    """The statement for an expression that reads no node, and its parameters."""
    names, constants = NewNames(""), _Constants()
    value = Rules(Readings(constants, names), _Held(names)).value(constant)
    return Cypher(f"RETURN {value.text}"), constants.parameters


class _Constants:
    """Spells each constant as a parameter."""

    def __init__(self) -> None:
        self.parameters: dict[str, Any] = {}
        self._names: dict[str, str] = {}

    def __call__(self, value: object) -> str:
        name = self._names.setdefault(repr(value), f"constant{len(self._names)}")
        self.parameters[name] = value
        return f"${name}"


class _Held:
    """Each attribute is read once, into a variable. One whose kinds are not given may have any."""

    def __init__(self, names: NewNames, kinds: Mapping[Attribute, Kinds] | None = None) -> None:
        self.wholes: dict[Attribute, str] = {}
        self.singles: dict[Attribute, str] = {}
        self._numbers: dict[Value, str] = {}
        self._names, self._kinds = names, kinds or {}

    def one_value(self, attribute: Attribute) -> Value:
        value = self.stored(attribute)
        if value.may_be(Kinds.LIST):
            value = replace(value, text=self.singles.setdefault(attribute, self._names("one")))
        if value.may_be(Kinds.NUMBER_TEXT):
            return replace(value, as_number=self._numbers.setdefault(value, self._names("number")))
        return value

    def stored(self, attribute: Attribute) -> Value:
        name = self.wholes.setdefault(attribute, self._names("stored"))
        return Value(name, self._kinds.get(attribute, Kinds.ANY), is_simple=True)

    def slots(self, stored: Callable[[Attribute], str], readings: Readings) -> dict[str, Cypher]:
        """The items that read the attributes, and the clauses that give a row for each of their values."""
        items = (f", {stored(attribute)} AS {name}" for attribute, name in self.wholes.items())
        clauses = (f"UNWIND {each_value(self.wholes[at])} AS {name}" for at, name in self.singles.items())
        numbers = (
            f"WITH *, {readings.number(value).text} AS {name}" for value, name in self._numbers.items()
        )
        return {"attributes": Cypher("".join(items)), "values": Cypher(" ".join([*clauses, *numbers]))}


def _results(
    request: Request, results: Mapping[str, Expression], readings: Readings, held: _Held
) -> tuple[list[str], str]:
    """Each result with its name, and the row's flags."""
    if request.role is Role.STORED:
        ((name, attribute),) = results.items()
        stored = held.stored(attribute.attributes[0]).text
        return [
            f"CASE WHEN {stored} IS :: LIST<ANY> NOT NULL THEN [{stored}] ELSE {stored} END AS {name}"
        ], "0"
    rules, own = Rules(readings, held), CypherRules(readings, held)
    spelt = [f"{request.spelt(rules, expression).text} AS {name}" for name, expression in results.items()]
    skips, differences = [*rules.skips], []
    for name, expression in results.items() if request.role is not Role.KIND else ():
        if request.role in (Role.NUMBER, Role.RANK):
            skips.append(f"({name} IS NULL AND {rules.value(expression).text} IS NOT NULL)")
            ours = f"last([null] + {name})" if request.role is Role.RANK else name
            differences.append(_differ(ours, own.value(expression), readings))
        elif not _spelt_alike(request, expression, readings, held):
            differences.append(_differ(name, request.spelt(own, expression), readings))
    lists = (f"({held.stored(attribute).text} IS :: LIST<ANY> NOT NULL)" for attribute in held.singles)
    tests = {
        Untidy.SKIPPED: either(*dict.fromkeys(skips)),
        Untidy.DIFFERS: either(*differences),
        Untidy.LISTED: either(*lists),
    }
    return spelt, " + ".join(case([(test, str(flag.value)), ("true", "0")]) for flag, test in tests.items())


def _spelt_alike(request: Request, expression: Expression, readings: Readings, held: _Held) -> bool:
    """Whether the lenient rules come down to Cypher's own, as they do for tidy values."""
    both = (kind(Readings(readings.constant, NewNames("")), held) for kind in (Rules, CypherRules))
    return len({request.spelt(rules, expression).text for rules in both}) == 1


def _differ(ours: str, theirs: Value, readings: Readings) -> str:
    return readings.let(
        theirs, lambda own: f"coalesce({ours} <> {own.text}, ({ours} IS NULL) <> ({own.text} IS NULL))"
    )

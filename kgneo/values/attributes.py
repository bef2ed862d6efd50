"""The attributes that an expression reads, one value at a time where they hold lists."""

from collections.abc import Callable
from typing import NamedTuple

from kgneo.language.expressions import Attribute, Call, Expression
from kgneo.values.kinds import Kinds, united
from kgneo.values.readings import TRUE, Readings, Value, both, case


class Joined(NamedTuple):
    are_lists: str
    lists: Value
    operands: list[Value]


class Attributes:
    """The attributes that some expressions read. `stored` spells one as it is stored, which may be a list."""

    def __init__(self, readings: Readings, stored: Callable[[Attribute], Value]) -> None:
        self.stored, self._read = stored, readings
        self.lists: list[str] = []
        """Tests that an attribute which is read one value at a time is a list."""
        self.unwinding = ""
        """The clauses that give a row for each combination of the values."""
        self._unwound: dict[object, Value] = {}

    def named(self, value: Value) -> Value:
        """A value that is read several times, as a variable. Neo4j is slow to plan long expressions."""
        if value.is_simple:
            return value
        own = self._read.variable(value.kinds)
        self.unwinding += f"WITH *, {value.text} AS {own.text} "
        return own

    def one_value(self, attribute: Attribute) -> Value:
        stored = self.stored(attribute)
        if not stored.may_be(Kinds.LIST):
            return stored
        return self._item(attribute, self._read.each_value(stored), stored, stored.kinds)

    def joined(self, expression: Expression) -> Joined | None:
        """For a sum of attributes that may all be lists, which `+` then joins."""
        operands = _added(expression)
        stored = [self.stored(operand) for operand in operands if isinstance(operand, Attribute)]
        if len(operands) < 2 or sum(value.may_be(Kinds.LIST) for value in stored) < len(operands):
            return None
        lists = Value(f"({' + '.join(value.text for value in stored)})", united(v.kinds for v in stored))
        return Joined(both(*map(_is_list, stored)), lists, stored)

    def operands(self, expression: Expression, joined: Joined) -> list[Value]:
        """One value of each operand. Where the lists are joined, the first is an item, and the rest null."""
        values = []
        for place, stored in enumerate(joined.operands):
            instead = "[null]" if place else self._read.each_value(joined.lists)
            items = case([(joined.are_lists, instead), (TRUE, self._read.each_value(stored))])
            values.append(self._item((expression, place), items, stored, joined.lists.kinds))
        return values

    def _item(self, key: object, items: str, stored: Value, kinds: Kinds) -> Value:
        if key not in self._unwound:
            self._unwound[key] = self._read.variable(kinds)
            self.unwinding += f"UNWIND {items} AS {self._unwound[key].text} "
            self.lists.append(_is_list(stored))
        return self._unwound[key]


def _added(expression: Expression) -> list[Expression]:
    """The operands of a + b + c, or else the expression itself."""
    if isinstance(expression, Call) and expression.function == "+":
        return [*_added(expression.arguments[0]), expression.arguments[1]]
    return [expression]


def _is_list(stored: Value) -> str:
    return f"({stored.text} IS :: LIST<ANY> NOT NULL)"

"""A record of where a search met untidy values or repeated matches, for the warnings of its result."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from kgneo.arrays import Ints, Mask, distinct, ints, joined
from kgneo.language.expressions import Expression
from kgneo.values.requests import Untidy


@dataclass
class UntidyValues:
    skipped: dict[str, Ints] = field(default_factory=dict)
    """By the attributes of a filter: the nodes on which it could not read one."""
    differing: set[str] = field(default_factory=set)
    """The attributes that Cypher's rules would have read otherwise."""
    has_repeats: bool = False
    """Whether Cypher would have several rows for some answer."""

    def note_repeats(self, repeated: Mask) -> None:
        self.has_repeats |= bool(repeated.any())

    def note_differences(self, expressions: Iterable[Expression], flags: Ints) -> None:
        if (flags & (Untidy.DIFFERS | Untidy.LISTED).value).any():
            self.differing.add(attribute_names(expressions))

    def note_skipped(self, condition: Expression, nodes: Ints) -> None:
        if len(nodes):
            name = attribute_names([condition])
            self.skipped[name] = distinct(joined([self.skipped.get(name, ints()), nodes]))


def attribute_names(expressions: Iterable[Expression]) -> str:
    attributes = dict.fromkeys(attribute for expression in expressions for attribute in expression.attributes)
    return " and ".join(f"{attribute.variable}.{attribute.key}" for attribute in attributes)

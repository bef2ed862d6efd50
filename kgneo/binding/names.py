"""Resolves a statement's names and property maps, and collects the slips that it forgives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from kgneo.binding.bound import Found, Known
from kgneo.binding.meanings import type_meant
from kgneo.binding.question import attribute_warning, case_warning
from kgneo.errors import QuestionError
from kgneo.language.expressions import Attribute, Expression, Literal, Parameter
from kgneo.language.syntax import NodePattern
from kgneo.language.tokens import Place, Token
from kgneo.options import Options
from kgneo.profile.glossary import Glossary
from kgneo.store.anchors import MOST_FOUND, Lookup
from kgneo.store.catalogue import Kind
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type

_OWN_PREFIXES = ("Kgneo", "KGNEO_", "kgneo_")
_ALL = 2**62


@dataclass
class Names:
    snapshot: Snapshot
    parameters: Mapping[str, Any]
    options: Options
    forgiving: bool
    warnings: list[str] = field(default_factory=list)

    def slip(self, error: QuestionError) -> None:
        """Neo4j would take this without a word. Under `strict` so does kgneo, but it warns."""
        if not self.options.strict:
            raise error
        self.warnings.append(str(error))

    def resolved(self, kind: Kind, name: str, place: Place) -> str | None:
        """The graph's name for it. None where it has none, or where it is one of kgneo's own."""
        glossary = Glossary(self.snapshot.stored)
        if name.startswith(_OWN_PREFIXES) or name in self.snapshot.catalogue.hidden_labels:
            return None
        try:
            own = glossary.resolve(kind, name, place)
            is_meant = self.options.match != "literal" and own.casefold() != name.casefold()
            if own != name and not (self.forgiving or is_meant):
                raise glossary.unknown(kind, name, place)
        except QuestionError as error:
            self.slip(error)
            return None
        self.warnings += case_warning(name, own) if kind == "attribute" else ()
        return own

    def type_of(self, name: Token) -> tuple[str, Type]:
        """A type's own name, and the labels that stand for it."""
        own = self.resolved("type", name.text, name.place)
        return (
            (name.text, name.text)
            if own is None
            else (own, type_meant(own, self.snapshot, self.options.matching))
        )

    def attribute(self, attribute: Attribute, owner: Known) -> str:
        """The graph's key for an attribute of a node or a relationship."""
        own = self.resolved("attribute", attribute.key, attribute.place)
        if own and owner.kind == "node":
            try:
                self.warnings += attribute_warning(
                    replace(attribute, key=own), owner.node.types, owner.types, self.snapshot
                )
            except QuestionError as error:
                self.slip(error)
        return own or attribute.key

    def possible_attribute(self, key: str) -> str:
        """The same where the owner may be a map or a date, which have keys of their own."""
        if not self.forgiving and self.options.match == "literal":
            return key
        try:
            own = Glossary(self.snapshot.stored).resolve("attribute", key)
        except QuestionError:
            return key
        return own if self.forgiving or own.casefold() != key.casefold() else key

    def constants(self, pattern: NodePattern) -> dict[str, Any] | None:
        """A property map's values, if it has any and all are single constants."""
        values = {key.text: self._constant(value) for key, value in pattern.properties}
        is_single = all(isinstance(value, str | int | float) for value in values.values())
        return values if values and is_single else None

    def found(self, pattern: NodePattern, types: Mapping[str, Type], properties: Mapping[str, Any]) -> Found:
        lookup = Lookup(self.snapshot, types, properties)
        by_id = bool(self.snapshot.same_as)
        nodes = lookup.exactly(_ALL if by_id else MOST_FOUND)
        if not nodes and self.forgiving:
            nodes, by_id = lookup.loosely(_ALL), True
            self.warnings += lookup.as_text()
        if not nodes:
            self.slip(lookup.missing(pattern.place))
        elif len(nodes) == 1:
            self.warnings += lookup.slowness(nodes[0])
        elif "name" in properties and pattern.labels is None and not types:
            self.slip(lookup.ambiguous(nodes, pattern.place))
        elif "name" in properties:
            self.warnings.append(lookup.shared())
        return Found(nodes, by_id, lookup.are_resources(nodes))

    def _constant(self, value: Expression) -> Any:
        if isinstance(value, Parameter):
            return self.parameters[value.name]
        return value.value if isinstance(value, Literal) else None

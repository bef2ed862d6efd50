"""From a name in a question to the graph's own, and from that to the label that a person reads."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from kgneo.errors import QuestionError
from kgneo.profile.names import Names, folded
from kgneo.profile.ontology import Classes, Properties, is_blank, is_declared_class
from kgneo.store.catalogue import with_local_name
from kgneo.store.kinds import Kind
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import labels_of


@dataclass(frozen=True)
class Glossary:
    """It reads axioms only for a name that the graph does not use."""

    snapshot: Snapshot

    def resolve(
        self,
        kind: Kind,
        name: str,
        place: tuple[int, int] | None = None,
        *,
        others: Collection[str] = (),
        suggests: bool = True,
    ) -> str:
        """The graph's name for `name`, which may also be a label, or a name that is only declared.

        `others` are the names that rules define. An error `suggests` near names, which takes time.
        """
        if name in others:
            return name
        catalogue = self.snapshot.catalogue
        found = catalogue.candidates(kind, name, self.snapshot.entities.has_attribute)
        if found and kind == "attribute" and (by_label := self._labelled(kind, name)):
            # Neo4j remembers a key after its last value is gone, and such a key must not hide a label.
            found = [*filter(self.snapshot.entities.has_attribute, found)] or by_label
        if not found:
            declared = self.declared(kind)
            found = (
                [name] if name in declared else with_local_name(name, declared) or self._labelled(kind, name)
            )
        if not found and kind == "type" and is_declared_class(self.snapshot, name):
            found = [name]
        if not found:
            raise (
                self.unknown(kind, name, place, others) if suggests else QuestionError(f'no {kind} "{name}"')
            )
        return catalogue.the_one(kind, name, found, place)

    def unknown(
        self, kind: Kind, name: str, place: tuple[int, int] | None, others: Collection[str] = ()
    ) -> QuestionError:
        return self.snapshot.catalogue.unknown(kind, name, place, [*self.aliases(kind), *others])

    def declared(self, kind: Kind) -> Collection[str]:
        """The names that axioms speak of, whether or not the graph uses them."""
        if kind == "attribute":
            return ()
        return Classes.of(self.snapshot).below if kind == "type" else Properties.of(self.snapshot).names

    def labels(self, kind: Kind) -> Mapping[str, str]:
        def read() -> dict[str, str]:
            ontology = Classes.of if kind == "type" else Properties.of
            declared = {} if kind == "attribute" else ontology(self.snapshot).labels
            return {**declared, **Names.of(self.snapshot, kind).labels}

        return self.snapshot.remember(("labels", kind), read)

    def aliases(self, kind: Kind) -> list[str]:
        """What a question may write beside the graph's own names. Blank nodes are of no use there."""
        names = {*self.declared(kind), *self.labels(kind).values()} - {*self.snapshot.catalogue.names[kind]}
        return sorted(name for name in names if not is_blank(name))

    def subclasses(self, name: str) -> list[str]:
        """The other types that a type takes in, as a person reads them."""
        taken = labels_of(Classes.of(self.snapshot).meaning(name, self.snapshot))
        return [self.labels("type").get(other, other) for other in taken if other != name]

    def _labelled(self, kind: Kind, text: str) -> list[str]:
        return sorted(
            name for name, label in self.labels(kind).items() if folded(label) == folded(text) != ""
        )

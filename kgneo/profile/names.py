"""The IRIs and labels behind a graph's names."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from kgneo.profile.vocabulary import descriptions, split_name
from kgneo.store.axioms import entities_with_iris, read_iris
from kgneo.store.catalogue import RESOURCE
from kgneo.store.entities import Entity, naming_keys
from kgneo.store.kinds import Kind
from kgneo.store.snapshot import Snapshot

_LANGUAGE = re.compile(r"@([a-z]{2,3})(-\w+)*$")


@dataclass(frozen=True)
class Names:
    """What the graph says about its types, its predicates or its attributes."""

    iris: Mapping[str, str]
    labels: Mapping[str, str]
    """Only those that say more than the name does, as "place of birth" does for P19."""
    nodes: Mapping[int, str]
    """The nodes that describe a name, each with that name."""

    @classmethod
    def of(cls, snapshot: Snapshot, kind: Kind) -> "Names":
        return snapshot.remember(("names", kind), lambda: cls._read(snapshot, kind))

    @classmethod
    def _read(cls, snapshot: Snapshot, kind: Kind) -> "Names":
        iris = iris_of(snapshot, kind)
        # A table can describe a code such as P19 in a row with that id. A word could be any entity's id.
        wanted = {name: name for name in snapshot.catalogue.names[kind] if re.search(r"\d", name)}
        wanted |= {described: name for name, iri in iris.items() for described in descriptions(iri)}
        entities = entities_with_iris(snapshot, kind, wanted)
        nodes = {
            node: wanted[entity.properties["uri"]] for node, entity in entities.items() if entity.properties
        }
        labels = {
            name: label
            for node, name in nodes.items()
            if (label := label_of(entities[node], iris.get(name, name)))
        }
        labels.pop(RESOURCE, None)
        return cls(iris, labels, nodes)


def iris_of(snapshot: Snapshot, kind: Kind) -> dict[str, str]:
    known = snapshot.keep(("iris", snapshot.catalogue), lambda: read_iris(snapshot))
    return {name: iri for (its_kind, name), iri in known.items() if its_kind == kind}


def label_of(entity: Entity, name: str) -> str | None:
    """An entity's label, in English if it has several, unless that only spells out `name`."""
    stored = (entity.properties[key] for key in naming_keys(entity.properties))
    texts = [text for value in stored for text in (value if isinstance(value, list) else [value])]
    tagged = [(_LANGUAGE.search(text), text) for text in texts if isinstance(text, str)]
    tagged.sort(key=lambda entry: entry[0] is not None and entry[0][1] != "en")
    labels = (text[: tag.start()] if tag else text for tag, text in tagged)
    return next((label for label in labels if folded(label) != folded(split_name(name)[1])), None)


def folded(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())

"""From a query's IRIs to the graph's types, predicates, attributes and entities."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import cached_property

from kgneo.arrays import ints
from kgneo.errors import QuestionError, suggest
from kgneo.iris import RDF
from kgneo.profile.glossary import Glossary
from kgneo.profile.names import iris_of
from kgneo.profile.ontology import is_declared_class
from kgneo.profile.vocabulary import common_prefixes, split_name
from kgneo.sparql.syntax import Iri
from kgneo.store.anchors import Lookup
from kgneo.store.axioms import is_iri
from kgneo.store.catalogue import RESOURCE, with_local_name
from kgneo.store.kinds import Kind
from kgneo.store.provenance import Provenance
from kgneo.store.snapshot import Snapshot

RDF_TYPE = f"{RDF}type"


class Names:
    """Without a declaration, `:x` is the bare name x, which goes for any IRI with that local name."""

    def __init__(
        self,
        snapshot: Snapshot,
        *,
        by_meaning: bool,
        strict: bool,
        defined: Callable[[Kind], Collection[str]],
    ) -> None:
        """`defined` gives the names that rules define."""
        self._defined = defined
        self.snapshot, self.by_meaning = snapshot, by_meaning
        self.provenance = Provenance.of(snapshot.stored)
        self.warnings: list[str] = []
        self._refuses = by_meaning and not strict

    def iri(self, iri: Iri) -> str:
        if iri.prefix is None:
            return iri.text
        namespaces = self._prefixes.get(iri.prefix, [] if iri.prefix else [""])
        if len(namespaces) == 1 or not iri.prefix:
            return (namespaces[0] if len(namespaces) == 1 else "") + iri.text
        problem = "has several namespaces in this graph" if namespaces else "is not declared"
        advice = suggest(iri.prefix, self._prefixes) if not namespaces else ""
        raise QuestionError(
            f'the prefix "{iri.prefix}:" {problem}', advice=advice or f"write PREFIX {iri.prefix}: <...>"
        )

    def name(self, kind: Kind, iri: str) -> str | None:
        """The graph's name for an IRI. One from a table has no IRI, and goes for any with its local name."""
        name = self._name(kind, iri)
        if (own := name or split_name(iri)[1]) in self._defined(kind):
            return own
        # Neo4j remembers a key after its last value is gone, and an edge's keys too.
        return (
            None if name and kind == "attribute" and not self.snapshot.entities.has_attribute(name) else name
        )

    def _name(self, kind: Kind, iri: str) -> str | None:
        iris, local = self.iris(kind), split_name(iri)[1]
        if own := next((name for name, its in iris.items() if its == iri), None):
            return own
        free = [name for name, its in iris.items() if its == name or not is_iri(iri)]
        glossary = Glossary(self.snapshot.stored)
        for declared in (False, True) if self.by_meaning else (False,):
            names = sorted({*glossary.declared(kind)} - iris.keys()) if declared else free
            if found := [*{iri, local}.intersection(names), *with_local_name(local, names)]:
                return self.snapshot.catalogue.the_one(kind, local, found, None)
        is_declared = self.by_meaning and kind == "type" and local not in iris
        return local if is_declared and is_declared_class(self.snapshot.stored, local) else None

    def iris(self, kind: Kind) -> dict[str, str]:
        """By name. A name that has no IRI stands for itself."""
        own = {RESOURCE} if kind == "type" else set() if kind == "predicate" else self.provenance.own_keys
        iris = iris_of(self.snapshot.stored, kind)
        return {name: iris.get(name, name) for name in self.snapshot.catalogue.names[kind] if name not in own}

    def entity(self, iri: Iri) -> str | None:
        """The uri of its node, or of the node that stands for all that sameAs joins to it."""
        uri = self.iri(iri)
        found = Lookup(self.snapshot, {}, {"uri": uri}).exactly()
        if found and not self.snapshot.same_as:
            return uri
        for name in dict.fromkeys(
            [uri, uri.replace("_", " ")] if iri.prefix == "" and uri == iri.text else []
        ):
            if len(found := found or Lookup(self.snapshot, {}, {"name": name}).loosely()) > 1:
                raise QuestionError(f'several entities are called "{name}"', advice="write the IRI of one")
        entities = self.snapshot.stored.entities.describe(ints(found[:1])).values()
        return next((entity.properties.get("uri") for entity in entities), None)

    def uri(self, iri: Iri) -> str:
        """The same, or else the IRI itself. It is looked up only where the two can differ."""
        may_differ = self.snapshot.same_as or iri.prefix == ""
        return (self.entity(iri) if may_differ else None) or self.iri(iri)

    def lacks(self, kind: str, iri: str, *others: Kind) -> None:
        """SPARQL matches nothing by a name that the graph lacks, but it is most often a slip."""
        known = {split_name(its)[1]: its for each in others for its in self.iris(each).values()}
        local = split_name(iri)[1]
        advice = f"did you mean <{known[local]}>?" if local in known else suggest(local, known)
        error = QuestionError(f"no {kind} <{iri}>", advice=advice)
        if self._refuses and others:
            raise error
        self.warnings.append(str(error))

    @contextmanager
    def optional(self) -> Iterator[None]:
        """Within this, a name that the graph lacks does not empty the result, and is only warned of."""
        refuses, self._refuses = self._refuses, False
        yield
        self._refuses = refuses

    @cached_property
    def _prefixes(self) -> dict[str, list[str]]:
        return {prefix: [iri] for prefix, iri in common_prefixes().items()} | self.provenance.prefixes

"""What a graph declares about its types and predicates, in RDFS and OWL or their usual spellings."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from kgneo.arrays import Ints, distinct, ints, joined
from kgneo.profile.names import Names, folded, iris_of, label_of
from kgneo.profile.vocabulary import axiom_of, split_name
from kgneo.store.axioms import (
    ends_named,
    is_iri,
    read_above,
    read_chains,
    read_edges,
    read_marked,
    terms_described,
)
from kgneo.store.catalogue import RESOURCE
from kgneo.store.entities import Entity
from kgneo.store.kinds import Kind
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type
from kgneo.store.steps import Step
from kgneo.store.verdicts import read_traits

T = TypeVar("T", bound=Hashable)


def declaring(snapshot: Snapshot, *axioms: str) -> list[str]:
    """The graph's predicates that declare these kinds of axiom."""
    spelt = snapshot.keep("axioms", lambda: _axioms_by_predicate(snapshot))
    return [predicate for predicate, axiom in spelt.items() if axiom in axioms]


def identities(snapshot: Snapshot, assumed: Iterable[str] = ()) -> list[str]:
    """The predicates that make two nodes one entity. One that a user has given a trait does not."""
    overruled = {*assumed, *read_traits(snapshot)}
    return [predicate for predicate in declaring(snapshot, "same_as") if predicate not in overruled]


def _axioms_by_predicate(snapshot: Snapshot) -> dict[str, str]:
    iris = iris_of(snapshot, "predicate")
    found = ((name, axiom_of(iris.get(name, name))) for name in snapshot.catalogue.predicates)
    return {name: axiom for name, axiom in found if axiom}


@dataclass(frozen=True)
class Classes:
    """The classes that hold one of the graph's labels. The rest of an ontology is not read."""

    below: Mapping[str, frozenset[str]]
    """By class: the classes that are declared directly under it, or equivalent to it."""
    labels: Mapping[str, str]

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Classes":
        return snapshot.remember("classes", lambda: cls._read(snapshot))

    @classmethod
    def _read(cls, snapshot: Snapshot) -> "Classes":
        equal = declaring(snapshot, "equivalent_class")
        subclass = declaring(snapshot, "subclass")
        if not subclass and not equal:
            return cls({}, {})
        starts = _describing_types(snapshot, [*subclass, *equal])
        above = read_above(snapshot, starts, subclass, equal)
        seen = _reached(starts.tolist(), lambda lower: above.get(lower, ()))
        pairs = [(lower, upper) for lower in seen for upper in above.get(lower, ())]
        terms = _Terms.of(snapshot, "type", ints(sorted(seen)))
        return cls(_grouped((terms.names[upper], terms.names[lower]) for lower, upper in pairs), terms.labels)

    def meaning(self, name: str, snapshot: Snapshot) -> Type:
        """The labels that a node of this type may have."""
        labels = _reached([name], lambda upper: self.below.get(upper, ())) & {name, *snapshot.catalogue.types}
        return name if len(labels) == 1 else frozenset(labels)


def is_blank(name: str) -> bool:
    """Whether a name is a blank node's, as kgneo or neosemantics spells those."""
    return name.startswith(("_:", "bnode://"))


def is_declared_class(snapshot: Snapshot, name: str) -> bool:
    """Whether an axiom names this class, even if nothing is of it. It scans the axioms."""
    predicates = declaring(snapshot, "subclass", "equivalent_class")
    return bool(len(ends_named(snapshot, "the class that was asked for", predicates, [name])))


@dataclass(frozen=True)
class Properties:
    """The axioms on predicates, among them predicates that have no edge."""

    implied_by: Mapping[Step, frozenset[Step]]
    """By step: its direct sub-properties, equivalents and inverses, each in the direction that implies it."""
    transitive: frozenset[str]
    symmetric: frozenset[str]
    chains: Mapping[str, frozenset[tuple[str, ...]]]
    labels: Mapping[str, str]
    names: frozenset[str]

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Properties":
        return snapshot.remember("properties", lambda: cls._read(snapshot))

    @classmethod
    def _read(cls, snapshot: Snapshot) -> "Properties":
        kinds = ("subproperty", "equivalent_property", "inverse")
        axioms = {name: kind for kind in kinds for name in declaring(snapshot, kind)}
        edges = read_edges(snapshot, "axioms on properties", axioms)
        chains = read_chains(snapshot, *(declaring(snapshot, part) for part in ("chain", "first", "rest")))
        marked = {
            trait: read_marked(snapshot, trait, [t for t in snapshot.catalogue.types if axiom_of(t) == trait])
            for trait in ("transitive", "symmetric")
        }
        linked = [ints([whole, *members]) for whole, members in chains]
        nodes = joined([*(pairs.ravel() for pairs in edges.values()), *linked, *marked.values()])
        terms = _Terms.of(snapshot, "predicate", distinct(nodes))

        implications = []
        for predicate, pairs in edges.items():
            for first, second in pairs.tolist():
                kind = axioms[predicate]
                lower, upper = Step(terms.names[first], kind != "inverse"), Step(terms.names[second])
                implications += (
                    [(upper, lower)] if kind == "subproperty" else [(upper, lower), (lower, upper)]
                )
        transitive, symmetric = (frozenset(terms.names[n] for n in some.tolist()) for some in marked.values())
        implications += [(Step(name), Step(name, forward=False)) for name in symmetric]
        implications += [(upper.reverse(), lower.reverse()) for upper, lower in implications]
        spelt = ((terms.names[whole], tuple(terms.names[m] for m in members)) for whole, members in chains)
        return cls(
            _grouped(implications),
            transitive,
            symmetric,
            _grouped(entry for entry in spelt if entry[1]),
            terms.labels,
            frozenset(terms.names.values()),
        )

    @property
    def key(self) -> Hashable:
        """Equal for equal axioms."""
        tables = (frozenset(table.items()) for table in (self.implied_by, self.chains, self.labels))
        return (*tables, self.transitive, self.symmetric, self.names)

    def implying(self, step: Step) -> set[Step]:
        """The step, and every step that the axioms make a case of it."""
        return _reached([step], lambda upper: self.implied_by.get(upper, ()))

    def equivalents(self, step: Step) -> set[Step]:
        return {other for other in self.implying(step) if step in self.implying(other)}


@dataclass(frozen=True)
class _Terms:
    """The names that some nodes of an ontology go by: the graph's own where it uses them."""

    names: Mapping[int, str]
    labels: Mapping[str, str]

    @classmethod
    def of(cls, snapshot: Snapshot, kind: Kind, nodes: Ints) -> "_Terms":
        if not len(nodes):
            return cls({}, {})
        known, in_graph = Names.of(snapshot, kind), snapshot.catalogue.names[kind]
        without_iri = {folded(name): name for name in in_graph if name not in known.iris and name != RESOURCE}
        entities = terms_described(snapshot, kind, nodes)
        names, labels, taken = {}, {}, {*in_graph}
        for node in sorted(entities, key=lambda node: _identifier(entities[node])):
            identifier = _identifier(entities[node])
            local = split_name(identifier)[1] if is_iri(identifier) else identifier
            name = known.nodes.get(node) or without_iri.get(folded(local))
            name = name or (None if is_iri(identifier) else without_iri.get(folded(entities[node].name)))
            names[node] = name = name or (identifier if local in taken else local)
            taken.add(name)
            if label := label_of(entities[node], name):
                labels[name] = label
        return cls(names, labels)


def _identifier(entity: Entity) -> str:
    return str(entity.properties.get("uri", entity.name))


def _describing_types(snapshot: Snapshot, predicates: Collection[str]) -> Ints:
    """The nodes that stand for the graph's types. Those without an IRI are looked for by name."""
    known = Names.of(snapshot, "type")
    plain = [name for name in snapshot.catalogue.types if name not in known.iris and name != RESOURCE]
    return distinct(joined([ints([*known.nodes]), ends_named(snapshot, "named classes", predicates, plain)]))


def _grouped(pairs: Iterable[tuple[Hashable, T]]) -> dict[Any, frozenset[T]]:
    groups = defaultdict(set)
    for key, member in pairs:
        groups[key].add(member)
    return {key: frozenset(members) for key, members in groups.items()}


def _reached(starts: Collection[T], following: Callable[[T], Iterable[T]]) -> set[T]:
    reached, waiting = {*starts}, [*starts]
    while waiting:
        new = set(following(waiting.pop())) - reached
        reached |= new
        waiting += new
    return reached

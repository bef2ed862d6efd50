"""What every reader yields: columns of statements about entities."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import Ints
from kgneo.loading.columns import TEXT, Array, as_mask, present
from kgneo.loading.values import Kind

# Neo4j's indexes hold keys of up to about 8 kB, and both `uri` and `name` are indexed.
MAX_KEY_BYTES = 8000


@dataclass(frozen=True)
class Statements:
    """Rows of (subject, term, object). Subjects, and the objects of edges, are rows of `Facts.keys`.

    A term is an IRI or a plain name: a predicate, a type or an attribute. For names it is the origin.
    """

    subjects: Ints
    terms: pa.DictionaryArray
    objects: Array | None = None
    kind: Kind = Kind.TEXT
    are_cells: bool = False
    """Whether these edges are a foreign key's, and so replace those of an earlier load."""


@dataclass
class Facts:
    """One part of a file. Keys may repeat. With `replaces`, its values replace those of earlier loads."""

    replaces: bool = False
    keys: list[Array] = field(default_factory=list)
    edges: list[Statements] = field(default_factory=list)
    types: list[Statements] = field(default_factory=list)
    names: list[Statements] = field(default_factory=list)
    values: list[Statements] = field(default_factory=list)
    edge_values: list[Statements] = field(default_factory=list)
    """Their subjects are the numbers that `add_edges` returned."""
    units: set[tuple[str, str]] = field(default_factory=set)
    """Pairs of an attribute and a unit that some of its numbers were in."""
    remarks: set[tuple[str, str]] = field(default_factory=set)
    """Pairs of a role and a term of the graph's `Provenance`."""
    lists_edges: bool = False
    """Whether an edge that comes twice may have been meant as two. In RDF it is one."""
    file: str = ""

    def add_entities(self, keys: Array) -> Ints:
        """Add entities by their `uri`, and return the numbers by which statements refer to them."""
        start = sum(map(len, self.keys))
        self.keys.append(keys.cast(TEXT))
        return np.arange(start, start + len(keys))

    def add_edges(self, sources: Ints, predicates: Array, targets: Ints, *, are_cells: bool = False) -> int:
        """Return the number of the first. The others follow it."""
        start = sum(len(some.subjects) for some in self.edges)
        if len(sources):
            self.edges.append(Statements(sources, _coded(predicates), pa.array(targets), are_cells=are_cells))
        return start

    def add_types(self, subjects: Ints, types: Array) -> None:
        if len(subjects):
            self.types.append(Statements(subjects, _coded(types)))

    def add_names(self, subjects: Ints, origins: Array, names: Array) -> None:
        """Null and blank names are left out."""
        if (kept := as_mask(pc.not_equal(pc.utf8_trim_whitespace(names), ""))).any():
            self.names.append(Statements(subjects[kept], _coded(origins.filter(kept)), names.filter(kept)))

    def add_values(
        self, subjects: Ints, attributes: Array, values: Array, kind: Kind, *, of_edges: bool = False
    ) -> None:
        """Nulls are left out."""
        if values.null_count:
            kept = present(values)
            subjects, attributes, values = subjects[kept], attributes.filter(kept), values.filter(kept)
        if len(subjects):
            statements = Statements(subjects, _coded(attributes), values, kind)
            (self.edge_values if of_edges else self.values).append(statements)


def _coded(terms: Array) -> pa.DictionaryArray:
    return terms if isinstance(terms, pa.DictionaryArray) else terms.dictionary_encode()

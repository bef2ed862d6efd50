"""From the facts of all files to one graph, whatever their order: each entity, edge and value once."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import Ints, distinct, joined
from kgneo.loading.collisions import check_tables
from kgneo.loading.columns import TEXT, Array, as_ints, grouped, text, texts
from kgneo.loading.facts import Facts
from kgneo.loading.staged import StagedGraph
from kgneo.loading.staging.attributes import attribute_properties
from kgneo.loading.staging.edges import staged_edges
from kgneo.loading.staging.labels import name_properties
from kgneo.loading.staging.parts import Part, named_terms
from kgneo.loading.summary import Oddities, shown
from kgneo.loading.terms import Vocabulary
from kgneo.store.provenance import LABEL, LANGUAGE


def stage(
    facts: list[Facts], vocabulary: Vocabulary, language: str, oddities: Oddities, *, merge_ids: bool = False
) -> StagedGraph:
    """Settle the facts into a graph. Their keys, the bulk of their memory, are released on the way."""
    uris, numbers = _number_entities(facts)

    def parts(field: str) -> list[Part]:
        pairs = zip(facts, numbers, strict=True)
        return [Part(each, its, some.replaces) for some, its in pairs for each in getattr(some, field)]

    def spoken(entity: int) -> str:
        return shown(uris[entity].as_py())

    types = _types(parts("types"), len(uris), vocabulary)
    _report_loose_ends(facts, numbers, uris, oddities)
    if not merge_ids:
        check_tables(facts, numbers, uris, oddities)
    order = _order_by_types(types)
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    for its in numbers:
        its[:] = places[its]
    uris = uris.take(order)
    names = tuple(name_properties(parts("names"), uris, language, oddities))
    attributes = tuple(attribute_properties(parts("values"), "attribute", vocabulary, spoken, oddities))
    edges = staged_edges(facts, numbers, uris, vocabulary, oddities)
    vocabulary.add_units(unit for some in facts for unit in some.units)
    remarks = {remark for some in facts for remark in some.remarks}
    vocabulary.add_remarks(remarks | ({(LANGUAGE, language.lower())} if LABEL in dict(remarks) else set()))
    tables: dict[str, list[Ints]] = {}
    for some, its in zip(facts, numbers, strict=True):
        if some.replaces:
            tables.setdefault(some.file, []).append(its.copy())  # A view would keep all numbers.
    return StagedGraph(uris, types.take(order), names, attributes, *edges, tables)


def _number_entities(facts: list[Facts]) -> tuple[Array, list[Ints]]:
    sizes = [sum(map(len, some.keys)) for some in facts]
    coded = pa.chunked_array([keys for some in facts for keys in some.keys], TEXT).dictionary_encode()
    for some in facts:
        some.keys.clear()
    numbers = joined(as_ints(chunk.indices) for chunk in coded.chunks)
    uris = coded.chunks[-1].dictionary if coded.num_chunks else texts([])
    return uris, np.split(numbers, np.cumsum(sizes)[:-1]) if facts else []


def _report_loose_ends(facts: list[Facts], numbers: list[Ints], uris: Array, oddities: Oddities) -> None:
    """Beside a node table, an id that only edge tables have is often a misspelt one."""
    in_nodes, in_edges = np.zeros((2, len(uris)), dtype=bool)
    for some, its in zip(facts, numbers, strict=True):
        (in_nodes if some.replaces else in_edges)[its] = True
    if in_nodes.any() and (loose := in_edges & ~in_nodes).any():
        example = shown(uris[int(loose.argmax())].as_py())
        oddities.count("entities that no node table of this load has", int(loose.sum()), example)


def _types(parts: Sequence[Part], entities: int, vocabulary: Vocabulary) -> pa.LargeListArray:
    types, codes = named_terms(parts, "type", vocabulary)
    width = max(len(types), 1)
    owners, codes = np.divmod(distinct(joined(part.subjects for part in parts) * width + codes), width)
    return grouped(texts(types).take(codes), owners, entities)


def _order_by_types(types: pa.LargeListArray) -> Ints:
    """Each list has its commonest type first, so a type's entities stay together across its subtypes."""
    coded = pc.binary_join(types, text("\0")).dictionary_encode()
    return np.argsort(as_ints(pc.rank(coded.dictionary))[as_ints(coded.indices)], kind="stable")

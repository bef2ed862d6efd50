"""From the facts of all files to one graph, whatever their order: each entity, edge and value once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import Ints, distinct, joined, run_starts
from kgneo.loading import names
from kgneo.loading.columns import (
    TEXT,
    Array,
    as_ints,
    as_mask,
    grouped,
    present,
    scattered,
    text,
    texts,
    whole,
)
from kgneo.loading.facts import MAX_KEY_BYTES, Facts, Statements
from kgneo.loading.staged import Property, StagedGraph
from kgneo.loading.summary import Oddities, shown
from kgneo.loading.terms import Vocabulary, check_count
from kgneo.loading.values import Kind, kind_of, settle


@dataclass(frozen=True)
class _Part:
    """Statements, with the number in the graph of each entity of their `Facts`."""

    statements: Statements
    numbers: Ints
    replaces: bool

    @property
    def subjects(self) -> Ints:
        return self.numbers[self.statements.subjects]


def stage(facts: list[Facts], vocabulary: Vocabulary, language: str, oddities: Oddities) -> StagedGraph:
    """Settle the facts into a graph. Their keys, the bulk of their memory, are released on the way."""
    uris, numbers = _number_entities(facts)

    def parts(field: str) -> list[_Part]:
        pairs = zip(facts, numbers, strict=True)
        return [_Part(each, its, some.replaces) for some, its in pairs for each in getattr(some, field)]

    types = _types(parts("types"), len(uris), vocabulary)
    _report_loose_ends(facts, numbers, uris, oddities)
    order = _order_by_types(types)
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    for its in numbers:
        its[:] = places[its]
    uris = uris.take(order)
    return StagedGraph(
        uris=uris,
        types=types.take(order),
        names=tuple(_names(parts("names"), uris, language, oddities)),
        attributes=tuple(_attributes(parts("values"), uris, vocabulary, oddities)),
        edges=_edges(parts("edges"), len(uris), vocabulary),
    )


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


def _terms(parts: Sequence[_Part]) -> tuple[Array, Ints]:
    """The distinct terms of all the parts, and each row's place among them."""
    dictionaries = [part.statements.terms.dictionary.cast(TEXT) for part in parts]
    coded = pa.concat_arrays([texts([]), *dictionaries]).dictionary_encode()
    places = np.split(as_ints(coded.indices), np.cumsum([len(each) for each in dictionaries], dtype=int))
    rows = (its[part.statements.terms.indices.to_numpy()] for part, its in zip(parts, places, strict=False))
    return coded.dictionary, joined(rows)


def _named_terms(parts: Sequence[_Part], role: str, vocabulary: Vocabulary) -> tuple[list[str], Ints]:
    """The names in the graph of the parts' terms, most used first, and each row's place among them."""
    terms, codes = _terms(parts)
    counts = np.bincount(codes, minlength=len(terms))
    used = np.flatnonzero(counts)
    check_count(role, len(used))
    uses = dict(zip(terms.take(used).to_pylist(), counts[used].tolist(), strict=True))
    name_of = vocabulary.names(role, uses)
    ordered = dict.fromkeys(name_of[term] for term in sorted(uses, key=lambda term: (-uses[term], term)))
    place_of = {name: place for place, name in enumerate(ordered)}
    places = np.zeros(len(terms), dtype=np.int64)
    places[used] = [place_of[name_of[term]] for term in uses]
    return list(ordered), places[codes]


def _rows_by_code(codes: Ints, count: int) -> list[Ints]:
    # MAX_TERMS fits 16 bits, which NumPy sorts in linear time.
    order = np.argsort(codes.astype(np.uint16), kind="stable")
    return np.split(order, np.cumsum(np.bincount(codes, minlength=count)))[:count]


def _types(parts: Sequence[_Part], entities: int, vocabulary: Vocabulary) -> pa.LargeListArray:
    types, codes = _named_terms(parts, "type", vocabulary)
    width = max(len(types), 1)
    owners, codes = np.divmod(distinct(joined(part.subjects for part in parts) * width + codes), width)
    return grouped(texts(types).take(codes), owners, entities)


def _order_by_types(types: pa.LargeListArray) -> Ints:
    """Each list has its commonest type first, so a type's entities stay together across its subtypes."""
    coded = pc.binary_join(types, text("\0")).dictionary_encode()
    return np.argsort(as_ints(pc.rank(coded.dictionary))[as_ints(coded.indices)], kind="stable")


def _edges(parts: Sequence[_Part], entities: int, vocabulary: Vocabulary) -> dict[str, tuple[Ints, Ints]]:
    predicates, codes = _named_terms(parts, "predicate", vocabulary)
    pairs = joined(
        part.subjects * entities + part.numbers[as_ints(part.statements.objects)] for part in parts
    )
    rows = _rows_by_code(codes, len(predicates))
    return {
        name: np.divmod(distinct(pairs[its]), entities) for name, its in zip(predicates, rows, strict=True)
    }


def _names(parts: Sequence[_Part], uris: Array, language: str, oddities: Oddities) -> Iterator[Property]:
    """Each entity's name, its origin where that is not implied, and the labels that were not chosen."""
    origins, codes = _terms(parts)
    owners = joined(part.subjects for part in parts)
    labels = pa.concat_arrays([texts([]), *(part.statements.objects for part in parts)])
    too_long = as_mask(pc.greater(pc.binary_length(labels), MAX_KEY_BYTES))
    if too_long.any():
        example = shown(labels.filter(too_long)[0].as_py())
        oddities.count("labels too long for a name, kept as aliases", int(too_long.sum()), example)

    best_first = sorted(origins.to_pylist(), key=lambda origin: names.rank(origin, language))
    ranks = as_ints(pc.index_in(origins, texts(best_first)))[codes]
    rivals = np.bincount(owners, minlength=len(uris))[owners] > 1
    table = pa.table({"owner": owners, "long": too_long, "rank": ranks, "label": labels}).filter(rivals)
    order = np.flatnonzero(rivals)[
        as_ints(pc.sort_indices(table, [(key, "ascending") for key in table.column_names]))
    ]
    chosen = ~too_long
    chosen[order[~run_starts(owners[order])]] = False

    from_iris = names.names_from_iris(uris)
    label = scattered(labels.filter(chosen), owners[chosen], len(uris))
    name = pc.coalesce(label, from_iris)
    origin = scattered(origins.take(codes[chosen]), owners[chosen], len(uris))
    unusual = as_mask(pc.not_equal(origin, names.USUAL_ORIGIN)) | as_mask(pc.equal(label, from_iris))
    replaces = np.zeros(len(uris), dtype=bool)
    for part in parts:
        replaces[part.subjects] |= part.replaces
    everyone = np.arange(len(uris))
    yield Property("name", Kind.TEXT, everyone, name, replaces).where(present(name))
    yield Property(names.ORIGIN, Kind.TEXT, everyone, origin, replaces).where(unusual)

    others = pa.table({"owner": owners, "label": labels}).filter(~chosen)
    others = others.filter(~as_mask(whole(pc.equal(others["label"], name.take(others["owner"])))))
    others = (
        others.group_by(["owner", "label"])
        .aggregate([])
        .sort_by([("owner", "ascending"), ("label", "ascending")])
    )
    aliases = grouped(whole(others["label"]), as_ints(others["owner"]), len(uris))
    has_aliases = as_ints(aliases.value_lengths()) > 0
    yield Property(names.ALIASES, Kind.TEXT, everyone, aliases, replaces).where(has_aliases)


def _attributes(
    parts: Sequence[_Part], uris: Array, vocabulary: Vocabulary, oddities: Oddities
) -> Iterator[Property]:
    parts = sorted(parts, key=lambda part: part.statements.kind.name)
    keys, codes = _named_terms(parts, "attribute", vocabulary)
    by_key: dict[str, list[Property]] = defaultdict(list)
    for kind in sorted({part.statements.kind for part in parts}, key=lambda kind: kind.name):
        some = [part for part in parts if part.statements.kind is kind]
        owners = joined(part.subjects for part in some)
        values = pa.concat_arrays([part.statements.objects for part in some])
        replaces = np.repeat(
            [part.replaces for part in some], [len(part.statements.subjects) for part in some]
        )
        its_codes, codes = codes[: len(owners)], codes[len(owners) :]
        for key, rows in zip(keys, _rows_by_code(its_codes, len(keys)), strict=True):
            if len(rows):
                rows = rows[np.argsort(owners[rows], kind="stable")]
                by_key[key].append(Property(key, kind, owners[rows], values.take(rows), replaces[rows]))
    for key in keys:
        for column in _settled(by_key.pop(key)):
            if column.holds_lists:
                example = f"{shown(key)} of {shown(uris[int(column.entities[0])].as_py())}"
                oddities.count(
                    "attributes with several values, stored as lists", len(column.entities), example
                )
            yield column


def _settled(columns: Sequence[Property]) -> Iterator[Property]:
    """Leave each entity one value of an attribute. Only entities that have several pass through Python."""
    owners = np.sort(joined(column.entities for column in columns))
    repeated = owners[~run_starts(owners)]
    if not len(repeated):
        yield from columns
        return
    sets: dict[int, list[Any]] = defaultdict(list)
    replacing: set[int] = set()
    for column in columns:
        several = np.isin(column.entities, repeated)
        if not several.all():
            yield column.where(~several)
        for entity, value, replaces in column.where(several).rows():
            sets[entity].append(value)
            if replaces:
                replacing.add(entity)

    forms: dict[tuple[Kind, bool], dict[int, Any]] = defaultdict(dict)
    for entity in sorted(sets):
        value = settle(sets[entity])
        is_list = isinstance(value, list)
        forms[kind_of(value[0] if is_list else value), is_list][entity] = _for_arrow(value)
    for (kind, is_list), values in forms.items():
        column = pa.array(values.values(), pa.large_list(kind.arrow_type) if is_list else kind.arrow_type)
        replaced = np.array([entity in replacing for entity in values])
        yield Property(columns[0].key, kind, np.array(list(values)), column, replaced)


def _for_arrow(value: Any) -> Any:
    if isinstance(value, list):
        return [_for_arrow(each) for each in value]
    return value.isoformat() if isinstance(value, date) else value

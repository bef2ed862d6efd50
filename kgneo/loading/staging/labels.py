"""Chooses each entity's name among its labels."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import joined, run_starts
from kgneo.loading import names
from kgneo.loading.columns import Array, as_ints, as_mask, grouped, present, scattered, texts, whole
from kgneo.loading.facts import MAX_KEY_BYTES
from kgneo.loading.staged import Property
from kgneo.loading.staging.parts import Part, distinct_terms
from kgneo.loading.summary import Oddities, shown
from kgneo.loading.values import Kind
from kgneo.store.provenance import ALIASES, ORIGIN, USUAL_ORIGIN


def name_properties(
    parts: Sequence[Part], uris: Array, language: str, oddities: Oddities
) -> Iterator[Property]:
    """Each entity's name, its origin where that is not implied, and the labels that were not chosen."""
    origins, codes = distinct_terms(parts)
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
    unusual = as_mask(pc.not_equal(origin, USUAL_ORIGIN)) | as_mask(pc.equal(label, from_iris))
    replaces = np.zeros(len(uris), dtype=bool)
    for part in parts:
        replaces[part.subjects] |= part.replaces
    everyone = np.arange(len(uris))
    yield Property("name", Kind.TEXT, everyone, name, replaces).where(present(name))
    yield Property(ORIGIN, Kind.TEXT, everyone, origin, replaces).where(unusual)

    others = pa.table({"owner": owners, "label": labels}).filter(~chosen)
    others = others.filter(~as_mask(whole(pc.equal(others["label"], name.take(others["owner"])))))
    others = (
        others.group_by(["owner", "label"])
        .aggregate([])
        .sort_by([("owner", "ascending"), ("label", "ascending")])
    )
    aliases = grouped(whole(others["label"]), as_ints(others["owner"]), len(uris))
    has_aliases = as_ints(aliases.value_lengths()) > 0
    yield Property(ALIASES, Kind.TEXT, everyone, aliases, replaces).where(has_aliases)

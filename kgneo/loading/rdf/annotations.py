"""RDF 1.2's annotations, as in `:a :knows :b {| :since 1999 |}`, become the attributes of their edges."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import Ints, join
from kgneo.loading.columns import TEXT, Array, as_ints, as_mask, text, texts
from kgneo.loading.facts import Facts
from kgneo.loading.summary import Oddities, shown

LEFT_OUT = "statements about statements, left out"


class Reified(NamedTuple):
    """An entity that stands for an edge. Its values are the edge's."""

    reifier: str
    source: str
    predicate: str
    target: str

    @property
    def edge(self) -> str:
        return f"{self.source} {self.predicate} {self.target}"


def with_annotations(parts: list[Facts], reified: Sequence[Reified], oddities: Oddities) -> list[Facts]:
    """One file's parts, with an edge for each reifier in place of the bare edge, if the file states that."""
    if not reified:
        return parts
    quoted = texts(each.edge for each in reified)
    stated = {edge for part in parts for edge in _take_out(part, quoted)}
    for each in (each for each in reified if each.edge not in stated):
        oddities.count(LEFT_OUT, 1, shown(each.edge))
    if not (kept := [each for each in dict.fromkeys(reified) if each.edge in stated]):
        return parts
    reifiers, sources, predicates, targets = map(texts, zip(*kept, strict=True))
    edges = Facts()
    edges.add_edges(edges.add_entities(sources), predicates, edges.add_entities(targets))
    for part in parts:
        found, own = _places(part, reifiers)
        for values in part.values:
            rows, matches = join(values.subjects, found)
            terms, objects = values.terms.take(rows), values.objects.take(rows)  # type: ignore[union-attr]
            edges.add_values(own[matches], terms, objects, values.kind, of_edges=True)
    return [*parts, edges]


def _take_out(part: Facts, wanted: Array) -> list[str]:
    """Remove some edges from a part, and return those that it had."""
    taken = []
    for place, edges in enumerate(part.edges):
        keys = part.keys[0]
        columns = (keys.take(edges.subjects), edges.terms.cast(TEXT), keys.take(edges.objects))
        spelled = pc.binary_join_element_wise(*columns, text(" "))
        stays = ~as_mask(pc.is_in(spelled, wanted))
        taken += spelled.filter(~stays).to_pylist()
        part.edges[place] = replace(
            edges,
            subjects=edges.subjects[stays],
            terms=edges.terms.filter(stays),
            objects=pa.array(as_ints(edges.objects)[stays]),
        )
    return taken


def _places(part: Facts, uris: Array) -> tuple[Ints, Ints]:
    """The sorted numbers in a part of those of the uris that it has, and the place of each among the uris."""
    numbers = as_ints(pc.index_in(uris, pa.concat_arrays([texts([]), *part.keys])).fill_null(-1))
    order = np.argsort(numbers, kind="stable")
    return numbers[order], order

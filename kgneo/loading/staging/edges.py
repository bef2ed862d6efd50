"""Each edge once. Two edges are the same if their predicate, their ends and their attributes are."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import Ints, distinct, first_rows, ints, joined, row_keys, run_starts
from kgneo.loading.columns import TEXT, Array, as_ints, text
from kgneo.loading.facts import Facts
from kgneo.loading.staged import Property
from kgneo.loading.staging.attributes import attribute_properties
from kgneo.loading.staging.parts import Part, named_terms, rows_by_code
from kgneo.loading.summary import Oddities, shown
from kgneo.loading.terms import Vocabulary

_REPEATED = "edges that a file lists again with the same attributes, kept once"


def staged_edges(
    facts: Sequence[Facts], numbers: Sequence[Ints], uris: Array, vocabulary: Vocabulary, oddities: Oddities
) -> tuple[dict[str, tuple[Ints, Ints]], tuple[Property, ...], Ints]:
    """The edges, their attributes and the foreign keys, as `StagedGraph` has them.

    Until the repeats are gone, an edge goes by its row among the edges of all the facts.
    """
    parts = [Part(each, its, False) for some, its in zip(facts, numbers, strict=True) for each in some.edges]
    predicates, codes = named_terms(parts, "predicate", vocabulary)
    pairs = joined(
        part.subjects * len(uris) + part.numbers[as_ints(part.statements.objects)] for part in parts
    )
    ends = np.cumsum([sum(len(each.subjects) for each in some.edges) for some in facts], dtype=np.int64)

    def spoken(row: int) -> str:
        source, target = (uris[end].as_py() for end in divmod(int(pairs[row]), len(uris)))
        return shown(f"{source} {predicates[codes[row]]} {target}")

    values = []
    for some, start, stop in zip(facts, np.append(0, ends), ends, strict=False):
        own = np.arange(start, stop) if some.edge_values else ints()
        values += [Part(each, own, False) for each in some.edge_values]
    attributes = [*attribute_properties(values, "edge attribute", vocabulary, spoken, oddities)]
    variants = _variants(attributes, len(pairs))
    are_cells = np.repeat(
        [part.statements.are_cells for part in parts], [len(part.statements.subjects) for part in parts]
    )
    lists_edges = np.array([some.lists_edges for some in facts])

    edges, kept, cells, start = {}, [], [], 0
    for name, rows in zip(predicates, rows_by_code(codes, len(predicates)), strict=True):
        keys = row_keys([pairs[rows], variants[rows]]) if attributes else pairs[rows]
        if not attributes and len(once := distinct(keys)) == len(rows):
            edges[name] = np.divmod(once, len(uris))  # Sorting alone is far sooner than tracking the rows.
            kept.append(rows)
        else:
            order = np.argsort(keys, kind="stable")
            firsts, ordered = run_starts(keys[order]), rows[order]
            edges[name] = np.divmod(pairs[ordered[firsts]], len(uris))
            kept.append(ordered[firsts])
            again = np.flatnonzero(~firsts)
            files, before = (np.searchsorted(ends, ordered[at], side="right") for at in (again, again - 1))
            if len(listed := ordered[again][(files == before) & lists_edges[files]]):
                oddities.count(_REPEATED, len(listed), spoken(int(listed[0])))
        if are_cells[rows].all():
            cells.append(np.arange(start, start + len(kept[-1])))
        start += len(kept[-1])
    return edges, _renumbered(attributes, kept, len(pairs)), joined(cells)


def _variants(attributes: Sequence[Property], rows: int) -> Ints:
    """A number for each row, which is the same where the attributes are. It is 0 where there are none."""
    variants = np.zeros(rows if attributes else 0, dtype=np.int64)
    for column in attributes:
        values = column.values
        if column.holds_lists:
            values = pc.binary_join(values.cast(pa.large_list(TEXT)), text("\0"))
        codes = np.zeros(rows, dtype=np.int64)
        codes[column.entities] = 1 + as_ints(values.dictionary_encode().indices)
        variants = row_keys([variants, codes])
    return variants


def _renumbered(attributes: Sequence[Property], kept: Sequence[Ints], rows: int) -> tuple[Property, ...]:
    if not attributes:
        return ()
    numbers, survivors, found = np.full(rows, -1), joined(kept), []
    numbers[survivors] = np.arange(len(survivors))
    for column in attributes:
        column = column.where(numbers[column.entities] >= 0)
        order = first_rows([own := numbers[column.entities]])
        found.append(
            replace(
                column, entities=own[order], values=column.values.take(order), replaces=column.replaces[order]
            )
        )
    return tuple(found)

"""The writer for a large graph and an empty local server: CSV files for Neo4j's offline importer.

A column of an import file has one type, and the file's syntax cannot carry every key and text. What
does not fit is left over, and follows over Bolt.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from kgneo.arrays import Ints, Mask, ints, joined
from kgneo.loading.columns import TEXT, Array, as_ints, as_mask, scattered, text, texts
from kgneo.loading.staged import Property, StagedGraph
from kgneo.loading.values import Kind
from kgneo.progress import Progress

ENTITIES_A_FILE = 250_000
EDGES_A_FILE = 1_000_000
COLUMNS_A_FILE = 200

_SEPARATOR = "\x1f"
_LONGEST_TEXT_BYTES = 2**14
_PLAIN_KEY = re.compile(r"\w(?:[\w ./%-]*\w)?")
_UNCARRIED = r"[\x00\r\n\x1f]"


@dataclass(frozen=True)
class ImportFiles:
    arguments: list[str]
    left_over: tuple[Property, ...]
    edges_left_over: Ints


def can_import(graph: StagedGraph) -> bool:
    """Whether every uri, type and predicate can stand in an import file."""
    names = (graph.uris, pc.unique(graph.types.values), pa.array(list(graph.edges), TEXT))
    return not any(pc.any(pc.match_substring_regex(column, _UNCARRIED)).as_py() for column in names)


def write_files(
    graph: StagedGraph, own_nodes: Sequence[Mapping[str, object]], folder: Path, progress: Progress
) -> ImportFiles:
    """The entities' numbers become their ids, which spares the importer its search for each edge's ends."""
    arguments = ["--id-type=actual", "--array-delimiter=U+001F", "--input-encoding=UTF-8"]
    left_over: list[Property] = []
    entities = len(graph.uris)
    with progress.task("Preparing the import", entities + graph.edge_count) as advance:
        for start in range(0, entities, ENTITIES_A_FILE):
            table = entity_table(graph, start, min(start + ENTITIES_A_FILE, entities), left_over)
            csv.write_csv(table, path := folder / f"entities{start}.csv")
            arguments.append(f"--nodes=Resource={path}")
            advance(len(table))
        own = pa.Table.from_pylist([{":ID": entities + i, **node} for i, node in enumerate(own_nodes)])
        csv.write_csv(own, folder / "own.csv")

        arguments.append(f"--nodes={folder / 'own.csv'}")

        edges_left_over = []
        for start, table, carried in _edge_tables(graph):
            csv.write_csv(table.filter(carried), path := folder / f"edges{start}.csv")
            arguments.append(f"--relationships={path}")
            edges_left_over.append(start + np.flatnonzero(~carried))
            advance(len(table))
    return ImportFiles(arguments, tuple(left_over), joined(edges_left_over))


def _edge_tables(graph: StagedGraph) -> Iterator[tuple[int, pa.Table, Mask]]:
    """Each file's first edge and its rows, and which of them it can carry with all their attributes."""
    counts, predicates = ints([len(sources) for sources, _ in graph.edges.values()]), texts(graph.edges)
    sources, targets = (
        pa.chunked_array([own[end] for own in graph.edges.values()], pa.int64()) for end in (0, 1)
    )
    for start in range(0, graph.edge_count, EDGES_A_FILE):
        stop, left_over = min(start + EDGES_A_FILE, graph.edge_count), list[Property]()
        types = predicates.take(np.searchsorted(np.cumsum(counts), np.arange(start, stop), side="right"))
        columns = {":START_ID": sources[start:stop], ":END_ID": targets[start:stop], ":TYPE": types}
        columns |= _columns(graph.edge_attributes, start, stop, left_over)
        carried = np.ones(stop - start, dtype=bool)
        carried[joined(column.entities for column in left_over) - start] = False
        yield start, pa.table(columns), carried


def entity_table(graph: StagedGraph, start: int, stop: int, left_over: list[Property]) -> pa.Table:
    """One import file's rows. What they cannot carry is added to `left_over`."""
    columns = {
        ":ID": np.arange(start, stop),
        ":LABEL": pc.binary_join(graph.types[start:stop], text(_SEPARATOR)),
        "uri": graph.uris[start:stop],
    }
    return pa.table(columns | _columns(graph.properties, start, stop, left_over))


def _columns(
    properties: Sequence[Property], start: int, stop: int, left_over: list[Property]
) -> dict[str, Array]:
    """By header, the cells of a range of entities or edges."""
    keys, columns = set[str](), {}
    here = (column.between(start, stop) for column in properties)
    for column in sorted((some for some in here if len(some.entities)), key=lambda some: -len(some.entities)):
        if column.key in keys or len(keys) == COLUMNS_A_FILE or not _PLAIN_KEY.fullmatch(column.key):
            left_over.append(column)
            continue
        keys.add(column.key)
        cells, carried = _cells(column)
        if not carried.all():
            left_over.append(column.where(~carried))
            cells = cells.filter(carried)
        header = f"{column.key}:{column.kind.value}{'[]' if column.holds_lists else ''}"
        columns[header] = scattered(cells, column.entities[carried] - start, stop - start)
    return columns


def _cells(column: Property) -> tuple[Array, Mask]:
    """The column's cells, and which of them the importer reads back unchanged."""
    cells, carried = column.values, np.ones(len(column.entities), dtype=bool)
    if column.holds_lists:
        cells = pc.binary_join(cells.cast(pa.large_list(TEXT)), text(_SEPARATOR))
    if column.kind is Kind.TEXT:
        items = column.values.flatten() if column.holds_lists else cells
        # The importer trims the items of a list, and drops an empty one.
        pattern = rf"{_UNCARRIED}|^[\x00-\x20]|[\x00-\x20]$|^$" if column.holds_lists else f"{_UNCARRIED}|^$"
        spoilt = as_mask(pc.match_substring_regex(items, pattern))
        carried[as_ints(pc.list_parent_indices(column.values))[spoilt] if column.holds_lists else spoilt] = (
            False
        )
    if cells.type == TEXT:
        carried &= as_ints(pc.binary_length(cells)) <= _LONGEST_TEXT_BYTES
    return cells, carried

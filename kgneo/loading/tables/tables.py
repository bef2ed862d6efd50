"""The tables of one load. One whose header says all is read at once, and the others wait for the rest."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from kgneo.errors import InputError
from kgneo.loading.columns import TEXT, Array, text
from kgneo.loading.facts import Facts
from kgneo.loading.source import Source, UnknownFormatError
from kgneo.loading.summary import shown
from kgneo.loading.tables import parquet
from kgneo.loading.tables.apoc import apoc_tables
from kgneo.loading.tables.fields import table_facts
from kgneo.loading.tables.gremlin import gremlin_shape
from kgneo.loading.tables.keys import Earlier, Keys, Table, are_among
from kgneo.loading.tables.layouts import (
    EXPECTED,
    ID_COLUMNS,
    Layout,
    find_column,
    find_ends,
    key_stem,
    layout_of,
)
from kgneo.loading.tables.mapping import MappingFile, TableMap
from kgneo.loading.tables.neo4j_csv import neo4j_shape
from kgneo.loading.tables.plain import edge_shape, node_shape
from kgneo.loading.tables.relational import relational_table
from kgneo.loading.tables.rows import Rows

_SHAPES = {Layout.NEO4J: neo4j_shape, Layout.GREMLIN: gremlin_shape, Layout.EDGES: edge_shape}


class Tables:
    def __init__(self, mapping: MappingFile, earlier: Earlier) -> None:
        self.new_keys: dict[str, str] = {}
        self._mapping, self._earlier = mapping, earlier
        self._waiting: list[Table] = []
        self._edges: list[tuple[Source, Facts]] = []
        self._read: list[Table] = []
        """The node tables that did not wait, without their rows. Others may refer to them by name."""

    def add(self, rows: Rows) -> list[Facts]:
        """The table's facts, or none if it waits."""
        header, layout = rows.header, layout_of(rows.header)
        if (mapped := self._mapping.of(rows.source)) is None:
            if layout is None:
                titles = shown(", ".join(header))
                raise UnknownFormatError(f"{rows.source.name} has the columns {titles}; {EXPECTED}")
            if layout is Layout.APOC:
                return [facts for table in apoc_tables(rows) for facts in table_facts(*table)]
            if layout in _SHAPES:
                facts = table_facts(rows, _SHAPES[layout](rows))
                self._edges += [(rows.source, facts[0])] if layout is Layout.EDGES else []
                return facts
            may_refer = find_ends(header) or any(key_stem(title, loosely=True) for title in header)
            if layout is Layout.NODES and not may_refer and find_column(header, ["type"]) is not None:
                empty = [pa.nulls(0, TEXT) for _ in header]
                self._read.append(Table(Rows(rows.source, header, empty, int, ","), TableMap()))
                return table_facts(rows, node_shape(rows))
        elif not (mapped.start or mapped.key or mapped.type) and layout is Layout.EDGES:
            ends = find_ends(header)
            assert ends is not None
            mapped = replace(mapped, start=header[ends.start], end=header[ends.end])
        self._waiting.append(Table(rows, mapped or TableMap()))
        return []

    def waiting(self, facts: Iterable[Facts]) -> Iterator[tuple[Source, Callable[[], list[Facts]]]]:
        """Each table that has waited, with what reads it. `facts` are those of all other files."""
        facts, tables = [*facts], self._waiting
        edges = [table for table in tables if self._lists_edges(table, facts)]
        tables = [table for table in tables if table not in edges]
        has_plain_edges = bool(edges) or any(some.lists_edges for some in facts)
        keys = Keys([*tables, *self._read], self._earlier, has_plain_edges=has_plain_edges)
        self.new_keys = {k: own for k, own in keys.types.items() if own and k not in self._earlier.keys}
        for source, own in self._edges if any(table.type for table in tables) else ():
            plain = [ids for some in facts if some.replaces for ids in some.keys]
            plain += [table.ids(table.key) for table in tables if table.key is not None and not table.type]
            _lead_to_keys(source, own, keys, plain)
        for table in edges:
            yield table.rows.source, partial(_edge_facts, table.rows)
        for table in tables:
            yield table.rows.source, partial(_relational_facts, table, keys)

    def _lists_edges(self, table: Table, facts: list[Facts]) -> bool:
        """A table with an id, and with two columns such as from and to that hold the ids of other tables."""
        header = table.rows.header
        ends = find_ends(header)
        if (
            not ends
            or table.map != TableMap()
            or layout_of(header) is not Layout.NODES
            or not len(table.rows)
        ):
            return False
        is_named = find_column(header, ["name"]) is not None
        if (is_named and not ends.are_sure) or any(
            parquet.is_list(table.rows.columns[end]) for end in ends[:2]
        ):
            return False
        ids = [keys for some in facts if some.replaces for keys in some.keys]
        for other in (other for other in self._waiting if other is not table):
            place = find_column(other.rows.header, ID_COLUMNS)
            ids += [] if place is None else [other.ids(place)]
        if all(are_among(table.ids(end), ids) for end in ends[:2]):
            return True
        if not is_named:
            titles = " and ".join(header[end] for end in ends[:2])
            table.rows.source.assume(f"nodes, since {titles} hold no ids of this load")
        return False


def _lead_to_keys(source: Source, edges: Facts, keys: Keys, plain: list[Array]) -> None:
    """The ends in an edge table, such as source and target, may be the ids of a table with its own key."""
    for place, ids in enumerate(edges.keys):
        types, side = [] if are_among(ids, plain) else keys.holding(ids), ("start", "end")[place]
        if len(types) > 1:
            raise InputError(
                f"{source.name}: its edges may {side} at {' or '.join(types)}; say which with --map, "
                f'as in edges = {{source = "{types[0]}"}}'
            )
        if types:
            source.assume(f"its edges {side} at {types[0]}")
            edges.keys[place] = pc.binary_join_element_wise(text(types[0]), ids, text(":"))


def _edge_facts(rows: Rows) -> list[Facts]:
    rows.source.assume("edges, since its ends hold the ids of other tables")
    return table_facts(rows, edge_shape(rows))


def _relational_facts(table: Table, keys: Keys) -> list[Facts]:
    return table_facts(*relational_table(table, keys))

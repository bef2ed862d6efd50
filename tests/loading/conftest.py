from dataclasses import dataclass

import numpy as np
import pytest

from kgneo.loading.options import LoadOptions
from kgneo.loading.reading import read_files
from kgneo.loading.staging import stage
from kgneo.loading.summary import Oddities
from kgneo.loading.terms import Vocabulary
from kgneo.progress import SILENT
from kgneo.store.statements import Cypher

EX = "http://example.org/"
PREFIXES = (
    f"@prefix : <{EX}> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> . "
    "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . "
)


@dataclass
class Graph:
    """A graph as plain values, with example.org left off every uri. Equal only if the kinds are, too."""

    nodes: dict
    types: dict
    edges: list
    """Each is (source, predicate, target), and then its attributes if it has any."""
    warnings: str = ""
    assumed: str = ""

    def __eq__(self, other):
        return self.lines() == other.lines()

    def lines(self):
        nodes = [f"{uri} {self.types[uri]} {sorted(its.items())}" for uri, its in self.nodes.items()]
        return [*sorted(nodes), *map(repr, self.edges)]

    def column(self, key):
        return [self.nodes[uri].get(key) for uri in sorted(self.nodes)]


def edge_list(rows):
    edges = (
        (
            source.removeprefix(EX),
            name,
            target.removeprefix(EX),
            *([dict(sorted(own.items()))] if own else []),
        )
        for source, name, target, own in rows
    )
    return sorted(edges, key=lambda edge: (edge[:3], repr(edge[3:])))


@pytest.fixture
def write(tmp_path):
    """Write files from text or bytes, and return their paths. Turtle gets its prefixes on line 1."""

    def write_files(files):
        for name, content in files.items():
            if isinstance(content, str):
                content = (PREFIXES * name.endswith((".ttl", ".trig")) + content).encode()
            (tmp_path / name).write_bytes(content)
        return [tmp_path / name for name in files]

    return write_files


@pytest.fixture
def staged(write):
    """The graph that some files would give, without a server."""

    def stage_files(files, **options):
        oddities, options = Oddities(), LoadOptions(**options)
        facts = read_files(write(files), options, oddities, SILENT).facts
        graph = stage(
            facts, Vocabulary({}, oddities), options.language, oddities, merge_ids=options.merge_ids
        )
        entities = graph.entities(0, len(graph.uris))
        uris = [entity.uri.removeprefix(EX) for entity in entities]
        return Graph(
            {uri: entity.properties for uri, entity in zip(uris, entities, strict=True)},
            {uri: sorted(entity.types) for uri, entity in zip(uris, entities, strict=True)},
            edge_list(zip(*graph.edges_numbered(np.arange(graph.edge_count)), strict=True)),
            "\n".join(oddities.warnings()),
            "\n".join(oddities.assumptions),
        )

    return stage_files


def native(value):
    if isinstance(value, list):
        return [native(each) for each in value]
    if hasattr(value, "to_native"):
        return type(value.to_native()).fromisoformat(value.to_native().isoformat())
    return value


@pytest.fixture(scope="session")
def stored():
    """The graph that a database holds."""

    def read(database):
        nodes, types = {}, {}
        for labels, properties in database.read(Cypher("MATCH (n:Resource) RETURN labels(n), properties(n)")):
            uri = properties.pop("uri").removeprefix(EX)
            nodes[uri] = {key: native(value) for key, value in properties.items()}
            types[uri] = sorted(set(labels) - {"Resource"})
        edges = database.read(
            Cypher("MATCH (a:Resource)-[r]->(b) RETURN a.uri, type(r), b.uri, properties(r)")
        )
        rows = ((*ends, {key: native(value) for key, value in own.items()}) for *ends, own in edges)
        return Graph(nodes, types, edge_list(rows))

    return read

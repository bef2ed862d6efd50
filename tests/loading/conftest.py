from dataclasses import dataclass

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
    warnings: str = ""

    def __eq__(self, other):
        return self.lines() == other.lines()

    def lines(self):
        nodes = [f"{uri} {self.types[uri]} {sorted(its.items())}" for uri, its in self.nodes.items()]
        return sorted(nodes) + self.edges

    def column(self, key):
        return [self.nodes[uri].get(key) for uri in sorted(self.nodes)]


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
        graph = stage(facts, Vocabulary({}, oddities), options.language, oddities)
        entities = graph.entities(0, len(graph.uris))
        uris = [entity.uri.removeprefix(EX) for entity in entities]
        return Graph(
            {uri: entity.properties for uri, entity in zip(uris, entities, strict=True)},
            {uri: sorted(entity.types) for uri, entity in zip(uris, entities, strict=True)},
            sorted(
                (uris[a], name, uris[b])
                for name, ends in graph.edges.items()
                for a, b in zip(*ends, strict=True)
            ),
            "\n".join(oddities.warnings()),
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
        edges = database.read(Cypher("MATCH (a:Resource)-[r]->(b) RETURN a.uri, type(r), b.uri"))
        return Graph(
            nodes, types, sorted((a.removeprefix(EX), name, b.removeprefix(EX)) for a, name, b in edges)
        )

    return read

"""Graphs with planted truth, written as lists of triples, and what kgneo finds in them."""

import math
from collections import defaultdict

import pytest

from kgneo.embedding.refreshing import refresh
from kgneo.graph import Graph
from kgneo.matching import MatchOptions, Relation, format_pattern, match
from kgneo.store.migrations import migrate
from kgneo.store.snapshots import Snapshots
from kgneo.store.statements import quote

NODES = "UNWIND $rows AS row CREATE (n:Resource:$(row[1]) {uri: row[0], name: row[0]})"
EDGES = """
UNWIND $rows AS row MATCH (a:Resource {uri: row[0]}), (b:Resource {uri: row[2]})
CREATE (a)-[:$(row[1])]->(b)"""


class World:
    """A node is named "Type 1". One whose name starts in lower case has no type."""

    def __init__(self, database, cypher):
        self.database, self.cypher, self.graph = database, cypher, Graph(database)

    def plant(self, triples, typed=True):
        triples = list(triples)
        migrate(self.database)
        names = dict.fromkeys(name for tail, _, head in triples for name in (tail, head))
        self.cypher(
            NODES, rows=[[name, name.split()[:1] if typed and name[0].isupper() else []] for name in names]
        )
        self.cypher(EDGES, rows=[list(triple) for triple in triples])

    def embed(self, asked, **cosines):
        """Vectors with these cosines to the asked predicate's. Those of all others are at right angles."""
        names = Snapshots(self.database).current().catalogue.predicates
        vectors = defaultdict(lambda: [0.0] * len(names))
        for axis, name in enumerate(names):
            cosine = 1.0 if name == asked else cosines.get(name, 0.0)
            vectors[name][axis] = math.sqrt(1 - cosine**2)
            vectors[name][names.index(asked)] = cosine
        refresh(self.database, vectors=dict(vectors))

    def answers(self, type_, predicate, anchor, **options):
        label = f":{quote(type_)}" if type_ else ""
        return self.listed(f"(x{label})-[:{predicate}]->({{name: $anchor}})", anchor, **options)

    def listed(self, shape, anchor, **options):
        return {
            row[0]
            for row in self.graph.query(f"MATCH {shape} RETURN x.name", {"anchor": anchor}, **options).rows
        }

    def matches(self, tail, predicate, head, **options):
        relation = Relation(predicate, frozenset([tail] if tail else []), frozenset([head] if head else []))
        return match(relation, MatchOptions(**options), Snapshots(self.database).current())

    def judged(self, *relation, **options):
        """The accepted patterns and the near misses, each by its text."""
        found = self.matches(*relation, **options)
        return tuple(
            {format_pattern(j.pattern): j for j in part} for part in (found.accepted, found.near_misses)
        )

    @staticmethod
    def cars(numbers):
        return {f"Car {i}" for i in numbers}

    @staticmethod
    def factories(both=40, city_only=20):
        """Car i is built in City i % 8, which lies in Country i % 4. The first `both` name that too."""
        triples = [(f"City {i}", "country", f"Country {i % 4}") for i in range(8)]
        triples += [(f"Car {i}", "assembly", f"City {i % 8}") for i in range(both + city_only)]
        return triples + [(f"Car {i}", "assembly", f"Country {i % 4}") for i in range(both)]


@pytest.fixture
def world(database, cypher):
    return World(database, cypher)

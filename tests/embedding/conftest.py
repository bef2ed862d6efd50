import math

import pytest

from benchmarks.planted import store_edges

# Unit vectors at known angles from `assembly`, so that every similarity is a cosine from the textbook.
ANGLES = {"assembly": 0, "builtIn": 30, "soldIn": 60, "country": 90, "builds": 170}


def at_angles(angles):
    return {name: [math.cos(math.radians(a)), math.sin(math.radians(a))] for name, a in angles.items()}


@pytest.fixture
def vectors():
    return at_angles(ANGLES)


@pytest.fixture
def turned_vectors():
    """`builtIn` has moved from 30 degrees to 10."""
    return at_angles(ANGLES | {"builtIn": 10})


@pytest.fixture
def write_vectors(tmp_path):
    def write(vectors, name="vectors.tsv"):
        lines = ("\t".join([predicate, *map(str, vector)]) for predicate, vector in vectors.items())
        (tmp_path / name).write_text("\n".join(lines))
        return tmp_path / name

    return write


@pytest.fixture
def cars(cypher):
    """Germany has 100 cars by `assembly`, 20 by `builtIn` and 10 by `builds`, and sells 30 others."""
    cypher("""
        CREATE (de:Country {name: 'Germany'})<-[:country {since: 1871}]-(:City {name: 'Munich'})
        FOREACH (i IN range(1, 100) | CREATE (:Car {price: i})-[:assembly]->(de))
        FOREACH (i IN range(1, 20) | CREATE (:Car {price: i})-[:builtIn]->(de))
        FOREACH (i IN range(1, 10) | CREATE (:Car {price: i})<-[:builds]-(de))
        FOREACH (i IN range(1, 30) | CREATE (:Car {price: i})-[:soldIn]->(de))""")


@pytest.fixture
def store(database):
    return lambda edges: store_edges(database, edges)


@pytest.fixture
def weights(cypher):
    """The distinct values of a predicate's weight, by the type of the user's edges."""

    def read(predicate="assembly"):
        rows = cypher(
            """MATCH ()-[r]->() WHERE NOT type(r) STARTS WITH 'KGNEO_'
               RETURN type(r), collect(DISTINCT coalesce(r[$key], 'missing'))""",
            key=f"kgneo_weight_{predicate}",
        )
        return {name: set(values) for name, values in rows}

    return read


@pytest.fixture
def dump(cypher):
    """Every node, relationship, index and constraint."""
    return lambda: [
        [row.values() for row in cypher(text)]
        for text in (
            "MATCH (n) RETURN elementId(n) AS id, labels(n), properties(n) ORDER BY id",
            "MATCH ()-[r]->() RETURN elementId(r) AS id, type(r), properties(r) ORDER BY id",
            "SHOW INDEXES YIELD name ORDER BY name",
            "SHOW CONSTRAINTS YIELD name ORDER BY name",
        )
    ]

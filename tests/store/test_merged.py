"""Nodes that sameAs joins are one entity, in every method and in the plain statement."""

import random

import pytest

SPLIT = """
UNWIND $nodes AS node CREATE (n:$(node.labels)) SET n = node.properties
WITH collect(n) AS nodes UNWIND $edges AS edge
WITH nodes[edge[0]] AS tail, edge[1] AS type, nodes[edge[2]] AS head CREATE (tail)-[:$(type)]->(head)"""
CARS = 600


@pytest.fixture
def prices(cypher):
    """Each entity is one to three nodes, among which its type, its values and its edges are dealt out.

    Returns the prices of the cars of each of two countries.
    """
    chance, nodes, edges = random.Random(0), [], []

    def entity(label, **properties):
        parts = range(len(nodes), len(nodes) + chance.randint(1, 3))
        nodes.extend({"labels": [], "properties": {}} for _ in parts)
        nodes[chance.choice(parts)]["labels"] = [label]
        for key, value in properties.items():
            for part in parts if key == "name" else chance.choices(parts, k=2):
                nodes[part]["properties"][key] = value
        edges.extend([a, "sameAs", a + 1][:: chance.choice([1, -1])] for a in parts[:-1])
        return parts

    def link(tail, predicate, head):
        edges.append([chance.choice(tail), predicate, chance.choice(head)])

    lands, truth = [entity("Country", name=f"Land {i}") for i in range(2)], [[], []]
    towns = [entity("Town", name=f"Town {i}") for i in range(10)]
    for number, town in enumerate(towns):
        link(town, "locatedIn", lands[number % 2])
    for price in range(CARS):
        number = chance.randrange(10)
        car = entity("Car", price=price)
        for _ in range(2):
            link(car, "madeIn", chance.choice([towns[number], lands[number % 2]]))
        truth[number % 2].append(price)
    cypher(SPLIT, nodes=nodes, edges=edges)
    return truth


def test_every_method_counts_an_entity_once(graph, cypher, prices):
    anchored = "MATCH (x:Car)-[:madeIn]->({name: 'Land 0'}) RETURN count(x), sum(x.price)"
    grouped = "MATCH (x:Car)-[:madeIn]->(k:Country) WHERE x.price >= 0 RETURN k.name, count(x)"
    truth = [len(prices[0]), sum(prices[0])]
    for method in ("exact", "ssb"):
        assert graph.query(anchored, method=method).rows == [truth]
    assert [list(record) for record in cypher(graph.cypher(anchored))] == [truth]
    groups = [[f"Land {number}", len(own)] for number, own in enumerate(prices)]
    assert graph.query(grouped).rows == [list(record) for record in cypher(graph.cypher(grouped))] == groups

    for method in ("walk", "probe", "stationary"):
        runs = [graph.query(anchored, method=method, error=0.2, seed=seed) for seed in range(40)]
        held = [low <= truth[1] <= high for run in runs for low, high in run.intervals[0][1:]]
        assert sum(held) >= 34, method  # Fewer happen 3 times in 1,000 at a coverage of 95%.
        assert not any(run.exact for run in runs) or method == "stationary"


def test_the_literal_reading_and_a_question_on_same_as_see_the_nodes(graph, cypher):
    cypher("CREATE (:Car {uri: 'b', price: 1})<-[:sameAs]-(:Car {uri: 'a', price: 1, name: 'Saab'})")
    assert graph.query("MATCH (x:Car) RETURN count(x), sum(x.price)").rows == [[1, 1]]
    assert graph.query("MATCH (x:Car) RETURN count(x), sum(x.price)", match="literal").rows == [[2, 2]]
    assert graph.query("MATCH (x:Car)-[:sameAs]->({uri: 'b'}) RETURN x.uri").rows == [["a"]]
    assert graph.query("MATCH (x:Car) RETURN count(x)", assume="sameAs=symmetric").rows == [[2]]
    by_other_name = "MATCH (x:Car) WHERE x.uri = 'b' RETURN x.uri"
    assert (
        graph.query(by_other_name).rows == [list(r) for r in cypher(graph.cypher(by_other_name))] == [["a"]]
    )

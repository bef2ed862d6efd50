import numpy as np
import pytest

from kgneo.arrays import ints
from kgneo.store import entities, neighbourhoods
from kgneo.store.neighbourhoods import TooLargeError
from kgneo.store.snapshots import Snapshots
from kgneo.store.statements import literal, plain_name, quote
from kgneo.store.steps import Step

INWARD = Step("in", forward=False)


@pytest.fixture
def hubs(cypher):
    """Four nodes, with 500, 30, 20 and 0 edges into them: the neighbours of each, by its id."""
    records = cypher(
        "UNWIND [500, 30, 20, 0] AS size CREATE (hub:Hub) "
        "FOREACH (i IN range(1, size) | CREATE (hub)<-[:in]-(:Leaf)-[:other]->(hub)) "
        "RETURN id(hub), COLLECT { MATCH (hub)<-[:in]-(leaf) RETURN id(leaf) AS id ORDER BY id }"
    )
    return dict(sorted(map(tuple, records)))


@pytest.fixture
def snapshot(database, hubs):
    return Snapshots(database).current()


def test_a_hub_arrives_in_pages_and_only_once(snapshot, hubs, monkeypatch):
    monkeypatch.setattr(neighbourhoods, "PAGE", 40)
    sizes, read = [], snapshot.read

    def measured(text, **parameters):
        records = read(text, **parameters)
        sizes.extend(len(column) for record in records for column in record if isinstance(column, list))
        return records

    monkeypatch.setattr(snapshot.neighbourhoods, "_read", measured)
    edges = snapshot.expand(ints([*hubs]), [INWARD])
    assert [edges.neighbour[edges.row == row].tolist() for row in range(4)] == [*hubs.values()]
    assert max(sizes) <= 80
    sent = snapshot.database.statements_sent
    assert len(snapshot.expand(ints([*hubs]), [INWARD])) == 550
    assert snapshot.database.statements_sent == sent


def test_a_limit_holds_whether_or_not_the_edges_are_cached(snapshot, hubs):
    for _ in range(2):
        with pytest.raises(TooLargeError):
            snapshot.expand(ints([*hubs]), [INWARD], limit=549)
        assert len(snapshot.expand(ints([*hubs]), [INWARD], limit=550)) == 550


def test_only_the_drawn_edges_of_a_giant_hub_are_sent(snapshot, hubs, monkeypatch):
    monkeypatch.setattr(neighbourhoods, "HUB", 100)
    hub = max(hubs, key=lambda node: len(hubs[node]))
    picked = snapshot.neighbourhoods.pick(np.full(10, hub), np.full(10, 500), INWARD, np.arange(0, 500, 50))
    assert len(set(picked.tolist()) & set(hubs[hub])) == snapshot.neighbourhoods.edges_fetched == 10


def test_members_arrive_in_pages(snapshot, hubs, monkeypatch):
    monkeypatch.setattr(entities, "PAGE", 25)
    assert snapshot.members(["Leaf"]).tolist() == sorted(leaf for leaves in hubs.values() for leaf in leaves)


def test_the_snapshot_is_dropped_when_the_database_is_written(database, cypher):
    snapshots = Snapshots(database)
    first = snapshots.current()
    assert snapshots.current() is first
    cypher("CREATE ()")
    assert snapshots.current().catalogue.nodes == 1


@pytest.mark.parametrize(
    "text", ["a`b", "a\\u0060) DELETE n //", "\\\\u0060", "'\\", "{{x}}", "\x1b[0m\n", "null", "😀"]
)
def test_text_stays_text(cypher, text):
    record = cypher(f"CREATE (n:{quote(text)}) RETURN labels(n)[0], {literal(text)} AS {plain_name(text)}")[0]
    assert (record[0], record[1], record.keys()[1]) == (text, text, text)
    assert (literal(text) + plain_name(text)).isprintable()


def test_a_list_that_is_fetched_in_halves_gives_the_same(database, hubs, monkeypatch):
    def fetched():
        snapshot = Snapshots(database).current()
        nodes, steps = snapshot.members(()), sorted(snapshot.catalogue.steps)
        degrees, edges = snapshot.degrees(nodes, steps), snapshot.expand(nodes, steps)
        columns = (degrees, edges.row, edges.step, edges.neighbour, *snapshot.entities.types(nodes))
        return [column.tolist() for column in columns]

    whole = fetched()
    monkeypatch.setattr(neighbourhoods, "_WORTH_HALVING", 2)
    assert fetched() == whole
    assert len(whole[1]) > 100

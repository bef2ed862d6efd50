import gzip
import itertools
import threading
from contextlib import contextmanager
from datetime import date

import pyoxigraph as ox
import pytest

from kgneo.errors import InputError, QuestionError
from kgneo.loading import load
from kgneo.progress import Progress
from kgneo.server import LocalServer
from kgneo.store.database import Database
from kgneo.store.loads import unfinished_loads
from kgneo.store.statements import Cypher

AWKWARD = {
    "a.ttl": r"""
    :a a :Car, <http://example.org/Odd%20%60Type%22,;> ; rdfs:label "Käfer"@de, " Beetle;\"1\" "@en, " x"@fr ;
       :in :b, :a ; <http://example.org/is%20%60%22in> :b ; :v 1, 2 ; :text "two\nlines\\", "" .
    :b :v 9223372036854775807 ; :text "" ; :flag true, false ; :day "0001-02-03"^^xsd:date .
    :c :v 1e-320, 0.1 ; :text " padded\\" ; :day "2001-01-01"^^xsd:date, "1999-01-01"^^xsd:date ; :name "c" .
    :d :v 1, "x" ; :text "a\u001Fb" ; :at "2024-01-01T00:30:00.5+01:00"^^xsd:dateTime ; :tags "a;b", "\"c\"" .
    :e :v 0.30000000000000004 ; :local "2024-01-01T00:30:00"^^xsd:dateTime ; :text "😀 \"q\",\t" .
    [] :in :a ; :v 5 .
    """,
    "c.csv": 'source,type,target,km,note,a:b\ne,in,f,1,"two\nlines",\ne,in,f,2,,\ne,in,f,,,\nf,in,e,1,x,5\n',
    "b.csv": 'id,price (€),a:b,{x},"say ""hi""",net worth,:ID.\n"x ""y"",\\",1,2,3,4,5,6\n',
}


class Interrupting(Progress):
    """Calls `action` as the task of the given title begins."""

    def __init__(self, title, action):
        self.title, self.action = title, action

    @contextmanager
    def task(self, title, total=None):
        if title == self.title:
            self.action()
        yield lambda amount: None


def press_ctrl_c():
    raise KeyboardInterrupt


def everything(database):
    return sorted(
        map(repr, database.read(Cypher("MATCH (n) RETURN labels(n), properties(n), COUNT { (n)--() }")))
    )


def test_the_database_holds_what_was_staged_and_a_second_load_changes_nothing(
    database, write, staged, stored
):
    first = load(write(AWKWARD), database)
    assert stored(database) == staged(AWKWARD)
    before = everything(database)
    second = load(write(AWKWARD), database)
    assert everything(database) == before
    assert (first.new_entities, first.new_edges, second.new_entities, second.new_edges) == (9, 8, 0, 0)


def test_loads_in_any_order_give_what_one_load_does(database, cypher, write, staged, stored):
    files = {
        "a.ttl": ':x :p :Rome, :y . :Rome :v 1 ; :day "2001-01-01"^^xsd:date . :y :name "Why"@en ; :v 10 .',
        "b.ttl": ':Rome a :City ; rdfs:label "Rome"@en ; :v 2.5, 1.0 . :y rdfs:label "Y"@en ; :v 10.0 .',
        "c.ttl": ':Rome a :Capital ; rdfs:label "Rom"@de ; :v "n/a" ;'
        ' :day "1999-01-01"^^xsd:date . :x :name "Z"@fr .',
    }
    for paths in itertools.permutations(write(files)):
        cypher("MATCH (n:Resource) DETACH DELETE n")
        for path in paths:
            load([path], database)
        assert stored(database) == staged(files)
    assert stored(database).nodes["Rome"] == {
        "name": "Rome",
        "kgneo_name_origin": "label@en",
        "kgneo_aliases": ["Rom"],
        "v": ["1", "2.5", "n/a"],
        "day": [date(1999, 1, 1), date(2001, 1, 1)],
    }


def test_a_later_cell_replaces_the_earlier_value_and_an_empty_one_does_not(database, write, stored):
    load(write({"a.csv": "id,type,name,price,seats\nc,Car,Alpha,10,4"}), database)
    load(write({"a.csv": "id,type,name,price,seats\nc,Van,Zeta,20,"}), database)
    load(write({"b.csv": "subject,predicate,object\nc,tows,c"}), database)
    graph = stored(database)
    assert graph.nodes == {"c": {"name": "Zeta", "price": 20, "seats": 4}}
    assert graph.types == {"c": ["Car", "Van"]}


def test_an_iri_keeps_its_name_in_later_loads(database, write, stored):
    load(write({"a.ttl": ":a :knows :b ."}), database)
    load(write({"b.ttl": ":a <http://other.org/knows> :c, :d ; :knows :e ."}), database)
    assert [name for _, name, _ in stored(database).edges] == ["knows", "knows", "knows_other", "knows_other"]


def test_a_changed_file_that_brings_blank_nodes_again_is_warned_of(database, write):
    def warnings(text):
        return " ".join(load(write({"a.ttl": text}), database).warnings)

    assert warnings("[] :v 1 .") == warnings("[] :v 1 .") == ""
    assert "blank nodes" in warnings("[] :v 2 .")


def test_one_broken_file_keeps_all_from_being_written(database, write):
    with pytest.raises(InputError, match=r"bad\.ttl, line 2"):
        load(write({"good.ttl": ":a :p :b .", "bad.ttl": ":c :p :d .\n:e :p"}), database)
    assert everything(database) == []


def test_a_killed_load_shows_and_finishes_when_run_again(database, write, staged, stored):
    files = {"old.ttl": ":a :p :b ; :v 1 .", "new.ttl": ":a :p :c ; :v 2 ."}
    old, new = write(files)
    load([old], database)
    with pytest.raises(KeyboardInterrupt):
        load([new], database, progress=Interrupting("Writing edges", press_ctrl_c))
    assert stored(database).edges == [("a", "p", "b")]
    load([old], database)
    assert [unfinished.files for unfinished in unfinished_loads(database)] == [(str(new),)]
    load([new], database)
    assert unfinished_loads(database) == []
    assert stored(database) == staged(files)


def test_loads_at_the_same_time_take_turns(database, write, stored):
    paths = write({f"{n}.ttl": f":a :v {n} ; :p :b ." for n in range(4)})
    threads = [threading.Thread(target=load, args=([path], database)) for path in paths]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert stored(database).nodes["a"]["v"] == [0, 1, 2, 3]
    assert stored(database).edges == [("a", "p", "b")]


@pytest.mark.slow
def test_the_importer_gives_the_same_graph_and_is_visible_until_it_is_done(tmp_path, write, staged, stored):
    server, paths, seen = LocalServer(tmp_path / "a home (1)"), write(AWKWARD), []
    address = server.start()

    def look():
        with Database.open(address.uri, address.auth, address.database) as other:
            seen.append([len(unfinished.files) for unfinished in unfinished_loads(other)])

    try:
        with Database.open(address.uri, address.auth, address.database) as database:
            # More transactions than the imported database will have had, which a bookmark would wait for.
            for _ in range(100):
                database.write(Cypher("CREATE (n) DELETE n"))
            options = {"local": server, "writer": "importer"}
            with pytest.raises(KeyboardInterrupt):
                load(paths, database, progress=Interrupting("Importing", press_ctrl_c), **options)
            look()
            summary = load(
                paths, database, progress=Interrupting("Writing the remaining values", look), **options
            )
            look()
            assert (summary.writer, seen) == ("importer", [[3], [3], []])
            assert stored(database) == staged(AWKWARD)
            before = everything(database)
            assert load(paths, database, local=server).writer == "bolt"
            assert everything(database) == before
    finally:
        server.stop()


def test_mondial_agrees_with_oxigraph(database, cypher, shared):
    path = shared / "data" / "mondial" / "europe.ttl.gz"
    store = ox.Store()
    store.load(gzip.decompress(path.read_bytes()), ox.RdfFormat.TURTLE)
    summary = load([path], database)

    def sparql(text):
        rows = store.query(f"PREFIX : <http://www.semwebtech.org/mondial/10/meta#> {text}")
        return {key.value.split("#")[-1]: float(number.value) for key, number in rows}

    edges = sparql("SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o FILTER(!isLiteral(?o)) } GROUP BY ?p")
    types = sparql("SELECT ?t (COUNT(*) AS ?n) { ?s a ?t } GROUP BY ?t")
    people = sparql("SELECT ?k (SUM(?p) AS ?n) { ?k :hasCity ?c . ?c :population ?p } GROUP BY ?k")
    years = sparql("SELECT ?y (SUM(?v) AS ?n) { ?c a :PopulationCount ; :year ?y ; :value ?v } GROUP BY ?y")
    del edges["type"]
    assert len(people) > 50
    assert summary.edges == sum(edges.values())
    assert dict(map(tuple, cypher("MATCH ()-[r]->() RETURN type(r), count(*)"))) == edges
    assert dict(
        map(tuple, cypher("MATCH (n:Resource) UNWIND labels(n) AS t RETURN t, count(*)"))
    ) == types | {"Resource": summary.entities}
    cities = "MATCH (k)-[:hasCity]->(c) WHERE c.population IS NOT NULL RETURN k.uri, sum(c.population)"
    assert dict(map(tuple, cypher(cities))) == people
    assert (
        dict(map(tuple, cypher("MATCH (c:PopulationCount) RETURN toString(c.year), sum(c.value)"))) == years
    )


def test_statements_can_use_what_edges_and_prefixed_names_hold(database, cypher, graph, write):
    files = write({"a.csv": "source,type,target,km\na,bio:road,b,5\na,bio:road,b,7\n"})
    load(files, database)
    cypher("MATCH ()-[r]->() SET r.checked = true")
    assert load(files, database).new_edges == 0
    assert graph.query("MATCH ()-[r:road]->({name: 'b'}) RETURN count(r), sum(r.km)").rows == [[2, 12]]


def test_rare_predicates_share_their_statements(database, write, staged, stored):
    files = {"a.tsv": "".join(f"Car{n}\tp{n}\tLand{n}\n" for n in range(300))}
    before = database.statements_sent
    load(write(files), database)
    assert database.statements_sent - before < 60
    assert stored(database) == staged(files)


def test_a_server_without_dynamic_types_gets_a_statement_for_each_predicate(
    database, write, staged, stored, monkeypatch
):
    monkeypatch.setattr(Database, "release", (5, 24))
    load(write(AWKWARD), database)
    assert stored(database) == staged(AWKWARD)


@pytest.mark.parametrize(
    "files",
    [
        {"a.ttl": ':a a :Car ; :v "2"^^:kilometre .', "b.ttl": ':b a :Car ; :v "500"^^:metre .'},
        {"a.csv": "id,type,v\na,Car,$2", "b.csv": "id,type,v\nb,Car,500 €"},
    ],
)
def test_an_answer_says_that_it_mixes_units(database, graph, write, files):
    first, second = write(files)
    load([first], database)
    assert graph.query("MATCH (c:Car) RETURN sum(c.v)").warnings == []
    assert "several units" in str(load([second], database).warnings)
    for text in ("MATCH (c:Car) RETURN sum(c.v)", "MATCH (c:Car) WITH c WHERE c['v'] > 1 RETURN count(*)"):
        assert "are not converted" in str(graph.query(text).warnings)
    assert graph.query("MATCH (v:Car) RETURN count(v)").warnings == []


def test_a_question_during_a_load_says_so_in_its_error_too(database, graph, write):
    def ask():
        with pytest.raises(QuestionError, match=r'no predicate "later".*a.ttl has not finished'):
            graph.query("MATCH (x)-[:later]->() RETURN count(x)")
        asked.append(True)

    asked = []
    load(write({"a.ttl": ":a :later :b ."}), database, progress=Interrupting("Writing edges", ask))
    assert asked


def test_a_load_that_is_killed_loses_nothing(
    database, cypher, write, staged, stored, spawn, server_environment
):
    rows = "".join(f"e{n},p,e{n // 2},{n}\n" for n in range(25_000))
    files = {"old.ttl": ":a :p :b ; :v 1 .", "new.csv": f"source,type,target,km\n{rows}"}
    old, new = write(files)
    load([old], database)
    process = spawn("load", new, "--timeout", 60, env=server_environment)
    while cypher("MATCH ()-[r]->() RETURN count(r)")[0][0] == 1:
        assert process.poll() is None
    process.kill()
    process.wait()
    assert [unfinished.files for unfinished in unfinished_loads(database)] == [(str(new),)]
    assert stored(database).nodes["a"]["v"] == 1
    assert load([new], database).new_edges > 0
    assert (unfinished_loads(database), stored(database)) == ([], staged(files))

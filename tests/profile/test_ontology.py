"""What a graph declares holds, however it came into Neo4j."""

import json

import pytest

from kgneo import QuestionError

TURTLE = """
@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
:Coupe rdfs:subClassOf :Car . :Car rdfs:subClassOf :Vehicle ; owl:equivalentClass :Auto .
:Barge rdfs:subClassOf :Vehicle . :Vehicle rdfs:label "means of transport"@en .
:p2 rdfs:subPropertyOf :p1 . :p3 owl:inverseOf :p1 ; rdfs:label "makes" . :p4 owl:equivalentProperty :p2 .
:p1 rdfs:label "made in" ; owl:propertyChainAxiom (:p5 :p6) . :p7 owl:inverseOf :p8 .
:p8 a owl:TransitiveProperty . :p9 a owl:SymmetricProperty . :a1 rdfs:label "price" .
:a a :Car ; :p1 :Sweden ; :a1 1 . :b a :Coupe ; :p2 :Sweden ; :a1 2 . :c a :Auto ; :a1 4 . :Sweden :p3 :c .
:d a :Car ; :p4 :Sweden ; :a1 8 . :e a :Car ; :p5 :Plant ; :a1 16 . :Plant :p6 :Sweden .
:f a :Bicycle ; :p1 :Sweden ; :a1 32 .
:a :p8 :b . :b :p8 :c . :c :p8 :d . :a :p9 :e .
"""


def test_the_axioms_of_a_loaded_graph_hold(cli, graph, tmp_path):
    graph._database.write("CREATE (n {price: 1}) DELETE n")  # Neo4j goes on listing the key.
    (tmp_path / "cars.ttl").write_text(TURTLE)
    assert cli("load", tmp_path / "cars.ttl").exit_code == 0

    def total(shape, **options):
        return graph.query(f"MATCH {shape} RETURN sum(x.a1)", **options).rows[0][0]

    assert total("(x:Car)-[:p1]->({name: 'Sweden'})") == 1 + 2 + 4 + 8 + 16
    assert total("(x:Car)-[:p1]->({name: 'Sweden'})", match="literal") == 1
    assert total("(x:Coupe)-[:p2]->({name: 'Sweden'})") == 2
    assert total("(x:Car)-[:p2]->({name: 'Sweden'})") == 2 + 8
    assert total("({name: 'Sweden'})-[:p3]->(x:Vehicle)") == 31
    assert total("(x)-[:p8]->({name: 'd'})") == 1 + 2 + 4
    assert total("(x)-[:p9]->({name: 'a'})") == 16

    # These are only declared.
    assert total("(x)-[:p7]->({name: 'a'})") == 2 + 4 + 8
    assert (total("(x:Vehicle)"), total("(x:Vehicle)", match="literal"), total("(x:Barge)")) == (31, 0, 0)

    assert graph.explain("MATCH (x:Car) RETURN count(x)").notes == ("Car takes in Auto, Coupe.",)

    by_label = "MATCH (x:`Means of transport`)-[:`made in`]->({name: 'Sweden'}) RETURN sum(x.price)"
    result = graph.query(by_label, exclude="^makes")
    (edge,) = result.patterns()
    assert (result.rows, edge.label, edge.taken[0].example) == ([[27]], "made in", "a -made in-> Sweden")
    assert graph._database.read(graph.cypher(by_label))[0][0] == 31
    with pytest.raises(QuestionError, match='did you mean "made in"'):
        total("(x)-[:`mad in`]->()")

    schema = json.loads(cli("schema", "--json").stdout)
    facts = {(entry["name"], entry["fact"]) for entry in schema["profile"]}
    assert {
        ("p7", "the inverse of p8"),
        ("p8", "transitive"),
        ("Vehicle", "taking in Auto, Car, Coupe"),
    } <= facts
    assert "p1 (made in)" in cli("schema").stdout


NEOSEMANTICS = {
    "shortened": ("ns0__{}", "rdfs__subClassOf", "owl__inverseOf"),
    "ignored": ("{}", "subClassOf", "INVERSEOF"),
    "kept": ("http://example.org/{}", "http://www.w3.org/2000/01/rdf-schema#subClassOf", "owl__inverseOf"),
}


@pytest.mark.parametrize("mode", NEOSEMANTICS)
def test_the_axioms_of_a_neosemantics_import_hold(cypher, graph, mode):
    spelling, subclass, inverse = NEOSEMANTICS[mode]
    car, coupe, made_in, makes = (spelling.format(name) for name in ("Car", "Coupe", "p1", "p2"))
    cypher(
        f"""
        CREATE (:_NsPrefDef {{ns0: 'http://example.org/', rdfs: 'http://www.w3.org/2000/01/rdf-schema#'}}),
          (:Resource {{uri: $base + 'Coupe'}})-[:`{subclass}`]->(:Resource {{uri: $base + 'Car'}}),
          (:Resource {{uri: $base + 'p2'}})-[:`{inverse}`]->(:Resource {{uri: $base + 'p1'}}),
          (:Resource:`{car}`)-[:`{made_in}`]->(k:Resource {{uri: 'k'}})-[:`{makes}`]->(:Resource:`{coupe}`)
        """,
        base="http://example.org/",
    )
    assert graph.query(f"MATCH (x:`{car}`)-[:`{made_in}`]->({{uri: 'k'}}) RETURN count(x)").rows == [[2]]


def test_a_property_graph_may_declare_subclasses_by_name(cypher, graph):
    cypher("CREATE (:Class {name: 'Coupe'})-[:SUBCLASS_OF]->(:Class {name: 'Car'}), (:Coupe), (:Car), (:Van)")
    assert graph.query("MATCH (x:Car) RETURN count(x)").rows == [[2]]

"""GraphML, lists of nodes and edges in JSON, and KGTK."""

import json
from datetime import date

import pytest

from kgneo.errors import InputError

CAR = {"name": "Käfer", "price": 5, "built": "1974-07-01", "tags": ["a", "b"]}
APOC = [
    {"type": "node", "id": "0", "labels": ["Car"], "properties": CAR},
    {"type": "node", "id": "1"},
    {
        "type": "relationship",
        "label": "in",
        "start": {"id": "0"},
        "end": {"id": "1"},
        "properties": {"km": 2.5},
    },
]
DATA = '<data key="name">Käfer</data><data key="price">5</data><data key="built">1974-07-01</data>'


def graphml(keys, body):
    return f'<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}<graph>{body}</graph></graphml>'


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(map(json.dumps, APOC)),
        json.dumps(APOC, indent=1).encode("utf-16"),
        json.dumps({"nodes": APOC[:2], "rels": APOC[2:]}),
        json.dumps({"nodes": {"0": APOC[0], "1": APOC[1]}, "rels": {"0": APOC[2]}}),
        json.dumps(
            {
                "nodes": [{"id": 0, "type": "Car", **CAR}, {"id": 1}],
                "links": [{"source": 0, "target": 1, "relation": "in", "km": 2.5}],
            }
        ),
        graphml(
            '<key id="label" for="edge" attr.name="label"/>',
            f'<node id="0" labels=":Car">{DATA}<data key="tags">["a","b"]</data></node><node id="1"/>'
            '<edge source="0" target="1" label="in"><data key="label">in</data>'
            '<data key="km">2.5</data></edge>',
        ),
        graphml(
            '<key id="d0" for="node" attr.name="labelV" attr.type="string"/>'
            '<key id="price" for="node" attr.name="price" attr.type="long"/>'
            '<key id="tags" for="node" attr.name="tags" attr.type="string" attr.list="string"/>'
            '<key id="d1" for="edge" attr.name="labelE" attr.type="string"><default>in</default></key>'
            '<key id="d2" for="edge" attr.name="km" attr.type="double"/>',
            f'<node id="0"><data key="d0">Car</data>{DATA}<data key="tags">["a","b"]</data></node>'
            '<node id="1"/><edge source="0" target="1"><data key="d2">2.5</data></edge>',
        ),
    ],
    ids=range(7),
)
def test_each_export_gives_the_same_graph(staged, content):
    graph = staged({"export": content})
    assert graph.nodes == {"0": CAR | {"built": date(1974, 7, 1)}, "1": {"name": "1"}}
    assert (graph.types, graph.edges) == ({"0": ["Car"], "1": []}, [("0", "in", "1", {"km": 2.5})])


GENE = {"id": "HGNC:1", "category": ["biolink:Gene", "biolink:Entity"], "name": "A1BG"}
CAUSES = {"subject": "HGNC:1", "predicate": "biolink:causes", "object": "MONDO:2", "score": 0.5}


@pytest.mark.parametrize(
    "files",
    [
        {"kg.json": json.dumps({"nodes": [GENE], "edges": [CAUSES]})},
        {"kg_nodes.jsonl": json.dumps(GENE), "kg_edges.jsonl": json.dumps(CAUSES)},
        {
            "kg_nodes.tsv": "id\tcategory\tname\nHGNC:1\tbiolink:Gene|biolink:Entity\tA1BG\n",
            "kg_edges.tsv": "subject\tpredicate\tobject\tscore\nHGNC:1\tbiolink:causes\tMONDO:2\t0.5\n",
        },
    ],
)
def test_kgx_gives_its_categories_as_types(staged, files):
    graph = staged(files)
    assert (graph.nodes["HGNC:1"]["name"], graph.types["HGNC:1"]) == (
        "A1BG",
        ["biolink:Entity", "biolink:Gene"],
    )
    assert graph.edges == [("HGNC:1", "biolink:causes", "MONDO:2", {"score": 0.5})]


def test_a_listed_node_is_no_edge_whatever_its_attributes(staged):
    nodes = [{"id": "a", "source": "en", "target": "de"}, {"id": "b", "subject": "art", "object": "vase"}]
    graph = staged(
        {"a.json": json.dumps({"nodes": nodes, "links": [{"source": "a", "target": "b", "type": "p"}]})}
    )
    assert (graph.nodes["a"]["target"], graph.nodes["b"]["subject"]) == ("de", "art")
    assert graph.edges == [("a", "p", "b")]


def test_kgtk_tells_of_a_qualifiers_qualifier(staged):
    lines = "id node1 label node2\ne1 Q1 P26 Q2\ne2 e1 P580 5\ne3 e2 P1 6"
    assert "qualifiers of qualifiers, left out: 1" in staged({"a.tsv": lines.replace(" ", "\t")}).warnings


def test_kgtk_has_typed_values_and_qualifiers(staged):
    lines = [
        "id node1 label node2",
        "e1 Q1 P26 Q2",
        " e1 P580 ^1991-11-25T00:00:00Z/11",
        " Q1 label 'Ann'@en|'Anna'@de",
        ' Q1 P1 "007"',
        "e2 Q1 P2048 +1.96[+1.9,+2.0]Q11573",
        " e2 P585 ^2000-01-01T00:00:00Z/9",
        " Q2 P2048 180Q174728",
    ]
    graph = staged({"a.tsv": "\n".join(lines).replace(" ", "\t")})
    assert graph.nodes["Q1"] == {"name": "Ann", "kgneo_aliases": ["Anna"], "P1": "007", "P2048": 1.96}
    assert graph.edges == [("Q1", "P26", "Q2", {"P580": date(1991, 11, 25), "id": "e1"})]
    for words in ("qualifiers of values, left out: 1", '"P2048" in "Q11573" and "Q174728"'):
        assert words in graph.warnings


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (json.dumps(APOC[1]) + '\n{"type": "node"\n', "line 2: this is not JSON"),
        (json.dumps([APOC[1], {"type": "node"}]), "record 2: its id is missing"),
        (graphml("", '<node id="1"/><edge source="1"/>'), "element 2: its target is missing"),
        ("node1\tlabel\tnode2\n1\tv\t5\n1\tp\n", "line 3: the row lacks"),
    ],
    ids=range(4),
)
def test_a_bad_record_is_refused_or_skipped_by_its_place(staged, content, words):
    with pytest.raises(InputError, match=f"{words}.*--skip-bad"):
        staged({"export": content})
    assert list(staged({"export": content}, skip_bad=True).nodes) == ["1"]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('<?xml version="1.0"?>\n<Ontology xmlns="http://www.w3.org/2002/07/owl#">', "OWL/XML"),
        ("Prefix(:=<http://x.org/>)\nOntology(", "OWL functional syntax"),
        ("format-version: 1.2\n", "OBO"),
        ('<gexf xmlns="http://gexf.net/1.3"/>', "GEXF"),
        ("graph [\n node [ id 1 ]\n]", "GML"),
        ("digraph G {\n a -> b\n}", "Graphviz DOT"),
        ('{"id": 1, "label": "a", "outE": {}}', "GraphSON"),
        ("-- dump\nCREATE TABLE a (id int);", "an SQL dump"),
        (":begin\nCREATE (:A);", "a Cypher script"),
        ('<?xml version="1.0"?><cars><car id="1"/></cars>', "XML whose root is <cars>"),
        (b"SQLite format 3\0", "an SQLite database"),
        (b"$HDT\x01", "HDT"),
    ],
)
def test_any_other_format_is_refused_by_its_name(staged, content, name):
    with pytest.raises(InputError, match=f"data is {name}"):
        staged({"data": content})

import bz2
import gzip
import lzma
import select
import socket
from datetime import UTC, date, datetime

import pyoxigraph as ox
import pytest

from kgneo.errors import InputError
from kgneo.loading.source import BLOCK_BYTES

CARS = r"""@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:one a :Car, :Classic ; rdfs:label "Käfer \"1\" \\ ."@en ; :madeIn :Sweden ; :price 10 ; :note "a\nb\tc" .
"""
SYNTAXES = {
    "nt": ox.RdfFormat.N_TRIPLES,
    "nq": ox.RdfFormat.N_QUADS,
    "ttl": ox.RdfFormat.TURTLE,
    "trig": ox.RdfFormat.TRIG,
    "rdf": ox.RdfFormat.RDF_XML,
    "jsonld": ox.RdfFormat.JSON_LD,
}
EDGE = "<http://example.org/a> <http://example.org/p> <http://example.org/b> .\n"
XML = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://example.org/">'


@pytest.mark.parametrize("suffix", SYNTAXES)
@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("cars.{}", bytes),
        ("cars.{}.gz", gzip.compress),
        ("CARS.{}.BZ2", bz2.compress),
        ("download", lzma.compress),
        ("cars.txt", lambda data: data.decode().replace("\n", "\r\n").encode("utf-16")),
        ("cars.owl", lambda data: data.decode().encode("cp1252")),
    ],
)
def test_every_syntax_gives_the_same_graph_under_any_name(staged, suffix, name, saved):
    data = ox.serialize(ox.parse(CARS, ox.RdfFormat.TURTLE), format=SYNTAXES[suffix])
    graph = staged({name.format(suffix): saved(data)})
    assert graph.nodes == {
        "one": {"name": 'Käfer "1" \\ .', "price": 10, "note": "a\nb\tc"},
        "Sweden": {"name": "Sweden"},
    }
    assert graph.types == {"one": ["Car", "Classic"], "Sweden": []}
    assert graph.edges == [("one", "madeIn", "Sweden")]


def test_named_graphs_merge(staged):
    quads = EDGE.replace(" .", " <http://example.org/g> .") + EDGE
    assert staged({"a.nq": quads}).edges == [("a", "p", "b")]
    assert staged({"a.trig": ":g { :a :p :b } :h { :a :p :b }"}).edges == [("a", "p", "b")]


def test_untidy_lines_mean_what_tidy_ones_do(staged):
    untidy = '# note\n\n<http://example.org/\\u0061>\t<http://example.org/v>  "\\u00E9"@EN-gb. # why\n'
    assert staged({"a.nt": untidy + EDGE}).nodes["a"] == {"name": "a", "v": "é"}


@pytest.mark.parametrize(
    ("literal", "value"),
    [
        ('"+010"^^xsd:nonNegativeInteger', 10),
        ('" 7 "^^xsd:int', 7),
        ("9223372036854775807", 2**63 - 1),
        ("9223372036854775808", "9223372036854775808"),
        ('"2.0E1"^^xsd:double', 20.0),
        ('"+.5"^^xsd:decimal', 0.5),
        ('"INF"^^xsd:double', "INF"),
        ('"1e999"^^xsd:double', "1e999"),
        ('"about nine"^^xsd:integer', "about nine"),
        ('"12.5"^^:metre', 12.5),
        ('"007"^^:code', "007"),
        ('"17"', "17"),
        ('"1"^^xsd:boolean', True),
        ('"1950"^^xsd:gYear', 1950),
        ('"-0044"^^xsd:gYear', -44),
        ('"1996-01-01T00:00:00+02:00"^^xsd:gYear', 1996),
        ('"2024-02-29+01:00"^^xsd:date', date(2024, 2, 29)),
        ('"2023-02-29"^^xsd:date', "2023-02-29"),
        ('"-0044-03-15"^^xsd:date', "-0044-03-15"),
        ('"2024-01-02T03:04:05"^^xsd:dateTime', datetime(2024, 1, 2, 3, 4, 5)),
        ('"2024-01-02T03:04:05Z"^^xsd:dateTime', datetime(2024, 1, 2, 3, 4, 5, tzinfo=UTC)),
        ("20, 3, 20", [3, 20]),
        ("2.5, 10, 10.0", [2.5, 10.0]),
        ('10.0, "n/a", "10"', ["10", "n/a"]),
        ("true, 1", ["1", "true"]),
        ('"2001-01-01"^^xsd:date, "1999-01-01"^^xsd:date', [date(1999, 1, 1), date(2001, 1, 1)]),
    ],
)
def test_a_literal_is_stored_as_its_datatype_says_or_else_as_text(staged, literal, value):
    assert repr(staged({"a.ttl": f":a :v {literal} ."}).nodes["a"]["v"]) == repr(value)


def test_what_is_left_out_or_incomparable_is_reported(staged):
    graph = staged(
        {"a.ttl": ':a :length "1"^^:metre ; a [] ; :says <<( :a :p :b )>> . :b :length "1"^^:foot .'}
    )
    for words in ('"foot" and "metre"', "types that are blank nodes", "statements about statements"):
        assert words in graph.warnings


@pytest.mark.parametrize(
    ("suffix", "text"), [("ttl", "[] :p [] .\n"), ("nt", "_:a <http://example.org/p> _:b .\n")]
)
def test_blank_nodes_belong_to_the_content_of_their_file(staged, write, suffix, text):
    data = write({f"a.{suffix}": text})[0].read_bytes()
    copy = gzip.compress(data.replace(b"\n", b"\r\n"))
    assert len(staged({f"a.{suffix}": data, f"b.{suffix}.gz": copy}).nodes) == 2
    assert len(staged({f"a.{suffix}": data, f"b.{suffix}": data + b"# changed"}).nodes) == 4


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.ttl", "\n:a :p :b .\n:c :p <no end .\n:d :p <x> .\n", "line 3"),
        ("a.ttl", "\n:a :p :b .\n:c :p", "line 3"),
        ("a.nt", EDGE + "\n<http://example.org/a> <http://example.org/p> 5 .\n", "line 3"),
        ("a.nt", EDGE + EDGE.replace("/b", "/b c"), "line 2"),
        ("a.rdf", f'{XML}\n<Car rdf:about="a"/>\n<Car rdf:about="b">', "line 3"),
        ("a.rdf", f'{XML}\n<Car rdf:about="a"/>\n<Car rdf:about="b c"/>\n\n</rdf:RDF>', "line 3"),
        ("a.jsonld", '{\n"@id": "a",\n"b" 1}', "line 3"),
        ("a.jsonld", '{"http://example.org/p":' * 100_000, "nested deeper"),
        ("a.nt", EDGE.replace("/b", "/" + "b" * 9000), "longer than the limit"),
        ("a.nt.gz", gzip.compress(EDGE.encode() * 1000)[:-20], "cut short"),
        ("a.ttl", b"<!DOCTYPE html>\n<html>", "web page"),
        ("a.json", '[{"id": 1}]', "not JSON-LD"),
        ("a.zip", b"PK\x03\x04", "unpack"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_broken_file_is_refused_with_its_name_and_line(staged, name, content, words):
    with pytest.raises(InputError, match=rf"{name}\b.*{words}\b"):
        staged({name: content})


def test_the_line_is_right_beyond_the_first_block(staged):
    lines = BLOCK_BYTES // len(EDGE) + 10
    with pytest.raises(InputError, match=f"line {lines + 1}:"):
        staged({"a.nt": EDGE * lines + "oops\n" + EDGE})


def test_skip_bad_loads_the_rest_and_says_what_it_skipped(staged):
    files = {
        "a.nt": b"oops\n" + EDGE.encode() + '_:é <http://example.org/name> "é" .\n'.encode() + b'"\xff\n',
        "b.ttl": ":c :p :d .\n:x :p oops .\n:e :p :f .",
        "c.rdf": f'{XML}<Car rdf:about="http://example.org/lost"/>',
    }
    graph = staged(files, skip_bad=True)
    assert graph.edges == [("a", "p", "b"), ("c", "p", "d"), ("e", "p", "f")]
    assert "lost" not in graph.nodes
    for place in ("a.nt, line 1", "a.nt, line 4", "b.ttl, line 2", "c.rdf, line 1"):
        assert graph.warnings.count(place) == 1


def test_xml_may_use_its_own_entities_and_code_page(staged):
    text = (
        '<?xml version="1.0" encoding="windows-1251"?><!DOCTYPE r [<!ENTITY ex "http://example.org/">]>'
        f'{XML}<City rdf:about="&ex;a"><motto>Москва</motto></City></rdf:RDF>'
    )
    assert staged({"a.rdf": text.encode("cp1251")}).nodes["a"]["motto"] == "Москва"


def test_entities_that_multiply_are_refused(staged):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    with pytest.raises(InputError, match="longer than the limit"):
        staged({"a.rdf": f'<!DOCTYPE r [<!ENTITY e0 "ha">{entities}]>{XML}</rdf:RDF>'})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.jsonld", '{"@context": "URL", "@id": "a", "p": 1}'),
        ("a.jsonld", '{"@context": {"@version": 1.1, "@import": "URL"}, "@id": "a", "p": 1}'),
        ("a.rdf", f'<!DOCTYPE r [<!ENTITY x SYSTEM "URL">]>{XML}<Car><p>&x;</p></Car></rdf:RDF>'),
        ("a.rdf", f'<!DOCTYPE r [<!ENTITY % x SYSTEM "URL">%x;]>{XML}</rdf:RDF>'),
    ],
)
def test_nothing_is_fetched(staged, name, text):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        with pytest.raises(InputError, match="fetches nothing"):
            staged({name: text.replace("URL", f"http://127.0.0.1:{listener.getsockname()[1]}/x")})
        assert select.select([listener], [], [], 0)[0] == []


@pytest.mark.parametrize("suffix", SYNTAXES)
def test_what_dumps_hold_is_read_in_every_syntax(staged, suffix):
    line = '<http://example.org/100%> <http://www.w3.org/2000/01/rdf-schema#label> "{}"@{} .\n'
    lines = line.format("\\u8ECA", "zh-classical") + line.format("Coupe", "mul") + line.format("Kupé", "sv")
    data = ox.serialize(ox.parse(lines, ox.RdfFormat.N_TRIPLES, lenient=True), format=SYNTAXES[suffix])
    assert staged({f"a.{suffix}": data}).nodes["100%"]["name"] == "Coupe"


def test_only_wikidatas_direct_claim_gets_the_name_of_its_property(staged):
    prop = "http://www.wikidata.org/prop"
    graph = staged(
        {"a.ttl": f":a <{prop}/P17> :s, :t ; <{prop}/direct/P17> :b . :s <{prop}/statement/P17> :b ."}
    )
    assert [name for _, name, _ in graph.edges] == ["P17", "P17_prop", "P17_prop", "P17_statement"]


def test_skipping_a_bad_iri_keeps_the_rest_of_its_statement(staged):
    files = {
        "a.ttl": "\n:a :v 1 ;\n :page <http://x.org/a b> ;\n :p :b .\n:c :v oops ;\n :p :d .\n:e :p <x y> ."
    }
    with pytest.raises(InputError, match=r"line (3|5)"):
        staged(files)
    graph = staged(files, skip_bad=True)
    assert (graph.nodes["a"]["v"], graph.edges) == (1, [("a", "p", "b")])
    for words in ('line 3: "http://x.org/a b" is no valid IRI', "the rest of its statement", "line 7"):
        assert words in graph.warnings


def test_json_ld_loses_no_node_and_no_key(staged):
    text = """{"@context": {"@base": "http://example.org/", "in": {"@id": "http://x.org/in", "@type": "@id"}},
    "@graph": [{"@id": "Big Van", "@type": "Car", "in": "New York", "net price": 5, "undeclared": 1}]}"""
    graph = staged({"a.jsonld": text})
    assert graph.nodes["Big%20Van"] == {"name": "Big Van", "net price": 5, "undeclared": 1}
    assert (graph.types["Big%20Van"], graph.edges) == (["Car"], [("Big%20Van", "in", "New%20York")])


@pytest.mark.parametrize(
    "context", ['"https://schema.org"', '["http://schema.org/",\n{"x": "http://x.org/"}]']
)
def test_the_context_of_schema_org_is_known(staged, context):
    text = f'[{{"@context": {context}, "type": "Product", "id": "http://example.org/a", "name": "Kettle"}}]'
    graph = staged({"a.json": text})
    assert (graph.nodes["a"]["name"], graph.types) == ("Kettle", {"a": ["Product"]})


@pytest.mark.parametrize("suffix", ["ttl", "nt"])
def test_annotations_are_the_attributes_of_their_edge(staged, write, suffix):
    [path] = write({"a.ttl": ":a :p :b {| :v 1 |} {| :v 2 |} ; :q :b . << :a :p :c >> :v 3 ."})
    data = ox.serialize(ox.parse(path=path), format=SYNTAXES[suffix])
    graph = staged({f"b.{suffix}": data})
    assert graph.edges == [("a", "p", "b", {"v": 1}), ("a", "p", "b", {"v": 2}), ("a", "q", "b")]
    assert "statements about statements, left out: 1" in graph.warnings

import random

import pytest

from kgneo.errors import InputError
from kgneo.loading.terms import MAX_TERMS


@pytest.mark.parametrize(
    ("labels", "language", "name"),
    [
        ('rdfs:label "Deutschland"@de, "Germany"@en, "DE"', "en", "Germany"),
        ('rdfs:label "Deutschland"@de, "Germany"@en, "DE"', "de", "Deutschland"),
        ('rdfs:label "Color"@en-US, "Farbe"@de, "C"', "en", "Color"),
        ('rdfs:label "Allemagne"@fr, "Germany"', "en", "Germany"),
        ('rdfs:label "Germany"@en, "Deutschland"@de', "fr", "Germany"),
        ('rdfs:label "Deutschland"@de ; :name "Germany"@en', "en", "Germany"),
        ('rdfs:label "Zed" ; :name "Abe" ; :label "EMI"@en', "en", "Zed"),
        ('rdfs:label " "', "en", "a"),
        (f'rdfs:label "{"x" * 9000}"', "en", "a"),
    ],
    ids=lambda value: value[:40],
)
def test_the_language_chooses_the_name(staged, labels, language, name):
    assert staged({"a.ttl": f":a {labels} ."}, language=language).nodes["a"]["name"] == name


def test_labels_that_are_not_chosen_are_kept(staged):
    node = staged({"a.ttl": ':a rdfs:label "Rome"@en, "Roma"@it, "Roma"@es, "Rome"@fr, "Rom"@de .'}).nodes[
        "a"
    ]
    assert node == {"name": "Rome", "kgneo_aliases": ["Rom", "Roma"]}


@pytest.mark.parametrize(
    ("uri", "name"),
    [
        ("http://x.org/S%C3%A3o_Paulo", "São_Paulo"),
        ("http://x.org/countries/AL/", "AL"),
        ("http://x.org/page#part", "part"),
        ("http://x.org/Category:Cars", "Category:Cars"),
        ("http://x.org/AC%2FDC", "AC/DC"),
        ("http://x.org/%E9", "%E9"),
        ("urn:isbn:123", "123"),
        ("/m/027rn", "/m/027rn"),
        ("Alien: Covenant", "Alien: Covenant"),
    ],
)
def test_an_entity_without_a_label_goes_by_the_last_part_of_its_iri(staged, uri, name):
    assert staged({"a.csv": f"id\n{uri}"}).nodes == {uri: {"name": name}}


def test_iris_with_one_local_name_stay_distinct(staged):
    other = "http://other.org/people#"
    graph = staged(
        {
            "a.ttl": f":a <{other}knows> :b ; :knows :c, :d ; a :T, <{other}T> ; :age 1 ; <{other}age> 2 .",
            "b.csv": "subject,predicate,object\n<http://example.org/a>,knows,e",
        }
    )
    assert graph.edges == [
        ("a", "knows", "c"),
        ("a", "knows", "d"),
        ("a", "knows", "e"),
        ("a", "knows_people", "b"),
    ]
    assert graph.types["a"] == ["T", "T_people"]
    assert graph.nodes["a"] == {"name": "a", "age": 1, "age_people": 2}
    assert f'"{other}knows" goes by "knows_people"' in graph.warnings


def test_no_term_takes_a_name_of_kgneo(staged):
    graph = staged(
        {
            "a.ttl": ":a a :KgneoFile, :Resource ; :KGNEO_SIMILAR :a ;"
            " :uri 1 ; :user_uri 2 ; :kgneo_aliases 3 ."
        }
    )
    assert graph.types["a"] == ["user_KgneoFile", "user_Resource"]
    assert graph.edges == [("a", "user_KGNEO_SIMILAR", "a")]
    assert graph.nodes["a"] == {"name": "a", "user_uri2": 1, "user_uri": 2, "user_kgneo_aliases": 3}


def test_too_many_predicates_are_refused(staged):
    with pytest.raises(InputError, match=f"{MAX_TERMS + 1:,} predicates"):
        staged({"a.tsv": "".join(f"a\tp{n}\tb\n" for n in range(MAX_TERMS + 1))})


def test_the_order_of_files_and_lines_does_not_matter(staged):
    rng = random.Random(0)
    objects = [":x", ":y", "1", "1.0", "2.5", '"2"', '"b"@en', '"a"@de', '"c"', "true"]
    predicates = [":p", "<http://other.org/p>", "rdfs:label", ":name", "a"]
    lines = [f":{rng.choice('xyzw')} {rng.choice(predicates)} {rng.choice(objects)} .\n" for _ in range(80)]
    expected = staged({"a.ttl": "".join(lines)})
    for cut in range(5, 80, 15):
        rng.shuffle(lines)
        assert staged({"a.ttl": "".join(lines[:cut]), "b.ttl": "".join(lines[cut:])}) == expected


def test_entities_of_one_type_are_numbered_together(staged):
    graph = staged({"a.csv": "id,type\n1,A\n2,B\n3,A;C\n4,\n5,B\n6,A"})
    assert list(graph.nodes) == ["4", "1", "6", "3", "2", "5"]

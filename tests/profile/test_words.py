import pytest

from kgneo.errors import InputError
from kgneo.profile.traits import parse_trait
from kgneo.profile.vocabulary import axiom_of, well_known
from kgneo.profile.words import Words

TRAITS = {
    "places": "locatedIn LOCATED_IN ns0__locatedIn citylocatedinstate IN_REGION country hotelincity",
    "parts": "isPartOf part_of ex:partOf http://example.org/v#componentOf subtaskOf",
    "^parts": "contains HAS_PARTS /location/location/contains",
    "kinds": "SUBCATEGORY_OF is_a isa rdfs:subClassOf parentTaxon broader",
    "^kinds": "hasSubcategory narrower",
    "organisations": "parentCompany subsidiaryOf",
    "locates": "bornIn personborninlocation /people/person/place_of_birth firstDriverCountry",
    "transitive": "memberOf upstreamOf",
    "^transitive": "Has_Member",
    "^locates": "birthplaceOf",
    "classifies": "inCategory instanceOf instance_hypernym annotatedWith",
    "direct": "mayorOf mayorof hasCapital citycapitalofcountry lacks_part nearestCity not_located_in",
    "symmetric": "marriedTo sharesBorderWith adjoins tradesWith",
    None: "ethnicity capacity department participatedIn container P131 formerlyPartOf",
}


@pytest.mark.parametrize(
    ("trait", "name"), [(t, name) for t, names in TRAITS.items() for name in names.split()]
)
def test_a_name_states_its_trait_in_any_style(trait, name):
    found = Words.of_name(name, frozenset(["hotel"])).trait
    assert (found and str(found[0])) == trait


def test_names_are_the_same_apart_from_style_inflection_and_direction():
    owns, owned_by = map(Words.of_name, ["OWNS", "isOwnedBy"])
    assert (owns.stems, owns.is_inverted, owned_by.is_inverted) == (owned_by.stems, False, True)


@pytest.mark.parametrize(
    ("one", "other", "are_opposed", "differ_in_tense"),
    [
        ("flightTo", "flightFrom", True, False),
        ("INHIBITS", "activated", True, False),
        ("belongsTo", "comesFrom", False, False),
        ("worksFor", "WORKED_FOR", False, True),
        ("supplies", "suppliedBy", False, False),
    ],
)
def test_opposites_and_tenses_are_told_by_their_words(one, other, are_opposed, differ_in_tense):
    one, other = map(Words.of_name, (one, other))
    assert (one.is_opposed(other), one.is_other_tense(other)) == (are_opposed, differ_in_tense)


def test_no_is_a_negation_only_at_the_start_of_a_name():
    assert [Words.of_name(name).negation for name in ("hasNoPart", "nascidoNo")] == ["no", None]


@pytest.mark.parametrize(
    ("name", "trait"),
    [
        ("http://www.wikidata.org/prop/direct/P131", "places"),
        ("P150", "^places"),
        ("BFO:0000050", "parts"),
        ("https://schema.org/containsPlace", "^places"),
        ("http://example.org/P131", None),
        ("location", None),
    ],
)
def test_a_vocabulary_is_known_by_its_namespace_and_a_code_without_one(name, trait):
    found = well_known(name)
    assert (found and str(found[0])) == trait


@pytest.mark.parametrize("name", ["subClassOf", "rdfs__subClassOf", "SUBCLASS_OF", "n4sch__SCO", "P279"])
def test_an_axiom_is_known_in_each_spelling(name):
    assert axiom_of(name) == "subclass"


@pytest.mark.parametrize(("text", "message"), [("place", 'did you mean "places"'), ("^direct", "without")])
def test_a_wrong_trait_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_trait(text)


def test_a_key_is_named_after_its_table_in_any_language_or_in_short():
    pairs = {"categoria categorias_produto": True, "custID Customers": True, "car Carriers": False}
    pairs |= {"cat_id Category": True, "ctry_cd Country": True, "ctry Country": False, "sale_id Scale": False}
    found = {text: Words.is_named_in(*map(Words.of_name, text.split())) for text in pairs}
    assert found == pairs

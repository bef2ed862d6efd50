import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kgneo.errors import InputError
from kgneo.matching import MatchOptions, format_pattern, parse_pattern
from kgneo.matching.options import resolved
from kgneo.store.catalogue import Catalogue
from kgneo.store.steps import Step

CATALOGUE = Catalogue((), ("assembly", "country", "designer"), (), (), 0)


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("assembly/country", [("assembly", True), ("country", True)]),
        ("^doctoralStudent", [("doctoralStudent", False)]),
        ("`made in`/^`a/``b`", [("made in", True), ("a/`b", False)]),
    ],
)
def test_a_pattern_is_written_from_tail_to_head(text, steps):
    assert parse_pattern(text) == tuple(Step(*step) for step in steps)
    assert format_pattern(tuple(Step(*step) for step in steps)) == text


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("bornIn/(locatedIn|^contains)*", "bornIn/(^contains|locatedIn)*"),
        (" ^ ( a / b+ ) ", "^b+/^a"),
        ("(b|a/c)", "a/c|b"),
        ("((a))/(b/c)+", "a/(b/c)+"),
        ("`a*`|(a+)*", "(a+)*|`a*`"),
    ],
)
def test_a_property_path_has_one_spelling(text, written):
    assert format_pattern(parse_pattern(text)) == written
    assert parse_pattern(written) == parse_pattern(text)


@settings(derandomize=True)
@given(
    st.lists(
        st.tuples(st.text(min_size=1), st.booleans()).map(lambda step: Step(*step)), min_size=1, max_size=4
    )
)
def test_any_name_survives_writing_and_reading(steps):
    assert parse_pattern(format_pattern(tuple(steps))) == tuple(steps)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "/",
        "a/",
        "/a",
        "a//b",
        "^",
        "a^",
        "^^a",
        "a b",
        "`a",
        "``",
        "a=b",
        "a|",
        "(a",
        "a)",
        "()",
        "a**",
        "*",
        "(" * 999 + "a" + ")" * 999,
    ],
)
def test_a_broken_pattern_is_refused(text):
    with pytest.raises(InputError, match="cannot read the pattern"):
        parse_pattern(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"match": "fuzzy"}, "no match rule"),
        *(({"tau": tau}, "tau must") for tau in (0, 1.01, float("nan"), "0.8", True)),
        *(({"hops": hops}, "hops must") for hops in (0, 6, 2.5)),
        ({"include": ["a/b"], "hops": 1}, "has 2 steps"),
        ({"exclude": [3]}, "as text"),
    ],
)
def test_options_are_checked_when_built(options, message):
    with pytest.raises(InputError, match=message):
        MatchOptions(**options)


def test_an_overrule_can_name_its_predicate():
    options = MatchOptions(include=["assembly=assembly/country", "designer"])
    assert [*map(format_pattern, options.included("assembly"))] == ["assembly/country", "designer"]
    assert [*map(format_pattern, options.included("country"))] == ["designer"]
    assert {MatchOptions(include="designer")} == {MatchOptions(include=["designer"])}


@pytest.mark.parametrize(
    ("options", "asked", "message"),
    [
        ({"include": "assembly/contry"}, ["assembly"], 'did you mean "country"'),
        ({"include": "country"}, ["assembly", "designer"], "as in assembly=country"),
        ({"include": "designer=country"}, ["assembly"], "does not ask for"),
        ({"include": "country", "exclude": "assembly=country"}, ["assembly"], "both included and excluded"),
    ],
)
def test_overrules_must_fit_the_question(options, asked, message):
    with pytest.raises(InputError, match=message):
        resolved(
            MatchOptions(**options), asked, lambda name: CATALOGUE.resolve("predicate", name), lambda _: set()
        )


def test_the_options_need_neither_numpy_nor_the_driver():
    code = "import sys, kgneo.matching.options; sys.exit('numpy' in sys.modules or 'neo4j' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

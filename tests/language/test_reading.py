import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kgneo import QuestionError
from kgneo.language import read_question

CARS = "MATCH (c:Car)-[:madeIn]->({name: 'Sweden'})"


def test_case_comments_backticks_and_a_semicolon_are_read():
    question = read_question(
        "match (`a b`:`Odd ``T`)<-[r:`is in`]-({name: 'x\\'\\u00e9'}) // why\nreturn /* ! */ COUNT(*);"
    )
    (edge,) = question.edges
    assert (question.target, edge.head, edge.predicate, edge.directed) == ("a b", "a b", "is in", True)
    assert list(question.nodes["a b"].types) == ["Odd `T"]
    assert list(question.nodes[edge.tail].properties.values()) == ["x'é"]
    assert question.columns[0].name == "COUNT(*)"


def test_keywords_can_be_types_predicates_and_attributes():
    question = read_question("MATCH (p:Match)-[:order]->({in: 1}) WHERE p.not < -1 RETURN sum(p.limit)")
    assert (question.edges[0].predicate, question.columns[0].argument.key) == ("order", "limit")


@pytest.mark.parametrize(
    ("text", "target"),
    [
        ("MATCH (:Car)-[:p]->({a: 1}) RETURN count(*)", "\0000"),
        ("MATCH (c)-[:p]->(:Person)-[:q]->({a: 1}) RETURN count(*)", "c"),
        ("MATCH (c)-[:p]->(k) RETURN k.name, count(*)", "c"),
        ("MATCH (c)-[:p]->(k) RETURN count(*), avg(k.a)", "k"),
        ("MATCH (c)-[:p]->(k) RETURN c.a, count(DISTINCT c)", "c"),
    ],
)
def test_the_target_is_the_one_node_that_can_be_meant(text, target):
    assert read_question(text).target == target


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "is empty"),
        ("MATCH (c:Car) DETACH DELETE c", r'"DETACH" \(line 1, column 15\); a question never writes'),
        ("MATCH (c:Car)\n  RETRUN c", r'\(line 2, column 3\); did you mean "RETURN"'),
        ("MATCH (c:Car", "ends too soon"),
        ("MATCH (c)-[:p*1..2]->(d) RETURN c", "--hops"),
        ("MATCH (c)-[:p|q]->(d) RETURN c", "--include"),
        ("MATCH (c)-->(d) RETURN c", "needs a predicate"),
        ("MATCH (c) WITH c RETURN c", "no WITH"),
        ("MATCH (c) RETURN c; MATCH (d) RETURN d", 'cannot read "MATCH"'),
        ("MATCH (c) RETURN count(c) ASC", 'cannot read "ASC"'),
        ("MATCH (c) WHERE c.a != 1 RETURN c", "<>"),
        ("MATCH (c), (d) RETURN count(c)", "not joined"),
        ("MATCH (c)-[:p]->(c) RETURN count(c)", "to itself"),
        ("MATCH (c)-[:p]->(d) RETURN count(*)", "not clear which"),
        ("MATCH (c)-[:p]->(d) RETURN count(c), sum(d.a)", "one variable, not c and d"),
        ("MATCH (c)-[r:p]->(d) RETURN sum(r.a)", 'no node "r"'),
        ("MATCH (c {a: 1})-[:p]->(d) RETURN count(c)", "anchor is never an answer"),
        ("MATCH (c {a: null})-[:p]->(d) RETURN d", "one constant"),
        (f"{CARS} RETURN sum(c)", "is a node, not a value"),
        (f"{CARS} RETURN sum(c.a) / count(c)", "whole column"),
        (f"{CARS} RETURN count(DISTINCT c.a)", "DISTINCT values"),
        (f"{CARS} RETURN cuont(c)", 'did you mean "count"'),
        (f"{CARS} RETURN count(c), count(c)", "two columns"),
        (f"{CARS} RETURN count(c) ORDER BY c.a", "one of the returned columns"),
        (f"{CARS} RETURN c LIMIT -1", "whole number"),
        (f"{CARS} WHERE count(c) > 1 RETURN c", "whole column"),
        (f"{CARS} WHERE c.a + 1 RETURN c", "neither true nor false"),
        (f"{CARS} WHERE c.a IN 3 RETURN c", "needs a list"),
        (f"{CARS} WHERE c.a = [1] RETURN c", "only follow IN"),
        (f"{CARS} WHERE c.a = 010 RETURN c", "starts with 0"),
        (f"{CARS} WHERE c.a = $missing RETURN c", r"no value for \$missing"),
        (f"{CARS} WHERE c.a > date('May') RETURN c", "is no date"),
    ],
)
def test_what_is_outside_the_subset_is_refused_with_advice(text, said):
    with pytest.raises(QuestionError, match=said):
        read_question(text)


@pytest.mark.parametrize(
    "text",
    [
        f"{CARS} RETURN {'(' * 5000}c.a{')' * 5000}",
        f"{CARS} RETURN {'c.a + ' * 5000}1",
        f"{CARS} RETURN c.{'a' * 200_000}",
        f"{CARS} RETURN {'9' * 5000}",
        "MATCH (c)" + "-[:p]->()" * 17 + " RETURN c",
    ],
    ids=["nesting", "long sum", "length", "number", "edges"],
)
def test_limits_are_refused(text):
    with pytest.raises(QuestionError, match=r"limit|deep|too large"):
        read_question(text)


WORDS = """
MATCH WHERE RETURN ORDER BY LIMIT SKIP DESC AS AND OR NOT IN IS NULL DISTINCT count sum date floor
( ) [ ] { } - -> <- < > = , . : * / % ^ + ; ` ' " $p $q c d c.a .year 0 1 1e999 2.5 'x'
'\\ud800' \\ // /* \0 é
""".split()  # noqa: SIM905
pieces = st.lists(st.sampled_from(WORDS) | st.text(max_size=2), max_size=8).map(" ".join)
values = st.none() | st.integers() | st.floats() | st.text() | st.lists(st.integers()) | st.binary()


@settings(max_examples=1000, deadline=None, derandomize=True)
@given(st.integers(0, 120), st.integers(0, 6), pieces, values)
def test_any_text_gives_a_question_or_a_question_error(at, cut, noise, value):
    text = "MATCH (c:Car)-[:p]->(d {a: 1}) WHERE c.a IN [1, $p] AND -$p / 0 < 2 "
    text += "RETURN c.b, sum(c.a) AS s ORDER BY s LIMIT 3"
    with contextlib.suppress(QuestionError):
        assert read_question(text[:at] + noise + text[at + cut :], {"p": value}).columns

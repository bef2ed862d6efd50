import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kgneo import QuestionError
from kgneo.language import parse
from kgneo.language.parameters import used_parameters
from kgneo.language.plain import plain_question

CARS = "MATCH (c:Car)-[:madeIn]->({name: 'Sweden'})"


def read(text, parameters=None):
    statement = parse(text)
    return plain_question(statement, used_parameters(statement, parameters or {}))


def test_case_comments_backticks_and_a_semicolon_are_read():
    question = read(
        "match (`a b`:`Odd ``T`)<-[r:`is in`]-({name: 'x\\'\\u00e9'}) // why\nreturn /* ! */ COUNT(*);"
    )
    (edge,) = question.edges
    assert (question.target, edge.head, edge.predicate, edge.directed) == ("a b", "a b", "is in", True)
    assert list(question.nodes["a b"].types) == ["Odd `T"]
    assert [constant.value for constant in question.nodes[edge.tail].properties.values()] == ["x'é"]
    assert question.columns[0].name == "COUNT(*)"


def test_keywords_can_be_types_predicates_and_attributes():
    question = read("MATCH (p:Match)-[:order]->({in: 1}) WHERE p.not < -1 RETURN sum(p.limit)")
    assert (question.edges[0].predicate, question.columns[0].argument.key) == ("order", "limit")


@pytest.mark.parametrize(
    ("text", "target"),
    [
        ("MATCH (:Car)-[:p]->({a: 1}) RETURN count(*)", "\0006"),
        ("MATCH (c)-[:p]->(:Person)-[:q]->({a: 1}) RETURN count(*)", "c"),
        ("MATCH (c)-[:p]->(k) RETURN k.name, count(*)", "c"),
        ("MATCH (c)-[:p]->(k) RETURN count(*), avg(k.a)", "k"),
        ("MATCH (c)-[:p]->(k) RETURN c.a, count(DISTINCT c)", "c"),
    ],
)
def test_the_target_is_the_one_node_that_can_be_meant(text, target):
    assert read(text).target == target


@pytest.mark.parametrize(
    "text",
    [
        "MATCH (c)-[:p*1..2]->(d) RETURN c",
        "MATCH (c)-[:p|q]->(d) RETURN c",
        "MATCH (c)-->(d) RETURN c",
        "MATCH (c) WITH c RETURN c",
        "MATCH (c:A&B) RETURN c",
        "OPTIONAL MATCH (c) RETURN c",
        "MATCH (c), (d) RETURN count(c)",
        "MATCH (c)-[:p]->(c) RETURN count(c)",
        "MATCH (c)-[:p]->(d) RETURN count(*)",
        "MATCH (c)-[:p]->(d) RETURN count(c), sum(d.a)",
        "MATCH (c)-[r:p]->(d) RETURN sum(r.a)",
        "MATCH (c {a: 1})-[:p]->(d) RETURN count(c)",
        "MATCH (c {a: null})-[:p]->(d) RETURN d",
        f"{CARS} RETURN sum(c.a) / count(c)",
        f"{CARS} RETURN count(DISTINCT c.a)",
        f"{CARS} RETURN round(c.a, 1)",
        f"{CARS} RETURN count(c) ORDER BY c.a",
        f"{CARS} WHERE c.a = [1] RETURN c",
        f"{CARS} WHERE c.a XOR c.b RETURN c",
        f"{CARS} WHERE c:Thing RETURN c",
    ],
)
def test_the_plain_subset_does_not_grow(text):
    assert read(text) is None


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "is empty"),
        ("MATCH (c:Car) DETACH DELETE c", r'"DETACH" \(line 1, column 15\); a question never writes'),
        ("MATCH (c:Car)\n  RETRUN c", r'\(line 2, column 3\); did you mean "RETURN"'),
        ("RETURN '\\u0041\\u0042' AS a\n  LIMT 1", r'\(line 2, column 3\); did you mean "LIMIT"'),
        ("MATCH (c:Car", "ends too soon"),
        ("MATCH (c) RETURN c; MATCH (d) RETURN d", 'cannot read "MATCH"'),
        ("MATCH (c) RETURN count(c) ASC", 'cannot read "ASC"'),
        ("MATCH (c) RETURN c.a, count(c) GROUP BY c.a", "beside an aggregate is the group"),
        ("MATCH (c) WHERE c.a != 1 RETURN c", "<>"),
        ("MATCH (c {a: ‘x’}) RETURN c", "straight quotes"),
        ("MATCH (c {a: 'x}) RETURN c", "never closed"),
        (f"{CARS} WHERE c.a = 010 RETURN c", "starts with 0"),
        (f"{CARS} WHERE c.a = $missing RETURN c", r"no value for \$missing"),
    ],
)
def test_what_is_no_cypher_is_refused_with_advice(text, said):
    with pytest.raises(QuestionError, match=said):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        f"{CARS} RETURN {'(' * 5000}c.a{')' * 5000}",
        f"{CARS} RETURN {'c.a + ' * 5000}1",
        f"{CARS} RETURN c{'.a' * 5000}",
        f"{CARS} RETURN {'[' * 5000}{']' * 5000}",
        f"{CARS} WHERE {'NOT ' * 5000}c.a RETURN c",
        f"{CARS} WHERE c:{'(' * 5000}A{')' * 5000} RETURN c",
        f"{'CALL () { ' * 2000}RETURN 1{' }' * 2000}",
        f"RETURN {'COUNT { RETURN ' * 11}1{' }' * 11}",
        f"RETURN {'[(a)-->(b {c: ' * 2000}1{'}) | 1]' * 2000}",
        f"MATCH {'(' * 5000}(a)-->(b){')' * 5000} RETURN a",
        f"{CARS} RETURN c.{'a' * 200_000}",
        f"{CARS} RETURN {'9' * 5000}",
        "MATCH (c)" + "-[:p]->()" * 17 + " RETURN c",
    ],
    ids=lambda text: text[-20:],
)
def test_limits_are_refused(text):
    with pytest.raises(QuestionError, match=r"limit|deep|too large"):
        read(text)


WORDS = """
MATCH WHERE RETURN ORDER BY LIMIT SKIP DESC AS AND OR NOT IN IS NULL DISTINCT count sum date floor
WITH CALL UNION UNWIND CASE WHEN THEN END EXISTS COUNT OPTIONAL USING SHORTEST ANY reduce trim YIELD CYPHER
( ) [ ] { } - -> <- < > = , . .. : :: | & ! * / % ^ + ; ` ' " $ $p $q c d c.a .year 0 1 1e999 2.5 'x'
'\\ud800' \\ // /* \0 é
""".split()  # noqa: SIM905
pieces = st.lists(st.sampled_from(WORDS) | st.text(max_size=2), max_size=8).map(" ".join)
values = st.none() | st.integers() | st.floats() | st.text() | st.lists(st.integers()) | st.binary()


@settings(max_examples=1000, deadline=None, derandomize=True)
@given(st.integers(0, 120), st.integers(0, 120) | st.integers(0, 6), pieces, values)
def test_any_text_is_read_or_gives_a_question_error(at, cut, noise, value):
    text = "MATCH (c:Car)-[:p]->(d {a: 1}) WHERE c.a IN [1, $p] AND -$p / 0 < 2 "
    text += "RETURN c.b, sum(c.a) AS s ORDER BY s LIMIT 3"
    with contextlib.suppress(QuestionError):
        question = read(text[:at] + noise + text[at + cut :], {"p": value})
        assert question is None or question.columns

import pytest

EXPRESSIONS = """
7 / 2; -7 / 2; 7 % -3; -7 % 3; 7.0 / 2; -7.5 % 2; 2 ^ 3 ^ 2; -2 ^ 2; 1 + 2 * 3 - 4; 'a' + 'b'; null + 1
floor(-2.5); ceil(2.1); round(2.5); round(-2.5); abs(-3); sqrt(2); log10(1000); toInteger(-2.7)
toFloat('2.5'); log(1)
1 = 1.0; 1 = true; 'a' = 1; 'a' < 1; 'a' <> 1; 'a' < 'b'; 1 < 2 < 2; 1 < null; null = null; false < true
null AND false; null AND true; null OR true; null OR false; NOT null; NOT 1 = 2 AND true
1 IN [1, null]; 2 IN [1, null]; null IN []; 2 IN []; null IS NULL; 1 IS NOT NULL; coalesce(null, 2, 3)
'abc' STARTS WITH 'ab'; 'abc' ENDS WITH 'b'; 'abc' CONTAINS null; toUpper('é'); 1.0 / 0; 0.0 / 0 > 1
date('2001-02-03').month; date('2001-02-03') < date('2002-01-01')
"""


def test_operations_agree_with_neo4j(graph, cypher):
    texts = [text for line in EXPRESSIONS.strip().split("\n") for text in line.split("; ")]
    theirs = cypher(f"CREATE ({{a: 1}}) RETURN [{', '.join(texts)}]")[0][0]
    ours = graph.query(f"MATCH (x) RETURN x.a, {', '.join(texts)}", why=True).rows[0][1:-2]
    for text, value, expected in zip(texts, ours, theirs, strict=True):
        assert (text, value, type(value)) == (text, pytest.approx(expected), type(expected))

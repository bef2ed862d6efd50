import gzip

import pyoxigraph
import pytest

from kgneo.loading import load

META = "http://www.semwebtech.org/mondial/10/meta#"
SPARQL = f"""
PREFIX : <{META}>
SELECT ?country (COUNT(?city) AS ?cities) (SUM(COALESCE(?mean, 0)) AS ?people) {{
  SELECT ?country ?city (AVG(?population) AS ?mean) {{
    ?country a :Country ; :hasCity ?city . ?city a :City . OPTIONAL {{ ?city :population ?population }}
  }} GROUP BY ?country ?city
}} GROUP BY ?country
"""


@pytest.mark.slow
def test_literal_matching_equals_sparql_for_each_countrys_cities(shared, database, graph):
    path = shared / "data" / "mondial" / "europe.ttl.gz"
    store = pyoxigraph.Store()
    store.load(gzip.decompress(path.read_bytes()), pyoxigraph.RdfFormat.TURTLE)
    expected = sorted(
        [country.value, int(cities.value), float(people.value)]
        for country, cities, people in store.query(SPARQL)
    )
    load([path], database)
    returned = "count(x), sum(x.population)"
    grouped = graph.query(f"MATCH (x:City)<-[:hasCity]-(k:Country) RETURN k.uri, {returned}", match="literal")
    assert len(expected) > 40
    assert grouped.rows == expected
    for uri, *row in expected:
        text = f"MATCH (x:City)<-[:hasCity]-({{uri: $uri}}) RETURN {returned}"
        assert graph.query(text, {"uri": uri}, match="literal").rows == [row]

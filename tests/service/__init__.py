"""Statements that several of these files ask."""

SWEDISH = "MATCH (x:Car)-[:madeIn]->({name: 'Sweden'}) RETURN count(x)"
PRICES = "MATCH (x:Car)-[:madeIn]->(c:Country) RETURN c.name, avg(x.price) AS price"
ENDLESS = "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN max(a % b) AS endless"
HOSTILE = '<img src=x onerror=alert(1)> -x-> "&'

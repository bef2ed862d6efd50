"""A synthetic wholesaler whose records two departments keep in different words, and its monthly reports."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kgneo.store.database import Database
from kgneo.store.statements import Cypher

RULES = """
format = 1
[predicates.SEATED_IN]
same = ["REGISTERED_IN"]
climbs = ["PART_OF"]
[predicates.FILED_UNDER]
same = ["^LISTS"]
climbs = ["NARROWER_THAN"]
[predicates.ON_PAYROLL_OF]
same = ["^PAYS"]
climbs = ["OWNED_BY"]
[predicates.OWNED_BY]
same = ["^OWNS"]
[predicates.ANSWERS_TO]
same = ["^LEADS"]
[predicates.MADE_BY]
same = ["^MAKES"]
[predicates.RECEIVED]
same = ["^SENT_TO"]
[predicates.PAID_FOR]
includes = ["RECEIVED/BILLS"]
[types.Partner]
includes = ["Client", "Maker"]
[attributes.cost]
same = ["purchase_price"]
"""


class Report(NamedTuple):
    asked: str
    by_hand: str
    """Cypher that knows every wording, and gives the same rows on Neo4j alone."""


_STATE, _SECTOR = "(:State {name: 'State 3'})", "(:Shelf {name: 'Shelf 2'})"
_LINES = "(:Invoice)-[l:BILLS]->"
_SEATS = "-[:SEATED_IN|REGISTERED_IN]->(:Town)-[:PART_OF*2]->"
_FILED = "-[:FILED_UNDER|LISTS]-(:Shelf)"
_STAFF = "(w:Worker)-[:ON_PAYROLL_OF|PAYS]-(f:Firm)"
_OWNED = "((a)-[o:OWNED_BY|OWNS]-() WHERE (o:OWNED_BY) = (startNode(o) = a))"
_ANSWERS = "((a)-[o:ANSWERS_TO|LEADS]-() WHERE (o:LEADS) = (startNode(o) = a))"

REPORTS = {
    "clients in a state": Report(
        f"MATCH (c:Client)-[:SEATED_IN]->{_STATE} RETURN count(c)",
        f"MATCH (c:Client){_SEATS}{_STATE} RETURN count(DISTINCT c)",
    ),
    "partners in a state, by the other wording": Report(
        f"MATCH (p:Partner)-[:REGISTERED_IN]->{_STATE} RETURN count(p)",
        f"MATCH (p:Client|Maker){_SEATS}{_STATE} RETURN count(DISTINCT p)",
    ),
    "revenue by state": Report(
        f"MATCH (s:State)<-[:SEATED_IN]-(:Client)-[:RECEIVED]->{_LINES}(:Article) "
        "RETURN s.name, sum(l.net) ORDER BY s.name",
        f"MATCH (c:Client){_SEATS}(s:State) WITH DISTINCT c, s "
        f"MATCH (c)-[:RECEIVED|SENT_TO]-{_LINES}(:Article) RETURN s.name, sum(l.net) ORDER BY s.name",
    ),
    "one state's revenue by month": Report(
        "MATCH (s:State)<-[:SEATED_IN]-(:Client)-[:RECEIVED]->(i:Invoice)-[l:BILLS]->(:Article) "
        "WHERE s.name = 'State 3' RETURN i.month, sum(l.net) ORDER BY i.month",
        f"MATCH (c:Client){_SEATS}{_STATE} WITH DISTINCT c "
        "MATCH (c)-[:RECEIVED|SENT_TO]-(i:Invoice)-[l:BILLS]->(:Article) "
        "RETURN i.month, sum(l.net) ORDER BY i.month",
    ),
    "revenue of all filed articles": Report(
        f"MATCH {_LINES}(:Article)-[:FILED_UNDER]->(:Shelf) RETURN sum(l.net)",
        f"MATCH (a:Article){_FILED} WITH DISTINCT a MATCH {_LINES}(a) RETURN sum(l.net)",
    ),
    "revenue of one sector": Report(
        f"MATCH {_LINES}(:Article)-[:FILED_UNDER]->{_SECTOR} RETURN sum(l.net)",
        f"MATCH (a:Article){_FILED}-[:NARROWER_THAN*0..]->{_SECTOR} WITH DISTINCT a "
        f"MATCH {_LINES}(a) RETURN sum(l.net)",
    ),
    "revenue by sector": Report(
        f"MATCH {_LINES}(:Article)-[:FILED_UNDER]->(s:Shelf) WHERE NOT (s)-[:NARROWER_THAN]->() "
        "RETURN s.name, sum(l.net) ORDER BY s.name",
        f"MATCH (a:Article){_FILED}-[:NARROWER_THAN*0..]->(s) WHERE NOT (s)-[:NARROWER_THAN]->() "
        f"WITH DISTINCT a, s MATCH {_LINES}(a) RETURN s.name, sum(l.net) ORDER BY s.name",
    ),
    "the list of staff": Report(
        "MATCH (w:Worker)-[:ON_PAYROLL_OF]->(f:Firm) RETURN w.name, f.name ORDER BY w.name",
        f"MATCH {_STAFF} RETURN DISTINCT w.name, f.name ORDER BY w.name",
    ),
    "the payroll": Report(
        "MATCH (w:Worker)-[:ON_PAYROLL_OF]->(:Firm) RETURN sum(w.wage) / 12",
        f"MATCH {_STAFF} WITH DISTINCT w RETURN sum(w.wage) / 12",
    ),
    "the staff of a group": Report(
        "MATCH (w:Worker)-[:ON_PAYROLL_OF]->(:Firm)-[:OWNED_BY*0..]->(:Firm {name: 'Firm 1'}) "
        "RETURN count(w)",
        f"MATCH (f:Firm){_OWNED}*(:Firm {{name: 'Firm 1'}}) MATCH {_STAFF} RETURN count(DISTINCT w)",
    ),
    "everyone below a manager": Report(
        "MATCH (w:Worker)-[:ANSWERS_TO*]->(:Worker {name: 'Worker 1'}) RETURN count(w)",
        f"MATCH (:Worker {{name: 'Worker 1'}}){_ANSWERS}+(w:Worker) RETURN count(DISTINCT w)",
    ),
    "the largest makers": Report(
        "MATCH (a:Article)-[r:MADE_BY]->(m:Maker) "
        "RETURN m.name, count(a) AS n, sum(r.cost) ORDER BY n DESC, m.name LIMIT 5",
        "MATCH (a:Article)-[r:MADE_BY|MAKES]-(m:Maker) "
        "WITH a, m, min(coalesce(r.cost, r.purchase_price)) AS cost "
        "RETURN m.name, count(a) AS n, sum(cost) ORDER BY n DESC, m.name LIMIT 5",
    ),
    "the buyers of an article": Report(
        "MATCH (c:Client)-[:PAID_FOR]->(:Article {name: 'Article 7'}) RETURN count(DISTINCT c)",
        "MATCH (c:Client)-[:RECEIVED|SENT_TO]-(:Invoice)-[:BILLS]->(:Article {name: 'Article 7'}) "
        "RETURN count(DISTINCT c)",
    ),
}


def build(database: Database, seed: int = 0) -> None:
    rng = np.random.default_rng(seed)

    def create(label: str, count: int, **columns: np.ndarray) -> np.ndarray:
        rows = [
            {"name": f"{label} {number}"} | {key: values[number].item() for key, values in columns.items()}
            for number in range(count)
        ]
        database.write(Cypher(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.name IS UNIQUE"))
        text = Cypher(f"UNWIND $rows AS row CREATE (n:{label}) SET n = row RETURN collect(id(n))")
        return np.array(database.write(text, rows=rows)[0][0])

    def link(arrow: str, rows: Sequence[Sequence[Any]]) -> None:
        """Each row has the ids of `a` and `b`, and perhaps a value that the arrow reads as `row[2]`."""
        found = "UNWIND $rows AS row MATCH (a) WHERE id(a) = row[0] MATCH (b) WHERE id(b) = row[1]"
        for at in range(0, len(rows), 20_000):
            database.write(Cypher(f"{found} CREATE (a){arrow}(b)"), rows=rows[at : at + 20_000])

    def state(first: str, second: str, *columns: np.ndarray, both: float = 0.1) -> None:
        """Most facts are in the first wording, some in the second, and a share in both."""
        rows, draw = np.column_stack(columns), rng.random(len(columns[0]))
        link(first, rows[draw < 0.7].tolist())
        link(second, rows[draw >= 0.7 - both].tolist())

    def parents(nodes: np.ndarray, roots: int, children: int) -> tuple[np.ndarray, np.ndarray]:
        return nodes[roots:], nodes[np.arange(len(nodes) - roots) // children]

    states, districts, towns = create("State", 12), create("District", 60), create("Town", 240)
    for lower, upper in ((towns, districts), (districts, states)):
        link("-[:PART_OF]->", np.column_stack([lower, np.resize(upper, len(lower))]).tolist())
    shelves, firms = create("Shelf", 6 + 24 + 96), create("Firm", 150)
    link("-[:NARROWER_THAN]->", np.column_stack(parents(shelves, 6, 4)).tolist())
    state("-[:OWNED_BY]->", "<-[:OWNS]-", *parents(firms, 3, 3), both=0)

    workers = create("Worker", 4000, wage=rng.integers(2000, 9000, 4000) * 12)
    state("-[:ON_PAYROLL_OF]->", "<-[:PAYS]-", workers, rng.choice(firms, len(workers)))
    state("-[:ANSWERS_TO]->", "<-[:LEADS]-", *parents(workers, 1, 5))

    clients, makers, articles = create("Client", 5000), create("Maker", 500), create("Article", 2500)
    partners = np.append(clients, makers)
    state("-[:SEATED_IN]->", "-[:REGISTERED_IN]->", partners, rng.choice(towns, len(partners)))
    state("-[:FILED_UNDER]->", "<-[:LISTS]-", articles, rng.choice(shelves[30:], len(articles)))
    sources, costs = rng.choice(makers, len(articles)), rng.integers(1, 300, len(articles))
    state("-[:MADE_BY {cost: row[2]}]->", "<-[:MAKES {purchase_price: row[2]}]-", articles, sources, costs)

    invoices = create("Invoice", 40_000, month=rng.integers(1, 13, 40_000))
    state("-[:RECEIVED]->", "<-[:SENT_TO]-", rng.choice(clients, len(invoices)), invoices, both=0)
    lines = [rng.choice(some, 100_000) for some in (invoices, articles, np.arange(5, 5000))]
    link("-[:BILLS {net: row[2]}]->", np.column_stack(lines).tolist())

"""A synthetic graph of people with one planted synonym and one planted inverse, each beside a look-alike.

`birthPlace` says what `bornIn` says, while `livesIn` joins the same types and means something else.
`employs` is `worksFor` reversed, while `advisedBy` joins the same types and means something else.
"""

import numpy as np

from kgneo.store.statements import Cypher, quote

SYNONYM = ("bornIn", "birthPlace")
INVERSE = ("worksFor", "employs")


def planted_edges(edges, seed, overlap=1 / 3, look_alikes=True):
    """About `edges` (tail, head) rows by predicate. `overlap` is the share of facts said in both ways."""
    draw = np.random.default_rng(seed)
    people = max(round(edges / (5.4 + 2 * overlap)), 8)
    cities = max(round(people**0.5), 6)
    companies, countries = cities, max(round(cities**0.5), 3)
    person = np.arange(people)
    city, company = people + np.arange(cities), people + cities + np.arange(companies)
    country = people + cities + companies + np.arange(countries)

    country_of = country[np.arange(cities) % countries]
    seat = draw.permutation(cities)
    born, employer = draw.integers(cities, size=people), draw.integers(companies, size=people)
    advisers = draw.choice(people, size=people // 3, replace=False)
    graph = {
        "locatedIn": (city, country_of),
        "basedIn": (company, city[seat]),
        "citizenOf": (person, country_of[born]),
        "livesIn": (person, city[seat[employer]]),
        "knows": (person, np.roll(person, 1)),
        "advisedBy": (draw.choice(company, size=len(advisers)), advisers),
    }
    if not look_alikes:
        # The same edges under other types: people live in a house, and companies keep an adviser's report.
        houses = country[-1] + 1 + np.arange(cities)
        graph["livesIn"] = (person, houses[seat[employer]])
        graph["advisedBy"] = (graph["advisedBy"][0], houses[-1] + 1 + np.arange(len(advisers)))
    for (one, other), heads in ((SYNONYM, city[born]), (INVERSE, company[employer])):
        rank = draw.permutation(people) / people
        first, second = rank < (1 + overlap) / 2, rank >= (1 - overlap) / 2
        graph[one] = (person[first], heads[first])
        graph[other] = (person[second], heads[second])[:: -1 if other in INVERSE else 1]
    return {predicate: np.column_stack(graph[predicate]) for predicate in sorted(graph)}


def store_edges(database, edges, batch=20_000):
    """Create (:Thing {number}) nodes, and the edges between them."""
    count = 1 + max(int(rows.max()) for rows in edges.values())
    create = Cypher("UNWIND range($first, $last) AS i CREATE (n:Thing {number: i}) RETURN collect(id(n))")
    spans = [{"first": first, "last": min(first + batch, count) - 1} for first in range(0, count, batch)]
    ids = np.concatenate([database.write(create, **span)[0][0] for span in spans])
    for predicate, rows in edges.items():
        link = Cypher(
            "UNWIND $rows AS row MATCH (a) WHERE id(a) = row[0] MATCH (b) WHERE id(b) = row[1] "
            f"CREATE (a)-[:{quote(predicate)}]->(b)"
        )
        for start in range(0, len(rows), batch):
            database.write(link, rows=ids[rows[start : start + batch]].tolist())
    return ids

"""A synthetic graph of players on which every shape of question has thousands of answers.

Wages are log-normal and higher in the large cities. Fees follow Pareto's law with shape 1.5, so their
variance is infinite. Some answers are reached by several routes, and coaches share their predicates.
"""

import numpy as np

from kgneo.store.database import Database
from kgneo.store.statements import Cypher

_BORN = "(x:Player)-[:born]->(k:Country {name: 'Country 0'})"
_CYCLE = f"{_BORN}, (x)-[:team]->(:Club)-[:ground]->(k)"
_SPONSOR = "(x)-[:sponsor]->(:Brand {name: 'Brand 0'})"
SHAPES = {
    "simple": f"MATCH {_BORN} RETURN",
    "filter": f"MATCH {_BORN} WHERE 22 <= x.age <= 32 RETURN",
    "group": f"MATCH {_BORN} RETURN x.foot,",
    "chain": "MATCH (x:Player)-[:team]->(:Club)-[:ground]->(:Country {name: 'Country 0'}) RETURN",
    "star": f"MATCH {_BORN}, {_SPONSOR} RETURN",
    "cycle": f"MATCH {_CYCLE} RETURN",
    "flower": f"MATCH {_CYCLE}, {_SPONSOR} RETURN",
}
"""Each question up to its aggregate."""

SIMILARITIES = {"born": 1.0, "team": 0.6, "ground": 0.5, "country": 0.7, "sponsor": 0.1}
_COUNTRIES, _CITIES, _CLUBS = 3, 150, 300


def matching(text: str) -> dict[str, object]:
    """The options that read "in a city of the country" as "in the country", whatever the rules would say."""
    return {
        "match": "literal",
        "include": [f"{p}={p}/country" for p in ("born", "ground") if f":{p}]" in text],
    }


def build(database: Database, people: int, seed: int = 0) -> None:
    rng = np.random.default_rng(seed)

    def zipf(choices: int, country: np.ndarray) -> np.ndarray:
        """One of a country's cities or clubs. Number i belongs to country i % 3."""
        weights = 1 / np.arange(1, choices // _COUNTRIES + 1)
        return rng.choice(len(weights), len(country), p=weights / weights.sum()) * _COUNTRIES + country

    def create(label: str, rows: list[dict[str, object]]) -> np.ndarray:
        text = Cypher(f"UNWIND $rows AS row CREATE (n:{label}) SET n = row RETURN collect(id(n))")
        return np.concatenate(
            [database.write(text, rows=rows[at : at + 20_000])[0][0] for at in range(0, len(rows), 20_000)]
        )

    def link(
        tails: np.ndarray, predicate: str, heads: np.ndarray, chosen: np.ndarray | slice = slice(None)
    ) -> None:
        text = "UNWIND $pairs AS pair MATCH (a) WHERE id(a) = pair[0] MATCH (b) WHERE id(b) = pair[1] "
        pairs = np.column_stack([tails, heads])[chosen].tolist()
        for at in range(0, len(pairs), 20_000):
            database.write(Cypher(f"{text} CREATE (a)-[:{predicate}]->(b)"), pairs=pairs[at : at + 20_000])

    counts = {"Country": _COUNTRIES, "City": _CITIES, "Club": _CLUBS, "Brand": 2}
    countries, cities, clubs, brands = (
        create(label, [{"name": f"{label} {number}"} for number in range(count)])
        for label, count in counts.items()
    )
    home = rng.choice(_COUNTRIES, people, p=[0.7, 0.29, 0.01])
    city = zipf(_CITIES, home)
    columns = {
        "wage": rng.lognormal(10, 0.75, people) * np.where(city < 3 * _COUNTRIES, 1.5, 1.0),
        "fee": 1 + rng.pareto(1.5, people),
        "age": rng.integers(17, 38, people),
        "foot": rng.choice(["left", "right"], people, p=[0.4, 0.6]),
    }
    rows = [
        dict(zip(columns, row, strict=True))
        for row in zip(*(c.tolist() for c in columns.values()), strict=True)
    ]
    everyone = np.append(create("Player", rows[: people * 4 // 5]), create("Coach", rows[people * 4 // 5 :]))

    club_country, club_form, form = np.arange(_CLUBS) % _COUNTRIES, rng.random(_CLUBS), rng.random(people)
    link(cities, "country", countries[np.arange(_CITIES) % _COUNTRIES])
    link(clubs, "ground", cities[zipf(_CITIES, club_country)], club_form < 0.7)
    link(clubs, "ground", countries[club_country], club_form > 0.5)
    link(everyone, "born", cities[city], form < 0.85)
    link(everyone, "born", countries[home], form > 0.65)
    link(everyone, "sponsor", brands[(rng.random(people) < 0.35).astype(int)])
    for share in (1.0, 0.3):
        plays_in = np.where(rng.random(people) < 0.6, home, rng.integers(_COUNTRIES, size=people))
        link(everyone, "team", clubs[zipf(_CLUBS, plays_in)], rng.random(people) < share)

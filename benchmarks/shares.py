"""The part of a question's time that is Neo4j's, which no faster client could save."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest.mock import patch

import neo4j
import numpy as np

from kgneo.store.control import together
from kgneo.store.database import Database
from kgneo.store.statements import Cypher, unsized


def recorded(database: Database, work: Callable[[], object]) -> Callable[[], object]:
    """Do some work, and return what sends its statements again. Those that overlapped go together."""
    sent, attempt = [], database._attempted

    def noted(query: neo4j.Query, parameters: dict[str, Any], *rest: Any) -> object:
        started, records = time.perf_counter(), attempt(query, parameters, *rest)
        sent.append((started, time.perf_counter(), partial(database.read, query.text, **parameters)))
        return records

    with patch.object(database, "_attempted", noted):
        work()
    waves, busy_until = [], 0.0
    for started, ended, send in sorted(sent, key=lambda statement: statement[0]):
        if started > busy_until:
            waves.append([])
        waves[-1].append(send)
        busy_until = max(busy_until, ended)
    return lambda: [*map(together, waves)]


def least_work(database: Database, draws: int, *, by_sector: bool) -> None:
    """Probe for so many draws, and read their edges and values, in two statements that send nothing back.

    Three ids in eight stand in for the edges that end in the asked country.
    """
    text = Cypher(
        "MATCH (x)-[r]->() WHERE id(r) IN $ids.list AND type(r) = 'birthPlace' AND id(r) % 8 < 3 "
        "CALL (x) { MATCH (x:Person)-[:birthPlace]->(place) RETURN place } "
        f"RETURN {'x.sector, ' * by_sector}avg(x.income), max(id(place))"
    )
    [(edges,)] = database.read(Cypher("MATCH ()-[r:birthPlace]->() RETURN count(r)"))
    ids = np.sort(np.random.default_rng().integers(0, edges, draws * 8 // 3))
    together(partial(database.read, text, ids=unsized(half)) for half in np.array_split(ids, 2))

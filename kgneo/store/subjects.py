"""Picks the entities on which evidence is gathered.

They are picked by their keys, so the order of loading changes nothing. Two kinds of graph are picked
by id instead, which is repeatable only in the same database: a large one without an index on
(:Resource).uri, and one where a predicate has very many edges that leave very few of the nodes.
"""

import numpy as np

from kgneo.arrays import Ints, distinct, ints
from kgneo.store.catalogue import RESOURCE
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, any_of, statement, unsized
from kgneo.store.steps import Step

Group = tuple[list[str], Ints]
"""Some labels, and nodes that have just those."""

SUBJECTS = 1500
SPREAD = 20_000
SORTED = 250_000
"""Up to this many edges or nodes, the server sorts them all by key. It takes about a microsecond each."""

_SUBJECT_EDGES = 6000
_MOST_TRIES = 500_000
_RUNS = 512
_SURROGATES = range(0xD800, 0xE000)


def pick_subjects(snapshot: Snapshot, step: Step) -> tuple[list[Group], float]:
    """Some nodes that the step leaves, and how many such edges one of them has on average."""
    edges = snapshot.edge_count(step.predicate)
    if edges <= SORTED:
        text = statement("evidence/subjects", edge=_edge(step))
        records = snapshot.read(text)
    else:
        text = statement("evidence/subjects_among", edge=_edge(step))
        records = snapshot.read(text, nodes=unsized(spread_nodes(snapshot)))
        if sum(len(record[1]) for record in records) < SUBJECTS // 5:
            if (ids := _from_range(snapshot.edge_id_range(step.predicate), edges)) is None:
                nodes = _sieved(snapshot, _edge(step), edges)
            else:
                nodes = snapshot.neighbourhoods.probe(ids, step.predicate)[0 if step.forward else 1]
            records = snapshot.read(text, nodes=unsized(some(distinct(nodes), SPREAD)))
        edges = sum(record[2] for record in records)
    groups = [(sorted(record[0]), ints(record[1])) for record in records]
    fan_out = max(1.0, edges / max(1, sum(len(nodes) for _, nodes in groups)))
    return _shared_out(groups, min(SUBJECTS, int(_SUBJECT_EDGES / fan_out) + 1)), fan_out


def spread_nodes(snapshot: Snapshot) -> Ints:
    """About SPREAD ids from all over the graph, sorted. Not all of them need be entities."""

    def pick() -> Ints:
        catalogue = snapshot.catalogue
        resources = snapshot.entities.count([RESOURCE]) if RESOURCE in catalogue.types else 0
        if resources > SORTED and _uris_are_indexed(snapshot):
            starts = _spread_keys(snapshot)
            text = statement("evidence/keys_from")
            return distinct(ints(snapshot.read(text, starts=starts, run=SPREAD // _RUNS)[0][0]))
        if (resources if 2 * resources > catalogue.nodes else catalogue.nodes) > SORTED:
            ids = _from_range(snapshot.entities.id_range([]), catalogue.nodes)
            return distinct(_sieved(snapshot, Cypher("(n)"), catalogue.nodes)) if ids is None else ids
        text = statement("evidence/all_nodes")
        nodes = snapshot.read(text, hidden=list(catalogue.hidden_labels))[0][0]
        return distinct(some(ints(nodes), SPREAD))

    return snapshot.remember("spread nodes", pick)


def _spread_keys(snapshot: Snapshot) -> list[str]:
    """Cut the uris into about _RUNS ranges by halving the alphabet. The cost does not grow with the graph."""
    ranges = [tuple(record) for record in snapshot.read(statement("evidence/key_range"))]
    while len(ranges) < _RUNS and (wide := [(low, high) for low, high in ranges if low != high]):
        wide = wide[: _RUNS - len(ranges)]
        texts = [_between(low, high) for low, high in wide]
        cuts = snapshot.read(statement("evidence/keys_beside"), texts=texts)[0][0]
        if len(cuts) != len(wide):  # Another program has deleted the keys at one end.
            break
        bounds = sorted(bound for pair in (*ranges, *cuts) for bound in pair)
        ranges = list(zip(bounds[::2], bounds[1::2], strict=True))
    return [low for low, _ in ranges]


def _between(low: str, high: str) -> str:
    """A text that is above `low`, and not above `high`."""
    shared = next((place for place, letter in enumerate(low) if letter != high[place]), len(low))
    if shared == len(low):
        return high[: shared + 1]
    middle = (ord(low[shared]) + ord(high[shared]) + 1) // 2
    return low[:shared] + (high[shared] if middle in _SURROGATES else chr(middle))


def _uris_are_indexed(snapshot: Snapshot) -> bool:
    return bool(snapshot.database.read_if_permitted(statement("evidence/uri_index")))


def _edge(step: Step) -> Cypher:
    return statement(
        "evidence/forward" if step.forward else "evidence/backward", type=any_of([step.predicate])
    )


def _shared_out(groups: list[Group], wanted: int) -> list[Group]:
    """An equal share from each group, so that a rare type is heard too. What one lacks goes to the rest."""
    picked = []
    groups = sorted(groups, key=lambda group: (len(group[1]), group[0]))
    for place, (labels, nodes) in enumerate(groups):
        picked.append((labels, some(nodes, wanted // (len(groups) - place))))
        wanted -= len(picked[-1][1])
    return picked


def some(nodes: Ints, wanted: int) -> Ints:
    """Chosen by a hash of their rank, as every k-th could fall in step with a period in the keys."""
    return nodes[np.argsort(_hashes(len(nodes)))[:wanted]]


def _from_range(ids: range, present: int) -> Ints | None:
    """Ids among which about SPREAD exist. None if the range has too many gaps, as in the block format."""
    if (tries := SPREAD * len(ids) // max(present, 1)) > _MOST_TRIES:
        return None
    return distinct(ids.start + _hashes(tries) % len(ids)) if ids else ints()


def _sieved(snapshot: Snapshot, pattern: Cypher, matches: int) -> Ints:
    """The node n of about SPREAD of a pattern's matches, by a scan."""
    text = statement("evidence/sieve", pattern=pattern)
    return ints(snapshot.read(text, share=min(1.0, SPREAD / max(matches, 1)), least=SUBJECTS)[0][0])


def _hashes(count: int) -> Ints:
    """SplitMix64, which unlike NumPy's generators is the same in every release."""
    bits = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return ((bits ^ (bits >> np.uint64(31))) >> np.uint64(1)).astype(np.int64)

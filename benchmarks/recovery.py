"""A measure that needs no labels: delete edges, and see whether their answers come back.

For each relation, a random half of the edges that have another route is deleted. A route is one or two
other edges in any direction, or three along their arrows; it need not mean anything. Recall is the share
of the deleted pairs that kgneo returns. Precision is the share of deleted pairs among all that it adds
to the literal ones. Both are taken over the commonest heads, and over the tails that had such an edge:
of the others, the graph does not say what is true. A true pair that it never stated counts as wrong.

The graph goes into a temporary server. Of DBpedia, that is all within three edges of the tails.

    python -m benchmarks.recovery mondial|dbpedia
"""

import argparse
import gzip
import os
import random
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import pyoxigraph

from benchmarks.labels import DATA
from kgneo.graph import Graph
from kgneo.server import LocalServer
from kgneo.store.database import Database
from kgneo.store.statements import Cypher

FILES = {"mondial": ["europe.ttl.gz"], "dbpedia": ["edges.nt.gz", "types.nt.gz"]}
RELATIONS = {
    "mondial": [
        ("River", "locatedIn", "Country"),
        ("Mountain", "locatedIn", "Country"),
        ("Island", "locatedIn", "Country"),
        ("Country", "hasCity", "City"),
        ("Country", "isMember", "Organization"),
        ("Country", "neighbor", "Country"),
    ],
    "dbpedia": [
        ("Automobile", "assembly", "Country"),
        ("Scientist", "birthPlace", "Country"),
        ("University", "country", "Country"),
        ("Museum", "location", "Country"),
        ("Scientist", "doctoralAdvisor", "Scientist"),
    ],
}
ANCHORS = 50
TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
PAIRS = "UNWIND $pairs AS pair MATCH (x:Resource {uri: pair[0]}), (y:Resource {uri: pair[1]}) "


def read(paths):
    """Edges as {tail: {(predicate, head)}}, and types as {entity: {type}}."""
    edges, types = defaultdict(set), defaultdict(set)
    for path in paths:
        form = pyoxigraph.RdfFormat.from_extension(path.suffixes[0][1:])
        with gzip.open(path) as file:
            for triple in pyoxigraph.parse(file, form, base_iri="http://example.org/", lenient=True):
                if not isinstance(triple.object, pyoxigraph.Literal):
                    tail, head, predicate = iri(triple.subject), iri(triple.object), triple.predicate.value
                    if predicate == TYPE:
                        types[tail].add(local(head))
                    elif tail != head:
                        edges[tail].add((local(predicate), head))
    return edges, types


def iri(term):
    return sys.intern(term.value if isinstance(term, pyoxigraph.NamedNode) else f"urn:blank:{term.value}")


def local(name):
    return sys.intern(name.replace("#", "/").rstrip("/").rpartition("/")[2])


def within_reach(edges, tails):
    kept = set(tails)
    for _ in range(2):
        kept |= {head for tail in kept for _, head in edges.get(tail, ())}
    return defaultdict(set, {tail: edges[tail] for tail in kept if tail in edges})


def load(edges, types, home):
    nodes = set(edges) | {head for found in edges.values() for _, head in found}
    with (home / "graph.nt").open("w", encoding="utf-8") as file:
        file.writelines(f"<{x}> <http://example.org/{p}> <{y}> .\n" for x in edges for p, y in edges[x])
        file.writelines(f"<{x}> <{TYPE}> <http://example.org/{t}> .\n" for x in nodes for t in types[x])
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NEO4J_")}
    command = [sys.executable, "-m", "kgneo", "load", file.name]
    subprocess.run(command, env=environment | {"KGNEO_HOME": str(home)}, check=True, stdout=sys.stderr)


def with_routes(edges, predicate, pairs):
    neighbours = defaultdict(set)
    for tail, found in edges.items():
        for _, head in found:
            neighbours[tail].add(head)
            neighbours[head].add(tail)

    def has_route(x, y):
        if any(p != predicate and z == y for p, z in edges[x]) or any(z == x for _, z in edges[y]):
            return True
        second = {n for _, m in edges[x] if m != y for _, n in edges[m]} - {x, y}
        return bool(neighbours[x] & neighbours[y]) or any(z == y for n in second for _, z in edges[n])

    return [pair for pair in sorted(pairs) if has_route(*pair)]


def measure(database, edges, types, relation, seed):
    tail, predicate, head = relation
    pairs = {
        (x, y) for x in edges if tail in types[x] for p, y in edges[x] if p == predicate and head in types[y]
    }
    routed = with_routes(edges, predicate, pairs)
    deleted = set(random.Random(seed).sample(routed, len(routed) // 2))
    # The anchors stand at the end that has fewer entities.
    side = int(len({y for _, y in pairs}) <= len({x for x, _ in pairs}))
    anchors = dict(Counter(sorted(pair[side] for pair in pairs)).most_common(ANCHORS))
    known = {pair[1 - side] for pair in pairs}
    ends = (f"(x:{tail})", "({uri: $a})") if side else ("({uri: $a})", f"(x:{head})")
    question = f"MATCH {ends[0]}-[:{predicate}]->{ends[1]} RETURN x.uri"

    listed = [list(pair) for pair in deleted]
    database.write(Cypher(f"{PAIRS} MATCH (x)-[r:{predicate}]->(y) DELETE r"), pairs=listed)
    graph = Graph(database)
    found = {
        (row[0], anchor) if side else (anchor, row[0])
        for anchor in anchors
        for row in graph.query(question, {"a": anchor}, method="exact").rows
        if row[0] in known
    }
    database.write(Cypher(f"{PAIRS} CREATE (x)-[:{predicate}]->(y)"), pairs=listed)
    added, wanted = found - (pairs - deleted), {pair for pair in deleted if pair[side] in anchors}
    return len(wanted), len(added), len(added & wanted)


def show(name, wanted, added, right):
    precision = f"{right / added:.3f}" if added else "-"
    print(f"| {name} | {wanted:,} | {added:,} | {precision} | {right / wanted:.3f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("graph", choices=FILES)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    relations = RELATIONS[arguments.graph]
    edges, types = read(arguments.data / "data" / arguments.graph / name for name in FILES[arguments.graph])
    if arguments.graph == "dbpedia":
        tails = {tail for tail, _, _ in relations}
        edges = within_reach(edges, [x for x in types if types[x] & tails])
    with tempfile.TemporaryDirectory() as folder:
        server = LocalServer(Path(folder))
        try:
            load(edges, types, server.home)
            address = server.start()
            print("| relation | deleted | added | precision | recall |")
            with Database.open(address.uri, address.auth, address.database) as database:
                counts = []
                for relation in relations:
                    counts.append(measure(database, edges, types, relation, arguments.seed))
                    show(" ".join(relation), *counts[-1])
            show("all", *map(sum, zip(*counts, strict=True)))
        finally:
            server.stop()


if __name__ == "__main__":
    main()

"""COUNT with `predict` on graphs with hidden edges, beside plain scaling and PyKEEN's link prediction.

A hidden entity loses every edge that starts an accepted pattern. Evenly, 30% of the entities are hidden. By
anchor, half of the answers of every second anchor are, and a tenth of the others'. By degree, half of the
entities with few edges are, and a tenth of the rest. All of it is undone at the end, or by the next run.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import click
import numpy as np
from scipy.special import log_softmax

from benchmarks.graphs import folder_options, served, table
from kgneo.arrays import Floats, Ints, distinct, ints, joined
from kgneo.binding import bind, parsed
from kgneo.binding.frames import Frame
from kgneo.estimation.classifier import calibrated
from kgneo.execution.silence import Silence
from kgneo.graph import Graph
from kgneo.options import Options
from kgneo.store.database import Database
from kgneo.store.statements import Cypher, quote
from kgneo.store.steps import Step

ANCHORS = 8
EPOCHS = 30


class Case(NamedTuple):
    graph: str
    type: str
    predicate: str
    head: str
    """The type of the anchors, which are its commonest heads."""

    @property
    def question(self) -> str:
        return f"MATCH (x:{quote(self.type)})-[:{quote(self.predicate)}]->({{uri: $uri}}) RETURN count(x)"


CASES = (
    Case("codex-m", "Q5", "P27", "Resource"),
    Case("codex-m", "Q5", "P1412", "Resource"),
    Case("dbpedia", "Scientist", "birthPlace", "Country"),
    Case("dbpedia", "Band", "hometown", "Country"),
)


def frame_of(graph: Graph, case: Case, uri: str) -> Frame:
    return bind(*parsed(case.question, {"uri": uri}), graph._snapshots.current(), Options()).core.frame


def hide(database: Database, nodes: Ints, steps: set[Step]) -> None:
    """Their edges get a type that kgneo ignores."""
    for step in steps:
        arrow = f"-[old:{quote(step.predicate)}]-"
        text = f"""MATCH (x){f"{arrow}>" if step.forward else f"<{arrow}"}() WHERE id(x) IN $nodes
            WITH DISTINCT old, startNode(old) AS tail, endNode(old) AS head
            CREATE (tail)-[new:KGNEO_HIDDEN]->(head) SET new = properties(old), new.kgneo_was = type(old)
            DELETE old"""
        database.write(Cypher(text), nodes=nodes.tolist())


def restore_edges(database: Database) -> None:
    for (name,) in database.read(Cypher("MATCH ()-[old:KGNEO_HIDDEN]->() RETURN DISTINCT old.kgneo_was")):
        text = f"""MATCH (tail)-[old:KGNEO_HIDDEN {{kgneo_was: $name}}]->(head)
            CREATE (tail)-[new:{quote(name)}]->(head)
            SET new = properties(old) REMOVE new.kgneo_was DELETE old"""
        database.write(Cypher(text), name=name)


def restore(database: Database, case: Case) -> None:
    restore_edges(database)
    text = f"MATCH (x {{kgneo_was: $type}}) SET x:{quote(case.type)} REMOVE x.kgneo_was"
    database.write(Cypher(text), type=case.type)


def link_prediction(frames: Sequence[Frame], silent: Ints, rng: np.random.Generator) -> list[float]:
    """The expected answers among the silent by TransE, calibrated on a fifth of the others.

    It is trained on the edges of the type's entities, with each answer's fact written out as one more.
    """
    import torch

    from kgneo.embedding import training
    from kgneo.embedding.models import MODELS
    from kgneo.embedding.sample import Sample

    snapshot, members = frames[0].snapshot, frames[0].snapshot.members(frames[0].nodes["x"].types)
    known, anchors = np.setdiff1d(members, silent), ints([min(b.anchors.values()) for b in frames])
    held_out = known[rng.random(len(known)) < 0.2]
    answers = [known[Silence(frame).are_answers(known)] for frame in frames]
    edges, fact = snapshot.expand(members, None), snapshot.catalogue.step_count
    barred = [snapshot.catalogue.code(step) for frame in frames for step in Silence(frame).first_steps]
    kept = ~(np.isin(edges.step, barred) & np.isin(members[edges.row], held_out))
    taught = [np.setdiff1d(own, held_out) for own in answers]
    tails = joined([members[edges.row[kept]], *taught])
    heads = np.append(edges.neighbour[kept], np.repeat(anchors, [*map(len, taught)]))
    steps = np.append(edges.step[kept], np.full(sum(map(len, taught)), fact))
    nodes = distinct(joined([members, heads, anchors]))
    triples = np.column_stack([np.searchsorted(nodes, tails), steps, np.searchsorted(nodes, heads)])
    with training._reproducible(0):
        network = training.build_network(MODELS["transe"], 50, len(nodes), fact + 1)
        sample = Sample(tuple(map(str, range(fact + 1))), len(nodes), triples)
        training._fit(network, sample, EPOCHS, "TransE", training.SILENT)

    def scores(some: Ints) -> Floats:
        pairs = torch.from_numpy(np.column_stack([np.searchsorted(nodes, some), np.full(len(some), fact)]))
        raw = network.score_t(pairs, tails=torch.from_numpy(np.searchsorted(nodes, anchors))).detach().numpy()
        return log_softmax(raw.astype(float), axis=1).T

    columns = zip(scores(held_out), answers, scores(silent), strict=True)
    found = (calibrated(seen, np.isin(held_out, own), unseen) for seen, own, unseen in columns)
    return [(chances.value.sum() + chances.shifted()[0].sum()) / 2 for chances in found]


def rows(case: Case, database: Database, *, with_pykeen: bool) -> Iterator[list[object]]:
    graph, rng = Graph(database), np.random.default_rng(0)
    heads = f"MATCH (:{quote(case.type)})-[:{quote(case.predicate)}]->(k:{quote(case.head)})"
    commonest = Cypher(f"{heads} RETURN k.uri, count(*) AS n ORDER BY n DESC, k.uri LIMIT {ANCHORS}")
    uris = [uri for uri, _ in database.read(commonest)]
    frames = [frame_of(graph, case, uri) for uri in uris]
    snapshot, silences = frames[0].snapshot, [*map(Silence, frames)]
    members = snapshot.members(frames[0].nodes["x"].types)
    known = members[np.any([silence.speak(members) for silence in silences], axis=0)]
    answers = [silence.are_answers(known) for silence in silences]
    truths, degrees = np.sum(answers, axis=1), np.bincount(snapshot.expand(known, None).row)
    shares = {
        "evenly": 0.3,
        "by anchor": np.select(answers, [0.1 if rank % 2 else 0.5 for rank in range(len(uris))], 0.3),
        "by degree": np.where(degrees <= np.median(degrees), 0.5, 0.1),
    }
    # Entities that were silent all along have no known truth, so they lose their type meanwhile.
    untype = Cypher(f"MATCH (x) WHERE id(x) IN $nodes REMOVE x:{quote(case.type)} SET x.kgneo_was = $type")
    database.write(untype, nodes=np.setdiff1d(members, known).tolist(), type=case.type)
    for name, share in shares.items():
        silent = known[rng.random(len(known)) < share]
        hide(database, silent, set().union(*(silence.first_steps for silence in silences)))
        results = [graph.query(case.question, {"uri": uri}, predict=True) for uri in uris]
        stated = np.array([result.stated[0][0] for result in results])
        guesses = [stated, stated / (1 - len(silent) / len(known)), [r.rows[0][0] for r in results]]
        if with_pykeen:
            guesses.append(stated + link_prediction([frame_of(graph, case, u) for u in uris], silent, rng))
        restore_edges(database)
        low, high = np.transpose([result.intervals[0][0] for result in results])
        errors = (f"{fmean(abs(guess / truths - 1)):.1%}" for guess in guesses)
        held, width = np.sum((low <= truths) & (truths <= high)), fmean((high - low) / 2 / truths)
        yield [*case[:3], name, f"{held} of {len(uris)}", f"{width:.1%}", *errors]


@click.command(help=__doc__)
@click.argument("graphs", nargs=-1, type=click.Choice(sorted({case.graph for case in CASES})))
@click.option("--pykeen/--no-pykeen", default=True, help="Also train PyKEEN for each row.")
@folder_options
def main(graphs: tuple[str, ...], pykeen: bool, work: Path, data: Path) -> None:
    def all_rows() -> Iterator[list[object]]:
        for case in (case for case in CASES if case.graph in graphs or not graphs):
            files = [] if case.graph == "dbpedia" else [data / "data" / case.graph / "graph.nt.gz"]
            with served(case.graph, work, data, files) as database:
                restore(database, case)
                try:
                    yield from rows(case, database, with_pykeen=pykeen)
                finally:
                    restore(database, case)

    errors = ["error: stated", "scaled", "kgneo", *["TransE"] * pykeen]
    table(["graph", "type", "predicate", "hidden", "intervals that hold", "half-width", *errors], all_rows())


if __name__ == "__main__":
    main()

"""What gathering evidence costs, beside the first run of the labelled questions' own Cypher.

Load DBpedia first. This only reads, and it ignores any evidence that `kgneo refresh` has stored.

    python -m benchmarks.evidence_cost
"""

import argparse
import os
import time
from pathlib import Path

from benchmarks.labels import DATA, read_labelled
from kgneo.cli.common import ServerChoice
from kgneo.matching import MatchOptions, Relation, match
from kgneo.store.anchors import find_anchor
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=DATA)
    questions = read_labelled(parser.parse_args().data)
    with ServerChoice().open() as database:
        snapshot = Snapshot(database, bookmark=frozenset())  # No stored evidence fits an unknown state.
        anchors = [find_anchor(snapshot, {}, {"uri": q.anchor}, (1, 1)).node for q in questions]
        sent, started = database.statements_sent, time.perf_counter()
        for question, anchor in zip(questions, anchors, strict=True):
            match(
                Relation(question.predicate, frozenset([question.type]), anchor=anchor),
                MatchOptions(),
                snapshot,
            )
        sent, evidence = database.statements_sent - sent, time.perf_counter() - started
        for question in questions:  # The comment makes the text new to the server's cache of plans.
            database.read(Cypher(f"{question.cypher} // {started}"), **question.parameters)
        cypher = time.perf_counter() - started - evidence
    print(f"evidence: {evidence:.1f} s in {sent} statements; Cypher: {cypher:.1f} s")
    print(f"ratio: {evidence / cypher:.1f}; load average: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()

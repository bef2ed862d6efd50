"""What the profile and the evidence cost on DBpedia, beside the first run of the questions' own Cypher.

Load DBpedia first. This only reads. It ignores what `kgneo refresh` has stored, and each measure starts
with nothing in kgneo's cache and no plan in Neo4j's.

    python -m benchmarks.profile_cost
"""

import argparse
import os
from pathlib import Path
from statistics import median

from benchmarks.graphs import as_a_new_user, forget_plans, table, timed
from benchmarks.labels import DATA, read_labelled
from kgneo.cli.common import ServerChoice
from kgneo.explore.profile import read_profile
from kgneo.matching import MatchOptions, Relation, match
from kgneo.store.anchors import Lookup
from kgneo.store.snapshots import Snapshots
from kgneo.store.statements import Cypher


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=DATA)
    questions = read_labelled(parser.parse_args().data)

    def judge(snapshot, some):
        for question in some:
            (anchor,) = Lookup(snapshot, {}, {"uri": question.anchor}).exactly()
            relation = Relation(question.predicate, frozenset([question.type]), head_anchor=anchor)
            match(relation, MatchOptions(), snapshot)

    works = {
        "the 20 questions' own Cypher": lambda snapshot: [
            snapshot.read(Cypher(question.cypher), **question.parameters) for question in questions
        ],
        "the whole profile": lambda snapshot: read_profile(snapshot, snapshot.catalogue.predicates),
        "judging the patterns of all 20 questions": lambda snapshot: judge(snapshot, questions),
        f"of {questions[0].name} alone": lambda snapshot: judge(snapshot, questions[:1]),
        f"of {questions[-1].name} alone": lambda snapshot: judge(snapshot, questions[-1:]),
    }
    with ServerChoice().open() as database:

        def run(work):
            forget_plans(database)
            snapshot, sent = Snapshots(database).current(), database.statements_sent
            with as_a_new_user(stored=False):
                return timed(lambda: work(snapshot))[0], database.statements_sent - sent

        runs = {name: [run(work) for _ in range(3)] for name, work in works.items()}
    seconds = {name: median(seconds for seconds, _ in some) for name, some in runs.items()}
    cypher = next(iter(seconds.values()))
    table(
        ["work", "seconds", "times the Cypher", "statements"],
        ([name, f"{took:.1f}", f"{took / cypher:.1f}", runs[name][0][1]] for name, took in seconds.items()),
    )
    print(f"load average: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()

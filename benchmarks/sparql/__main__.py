"""python -m benchmarks.sparql --data DIR --work DIR

Engines run one at a time, and each form gets a fresh process. A question's first run is its first asking
in that process, after the questions before it; its warm time is the median of the later passes. kgneo gets
a fresh connection, with empty caches, to the server in KGNEO_HOME or NEO4J_URI, which must hold DBpedia.
That server is not restarted but forgets its plans, and the system's file cache is dropped for no one.
"""

import argparse
import math
import os
import signal
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import kgneo
from benchmarks.graphs import forget_plans
from benchmarks.labels import DATA, Labelled, read_labelled
from benchmarks.sparql.engines import ENGINES, Engine, EngineError
from benchmarks.sparql.forms import literal
from benchmarks.sparql.report import Outcome, Row, report

SLOW_SECONDS = 0.3
"""A query whose warm run takes longer has only that one, to keep the benchmark short."""


def measure(questions: Sequence[Labelled], ask: Callable[[Labelled], float], repeats: int) -> list[Outcome]:
    """Whole passes, so that no question directly follows itself. One that was refused is not asked again."""
    outcomes = [Outcome(question) for question in questions]
    for _ in range(1 + repeats):
        for outcome in outcomes:
            if outcome.failure or max(outcome.seconds[1:], default=0) > SLOW_SECONDS:
                continue
            started = time.perf_counter()
            try:
                outcome.count = ask(outcome.question)
                outcome.seconds.append(time.perf_counter() - started)
            except TimeoutError:
                outcome.seconds.append(math.inf)
            except EngineError as error:
                outcome.failure = str(error) or "no message"
    return outcomes


def run_kgneo(form: str, questions: Sequence[Labelled], repeats: int) -> Row:
    """In SPARQL, it gets the same text as the other engines get for their literal form."""
    write = literal if form == "SPARQL" else Labelled.text
    with kgneo.connect() as graph:
        forget_plans(graph._database)
        outcomes = measure(
            questions, lambda q: graph.query(write(q), q.parameters, seed=0).rows[0][0], repeats
        )
        for outcome in outcomes:
            question = outcome.question
            listed = graph.query(question.text("x.uri"), question.parameters, method="exact")
            outcome.arguable = len(question.arguable & {uri for (uri,) in listed.rows})
    return Row("kgneo", form, outcomes)


def run_form(engine: Engine, form: str, questions: Sequence[Labelled], repeats: int, timeout: int) -> Row:
    write = literal if form == "literal" else engine.with_paths
    queries = {question: write(question) for question in questions}
    with engine.started(timeout) as count:
        return Row(engine.name, form, measure(questions, lambda q: count(queries[q]), repeats))


def read_arguments() -> argparse.Namespace:
    names = [engine.name.lower() for engine in ENGINES]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--work", type=Path, required=True, help="where the stores are kept between runs")
    parser.add_argument("--engines", nargs="+", choices=names, default=names)
    parser.add_argument("--questions", nargs="+", type=int, help="their numbers, from 1 (default: all)")
    parser.add_argument("--repeats", type=int, default=3, help="warm passes")
    parser.add_argument("--timeout", type=int, default=3, help="seconds for each SPARQL query")
    arguments = parser.parse_args()
    if min(arguments.repeats, arguments.timeout) < 1:
        parser.error("--repeats and --timeout must be at least 1")
    try:
        numbered = dict(enumerate(read_labelled(arguments.data), 1))
        arguments.questions = [numbered[number] for number in arguments.questions or numbered]
    except FileNotFoundError as error:
        parser.error(f"no {error.filename}; give the data folder as --data")
    except KeyError as error:
        parser.error(f"no question {error}; they run from 1 to {len(numbered)}")
    return arguments


def main() -> None:
    arguments = read_arguments()
    # Leaving by an exception stops the servers.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    files = [arguments.data.resolve() / "data" / "dbpedia" / f"{name}.nt.gz" for name in ("edges", "types")]
    engines = []
    for engine in (
        kind(arguments.work.resolve()) for kind in ENGINES if kind.name.lower() in arguments.engines
    ):
        if advice := engine.missing():
            print(f"{engine.name} is skipped. To get it: {advice}\n")
            continue
        print(f"{engine.name}: loading, unless it is loaded", file=sys.stderr)
        engine.load_once(files)
        engines.append(engine)

    started = time.perf_counter()
    run_kgneo("Cypher", arguments.questions, arguments.repeats)  # So that neither form warms the server.
    ours, *peers = (run_kgneo(form, arguments.questions, arguments.repeats) for form in ("Cypher", "SPARQL"))
    for engine in engines:
        for form in ("literal", "paths"):
            print(f"{time.perf_counter() - started:.0f} s: {engine.name}, {form}", file=sys.stderr)
            peers.append(run_form(engine, form, arguments.questions, arguments.repeats, arguments.timeout))
    print(report(ours, peers, arguments.timeout))
    print(f"\nTook {time.perf_counter() - started:.0f} s at load average {os.getloadavg()[0]:.1f}.")


if __name__ == "__main__":
    try:
        main()
    except (EngineError, kgneo.KgneoError) as error:
        sys.exit(str(error))
